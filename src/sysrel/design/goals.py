"""What a search is after. Each goal keeps the designs that it has been offered and still wants.

A design is judged by its cost and its risk, the logarithm of its odds of failing. Equal steps of
risk are equal ratios of Q where Q is small, and of R where R is.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sysrel import budget
from sysrel.engine.dominance import Indices, undominated
from sysrel.errors import LimitError
from sysrel.laws.formula import complement
from sysrel.laws.numbers import Array

TIE = 1e-12
"""Risks this close are equal: the difference is rounding."""
SMALLEST = 5e-324
_SHARE_KEPT_BACK = 0.15
_LONGEST_COUNTED = 10.0


def risk_of(works: Array, fails: Array) -> Array:
    return np.asarray(np.log(np.maximum(fails, SMALLEST)) - np.log(np.maximum(works, SMALLEST)))


def chances_at(risk: Array) -> tuple[Array, Array]:
    return np.exp(-np.logaddexp(0, risk)), np.exp(-np.logaddexp(0, -risk))


def risk_allowed_by(target: float) -> float:
    return float(risk_of(np.array(target), np.array(complement(target))))


class Found(NamedTuple):
    cost: float
    risk: float
    picks: Indices
    """The option taken for each part."""


Picks = Callable[[Indices], Indices]
"""Gives the picks of some of the designs on offer, a row each."""


class Goal(ABC):
    minimizes_cost = False

    def __init__(self) -> None:
        self.found: list[Found] = []
        self.floor = -math.inf
        """No design that is still unseen has less of what is minimised."""

    @abstractmethod
    def ceiling(self, cost: Array) -> Array:
        """The most risk that a design of this cost may have and be wanted. It never rises."""

    @abstractmethod
    def _choose(self, cost: Array, risk: Array) -> Indices: ...

    @property
    def most_cost(self) -> float:
        return math.inf

    @property
    def most_risk(self) -> float:
        return float(self.ceiling(np.array([-1.0]))[0])

    def offer(self, cost: Array, risk: Array, picks: Picks) -> None:
        """Consider designs that are within the limits."""
        wanted = np.flatnonzero(risk <= self.ceiling(cost))
        if not len(wanted):
            return
        held = len(self.found)
        cost = np.append([each.cost for each in self.found], cost[wanted])
        risk = np.append([each.risk for each in self.found], risk[wanted])
        chosen = self._choose(cost, risk)
        rows = iter(picks(wanted[chosen[chosen >= held] - held]))
        self.found = [
            self.found[i] if i < held else Found(float(cost[i]), float(risk[i]), next(rows))
            for i in chosen.tolist()
        ]


class Safest(Goal):
    """The least risk, and of equal risks the least cost."""

    def ceiling(self, cost: Array) -> Array:
        if not self.found:
            return np.full_like(cost, np.inf)
        best = self.found[0]
        return np.where(cost < best.cost, best.risk + TIE, best.risk - TIE)

    def _choose(self, cost: Array, risk: Array) -> Indices:
        return np.array([np.where(risk <= risk.min() + TIE, cost, np.inf).argmin()])


class Cheapest(Goal):
    """The least cost with no more than a given risk, and of equal costs the least risk."""

    minimizes_cost = True

    def __init__(self, allowed: float) -> None:
        super().__init__()
        self._allowed = allowed + TIE

    @property
    def most_cost(self) -> float:
        return self.found[0].cost if self.found else math.inf

    def ceiling(self, cost: Array) -> Array:
        if not self.found:
            return np.full_like(cost, self._allowed)
        best = self.found[0]
        at_or_above = np.where(cost > best.cost, -np.inf, best.risk - TIE)
        return np.where(cost < best.cost, self._allowed, at_or_above)

    def _choose(self, cost: Array, risk: Array) -> Indices:
        return np.lexsort((risk, cost))[:1]


class Front(Goal):
    """Every design that is safer than all that cost no more, cheapest first."""

    def ceiling(self, cost: Array) -> Array:
        costs = [each.cost for each in self.found]
        risks = np.array([math.inf, *(each.risk for each in self.found)])
        return np.asarray(risks[np.searchsorted(costs, cost, side="right")] - TIE)

    def _choose(self, cost: Array, risk: Array) -> Indices:
        steps = undominated(np.column_stack([cost, risk]))
        return steps[np.diff(risk[steps], prepend=np.inf) < -TIE / 2]


def search_in_time(search: Callable[[], None], goal: Goal) -> bool:
    """Run a search. False if a limit stopped it with a design in hand.

    Some of the time is kept back, to check that design and hand it over.
    """
    now = budget.current()
    reserve = _SHARE_KEPT_BACK * min(max(now.seconds_left(), 0.0), _LONGEST_COUNTED)
    try:
        with budget.using(now._replace(deadline=now.deadline - reserve)):
            search()
    except LimitError:
        if not goal.found:
            raise
        return False
    return True
