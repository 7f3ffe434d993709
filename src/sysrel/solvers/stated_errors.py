"""How large an error a solver may leave, and the record of those that it has left.

A bare number must hold to 8 digits. An answer that carries notes may take fewer, and then says so.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from sysrel.messages import say

UNSTATED = 1e-8
STATED = 1e-4

_record: ContextVar[dict[object, tuple[float, int]] | None] = ContextVar("errors", default=None)
_grid: ContextVar[list[float] | None] = ContextVar("grid errors", default=None)


def record_grid_error(error: float) -> None:
    """A block's curve was solved on a grid, with about this relative error."""
    if (errors := _grid.get()) is not None and error > UNSTATED:
        errors.append(error)


def allowed_error() -> float:
    return UNSTATED if _record.get() is None else STATED


def record_truncation(source: object, error: float, depth: int) -> None:
    """`source` left out the states past this depth, at the cost of this relative error."""
    if (record := _record.get()) is not None and error > 0:
        before, shallowest = record.get(source, (0.0, depth))
        record[source] = max(before, error), min(shallowest, depth)


@contextmanager
def stating_errors(notes: list[str]) -> Iterator[None]:
    """Allow the larger errors inside, and add a bound on them to `notes` at the end."""
    record: dict[object, tuple[float, int]] = {}
    on_grids: list[float] = []
    token, other = _record.set(record), _grid.set(on_grids)
    try:
        yield
    finally:
        _record.reset(token)
        _grid.reset(other)
    if on_grids:
        note = say(
            "Some blocks' curves were solved on a grid. Their errors are below about {error:.0e} "
            "of their values.",
            error=10.0 ** math.ceil(math.log10(max(on_grids))),
        )
        notes.append(note)
    if record:
        errors, depths = zip(*record.values(), strict=True)
        total = max(sum(errors), 1e-15)
        unit = 10.0 ** math.floor(math.log10(total))
        note = say(
            "A state graph leaves out states in which more than {depth} blocks need repair at "
            "once. This changes the probabilities of failure, the frequencies and the mean times "
            "by at most {error:.0e} of their values.",
            depth=min(depths),
            error=math.ceil(total / unit) * unit,
        )
        notes.append(note)
