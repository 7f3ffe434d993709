"""Costlier rewrites, for the modules that do not compile at once."""

from collections import defaultdict
from collections.abc import Sequence

from sysrel.budget import checkpoint
from sysrel.engine.logic import (
    AND,
    AT_LEAST,
    FALSE,
    MESH,
    TRUE,
    Builder,
    Logic,
    translated,
    use_counts,
)
from sysrel.engine.simplify import merge_gates, simplify
from sysrel.messages import say

_MOST_ROUNDS = 6
_WORTHWHILE_SHRINKING = 0.97
_DEEPEST_FACTORING = 40
# Contexts are bit sets, so their cost is the number of nodes times the number of shared ones.
_MOST_CONTEXT_BITS = 1 << 30


def restructure(logic: Logic) -> Logic:
    for _ in range(_MOST_ROUNDS):
        checkpoint(say("simplifying the logic"))
        before = _size(logic)
        logic = simplify(factor(merge_gates(use_context(logic))))
        if _size(logic) > _WORTHWHILE_SHRINKING * before:
            break
    return logic


def _size(logic: Logic) -> int:
    return sum(len(node[2]) for node in logic.nodes)


def use_context(logic: Logic) -> Logic:
    """In a & f(a), f matters only when a is true, so a can be taken as true inside f."""
    nodes = logic.nodes
    uses = use_counts(nodes, logic.root)
    shared = [index for index, count in enumerate(uses) if count > 1]
    if len(shared) * len(nodes) > _MOST_CONTEXT_BITS:
        return logic
    bit = [0] * (2 * len(nodes))
    for position, index in enumerate(shared):
        bit[2 * index], bit[2 * index + 1] = 1 << 2 * position, 2 << 2 * position
    implied = bit[:]
    for index, (kind, _, operands) in enumerate(nodes):
        if kind == AND and uses[index]:
            by_any = -1
            for operand in operands:
                implied[2 * index] |= implied[operand]
                by_any &= implied[operand ^ 1]
            implied[2 * index + 1] |= by_any

    # What is true wherever each node matters. An operand may assume only the earlier ones, or
    # two that imply each other could both be dropped.
    contexts = {logic.root >> 1: 0}
    reduced: dict[int, list[int]] = {}
    for index in range(logic.root >> 1, 0, -1):
        if (context := contexts.pop(index, None)) is None:
            continue
        kind, _, operands = nodes[index]
        value = {}
        for operand in sorted(operands, key=lambda each: (bool(nodes[each >> 1][2]), each)):
            if context & bit[operand]:
                value[operand] = TRUE
            elif context & bit[operand ^ 1]:
                value[operand] = FALSE
            elif operand > FALSE:
                contexts[operand >> 1] = contexts.get(operand >> 1, context) & context
                if kind == AND:
                    context |= implied[operand]
        reduced[index] = [value.get(operand, operand) for operand in operands]

    builder = Builder()
    new = [TRUE] * len(nodes)
    for index, literals in reversed(reduced.items()):
        new[index] = builder.gate(*nodes[index][:2], translated(literals, new))
    return builder.finish(new[logic.root >> 1] ^ (logic.root & 1), logic.variable_count)


def factor(logic: Logic) -> Logic:
    """Turn a & b | a & c into a & (b | c), and take out what all operands of a vote share."""
    nodes = logic.nodes
    uses = use_counts(nodes, logic.root)
    builder = Builder()
    new = [TRUE] * len(nodes)
    factored: set[int] = set()
    for index, (kind, detail, operands) in enumerate(nodes):
        if not uses[index]:
            continue
        literals = translated(operands, new)
        if kind == AND:
            # Factors taken out of an operand join this gate, where they may be taken out again.
            private = {
                each for each, old in zip(literals, operands, strict=True) if uses[old >> 1] == 1
            }
            literals = [
                part
                for each in literals
                for part in (_conjuncts(builder, each) if each in factored else [each])
            ]
            new[index] = _factored_and(builder, literals, private, _DEEPEST_FACTORING)
            if new[index] & 1 and uses[index] == 1:
                factored.add(new[index] ^ 1)
        elif kind in (AT_LEAST, MESH):
            new[index] = _factored_monotone(builder, kind, detail, literals)
        else:
            new[index] = builder.gate(kind, detail, literals)
    return builder.finish(new[logic.root >> 1] ^ (logic.root & 1), logic.variable_count)


def _conjuncts(builder: Builder, literal: int) -> Sequence[int]:
    kind, _, operands = builder.nodes[literal >> 1]
    return operands if kind == AND and not literal & 1 else (literal,)


def _split_off(builder: Builder, products: Sequence[int]) -> tuple[list[int], list[int]]:
    """The conjuncts that all of the products have, and what is left of each."""
    parts = [_conjuncts(builder, product) for product in products]
    common = set(parts[0]).intersection(*parts[1:])
    if not common:
        return [], list(products)
    rest = [builder.all_of([each for each in part if each not in common]) for part in parts]
    return [each for each in parts[0] if each in common], rest


def _factored_and(builder: Builder, operands: list[int], private: set[int], depth: int) -> int:
    """The AND of the operands, read as the negated OR of products. Only `private` products are
    taken apart for a factor that some lack, since the others must be built whole anyway."""
    products = [operand ^ 1 for operand in dict.fromkeys(operands)]
    if len(products) < 2 or not depth:
        return builder.all_of(operands)

    def joined(group: Sequence[int]) -> int | None:
        common, rest = _split_off(builder, group)
        if not common:
            return None
        negated = [each ^ 1 for each in rest]
        return builder.all_of(
            [*common, _factored_and(builder, negated, set(negated), depth - 1) ^ 1]
        )

    if (whole := joined(products)) is not None:
        return whole ^ 1
    holders: dict[int, list[int]] = defaultdict(list)
    for product in products:
        if product ^ 1 in private:
            for conjunct in _conjuncts(builder, product):
                holders[conjunct].append(product)
    replaced: dict[int, int] = {}
    for group in sorted(holders.values(), key=len, reverse=True):
        free = [product for product in group if product not in replaced]
        if len(free) > 1 and (merged := joined(free)) is not None:
            replaced.update(dict.fromkeys(free, merged))
    return builder.all_of([replaced.get(product, product) ^ 1 for product in products])


def _factored_monotone(builder: Builder, kind: int, detail: object, operands: list[int]) -> int:
    """For a gate that is false when all its operands are, and true when all are."""
    common, rest = _split_off(builder, operands)
    if common:
        return builder.all_of([*common, builder.gate(kind, detail, rest)])
    common, rest = _split_off(builder, [operand ^ 1 for operand in operands])
    gate = builder.gate(kind, detail, [each ^ 1 for each in rest])
    return builder.all_of([*common, gate ^ 1]) ^ 1
