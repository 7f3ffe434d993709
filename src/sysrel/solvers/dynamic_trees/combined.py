"""Curves that static logic makes of independent ones."""

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Fixed
from sysrel.distributions.solved import Solved
from sysrel.engine.compiled import Cases, Compiled
from sysrel.engine.compiler import Compiler
from sysrel.engine.logic import Builder
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.once import once
from sysrel.solvers.dynamic_trees.tree import EVENT, Node, Tree


def life_of(event: Node) -> Distribution:
    """Of an event that always runs."""
    if event.life is not None:
        return event.life
    return Fixed(unreliability=event.chance) if event.chance < 0.5 else Fixed(event.against)


class _Combined(Solved):
    _inputs: list[Distribution]

    @property
    def is_exact(self) -> bool:
        return all(each.is_exact for each in self._inputs)

    def breakpoints(self) -> tuple[float, ...]:
        return tuple(sorted({time for each in self._inputs for time in each.breakpoints()}))


class StaticTree(_Combined):
    """A tree of votes over independent events, evaluated by the static engine."""

    def __init__(self, tree: Tree) -> None:
        self._tree, row_of = tree, dict[Distribution, int]()
        lives = (life_of(tree.nodes[each]) for each in tree.of_kind(EVENT))
        self._rows = np.array([row_of.setdefault(each, len(row_of)) for each in lives], np.uint32)
        self._inputs = list(row_of)

    @once
    def _compiled(self) -> Compiled:
        builder, works, count = Builder(), list[int](), 0
        for node in self._tree.nodes:
            if node.kind == EVENT:
                works.append(builder.variable(count))
                count += 1
            else:
                needed = len(node.inputs) + 1 - node.k
                works.append(builder.at_least(needed, [works[each] for each in node.inputs]))
        return Compiler().cheapest(builder.finish(works[self._tree.top], count), for_curves=True)

    def _cases(self, times: Array) -> Cases:
        pairs = np.array([each.pair(times.ravel()) for each in self._inputs])
        return Cases(pairs[:, 0].copy(), pairs[:, 1].copy(), self._rows)

    def pair(self, times: Array) -> Pair:
        works, fails = self._compiled.pair(self._cases(times))
        return works.reshape(times.shape), fails.reshape(times.shape)

    def density(self, times: Array) -> Array:
        densities = np.array([each.density(times.ravel()) for each in self._inputs])
        return self._compiled.weighted_birnbaum(self._cases(times), densities).reshape(times.shape)


class Conditioned(_Combined):
    """A tree as one curve while an event has not occurred, and as another once it has. Only
    static gates may read that event."""

    def __init__(self, event: Distribution, before: Distribution, after: Distribution) -> None:
        self._inputs = [event, before, after]

    def pair(self, times: Array) -> Pair:
        (works, fails), before, after = (each.pair(times) for each in self._inputs)
        return works * before[0] + fails * after[0], works * before[1] + fails * after[1]

    @quietly
    def density(self, times: Array) -> Array:
        (works, fails), before, after = (each.pair(times) for each in self._inputs)
        own, *given = (each.density(times) for each in self._inputs)
        change = np.where(after[1] < 0.5, after[1] - before[1], before[0] - after[0])
        return np.asarray(works * given[0] + fails * given[1] + own * np.maximum(change, 0.0))
