"""The evaluator of a system with maintenance, spares, or anything else that a plant study adds."""

from dataclasses import replace

import numpy as np

from sysrel.analysis.dependence.crews import SharedCrews, share_crews
from sysrel.analysis.evaluators.base import Evaluator, Outcomes
from sysrel.analysis.evaluators.independent import Independent
from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.analysis.plant.first_failure import mean_life, never_down
from sysrel.analysis.plant.in_time import system_at
from sysrel.analysis.plant.long_run import LongRun
from sysrel.errors import NoExactMethodError
from sysrel.lowering.lower import lower
from sysrel.lowering.upkeep import FOR_CREWS, STANDING
from sysrel.messages import say
from sysrel.model import features as has
from sysrel.numerics.arrays import Array, Pair
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.once import once
from sysrel.solvers.upkeep.scheduled import ScheduledLife


class Maintained(Independent):
    def __init__(self, long_run: LongRun) -> None:
        super().__init__(long_run.plant.inputs)
        self._long_run, self._plant = long_run, long_run.plant
        features = self._plant.features
        self._is_tied = has.THREE_STATE in features or (
            features.is_repairable and bool(self._plant.tied)
        )
        if self._is_tied:
            self.dependence = say(
                "{why}, so they are not independent; use {@analyze} or {@simulate}",
                why=self._plant.why_tied
                if self._plant.tied
                else say("some blocks have three states"),
            )

    @property
    def is_exact(self) -> bool:
        return not self._is_tied and super().is_exact

    def pair(self, times: Array) -> Pair:
        both = np.empty((2, len(times)))
        if (is_limit := (times >= END_OF_TIME) & self._plant.features.is_repairable).any():
            both[:, is_limit] = np.array(self._long_run.pair)[:, None]
        if len(early := times[~is_limit]):
            both[:, ~is_limit] = (
                system_at(self._plant, early)[:2] if self._is_tied else super().pair(early)
            )
        return both[0], both[1]

    def frequency(self, times: Array) -> Array:
        found = np.empty(len(times))
        if (is_limit := (times >= END_OF_TIME) & self._plant.features.is_repairable).any():
            found[is_limit] = self._long_run.failures.sum()
        if len(early := times[~is_limit]):
            found[~is_limit] = (
                system_at(self._plant, early)[2] if self._is_tied else super().frequency(early)
            )
        return found

    def outcomes(self, times: list[float]) -> Outcomes:
        if not self._is_tied:
            return super().outcomes(times)
        up, down = (each.tolist() for each in self.pair(np.array(times, float)))
        return Outcomes((up, down), (down, down), {})

    @property
    def first_failure(self) -> Evaluator:
        return self._never_down if self._plant.features.is_repairable else self

    @once
    def _never_down(self) -> Evaluator:
        plant, inputs = self._plant, self.inputs
        inputs.require_data()
        features = plant.features
        if has.THREE_STATE in features:
            _ = plant.free  # It refuses them.
        if plant.stops:
            # Before the first failure, only planned work can have stopped the system.
            works = (each for block in features.plant_blocks for each in block.maintenance or ())
            if has.TEST_DURATION in features or any(each.duration for each in works):
                raise NoExactMethodError(STANDING)
            always = replace(plant.model, ageing="always")
            inputs = Inputs(always, lower(always, plant.structure), inputs.compiler)
        if not share_crews(inputs):
            return Independent(never_down(inputs, None))
        if has.UPKEEP.intersection(features) == {has.WHILE_UP}:
            return SharedCrews(inputs, plant.structure).first_failure
        return Independent(never_down(inputs, FOR_CREWS))

    def mean_life(self) -> float:
        lived = self.first_failure
        if lived.inputs.has_any(ScheduledLife):
            return mean_life(lived.inputs)
        return super().mean_life()
