"""A plant from time 0: its state at a time, and its production and costs up to it."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from sysrel.analysis.plant.integrals import integrals
from sysrel.analysis.plant.mixture import Batch
from sysrel.analysis.plant.plant import KINDS, Plant
from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.model import features as has
from sysrel.numerics.arrays import Array, distinct, quietly
from sysrel.parameters.units import HOURS_IN
from sysrel.solvers.upkeep.base import FREQUENCY, UP

Figure = Callable[[Batch, dict[int, Array]], Array]
"""From some cases, and the states of the graphs in them, a column for each case."""

_CELLS_AT_ONCE = 1 << 21
_MOST_CELLS_A_TIME = 1 << 18
_MOST_SOLVERS = 200


def at_times(plant: Plant, figure: Figure, times: Array, *, with_graphs: bool = False) -> Array:
    """The mean of the figure at each time."""
    if not len(times):
        return at_times(plant, figure, np.zeros(1), with_graphs=with_graphs)[:, :0]
    queues = plant.queues if plant.tied else None
    row_of = {block: row for row, block in enumerate(dict.fromkeys(plant.free.values()))}
    if sum(not block.is_exact for block in row_of) > _MOST_SOLVERS:
        raise NoExactMethodError(say("too many different blocks would each need solving in time"))
    rows = np.zeros(len(plant.variables), np.uint32)
    rows[list(plant.free)] = [row_of[block] for block in plant.free.values()]
    graphs = plant.graphs(times) if with_graphs else {}
    free = np.zeros((4, len(row_of), len(times)))
    for block, row in row_of.items():
        free[:, row] = block.curves(times)
    if queues is None:
        return figure(Batch(free, rows, times, times), graphs)

    rows[queues.members] = len(row_of) + np.arange(len(queues.members))
    tied, weights = queues.values[:4], queues.at(times)[0]
    if not row_of:
        return np.asarray(figure(Batch(tied, rows, times, times), graphs) @ weights.T)
    count = tied.shape[2]
    if count * plant.cells > _MOST_CELLS_A_TIME:
        raise NoExactMethodError(say("the calendars and queues together have too many states"))
    parts, step = [], max(1, _CELLS_AT_ONCE // (count * plant.cells))
    for start in range(0, len(times), step):
        some = slice(start, start + step)
        own = free[:, :, some]
        values = np.concatenate([own.repeat(count, axis=2), np.tile(tied, own.shape[2])], axis=1)
        states = {place: each[:, some].repeat(count, axis=1) for place, each in graphs.items()}
        found = figure(Batch(values, rows, times, times), states)
        parts.append((found.reshape(len(found), -1, count) * weights[some]).sum(axis=2))
    return np.concatenate(parts, axis=1)


def system_at(plant: Plant, times: Array) -> Array:
    """The availability, the unavailability and the failure frequency."""
    compiled = plant.inputs.compiled

    def figure(batch: Batch, _: object) -> Array:
        failures = compiled.weighted_birnbaum(batch.cases, batch.values[FREQUENCY])
        return np.array([*compiled.pair(batch.cases), failures])

    return at_times(plant, figure, times)


def discount_rate(plant: Plant) -> float:
    """For a unit of the model's time, and compounded all the time."""
    if not (discount := plant.costs.discount):
        return 0.0
    return math.log1p(discount) * HOURS_IN[plant.model.time_unit] / HOURS_IN["y"]


class Totals:
    """Production and costs from 0 to each time, from one integration."""

    def __init__(self, plant: Plant, times: Array, *, with_costs: bool) -> None:
        self._plant, self._times = plant, times
        self._priced = plant.priced if with_costs else {}
        self._rate = discount_rate(plant) if with_costs else 0.0
        self._has_demand = has.DEMAND in plant.features
        self._blocks = list(dict.fromkeys(plant.free.values()))
        self._now = self._rates(times)
        self._sums = np.zeros_like(self._now)
        if len(ends := distinct(times[times > 0])):
            marks = [
                ends[0] * 8.0 ** -np.arange(1, 9),
                *(b.landmarks(ends[-1]) for b in self._blocks),
            ]
            at_once = _CELLS_AT_ONCE // (2 * plant.cells)
            sums = integrals(self._rates, np.concatenate(marks), ends, at_once)[0]
            self._sums = sums[:, np.searchsorted(ends, times)] * (times > 0)

    def _spent(self, times: Array) -> Array:
        """By all the blocks together, on maintenance and tests."""
        counts = Counter(self._plant.free.values())
        return sum(
            (count * block.spent(times).sum(axis=0) for block, count in counts.items()), 0 * times
        )

    @quietly
    def _rates(self, times: Array) -> Array:
        """Being down, unmet demand, holding, the discounted whole, and each block's failures."""
        plant, costs = self._plant, self._plant.costs

        def figure(batch: Batch, graphs: dict[int, Array]) -> Array:
            rows = np.zeros((4, batch.values.shape[2]))
            rows[0] = plant.inputs.compiled.pair(batch.cases)[1]
            if self._has_demand:
                rows[1] = plant.shortfalls[0] @ plant.chances(batch, graphs)
            return np.vstack([rows, plant.failure_costs(batch)]) if self._priced else rows

        rows = at_times(plant, figure, times, with_graphs=self._has_demand)
        pools = plant.model.spare_pools
        if any(pools[name].holding_cost for name in plant.pools()):
            rows[2] = sum(
                pools[k].holding_cost * each for k, each in plant.queues.at(times)[1].items()
            )
        if self._rate:
            whole = costs.downtime * rows[0] + costs.lost_production * rows[1] + rows[2]
            # Works come at instants, so their cost is discounted by parts.
            whole += rows[4:].sum(axis=0) + self._rate * self._spent(times)
            rows[3] = whole * np.exp(-self._rate * times)
        return rows

    @quietly
    def production_availability(self) -> Array:
        unmet = np.where(self._times > 0, self._sums[1] / self._times, self._now[1])
        return np.asarray(1 - unmet / self._plant.mean_demand)

    def _failed_at_start(self) -> Array:
        """What the blocks that may be failed from the start cost for that."""
        plant = self._plant

        def figure(batch: Batch, _: object) -> Array:
            rows = [batch.rows[own] for own in self._priced.values()]
            return np.array([1 - batch.values[UP][each].prod(axis=0) for each in rows])

        prices = np.array([plant.model.blocks[name].failure_cost for name in self._priced], float)
        return prices * at_times(plant, figure, np.zeros(1))[:, 0] if self._priced else prices

    def costs(self) -> dict[str, Any]:
        """The columns of an answer."""
        plant, times, sums = self._plant, self._times, self._sums
        blocks: dict[str, Array] = {}

        def of(name: str) -> Array:
            return blocks.setdefault(name, np.zeros((4, len(times))))

        for block in plant.features.plant_blocks:
            if block.purchase_cost:
                of(block.name)[0] = block.purchase_cost
        at_start = self._failed_at_start()
        for name, first, later in zip(self._priced, at_start, sums[4:], strict=True):
            of(name)[1] = first + later
        spent = {block: block.spent(times) for block in self._blocks}
        for place, own in plant.free.items():
            if spent[own].any():
                of(plant.variables[place].name)[2:] = spent[own]
        prices = np.array([plant.costs.downtime, plant.costs.lost_production, 1.0], float)
        kinds = np.vstack(
            [sum(blocks.values(), np.zeros((4, len(times)))), prices[:, None] * sums[:3]]
        )
        present = total = kinds.sum(axis=0)
        if self._rate:
            works = kinds[2:4].sum(axis=0) * np.exp(-self._rate * times)
            present = kinds[0] + at_start.sum() + sums[3] + works
        by_block = np.array([each.sum(axis=0) for each in blocks.values()]).reshape(-1, len(times))
        return {
            "cost": total.tolist(),
            "present_value": present.tolist(),
            "costs": [dict(zip(KINDS, each, strict=True)) for each in kinds.T.tolist()],
            "block_costs": [dict(zip(blocks, each, strict=True)) for each in by_block.T.tolist()],
        }
