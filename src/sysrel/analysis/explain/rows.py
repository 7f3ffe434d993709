"""The sum of the probabilities of some rows of a table of states, written out."""

import math
from collections import Counter
from collections.abc import Callable, Sequence

from sysrel.analysis.explain.page import Equation, Math, Part, Symbol, joined, raised, signed_sum
from sysrel.messages import say

_MOST_TERMS = 48
Row = Sequence[int]
"""The state of each block."""


def sum_of_rows(
    left: Symbol,
    rows: Sequence[Row],
    factor: Callable[[int, int], Symbol],
    weights: Sequence[float] | None,
) -> list[Part]:
    """`factor` gives the probability of a block's state. Blocks that are alike give one symbol."""
    products = [Counter(factor(*each) for each in enumerate(row)) for row in rows]
    keys = [frozenset(each.items()) for each in products]
    counts, example = Counter(keys), dict(zip(keys[::-1], products[::-1], strict=True))
    sides: list[Math] = [[left]]
    if len(counts) <= _MOST_TERMS:
        terms = ((n, [raised(*each) for each in example[key].items()]) for key, n in counts.items())
        sides.append(signed_sum((n, joined(" ", each) if each else []) for n, each in terms))
    if weights is not None:
        if 1 < len(counts) <= _MOST_TERMS:
            weight = dict(zip(keys, weights, strict=True))
            numbers: list[Math] = [
                [n, " * ", weight[key]] if n > 1 else [weight[key]] for key, n in counts.items()
            ]
            sides.append(joined(" + ", numbers))
        sides.append([math.fsum(weights)])
    too_long = say(
        "The sum for {letter} has {count:,} different terms, so it is not written out.",
        letter=left.letter,
        count=len(counts),
    )
    parts: list[Part] = [too_long] * (len(counts) > _MOST_TERMS)
    return [*parts, Equation(sides)] if sides[1:] else parts


def first_alike(data: Sequence[object]) -> list[int]:
    """For each block, the first one with the same data. None is like nothing else."""
    return [place if each is None else data.index(each) for place, each in enumerate(data)]
