"""Life distributions from field data, by maximum likelihood."""

import math
import warnings
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special, stats

from sysrel.budget import checkpoint
from sysrel.design.fitting.answer import Fit, Fits
from sysrel.design.fitting.life_data import LifeData
from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Exponential
from sysrel.distributions.gamma import Gamma
from sysrel.distributions.special import DM, DN, Lognormal, Normal
from sysrel.distributions.weibull import Weibull
from sysrel.errors import LimitError, ModelError, unknown
from sysrel.messages import joined, message_of, say
from sysrel.numerics.arrays import Array, quietly
from sysrel.numerics.checks import check_fraction

_MOST_UNITS_FOR_SCIPY = 2000
_FEW_FAILURES = 10
_LARGEST_ERROR = 50.0
_NO_MAXIMUM = say("its likelihood has no maximum for these data, or one too flat to find")


class _Family(NamedTuple):
    """`guess` takes a mean and a coefficient of variation to SciPy's shapes and scale, and
    `ours` takes SciPy's estimates to the `parameters`."""

    law: Callable[..., Distribution]
    parameters: tuple[str, ...]
    scipy: Any
    guess: Callable[[float, float], tuple[float, ...]]
    ours: Callable[..., tuple[float, ...]]
    signed: str = ""
    """The parameter that may be negative."""


FAMILIES = {
    "exponential": _Family(
        Exponential, ("rate",), stats.expon, lambda m, v: (m,), lambda s: (1 / s,)
    ),
    "weibull": _Family(
        Weibull, ("shape", "scale"), stats.weibull_min, lambda m, v: (1 / v, m), lambda c, s: (c, s)
    ),
    "lognormal": _Family(
        Lognormal,
        ("mu", "sigma"),
        stats.lognorm,
        lambda m, v: (v, m),
        lambda c, s: (np.log(s), c),
        "mu",
    ),
    "normal": _Family(
        Normal, ("mean", "sd"), stats.norm, lambda m, v: (m, m * v), lambda m, s: (m, s), "mean"
    ),
    "gamma": _Family(
        Gamma, ("shape", "scale"), stats.gamma, lambda m, v: (v**-2, m * v * v), lambda c, s: (c, s)
    ),
    "dn": _Family(
        DN,
        ("mean", "cv"),
        stats.invgauss,
        lambda m, v: (v * v, m / v / v),
        lambda c, s: (c * s, np.sqrt(c)),
    ),
    "dm": _Family(
        DM, ("median", "shape"), stats.fatiguelife, lambda m, v: (v, m), lambda c, s: (s, c)
    ),
}
_ALIASES = {"inverse_gaussian": "dn", "birnbaum_saunders": "dm"}


class _NoFit(Exception):
    """One distribution cannot be fitted, for the reason given."""


def fit_distributions(data: LifeData, laws: Iterable[str] | None, confidence: float) -> Fits:
    check_fraction("confidence", confidence)
    if confidence in (0, 1):
        raise ModelError(
            say(
                "confidence is {confidence:g}; give a probability such as 0.95",
                confidence=confidence,
            )
        )
    names = list(dict.fromkeys(_ALIASES.get(name, name) for name in laws or FAMILIES))
    for name in names:
        if name not in FAMILIES:
            raise ModelError(unknown(say("law"), name, FAMILIES))
    if not data.failures:
        raise _no_failures(data, confidence)
    fits, unavailable = {}, {}
    for name in names:
        try:
            fits[name] = _fit(name, data, confidence)
        except _NoFit as reason:
            unavailable[name] = message_of(reason)
    if not fits:
        reasons = joined((joined(each, ": ") for each in unavailable.items()), "; ")
        raise ModelError(
            say("no law fits ({reasons}); try another law, or more data", reasons=reasons),
            data.where,
        )
    notes = list(data.notes)
    if data.failures < _FEW_FAILURES:
        notes.append(
            say(
                "With fewer than {count} failures the intervals are rough, and the ranking "
                "says little.",
                count=_FEW_FAILURES,
            )
        )
    return Fits(
        time_unit=data.time_unit,
        failures=data.failures,
        running=data.units - data.failures,
        confidence=confidence,
        laws=dict(sorted(fits.items(), key=lambda each: each[1].aic)),
        unavailable=unavailable,
        notes=notes,
    )


def _no_failures(data: LifeData, confidence: float) -> ModelError:
    message = say("there is no failure, so no law can be fitted")
    if exposure := float(data.counts @ data.working):
        bound = say(
            "a constant rate is below {rate:.3g}/{unit} with {percent:g}% confidence",
            rate=-math.log1p(-confidence) / exposure,
            unit=data.time_unit,
            percent=100 * confidence,
        )
        message = joined([message, bound], "; ")
    return ModelError(message, data.where)


@quietly
def _fit(name: str, data: LifeData, confidence: float) -> Fit:
    """SciPy's estimate is refined with our own distributions. They take counts as weights, keep
    their digits in the tails, and truncate the normal distribution as a model does."""
    family, doing = FAMILIES[name], say("fitting the {name} law", name=name)
    mean, variation = _moments(data)
    is_signed = np.array([each == family.signed for each in family.parameters])
    unit = mean if family.signed == "mean" else 1.0

    def parameters(point: Array) -> Array:
        return np.where(is_signed, point * unit, np.exp(point))

    def misfit(point: Array) -> float:
        checkpoint(doing)
        try:
            value = -_log_likelihood(family.law(*parameters(point).tolist()), data)
        except (ModelError, OverflowError):
            return math.inf
        return value if math.isfinite(value) else math.inf

    guess = family.guess(mean, variation)
    starts = [np.array(family.ours(*each)) for each in (*_by_scipy(family, data, guess), guess)]
    start = min((np.where(is_signed, each / unit, np.log(each)) for each in starts), key=misfit)
    point, covariance = _minimum(misfit, start)
    reach = special.ndtri((1 + confidence) / 2) * np.sqrt(np.diag(covariance))
    ends = zip(parameters(point - reach).tolist(), parameters(point + reach).tolist(), strict=True)
    values = parameters(point).tolist()
    return Fit(
        name=name,
        law=family.law(*values),
        parameters=dict(zip(family.parameters, values, strict=True)),
        intervals=dict(zip(family.parameters, ends, strict=True)),
        log_likelihood=-misfit(point),
        time_unit=data.time_unit,
    )


def _moments(data: LifeData) -> tuple[float, float]:
    """A rough mean and coefficient of variation, to start from."""
    times = np.where(data.has_failed, (data.working + data.failed) / 2, data.working)
    mean = float(np.average(times, weights=data.counts))
    spread = math.sqrt(np.average((times / mean - 1) ** 2, weights=data.counts))
    return mean, max(spread, 1e-6) if data.failures == data.units else max(spread, 0.3)


def _by_scipy(family: _Family, data: LifeData, guess: tuple[float, ...]) -> list[tuple[float, ...]]:
    """SciPy's censored fit, unless it fails. It takes no counts, so many units are thinned."""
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
    return float(data.counts @ terms)


def _minimum(misfit: Callable[[Array], float], start: Array) -> tuple[Array, Array]:
    """The lowest point, and the inverse of the curvature there."""
    if not math.isfinite(misfit(start)):
        raise _NoFit(say("it gives these times no likelihood that can be computed"))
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
    raise _NoFit(_NO_MAXIMUM)


def _width(misfit: Callable[[Array], float], point: Array, direction: Array) -> float:
    """Roughly how far one can go before the likelihood falls by a good part."""
    width, lowest = 1.0, misfit(point)
    while (
        not misfit(point + width * direction) + misfit(point - width * direction) < 2 * lowest + 1
    ):
        if (width := width / 3) < 1e-9:
            raise _NoFit(_NO_MAXIMUM)
    return width


def _derivatives(
    misfit: Callable[[Array], float], point: Array, axes: Array, step: float
) -> tuple[Array, Array]:
    def at(shift: Array) -> float:
        return misfit(point + step * shift)

    slope = [(8 * (at(a) - at(-a)) - at(2 * a) + at(-2 * a)) / 12 for a in axes.T]
    curvature = [[at(a + b) - at(a - b) - at(b - a) + at(-a - b) for a in axes.T] for b in axes.T]
    return np.array(slope) / step, np.array(curvature) / (4 * step * step)
