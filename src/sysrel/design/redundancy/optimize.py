"""From a design question to its proven answer."""

import math
from collections.abc import Callable, Mapping
from typing import TypeVar

import numpy as np

from sysrel.analysis.study import Study
from sysrel.design.goals import (
    Cheapest,
    Found,
    Front,
    Goal,
    Safest,
    chances_at,
    risk_allowed_by,
    risk_of,
)
from sysrel.design.redundancy.optimum import Optimum
from sysrel.design.redundancy.problem import Problem
from sysrel.design.redundancy.solver import ModularSolver
from sysrel.design.redundancy.trial import TrialSolver
from sysrel.errors import ModelError, UnsupportedError, listing
from sysrel.messages import say, say_count
from sysrel.model.features import CORE, UPKEEP, Features, Support

_System = TypeVar("_System")
_AGREEMENT = 1e-6


def optimize(
    study: Study,
    as_system: Callable[[Study], _System],
    time: float | None,
    steady: bool,
    limits: Mapping[str, float],
    target: float | None,
    minimize: str | None,
    with_front: bool,
) -> Optimum[_System]:
    Support(say("{@optimize}"), CORE | UPKEEP).require(Features(study.model, *study.model.roots()))
    problem = Problem(study, time, steady, limits, target, minimize)
    if problem.is_life_cycle:
        if with_front or steady:
            raise ModelError(
                say(
                    "a present value is for a time, and has no front; leave out {$steady} and "
                    "{$front}"
                )
            )
        return _least_present_value(problem, time, as_system)
    solver = ModularSolver(problem) if problem.has_independent_slots else TrialSolver(problem)
    goal = Safest() if problem.target is None else Cheapest(risk_allowed_by(problem.target))
    is_proven = solver.search(goal)
    if (best := goal.found) is None:
        raise solver.out_of_reach()
    points, is_front_whole = None, True
    if with_front:
        front = Front()
        front.found = best
        is_front_whole = solver.search(front)
        points = list(map(solver.point, front.found.risk, front.found.picks))

    counts = solver.counts(best.picks[0])
    chosen = problem.built(counts)
    works, fails = problem.criterion.of_system(chosen)
    _confirm(float(best.risk[0]), works, fails)
    notes = [*study.notes, *_notes(problem)]
    if not is_front_whole:
        notes.append(
            say("The time limit cut the front short: better designs may lie between its points.")
        )
    bound, gap = _bound_and_gap(problem, goal, best, is_proven, works, fails)
    return Optimum(
        chosen=as_system(chosen),
        title=study.model.title,
        _criterion=problem.criterion,
        time_unit=study.model.time_unit,
        method="exact" if solver.is_exact and chosen.evaluator.is_exact else "numeric",
        search=solver.name,
        optimal=is_proven and is_front_whole,
        gap=gap,
        bound=bound,
        target=problem.target,
        cost=problem.cost,
        limits={name: float(limit) for name, limit in problem.limits.items()},
        design=solver.design(counts),
        resources=problem.totals(counts),
        front=points,
        notes=notes,
        _chances=(works, fails),
        _slots=problem.slots,
    )


def _least_present_value(
    problem: Problem, time: float | None, as_system: Callable[[Study], _System]
) -> Optimum[_System]:
    from sysrel.design.redundancy.life_cycle import LifeCycleSearch

    study, search = problem.study, LifeCycleSearch(problem, time)
    notes = [*study.notes, *_notes(problem)]
    with study.stating_errors(notes, is_repairable=True):
        is_proven = search.run()
        assert search.best is not None
        chosen = problem.built(counts := search.counts(search.best))
        chances = problem.criterion.of_system(chosen)
    kinds = [kind for slot in problem.slots for kind in slot.kinds]
    if unpriced := [kind.block.name for kind in kinds if kind.block.purchase_cost is None]:
        notes.append(
            say(
                "No purchase_cost is given under `block` for {names}, so buying them counts as "
                "free. A resource is no part of the present value.",
                names=listing(dict.fromkeys(unpriced)),
            )
        )
    return Optimum(
        chosen=as_system(chosen),
        title=study.model.title,
        _criterion=problem.criterion,
        time_unit=study.model.time_unit,
        method="numeric",
        search="branch and bound",
        optimal=is_proven,
        gap=0.0 if is_proven else 1 - search.bound / search.least,
        bound=search.bound,
        target=problem.target,
        cost=problem.cost,
        limits={name: float(limit) for name, limit in problem.limits.items()},
        design={
            slot.name: {kind.block.name: n for kind, n in zip(slot.kinds, row, strict=True) if n}
            for slot, row in zip(problem.slots, counts, strict=True)
        },
        resources=problem.totals(counts) | {problem.cost: search.least},
        front=None,
        notes=notes,
        _chances=chances,
        _slots=problem.slots,
        _is_life_cycle=True,
    )


def _confirm(expected: float, works: float, fails: float) -> None:
    risk = float(risk_of(np.array(works), np.array(fails)))
    if abs(risk - expected) > _AGREEMENT and min(works, fails) > 1e-290:
        raise UnsupportedError(
            say(
                "the search gave its design a failure probability of {expected:.9g}, but as a "
                "plain model it has {fails:.9g}, so the slots are not independent; rank the "
                "candidate diagrams with {@compare}",
                expected=chances_at(np.array(expected))[1],
                fails=fails,
            )
        )


def _bound_and_gap(
    problem: Problem, goal: Goal, best: Found, is_proven: bool, works: float, fails: float
) -> tuple[float, float]:
    """The best that any design could have, and the share of the cost or of Q that it would save."""
    cost = float(best.use[0, 0])
    if goal.minimizes_cost:
        floor = cost if is_proven else min(cost, max(goal.floor, 0.0))
        scale = problem.scales[problem.cost]
        floor = float(math.ceil(floor)) if scale.is_exact else floor
        return scale.amount(floor), 1 - floor / cost if cost else 0.0
    if is_proven or goal.floor >= best.risk[0] or not fails:
        return works, 0.0
    most_works, least_fails = chances_at(np.array(goal.floor))
    return float(most_works), max(0.0, 1 - float(least_fails) / fails)


def _notes(problem: Problem) -> list[str]:
    notes = problem.omissions()
    if problem.unused:
        notes.append(
            say_count(
                "The system does not use {names}, which stays unfilled.",
                "The system does not use {names}, which stay unfilled.",
                len(problem.unused),
                names=listing(problem.unused),
            )
        )
    if problem.target is None and not (problem.limits or problem.is_life_cycle):
        notes.append(say("With no limit and no target, only max_units holds the design back."))
    if any(slot.standby and slot.mixing and len(slot.kinds) > 1 for slot in problem.slots):
        notes.append(
            say("In a standby slot, kinds take over in the order in which they are listed.")
        )
    if problem.criterion.is_mean:
        notes.append(
            say("Under proof tests the figures are means over time: the unavailability is PFDavg.")
        )
    if problem.criterion.measure == "reliability" and not problem.frame.inputs.is_coherent:
        notes.append(
            say("The logic has NOT or XOR, so this is the probability of working at that time.")
        )
    return notes
