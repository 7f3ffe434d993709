"""The measures of a system that is repaired or tested: at a time, on average, in the long run."""

import math
from collections.abc import Callable

import numpy as np

from sysrel.analysis.measures.life import density, require_life
from sysrel.analysis.study import Study
from sysrel.distributions.base import Distribution
from sysrel.distributions.derived import ProbabilityShare
from sysrel.distributions.solved import Repairable
from sysrel.distributions.time_formula import Curve
from sysrel.errors import NoExactMethodError, UnsupportedError
from sysrel.messages import say
from sysrel.model.features import FIXED_AVAILABILITY, PLANT, PROOF_TEST, UPKEEP
from sysrel.model.model import HOURS_IN
from sysrel.numerics.arrays import Array, Pair, distinct, quietly
from sysrel.numerics.panels import integrate_rows
from sysrel.numerics.quadrature import END_OF_TIME

_MOST_STRETCHES = 350_000
_JUMPING = "ceil", "floor", "mod", "eq", "lt", "leq", "ite"
_FIRST_STEPS = 64.0 ** -np.arange(1, 7)


def failure_frequency(study: Study, times: Array) -> Array:
    """The mean number of system failures in a unit of time."""
    require_life(study)
    if not study.evaluator.inputs.logic.is_coherent():
        raise NoExactMethodError(
            say("under NOT or XOR a repair can fail the system, which this method does not count")
        )
    if not study.features.is_repairable:
        return density(study, times)
    return study.evaluator.frequency(times)


def steady_state(study: Study) -> dict[str, float]:
    """NaN for what is undefined."""
    features, planned, outages = study.features, 0.0, 0.0
    is_plant = not PLANT.isdisjoint(features)
    if not UPKEEP.isdisjoint(features) or (is_plant and PROOF_TEST in features):
        run = study.long_run
        (up, down), frequency, (planned, outages) = run.pair, float(run.failures.sum()), run.planned
    else:
        study.require_steady_state()
        end = np.array([END_OF_TIME])
        up, down = (float(each[0]) for each in study.evaluator.pair(end))
        frequency = math.nan
        if study.evaluator.inputs.logic.is_coherent() and FIXED_AVAILABILITY not in features:
            frequency = float(failure_frequency(study, end)[0])
    outages += frequency

    def per_outage(share: float) -> float:
        return share / outages if outages else math.nan

    return {
        "availability": up,
        "unavailability": down,
        "failure_frequency": frequency,
        "mtbf": 1 / frequency if frequency else math.inf,
        "mut": per_outage(up),
        "mdt": per_outage(down),
        "downtime_per_year": down * HOURS_IN["y"] / HOURS_IN[study.model.time_unit],
        **({"planned_unavailability": planned, "outage_frequency": outages} if is_plant else {}),
    }


def failures(study: Study, times: Array) -> Array:
    """The mean number of system failures up to each time."""
    means = _time_mean(study, lambda some: failure_frequency(study, some), times)
    return np.where(times > 0, means, 0.0) * times


def mean_pair(study: Study, times: Array) -> Pair:
    """The means of the availability and of the unavailability from 0 to each time."""
    down = _time_mean(study, lambda some: study.evaluator.pair(some)[1], times)
    if (down < 0.999).all():
        return 1 - down, down
    return _time_mean(study, lambda some: study.evaluator.pair(some)[0], times), down


def pfh(study: Study, time: float) -> float:
    """The mean failure frequency up to `time`, per hour whatever the model's unit."""
    mean = _time_mean(study, lambda some: failure_frequency(study, some), np.array([time]))
    return float(mean[0]) / HOURS_IN[study.model.time_unit]


def sil_band(pfd: float) -> int:
    return sum(pfd < limit for limit in (1e-1, 1e-2, 1e-3, 1e-4))


def _landmarks(distribution: Distribution, end: float) -> Array:
    if isinstance(distribution, Repairable):
        return distribution.landmarks(end)
    if distribution.is_life:
        return np.array(distribution.breakpoints())
    if isinstance(distribution, ProbabilityShare):
        distribution = distribution.distribution
    if not isinstance(distribution, Curve) or any(
        operation in _JUMPING for operation, _ in distribution.steps
    ):
        raise UnsupportedError(
            say(
                "a probability is written as a formula that may jump at any time, so its mean is "
                "not taken; give the event a rate and a repair or a proof test"
            )
        )
    return np.array(distribution.landmarks(end))


def edges_until(study: Study, ends: Array) -> Array:
    """From 0 to the last of the rising `ends`: those, and the times at which a curve may jump."""
    marks = [ends, ends[0] * _FIRST_STEPS, ends[-1] * _FIRST_STEPS]
    count = 0
    for distribution in set(study.evaluator.inputs.distributions):
        if len(found := _landmarks(distribution, ends[-1])):
            marks.append(found)
            if (count := count + len(found)) > _MOST_STRETCHES:
                marks = [distinct(np.concatenate(marks))]
                if (count := len(marks[0])) > _MOST_STRETCHES:
                    raise UnsupportedError(
                        say("there are too many proof tests; give a shorter time")
                    )
    return distinct(np.minimum(np.concatenate([[0.0], *marks]), ends[-1]))


@quietly
def _time_mean(study: Study, curve: Callable[[Array], Array], times: Array) -> Array:
    values = curve(times)
    ends = distinct(times[times > 0])
    if not len(ends):
        return values
    edges = edges_until(study, ends)

    # An interval's error need only be small compared with the first mean that includes it.
    at_ends = np.zeros_like(ends)
    at_ends[np.searchsorted(ends, times[times > 0])] = values[times > 0]
    floor = 1e-13 * np.nan_to_num(at_ends * ends, posinf=0)[np.searchsorted(ends, edges[1:])]
    areas = integrate_rows(
        lambda _, points: curve(points.ravel()).reshape(points.shape),
        np.column_stack([edges[:-1], edges[1:]]),
        tolerance=1e-10,
        floor=floor + 1e-290,
    )
    totals = np.append(0.0, np.cumsum(areas))[np.searchsorted(edges, times)]
    return np.where(times > 0, totals / times, values)
