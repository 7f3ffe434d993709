"""The formula and the value of a group whose members are independent."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence

from sysrel.analysis.explain.page import Chance, Equation, Math, Part, Symbol, Token, joined, raised
from sysrel.analysis.explain.structures import not_plain, working_counts
from sysrel.analysis.explain.subject import symbol
from sysrel.analysis.explain.wording import Wording
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.structure import Constant, Diagram, Gate, Structure, fold
from sysrel.results.table import Cell, Table

_MOST_STATES_WRITTEN = 32
_MOST_STAGES = 12
Chances = Mapping[Structure, Chance]


def is_vote(node: Structure) -> bool:
    return isinstance(node, Gate) and node.kind in ("atleast", "xor")


def chance_of(structure: Structure, chances: Chances) -> Chance:
    """For a structure in which no block stands twice."""

    def combine(node: Structure, parts: list[Chance]) -> Chance:
        match node:
            case Block():
                return chances[node]
            case Diagram():
                return parts[0]
            case Constant():
                return Chance(float(node.works), float(not node.works))
            case Gate():
                exactly, enough = _exactly(parts), working_counts(node.kind, len(parts), node.k)
                rest = set(range(len(exactly))).difference(enough)
                return Chance(*(math.fsum(exactly[j] for j in each) for each in (enough, rest)))
        raise not_plain(node)

    return fold(structure, combine)


def _exactly(members: Sequence[Chance]) -> list[float]:
    """The probability that exactly j of the members work, for each j."""
    table = [1.0]
    for works, fails in members:
        table = [a * fails + b * works for a, b in zip([*table, 0.0], [0.0, *table], strict=True)]
    return table


def worked_out(
    left: Symbol, structure: Structure, chances: Chances | None, words: Wording
) -> list[Part]:
    """R of a series-parallel structure, or of one vote among blocks: in symbols, then numbers."""
    if isinstance(structure, Constant):
        return [Equation([[left], [int(structure.works)]])]
    if is_vote(structure):
        assert isinstance(structure, Gate)
        return _vote(left, structure, chances, words)
    sides: list[Math] = [[left], _formula(structure, symbol, " ")]
    if chances is not None:
        numbers = _formula(structure, lambda block, works: chances[block][not works], " * ")
        if len(numbers) > 1:
            sides.append(numbers)
        sides.append([chance_of(structure, chances).works])
    return [Equation(sides)]


def _formula(structure: Structure, factor: Callable[[Structure, bool], Token], times: str) -> Math:
    def both(node: Structure, parts: list[tuple[Math, Math]]) -> tuple[Math, Math]:
        """R and Q, each fit to stand as a factor."""
        match node:
            case Block():
                return [factor(node, True)], [factor(node, False)]
            case Diagram():
                return parts[0]
            case Constant():
                return [int(node.works)], [int(not node.works)]
            case Gate(kind="not"):
                return parts[0][::-1]
            case Gate(kind="series" | "parallel"):
                product = joined(times, (part[node.kind == "parallel"] for part in parts))
                rest: Math = ["(", 1, " - ", *product, ")"]
                return (rest, product) if node.kind == "parallel" else (product, rest)
        raise TypeError(f"{node!r} has no formula as a product")

    tokens = fold(structure, both)[0]
    depths = itertools.accumulate((token == "(") - (token == ")") for token in tokens[:-1])
    return tokens[1:-1] if len(tokens) > 1 and all(depths) else tokens


def _vote(left: Symbol, group: Gate, chances: Chances | None, words: Wording) -> list[Part]:
    members, count = group.members, len(group.members)
    enough = working_counts(group.kind, count, group.k)
    total: list[Math] = [] if chances is None else [[chance_of(group, chances).works]]
    if chances is not None and len({chances[member] for member in members}) == 1:
        sums = [
            joined(" + ", (_binomial_term(count, j, works, fails, times) for j in enough))
            for works, fails, times in (
                (Symbol("p"), Symbol("q"), " "),
                (*chances[members[0]], " * "),
            )
        ]
        return [
            say(
                "The members are alike, each with {R} = p and {Q} = q, so the sum is binomial.",
                R=words.R,
                Q=words.Q,
            ),
            Equation([[left], *sums, *total]),
        ]

    others = [j for j in range(count + 1) if j not in enough]
    for side in enough, others:
        if sum(math.comb(count, j) for j in side) > _MOST_STATES_WRITTEN:
            continue
        states = [up for j in reversed(side) for up in itertools.combinations(members, j)]
        sums = [_over_states(members, states, symbol, " ")]
        if chances is not None:
            sums.append(_over_states(members, states, lambda b, up: chances[b][not up], " * "))
        if side is enough:
            return [
                say("Add the states that satisfy the group."),
                Equation([[left], *sums, *total]),
            ]
        rests: list[Math] = [[1, " - ", "(", *each, ")"] for each in sums]
        return [
            say("Take away the states that do not satisfy the group."),
            Equation([[left], *rests, *total]),
        ]

    parts: list[Part] = [
        say(
            "Let P(j) be the probability that exactly j members are as the logic needs them. Start "
            "from P(0) = 1, and take in one member x at a time: P(j) becomes {Q}(x) P(j) + {R}(x) "
            "P(j - 1).",
            R=words.R,
            Q=words.Q,
        )
    ]
    if chances is not None:
        parts.append(_stages(members, chances))
    terms = joined(" + ", ([Symbol("P", str(j))] for j in enough))
    return [*parts, Equation([[left], terms, *total])]


def _stages(members: Sequence[Structure], chances: Chances) -> Table:
    """P(j) after each member, or for a long group only after the last."""
    own = [chances[member] for member in members]
    if len(members) > _MOST_STAGES:
        return Table("", ["j", "P(j)"], list(enumerate(_exactly(own))))
    rows: list[list[Cell]] = [
        [symbol(member).name, *_exactly(own[:count]), *[None] * (len(own) - count)]
        for count, member in enumerate(members, 1)
    ]
    return Table("", [say("With"), *(f"P({j})" for j in range(len(own) + 1))], rows)


def _binomial_term(count: int, working: int, works: Token, fails: Token, times: str) -> Math:
    ways = math.comb(count, working)
    powers = [raised(base, n) for base, n in ((works, working), (fails, count - working)) if n]
    return joined(times, [[ways], *powers] if ways > 1 else powers)


def _over_states(
    members: Sequence[Structure],
    states: Sequence[Sequence[Structure]],
    factor: Callable[[Structure, bool], Token],
    times: str,
) -> Math:
    return joined(" + ", (joined(times, ([factor(m, m in up)] for m in members)) for up in states))
