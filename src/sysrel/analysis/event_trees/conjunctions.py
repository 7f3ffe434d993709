"""Many conjunctions of the same few terms, which share all the work that they can.

Certain events are folded. What is a module of every term is solved once, and stands as one
variable. Each conjunction is then compiled from the small core that is left.
"""

from collections.abc import Sequence

from sysrel import budget
from sysrel.engine.compiler import Compiler
from sysrel.engine.logic import (
    FALSE,
    MESH,
    NETWORK,
    TRUE,
    VARIABLE,
    Builder,
    Logic,
    Node,
    reachable,
    translated,
)
from sysrel.engine.modules import split
from sysrel.engine.shapes import as_logic
from sysrel.engine.simplify import simplify
from sysrel.messages import say

Chance = tuple[float, float]
"""The probability of being true, and of being false."""


class Conjunctions:
    """`terms` are literals of `logic`, whose variables have these `chances`."""

    def __init__(
        self, logic: Logic, terms: Sequence[int], chances: Sequence[Chance], compiler: Compiler
    ) -> None:
        self._compiler = compiler
        builder, folded = _folded(logic, chances)
        self._literals = dict(zip(terms, translated(terms, folded), strict=True))
        self._nodes, self._chances = tuple(builder.nodes), list(chances)
        varying = list(dict.fromkeys(each & ~1 for each in self._literals.values() if each > FALSE))
        if len(varying) > 1 and all(node[0] not in (NETWORK, MESH) for node in self._nodes):
            self._solve_modules(builder, varying)
        self._known: dict[frozenset[frozenset[int]], float] = {}

    def _solve_modules(self, builder: Builder, varying: list[int]) -> None:
        # No rewriting looks inside a network, so one can hold the terms in their order.
        holder = builder.gate(NETWORK, None, varying)
        logic, modules = split(simplify(builder.finish(holder, len(self._chances))))
        known = {
            index: self._chances[node[1]]
            for index, node in enumerate(logic.nodes)
            if node[0] == VARIABLE
        }
        for node, shape, arguments in modules:
            chances = [known[each >> 1][:: -1 if each & 1 else 1] for each in arguments]
            given = [(first, second) for first, second in chances]
            if node != logic.root >> 1:
                known[node] = self._pair(as_logic(shape), given)
                continue
            self._nodes, self._chances = as_logic(shape).nodes[:-1], given
            new = {old >> 1: each for old, each in zip(varying, shape.gates[-1][2], strict=True)}
            literals = translated(self._literals.values(), new | {0: TRUE})
            self._literals = dict(zip(self._literals, literals, strict=True))

    def _pair(self, logic: Logic, chances: Sequence[Chance]) -> Chance:
        return self._compiler.cheapest(logic, for_curves=False).one_pair(chances)

    def probabilities(self, unions: list[list[list[int]]]) -> list[float]:
        """Of each union of conjunctions of the terms."""
        found = []
        for place, union in enumerate(unions):
            budget.checkpoint(say("evaluating the sequences"), place / len(unions))
            ways = [[self._literals[term] for term in terms] for terms in union]
            key = frozenset(frozenset(each) - {TRUE} for each in ways if FALSE not in each)
            if key not in self._known:
                self._known[key] = self._probability(ways) if key else 0.0
            found.append(self._known[key])
        return found

    def _probability(self, ways: list[list[int]]) -> float:
        # The terms are joined on a copy, so that only what they reach is compiled.
        used = {each & ~1 for way in ways for each in way}
        nodes: tuple[Node, ...] = (*self._nodes, (NETWORK, None, tuple(used)))
        builder, new = Builder(), {0: TRUE}
        chances: list[Chance] = []
        for index in reachable(nodes, 2 * len(self._nodes))[:-1]:
            kind, detail, operands = nodes[index]
            if kind == VARIABLE:
                new[index] = builder.variable(len(chances))
                chances.append(self._chances[detail])
            else:
                new[index] = builder.gate(kind, detail, translated(operands, new))
        root = builder.any_of([builder.all_of(translated(way, new)) for way in ways])
        if root <= FALSE:
            return float(root == TRUE)
        return self._pair(builder.finish(root, len(chances)), chances)[0]


def _folded(logic: Logic, chances: Sequence[Chance]) -> tuple[Builder, list[int]]:
    """A copy with a constant for each certain variable, and each node's literal in it."""
    builder, new = Builder(), list[int]()
    for kind, detail, operands in logic.nodes:
        if kind == VARIABLE and not all(chances[detail]):
            new.append(TRUE if chances[detail][0] else FALSE)
        else:
            new.append(builder.gate(kind, detail, translated(operands, new)))
    return builder, new
