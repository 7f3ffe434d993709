"""A property that is worked out when first read, and then kept."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

_T = TypeVar("_T")


class once(Generic[_T]):
    """Like `functools.cached_property`, which in Python 3.11 holds one lock for all instances, so
    that one thread's long compilation would stall every other. Threads that race get one value."""

    def __init__(self, function: Callable[[Any], _T]) -> None:
        self._function = function
        self.__doc__ = function.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> _T:
        if instance is None:
            return self  # type: ignore[return-value]
        value: _T = vars(instance).setdefault(self._function.__name__, self._function(instance))
        return value
