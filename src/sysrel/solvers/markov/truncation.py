"""Large chains of repaired blocks: how deep to follow them, and whether to try at all.

Few blocks need repair at once, so each further level of states weighs far less than the one before.
The size and the error of deeper levels are foreseen from those already built.
"""

import math
from collections.abc import Callable, Iterator
from threading import RLock
from typing import Any, TypeVar

from sysrel.distributions.base import Distribution
from sysrel.distributions.solved import Repairable
from sysrel.errors import NoExactMethodError, UnsupportedError
from sysrel.messages import say
from sysrel.numerics.arrays import Array
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.once import once
from sysrel.solvers.markov.chain import Chain, TooManyStatesError
from sysrel.solvers.markov.coupled import MOST_STATES, MOST_WORK, explored
from sysrel.solvers.markov.leaks import TruncatedAvailability, TruncatedLife, Truncation, Workload
from sysrel.solvers.markov.rules import Rules
from sysrel.solvers.markov.solver import SMALL, ChainDistribution
from sysrel.solvers.stated_errors import STATED, UNSTATED, allowed_error, record_truncation

_T = TypeVar("_T")

WHOLE = 2000
"""A chain of up to so many states is never truncated."""
_AIM = 1e-10
_DEEPEST = 16
_MOST_FOLLOWED = 4e8
"""Transitions followed over all steps of uniformization, until the start is forgotten."""


def _enough() -> float:
    """An error that is not worth much more work: no printed digit shows it."""
    return min(allowed_error(), 1e-6)


class _Levels:
    """The deepest truncation so far."""

    def __init__(self, rules: Rules, until_failure: bool) -> None:
        self._rules, self._until_failure = rules, until_failure
        self.workload = Workload.of(rules)
        self._jobs = sum(bool(each.repair) for each in rules.rates)
        self._size_before, self._is_deepest = 1, False
        self.cut = self._built(1)

    def _built(self, depth: int) -> Truncation:
        found = explored(self._rules, until_failure=self._until_failure, depth=depth)
        kind = TruncatedLife if self._until_failure else TruncatedAvailability
        return kind(found, depth, self.workload)

    def _deeper(self) -> Iterator[tuple[float, float, float]]:
        """For each further level, hopeful factors on the states, the steps and the error."""
        ratio = self.cut.found.chain.size / self._size_before
        growth = steps = fall = 1.0
        crews = self._rules.crews or self._jobs
        for depth in range(self.cut.depth + 1, min(self._jobs, _DEEPEST) + 1):
            busy, left = min(depth, crews), self._jobs - depth + 1
            busier = busy / min(depth - 1, crews)
            ratio *= left / (left + 1) / busier
            growth, steps = growth * max(ratio, 1.0), steps * busier
            fall *= min(1.0, self.workload.load / 2 * left / self._jobs / busy)
            yield growth, steps, fall

    def foreseen(self, error: float) -> float:
        """The least error that further levels may reach, given the present one."""
        chain, least = self.cut.found.chain, math.inf
        followed = len(chain.rates) * 35 * chain.outflow().max() * self.workload.longest_repair
        most = _MOST_FOLLOWED / (10 if error <= _enough() else 1)
        for growth, steps, fall in () if self._is_deepest else self._deeper():
            if chain.size * growth > SMALL and (
                chain.size * growth > MOST_STATES
                or self.cut.found.work * growth > MOST_WORK
                or followed * growth * steps > most
            ):
                break
            least = min(error, 1.0) * fall
        return least

    @property
    def may_be_whole(self) -> bool:
        """Whether the whole chain looks small enough to be built."""
        size = self.cut.found.chain.size
        return all(size * growth <= 5 * MOST_STATES for growth, _, _ in self._deeper())

    def deepen(self) -> None:
        try:
            deeper = self._built(self.cut.depth + 1)
        except TooManyStatesError:
            self._is_deepest = True
        else:
            self._size_before, self.cut = self.cut.found.chain.size, deeper


class _Truncatable(ChainDistribution):
    """`whole` builds the chain unless it has more than so many states, or than its own limit.

    `rules` gives the same chain, if it can be truncated.
    """

    _until_failure: bool

    def __init__(
        self, whole: Callable[[int | None], Chain], rules: Callable[[], Rules | None]
    ) -> None:
        super().__init__(lambda: self._small or whole(None))
        self._whole, self._rules, self._lock = whole, rules, RLock()

    @once
    def _small(self) -> Chain | None:
        try:
            return self._whole(WHOLE)
        except UnsupportedError:
            return None

    @property
    def is_exact(self) -> bool:
        return self._small is not None and super().is_exact

    @once
    def _levels(self) -> _Levels | None:
        if self._small is not None or (rules := self._rules()) is None:
            return None
        try:
            return _Levels(rules, self._until_failure)
        except TooManyStatesError:
            return None

    def _best(
        self, truncated: Callable[[Any], tuple[_T, float]], whole: Callable[[], _T], is_limit: bool
    ) -> _T:
        """From a truncation if that loses no digit, else the whole chain, else the deepest one."""
        levels = self._levels
        if levels is None or (is_limit and not levels.workload.regenerates):
            return whole()
        with self._lock:
            value, error = _deepened(levels, truncated, truncated(levels.cut), _AIM)
            if not levels.may_be_whole:
                value, error = _deepened(levels, truncated, (value, error), STATED)
            if error > (UNSTATED if levels.may_be_whole else _enough()):
                try:
                    return whole()
                except NoExactMethodError as refusal:
                    value, error = _deepened(levels, truncated, (value, error), STATED)
                    if error > allowed_error():
                        raise (refusal if error > STATED else _too_rough(error)) from None
            record_truncation(self, error, levels.cut.depth)
            return value

    def _solved(self, times: Array) -> Array:
        whole = super()._solved
        is_limit = bool((times >= END_OF_TIME).any())
        return self._best(lambda cut: cut.means_at(times), lambda: whole(times), is_limit)

    def _means(self, times: Array) -> Array:
        # The error must be checked and recorded for each question, so no answer is kept.
        return super()._means(times) if self._levels is None else self._shaped(times)


def _deepened(
    levels: _Levels, solve: Callable[[Any], tuple[_T, float]], best: tuple[_T, float], goal: float
) -> tuple[_T, float]:
    """Goes as deep as is useful, if the goal is foreseen to be in reach."""
    while best[1] > _AIM and levels.foreseen(best[1]) <= goal:
        levels.deepen()
        best = solve(levels.cut)
    return best


def _too_rough(error: float) -> NoExactMethodError:
    return NoExactMethodError(
        say("its state graph is so large that it can be solved only to {error:.1e}", error=error),
        say("use {@analyze}, which states the error"),
    )


class LargeLife(_Truncatable):
    """The time to the first failure of repaired blocks."""

    _until_failure = True

    def expected_life(self) -> float:
        return self._best(TruncatedLife.mean_life, lambda: self.solver.mean_time_up(), True)


class LargeAvailability(_Truncatable, Repairable):
    _until_failure = False

    def __init__(
        self,
        whole: Callable[[int | None], Chain],
        rules: Callable[[], Rules | None],
        life: Distribution,
    ) -> None:
        super().__init__(whole, rules)
        self._life = life

    def first_failure(self) -> Distribution:
        return self._life
