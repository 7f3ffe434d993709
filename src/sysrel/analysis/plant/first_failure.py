"""The life of a maintained system up to its first failure."""

import math
from collections.abc import Sequence

import numpy as np

from sysrel.analysis.evaluators.first_failure import in_series, series_parts, until_first_failure
from sysrel.analysis.evaluators.independent import Independent
from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.analysis.plant.integrals import integrals
from sysrel.distributions.base import Distribution
from sysrel.distributions.solved import Repairable, Solved, UnsolvableRepair
from sysrel.engine.logic import Builder, Logic
from sysrel.errors import NoExactMethodError
from sysrel.model.block import Block
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.solvers.upkeep.base import common_period
from sysrel.solvers.upkeep.scheduled import ScheduledLife, first_life
from sysrel.solvers.upkeep.timeline import Timeline
from sysrel.solvers.variables import Lowered, Variable

_NOTHING_LEFT = 1e-14


class _PartLife(Solved):
    """The life of some logic over blocks that start new and are left alone."""

    def __init__(self, inputs: Inputs) -> None:
        self._own = Independent(inputs)

    def pair(self, times: Array) -> Pair:
        up, down = self._own.pair(np.ravel(times))
        return up.reshape(np.shape(times)), down.reshape(np.shape(times))

    def density(self, times: Array) -> Array:
        return self._own.frequency(np.ravel(times)).reshape(np.shape(times))

    def breakpoints(self) -> tuple[float, ...]:
        return tuple(self._own.inputs.landmarks())


def never_down(inputs: Inputs, why_tied: str | None) -> Inputs:
    """With `why_tied`, only a block whose failure is at once the system's has a known life."""
    builder, variables, literals = Builder(), list[Variable](), []
    for logic, members in series_parts(inputs.logic, inputs.variables):
        own = range(len(variables), len(variables) + len(members))
        if (life := _overhauled(inputs, logic, members)) is not None:
            literals.append(builder.variable(own[0]))
            variables.append(members[0]._replace(distribution=life))
            continue
        literals.append(builder.copy(logic, [builder.variable(number) for number in own]))
        variables += members
    lowered = Lowered(builder.finish(builder.all_of(literals), len(variables)), tuple(variables))
    if why_tied is not None:
        vital = {
            each.name for each in in_series(inputs.over(lowered)) if isinstance(each.origin, Block)
        }
        lacking = UnsolvableRepair(why_tied)
        variables = [
            each._replace(distribution=lacking)
            if isinstance(each.distribution, Repairable) and each.name not in vital
            else each
            for each in variables
        ]
    return inputs.over(
        until_first_failure(inputs.over(lowered._replace(variables=tuple(variables))))
    )


def _overhauled(inputs: Inputs, logic: Logic, members: Sequence[Variable]) -> Distribution | None:
    """The life of redundancy that is not repaired, and that one calendar makes as new."""
    blocks = [each.origin for each in members if isinstance(each.origin, Block)]
    if not 1 < len(blocks) == len(members) or not logic.is_coherent():
        return None
    if any(b.repair or b.proof_test or b.age or not b.maintenance for b in blocks):
        return None
    works = [each for block in blocks for each in block.maintenance or ()]
    plans = [{(w.schedules, w.duration) for w in block.maintenance or ()} for block in blocks]
    if any(each.age or each.age_kept for each in works) or any(plan != plans[0] for plan in plans):
        return None
    lives = [block.calendar_life for block in blocks]
    alone = tuple(
        member._replace(distribution=life)
        for member, life in zip(members, lives, strict=True)
        if isinstance(life, Distribution)
    )
    life = _PartLife(inputs.over(Lowered(logic, alone)))
    return first_life(life, Timeline(blocks[0].maintenance or ()))


@quietly
def mean_life(lived: Inputs) -> float:
    """For a system whose R has a breakpoint at every work."""
    own = Independent(lived)
    scheduled = [each for each in lived.distributions if isinstance(each, ScheduledLife)]
    others = [
        e for e in lived.distributions if e.depends_on_time and not isinstance(e, ScheduledLife)
    ]

    def area(start: float, end: float) -> float:
        marks = np.concatenate([lived.landmarks(), *(each.landmarks(end) for each in scheduled)])
        marks = np.append(marks, end * 8.0 ** -np.arange(1, 9))
        curve = lambda times: own.pair(start + times)[0][None]  # noqa: E731
        return float(integrals(curve, marks - start, np.array([end - start]), 50_000)[0][0, 0])

    own.pair(np.zeros(1))  # A variable with no method gives its own reason.
    period = common_period(each.period for each in scheduled)
    is_memoryless = all(each.constant_rate is not None for each in others)
    if math.isfinite(period) and is_memoryless and len(in_series(lived)) == len(lived.variables):
        try:
            start = max(each.settled for each in scheduled)
        except NoExactMethodError:
            pass
        else:
            # From there on, each period multiplies R by the same factor.
            hazard = sum(
                each.hazard_of_period * period / each.period
                if isinstance(each, ScheduledLife)
                else (each.constant_rate or 0.0) * period
                for variable in lived.variables
                if (each := variable.distribution) is not None
            )
            return area(0.0, start) + (
                area(start, start + period) / -math.expm1(-hazard) if hazard else math.inf
            )
    end = min(
        each.interval or getattr(each, "age", 0.0)
        for life in scheduled
        for each in life.timeline.works
    )
    while own.pair(np.array([end]))[0][0] > _NOTHING_LEFT:
        for each in scheduled:
            each.timeline.upto(end)  # It refuses a life of too many works.
        end *= 2
    return area(0.0, end)
