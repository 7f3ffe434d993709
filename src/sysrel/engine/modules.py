"""Splits logic into modules: parts that share no variable with the rest, and compile apart."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sysrel.engine.logic import AND, TRUE, Builder, Logic, Node, translated


class Shape(NamedTuple):
    """Gates over arguments numbered from 1; the gates follow them, and the last is the root."""

    arity: int
    gates: tuple[Node, ...]


class Module(NamedTuple):
    """`node` is `shape` applied to `arguments`: literals of variables and other modules."""

    node: int
    shape: Shape
    arguments: Sequence[int]


class _Visits(NamedTuple):
    """Each node's times in a depth-first walk from the root; 0 if the walk does not reach it."""

    entered: list[int]
    left: list[int]
    earliest: list[int]
    """When the node, or anything under it, was first met."""
    latest: list[int]
    is_module: list[bool]


def split(logic: Logic) -> tuple[Logic, Iterator[Module]]:
    """The logic, regrouped to have more modules, and those modules, inner ones first."""
    visits = _visit(logic)
    if visits.left != visits.latest and (groups := _new_groups(logic, visits)):
        logic = _regroup(logic, visits, groups)
        visits = _visit(logic)
    nodes, is_module = logic.nodes, visits.is_module
    return logic, (
        _cut_out(nodes, index, is_module)
        for index, node in enumerate(nodes)
        if node[2] and is_module[index] and visits.entered[index]
    )


def _visit(logic: Logic) -> _Visits:
    """The test of Dutuit and Rauzy: all that is under a module is met while the walk is in it."""
    nodes = logic.nodes
    entered, left, latest = [0] * len(nodes), [0] * len(nodes), [0] * len(nodes)
    clock = 0
    stack = [logic.root >> 1]
    while stack:
        index = stack.pop()
        clock += 1
        if index < 0:
            left[~index] = latest[~index] = clock
            continue
        latest[index] = clock
        if not entered[index]:
            entered[index] = left[index] = clock
            if operands := nodes[index][2]:
                stack.append(~index)
                stack.extend([operand >> 1 for operand in reversed(operands) if operand > 1])
    earliest, is_module = entered[:], [True] * len(nodes)
    for index, (_, _, operands) in enumerate(nodes):
        if operands and entered[index]:
            inner = [operand >> 1 for operand in operands if operand > 1]
            first = min([earliest[each] for each in inner], default=clock)
            last = max([latest[each] for each in inner], default=0)
            if first < entered[index] or last > left[index]:
                is_module[index] = False
                earliest[index] = min(first, entered[index])
                latest[index] = max(last, latest[index])
    return _Visits(entered, left, earliest, latest, is_module)


def _new_groups(logic: Logic, visits: _Visits) -> dict[int, list[list[int]]]:
    """The private groups of each AND in which they would make a module that is not there yet."""
    found = {}
    for index, (kind, _, operands) in enumerate(logic.nodes):
        if kind == AND and visits.entered[index]:
            groups = _private_groups(index, operands, visits)
            taken = sum(map(len, groups))
            if taken > 1 and (taken < len(operands) or 1 < len(groups) < taken):
                found[index] = groups
    return found


def _regroup(logic: Logic, visits: _Visits, private: dict[int, list[list[int]]]) -> Logic:
    """Put the operands of an AND that share variables only with each other under a new AND."""
    builder = Builder()
    new = [TRUE] * len(logic.nodes)
    for index, (kind, detail, operands) in enumerate(logic.nodes):
        if not visits.entered[index]:
            continue
        literals = translated(operands, new)
        if groups := private.get(index):
            whole = builder.all_of([builder.all_of(translated(group, new)) for group in groups])
            taken = {operand for group in groups for operand in group}
            literals = [
                whole if old in taken else literal
                for old, literal in zip(operands, literals, strict=True)
            ]
        new[index] = builder.gate(kind, detail, literals)
    return builder.finish(new[logic.root >> 1] ^ (logic.root & 1), logic.variable_count)


def _private_groups(index: int, operands: Sequence[int], visits: _Visits) -> list[list[int]]:
    """Groups of a gate's operands that nothing else in the logic touches."""
    entered, left, earliest, latest, is_module = visits
    private, entangled = [], []
    for operand in operands:
        node = operand >> 1
        # All that is under an operand met before the gate counts as outside, whoever shares it.
        if entered[node] > entered[index]:
            if is_module[node] and latest[node] == left[node]:
                private.append([operand])
            else:
                entangled.append(operand)
    # Operands that share a variable have spans of visits that overlap.
    spans: list[tuple[int, int, list[int]]] = []
    for operand in sorted(entangled, key=lambda each: earliest[each >> 1]):
        first, last = earliest[operand >> 1], latest[operand >> 1]
        group: list[int] = []
        if spans and first <= spans[-1][1]:
            first, reach, group = spans.pop()
            last = max(last, reach)
        group.append(operand)
        spans.append((first, last, group))
    return private + [
        g for first, last, g in spans if first > entered[index] and last < left[index]
    ]


def _cut_out(nodes: Sequence[Node], root: int, is_module: list[bool]) -> Module:
    kind, detail, operands = nodes[root]
    inner = {operand >> 1 for operand in operands}
    if len(inner) == len(operands) and 0 not in inner and all(is_module[each] for each in inner):
        # With the signs left outside, gates of one size share one shape.
        gate = kind, detail, tuple(range(2, 2 * len(operands) + 2, 2))
        return Module(root, Shape(len(operands), (gate,)), operands)

    arguments, gates = [], []
    seen, stack = {0}, [root]
    while stack:
        index = stack.pop()
        if index < 0:
            gates.append(~index)
        elif index not in seen:
            seen.add(index)
            if index != root and is_module[index]:
                arguments.append(index)
            else:
                stack.append(~index)
                stack.extend([operand >> 1 for operand in reversed(nodes[index][2])])
    local = {index: 2 * position for position, index in enumerate([0, *arguments, *gates])}
    shape = tuple((*nodes[index][:2], tuple(translated(nodes[index][2], local))) for index in gates)
    return Module(root, Shape(len(arguments), shape), [2 * index for index in arguments])
