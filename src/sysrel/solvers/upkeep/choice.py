"""Chooses the method for a block that has maintenance, a delay, a starting age or the like."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.distributions.deterministic import Deterministic
from sysrel.distributions.elementary import scale_hazard
from sysrel.distributions.solved import Unsolvable, UnsolvableRepair
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.block_keys.proof_test import ProofTest
from sysrel.model.block_keys.work import Span
from sysrel.model.maintenance import Maintenance
from sysrel.numerics.arrays import Array
from sysrel.parameters.substitution import unchecked_copy
from sysrel.solvers.component.availability import availability_distribution
from sysrel.solvers.upkeep.base import Plain, Upkept, common_period, ratio_of
from sysrel.solvers.upkeep.calendars import OnCalendar
from sysrel.solvers.upkeep.cycles import MinimallyRepaired, Renewed
from sysrel.solvers.upkeep.inspected import Inspected
from sysrel.solvers.upkeep.kijima import Kijima
from sysrel.solvers.upkeep.lattice import Wait
from sysrel.solvers.upkeep.laws import aged
from sysrel.solvers.upkeep.scheduled import Scheduled, first_life
from sysrel.solvers.upkeep.timeline import NEVER_FOUND, Band, Timeline, Work, take_fixed_times


class _Upkeep(NamedTuple):
    """All that a block's curves depend on."""

    life: Distribution
    repair: tuple[Span | None, Distribution] | None
    works: tuple[Maintenance, ...] = ()
    tests: tuple[ProofTest, ...] = ()
    diagnosed: float = 0.0
    age: float = 0.0
    kept: float = 0.0
    model: str = "kijima2"

    @property
    def down(self) -> Wait:
        return Wait(*self.repair or ())

    def timeline(self, *, is_minimal: bool = False) -> Timeline:
        works: list[Work] = [*self.works, *self.tests]
        return Timeline(
            works, [Band(1.0, NEVER_FOUND, True)] if is_minimal else self.bands(), self.age
        )

    def bands(self) -> list[Band]:
        levels, hidden = [0.0, *sorted({test.coverage for test in self.tests})], 1 - self.diagnosed
        bands = [Band((high - low) * hidden, high) for low, high in pairwise(levels)]
        bands += [Band((1 - levels[-1]) * hidden), Band(self.diagnosed, NEVER_FOUND, True)]
        return [band for band in bands if band.share > 0]


def upkept_distribution(block: Block, life: Distribution) -> Distribution:
    """The block's curves if nothing outside it holds up its repairs."""
    repair = None if block.repair is None else (block.delay or None, block.repair)
    works, tests = block.maintenance or (), tests_of(block)
    age, kept = block.age or 0.0, block.age_kept
    if life.constant_rate is not None:
        kept, age = 0.0, age if any(each.age for each in works) else 0.0
        tests = tuple(each if each.renews else replace(each, renews=True) for each in tests)
        if len(works) == 1 and works[0].age_kept:
            works = (replace(works[0], age_kept=0.0),)
    aged(life, age)  # It refuses an age that cannot be reached.
    upkeep = _Upkeep(
        life, repair, works, tests, block.diagnostic_coverage, age, kept, block.age_model
    )
    if (found := _solved(upkeep)) is not None:
        return found
    reason = say(
        "no method solves the maintenance, tests and repair of '{name}' together", name=block.name
    )
    is_known = not (tests and any(each.age for each in works))
    first = first_life(life, upkeep.timeline()) if is_known else Unsolvable(reason)
    return UnsolvableRepair(reason, first, bool(tests) or any(each.interval for each in works))


def tests_of(block: Block) -> tuple[ProofTest, ...]:
    """Each with one calendar. A CCF event's test has those of all its members."""
    return tuple(
        test if len(test.schedules) == 1 else ProofTest(interval, first, test.coverage)
        for test in (block.proof_test.tests if block.proof_test else ())
        for first, interval in test.schedules
    )


@lru_cache(maxsize=256)
def _solved(upkeep: _Upkeep) -> Distribution | None:
    """Blocks that are alike share one distribution, and so one solution."""
    if upkeep.tests:
        return None if upkeep.kept else _tested(upkeep)
    if upkeep.kept:
        return _imperfect(upkeep)
    life, repair, works, age = upkeep.life, upkeep.repair, upkeep.works, upkeep.age
    down = None if repair is None else upkeep.down
    if not works:
        if down is None:
            return aged(life, age)
        if age or len(down.laws) + bool(down.shift) > 1:
            return Renewed(life, down, (), age)
        return _as_released(life, down.laws[0] if down.laws else Deterministic(down.shift))
    is_fixed, renews = take_fixed_times(works), not any(each.age_kept for each in works)
    is_ageless = life.constant_rate is not None
    by_age = [each.age for each in works if each.age]
    if is_fixed and (
        life.constant_rate == 0 or (renews and _lasts(life, max(age, *by_age, 0), by_age))
    ):
        return Scheduled(life, upkeep.timeline())
    if len(by_age) == len(works):
        return Renewed(life, down, works, age) if is_fixed or (renews and len(works) == 1) else None
    if by_age or not (renews or is_ageless):
        return None
    if is_fixed and (down is None or (is_ageless and down.is_instant)):
        return Scheduled(life, upkeep.timeline(is_minimal=down is not None))
    return OnCalendar(life, repair, works[0], age) if len(works) == 1 else None


def _lasts(life: Distribution, age: float, by_age: Sequence[float]) -> bool:
    """Whether it is replaced before it can fail, so that its works keep to a calendar."""
    return bool(by_age) and not life.pair(np.array([float(age)]))[1][0]


def _imperfect(upkeep: _Upkeep) -> Distribution | None:
    life, works, down = upkeep.life, upkeep.works, upkeep.down
    if not works:
        return Kijima(life, down, upkeep.kept, upkeep.model, upkeep.age)
    if upkeep.kept < 1:
        return None
    if down.is_instant and take_fixed_times(works):
        return Scheduled(life, upkeep.timeline(is_minimal=True))
    if len(works) == 1 and works[0].age and not works[0].age_kept:
        return MinimallyRepaired(life, down, works[0], upkeep.age)
    return None


def _tested(upkeep: _Upkeep) -> Distribution | None:
    life, tests, works = upkeep.life, upkeep.tests, upkeep.works
    is_ageless = life.constant_rate is not None
    if any(each.age or (each.age_kept and not is_ageless) for each in works):
        return None
    if upkeep.diagnosed and not is_ageless:
        return None
    is_fixed = upkeep.down.is_instant and take_fixed_times([*works, *tests])
    if is_fixed and all(test.renews for test in tests):
        return Scheduled(life, upkeep.timeline())
    if works:
        return None
    if len(tests) == len(upkeep.bands()) == 1 and tests[0].coverage == 1 and not upkeep.diagnosed:
        if tests[0].renews:
            return OnCalendar(life, upkeep.repair, tests[0], upkeep.age)
        return Inspected(life, tests[0], upkeep.age) if is_fixed else None
    if any(test.duration for test in tests):
        return None
    parts = [_band(upkeep, band) for band in upkeep.bands()]
    if any(part is None for part in parts):
        return None
    return InSeries([part for part in parts if part is not None], life, upkeep.timeline())


def _band(upkeep: _Upkeep, band: Band) -> Upkept | None:
    """Tests that take no time leave the bands of the hazard independent."""
    life = scale_hazard(upkeep.life, band.share)
    finding = [test for test in upkeep.tests if test.coverage >= band.level]
    repair = (
        upkeep.repair or (None, Deterministic(0.0)) if band.is_mended_at_once else upkeep.repair
    )
    own = _Upkeep(life, repair if finding or band.is_mended_at_once else None, age=upkeep.age)
    schedules = [test.schedules[0] for test in finding]
    rates = [life.constant_rate, repair and not repair[0] and repair[1].constant_rate]
    if finding and repair and all(rates):
        from sysrel.solvers.component.tested import Tested

        return Plain(Tested(life, tuple(schedules), 1.0, 0.0, repair[1].constant_rate), schedules)
    if finding:
        first, interval = min(schedules, key=lambda each: each[::-1])
        lags = (time for start, gap in schedules for time in (start - first, gap))
        is_nested = all(lag == 0 or (lag > 0 and ratio_of(lag, interval, 1)) for lag in lags)
        if not is_nested or len({test.renews for test in finding}) > 1:
            return None
        own = own._replace(tests=(ProofTest(interval, first, renews=finding[0].renews),))
    found = _solved(own)
    return found if found is None or isinstance(found, Upkept) else Plain(found)


def _as_released(life: Distribution, repair: Distribution) -> Distribution:
    return availability_distribution(unchecked_copy(Block("block"), {"repair": repair}), life)


class InSeries(Upkept):
    """A block made of independent parts that are never down by plan."""

    def __init__(self, parts: Sequence[Upkept], life: Distribution, timeline: Timeline) -> None:
        self._parts, self._life, self._timeline = parts, life, timeline
        self._periodic = [part for part in parts if part.period is not None]
        self.period = common_period(each.schedules[0][1] for each in timeline.works)
        self.first_due = timeline.first_due

    @property
    def is_exact(self) -> bool:
        return False

    def first_failure(self) -> Distribution:
        return first_life(self._life, self._timeline)

    def curves(self, times: Array) -> Array:
        return reduce(in_series, (part.curves(times) for part in self._parts))

    def long_run(self, phases: Array) -> Array:
        return reduce(in_series, (part.long_run(phases) for part in self._parts))

    @property
    def settled(self) -> float:
        """Only the costs ask for it, and they repeat once every calendar has begun."""
        assert self.period is not None
        return self.first_due

    def spent(self, times: Array) -> Array:
        return self._timeline.spent(times)

    def landmarks(self, end: float) -> Array:
        return np.concatenate([part.landmarks(end) for part in self._parts])

    def phase_marks(self) -> Array:
        assert self.period is not None
        return np.concatenate(
            [
                repeated(part, np.append(0.0, part.phase_marks()), self.period)
                for part in self._periodic
            ]
        )


def in_series(one: Array, other: Array) -> Array:
    """The curves of two independent parts together, if neither is ever down by plan."""
    (up, down, planned, frequency), (other_up, other_down, _, other_frequency) = one, other
    failures = frequency * other_up + other_frequency * up
    return np.array([up * other_up, down + up * other_down, planned, failures])


def repeated(block: Upkept, phases: Array, period: float) -> Array:
    """Some phases of a block throughout a longer period."""
    assert block.period is not None
    starts = block.period * np.arange(round(period / block.period))
    return np.asarray(np.add.outer(starts, phases)).ravel()


class PlainTested(Plain):
    """A block whose tests take no time, so that none is skipped."""

    def __init__(self, distribution: Distribution, tests: Sequence[ProofTest]) -> None:
        super().__init__(distribution, (test.schedules[0] for test in tests))
        self._timeline = Timeline(tests)

    def spent(self, times: Array) -> Array:
        if not any(test.cost for test in self._timeline.works):
            return super().spent(times)
        return self._timeline.spent(times)
