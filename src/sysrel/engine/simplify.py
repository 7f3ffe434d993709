"""Rewrites that keep the function and make its BDD smaller."""

from collections import defaultdict

from sysrel.budget import checkpoint
from sysrel.engine.logic import AND, TRUE, Builder, Logic, translated, use_counts
from sysrel.messages import say

_MOST_ROUNDS = 8


def simplify(logic: Logic) -> Logic:
    for _ in range(_MOST_ROUNDS):
        checkpoint(say("simplifying the logic"))
        logic = merge_gates(logic)
        grouped = group_companions(logic)
        if grouped is logic:
            break
        logic = grouped
    return logic


def merge_gates(logic: Logic) -> Logic:
    """Merge each AND that only one other AND uses into that one, and drop what is not used."""
    nodes = logic.nodes
    uses = use_counts(nodes, logic.root)
    merged = {
        operand
        for (kind, _, operands), count in zip(nodes, uses, strict=True)
        if count and kind == AND
        for operand in operands
        if not operand & 1 and uses[operand >> 1] == 1 and nodes[operand >> 1][0] == AND
    }
    if not merged and all(uses[1:]):
        return logic
    builder = Builder()
    new = [TRUE] * len(nodes)
    for index, (kind, detail, operands) in enumerate(nodes):
        if not uses[index] or 2 * index in merged:
            continue
        if merged.isdisjoint(operands):
            new[index] = builder.gate(kind, detail, translated(operands, new))
            continue
        flat, pending = [], list(reversed(operands))
        while pending:
            operand = pending.pop()
            if operand in merged:
                pending.extend(reversed(nodes[operand >> 1][2]))
            else:
                flat.append(new[operand >> 1] ^ (operand & 1))
        new[index] = builder.gate(kind, detail, flat)
    return builder.finish(new[logic.root >> 1] ^ (logic.root & 1), logic.variable_count)


def group_companions(logic: Logic) -> Logic:
    """Give literals that always occur together, in two or more ANDs, one gate of their own."""
    nodes = logic.nodes
    uses = use_counts(nodes, logic.root)
    homes: dict[int, list[int]] = defaultdict(list)
    for index, (kind, _, operands) in enumerate(nodes):
        if kind == AND and uses[index]:
            for operand in operands:
                if uses[operand >> 1] > 1:
                    homes[operand].append(index)
    by_homes: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for literal, gates in homes.items():
        if len(gates) == uses[literal >> 1]:
            by_homes[tuple(gates)].append(literal)
    group_of = {each: group for group in by_homes.values() if len(group) > 1 for each in group}
    if not group_of:
        return logic

    builder = Builder()
    new = [TRUE] * len(nodes)
    joined: dict[int, int] = {}
    for index, (kind, detail, operands) in enumerate(nodes):
        if not uses[index]:
            continue
        for operand in operands:
            if operand in group_of and operand not in joined:
                group = group_of[operand]
                joined.update(dict.fromkeys(group, builder.all_of(translated(group, new))))
        literals = [joined.get(each, new[each >> 1] ^ (each & 1)) for each in operands]
        new[index] = builder.gate(kind, detail, literals)
    return builder.finish(new[logic.root >> 1] ^ (logic.root & 1), logic.variable_count)
