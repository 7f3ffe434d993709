"""Variables that a pool of spares, or ageing that stops, ties together: the closed forms."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sysrel.analysis.plant.mixture import MOST_CASES, OUTAGES, Mixture, certain_states
from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.model.plant import SparePool
from sysrel.numerics.arrays import Array, quietly
from sysrel.solvers.upkeep.base import DOWN, FREQUENCY, PLANNED, UP, Upkept
from sysrel.solvers.upkeep.laws import mean_time


class PoolFigures(NamedTuple):
    fill_rate: float
    mean_wait: float
    on_shelf: float


def pool_figures(demands: float, filled: float, waiting: float, on_shelf: float) -> PoolFigures:
    """From the rates of all demands and of those met at once, and two mean counts."""
    if not demands:
        return PoolFigures(math.nan, math.nan, on_shelf)
    return PoolFigures(filled / demands, waiting / demands, on_shelf)


class Coupling(ABC):
    members: Sequence[int]

    @abstractmethod
    def mixture(self, perfect: int | None = None) -> Mixture:
        """The long run, with the variable `perfect` never down."""

    def pools(self) -> dict[str, PoolFigures]:
        return {}


class AlikePool(Coupling):
    """Units of one constant rate that a part restores at once.

    The orders that are out form a birth-death chain, whatever the law of the lead time.
    """

    def __init__(self, pool: SparePool, rate: float, classes: Sequence[Sequence[int]]) -> None:
        """The units of a class can change places in the system."""
        self._pool, self._rate, self._classes = pool, rate, classes
        self.members = [member for each in classes for member in each]

    @quietly
    def _orders(self, units: int) -> tuple[Array, Array]:
        """The chance of each number of orders, and how many units work then."""
        orders = np.arange(self._pool.stock + units + 1)
        working = units - np.maximum(orders - self._pool.stock, 0.0)
        load = self._rate * mean_time(self._pool.lead_time)
        logs = np.append(0.0, np.cumsum(np.log(working[:-1] * load / orders[1:])))
        chances = np.exp(logs - logs.max())
        return chances / chances.sum(), working

    def pools(self) -> dict[str, PoolFigures]:
        chances, working = self._orders(units := len(self.members))
        shelf = np.maximum(self._pool.stock - np.arange(len(chances)), 0)
        demands = chances * working * self._rate
        means = demands.sum(), demands @ (shelf > 0), chances @ (units - working), chances @ shelf
        return {self._pool.name: pool_figures(*map(float, means))}

    def mixture(self, perfect: int | None = None) -> Mixture:
        classes = [[member for member in each if member != perfect] for each in self._classes]
        sizes = [len(each) for each in classes]
        if math.prod(size + 1 for size in sizes) * len(self.members) > MOST_CASES:
            raise NoExactMethodError(
                say("the pool '{name}' serves too many blocks", name=self._pool.name)
            )
        units = sum(sizes)
        chances, working = self._orders(units)
        counts = np.indices([size + 1 for size in sizes]).reshape(len(sizes), -1)
        # Any set of so many units is as likely as another to be the one that waits.
        logs = -_log_choices(units)[counts.sum(axis=0)]
        for size, own in zip(sizes, counts, strict=True):
            logs += _log_choices(size)[own]
        weights = np.bincount((units - working).astype(int), chances)[counts.sum(axis=0)] * np.exp(
            logs
        )
        is_down, rates = (
            np.zeros((len(self.members), len(weights))),
            np.zeros((len(self.members), 1)),
        )
        for members, own in zip(classes, counts, strict=True):
            rows = [self.members.index(member) for member in members]
            is_down[rows], rates[rows] = np.arange(len(rows))[:, None] < own, self._rate
        values = certain_states(is_down, rates)
        return Mixture(self.members, range(len(is_down)), values, weights, 0 * weights, classes)


def _log_choices(count: int) -> Array:
    taken = np.arange(1, count + 1)
    return np.append(0.0, np.cumsum(np.log((count + 1 - taken) / taken)))


class StoppedLine(Coupling):
    """Blocks in series that all stand while one is down. It holds for any laws."""

    def __init__(self, blocks: Sequence[Upkept]) -> None:
        self.members = range(len(blocks))
        own = np.array(
            [[*b.long_run(np.zeros(1))[:, 0], b.rates().planned_outages] for b in blocks]
        ).T
        if not own[UP].all():
            raise NoExactMethodError(say("a block that is never repaired stops the line for good"))
        self.for_running = own / own[UP]
        """Each block's figures for a unit of time for which the line runs."""
        self._own_up = own[UP]

    def pace(self) -> Array:
        """By how much each block's works come less often than they would on its own."""
        return np.asarray(1 / (1 + self.for_running[DOWN].sum()) / self._own_up)

    def down_shares(self) -> Array:
        return np.asarray(self.for_running[DOWN] / (1 + self.for_running[DOWN].sum()))

    def mixture(self, perfect: int | None = None) -> Mixture:
        """Any block that is down stops all flow, so one case stands for all that are failed."""
        own = self.for_running * (np.array(self.members) != perfect)
        weights = np.array([1.0, (own[DOWN] - own[PLANNED]).sum(), own[PLANNED].sum()])
        values = np.zeros((5, len(self.members), 3))
        values[UP, :, 0] = values[DOWN, :, 1:] = values[PLANNED, :, 2] = 1.0
        values[FREQUENCY, :, 0], values[OUTAGES, :, 0] = own[FREQUENCY], own[OUTAGES]
        return Mixture(self.members, self.members, values, weights / weights.sum(), np.zeros(3))
