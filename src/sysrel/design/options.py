"""The ways in which one part of a system can be built."""

from typing import NamedTuple

import numpy as np

from sysrel.design.goals import risk_of
from sysrel.engine.dominance import Indices, undominated
from sysrel.numerics.arrays import Array


class Options(NamedTuple):
    """A row for each way. The first column of `use` is the cost."""

    use: Array
    works: Array
    fails: Array

    @property
    def size(self) -> int:
        return len(self.works)

    def at(self, rows: Indices) -> "Options":
        return Options(self.use[rows], self.works[rows], self.fails[rows])

    def worthwhile(self, caps: Array) -> Indices:
        """The rows within `caps` that no other beats, from the least reliable to the most."""
        rows = np.flatnonzero((self.use <= caps).all(axis=1))
        risk = risk_of(self.works[rows], self.fails[rows])
        return rows[undominated(np.column_stack([risk, self.use[rows]]))][::-1]


def least_use(parts: list[Options]) -> Array:
    """The least that each part takes of each resource, a row a part."""
    return np.array([part.use.min(axis=0) for part in parts])
