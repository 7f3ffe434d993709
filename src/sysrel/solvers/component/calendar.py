"""When proof tests fall, and after what time they repeat."""

import math
from fractions import Fraction

import numpy as np

from sysrel.errors import NoExactMethodError, UnsupportedError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly
from sysrel.once import once
from sysrel.solvers.markov.chain import Indices

Schedules = tuple[tuple[float, float], ...]
"""The first time and the interval of each series of tests."""

MOST_TESTS = 100_000
_MOST_IN_A_PERIOD = 10_000
# 0.1 + 0.1 + 0.1 is the time of the third test, though it differs from 0.3 in the last digit.
_SAME_INSTANT = 1e-14


def last_test(schedules: Schedules, times: Array) -> Array:
    """The time of the latest test before each time, or 0. A test at that time is not counted."""
    latest = np.zeros_like(times)
    for first, interval in schedules:
        count = np.ceil((times * (1 - _SAME_INSTANT) - first) / interval)
        latest = np.maximum(latest, np.where(count > 0, (count - 1) * interval + first, 0.0))
    return latest


def tests_before(schedules: Schedules, end: float) -> Array:
    if sum(end / interval for _, interval in schedules) > MOST_TESTS:
        raise UnsupportedError(
            say("a block is tested more than {most:,} times; give a shorter time", most=MOST_TESTS)
        )
    return np.concatenate([np.arange(first, end, interval) for first, interval in schedules])


class Calendar:
    """Every series of tests has begun by the `lead` time, and from then on the tests repeat."""

    def __init__(self, schedules: Schedules) -> None:
        self.schedules = tuple(dict.fromkeys(schedules))
        self.lead = max(first for first, _ in schedules)

    def count(self, end: float) -> float:
        """About how many tests come before `end`."""
        return sum(max(end - first, 0) / interval for first, interval in self.schedules)

    @once
    def period(self) -> float:
        """Infinite if the tests do not repeat soon enough."""
        intervals = [interval for _, interval in self.schedules]
        shortest = min(intervals)
        ratios = [Fraction(x / shortest).limit_denominator(_MOST_IN_A_PERIOD) for x in intervals]
        for ratio, each in zip(ratios, intervals, strict=True):
            if not math.isclose(ratio * shortest, each, rel_tol=1e-13):
                return math.inf
        multiple = math.lcm(*(ratio.numerator for ratio in ratios))
        if multiple > _MOST_IN_A_PERIOD:
            return math.inf
        period = shortest * multiple
        return period if self.count(self.lead + period) <= _MOST_IN_A_PERIOD else math.inf

    def require_period(self) -> None:
        if self.period == math.inf:
            raise NoExactMethodError(
                say(
                    "the proof tests do not fall into a pattern within {most:,} tests",
                    most=_MOST_IN_A_PERIOD,
                )
            )

    def tests(self, start: float, end: float) -> tuple[Array, Indices]:
        """The times of the tests from `start` to just before `end`, and the series of each."""
        if self.count(end) > MOST_TESTS:
            self.require_period()
        each = [tests_before((one,), end * (1 - _SAME_INSTANT)) for one in self.schedules]
        times, series = np.concatenate(each), np.repeat(range(len(each)), list(map(len, each)))
        order = np.argsort(times, kind="stable")
        order = order[times[order] >= start * (1 - _SAME_INSTANT)]
        return np.maximum(times[order], start), series[order]

    @quietly
    def folded(self, times: Array) -> tuple[Array, Array]:
        """How many whole periods each time has after the lead, and the time without them."""
        rest = np.fmod(np.maximum(times - self.lead, 0), self.period)
        counts = np.round(np.maximum(times - self.lead - rest, 0) / self.period)
        # At the exact time of a test, the values are those just before it.
        is_due = (rest <= _SAME_INSTANT * times) & (counts > 0)
        counts, rest = counts - is_due, np.where(is_due, self.period, rest)
        return counts, np.where(counts > 0, self.lead + rest, times)


def tests_passed(tests: Array, times: Array) -> Indices:
    """How many of the sorted tests come before each time. A test at that time is not counted."""
    return np.searchsorted(tests, times * (1 - _SAME_INSTANT))
