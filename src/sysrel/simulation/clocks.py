"""How the event loop draws from a distribution: by formula, or from a table of checked accuracy."""

import math

import numpy as np

from sysrel.budget import checkpoint, require_memory
from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Exponential, ScaledHazard, scale_hazard
from sysrel.distributions.family import family_of
from sysrel.engine.plant import EXPONENTIAL, LOGNORMAL, TABLE, WEIBULL, Clock, Hazard
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly
from sysrel.numerics.quadrature import END_OF_TIME

TOLERANCE = 1e-6
"""Of a table's cumulative hazard, relative. Under any factor it moves a probability by less."""
_NEGLIGIBLE = 1e-13
# Only a hazard scaled by less than 1e-4 gets this far, so the tolerance may widen beyond it.
_DISTANT = 1e5
_SURELY_FAILED = 1e15
_CERTAIN = 1e200
_MOST_KNOTS = 300_000
_THIRDS = np.array([[1 / 3], [2 / 3]])


class Clocks:
    """The clocks of a plant, one for each distinct distribution."""

    def __init__(self) -> None:
        self.all = [Clock(EXPONENTIAL)]
        self._has_tables = False
        self._numbers: dict[Distribution, int] = {}
        self._distributions: list[Distribution] = []

    def hazard(self, distribution: Distribution | None, share: float = 1.0) -> Hazard:
        while isinstance(distribution, ScaledHazard):
            share, distribution = share * distribution.factor, distribution.distribution
        if distribution is None or share == 0:
            return Hazard()
        if (rate := distribution.constant_rate) is not None:
            return Hazard(0, float(rate * share)) if rate else Hazard()
        if distribution not in self._numbers:
            self._numbers[distribution] = len(self.all)
            self._distributions.append(distribution)
            self.all.append(self._clock(distribution))
        return Hazard(self._numbers[distribution], float(share))

    def distribution(self, hazard: Hazard) -> Distribution:
        """The inverse of `hazard`, for one that has a clock."""
        if hazard.clock == 0:
            return Exponential(hazard.factor)
        own = self._distributions[hazard.clock - 1]
        return own if hazard.factor == 1 else scale_hazard(own, hazard.factor)

    def notes(self) -> list[str]:
        note = say(
            "Some laws are drawn from tables of their cumulative hazard, which were checked to be "
            "within {tolerance:g} of it.",
            tolerance=TOLERANCE,
        )
        return [note] if self._has_tables else []

    def _clock(self, distribution: Distribution) -> Clock:
        if (record := family_of(distribution)) is None or record.clock is None:
            return self._tabulated(distribution)
        match how := record.clock:
            case "weibull" | "lognormal":
                kind = WEIBULL if how == "weibull" else LOGNORMAL
                return Clock(kind, tuple(float(each) for _, each in record.arguments(distribution)))
            case _:
                times, hazards, last_rate = how(distribution)
                knots = np.array(times, float), np.minimum(hazards, _CERTAIN)
                return Clock(TABLE, (float(last_rate),), *knots)

    def _tabulated(self, distribution: Distribution) -> Clock:
        self._has_tables = True
        # One table is small, so ask for the memory that many of them take.
        require_memory(1 << 25, say("tabulating laws"))
        # Some of SciPy's distributions form R as 1 - Q, so that their tails hold only rounding.
        table = tabulate(distribution) or tabulate(distribution, rounding=1e-14)
        if table is None:
            raise UnsupportedError(
                say(
                    "the law {distribution} is too rough to be drawn from accurately; give a "
                    "smoother one",
                    distribution=repr(distribution),
                )
            )
        return Clock(TABLE, (0.0,), *table)


@quietly
def tabulate(distribution: Distribution, rounding: float = 0.0) -> tuple[Array, Array] | None:
    """Times and cumulative hazards, between which straight lines are within the tolerance.

    `rounding` is a further error allowed in the probability. None if it takes too many knots.
    """

    def exact(times: Array) -> Array:
        return np.clip(distribution.cumulative_hazard(times), 0, _CERTAIN)

    times = np.unique([0.0, *_ladder(distribution), *distribution.breakpoints()])
    hazards = exact(times)
    if (unknown := np.isnan(hazards)).any():
        # Where the distribution gives NaN, failure is taken as certain if it nearly was before.
        first = int(np.argmax(unknown))
        if first == 0 or hazards[first - 1] < -math.log(_NEGLIGIBLE):
            return None
        hazards[first:] = _CERTAIN
    knots, count = [(times, hazards)], len(times)
    cells = np.array([times[:-1], times[1:], hazards[:-1], hazards[1:]])
    while cells.size:
        checkpoint(say("tabulating laws"))
        start, end, low, high = cells = cells[:, np.flatnonzero(_may_hide_error(*cells))]
        inner = start + (end - start) * _THIRDS
        values = np.clip(
            np.nan_to_num(exact(inner.ravel()), nan=_CERTAIN).reshape(2, -1), low, high
        )
        error = np.abs(low + (high - low) * _THIRDS - values)
        allowed = TOLERANCE / 2 * values * np.maximum(1, values / _DISTANT) + _NEGLIGIBLE
        is_coarse = (error > allowed + rounding * np.exp(np.minimum(low, 40))).any(axis=0)
        knots.append((inner.ravel(), values.ravel()))
        if (count := count + inner.size) > _MOST_KNOTS:
            return None
        ends = np.vstack([start, inner, end])[:, is_coarse]
        levels = np.vstack([low, values, high])[:, is_coarse]
        cells = np.array([ends[:-1], ends[1:], levels[:-1], levels[1:]]).reshape(4, -1)
    times, order = np.unique(np.concatenate([each for each, _ in knots]), return_index=True)
    hazards = np.maximum.accumulate(np.concatenate([each for _, each in knots])[order])
    is_flat = np.r_[False, hazards[2:] == hazards[:-2], False]
    return times[~is_flat], hazards[~is_flat]


def _ladder(distribution: Distribution) -> Array:
    """Times a factor of two apart, until failure is certain under any factor on the hazard."""
    # The end is found step by step, since SciPy can be slow or wrong at huge times.
    for top in range(0, 1000, 4):
        if not distribution.cumulative_hazard(np.array([2.0**top]))[0] < _SURELY_FAILED:
            break
    return np.asarray(np.minimum(2.0 ** np.arange(-1000, top + 1), END_OF_TIME))


def _may_hide_error(start: Array, end: Array, low: Array, high: Array) -> Array:
    has_room = np.nextafter(start, np.inf) < end
    return np.asarray(has_room & (high - low > TOLERANCE / 2 * low + _NEGLIGIBLE))
