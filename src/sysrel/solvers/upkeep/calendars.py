"""A block with one calendar of maintenance, or of tests that find everything, and any laws.

Each work that is done makes the block as new, so a period needs only the starts that fall within
it. Repairs and works that outlast their period give starts to later ones, whose work is skipped.
"""

import math
from typing import NamedTuple

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.model.block_keys.proof_test import ProofTest
from sysrel.model.block_keys.work import Span, law_of
from sysrel.numerics.arrays import Array, quietly
from sysrel.once import once
from sysrel.solvers.upkeep.base import JUST_BEFORE, Upkept, common_step, rows_of
from sysrel.solvers.upkeep.lattice import TERMS, Lattice, Wait
from sysrel.solvers.upkeep.laws import aged, marks_of
from sysrel.solvers.upkeep.refined import FEW_TIMES, MOST_PANELS, Refined, Solution
from sysrel.solvers.upkeep.scheduled import first_life
from sysrel.solvers.upkeep.timeline import Timeline, Work

_MOST_PERIODS = 300


class _Stretch:
    """The convolutions for the time from one work to the next. `down` is None if failures wait."""

    def __init__(self, life: Distribution, down: Wait | None, step: float, size: int) -> None:
        self.lattice = own = Lattice(step, size)
        self._life = own.convolution(own.of_law(life, marks_of(life)))
        self._repeats, self._long = None, own
        if down is None:
            self._after = [own.convolution(own.of_stretch(math.inf))]
            return
        self._repeats = np.linalg.inv(np.eye(TERMS) - self._life @ down.convolutions(own)[0])
        self._long = Lattice(step, size + math.ceil(down.reach / step))
        self._after = list(down.convolutions(self._long)[::-1])

    def follow(self, starts: Array, first_failures: Array) -> tuple[Array, Array, Array]:
        """The frequency, the chance of being failed, and the starts after the stretch."""
        own, long = self.lattice, self._long
        spectrum = self._life @ own.forward(starts) + own.forward(first_failures)
        frequency = own.back(spectrum if self._repeats is None else self._repeats @ spectrum)[0]
        spectrum = long.forward(frequency)
        failed, *ends = (long.back(each @ spectrum)[0] for each in self._after)
        return frequency, failed, ends[0][own.size :] if ends else np.zeros((0, TERMS))


class _Outcome(NamedTuple):
    """What a work does to a block that is sound, or that a test finds failed."""

    first_failures: Array
    """Their density, if the block starts again after a fixed time."""
    starts: Array
    failed: Array


class OnCalendar(Upkept):
    """`repair` has the stages of the down time, or is None for a block that is not repaired."""

    period: float

    def __init__(
        self, life: Distribution, repair: tuple[Span | None, ...] | None, work: Work, age: float
    ) -> None:
        self._life, self._work, self._age = life, work, age
        self.first_due, self.period = work.schedules[0]
        self._is_test = isinstance(work, ProofTest)
        self._down = None if repair is None or self._is_test else Wait(*repair)
        self._waits = [Wait(work.duration), *[Wait(work.duration, *repair or ())] * self._is_test]
        self._periods = 0
        self._shares = np.zeros((0, 2))
        """For each work, the chances that it is done on a sound block, and on a failed one."""

    @property
    def is_exact(self) -> bool:
        return False

    def first_failure(self) -> Distribution:
        return first_life(self._life, Timeline([self._work], age=self._age))

    @once
    def _refined(self) -> Refined:
        waits = [*self._waits, *filter(None, [self._down])]
        if any(not wait.laws and wait.shift >= self.period for wait in self._waits):
            raise NoExactMethodError(say("a test and its repair last as long as the interval"))
        times = [self.first_due, *(wait.shift for wait in waits)]
        step = common_step(self.period, times, 1200)
        step /= 2 ** max(0, math.ceil(math.log2(16 * step / self.period)))
        self._origin = max(0.0, math.ceil(self.first_due / step - 1e-9) * step - self.first_due)
        self._reach = max(wait.reach for wait in waits)
        longest = max(self.period, self.first_due + step) + self._reach
        return Refined(self._solve, step, min(longest / step, MOST_PANELS))

    def _outcome(self, wait: Wait, stretch: Lattice, is_failed: bool) -> _Outcome:
        nothing = np.zeros((0, TERMS))
        if not wait.laws:
            failures = stretch.of_law(self._life, marks_of(self._life), wait.shift)
            return _Outcome(stretch.curve(failures), nothing, nothing)
        starts, lasting = wait.curves(Lattice(stretch.step, math.ceil(wait.reach / stretch.step)))
        return _Outcome(np.zeros((stretch.size, TERMS)), starts, lasting if is_failed else nothing)

    @quietly
    def _solve(self, step: float) -> Solution:
        size, lead = round(self.period / step), round((self._origin + self.first_due) / step)
        stretch = _Stretch(self._life, self._down, step, size)
        outcomes = [self._outcome(w, stretch.lattice, bool(k)) for k, w in enumerate(self._waits)]
        room = max(size, lead) + math.ceil(self._reach / step) + 1
        ahead = np.zeros((2, room, TERMS))
        """The starts, and the chance of being failed, that earlier periods give to later ones."""
        done: list[Array] = []
        sums = np.zeros(3)

        def follow(own: _Stretch, first_failures: Array) -> float:
            count = own.lattice.size
            frequency, failed, starts = own.follow(ahead[0, :count], first_failures)
            ahead[0, count : count + len(starts)] += starts
            ahead[1, : len(failed)] += failed
            done.append(np.array([ahead[1, :count], 0 * frequency, frequency - first_failures]))
            ahead[:] = np.concatenate([ahead[:, count:], np.zeros((2, count, TERMS))], axis=1)
            sums[2] += first_failures[:, 0].sum()
            return float(frequency[:, 0].sum() * step) if self._is_test else 0.0

        found, shares = 0.0, list[tuple[float, float]]()
        if lead:
            first = stretch if lead == size else _Stretch(self._life, self._down, step, lead)
            life = aged(self._life, self._age)
            failures = first.lattice.of_law(life, marks_of(life), self._origin)
            found = follow(first, first.lattice.curve(failures))
        while len(shares) < (self._periods or _MOST_PERIODS):
            shares.append((1 - found - ahead[0, :, 0].sum() * step, found))
            failures_now = np.zeros((size, TERMS))
            for share, outcome in zip(shares[-1], outcomes, strict=False):
                failures_now += share * outcome.first_failures
                ahead[0, : len(outcome.starts)] += share * outcome.starts
                ahead[1, : len(outcome.failed)] += share * outcome.failed
            found = follow(stretch, failures_now)
            if not self._periods and self._has_settled(shares, done, sums[2]):
                self._periods = len(shares)
        if not self._periods:
            raise NoExactMethodError(say("a block takes very long to settle into its calendar"))
        self._shares = np.array(shares)
        return Solution(np.concatenate(done, axis=1), sums)

    def _has_settled(
        self, shares: list[tuple[float, float]], done: list[Array], known: float
    ) -> bool:
        if len(shares) < 2 + min(self._waits[0].reach / self.period, _MOST_PERIODS // 2):
            return False
        sizes = np.abs(done[-1][:, :, 0]).sum(axis=1) + np.array([0, 0, known / len(done)])
        gaps = np.abs(done[-1] - done[-2])[:, :, 0].sum(axis=1)
        is_level = np.allclose(shares[-1], shares[-2], rtol=1e-10, atol=0)
        return is_level and bool((gaps <= 1e-10 * sizes).all())

    @once
    def settled(self) -> float:
        _ = self._refined
        return math.ceil(self.first_due / self.period + self._periods) * self.period

    def _place(self, times: Array) -> tuple[Array, Array]:
        """The number of the last work before each time, from 0, and the time since it."""
        counts = np.maximum(np.ceil((times * JUST_BEFORE - self.first_due) / self.period) - 1, -1)
        return counts, np.clip(times - self.first_due - counts * self.period, 0, self.period)

    def _known(self, times: Array) -> Array:
        counts, since = self._place(times)
        rows, is_early = np.zeros((3, len(times))), counts < 0

        def shares(back: int) -> Array:
            places = np.clip(counts - back, 0, self._periods - 1).astype(np.intp)
            return np.asarray(self._shares[places].T * (counts >= back))

        for kind, (wait, share) in enumerate(zip(self._waits, shares(0), strict=False)):
            if not wait.laws:
                is_over = since > wait.shift + (1 - JUST_BEFORE) * times
                density = self._life.density(np.maximum(since - wait.shift, 0))
                rows[2] += np.where(is_over, share * density, 0.0)
                rows[1 - kind] += share * ~is_over
        if self._waits[0].laws:
            duration = law_of(self._work.duration)
            for back in range(math.ceil(self._waits[0].reach / self.period)):
                rows[1] += shares(back)[0] * duration.pair(since + back * self.period)[0]
        rows[2, is_early] = aged(self._life, self._age).density(times[is_early])
        return rows

    @quietly
    def _checked(self, times: Array, is_each_needed: bool) -> Array:
        refined = self._refined
        counts, since = self._place(times)
        late = self.first_due + np.minimum(counts, self._periods - 1) * self.period + since
        places = np.where(counts < 0, times, late) + self._origin
        rows = refined.checked(places, lambda: self._known(times), is_each_needed)
        rows[0, times == 0] = 0.0
        return rows_of(*rows)

    def curves(self, times: Array) -> Array:
        return self._checked(times, len(times) <= FEW_TIMES)

    def long_run(self, phases: Array) -> Array:
        return self._checked(self.settled + phases % self.period, False)

    def spent(self, times: Array) -> Array:
        _ = self._refined
        works, done = self._place(times)[0] + 1, self._shares.sum(axis=1)
        followed = np.minimum(works, len(done))
        counts = np.append(0.0, np.cumsum(done))[followed.astype(np.intp)]
        spent = np.zeros((2, len(times)))
        spent[int(self._is_test)] = self._work.cost * (counts + (works - followed) * done[-1])
        return spent

    def landmarks(self, end: float) -> Array:
        edges = self._refined.edges() - self._origin
        own = [np.array([0.0, *(wait.shift for wait in self._waits)])]
        own += [wait.shift + np.array(self._life.breakpoints()) for wait in self._waits]
        own += [marks_of(law, few=True) for law in self._waits[0].laws]
        last = self.first_due + (self._periods - 1) * self.period
        if (count := max(0, math.ceil((end - self.first_due) / self.period))) > 100_000:
            raise NoExactMethodError(
                say("a block has more than {most:,} works in that time", most=100_000)
            )
        dues = self.first_due + self.period * np.arange(count)
        inner = np.concatenate(own)
        repeated = np.add.outer(dues[self._periods :], edges[edges > last] - last)
        marks = np.add.outer(dues, inner[inner < self.period])
        return np.concatenate([edges[edges > 0], repeated.ravel(), marks.ravel()])

    def outage_phases(self) -> Array:
        return np.array([self.first_due % self.period][: not self._waits[0].is_instant])
