"""Distributions made from another: on a duty cycle, or with a share of its probability."""

from dataclasses import dataclass, replace

from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Exponential, Fixed, ScaledHazard
from sysrel.distributions.piecewise import PiecewiseHazard
from sysrel.distributions.solved import CurveDistribution
from sysrel.distributions.weibull import Weibull
from sysrel.late import np
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.parameters.formula import complement


@dataclass(frozen=True)
class DutyCycled(Distribution):
    """`distribution` ages for `share` of the time, and the constant `other_rate` acts beside it."""

    distribution: Distribution
    share: float
    other_rate: float

    @property
    def is_exact(self) -> bool:
        return self.distribution.is_exact

    @property
    def constant_rate(self) -> float | None:
        rate = self.distribution.constant_rate if self.share else 0.0
        return None if rate is None else rate * self.share + self.other_rate

    @quietly
    def cumulative_hazard(self, times: Array) -> Array:
        return self.distribution.cumulative_hazard(times * self.share) + times * self.other_rate

    @quietly
    def hazard(self, times: Array) -> Array:
        running = np.where(
            self.share > 0, self.distribution.hazard(times * self.share) * self.share, 0.0
        )
        return running + self.other_rate

    def breakpoints(self) -> tuple[float, ...]:
        return (
            tuple(corner / self.share for corner in self.distribution.breakpoints())
            if self.share
            else ()
        )


def on_duty(distribution: Distribution, share: float, other_rate: float) -> Distribution:
    if isinstance(distribution, Exponential):
        return Exponential(distribution.rate * share + other_rate)
    return DutyCycled(distribution, share, other_rate)


@dataclass(frozen=True)
class ProbabilityShare(CurveDistribution):
    """Fails with `share` of the probability of `distribution`. `rest` is the other share."""

    distribution: Distribution
    share: float
    rest: float

    @property
    def is_life(self) -> bool:
        return self.distribution.is_life

    @property
    def is_exact(self) -> bool:
        return self.distribution.is_exact

    @property
    def depends_on_time(self) -> bool:
        return self.distribution.depends_on_time

    def pair(self, times: Array) -> Pair:
        survival, failure = self.distribution.pair(times)
        return survival * self.share + self.rest, failure * self.share

    @quietly
    def density(self, times: Array) -> Array:
        return np.where(self.share > 0, self.distribution.density(times) * self.share, 0.0)

    def breakpoints(self) -> tuple[float, ...]:
        return self.distribution.breakpoints()


def share_of_probability(
    distribution: Distribution, share: float, rest: float | None = None
) -> Distribution:
    rest = complement(share) if rest is None else rest
    if isinstance(distribution, Fixed):
        return Fixed(
            min(distribution.reliability * share + rest, 1.0), distribution.unreliability * share
        )
    return ProbabilityShare(distribution, share, rest)


def unscaled(distribution: Distribution) -> Distribution:
    """Without a factor on the hazard, where the distribution's own arguments can take it."""
    if not isinstance(distribution, ScaledHazard):
        return distribution
    inner, factor = unscaled(distribution.distribution), distribution.factor
    if isinstance(inner, Weibull) and factor > 0:
        return replace(inner, scale=inner.scale / factor ** (1 / inner.shape))
    if isinstance(inner, PiecewiseHazard):
        return PiecewiseHazard(tuple((start, rate * factor) for start, rate in inner.points))
    return distribution
