"""The best options for independent parts that are all in series, or all in parallel.

Their logarithms of R (or of Q) add up, as the resources do, so this is a knapsack problem. Dynamic
programming takes a part at a time. It drops the partial designs that another dominates, and those
that a Lagrangian bound shows to be no better than a design in hand.
"""

from typing import NamedTuple

import numpy as np

from sysrel.budget import checkpoint
from sysrel.design.goals import SMALLEST, Front, Goal
from sysrel.design.multipliers import multipliers_for
from sysrel.design.options import Options
from sysrel.distributions.base import cumulative_hazard_of
from sysrel.engine.dominance import Indices, undominated
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly

_BEAMS = (24, 400, 6000)
_WIDEST = 150_000
_MOST_PAIRS = 300_000
_MOST_STORED = 20_000_000
_MULTIPLIER_SCALES = np.exp(np.linspace(-2.5, 2.5, 41) ** 3)
_ROUNDING = 1e-14
_LARGEST_LOG = -np.log(SMALLEST)
_COST, _LOSS = 0, -1


class _Trail(NamedTuple):
    """For each partial design, its last option and the row of the one that it extends."""

    options: Indices
    parents: Indices
    earlier: "_Trail | None"


class _Partials(NamedTuple):
    """Designs of the first `depth` parts, the most promising first."""

    depth: int
    totals: Array
    floors: Array
    rows: Indices
    trail: _Trail | None

    def cut(self, where: slice | Indices) -> "_Partials":
        return self._replace(
            totals=self.totals[where], floors=self.floors[where], rows=self.rows[where]
        )


def search_separable(parts: list[Options], caps: Array, goal: Goal, *, in_series: bool) -> None:
    """Offer `goal`, which may judge by cost and risk alone, every design that it could want."""
    search = _Search(parts, caps, goal, in_series)
    widest = max(_BEAMS[0], min(_WIDEST, _MOST_STORED // len(parts)))
    # Narrow beams find a good design early, which lets the bounds cut the full search short.
    for beam in _BEAMS[:1] if isinstance(goal, Front) else _BEAMS:
        if beam < widest and search.run(beam, to_the_end=False):
            return
    search.run(widest, to_the_end=True)


class _Search:
    """A part's table has a column for each resource, then its loss: -log R, or log Q."""

    def __init__(self, parts: list[Options], caps: Array, goal: Goal, in_series: bool) -> None:
        self._goal, self._in_series = goal, in_series
        self._aim = _COST if goal.minimizes_cost else _LOSS
        tables = [np.column_stack([part.use, self._losses(part)]) for part in parts]
        self._has_whole_costs = all((part.use[:, _COST] % 1 == 0).all() for part in parts)
        most = np.array([table.max(axis=0) for table in tables])
        self._limits = np.minimum(np.append(caps, np.inf), most.sum(0) + 1e-9 * abs(most).sum(0))
        self._multipliers = multipliers_for(tables, self._caps(), self._aim)

        self._offer_greedy(tables)

        # Parts whose best option is clear go first, which keeps the early stages small.
        weighted = [np.sort(table @ self._multipliers[0]) for table in tables]
        self._order = np.argsort([p[0] - p[1] if len(p) > 1 else -np.inf for p in weighted])
        self._tables = [tables[part] for part in self._order]
        self._least_after = _sums_after([table.min(axis=0) for table in self._tables])
        self._most_after = _sums_after(list(most[self._order]))
        self._weighted_after = _sums_after(
            [(t @ self._multipliers.T).min(axis=0) for t in self._tables]
        )

    def _offer_greedy(self, tables: list[Array]) -> None:
        """Quick first designs: each part's best option under larger and smaller multipliers."""
        multipliers = np.outer(_MULTIPLIER_SCALES, self._multipliers[0])
        multipliers[:, self._aim] = 1
        picks = np.column_stack([(table @ multipliers.T).argmin(axis=0) for table in tables])
        totals = np.sum([table[rows] for table, rows in zip(tables, picks.T, strict=True)], axis=0)
        fit = np.flatnonzero((totals <= self._limits).all(axis=1))
        risk = self._risk(totals[fit, _LOSS])
        self._goal.offer(totals[fit, :_LOSS], risk, lambda rows: picks[fit[rows]])

    def run(self, width: int, *, to_the_end: bool) -> bool:
        """Go down `width` partial designs at a time. True if none was left unexplored."""
        start = np.zeros((1, len(self._limits)))
        stack = [_Partials(0, start, self._bounds(start, 0)[self._aim], np.zeros(1, np.intp), None)]
        while stack:
            self._raise_floor(stack)
            batch = stack.pop()
            if len(batch.rows) > width:
                stack.append(batch.cut(slice(width, None)))
            longer = self._extend(batch.cut(slice(width)))
            if len(longer.rows) and longer.depth < len(self._tables):
                stack.append(longer)
                continue
            self._offer(longer)
            if not to_the_end:
                return not any(self._is_promising(each.totals, each.depth).any() for each in stack)
        return True

    def _raise_floor(self, stack: list[_Partials]) -> None:
        floor = np.array(min(each.floors[0] for each in stack))
        floor = floor if self._aim == _COST else self._risk(floor)
        self._goal.floor = max(self._goal.floor, float(floor))

    def _extend(self, batch: _Partials) -> _Partials:
        table, depth, caps = self._tables[batch.depth], batch.depth + 1, self._caps()
        best = self._multipliers[0]
        room = best @ caps - self._weighted_after[depth][0] + 1e-9 * (best @ abs(caps))
        totals, origins = np.empty((0, len(caps))), np.empty((0, 2), np.intp)
        step = max(1, _MOST_PAIRS // len(table))
        for first in range(0, len(batch.rows), step):
            checkpoint(say("searching for the best design"), batch.depth / len(self._tables))
            some = batch.totals[first : first + step]
            parents, options = np.nonzero((some @ best)[:, None] + table @ best <= room)
            new = some[parents] + table[options]
            # What is left of a resource beyond all that the later parts can use is worth nothing.
            new[:, 1:-1] = np.maximum(new[:, 1:-1], (caps - self._most_after[depth])[1:-1])
            kept = np.flatnonzero((new + self._least_after[depth] <= caps).all(axis=1))
            totals = np.concatenate([totals, new[kept]])
            origins = np.concatenate([origins, np.column_stack([parents + first, options])[kept]])
            kept = undominated(totals)
            totals, origins = totals[kept], origins[kept]
        cost, loss = self._bounds(totals, depth)
        floors = cost if self._aim == _COST else loss
        kept = np.flatnonzero(self._is_wanted(cost, loss))
        kept = kept[np.argsort(floors[kept], kind="stable")]
        trail = _Trail(origins[kept, 1], batch.rows[origins[kept, 0]], batch.trail)
        return _Partials(depth, totals[kept], floors[kept], np.arange(len(kept)), trail)

    def _offer(self, whole: _Partials) -> None:
        def picks(rows: Indices) -> Indices:
            table, trail = np.empty((len(rows), len(self._order)), np.intp), whole.trail
            for part in self._order[::-1]:
                assert trail is not None
                table[:, part] = trail.options[rows]
                rows, trail = trail.parents[rows], trail.earlier
            return table

        self._goal.offer(whole.totals[:, :_LOSS], self._risk(whole.totals[:, _LOSS]), picks)

    def _is_promising(self, totals: Array, depth: int) -> Array:
        return self._is_wanted(*self._bounds(totals, depth))

    def _is_wanted(self, cost: Array, loss: Array) -> Array:
        cost = np.ceil(cost) if self._has_whole_costs else cost
        within = (cost <= self._limits[_COST]) & (loss <= self._limits[_LOSS])
        return np.asarray(within & (self._risk(loss) <= self._goal.ceiling(cost[:, None])))

    @quietly
    def _bounds(self, totals: Array, depth: int) -> tuple[Array, Array]:
        """The least cost and the least loss of any wanted design that starts with each of these."""
        weighted = totals @ self._multipliers.T + self._weighted_after[depth]
        least = totals + self._least_after[depth]
        bounds, multipliers = [], self._multipliers
        for column in _COST, _LOSS:
            others = self._caps()
            others[column] = 0
            size = abs(weighted) + multipliers @ abs(others)
            rounding = _ROUNDING * len(self._tables) * size
            excess = (weighted - multipliers @ others - rounding) / multipliers[:, column]
            bounds.append(np.fmax(least[:, column], np.fmax.reduce(excess, axis=1)))
        return bounds[0], bounds[1]

    def _caps(self) -> Array:
        caps, risk = self._limits.copy(), self._goal.most_risk
        loss = np.logaddexp(0, risk) if self._in_series else -np.logaddexp(0, -risk)
        caps[_COST] = min(caps[_COST], self._goal.most_cost)
        caps[_LOSS] = min(caps[_LOSS], loss) if risk < _LARGEST_LOG else caps[_LOSS]
        return np.asarray(caps)

    def _losses(self, part: Options) -> Array:
        if self._in_series:
            return _minus_log(part.works, part.fails)
        return -_minus_log(part.fails, part.works)

    def _risk(self, loss: Array) -> Array:
        size: Array = np.clip(loss if self._in_series else -loss, SMALLEST, _LARGEST_LOG)
        risk = size + np.log(-np.expm1(-size))
        return np.asarray(risk if self._in_series else -risk)


def _minus_log(chance: Array, complement: Array) -> Array:
    return np.asarray(np.minimum(cumulative_hazard_of(chance, complement), _LARGEST_LOG))


def _sums_after(rows: list[Array]) -> Array:
    return np.cumsum([np.zeros_like(rows[0]), *reversed(rows)], axis=0)[::-1]
