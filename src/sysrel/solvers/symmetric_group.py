"""The curve of a part whose blocks are alike, and all in one common-cause group.

All sets of j failed members are equally likely, so only their number is followed. A CCF event that
has struck with probability q acts as a Poisson count with mean -ln(1 - q). The number of failed
members is then the state of a small chain after one unit of time, whatever the events' laws.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from sysrel.budget import checkpoint
from sysrel.distributions.base import Distribution
from sysrel.distributions.solved import Repairable, Solved, Unsolvable
from sysrel.messages import say
from sysrel.numerics.arrays import Array, Pair, quietly

_CERTAIN = 800.0
_CELLS_AT_ONCE = 1 << 18


class SymmetricGroup(Solved):
    """`events` has the curve of one CCF event of each size, and at 1 that of a member's own part.

    The part uses some of the group's `members`. `fatal[j]` is the share of the sets of j of those
    whose failure fails it.
    """

    def __init__(
        self, members: int, events: Mapping[int, Distribution], fatal: Sequence[Fraction]
    ) -> None:
        self.members, self.events, self.fatal = members, events, fatal
        used = len(fatal) - 1
        last = fatal.index(Fraction(1)) if fatal[-1] == 1 else used
        self._ends = np.array([[1 - share, share] for share in fatal[: last + 1]], float)
        self._ways = np.zeros((len(events), last + 1, last + 1))
        """For each size, how many events take one number of failed members to another."""
        self._crossings = np.zeros((len(events), last + 1))
        for row, size in enumerate(events):
            for failed in range(last):
                left = used - failed
                for hit in range(1, min(size, left) + 1):
                    ways = math.comb(left, hit) * math.comb(members - left, size - hit)
                    self._ways[row, failed, min(failed + hit, last)] += ways
                    self._crossings[row, failed] += ways * (fatal[failed + hit] - fatal[failed])

    @property
    def is_exact(self) -> bool:
        return all(each.is_exact for each in self.events.values())

    def breakpoints(self) -> tuple[float, ...]:
        return tuple({time for each in self.events.values() for time in each.breakpoints()})

    @quietly
    def _counts(self, times: Array) -> Array:
        """A row a time: the probability of each number of failed members."""
        means = np.column_stack([each.cumulative_hazard(times) for each in self.events.values()])
        step = max(_CELLS_AT_ONCE // self._ways[0].size, 1)
        pieces = (means[at : at + step] for at in range(0, max(len(times), 1), step))
        rates = (np.tensordot(np.minimum(each, _CERTAIN), self._ways, 1) for each in pieces)
        return np.concatenate(list(map(_after_one, rates)))

    def pair(self, times: Array) -> Pair:
        up, down = (self._counts(times) @ self._ends).T
        return np.where(down < 0.5, 1 - down, up), np.where(down < 0.5, down, 1 - up)

    @quietly
    def density(self, times: Array) -> Array:
        weights = self._crossings @ self._counts(times).T
        total = np.zeros_like(times)
        for weight, each in zip(weights, self.events.values(), strict=True):
            total += np.where(each.pair(times)[0] > 0, weight * each.hazard(times), 0.0)
        return total


def _after_one(rates: Array) -> Array:
    """Where chains that only go up are after a time of 1, by squaring. No term is negative."""
    size, outflow = rates.shape[1], rates.sum(axis=2)
    diagonal = np.arange(size)
    halvings = np.maximum(np.frexp(outflow[:, 0])[1] + 1, 0)
    spans = np.ldexp(1.0, -halvings)[:, None]
    jump = rates * spans[..., None]
    jump[:, diagonal, diagonal] = np.maximum(outflow[:, :1] - outflow, 0) * spans
    total = term = np.broadcast_to(np.eye(size), rates.shape)
    for count in range(1, size + 15):
        checkpoint(say("evaluating"))
        term = term @ jump / count
        total = total + term
    total = total * np.exp(-outflow[:, :1] * spans)[..., None]
    for done in range(int(halvings.max(initial=0))):
        checkpoint(say("evaluating"))
        rows = np.flatnonzero(halvings > done)
        square = total[rows] @ total[rows]
        # Squaring would double the rounding of the diagonal each time.
        square[:, diagonal, diagonal] = np.exp(-outflow[rows] * spans[rows] * 2.0 ** (done + 1))
        total[rows] = square
    return np.asarray(total[:, 0])


class RepairedGroup(SymmetricGroup, Repairable):
    """The same, if the members and the CCF events are repaired or tested."""

    @property
    def _repaired(self) -> dict[int, Repairable]:
        return {size: each for size, each in self.events.items() if isinstance(each, Repairable)}

    @property
    def is_periodic(self) -> bool:
        return any(each.is_periodic for each in self._repaired.values())

    def landmarks(self, end: float) -> Array:
        return np.unique(np.concatenate([each.landmarks(end) for each in self._repaired.values()]))

    def first_failure(self) -> Distribution:
        from sysrel.solvers.component.calendar import Calendar
        from sysrel.solvers.component.periodic_life import PeriodicLife
        from sysrel.solvers.component.renewed_life import RenewedLife
        from sysrel.solvers.component.tested import Tested

        tested = {size: each for size, each in self.events.items() if isinstance(each, Tested)}
        if tested and all(each.is_renewed_by_tests for each in tested.values()):
            lives = {size: each.life for size, each in tested.items()}
            between = SymmetricGroup(self.members, lives, self.fatal)
            return RenewedLife(between, Calendar(tested[1].schedules))
        lives = {size: each.first_failure() for size, each in self._repaired.items()}
        if self.fatal[1] == 1 and not any(isinstance(x, PeriodicLife) for x in lives.values()):
            return SymmetricGroup(self.members, lives, self.fatal)
        return Unsolvable(
            say(
                "a repaired common-cause group of {count} has too many shocks for a state graph",
                count=self.members,
            )
        )
