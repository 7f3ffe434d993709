"""Probabilities too small to wait for, in static logic. docs/simulation.md gives the method."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import special

from sysrel.engine.graph import with_plain_gates
from sysrel.engine.logic import FALSE, TRUE, Builder, Logic
from sysrel.engine.sampling import Cause, FlatLogic, flat_logic
from sysrel.engine.simplify import simplify
from sysrel.messages import say
from sysrel.numerics.arrays import Array
from sysrel.simulation.tally import Estimate, Tally, one_value

PARTICLES = 256
FEWEST_REPLICATES = 40
_MOST_CAUSES = 1000
_SEARCH_STEPS = 2e7
_TRIAL_RUNS = 2048
_COMMON, _WORKABLE = 0.1, 0.01
# The standard deviation of the log weights from one stage to the next.
_STAGE_LENGTH = 0.6
_STEEPEST = 40.0
_FINE_STEPS = 200
_UNSEEN_RUNS = 4


@dataclass(frozen=True, eq=False)
class Annealing:
    """A job whose every run is an independent, unbiased estimate that the logic is false."""

    logic: FlatLogic
    log_odds: Array
    causes: list[Cause]
    stages: Array

    def __call__(self, runs: int, seed: int) -> Tally:
        tally = self._replicate(seed)
        for run in range(1, runs):
            tally = tally.merged(self._replicate((seed + run) % 2**64))
        return tally

    def _replicate(self, seed: int) -> Tally:
        estimate = self.logic.estimate_rare(
            self.log_odds, self.causes, self.stages, PARTICLES, seed
        )
        return one_value(estimate / self.unit)

    @property
    def unit(self) -> float:
        """Estimates are tallied in this, so that their squares do not underflow."""
        if not self.causes:
            return 1.0
        literals = np.array(self.causes[0], int)
        odds = self.log_odds[literals // 2 - 1]
        likeliest = special.log_expit(np.where(literals & 1, odds, -odds)).sum()
        return max(1e-300, math.exp(likeliest))

    @property
    def steps_per_run(self) -> float:
        return PARTICLES * (len(self.stages) + 8) * self.logic.gates.size / 4 + 2e4

    def estimate(self, tally: Tally) -> Estimate:
        value, low, high = tally.mean(0).times(self.unit)
        # Even replicates that all agree may miss a cause too rare for so many runs.
        unseen = value * _UNSEEN_RUNS / (tally.runs * PARTICLES)
        return Estimate(value, max(0.0, low - unseen), min(1.0, high + unseen) or 1.0)


def note(times: list[str]) -> str:
    """How a rare event was reached at these times; there are none if nothing depends on time."""
    event = say("The event is rare")
    if times:
        event = say("The event is rare at time {times}", times=", ".join(times))
    return say(
        "{event_is_rare}, so it was reached by importance sampling: likely causes are drawn "
        "directly and all others by annealing. The interval comes from independent replicates of "
        "{particles} runs each.",
        event_is_rare=event,
        particles=PARTICLES,
    )


def without_certainties(logic: Logic, yes: Array, no: Array) -> tuple[FlatLogic, Array]:
    """The logic over only the variables that can go either way, and their log odds of false."""
    is_open = (yes > 0) & (no > 0)
    builder = Builder()
    literals = [
        builder.variable(number) if either_way else TRUE if chance else FALSE
        for number, either_way, chance in zip(
            (np.cumsum(is_open) - 1).tolist(), is_open.tolist(), yes.tolist(), strict=True
        )
    ]
    reduced = builder.finish(builder.copy(logic, literals), int(is_open.sum()))
    log_odds = np.log(no[is_open]) - np.log(yes[is_open])
    return flat_logic(simplify(with_plain_gates(reduced))), log_odds


def annealing(logic: FlatLogic, log_odds: Array) -> Annealing | None:
    """None if no odds were found under which the logic is often false."""
    start = _first_stage(logic, log_odds)
    if start is None:
        return None
    trials = int(np.clip(_SEARCH_STEPS / logic.gates.size, 16, 4 * len(log_odds) + 4000))
    causes = logic.likely_causes(log_odds, trials, _MOST_CAUSES)
    return Annealing(logic, log_odds, causes, _stages(log_odds, *start))


def _first_stage(logic: FlatLogic, log_odds: Array) -> tuple[float, float] | None:
    """The mildest change that makes the event common: flatten the odds, and only then tilt them.

    Flattening raises each cause's probability to a power, and so keeps their ranking.
    """
    tilts = np.linspace(0, math.log(len(log_odds)) + 4, 17)[1:]
    choices = [(scale, 0.0) for scale in np.linspace(1, 0, 41).tolist()]
    choices += [(0.0, sign * tilt) for tilt in tilts.tolist() for sign in (1, -1)]
    shares = {}
    for scale, shift in choices:
        odds = log_odds * scale + shift
        count = logic.count_false(special.expit(-odds), special.expit(odds), _TRIAL_RUNS, 0)
        if count >= _COMMON * _TRIAL_RUNS:
            return scale, shift
        shares[scale, shift] = count / _TRIAL_RUNS
    best = max(shares, key=shares.__getitem__)
    return best if shares[best] >= _WORKABLE else None


def _stages(log_odds: Array, scale: float, shift: float) -> Array:
    """Stages from the first to the true odds, spaced so that the weights vary alike at each."""
    odds, counts = np.unique(log_odds, return_counts=True)
    corners = [scale, shift], [scale, 0.0], [1.0, 0.0]
    path = np.vstack([np.linspace(start, end, _FINE_STEPS) for start, end in pairwise(corners)])
    lengths = [0.0]
    for place, step in zip(path, np.diff(path, axis=0), strict=False):
        chances, change = special.expit(odds * place[0] + place[1]), odds * step[0] + step[1]
        free = (counts * chances * (1 - chances) * change * change).sum()
        # Besides the free variables, a state's cause may have one literal more or fewer.
        held = min(np.abs(change).max(), _STEEPEST * step[0] + abs(step[1]))
        lengths.append(lengths[-1] + math.sqrt(free + held * held))
    marks = np.linspace(0, lengths[-1], 2 + int(lengths[-1] / _STAGE_LENGTH))
    stages = np.column_stack([np.interp(marks, lengths, column) for column in path.T])
    stages[-1] = corners[-1]
    return stages
