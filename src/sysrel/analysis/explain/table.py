"""The truth table: every state, whether the system works in it, and its probability."""

import math
from typing import Any

import numpy as np

from sysrel.analysis.causes.sets import spell_count
from sysrel.analysis.explain.page import Chance, Equation, Part, Symbol, Working
from sysrel.analysis.explain.structures import not_plain, working_counts
from sysrel.analysis.explain.subject import Subject, too_large
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.structure import Constant, Diagram, Gate, Structure, fold
from sysrel.results.table import Table

_MOST_BLOCKS = 16


def truth_table(subject: Subject) -> Working:
    blocks = subject.blocks
    count = 2 ** len(blocks)
    if len(blocks) > _MOST_BLOCKS:
        raise too_large(
            say(
                "the truth table of {count:,} blocks has 2^{count} states ({states})",
                count=len(blocks),
                states=spell_count(count),
            ),
            say("{most} blocks", most=_MOST_BLOCKS),
            say("try {$method=reduction}"),
        )
    states = np.arange(count)[::-1] >> np.arange(len(blocks))[::-1, None] & 1
    column_of: dict[Structure, Any] = dict(zip(blocks, states, strict=True))

    def outcome(node: Structure, parts: list[Any]) -> Any:
        match node:
            case Block():
                return column_of[node]
            case Diagram():
                return parts[0]
            case Constant():
                return np.full(count, int(node.works))
            case Gate():
                enough = working_counts(node.kind, len(parts), node.k)
                return np.isin(np.sum(parts, axis=0, dtype=np.int32), enough).astype(np.int8)
        raise not_plain(node)

    works = fold(subject.structure, outcome).astype(bool)
    working = int(works.sum())
    headings = [*(block.name for block in blocks), "System"]
    columns = [*states.tolist(), np.where(works, "works", "failed").tolist()]
    chance = None
    sums: list[Part] = []
    if subject.has_numbers:
        weights = np.ones(count)
        for block, column in column_of.items():
            weights *= np.where(column, *subject.chances[block])
        headings.append("Probability")
        columns.append(weights.tolist())
        chance = Chance(math.fsum(weights[works]), math.fsum(weights[~works]))
        sums = [
            Equation([[Symbol(letter)], [total]])
            for letter, total in zip("RQ", chance, strict=True)
        ]
    parts: list[Part] = [
        "In each state a block works (1) or has failed (0). The state's probability is the "
        "product of R for the blocks that work and Q for the others.",
        Table("States", headings, list(zip(*columns, strict=True))),
        f"The system works in {working:,} of the {count:,} states. They exclude each other, so R "
        "is the sum of their probabilities, and Q the sum of the rest.",
        *sums,
    ]
    return Working("Truth table", parts, chance, {"states": count, "working": working})
