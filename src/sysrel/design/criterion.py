"""The one probability by which designs are judged, and the models that have none."""

from typing import Literal, NamedTuple

import numpy as np

from sysrel.analysis.evaluators.inputs import ages
from sysrel.analysis.study import Study, as_times, check_one_time, check_steady, time_needed
from sysrel.errors import ModelError, Problem, UnsupportedError, Where
from sysrel.messages import say
from sysrel.model.features import PROOF_TEST, Features
from sysrel.numerics.arrays import Array, Pair
from sysrel.numerics.checks import check_fraction
from sysrel.numerics.quadrature import END_OF_TIME


class Criterion(NamedTuple):
    """Without a time, reliability is a fixed probability, and availability the steady one."""

    measure: Literal["reliability", "availability"]
    time: float | None
    is_mean: bool = False
    """Under proof tests the availability is averaged from 0 to the time, as for PFDavg."""

    @property
    def is_steady(self) -> bool:
        return self.measure == "availability" and self.time is None

    def of_variables(self, study: Study) -> Pair:
        """Each variable's probability of working, and of being failed."""
        cases = study.curves.cases(self._times(study))
        return cases.reliability[cases.rows, 0], cases.unreliability[cases.rows, 0]

    def of_system(self, study: Study) -> tuple[float, float]:
        if self.is_mean:
            from sysrel.analysis.measures.availability import mean_pair

            works, fails = mean_pair(study, self._times(study))
        else:
            works, fails = study.evaluator.pair(self._times(study))
        return float(works[0]), float(fails[0])

    def _times(self, study: Study) -> Array:
        if self.is_steady:
            study.require_steady_state()
        return np.array([END_OF_TIME if self.is_steady else self.time or 0.0])

    def words(self, time_unit: str) -> str:
        if self.time is None:
            return say("steady availability") if self.is_steady else say("reliability")
        when = say("{time:.10g} {unit}", time=self.time, unit=time_unit)
        if self.is_mean:
            return say("mean availability up to {time}", time=when)
        if self.measure == "availability":
            return say("availability at {time}", time=when)
        return say("reliability at {time}", time=when)


def criterion_for(features: Features, time: float | None, steady: bool) -> Criterion:
    """Availability if any of the blocks is repaired, else reliability."""
    model, is_tested = features.model, PROOF_TEST in features
    if steady:
        check_steady(features, time)
        if is_tested:
            raise ModelError(
                say("under proof tests there is no steady state; give {$time} instead")
            )
        return Criterion("availability", None)
    check_one_time(time := model.mission_time if time is None else time)
    time = None if time is None else float(as_times(time))
    ageing = list(filter(ages, features.blocks))
    criterion = Criterion("availability" if features.is_repairable else "reliability", None)
    if not ageing and any(block.life for block in features.blocks):
        return criterion
    if time is None and (is_tested or not all(block.is_repairable for block in ageing)):
        raise time_needed(model)
    return criterion._replace(time=time, is_mean=is_tested)


def refusal(message: str, where: Where | None) -> UnsupportedError:
    return UnsupportedError(Problem(message, where).placed())


def check_target(target: float) -> None:
    check_fraction(say("the target"), target)
    if target in (0, 1):
        raise ModelError(
            say(
                "the target is {target:g}; give a probability such as 0.999 or 99.9%", target=target
            )
        )


def nearly(works: float, fails: float) -> str:
    """A probability for a message, rounded down, so that it can be asked for as it is written."""
    from decimal import ROUND_FLOOR, Decimal

    if 0 < fails < 1e-13:
        return f"1 - {fails:.3g}"
    places = 5 - Decimal(min(works, fails)).adjusted()
    rounded = Decimal(f"{works:.15g}").quantize(Decimal(10) ** -places, ROUND_FLOOR)
    return f"{float(rounded):.15g}"
