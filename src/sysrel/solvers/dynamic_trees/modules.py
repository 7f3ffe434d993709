"""Finds the parts of a tree that always run and share nothing, so that each can be one event."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from sysrel.solvers.dynamic_trees.tree import (
    DEPENDENCY,
    EVENT,
    NEVER,
    PLACE,
    SPARE,
    UNIT,
    VOTE,
    Node,
    Tree,
    blockable,
    is_dynamic,
    parents_in,
    pruned,
)


class Module(NamedTuple):
    """A gate with all that is tied to it, or else some `inputs` of an AND or an OR."""

    gate: int
    inputs: tuple[int, ...]
    inside: frozenset[int]
    """Its nodes, without the gate."""


def with_modules(tree: Tree, event_of: Callable[[Tree], Node], *, smallest: bool) -> Tree:
    """With `smallest`, only what holds dynamic nodes becomes an event, and no more than must."""
    chosen: list[Module] = []
    covered: set[int] = set()
    for module in sorted(_modules(tree, merges=not smallest), key=lambda each: len(each.inside)):
        held = module.inside if module.inputs else module.inside | {module.gate}
        own = [tree.nodes[each] for each in held]
        if smallest and not any(is_dynamic(tree.nodes[each]) for each in held - covered):
            continue
        # Its failure at time 0 would come in the first step, and not in a later one.
        is_late = any(e.kind == DEPENDENCY for e in own) and any(
            e.kind == EVENT and e.chance for e in own
        )
        if smallest or not is_late:
            chosen.append(module)
            covered |= held

    nodes, gone = list(tree.nodes), set[int]()
    for gate, inputs, inside in reversed(chosen):
        if gate in gone or not gone.isdisjoint(inside):
            continue
        gone |= inside
        part = [node if n in inside else NEVER for n, node in enumerate(tree.nodes)]
        whole = tree.nodes[gate]
        part[gate] = _of_inputs(whole, inputs) if inputs else whole
        event = event_of(pruned(part, gate))
        for number in inside:
            nodes[number] = NEVER
        if inputs:
            nodes[inputs[0]] = event
            left = tuple(each for each in nodes[gate].inputs if each not in inputs[1:])
            nodes[gate] = _of_inputs(whole, left)
        else:
            nodes[gate] = event
    return pruned(nodes, tree.top) if chosen else tree


def _of_inputs(gate: Node, inputs: tuple[int, ...]) -> Node:
    return gate._replace(k=1 if gate.k == 1 else len(inputs), inputs=inputs)


def _modules(tree: Tree, *, merges: bool) -> Iterator[Module]:
    nodes, parents, blocked = tree.nodes, parents_in(tree.nodes), blockable(tree.nodes)
    for number, parts in _hanging(tree).items():
        gate = nodes[number]
        if number in blocked or gate.kind in (EVENT, PLACE):
            continue
        # A part that reads the gate, or that waits for it, is not only under it.
        parts = [
            part
            for part in parts
            if part.isdisjoint(parents[number])
            and not (gate.kind == UNIT and any(number in nodes[each].wakers for each in part))
        ]
        under = frozenset[int]().union(*parts)
        is_gate = gate.kind <= SPARE and gate.kind != UNIT and not gate.wakers
        if is_gate and number != tree.top and under.issuperset(gate.inputs):
            yield Module(number, (), under)
        is_and_or = gate.kind == VOTE and gate.k in (1, len(gate.inputs))
        for part in [*parts, *[under] * (merges and is_and_or and len(parts) > 1)]:
            ends = tuple(dict.fromkeys(each for each in gate.inputs if each in part))
            if is_and_or and 1 < len(ends) < len(set(gate.inputs)):
                yield Module(number, ends, part)
            elif len(ends) == 1 and len(part) > 1 and ends[0] not in blocked:
                is_read = gate.kind != DEPENDENCY or ends[0] not in gate.inputs[1:]
                if is_read and nodes[ends[0]].kind != PLACE:
                    yield Module(ends[0], (), part - {ends[0]})


def _hanging(tree: Tree) -> dict[int, list[frozenset[int]]]:
    """For each node, the parts that it alone joins to the top, by Tarjan's search."""
    neighbours: list[list[int]] = [[] for _ in tree.nodes]
    for number, node in enumerate(tree.nodes):
        for each in (*node.inputs, *node.wakers):
            neighbours[number].append(each)
            neighbours[each].append(number)
    order, place, low = [tree.top], {tree.top: 0}, {tree.top: 0}
    path, found = [(tree.top, iter(neighbours[tree.top]))], dict[int, list[frozenset[int]]]()
    while path:
        number, rest = path[-1]
        for each in rest:
            if each not in place:
                place[each] = low[each] = len(order)
                order.append(each)
                path.append((each, iter(neighbours[each])))
                break
            low[number] = min(low[number], place[each])
        else:
            path.pop()
            if path:
                above = path[-1][0]
                low[above] = min(low[above], low[number])
                if low[number] >= place[above]:
                    found.setdefault(above, []).append(frozenset(order[place[number] :]))
    return found
