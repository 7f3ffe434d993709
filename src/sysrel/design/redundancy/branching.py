"""Branch and bound on the compiled form, for a structure that does not separate.

Each part's options are sorted from the least reliable to the most, and a box gives every part a
range of them. No design in a box is safer than its top corner, or uses less than its parts' least.
The limits lower a box's top. The best design so far raises its bottom: R is linear in each part, so
Birnbaum's importance says how much worse one part may be. Thousands of boxes are done at once.
"""

from typing import NamedTuple

import numpy as np

from sysrel.budget import checkpoint, current
from sysrel.design.goals import Cheapest, Goal, Safest, chances_at, risk_of
from sysrel.design.options import Options
from sysrel.design.redundancy.relaxation import floors
from sysrel.design.separable import search_separable
from sysrel.engine.compiled import Cases, Compiled
from sysrel.engine.dominance import Indices
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly

_CELLS_AT_ONCE = 40_000
_FIRST_BATCH = 64
_SLACK = 1e-9


class _Boxes(NamedTuple):
    """A row a part and a column a box, in the numbering of all the options together."""

    low: Indices
    high: Indices
    floors: Array

    def cut(self, where: slice | Indices) -> "_Boxes":
        return _Boxes(self.low[:, where], self.high[:, where], self.floors[where])


def search_by_branching(
    compiled: Compiled,
    parts: list[Options],
    fixed: Cases,
    caps: Array,
    goal: Goal,
    most_boxes: float,
) -> bool:
    """Offer `goal` every design within `caps` that it could want. False if that takes more boxes.

    The variables of `compiled` are the parts, then the rows of `fixed`.
    """
    thriftiest = Cheapest(np.inf)
    by_use = [part._replace(works=np.ones(part.size), fails=np.zeros(part.size)) for part in parts]
    search_separable(by_use, caps, thriftiest, in_series=True)
    if thriftiest.found is None:
        return True
    search = _Search(compiled, parts, fixed, caps, goal)
    search.climb(thriftiest.found.picks[0])
    return search.run(most_boxes)


class _Search:
    def __init__(
        self, compiled: Compiled, parts: list[Options], fixed: Cases, caps: Array, goal: Goal
    ) -> None:
        self._compiled, self._fixed, self._goal = compiled, fixed, goal
        self._resources = len(caps)
        # Only a search that may be stopped has any use for a floor.
        has_gap = isinstance(goal, Safest | Cheapest) and current().deadline < np.inf
        self._floors = floors(parts, caps, goal, self._chances) if has_gap else iter(())
        sizes = np.array([part.size for part in parts])
        self._first = np.cumsum(sizes) - sizes
        self._last = self._first + sizes - 1
        self._part_of = np.repeat(np.arange(len(parts)), sizes)
        use, self._works, self._fails = (np.concatenate(each) for each in zip(*parts, strict=True))
        most = np.maximum.reduceat(use, self._first).sum(axis=0)
        span = np.minimum(caps, most)
        shares = 1 / np.where(span > 0, span, 1.0)
        binds = caps < most
        if binds.sum() > 1:
            # The sum of the limits is a limit too, and it catches trades between resources.
            use = np.column_stack([use, use @ (shares * binds)])
            caps = np.append(caps, caps[binds] @ shares[binds] * (1 + _SLACK))
            shares = np.append(shares * 0, 1.0)
        self._use, self._caps = np.ascontiguousarray(use.T), caps
        self._bulk = use @ shares
        self._stretches = list(map(slice, self._first, self._last + 1))
        self._least_from = np.concatenate(
            [np.minimum.accumulate(self._use[:, s][:, ::-1], 1)[:, ::-1] for s in self._stretches],
            axis=1,
        )
        # Level k holds the least use of the 2^k options that start at each.
        levels = [self._use]
        while 2 ** len(levels) <= sizes.max():
            shifted = np.roll(levels[-1], -(2 ** (len(levels) - 1)), axis=1)
            levels.append(np.minimum(levels[-1], shifted))
        self._least_in = np.concatenate(levels, axis=1)
        self._level_of = np.log2(np.arange(1, sizes.max() + 1)).astype(np.intp)

    @quietly
    def climb(self, picks: Indices) -> None:
        """Find a good design at once, by taking the step with most gain for its bulk each time."""
        design = self._first + picks
        while True:
            _, _, birnbaum = self._evaluate(design[:, None])
            now = design[self._part_of]
            totals = self._use[:, design].sum(axis=1)[:, None] + self._use - self._use[:, now]
            gain = birnbaum[self._part_of, 0] * (self._fails[now] - self._fails)
            is_step = (totals <= self._current_caps()).all(axis=0) & (gain > 0)
            if not is_step.any():
                return
            worth = gain / np.maximum(self._bulk - self._bulk[now], _SLACK)
            step = np.where(is_step, worth, -1).argmax()
            design[self._part_of[step]] = step

    def run(self, most_boxes: float) -> bool:
        stack = [_Boxes(self._first[:, None], self._last[:, None], np.array([-np.inf]))]
        widest, width = max(_FIRST_BATCH, _CELLS_AT_ONCE // len(self._first)), _FIRST_BATCH
        while stack and most_boxes > 0:
            floor = min(float(each.floors[0]) for each in stack)
            self._goal.floor = max(self._goal.floor, floor, next(self._floors, floor))
            checkpoint(say("searching for the best design"))
            batch = _take(stack, width)
            most_boxes -= len(batch.floors)
            width = min(widest, width + width // 32)
            halves = self._halve(batch)
            if len(halves.floors):
                stack.append(halves.cut(np.argsort(halves.floors)))
        return not stack

    def _current_caps(self) -> Array:
        caps = self._caps.copy()
        caps[0] = min(caps[0], self._goal.most_cost)
        return caps[:, None]

    def _evaluate(self, designs: Indices) -> tuple[Array, Array, Array]:
        """R, Q and the parts' importances. The designs that fit are offered to the goal."""
        works, fails, birnbaum = self._chances(self._works[designs], self._fails[designs])
        totals = self._use[:, designs].sum(axis=1)
        fit = np.flatnonzero((totals <= self._current_caps()).all(axis=0))
        self._goal.offer(
            totals[: self._resources, fit].T,
            risk_of(works[fit], fails[fit]),
            lambda rows: designs[:, fit[rows]].T - self._first,
        )
        return works, fails, birnbaum

    def _chances(self, works: Array, fails: Array) -> tuple[Array, Array, Array]:
        tables = [
            np.concatenate([own, np.repeat(rest, own.shape[1], axis=1)])
            for own, rest in zip((works, fails), self._fixed[:2], strict=True)
        ]
        cases = Cases(tables[0], tables[1])
        return *self._compiled.pair(cases), self._compiled.birnbaum(cases)[: len(works)]

    def _lower_tops(self, boxes: _Boxes) -> tuple[Indices, Indices, Array]:
        """The corners of the boxes that the limits leave, and the least that each box uses."""
        low, high = boxes.low, boxes.high.copy()
        level = self._level_of[high - low]
        offset = level * len(self._works)
        ends = offset + low, offset + high + 1 - (1 << level)
        totals = []
        for resource, cap in enumerate(self._current_caps()[:, 0]):
            least = np.minimum(*(self._least_in[resource].take(end) for end in ends))
            total = least.sum(axis=0)
            totals.append(total)
            for part, stretch in enumerate(self._stretches if cap < np.inf else ()):
                room = cap - total + least[part]
                affordable = self._least_from[resource, stretch].searchsorted(room, "right")
                np.minimum(high[part], affordable + (stretch.start - 1), out=high[part])
            high[0, total > cap] = -1
        left = np.flatnonzero((low <= high).all(axis=0))
        return low[:, left], high[:, left], np.column_stack(totals[: self._resources])[left]

    @quietly
    def _halve(self, boxes: _Boxes) -> _Boxes:
        low, high, use = self._lower_tops(boxes)
        works, fails, birnbaum = self._evaluate(high)
        risk, ceiling = risk_of(works, fails), self._goal.ceiling(use)
        kept = np.flatnonzero((risk <= ceiling) & (low < high).any(axis=0))
        low, high, birnbaum = low[:, kept], high[:, kept], birnbaum[:, kept]
        least = (use[:, 0] if self._goal.minimizes_cost else risk)[kept]

        spare = chances_at(ceiling[kept])[1] * (1 + _SLACK) - fails[kept]
        worst = (self._fails[high] + np.maximum(spare, 1e-300) / birnbaum) * (1 + _SLACK)
        for part, stretch in enumerate(self._stretches):
            too_weak = (-self._fails[stretch]).searchsorted(-worst[part])
            np.clip(too_weak + stretch.start, low[part], high[part], out=low[part])

        doubt = birnbaum * (self._fails[low] - self._fails[high]) + 1e-300
        doubt *= abs(self._bulk[high] - self._bulk[low]) + _SLACK
        where = np.where(low < high, doubt, -1).argmax(axis=0), np.arange(len(kept))
        middle = (low[where] + high[where]) // 2
        upper_low, lower_high = low.copy(), high.copy()
        upper_low[where], lower_high[where] = middle + 1, middle
        is_wide = low[where] < high[where]
        return _Boxes(
            np.concatenate([low[:, is_wide], upper_low[:, is_wide]], axis=1),
            np.concatenate([lower_high[:, is_wide], high[:, is_wide]], axis=1),
            np.tile(least[is_wide], 2),
        )


def _take(stack: list[_Boxes], count: int) -> _Boxes:
    """Remove up to `count` boxes from the top of the stack."""
    taken = []
    while stack and count > 0:
        top = stack.pop()
        if len(top.floors) > count:
            stack.append(top.cut(slice(count, None)))
        taken.append(top.cut(slice(count)))
        count -= len(top.floors)
    return _Boxes(*(np.concatenate(each, axis=-1) for each in zip(*taken, strict=True)))
