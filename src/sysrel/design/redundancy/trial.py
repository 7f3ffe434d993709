"""Every design that fits, analysed as a model: for slots that do not count independently."""

import numpy as np

from sysrel.budget import checkpoint, explain
from sysrel.design.criterion import refusal
from sysrel.design.goals import Goal, risk_of
from sysrel.design.redundancy.fillings import every_filling
from sysrel.design.redundancy.problem import Problem
from sysrel.design.redundancy.shortage import nothing_fits
from sysrel.design.redundancy.solver import Solver
from sysrel.engine.dominance import Indices
from sysrel.errors import NoExactMethodError, UnsupportedError
from sysrel.messages import say, say_count
from sysrel.numerics.arrays import Array

_MOST_DESIGNS = 5_000
_WITHOUT_SLOTS = say(
    "{@optimize} does not simulate, so write each candidate as a diagram of blocks, and estimate "
    "it with {@analyze}"
)


class TrialSolver(Solver):
    def __init__(self, problem: Problem) -> None:
        self._problem, self.is_exact = problem, True
        self._counts = [
            every_filling(slot, problem.use(slot), caps)
            for slot, caps in zip(problem.slots, problem.caps_by_slot(), strict=True)
        ]
        if not all(map(len, self._counts)):
            raise nothing_fits(problem)
        self._use, self._picks = self._designs()
        if not len(self._use):
            raise nothing_fits(problem)
        self._risks: dict[int, Array] = {}

    @property
    def name(self) -> str:
        return "trying every design"

    def _designs(self) -> tuple[Array, Indices]:
        """The use and the fillings of each design that fits, cheapest first."""
        problem = self._problem
        uses = [each @ problem.use(s) for each, s in zip(self._counts, problem.slots, strict=True)]
        use, picks = np.zeros((1, len(problem.caps))), np.zeros((1, 0), np.intp)
        for number, own in enumerate(uses):
            caps = problem.caps - sum(each.min(axis=0) for each in uses[number + 1 :])
            fits = [np.flatnonzero((row + own <= caps).all(axis=1)) for row in use]
            if sum(map(len, fits)) > _MOST_DESIGNS:
                raise refusal(
                    say(
                        "with three-state elements, proof tests, crews, or a slot under NOT or "
                        "tied to a group, each design is analysed whole, and more than {most:,} "
                        "fit; lower max_units or the limits, offer fewer kinds, or turn mixing off",
                        most=_MOST_DESIGNS,
                    ),
                    problem.where,
                )
            earlier = np.repeat(np.arange(len(fits)), [len(each) for each in fits])
            added = np.concatenate([np.zeros(0, np.intp), *fits])
            use, picks = use[earlier] + own[added], np.column_stack([picks[earlier], added])
        order = np.argsort(use[:, 0], kind="stable")
        return use[order], picks[order]

    def _search(self, goal: Goal) -> None:
        explain(f"trying up to {len(self._use)} designs")
        for row in range(len(self._use)):
            use = self._use[row : row + 1]
            if goal.minimizes_cost:
                goal.floor = float(use[0, 0])
            if use[0, 0] > goal.most_cost:
                return
            checkpoint(say("trying designs"), row / len(self._use))
            if row not in self._risks:
                self._risks[row] = self._risk(self.counts(self._picks[row]))
            goal.offer(use, self._risks[row], self._picks[row : row + 1].__getitem__)

    def _risk(self, counts: list[list[int]]) -> Array:
        try:
            study = self._problem.built(counts)
            works, fails = self._problem.criterion.of_system(study)
        except UnsupportedError as error:
            problem: UnsupportedError = error
            if isinstance(error, NoExactMethodError):
                # Its own remedy is to simulate, which a model with slots cannot do.
                problem = NoExactMethodError(error.reason, _WITHOUT_SLOTS)
            message = say_count(
                "a design of {count} unit cannot be analysed: {error}",
                "a design of {count} units cannot be analysed: {error}",
                sum(map(sum, counts)),
                error=problem,
            )
            raise refusal(message, self._problem.where) from None
        self.is_exact &= study.evaluator.is_exact
        return risk_of(np.array([works]), np.array([fails]))
