"""The joint chain of independent parts, up to the first state in which the system has failed."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sysrel.budget import checkpoint, require_memory
from sysrel.messages import say
from sysrel.numerics.arrays import Array
from sysrel.solvers.markov.chain import Chain, Flags, Indices, too_many_states

MOST_STATES = 300_000
_MOST_CELLS = 30_000_000
_CELLS_AT_ONCE = 1 << 20


class Resets(NamedTuple):
    """Changes of state that have no rate: each happens at the times of its test schedule."""

    sources: Indices
    targets: Indices
    schedules: Indices


_NONE = np.zeros(0, np.int64)
_NO_RESETS = Resets(_NONE, _NONE, _NONE)


class Part(NamedTuple):
    """A chain, and the values that each of its states gives to some rows of a truth table."""

    chain: Chain
    rows: Sequence[int]
    values: Flags
    """A row for each of `rows`, a column a state."""
    resets: Resets = _NO_RESETS


class Joint(NamedTuple):
    chain: Chain
    resets: Resets


class _Exits(NamedTuple):
    """A part's transitions and resets, sorted by source. Those of state i start at `begins[i]`."""

    begins: Indices
    targets: Indices
    rates: Array
    is_reset: Flags
    schedules: Indices


Outcome = Callable[[Array], Indices]
"""For each column of a truth table, 0 if the system works, or else the number of its end."""


def joint_chain(
    parts: Sequence[Part], outcome: Outcome, *, ends: int = 1, most: int = MOST_STATES
) -> Joint:
    """The first states of the result are the `ends`, which are down and never left."""
    row_count = sum(len(part.rows) for part in parts)
    most = min(most, _MOST_CELLS // len(parts))
    strides = _strides([part.chain.size for part in parts])
    exits = list(map(_exits, parts))
    size = ends

    def numbered(digits: Indices) -> tuple[Indices, Indices]:
        """The state that each new combination is, and the digits of those that work."""
        nonlocal size
        step = max(64, _CELLS_AT_ONCE // row_count)
        outcomes = []
        for start in range(0, digits.shape[1], step):
            checkpoint(say("building a state graph"))
            table = np.empty((row_count, min(step, digits.shape[1] - start)))
            for part, states in zip(parts, digits[:, start : start + step], strict=True):
                table[part.rows] = part.values[:, states]
            outcomes.append(outcome(table))
        numbers = np.concatenate([np.zeros(0, np.int64), *outcomes]) - 1
        works = numbers < 0
        numbers[works] = np.arange(size, size + works.sum())
        size += int(works.sum())
        if size > most:
            raise too_many_states(most)
        return numbers, digits[:, works]

    digits, chances = _starts(parts, most)
    codes = strides @ digits
    starts, frontier = numbered(digits)
    order = np.argsort(codes)
    known_codes, known_numbers = codes[order], starts[order]
    found = [(_NONE, _NONE, _NONE)]
    while frontier.shape[1]:
        first = size - frontier.shape[1]
        require_memory(100 * frontier.size, say("building a state graph"))
        columns, movers, moved_to, taken = _moves(frontier, exits)
        codes = (strides @ frontier)[columns]
        codes += (moved_to - frontier[movers, columns]) * strides[movers]
        codes, example, inverse = np.unique(codes, return_index=True, return_inverse=True)
        places = np.searchsorted(known_codes, codes)
        nearest = np.minimum(places, len(known_codes) - 1)
        numbers, is_new = known_numbers[nearest], known_codes[nearest] != codes
        example = example[is_new]
        if len(example) * len(parts) > _MOST_CELLS:
            raise too_many_states(most)
        digits = frontier[:, columns[example]]
        digits[movers[example], np.arange(len(example))] = moved_to[example]
        numbers[is_new], frontier = numbered(digits)
        known_codes = np.insert(known_codes, places[is_new], codes[is_new])
        known_numbers = np.insert(known_numbers, places[is_new], numbers[is_new])
        found.append((columns + first, numbers[inverse], taken))

    sources, targets, taken = map(np.concatenate, zip(*found, strict=True))
    _, _, rates, is_reset, schedules = map(np.concatenate, zip(*exits, strict=True))
    resets = _NO_RESETS
    if (by_test := is_reset[taken]).any():
        resets = Resets(sources[by_test], targets[by_test], schedules[taken[by_test]])
        sources, targets, taken = sources[~by_test], targets[~by_test], taken[~by_test]
    start = np.bincount(starts, chances, size).astype(float)
    return Joint(Chain(start, np.arange(size) >= ends, sources, targets, rates[taken]), resets)


def _strides(sizes: list[int]) -> Indices:
    """Weights that turn the parts' states into one code: exact if it fits, or else a hash."""
    if sum(map(math.log2, sizes)) < 62:
        return np.cumprod([1, *sizes[:-1]], dtype=np.int64)
    return np.random.default_rng(0).integers(-(2**63), 2**63, len(sizes))


def _starts(parts: Sequence[Part], most: int) -> tuple[Indices, Array]:
    options = [np.flatnonzero(part.chain.start) for part in parts]
    if (count := math.prod(map(len, options))) > most:
        raise too_many_states(most)
    digits, chances, left = (
        np.empty((len(parts), count), np.int32),
        np.ones(count),
        np.arange(count),
    )
    for row, (part, states) in enumerate(zip(parts, options, strict=True)):
        left, picked = np.divmod(left, len(states))
        digits[row] = states[picked]
        chances *= part.chain.start[digits[row]]
    return digits, chances  # type: ignore[return-value]


def _exits(part: Part) -> _Exits:
    chain, resets = part.chain, part.resets
    sources = np.append(chain.sources, resets.sources)
    order = np.argsort(sources, kind="stable")
    return _Exits(
        np.searchsorted(sources[order], np.arange(chain.size + 1)),
        np.append(chain.targets, resets.targets)[order],
        np.append(chain.rates, np.zeros(len(resets.sources)))[order],
        order >= len(chain.sources),
        np.append(np.zeros_like(chain.sources), resets.schedules)[order],
    )


def _moves(frontier: Indices, exits: list[_Exits]) -> Iterator[Indices]:
    """For each way out of the frontier: its column, the part that moves, that part's new state,
    and its number among the exits of all parts."""
    found, earlier = [], 0
    for mover, (states, (begins, targets, *_)) in enumerate(zip(frontier, exits, strict=True)):
        counts = begins[states + 1] - begins[states]
        columns = np.repeat(np.arange(len(states)), counts)
        which = np.arange(len(columns)) + (begins[states] - np.cumsum(counts) + counts)[columns]
        found.append((columns, np.full(len(columns), mover), targets[which], which + earlier))
        earlier += len(targets)
    return map(np.concatenate, zip(*found, strict=True))
