"""The first failure of a block, or of a group, that each proof test leaves as new."""

import math

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.solvers.component.calendar import Calendar, tests_passed
from sysrel.solvers.component.periodic_life import PeriodicLife


class RenewedLife(PeriodicLife):
    """`life` starts again at each test. The `untested` one, in series with it, never does."""

    def __init__(
        self, life: Distribution, calendar: Calendar, untested: Distribution | None = None
    ) -> None:
        self._life, self.calendar, self._untested = life, calendar, untested

    @property
    def is_exact(self) -> bool:
        return self._life.is_exact

    @property
    def delays(self) -> Array:
        return np.array(self._life.breakpoints())

    def breakpoints(self) -> tuple[float, ...]:
        return () if self._untested is None else self._untested.breakpoints()

    def _since_tests(self, times: Array) -> Pair:
        """The cumulative hazard up to the last test, and the time since that test."""
        calendar = self.calendar
        counts, times = calendar.folded(times)
        end = calendar.lead + calendar.period
        tests = np.append(0.0, calendar.tests(0, end if counts.any() else times.max(initial=0))[0])
        passed = tests_passed(tests[1:], times)
        before = np.append(0.0, np.cumsum(self._over(np.diff(tests))))[passed]
        if counts.any():
            repeated = np.append(calendar.tests(calendar.lead, end)[0], end)
            before += np.where(counts > 0, counts * self._over(np.diff(repeated)).sum(), 0.0)
        return before, times - tests[passed]

    def _over(self, gaps: Array) -> Array:
        # Two tests at one instant are one test, even if the life can end at once.
        return np.where(gaps > 0, self._life.cumulative_hazard(gaps), 0.0) if len(gaps) else gaps

    @quietly
    def cumulative_hazard(self, times: Array) -> Array:
        before, ages = self._since_tests(times.ravel())
        total = (before + self._life.cumulative_hazard(ages)).reshape(times.shape)
        return total if self._untested is None else total + self._untested.cumulative_hazard(times)

    @quietly
    def hazard(self, times: Array) -> Array:
        rate = self._life.hazard(self._since_tests(times.ravel())[1]).reshape(times.shape)
        return rate if self._untested is None else rate + self._untested.hazard(times)

    def pair(self, times: Array) -> Pair:
        return Distribution.pair(self, times)

    def density(self, times: Array) -> Array:
        return Distribution.density(self, times)

    @quietly
    def later(self, times: Array, shifts: Array) -> Array:
        calendar = self.calendar
        assert calendar.period < math.inf
        before, ages = self._since_tests(times)
        end = calendar.lead + calendar.period
        a_period = self._over(np.diff(np.append(calendar.tests(calendar.lead, end)[0], end))).sum()
        added = np.where(shifts > 0, shifts / calendar.period * a_period, 0.0)
        total = np.add.outer(added, before + self._life.cumulative_hazard(ages))
        if self._untested is not None:
            moments = np.add.outer(shifts, times)
            total += self._untested.cumulative_hazard(moments.ravel()).reshape(moments.shape)
        return np.asarray(np.exp(-total))
