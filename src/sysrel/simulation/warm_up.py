"""The warm-up: how long a repaired plant must run before its start no longer matters."""

import math
from collections import Counter
from collections.abc import Collection
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from sysrel.engine.logic import TRUE
from sysrel.engine.plant import NONE, Part
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.simulation.assembly import Assembly
from sysrel.simulation.histories import TOO_LONG, AtTimes, pilot
from sysrel.simulation.memory import failures_within, mean_of, memory_of_works, settling_time
from sysrel.simulation.works import period_of

_REPAIRS, _CYCLES, _FEWEST_CYCLES = 30, 10, 4
_FEWEST_FAILURES_IN_WINDOW, _SETTLED_CYCLES = 20, 1
# The relaxation time of a queue at half its capacity, in mean repair times.
_QUEUE_MEMORY = 12
_WORN_OUT = 16.0
"""The cumulative hazard by which a part that is never repaired is taken to have failed."""
# A window that is no whole number of the tests' common period must hold this many tests.
_TESTS_IN_A_ROUGH_WINDOW = 300
_LENGTHS = (4.0, 1.0, 0.25)
_FAILURES_IN_A_PILOT, _ENOUGH_RUNS, _COST_OF_SPLITTING = 20_000, 100, 30


class _Pace(NamedTuple):
    life: float
    repair: float
    warm_up_alone: float
    warm_up_in_group: float
    warm_up_of_repairs: float = 0.0


class WarmUp(NamedTuple):
    start: float
    failure_rate: float
    """Of all the parts together."""
    period: float
    """Of the tests, or 0."""
    parts: int

    def window(self, length: float) -> tuple[float, float]:
        """The times between which an average stands for the long run: `length` warm-ups or more."""
        span = max(
            length * self.start, max(_FEWEST_FAILURES_IN_WINDOW, self.parts / 2) / self.failure_rate
        )
        if not self.start + span < 1e300:
            raise UnsupportedError(say("a law's tail is too heavy for a run to reach the long run"))
        if self.period:
            span = math.ceil(span / self.period) * self.period
        return self.start, self.start + span


class Windows:
    """Chooses a window by what it costs. A long one saves warm-ups, but leaves fewer runs."""

    def __init__(self, assembly: Assembly, settling: WarmUp, allowance: float) -> None:
        self._settling, self._allowance = settling, allowance
        # The cost of a long run follows from that of its beginning.
        early = min(settling.window(_LENGTHS[0])[1], _FAILURES_IN_A_PILOT / settling.failure_rate)
        if (trial := pilot(AtTimes(assembly.simulator, [early]), allowance / 10, 1)) is None:
            raise UnsupportedError(TOO_LONG)
        self._steps_in_a_unit = trial.steps / trial.runs / early

    def steps_to(self, end: float) -> float:
        return end * self._steps_in_a_unit

    def plain(self) -> tuple[float, float]:
        return self._longest(_LENGTHS[:2], self._allowance)

    def for_splitting(self, allowance: float) -> tuple[float, float]:
        return self._longest(_LENGTHS, allowance / _COST_OF_SPLITTING)

    def _longest(self, lengths: tuple[float, ...], steps: float) -> tuple[float, float]:
        windows = [self._settling.window(length) for length in lengths]
        fitting = (each for each in windows if self.steps_to(each[1]) * _ENOUGH_RUNS <= steps)
        return next(fitting, windows[-1])


def is_restored(part: Part) -> bool:
    return (
        max(part.repair.clock, part.tests, part.graph) != NONE
        or part.is_repaired_at_once
        or part.is_serviced
    )


def wears(part: Part) -> bool:
    return max(part.life.clock, part.dormant.clock) != NONE


def warm_up(
    assembly: Assembly, left_out: Collection[int] = (), settled: Collection[int] = ()
) -> WarmUp:
    """Parts that are never restored must have failed by then, but for those `left_out`.

    The `settled` ones start at the ages of the long run, so only their repairs must get going.
    """
    plant = assembly.plant
    parts = plant.phases[0].parts
    grouped = {number for load in plant.loads for number in load.parts}
    grouped |= {number for number, literal in enumerate(plant.in_service) if literal != TRUE}
    paces: dict[Part, _Pace | None] = {}
    kinds = Counter[tuple[_Pace, bool]]()
    for number, part in enumerate(parts):
        if number in left_out:
            continue
        if part not in paces:
            paces[part] = _pace(assembly, number)
        if (pace := paces[part]) is not None:
            if number in settled:
                # In a group, a shock can leave a spare with some age, which a few cycles show.
                cycles = _SETTLED_CYCLES * (pace.life + pace.repair) * (number in grouped)
                pace = pace._replace(warm_up_alone=max(pace.warm_up_of_repairs, cycles))
            kinds[pace, number in grouped and number not in settled] += 1
    for asset in plant.assets:
        # Works go on whether or not anything fails.
        start = max(each.first + 2 * period_of(each) for each in asset.works)
        start *= asset.parts[0] not in settled
        kinds[_Pace(min(map(period_of, asset.works)), 0.0, start, start), False] += 1
    if not (ageing := [(pace, held, count) for (pace, held), count in kinds.items()]):
        raise UnsupportedError(say("nothing that is repaired can fail"))
    units = max([1, *(len(g.units) for g in plant.standbys), *(len(g.units) for g in plant.loads)])
    start = max(
        pace.warm_up_in_group * units if held else pace.warm_up_alone for pace, held, _ in ageing
    )
    if plant.crews < sum(count for pace, _, count in ageing if pace.repair):
        load = sum(pace.repair / pace.life * count for pace, _, count in ageing)
        start = max(start, _QUEUE_MEMORY * _REPAIRS * max(pace.repair for pace, _, _ in ageing))
        if load > plant.crews / 2:
            backlog = sum(pace.repair * count for pace, _, count in ageing)
            start = max(start, _REPAIRS * backlog, *(each[0].warm_up_in_group for each in ageing))
    failure_rate = sum(count / (pace.life + pace.repair) for pace, _, count in ageing)
    return WarmUp(max(start, 1 / failure_rate), failure_rate, _period(assembly), len(parts))


def _period(assembly: Assembly) -> float:
    plant = assembly.plant
    intervals = {interval for schedules in plant.tests for _, interval in schedules}
    for asset in plant.assets:
        for work in asset.works:
            if work.interval:
                intervals.add(work.interval)
            elif not failures_within(assembly, asset.parts, work.age):
                intervals.add(work.age + mean_of(assembly, work.duration))
    if not intervals:
        return 0.0
    longest, multiple = max(intervals), 1
    for interval in intervals:
        ratio = Fraction(longest / interval).limit_denominator(_TESTS_IN_A_ROUGH_WINDOW)
        if not math.isclose(ratio, longest / interval, rel_tol=1e-12):
            return longest * _TESTS_IN_A_ROUGH_WINDOW
        multiple = math.lcm(multiple, ratio.denominator)
    return longest * min(multiple, _TESTS_IN_A_ROUGH_WINDOW)


def _pace(assembly: Assembly, number: int) -> _Pace | None:
    """None for a part that never changes."""
    plant, distribution = assembly.plant, assembly.clocks.distribution
    part = plant.phases[0].parts[number]
    if part.graph != NONE:
        states = plant.graphs[part.graph]
        sums = [[0.0, *state.running_rates] for state in states]
        if not (rates := [b - a for each in sums for a, b in pairwise(each) if b > a]):
            return None
        settled = 2 * _CYCLES * len(states) / min(rates)
        return _Pace(1 / min(rates), 0.0, settled, settled)
    if not wears(part):
        return None
    hazard = part.dormant if part.life.clock == NONE else part.life
    life = distribution(hazard)
    if not 0 < (up := life.expected_life()) < math.inf:
        raise UnsupportedError(
            say(
                "'{name}' has no mean life, so the system never settles",
                name=assembly.name_of(number),
            )
        )
    if not is_restored(part):
        gone = float(assembly.simulator.ages_at([hazard], _WORN_OUT)[0])
        gone = max(gone, memory_of_works(assembly, number))
        return _Pace(up, 0.0, gone, gone)
    down, of_repair = 0.0, 0.0
    if part.repair.clock != NONE:
        if not math.isfinite(down := (repair := distribution(part.repair)).expected_life()):
            raise not_settling(assembly.name_of(number))
        of_repair = repair.coefficient_of_variation()
        down += mean_of(assembly, part.delay)
        down += 0 if part.pool == NONE else mean_of(assembly, plant.pools[part.pool].lead_time)
    by_repairs = _REPAIRS * down * max(1.0, of_repair**2)
    cycle, of_life = up + down, life.coefficient_of_variation()
    variation = max((up / cycle * of_life) ** 2 + (down / cycle * of_repair) ** 2, 1e-12)
    # Cycles that vary much leave a long tail, and those that vary little stay in step for long.
    slowest = max(by_repairs, cycle * max(_FEWEST_CYCLES, _CYCLES * variation, 0.5 / variation))
    if part.asset != NONE or part.age_kept:
        start = settling_time(assembly, number, cycle, slowest, life.constant_rate is None)
        if part.asset != NONE:
            works = plant.assets[part.asset].works
            by_repairs = max(by_repairs, *(_REPAIRS * mean_of(assembly, w.duration) for w in works))
        start = max(start, by_repairs)
        return _Pace(up, down, start, max(start, slowest), by_repairs if down < up / 10 else start)
    if part.tests != NONE:
        by_repairs += max(first + 2 * interval for first, interval in plant.tests[part.tests])
        return _Pace(up, down, by_repairs, max(by_repairs, _CYCLES * cycle))
    is_memoryless = life.constant_rate is not None and down < up
    return _Pace(
        up,
        down,
        by_repairs if is_memoryless else slowest,
        slowest,
        by_repairs if down < up / 10 else slowest,
    )


def not_settling(name: str) -> UnsupportedError:
    return UnsupportedError(
        say(
            "'{name}' is not always repaired, so no run lasts until the system has settled",
            name=name,
        )
    )
