"""Estimates for a system with a dynamic fault tree."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from sysrel.analysis.evaluators.inputs import require_data
from sysrel.analysis.measures.life import round_times
from sysrel.analysis.study import Study, as_times, time_needed
from sysrel.budget import explain
from sysrel.engine.plant import IS_ENDLESS, LIFE
from sysrel.errors import ModelError, UnsupportedError, listing
from sysrel.lowering.dynamic_trees import with_dynamic_trees
from sysrel.lowering.independent import DynamicModule
from sysrel.lowering.links import TREES, linked
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.features import COMMON_CAUSE, DYNAMIC, Features
from sysrel.model.model import Model
from sysrel.model.structure import Structure, rewrite
from sysrel.simulation import histories
from sysrel.simulation.answer import Simulation, with_intervals
from sysrel.simulation.experiment import Experiment, Goal
from sysrel.simulation.plan import sections_for
from sysrel.simulation.subject import SIMULATOR, Section, Subject
from sysrel.simulation.tally import Estimate, Tally, proportion
from sysrel.solvers.dynamic_trees.building import tree_of
from sysrel.solvers.dynamic_trees.histories import random_lives, surely_fails
from sysrel.solvers.dynamic_trees.tree import EVENT, Tree

_FIRST_POINT = 2
_PILOT_RUNS = 200
_Times = float | Iterable[float] | None


def tree_sections(
    study: Study, answer: Simulation, goal: Goal, levels: Mapping[str, float], times: _Times
) -> list[Section]:
    model = study.model
    SIMULATOR._replace(features=SIMULATOR.features | DYNAMIC).require(study.features)
    require_data(model, study.features.blocks)
    top, links = linked(model, study.structure)
    if TREES.lacking(Features(Model(), study.whole)):
        return sections_for(
            Subject(_with_curves(study, answer), answer, goal, False, levels), times
        )
    explain("a dynamic fault tree: simulating event by event")
    tree = tree_of(top, links)
    bare = tree._replace(nodes=tuple(node._replace(origin=None) for node in tree.nodes))
    return [_TreeLives(bare, answer, goal, _times(study, bare, times))]


def _with_curves(study: Study, answer: Simulation) -> Study:
    """Beside repair or NOT, each tree is one block with its exact curve."""
    if COMMON_CAUSE in study.features:
        raise UnsupportedError(
            say(
                "the simulator takes a dynamic fault tree either with common cause, or beside what "
                "cannot stand in such a tree; leave one of them out"
            )
        )
    names = []

    def as_block(node: Structure) -> Structure:
        if not isinstance(node, DynamicModule):
            return node
        names.append(node.variable.name)
        return Block(node.variable.name, node.variable.distribution)

    structure = with_dynamic_trees(study.model, study.structure)
    system = rewrite([structure], as_block)[structure]
    if names:
        answer.notes.append(
            say("The life of {names} is drawn from its exact curve.", names=listing(names))
        )
    return study.of(replace(study.model, system=system, dependencies=(), restrictions=()))


def _depends_on_time(tree: Tree) -> bool:
    return any(node.life or node.waiting for node in tree.nodes)


def _times(study: Study, tree: Tree, given: _Times) -> list[float]:
    given = study.model.mission_time if given is None else given
    if given is None and _depends_on_time(tree):
        lives = random_lives(tree, _PILOT_RUNS, 0)
        if not len(ended := lives[(lives > 0) & (lives < math.inf)]):
            raise time_needed(study.model)
        given = round_times(float(ended.mean()))
    times: list[float] = as_times(0.0 if given is None else given).ravel().tolist()
    if not times:
        raise ModelError(say("no time is given; give one or more"))
    return times


@dataclass(frozen=True, eq=False)
class _Job:
    tree: Tree
    times: list[float]

    def __call__(self, runs: int, seed: int) -> Tally:
        lives = random_lives(self.tree, runs, seed)
        table = np.empty((_FIRST_POINT + len(self.times), runs))
        table[IS_ENDLESS] = lives == math.inf
        table[LIFE] = np.where(table[IS_ENDLESS], 0.0, lives)
        table[_FIRST_POINT:] = lives <= np.array(self.times)[:, None]
        return Tally(runs, table.sum(axis=1), runs * table.var(axis=1), table.max(axis=1))


class _TreeLives(Section):
    """Each run goes on until the top event occurs, or never can."""

    name = "reliability"

    def __init__(self, tree: Tree, answer: Simulation, goal: Goal, times: list[float]) -> None:
        self._tree, self._answer, self._goal, self._times = tree, answer, goal, times
        self._has_time = _depends_on_time(tree)
        answer.points = [{"time": time if self._has_time else None} for time in times]
        answer.unavailable["hazard"] = say("{@simulate} cannot count a rate at an instant here")
        events = len(tree.of_kind(EVENT))
        steps = events * (4 + events / 5)
        most = goal.most_runs(steps, 100)
        self._experiment = Experiment("tree", _Job(tree, times), steps, most, goal, self._watched)

    def _watched(self, tally: Tally) -> dict[Hashable, Estimate]:
        found: dict[Hashable, Estimate] = {}
        for column, time in enumerate(self._times, _FIRST_POINT):
            failed = tally.count(column)
            if self._goal.wants("reliability", "unreliability") and (time or not self._has_time):
                found[column] = proportion(min(failed, tally.runs - failed), tally.runs)
        if self._goal.wants("mttf") and 0 < (life := histories.mean_life(tally)).value < math.inf:
            found["mttf"] = life
        return found

    def rounds(self) -> Iterator[list[Experiment]]:
        yield [self._experiment]

    def read(self) -> None:
        if (tally := self._experiment.tally) is None:
            return
        answer = self._answer
        answer.runs = runs = tally.runs
        for column, point in enumerate(answer.points, _FIRST_POINT):
            failed = tally.count(column)
            works, fails = proportion(runs - failed, runs), proportion(failed, runs)
            point |= with_intervals({"reliability": works, "unreliability": fails, "hazard": None})
        if not self._goal.wants("mttf"):
            return
        if not self._has_time:
            answer.unavailable["mttf"] = say(
                "nothing depends on time; give blocks a rate or a life"
            )
            return
        vars(answer).update(with_intervals({"mttf": histories.mean_life(tally)}))
        if not tally.count(IS_ENDLESS) and not surely_fails(self._tree):
            answer.notes.append(
                say(
                    "Every run failed in the end. But if some rare order of failures makes the "
                    "system safe for ever, its MTTF is infinite."
                )
            )
        elif not tally.count(IS_ENDLESS) and histories.has_heavy_tail(tally):
            answer.notes.append(
                say(
                    "A few very long lives carry the MTTF, so it may lie well above its interval, "
                    "or be infinite."
                )
            )
