"""Plotting positions: the share that has failed by each age, from the data alone."""

from typing import NamedTuple

import numpy as np
from scipy import special

from sysrel.budget import checkpoint
from sysrel.design.fitting.life_data import LifeData
from sysrel.distributions.base import Distribution
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly

_MOST_ROUNDS = 20_000
_MOST_WORK = 1e8
_LEAST_SHARE = 1e-4
"""Turnbull's iteration only approaches 0 in an interval that holds no failure."""


class Positions(NamedTuple):
    """`hazards` are cumulative, and count only the ages at which some unit was watched."""

    ages: Array
    hazards: Array
    method: str


@quietly
def positions(data: LifeData) -> Positions:
    if (data.has_failed & (data.working < data.failed)).any():
        return _turnbull(data)
    ages, group = np.unique(data.failed[data.has_failed], return_inverse=True)
    failures = np.bincount(group, data.counts[data.has_failed])
    # A unit that is taken out at the age of a failure is still at risk of it.
    entry = np.where(data.entry == data.failed, np.nextafter(data.entry, 0), data.entry)
    at_risk = _below(entry, data.counts, ages) - _below(data.working, data.counts, ages)
    if data.has_late_entry:
        steps = special.digamma(at_risk + 1) - special.digamma(at_risk - failures + 1)
        method = say("Points are Nelson's cumulative hazard among the units watched at each age.")
        return Positions(ages, np.cumsum(steps) - steps / 2, method)
    # Johnson's adjusted rank of the middle one of the failures at each age.
    steps = np.log1p(-failures / (at_risk + 1))
    middle = np.cumsum(steps) - steps + np.log1p(-(failures + 1) / 2 / (at_risk + 1))
    ranks = -np.expm1(middle) * (data.units + 1)
    return Positions(
        ages,
        -np.log1p(-(ranks - 0.3) / (data.units + 0.4)),
        say("Points are median ranks (Benard), adjusted for running units (Johnson)."),
    )


def unwatched_hazard(data: LifeData, law: Distribution, ages: Array) -> Array:
    """The law's hazard up to each age, over the spans in which no unit was watched."""
    order = np.argsort(data.entry)
    ends = np.where(data.has_failed, data.failed, data.working)[order]
    reached, entry = np.append(0, np.maximum.accumulate(ends)[:-1]), data.entry[order]
    is_gap = entry > reached
    gaps = law.cumulative_hazard(entry[is_gap]) - law.cumulative_hazard(reached[is_gap])
    return np.append(0, np.cumsum(gaps))[np.searchsorted(entry[is_gap], ages, "right")]


def _below(values: Array, counts: Array, limits: Array) -> Array:
    order = np.argsort(values)
    return np.append(0, np.cumsum(counts[order]))[np.searchsorted(values[order], limits)]


def _innermost(lower: Array, upper: Array) -> tuple[Array, Array]:
    """The spans from a lower end to an upper end with no other end between them."""
    lower, upper = np.unique(lower), np.unique(upper)
    upper = upper[upper > lower[0]]
    starts, first = np.unique(lower[np.searchsorted(lower, upper) - 1], return_index=True)
    return starts, upper[first]


def _turnbull(data: LifeData) -> Positions:
    """The estimate is iterated on the chance to fail in each span, given that it is reached."""
    lower = np.where(data.working == data.failed, np.nextafter(data.failed, 0), data.working)
    entry = np.minimum(data.entry, lower)
    starts, ends = _innermost(lower, np.append(data.failed, entry))
    size = len(starts)
    first, after = np.searchsorted(starts, lower), np.searchsorted(ends, data.failed, "right")
    entered = np.cumsum(np.bincount(np.searchsorted(starts, entry), data.counts, size))
    chances = 1 / np.arange(size, 0, -1.0)
    method = say("Points are a rough Turnbull estimate: its iteration did not settle.")
    for _ in range(int(min(_MOST_ROUNDS, _MOST_WORK / len(lower)))):
        checkpoint(say("finding the plotting positions"))
        left = np.append(1, np.cumprod(1 - chances))
        weights = data.counts / (left[first] - left[after])
        covering = np.bincount(first, weights, size + 1) - np.bincount(after, weights, size + 1)
        failures = np.maximum(left[:-1] * chances * np.cumsum(covering)[:-1], 0)
        at_risk = np.maximum(entered - (np.cumsum(failures) - failures), 1e-9)
        # If all that are watched fail, later entrants show that others survived.
        most = np.where(entered < entered[-1], 1 - 0.5 / (at_risk + 1), 1 - 1e-12)
        chances = np.append(np.minimum(failures / at_risk, most)[:-1], 1)
        if np.allclose(1 - np.cumprod(1 - chances), 1 - left[1:], rtol=1e-8, atol=0):
            method = say("Points are Turnbull's estimate, at the end of each interval.")
            break
    is_timed = starts == np.nextafter(ends, 0)
    before = np.append(0, np.cumsum(-np.log1p(-chances))[:-1])
    hazards = before - np.log1p(-np.where(is_timed, chances / 2, chances))
    is_shown = np.isfinite(ends) & np.isfinite(hazards) & (failures > _LEAST_SHARE)
    return Positions(ends[is_shown], hazards[is_shown], method)
