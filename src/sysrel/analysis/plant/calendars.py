"""The long run of blocks that calendars keep in step: a case for each phase of their period."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from sysrel.analysis.plant.integrals import for_means, integrals, nodes_of
from sysrel.analysis.plant.mixture import Mixture, averaged
from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, distinct
from sysrel.numerics.union_find import overlapping
from sysrel.solvers.upkeep.base import UP, Upkept, common_period, ratio_of
from sysrel.solvers.upkeep.choice import repeated

_OUT_OF_STEP = 1_000_000
"""Calendars in the ratio p : q share next to no harmonics if p q is larger than this."""
_MOST_CALENDARS = 300
_MOST_VALUES = 40_000_000
_MOMENT = 1e-11
"""As a share of the common period, the time from just before a start of work to that start."""


def in_step(blocks: Mapping[int, Upkept]) -> list[dict[int, Upkept]]:
    """The periodic variables in classes, between which the phases are as good as independent."""
    periods = sorted({block.period or 0.0 for block in blocks.values()})
    if len(periods) > _MOST_CALENDARS or math.inf in periods:
        raise NoExactMethodError(say("the calendars have no short common period"))
    ties: dict[float, list[object]] = {period: [] for period in periods}
    for short, long in combinations(periods, 2):
        ratio = ratio_of(long, short, math.isqrt(_OUT_OF_STEP))
        if ratio is not None and ratio.numerator * ratio.denominator <= _OUT_OF_STEP:
            for each in short, long:
                ties[each].append((short, long))
    classes = [{periods[place] for place in tied} for tied in overlapping(ties.values())]
    return [{k: block for k, block in blocks.items() if block.period in own} for own in classes]


def over_phases(blocks: Mapping[int, Upkept]) -> Mixture:
    row_of = {block: row for row, block in enumerate(dict.fromkeys(blocks.values()))}
    own = list(row_of)
    if math.isinf(period := common_period(block.period or 0.0 for block in own)):
        raise NoExactMethodError(say("the calendars have no short common period"))

    def at(phases: Array) -> Array:
        return np.stack([block.long_run(phases) for block in own], axis=1)

    counts = np.bincount([row_of[block] for block in blocks.values()])

    def watched(phases: Array) -> Array:
        """The blocks' curves, and the steepest that a system of them can have."""
        values = at(phases)
        return np.vstack([*values[1:], (values[UP] ** counts[:, None]).prod(axis=0)])

    marks = np.concatenate([repeated(b, np.append(0.0, b.phase_marks()), period) for b in own])
    if 40 * len(distinct(marks)) * len(own) > _MOST_VALUES:
        raise NoExactMethodError(say("the calendars have no short common period"))
    _, lows, highs = integrals(watched, marks, np.array([period]), 200_000 // len(own))
    phases, weights = nodes_of(lows, highs)
    before, after = _at_starts(own, period)
    jumps = np.repeat([0.0, -1.0, 1.0], [len(phases), before.shape[2], after.shape[2]])
    values = np.concatenate([for_means(at, phases), before, after], axis=2)
    mixture = Mixture(
        list(blocks),
        [row_of[block] for block in blocks.values()],
        np.pad(values, ((0, 1), (0, 0), (0, 0))),
        np.pad(weights, (0, len(jumps) - len(weights))) / period,
        jumps / period,
    )
    return averaged(mixture) if len(blocks) == 1 else mixture


def _at_starts(blocks: Sequence[Upkept], period: float) -> tuple[Array, Array]:
    """The curves just after each start of work, without the works that start then and with them."""
    moment = _MOMENT * period
    own = [(repeated(b, b.outage_phases(), period) + moment / 4) % period for b in blocks]
    if not len(starts := distinct(np.concatenate(own))):
        return np.zeros((4, len(blocks), 0)), np.zeros((4, len(blocks), 0))
    starts = starts[np.append(True, np.diff(starts) > moment / 4)]
    before, after = [], []
    for block, phases in zip(blocks, own, strict=True):
        is_own = np.zeros(len(starts), bool)
        is_own[np.searchsorted(starts, phases + moment / 4) - 1] = True
        after.append(for_means(block.long_run, starts + moment))
        earlier = for_means(block.long_run, starts + (period - moment))
        before.append(np.where(is_own, earlier, after[-1]))
    return np.stack(before, axis=1), np.stack(after, axis=1)
