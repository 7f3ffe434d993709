"""Families of sets of variables, held so that they are counted and ranked without being listed."""

from collections.abc import Iterator

import numpy as np

from sysrel import _kernel
from sysrel.engine.compiled import Compiled
from sysrel.numerics.arrays import Array

_ELEMENTS_AT_A_TIME = 4096


class Family:
    """Element i is variable i. Among prime implicants, element n + i is its negation."""

    def __init__(self, native: _kernel.Family) -> None:
        self._native = native

    @classmethod
    def minimal(cls, compiled: Compiled, value: bool, *, is_coherent: bool) -> "Family":
        """The minimal sets of variables that, being `value` alone, make the function `value`."""
        return cls(_kernel.minimal_sets(compiled.circuit, value, is_coherent))

    @classmethod
    def prime_implicants(cls, compiled: Compiled, value: bool) -> "Family":
        return cls(_kernel.prime_implicants(compiled.circuit, value))

    @property
    def elements(self) -> int:
        return self._native.elements

    def count_by_size(self) -> dict[int, int]:
        largest, width, raw = self._native.count_by_size()
        digits = np.frombuffer(raw, np.uint32).astype("<u4").reshape(-1, width)
        return {
            largest - row: int.from_bytes(digits[row].tobytes(), "little")
            for row in np.flatnonzero(digits.any(axis=1))[::-1].tolist()
        }

    def singletons(self) -> list[int]:
        return self._native.singletons()

    def within(self, costs: Array, most: float, weights: Array) -> tuple["Family", float]:
        """The sets that cost `most` or less, and the others' products of `weights`, summed."""
        kept, dropped = self._native.truncate(costs, most, weights)
        return Family(kept), dropped

    def cheapest_first(self, costs: Array) -> Iterator[list[int]]:
        ranking = _kernel.Ranking(self._native, costs)
        while sets := ranking.take(_ELEMENTS_AT_A_TIME):
            yield from sets
