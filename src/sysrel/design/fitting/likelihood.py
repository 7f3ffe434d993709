"""The likelihood of one distribution for some life data, and its peak."""

import math
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats

from sysrel.budget import checkpoint
from sysrel.design.fitting.families import FAMILIES, Family
from sysrel.design.fitting.life_data import LifeData
from sysrel.distributions.base import Distribution
from sysrel.errors import LimitError, ModelError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly

_MOST_UNITS_FOR_SCIPY = 2000
_LARGEST_ERROR = 50.0
_MOST_HAZARD = 1e7
"""Past this, the hazards up to the entry and up to the end cancel to rounding noise."""
_NO_MAXIMUM = say("its likelihood has no maximum for these data, or one too flat to find")


class NoFit(Exception):
    """One distribution cannot be fitted, for the reason given."""


class Likelihood:
    """A function of a `point`, which holds the logarithm of each positive parameter.

    It uses our own distributions. They keep their digits in the tails, and truncate the normal
    distribution as a model does.
    """

    def __init__(self, name: str, data: LifeData) -> None:
        self.name, self.data = name, data
        family = FAMILIES[name]
        self.is_signed = np.array([each == family.signed for each in family.parameters])
        self._unit = _moments(data)[0] if family.signed == "mean" else 1.0
        self._doing = say("fitting the {name} law", name=name)

    @quietly
    def parameters(self, point: Array) -> Array:
        return np.where(self.is_signed, point * self._unit, np.exp(point))

    def point(self, parameters: Array) -> Array:
        return np.where(self.is_signed, parameters / self._unit, np.log(parameters))

    def law(self, point: Array) -> Distribution:
        return FAMILIES[self.name].law(*self.parameters(point).tolist())

    def misfit(self, point: Array) -> float:
        """Minus the logarithm of the likelihood; infinite where it cannot be computed."""
        checkpoint(self._doing)
        try:
            value = -_log_likelihood(self.law(point), self.data)
        except (ModelError, OverflowError):
            return math.inf
        return value if math.isfinite(value) else math.inf


class Peak(NamedTuple):
    """The most likely point, and the covariance that the curvature there gives."""

    likelihood: Likelihood
    point: Array
    covariance: Array


@quietly
def find_peak(name: str, data: LifeData) -> Peak:
    family, likelihood = FAMILIES[name], Likelihood(name, data)
    guess = family.guess(*_moments(data))
    starts = (np.array(family.ours(*each)) for each in (*_by_scipy(family, data, guess), guess))
    start = min(map(likelihood.point, starts), key=likelihood.misfit)
    return Peak(likelihood, *_minimum(likelihood.misfit, start))


def _moments(data: LifeData) -> tuple[float, float]:
    """A rough mean and coefficient of variation, to start from."""
    times = np.where(data.has_failed, (data.working + data.failed) / 2, data.working)
    mean = float(np.average(times, weights=data.counts))
    spread = math.sqrt(np.average((times / mean - 1) ** 2, weights=data.counts))
    return mean, max(spread, 1e-6) if data.failures == data.units else max(spread, 0.3)


def _by_scipy(family: Family, data: LifeData, guess: tuple[float, ...]) -> list[tuple[float, ...]]:
    """SciPy's censored fit, unless it fails. It takes no counts, so many units are thinned, and
    it knows nothing of late entry, so it is only a start."""
    taken = min(data.units, _MOST_UNITS_FOR_SCIPY)
    rows = np.searchsorted(np.cumsum(data.counts), (np.arange(taken) + 0.5) * data.units / taken)
    scale = float(data.working.max()) or float(data.failed.min())
    sample = stats.CensoredData(interval=np.column_stack([data.working, data.failed])[rows] / scale)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if family.scipy is stats.norm:
                found = family.scipy.fit(sample, loc=guess[0] / scale, scale=guess[1] / scale)
                return [tuple(each * scale for each in found)]
            *shapes, _, size = family.scipy.fit(
                sample, *guess[:-1], floc=0, scale=guess[-1] / scale
            )
            return [(*shapes, size * scale)]
    except LimitError:
        raise
    except (ArithmeticError, RuntimeError, ValueError):
        return []


def _log_likelihood(law: Distribution, data: LifeData) -> float:
    before = law.cumulative_hazard(data.working)
    terms = -before
    is_timed = data.working == data.failed
    terms[is_timed] += np.log(law.hazard(data.failed[is_timed]))
    if (is_found := data.has_failed & ~is_timed).any():
        within = law.cumulative_hazard(data.failed[is_found]) - before[is_found]
        terms[is_found] += np.log(-np.expm1(-within))
    if data.has_late_entry:
        # Such a unit is in the data only because it lived to its entry.
        terms += law.cumulative_hazard(data.entry)
        if not data.counts @ before < _MOST_HAZARD * data.units:
            return -math.inf
    return float(data.counts @ terms)


def _minimum(misfit: Callable[[Array], float], start: Array) -> tuple[Array, Array]:
    """The lowest point, and the inverse of the curvature there."""
    if not math.isfinite(misfit(start)):
        raise NoFit(say("it gives these times no likelihood that can be computed"))
    simplex = start + 0.02 * np.vstack([np.zeros(len(start)), np.eye(len(start))])
    settings = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": np.inf, "maxfev": 1500}
    point = optimize.minimize(misfit, start, method="Nelder-Mead", options=settings).x
    # The axes become those of the uncertainty, so that one step size suits every direction.
    axes = np.diag([_width(misfit, point, direction) for direction in np.eye(len(point))])
    for _ in range(8):
        step = 0.002 * max(1.0, abs(misfit(point)) / 100) ** (1 / 3)
        slope, curvature = _derivatives(misfit, point, axes, step)
        if not np.isfinite(curvature).all():
            break
        sizes, turn = np.linalg.eigh(curvature)
        if sizes[0] <= 0:
            break
        move = np.linalg.solve(curvature, -slope)
        point, axes = point + axes @ move, axes @ turn / np.sqrt(sizes)
        if np.abs(axes).max() > _LARGEST_ERROR:
            break
        if np.abs(move).max() < 1e-4 and np.abs(sizes - 1).max() < 1e-2:
            return point, axes @ axes.T
    raise NoFit(_NO_MAXIMUM)


def _width(misfit: Callable[[Array], float], point: Array, direction: Array) -> float:
    """Roughly how far one can go before the likelihood falls by a good part."""
    width, lowest = 1.0, misfit(point)
    while (
        not misfit(point + width * direction) + misfit(point - width * direction) < 2 * lowest + 1
    ):
        if (width := width / 3) < 1e-9:
            raise NoFit(_NO_MAXIMUM)
    return width


def _derivatives(
    misfit: Callable[[Array], float], point: Array, axes: Array, step: float
) -> tuple[Array, Array]:
    def at(shift: Array) -> float:
        return misfit(point + step * shift)

    slope = [(8 * (at(a) - at(-a)) - at(2 * a) + at(-2 * a)) / 12 for a in axes.T]
    curvature = [[at(a + b) - at(a - b) - at(b - a) + at(-a - b) for a in axes.T] for b in axes.T]
    return np.array(slope) / step, np.array(curvature) / (4 * step * step)
