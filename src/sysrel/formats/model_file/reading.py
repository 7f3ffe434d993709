"""What all sections of a model file share while it is read: typed access to nodes, and problems."""

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar, assert_never

from sysrel.distributions.base import Distribution
from sysrel.distributions.family import class_named, families
from sysrel.errors import ModelError, Problems, Where, unknown
from sysrel.formats.model_file.document import Node
from sysrel.formats.names import Speller, shorten
from sysrel.formats.quantities import Numbers
from sysrel.messages import say
from sysrel.parameters.formula import Count, Formula
from sysrel.parameters.keys import Key, Number, by_name
from sysrel.parameters.quoting import both, either
from sysrel.parameters.substitution import parameters_in
from sysrel.parameters.units import PLAIN

_T = TypeVar("_T")
OwnReaders = Mapping[object, Callable[["Reading", Key, Node], Any]]
"""For some classes, what reads them in place of the keys of their mapping."""

_NOTHING = ("", "null", "~")
_EITHER_SIDE = (
    *("probability", "prob", "p", "q", "pfd", "вероятность"),
    *("failure_probability", "fail_probability", "probability_of_failure"),
)


def reported() -> ModelError:
    """Gives up on a part whose problems are already on the list."""
    return ModelError([])


class Reading:
    """Methods raise `ModelError` for the node in hand; `at` records it and goes on."""

    def __init__(self, name: str, notes: list[str], own_readers: OwnReaders) -> None:
        self.name, self.notes, self._own_readers = name, notes, own_readers
        self.problems = Problems()
        self.structure: Callable[[str, Node], Any]
        """Reads a diagram in any form. The `Draft` sets it."""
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
        found = say("a list") if isinstance(value, list) else say("a mapping")
        if isinstance(value, str):
            found = f"'{shorten(value)}'" if value else say("empty")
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
            text = self.word(say("an entry of {key}", key=what) if item is not node else what, item)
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
        if "unreliability" in known and key.lower() in _EITHER_SIDE:
            # The nearest spelling is reliability, which would turn a fault tree upside down.
            return say(
                "unknown key '{key}'; write unreliability for the probability of failure, as of an "
                "event in a fault tree, or reliability for that of working",
                key=key,
            )
        if meant in known:
            return say("unknown key '{key}'; did you mean '{meant}'?", key=key, meant=meant)
        return self.speller.unknown(say("key"), key, known)

    def fields(
        self, what: str, node: Node, keys: Mapping[str, Key], required: Iterable[str] | None = None
    ) -> dict[str, Any]:
        """The values of a mapping, each read as its key says. `required` spares a search."""
        entries = self.entries(what, node)
        values = {}
        for key, value in entries.items():
            try:
                if key not in keys:
                    raise ModelError(self._unknown_key(key, keys), self.where_key(value))
                values[key] = self.value(keys[key], value)
            except ModelError as error:
                self.problems.absorb(error, self.where(value))
        if required is None:
            required = (name for name, each in keys.items() if each.required)
        lacks = [name for name in required if name not in entries]
        if lacks and entries.keys() <= keys.keys():
            raise ModelError(
                say("{what} lacks {names}; add that", what=what, names=both(lacks)),
                self.where(node),
            )
        if len(values) < len(entries):
            raise reported()
        return values

    def value(self, key: Key, node: Node, owner: str = "") -> Any:
        """An entry of a list has the name of its `owner`, whose class checks its range."""
        name = key.name or owner
        if key.is_raw:
            return node
        match kind := key.kind:
            case Number():
                number = self.number(name, node, kind.power, timed=kind.may_be_timed)
                if not owner and not (kind.may_be_timed and isinstance(number, Formula)):
                    kind.check(name, number)
                return number
            case "count":
                return self.count(name, node)
            case "flag":
                return self.flag(name, node)
            case "text":
                return self.text(name, node)
            case "name":
                return self.word(name, node)
            case "choice":
                if (word := self.word(name, node)) not in key.words:
                    raise self._wrong(name, node, either(key.words))
                return word
            case "names":
                return tuple(each for each, _ in self.names(name, node))
            case "diagram":
                return self.structure(name, node)
            case "distribution":
                return self._distribution(key, node)
            case "either":
                return self.value(key.option_for(node.value)._replace(name=name), node)
            case "mapping" | "row" | "list" | "table":
                return self._nested(key, node, name)
            case _:
                assert_never(kind)

    def _nested(self, key: Key, node: Node, name: str) -> Any:
        if (read := self._own_readers.get(key.make)) is not None:
            return read(self, key, node)
        if key.may_be_several and isinstance(node.value, list):
            one = key._replace(may_be_several=False)
            return tuple(self.each(node.value, lambda item: self._nested(one, item, name)))
        if key.kind == "mapping":
            given = self.fields(name, node, by_name(key.inner))
            if is_dataclass(key.make) and any(each.name == "where" for each in fields(key.make)):
                given["where"] = self.where(node)
            return (key.make or dict)(**given)
        if key.kind == "table":
            entries = self.entries(name, node)
            values = self.fields(
                name, node, {each: key.inner[0]._replace(name=each) for each in entries}
            )
            return (key.make or dict)(values)
        if key.kind == "list":
            is_lone = key.may_be_lone and not isinstance(node.value, list)
            nodes = [node] if is_lone else self.items(name, node)
            return tuple(self.each(nodes, lambda item: self.value(key.inner[0], item, name)))
        if not isinstance(node.value, list) or len(node.value) != len(key.inner):
            pattern = f"[{', '.join(each.name for each in key.inner)}]"
            raise ModelError(key.refusal) if key.refusal else self._wrong(name, node, pattern)
        return tuple(self.value(*pair, name) for pair in zip(key.inner, node.value, strict=True))

    def _distribution(self, key: Key, node: Node) -> Distribution | str:
        if key.words and isinstance(node.value, str):
            if node.value not in key.words:
                raise ModelError(key.refusal or unknown(key.name, shorten(node.value), key.words))
            return node.value
        if not isinstance(node.value, dict) or "law" not in node.value:
            raise ModelError(
                say(
                    "{key} names no law; write it like {{law: weibull, shape: 2, scale: 1 y}}",
                    key=key.name,
                )
            )
        spelt = self.word("law", node.value["law"])
        if (found := class_named(spelt.lower())) is None:
            every = families().values()
            names = [
                *(each.name for each in every),
                *(name for each in every for name in each.aliases),
            ]
            raise ModelError(unknown(say("law"), spelt, names), self.where(node.value["law"]))
        kind, record = found
        keys = by_name([Key("law", "name"), *record.keys])
        given = self.fields(say("the {name} law", name=record.name), node, keys)
        del given["law"]
        return kind(**record.fields(given))
