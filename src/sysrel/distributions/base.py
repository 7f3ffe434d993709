"""What every distribution offers."""

import math
from abc import ABC, abstractmethod

from sysrel.late import np
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.numerics.quadrature import END_OF_TIME, integrate_tail


class Distribution(ABC):
    """The base of the distributions of life, of repair time and of failure while waiting.

    It serves `isinstance` and type annotations. For a distribution that sysrel lacks, give a block
    one from `scipy.stats`.

    Examples
    --------
    >>> import sysrel as sr
    >>> isinstance(sr.Block("pump", mttf=25_000).life, sr.Distribution)
    True
    """

    # Methods take an array of times from 0 to `END_OF_TIME`. A distribution is a frozen dataclass
    # whose arithmetic broadcasts, so that a copy with arrays for fields evaluates many at once.

    @property
    def depends_on_time(self) -> bool:
        return True

    @property
    def is_life(self) -> bool:
        """False where the curve is the chance of being down at a time, and may fall again."""
        return True

    @property
    def is_exact(self) -> bool:
        """False where the curve comes from quadrature or a solver."""
        return True

    @property
    def constant_rate(self) -> float | None:
        """The failure rate, if the distribution is exponential."""
        return None

    @abstractmethod
    def cumulative_hazard(self, times: Array) -> Array:
        """Minus the logarithm of R, to relative precision."""

    @abstractmethod
    def hazard(self, times: Array) -> Array: ...

    def pair(self, times: Array) -> Pair:
        exponent = -self.cumulative_hazard(times)
        return np.exp(exponent), 0.0 - np.expm1(exponent)

    @quietly
    def density(self, times: Array) -> Array:
        survival = self.pair(times)[0]
        return np.where(survival > 0, self.hazard(times) * survival, 0.0)

    def breakpoints(self) -> tuple[float, ...]:
        """The times after 0 at which the curve is not smooth."""
        return ()

    def kinks(self) -> tuple[float, ...]:
        """The released name of `breakpoints`."""
        return self.breakpoints()

    def expected_life(self) -> float:
        return integrate_tail(lambda times: self.pair(times)[0], self.breakpoints())

    def coefficient_of_variation(self) -> float:
        square = 2 * integrate_tail(lambda times: self.pair(times)[0], self.breakpoints(), power=1)
        return math.sqrt(max(0.0, square / self.expected_life() ** 2 - 1))

    def time_at(self, cumulative_hazard: Array) -> Array:
        """The first time with this cumulative hazard, or infinity if there is none."""
        # Positive doubles sort as their bits do, so 63 halvings pin the time to the last digit.
        low = np.full(np.shape(cumulative_hazard), -1, np.int64)
        high = np.full_like(low, np.float64(END_OF_TIME).view(np.int64))
        for _ in range(63):
            middle = np.maximum(low + (high - low) // 2, 0)
            reached = self.cumulative_hazard(middle.view(np.float64)) >= cumulative_hazard
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        times = high.view(np.float64)
        return np.where(times < END_OF_TIME, times, np.inf)


@quietly
def cumulative_hazard_of(survival: Array, failure: Array) -> Array:
    """Minus the logarithm of R, from whichever of R and Q holds the digits."""
    return np.where(failure < 0.5, 0.0 - np.log1p(-failure), -np.log(survival))
