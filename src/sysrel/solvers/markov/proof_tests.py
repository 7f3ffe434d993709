"""The life of redundant blocks under proof tests: a Markov chain that each test resets in part."""

import itertools
import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from sysrel.distributions.solved import Solved
from sysrel.errors import NoExactMethodError, UnsupportedError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.numerics.panels import integrate_rows
from sysrel.once import once
from sysrel.solvers.component.tested import Tested, tests_before
from sysrel.solvers.markov.chain import Chain, Indices
from sysrel.solvers.markov.squaring import Powers, Squaring

MOST_STATES = 500
_MOST_TESTS = 400
_SOUND, _HIDDEN, _IN_REPAIR = range(3)

Schedule = tuple[float, float]


def tested_chain(distribution: Tested, schedules: list[Schedule]) -> Chain:
    """The three parts of a tested block together.

    What a test does stands among the transitions, with minus its schedule's place from 1 as a rate.
    """
    rate = distribution.life.constant_rate or 0.0
    hidden, repair = rate * (1 - distribution.diagnostic_coverage), distribution.repair_rate or 0.0
    found_as = _SOUND if distribution.repair_rate is None else _IN_REPAIR
    tests = [
        (_HIDDEN, found_as, -1.0 - schedules.index(each)) for each in set(distribution.schedules)
    ]
    parts = [
        [(_SOUND, _HIDDEN, hidden * distribution.coverage), (_IN_REPAIR, _SOUND, repair), *tests],
        [(0, 1, rate * distribution.diagnostic_coverage), (1, 0, repair)],
        [(0, 1, hidden * (1 - distribution.coverage))],
    ]
    states: list[tuple[int, ...]] = list(itertools.product(range(3), range(2), range(2)))
    moves = [
        (number, states.index((*state[:part], target, *state[part + 1 :])), speed)
        for number, state in enumerate(states)
        for part, own in enumerate(parts)
        for source, target, speed in own
        if speed and state[part] == source
    ]
    sources, targets, rates = map(np.array, zip(*moves, strict=True))
    is_new = np.arange(len(states)) == 0
    return Chain(is_new.astype(float), is_new, sources, targets, rates)


class _Calendar:
    """The tests up to a time after which they repeat, and those of one period from there."""

    def __init__(self, marked: Chain, schedules: list[Schedule]) -> None:
        is_move = marked.rates > 0
        self.chain = Chain(*marked[:2], *(each[is_move] for each in marked[2:]))  # type: ignore[arg-type]
        self.flow = Squaring(self.chain)
        self.lead = max(first for first, _ in schedules)
        self.period = _common_period([interval for _, interval in schedules])
        end = self.lead + self.period
        if sum(end / interval for _, interval in schedules) > _MOST_TESTS:
            raise _too_irregular()
        tests = sorted(
            (self.lead if math.isclose(time, self.lead, rel_tol=1e-12) else time, number)
            for number, schedule in enumerate(schedules)
            for time in tests_before((schedule,), end * (1 - 1e-12)).tolist()
        )
        self.times = np.array([0.0, *(time for time, _ in tests)])
        self.first_repeated = int(np.searchsorted(self.times[1:], self.lead)) + 1
        self.resets = [_reset(marked, -1.0 - number) for _, number in tests]

        state = self.chain.start[None]
        self.maps = [state]
        """To just after each test: from the start, or once they repeat, from the lead time."""
        for place, reset in enumerate(self.resets, 1):
            state = self._advanced(state, self.times[place] - self.times[place - 1])
            if place == self.first_repeated:
                self.at_lead, state = state[0], np.eye(marked.size)
            after = np.zeros_like(state)
            np.add.at(after.T, reset, state.T)
            self.maps.append(state := after)
        self.periods = Powers(self._advanced(state, end - self.times[-1]))

    def _advanced(self, states: Array, span: float) -> Array:
        return self.flow.advanced(states, np.full(len(states), span))

    @quietly
    def states_at(self, times: Array) -> Array:
        rest = np.fmod(np.maximum(times - self.lead, 0), self.period)
        counts = np.round(np.maximum(times - self.lead - rest, 0) / self.period)
        # At the very time of a test, the test is yet to come.
        is_due = (rest <= 1e-14 * times) & (counts > 0)
        counts, rest = counts - is_due, np.where(is_due, self.period, rest)
        within = np.where(times <= self.lead, times, self.lead + rest)
        at_lead = self.periods.applied(np.tile(self.at_lead, (len(times), 1)), counts)
        return self.within(at_lead, within)

    def within(self, at_lead: Array, times: Array) -> Array:
        """The states at times up to the end of the first period, given those at the lead time."""
        places = np.maximum(np.searchsorted(self.times, times * (1 - 1e-14)) - 1, 0)
        states = np.empty_like(at_lead)
        for place in np.unique(places).tolist():
            rows, reached = places == place, self.maps[place]
            states[rows] = reached if place < self.first_repeated else at_lead[rows] @ reached
        return self.flow.advanced(states, times - self.times[places])

    def mean_time_up(self) -> float:
        squares = self.periods.up_to(math.inf)
        if self.at_lead @ squares[-1] @ self.chain.up > 0:
            return math.inf
        visits = self.at_lead * self.chain.up
        for square in squares:
            visits = (visits + visits @ square) * self.chain.up

        def up(_: object, times: Array) -> Array:
            states = self.within(np.tile(visits, (times.size, 1)), times.ravel())
            return np.asarray(states @ self.chain.up).reshape(times.shape)

        end = self.lead + self.period
        delays = np.append(0, 4.0 ** np.arange(1, 12, 2) / max(self.chain.outflow().max(), 1e-300))
        edges = np.unique(np.minimum(np.append(np.add.outer(self.times, delays), end), end))
        return float(integrate_rows(up, edges[None])[0])


def _reset(marked: Chain, mark: float) -> Indices:
    """The state that a test leaves each state in, once it has reached every block."""
    after = np.arange(marked.size)
    after[marked.sources[marked.rates == mark]] = marked.targets[marked.rates == mark]
    for _ in range(marked.size.bit_length()):
        after = after[after]
    return after


def _common_period(intervals: list[float]) -> float:
    shortest = min(intervals)
    ratios = [Fraction(each / shortest).limit_denominator(_MOST_TESTS) for each in intervals]
    for ratio, each in zip(ratios, intervals, strict=True):
        if not math.isclose(ratio * shortest, each, rel_tol=1e-13):
            raise _too_irregular()
    return shortest * math.lcm(*(ratio.numerator for ratio in ratios))


def _too_irregular() -> UnsupportedError:
    return NoExactMethodError(
        say("the proof tests do not fall into a pattern within {most} tests", most=_MOST_TESTS)
    )


class TestedLife(Solved):
    """`build` gives the joint chain of blocks from `tested_chain`, and of others."""

    def __init__(self, build: Callable[[], Chain], schedules: list[Schedule]) -> None:
        self._build, self._schedules = build, schedules

    @once
    def _calendar(self) -> _Calendar:
        return _Calendar(self._build(), self._schedules)

    def _means(self, times: Array) -> Array:
        return (self._calendar.states_at(times) @ self._calendar.chain.measures()).T

    def pair(self, times: Array) -> Pair:
        up, down, _ = self._means(times)
        return np.where(down < 0.5, 1 - down, up), np.where(up < 0.5, 1 - up, down)

    def density(self, times: Array) -> Array:
        return np.asarray(self._means(times)[2])

    def expected_life(self) -> float:
        return self._calendar.mean_time_up()
