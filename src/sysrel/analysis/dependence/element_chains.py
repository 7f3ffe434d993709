"""Markov chains of three-state elements: under several CCF events, or under repair."""

import itertools
from collections.abc import Callable
from functools import partial

import numpy as np

from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.budget import checkpoint
from sysrel.distributions.solved import Repaired
from sysrel.engine.compiled import Cases
from sysrel.errors import NoExactMethodError, UnsupportedError
from sysrel.lowering.modes import fractions
from sysrel.messages import say
from sysrel.model.ccf_events import CcfEvent
from sysrel.numerics.arrays import Array
from sysrel.numerics.union_find import overlapping
from sysrel.solvers.markov.chain import Chain, Indices, chain_of, too_many_states
from sysrel.solvers.markov.product import Part, joint_chain
from sysrel.solvers.markov.solver import ChainDistribution, Solver

_MOST_MOVES = 2_000_000
_MOST_WATCHED = 3_000_000
_WORKS, _OPEN, _SHORT = range(3)

Event = tuple[list[int], float, tuple[float, float]]
"""The elements that it strikes, its rate, and the shares of the two modes."""


def three_state_chain(own: Inputs, ccf_events: list[CcfEvent]) -> Callable[[Array], Array]:
    """For some times, rows of the chances to work, be open and be short, and of the density."""
    variables = own.variables
    count = len(variables)
    row_of = {variable.name: row for row, variable in enumerate(variables)}
    events = [([row], variable.distribution) for row, variable in enumerate(variables)]
    for event in ccf_events:
        rows = [row_of[name] for name in event.members if name in row_of]
        events.append((rows, event.block.life))  # type: ignore[arg-type]
    rates = [None if each is None else each.constant_rate for _, each in events]
    if None in rates:
        raise NoExactMethodError(
            say(
                "three-state elements under more than one shock need a state graph, and so a "
                "constant rate for every block"
            )
        )

    parts = []
    for rows in tied_together([rows for rows, _ in events]):
        acting = [
            ([rows.index(row) for row in struck], rate or 0.0, fractions(variables[struck[0]]))
            for (struck, _), rate in zip(events, rates, strict=True)
            if struck[0] in rows
        ]
        parts.append(_part(rows, count, acting))

    chain = joint_chain(parts, partial(_outcome, own), ends=2).chain
    up, _, flux = chain.measures().T
    solver = Solver(chain, np.column_stack([up, np.eye(chain.size, 2), flux]))
    return lambda times: solver.means_at(times).T


def _outcome(own: Inputs, table: Array) -> Indices:
    """The table says which variables conduct, and below that which are short."""
    conducting, shorted = (Cases(half, 1 - half) for half in np.split(table, 2))
    is_open, is_short = own.compiled.pair(conducting)[1], own.compiled.pair(shorted)[0]
    return np.rint(_OPEN * is_open + _SHORT * is_short).astype(np.int64)


def repaired_chain(own: Inputs) -> Chain:
    """Independent variables, some of them repaired, until the system is first open or short."""
    count, parts = len(own.variables), []
    for row, variable in enumerate(own.variables):
        distribution, (opened, shorted) = variable.distribution, fractions(variable)
        assert distribution is not None
        if isinstance(distribution, ChainDistribution):
            chain = distribution.solver.chain
            parts.append(Part(chain, [row, count + row], np.array([chain.up, chain.up & False])))
            continue
        up, down = (float(each[0]) for each in distribution.pair(np.zeros(1)))
        rate, repair = distribution.constant_rate if distribution.depends_on_time else 0.0, 0.0
        if isinstance(distribution, Repaired):
            rate, repair = distribution.rate, distribution.repair_rate
        elif rate is None or not distribution.is_life:
            raise NoExactMethodError(
                say(
                    "the first failure of a mended system of three-state elements needs a state "
                    "graph, and so constant rates and no proof test, unlike '{name}'",
                    name=variable.name,
                )
            )
        moves = [(_WORKS, _OPEN, rate * opened), (_WORKS, _SHORT, rate * shorted)]
        moves += [(_OPEN, _WORKS, repair), (_SHORT, _WORKS, repair)]
        chain = chain_of([up, down * opened, down * shorted], [True] * 3, moves)
        modes = np.arange(3)
        parts.append(Part(chain, [row, count + row], np.array([modes != _OPEN, modes == _SHORT])))
    return joint_chain(parts, lambda table: np.minimum(_outcome(own, table), 1)).chain


def tied_together(reaches: list[list[int]]) -> list[list[int]]:
    """The sets of elements that are tied together, given the elements that each event strikes."""
    return [sorted({row for i in each for row in reaches[i]}) for each in overlapping(reaches)]


class TiedElements:
    """Which elements are in the first of the two modes, jointly with each event in turn."""

    def __init__(self, count: int, events: list[Event]) -> None:
        if 3**count * len(events) ** 2 > _MOST_WATCHED:
            raise UnsupportedError(
                say(
                    "{count} three-state elements that {shocks} shocks tie together are too many "
                    "for importance; give them one beta group, or use {@cuts}",
                    count=count,
                    shocks=len(events) - count,
                )
            )
        self._events, self._size = events, 3**count
        self._modes = np.array(list(itertools.product(range(3), repeat=count)))
        self._patterns = (self._modes == _OPEN) @ 2 ** np.arange(count)[::-1]

    def patterns_at(self, time: float) -> Array:
        """By event, by whether it has not or has come in that mode, and by pattern."""
        found = []
        for watched in range(len(self._events)):
            checkpoint(say("solving a state graph"))
            states = Solver(self._chain(watched)).means_at(np.array([time])).reshape(3, -1)
            halves = states[_WORKS] + states[_SHORT], states[_OPEN]
            found.append([np.bincount(self._patterns, half) for half in halves])
        return np.array(found)

    def _chain(self, watched: int) -> Chain:
        """A state is the mode in which the watched event first came, and then the elements'."""
        size, powers = self._size, 3 ** np.arange(self._modes.shape[1])[::-1]
        sources = np.arange(3 * size)
        seen, elements = np.divmod(sources, size)
        moves = []
        for number, (struck, rate, shares) in enumerate(self._events):
            steps = ((self._modes[:, struck] == _WORKS) @ powers[struck])[elements]
            steps += size * (seen == _WORKS) * (number == watched)
            moving = sources[steps > 0]
            for mode, share in zip((_OPEN, _SHORT), shares, strict=True):
                some = moving if rate * share else moving[:0]
                moves.append((some, some + mode * steps[some], np.full(len(some), rate * share)))
        starts, targets, rates = map(np.concatenate, zip(*moves, strict=True))
        return Chain((sources == 0) * 1.0, sources >= 0, starts, targets, rates)


def _part(rows: list[int], count: int, events: list[Event]) -> Part:
    if 3 ** len(rows) * len(events) > _MOST_MOVES:
        raise too_many_states(3 ** (len(rows) - 1))
    states = {state: n for n, state in enumerate(itertools.product(range(3), repeat=len(rows)))}
    moves = []
    for struck, rate, shares in events:
        checkpoint(say("building a state graph"))
        for (state, number), mode in itertools.product(states.items(), (_OPEN, _SHORT)):
            after = list(state)
            for place in struck:
                after[place] = after[place] or mode
            moves.append((number, states[tuple(after)], rate * shares[mode - 1]))
    chain = chain_of([number == 0 for number in states.values()], [True] * len(states), moves)
    modes = np.array(list(states)).T
    values = np.vstack([modes != _OPEN, modes == _SHORT])
    return Part(chain, [*rows, *(count + row for row in rows)], values)
