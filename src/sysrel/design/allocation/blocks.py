"""The blocks that take targets, and the system's probability when they meet them."""

import math
from dataclasses import replace

import numpy as np

from sysrel.analysis.dependence.crews import SharedCrews
from sysrel.analysis.study import Study
from sysrel.design.criterion import criterion_for, refusal
from sysrel.design.goals import chances_at
from sysrel.distributions.base import Distribution, cumulative_hazard_of
from sysrel.distributions.elementary import Fixed, scale_hazard
from sysrel.engine.compiled import Cases
from sysrel.errors import ModelError, Problems, unknown
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.features import (
    COMMON_CAUSE,
    LOAD_SHARING,
    STANDBY,
    STATE_GRAPH,
    TIME_FORMULA,
    Support,
)
from sysrel.model.model import blocks_in
from sysrel.numerics.arrays import Array, Pair


class Blocks:
    """A system's blocks, and its probability when they have other probabilities than now."""

    def __init__(
        self, study: Study, time: float | None, steady: bool, keep: list[str], needs_data: bool
    ) -> None:
        model, found = study.model, blocks_in(study.structure)
        self.names, self.each = list(found), list(found.values())
        Support(say("{@allocate}")).require(study.features)
        problems = Problems()
        for name in keep:
            if name not in found:
                problems.add(unknown(say("block"), name, found), model.where)
        self.is_free = ~np.isin(self.names, keep)
        self.are_independent = {STANDBY, LOAD_SHARING, COMMON_CAUSE}.isdisjoint(study.features)
        for block, is_free in zip(self.each, self.is_free, strict=True):
            if block.life is None and (needs_data or not is_free or not self.are_independent):
                lack = model.lack_of_data(block.name)
                if is_free and self.are_independent:
                    lack = say("{lack}, or use {$method=equal}", lack=lack)
                problems.add(lack, block.where)
        problems.raise_any()
        if not self.is_free.any():
            raise ModelError(
                say("no block is left to take a target; keep fewer of them"), model.where
            )
        _refuse_what_has_no_one_probability(study, self.each)
        self.criterion = criterion_for(study.features, time, steady)
        self._study = study
        if not study.inputs.is_coherent:
            raise refusal(
                say(
                    "under NOT or XOR a better block can do harm, so a target cannot be shared "
                    "out; see which blocks matter with {@importance}"
                ),
                model.where,
            )
        self.present = self._present()

    def _present(self) -> Pair:
        """Each block's own probabilities; NaN for one with no data."""
        if self.are_independent:
            blank = {
                block.name: Block(block.name, Fixed(0.5)) for block in self.each if not block.life
            }
            self._study = self._study.of(self._study.model.with_blocks(blank))
            self.names = [variable.name for variable in self._study.variables]
            works, fails = self.criterion.of_variables(self._study)
            is_blank = np.isin(self.names, list(blank))
            return np.where(is_blank, np.nan, works), np.where(is_blank, np.nan, fails)
        if self.criterion.measure == "availability" or not {STATE_GRAPH, TIME_FORMULA}.isdisjoint(
            self._study.features
        ):
            raise refusal(
                say(
                    "allocate cannot take repair or a state graph together with standby, load "
                    "sharing or common cause; try other rates with {@analyze $sweep}"
                ),
                self._study.model.where,
            )
        times = np.array([self.criterion.time or 0.0])
        works, fails = np.hstack([_life(block).pair(times) for block in self.each])
        return works, fails

    def scaled(self, level: float) -> Pair:
        """The blocks with e^level times their failure rates or, under repair, their odds."""
        if self.criterion.measure == "availability":
            works, fails = self.present
            return chances_at(np.log(fails) - np.log(works) + level)
        hazards = cumulative_hazard_of(*self.present) * math.exp(level)
        return np.exp(-hazards), -np.expm1(-hazards)

    def with_kept(self, chances: Pair) -> Pair:
        works, fails = np.where(self.is_free, chances, self.present)
        return works, fails

    def system(self, chances: Pair) -> tuple[float, float]:
        if self.are_independent:
            works, fails = self._study.inputs.compiled.pair(_one_case(chances))
            return float(works[0]), float(fails[0])
        factors = cumulative_hazard_of(*chances) / cumulative_hazard_of(*self.present)
        changed = {}
        for block, factor, works, fails in zip(self.each, factors, *chances, strict=True):
            life = _life(block)
            if not life.depends_on_time:
                kind = type(block.life) if isinstance(block.life, Fixed) else Fixed
                changed[block.name] = replace(block, life=kind(float(works), float(fails)))
            elif math.isfinite(factor):
                changed[block.name] = replace(
                    block, life=scale_hazard(life, float(factor)), duty=None
                )
            elif fails not in (0, 1) and math.isinf(factor):
                message = say(
                    "block '{name}' cannot fail by then; hold it with {$keep}", name=block.name
                )
                raise ModelError(message, block.where)
        model = self._study.model
        # A group's members have one distribution, even those that this system does not use.
        for group in model.common_cause:
            if like := [changed[name] for name in group.members if name in changed]:
                for name in set(group.members) - set(self.names):
                    changed[name] = replace(like[0], name=name)
        return self.criterion.of_system(self._study.of(model.with_blocks(changed)))

    def birnbaum(self, chances: Pair) -> Array:
        if not self.are_independent:
            raise refusal(
                say(
                    "least effort needs blocks that fail independently; with standby, load "
                    "sharing or common cause, use {$method=proportional}"
                ),
                self._study.model.where,
            )
        return self._study.inputs.bdd.birnbaum(_one_case(chances))[:, 0]


def _refuse_what_has_no_one_probability(study: Study, blocks: list[Block]) -> None:
    for block in blocks:
        if block.is_three_state:
            raise refusal(
                say(
                    "allocate cannot take '{name}', which fails open and short, so that one "
                    "target does not describe it; try other rates with {@analyze $sweep}",
                    name=block.name,
                ),
                block.where,
            )
        if block.proof_test is not None:
            raise refusal(
                say(
                    "allocate cannot take '{name}', whose proof test calls for a mean over time; "
                    "try other rates and intervals with {@analyze $sweep}",
                    name=block.name,
                ),
                block.where,
            )
    if isinstance(study.evaluator, SharedCrews):
        raise refusal(
            say(
                "allocate needs blocks that are repaired independently; leave out repair_crews, "
                "then put it back and {@analyze} the outcome"
            ),
            study.model.where,
        )


def _life(block: Block) -> Distribution:
    life = block.calendar_life
    assert isinstance(life, Distribution)
    return life


def _one_case(chances: Pair) -> Cases:
    return Cases(chances[0][:, None], chances[1][:, None])
