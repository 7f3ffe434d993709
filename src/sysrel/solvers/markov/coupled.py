"""The chain of blocks that depend on one another, found by following the rules from the start."""

import itertools
import math

from sysrel.budget import checkpoint, require_memory
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.structure import Structure
from sysrel.solvers.markov.chain import Chain, chain_of, too_many_states
from sysrel.solvers.markov.rules import Rates, Rules, State

MOST_STATES = 120_000
_MOST_COUNTED = 17
_MOST_CELLS = 12_000_000
"""Blocks looked at, over all transitions."""


def coupled_chain(
    root: Structure, rates: dict[Block, Rates], crews: int | None, *, until_failure: bool
) -> Chain:
    """With `until_failure`, the down states are one, which is never left."""
    return explored(Rules(root, rates, crews), crews, until_failure=until_failure)[0]


def explored(
    rules: Rules, crews: int | None, *, until_failure: bool
) -> tuple[Chain, list[State | None]]:
    """The chain, and what each of its states is."""
    rates = rules.rates
    if _fewest_states(rules, crews, until_failure) > MOST_STATES:
        raise too_many_states(MOST_STATES)
    numbers: dict[State, int] = {}
    states: list[State | None] = [None] if until_failure else []
    up = [False] if until_failure else []

    def number_of(state: State) -> int:
        if (number := numbers.get(state)) is None:
            works = rules.works(*state)
            number = numbers[state] = len(states) if works or not until_failure else 0
            if number == len(states):
                states.append(state)
                up.append(works)
        return number

    starts = [(number_of(state), chance) for state, chance in _starts(rules)]
    moves: list[tuple[int, int, float]] = []
    for source, state in enumerate(states):
        if source % 64 == 0:
            checkpoint(say("building a state graph"))
            require_memory(4 * len(numbers) * len(rates), say("building a state graph"))
        if len(states) > MOST_STATES or len(moves) * len(rates) > _MOST_CELLS:
            raise too_many_states(min(MOST_STATES, len(states) - 1))
        if state is not None:
            moves += [(source, number_of(target), rate) for target, rate in rules.moves(state)]
    start = [0.0] * len(states)
    for number, chance in starts:
        start[number] += chance
    return chain_of(start, up, moves), states


def _fewest_states(rules: Rules, crews: int | None, until_failure: bool) -> int:
    """A lower bound, from the orders in which blocks can queue, to refuse a large chain early."""
    kinds = rules.unlike_failures(_MOST_COUNTED, while_up=until_failure)
    return max(1 << kinds, math.perm(kinds, max(0, kinds - (crews or kinds))))


def _starts(rules: Rules) -> list[tuple[State, float]]:
    """Blocks with a fixed probability are drawn once, at time 0."""
    choices = [
        [(number, 0, rates.sound), (number, 1, rates.unsound)]
        for number, rates in enumerate(rules.rates)
        if rates.unsound
    ]
    if 1 << len(choices) > MOST_STATES:
        raise too_many_states(MOST_STATES)
    new, found = rules.as_new(), []
    for drawn in itertools.product(*choices):
        checkpoint(say("building a state graph"))
        status = list(new.status)
        for number, failed, _ in drawn:
            status[number] = failed
        if chance := math.prod(share for _, _, share in drawn):
            found += [
                (state, chance * share) for state, share in rules.after_changeovers(new, status)
            ]
    return found
