"""Boolean logic as a flat list of gates, with the plain simplifications made as it is built.

A literal is twice the index of a node, plus one if it is negated. OR is AND with its operands and
its result negated, so that one rule covers both.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, assert_never

from sysrel.model.structure import Gate as StructureGate

TRUE, FALSE = 0, 1
CONSTANT, VARIABLE, AND, AT_LEAST, XOR, NETWORK, MESH = range(7)
PLAIN, NEGATED, EITHER = 1, 2, 3
_MONOTONE = frozenset({AND, AT_LEAST, NETWORK, MESH})
_FLIPPED = {PLAIN: NEGATED, NEGATED: PLAIN, EITHER: EITHER}

Node = tuple[int, Any, tuple[int, ...]]
"""Kind, detail and operands. The detail is a variable's number, how many operands an AT_LEAST
needs, a NETWORK's `Graph` or a MESH's `Mesh`, which is what reductions leave of a network."""


def unknown_kind(kind: int) -> TypeError:
    """Ends each dispatch over nodes, so that a new kind is never taken for another."""
    return TypeError(f"a logic node of kind {kind} is not handled here")


class Logic(NamedTuple):
    """Node 0 is the constant, and each gate comes after its operands."""

    nodes: tuple[Node, ...]
    root: int
    variable_count: int

    @property
    def is_one_variable(self) -> bool:
        return self.variable_count == 1 and self.root == 2

    def is_coherent(self) -> bool:
        """Whether no variable stands under a NOT or an XOR, so that a failure never helps."""
        return not self.negated_variables()

    def negated_variables(self) -> set[int]:
        senses = self.senses()
        return {
            detail
            for (kind, detail, _), sense in zip(self.nodes, senses, strict=True)
            if kind == VARIABLE and sense & NEGATED
        }

    def senses(self, of_root: int = PLAIN) -> list[int]:
        """For each node, whether the root holds it plain, negated, either way, or not at all."""
        senses = [0] * len(self.nodes)
        senses[self.root >> 1] = _FLIPPED[of_root] if self.root & 1 else of_root
        for index in range(self.root >> 1, 0, -1):
            if sense := senses[index]:
                kind, _, operands = self.nodes[index]
                by_sign = (sense, _FLIPPED[sense]) if kind in _MONOTONE else (EITHER, EITHER)
                for operand in operands:
                    senses[operand >> 1] |= by_sign[operand & 1]
        return senses


class Builder:
    """Makes logic. Constants are folded, and a gate that is asked for twice is made once."""

    def __init__(self) -> None:
        self.nodes: list[Node] = [(CONSTANT, 0, ())]
        self._literals: dict[Node | tuple[int, ...], int] = {}

    def finish(self, root: int, variable_count: int) -> Logic:
        return Logic(tuple(self.nodes), root, variable_count)

    def variable(self, number: int) -> int:
        return self._add((VARIABLE, number, ()), (VARIABLE, number, ()))

    def all_of(self, operands: Iterable[int]) -> int:
        distinct = dict.fromkeys(operands)
        distinct.pop(TRUE, None)
        if len(distinct) < 2:
            return next(iter(distinct), TRUE)
        if FALSE in distinct:
            return FALSE
        for operand in distinct:
            if operand ^ 1 in distinct:
                return FALSE
        return self._add(tuple(sorted(distinct)), (AND, 0, tuple(distinct)))

    def any_of(self, operands: Iterable[int]) -> int:
        return self.all_of([operand ^ 1 for operand in operands]) ^ 1

    def at_least(self, needed: int, operands: Sequence[int]) -> int:
        needed -= operands.count(TRUE)
        varying = tuple([operand for operand in operands if operand > FALSE])
        if needed <= 0 or needed > len(varying):
            return TRUE if needed <= 0 else FALSE
        if needed == len(varying):
            return self.all_of(varying)
        if needed == 1:
            return self.any_of(varying)
        return self._add((AT_LEAST, needed, tuple(sorted(varying))), (AT_LEAST, needed, varying))

    def odd_of(self, operands: Iterable[int]) -> int:
        negated = 0
        odd: dict[int, None] = {}
        for operand in operands:
            negated ^= (operand & 1) ^ (operand <= FALSE)
            if operand & ~1 in odd:
                del odd[operand & ~1]
            elif operand > FALSE:
                odd[operand & ~1] = None
        if len(odd) < 2:
            return next(iter(odd), FALSE) ^ negated
        return self._add((XOR, 0, tuple(sorted(odd))), (XOR, 0, tuple(odd))) ^ negated

    def gate(self, kind: int, detail: Any, operands: Sequence[int]) -> int:
        """A node of any kind, as when logic is copied with other operands."""
        if kind == AND:
            return self.all_of(operands)
        if kind == VARIABLE:
            return self.variable(detail)
        if kind == AT_LEAST:
            return self.at_least(detail, operands)
        if kind == XOR:
            return self.odd_of(operands)
        if kind == CONSTANT:
            return TRUE
        if kind not in (NETWORK, MESH):
            raise unknown_kind(kind)
        node = kind, detail, tuple(operands)
        return self._add(node, node)

    def structure_gate(self, gate: StructureGate, operands: Sequence[int]) -> int:
        """A gate of the model, over the literals of its members."""
        match gate.kind:
            case "series":
                return self.all_of(operands)
            case "parallel":
                return self.any_of(operands)
            case "atleast":
                return self.at_least(gate.k, operands)
            case "not":
                return operands[0] ^ 1
            case "xor":
                return self.odd_of(operands)
            case _:
                assert_never(gate.kind)

    def copy(self, logic: Logic, variables: Sequence[int] | None = None) -> int:
        """The root of a copy of `logic`, with a literal from `variables` for each variable."""
        copied = [TRUE] * len(logic.nodes)
        for index in reachable(logic.nodes, logic.root):
            kind, detail, operands = logic.nodes[index]
            if kind == VARIABLE and variables is not None:
                copied[index] = variables[detail]
            else:
                copied[index] = self.gate(kind, detail, translated(operands, copied))
        return copied[logic.root >> 1] ^ (logic.root & 1)

    def _add(self, key: Node | tuple[int, ...], node: Node) -> int:
        new = 2 * len(self.nodes)
        if (literal := self._literals.setdefault(key, new)) == new:
            self.nodes.append(node)
        return literal


def translated(operands: Iterable[int], literals: Sequence[int] | dict[int, int]) -> list[int]:
    """Operands under a mapping from each node's index to its new literal."""
    return [literals[operand >> 1] ^ (operand & 1) for operand in operands]


def use_counts(nodes: Sequence[Node], root: int) -> list[int]:
    """How often each node is an operand of a gate that `root` reaches; the root counts once."""
    uses = [0] * len(nodes)
    uses[root >> 1] = 1
    for index in range(root >> 1, 0, -1):
        if uses[index]:
            for operand in nodes[index][2]:
                uses[operand >> 1] += 1
    return uses


def reachable(nodes: Sequence[Node], root: int) -> list[int]:
    """The indices that `root` depends on, itself included, in rising order."""
    return [index for index, uses in enumerate(use_counts(nodes, root)) if uses]


def replace_gates(logic: Logic, kind: int, make: Callable[[Builder, Any, list[int]], int]) -> Logic:
    """The logic with each gate of one kind replaced by what `make` builds for it."""
    if all(node[0] != kind for node in logic.nodes):
        return logic
    builder = Builder()
    new = [TRUE] * len(logic.nodes)
    for index in reachable(logic.nodes, logic.root):
        its_kind, detail, operands = logic.nodes[index]
        literals = translated(operands, new)
        new[index] = (
            make(builder, detail, literals)
            if its_kind == kind
            else builder.gate(its_kind, detail, literals)
        )
    return builder.finish(new[logic.root >> 1] ^ (logic.root & 1), logic.variable_count)
