"""Solves a small chain at any time, however stiff it is, by squaring its transition matrix.

Every term is positive, so small probabilities keep their digits. Each square has its rows scaled
back to a sum of 1: rounding then acts as a slight change of the rates, and does not compound.
"""

import math
from threading import Lock

import numpy as np

from sysrel.budget import checkpoint, require_memory
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly
from sysrel.solvers.markov.chain import Chain

_NEGLIGIBLE = 1e-305
_MOST_TERMS = 170
_SOLVING = say("solving a state graph")


class Powers:
    """The powers 1, 2, 4... of a matrix of transition probabilities."""

    def __init__(self, matrix: Array) -> None:
        self._squares = [matrix / matrix.sum(axis=1, keepdims=True)]
        self._has_converged = False
        self._lock = Lock()

    def up_to(self, count: float) -> list[Array]:
        """Those up to the power `count`. If the list ends earlier, its last is the limit."""
        with self._lock:
            squares = self._squares
            while not self._has_converged and len(squares) < 1020 and 2.0 ** len(squares) <= count:
                checkpoint(_SOLVING)
                require_memory(4 * squares[-1].nbytes, _SOLVING)
                square = squares[-1] @ squares[-1]
                square /= square.sum(axis=1, keepdims=True)
                square[square < _NEGLIGIBLE] = 0
                self._has_converged = bool((np.abs(square - squares[-1]) <= 1e-13 * square).all())
                squares.append(square)
            return list(squares)

    @quietly
    def applied(self, states: Array, counts: Array, *, backwards: bool = False) -> Array:
        """Each row of `states` after its own whole number of steps, or a row of values before."""
        squares = self.up_to(counts.max(initial=0.0))
        is_late = counts >= 2.0 ** len(squares)
        lengths = 2.0 ** np.arange(len(squares))[:, None]
        taken = np.fmod(np.where(is_late, lengths[-1], counts), 2 * lengths) >= lengths
        for square, rows in zip(squares, taken, strict=True):
            if rows.any():
                checkpoint(_SOLVING)
                states[rows] = states[rows] @ (square.T if backwards else square)
        return states


class Squaring:
    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        outflow = chain.outflow()
        # A power of two, so that a time splits into doubled steps with no rounding.
        self._rate = 2.0 ** math.ceil(math.log2(max(outflow.max(), 1e-290)) + 0.5)
        self._step = 1 / self._rate
        jump = np.diag(1 - outflow * self._step)
        np.add.at(jump, (chain.sources, chain.targets), chain.rates * self._step)

        power, total = np.eye(chain.size), np.eye(chain.size)
        dwell = [power @ chain.up]
        for count in range(1, _MOST_TERMS):
            checkpoint(_SOLVING)
            power = power @ jump / count
            power[power < _NEGLIGIBLE] = 0
            total += power
            dwell.append(jump @ dwell[-1])
            if (power <= 1e-18 * total).all():
                break
        self._jump, self._terms = jump, len(dwell)
        chances = np.cumprod(1 / np.arange(1, len(dwell) + 20)) / math.e
        self._first_uptime = np.cumsum(chances[::-1])[::-1][: len(dwell)] @ dwell * self._step
        self._powers = Powers(total)

    def states_at(self, times: Array) -> Array:
        """A row a time, a column a state."""
        return self.advanced(self._chain.start[None], times)

    @quietly
    def advanced(self, states: Array, spans: Array) -> Array:
        """Where each row of `states`, or its only row, has got to after each span."""
        require_memory(32 * len(spans) * self._chain.size, _SOLVING)
        jumps = (np.fmod(spans, self._step) * self._rate)[:, None]
        weights = np.exp(-jumps)
        total: Array = weights * states
        for count in range(1, self._terms):
            states, weights = states @ self._jump, weights * jumps / count
            total += weights * states
        return self._powers.applied(total, np.floor(spans * self._rate))

    @quietly
    def expected(self, values: Array, spans: Array) -> Array:
        """A row a span: for each state to start from, the mean of `values` after that span."""
        require_memory(32 * len(spans) * self._chain.size, _SOLVING)
        jumps = np.fmod(spans, self._step) * self._rate
        weights, moved = [np.exp(-jumps)], [values]
        for count in range(1, self._terms):
            weights.append(weights[-1] * jumps / count)
            moved.append(self._jump @ moved[-1])
        total = np.transpose(weights) @ np.array(moved)
        return self._powers.applied(total, np.floor(spans * self._rate), backwards=True)

    def mean_time_up(self) -> float:
        squares = self._powers.up_to(math.inf)
        if self._chain.start @ squares[-1] @ self._chain.up > 0:
            return math.inf
        uptime = self._first_uptime
        for square in squares:
            uptime = uptime + square @ uptime
        return float(self._chain.start @ uptime)
