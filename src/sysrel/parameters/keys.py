"""The record of one key of a model.

The reader, the writer, the JSON Schema, the studio's forms and the constructors all follow it.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from numbers import Real
from typing import Any, Literal, NamedTuple, Protocol, assert_never

from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.numerics.checks import check_finite, check_fraction, check_not_negative, check_positive
from sysrel.parameters.formula import Count, Formula, as_count
from sysrel.parameters.units import PLAIN, RATE, TIME, check_power

_CHECKS = {
    "any": check_finite,
    "positive": check_positive,
    "not_negative": check_not_negative,
    "fraction": check_fraction,
}


class Number(NamedTuple):
    """A kind of number. `power` is that of time in its unit, or None if any unit will do."""

    power: int | None
    bounds: Literal["any", "positive", "not_negative", "fraction"] = "any"
    may_be_timed: bool = False
    """Whether it may be a formula in time."""

    def check(self, name: str, value: float) -> None:
        _CHECKS[self.bounds](name, value)

    def accept(self, name: str, value: Any) -> float:
        """A number given in Python, checked. It may be text with a unit."""
        if isinstance(value, str):
            from sysrel.parameters.arithmetic import number_from

            value = number_from(name, value, self.power)
        elif isinstance(value, Formula) and value.power is not None:
            check_power(name, getattr(value, "name", f"{value:g}"), value.power, self.power)
        elif isinstance(value, Count):
            value = value.source
        _CHECKS[self.bounds](name, value)
        number: float = value
        return number


A_NUMBER = Number(PLAIN)
A_POSITIVE = Number(PLAIN, "positive")
A_FACTOR = Number(PLAIN, "not_negative")
A_FRACTION = Number(PLAIN, "fraction")
A_TIME = Number(TIME, "not_negative")
A_POSITIVE_TIME = Number(TIME, "positive")
A_RATE = Number(RATE, "not_negative")

Kind = (
    Number
    | Literal["count", "flag", "text", "name", "names", "choice", "distribution", "diagram"]
    | Literal["mapping", "row", "list", "table", "either"]
)
"""The last five are made of the `inner` keys:

    mapping   has those keys, and `make` builds its object from them
    row       is a list with one entry for each of them, in order
    list      has any number of entries like the one inner key
    table     maps any names to entries like the one inner key
    either    is like the inner key that has its shape: text, a list or a mapping
"""
_NESTED = ("mapping", "row", "list", "table")


class Key(NamedTuple):
    name: str
    kind: Kind
    help: str = ""
    """One sentence, for the schema and the studio."""
    label: str = ""
    """What a form calls it."""
    example: str = ""
    """A value that a form may start with."""
    default: Any = None
    required: bool = False
    inner: "tuple[Key, ...]" = ()
    words: tuple[str, ...] = ()
    """The words of a choice, or those that may stand in place of a distribution."""
    make: Callable[..., Any] | None = None
    may_be_lone: bool = False
    """Whether one entry may stand for a list of one."""
    may_be_several: bool = False
    """Whether a list of such mappings may stand in place of one. The model then holds a tuple."""
    least: int = 1
    """The smallest count."""
    is_raw: bool = False
    """Whether the reader hands the node to its section, which reads it by itself."""
    headers: tuple[str, ...] | None = None
    """For a number that tables and graphs may give: the column's other headers, best first."""

    refusal: str = ""
    """What to say of a value of the wrong shape, in place of the usual words."""

    @property
    def number(self) -> Number:
        assert isinstance(self.kind, Number)
        return self.kind

    def accept(self, value: Any) -> Any:
        """A value given in Python, as the model holds it."""
        match kind := self.kind:
            case Number():
                return kind.accept(self.name, value)
            case "count":
                return as_count(value)
            case "distribution":
                assert self.make is not None
                is_word = isinstance(value, str) and value in self.words
                return value if is_word else self.make(self.name, value)
            case "mapping" if self.may_be_several and isinstance(value, list | tuple):
                return tuple(map(self._accept_mapping, value))
            case "mapping":
                return self._accept_mapping(value)
            case "row" | "list":
                return self._accept_entries(value)
            case "either":
                return self.option_for(value)._replace(name=self.name).accept(value)
            case "flag" | "text" | "name" | "names" | "choice" | "diagram" | "table":
                return value
            case _:
                assert_never(kind)

    def option_for(self, value: Any) -> "Key":
        """The inner key that has the shape of a value, in a file or in a model."""
        shapes = (
            ("list", "row")
            if isinstance(value, list | tuple)
            else ("mapping", "table", "distribution")
        )
        is_single = isinstance(value, str | Real)
        fitting = (
            key
            for key in self.inner
            if (key.kind not in (*_NESTED, "distribution") if is_single else key.kind in shapes)
        )
        return next(fitting, self.inner[0])

    def _accept_mapping(self, value: Any) -> Any:
        assert isinstance(self.make, type)
        if isinstance(value, self.make):
            return value
        raise ModelError(
            say(
                "{key} is {given}; give a sysrel.{kind}",
                key=self.name,
                given=repr(value),
                kind=self.make.__name__,
            )
        )

    def _accept_entries(self, value: Any) -> tuple[Any, ...]:
        if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
            if not self.may_be_lone:
                raise ModelError(
                    say("{key} is {given}; give a list", key=self.name, given=repr(value))
                )
            value = [value]
        if self.kind == "list":
            return tuple(map(self.inner[0].accept, value))
        return tuple(key.accept(each) for key, each in zip(self.inner, value, strict=True))


class Wording(Protocol):
    """Spells values for a description, with a chosen number of digits and the model's unit."""

    @property
    def unit(self) -> str: ...
    @property
    def is_fault_tree(self) -> bool: ...
    def number(self, value: float) -> str: ...
    def time(self, time: float) -> str: ...
    def failure_rate(self, rate: float) -> str: ...
    def distribution(self, distribution: Any) -> str: ...


def differs(value: Any, default: Any) -> bool:
    """Whether a value must be written: a parameter must, even while it equals the default."""
    return isinstance(value, Formula | Count) or bool(value != default)


def by_name(keys: Iterable[Key]) -> dict[str, Key]:
    return {key.name: key for key in keys}


def accept_fields(item: object, keys: Iterable[Key]) -> None:
    """Check and convert the fields of a frozen dataclass that are named like these keys."""
    for key in keys:
        given = getattr(item, key.name, None)
        if given is None and not (hasattr(item, key.name) and _needs_value(key)):
            continue
        if (value := key.accept(given)) is not given:
            object.__setattr__(item, key.name, value)


def brief_repr(item: Any) -> str:
    """A dataclass without its defaults and its place in a file."""
    values = ((each, getattr(item, each.name)) for each in fields(item) if each.name != "where")
    given = (f"{each.name}={value!r}" for each, value in values if differs(value, each.default))
    return f"{type(item).__name__}({', '.join(given)})"


def _needs_value(key: Key) -> bool:
    return key.required or key.default is not None


LABEL = Key("label", "text", say("Free text for people."), say("Label"), default="")
ATTRIBUTES = Key(
    "attributes",
    "table",
    say("Named notes, kept as they are."),
    say("Attributes"),
    default=(),
    inner=(Key("", "text"),),
    make=lambda notes: tuple(notes.items()),
)
