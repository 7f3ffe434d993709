"""Laws made from another: on a duty cycle, or with a share of its probability."""

from dataclasses import dataclass

import numpy as np

from sysrel.distributions.base import Law
from sysrel.distributions.elementary import Exponential, Fixed
from sysrel.distributions.solved import CurveLaw
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.parameters.formula import complement


@dataclass(frozen=True)
class DutyCycled(Law):
    """`law` ages for `share` of the time, and the constant `other_rate` acts beside it."""

    law: Law
    share: float
    other_rate: float

    @property
    def is_exact(self) -> bool:
        return self.law.is_exact

    @property
    def constant_rate(self) -> float | None:
        rate = self.law.constant_rate if self.share else 0.0
        return None if rate is None else rate * self.share + self.other_rate

    @quietly
    def cumulative_hazard(self, times: Array) -> Array:
        return self.law.cumulative_hazard(times * self.share) + times * self.other_rate

    @quietly
    def hazard(self, times: Array) -> Array:
        running = np.where(self.share > 0, self.law.hazard(times * self.share) * self.share, 0.0)
        return running + self.other_rate

    def kinks(self) -> tuple[float, ...]:
        return tuple(kink / self.share for kink in self.law.kinks()) if self.share else ()


def on_duty(law: Law, share: float, other_rate: float) -> Law:
    if isinstance(law, Exponential):
        return Exponential(law.rate * share + other_rate)
    return DutyCycled(law, share, other_rate)


@dataclass(frozen=True)
class ProbabilityShare(CurveLaw):
    """Fails with `share` of the probability of `law`. `rest` is the other share."""

    law: Law
    share: float
    rest: float

    @property
    def is_life(self) -> bool:
        return self.law.is_life

    @property
    def is_exact(self) -> bool:
        return self.law.is_exact

    @property
    def depends_on_time(self) -> bool:
        return self.law.depends_on_time

    def pair(self, times: Array) -> Pair:
        survival, failure = self.law.pair(times)
        return survival * self.share + self.rest, failure * self.share

    @quietly
    def density(self, times: Array) -> Array:
        return np.where(self.share > 0, self.law.density(times) * self.share, 0.0)

    def kinks(self) -> tuple[float, ...]:
        return self.law.kinks()


def share_of_probability(law: Law, share: float, rest: float | None = None) -> Law:
    rest = complement(share) if rest is None else rest
    if isinstance(law, Fixed):
        return Fixed(min(law.reliability * share + rest, 1.0), law.unreliability * share)
    return ProbabilityShare(law, share, rest)
