"""Distributions whose hazard is an elementary function of time."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING

from sysrel.distributions.base import Distribution, cumulative_hazard_of
from sysrel.distributions.family import Family, Knots, Parametric, family
from sysrel.errors import ModelError
from sysrel.late import np
from sysrel.messages import joined, say
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.parameters.formula import complement
from sysrel.parameters.keys import (
    A_FRACTION,
    A_POSITIVE,
    A_POSITIVE_TIME,
    A_RATE,
    A_TIME,
    Key,
    Number,
    Wording,
)
from sysrel.parameters.units import RATE, TIME


@dataclass(frozen=True, init=False)
class Fixed(Distribution):
    """The same probability at every time. Give whichever of the two is known."""

    reliability: float
    unreliability: float

    def __init__(
        self, reliability: float | str | None = None, unreliability: float | str | None = None
    ):
        if reliability is not None:
            reliability = A_FRACTION.accept("reliability", reliability)
            if unreliability is None:
                unreliability = complement(reliability)
        if unreliability is None:
            raise ModelError(say("a fixed probability needs a reliability or an unreliability"))
        unreliability = A_FRACTION.accept("unreliability", unreliability)
        if reliability is None:
            reliability = complement(unreliability)
        if abs(reliability + unreliability - 1) > 1e-12:
            raise ModelError(say("reliability and unreliability do not add up to 1; give only one"))
        object.__setattr__(self, "reliability", reliability)
        object.__setattr__(self, "unreliability", unreliability)

    @property
    def depends_on_time(self) -> bool:
        return False

    def pair(self, times: Array) -> Pair:
        zeros = np.zeros_like(times)
        return zeros + self.reliability, zeros + self.unreliability

    def cumulative_hazard(self, times: Array) -> Array:
        return cumulative_hazard_of(*self.pair(times))

    def hazard(self, times: Array) -> Array:
        return np.zeros_like(times) * self.reliability


@family(
    Family(
        "exponential",
        say("Exponential"),
        (Key("rate", A_RATE, say("The constant rate."), say("Rate"), "1e-5/h", required=True),),
        order=1,
        describe=lambda self, words: words.failure_rate(self.rate),
    )
)
@dataclass(frozen=True)
class Exponential(Parametric):
    """A constant failure rate."""

    rate: float

    if TYPE_CHECKING:

        def __init__(self, rate: float | str): ...

    def __post_init__(self) -> None:
        # Large models have very many of these, so the usual case skips the keys.
        if type(self.rate) is not float or not 0 <= self.rate < math.inf:
            super().__post_init__()

    @property
    def constant_rate(self) -> float:
        return self.rate

    @quietly
    def cumulative_hazard(self, times: Array) -> Array:
        return times * self.rate

    def hazard(self, times: Array) -> Array:
        return np.zeros_like(times) + self.rate

    def expected_life(self) -> float:
        return 1 / self.rate if self.rate else math.inf

    def coefficient_of_variation(self) -> float:
        return 1.0

    @quietly
    def time_at(self, cumulative_hazard: Array) -> Array:
        return cumulative_hazard / self.rate


_WEIBULL_KEYS = (
    Key(
        "shape",
        A_POSITIVE,
        say("Above 1 the hazard rises; below 1 it falls."),
        say("Shape"),
        "2",
        required=True,
    ),
    Key(
        "scale",
        A_POSITIVE_TIME,
        say("The characteristic life."),
        say("Scale"),
        "10 y",
        required=True,
    ),
    Key(
        "location", A_TIME, say("The time before which nothing fails."), say("Location"), default=0
    ),
)


@family(Family("weibull", say("Weibull"), _WEIBULL_KEYS, order=2, clock="weibull"))
@dataclass(frozen=True)
class Weibull(Parametric):
    """R = exp(-((t - location) / scale)^shape), and 1 before `location`."""

    shape: float
    scale: float
    location: float = 0.0

    if TYPE_CHECKING:

        def __init__(self, shape: float, scale: float | str, location: float | str = 0.0): ...

    @property
    def constant_rate(self) -> float | None:
        return 1 / self.scale if self.shape == 1 and self.location == 0 else None

    def _age(self, times: Array) -> Array:
        return np.maximum(times - self.location, 0.0) / self.scale

    @quietly
    def cumulative_hazard(self, times: Array) -> Array:
        return self._age(times) ** self.shape

    @quietly
    def hazard(self, times: Array) -> Array:
        rate = self._age(times) ** (self.shape - 1) * (self.shape / self.scale)
        return np.where(times < self.location, 0.0, rate)

    @quietly
    def density(self, times: Array) -> Array:
        # One power serves the hazard and R, since convolution spends most of its time here.
        age = self._age(times)
        power = age ** (self.shape - 1)
        survival = np.exp(np.where((power == np.inf) & (age < 1), 0.0, -power * age))
        is_possible = (survival > 0) & (times >= self.location)
        return np.where(is_possible, power * (self.shape / self.scale) * survival, 0.0)

    def breakpoints(self) -> tuple[float, ...]:
        return (self.location,) if self.location else ()

    def expected_life(self) -> float:
        log_gamma = math.lgamma(1 + 1 / self.shape)
        return self.location + self.scale * math.exp(log_gamma) if log_gamma < 700 else math.inf

    @quietly
    def time_at(self, cumulative_hazard: Array) -> Array:
        return cumulative_hazard ** (1 / self.shape) * self.scale + self.location


def _steps_text(distribution: "PiecewiseHazard", words: Wording) -> str:
    steps = (
        say(
            "{rate}/{unit} from {time}",
            rate=words.number(rate),
            unit=words.unit,
            time=words.number(time),
        )
        for time, rate in distribution.points
    )
    return say("hazard {steps} {unit}", steps=joined(steps, ", "), unit=words.unit)


def _knots(distribution: "PiecewiseHazard") -> Knots:
    times = np.array([start for start, _ in distribution.points], float)
    return (
        times.tolist(),
        distribution.cumulative_hazard(times).tolist(),
        distribution.points[-1][1],
    )


_POINT = Key(
    "",
    "row",
    inner=(Key("from_time", Number(TIME)), Key("rate", Number(RATE))),
    refusal=say("a point of a hazard law is not a pair; write [from_time, rate]"),
)
_POINTS = Key(
    "points",
    "list",
    say("Pairs [from_time, rate], starting at time 0."),
    say("Points"),
    "[[0, 1e-4], [100, 1e-5]]",
    required=True,
    inner=(_POINT,),
)


@family(
    Family(
        "hazard", say("Hazard in steps"), (_POINTS,), order=8, describe=_steps_text, clock=_knots
    )
)
@dataclass(frozen=True)
class PiecewiseHazard(Distribution):
    """A failure rate that changes in steps: `points` are (from_time, rate), starting at time 0."""

    points: tuple[tuple[float, float], ...]

    def __post_init__(self) -> None:
        points = tuple(tuple(point) for point in self.points)
        if not points or any(len(point) != 2 for point in points):
            raise ModelError(say("a hazard law needs points like [[0, 1e-3], [100, 1e-4]]"))
        what = say("the time of a point")
        points = tuple(
            (A_TIME.accept(what, time), A_RATE.accept("rate", rate)) for time, rate in points
        )
        if points[0][0] != 0:
            raise ModelError(say("the first point of a hazard law is not at time 0; add one there"))
        if any(later[0] <= earlier[0] for earlier, later in pairwise(points)):
            raise ModelError(
                say("the times of a hazard law's points do not rise; put them in order")
            )
        object.__setattr__(self, "points", points)

    @quietly
    def cumulative_hazard(self, times: Array) -> Array:
        total = np.zeros_like(times)
        for (start, rate), end in zip(self.points, (*self.breakpoints(), math.inf), strict=True):
            total = total + (np.clip(times, start, end) - start) * rate
        return total

    def hazard(self, times: Array) -> Array:
        rates = np.zeros_like(times)
        for start, rate in self.points:
            rates = np.where(times >= start, rate, rates)
        return rates

    def breakpoints(self) -> tuple[float, ...]:
        return tuple(start for start, _ in self.points[1:])


@dataclass(frozen=True)
class ScaledHazard(Distribution):
    """Another distribution with its hazard multiplied by `factor`."""

    distribution: Distribution
    factor: float

    @property
    def is_exact(self) -> bool:
        return self.distribution.is_exact

    @property
    def constant_rate(self) -> float | None:
        rate = self.distribution.constant_rate if self.factor else 0.0
        return None if rate is None else rate * self.factor

    @quietly
    def cumulative_hazard(self, times: Array) -> Array:
        return np.where(
            self.factor > 0, self.distribution.cumulative_hazard(times) * self.factor, 0.0
        )

    @quietly
    def hazard(self, times: Array) -> Array:
        return np.where(self.factor > 0, self.distribution.hazard(times) * self.factor, 0.0)

    def breakpoints(self) -> tuple[float, ...]:
        return self.distribution.breakpoints()

    @quietly
    def time_at(self, cumulative_hazard: Array) -> Array:
        return self.distribution.time_at(cumulative_hazard / self.factor)


def scale_hazard(distribution: Distribution, factor: float) -> Distribution:
    """With its hazard multiplied. A fixed probability has none, and stays as it is."""
    if not distribution.depends_on_time:
        return distribution
    if isinstance(distribution, Exponential):
        return Exponential(distribution.rate * factor)
    return ScaledHazard(distribution, factor)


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
