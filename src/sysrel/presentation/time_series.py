"""A system's measures against time, for charts, the report and the studio."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from sysrel.analysis.evaluators.inputs import ages
from sysrel.analysis.measures.analyze import analyze
from sysrel.analysis.measures.answer import Analysis, best_of
from sysrel.analysis.measures.default_times import default_times
from sysrel.analysis.study import Study, as_times
from sysrel.errors import ModelError, UnsupportedError
from sysrel.messages import say
from sysrel.model.model import blocks_in
from sysrel.numerics.arrays import Array
from sysrel.render.describe import MEASURES
from sysrel.results.table import Estimated
from sysrel.simulation.on_demand import estimate

_MOST_TESTS_SHOWN = 300


class TimeSeries(NamedTuple):
    """The measures that have values, and for others the reason why not."""

    times: Array
    values: dict[str, Array]
    unavailable: dict[str, str]
    bands: Mapping[str, tuple[Array, Array]] = {}
    """The 95% intervals of the measures that are estimates."""

    def at(self, measure: str, place: int) -> float:
        value = float(self.required(measure)[place])
        if (band := self.bands.get(measure)) is None:
            return value
        return Estimated(value, band[0][place], band[1][place])

    def required(self, measure: str) -> Array:
        if measure not in self.values:
            reason = self.unavailable.get(measure) or (
                say("it needs three-state elements")
                if measure in ("open", "short")
                else say("it needs repair or tests")
            )
            raise UnsupportedError(
                say(
                    "there is no {measure} to plot: {reason}; pick another {$measure}",
                    measure=measure,
                    reason=reason,
                )
            )
        return self.values[measure]


def time_series_of(answer: Analysis) -> TimeSeries:
    points = best_of(answer).points

    def column(key: str, side: str = "") -> Array:
        return np.array([getattr(p.get(key), side, p.get(key)) for p in points], float)

    values = {key: each for key in MEASURES if np.isfinite(each := column(key)).any()}
    stopped = dict.fromkeys(MEASURES, say("a limit stopped the exact work")) if not values else {}
    bands = {
        key: (column(key, "low"), column(key, "high"))
        for key in values
        if any(isinstance(point[key], Estimated) for point in points)
    }
    return TimeSeries(column("time"), values, stopped | answer.unavailable, bands)


def time_series(
    study: Study, times: Array | None, measures: Collection[str] = (), effort: float = 1.0
) -> TimeSeries:
    """Of the measures with no exact method, only these are estimated, or else the usual ones."""
    among = measures or MEASURES.keys() - {"hazard", "failure_frequency"}
    estimator = partial(estimate, among=among, effort=effort) if effort else None
    return time_series_of(analyze(study, times, {}, estimator))


def usual_measures(known: Collection[str]) -> list[str]:
    """The few measures that say most about a system which has these."""
    if "availability" in known:
        usual = ["availability", "unavailability", "reliability"]
    elif "open" in known:
        usual = ["reliability", "open", "short"]
    else:
        usual = ["reliability", "unreliability", "hazard"]
    return [name for name in usual if name in known]


def horizon_of(study: Study, time: float | None = None) -> float:
    """Where curves end: at `time`, at twice the mission time, or late in the system's life."""
    if time is not None:
        if not as_times(time) > 0:
            raise ModelError(say("curves run from 0 to the time given; give one above 0"))
        return float(time)
    if mission := study.model.mission_time:
        return 2 * mission
    try:
        study.inputs.require_data()
        return float(default_times(study)[-1] or 1.0)
    except UnsupportedError:
        return float(estimate(study, None, ()).points[-1]["time"] or 1.0)


def depends_on_time(study: Study) -> bool:
    """Also for a model that the exact engine does not take."""
    try:
        return study.depends_on_time
    except UnsupportedError:
        return any(map(ages, study.features.blocks))


def times_to(end: float, studies: Collection[Study], steps: int) -> Array:
    """Even steps, and both sides of each proof test, where a curve jumps."""
    blocks = (b for each in studies for b in blocks_in(each.structure).values())
    schedules = {each for b in blocks if b.proof_test for each in b.proof_test.schedules}
    times = [np.arange(steps + 1) / steps * end]
    if any(each.features.is_repairable for each in studies):
        # Availability is steady after a few repair times, which may be far less than a step.
        times.append(np.array([0.05, 0.1, 0.2, 0.4, 0.7, 1.5]) / steps * end)
    if sum(max(0, end - first) / interval for first, interval in schedules) <= _MOST_TESTS_SHOWN:
        for first, interval in schedules:
            tests = np.arange(first, end * (1 + 1e-12), interval)
            times += [tests * (1 - 1e-9), np.minimum(tests * (1 + 1e-9), end)]
    return np.unique(np.concatenate(times))
