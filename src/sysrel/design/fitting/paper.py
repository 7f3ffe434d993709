"""What a probability plot shows of one fitted law."""

from typing import NamedTuple

import numpy as np
from scipy import special

from sysrel.design.fitting.answer import Fit, peak_of
from sysrel.design.fitting.positions import Positions, unwatched_hazard
from sysrel.numerics.arrays import Array, quietly

_ON_WEIBULL_PAPER = ("exponential", "weibull", "gamma")
_POINTS_ON_A_LINE = 200


class Paper(NamedTuple):
    """The scales of a plot, on which a law of its kind is a straight line."""

    kind: str
    """weibull, lognormal or normal."""

    @quietly
    def height(self, cumulative_hazard: Array) -> Array:
        if self.kind == "weibull":
            return np.log(cumulative_hazard)
        return np.asarray(-special.ndtri_exp(-cumulative_hazard))


class Plotted(NamedTuple):
    """Heights on the paper: of the `points` at their `ages`, and of the line and its band."""

    name: str
    paper: Paper
    ages: Array
    points: Array
    times: Array
    line: Array
    reach: Array
    uses_law: bool
    """Whether the law had to stand in for ages at which no unit was watched."""


@quietly
def plotted(fit: Fit, found: Positions, confidence: float) -> Plotted:
    """The band is pointwise, from the curvature of the likelihood by the delta method."""
    likelihood, point, covariance = peak_of(fit)
    data = likelihood.data
    kind = "weibull" if fit.name in _ON_WEIBULL_PAPER else "lognormal"
    paper = Paper("normal" if fit.name == "normal" else kind)
    first, last = float(found.ages.min(initial=data.failed.min())), data.oldest
    if paper.kind == "normal":
        margin = 0.08 * (last - first or last)
        times = np.linspace(max(first - margin, first / 2), last + margin, _POINTS_ON_A_LINE)
    else:
        factor = (last / first) ** 0.08 if last > first else 2
        times = np.geomspace(first / factor, last * factor, _POINTS_ON_A_LINE)

    def line(at: Array) -> Array:
        return paper.height(likelihood.law(at).cumulative_hazard(times))

    step = 1e-4
    slopes = [
        (line(point + step * axis) - line(point - step * axis)) / (2 * step)
        for axis in np.linalg.cholesky(covariance).T
    ]
    reach = special.ndtri((1 + confidence) / 2) * np.linalg.norm(slopes, axis=0)
    unwatched = unwatched_hazard(data, fit.law, found.ages)
    points = paper.height(found.hazards + unwatched)
    return Plotted(
        fit.name, paper, found.ages, points, times, line(point), reach, bool(unwatched.any())
    )
