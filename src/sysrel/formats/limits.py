"""The sizes past which a file is refused at once. All lie far above real models."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

MOST_FILE_BYTES = 256 << 20
MOST_NAMES = 2_000_000
"""Blocks in a model, and names from one range or list."""
MOST_MENTIONS = 10_000_000
"""Names and links that all of a model's ranges and lists come to."""
MOST_YAML_DEPTH = 100
MOST_ALIASED_VALUES = 5_000_000
MOST_ALIASED_CHARACTERS = 100_000_000
MOST_FILES = 1000
MOST_CELLS = 20_000_000
MOST_FORMULA_CHARACTERS = 1_000_000
_MANY_OBJECTS = 10_000


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no garbage, so collecting would only cost time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on and gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
            # This moves the new objects to the oldest generation without visiting them.
            gc.freeze()
            gc.unfreeze()
        if was_on:
            gc.enable()
