"""Array types, and checks on the numbers that users give."""

import math
from collections.abc import Callable
from functools import wraps
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from sysrel.errors import ModelError
from sysrel.late import np
from sysrel.messages import say

if TYPE_CHECKING:
    Array = np.ndarray[tuple[Any, ...], np.dtype[np.float64]]
else:
    Array = Any
Pair = tuple[Array, Array]
"""Reliability and unreliability, each with its own relative precision."""

_P = ParamSpec("_P")
_T = TypeVar("_T")


def quietly(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Run without NumPy's warnings, for code in which infinities are meant."""

    @wraps(function)
    def quiet(*arguments: _P.args, **options: _P.kwargs) -> _T:
        with np.errstate(all="ignore"):
            return function(*arguments, **options)

    return quiet


def distinct(values: Array) -> Array:
    """Like `numpy.unique`, whose import of masked arrays would add a tenth to a small run."""
    ordered = np.sort(values, axis=None)
    return np.append(ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]])


def check_finite(name: str, value: object) -> None:
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise ModelError(say("{name} is {value}; give a number", name=name, value=repr(value)))
    if not math.isfinite(value):
        raise ModelError(say("{name} is {value}; give a finite number", name=name, value=value))


def check_positive(name: str, value: float) -> None:
    check_finite(name, value)
    if value <= 0:
        raise ModelError(say("{name} is {value:.15g}; it must be above 0", name=name, value=value))


def check_not_negative(name: str, value: float) -> None:
    check_finite(name, value)
    if value < 0:
        raise ModelError(
            say("{name} is {value:.15g}; it cannot be negative", name=name, value=value)
        )


def check_fraction(name: str, value: float) -> None:
    check_finite(name, value)
    if not 0 <= value <= 1:
        raise ModelError(
            say("{name} is {value:.15g}; it must lie between 0 and 1", name=name, value=value)
        )


def check_count(name: str, value: object, least: int, most: float = math.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise ModelError(
            say("{name} is {value}; give a whole number", name=name, value=repr(value))
        )
    if not least <= int(value) <= most:
        span = f"at least {least}" if most == math.inf else f"from {least} to {most}"
        raise ModelError(
            say("{name} is {value}; it must be {span}", name=name, value=value, span=span)
        )
