"""Numbers that remember the named parameters that they were computed from.

A `Formula` is a `float`, so distributions and groups need not know about it. `Substitution` works
such numbers out again, which is how overrides, sweeps, sensitivity and uncertainty reach a model.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar, NoReturn, Self

from sysrel.errors import ModelError, UnsupportedError
from sysrel.late import np
from sysrel.messages import say
from sysrel.numerics.arrays import quietly
from sysrel.parameters.operations import NUMPY_NAMES, OPERATIONS
from sysrel.parameters.tracing import Traced, trace_methods
from sysrel.parameters.units import Unit, in_model_unit, is_time

_OPERATION_OF = {ufunc: operation for operation, ufunc in NUMPY_NAMES.items()}
_OPERATION_OF |= {"minimum": "min", "maximum": "max", "fabs": "abs"}


def _operator(name: str, *, reflected: bool = False) -> Callable[[Formula, Any], Any]:
    def method(self: Formula, other: Any) -> Any:
        if not isinstance(other, float | int | Real):
            return NotImplemented
        other = getattr(other, "source", other)
        return apply(name, other, self) if reflected else apply(name, self, other)

    return method


def _result_of(ufunc: Any, value: Any, operands: Sequence[Any]) -> Any:
    if isinstance(value, int) and abs(value) > 2**53:
        return value  # Too large for a float, and for any count in a model.
    sources = (getattr(each, "source", each) for each in operands)
    numbers = tuple(each if isinstance(each, Formula) else float(each) for each in sources)
    if ufunc is not None and (operation := _OPERATION_OF.get(ufunc.__name__)):
        number = Formula(value, operation, numbers)
    else:
        number = Foreign(value, getattr(ufunc, "__name__", ""), numbers)
        number.ufunc = ufunc
    return Count(number) if isinstance(value, int) else number


class Formula(Traced, float):
    """The value of `operation` on `operands`."""

    operation: str
    operands: tuple[float, ...]
    power: int | None = None
    """That of time in its unit, if it was typed with one in Python."""
    any_made: ClassVar[bool] = False
    """Most programs make no parameter, and are spared a search for them."""

    def __new__(cls, value: float, operation: str, operands: tuple[float, ...]) -> Self:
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

    def __pos__(self) -> float:
        return self

    _result_of = staticmethod(_result_of)


class Measured(Formula):
    """A time or a rate that was typed with its unit. It is in hours until a system converts it."""

    any_made: ClassVar[bool] = False
    digits: str
    unit: Unit

    def __new__(cls, digits: str, unit: Unit) -> Self:
        Measured.any_made = True
        own = "h" if is_time(unit.time_unit) else "cycles" if unit.time_unit == "cycles" else "km"
        self = super().__new__(cls, in_model_unit(digits, unit, own), "measured", ())
        self.digits, self.unit, self.power = digits, unit, unit.power
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Measured, (self.digits, self.unit)


class Foreign(Formula):
    """The result of a function that no model file can spell. Only a `ufunc` can be followed."""

    ufunc: Any = None


TIME = Formula(8760.0, "time", ())
"""Stands for the time in a probability that is written as a formula."""


@dataclass(eq=False, init=False, repr=False)
class Count(Traced, int):
    """An `int` that keeps its formula as a field, where `Substitution` finds and replaces it."""

    source: float

    def __new__(cls, source: float) -> Self:
        if not source.is_integer():
            raise ModelError(
                say("a count comes to {number:.15g}; make it a whole number", number=source)
            )
        self = super().__new__(cls, source)
        self.source = source
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Count, (self.source,)

    _result_of = staticmethod(_result_of)

    def __copy__(self) -> NoReturn:
        # A copy is made only to put an array in `source`, which a structure cannot follow.
        raise UnsupportedError(
            say(
                "a parameter that sets a count cannot take many values at once; set one at a time "
                "with {$set}"
            )
        )


trace_methods(Formula, float)
trace_methods(Count, int)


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


def as_count(number: Any) -> Any:
    """A formula as a count that follows it. Anything else stays, for its owner to check."""
    return Count(number) if isinstance(number, Formula) else number
