"""Experiments on the event loop: at given times, and until the first failure."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Protocol

from sysrel.engine import plant
from sysrel.engine.plant import Observed, Simulator
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.simulation.experiment import Experiment, Goal, Watched
from sysrel.simulation.tally import Estimate, Tally, proportion

TOO_LONG = say("a run takes too many events to reach it; allow more with {@simulate $runs}")
_PILOT_RUNS, _ENOUGH_PILOT_RUNS = 2000, 8
_FIRST_PILOT_STEPS = 1e5
_MOST_STEPS_IN_A_RUN = 5e8
_FEWEST_RUNS = 30
_MOST_STEPS_IN_AN_ESTIMATED_RUN, _FEWEST_ESTIMATED_RUNS = 3e7, 10
# A batch that takes this many times the usual work is given up.
_PATIENCE = 100

ENDLESS = Estimate(math.inf, math.inf, math.inf)

Estimates = dict[str, Estimate]


def patience(runs: int, usual_steps: float) -> int:
    return int(max(_PATIENCE * runs * usual_steps, 2e7))


def as_tally(observed: Observed, runs: int) -> Tally:
    total, spread, largest = observed.columns.T
    return Tally(observed.runs, total, spread, largest, observed.runs < runs)


@dataclass(frozen=True, eq=False)
class AtTimes:
    """A job that looks at each history at rising times."""

    simulator: Simulator
    times: list[float]
    start: float = 0.0

    def observe(self, runs: int, most_steps: int, seed: int) -> Observed:
        return self.simulator.at_times(self.times, self.start, runs, most_steps, seed)

    def __call__(self, runs: int, seed: int) -> Tally:
        return as_tally(self.observe(runs, plant.UNLIMITED, seed), runs)


@dataclass(frozen=True, eq=False)
class Lives:
    """A job that follows each history to its first failure, or `in_total` to its end."""

    simulator: Simulator
    in_total: bool
    usual_steps: float = 0.0

    def observe(self, runs: int, most_steps: int, seed: int) -> Observed:
        return self.simulator.lives(self.in_total, runs, most_steps, seed)

    def __call__(self, runs: int, seed: int) -> Tally:
        return as_tally(self.observe(runs, patience(runs, self.usual_steps), seed), runs)


class Observer(Protocol):
    """A job that can also be tried for a limited number of steps."""

    def observe(self, runs: int, most_steps: int, seed: int) -> Observed: ...

    def __call__(self, runs: int, seed: int) -> Tally: ...


def pilot(job: Observer, most_steps: float, fewest_runs: int) -> Observed | None:
    """A few runs, the same whatever the seed, that show what a run costs. None if too much."""
    steps = _FIRST_PILOT_STEPS
    while True:
        observed = job.observe(_PILOT_RUNS, int(min(steps, most_steps)), 0)
        if observed.runs >= (_ENOUGH_PILOT_RUNS if steps < most_steps / 100 else fewest_runs):
            return observed
        if steps >= most_steps:
            return None
        steps *= 10


def point_experiment(
    job: Observer, goal: Goal, watched: Watched, name: str = "points"
) -> Experiment:
    most_steps, fewest = _MOST_STEPS_IN_A_RUN, _FEWEST_RUNS
    if goal.steps:
        most_steps, fewest = _MOST_STEPS_IN_AN_ESTIMATED_RUN, _FEWEST_ESTIMATED_RUNS
    if (trial := pilot(job, most_steps, 1)) is None:
        raise UnsupportedError(
            say("one run to that time takes millions of events; ask for an earlier time")
        )
    steps = trial.steps / trial.runs
    return Experiment(name, job, steps, goal.most_runs(steps, fewest), goal, watched)


def life_experiment(job: Lives, goal: Goal, allowance: float) -> Experiment:
    """It may take about `allowance` steps."""
    if (trial := pilot(job, allowance / 10, 3)) is None:
        raise UnsupportedError(TOO_LONG)
    steps = trial.steps / trial.runs
    most = min(goal.most_runs(steps, _FEWEST_RUNS), int(allowance / steps))
    job = replace(job, usual_steps=steps)
    return Experiment("mttf", job, steps, most, goal, _watch_life, _FEWEST_RUNS)


def _watch_life(tally: Tally) -> dict[Hashable, Estimate]:
    estimate = mean_life(tally)
    return {"mttf": estimate} if 0 < estimate.value < math.inf else {}


def mean_life(tally: Tally) -> Estimate:
    if tally.count(plant.IS_ENDLESS):
        return ENDLESS
    if not tally.total[plant.LIFE]:
        return Estimate(0.0, 0.0, math.inf)
    return tally.mean(plant.LIFE)


def has_heavy_tail(tally: Tally) -> bool:
    """Whether the longest life holds much of the variance, though the runs are many."""
    longest, spread = float(tally.largest[plant.LIFE]), float(tally.spread[plant.LIFE])
    is_far_out = longest * tally.runs > 100 * tally.total[plant.LIFE]
    return bool(is_far_out and longest > math.sqrt(spread / 10))


def point_estimates(tally: Tally, point: int, longest_share: float) -> Estimates:
    """All that is observed at one time. The failures are those of the whole system.

    `longest_share` is that of the time which one long outage may take.
    """
    first, runs = point * plant.COLUMNS, tally.runs
    failed, down, short = (
        tally.count(first + column) for column in (plant.HAS_FAILED, plant.IS_DOWN, plant.IS_SHORT)
    )
    # A planned outage ends no life, so then the runs that failed do not bound the time down.
    seen = runs if tally.total[first + plant.SHARE_PLANNED] else failed
    share_down = tally.mean_share(first + plant.SHARE_DOWN, seen, longest_share)
    return {
        "reliability": proportion(runs - failed, runs),
        "unreliability": proportion(failed, runs),
        "availability": proportion(runs - down, runs),
        "unavailability": proportion(down, runs),
        "mean_availability": share_down.complement(),
        "mean_unavailability": share_down,
        "failures": tally.mean_count(first + plant.FAILURES),
        "open": proportion(down - short, runs),
        "short": proportion(short, runs),
    }
