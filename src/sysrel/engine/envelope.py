"""Bounds that take one pass over the gates, for when not even a rough BDD can be had."""

import numpy as np

from sysrel.budget import checkpoint
from sysrel.engine.compiled import Cases
from sysrel.engine.logic import AND, VARIABLE, Logic, reachable
from sysrel.messages import say
from sysrel.numerics.arrays import Array, Pair, quietly

# Supports are bit sets, so they cost the number of variables for each node.
_MOST_SUPPORT_BITS = 1 << 30
_MOST_CELLS = 1 << 24
_ROUNDING = 1e-12


@quietly
def envelope(logic: Logic, cases: Cases) -> Pair:
    """A low and a high bound on the probability that the logic is false.

    An AND is no likelier than the product of operands that share no variable, and fails no more
    often than all of its operands together. Of other gates, nothing is assumed.
    """
    columns = cases.reliability.shape[1]
    count = len(logic.nodes)
    if count * logic.variable_count > _MOST_SUPPORT_BITS or count * columns > _MOST_CELLS:
        return np.zeros(columns), np.ones(columns)
    low, high = np.zeros((2 * count, columns)), np.ones((2 * count, columns))
    low[0], high[1] = 1, 0
    supports = [0] * count
    for index in reachable(logic.nodes, logic.root):
        kind, detail, operands = logic.nodes[index]
        holds, fails = 2 * index, 2 * index + 1
        if kind == VARIABLE:
            row = detail if cases.rows is None else cases.rows[detail]
            low[holds] = high[holds] = cases.reliability[row]
            low[fails] = high[fails] = cases.unreliability[row]
            supports[index] = 1 << detail
        for operand in operands:
            supports[index] |= supports[operand >> 1]
        if kind != AND:
            continue
        checkpoint(say("bounding"))
        apart, taken = [], 0
        for operand in sorted(operands, key=lambda each: -low[each ^ 1, -1]):
            if not taken & supports[operand >> 1]:
                apart.append(operand)
                taken |= supports[operand >> 1]
        chosen = np.array(apart)
        high[holds], low[fails] = high[chosen].prod(axis=0), _any_of(low[chosen ^ 1])
        if len(apart) == len(operands):
            low[holds], high[fails] = low[chosen].prod(axis=0), _any_of(high[chosen ^ 1])
        else:
            high[fails] = np.minimum(high[np.array(operands) ^ 1].sum(axis=0), 1)
            low[holds] = np.maximum(1 - high[fails] - _ROUNDING, 0)
    return low[logic.root ^ 1], high[logic.root ^ 1]


def _any_of(independent: Array) -> Array:
    return np.asarray(0.0 - np.expm1(np.log1p(-independent).sum(axis=0)))
