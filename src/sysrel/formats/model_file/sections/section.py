"""The record of one top-level key, and the model in the making that its reader gets."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from sysrel.formats.model_file.blocks import Blocks
from sysrel.formats.model_file.diagrams import Diagrams
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import Reading
from sysrel.formats.sources import Access
from sysrel.once import once
from sysrel.parameters.keys import Key

if TYPE_CHECKING:
    from sysrel.formats.model_file.writing import Writing

UNITS, NUMBERS, SETTINGS, BLOCKS, SLOTS, DIAGRAMS, SYSTEM, REST = range(8)
"""The stages of reading. A section may use what the earlier stages have read."""


class Draft:
    """`fields` are those of the `Model`, as far as they have been read."""

    def __init__(self, reading: Reading, access: Access, top: dict[str, Node]) -> None:
        self.reading, self.access, self.top = reading, access, top
        self.fields: dict[str, Any] = {}
        self.blocks = Blocks(reading)
        reading.structure = lambda what, node: self.diagrams.make(self.diagrams.plan(what, node))

    @once
    def diagrams(self) -> Diagrams:
        """For the stages from `DIAGRAMS` on, when all blocks are known."""
        named = {**self.blocks.blocks, **self.blocks.groups}
        diagrams = Diagrams(self.reading, named, dict(named))
        diagrams.reports_unknown = self.blocks.is_complete
        diagrams.defined.update(self.blocks.groups)
        return diagrams


class Section(NamedTuple):
    """The `key` gives the schema. It also reads and writes, unless there are functions for that."""

    key: Key
    read: Callable[[Draft, Node], Any] | None = None
    """Gives the field of the `Model` that is named like the key, or None to leave it."""
    write: "Callable[[Writing], Any] | None" = None
    """Gives plain data, which is left out if it is empty."""
    stage: int = REST
