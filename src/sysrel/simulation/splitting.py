"""Experiments whose histories branch towards failure. docs/simulation.md gives the method."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sysrel.budget import explain
from sysrel.engine.logic import Builder
from sysrel.engine.plant import Observed
from sysrel.engine.splitting import FORCED_STEPS, Mark, Splitter, Steering, compiled_guide
from sysrel.messages import say_count
from sysrel.simulation.assembly import Assembly
from sysrel.simulation.experiment import Experiment, Goal
from sysrel.simulation.histories import as_tally, patience
from sysrel.simulation.steering import Aim, Course
from sysrel.simulation.tally import Estimate, Tally

_FORCED_OVER_PLAIN = 6.0
"""The work on a run's forced branches, over that on the history that they branch from."""
_FEWEST_RUNS, _FEWEST_PILOT_RUNS, _PILOT_RUNS = 10, 2, 4000
_PILOT_SHARE, _MOST_PILOT_STEPS, _PILOTS = 1 / 50, 1e6, 5
_STEPS_OF_A_REPAIR = 300
# With fewer, the spread between runs says too little about the size of what was not seen.
_FEWEST_THAT_SHOW_A_SPREAD = 8
_NOTHING = Estimate(0.0, 0.0, math.inf)


@dataclass(frozen=True, eq=False)
class Split:
    """A job whose every run is a plain history with all that branches from it."""

    splitter: Splitter
    start: float
    usual_steps: float = 0.0

    def observe(self, runs: int, most_steps: int, seed: int) -> Observed:
        return self.splitter.at_marks(self.start, runs, most_steps, seed)

    def __call__(self, runs: int, seed: int) -> Tally:
        return as_tally(self.observe(runs, patience(runs, self.usual_steps), seed), runs)


class Looks(NamedTuple):
    """The rising times at which histories are observed, and the `start` of what is counted."""

    times: Sequence[float]
    start: float = 0.0


def tuned(assembly: Assembly, looks: Looks, aims: Sequence[Aim], allowance: float) -> Split | None:
    """None if the plant cannot be steered, or if too few runs would fit in so many steps.

    Pilots, the same whatever the seed, set how many branches are forced.
    """
    if assembly.plant.graphs or (compiled := compiled_guide(assembly.guide.logic)) is None:
        return None
    course = Course(assembly.simulator, assembly.guide, compiled, looks.times, aims)
    if not course.is_steered:
        return None
    strength, best, most_steps = 0.01, None, allowance / _FEWEST_RUNS
    for _ in range(_PILOTS):
        job = Split(
            Splitter(course.simulator, course.steering(strength, looks.start), compiled),
            looks.start,
        )
        trial = job.observe(_PILOT_RUNS, int(min(_MOST_PILOT_STEPS, _PILOT_SHARE * allowance)), 0)
        if trial.runs < _FEWEST_PILOT_RUNS:
            trial = job.observe(_FEWEST_PILOT_RUNS, int(_FEWEST_PILOT_RUNS * most_steps), 0)
        if trial.runs < _FEWEST_PILOT_RUNS:
            break
        steps, forced = trial.steps / trial.runs, trial.columns[FORCED_STEPS, 0] / trial.runs
        best, plain = replace(job, usual_steps=steps), steps - forced
        wanted = min(_FORCED_OVER_PLAIN * plain, most_steps / 2 - plain)
        explain(f"splitting at strength {strength:.3g}: {plain:.0f} + {forced:.0f} steps a run")
        if wanted <= 0 or 0.6 * wanted < forced < 1.6 * wanted:
            break
        # Where few branches were seen, one is taken to cost between a repair and a whole history.
        strength *= wanted / (
            forced + min(plain, math.sqrt(plain * _STEPS_OF_A_REPAIR)) / trial.runs
        )
    return best if best is not None and best.usual_steps < most_steps else None


def plain(assembly: Assembly, looks: Looks) -> Split:
    """A job whose histories never branch."""
    builder, arity = Builder(), assembly.plant.gates.arity
    times = sorted({looks.start, *looks.times} - {0.0}) or [0.0]
    marks = [Mark(time, time in looks.times, False, []) for time in times]
    steering = Steering(builder.finish(builder.variable(0), arity), [], marks, [])
    return Split(Splitter(assembly.simulator, steering), looks.start)


def split_experiment(
    name: str,
    job: Split,
    goal: Goal,
    allowance: float,
    watched: Callable[[Tally], Mapping[Hashable, Estimate]],
) -> Experiment:
    most = min(goal.runs or math.inf, max(_FEWEST_RUNS, allowance / job.usual_steps))
    name = f"{name} by splitting"
    return Experiment(name, job, job.usual_steps, int(most), goal, watched, _FEWEST_RUNS)


def weighted_mean(tally: Tally, column: int, most: float = math.inf) -> Estimate:
    """The mean of a column, which cannot pass `most`. It says nothing if few runs add to it."""
    total, spread = float(tally.total[column]), float(tally.spread[column])
    is_seen = total > 0 and total / math.sqrt(spread or total**2) >= _FEWEST_THAT_SHOW_A_SPREAD**0.5
    if tally.is_cut_short or not is_seen:
        return _NOTHING
    return Estimate(*(min(each, most) for each in tally.mean(column)))


def note(runs: int) -> str:
    return say_count(
        "Rare failures were reached by splitting: {count:,} history was made to branch towards "
        "failure, and each branch counts by its probability.",
        "Rare failures were reached by splitting: {count:,} histories were made to branch towards "
        "failure, and each branch counts by its probability.",
        runs,
    )
