"""Whole numbers that come from parameters."""

from dataclasses import dataclass
from typing import Any, NoReturn, Self

from sysrel.errors import ModelError, UnsupportedError
from sysrel.messages import say


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Count(int):
    """An `int` that keeps its formula as a field, where `Substitution` finds and replaces it."""

    source: float

    def __new__(cls, source: float) -> Self:
        if not source.is_integer():
            raise ModelError(
                say("a count comes to {source:.15g}; make it a whole number", source=source)
            )
        self = super().__new__(cls, source)
        object.__setattr__(self, "source", source)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Count, (self.source,)

    def __copy__(self) -> NoReturn:
        # A copy is made only to put an array in `source`, which a structure cannot follow.
        raise UnsupportedError(
            say(
                "a parameter that sets a count cannot take many values at once; set one at a time "
                "with {$set}"
            )
        )
