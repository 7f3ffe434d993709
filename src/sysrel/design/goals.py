"""The goals of a search. Each keeps the best of the designs that it has been offered.

A design is judged by its cost and its risk, the logarithm of its odds of failing. Equal steps of
risk are equal ratios of Q where Q is small, and of R where R is.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sysrel import budget
from sysrel.engine.dominance import Indices, least_within, undominated
from sysrel.errors import LimitError
from sysrel.numerics.arrays import Array
from sysrel.parameters.formula import complement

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
    """A row for each design. The first column of `use` is the cost."""

    use: Array
    risk: Array
    picks: Indices


Picks = Callable[[Indices], Indices]
"""Gives the option taken for each part in some of the designs on offer, a row each."""


class Goal(ABC):
    minimizes_cost = False

    def __init__(self) -> None:
        self.found: Found | None = None
        self.floor = -math.inf
        """No design that is still unseen has less of what is minimised."""
        self.decode: Picks = lambda picks: picks
        """From the picks of the present search to those that are kept."""

    def ceiling(self, use: Array) -> Array:
        """The most risk that a design with this use may have and be wanted. It never rises."""
        if self.found is None:
            return np.full(len(use), self.most_risk)
        return self._ceiling(self.found, use)

    @abstractmethod
    def _ceiling(self, found: Found, use: Array) -> Array: ...

    @abstractmethod
    def _choose(self, use: Array, risk: Array) -> Indices: ...

    @property
    def most_cost(self) -> float:
        return math.inf

    @property
    def most_risk(self) -> float:
        return math.inf

    def offer(self, use: Array, risk: Array, picks: Picks) -> None:
        """Consider designs that are within the limits."""
        wanted = np.flatnonzero(risk <= self.ceiling(use))
        if not len(wanted):
            return
        wanted = wanted[self._choose(use[wanted], risk[wanted])]
        new = Found(use[wanted], risk[wanted], self.decode(picks(wanted)))
        if self.found is not None:
            both = Found(*(np.concatenate(pair) for pair in zip(self.found, new, strict=True)))
            rows = self._choose(both.use, both.risk)
            new = Found(both.use[rows], both.risk[rows], both.picks[rows])
        self.found = new


class Safest(Goal):
    """The least risk, and of equal risks the least cost."""

    @property
    def most_risk(self) -> float:
        return math.inf if self.found is None else float(self.found.risk[0]) + TIE

    def _ceiling(self, found: Found, use: Array) -> Array:
        return np.asarray(found.risk + np.where(use[:, 0] < found.use[0, 0], TIE, -TIE))

    def _choose(self, use: Array, risk: Array) -> Indices:
        return np.array([np.where(risk <= risk.min() + TIE, use[:, 0], np.inf).argmin()])


class Cheapest(Goal):
    """The least cost with no more than a given risk, and of equal costs the least risk."""

    minimizes_cost = True

    def __init__(self, allowed: float) -> None:
        super().__init__()
        self._allowed = allowed + TIE

    @property
    def most_cost(self) -> float:
        return math.inf if self.found is None else float(self.found.use[0, 0])

    @property
    def most_risk(self) -> float:
        return self._allowed

    def _ceiling(self, found: Found, use: Array) -> Array:
        at_or_above = np.where(use[:, 0] > self.most_cost, -np.inf, found.risk - TIE)
        return np.where(use[:, 0] < self.most_cost, self._allowed, at_or_above)

    def _choose(self, use: Array, risk: Array) -> Indices:
        return np.lexsort((risk, use[:, 0]))[:1]


class Front(Goal):
    """Every design that is safer than all that cost no more, cheapest first."""

    def _ceiling(self, found: Found, use: Array) -> Array:
        steps = np.searchsorted(found.use[:, 0], use[:, 0], side="right")
        return np.asarray(np.append(np.inf, found.risk)[steps] - TIE)

    def _choose(self, use: Array, risk: Array) -> Indices:
        steps = undominated(np.column_stack([use[:, 0], risk]))
        return steps[np.diff(risk[steps], prepend=np.inf) < -TIE / 2]


class Pareto(Goal):
    """Every design that is safer than all that use no more of anything, safest first."""

    def _ceiling(self, found: Found, use: Array) -> Array:
        return least_within(np.column_stack([found.risk, found.use]), use) - TIE / 10

    def _choose(self, use: Array, risk: Array) -> Indices:
        return undominated(np.column_stack([risk, use]))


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
        if goal.found is None:
            raise
        return False
    return True
