"""Three-state elements under several shocks, whose order in time decides their modes."""

import itertools
from collections.abc import Callable

import numpy as np

from sysrel.analysis.markov.chain import Indices, chain_of, too_many_states
from sysrel.analysis.markov.product import Part, joint_chain
from sysrel.analysis.markov.solver import Solver
from sysrel.analysis.modes import fractions
from sysrel.analysis.study import Study
from sysrel.budget import checkpoint
from sysrel.engine.compiled import Cases
from sysrel.errors import UnsupportedError
from sysrel.laws.numbers import Array
from sysrel.model.shocks import Shock

_MOST_MOVES = 2_000_000
_WORKS, _OPEN, _SHORT = range(3)


def three_state_chain(own: Study, shocks: list[Shock]) -> Callable[[Array], Array]:
    """For some times, rows of the chances to work, be open and be short, and of the density."""
    variables = own.variables
    count = len(variables)
    row_of = {variable.name: row for row, variable in enumerate(variables)}
    events = [([row], variable.law) for row, variable in enumerate(variables)]
    for shock in shocks:
        rows = [row_of[name] for name in shock.members if name in row_of]
        events.append((rows, shock.block.life))  # type: ignore[arg-type]
    rates = [None if law is None else law.constant_rate for _, law in events]
    if None in rates:
        raise UnsupportedError(
            "three-state elements under more than one shock need a state graph, and so a constant "
            "rate for every block; estimate it with `simulate`"
        )

    tied = [{row} for row in range(count)]
    for rows, _ in events:
        merged = set().union(*(tied[row] for row in rows))
        for row in merged:
            tied[row] = merged
    parts = []
    for rows in map(sorted, {min(each): each for each in tied}.values()):
        acting = [
            ([rows.index(row) for row in struck], rate or 0.0, fractions(variables[struck[0]]))
            for (struck, _), rate in zip(events, rates, strict=True)
            if struck[0] in rows
        ]
        parts.append(_part(rows, count, acting))

    def outcome(table: Array) -> Indices:
        conducting, shorted = (Cases(half, 1 - half) for half in (table[:count], table[count:]))
        is_open, is_short = own.compiled.pair(conducting)[1], own.compiled.pair(shorted)[0]
        return np.rint(_OPEN * is_open + _SHORT * is_short).astype(np.int64)

    chain = joint_chain(parts, outcome, ends=2)
    up, _, flux = chain.measures().T
    solver = Solver(chain, np.column_stack([up, np.eye(chain.size, 2), flux]))
    return lambda times: solver.means_at(times).T


def _part(
    rows: list[int], count: int, events: list[tuple[list[int], float, tuple[float, float]]]
) -> Part:
    if 3 ** len(rows) * len(events) > _MOST_MOVES:
        raise too_many_states(3 ** (len(rows) - 1))
    states = {state: n for n, state in enumerate(itertools.product(range(3), repeat=len(rows)))}
    moves = []
    for struck, rate, shares in events:
        checkpoint("building a state graph")
        for (state, number), mode in itertools.product(states.items(), (_OPEN, _SHORT)):
            after = list(state)
            for place in struck:
                after[place] = after[place] or mode
            moves.append((number, states[tuple(after)], rate * shares[mode - 1]))
    chain = chain_of([number == 0 for number in states.values()], [True] * len(states), moves)
    modes = np.array(list(states)).T
    values = np.vstack([modes != _OPEN, modes == _SHORT])
    return Part(chain, [*rows, *(count + row for row in rows)], values)
