"""From a target for the system to a target for each block."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from sysrel.analysis.study import Study
from sysrel.budget import checkpoint
from sysrel.design.allocation.answer import Allocation, allocation_of
from sysrel.design.allocation.blocks import Blocks
from sysrel.design.criterion import check_target, nearly
from sysrel.design.goals import SMALLEST, chances_at, risk_allowed_by, risk_of
from sysrel.errors import ModelError, unknown
from sysrel.messages import say
from sysrel.model.features import (
    TIME_FORMULA,
)
from sysrel.numerics.arrays import Array, Pair, quietly

METHODS = ("equal", "proportional", "effort")
_FARTHEST = 700.0
_MOST_STEPS = 3000
_CONVERGED = 1e-7


@quietly
def allocate(
    study: Study, target: float, time: float | None, steady: bool, method: str, keep: Iterable[str]
) -> Allocation:
    if method not in METHODS:
        raise ModelError(unknown(say("method"), method, METHODS))
    check_target(target)
    blocks = Blocks(study, time, steady, list(keep), needs_data=method != "equal")
    aim, notes = _Aim(blocks, target), study.notes
    if method == "equal":
        chances = aim.meet(lambda level: chances_at(np.full(len(blocks.names), level)))
    elif method == "proportional":
        chances = aim.meet(blocks.scaled)
    else:
        chances, has_converged = _least_effort(blocks, aim)
        if not has_converged:
            notes.append(
                say("The targets meet the system's, but their effort may not be the least.")
            )
    if TIME_FORMULA in study.features:
        notes.append(
            say("Some events are repaired or tested: a target is for working at that time.")
        )
    present = None if np.isnan(blocks.present[0]).any() else blocks.system(blocks.present)
    if present is not None and risk_of(*np.array(present)) <= aim.risk:
        notes.append(say("The system meets the target already."))
    return allocation_of(
        study.model,
        blocks.criterion,
        method,
        target,
        blocks=dict(zip(blocks.names, blocks.each, strict=True)),
        present=blocks.present,
        allocated=chances,
        system=(present, blocks.system(chances)),
        notes=notes,
    )


class _Aim:
    def __init__(self, blocks: Blocks, target: float) -> None:
        self._blocks, self._target = blocks, target
        self.risk = risk_allowed_by(target)

    def excess(self, chances: Pair) -> float:
        checkpoint(say("sharing out the target"))
        return float(risk_of(*np.array(self._blocks.system(chances)))) - self.risk

    def meet(self, family: Callable[[float], Pair]) -> Pair:
        """The member of the family that just meets the target. A higher level is worse."""
        from scipy.optimize import brentq

        def member(level: float) -> Pair:
            return self._blocks.with_kept(family(level))

        start = self.excess(member(0.0))
        near, far = 0.0, -math.copysign(0.5, start)
        while start * self.excess(member(far)) > 0:
            if abs(far) > _FARTHEST / 2:
                raise self._out_of_reach(member(far), start > 0)
            near, far = far, 2 * far
        level = brentq(lambda level: self.excess(member(level)), near, far, xtol=1e-15)
        return member(level)

    def _out_of_reach(self, extreme: Pair, is_too_high: bool) -> ModelError:
        reached = nearly(*self._blocks.system(extreme))
        if is_too_high:
            return ModelError(
                say(
                    "the target of {target:.15g} is out of reach: what cannot change holds the "
                    "system below {reached}; lower the target, or let more blocks change",
                    target=self._target,
                    reached=reached,
                )
            )
        return ModelError(
            say(
                "the system has {reached} however bad the blocks that can change are, so there is "
                "nothing to share out; raise the target, or let more blocks change",
                reached=reached,
            )
        )


def _least_effort(blocks: Blocks, aim: _Aim) -> tuple[Pair, bool]:
    """Minimise the sum of 1/q, no block getting worse. False if the descent did not converge.

    At the optimum each improved block has q in proportion to 1 / sqrt(Birnbaum importance). Each
    step moves part of the way there, then scales the blocks together to meet the target again.
    """
    blocks.birnbaum(blocks.present)
    if aim.excess(blocks.present) <= 0:
        return blocks.present, True
    can_change = blocks.is_free & (blocks.present[1] > 0)
    most = np.log(blocks.present[1])

    def meeting(logs: Array) -> Pair:
        def family(level: float) -> Pair:
            fails = np.exp(logs + level)
            is_improved = can_change & (logs + level < most)
            works, fails = np.where(is_improved, (-np.expm1(logs + level), fails), blocks.present)
            return works, fails

        return aim.meet(family)

    def effort(chances: Pair) -> float:
        return math.fsum(1 / chances[1][can_change] - 1 / blocks.present[1][can_change])

    chances, stride = meeting(np.zeros(len(most))), 1.0
    for _ in range(_MOST_STEPS):
        logs = np.log(np.maximum(chances[1], SMALLEST))
        pull = -0.5 * np.log(np.maximum(blocks.birnbaum(chances), SMALLEST)) - logs
        pull -= np.median(pull[can_change & (chances[1] < blocks.present[1])])
        # A block cannot get worse than it is now, so a pull beyond that does not count.
        if np.abs(np.minimum(pull, most - logs)[can_change]).max() < _CONVERGED:
            return chances, True
        trial = meeting(logs + stride * pull)
        if effort(trial) < effort(chances):
            chances, stride = trial, min(1.0, stride * 1.3)
        elif (stride := stride / 2) < 1e-5:
            return chances, True
    return chances, False
