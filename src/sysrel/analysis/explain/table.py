"""The truth table: every state, whether the system works in it, and its probability."""

import math
from typing import Any

import numpy as np

from sysrel.analysis.causes.sets import spell_count
from sysrel.analysis.explain.page import Chance, Part, Symbol, Working
from sysrel.analysis.explain.rows import first_alike, sum_of_rows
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
    works = outcomes(subject, states)
    working, words = int(works.sum()), subject.words
    verdicts = [say("failed"), say("works")]
    if words.mode:
        verdicts = [words.mode, say("not {mode}", mode=words.mode)]
    headings = [*(block.name for block in blocks), say("System")]
    columns = [*states.tolist(), [verdicts[each] for each in works.tolist()]]
    chance = weights = None
    if subject.has_numbers:
        weights = np.ones(count)
        for block, column in zip(blocks, states, strict=True):
            weights *= np.where(column, *subject.chances[block])
        headings.append(say("Probability"))
        columns.append(weights.tolist())
        chance = Chance(math.fsum(weights[works]), math.fsum(weights[~works]))
    parts: list[Part] = [
        words.either(
            say(
                "In each state a block works (1) or has failed (0). The state's probability is the "
                "product of R for the blocks that work and Q for the others."
            ),
            say(
                "In each state a block has failed {mode} (0) or has not (1). The state's "
                "probability is the product of {Q} for the first and N for the others.",
                mode=words.mode,
                Q=words.Q,
            ),
        ),
        Table(say("States"), headings, list(zip(*columns, strict=True))),
        words.either(
            say(
                "The system works in {working:,} of the {count:,} states. They exclude each other, "
                "so R is the sum of their probabilities, and Q the sum of the rest.",
                working=working,
                count=count,
            ),
            say(
                "The system has failed {mode} in {failed:,} of the {count:,} states. They exclude "
                "each other, so {Q} is the sum of their probabilities, and N the sum of the rest.",
                mode=words.mode,
                failed=count - working,
                count=count,
                Q=words.Q,
            ),
        ),
    ]
    alike = first_alike([subject.chances.get(block) for block in blocks])
    if len(set(alike)) < len(alike):
        parts.append(say("Blocks that are alike take the symbols of the first of them."))
    factors = [
        [Symbol(letter, blocks[each].name) for letter in (words.Q, words.R)] for each in alike
    ]
    for letter, chosen in (words.R, works), (words.Q, ~works):
        own = None if weights is None else weights[chosen].tolist()
        rows = states.T[chosen].tolist()
        parts += sum_of_rows(Symbol(letter), rows, lambda block, state: factors[block][state], own)
    return Working(say("Truth table"), parts, chance, {"states": count, "working": working})


def outcomes(subject: Subject, states: Any) -> Any:
    """Whether the logic is true in each column of `states`, which has a row for each block."""
    column_of: dict[Structure, Any] = dict(zip(subject.blocks, states, strict=True))
    count = states.shape[1]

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

    return fold(subject.structure, outcome).astype(bool)
