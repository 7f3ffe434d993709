"""The design of least life-cycle cost.

With the slots that are still open taken as perfect and free, a partial design costs no more than
any design that completes it. The cheapest units of those slots can be added to that bound.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sysrel.analysis.plant.in_time import Totals
from sysrel.analysis.study import Study, time_needed
from sysrel.budget import checkpoint
from sysrel.design.criterion import refusal
from sysrel.design.redundancy.building import filled
from sysrel.design.redundancy.fillings import every_filling
from sysrel.design.redundancy.problem import Problem
from sysrel.design.redundancy.shortage import nothing_fits
from sysrel.distributions.elementary import Exponential
from sysrel.errors import ModelError, NoExactMethodError, TimeLimitError
from sysrel.messages import say
from sysrel.model import features as has
from sysrel.model.block import Block
from sysrel.model.plant import Costs

Picks = tuple[int | None, ...]
"""The filling of each slot. None leaves the slot perfect."""
_MOST_DESIGNS = 3000
_TYING = frozenset({has.CREWS, has.SPARE_POOLS, has.WHILE_UP, has.NEGATION})


class LifeCycleSearch:
    def __init__(self, problem: Problem, time: float | None) -> None:
        model = problem.study.model
        if (time := model.mission_time if time is None else time) is None:
            raise time_needed(model)
        self._problem, self._times = problem, np.array([time], float)
        kinds = (kind.block for slot in problem.slots for kind in slot.kinds)
        features = has.Features(model, problem.study.structure, *kinds)
        if has.COSTS not in features:
            message = say(
                "the model has no costs to discount; give the kinds `block: {{purchase_cost: "
                "...}}`, and the model its `costs`"
            )
            raise ModelError(message, problem.where)
        self._has_bounds = _TYING.isdisjoint(features) and not any(
            has.STANDBY in problem.study.features and place is None for place in problem.variable_of
        )
        pairs = zip(problem.slots, problem.caps_by_slot(), strict=True)
        self._counts = [every_filling(slot, problem.use(slot), caps) for slot, caps in pairs]
        if not all(map(len, self._counts)):
            raise nothing_fits(problem)
        self._uses = [c @ problem.use(s) for c, s in zip(self._counts, problem.slots, strict=True)]
        self._known: dict[Picks, float] = {}
        self.best: Picks | None = None
        self.least, self.bound = math.inf, 0.0

    def counts(self, picks: Picks) -> list[list[int]]:
        return [own[pick or 0].tolist() for own, pick in zip(self._counts, picks, strict=True)]

    def _study(self, picks: Picks) -> Study:
        study, slots = self._problem.study, self._problem.slots
        rows = zip(slots, picks, self.counts(picks), strict=True)
        model = filled(
            study.model, study.structure, {s.name: c for s, p, c in rows if p is not None}
        )
        open_slots = (slot.name for slot, pick in zip(slots, picks, strict=True) if pick is None)
        return study.of(
            model.with_blocks({name: Block(name, Exponential(0.0)) for name in open_slots})
        )

    def _present_value(self, study: Study) -> float:
        checkpoint(say("trying designs"))
        try:
            totals = Totals(study.long_run.plant, self._times, with_costs=True)
            return float(totals.costs()["present_value"][0])
        except NoExactMethodError as error:
            message = say(
                "a design's cost has no exact method, since {reason}; estimate the candidates one "
                "by one with {@analyze}",
                reason=error.reason,
            )
            raise refusal(message, self._problem.where) from None

    def _value(self, picks: Picks) -> float:
        """Infinite where no design that completes it meets the limits and the target."""
        problem = self._problem
        pairs = zip(self._uses, picks, strict=True)
        use = sum(own.min(axis=0) if pick is None else own[pick] for own, pick in pairs)
        if not np.all(use <= problem.caps):
            return math.inf
        if None in picks and not self._has_bounds:
            return 0.0
        if picks not in self._known:
            if len(self._known) >= _MOST_DESIGNS:
                raise TimeLimitError(
                    say("more than {most:,} designs would have to be tried", most=_MOST_DESIGNS)
                )
            study = self._study(picks)
            falls_short = problem.target and problem.criterion.of_system(study)[0] < problem.target
            self._known[picks] = math.inf if falls_short else self._present_value(study)
            if None not in picks and self._known[picks] < self.least:
                self.best, self.least = picks, self._known[picks]
        return self._known[picks]

    def _alone(self, slot: int, pick: int | None) -> Picks:
        return tuple(pick if place == slot else None for place in range(len(self._counts)))

    def _own_cost(self, picks: Picks) -> float:
        study = self._study(picks)
        costs = Costs(discount=study.long_run.plant.costs.discount)
        return self._present_value(study.of(replace(study.model, costs=costs, demand=None)))

    def run(self) -> bool:
        """Whether `best` is proven to be the best."""
        try:
            self._search()
        except TimeLimitError:
            if self.best is None:
                raise
            return False
        if self.best is None:
            message = say(
                "no design meets the limits and the target; relax them, or raise max_units"
            )
            raise refusal(message, self._problem.where)
        self.bound = self.least
        return True

    def _search(self) -> None:
        slots = range(len(self._counts))
        orders = [
            sorted(
                range(len(self._counts[slot])),
                key=lambda pick: self._value(self._alone(slot, pick)),
            )
            for slot in slots
        ]
        self._value(tuple(order[0] for order in orders))
        self._descend(orders)
        cheapest = [0.0 for _ in slots]
        if self._has_bounds:
            base = self._own_cost(self._alone(0, None))
            for slot in slots:
                cheapest[slot] = (
                    min(self._own_cost(self._alone(slot, p)) for p in orders[slot]) - base
                )
            alone = [
                [
                    self._value(self._alone(slot, p)) + sum(cheapest) - cheapest[slot]
                    for p in orders[slot]
                ]
                for slot in slots
            ]
            self.bound = max(map(min, alone))
            orders = [
                [pick for pick, low in zip(order, lows, strict=True) if low < self.least]
                for order, lows in zip(orders, alone, strict=True)
            ]
        pending: list[tuple[int, ...]] = [()]
        while pending:
            chosen = pending.pop()
            value = self._value((*chosen, *[None] * (len(slots) - len(chosen))))
            if len(chosen) < len(slots) and value + sum(cheapest[len(chosen) :]) < self.least:
                pending += [(*chosen, pick) for pick in reversed(orders[len(chosen)])]

    def _descend(self, orders: Sequence[Sequence[int]]) -> None:
        """Change one slot at a time while that helps, so that the bounds have a design to beat."""
        start = None
        while self.best is not None and self.best != start:
            start = self.best
            for slot, order in enumerate(orders):
                for pick in order[:4]:
                    self._value((*self.best[:slot], pick, *self.best[slot + 1 :]))
