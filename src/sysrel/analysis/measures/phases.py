"""A mission in phases, each with its own diagram and environment.

A block becomes one variable a phase: that it lasts the phase, given that it began it working.
"""

import math
from itertools import accumulate

import numpy as np

from sysrel import budget
from sysrel.analysis.evaluators.bounded import FROM_BOUNDS
from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.analysis.measures.answer import REPAIR_MEASURES, Analysis, Point, explain_gaps, rule_out
from sysrel.analysis.measures.gaps import Estimator, wholly_estimated
from sysrel.analysis.study import Study
from sysrel.distributions.base import Distribution
from sysrel.distributions.derived import ProbabilityShare
from sysrel.engine.compiled import Cases
from sysrel.engine.compiler import ONCE
from sysrel.engine.logic import FALSE, TRUE, Builder, Logic
from sysrel.errors import ModelError, NoExactMethodError, UnsupportedError, listing
from sysrel.lowering.independent import add_structures
from sysrel.lowering.lower import untangled
from sysrel.lowering.modes import ccf_events_on_elements, fractions, neither_mode
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.environments import blocks_under
from sysrel.model.features import CORE, FIXED_AVAILABILITY, Features, Support
from sysrel.model.model import Model, blocks_in
from sysrel.model.state_graph import StateGraph
from sysrel.model.structure import Structure
from sysrel.numerics.arrays import Array, quietly
from sysrel.solvers.variables import Lowered, Variable

_PHASED = Support(say("a mission of phases"), CORE - {FIXED_AVAILABILITY})


class _Together(Structure):
    """The phases' diagrams side by side, so that what they share is found once."""

    def __init__(self, parts: tuple[Structure, ...]) -> None:
        self._parts = parts

    @property
    def parts(self) -> tuple[Structure, ...]:
        return self._parts

    def with_parts(self, parts: tuple[Structure, ...]) -> Structure:
        return _Together(parts)


def _refusal(reason: str) -> NoExactMethodError:
    return NoExactMethodError(reason, say("estimate the mission with {@simulate}"))


def _lower_phases(model: Model) -> tuple[list[Logic], list[Variable]]:
    together = _Together(tuple(phase.system for phase in model.phases))
    _PHASED.require(Features(model, *together.parts))
    if repaired := [name for name, block in blocks_in(together).items() if block.is_repairable]:
        raise _refusal(
            say(
                "in phases a failed block stays failed, but {names} can be mended",
                names=listing(repaired),
            )
        )
    if ccf_events_on_elements(model, together):
        raise _refusal(
            say("three-state elements under a common cause have no exact method in phases")
        )
    apart = untangled(model, together)
    if not isinstance(apart, _Together):
        raise _refusal(say("a group in one phase shares blocks with another phase's diagram"))
    builder, variables = Builder(), list[Variable]()
    literals = add_structures(builder, apart.parts, variables)
    return [builder.finish(literals[part], len(variables)) for part in apart.parts], variables


def analyze_phases(study: Study, estimate: Estimator | None = None) -> Analysis:
    try:
        return _exactly(study)
    except UnsupportedError as refusal:
        if estimate is None:
            raise
        return wholly_estimated(study, None, {}, refusal, estimate, phases=True)


def _exactly(study: Study) -> Analysis:
    model = study.model
    if not model.phases:
        raise ModelError(say("the model has no phases; add a `phases` section"), model.where)
    logics, variables = _lower_phases(model)
    whole = Inputs(model, Lowered(logics[0], tuple(variables)), study.compiler)
    whole.require_data()
    if not whole.are_lives:
        raise _refusal(
            say("in phases a failed block stays failed, which a formula does not promise")
        )
    if not (whole.is_coherent and all(logic.is_coherent() for logic in logics)):
        raise _refusal(say("under NOT or XOR a phase can fail and work again before its end"))
    exponents, hazards = _ageing(model, variables)

    count, stages = exponents.shape
    shares = np.array([fractions(variable) for variable in variables]).reshape(-1, 2)
    lasts = np.append(np.exp(-exponents.T), shares[:, 1])[:, None]
    fails = np.append(-np.expm1(-exponents.T), shares[:, 0])[:, None]
    builder = Builder()
    would_short = [
        builder.variable(stages * count + row) if share else FALSE
        for row, share in enumerate(shares[:, 1].tolist())
    ]
    alive, so_far, points = [TRUE] * count, TRUE, list[Point]()
    is_exact = True
    ends = accumulate(phase.duration for phase in model.phases)
    for stage, (phase, logic, end) in enumerate(zip(model.phases, logics, ends, strict=True)):
        own = slice(stage * count, (stage + 1) * count)
        for row in np.flatnonzero(exponents[:, stage] + hazards[:, stage]).tolist():
            alive[row] = builder.all_of([alive[row], builder.variable(own.start + row)])
        if shares[:, 1].any():
            so_far = builder.all_of([so_far, neither_mode(builder, logic, alive, would_short)])
        else:
            so_far = builder.all_of([so_far, builder.copy(logic, alive)])
        compiled = study.compiler.soonest(builder.finish(so_far, len(lasts)), ONCE)
        reliability, unreliability, *bounds = compiled.pair_with_bounds(Cases(lasts, fails))[
            :, 0
        ].tolist()
        densities = np.zeros_like(lasts)
        densities[own] = np.where(lasts[own] > 0, hazards[:, stage, None], 0) * lasts[own]
        [density] = compiled.weighted_birnbaum(Cases(lasts, fails), densities)
        point = {
            "phase": phase.name,
            "time": float(end),
            "reliability": float(reliability),
            "unreliability": float(unreliability),
            "hazard": float(density / reliability) if reliability > 1e-300 else math.nan,
        }
        is_exact &= compiled.is_exact
        points.append(point | {"unreliability_bounds": bounds})
    if is_exact and math.isinf(budget.current().deadline):
        for point in points:
            del point["unreliability_bounds"]

    answer = Analysis(
        system="mission",
        title=model.title,
        method="exact"
        if is_exact and all(each.is_exact for each in whole.distributions)
        else "numeric",
        time_unit=model.time_unit,
        points=points,
        notes=[
            *study.mission_notes,
            *[FROM_BOUNDS] * (not is_exact),
            say("Each row is for the mission from its start to that phase's end."),
        ],
    )
    rule_out(answer, say("a mission ends with its last phase"), "mttf", *REPAIR_MEASURES)
    explain_gaps(answer)
    return answer


@quietly
def _ageing(model: Model, variables: list[Variable]) -> tuple[Array, Array]:
    """Each variable's cumulative hazard within each phase, and its hazard at that phase's end."""
    versions: dict[str | None, list[Variable]] = {None: variables}
    for name in {phase.environment for phase in model.phases if phase.environment is not None}:
        there = model.with_blocks(blocks_under(model, model.environments[name]))
        versions[name] = _lower_phases(there)[1]
        new, old = ([(v.name, fractions(v)) for v in each] for each in (versions[name], variables))
        if new != old or any(each.distribution is None for each in versions[name]):
            raise _refusal(
                say("environment '{name}' changes what kind of block some block is", name=name)
            )
    durations = np.array([phase.duration for phase in model.phases], float)
    factors = np.array(
        [
            1.0 if p.environment is None else model.environments[p.environment].factor
            for p in model.phases
        ]
    )
    rows = [
        _ageing_of(base, [versions[p.environment][row] for p in model.phases], durations, factors)
        for row, base in enumerate(variables)
    ]
    exponents, hazards = np.array(rows).reshape(len(rows), 2, len(durations)).transpose(1, 0, 2)
    return exponents, hazards


def _ageing_of(
    base: Variable, versions: list[Variable], durations: Array, factors: Array
) -> tuple[Array, Array]:
    distributions = [each.distribution for each in versions if each.distribution is not None]
    if all(_traits(each) == _traits(versions[0]) for each in versions):
        return _on_clock(distributions[0], durations, np.ones_like(factors))
    if all(_has_own_hazard(each) for each in versions):
        alone = [_on_clock(each, durations, np.ones_like(factors)) for each in distributions]
        gathered, at_end = zip(*alone, strict=True)
        return np.diagonal(gathered), np.diagonal(at_end)
    pairs = zip(versions, factors.tolist(), strict=True)
    if base.distribution is not None and all(
        _is_faster(base, each, factor) for each, factor in pairs
    ):
        return _on_clock(base.distribution, durations, factors)
    raise _refusal(
        say(
            "'{name}' differs between the phases' environments in a way that has no exact method",
            name=base.name,
        )
    )


def _on_clock(distribution: Distribution, durations: Array, speeds: Array) -> tuple[Array, Array]:
    if (rate := distribution.constant_rate) is not None:
        return rate * durations * speeds, rate * speeds
    clock = np.cumsum(durations * speeds)
    gathered = np.diff(distribution.cumulative_hazard(clock), prepend=0.0)
    hazards = np.where(speeds > 0, distribution.hazard(clock) * speeds, 0.0)
    return np.where(np.isnan(gathered), np.inf, np.maximum(gathered, 0)), hazards


def _traits(variable: Variable) -> list[object]:
    return [block.behaviour() for block in blocks_in(variable.origin).values()]


def _has_own_hazard(variable: Variable) -> bool:
    """Whether its hazard depends only on its age, and not on the earlier environments."""
    life = variable.origin.life if isinstance(variable.origin, Block) else None
    is_share = isinstance(life, ProbabilityShare)
    return isinstance(life, Distribution) and life.depends_on_time and life.is_life and not is_share


def _is_faster(base: Variable, version: Variable, factor: float) -> bool:
    """Whether `version` is `base` with constant rates, all multiplied by the factor."""

    def rates(variable: Variable) -> list[object]:
        found: list[object] = []
        for block in blocks_in(variable.origin).values():
            for life in block.calendar_life, block.dormant:
                if isinstance(life, StateGraph):
                    found += [each for move in life.transitions for each in move]
                elif isinstance(life, Distribution) and life.depends_on_time:
                    found.append(math.nan if life.constant_rate is None else life.constant_rate)
                else:
                    found.append(life)
        return found

    before, after = rates(base), rates(version)
    return len(before) == len(after) and all(
        math.isclose(old * factor, new, rel_tol=1e-13)
        if isinstance(old, int | float) and isinstance(new, int | float)
        else old == new
        for old, new in zip(before, after, strict=True)
    )
