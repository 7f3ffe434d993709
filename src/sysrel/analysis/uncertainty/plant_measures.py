"""The measures of a plant whose spread `uncertainty` can give, in place of a probability."""

import numpy as np

from sysrel.analysis.plant.in_time import Totals
from sysrel.analysis.plant.long_run import production
from sysrel.analysis.study import Study, check_one_time
from sysrel.errors import ModelError, unknown
from sysrel.messages import say
from sysrel.model import features as has
from sysrel.numerics.quadrature import END_OF_TIME

_NEEDS = {
    "production_availability": has.DEMAND,
    "demand_met": has.DEMAND,
    "mean_capacity": has.CAPACITY,
    "cost_rate": has.COSTS,
    "cost": has.COSTS,
    "present_value": has.COSTS,
}
_IN_TIME = "production_availability", "cost", "present_value"


def time_for(study: Study, measure: str, time: float | None) -> float:
    """`END_OF_TIME` for the long run. Only costs take the mission time by default."""
    if measure not in _NEEDS:
        raise ModelError(unknown(say("measure"), measure, _NEEDS))
    if _NEEDS[measure] not in study.features:
        raise ModelError(
            say(
                "{measure} needs {feature} in the model",
                measure=measure,
                feature=_NEEDS[measure].words,
            )
        )
    check_one_time(time)
    if measure not in _IN_TIME and time is not None:
        raise ModelError(
            say("{measure} belongs to no one time; leave the time out", measure=measure)
        )
    is_steady = study.features.is_repairable or not study.depends_on_time
    if time is None and is_steady and measure not in _IN_TIME[1:]:
        return END_OF_TIME
    if measure not in _IN_TIME:
        raise ModelError(say("nothing is repaired, so {measure} has no long run", measure=measure))
    return study.one_time(time) or 0.0


def value_of(study: Study, measure: str, time: float) -> float:
    run = study.long_run
    if time >= END_OF_TIME:
        is_cost = measure == "cost_rate"
        return float(
            sum(run.costs.values()) if is_cost else production(run.plant, run.capacity)[measure]
        )
    totals = Totals(run.plant, np.array([time], float), with_costs=measure != _IN_TIME[0])
    return float(
        (totals.production_availability() if measure == _IN_TIME[0] else totals.costs()[measure])[0]
    )
