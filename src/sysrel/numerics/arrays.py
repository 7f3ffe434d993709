"""Array types, and small helpers for arrays."""

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from sysrel.late import np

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
