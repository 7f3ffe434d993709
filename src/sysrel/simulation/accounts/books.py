"""From a model's demand and costs to the books of its plant, and the job that keeps them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sysrel.analysis.study import Study
from sysrel.engine.ledger import Account, Books, Ledger, Suspect
from sysrel.engine.plant import NONE, UNLIMITED, Observed
from sysrel.errors import UnsupportedError
from sysrel.model.features import NEGATION, THREE_STATE, Features
from sysrel.model.group_checks import is_group
from sysrel.model.model import HOURS_IN, Model, blocks_in
from sysrel.model.plant import Costs, demand_levels
from sysrel.model.structure import Diagram, walk
from sysrel.numerics.arrays import Array
from sysrel.parameters.units import is_time
from sysrel.simulation.assembly import Assembly
from sysrel.simulation.histories import as_tally
from sysrel.simulation.tally import Tally

_MOST_YEARS_KEPT = 200_000


def year_of(model: Model) -> float:
    """In the model's unit, or 0 if that is no unit of time."""
    return HOURS_IN["y"] / HOURS_IN[model.time_unit] if is_time(model.time_unit) else 0.0


def books_of(
    study: Study,
    assembly: Assembly,
    payers: Sequence[Sequence[str]] = (),
    suspects: Sequence[Suspect] = (),
) -> Books:
    """Each of the `payers` is the names of the blocks that it pays for."""
    model, costs = study.model, study.model.costs or Costs()
    payer_of = {name: number for number, names in enumerate(payers) for name in names}
    accounts = [
        Account(
            is_sound,
            float(model.blocks[name].failure_cost or 0),
            assembly.inventory.asset_of.get(name, NONE),
            payer_of.get(name, NONE),
        )
        for name, is_sound in assembly.sound.items()
    ]
    return Books(
        assembly.capacity,
        [(float(level), float(share)) for level, share in demand_levels(model)],
        float(costs.downtime),
        float(costs.lost_production),
        math.log1p(costs.discount) / year_of(model) if costs.discount else 0.0,
        [float(model.spare_pools[name].holding_cost) for name in assembly.pools],
        accounts,
        len(payers),
        list(suspects),
        bool(suspects) and has_gains(study.features),
    )


def has_gains(features: Features) -> bool:
    """Under NOT, or where an element may short, a perfect block can do harm."""
    return NEGATION not in features and THREE_STATE not in features


def suspects_of(study: Study, assembly: Assembly) -> dict[str, tuple[list[str], Suspect]]:
    """By the names that importance uses: the blocks in each, and how it is made perfect."""
    inventory, found = assembly.inventory, {}
    parts_of = inventory.own | inventory.of_events
    homes: dict[str, list[tuple[set[str], int, int, int]]] = {}
    for group, built in zip(assembly.standby_groups, assembly.plant.standbys, strict=True):
        members = list(blocks_in(group))
        shape = set(members), built.first_argument, built.active, len(built.units)
        homes.setdefault(members[0], []).append(shape)
    for variable, inside in _variables(study, parts_of).items():
        names = [name for name in inside if name in parts_of]
        parts = [part for name in names for part in parts_of[name]]
        true, false = (
            [*parts, *(inventory.held[n] for n in names if n in inventory.held)],
            list[int](),
        )
        for held, first, active, units in (each for n in names for each in homes.get(n, ())):
            if held.issubset(names):
                true += range(first, first + 1 + active)
                false += range(first + 1 + active, first + 1 + units)
        found[variable] = names, Suspect(parts, true, false)
    return found


def _variables(study: Study, names: Iterable[str]) -> dict[str, list[str]]:
    """Each with the blocks in it. Where lowering refuses the model, a group is one variable."""
    try:
        return {each.name: list(blocks_in(each.origin)) for each in study.variables}
    except UnsupportedError:
        found, grouped = {}, set[str]()
        for node in reversed(list(walk(study.structure))):
            group = node.body if isinstance(node, Diagram) else node
            if is_group(group) and not grouped.issuperset(held := list(blocks_in(group))):
                found[node.name if isinstance(node, Diagram) else ", ".join(held)] = held
                grouped.update(held)
        return found | {name: [name] for name in names if name not in grouped}


class Samples(NamedTuple):
    """What is kept besides the columns."""

    levels: Mapping[tuple[int, str], Array]
    """By a time's place and a capacity: the total, the squares and the largest of its shares."""
    years: Array

    def merged(self, other: "Samples") -> "Samples":
        levels = dict(self.levels)
        for key, sums in other.levels.items():
            levels[key] = _added(levels.get(key), sums)
        if len(self.years) >= _MOST_YEARS_KEPT:
            return Samples(levels, self.years)
        return Samples(levels, np.concatenate([self.years, other.years]))


def _added(one: Array | None, other: Array) -> Array:
    return other if one is None else np.append((one + other)[:2], max(one[2], other[2]))


@dataclass(frozen=True, eq=False)
class Keeping:
    """A job that keeps the books of each history up to rising times."""

    ledger: Ledger
    times: list[float]
    start: float = 0.0
    year: float = 0.0

    def observe(self, runs: int, most_steps: int, seed: int) -> Observed:
        return self.ledger.keep(self.times, self.start, self.year, runs, most_steps, seed).observed

    def __call__(self, runs: int, seed: int) -> Tally:
        kept = self.ledger.keep(self.times, self.start, self.year, runs, UNLIMITED, seed)
        levels: dict[tuple[int, str], Array] = {}
        for row in kept.levels:
            key = int(row[0]), f"{row[1]:.12g}"
            levels[key] = _added(levels.get(key), row[2:])
        return as_tally(kept.observed, runs)._replace(samples=Samples(levels, kept.years))
