"""Many distributions evaluated at many times, with as few calls to NumPy as can be."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence

from sysrel.budget import checkpoint
from sysrel.distributions.base import Distribution
from sysrel.distributions.family import Parametric
from sysrel.engine.compiled import Cases
from sysrel.late import np
from sysrel.messages import say
from sysrel.numerics.arrays import Array
from sysrel.parameters.substitution import unchecked_copy

_MOST_CELLS = 1 << 20
_FEWEST_COLUMNS = 8
_CELLS_IN_CACHE = 1 << 15
_COLUMNS_WORTH_A_CALL = 128
_FEW_STACKS = 16


class Curves:
    """A distribution for each variable. Equal ones share a row, and a class is done in one call."""

    def __init__(self, distributions: Sequence[Distribution]) -> None:
        row_of: dict[Distribution, int] = {}
        by_identity = {id(each): each for each in distributions}
        rows = {key: row_of.setdefault(each, len(row_of)) for key, each in by_identity.items()}
        self.rows = np.array([rows[id(each)] for each in distributions], np.uint32)
        self.distributions = list(row_of)
        """The distinct distributions, by row."""
        by_class: dict[type, list[int]] = {}
        for row, distribution in enumerate(self.distributions):
            by_class.setdefault(type(distribution), []).append(row)
        self._stacks = [stack for each in by_class.values() for stack in self._stacked(each)]
        self._are_formulas = all(issubclass(each, Parametric) for each in by_class)

    def cases(self, times: Array) -> Cases:
        if self._are_formulas and len(self._stacks) == 1:
            # It has all the rows, in their order, so there is nothing to copy.
            shape = len(self.distributions), len(times)
            works, fails = self._stacks[0][1].pair(times)
            if all(each.shape == shape and each.flags.owndata for each in (works, fails)):
                return Cases(works, fails, self.rows)
            return Cases(np.full(shape, works), np.full(shape, fails), self.rows)
        reliability, unreliability = np.empty((2, len(self.distributions), len(times)))
        for rows, distribution in self._stacks:
            reliability[rows], unreliability[rows] = distribution.pair(times)
        return Cases(reliability, unreliability, self.rows)

    def densities(self, times: Array) -> Array:
        table = np.empty((len(self.distributions), len(times)))
        for rows, distribution in self._stacks:
            table[rows] = distribution.density(times)
        return table

    def in_pieces(self, function: Callable[[Array], Array], times: Array) -> Array:
        """`function` of the times, a stretch at a time so that its tables stay small."""
        step = self._columns_a_piece()
        pieces, doing = [], say("evaluating")
        for start in range(0, max(1, len(times)), step):
            checkpoint(doing, start / max(1, len(times)))
            pieces.append(function(times[start : start + step]))
        return np.concatenate(pieces, axis=-1)

    def _columns_a_piece(self) -> int:
        """Formulas are fastest on tables that fit the cache. A solver starts anew at each call."""
        rows = max(1, len(self.distributions))
        columns = _MOST_CELLS // rows
        if self._are_formulas and len(self._stacks) <= _FEW_STACKS:
            columns = min(columns, max(_CELLS_IN_CACHE // rows, _COLUMNS_WORTH_A_CALL))
        # An odd number of cache lines, so that the rows of a column do not evict each other.
        return ((max(_FEWEST_COLUMNS, columns) // 8 - 1) | 1) * 8

    def _stacked(self, rows: list[int]) -> Iterator[tuple[list[int], Distribution]]:
        distributions = [self.distributions[row] for row in rows]
        first = distributions[0]
        if len(rows) > 1 and dataclasses.is_dataclass(first):
            names = [field.name for field in dataclasses.fields(first)]
            columns = {name: [getattr(each, name) for each in distributions] for name in names}
            if all(isinstance(each, int | float) for column in columns.values() for each in column):
                arrays = {name: np.array(each, float)[:, None] for name, each in columns.items()}
                yield rows, unchecked_copy(first, arrays)
                return
        yield from (([row], each) for row, each in zip(rows, distributions, strict=True))
