"""The blocks of a model file, while it is read."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from sysrel.budget import checkpoint
from sysrel.errors import ModelError, Where
from sysrel.formats.limits import MOST_NAMES
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import Reading
from sysrel.formats.sources import Access, is_utf8, read_bytes
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.block_keys import BLOCK_KEYS, block_fields
from sysrel.model.structure import Diagram
from sysrel.parameters.keys import Key

if TYPE_CHECKING:
    from sysrel.formats.spreadsheet.choices import Choices
    from sysrel.model.common_cause import CommonCause

BLOCK = Key("", "mapping", inner=tuple(BLOCK_KEYS.values()))


class Blocks:
    """The blocks of a model, with the keys that each was given.

    A block with a problem is kept, without data and without keys, so that its uses raise no more.
    """

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.blocks: dict[str, Block] = {}
        self.keys: dict[str, dict[str, Any]] = {}
        self.groups: dict[str, Diagram] = {}
        """The rows of a parts list that stand for several blocks."""
        self.common_cause: tuple[CommonCause, ...] = ()
        """The groups that a parts list gives."""
        self.is_complete = True
        self.choices: Choices | None = None
        """From the section `tables`."""
        self._alike: dict[Hashable, tuple[dict[str, Any], dict[str, Any]]] = {}

    def read(self, section: Node, access: Access) -> None:
        reading = self._reading
        self.is_complete = False
        if isinstance(section.value, str) and "." in section.value:
            self._read_parts_list(section.value, access)
        else:
            entries = reading.entries("blocks", section)
            if (given := access.choices) is not None and (given.columns or given.sheet):
                message = say("this model reads no table; drop {$column} and {$sheet}")
                reading.problems.add(message, reading.where_key(section))
            self.is_complete = True
            for place, (names, node) in enumerate(self._named(entries)):
                if not place & 0x3FFF:
                    checkpoint(say("reading the model"))
                self._read_entry(names, node)

    def _named(self, entries: dict[str, Node]) -> list[tuple[list[str], Node]]:
        """Each entry's names. They are counted before any block is made, to refuse quickly."""
        reading, named, count = self._reading, [], 0
        for key, node in entries.items():
            try:
                named.append((names := reading.speller.names(key), node))
                count += len(names)
            except ModelError as error:
                reading.problems.absorb(error, reading.where_key(node))
                self.is_complete = False
            if count > MOST_NAMES:
                self.is_complete = False
                message = say(
                    "the model has over {most:,} blocks; make it smaller", most=MOST_NAMES
                )
                raise ModelError(message, reading.where_key(node))
        return named

    def _read_parts_list(self, reference: str, access: Access) -> None:
        from sysrel.formats.spreadsheet.choices import GUESSED, Choices
        from sysrel.formats.spreadsheet.parts.reader import read_parts
        from sysrel.formats.spreadsheet.sheets import sheets_in

        reading, own, given = self._reading, self.choices or GUESSED, access.choices or GUESSED
        data = read_bytes(path := access.locate(reference))
        # The option serves the model file too, so it is used only where a guess would be.
        encoding = own.encoding or (None if is_utf8(data) else given.encoding)
        choices = Choices({**own.columns, **given.columns}, given.sheet or own.sheet, encoding)
        book = sheets_in(data, str(path), reading.notes, choices)
        parts = read_parts(book, reading.numbers, reading.notes)
        self.blocks, self.keys, self.groups = parts.blocks, parts.keys, parts.groups
        self.common_cause = tuple(parts.common_cause)
        self.is_complete = True

    def _read_entry(self, names: list[str], node: Node) -> None:
        reading = self._reading
        where = reading.where_key(node)
        try:
            keys, fields = self._data(names[0], node)
            for name in names:
                self.add(Block(name, where=where, **fields))
                self.keys.setdefault(name, keys)
        except ModelError as error:
            reading.problems.absorb(error, where)
            for name in names:
                self.blocks.setdefault(name, Block(name, where=where))

    def _data(self, name: str, node: Node) -> tuple[dict[str, Any], dict[str, Any]]:
        """The keys' values and the block's fields, worked out once for blocks written alike."""
        entries = node.value
        described: dict[str, Any] = {}
        if isinstance(entries, dict) and "label" in entries:
            described["label"] = self._reading.text("label", entries["label"])
            node = Node({key: each for key, each in entries.items() if key != "label"}, node.line)
        spelling = _spelling(node, 3)
        if (data := self._alike.get(spelling)) is None:
            # Only a node of another shape needs the block's name, and wording it takes time.
            what = "" if isinstance(entries, dict) else say("block '{name}'", name=name)
            keys = self._reading.fields(what, node, BLOCK_KEYS, required=())
            data = self._alike[spelling] = keys, block_fields(keys)
        return (data[0] | described, data[1] | described) if described else data

    def add(self, block: Block) -> None:
        if (first := self.blocks.setdefault(block.name, block)) is not block:
            self._reading.problems.add(defined_twice(block.name, first.where), block.where)

    def members_of(self, name: str) -> list[str]:
        """The blocks that a name stands for where only blocks belong."""
        if name in self.groups:
            return [part.name for part in self.groups[name].body.parts if isinstance(part, Block)]
        if name not in self.blocks and self.is_complete:
            raise ModelError(self._reading.speller.unknown(say("block"), name, self.blocks))
        return [name]


def defined_twice(name: str, first: Where | None) -> str:
    return say(
        "'{name}' is defined twice, first at {first}; rename or remove one", name=name, first=first
    )


def _spelling(node: Node, depth: int) -> Hashable:
    """Equal for nodes that are written alike, down to `depth`."""
    value = node.value
    if isinstance(value, str):
        return value
    if not depth:
        return node
    keys, inner = (None, value) if isinstance(value, list) else (tuple(value), value.values())
    return keys, *[_spelling(each, depth - 1) for each in inner]
