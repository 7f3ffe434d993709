"""Makes a tree smaller without changing when its top event occurs."""

from collections import Counter

from sysrel.distributions.elementary import Exponential
from sysrel.solvers.dynamic_trees.tree import (
    DEPENDENCY,
    EVENT,
    FAILED,
    NEVER,
    PAND,
    POR,
    SPARE,
    UNIT,
    VOTE,
    Node,
    Tree,
    below,
    parents_in,
    pruned,
)


def simplified(tree: Tree) -> Tree:
    tree = pruned(*tree)
    while True:
        before = tree
        for reduction in _REDUCTIONS:
            if (nodes := reduction(tree)) != list(tree.nodes):
                tree = pruned(nodes, tree.top)
        if (top := tree.nodes[tree.top]).kind == VOTE and len(top.inputs) == 1:
            tree = pruned(tree.nodes, top.inputs[0])
        if tree is before:
            return tree


def _without_late_dependencies(tree: Tree) -> list[Node]:
    """Dependents fail after their trigger, which is too late if that has failed the top."""
    fatal = {tree.top}
    for number, node in reversed(list(enumerate(tree.nodes))):
        if number in fatal and node.kind == VOTE and node.k == 1:
            fatal.update(node.inputs)
    return [
        NEVER if node.kind == DEPENDENCY and (node.inputs[0] in fatal or not node.chance) else node
        for node in tree.nodes
    ]


def _can_fail(nodes: tuple[Node, ...]) -> set[int]:
    """It holds every node that can fail, and perhaps others."""
    found: set[int] = set()
    size = -1
    while size != (size := len(found)):
        for number, node in enumerate(nodes):
            count = sum(each in found for each in node.inputs)
            if node.kind == EVENT:
                can = bool(node.chance) or _can_age(node)
            elif node.kind == DEPENDENCY:
                can = False
                found.update(node.inputs[1:] if node.inputs[0] in found else ())
            elif node.kind == POR:
                can = node.inputs[0] in found
            else:
                can = count >= {VOTE: node.k, PAND: len(node.inputs)}.get(node.kind, 1)
            if can:
                found.add(number)
    return found


def _without_constants(tree: Tree) -> list[Node]:
    can_fail, nodes = _can_fail(tree.nodes), list(tree.nodes)
    for number, node in enumerate(nodes):
        if node.kind == DEPENDENCY:
            nodes[number] = node if node.inputs[0] in can_fail else NEVER
        elif node.kind in (VOTE, PAND, POR) and number not in can_fail:
            nodes[number] = NEVER
        elif node.kind == VOTE:
            inputs = [each for each in node.inputs if each in can_fail]
            left = tuple(e for e in inputs if nodes[e].kind != EVENT or nodes[e].against)
            needed = node.k - (len(inputs) - len(left))
            nodes[number] = node._replace(k=needed, inputs=left) if needed > 0 else FAILED
    return nodes


def _flattened(tree: Tree) -> list[Node]:
    """An AND or an OR takes in the inputs of a gate of its kind that only it uses."""
    nodes, parents = list(tree.nodes), parents_in(tree.nodes)

    def is_like(gate: Node, is_or: bool) -> bool:
        return gate.kind == VOTE and gate.k == (1 if is_or else len(gate.inputs))

    for number in reversed(range(len(nodes))):
        node = nodes[number]
        if not (is_like(node, is_or := node.k == 1)):
            continue
        inputs, pending = {}, list(reversed(node.inputs))
        while pending:
            each = pending.pop()
            if len(parents[each]) == 1 and each != tree.top and is_like(nodes[each], is_or):
                pending += reversed(nodes[each].inputs)
                nodes[each] = NEVER
            else:
                inputs[each] = True
        nodes[number] = node._replace(k=1 if is_or else len(inputs), inputs=tuple(inputs))
    return nodes


def _with_merged_events(tree: Tree) -> list[Node]:
    """The events that only one OR reads, and that wake together, are one event."""
    nodes, parents = list(tree.nodes), parents_in(tree.nodes)
    into: dict[int, int] = {}
    for number, node in enumerate(nodes):
        if node.kind != VOTE or node.k != 1:
            continue
        own = [
            each
            for each in node.inputs
            if nodes[each].kind == EVENT and len(parents[each]) == 1 and each != tree.top
        ]
        firsts: dict[tuple[int, ...], int] = {}
        for each in own:
            event = nodes[each]
            can_merge = not event.chance and _has_rates(event) and _can_age(event)
            if can_merge and (first := firsts.setdefault(event.wakers, each)) != each:
                nodes[first], into[each] = _sum_of(nodes[first], event), first
        idle = [each for each in own if not (nodes[each].chance or _can_age(nodes[each]))]
        others = [each for each in own if each not in idle and each not in into] + idle
        into |= {each: others[0] for each in idle if each != others[0]}
        left = tuple(each for each in node.inputs if each not in into)
        nodes[number] = node._replace(inputs=left)
        if len(left) == 1 and own:
            nodes[number], into[left[0]] = nodes[left[0]], number

    def target(event: int) -> int:
        while event in into:
            event = into[event]
        return event

    for number in tree.of_kind(DEPENDENCY):
        trigger, *dependents = nodes[number].inputs
        inputs = trigger, *dict.fromkeys(map(target, dependents))
        nodes[number] = nodes[number]._replace(inputs=inputs)
    return nodes


def _can_age(event: Node) -> bool:
    return bool(event.life or event.waiting)


def _has_rates(event: Node) -> bool:
    return all(each is None or each.constant_rate for each in (event.life, event.waiting))


def _sum_of(first: Node, second: Node) -> Node:
    life, waiting = (
        sum(float(each.constant_rate or 0) for each in pair if each)
        for pair in ((first.life, second.life), (first.waiting, second.waiting))
    )
    return first._replace(
        life=Exponential(life) if life else None,
        waiting=Exponential(waiting) if waiting else None,
        origin=None,
    )


def _with_first_units_running(tree: Tree) -> list[Node]:
    """A unit that starts in service always runs, if nothing looks into it after it has failed."""
    nodes, parents = list(tree.nodes), parents_in(tree.nodes)
    running = set()
    for gate in (node for node in nodes if node.kind == SPARE and not node.wakers):
        for unit in (nodes[place].inputs[0] for place in gate.inputs[: gate.k]):
            *inside, root = below(nodes, nodes[unit].inputs)
            uses = Counter(each for number in (*inside, root) for each in nodes[number].inputs)
            is_private = all(uses[e] == len(parents[e]) and e != tree.top for e in inside)
            if nodes[unit].k or is_private:
                running.add(unit)
    for number, node in enumerate(nodes):
        if not running.isdisjoint(node.wakers):
            nodes[number] = node._replace(wakers=(), waiting=None)
    woken = {unit for node in nodes for unit in node.wakers}
    return [
        node._replace(k=0) if node.kind == UNIT and number not in woken else node
        for number, node in enumerate(nodes)
    ]


_REDUCTIONS = (
    _without_late_dependencies,
    _without_constants,
    _with_first_units_running,
    _flattened,
    _with_merged_events,
)
