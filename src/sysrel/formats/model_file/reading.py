"""What all sections of a model file share while it is read: typed access to nodes, and problems."""

from collections.abc import Callable, Collection, Iterable
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from sysrel.errors import ModelError, Problems, Where
from sysrel.formats.model_file.document import Node
from sysrel.formats.names import Speller, shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.units import PLAIN
from sysrel.messages import say
from sysrel.parameters.formula import Formula, parameters_in

_T = TypeVar("_T")
Readers = dict[str, Callable[["Reading", str, Node], Any]]
"""For each key that a mapping may have, what reads its value given the key and the node."""

_NOTHING = ("", "null", "~")


def reported() -> ModelError:
    """Gives up on a part whose problems are already on the list."""
    return ModelError([])


class Reading:
    """Methods raise `ModelError` for the node in hand; `at` records it and goes on."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.problems = Problems()
        self.notes: list[str] = []
        self.speller = Speller()
        self.numbers = Numbers("h", self.speller)

    def where(self, node: Node) -> Where:
        return Where(self.name, node.line)

    def where_key(self, node: Node) -> Where:
        return Where(self.name, node.key_line)

    def at(self, node: Node) -> AbstractContextManager[None]:
        return self.problems.at(self.where(node))

    def _wrong(self, what: str, node: Node, wanted: str) -> ModelError:
        value = node.value
        found = "a list" if isinstance(value, list) else "a mapping"
        if isinstance(value, str):
            found = f"'{shorten(value)}'" if value else "empty"
        return ModelError(
            say("{what} is {found}; give {wanted}", what=what, found=found, wanted=wanted),
            self.where(node),
        )

    def text(self, what: str, node: Node) -> str:
        if not isinstance(node.value, str):
            raise self._wrong(what, node, say("text, in quotes if it has brackets or colons"))
        return node.value

    def word(self, what: str, node: Node) -> str:
        if not isinstance(node.value, str) or not node.value.strip():
            raise self._wrong(what, node, say("a name"))
        return node.value

    def flag(self, what: str, node: Node) -> bool:
        spelt = node.value.lower() if isinstance(node.value, str) else ""
        if spelt not in ("true", "false", "yes", "no"):
            raise self._wrong(what, node, say("true or false"))
        return spelt in ("true", "yes")

    def items(self, what: str, node: Node) -> list[Node]:
        if isinstance(node.value, list):
            return node.value
        if node.value in _NOTHING:
            return []
        raise self._wrong(what, node, say("a list, in [ ] or with a - before each entry"))

    def entries(self, what: str, node: Node) -> dict[str, Node]:
        if isinstance(node.value, dict):
            return node.value
        if node.value in _NOTHING:
            return {}
        raise self._wrong(what, node, say("keys and values, like {{key: value}}"))

    def number(self, what: str, node: Node, power: int | None, *, timed: bool = False) -> float:
        if not isinstance(node.value, str) or not node.value:
            raise self._wrong(what, node, say("a number"))
        return self.numbers.read(what, node.value, power, timed=timed)

    def count(self, what: str, node: Node) -> int:
        value = self.number(what, node, PLAIN)
        if not value.is_integer() or abs(value) > 1e15:
            raise self._wrong(what, node, say("a whole number"))
        if not isinstance(value, Formula):
            return int(value)
        if any(each.uncertainty for each in parameters_in(value).values()):
            raise ModelError(
                say("{what} is a count and cannot be uncertain; give a whole number", what=what)
            )
        from sysrel.parameters.count import Count

        return Count(value)

    def each(self, nodes: Iterable[Node], read: Callable[[Node], _T]) -> list[_T]:
        """What `read` makes of every node, with the problems of all of them recorded."""
        values, is_sound = [], True
        for node in nodes:
            try:
                values.append(read(node))
            except ModelError as error:
                self.problems.absorb(error, self.where(node))
                is_sound = False
        if not is_sound:
            raise reported()
        return values

    def names(
        self, what: str, node: Node, declared: Collection[str] = ()
    ) -> list[tuple[str, Node]]:
        """A list of names, or one text of them, each with the node that holds it."""

        def spelt_in(item: Node) -> list[tuple[str, Node]]:
            text = self.word(f"an entry of {what}" if item is not node else what, item)
            if text in declared and "`" not in text:
                return [(text, item)]
            return [(name, item) for name in self.speller.names(text)]

        items = node.value if isinstance(node.value, list) else [node]
        return [pair for pairs in self.each(items, spelt_in) for pair in pairs]

    def check_keys(self, what: str, node: Node, known: Collection[str]) -> dict[str, Node]:
        """The entries with known keys. The others are recorded as problems."""
        entries = self.entries(what, node)
        for key, value in entries.items():
            if key not in known:
                self.problems.add(self._unknown_key(key, known), self.where_key(value))
        return {key: value for key, value in entries.items() if key in known}

    def _unknown_key(self, key: str, known: Collection[str]) -> str:
        meant = {"mtbf": "mttf", "lambda": "rate", "failure_rate": "rate"}.get(key.lower())
        if meant in known:
            return say("unknown key '{key}'; did you mean '{meant}'?", key=key, meant=meant)
        return self.speller.unknown("key", key, known)

    def fields(
        self, what: str, node: Node, readers: Readers, required: Iterable[str] = ()
    ) -> dict[str, Any]:
        """The values of a mapping, each read by its key's reader."""
        entries = self.entries(what, node)
        values = {}
        for key, value in entries.items():
            try:
                if key not in readers:
                    raise ModelError(self._unknown_key(key, readers), self.where_key(value))
                values[key] = readers[key](self, key, value)
            except ModelError as error:
                self.problems.absorb(error, self.where(value))
        if entries.keys() <= readers.keys() and (
            lacks := [k for k in required if k not in entries]
        ):
            raise ModelError(
                say("{what} lacks {names}; add that", what=what, names=" and ".join(lacks)),
                self.where(node),
            )
        if len(values) < len(entries):
            raise reported()
        return values


def number_of(
    power: int | None, check: Callable[[str, float], None] | None = None
) -> Callable[[Reading, str, Node], float]:
    """A reader of one number that measures `power` and passes `check`."""

    def read(reading: Reading, key: str, node: Node) -> float:
        value = reading.number(key, node, power)
        if check is not None:
            check(key, value)
        return value

    return read


def numbers_of(power: int | None) -> Callable[[Reading, str, Node], tuple[float, ...]]:
    def read(reading: Reading, key: str, node: Node) -> tuple[float, ...]:
        nodes = [node] if isinstance(node.value, str) else reading.items(key, node)
        return tuple(reading.each(nodes, lambda item: reading.number(key, item, power)))

    return read


def as_node(reading: Reading, key: str, node: Node) -> Node:
    return node


def attributes(reading: Reading, key: str, node: Node) -> tuple[tuple[str, str], ...]:
    entries = reading.entries(key, node)
    return tuple((name, reading.text(name, value)) for name, value in entries.items())
