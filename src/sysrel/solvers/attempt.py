"""Work that is done when it is first needed, and that may be refused."""

from collections.abc import Callable
from typing import Generic, TypeVar

from sysrel.errors import UnsupportedError
from sysrel.once import once

_T = TypeVar("_T")


class Attempt(Generic[_T]):
    """Keeps a refusal too, since finding it may take as long as finding an answer."""

    def __init__(self, solve: Callable[[], _T]) -> None:
        self._solve = solve

    @once
    def _outcome(self) -> _T | UnsupportedError:
        try:
            return self._solve()
        except UnsupportedError as error:
            return error

    @property
    def is_refused(self) -> bool:
        return isinstance(self._outcome, UnsupportedError)

    def result(self) -> _T:
        if isinstance(self._outcome, UnsupportedError):
            raise self._outcome
        return self._outcome
