"""A tree in the kernel's form, and its Markov chain."""

from typing import NamedTuple

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.distributions.gamma import Gamma
from sysrel.engine.dynamic_trees import AcyclicChain, DynamicTree
from sysrel.errors import NoExactMethodError, listing
from sysrel.messages import say
from sysrel.solvers.dynamic_trees.tree import EVENT, Node, Tree, blockable
from sysrel.solvers.markov.chain import Chain, too_many_states

MOST_STATES = 500_000
_FEW_STATES = 300
"""So few that a search for alike parts would not pay."""
_MOST_WORK = 6e8
_MOST_STAGES = 64


class Timed(NamedTuple):
    """A chain in which some rates are multiples of the hazards of `clocks`."""

    chain: AcyclicChain
    clocks: list[Distribution]

    def plain(self) -> Chain:
        """For a chain with no clocks."""
        start = np.frombuffer(self.chain.start())
        sources, targets, rates = self.chain.transitions()
        ends = (np.frombuffer(each, np.uint32).astype(np.int64) for each in (sources, targets))
        up = np.arange(len(start)) < len(start) - 1
        return Chain(start, up, next(ends), next(ends), np.frombuffer(rates))


def stages_of(life: Distribution | None) -> tuple[int, float] | None:
    """The number of exponential stages that make up a life, and the rate of each."""
    if life is None or life.constant_rate is not None:
        return 1, float(life.constant_rate or 0) if life else 0.0
    if isinstance(life, Gamma) and life.shape % 1 == 0 and life.shape <= _MOST_STAGES:
        return int(life.shape), 1 / float(life.scale)
    return None


def has_rates(tree: Tree) -> bool:
    return all(stages_of(each.life) and _waiting_rate(each) is not None for each in tree.nodes)


def _waiting_rate(event: Node) -> float | None:
    return 0.0 if event.waiting is None else event.waiting.constant_rate


def without_rates(tree: Tree) -> list[Node]:
    """The events that no chain can follow: they may wait, and their age then matters."""
    blocked = blockable(tree.nodes)
    return [
        node
        for number, node in enumerate(tree.nodes)
        if _waiting_rate(node) is None
        or ((node.wakers or number in blocked) and not stages_of(node.life))
    ]


def in_kernel(tree: Tree, clocks: list[Distribution] | None = None) -> DynamicTree:
    """The lives that have no stages are added to `clocks`. Without that list, a rate only says
    whether an event can fail."""
    rows = []
    for node in tree.nodes:
        count, rate, clock = node.k, float(node.life is not None), 0
        waiting = float(node.waiting is not None)
        if node.kind == EVENT and clocks is not None:
            waiting = float(_waiting_rate(node) or 0)
            if (stages := stages_of(node.life)) is not None:
                count, rate = stages
            elif node.life is not None:
                clocks += [node.life] * (node.life not in clocks)
                clock = 1 + clocks.index(node.life)
        rows.append((node.kind, count, *node[2:6], rate, waiting, clock))
    return DynamicTree(rows, tree.top)


def chain_of(tree: Tree, most: int = MOST_STATES, *, reduces: bool = True) -> Timed:
    """Unless it `reduces`, every state of every node is kept apart."""
    if lacking := without_rates(tree):
        raise NoExactMethodError(
            say(
                "{names}: a block that waits, or that a restriction holds back, needs a constant "
                "rate or Erlang stages for an exact answer",
                names=listing(getattr(node.origin, "name", "") for node in lacking),
            )
        )
    clocks: list[Distribution] = []
    kernel = in_kernel(tree, clocks)
    found = kernel.explore(reduces, [], min(most, _FEW_STATES) if reduces else most, _MOST_WORK)
    if found is None and reduces:
        from sysrel.solvers.dynamic_trees.symmetry import swaps_in

        found = kernel.explore(True, swaps_in(tree), most, _MOST_WORK)
    if found is None:
        raise too_many_states(most)
    return Timed(found, clocks)
