"""Minimal sets without a whole BDD: the likeliest first, and rarer ones as they are needed."""

import threading
from collections.abc import Iterator
from typing import NamedTuple

from sysrel.analysis.causes.point import EvaluationPoint
from sysrel.analysis.causes.whole_sets import LeftOut, MinimalSet, Sets, Wanted, WholeSets
from sysrel.analysis.evaluators.bounded import upper_bounds
from sysrel.engine.bracketed import ROUNDING
from sysrel.engine.compiled import Compiled
from sysrel.engine.families import Family
from sysrel.engine.truncation import UNLIMITED, Truncated, Truncation
from sysrel.once import once

# Steps in cost. They are no multiples of a decade, so that few sets lie at a limit.
_FIRST_STRIDE, _LEAST_STRIDE = 2.5, 0.6
# A level is given up for a nearer one if it takes more than this, and so many times the last.
_FREE_WORK, _MOST_GROWTH = 300_000, 6
_WORK_FOR_A_COUNT = 3_000_000


class _Level(NamedTuple):
    """All the wanted sets up to a cost."""

    cost: float
    built: Truncated
    family: Family
    dropped: float
    counts: dict[int, int]
    is_last: bool


class LikeliestSets(Sets):
    """`form` has holes. At first, `listed` sets are found, or all of them if that is None."""

    def __init__(
        self, point: EvaluationPoint, wanted: Wanted, form: Compiled, listed: int | None
    ) -> None:
        count = len(point.study.variables)
        super().__init__(point, wanted, count)
        self._form, self._stride = form, _FIRST_STRIDE
        self._lock = threading.Lock()
        # No set costs more than all the elements together.
        self._last_cost = min(wanted.most_cost, float(self._costs.sum()) + 1)
        self._truncation = self._up_to_order(min(wanted.max_order or count, count))
        self._level = self._sure(0.0)
        if listed is None:
            self.counted()
        while not self._level.is_last and sum(self._level.counts.values()) < (listed or 0):
            self._after(self._level)
        if self._has_cut_offs and not self._level.is_last:
            self._level = self._built(self._last_cost, _WORK_FOR_A_COUNT) or self._level

    @property
    def counts(self) -> dict[int, int] | None:  # type: ignore[override]
        return self._level.counts if self._level.is_last else None

    @property
    def _has_cut_offs(self) -> bool:
        return bool(self._wanted.max_order or self._wanted.cutoff)

    def ranked(self) -> Iterator[MinimalSet]:
        level, seen = self._level, set[frozenset[int]]()
        while True:
            sets = level.family.cheapest_first(self._costs)
            yield from self._ranked(_unseen(sets, seen))
            if level.is_last:
                return
            level = self._after(level)

    def counted(self) -> dict[int, int]:
        if self.counts is None and not self._has_cut_offs:
            return self._whole_counts
        with self._lock:
            if not self._level.is_last:
                self._level = self._sure(self._last_cost)
        return self._level.counts

    @once
    def _whole_counts(self) -> dict[int, int]:
        return WholeSets(self.point, self._wanted).counts

    def singletons(self) -> list[int]:
        found = self._up_to_order(1).up_to(float(self._costs.max()))
        assert found is not None
        return found.family.within(self._costs * 0 + 1, 1, self._chances)[0].singletons()

    def left_out(self) -> LeftOut:
        """Where the logic has its outcome and no kept set has, either the truncated form misses
        that outcome, or one of the form's dropped sets has it."""
        cases, level = self.point.cases, self._level
        if not self._has_cut_offs:
            return LeftOut(0, None if cases is None else 0.0)
        if cases is None:
            return LeftOut(None, None)
        covered = float(level.built.form.pair(cases)[not self._wanted.is_path][0])
        missed = self._most_probability * (1 + ROUNDING) - covered
        return LeftOut(None, min(missed + level.dropped, self._most_probability))

    @once
    def _most_probability(self) -> float:
        most = upper_bounds(self.point.study.inputs, self.point.clock)
        return float(most[int(not self._wanted.is_path), 0])

    def _up_to_order(self, order: int) -> Truncation:
        study = self.point.study
        logic = study.compiler.simplified(study.logic)
        return Truncation(self._form, logic, self._wanted.is_path, self._costs, order)

    def _after(self, level: _Level) -> _Level:
        """A later level. The stride adapts so that each takes a few times the work of the last."""
        with self._lock:
            while self._level is level:
                cost = min(level.cost + self._stride, self._last_cost)
                allowed = _FREE_WORK + _MOST_GROWTH * level.built.work
                later = self._built(cost, allowed if self._stride > _LEAST_STRIDE else UNLIMITED)
                if later is None:
                    self._stride /= 2
                    continue
                self._level = later
                if later.built.work < 1.5 * level.built.work + _FREE_WORK / 30:
                    self._stride *= 2
            return self._level

    def _sure(self, cost: float) -> _Level:
        level = self._built(cost, UNLIMITED)
        assert level is not None
        return level

    def _built(self, cost: float, most_work: int) -> _Level | None:
        if (built := self._truncation.up_to(cost, most_work)) is None:
            return None
        is_last = cost >= self._last_cost or not built.has_rarer
        family, dropped = self._cut_off(built.family, self._wanted.most_cost if is_last else cost)
        return _Level(cost, built, family, dropped, family.count_by_size(), is_last)


def _unseen(sets: Iterator[list[int]], seen: set[frozenset[int]]) -> Iterator[list[int]]:
    for elements in sets:
        if (key := frozenset(elements)) not in seen:
            seen.add(key)
            yield elements
