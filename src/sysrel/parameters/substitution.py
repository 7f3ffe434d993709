"""Finding the formulas in a model, and working them out again for other values."""

import copy
import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any, TypeVar

from sysrel.errors import ModelError, Problems, UnsupportedError, Where, listing
from sysrel.late import np
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly
from sysrel.parameters.formula import Foreign, Formula, Measured, apply
from sysrel.parameters.operations import OPERATIONS
from sysrel.parameters.parameter import Parameter
from sysrel.parameters.units import in_model_unit

_T = TypeVar("_T")


def _inner(item: Any) -> Iterable[Any]:
    if isinstance(item, Formula):
        return item.operands
    if isinstance(item, tuple):
        return () if isinstance(item, Where) else item
    if isinstance(item, dict):
        return item.values()
    return [getattr(item, name) for name in _field_names(item.__class__)]


@cache
def _field_names(kind: type) -> list[str]:
    is_dataclass = dataclasses.is_dataclass(kind)
    return [field.name for field in dataclasses.fields(kind) if field.init] if is_dataclass else []


_PLAIN = frozenset([str, int, float, bool, type(None), Where])


def _inner_first(root: Any, seen: Mapping[int, Any] | set[int]) -> Iterator[Any]:
    """Everything inside `root` that is not in `seen`; the caller adds what it is given."""
    stack = [(root, iter(_inner(root)))] if id(root) not in seen else []
    while stack:
        for item in stack[-1][1]:
            if type(item) not in _PLAIN and id(item) not in seen:
                stack.append((item, iter(_inner(item))))
                break
        else:
            yield stack.pop()[0]


def formulas_in(root: object) -> Iterator[Formula]:
    """Every formula in a tree of dataclasses, tuples and dicts, operands first."""
    seen: set[int] = set()
    for item in _inner_first(root, seen):
        seen.add(id(item))
        if isinstance(item, Formula):
            yield item


def parameters_in(root: object, *, in_spreads: bool = False) -> dict[str, Parameter]:
    """With `in_spreads`, also those that only the uncertainty of another uses."""
    found: dict[str, Parameter] = {}
    roots = [root] if Formula.any_made else []
    for each in roots:
        for formula in formulas_in(each):
            if not isinstance(formula, Parameter):
                continue
            if in_spreads and formula.uncertainty and formula.name not in found:
                roots.append(formula.uncertainty)
            if found.setdefault(formula.name, formula) != formula:
                raise ModelError(
                    say("parameter '{name}' has two values; rename one of them", name=formula.name)
                )
    return found


class Substitution:
    """Gives copies of model objects in which named parameters have other values.

    With floats the copies are validated like any others. With arrays, which must broadcast
    against the times, they are not, and serve only to evaluate many cases at once. With a
    `time_unit`, the numbers that were typed with units become plain numbers in it.
    """

    def __init__(
        self, values: Mapping[str, float | Array], time: Array | None = None, time_unit: str = ""
    ) -> None:
        self._values, self._time, self._time_unit = values, time, time_unit
        # The original is kept beside its copy so that its id is not given to another object.
        self._done: dict[int, tuple[Any, Any]] = {}
        self._in_bulk = time is not None or any(isinstance(v, np.ndarray) for v in values.values())

    @quietly
    def __call__(self, root: _T) -> _T:
        problems = Problems()
        for item in _inner_first(root, self._done):
            new = item
            try:
                new = self._rebuilt(item)
            except ModelError as error:
                problems.absorb(error, getattr(item, "where", None))
            self._done[id(item)] = item, new
        problems.raise_any()
        result: _T = self._done[id(root)][1]
        return result

    def _rebuilt(self, item: Any) -> Any:
        if isinstance(item, Parameter) and item.name in self._values:
            return self._parameter(item, self._values[item.name])
        if isinstance(item, Formula) and item.operation == "time":
            return item if self._time is None else self._time
        if isinstance(item, Measured) and self._time_unit:
            return in_model_unit(item.digits, item.unit, self._time_unit)
        old = list(_inner(item))
        new = [self._done[id(each)][1] if id(each) in self._done else each for each in old]
        is_same = all(a is b for a, b in zip(old, new, strict=True))
        if isinstance(item, Parameter):
            is_same = is_same and self._spread(item) is item.uncertainty
            return item if is_same else self._parameter(item, new[0])
        if is_same:
            return item
        if isinstance(item, Foreign):
            return self._foreign(item, new)
        if isinstance(item, Formula):
            if self._in_bulk:
                return OPERATIONS[item.operation](*(np.asarray(each, float) for each in new))
            return apply(item.operation, *new)
        if isinstance(item, dict):
            return dict(zip(item, new, strict=True))
        if isinstance(item, tuple):
            return getattr(item, "_make", tuple)(new)
        changes = dict(zip(_field_names(item.__class__), new, strict=True))
        return (
            unchecked_copy(item, changes) if self._in_bulk else dataclasses.replace(item, **changes)
        )

    def _parameter(self, old: Parameter, value: Any) -> Any:
        if self._in_bulk:
            return value
        if isinstance(value, Parameter) and value.name == old.name:
            return value
        if (
            isinstance(value, Formula)
            and old.name in self._values
            and old.name in parameters_in(value)
        ):
            value = float(value)  # Such as twice its old value, which must not follow the new one.
        spread = self._spread(old)
        if spread is not None and not spread.follows_mean(value):
            spread = None
        return Parameter(old.name, value, spread, label=old.label)

    def _spread(self, parameter: Parameter) -> Any:
        spread = parameter.uncertainty
        return spread if spread is None or self._in_bulk else self(spread)

    def _foreign(self, old: Foreign, operands: list[Any]) -> Any:
        if old.ufunc is not None:
            value = old.ufunc(*(np.asarray(each, float) for each in operands))
        elif not self._in_bulk and tuple(operands) == old.operands:
            value = old
        else:
            raise unfollowed(old)
        if self._in_bulk or not any(isinstance(each, Formula) for each in operands):
            return value if self._in_bulk else float(value)
        new = Foreign(value, old.operation, tuple(operands))
        new.ufunc = old.ufunc
        return new


def unfollowed(number: Foreign) -> UnsupportedError:
    """The refusal to vary a number, or to write it, without the function that gave it."""
    if not (names := listing(parameters_in(number))):
        return UnsupportedError(
            say(
                "a function gave {number:g} from a number in hours; use numbers in the system's "
                "unit of time",
                number=number,
            )
        )
    return UnsupportedError(
        say(
            "the number {number:g} comes from {names} through an array, or through a function "
            "that cannot be followed here; work it out from single numbers, with arithmetic or "
            "sysrel.formula",
            number=number,
            names=names,
        )
    )


def unchecked_copy(item: _T, changes: Mapping[str, Any]) -> _T:
    """A frozen dataclass with other fields, past its validation, so that they may be arrays."""
    twin = copy.copy(item)
    for name, value in changes.items():
        object.__setattr__(twin, name, value)
    return twin
