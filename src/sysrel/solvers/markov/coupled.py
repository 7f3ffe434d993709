"""The chain of blocks that depend on one another, found by following the rules from the start."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from sysrel.model.group_checks import shared_units
from sysrel.model.groups import Standby
from sysrel.model.model import blocks_in
from sysrel.model.structure import negates, walk
from sysrel.numerics.arrays import Array
from sysrel.solvers.markov.chain import Chain, Flags, too_many_states
from sysrel.solvers.markov.rules import Rules

MOST_STATES = 120_000
MOST_WORK = 1.5e8
"""Blocks and operands looked at, over all transitions."""
_MOST_OF_A_CLASS, _MOST_COUNTED = 3, 40


class Explored(NamedTuple):
    chain: Chain
    left_out: Array
    """For each state, the rate of the failures that would pass the depth."""
    watched: Flags
    """A row a state: whether each of the rules' watched parts works."""
    work: float


def explored(
    rules: Rules, *, until_failure: bool, depth: int | None = None, most: int = MOST_STATES
) -> Explored:
    """With `until_failure`, the down states are one, which is never left. With a `depth`, there
    are only the states in which at most so many blocks need repair."""
    if depth is None and fewest_states(rules, until_failure=until_failure) > most:
        raise too_many_states(most)
    if (found := rules.kernel.explore(until_failure, depth, most, MOST_WORK)) is None:
        raise too_many_states(most)
    kinds = float, bool, np.int64, np.int64, float, float, bool
    *chain, left_out, watched = map(np.frombuffer, found[0], kinds)
    return Explored(Chain(*chain), left_out, watched.reshape(len(left_out), -1), found[1])


def fewest_states(rules: Rules, *, until_failure: bool) -> int:
    """A lower bound, from a set of repaired blocks that can fail in any number and any order."""
    if until_failure and any(map(negates, rules.nodes)):
        return 0
    class_of = {
        number: kind
        for kind, members in enumerate(rules.alike)
        for number, _ in members[:_MOST_OF_A_CLASS]
    }
    # What a standby group does can depend on the order, so it gives only one block.
    groups = list(rules.places)
    outer = [n for n in walk(rules.root, into=lambda n: n not in rules.places) if n in rules.places]
    rivals = (group for each in shared_units(rules.nodes).values() for group in each)
    barred = blocks_in(*(g.switch for g in groups if g.switch is not None), *rivals)
    held = blocks_in(*groups)
    firsts = {next(iter(blocks_in(each)), "") for each in outer if isinstance(each, Standby)}
    numbers = [
        number
        for block, number in rules.numbers.items()
        if number in class_of and rules.rates[number].repair and rules.rates[number].running
        if block.name not in held or (block.name in firsts and block.name not in barred)
    ]
    if until_failure:
        numbers = rules.kernel.bearable_failures(numbers, _MOST_COUNTED)
    counts = Counter(class_of[number] for number in numbers[:_MOST_COUNTED])
    total = counts.total()
    queues = math.perm(total, max(0, total - (rules.crews or total)))
    queues //= math.prod(map(math.factorial, counts.values()))
    return max(math.prod(count + 1 for count in counts.values()), queues)
