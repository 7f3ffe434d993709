"""The record of a family of distributions, such as Weibull, and the register of all of them.

A family takes one class under `@family(...)`, in any file of this package. The reader, the writer,
the JSON Schema, the studio's forms, the descriptions and the simulator all follow its record.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from importlib import import_module
from typing import Any, Literal, NamedTuple, TypeVar

from sysrel.distributions.base import Distribution
from sysrel.parameters.keys import Key, Wording, accept_fields

_Class = TypeVar("_Class", bound=type[Distribution])
Knots = tuple[Sequence[float], Sequence[float], float]
"""Times, the cumulative hazard at each with straight lines between, and the rate after the last."""


class Family(NamedTuple):
    name: str
    """What a model file writes after `law:`."""
    title: str
    keys: tuple[Key, ...]
    """Those that are named like fields of the class are checked, written and described."""
    order: int = 100
    """Its place in lists for users."""
    aliases: tuple[str, ...] = ()
    fields: Callable[[dict[str, Any]], Mapping[str, Any]] = dict
    """The arguments of the class, from the values of the keys."""
    describe: Callable[[Any, Wording], str] | None = None
    """In place of the title and the fields."""
    clock: Literal["weibull", "lognormal"] | Callable[[Any], Knots] | None = None
    """How the simulator draws from it: by a formula of the kernel, which takes the fields in order,
    or from exact knots. With neither, the cumulative hazard is tabulated."""

    def arguments(self, distribution: Distribution) -> list[tuple[Key, Any]]:
        """Each key that is a field, with its value."""
        fields = vars(distribution)
        return [(key, fields[key.name]) for key in self.keys if key.name in fields]


_FAMILIES: dict[type[Distribution], Family] = {}


def family(record: Family) -> Callable[[_Class], _Class]:
    def register(kind: _Class) -> _Class:
        _FAMILIES[kind] = record
        return kind

    return register


class Parametric(Distribution):
    """A distribution whose fields are checked by the keys of its family."""

    def __post_init__(self) -> None:
        kind = next(each for each in type(self).__mro__ if each in _FAMILIES)
        accept_fields(self, _FAMILIES[kind].keys)


def family_of(distribution: Distribution) -> Family | None:
    return _FAMILIES.get(type(distribution))


def _modules() -> list[str]:
    from pkgutil import iter_modules

    return [each.name for each in iter_modules(import_module(__package__).__path__)]


@cache
def families() -> dict[type[Distribution], Family]:
    for module in _modules():
        import_module(f".{module}", __package__)
    return dict(sorted(_FAMILIES.items(), key=lambda item: (item[1].order, item[1].name)))


def class_named(name: str) -> tuple[type[Distribution], Family] | None:
    """Files are loaded only until it is found, beginning with one of that name."""

    def loaded() -> tuple[type[Distribution], Family] | None:
        records = _FAMILIES.copy().items()
        return next((each for each in records if name in (each[1].name, *each[1].aliases)), None)

    for module in [] if loaded() else sorted(_modules(), key=lambda module: module != name):
        import_module(f".{module}", __package__)
        if loaded():
            break
    return loaded()
