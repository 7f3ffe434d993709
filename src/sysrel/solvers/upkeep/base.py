"""What a plant study asks of one block: its states in time, its costs, and its long run."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.distributions.solved import Repairable, Solved
from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.once import once

UP, DOWN, PLANNED, FREQUENCY = range(4)
"""The rows of a block's curves. Planned is the part of down that maintenance or a test causes."""

JUST_BEFORE = 1 - 1e-14
"""0.1 + 0.1 + 0.1 is the time of the third work, though it differs from 0.3 in the last digit."""

_MOST_PERIODS_TO_SETTLE = 512
_PROBES = (np.arange(1, 24) * (math.sqrt(5) - 1) / 2) % 1
IN_STEP = say(
    "calendars keep blocks in step, so each block has no steady state of its own; give a time, or "
    "take the long-run means from {@analyze}"
)


class Rates(NamedTuple):
    """Long-run means for a unit of time."""

    maintenance_cost: float = 0.0
    test_cost: float = 0.0
    planned_outages: float = 0.0
    """Only of those that follow no calendar."""


class Upkept(Solved, Repairable):
    """A block's curves. At the time of a work they have the values just before it."""

    period: float | None = None
    """After which the long run repeats itself, if it is not constant."""
    first_due: float = 0.0
    """By when each of its calendars has begun."""

    @abstractmethod
    def curves(self, times: Array) -> Array:
        """The rows `UP` to `FREQUENCY`, with a column for each of a flat array of times."""

    def spent(self, times: Array) -> Array:
        """The mean cost of maintenance up to each time, and that of tests."""
        return np.zeros((2, len(times)))

    @property
    def is_periodic(self) -> bool:
        return self.period is not None

    @once
    def settled(self) -> float:
        """A multiple of the period from which the curves repeat themselves."""
        assert self.period is not None
        return settling_time(self.curves, self.period, self.first_due)

    def long_run(self, phases: Array) -> Array:
        """The curves at these times after a multiple of the period, in the limit."""
        assert self.period is not None
        return self.curves(self.settled + phases % self.period)

    def rates(self) -> Rates:
        if self.period is None:
            return Rates()
        before, after = self.spent(self.settled + self.period * (_PROBES[0] + np.arange(2))).T
        return Rates(*((after - before) / self.period).tolist())

    def phase_marks(self) -> Array:
        """The phases at which the long run jumps or turns sharply."""
        assert self.period is not None
        marks = self.landmarks(self.settled + self.period) - self.settled
        return marks[(marks > 0) & (marks < self.period)]

    def outage_phases(self) -> Array:
        """The phases at which a work starts that takes time."""
        return np.zeros(0)

    def _rows(self, times: Array) -> Array:
        flat = np.ravel(times)
        rows = np.empty((4, len(flat)))
        if (is_limit := flat >= END_OF_TIME).any():
            if self.period is not None:
                raise NoExactMethodError(IN_STEP, say("or use {@simulate}"))
            rows[:, is_limit] = self.long_run(np.zeros(1))
        if not is_limit.all():
            rows[:, ~is_limit] = self.curves(flat[~is_limit])
        return rows.reshape(4, *np.shape(times))

    def pair(self, times: Array) -> Pair:
        rows = self._rows(times)
        return rows[UP], rows[DOWN]

    def density(self, times: Array) -> Array:
        return np.asarray(self._rows(times)[FREQUENCY])


def rows_of(failed: Array, planned: Array, frequency: Array) -> Array:
    """With rounding errors kept inside the range of each."""
    failed, planned = np.clip(failed, 0, 1), np.clip(planned, 0, 1)
    down = np.minimum(failed + planned, 1)
    return np.array([1 - down, down, planned, np.maximum(frequency, 0)])


class Plain(Upkept):
    """Any other distribution, seen in the same way. It is never down by plan."""

    def __init__(
        self,
        distribution: Distribution,
        schedules: Iterable[tuple[float, float]] = (),
        *,
        counts_failures: bool = True,
    ) -> None:
        self._distribution, self._counts = distribution, counts_failures
        if given := list(schedules):
            self.period = common_period(interval for _, interval in given)
            self.first_due = max(first for first, _ in given)

    @quietly
    def curves(self, times: Array) -> Array:
        rows, own = np.zeros((4, len(times))), self._distribution
        rows[UP], rows[DOWN] = own.pair(times)
        if self._counts and own.depends_on_time:
            rows[FREQUENCY] = own.density(times)
        return rows

    def long_run(self, phases: Array) -> Array:
        if self.period is not None:
            return super().long_run(phases)
        return self.curves(np.array([END_OF_TIME])).repeat(len(phases), axis=1)

    def landmarks(self, end: float) -> Array:
        own = self._distribution
        return own.landmarks(end) if isinstance(own, Repairable) else np.array(own.breakpoints())

    def first_failure(self) -> Distribution:
        own = self._distribution
        return own.first_failure() if isinstance(own, Repairable) else own


def settling_time(curve: Callable[[Array], Array], period: float, first_due: float) -> float:
    """A multiple of the period from which `curve` is periodic, to 11 digits."""
    if math.isinf(period):
        raise NoExactMethodError(say("the calendars of a block have no common period"))
    before = math.ceil(first_due / period)
    count = 2
    while count <= _MOST_PERIODS_TO_SETTLE:
        early, late = (curve((before + each + _PROBES) * period) for each in (count, 2 * count))
        if np.allclose(early, late, rtol=1e-11, atol=0) and np.isfinite(late).all():
            return (before + count) * period
        count *= 2
    raise NoExactMethodError(
        say(
            "a block has not settled into its calendar after {most} periods, and may never do so",
            most=_MOST_PERIODS_TO_SETTLE,
        )
    )


def ratio_of(time: float, unit: float, most: int) -> Fraction | None:
    """Their ratio, if it is a fraction whose denominator is at most `most`."""
    ratio = Fraction(time / unit).limit_denominator(most)
    return ratio if abs(ratio * unit - time) <= 1e-13 * time else None


def common_period(periods: Iterable[float], most: int = 10_000) -> float:
    """Infinite if it is more than `most` times the shortest."""
    shortest, *others = sorted(set(periods))
    count = 1
    for period in others:
        if math.isinf(period) or (ratio := ratio_of(period, shortest, most)) is None:
            return math.inf
        count = math.lcm(count, ratio.numerator)
    return count * shortest if count <= most else math.inf


def common_step(unit: float, times: Iterable[float], most: int) -> float:
    """`unit` over a count of at most `most`, such that as many of the times as can be are
    multiples of it."""
    count = 1
    for time in times:
        ratio = ratio_of(time, unit, most) if time else None
        if ratio is not None and (more := math.lcm(count, ratio.denominator)) <= most:
            count = more
    return unit / count
