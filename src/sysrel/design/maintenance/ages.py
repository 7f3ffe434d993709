"""The best age of replacement for one block, given a price for its being down.

The system's loss is linear in each block's unavailability, so a block needs only its slope.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.model.block import Block
from sysrel.model.maintenance import Maintenance
from sysrel.numerics.arrays import Array, quietly
from sysrel.solvers.upkeep.cycles import Cycle, cycle_at
from sysrel.solvers.upkeep.laws import mean_of, mean_time

_WORTH_DOING = 1e-9
_POINTS = 49


class Replacement(NamedTuple):
    life: Distribution
    work: Maintenance
    down_time: float
    failure_cost: float
    is_minimal: bool
    counts_costs: bool

    @classmethod
    def of(cls, block: Block, counts_costs: bool) -> "Replacement | None":
        """None unless the means of one cycle give its long run."""
        life, (work, *others) = block.calendar_life, block.maintenance or ()
        if not isinstance(life, Distribution) or block.repair is None or block.proof_test:
            return None
        if others or work.age is None or work.age_kept or block.age_kept not in (0, 1):
            return None
        down_time = mean_time(block.delay) + mean_of(block.repair)
        return cls(
            life, work, down_time, block.failure_cost or 0, bool(block.age_kept), counts_costs
        )

    def _loss(self, cycle: Cycle, price: float) -> Array:
        down = cycle.failures * self.down_time + cycle.planned
        cost = self.counts_costs * (cycle.failures * self.failure_cost + cycle.cost)
        losses: Array = (cost + price * down) / (cycle.running + down)
        return np.where(np.isnan(losses), np.inf, losses)

    @quietly
    def losses(self, ages: Array, price: float) -> Array:
        return self._loss(cycle_at(self.life, self.work, ages, is_minimal=self.is_minimal), price)

    @quietly
    def best(self, price: float) -> float | None:
        """None if replacement never pays, and 0 if it pays more the sooner it comes."""
        ages, cycles = _scan(self.life, self.work, self.is_minimal)
        if not len(ages):
            return None
        losses = self._loss(cycles, price)
        never = losses[-1] if self.is_minimal else self._loss(Cycle(mean_of(self.life), 1.0), price)
        if not losses[place := int(losses.argmin())] < never * (1 - _WORTH_DOING):
            return None
        if not place:
            return 0.0
        for _ in range(3):
            ages = np.geomspace(
                ages[max(place - 1, 0)], ages[min(place + 1, len(ages) - 1)], _POINTS
            )
            place = int(self.losses(ages, price).argmin())
        return float(ages[place])


@lru_cache(maxsize=4096)
def _scan(life: Distribution, work: Maintenance, is_minimal: bool) -> tuple[Array, Cycle]:
    hazards = np.append(
        np.geomspace(1e-10, 0.01, 33)[:-1], np.geomspace(0.01, 1e4 if is_minimal else 30, 60)
    )
    ages = np.unique(np.append(life.time_at(hazards), life.breakpoints()))
    ages = ages[np.isfinite(ages) & (ages > 0)]
    return ages, cycle_at(life, work, ages, is_minimal=is_minimal) if len(ages) else Cycle(0, 0)
