"""What is kept of any number of runs, and the 95% intervals that follow from it."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from sysrel.numerics.arrays import Array, quietly

_TAIL = 0.025
# With fewer failures the length of an outage is unknown, so only their count bounds a mean.
_FEWEST_THAT_SHOW_A_SIZE = 10
SCORE = 1.959963984540054


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    @property
    def precision(self) -> float:
        """The half-width over the estimate."""
        return (self.high - self.low) / 2 / self.value if self.value else math.inf

    @property
    def width(self) -> float:
        return self.high - self.low

    def complement(self) -> "Estimate":
        return Estimate(1 - self.value, 1 - self.high, 1 - self.low)

    def times(self, factor: float) -> "Estimate":
        return Estimate(*(each * factor for each in self))

    def plus(self, amount: float) -> "Estimate":
        return Estimate(*(each + amount for each in self))

    def reciprocal(self) -> "Estimate":
        value, high, low = (1 / each if each else math.inf for each in self)
        return Estimate(value, low, high)


class Tally(NamedTuple):
    """For each of some quantities that are never negative, a few sums over the runs."""

    runs: int
    total: Array
    spread: Array
    """The sum of squared distances from the mean."""
    largest: Array
    is_cut_short: bool = False
    """Whether a run was given up, which leaves the others biased."""
    samples: Any = None
    """What else a job keeps. It has a method `merged`."""

    @quietly
    def merged(self, other: "Tally") -> "Tally":
        if other.is_cut_short:
            return self._replace(is_cut_short=True)
        gap = other.total / other.runs - self.total / self.runs
        runs = self.runs + other.runs
        return Tally(
            runs,
            self.total + other.total,
            self.spread + other.spread + gap * gap * (self.runs * other.runs / runs),
            np.maximum(self.largest, other.largest),
            samples=self.samples and self.samples.merged(other.samples),
        )

    def count(self, column: int) -> int:
        return round(float(self.total[column]))

    def mean(self, column: int, excess: float = 0.0) -> Estimate:
        """The gamma interval of Fay and Feuer, with Student's allowance for few runs.

        It tends to the normal interval, and leans to the right where few runs carry the total.
        It allows for one more run as large as any seen, or larger than the mean by `excess`.
        """
        runs, value = self.runs, float(self.total[column]) / self.runs
        squares_fit = not value or 1e-140 < value < self.largest[column] * 2 < 1e140
        if runs < 2 or not squares_fit:
            return Estimate(value, 0.0, math.inf)
        variance = float(self.spread[column]) / (runs - 1) / runs * _student(runs) ** 2
        one_more = max(0.0, float(self.largest[column]) - value, excess) / runs
        low = _gamma_quantile(value, variance, _TAIL)
        high = _gamma_quantile(value + one_more, variance + one_more * one_more, 1 - _TAIL)
        return Estimate(value, min(low, value), max(high, value))

    def mean_share(self, column: int, seen: int, excess: float = 0.0) -> Estimate:
        """The mean of a quantity from 0 to 1, which is above 0 in `seen` runs at most."""
        value, low, high = self.mean(column, min(excess, 1 - float(self.total[column]) / self.runs))
        if not self.spread[column]:
            unseen = proportion(0, self.runs).high
            low, high = value * (1 - unseen), value + (1 - value) * unseen
        if seen < _FEWEST_THAT_SHOW_A_SIZE:
            high = 1.0
        return Estimate(value, low, max(value, min(high, proportion(seen, self.runs).high)))

    def mean_count(self, column: int) -> Estimate:
        value, low, high = self.mean(column)
        one_more = -math.log(_TAIL) / self.runs
        return Estimate(value, max(0.0, min(low, value - one_more)), max(high, value + one_more))


def one_value(value: float, runs: int = 1) -> Tally:
    """A tally of one quantity with this total."""
    return Tally(runs, np.array([value], float), np.zeros(1), np.array([value], float))


def proportion(count: float, runs: float) -> Estimate:
    """Clopper and Pearson's interval, which holds at any count."""
    low = special.betaincinv(count, runs - count + 1, _TAIL) if count else 0.0
    high = special.betaincinv(count + 1, runs - count, 1 - _TAIL) if count < runs else 1.0
    return Estimate(count / runs, float(low), float(high))


def ratio(value: float, relative_variance: float, evidence: int) -> Estimate:
    """A ratio of two means, by the delta method on its logarithm, from `evidence` useful runs."""
    if evidence < 2:
        return Estimate(value, 0.0, math.inf)
    reach = math.exp(min(700, SCORE * _student(evidence) * math.sqrt(max(0, relative_variance))))
    return Estimate(value, value / reach, value * reach)


def quotient(above: Estimate, below: Estimate) -> Estimate:
    """Of two independent estimates whose intervals are above 0."""
    value = above.value / below.value
    down = math.hypot(
        math.log(above.low / above.value or 1e-300), math.log(below.high / below.value)
    )
    up = math.hypot(math.log(above.high / above.value), math.log(below.low / below.value))
    return Estimate(value, value * math.exp(-down), value * math.exp(up))


def _student(runs: int) -> float:
    return float(special.stdtrit(runs - 1, 1 - _TAIL)) / SCORE


def _gamma_quantile(mean: float, variance: float, level: float) -> float:
    if not (mean > 0 and variance > 0):
        return mean
    shape = mean / variance * mean
    if shape > 1e10:
        return mean + float(special.ndtri(level)) * math.sqrt(variance)
    return float(special.gammaincinv(shape, level)) / shape * mean
