"""The ways to fill one slot that are worth considering."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sysrel.analysis.study import Study
from sysrel.budget import checkpoint, require_memory
from sysrel.design.criterion import Criterion, refusal
from sysrel.design.goals import risk_of
from sysrel.design.options import Options
from sysrel.design.redundancy.building import Filling, filling
from sysrel.engine.dominance import Indices, undominated
from sysrel.messages import say
from sysrel.model.design import Slot
from sysrel.model.model import Model, blocks_in
from sysrel.numerics.arrays import Array

_MOST_FILLINGS = 1_000_000
_MOST_SOLVED_FILLINGS = 5_000
_MOST_UNITS = 5_000


class Fillings(NamedTuple):
    """`counts` has a row for each option, and a column for each kind."""

    options: Options
    counts: Indices
    is_exact: bool = True


def fillings(slot: Slot, use: Array, caps: Array, study: Study, criterion: Criterion) -> Fillings:
    """`use` has a row for each kind. The slot's `max_units` and `mixing` must be set."""
    if are_dependent := slot.standby or slot.beta:
        counts = every_filling(slot, use, caps)
        bodies = [filling(slot, row, set()) for row in counts.tolist()]
    else:
        bodies = [Filling(kind.block) for kind in slot.kinds]
    studies = [_alone(study, body) for body in bodies]
    works, fails = np.array([criterion.of_system(each) for each in studies]).reshape(-1, 2).T
    if not are_dependent:
        layers = zip(*_active_layers(slot, Options(use, works, fails), caps), strict=True)
        counts, works, fails = (np.concatenate(each) for each in layers)
    options = Options(counts @ use, works, fails)
    rows = options.worthwhile(caps)
    is_exact = all(
        distribution.is_exact for each in studies for distribution in each.curves.distributions
    )
    return Fillings(options.at(rows), counts[rows], is_exact)


def every_filling(slot: Slot, use: Array, caps: Array) -> Indices:
    """The counts of each filling that fits, good or bad."""
    return np.concatenate(list(_all_layers(slot, use, caps)))


def _alone(study: Study, filled: Filling) -> Study:
    (body, groups), unit = filled, study.model.time_unit
    return study.of(Model(blocks=blocks_in(body), system=body, common_cause=groups, time_unit=unit))


def _one_more(slot: Slot, counts: Indices, use: Array, caps: Array) -> tuple[Indices, ...]:
    """Each distinct filling that has one more unit and fits: its row, that unit, its counts."""
    checkpoint(say("listing the ways to fill {slot}", slot=slot.name))
    if counts.size * len(use) > 20 * _MOST_FILLINGS:
        raise _too_many(slot, _MOST_FILLINGS)
    allowed = ((counts @ use)[:, None] + use <= caps).all(axis=2)
    if not slot.mixing and counts.any():
        allowed &= counts > 0
    rows, kinds = np.nonzero(allowed)
    longer = counts[rows] + np.eye(len(use), dtype=np.intp)[kinds]
    order = np.lexsort(longer.T)[::-1]
    distinct = np.sort(order[np.diff(longer[order], axis=0, prepend=-1).any(axis=1)])
    return rows[distinct], kinds[distinct], longer[distinct]


def _all_layers(slot: Slot, use: Array, caps: Array) -> Iterator[Indices]:
    counts, seen = np.zeros((1, len(use)), np.intp), 0
    yield counts[:0]
    for units in range(1, (slot.max_units or 0) + 1):
        counts = _one_more(slot, counts, use, caps)[2]
        if (seen := seen + len(counts)) > _MOST_SOLVED_FILLINGS:
            raise _too_many(slot, _MOST_SOLVED_FILLINGS)
        if not len(counts):
            return
        if units >= slot.needed:
            yield counts


def _active_layers(
    slot: Slot, kinds: Options, caps: Array
) -> Iterator[tuple[Indices, Array, Array]]:
    """The counts, R and Q of the fillings with one unit, with two, and so on.

    Column j of `enough` is the probability that more than j units work, and of `short` that they
    do not. A filling is dropped if another of its size beats it in every column.
    """
    require_memory(100 * slot.needed, say("listing the ways to fill {slot}", slot=slot.name))
    counts, seen = np.zeros((1, kinds.size), np.intp), 0
    enough, short = np.zeros((1, slot.needed)), np.ones((1, slot.needed))
    yield counts[:0], enough[:0, 0], short[:0, 0]
    for units in range(1, (slot.max_units or 0) + 1):
        rows, added, counts = _one_more(slot, counts, kinds.use, caps)
        works, fails = kinds.works[added, None], kinds.fails[added, None]
        ones = np.ones((len(rows), 1))
        enough = fails * enough[rows] + works * np.hstack([ones, enough[rows, :-1]])
        short = fails * short[rows] + works * np.hstack([0 * ones, short[rows, :-1]])
        if slot.mixing:
            kept = undominated(np.hstack([counts @ kinds.use, risk_of(enough, short)]))
            counts, enough, short = counts[kept], enough[kept], short[kept]
        if (seen := seen + len(counts)) > _MOST_FILLINGS:
            raise _too_many(slot, _MOST_FILLINGS)
        if units > _MOST_UNITS and len(counts):
            message = say(
                "slot '{name}' may hold over {most:,} units; lower its max_units",
                name=slot.name,
                most=_MOST_UNITS,
            )
            raise refusal(message, slot.where)
        if units >= slot.needed:
            yield counts, enough[:, -1], short[:, -1]
        growing = short[:, -1] > 0
        if not growing.any():
            return
        counts, enough, short = counts[growing], enough[growing], short[growing]


def _too_many(slot: Slot, most: int) -> Exception:
    return refusal(
        say(
            "slot '{name}' can be filled in more than {most:,} ways; lower its max_units, offer "
            "fewer kinds, or turn mixing off",
            name=slot.name,
            most=most,
        ),
        slot.where,
    )
