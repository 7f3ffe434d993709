"""Variables that depend on one another, as weighted cases within each of which they do not.

A case is a phase of the calendars, or a state of a queue. Every long-run measure is a weighted sum.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sysrel.budget import checkpoint
from sysrel.engine.compiled import Cases, Rows
from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.numerics.arrays import Array
from sysrel.solvers.upkeep.base import DOWN, FREQUENCY, PLANNED, UP

OUTAGES = 4
"""After the rows of a block's curves: how often work by age takes it out."""
MOST_CASES = 1_500_000
_CELLS_AT_ONCE = 1 << 20
_MOST_CELLS = 400_000_000


class Mixture(NamedTuple):
    variables: Sequence[int]
    rows: Sequence[int]
    """The row of each of those variables."""
    values: Array
    """By quantity, row and case."""
    weights: Array
    jumps: Array
    """With these weights, the system's unavailability sums to how often a calendar takes it out."""
    alike: Sequence[Sequence[int]] = ()
    """Variables of which the cases show only one order, so that their figures must be averaged."""


class Batch(NamedTuple):
    """Some cases of all the variables."""

    values: Array
    rows: Rows
    weights: Array
    jumps: Array

    @property
    def cases(self) -> Cases:
        return Cases(self.values[UP], self.values[DOWN], self.rows)


def certain_states(is_down: Array, rates: Array) -> Array:
    """The values of cases in which each variable is up, and fails at its rate, or is failed."""
    values = np.zeros((5, *is_down.shape))
    values[UP], values[DOWN], values[FREQUENCY] = 1 - is_down, is_down, (1 - is_down) * rates
    return values


def averaged(mixture: Mixture) -> Mixture:
    """One case in place of all, which is exact if there is only one variable."""
    values = mixture.values @ mixture.weights
    values[OUTAGES] += mixture.values[DOWN] @ mixture.jumps
    return Mixture(mixture.variables, mixture.rows, values[..., None], np.ones(1), np.zeros(1))


def by_states(mixture: Mixture) -> Mixture:
    """A case for each way in which the variables are up, failed or under work, if that is fewer."""
    own = mixture.values[:, list(mixture.rows)]
    count, size = own.shape[1:]
    if 3**count >= size or 3**count * size * count > _MOST_CELLS // 4:
        return mixture
    chances = np.stack([own[UP], own[DOWN] - own[PLANNED], own[PLANNED]], axis=1)
    states = np.array(np.unravel_index(np.arange(3**count), (3,) * count))

    def joint(factors: Sequence[Array], weights: Array) -> Array:
        table = weights[None]
        for factor in factors[:-1]:
            table = (table[:, None] * factor).reshape(-1, size)
        return np.asarray(table @ factors[-1].T).ravel()

    weights, jumps = (joint(list(chances), each) for each in (mixture.weights, mixture.jumps))
    values = np.zeros((5, count, 3**count))
    values[UP], values[DOWN], values[PLANNED] = states == 0, states > 0, states == 2
    for place in range(count):
        factors = list(chances)
        factors[place] = np.eye(3, 1) * own[FREQUENCY, place]
        failing = joint(factors, mixture.weights)
        np.divide(failing, weights, values[FREQUENCY, place], where=weights > 0)
    kept = (weights != 0) | (jumps != 0)
    return Mixture(mixture.variables, range(count), values[..., kept], weights[kept], jumps[kept])


def batches(mixtures: Sequence[Mixture], cells: int = 0) -> Iterator[Batch]:
    """Every combination of cases of independent mixtures. One of them will take `cells` numbers."""
    sizes = [len(each.weights) for each in mixtures]
    count = sum(len(each.variables) for each in mixtures)
    total = math.prod(sizes)
    if total > MOST_CASES or total * count > _MOST_CELLS:
        raise NoExactMethodError(say("the calendars and queues together have too many states"))
    rows, start = np.empty(count, np.uint32), 0
    for each in mixtures:
        rows[list(each.variables)] = start + np.array(each.rows)
        start += each.values.shape[1]
    step = max(1, _CELLS_AT_ONCE // max(count, cells, 1))
    for first in range(0, total, step):
        checkpoint(say("finding the long run"), first / total)
        left = np.arange(first, min(total, first + step))
        weights, jumps, values = np.ones(len(left)), np.zeros(len(left)), []
        for each, size in zip(mixtures, sizes, strict=True):
            left, own = np.divmod(left, size)
            jumps = jumps * each.weights[own] + weights * each.jumps[own]
            weights = weights * each.weights[own]
            values.append(each.values[:, :, own])
        yield Batch(np.concatenate(values, axis=1), rows, weights, jumps)
