"""The Markov chain of one tested block, or of several that are alike."""

import itertools
from collections import Counter
from collections.abc import Sequence

import numpy as np

from sysrel.budget import checkpoint
from sysrel.messages import say
from sysrel.solvers.component.calendar import Schedules
from sysrel.solvers.component.tested import Tested
from sysrel.solvers.markov.chain import chain_of, too_many_states
from sysrel.solvers.markov.product import Part, Resets

_SOUND, _HIDDEN, _IN_REPAIR = range(3)

_Faults = tuple[int, ...]
"""A block's entry for each kind of failure: found by tests, by diagnostics, and by nothing."""
_NEW: _Faults = (_SOUND, 0, 0)


def tested_part(
    block: Tested, rows: Sequence[int], spare: int, schedules: Schedules, most: int
) -> Part:
    """Of blocks that may be swapped freely, of which the system can lose `spare` at most.

    A state lists the faults of the failed blocks, and does not say which blocks they are.
    """
    rate, repair = block.life.constant_rate or 0.0, block.repair_rate or 0.0
    hidden = rate * (1 - block.diagnostic_coverage)
    changes = [
        (0, _SOUND, _HIDDEN, hidden * block.coverage),
        (0, _IN_REPAIR, _SOUND, repair),
        (1, 0, 1, rate * block.diagnostic_coverage),
        (1, 1, 0, repair),
        (2, 0, 1, hidden * (1 - block.coverage)),
    ]
    found = _SOUND if block.repair_rate is None else _IN_REPAIR
    own = {schedules.index(each) for each in block.schedules}
    states: list[tuple[_Faults, ...]] = [()]
    numbers, moves, resets = {states[0]: 0}, [], []

    def number(blocks: list[_Faults]) -> int:
        state = tuple(sorted(each for each in blocks if each != _NEW))
        if len(state) > spare:
            state = ((_HIDDEN, 0, 0),) * (spare + 1)
        if state not in numbers:
            if len(states) > most:
                raise too_many_states(most)
            numbers[state] = len(states)
            states.append(state)
        return numbers[state]

    for source, state in enumerate(states):
        checkpoint(say("building a state graph"))
        if len(state) > spare:
            continue
        counts = Counter(state) + Counter({_NEW: len(rows) - len(state)})
        for (faults, count), (kind, old, new, speed) in itertools.product(counts.items(), changes):
            if faults[kind] == old and speed > 0:
                after = [*state, _NEW, (*faults[:kind], new, *faults[kind + 1 :])]
                after.remove(faults)
                moves.append((source, number(after), count * speed))
        tested = number([(found, *each[1:]) if each[0] == _HIDDEN else each for each in state])
        resets += [(source, tested, schedule) for schedule in own if tested != source]
    is_new = [not state for state in states]
    works = np.arange(len(rows))[:, None] >= list(map(len, states))
    by_test = Resets(*np.array(resets, np.int64).reshape(-1, 3).T)
    return Part(chain_of(is_new, is_new, moves), rows, works, by_test)
