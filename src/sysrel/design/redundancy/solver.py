"""The searches behind one design question."""

import math
from abc import ABC, abstractmethod
from functools import partial
from typing import Any

import numpy as np

from sysrel.budget import explain
from sysrel.design.criterion import nearly
from sysrel.design.goals import SMALLEST, Goal, Safest, chances_at, search_in_time
from sysrel.design.options import least_use
from sysrel.design.redundancy.fillings import fillings
from sysrel.design.redundancy.parts import Part, branch, fixed_part, slot_picks, slots_of
from sysrel.design.redundancy.problem import Problem
from sysrel.design.redundancy.reduction import Reduced, reduce
from sysrel.design.redundancy.shortage import nothing_fits
from sysrel.design.separable import search_separable
from sysrel.engine.dominance import Indices
from sysrel.errors import ModelError, listing
from sysrel.messages import say

_FIRST_BOXES = 100_000


class Solver(ABC):
    """`_counts` has for each slot a row a filling, and a column a kind."""

    _problem: Problem
    _counts: list[Indices]
    is_exact: bool

    @property
    @abstractmethod
    def name(self) -> str:
        """As the JSON has it, so it is never translated."""

    @abstractmethod
    def _search(self, goal: Goal) -> None: ...

    def search(self, goal: Goal) -> bool:
        """False if a limit stopped the search. The goal's picks have a column for each slot."""
        return search_in_time(partial(self._search, goal), goal)

    def counts(self, picks: Indices) -> list[list[int]]:
        """How many units of each kind each slot holds."""
        return [each[row].tolist() for each, row in zip(self._counts, picks, strict=True)]

    def design(self, counts: list[list[int]]) -> dict[str, dict[str, int]]:
        return {
            slot.name: {kind.block.name: n for kind, n in zip(slot.kinds, row, strict=True) if n}
            for slot, row in zip(self._problem.slots, counts, strict=True)
        }

    def point(self, risk: float, picks: Indices) -> dict[str, Any]:
        counts, measure = self.counts(picks), self._problem.criterion.measure
        works, fails = (each if each > 10 * SMALLEST else 0 for each in chances_at(np.array(risk)))
        return {
            measure: float(works),
            f"un{measure}": float(fails),
            "resources": self._problem.totals(counts),
            "design": self.design(counts),
        }

    def out_of_reach(self) -> ModelError:
        problem, safest = self._problem, Safest()
        is_proven = problem.target is None or self.search(safest)
        if safest.found is None:
            return nothing_fits(problem)
        point = self.point(safest.found.risk[0], safest.found.picks[0])
        measure = problem.criterion.measure
        taken = ", ".join(f"{name} {total:.15g}" for name, total in point["resources"].items())
        values = {
            "criterion": problem.criterion.words(problem.frame.model.time_unit),
            "best": nearly(point[measure], point[f"un{measure}"]),
            "taken": taken,
        }
        best = say("the best {criterion} found in the time is {best}, with {taken}", **values)
        if is_proven:
            best = say("the best {criterion} is {best}, with {taken}", **values)
        remedy = say("lower the target, or raise max_units")
        if problem.limits:
            remedy = say("lower the target, or raise the limits or max_units")
        message = say(
            "no design reaches the target of {target:.15g}: {best}; {remedy}",
            target=problem.target,
            best=best,
            remedy=remedy,
        )
        return ModelError(message, problem.where)


class ModularSolver(Solver):
    """Lists each slot's fillings, merges modules, and searches what is left for a goal."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        frame, caps = problem.frame, problem.caps
        self._fillings = [
            fillings(slot, problem.use(slot), own_caps, frame, problem.criterion)
            for slot, own_caps in zip(problem.slots, problem.caps_by_slot(), strict=True)
        ]
        self._counts = [each.counts for each in self._fillings]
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
        self._reduced = reduce(Reduced(frame.logic, parts), caps, frame.compiler)

    @property
    def name(self) -> str:
        return "branch and bound" if self._reduced.in_series is None else "dynamic programming"

    def _search(self, goal: Goal) -> None:
        """Branching on the whole and on its modules take turns, since either can be far quicker."""
        caps, compiler, most_boxes = self._problem.caps, self._problem.frame.compiler, _FIRST_BOXES
        while True:
            logic, parts, in_series, could_merge = self._reduced
            goal.decode = partial(_by_slot, parts)
            sizes = [str(part.options.size) for part in parts if part.slots]
            explain(f"{self.name} over {len(sizes)} parts, with {listing(sizes, 20)} options")
            if in_series is not None:
                search_separable([part.options for part in parts], caps, goal, in_series=in_series)
                return
            if branch(
                compiler.bdd(logic), parts, caps, goal, most_boxes if could_merge else math.inf
            ):
                return
            most_boxes *= 4
            self._reduced = reduce(self._reduced, caps, compiler, most_boxes)


def _by_slot(parts: list[Part], picks: Indices) -> Indices:
    return slot_picks(parts, picks)[:, np.argsort(slots_of(parts))]
