"""Likelihood-ratio intervals: how far each parameter can go before the likelihood falls too low."""

import math

import numpy as np
from scipy import optimize

from sysrel.design.fitting.likelihood import Peak
from sysrel.numerics.arrays import Array, quietly

_FARTHEST_LOGARITHM = 100.0
_FARTHEST_SIGNED = 1e5
_MOST_STEPS = 200
_FAILURES_FOR_ONE_RIDGE = 30


class _OutOfRange(Exception):
    """The ridge of the likelihood leaves the numbers that can be computed."""


@quietly
def likelihood_ends(peak: Peak, score: float) -> tuple[Array, Array]:
    """The lower and the upper ends, as points. `score` is the normal quantile of the confidence.

    An end is infinite where the data do not close the interval on that side.
    """
    places = range(len(peak.point))
    lower = [_Ridge(peak, place, -1).end(score) for place in places]
    upper = [_Ridge(peak, place, 1).end(score) for place in places]
    return np.array(lower), np.array(upper)


class _Ridge:
    """The best likelihood as one parameter moves to one side, and the other one follows."""

    def __init__(self, peak: Peak, place: int, side: int) -> None:
        self._peak, self._place, self._side = peak, place, side
        self._misfit = peak.likelihood.misfit
        self._lowest = self._misfit(peak.point)
        self._error = math.sqrt(peak.covariance[place, place])
        self._falls = {0.0: 0.0}
        self._followers = {0.0: float(peak.point[1 - place])} if len(peak.point) > 1 else {}

    def end(self, score: float) -> float:
        is_signed = self._peak.likelihood.is_signed[self._place]
        farthest = _FARTHEST_SIGNED if is_signed else _FARTHEST_LOGARITHM
        inside, step = 0.0, min(1.0, 1.05 * score * self._error)
        for _ in range(_MOST_STEPS):
            if inside > farthest or step < 1e-3 * min(1.0, score * self._error):
                break
            try:
                if self._fall(inside + step) < score:
                    inside, step = inside + step, 1.5 * step
                    continue
                reach = optimize.brentq(
                    lambda at: self._fall(at) - score, inside, inside + step, xtol=1e-7 * step
                )
                if abs(self._fall(reach) - score) < 1e-4:
                    if not self._changes_ridge(reach):
                        return float(self._at(reach)[self._place])
                    inside = reach
                    continue
            except _OutOfRange:
                pass
            # The step lost the ridge, so what was found along it cannot be trusted.
            step /= 4
            for known in self._falls, self._followers:
                for reach in [each for each in known if each > inside]:
                    del known[reach]
        return self._side * math.inf

    def _at(self, reach: float) -> Array:
        point = self._peak.point.copy()
        point[self._place] += self._side * reach
        return point

    def _changes_ridge(self, reach: float) -> bool:
        """With very few failures a second, higher ridge may lie beside this one. If so, take it."""
        if not self._followers or self._peak.likelihood.data.failures > _FAILURES_FOR_ONE_RIDGE:
            return False
        point, other = self._at(reach), 1 - self._place
        for shift in -8, -4, -2, -1, 1, 2, 4, 8:
            point[other] = self._followers[reach] + shift
            if (drop := 2 * (self._misfit(point) - self._lowest)) < self._falls[reach] ** 2 - 1e-2:
                self._followers = {reach: float(point[other])}
                self._falls = {reach: math.sqrt(max(0.0, drop))}
                return True
        return False

    def _fall(self, reach: float) -> float:
        """The root of twice the fall in the log-likelihood, which is nearly linear in `reach`."""
        if reach not in self._falls:
            point = self._at(reach)
            misfit = self._follow(point, reach) if self._followers else self._misfit(point)
            if not math.isfinite(misfit):
                raise _OutOfRange
            self._falls[reach] = math.sqrt(2 * max(0.0, misfit - self._lowest))
        return self._falls[reach]

    def _follow(self, point: Array, reach: float) -> float:
        """The least misfit over the other parameter."""
        other, covariance = 1 - self._place, self._peak.covariance
        slope = covariance[0, 1] / self._error**2
        width = math.sqrt(max(covariance[other, other] - slope * covariance[0, 1], 1e-24))
        near, *farther = sorted(self._followers, key=lambda known: abs(known - reach))
        slope *= self._side
        if farther and abs(farther[0] - near) > 1e-3 * abs(reach - near):
            slope = (self._followers[farther[0]] - self._followers[near]) / (farther[0] - near)
        start = self._followers[near] + slope * (reach - near)

        def misfit(shift: float) -> float:
            point[other] = start + width * (shift - 1)
            return self._misfit(point)

        is_signed = self._peak.likelihood.is_signed[other]
        # Shifts are counted from 1, since the tolerance of the search is relative.
        places = [0.9, 1.0, 1.1]
        values = [misfit(each) for each in places]
        for _ in range(60):
            if not math.isfinite(max(values)) or (
                is_signed and abs(point[other]) > _FARTHEST_SIGNED
            ):
                raise _OutOfRange
            if values[1] < min(values[0], values[2]):
                found = optimize.minimize_scalar(misfit, tuple(places), tol=1e-4)
                self._followers[reach] = start + width * (found.x - 1)
                return float(found.fun)
            if max(values) - min(values) < 1e-9:
                # The other parameter runs off to a limit, where the likelihood levels out.
                self._followers[reach] = self._followers[near]
                return min(values)
            if values[0] < values[2]:
                places, values = places[::-1], values[::-1]
            places = [*places[1:], places[2] + 2 * (places[2] - places[1])]
            values = [*values[1:], misfit(places[2])]
        raise _OutOfRange
