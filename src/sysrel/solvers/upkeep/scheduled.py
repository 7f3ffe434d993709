"""Closed forms for a block whose works come at times that are known in advance."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.distributions.solved import Solved, Unsolvable
from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.once import once
from sysrel.solvers.markov.chain import Flags, Indices
from sysrel.solvers.upkeep.base import JUST_BEFORE, Upkept, settling_time
from sysrel.solvers.upkeep.laws import aged, gained_hazard, marks_of
from sysrel.solvers.upkeep.timeline import MOST_WORKS, Runs, Timeline, take_fixed_times

_CERTAIN = 800.0
"""A cumulative hazard at which nothing survives, even as a denormal number."""
_PERIODS_FOLLOWED = 64


class _Moment(NamedTuple):
    """Some times, each with its row of the runs."""

    runs: Runs
    rows: Indices
    in_work: Flags
    gained: Array
    """Each band's cumulative hazard since that run started."""
    hazard: Array
    whole: Array
    """Each band's cumulative hazard over the whole of each run."""


@quietly
def _moment(life: Distribution, timeline: Timeline, times: Array) -> _Moment:
    runs = timeline.upto(times.max(initial=0))
    rows = runs.before(times)
    shares = np.array([band.share for band in timeline.bands])

    def gained(ages: Array, lengths: Array) -> Array:
        lengths = np.broadcast_to(np.maximum(lengths, 0)[:, None], ages.shape)
        found = gained_hazard(life, ages.ravel(), lengths.ravel()).reshape(ages.shape)
        return np.asarray(np.minimum(found * shares, _CERTAIN))

    ages, run = runs.ages[rows], np.maximum(times - runs.starts[rows], 0)
    in_work = (times * JUST_BEFORE <= runs.starts[rows]) & (rows > 0)
    hazard = life.hazard((ages + run[:, None]).ravel()).reshape(ages.shape) @ shares
    count = int(rows.max(initial=0))
    whole = gained(runs.ages[:count], runs.dues[1 : count + 1] - runs.starts[:count])
    return _Moment(runs, rows, in_work, gained(ages, run), np.where(in_work, 0.0, hazard), whole)


def _marks(life: Distribution, timeline: Timeline, end: float, *, few: bool) -> Array:
    """The edges of the runs, and the times within them at which the life turns sharply."""
    runs = timeline.upto(end)
    count = int(runs.before(np.array([end]))[0]) + 1
    starts, stops = runs.starts[:count], np.append(runs.dues[1:count], end)
    own = np.array(life.breakpoints()) if few else marks_of(life)
    inside = (starts[:, None] - runs.ages[:count])[..., None] + own
    is_kept = (inside > starts[:, None, None]) & (inside < stops[:, None, None])
    return np.concatenate([runs.dues[:count], starts, inside[is_kept]])


def _folded(times: Array, period: float, settled: Callable[[], float]) -> tuple[Array, Array]:
    """Late times as earlier ones of the same phase, and the number of periods between them."""
    if times.max(initial=0) <= _PERIODS_FOLLOWED * period:
        return times, np.zeros_like(times)
    try:
        start = settled()
    except NoExactMethodError:
        return times, np.zeros_like(times)
    counts = np.maximum(np.ceil((times * JUST_BEFORE - start) / period) - 1, 0)
    return np.minimum(times - counts * period, start + period).clip(
        np.minimum(times, start)
    ), counts


class ScheduledLife(Solved):
    """The time to the first failure."""

    def __init__(self, life: Distribution, timeline: Timeline) -> None:
        self._life, self.timeline = life, timeline
        self.period = timeline.period

    @property
    def is_exact(self) -> bool:
        return self._life.is_exact

    @once
    def settled(self) -> float:
        """From this time on, each period multiplies R by the same factor."""
        hazard = lambda times: _moment(self._life, self.timeline, times).hazard  # noqa: E731
        return settling_time(hazard, self.period, self.timeline.first_due)

    @once
    def hazard_of_period(self) -> float:
        before, after = self._followed(self.settled + self.period * np.array([0.5, 1.5]))[0]
        return float(after - before)

    def _followed(self, times: Array) -> Pair:
        moment = _moment(self._life, self.timeline, times)
        before = np.append(0.0, np.cumsum(moment.whole.sum(axis=1)))
        return before[moment.rows] + moment.gained.sum(axis=1), moment.hazard

    @once
    def _over(self) -> float:
        """A time by which it has surely failed, if one is within reach."""
        works = self.timeline.works
        gap = min(each.interval or getattr(each, "age", 0.0) for each in works) if works else 0.0
        count = _PERIODS_FOLLOWED
        while gap and count * len(works) < MOST_WORKS:
            if self._followed(np.array([gap * count]))[0][0] >= _CERTAIN:
                return gap * count
            count *= 4
        return math.inf

    def _both(self, times: Array) -> Pair:
        flat, counts = _folded(np.ravel(times), self.period, lambda: self.settled)
        try:
            total, hazard = self._followed(flat)
        except NoExactMethodError:
            total, hazard = self._followed(np.minimum(flat, self._over))
        if counts.any():
            total = total + counts * self.hazard_of_period
        return total.reshape(np.shape(times)), hazard.reshape(np.shape(times))

    def cumulative_hazard(self, times: Array) -> Array:
        return self._both(times)[0]

    def hazard(self, times: Array) -> Array:
        return self._both(times)[1]

    def pair(self, times: Array) -> Pair:
        total = self._both(times)[0]
        return np.exp(-total), 0.0 - np.expm1(-total)

    @quietly
    def density(self, times: Array) -> Array:
        total, hazard = self._both(times)
        return np.where(total < _CERTAIN, hazard * np.exp(-total), 0.0)

    def landmarks(self, end: float, *, few: bool = True) -> Array:
        return _marks(self._life, self.timeline, end, few=few)

    def before_failure(self, times: Array) -> Array:
        """The chance of being under work with no failure so far, and the mean cost of such work."""
        moment = _moment(self._life, self.timeline, times)
        left = np.exp(-np.append(0.0, np.cumsum(moment.whole.sum(axis=1))))
        spent = np.cumsum(left * moment.runs.costs[: len(left), 0])
        return np.array([moment.in_work * left[moment.rows], spent[moment.rows]])


class Scheduled(Upkept):
    """A block whose failures wait for the next work, or are mended at once with no renewal."""

    def __init__(self, life: Distribution, timeline: Timeline) -> None:
        self._life, self._timeline = life, timeline
        self.period, self.first_due = timeline.period, timeline.first_due

    @property
    def is_exact(self) -> bool:
        return self._life.is_exact

    @once
    def settled(self) -> float:
        assert self.period is not None
        return settling_time(self._followed, self.period, self.first_due)

    def curves(self, times: Array) -> Array:
        assert self.period is not None
        return self._followed(_folded(times, self.period, lambda: self.settled)[0])

    @quietly
    def _followed(self, times: Array) -> Array:
        runs, rows, in_work, gained, hazard, whole = _moment(self._life, self._timeline, times)
        holds = np.array([not band.is_mended_at_once for band in self._timeline.bands], float)
        sums = np.cumsum(np.concatenate([np.zeros((1, len(holds))), whole]), axis=0)
        cleared = np.maximum.accumulate(sums * runs.clears[: len(sums)], axis=0)
        hidden = (sums[rows] - cleared[rows] + gained) @ holds
        # Under test, a block has the failures that it had just before.
        under_test = (sums[rows] - cleared[np.maximum(rows - 1, 0)]) @ holds
        hidden = np.where(in_work, under_test * runs.is_test[rows], hidden)
        sound = np.exp(-hidden)
        up, down = np.where(in_work, 0.0, sound), np.where(in_work, 1.0, 0.0 - np.expm1(-hidden))
        return np.array([up, down, in_work * sound, np.where(up > 0, up * hazard, 0.0)])

    def spent(self, times: Array) -> Array:
        return self._timeline.spent(times)

    def landmarks(self, end: float) -> Array:
        return _marks(self._life, self._timeline, end, few=True)

    def outage_phases(self) -> Array:
        assert self.period is not None
        runs = self._timeline.upto(self.settled + 2 * self.period)
        phases = runs.dues[runs.starts > runs.dues] - self.settled
        return np.asarray(phases[(phases > 0) & (phases < self.period * (1 + 1e-12))])

    def first_failure(self) -> Distribution:
        return first_life(self._life, self._timeline)


def first_life(life: Distribution, timeline: Timeline) -> Distribution:
    if not take_fixed_times(timeline.works):
        return Unsolvable(say("the first failure is not solved where work takes a random time"))
    if life.constant_rate is not None and not any(each.duration for each in timeline.works):
        return life
    return ScheduledLife(life, timeline) if timeline.works else aged(life, timeline.age)
