"""Slots, fixed blocks and modules of them as parts, and several parts merged into one."""

import math
from typing import NamedTuple

import numpy as np

from sysrel.design.goals import Goal, Pareto, chances_at
from sysrel.design.options import Options, least_use
from sysrel.design.redundancy.branching import search_by_branching
from sysrel.engine.compiled import Cases, Compiled
from sysrel.engine.dominance import Indices
from sysrel.numerics.arrays import Array

_MOST_COMBINATIONS = 300_000
_MOST_CELLS = 8_000_000


class Part(NamedTuple):
    """Row i of `picks` holds the option of each of `slots` that makes up the part's option i."""

    options: Options
    slots: tuple[int, ...]
    picks: Indices

    def negated(self) -> "Part":
        use, works, fails = self.options
        return self._replace(options=Options(use, fails, works))

    def pruned(self) -> "Part":
        rows = self.options.worthwhile(np.array(math.inf))
        return Part(self.options.at(rows), self.slots, self.picks[rows])


def fixed_part(works: float, fails: float, resources: int) -> Part:
    options = Options(np.zeros((1, resources)), np.array([works]), np.array([fails]))
    return Part(options, (), np.zeros((1, 0), np.intp))


def slots_of(parts: list[Part]) -> tuple[int, ...]:
    return tuple(slot for part in parts for slot in part.slots)


def slot_picks(parts: list[Part], picks: Indices) -> Indices:
    """From a column for each part with slots, which come first, to one for each of their slots."""
    columns = [part.picks[column] for part, column in zip(parts, picks.T, strict=False)]
    return np.hstack([picks[:, :0], *columns])


def branch(
    compiled: Compiled, parts: list[Part], caps: Array, goal: Goal, most_boxes: float
) -> bool:
    """Branch and bound over a variable for each part. Those with slots come first."""
    free = [part.options for part in parts if part.slots]
    fixed = [(part.options.works, part.options.fails) for part in parts[len(free) :]]
    works, fails = np.array(fixed).reshape(-1, 2).T
    cases = Cases(works[:, None], fails[:, None])
    return search_by_branching(compiled, free, cases, caps, goal, most_boxes)


def merge_by_listing(compiled: Compiled, parts: list[Part], spare: Array) -> Part | None:
    """The parts as one, unless they have too many combinations.

    Together they may take `spare` more than their least.
    """
    options, slots = [part.options for part in parts], slots_of(parts)
    extra, rows = np.zeros((1, len(spare))), np.zeros((1, 0), np.intp)
    most = min(_MOST_COMBINATIONS, _MOST_CELLS // (len(parts) + len(slots)))
    least = least_use(options)
    for part, its_least in zip(parts, least, strict=True):
        if not part.slots:
            break
        if len(extra) * part.options.size > max(most, part.options.size):
            return None
        sums = extra[:, None] + (part.options.use - its_least)
        earlier, own = np.nonzero((sums <= spare).all(axis=2))
        extra, rows = sums[earlier, own], np.column_stack([rows[earlier], own])
    if not len(extra):
        return None
    columns = [*rows.T, *np.zeros((len(parts) - rows.shape[1], len(rows)), np.intp)]
    works = np.array([each.works[column] for each, column in zip(options, columns, strict=True)])
    fails = np.array([each.fails[column] for each, column in zip(options, columns, strict=True)])
    merged = Options(extra + least.sum(axis=0), *compiled.pair(Cases(works, fails)))
    return Part(merged, slots, slot_picks(parts, rows)).pruned()


def merge_by_branching(
    compiled: Compiled, parts: list[Part], spare: Array, most_boxes: float
) -> Part | None:
    """The same by branch and bound, unless that takes more boxes."""
    goal, caps = Pareto(), spare + least_use([part.options for part in parts]).sum(axis=0)
    if not branch(compiled, parts, caps, goal, most_boxes) or goal.found is None:
        return None
    use, risk, picks = goal.found
    return Part(Options(use, *chances_at(risk)), slots_of(parts), slot_picks(parts, picks)).pruned()
