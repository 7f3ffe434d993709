"""Limits that no design fits, and the nearest ones that one does."""

import math
from functools import reduce

import numpy as np

from sysrel.design.goals import Cheapest
from sysrel.design.options import Options
from sysrel.design.redundancy.problem import Problem
from sysrel.design.separable import search_separable
from sysrel.engine.dominance import undominated
from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.model.design import Slot
from sysrel.numerics.arrays import Array


def nothing_fits(problem: Problem) -> ModelError:
    parts = [_barest(slot, problem.use(slot)) for slot in problem.slots]

    def spelt(column: int, count: float) -> str:
        name = problem.tracked[column]
        return say(
            "{resource} to {amount:.15g}", resource=name, amount=problem.scales[name].amount(count)
        )

    limited = np.flatnonzero(problem.caps < math.inf).tolist()
    alone = {column: _least(parts, column, problem.caps) for column in limited}
    cures = [spelt(column, use[column]) for column, use in alone.items() if use is not None]
    if cures:
        advice = reduce(lambda a, b: say("{first}, or {second}", first=a, second=b), cures)
    else:
        # Raising one limit is not enough. Drop them all, and put them back one at a time.
        caps = np.full_like(problem.caps, math.inf)
        for column in limited:
            use = _least(parts, column, caps)
            assert use is not None
            caps[column] = max(problem.caps[column], use[column])
        cures = [spelt(c, caps[c]) for c in limited if caps[c] > problem.caps[c]]
        advice = reduce(lambda a, b: say("{first} and {second}", first=a, second=b), cures)
    limits = ", ".join(f"{name} {limit:.15g}" for name, limit in problem.limits.items())
    return ModelError(
        say("no design fits within {limits}; raise {advice}", limits=limits, advice=advice),
        problem.where,
    )


def _barest(slot: Slot, use: Array) -> Array:
    """What the fillings with no spare unit take."""
    if not slot.mixing:
        return use * slot.needed
    totals = np.zeros((1, use.shape[1]))
    for _ in range(slot.needed):
        totals = (totals[:, None] + use).reshape(-1, use.shape[1])
        totals = totals[undominated(totals)]
    return totals


def _least(parts: list[Array], column: int, caps: Array) -> Array | None:
    """The use of the design with least of one resource that keeps the limits on the others."""
    order = [column, *(other for other in range(len(caps)) if other != column)]
    options = [Options(use[:, order], np.ones(len(use)), np.zeros(len(use))) for use in parts]
    goal = Cheapest(math.inf)
    search_separable(options, np.append(math.inf, caps[order[1:]]), goal, in_series=True)
    if goal.found is None:
        return None
    total: Array = np.sum(
        [use[pick] for use, pick in zip(parts, goal.found.picks[0], strict=True)], axis=0
    )
    return total
