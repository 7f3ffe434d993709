"""The life of redundant blocks under proof tests: a Markov chain that each test resets in part."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from sysrel.budget import checkpoint
from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, Pair
from sysrel.once import once
from sysrel.solvers.attempt import Attempt
from sysrel.solvers.component.calendar import Calendar, tests_passed
from sysrel.solvers.component.periodic_life import PeriodicLife
from sysrel.solvers.markov.chain import Indices
from sysrel.solvers.markov.product import Joint
from sysrel.solvers.markov.squaring import Powers, Squaring

MOST_STATES = 1500
_MOST_WORK = 2e11
"""Multiplications in the matrix of one period."""
_PRODUCTS_A_SPAN = 25
_FEW_TESTS = 100
_MOST_CELLS_KEPT = 20_000_000


class _Walk:
    """Carries rows of state probabilities from test to test."""

    def __init__(self, joint: Joint, calendar: Calendar) -> None:
        self.chain, self.calendar = joint.chain, calendar
        self.flow = Squaring(self.chain)
        self._resets = [_after_test(joint, each) for each in range(len(calendar.schedules))]
        self._matrices: dict[float, Array] = {}

    def _advanced(self, states: Array, span: float, uses: int) -> Array:
        size = self.chain.size
        if span <= 0:
            return states
        if span not in self._matrices:
            is_full = len(self._matrices) * size**2 > _MOST_CELLS_KEPT
            if is_full or uses * max(len(states), 20) < size:
                return self.flow.advanced(states, np.full(len(states), span))
            self._matrices[span] = self.flow.advanced(np.eye(size), np.full(size, span))
        return states @ self._matrices[span]

    def _stretches(self, start: float, times: Array) -> tuple[Array, Indices, Indices]:
        """Where stretches between tests begin, the series that ends each, and each time's own."""
        tests, series = self.calendar.tests(start, times.max())
        return np.append(start, tests), series, tests_passed(tests, times)

    def _through(self, states: Array, begins: Array, series: Indices) -> Iterator[Array]:
        """The states as each stretch begins."""
        yield states
        spans = np.diff(begins).tolist()
        uses = Counter(spans)
        for span, number in zip(spans, series.tolist(), strict=True):
            checkpoint(say("following proof tests"))
            before, states = self._advanced(states, span, uses[span]), np.zeros_like(states)
            np.add.at(states.T, self._resets[number], before.T)
            yield states

    def _until(self, states: Array, start: float, end: float) -> Array:
        begins, series, _ = self._stretches(start, np.array([end]))
        for last in self._through(states, begins, series):  # noqa: B007
            pass
        return self._advanced(last, end - begins[-1], 1)

    @once
    def _at_lead(self) -> Array:
        return self._until(self.chain.start[None], 0.0, self.calendar.lead)

    @once
    def _periods(self) -> Powers:
        calendar, size = self.calendar, self.chain.size
        end = calendar.lead + calendar.period
        spans = np.diff(calendar.tests(calendar.lead, end)[0], append=end)
        spans = spans[spans > 0]
        if (len(spans) + _PRODUCTS_A_SPAN * len(set(spans))) * size**3 > _MOST_WORK:
            raise NoExactMethodError(
                say(
                    "a state graph of {states:,} states is too large for proof tests that repeat "
                    "only after {tests:,} tests",
                    states=size,
                    tests=len(spans),
                )
            )
        return Powers(self._until(np.eye(size), calendar.lead, end))

    def _after_periods(self, counts: Array) -> Array:
        return self._periods.applied(np.tile(self._at_lead, (len(counts), 1)), counts)

    def _gathered(self, states: Array, rows: Indices, start: float, times: Array) -> Array:
        """The state at each time, from its own row of `states`, which hold at `start`."""
        begins, series, places = self._stretches(start, times)
        found, wanted = np.empty((len(times), self.chain.size)), _by_place(places)
        for place, reached in enumerate(self._through(states, begins, series)):
            if place in wanted:
                found[wanted[place]] = reached[rows[wanted[place]]]
        return self.flow.advanced(found, np.maximum(times - begins[places], 0))

    def states_at(self, times: Array) -> Array:
        calendar, found = self.calendar, np.empty((len(times), self.chain.size))
        counts, within = calendar.folded(times)
        is_late = (counts > 0) & (calendar.count(times.max(initial=0)) > _FEW_TESTS)
        if is_late.any():
            distinct, rows = np.unique(counts[is_late], return_inverse=True)
            states = self._after_periods(distinct)
            found[is_late] = self._gathered(states, rows, calendar.lead, within[is_late])
        if len(early := times[~is_late]):
            rows = np.zeros(len(early), np.int64)
            found[~is_late] = self._gathered(self.chain.start[None], rows, 0.0, early)
        return found

    def later(self, times: Array, shifts: Array) -> Array:
        calendar = self.calendar
        begins, series, places = self._stretches(calendar.lead, times)
        spans, which = np.unique(np.maximum(times - begins[places], 0), return_inverse=True)
        lasting = self.flow.expected(self.chain.up.astype(float), spans)
        found, wanted = np.empty((len(shifts), len(times))), _by_place(places)
        states = self._after_periods(np.round(shifts / calendar.period))
        for place, reached in enumerate(self._through(states, begins, series)):
            if place in wanted:
                found[:, wanted[place]] = reached @ lasting[which[wanted[place]]].T
        return found


def _by_place(places: Indices) -> dict[int, Indices]:
    order = np.argsort(places, kind="stable")
    distinct, starts = np.unique(places[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(order, starts[1:]), strict=True))


def _after_test(joint: Joint, schedule: int) -> Indices:
    """The state that each state becomes at a test of this schedule."""
    sources, targets, schedules = joint.resets
    after = np.arange(joint.chain.size)
    after[sources[schedules == schedule]] = targets[schedules == schedule]
    # A reset changes one block, so they are applied again until every block has had its own.
    for _ in range(joint.chain.size.bit_length()):
        after = after[after]
    return after


class TestedLife(PeriodicLife):
    """`build` gives the joint chain of blocks from `tested_part`, and of others."""

    def __init__(self, build: Callable[[], Joint], calendar: Calendar) -> None:
        self.calendar = calendar
        self._attempt = Attempt(lambda: _Walk(build(), calendar))

    @property
    def _walk(self) -> _Walk:
        return self._attempt.result()

    @property
    def delays(self) -> Array:
        return 4.0 ** np.arange(1, 12, 2) / max(self._walk.chain.outflow().max(), 1e-290)

    def later(self, times: Array, shifts: Array) -> Array:
        return self._walk.later(times, shifts)

    def _means(self, times: Array) -> Array:
        return (self._walk.states_at(times) @ self._walk.chain.measures()).T

    def pair(self, times: Array) -> Pair:
        up, down, _ = self._means(times)
        return np.where(down < 0.5, 1 - down, up), np.where(up < 0.5, 1 - up, down)

    def density(self, times: Array) -> Array:
        return np.asarray(self._means(times)[2])
