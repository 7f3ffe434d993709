"""Distributions that need special functions. SciPy is imported only when one is evaluated."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from sysrel.distributions.family import Family, Parametric, family
from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly
from sysrel.parameters.formula import apply
from sysrel.parameters.keys import A_NUMBER, A_POSITIVE, A_POSITIVE_TIME, Key, Number
from sysrel.parameters.units import TIME

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


def special_functions() -> Any:
    import scipy.special

    return scipy.special


def _log_normal_density(score: Array | float) -> Any:
    return -0.5 * score * score - _LOG_ROOT_TWO_PI


def _mills_ratio(score: Array) -> Any:
    """The normal tail over the normal density, which neither overflows nor underflows."""
    return math.sqrt(math.pi / 2) * special_functions().erfcx(score / math.sqrt(2))


class _NormalScoreDistribution(Parametric):
    """A distribution under which some rising function of the life is standard normal."""

    @abstractmethod
    def _score(self, times: Array) -> Array: ...

    @abstractmethod
    def _slope(self, times: Array) -> Array: ...

    @quietly
    def cumulative_hazard(self, times: Array) -> Array:
        return np.asarray(0.0 - special_functions().log_ndtr(-self._score(times)))

    @quietly
    def hazard(self, times: Array) -> Array:
        ratio = _mills_ratio(self._score(times))
        return np.where(np.isinf(ratio), 0.0, self._slope(times) / ratio)

    @staticmethod
    def _score_at(cumulative_hazard: Array) -> Array:
        return np.asarray(-special_functions().ndtri_exp(-cumulative_hazard))


def _with_mu(given: dict[str, Any]) -> dict[str, Any]:
    if ("mu" in given) == ("median" in given):
        raise ModelError(say("a lognormal law takes mu or median; give exactly one of them"))
    mu = given["mu"] if "mu" in given else apply("log", given["median"])
    return {"mu": mu, "sigma": given["sigma"]}


_LOGNORMAL_KEYS = (
    Key(
        "mu",
        A_NUMBER,
        say("The mean of the logarithm of the time; give this or median."),
        say("Mu"),
        "9",
    ),
    Key("median", A_POSITIVE_TIME, say("The median; give this or mu."), say("Median"), "10 y"),
    Key(
        "sigma",
        A_POSITIVE,
        say("The standard deviation of the logarithm of the time."),
        say("Sigma"),
        "0.5",
        required=True,
    ),
)


@family(
    Family(
        "lognormal", say("Lognormal"), _LOGNORMAL_KEYS, order=3, fields=_with_mu, clock="lognormal"
    )
)
@dataclass(frozen=True)
class Lognormal(_NormalScoreDistribution):
    """The logarithm of the life is normal with mean `mu` and standard deviation `sigma`."""

    mu: float
    sigma: float

    @classmethod
    def from_median(cls, median: float | str, sigma: float) -> Self:
        """The lognormal distribution with this median.

        Parameters
        ----------
        median : float or str
            A time, which may be text with a unit.
        sigma : float
            The standard deviation of the logarithm of the time.

        Examples
        --------
        >>> Lognormal.from_median(1, sigma=0.5)
        Lognormal(mu=0.0, sigma=0.5)
        """
        return cls(apply("log", A_POSITIVE_TIME.accept("median", median)), sigma)

    def _score(self, times: Array) -> Array:
        return (np.log(times) - self.mu) / self.sigma

    def _slope(self, times: Array) -> Array:
        return 1 / (times * self.sigma)

    @quietly
    def expected_life(self) -> float:
        return float(np.exp(self.mu + self.sigma * self.sigma / 2))

    @quietly
    def coefficient_of_variation(self) -> float:
        return math.sqrt(np.expm1(self.sigma * self.sigma))

    @quietly
    def time_at(self, cumulative_hazard: Array) -> Array:
        return np.exp(self._score_at(cumulative_hazard) * self.sigma + self.mu)


_DM_KEYS = (
    Key("median", A_POSITIVE_TIME, say("The median."), say("Median"), "10 y", required=True),
    Key(
        "shape",
        A_POSITIVE,
        say("The shape, close to the coefficient of variation."),
        say("Shape"),
        "1",
        required=True,
    ),
)


@family(Family("dm", say("DM"), _DM_KEYS, order=7, aliases=("birnbaum_saunders",)))
@dataclass(frozen=True)
class DM(_NormalScoreDistribution):
    """The monotone diffusion distribution, also called Birnbaum-Saunders."""

    median: float
    shape: float

    if TYPE_CHECKING:

        def __init__(self, median: float | str, shape: float): ...

    def _score(self, times: Array) -> Array:
        return np.asarray((times - self.median) / (np.sqrt(times) * self.median**0.5 * self.shape))

    def _slope(self, times: Array) -> Array:
        return np.asarray(
            (self.median / times + 1) / (np.sqrt(times) * self.median**0.5 * 2 * self.shape)
        )

    def expected_life(self) -> float:
        return self.median * (1 + self.shape * self.shape / 2)

    @quietly
    def time_at(self, cumulative_hazard: Array) -> Array:
        half_log = np.arcsinh(self._score_at(cumulative_hazard) * self.shape / 2)
        return np.asarray(np.exp(2 * half_log) * self.median)


_NORMAL_KEYS = (
    Key(
        "mean",
        Number(TIME),
        say("The mean before truncation at 0."),
        say("Mean"),
        "10 y",
        required=True,
    ),
    Key(
        "sd",
        A_POSITIVE_TIME,
        say("The standard deviation before truncation at 0."),
        say("Deviation"),
        "2 y",
        required=True,
    ),
)


@family(Family("normal", say("Normal"), _NORMAL_KEYS, order=4))
@dataclass(frozen=True)
class Normal(_NormalScoreDistribution):
    """The normal distribution truncated at 0; `mean` and `sd` are those before truncation."""

    mean: float
    sd: float

    if TYPE_CHECKING:

        def __init__(self, mean: float | str, sd: float | str): ...

    def _score(self, times: Array) -> Array:
        return (times - self.mean) / self.sd

    def _slope(self, times: Array) -> Array:
        return np.ones_like(times) / self.sd

    @quietly
    def cumulative_hazard(self, times: Array) -> Array:
        at_start = super().cumulative_hazard(np.zeros(1))
        difference = super().cumulative_hazard(times) - at_start
        # Close to 0 the difference cancels, and the hazard is smooth enough to integrate.
        nodes, weights = np.polynomial.legendre.leggauss(4)
        mean_hazard = sum(
            self.hazard(times * (node + 1) / 2) * weight / 2
            for node, weight in zip(nodes, weights, strict=True)
        )
        return np.where(difference < 0.01 * at_start, times * mean_hazard, difference)


_DN_KEYS = (
    Key("mean", A_POSITIVE_TIME, say("The mean."), say("Mean"), "10 y", required=True),
    Key(
        "cv", A_POSITIVE, say("The coefficient of variation."), say("Variation"), "1", required=True
    ),
)


@family(Family("dn", say("DN"), _DN_KEYS, order=6, aliases=("inverse_gaussian",)))
@dataclass(frozen=True)
class DN(Parametric):
    """Non-monotone diffusion: the inverse Gaussian, by its mean and coefficient of variation."""

    mean: float
    cv: float

    if TYPE_CHECKING:

        def __init__(self, mean: float | str, cv: float): ...

    def _parts(self, times: Array) -> tuple[Array, Array, Array]:
        """The score, Q, and R over the normal density of the score.

        Written with Mills ratios, the factor exp(2 / cv^2) cancels and cannot overflow.
        """
        spread = np.sqrt(times) * self.mean**0.5 * self.cv
        score, mirrored = (times - self.mean) / spread, (times + self.mean) / spread
        reflection = _mills_ratio(mirrored)
        failure = special_functions().ndtr(score) + np.exp(_log_normal_density(score)) * reflection
        # Far out the two ratios agree in most digits; their derivative gives the difference.
        gap, middle = 2 * self.mean / spread, times / spread
        slope = np.where(
            middle > 300,
            (1 - 3 / middle**2 + 15 / middle**4) / middle**2,
            1 - middle * _mills_ratio(middle),
        )
        close = gap < 1e-5 * np.maximum(middle, 1)
        return score, failure, np.where(close, gap * slope, _mills_ratio(score) - reflection)

    @quietly
    def cumulative_hazard(self, times: Array) -> Array:
        score, failure, ratio = self._parts(times)
        late = -_log_normal_density(score) - np.log(ratio)
        return np.where(failure < 0.5, 0.0 - np.log1p(-failure), late)

    @quietly
    def hazard(self, times: Array) -> Array:
        ratio = self._parts(times)[2]
        rate = self.mean**0.5 / (times * ratio * np.sqrt(times) * self.cv)
        return np.where(np.isinf(ratio), 0.0, rate)

    def expected_life(self) -> float:
        return self.mean

    def coefficient_of_variation(self) -> float:
        return self.cv
