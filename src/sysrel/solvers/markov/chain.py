"""A continuous-time Markov chain, as lists of its transitions."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sysrel.errors import NoExactMethodError, UnsupportedError
from sysrel.messages import say
from sysrel.numerics.arrays import Array

Indices = np.ndarray[tuple[Any, ...], np.dtype[np.int64]]
Flags = np.ndarray[tuple[Any, ...], np.dtype[np.bool_]]


class Chain(NamedTuple):
    """`start` and `up` have an entry a state. Two states may be joined more than once."""

    start: Array
    up: Flags
    sources: Indices
    targets: Indices
    rates: Array

    @property
    def size(self) -> int:
        return len(self.start)

    def outflow(self) -> Array:
        return np.bincount(self.sources, self.rates, self.size).astype(float)

    def measures(self) -> Array:
        """A row a state: 1 if it is up, 1 if it is down, and the rate at which it fails."""
        failing = self.up[self.sources] & ~self.up[self.targets]
        flux = np.bincount(self.sources[failing], self.rates[failing], self.size)
        return np.column_stack([self.up, ~self.up, flux]).astype(float)

    def until_failure(self) -> "Chain":
        """The chain with all its down states merged in one, which is never left."""
        count = int(self.up.sum())
        number = np.where(self.up, np.cumsum(self.up) - 1, count)
        kept = self.up[self.sources]
        return Chain(
            np.bincount(number, self.start, count + 1).astype(float),
            np.arange(count + 1) < count,
            number[self.sources[kept]],
            number[self.targets[kept]],
            self.rates[kept],
        )


def chain_of(
    start: Sequence[float], up: Sequence[bool], moves: Sequence[tuple[int, int, float]]
) -> Chain:
    table = np.array([move for move in moves if move[2] > 0 and move[0] != move[1]], float)
    sources, targets, rates = table.reshape(-1, 3).T
    return Chain(
        np.array(start, float),
        np.array(up, bool),
        sources.astype(np.int64),
        targets.astype(np.int64),
        rates.copy(),
    )


class TooManyStatesError(NoExactMethodError):
    pass


def too_many_states(most: int) -> TooManyStatesError:
    return TooManyStatesError(say("it needs a state graph of more than {most:,} states", most=most))


def not_converged() -> UnsupportedError:
    return NoExactMethodError(
        say("the solver of the state graph did not converge in the work allowed")
    )
