"""From a design question to its proven answer."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

import numpy as np

from sysrel import budget
from sysrel.analysis.study import Study
from sysrel.design.criterion import nearly
from sysrel.design.goals import (
    Cheapest,
    Found,
    Front,
    Goal,
    Safest,
    chances_at,
    risk_allowed_by,
    risk_of,
    search_in_time,
)
from sysrel.design.options import least_use
from sysrel.design.redundancy.branching import search_by_branching
from sysrel.design.redundancy.building import filled
from sysrel.design.redundancy.fillings import fillings
from sysrel.design.redundancy.optimum import Optimum
from sysrel.design.redundancy.problem import Problem
from sysrel.design.redundancy.reduction import Part, fixed_part, reduce
from sysrel.design.redundancy.shortage import nothing_fits
from sysrel.design.separable import search_separable
from sysrel.engine.compiled import Cases
from sysrel.errors import ModelError, UnsupportedError, listing

_System = TypeVar("_System")
_AGREEMENT = 1e-6


def optimize(
    study: Study,
    as_system: Callable[[Study], _System],
    time: float | None,
    limits: Mapping[str, float],
    target: float | None,
    minimize: str | None,
    with_front: bool,
) -> Optimum[_System]:
    problem = Problem(study, time, limits, target, minimize)
    solver = _Solver(problem)
    goal = Safest() if problem.target is None else Cheapest(risk_allowed_by(problem.target))
    is_proven = solver.search(goal)
    if not goal.found:
        raise solver.out_of_reach()
    front, is_front_whole = Front(), True
    if with_front:
        front.found = list(goal.found)
        is_front_whole = solver.search(front)

    best = goal.found[0]
    counts = solver.counts(best)
    names = [slot.name for slot in problem.slots]
    chosen = study.of(filled(study.model, study.structure, dict(zip(names, counts, strict=True))))
    works, fails = problem.criterion.of_system(chosen)
    _confirm(best, works, fails)
    notes = [*study.model.notes, *_notes(problem)]
    if not is_front_whole:
        notes.append(
            "The time limit cut the front short: better designs may lie between its points."
        )
    bound, gap = _bound_and_gap(problem, goal, is_proven, works, fails)
    is_exact = solver.is_exact and all(law.is_exact for law in chosen.curves.laws)
    return Optimum(
        system=as_system(chosen),
        title=study.model.title,
        _criterion=problem.criterion,
        time_unit=study.model.time_unit,
        method="exact" if is_exact else "numeric",
        search=solver.name,
        optimal=is_proven and is_front_whole,
        gap=gap,
        bound=bound,
        target=problem.target,
        cost=problem.cost,
        limits={name: float(limit) for name, limit in problem.limits.items()},
        design=solver.design(counts),
        resources=problem.totals(counts),
        front=[solver.point(each) for each in front.found] if with_front else None,
        notes=notes,
        _chances=(works, fails),
        _slots=problem.slots,
    )


class _Solver:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        frame, caps = problem.frame, problem.caps
        uses = [problem.use(slot) for slot in problem.slots]
        least = np.array(
            [u.min(axis=0) * s.needed for u, s in zip(uses, problem.slots, strict=True)]
        )
        self._fillings = [
            fillings(slot, use, caps - least.sum(axis=0) + own, frame, problem.criterion)
            for slot, use, own in zip(problem.slots, uses, least, strict=True)
        ]
        options = [each.options for each in self._fillings]
        if not all(each.size for each in options) or (least_use(options).sum(axis=0) > caps).any():
            raise nothing_fits(problem)
        self.is_exact = all(each.is_exact for each in self._fillings)

        chances = zip(*problem.criterion.of_variables(frame), strict=True)
        parts = [fixed_part(works, fails, len(caps)) for works, fails in chances]
        for slot, (variable, each) in enumerate(zip(problem.variable_of, options, strict=True)):
            part = Part(each, (slot,), np.arange(each.size)[:, None])
            if variable is None:
                parts.append(part)
            else:
                parts[variable] = part
        self._reduced = reduce(frame.logic, parts, caps, frame.compiler)
        self.name = "dynamic programming" if self._reduced.logic is None else "branch and bound"
        sizes = [str(part.options.size) for part in self._reduced.parts if part.slots]
        budget.explain(f"{self.name} over {len(sizes)} parts, with {listing(sizes, 20)} options")

    def search(self, goal: Goal) -> bool:
        """False if a limit stopped the search."""
        return search_in_time(partial(self._search, goal), goal)

    def _search(self, goal: Goal) -> None:
        parts, logic, in_series = self._reduced
        options, caps = [part.options for part in parts], self._problem.caps
        if logic is None:
            search_separable(options, caps, goal, in_series=in_series)
            return
        free = sum(bool(part.slots) for part in parts)
        works = np.array([each.works for each in options[free:]]).reshape(-1, 1)
        fails = np.array([each.fails for each in options[free:]]).reshape(-1, 1)
        compiled = self._problem.frame.compiler.diagrams(logic)
        search_by_branching(compiled, options[:free], Cases(works, fails), caps, goal)

    def counts(self, found: Found) -> list[list[int]]:
        """How many units of each kind each slot holds."""
        rows = {
            slot: row
            for part, pick in zip(self._reduced.parts, found.picks, strict=False)
            for slot, row in zip(part.slots, part.picks[pick], strict=True)
        }
        return [each.counts[rows[slot]].tolist() for slot, each in enumerate(self._fillings)]

    def design(self, counts: list[list[int]]) -> dict[str, dict[str, int]]:
        return {
            slot.name: {kind.block.name: n for kind, n in zip(slot.kinds, row, strict=True) if n}
            for slot, row in zip(self._problem.slots, counts, strict=True)
        }

    def point(self, found: Found) -> dict[str, Any]:
        counts, measure = self.counts(found), self._problem.criterion.measure
        works, fails = chances_at(np.array(found.risk))
        return {
            measure: float(works),
            f"un{measure}": float(fails),
            "resources": self._problem.totals(counts),
            "design": self.design(counts),
        }

    def out_of_reach(self) -> ModelError:
        problem, safest = self._problem, Safest()
        is_proven = problem.target is None or self.search(safest)
        if not safest.found:
            return nothing_fits(problem)
        point, measure = self.point(safest.found[0]), problem.criterion.measure
        taken = ", ".join(f"{name} {total:.15g}" for name, total in point["resources"].items())
        message = (
            f"no design reaches the target of {problem.target:.15g}: the best "
            f"{problem.criterion.words(problem.frame.model.time_unit)} "
            f"{'is' if is_proven else 'found in the time is'} "
            f"{nearly(point[measure], point[f'un{measure}'])}, with {taken}"
        )
        ways = "the limits or max_units" if problem.limits else "max_units"
        return ModelError(f"{message}; lower the target, or raise {ways}", problem.where)


def _confirm(best: Found, works: float, fails: float) -> None:
    risk = float(risk_of(np.array(works), np.array(fails)))
    if abs(risk - best.risk) > _AGREEMENT and min(works, fails) > 1e-290:
        raise UnsupportedError(
            f"the search gave its design a failure probability of "
            f"{chances_at(np.array(best.risk))[1]:.9g}, but as an ordinary model it has {fails:.9g}, "
            "so the slots are not independent; rank the candidate diagrams with `compare`"
        )


def _bound_and_gap(
    problem: Problem, goal: Goal, is_proven: bool, works: float, fails: float
) -> tuple[float, float]:
    """The best that any design could have, and the share of the cost or of Q that it would save."""
    best = goal.found[0]
    if goal.minimizes_cost:
        floor = best.cost if is_proven else min(best.cost, max(goal.floor, 0.0))
        scale = problem.scales[problem.cost]
        floor = float(math.ceil(floor)) if scale.is_exact else floor
        return scale.amount(floor), 1 - floor / best.cost if best.cost else 0.0
    if is_proven or goal.floor >= best.risk or not fails:
        return works, 0.0
    most_works, least_fails = chances_at(np.array(goal.floor))
    return float(most_works), max(0.0, 1 - float(least_fails) / fails)


def _notes(problem: Problem) -> list[str]:
    notes = problem.omissions()
    if problem.unused:
        notes.append(f"The system does not use {listing(problem.unused)}, which stays unfilled.")
    if problem.target is None and not problem.limits:
        notes.append("With no limit and no target, only max_units holds the design back.")
    if any(slot.standby and slot.mixing and len(slot.kinds) > 1 for slot in problem.slots):
        notes.append("In a standby slot, kinds take over in the order in which they are listed.")
    if not problem.frame.logic.is_coherent():
        notes.append(
            "The logic has NOT or XOR, so this is the probability of working at that time."
        )
    return notes
