"""A maintenance plan: when each work falls due, as a model and as the figure to be made least."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sysrel.analysis.plant.mixture import Batch
from sysrel.analysis.study import Study
from sysrel.model import features as has
from sysrel.model.block import Block
from sysrel.model.building import carried_over
from sysrel.model.maintenance import Maintenance
from sysrel.model.model import Model
from sysrel.numerics.arrays import Array
from sysrel.parameters.substitution import parameters_in
from sysrel.solvers.upkeep.base import DOWN


class Task(NamedTuple):
    """One entry of a block's maintenance."""

    block: str
    place: int


Plan = Mapping[Task, float | None]
"""The age or the interval of each task. None leaves the work out."""


class Curve(NamedTuple):
    """The goal against when some tasks fall due, with the rest of the plan kept."""

    tasks: tuple[Task, ...]
    dues: Array
    losses: Array


def work_of(model: Model, task: Task) -> Maintenance:
    return (model.blocks[task.block].maintenance or ())[task.place]


def due_of(work: Maintenance) -> float:
    return float(work.age or work.interval or 0.0)


def _moved(work: Maintenance, due: float) -> Maintenance:
    if due == due_of(work):
        return work
    if work.interval is None:
        return replace(work, age=due)
    first = None if work.first is None else float(work.first) / float(work.interval) * due
    return replace(work, interval=due, first=first)


def planned(model: Model, plan: Plan) -> Model:
    blocks: dict[str, Block] = {}
    for name in dict.fromkeys(task.block for task in plan):
        block = model.blocks[name]
        works = list(enumerate(block.maintenance or ()))
        dues = [plan.get(Task(name, place), due_of(work)) for place, work in works]
        kept = (_moved(work, due) for (_, work), due in zip(works, dues, strict=True) if due)
        blocks[name] = replace(block, maintenance=tuple(kept) or None)
    return model.with_blocks(blocks)


def adopted(model: Model, changed: Model) -> Model:
    """The `changed` model as it is handed back, with nothing left in it of the old plan."""
    blocks = [each for name, each in changed.blocks.items() if each is not model.blocks[name]]
    changed = replace(changed, environments=carried_over(model, blocks))
    # A parameter that the plan has replaced by a number could still be set, to no effect.
    was_used = model.used_parameters()
    idle = {name: each for name, each in model.parameters.items() if name not in was_used}
    is_used = parameters_in(replace(changed, parameters=idle), in_spreads=True)
    return replace(
        changed, parameters={n: each for n, each in model.parameters.items() if n in is_used}
    )


def without_waiting(study: Study) -> Study:
    """With parts and crews always at hand, and ageing that never stops."""
    model = study.model
    blocks = {b.name: replace(b, spare=None) for b in model.blocks.values() if b.spare}
    model = replace(model, system=study.structure, repair_crews=None, ageing="always")
    return study.of(model.with_blocks(blocks))


class Goal(NamedTuple):
    """The long-run cost rate, or else the unavailability."""

    is_cost: bool

    def loss(self, study: Study) -> float:
        run = study.long_run
        return sum(run.costs.values()) if self.is_cost else run.pair[1]

    def couples(self, study: Study) -> bool:
        """Whether the best plan of a block can depend on the other blocks."""
        costs = study.long_run.plant.costs
        return not self.is_cost or bool(costs.downtime or costs.lost_production)

    def prices(self, study: Study, names: Collection[str]) -> dict[str, float]:
        """What the loss grows by with each block's unavailability, where that can be told."""
        run, plant = study.long_run, study.long_run.plant
        if not self.is_cost or not self.couples(study):
            return dict.fromkeys(names, float(not self.is_cost))

        def slopes(batch: Batch) -> Array:
            return plant.inputs.compiled.birnbaum(batch.cases)

        prices = plant.costs.downtime * run.mean(slopes)
        if plant.costs.lost_production and has.DEMAND in study.features:
            downs = {
                block: block.long_run(np.zeros(1))[DOWN, 0] for block in set(plant.free.values())
            }
            shares = np.array([downs[block] or np.nan for block in plant.free.values()])
            prices = prices + plant.costs.lost_production * plant.mean_demand * run.gains / shares
        pairs = zip(plant.variables, prices.tolist(), strict=True)
        return {each.name: price for each, price in pairs if each.name in names and price == price}
