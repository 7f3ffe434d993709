"""Finds the parts of a tree that can change places, such as alike channels with their supplies.

Nodes are told apart by colour refinement. Each swap is checked against the whole tree, so a wrong
guess costs only time.
"""

from collections import Counter
from itertools import combinations, pairwise

from sysrel.budget import checkpoint
from sysrel.messages import say
from sysrel.solvers.dynamic_trees.races import racing_dependents, racing_gates
from sysrel.solvers.dynamic_trees.tree import DEPENDENCY, EXCLUSIVE, POR, VOTE, Tree

Swap = list[tuple[int, int]]
_Colours = list[int]

_MOST_FOR_ALL_PAIRS = 7
_MOST_WORK = 1.5e6
_WAKES = -1


def swaps_in(tree: Tree) -> list[Swap]:
    graph = _Graph(tree)
    found: list[dict[int, int]] = []
    for node in reversed(tree.nodes):
        alike: dict[int, list[int]] = {}
        for each in dict.fromkeys(node.inputs if node.kind == VOTE else ()):
            alike.setdefault(graph.colours[each], []).append(each)
        for members in alike.values():
            is_few = len(members) <= _MOST_FOR_ALL_PAIRS
            for first, second in combinations(members, 2) if is_few else pairwise(members):
                if not any(each.get(first) == second for each in found):
                    found += filter(None, [graph.swap(first, second)])
    return [sorted(pair for pair in each.items() if pair[0] < pair[1]) for each in found]


class _Graph:
    def __init__(self, tree: Tree) -> None:
        racing = racing_dependents(tree)
        fixed = {tree.top, *racing_gates(tree)}
        self._edges: list[list[tuple[int, int]]] = [[] for _ in tree.nodes]
        for number, node in enumerate(tree.nodes):
            labels = list(range(1, len(node.inputs) + 1))
            if node.kind == DEPENDENCY and not racing.isdisjoint(node.inputs[1:]):
                fixed.add(number)
            elif node.kind in (POR, DEPENDENCY):
                labels = [min(label, 2) for label in labels]
            elif node.kind in (VOTE, EXCLUSIVE):
                labels = [1] * len(labels)
            wakers = ((_WAKES, each) for each in node.wakers)
            for label, each in (*zip(labels, node.inputs, strict=True), *wakers):
                self._edges[number].append((4 * label, each))
                self._edges[each].append((4 * label + 1, number))
        self._work = 0
        kinds: dict[object, int] = {}
        own = [
            kinds.setdefault(number if number in fixed else (*node[:2], *node[4:-1]), len(kinds))
            for number, node in enumerate(tree.nodes)
        ]
        self._kinds = own
        (self.colours,) = self._refined([own], list(range(len(own))))

    def _refined(self, colourings: list[_Colours], open_nodes: list[int]) -> list[_Colours]:
        """Tells the open nodes apart by their neighbours. A colour means the same in each list."""
        count = -1
        while True:
            checkpoint(say("looking for alike parts"))
            names: dict[object, int] = {}
            first = 1 + max(map(max, colourings))
            colourings, old = [list(each) for each in colourings], colourings
            for before, after in zip(old, colourings, strict=True):
                for node in open_nodes:
                    around = sorted([(label, before[each]) for label, each in self._edges[node]])
                    after[node] = names.setdefault((before[node], *around), first + len(names))
            self._work += len(open_nodes) * len(colourings)
            if count == (count := len(names)):
                return colourings

    def swap(self, first: int, second: int) -> dict[int, int] | None:
        """A swap in which these two change places, as a mapping both ways."""
        if self._keeps_the_tree(found := {first: second, second: first}):
            return found
        colourings = [list(self.colours), list(self.colours)]
        open_nodes = list(range(len(self.colours)))
        while self._work < _MOST_WORK:
            one, other = colourings
            fresh = 1 + max(map(max, colourings))
            one[first] = other[second] = fresh
            one[second] = other[first] = fresh + 1
            one, other = colourings = self._refined(colourings, open_nodes)
            if len(moved := [n for n in open_nodes if one[n] != other[n]]) < len(open_nodes):
                # What does not tell the two apart stays in its place.
                fresh = 1 + max(map(max, colourings))
                for node in set(open_nodes).difference(moved):
                    one[node] = other[node] = fresh + node
                one, other = colourings = self._refined(colourings, open_nodes := moved)
            if Counter(one[node] for node in moved) != Counter(other[node] for node in moved):
                return None
            having: dict[int, list[int]] = {}
            for node in moved:
                having.setdefault(other[node], []).append(node)
            unsure = next((node for node in moved if len(having[one[node]]) > 1), None)
            if unsure is None:
                found = {node: having[one[node]][0] for node in moved}
                return found if self._keeps_the_tree(found) else None
            first, second = unsure, having[one[unsure]][0]
        return None

    def _keeps_the_tree(self, swap: dict[int, int]) -> bool:
        return all(
            swap.get(image) == node
            and self._kinds[node] == self._kinds[image]
            and sorted((label, swap.get(each, each)) for label, each in self._edges[node])
            == sorted(self._edges[image])
            for node, image in swap.items()
        )
