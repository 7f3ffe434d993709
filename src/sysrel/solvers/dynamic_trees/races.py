"""Where the order within one instant can matter: among dependents, and among claims to a spare."""

from collections.abc import Iterator
from functools import reduce
from itertools import combinations
from operator import or_

from sysrel.numerics.union_find import overlapping
from sysrel.solvers.dynamic_trees.tree import (
    DEPENDENCY,
    EVENT,
    PAND,
    PLACE,
    POR,
    RESTRICTIONS,
    SPARE,
    UNIT,
    Tree,
    blockable,
    parents_in,
)


def rival_gates(tree: Tree) -> list[list[int]]:
    """The sets of two or more spare gates that are linked by shared units."""
    gates = tree.of_kind(SPARE)
    linked = overlapping(_units(tree, gate) for gate in gates)
    return [[gates[each] for each in group] for group in linked if len(group) > 1]


def _units(tree: Tree, gate: int) -> list[int]:
    places = (tree.nodes[each] for each in tree.nodes[gate].inputs)
    return [place.inputs[0] for place in places if place.kind == PLACE]


def _reach(follows: list[list[int]]) -> list[int]:
    """For each node, a bit for itself and for each node that follows it in any number of steps."""
    masks, before = [1 << number for number in range(len(follows))], list[int]()
    while masks != before:
        before = list(masks)
        for number in reversed(range(len(masks))):
            masks[number] = reduce(or_, (masks[each] for each in follows[number]), masks[number])
    return masks


def _first_steps(tree: Tree, masks: list[int]) -> set[int]:
    """What each failure reaches. Those at time 0 are one failure."""
    events = tree.of_kind(EVENT)
    at_start = reduce(or_, (masks[each] for each in events if tree.nodes[each].chance), 0)
    return {at_start, *(masks[each] for each in events)}


def racing_gates(tree: Tree) -> list[int]:
    """The spare gates that may want a shared unit in the same step."""
    if not (rivals := rival_gates(tree)):
        return []
    steps, found = _first_steps(tree, _reach(parents_in(tree.nodes))), []
    for gates in rivals:
        units = sum({1 << unit for gate in gates for unit in _units(tree, gate)})
        if any((step & units).bit_count() > 1 for step in steps):
            found += gates
    return found


def racing_dependents(tree: Tree) -> set[int]:
    """The dependents that may be due at once with another, where it may matter which is first."""
    nodes, dependencies = tree.nodes, tree.of_kind(DEPENDENCY)
    if not dependencies:
        return set()
    follows, rivals = parents_in(nodes), rival_gates(tree)
    for number in dependencies:
        follows[number] += nodes[number].inputs[1:]
    for gates in rivals:
        for gate, following in zip(gates, [*gates[1:], gates[0]], strict=True):
            follows[gate].append(following)
    masks = _reach(follows)
    minding = {gate for gates in rivals for gate in gates}
    minding.update(tree.of_kind(PAND, POR, *RESTRICTIONS), _minding_spares(tree))
    minds = sum(1 << each for each in minding)

    dependents = {each for number in dependencies for each in nodes[number].inputs[1:]}
    # A dependent that a restriction holds back may be due together with any other.
    steps = {-1} if dependents & blockable(nodes) else _first_steps(tree, masks)
    found: set[int] = set()
    for fired in {tuple(each for each in dependencies if step >> each & 1) for step in steps}:
        due = {e for number in fired for e in nodes[number].inputs[1:] if masks[e] & minds}
        for first, second in combinations(due, 2):
            if masks[first] & masks[second] & minds:
                found |= {first, second}
    return found


def _minding_spares(tree: Tree) -> Iterator[int]:
    """Those for which a needless changeover leaves a trace."""
    for number in tree.of_kind(SPARE):
        gate, units = tree.nodes[number], [tree.nodes[each] for each in _units(tree, number)]
        stays_awake = any(unit.kind == UNIT and unit.k for unit in units)
        if gate.chance or len(units) < len(gate.inputs) or stays_awake:
            yield number


def other_orders(tree: Tree, racing: set[int]) -> Iterator[Tree]:
    """The tree with its dependents in reverse, and with each racing one first, and last."""
    first = tree.of_kind(DEPENDENCY)[0]
    given = [(node, node.inputs[1:]) for node in tree.nodes[first:]]
    orders = [[(node, events[::-1]) for node, events in reversed(given)]]
    for event in sorted(racing):
        for is_last in False, True:
            order = [
                (node, tuple(sorted(events, key=lambda each: (each == event) == is_last)))
                for node, events in given
            ]
            orders.append(sorted(order, key=lambda each: (event in each[1]) == is_last))
    seen = [given]
    for order in orders:
        if order not in seen:
            seen.append(order)
            rules = (node._replace(inputs=(node.inputs[0], *events)) for node, events in order)
            yield Tree((*tree.nodes[:first], *rules), tree.top)
