"""Roughly how often each part of a plant fails, and how long it then stays down."""

import numpy as np

from sysrel.engine.logic import TRUE
from sysrel.engine.plant import NONE, TABLE, Clock, Hazard, Simulator
from sysrel.numerics.arrays import Array, quietly
from sysrel.once import once
from sysrel.simulation.works import clears, period_of, renews

# The cumulative hazard of a repair that is longer than all but a few in a thousand.
_LONG_REPAIR = 7.0
_QUEUE_FACTOR = 3
_LIKELY = 30.0


class Paces:
    """For one phase. Each array has an entry for each part."""

    def __init__(self, simulator: Simulator, phase: int = 0) -> None:
        self._simulator = simulator
        self._plant = plant = simulator.plant
        self._parts = parts = plant.phases[phase].parts
        self._lives, self._dormant = [p.life for p in parts], [p.dormant for p in parts]
        self.dead_at_start = np.array([part.dead_at_start for part in parts])
        self.waits = np.array(
            [
                at != TRUE and not p.never_waits
                for at, p in zip(plant.in_service, parts, strict=True)
            ],
            bool,
        )
        gaps = [min((max(each) for each in tests), default=np.inf) for tests in plant.tests]
        self.between_tests = np.array([0.0 if p.tests == NONE else gaps[p.tests] for p in parts])
        self._renewed_within = self.between_tests.copy()
        for number, part in enumerate(parts):
            if part.asset != NONE:
                works = plant.assets[part.asset].works
                waits = part.band > 0 or part.repair.clock == NONE
                periods = [period_of(each) for each in works if waits and clears(each, part.band)]
                self.between_tests[number] = min(periods, default=0.0)
                periods = [period_of(each) for each in works if renews(each, part.band)]
                self._renewed_within[number] = min(periods, default=0.0)
        self.load = np.ones(len(parts))
        for group in plant.loads:
            self.load[group.parts] = max(group.factors)

    def _repairs(self, level: float) -> Array:
        ages = self._simulator.ages_at([part.repair for part in self._parts], level)
        is_instant = [
            p.repair.clock == NONE and (p.is_repaired_at_once or p.is_serviced or p.tests != NONE)
            for p in self._parts
        ]
        pools = self._plant.pools
        for waits in (
            [part.delay for part in self._parts],
            [Hazard() if part.pool == NONE else pools[part.pool].lead_time for part in self._parts],
        ):
            more = self._simulator.ages_at(waits, level)
            ages += np.where(np.isfinite(more), more, 0.0)
        return np.asarray(np.where(is_instant, 0.0, ages))

    @once
    def down_times(self) -> Array:
        """Typical ones. They are infinite for a part that is never restored."""
        return np.asarray(self.between_tests / 2 + self._repairs(1.0))

    def long_down_times(self, level: float = _LONG_REPAIR) -> Array:
        """Those that are passed with the probability exp(-level), or thereabouts."""
        queues = self._plant.crews < sum(part.repair.clock != NONE for part in self._parts)
        times: Array = self.between_tests + self._repairs(level) * (_QUEUE_FACTOR if queues else 1)
        for number, part in enumerate(self._parts):
            if part.graph != NONE:
                down = [s for s in self._plant.graphs[part.graph] if not s.is_up]
                stays = (1 / s.running_rates[-1] if s.targets else np.inf for s in down)
                times[number] = level * sum(stays)
        return times

    @once
    def can_fail(self) -> Array:
        clocks = [max(p.life.clock, p.dormant.clock, p.graph) != NONE for p in self._parts]
        return np.asarray(np.array(clocks, bool) | (self.dead_at_start > 0))

    def rates(self, time: float) -> Array:
        """The mean hazard up to this time, of a part that is renewed as it fails or is tested."""
        return np.asarray(
            np.maximum(self._mean(self._lives, time), self._mean(self._dormant, time))
        )

    def from_new(self, spans: Array) -> Array:
        """The cumulative hazard of a spare that starts to run, or goes on waiting."""
        both = (self._simulator.hazards_by(each, spans) for each in (self._lives, self._dormant))
        return np.asarray(sum(both))

    @quietly
    def _mean(self, hazards: list[Hazard], time: float) -> Array:
        is_aged = np.array([part.start_age.clock != NONE for part in self._parts], bool)
        spans = np.minimum(self._simulator.ages_at(hazards, 1.0), np.where(is_aged, np.inf, time))
        spans = np.where(self._renewed_within > 0, np.minimum(spans, self._renewed_within), spans)
        gathered = np.minimum(self._simulator.hazards_by(hazards, spans), 1.0)
        return np.asarray(np.nan_to_num(gathered / spans, posinf=0.0))

    @once
    def jumps(self) -> Array:
        """Whether it may fail at one certain age, so that it has no hazard to raise."""
        jumping = [_jumps(clock) for clock in self._plant.clocks] + [False]
        return np.array(
            [jumping[p.life.clock] or jumping[p.dormant.clock] for p in self._parts], bool
        )


def _jumps(clock: Clock) -> bool:
    if clock.kind != TABLE:
        return False
    times, hazards = np.append(0.0, clock.times), np.append(0.0, clock.hazards)
    is_step = (np.diff(times) <= 1e-12 * times[1:]) & (np.diff(hazards) > 1e-9)
    return bool((is_step & (hazards[:-1] < _LIKELY)).any())
