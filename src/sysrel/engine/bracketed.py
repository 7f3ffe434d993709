"""A form that runs bounds beside the exact work, and answers from whichever gets there first.

Both are paced by counted steps, so the same questions always get the same digits.
"""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from sysrel import budget
from sysrel.engine.bounds import Bounds, Bracket
from sysrel.engine.compiled import Cases, Compiled, Form, Solution
from sysrel.engine.conditionals import SURE, with_doubts
from sysrel.engine.contest import Work
from sysrel.engine.modules import Shape
from sysrel.errors import LimitError, MemoryLimitError, TimeLimitError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, Pair, quietly

AGREEMENT = 1e-8
# Rounding in a sum of products of probabilities stays far below this.
ROUNDING = 1e-11
# A smaller gap between two probabilities is lost in their rounding.
_LEAST_GAP = 1e-15
# While it costs no more than this work, bounds are brought closer than they need be.
_AIM, _CHEAP_WORK = 1e-13, 30_000
_SMALLEST_WITH_ALL_DIGITS = 1e-300
# Bounds count only once the exact work has had this many times the steps of their BDDs.
_EXACT_STEPS_A_STEP = 30
# With no time limit, later questions do not wait for exact work that is far from its end.
_MOST_STEPS_IN_VAIN, _MOST_WORK_IN_VAIN = 40_000_000, 3_000_000
_MOST_WORK_ALONE = 20_000_000


class Figures(NamedTuple):
    """Rows of figures with a column for each case, and each case's greatest relative error."""

    values: Array
    error: Array


Columns = np.ndarray[tuple[Any, ...], np.dtype[np.intp]]
Ask = Callable[[Bracket, Columns], Figures]
"""Answers from a bracket for the cases with these numbers."""


class Bracketed(Form):
    def __init__(
        self,
        bounds: Bounds,
        unfinished: dict[Shape, Work],
        advance: Callable[[Work, Shape], Solution | None],
        finished: Callable[[], Compiled],
    ) -> None:
        self._bounds, self._unfinished = bounds, unfinished
        self._advance, self._finished = advance, finished
        self._brackets: list[Bracket] = []
        self._starved: MemoryLimitError | None = None
        self._lock = threading.Lock()

    def pair(self, cases: Cases) -> Pair:
        works, fails, _, _ = self.pair_with_bounds(cases)
        return works, fails

    def pair_with_bounds(self, cases: Cases) -> Array:
        found = self.settle(cases, lambda bracket, some: _probabilities(bracket, cases.only(some)))
        return found.pair_with_bounds(cases) if isinstance(found, Compiled) else found

    def weighted_birnbaum(self, cases: Cases, weights: Array) -> Array:
        found = self.settle(
            cases, lambda bracket, some: _slopes(bracket, cases.only(some), weights[:, some])
        )
        if isinstance(found, Compiled):
            return found.weighted_birnbaum(cases, weights)
        return np.asarray(found[0])

    def conditionals(self, cases: Cases) -> Array:
        """The rows of `with_doubts`. Q, Q0 and Q1 are within 1e-8 of Q, or of their own size."""
        found = self.settle(cases, lambda bracket, some: _conditionals(bracket, cases.only(some)))
        return with_doubts(found, cases) if isinstance(found, Compiled) else found

    def settle(self, cases: Cases, ask: Ask) -> Array | Compiled:
        """The figures of all cases, each to 1e-8; or the exact form, if that comes first."""
        count = cases.reliability.shape[1]
        with self._lock:
            waiting: Columns = np.arange(count)
            tried = 0
            columns: list[tuple[Columns, Array]] = []
            while self._unfinished and (len(waiting) or not columns):
                if tried == len(self._brackets):
                    self._add_bracket(cases, waiting[len(waiting) // 2 :][:1], ask)
                    continue
                values, error = ask(self._brackets[tried], waiting)
                is_close = error <= AGREEMENT
                columns.append((waiting[is_close], values[:, is_close]))
                waiting, tried = waiting[~is_close], tried + 1
            if not self._unfinished:
                return self._finished()
            self.is_exact = False
            for work in self._unfinished.values():
                work.rest()
        numbers, tables = zip(*columns, strict=True)
        return np.concatenate(tables, axis=1)[:, np.argsort(np.concatenate(numbers))]

    def _add_bracket(self, cases: Cases, column: Columns, ask: Ask) -> None:
        """Keep a bracket that is close enough for one case, unless the exact work ends first."""
        guide = cases.only(column) if len(column) else _even(cases)
        close: Bracket | None = None
        try:
            for bracket in self._bounds.tightening(guide):
                if close is None and not self._keep_up(bracket.work):
                    return
                error = ask(bracket, column).error.max(initial=0)
                close = bracket if error <= AGREEMENT else close
                if close and (error <= _AIM or bracket.work >= _CHEAP_WORK):
                    break
        except MemoryLimitError:
            pass
        if close is None:
            self._keep_up(math.inf)
            return
        budget.explain(f"bounds agree to 1e-8 with decision diagrams of {close.work} steps")
        self._brackets.append(close)

    def _keep_up(self, bounds_work: float) -> bool:
        """Give the exact work its share of the steps. False if it has ended."""
        is_optional = not self.is_exact and math.isinf(budget.current().deadline)
        steps = _EXACT_STEPS_A_STEP * bounds_work
        for shape, work in list(self._unfinished.items()):
            while self._starved is None and (work.steps < steps or not work.is_far):
                if is_optional and work.is_far and work.steps >= _MOST_STEPS_IN_VAIN:
                    break
                try:
                    if self._advance(work, shape) is not None:
                        del self._unfinished[shape]
                        break
                except MemoryLimitError as error:
                    self._starved = error.with_traceback(None)
        if self._unfinished and (reason := self._reason_to_stop(bounds_work, is_optional)):
            for work in self._unfinished.values():
                work.rest()
            raise reason
        return bool(self._unfinished)

    def _reason_to_stop(self, bounds_work: float, is_optional: bool) -> LimitError | None:
        if is_optional and bounds_work > _MOST_WORK_IN_VAIN:
            return TimeLimitError(
                say(
                    "the exact work is far from its end, and bounds on this measure do not agree "
                    "to 8 digits; a {$time_limit} lets both go on until it passes"
                )
            )
        if self._starved is not None and bounds_work > _MOST_WORK_ALONE:
            # Another call may have a higher limit.
            error, self._starved = self._starved, None
            return error
        return None


def _even(cases: Cases) -> Cases:
    half = np.full((len(cases.reliability), 1), 0.5)
    return Cases(half, half, cases.rows)


@quietly
def share(error: Array, of: Array) -> Array:
    """A relative error. Below the range of a double, nothing is known or needed."""
    return np.where(error <= _SMALLEST_WITH_ALL_DIGITS, 0.0, error / np.abs(of))


def between(bracket: Bracket, cases: Cases) -> tuple[Pair, Pair, Array]:
    """R and Q of the worse form and of the better, and how far the two are apart."""
    worse, better = bracket.worse.pair(cases), bracket.better.pair(cases)
    gap = np.where(worse[1] < better[0], worse[1] - better[1], better[0] - worse[0])
    return worse, better, np.abs(gap)


def _probabilities(bracket: Bracket, cases: Cases) -> Figures:
    worse, better, gap = between(bracket, cases)
    works, fails = (worse[0] + better[0]) / 2, (worse[1] + better[1]) / 2
    low, high = better[1] * (1 - ROUNDING), np.minimum(worse[1] * (1 + ROUNDING), 1)
    error = share(gap, np.minimum(worse[0], better[1])) + 3 * ROUNDING * (gap > 0)
    return Figures(np.array([works, fails, low, high]), error)


@quietly
def _slopes(bracket: Bracket, cases: Cases, weights: Array) -> Figures:
    """With one variable fixed, the forms are at most their gap plus the difference of their
    importances apart. The true importance is no further from that of either."""
    gap = between(bracket, cases)[2]
    worse, better = bracket.worse.birnbaum(cases), bracket.better.birnbaum(cases)
    weights = weights if cases.rows is None else weights[cases.rows]
    total = (weights * (worse + better) / 2).sum(axis=0)
    error = (np.abs(weights) * (gap + np.abs(worse - better))).sum(axis=0)
    # An infinite weight leaves the sum infinite or undefined, whatever the bounds.
    is_finite = np.isfinite(weights).all(axis=0)
    return Figures(
        np.where(is_finite, total, np.nan)[None], np.where(is_finite, share(error, total), 0.0)
    )


@quietly
def _conditionals(bracket: Bracket, cases: Cases) -> Figures:
    """A Q0 or Q1 that is too far below Q to be known to six digits is NaN."""
    worse, better = with_doubts(bracket.worse, cases), with_doubts(bracket.better, cases)
    values, gaps = (worse + better) / 2, np.abs(worse - better)
    count = (len(values) - 1) // 4
    given, slopes, doubts = slice(1 + 2 * count), slice(1 + 2 * count, -count), slice(-count, None)
    (works, _), (_, fails), gap = between(bracket, cases)
    values[doubts] += gap + gaps[slopes] + _LEAST_GAP * np.minimum(works, fails)
    error = np.maximum(
        share(gaps[given], np.maximum(values[given], fails)).max(axis=0),
        share(gap, np.minimum(works, fails)),
    )
    values[given] = np.where(share(gaps[given], values[given]) <= SURE, values[given], np.nan)
    return Figures(values, error)
