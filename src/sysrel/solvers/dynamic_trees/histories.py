"""Random lives of a dynamic fault tree, for any distributions."""

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.numerics.arrays import Array, quietly
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.solvers.dynamic_trees.chains import in_kernel, stages_of
from sysrel.solvers.dynamic_trees.tree import (
    EVENT,
    EXCLUSIVE,
    PAND,
    POR,
    SEQUENCE,
    SPARE,
    Tree,
    below,
    blockable,
)

_MOST_CELLS = 1 << 20


def random_lives(tree: Tree, runs: int, seed: int) -> Array:
    """Infinity for a run in which the top event never occurs."""
    random, kernel = np.random.default_rng(seed), in_kernel(tree)
    events = [tree.nodes[each] for each in tree.of_kind(EVENT)]
    lives, step = np.empty(runs), max(1, _MOST_CELLS // len(events))
    for some in (lives[start : start + step] for start in range(0, runs, step)):
        running = _drawn([each.life for each in events], len(some), random)
        waiting = _drawn([each.waiting for each in events], len(some), random)
        kernel.simulate(running, waiting, int(random.integers(2**63)), some)
    return lives


@quietly
def _drawn(lives: list[Distribution | None], runs: int, random: np.random.Generator) -> Array:
    """A row a run and a column a life, given that it has not failed from the start."""
    table = np.full((runs, len(lives)), np.inf)
    columns: dict[Distribution, list[int]] = {}
    for column, life in enumerate(lives):
        if life is not None:
            columns.setdefault(life, []).append(column)
    for life, own in columns.items():
        if (stages := stages_of(life)) is not None:
            table[:, own] = random.standard_gamma(stages[0], (runs, len(own))) / stages[1]
        else:
            levels = random.standard_exponential((runs, len(own)))
            table[:, own] = life.time_at(levels + life.cumulative_hazard(np.zeros(1))[0])
    return table


def surely_fails(tree: Tree) -> bool:
    """True only if the top event must occur in the end. False may also mean that it is unclear."""
    nodes, end = tree.nodes, np.array([END_OF_TIME])
    rules = [nodes[each] for each in tree.of_kind(SEQUENCE, EXCLUSIVE)]
    held = blockable(nodes)
    in_service = set(below(nodes, [tree.top]))
    sure: set[int] = set()
    for number, node in enumerate(nodes):
        count = sum(each in sure for each in node.inputs)
        if node.kind == EVENT:
            ends = node.life is not None and not node.life.pair(end)[0][0]
            is_sure = not node.against or (ends and number in in_service)
            if number in held:
                # It is held only by sequences of events, in which those before it surely fail.
                own = (rule for rule in rules if number in below(nodes, rule.inputs))
                is_sure &= all(
                    rule.kind == SEQUENCE
                    and number in rule.inputs
                    and sure.issuperset(rule.inputs[: rule.inputs.index(number)])
                    for rule in own
                )
        elif node.kind in (PAND, POR):
            is_sure = False
        else:
            is_sure = count >= (len(node.inputs) if node.kind == SPARE else max(1, node.k))
        if is_sure:
            sure.add(number)
    return tree.top in sure
