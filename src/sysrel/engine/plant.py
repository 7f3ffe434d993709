"""A system as flat data for the kernel's event loop.

The gates' first variables are the parts; the groups and the contacts drive the others.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sysrel import _kernel
from sysrel.engine.sampling import Gates
from sysrel.numerics.arrays import Array, quietly

NONE = -1
EXPONENTIAL, WEIBULL, LOGNORMAL, TABLE = range(4)
HAS_FAILED, IS_DOWN, IS_SHORT, SHARE_DOWN, FAILURES = range(5)
OUTAGES, SHARE_AND_OUTAGES, SHARE_PLANNED, COLUMNS = range(5, 9)
"""Outages are the failures and the planned stops together."""
LIFE, IS_ENDLESS = range(2)
UNLIMITED = 2**63


class Clock(NamedTuple):
    """A distribution of time. An exponential clock has the rate 1."""

    kind: int
    numbers: tuple[float, ...] = ()
    """Shape, scale and location; mu and sigma; or the hazard after a table's last time."""
    times: Array = np.empty(0)
    hazards: Array = np.empty(0)
    """Cumulative, and a straight line from each time to the next."""


class Hazard(NamedTuple):
    """A clock's hazard times a factor. With no clock, the event never comes."""

    clock: int = NONE
    factor: float = 0.0


class Part(NamedTuple):
    """One way to fail: a block, a share of one, or a CCF event."""

    life: Hazard = Hazard()
    dormant: Hazard = Hazard()
    repair: Hazard = Hazard()
    graph: int = NONE
    """The state graph that it follows instead of a life."""
    tests: int = NONE
    """The tests that its failure waits for, and that make it new."""
    dead_at_start: float = 0.0
    """The chance that it fails as its phase begins."""
    short_fraction: float = 0.0
    is_repaired_at_once: bool = False
    """Its failure lasts no time, and needs no crew."""
    never_waits: bool = False
    start_age: Hazard = Hazard()
    """The distribution of its running age at time 0. With no clock it is new."""
    delay: Hazard = Hazard()
    asset: int = NONE
    pool: int = NONE
    priority: float = math.inf
    band: float = 0.0
    """If above 0, its failure is hidden until a work of its asset with at least this coverage."""
    age_kept: float = 0.0
    is_kijima1: bool = False
    is_serviced: bool = False
    """Whether some work ends its failure. The kernel does not read this."""


class Work(NamedTuple):
    """A maintenance or a test. It falls due by the calendar if its `age` is infinite."""

    first: float
    interval: float
    age: float
    duration: Hazard
    cost: float
    coverage: float
    age_kept: float
    is_maintenance: bool = False
    is_kijima1: bool = False


class Asset(NamedTuple):
    """A block that has works, the most thorough first."""

    parts: list[int]
    works: list[Work]
    argument: int = NONE
    """It is false while a work holds the block. There is none if no work takes time."""


class Pool(NamedTuple):
    stock: float
    lead_time: Hazard


class GraphState(NamedTuple):
    is_up: bool
    targets: list[int]
    running_rates: list[float]
    """The sum of the rates to each target and those before it."""
    loaded_rate: float = 0.0
    """That sum for the first targets, to which a shared load speeds the way."""


class Changeover(NamedTuple):
    """A standby group. It drives whether it works, then whether each unit is in service."""

    units: list[int]
    claimed: list[int]
    """For each unit, whether it serves in another group."""
    switch_works: int
    switch_success: float
    active: int
    first_argument: int


class SharedLoad(NamedTuple):
    """The hazards of `parts` take a factor for each number of `units` that are down, from 0."""

    units: list[int]
    parts: list[int]
    factors: list[float]


class Contact(NamedTuple):
    """A three-state block. It drives whether it is not open, then whether it is not short."""

    parts: list[int]
    first_argument: int


class Stretch(NamedTuple):
    """A phase, or all of time."""

    parts: list[Part]
    works: int
    is_short: int
    would_work: int
    """Were the blocks that works hold back."""


class Plant(NamedTuple):
    gates: Gates
    clocks: list[Clock]
    phases: list[Stretch]
    in_service: list[int]
    """For each part, the literal under which it runs and does not wait."""
    graphs: list[list[GraphState]]
    """Each starts in its first state."""
    tests: list[tuple[tuple[float, float], ...]]
    """Each is a union of schedules: the first time, and the interval."""
    standbys: list[Changeover]
    """Inner groups first."""
    loads: list[SharedLoad]
    contacts: list[Contact]
    crews: int
    assets: list[Asset]
    pools: list[Pool]
    stops_while_down: bool


class Observed(NamedTuple):
    runs: int
    steps: int
    """The work done, counted alike on every machine."""
    columns: Array
    """For each quantity: its total, its sum of squares about the mean, and its largest value."""


class Simulator:
    """Runs histories of a plant. It is pickled as the plant alone, and threads may share it."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.native = _kernel.Plant(plant)

    def __reduce__(self) -> tuple[Any, ...]:
        return Simulator, (self.plant,)

    def at_times(
        self, times: Sequence[float], start: float, runs: int, most_steps: int, seed: int
    ) -> Observed:
        """`COLUMNS` quantities for each of the rising times, which with phases are their ends.

        Time down and failures count from `start`. It stops early once past `most_steps`.
        """
        return observed(*self.native.observe_times(times, start, runs, most_steps, seed))

    def hazards_by(self, hazards: Sequence[Hazard], ages: Array) -> Array:
        """Each one's cumulative hazard at an age of its own."""
        clocks, factors = _columns(hazards)
        return np.asarray(self.native.hazards_by(clocks, ages.tolist()) * factors)

    @quietly
    def ages_at(self, hazards: Sequence[Hazard], level: float) -> Array:
        """The age at which each one has this cumulative hazard, or infinity."""
        clocks, factors = _columns(hazards)
        return np.array(self.native.ages_at(clocks, (level / factors).tolist()))

    def ages_of(self, hazard: Hazard, levels: Array) -> Array:
        """The ages at which one hazard has gathered each of these levels."""
        clocks = [hazard.clock] * len(levels)
        return np.array(self.native.ages_at(clocks, (levels / hazard.factor).tolist()))

    def lives(self, in_total: bool, runs: int, most_steps: int, seed: int) -> Observed:
        """The time to the first failure, or `in_total` all the time spent working."""
        return observed(*self.native.observe_lives(in_total, runs, most_steps, seed))


def _columns(hazards: Sequence[Hazard]) -> tuple[list[int], Array]:
    """With no clock, the factor is 0."""
    return [max(each.clock, 0) for each in hazards], np.array([each.factor for each in hazards])


def observed(runs: int, steps: int, numbers: list[float]) -> Observed:
    return Observed(runs, steps, np.reshape(numbers, (-1, 3)))
