"""Systems of independent blocks that are never repaired: a state is drawn for each time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from sysrel.analysis.study import Study
from sysrel.budget import checkpoint, explain, require_memory
from sysrel.engine.logic import FALSE
from sysrel.engine.sampling import FlatLogic, flat_logic
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.numerics.arrays import Array
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.simulation import rare
from sysrel.simulation.experiment import Experiment, Goal
from sysrel.simulation.tally import Estimate, Tally, one_value, proportion

_RUNS_PER_STEP = 500
_PILOT_RUNS = 1 << 20
_PILOT_OPERANDS = 1 << 34
_FEWEST_IN_PILOT = 8
# A life that surely ends has an R below this at END_OF_TIME, even with a heavy tail.
_VANISHED = 1e-100


@dataclass(frozen=True, eq=False)
class Bits:
    """A job that counts the runs in which the logic is false."""

    logic: FlatLogic
    yes: Array
    no: Array

    def __call__(self, runs: int, seed: int) -> Tally:
        return one_value(self.logic.count_false(self.yes, self.no, runs, seed), runs)


class StaticPoint(NamedTuple):
    """The experiment for one time, and how to read R and Q from it."""

    experiment: Experiment
    read: Callable[[Tally], tuple[Estimate, Estimate]]
    is_rare: bool = False


def static_points(study: Study, times: Array, goal: Goal) -> list[StaticPoint]:
    curves, logic = study.curves, flat_logic(study.logic)
    require_memory(16 * len(times) * len(curves.rows), say("preparing a simulation"))
    cases = curves.cases(times)
    if not (np.isfinite(cases.reliability).all() and np.isfinite(cases.unreliability).all()):
        raise UnsupportedError(
            say("a block's probability is not a number at that time; check its law")
        )
    found = []
    for column, time in enumerate(times.tolist()):
        checkpoint(say("preparing a simulation"), column / len(times))
        yes, no = (np.clip(table[curves.rows, column], 0, 1) for table in cases[:2])
        bits = Bits(logic, yes, no)
        found.append(_if_rare(study, bits, repr(time), goal) or _plain(bits, repr(time), goal))
    return found


def may_last_for_ever(study: Study) -> bool:
    """Whether coherent logic works when only the blocks that are sure to fail have failed."""
    cases = study.curves.cases(np.array([END_OF_TIME]))
    lasts = (cases.reliability[study.curves.rows, 0] > _VANISHED).astype(float)
    return bool(lasts.any()) and not flat_logic(study.logic).count_false(lasts, 1 - lasts, 1, 0)


def _plain(bits: Bits, name: str, goal: Goal) -> StaticPoint:
    steps = (bits.logic.gates.size + 4 * len(bits.yes)) / _RUNS_PER_STEP
    most = goal.most_runs(steps, 1000)
    return StaticPoint(
        Experiment(name, bits, steps, most, goal, lambda tally: dict(enumerate(_shares(tally)))),
        _shares,
    )


def _shares(tally: Tally) -> tuple[Estimate, Estimate]:
    failed = tally.count(0)
    return proportion(tally.runs - failed, tally.runs), proportion(failed, tally.runs)


def _if_rare(study: Study, bits: Bits, name: str, goal: Goal) -> StaticPoint | None:
    """Annealing, where a precision is wanted and a pilot sees hardly any failure, or success."""
    if goal.precision is None or 0 < (goal.runs or 0) < rare.FEWEST_REPLICATES * rare.PARTICLES:
        return None
    runs = min(_PILOT_RUNS, _PILOT_OPERANDS // bits.logic.gates.size)
    failed = bits(runs, 0).count(0)
    explain(f"time {name}: {failed} of {runs} pilot runs failed")
    if min(failed, runs - failed) >= _FEWEST_IN_PILOT:
        return None
    logic, log_odds = rare.without_certainties(study.logic, bits.yes, bits.no)
    if logic.root <= FALSE:
        certain = Estimate(*[float(logic.root == FALSE)] * 3)
        experiment = Experiment(name, bits, 1, 1000, Goal(None, None), lambda _: {})
        return StaticPoint(experiment, lambda _: (certain.complement(), certain))
    is_success_rare = failed > runs - failed
    job = rare.annealing(logic.negated() if is_success_rare else logic, log_odds)
    if job is None:
        return None
    explain(f"time {name}: {len(job.causes)} likely causes, {len(job.stages)} stages of annealing")
    goal = goal._replace(runs=goal.runs and goal.runs // rare.PARTICLES)
    experiment = Experiment(
        name,
        job,
        job.steps_per_run,
        goal.most_runs(job.steps_per_run / 2, 4 * rare.FEWEST_REPLICATES),
        goal,
        lambda tally: {0: job.estimate(tally)},
        rare.FEWEST_REPLICATES,
    )
    return StaticPoint(experiment, partial(_both_sides, job, is_success_rare), is_rare=True)


def _both_sides(
    job: rare.Annealing, is_success_rare: bool, tally: Tally
) -> tuple[Estimate, Estimate]:
    small = job.estimate(tally)
    return (small, small.complement()) if is_success_rare else (small.complement(), small)
