"""The works on a block that never fails, or fails without a change to their times."""

import math
from collections.abc import Iterator, Sequence
from threading import Lock
from typing import NamedTuple

import numpy as np

from sysrel.budget import checkpoint
from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.model.block_keys.proof_test import ProofTest
from sysrel.model.maintenance import Maintenance
from sysrel.numerics.arrays import Array
from sysrel.solvers.markov.chain import Indices
from sysrel.solvers.upkeep.base import JUST_BEFORE, common_period
from sysrel.solvers.upkeep.laws import fixed_time

Work = Maintenance | ProofTest
MOST_WORKS = 200_000
NEVER_FOUND = 2.0


class Band(NamedTuple):
    """A `share` of the hazard, whose failures a test finds if its coverage is at least `level`."""

    share: float
    level: float = NEVER_FOUND
    is_mended_at_once: bool = False


class Runs(NamedTuple):
    """A row for each run between works. The first starts at 0, and has no work before it."""

    dues: Array
    """When the work before the run starts."""
    starts: Array
    is_test: Array
    costs: Array
    """Of that work, as maintenance and as a test."""
    ages: Array
    """Of each band, at the start."""
    clears: Array
    """Whether that work ends a failure of each band."""

    def before(self, times: Array) -> Indices:
        """The row of the last work that starts before each time."""
        return np.asarray(np.searchsorted(self.dues[1:], times * JUST_BEFORE))


class Timeline:
    """All of the works must take a fixed time."""

    def __init__(
        self, works: Sequence[Work], bands: Sequence[Band] = (Band(1.0),), age: float = 0.0
    ) -> None:
        self.works = sorted(works, key=_thoroughness)
        self.bands, self.age = bands, float(age)
        self._rows: list[tuple[float, ...]] = []
        self._more, self._lock = self._walk(), Lock()
        self._runs: Runs | None = None
        self._is_whole = False

    @property
    def period(self) -> float:
        """Infinite if none is known."""
        by_age = [each for each in self.works if not each.schedules]
        if by_age and len(self.works) == 1:
            return _due_age(by_age[0]) + (fixed_time(by_age[0].duration) or 0.0)
        if by_age or not self.works:
            return math.inf
        return common_period(each.schedules[0][1] for each in self.works)

    @property
    def first_due(self) -> float:
        return max((first for each in self.works for first, _ in each.schedules), default=0.0)

    def upto(self, end: float) -> Runs:
        """With every work that starts before `end`, and perhaps more."""
        with self._lock:
            rows = self._rows
            if self._runs is not None and (self._is_whole or rows[-1][0] >= end):
                return self._runs
            gaps = (each.interval or _due_age(each) for each in self.works)
            if sum(end / gap for gap in gaps) > MOST_WORKS:
                raise NoExactMethodError(
                    say("a block has more than {most:,} works in that time", most=MOST_WORKS)
                )
            least = 2 * len(rows)
            for row in self._more:
                rows.append(row)
                if row[0] >= end and len(rows) >= least:
                    break
            else:
                self._is_whole = True
            checkpoint(say("following maintenance and tests"))
            table, count = np.array(rows), len(self.bands)
            dues, starts, is_test = table[:, :3].T
            ages, clears = table[:, 5 : 5 + count], table[:, 5 + count :]
            self._runs = Runs(dues, starts, is_test, table[:, 3:5], ages, clears)
            return self._runs

    def spent(self, times: Array) -> Array:
        runs = self.upto(times.max(initial=0))
        return np.asarray(np.cumsum(runs.costs, axis=0)[runs.before(times)].T)

    def _walk(self) -> Iterator[tuple[float, ...]]:
        works, bands = self.works, self.bands
        ages, now = [self.age] * len(bands), 0.0
        marks = [list(ages) for _ in works]
        clocks, counts = [self.age] * len(works), [0] * len(works)
        yield 0.0, 0.0, 0.0, 0.0, 0.0, *ages, *[1.0] * len(bands)

        def due(place: int) -> float:
            if not (work := works[place]).schedules:
                return now + max(0.0, _due_age(work) - clocks[place])
            first, interval = work.schedules[0]
            while (time := first + counts[place] * interval) < now * JUST_BEFORE:
                counts[place] += 1
            return time

        while works:
            time = min(times := list(map(due, range(len(works)))))
            places = [place for place, each in enumerate(times) if each * JUST_BEFORE <= time]
            work, run = works[places[0]], max(0.0, time - now)
            ages, clocks = [age + run for age in ages], [clock + run for clock in clocks]
            for place in places:
                counts[place], clocks[place] = counts[place] + 1, 0.0
            if isinstance(work, ProofTest):
                clears = [work.coverage >= band.level for band in bands]
                ages = [
                    0.0 if done and work.renews else v for v, done in zip(ages, clears, strict=True)
                ]
                costs = 0.0, work.cost
            else:
                bases = marks[places[0]] if work.age_model == "kijima1" else [0.0] * len(bands)
                ages = [m + work.age_kept * (v - m) for v, m in zip(ages, bases, strict=True)]
                marks[places[0]], clears, costs = ages, [True] * len(bands), (work.cost, 0.0)
                if not work.age_kept:
                    ages, clocks = [0.0] * len(bands), [0.0] * len(works)
            marks = [list(map(min, each, ages)) for each in marks]
            now = time + (fixed_time(work.duration) or 0.0)
            yield time, now, isinstance(work, ProofTest), *costs, *ages, *clears


def _due_age(work: Work) -> float:
    assert isinstance(work, Maintenance)
    assert work.age is not None
    return work.age


def _thoroughness(work: Work) -> tuple[int, float]:
    """Of works that fall due at once, only the first in this order is done."""
    return (1, -work.coverage) if isinstance(work, ProofTest) else (0, work.age_kept)


def take_fixed_times(works: Sequence[Work]) -> bool:
    return all(fixed_time(each.duration) is not None for each in works)
