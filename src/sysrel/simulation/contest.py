"""Plain runs first, then splitting for what they leave vague, then more of the better one."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import TypeVar

from sysrel.simulation.experiment import DEFAULT_RUNS, Experiment, Goal
from sysrel.simulation.tally import Estimate

_K = TypeVar("_K")
_SURVEY_SHARE, _MOST_SURVEY_STEPS = 1 / 8, 1e7
_QUICK_STEPS = 1e8
"""Plain runs that reach the precision within this much need no help."""
_VAGUE = 0.1
"""With no precision asked for, an interval that is wider than this is helped."""


class Contest:
    """`make_rival` is given the keys of the vague estimates, and may have no help to offer."""

    def __init__(
        self,
        plain: Experiment | None,
        make_rival: Callable[[list[Hashable]], Experiment | None],
        goal: Goal,
        beyond_plain: list[Hashable] | None = None,
    ) -> None:
        self.plain, self._make_rival, self._goal = plain, make_rival, goal
        self.rival: Experiment | None = None
        self._beyond_plain = beyond_plain or []

    def rounds(self) -> Iterator[list[Experiment]]:
        vague = list(self._beyond_plain)
        if self.plain is not None:
            yield [self._surveying(self.plain)]
            vague += self._left_vague(self.plain)
        self.rival = self._make_rival(vague) if vague else None
        if self.rival is not None:
            yield [self._surveying(self.rival)]
        if self._goal.precision is not None:
            entrants = [each for each in (self.plain, self.rival) if each is not None]
            if len(entrants) > 1:
                _share_out(*entrants)
            yield [each for each in entrants if each.resume()]
        if self.plain and self.rival and self.rival.tally and self.rival.tally.is_cut_short:
            self.plain.ignored.clear()
            yield [self.plain] * self.plain.resume()

    def _surveying(self, experiment: Experiment) -> Experiment:
        if self._goal.precision is not None:
            affordable = _MOST_SURVEY_STEPS / experiment.steps_per_run
            experiment.pause_at = max(8, min(_SURVEY_SHARE * experiment.most_runs, affordable))
        return experiment

    def _left_vague(self, plain: Experiment) -> list[Hashable]:
        if plain.tally is None or plain.tally.is_cut_short:
            return [plain.name]
        # What is vague only because the runs so far are few is not rare.
        runs: float = DEFAULT_RUNS if plain.tally.runs == self._goal.runs else 0
        if self._goal.precision is not None:
            runs = min(plain.most_runs, _QUICK_STEPS / plain.steps_per_run)
        allowed = (self._goal.precision or _VAGUE) * math.sqrt(max(1.0, runs / plain.tally.runs))
        return [key for key, each in plain.watched(plain.tally).items() if each.precision > allowed]


def _share_out(*entrants: Experiment) -> None:
    """Leave each estimate to the experiment that gives the narrower interval for equal work."""
    costs = [
        {}
        if each.tally is None or each.tally.is_cut_short
        else {
            key: _vagueness(estimate) * math.sqrt(each.tally.runs * each.steps_per_run)
            for key, estimate in each.watched(each.tally).items()
        }
        for each in entrants
    ]
    for key in {key for each in costs for key in each}:
        having = [place for place, each in enumerate(costs) if key in each]
        winner = min(having, key=lambda place: costs[place][key])
        for loser in set(range(len(entrants))) - {winner}:
            entrants[loser].ignored.add(key)


def _vagueness(estimate: Estimate) -> float:
    return estimate.width if estimate.width == estimate.width else math.inf


def narrowest(*found: Mapping[_K, Estimate]) -> dict[_K, Estimate]:
    """For each key, the estimate with the narrowest interval; the first where they tie."""
    keys = dict.fromkeys(key for each in found for key in each)
    return {key: min((each[key] for each in found if key in each), key=_vagueness) for key in keys}
