"""The probability that a structure works, from those of its blocks, factored by its groups."""

import math
from collections.abc import Mapping
from itertools import combinations

import sympy

from sysrel.analysis.explain.pivots import best_pivot, require_few_pivots
from sysrel.analysis.explain.structures import (
    given,
    independent_parts,
    is_tangled,
    not_plain,
    working_counts,
)
from sysrel.analysis.explain.symbolic.sizes import Expr, readable, require_few_terms, shortest
from sysrel.analysis.explain.tidying import tidied
from sysrel.budget import checkpoint
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.structure import Constant, Diagram, Gate, Structure, walk

_MOST_TERMS = 200
_MOST_MULTIPLIED_OUT = 8


def structure_function(structure: Structure, works: Mapping[Structure, Expr]) -> Expr:
    pivots = 0

    def solved(whole: Structure) -> Expr:
        independent = independent_parts(whole)
        found: dict[Structure, Expr] = {}
        tangles = {part for part in independent if is_tangled(part, independent)}
        for node in walk(whole, into=lambda part: part not in tangles):
            if node in tangles:
                found[node] = readable(pivoted(node))
            else:
                found[node] = readable(_joined(node, [found[part] for part in node.parts], works))
        return found[whole]

    def pivoted(tangle: Structure) -> Expr:
        nonlocal pivots
        checkpoint(say("pivoting"))
        require_few_pivots(pivots := pivots + 1)
        block = best_pivot(tangle)
        up, down = (solved(tidied(given(tangle, block, state))) for state in (True, False))
        formula = works[block] * up + (1 - works[block]) * down
        count = sum(isinstance(node, Block) for node in walk(tangle))
        if count <= _MOST_MULTIPLIED_OUT or (len(formula.free_symbols) == 1 and count <= 20):
            return shortest(formula, sympy.expand(formula))
        return formula

    return solved(tidied(structure))


def _joined(node: Structure, parts: list[Expr], works: Mapping[Structure, Expr]) -> Expr:
    match node:
        case Block():
            return works[node]
        case Diagram():
            return parts[0]
        case Constant():
            return sympy.Integer(int(node.works))
        case Gate(kind="not"):
            return 1 - parts[0]
        case Gate(kind="series"):
            return sympy.Mul(*parts)
        case Gate(kind="parallel"):
            return 1 - sympy.Mul(*(1 - each for each in parts))
        case Gate(kind="xor"):
            return (1 - sympy.Mul(*(1 - 2 * each for each in parts))) / 2
        case Gate(kind="atleast"):
            return _vote(working_counts(node.kind, len(parts), node.k).start, parts)
    raise not_plain(node)


def _vote(needed: int, parts: list[Expr]) -> Expr:
    count = len(parts)
    is_alike = len(set(parts)) == 1
    if is_alike and count > 5:
        # The polynomial's terms would cancel in many digits.
        def term(j: int) -> Expr:
            return math.comb(count, j) * parts[0] ** j * (1 - parts[0]) ** (count - j)

        if needed > count / 2:
            return sympy.Add(*map(term, range(needed, count + 1)))
        return 1 - sympy.Add(*map(term, range(needed)))
    if not is_alike and 2 * needed <= count:
        return 1 - _vote(count - needed + 1, [1 - each for each in parts])
    sizes = range(needed, count + 1)
    require_few_terms(sum(math.comb(count, j) for j in sizes), _MOST_TERMS)
    return sympy.Add(
        *(
            sympy.Mul((-1) ** (j - needed) * math.comb(j - 1, needed - 1), *some)
            for j in sizes
            for some in combinations(parts, j)
        )
    )
