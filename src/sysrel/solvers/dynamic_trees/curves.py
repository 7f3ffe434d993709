"""The curve of a tree: it is cut into independent parts, and each gets the method that suits it."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from sysrel.budget import checkpoint
from sysrel.distributions.base import Distribution
from sysrel.distributions.solved import Solved
from sysrel.messages import say
from sysrel.model.groups import Standby
from sysrel.numerics.arrays import Array, Pair
from sysrel.solvers.attempt import Attempt
from sysrel.solvers.dynamic_trees.building import tree_of
from sysrel.solvers.dynamic_trees.chains import Timed, chain_of, has_rates, without_rates
from sysrel.solvers.dynamic_trees.collocation import Collocated
from sysrel.solvers.dynamic_trees.combined import Conditioned, StaticTree, life_of
from sysrel.solvers.dynamic_trees.modules import with_modules
from sysrel.solvers.dynamic_trees.reductions import simplified
from sysrel.solvers.dynamic_trees.tree import (
    EVENT,
    FAILED,
    NEVER,
    Node,
    Tree,
    below,
    is_dynamic,
    parents_in,
)
from sysrel.solvers.markov.chain import TooManyStatesError
from sysrel.solvers.markov.solver import ChainLife

_MOST_SQUARED = 100
_MOST_UNDIVIDED = 3000
"""A chain of constant rates with so few states is solved faster than its parts would be."""
_MOST_CONDITIONS = 6
_MOST_NESTED = 25


class Curves:
    """Gives the curves of trees, one for all that are alike.

    `of_standby` gives that of a standby group on its own, which may need no constant rates.
    """

    def __init__(self, of_standby: Callable[[Standby], Distribution | None]) -> None:
        self._of_standby = of_standby
        self._known: dict[object, Distribution] = {}

    def of(self, tree: Tree, depth: int = 0) -> Distribution:
        """It is solved when a number is first asked for."""
        tree = simplified(tree)
        if len(tree.nodes) == 1:
            return life_of(tree.nodes[0])
        if (key := tree.likeness()) not in self._known:
            self._known[key] = _Deferred(tree, lambda: self._solved(tree, depth + 1))
        return self._known[key]

    def _solved(self, tree: Tree, depth: int) -> Distribution:
        def event_of(module: Tree) -> Node:
            curve = self.of(module, depth)
            against, chance = 1.0, 0.0
            if any(node.chance for node in module.nodes if node.kind == EVENT):
                against, chance = (float(each[0]) for each in curve.pair(np.zeros(1)))
            life = curve if curve.depends_on_time else None
            return Node(EVENT, chance=chance, against=against, life=life)

        checkpoint(say("finding what depends on what"))
        if not any(map(is_dynamic, tree.nodes)):
            return StaticTree(tree)
        if depth > _MOST_NESTED:
            return _of_chain(chain_of(tree))
        if not any(map(is_dynamic, (crown := with_modules(tree, event_of, smallest=True)).nodes)):
            return StaticTree(crown)
        if has_rates(tree):
            with suppress(TooManyStatesError):
                return _of_chain(chain_of(tree, _MOST_UNDIVIDED))
        if without_rates(tree) and (found := self._as_standby(tree)) is not None:
            return found
        rest = simplified(with_modules(tree, event_of, smallest=False))
        if 0 < len(shared := _shared_by_static_gates(rest)) <= _MOST_CONDITIONS:
            nodes, event = rest.nodes, shared[0]
            before, after = (
                self.of(rest._replace(nodes=(*nodes[:event], fate, *nodes[event + 1 :])), depth)
                for fate in (NEVER, FAILED)
            )
            return Conditioned(life_of(nodes[event]), before, after)
        return _of_chain(chain_of(rest))

    def _as_standby(self, tree: Tree) -> Distribution | None:
        group = tree.nodes[tree.top].origin
        if isinstance(group, Standby) and simplified(tree_of(group)).likeness() == tree.likeness():
            return self._of_standby(group)
        return None


def _shared_by_static_gates(tree: Tree) -> list[int]:
    """The events that several gates read, with nothing dynamic above them. Most shared first."""
    nodes, parents = tree.nodes, parents_in(tree.nodes)
    held = set(below(nodes, (number for number, node in enumerate(nodes) if is_dynamic(node))))
    found = [e for e in tree.of_kind(EVENT) if e not in held and not nodes[e].wakers]
    return sorted((e for e in found if len(parents[e]) > 1), key=lambda e: -len(parents[e]))


def _of_chain(timed: Timed) -> Distribution:
    if not timed.clocks and len(np.frombuffer(timed.chain.start())) <= _MOST_SQUARED:
        return ChainLife(timed.plain)
    return Collocated(timed)


class _Deferred(Solved):
    def __init__(self, tree: Tree, solve: Callable[[], Distribution]) -> None:
        self._lives = {life for node in tree.nodes for life in (node.life, node.waiting) if life}
        self._attempt = Attempt(solve)

    @property
    def _curve(self) -> Distribution:
        return self._attempt.result()

    @property
    def depends_on_time(self) -> bool:
        return bool(self._lives)

    @property
    def is_exact(self) -> bool:
        return not self._attempt.is_refused and self._curve.is_exact

    def breakpoints(self) -> tuple[float, ...]:
        return tuple(sorted({time for each in self._lives for time in each.breakpoints()}))

    def pair(self, times: Array) -> Pair:
        return self._curve.pair(times)

    def density(self, times: Array) -> Array:
        return self._curve.density(times)

    def expected_life(self) -> float:
        return self._curve.expected_life()
