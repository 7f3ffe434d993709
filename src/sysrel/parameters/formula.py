"""Numbers that remember the named parameters that they were computed from.

A `Formula` is a `float`, so laws and groups need not know about it. `Substitution` works such
numbers out again, which is how overrides, sweeps, sensitivity and uncertainty reach a model.
"""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from sysrel.errors import ModelError, Problems, Where
from sysrel.late import np
from sysrel.messages import say
from sysrel.numerics.arrays import Array, check_finite, quietly
from sysrel.parameters.operations import OPERATIONS

if TYPE_CHECKING:
    from sysrel.parameters.uncertainty import Uncertainty

_T = TypeVar("_T")


def _operator(name: str, *, reflected: bool = False) -> Callable[[Formula, Any], Any]:
    def method(self: Formula, other: Any) -> Any:
        if not isinstance(other, int | float):
            return NotImplemented
        return apply(name, other, self) if reflected else apply(name, self, other)

    return method


class Formula(float):
    """The value of `operation` on `operands`."""

    operation: str
    operands: tuple[float, ...]

    def __new__(cls, value: float, operation: str, operands: tuple[float, ...]) -> Formula:
        self = super().__new__(cls, value)
        self.operation, self.operands = operation, operands
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return float.__new__, (type(self), float(self)), self.__dict__

    __add__, __radd__ = _operator("add"), _operator("add", reflected=True)
    __sub__, __rsub__ = _operator("sub"), _operator("sub", reflected=True)
    __mul__, __rmul__ = _operator("mul"), _operator("mul", reflected=True)
    __truediv__, __rtruediv__ = _operator("div"), _operator("div", reflected=True)
    __pow__, __rpow__ = _operator("pow"), _operator("pow", reflected=True)  # type: ignore[assignment]

    def __neg__(self) -> float:
        return apply("neg", self)


class Parameter(Formula):
    """A named number, usable wherever a number is. With `uncertainty`, the value is its mean.

    >>> 2 * Parameter("pump_rate", 4e-5)
    8e-05
    """

    name: str
    uncertainty: Uncertainty | None
    label: str
    # Most scripts make none, and are spared a search of every block for them.
    _any_made: ClassVar[bool] = False

    def __new__(
        cls, name: str, value: float, uncertainty: Uncertainty | None = None, *, label: str = ""
    ) -> Parameter:
        check_finite(f"parameter '{name}'", value)
        if uncertainty is not None:
            uncertainty.check_mean(value)
        Parameter._any_made = True
        self = float.__new__(cls, value)
        self.operation, self.operands = "parameter", (value,)
        self.name, self.uncertainty, self.label = name, uncertainty, label
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Parameter, (self.name, self.operands[0], self.uncertainty), {"label": self.label}


TIME = Formula(8760.0, "time", ())
"""Stands for the time in a probability that is written as a formula."""


@quietly
def apply(operation: str, *operands: float) -> float:
    """Work out an operation. The result is a `Formula` if any operand is."""
    value = float(OPERATIONS[operation](*map(np.float64, operands)))
    if any(isinstance(operand, Formula) for operand in operands):
        return Formula(value, operation, operands)
    return value


def complement(probability: float) -> float:
    """One minus a probability as it was typed: 0.999999999999 gives 1e-12 to every digit."""
    if isinstance(probability, Formula):
        return apply("complement", probability)
    return float(OPERATIONS["complement"](float(probability)))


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


def parameters_in(root: object) -> dict[str, Parameter]:
    found: dict[str, Parameter] = {}
    for formula in formulas_in(root) if Parameter._any_made else ():
        if isinstance(formula, Parameter) and found.setdefault(formula.name, formula) != formula:
            raise ModelError(
                say("parameter '{name}' has two values; rename one of them", name=formula.name)
            )
    return found


class Substitution:
    """Gives copies of model objects in which named parameters have other values.

    With floats the copies are validated like any others. With arrays, which must broadcast
    against the times, they are not, and serve only to evaluate many cases at once.
    """

    def __init__(self, values: Mapping[str, float | Array], time: Array | None = None) -> None:
        self._values, self._time = values, time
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
        old = list(_inner(item))
        new = [self._done[id(each)][1] if id(each) in self._done else each for each in old]
        if all(a is b for a, b in zip(old, new, strict=True)):
            return item
        if isinstance(item, Parameter):
            return self._parameter(item, new[0])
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
        spread = old.uncertainty
        if spread is not None and not spread.follows_mean(value):
            spread = None
        return Parameter(old.name, value, spread, label=old.label)


def unchecked_copy(item: _T, changes: Mapping[str, Any]) -> _T:
    """A frozen dataclass with other fields, past its validation, so that they may be arrays."""
    twin = copy.copy(item)
    for name, value in changes.items():
        object.__setattr__(twin, name, value)
    return twin
