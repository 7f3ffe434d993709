"""Logic as flat arrays, sampled state by state. Nothing here needs a BDD."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from sysrel import _kernel
from sysrel.engine.compiled import Rows
from sysrel.engine.graph import with_plain_gates
from sysrel.engine.logic import AND, AT_LEAST, TRUE, VARIABLE, XOR, Logic, Node, translated
from sysrel.engine.simplify import merge_gates
from sysrel.numerics.arrays import Array

_PARITY = 0
"""The threshold that marks an XOR, as `kOdd` does in the kernel."""

Cause = list[int]
"""Literals of variables that together make the logic false."""


class Gates(NamedTuple):
    """Index 0 is the constant, 1 to `arity` are the variables, and the gates follow."""

    arity: int
    thresholds: Rows
    """How many operands make each gate true, or `_PARITY`."""
    starts: Rows
    literals: Rows

    @property
    def size(self) -> int:
        return 1 + self.arity + len(self.literals)


def flatten(nodes: Sequence[Node], roots: Sequence[int], arity: int) -> tuple[Gates, list[int]]:
    """The plain gates that `roots` reach, and each node's literal among them."""
    is_used = [False] * len(nodes)
    for root in roots:
        is_used[root >> 1] = True
    for index in range(len(nodes) - 1, 0, -1):
        if is_used[index]:
            for operand in nodes[index][2]:
                is_used[operand >> 1] = True
    new = [TRUE] * len(nodes)
    thresholds: list[int] = []
    counts, literals = [0], []
    for index, (kind, detail, operands) in enumerate(nodes):
        if kind == VARIABLE:
            new[index] = 2 * detail + 2
        elif index and is_used[index]:
            thresholds.append({AND: len(operands), AT_LEAST: detail, XOR: _PARITY}[kind])
            counts.append(len(operands))
            literals += translated(operands, new)
            new[index] = 2 * (arity + len(thresholds))
    columns = thresholds, list(accumulate(counts)), literals
    return Gates(arity, *(np.array(each, np.uint32) for each in columns)), new


class FlatLogic(NamedTuple):
    """One function of independent variables, in a form that can be sent to another machine."""

    gates: Gates
    root: int

    def negated(self) -> "FlatLogic":
        return FlatLogic(self.gates, self.root ^ 1)

    def count_false(
        self, yes: Array, no: Array, runs: int, seed: int, *, vectorised: bool = True
    ) -> int:
        """In how many runs it is false, given each variable's chance of true and of false."""
        path = _kernel.best_path() if vectorised else _kernel.Path.PORTABLE
        return _kernel.count_false(*self, yes, no, runs, seed, path)

    def likely_causes(self, log_odds: Array, trials: int, most: int) -> list[Cause]:
        """What a search finds, given each variable's log odds of being false."""
        return _kernel.find_causes(*self, log_odds, trials, most, 0)

    def estimate_rare(
        self, log_odds: Array, causes: list[Cause], stages: Array, particles: int, seed: int
    ) -> float:
        """One unbiased estimate of the probability that it is false.

        Each row of `stages` scales and shifts the log odds, and the last leaves them as they are.
        """
        return _kernel.estimate_rare(*self, log_odds, causes, stages, particles, seed)


def flat_logic(logic: Logic) -> FlatLogic:
    logic = merge_gates(with_plain_gates(logic))
    gates, literals = flatten(logic.nodes, [logic.root], logic.variable_count)
    return FlatLogic(gates, translated([logic.root], literals)[0])
