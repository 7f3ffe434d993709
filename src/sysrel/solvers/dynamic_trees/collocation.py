"""Solves a chain with no cycle at any time, however stiff it is, and even if its hazards vary.

Time is cut into panels, in its logarithm. On each, the probability of a state is a polynomial that
follows from those of the earlier states (Radau collocation). A panel is halved until the last
terms of the answer's polynomials are negligible beside their least values, so that small
probabilities keep their digits.
"""

import math
from bisect import bisect_right
from functools import cache
from threading import Lock
from typing import NamedTuple

import numpy as np

from sysrel.budget import checkpoint
from sysrel.distributions.solved import Solved
from sysrel.messages import say
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.solvers.dynamic_trees.chains import Timed
from sysrel.solvers.markov.chain import not_converged

_POINTS = 16
_TOLERANCE = 3e-10
_NEGLIGIBLE = 1e-200
_NARROWEST, _WIDEST = 1e-7, 30.0
_MOST_PANELS = 6000
_HUGE = 1e100
_LIVE, _SAFE, _FAILED, _FLUX = range(4)


class _Rule(NamedTuple):
    points: Array
    """On (0, 1], the last at 1."""
    weights: Array
    slopes: Array
    last_terms: Array
    barycentric: Array


@cache
def _rule() -> _Rule:
    # The points are the eigenvalues of Legendre's Jacobi matrix, changed to put one at the end.
    orders = np.arange(1.0, _POINTS)
    jacobi = np.diag(orders / np.sqrt(4 * orders**2 - 1), -1)
    jacobi[-1, -1] = _POINTS / (2 * _POINTS - 1)
    roots, vectors = np.linalg.eigh(jacobi)
    points = np.append((roots[:-1] + 1) / 2, 1.0)
    gaps = np.append(0.0, points)[:, None] - np.append(0.0, points) + np.eye(_POINTS + 1)
    products = gaps.prod(axis=1)
    slopes = products[:, None] / products / gaps - np.eye(_POINTS + 1)
    slopes -= np.diag(slopes.sum(axis=1))
    chebyshev = np.cos(np.outer(np.arccos(2 * points - 1), np.arange(_POINTS)))
    last_terms = np.linalg.inv(chebyshev)[-2:]
    return _Rule(points, vectors[0] ** 2, slopes[1:, 1:].copy(), last_terms, points / products[1:])


class _March:
    """The panels from an early time onwards, made as far as they are needed."""

    def __init__(self, timed: Timed, earliest: float) -> None:
        self._timed, self.earliest = timed, earliest
        self._breakpoints = sorted(math.log(t) for e in timed.clocks for t in e.breakpoints() if t)
        self.edges = [math.log(first := self._first_edge())]
        self.panels: list[Array] = []
        self._width, self._tries = 0.5, 0
        self._levels = self._cumulative(first)
        rule = _rule()
        hazards = self._hazards(first * rule.points, np.full(_POINTS, first))
        start = np.frombuffer(timed.chain.start())
        self._states, self.last = self._advanced(start, self._scaled(hazards, self._at_zero, 1))

    @property
    def _at_zero(self) -> Array:
        return self._cumulative(0.0)

    def _first_edge(self) -> float:
        """So early that the one panel before it, which is not checked, does no harm."""
        rates = np.frombuffer(self._timed.chain.transitions()[2])
        time = min(self.earliest, 0.01 / max(rates.max(initial=0.0), 1e-290))
        allowed = 1e-9 * np.minimum(self._cumulative(self.earliest) - self._at_zero, 1.0)
        while time > 1e-290 and (self._cumulative(time) - self._at_zero > allowed).any():
            time /= 1e3
        return time

    def _cumulative(self, time: float) -> Array:
        times = np.array([time])
        return np.array([each.cumulative_hazard(times)[0] for each in self._timed.clocks])

    def _hazards(self, times: Array, stretch: Array) -> Array:
        """A row a clock, in a unit of the panel's own variable."""
        rows = np.array([stretch, *(each.hazard(times) * stretch for each in self._timed.clocks)])
        # A hazard is no number only where its block has all but surely failed.
        return np.asarray(np.clip(np.nan_to_num(rows, nan=_HUGE), 0.0, _HUGE))

    def _scaled(self, hazards: Array, before: Array, width: float) -> Array:
        """With the right integrals, in a panel too narrow for the order of failures to matter."""
        rise = np.clip(np.nan_to_num(self._levels - before, nan=_HUGE), 0.0, _HUGE)[:, None]
        areas = width * (hazards[1:] @ _rule().weights)[:, None]
        hazards[1:] = np.where(areas > 0, hazards[1:] * (rise / areas), rise / width)
        return hazards

    def _advanced(self, states: Array, hazards: Array) -> tuple[Array, Array]:
        states, masses = states.copy(), np.empty((4, _POINTS))
        self._timed.chain.advance(_rule().slopes, hazards, states, masses)
        return states, masses

    @property
    def has_ended(self) -> bool:
        return bool(self.last[_LIVE, -1] < _NEGLIGIBLE or self.edges[-1] > math.log(END_OF_TIME))

    def extend(self, log_time: float) -> None:
        rule = _rule()
        while (self.edges[-1] < log_time or not self.panels) and not self.has_ended:
            checkpoint(say("solving a state graph"))
            if (tries := self._tries + 1) > _MOST_PANELS:
                raise not_converged()
            self._tries, begin = tries, self.edges[-1]
            coming = self._breakpoints[bisect_right(self._breakpoints, begin + 1e-13) :]
            end = min([begin + self._width, math.log(END_OF_TIME) + 1, *coming[:1]])
            width, before = end - begin, self._levels
            times = np.exp(begin + width * rule.points)
            times[-1] *= 1 - 1e-13 * (end in coming[:1])
            hazards = self._hazards(times, times)
            self._levels = self._cumulative(times[-1])
            if is_forced := width <= _NARROWEST * 1.01:
                hazards = self._scaled(hazards, before, width)
            states, masses = self._advanced(self._states, hazards * width)
            masses[_FLUX] /= width
            error = self._error(masses, width * hazards[1:] @ rule.weights, before)
            factor = min(3.0, max(0.25, 0.9 * max(error, 1e-30) ** (-1 / 13)))
            self._width = min(_WIDEST, max(_NARROWEST, width * factor))
            if error <= 1 or is_forced:
                self._states, self.last = states, masses
                self.edges.append(end)
                self.panels.append(masses)
            else:
                self._levels = before

    def _error(self, masses: Array, areas: Array, before: Array) -> float:
        """As a multiple of what is allowed."""
        allowed = _TOLERANCE * np.abs(masses).min(axis=1) + _NEGLIGIBLE * 1e-5
        error = float((np.abs(masses @ _rule().last_terms.T).max(axis=1) / allowed).max())
        # A narrow peak of a hazard may lie between the points.
        rise = self._levels - before
        is_missed = np.abs(areas - rise) > 1e-7 * rise + 1e-8 * self._levels + _NEGLIGIBLE
        return math.inf if math.isnan(error) or (is_missed & (before < 400)).any() else error

    def masses_at(self, log_times: Array) -> Array:
        """A row a kind of mass."""
        self.extend(log_times.max())
        found = np.repeat(self.last[:, -1:] * [[0], [1], [1], [0]], len(log_times), axis=1)
        edges, rule = np.array(self.edges), _rule()
        if self.panels and (inside := log_times <= edges[-1]).any():
            at = np.maximum(np.searchsorted(edges, log_times[inside]) - 1, 0)
            gaps = ((log_times[inside] - edges[at]) / np.diff(edges)[at])[:, None] - rule.points
            weights = rule.barycentric / np.where(gaps == 0, 1e-100, gaps)
            weights /= weights.sum(axis=1, keepdims=True)
            tables = np.array([self.panels[each] for each in at.tolist()])
            found[:, inside] = np.einsum("tkp,tp->kt", tables, weights)
        return np.maximum(found, 0.0)


class Collocated(Solved):
    """The time at which a chain reaches its last state."""

    def __init__(self, timed: Timed) -> None:
        self._timed, self._lock = timed, Lock()
        self._marches: list[_March] = []
        """Each starts earlier than the one before, and serves up to that one's start."""
        self._last: tuple[Array, Array] | None = None

    @property
    def is_exact(self) -> bool:
        return False

    def breakpoints(self) -> tuple[float, ...]:
        return tuple(sorted({time for each in self._timed.clocks for time in each.breakpoints()}))

    def expected_life(self) -> float:
        if self._timed.clocks:
            return super().expected_life()
        time, safe, _ = self._timed.chain.limit()
        return math.inf if safe else time

    @quietly
    def _values(self, times: Array) -> Array:
        """R, Q and the density."""
        if (last := self._last) is not None and np.array_equal(last[0], times):
            return last[1].copy()
        flat, found = times.ravel(), np.zeros((3, times.size))
        if (at_start := flat == 0).any():
            found[:, at_start] = self._at_start()[:, None]
        left = ~at_start
        if not self._timed.clocks and (is_limit := flat >= END_OF_TIME).any():
            found[:2, is_limit] = np.array(self._timed.chain.limit()[1:])[:, None]
            left &= ~is_limit
        with self._lock:
            earliest = float(flat[left].min(initial=math.inf))
            if left.any() and not (self._marches and self._marches[-1].earliest <= earliest):
                self._marches.append(_March(self._timed, earliest / (1e3 if self._marches else 2)))
            for march in self._marches:
                if (own := left & (flat >= march.earliest)).any():
                    live, safe, failed, flux = march.masses_at(np.log(flat[own]))
                    found[:, own] = live + safe, failed, flux / flat[own]
                    left &= ~own
        self._last = times.copy(), found.reshape(3, *times.shape)
        return self._last[1].copy()

    def _at_start(self) -> Array:
        chain = self._timed.plain()
        hazards = np.array([1.0, *(each.hazard(np.zeros(1))[0] for each in self._timed.clocks)])
        clocks = np.frombuffer(self._timed.chain.clocks(), np.uint32)
        flows = chain.start[chain.sources] * chain.rates * hazards[clocks]
        is_failing = (chain.targets == chain.size - 1) & (chain.start[chain.sources] > 0)
        density = flows[is_failing].sum()
        # An infinite hazard at 0 may give the system a density there in more than one step.
        if not np.isfinite(hazards).all() and not density:
            density = math.nan
        return np.array([chain.start[:-1].sum(), chain.start[-1], density])

    def pair(self, times: Array) -> Pair:
        up, down, _ = self._values(times)
        return np.where(down < 0.5, 1 - down, up), np.where(up < 0.5, 1 - up, down)

    def density(self, times: Array) -> Array:
        return np.asarray(self._values(times)[2])
