"""The one probability by which designs are judged, and the models that have none."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from sysrel.analysis.study import Study, as_times
from sysrel.errors import ModelError, Problem, UnsupportedError, Where
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.model import Model
from sysrel.model.state_graph import StateGraph
from sysrel.numerics.arrays import Array, Pair, check_fraction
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
            return "steady availability" if self.is_steady else self.measure
        what = (
            say("mean {measure} up to", measure=self.measure)
            if self.is_mean
            else f"{self.measure} at"
        )
        return f"{what} {self.time:.10g} {time_unit}"


def criterion_for(
    model: Model, blocks: Iterable[Block], time: float | None, steady: bool
) -> Criterion:
    """Availability if any of `blocks` is repaired, else reliability."""
    every = list(blocks)
    is_repaired = any(block.is_repairable for block in every)
    is_tested = any(block.proof_test is not None for block in every)
    if steady:
        if time is not None:
            raise ModelError(
                say("the steady state has no time; give {$steady} or {$time}, not both")
            )
        if not is_repaired:
            raise ModelError(
                say("nothing is repaired, so there is no steady state; give {$time} instead")
            )
        if is_tested:
            raise ModelError(
                say("under proof tests there is no steady state; give {$time} instead")
            )
        return Criterion("availability", None)
    time = model.mission_time if time is None else time
    measure: Literal["reliability", "availability"] = (
        "availability" if is_repaired else "reliability"
    )
    if time is not None:
        if as_times(time).ndim:
            raise ModelError(say("this question is answered for one time; give a single number"))
        time = float(as_times(time))
    if not any(_ages(block) for block in every) and any(block.life for block in every):
        return Criterion(measure, None)
    lasts_for_ever = all(block.is_repairable or not _ages(block) for block in every)
    if time is None and (is_tested or not lasts_for_ever):
        message = say("the answer depends on time; give {$time}, or a mission_time in the model")
        raise ModelError(message, model.where)
    return Criterion(measure, time, is_tested)


def _ages(block: Block) -> bool:
    life = block.life
    return isinstance(life, StateGraph) or (life is not None and life.depends_on_time)


def refusal(message: str, where: Where | None) -> UnsupportedError:
    return UnsupportedError(Problem(message, where).placed())


def check_target(target: float) -> None:
    check_fraction("the target", target)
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
