"""Experiments on the event loop: at given times, until the first failure, and in the long run."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from sysrel.engine import plant
from sysrel.engine.plant import Observed, Simulator
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.simulation.experiment import Experiment, Goal
from sysrel.simulation.tally import Estimate, Tally, proportion, ratio

TOO_LONG = say(
    "a run takes too many events to reach it; allow more with {$runs}, or use {@analyze}"
)
_PILOT_RUNS, _ENOUGH_PILOT_RUNS = 2000, 8
_FIRST_PILOT_STEPS = 1e5
_MOST_STEPS_IN_A_RUN = 5e8
_FEWEST_RUNS = 30
_STEADY_RUNS, _STEADY_SHARE = 100, 0.25
# If lives take this many times the usual work, the MTTF is given up.
_PATIENCE = 100

ENDLESS = Estimate(math.inf, math.inf, math.inf)

Estimates = dict[str, Estimate]


def _as_tally(observed: Observed, runs: int) -> Tally:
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
        return _as_tally(self.observe(runs, plant.UNLIMITED, seed), runs)


@dataclass(frozen=True, eq=False)
class Lives:
    """A job that follows each history to its first failure, or `in_total` to its end."""

    simulator: Simulator
    in_total: bool
    usual_steps: float = 0.0

    def observe(self, runs: int, most_steps: int, seed: int) -> Observed:
        return self.simulator.lives(self.in_total, runs, most_steps, seed)

    def __call__(self, runs: int, seed: int) -> Tally:
        most_steps = int(max(_PATIENCE * runs * self.usual_steps, 2e7))
        return _as_tally(self.observe(runs, most_steps, seed), runs)


def pilot(job: AtTimes | Lives, most_steps: float, fewest_runs: int) -> Observed | None:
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
    job: AtTimes, goal: Goal, watched: Callable[[Tally], list[Estimate]]
) -> Experiment:
    if (trial := pilot(job, _MOST_STEPS_IN_A_RUN, 1)) is None:
        raise UnsupportedError(
            say("one run to that time takes over a hundred million events; ask for an earlier time")
        )
    steps = trial.steps / trial.runs
    return Experiment("points", job, steps, goal.most_runs(steps, _FEWEST_RUNS), goal, watched)


def life_experiment(job: Lives, goal: Goal, allowance: float) -> Experiment:
    """It may take about `allowance` steps."""
    steps, most = _afford(job, goal, allowance)
    job = replace(job, usual_steps=steps)
    return Experiment("mttf", job, steps, most, goal, _watch_life, _FEWEST_RUNS)


def steady_experiment(job: AtTimes, goal: Goal, allowance: float) -> Experiment:
    steps, most = _afford(job, goal, allowance)
    if goal.precision is None:
        # Each run holds many cycles, so a part of the allowance is enough.
        most = min(most, max(_STEADY_RUNS, int(_STEADY_SHARE * allowance / steps)))

    def watched(tally: Tally) -> list[Estimate]:
        estimates = steady_estimates(tally, job.times[0] - job.start)
        return [estimates["unavailability"], estimates["failure_frequency"]]

    return Experiment("steady", job, steps, most, goal, watched, _FEWEST_RUNS)


def _afford(job: AtTimes | Lives, goal: Goal, allowance: float) -> tuple[float, int]:
    if (trial := pilot(job, allowance / 10, 3)) is None:
        raise UnsupportedError(TOO_LONG)
    steps = trial.steps / trial.runs
    return steps, min(goal.most_runs(steps, _FEWEST_RUNS), int(allowance / steps))


def _watch_life(tally: Tally) -> list[Estimate]:
    estimate = mean_life(tally)
    return [estimate] if 0 < estimate.value < math.inf else []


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


def point_estimates(tally: Tally, point: int) -> Estimates:
    """All that is observed at one time. The failures are those of the whole system."""
    first, runs = point * plant.COLUMNS, tally.runs
    failed, down, short = (
        tally.count(first + column) for column in (plant.HAS_FAILED, plant.IS_DOWN, plant.IS_SHORT)
    )
    share_down = tally.mean_share(first + plant.SHARE_DOWN, failed)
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


def steady_estimates(tally: Tally, window: float) -> Estimates:
    """From each run's share of time down and its failures, within a window after its warm-up."""
    seen = point_estimates(tally, 0)
    down, failures = seen["mean_unavailability"], seen["failures"]
    frequency = failures.times(1 / window)
    estimates = {
        "availability": down.complement(),
        "unavailability": down,
        "failure_frequency": frequency,
    }
    if not failures.value:
        return estimates
    of_share, of_count, of_sum = (
        float(tally.spread[column]) / tally.runs / max(1, tally.runs - 1)
        for column in (plant.SHARE_DOWN, plant.FAILURES, plant.SHARE_AND_FAILURES)
    )
    covariance = (of_sum - of_share - of_count) / 2
    evidence = min(tally.runs, round(tally.total[plant.FAILURES] / tally.largest[plant.FAILURES]))

    def mean_spell(share: float, sign: int) -> Estimate:
        if not share:
            return Estimate(0.0, 0.0, math.inf)
        variance = of_share / share**2 + of_count / failures.value**2
        variance -= 2 * sign * covariance / (share * failures.value)
        return ratio(share / frequency.value, variance, evidence)

    return estimates | {
        "mtbf": frequency.reciprocal(),
        "mut": mean_spell(1 - down.value, -1),
        "mdt": mean_spell(down.value, 1),
    }
