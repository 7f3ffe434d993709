"""Curves that are given as probabilities, among them those of blocks that are repaired."""

from abc import abstractmethod
from dataclasses import dataclass

from sysrel.distributions.base import Distribution, cumulative_hazard_of
from sysrel.distributions.elementary import Exponential
from sysrel.errors import NoExactMethodError
from sysrel.late import np
from sysrel.numerics.arrays import Array, Pair, quietly


class CurveDistribution(Distribution):
    """Its hazard follows from its probabilities and its density, and not the other way round."""

    @abstractmethod
    def pair(self, times: Array) -> Pair: ...

    @abstractmethod
    def density(self, times: Array) -> Array: ...

    def cumulative_hazard(self, times: Array) -> Array:
        return cumulative_hazard_of(*self.pair(times))

    @quietly
    def hazard(self, times: Array) -> Array:
        return self.density(times) / self.pair(times)[0]


class Solved(CurveDistribution):
    """A curve from a solver. It does not broadcast, and parameters cannot be put into it."""


class Recovering(Solved):
    """Of a part with NOT or XOR and no repair: the probability of working at a time.

    It can rise again, so `density`, which is minus its slope, can be negative.
    """


class Repairable(CurveDistribution):
    """`pair` is the availability and the unavailability, and `density` the failure frequency.

    At `END_OF_TIME` they are those of the steady state, unless the distribution `is_periodic`.
    """

    @property
    def is_life(self) -> bool:
        return False

    @property
    def is_periodic(self) -> bool:
        return False

    @abstractmethod
    def first_failure(self) -> Distribution: ...

    def landmarks(self, end: float) -> Array:
        """The times before `end` at which the curve jumps or turns sharply."""
        return np.zeros(0)


@dataclass(frozen=True)
class Repaired(Repairable):
    """Fails and is repaired at constant rates."""

    rate: float
    repair_rate: float

    @quietly
    def pair(self, times: Array) -> Pair:
        total = np.maximum(self.rate + self.repair_rate, 1e-300)
        exponent = times * -total
        down = self.rate / total
        failure = np.expm1(exponent) * -down
        if np.max(down) < 0.5:
            return 1 - failure, failure
        return np.where(
            down < 0.5, 1 - failure, self.repair_rate / total + down * np.exp(exponent)
        ), failure

    def density(self, times: Array) -> Array:
        return self.pair(times)[0] * self.rate

    def first_failure(self) -> Distribution:
        return Exponential(self.rate)


class Unsolvable(Solved):
    """Stands where no method applies, so that questions about structure are still answered."""

    def __init__(self, reason: str) -> None:
        self.reason = reason

    def pair(self, times: Array) -> Pair:
        raise NoExactMethodError(self.reason)

    def density(self, times: Array) -> Array:
        raise NoExactMethodError(self.reason)


class UnsolvableRepair(Unsolvable, Repairable):
    """The same for something that is repaired. Its first `life` may be known all the same."""

    def __init__(
        self, reason: str, life: Distribution | None = None, is_periodic: bool = False
    ) -> None:
        super().__init__(reason)
        self._life, self._is_periodic = life or Unsolvable(reason), is_periodic

    @property
    def is_periodic(self) -> bool:
        return self._is_periodic

    def first_failure(self) -> Distribution:
        return self._life
