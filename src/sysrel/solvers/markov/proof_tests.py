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
from sysrel.solvers.markov.chain import Indices, chain_of
from sysrel.solvers.markov.product import Joint, Part, Resets
from sysrel.solvers.markov.squaring import Powers, Squaring

MOST_STATES = 500
_MOST_TESTS = 400
_SOUND, _HIDDEN, _IN_REPAIR = range(3)

Schedule = tuple[float, float]


def tested_part(block: Tested, row: int, schedules: list[Schedule]) -> Part:
    """The chain of a tested block. A state has an entry for each of its three kinds of failure:
    those that a test finds, those that diagnostics find, and those that nothing finds."""
    rate, repair = block.life.constant_rate or 0.0, block.repair_rate or 0.0
    hidden = rate * (1 - block.diagnostic_coverage)
    states: list[tuple[int, ...]] = list(itertools.product(range(3), range(2), range(2)))

    def changes(kind: int, source: int, target: int) -> list[tuple[int, int]]:
        return [
            (number, states.index((*state[:kind], target, *state[kind + 1 :])))
            for number, state in enumerate(states)
            if state[kind] == source
        ]

    rates = {
        (0, _SOUND, _HIDDEN): hidden * block.coverage,
        (0, _IN_REPAIR, _SOUND): repair,
        (1, 0, 1): rate * block.diagnostic_coverage,
        (1, 1, 0): repair,
        (2, 0, 1): hidden * (1 - block.coverage),
    }
    moves = [(*pair, speed) for change, speed in rates.items() for pair in changes(*change)]
    found = changes(0, _HIDDEN, _SOUND if block.repair_rate is None else _IN_REPAIR)
    resets = [(*pair, schedules.index(each)) for each in set(block.schedules) for pair in found]
    is_new = [not any(state) for state in states]
    chain = chain_of(is_new, is_new, moves)
    return Part(chain, [row], chain.up[None], Resets(*np.array(resets).T))


class _Calendar:
    """The tests up to the `lead` time, after which they repeat, and those of one more period."""

    def __init__(self, joint: Joint, schedules: list[Schedule]) -> None:
        self.chain = joint.chain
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
        self.resets = [_after_test(joint, number) for _, number in tests]

        state = self.chain.start[None]
        self.maps = [state]
        """The state just after each test; once tests repeat, a matrix from the lead time."""
        for place, reset in enumerate(self.resets, 1):
            state = self._advanced(state, self.times[place] - self.times[place - 1])
            if place == self.first_repeated:
                self.at_lead, state = state[0], np.eye(self.chain.size)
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
        # At the exact time of a test, the values are those just before it.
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


def _after_test(joint: Joint, schedule: int) -> Indices:
    """The state that each state becomes at a test of this schedule."""
    sources, targets, schedules = joint.resets
    after = np.arange(joint.chain.size)
    after[sources[schedules == schedule]] = targets[schedules == schedule]
    # A reset changes one block, so they are applied again until every block has had its own.
    for _ in range(joint.chain.size.bit_length()):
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
    """`build` gives the joint chain of blocks from `tested_part`, and of others."""

    def __init__(self, build: Callable[[], Joint], schedules: list[Schedule]) -> None:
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
