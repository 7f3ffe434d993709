"""A block whose tests renew it only if it has failed, and then at once."""

import math

import numpy as np

from sysrel.budget import checkpoint
from sysrel.distributions.base import Distribution
from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.model.block_keys.proof_test import ProofTest
from sysrel.numerics.arrays import Array, quietly
from sysrel.once import once
from sysrel.solvers.upkeep.base import JUST_BEFORE, Rates, Upkept
from sysrel.solvers.upkeep.laws import aged, fixed_time, gained_hazard, marks_of
from sysrel.solvers.upkeep.scheduled import first_life
from sysrel.solvers.upkeep.timeline import Timeline

_MOST_AGES = 100_000
_MOST_TESTS = 4000
_MOST_CELLS = 1 << 20


class Inspected(Upkept):
    """After a test, its age is a whole number of runs, or it has not yet failed at all."""

    period: float

    def __init__(self, life: Distribution, test: ProofTest, age: float) -> None:
        self._life, self._test, self._age = life, test, age
        self.first_due, self.period = test.schedules[0]
        self._duration = fixed_time(test.duration) or 0.0
        self._run = self.period - self._duration

    @property
    def is_exact(self) -> bool:
        return self._life.is_exact

    def first_failure(self) -> Distribution:
        return first_life(self._life, Timeline([self._test], age=self._age))

    @quietly
    def _from_ages(self, ages: Array, chances: Array, runs: Array) -> Array:
        """The chance of a failure within each run, and its density, from these ages."""
        found = np.zeros((2, len(runs)))
        ages, chances = ages[chances > 0, None], chances[chances > 0]
        step = max(1, _MOST_CELLS // max(1, len(runs)))
        for start in range(0, len(ages), step):
            checkpoint(say("following proof tests"))
            own, lengths = np.broadcast_arrays(ages[start : start + step], runs)
            gained = gained_hazard(self._life, own.ravel(), lengths.ravel())
            left = np.exp(-gained)
            density = np.where(left > 0, left * self._life.hazard((own + lengths).ravel()), 0.0)
            both = np.array([-np.expm1(-gained), density]).reshape(2, *own.shape)
            found += chances[start : start + step] @ both
        return found

    def _rows_after(self, ages: Array, chances: Array, found: float, since: Array) -> Array:
        """The curves at these times after the start of a test, which found a failure or not."""
        in_test = since * JUST_BEFORE <= self._duration
        failed, frequency = self._from_ages(ages, chances, np.maximum(since - self._duration, 0))
        down = np.where(in_test, 1.0, failed)
        return np.array([1 - down, down, in_test * (1 - found), np.where(in_test, 0.0, frequency)])

    def curves(self, times: Array) -> Array:
        counts = np.maximum(np.ceil((times * JUST_BEFORE - self.first_due) / self.period), 0)
        if (most := int(counts.max(initial=0))) > _MOST_TESTS:
            raise NoExactMethodError(
                say("a block is tested more than {most:,} times", most=_MOST_TESTS)
            )
        runs = self._run * np.arange(most + 1, dtype=np.float64)
        first = aged(self._life, self._age)
        (left, gone), (first_left, first_gone) = (
            self._life.pair(runs),
            first.pair(self.first_due + runs),
        )
        ends = np.where(gone[1:] < 0.5, np.diff(gone), -np.diff(left))
        found = np.diff(first_gone, prepend=0.0)
        for test in range(1, most):
            found[test] += found[:test] @ ends[:test][::-1]
        rows = np.zeros((4, len(times)))
        for count in map(int, set(counts.tolist())):
            some = counts == count
            if not count:
                rows[:2, some], rows[3, some] = first.pair(times[some]), first.density(times[some])
                continue
            ages = np.append(runs[:count], self._age + self.first_due + runs[count - 1])
            chances = np.append(found[:count][::-1] * left[:count], first_left[count - 1])
            since = times[some] - self.first_due - (count - 1) * self.period
            rows[:, some] = self._rows_after(ages, chances, found[count - 1], since)
        return rows

    @once
    def _stationary(self) -> tuple[Array, Array]:
        reach = marks_of(self._life)[-1:]
        count = math.ceil(reach[0] / self._run) + 1 if len(reach) else math.inf
        if count > _MOST_AGES or self._life.pair(reach)[0][0] > 1e-13:
            raise NoExactMethodError(say("a life lasts through very many tests that renew nothing"))
        ages = self._run * np.arange(count)
        left = self._life.pair(ages)[0]
        return ages, left / left.sum()

    def long_run(self, phases: Array) -> Array:
        ages, chances = self._stationary
        return self._rows_after(ages, chances, chances[0], (phases - self.first_due) % self.period)

    def spent(self, times: Array) -> Array:
        counts = np.maximum(np.ceil((times * JUST_BEFORE - self.first_due) / self.period), 0)
        return np.array([0 * times, self._test.cost * counts])

    def rates(self) -> Rates:
        return Rates(test_cost=self._test.cost / self.period)

    def landmarks(self, end: float) -> Array:
        dues = np.arange(self.first_due, min(end, self.period * _MOST_TESTS), self.period)
        return np.append(dues, dues + self._duration)

    def phase_marks(self) -> Array:
        return np.asarray((self.first_due + np.array([0.0, self._duration])) % self.period)

    def outage_phases(self) -> Array:
        return np.array([self.first_due % self.period][: bool(self._duration)])
