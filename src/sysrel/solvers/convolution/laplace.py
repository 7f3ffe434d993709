"""Laplace transforms of probability curves, and their inverses as damped Fourier series.

Time is cut into octaves, each from T / 2 to T = 2 ** octave. In units of T all octaves share their
nodes and frequencies, so both ways are products with constant matrices. What happens after T cannot
matter, and curves are cut off at 1.5 T. A filter keeps the roughness there, and at 0, out of the
octave. The error is absolute, and is estimated from a second, narrower filter.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from sysrel.budget import checkpoint
from sysrel.messages import say
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.numerics.panels import NODES, Rows, gauss_rule
from sysrel.once import once

Complex = np.ndarray[tuple[Any, ...], np.dtype[np.complex128]]

TOLERANCE = 1e-9
_CUT = 1.5
_PERIOD = 4
_DAMPING = 7.0
_ECHO = 2 * math.exp(-_DAMPING * _PERIOD)
_ROUNDING = 1e-15
_PANEL_ERROR = 1e-14
_MOST_HALVINGS = 60
_MOST_PANELS = 20_000
_STRIDE = 16


class Transform(NamedTuple):
    """A row an octave, a column a frequency."""

    density: Complex
    survival: Complex
    failure: Array
    """The probability of having ended by the cut."""


class Series(NamedTuple):
    """Curves on some octaves. The first axis of each field is the octave, the next the curve."""

    terms: Array
    """Chebyshev coefficients of the damped curves."""
    errors: Array
    heights: Array
    """The most that each curve is a period later, which the series adds in as a faint echo."""

    def at(self, rows: Rows, places: Array, curves: list[int]) -> Pair:
        """Values and their errors, a row a curve, at `places` from 1/2 to 1 in these octaves."""
        basis = np.polynomial.chebyshev.chebvander(4 * places - 3, self.terms.shape[2] - 1)
        growth = np.exp(_DAMPING * places)
        values = [np.einsum("ij,ij->i", self.terms[rows, curve], basis) for curve in curves]
        errors = self.errors[:, curves][rows].T * growth + _ECHO * self.heights[:, curves][rows].T
        return np.array(values) * growth, errors


def octaves_of(times: Array) -> tuple[Rows, Array]:
    places, octaves = np.frexp(times)
    return octaves.astype(np.intp), places


class Grid:
    """`fineness` multiplies the number of frequencies."""

    def __init__(self, fineness: int) -> None:
        self._count, self._degree = 192 * fineness, 40 * fineness
        self.rates = _DAMPING + 2j * np.pi / _PERIOD * np.arange(self._count)
        step = 1 / (16 * fineness)
        graded = step * 0.25 ** np.arange(20, 0, -1)
        self._edges = np.concatenate([[0.0], graded, np.arange(step, _CUT + step / 2, step)])
        self._points, self._weights = _rule(self._edges[:-1], self._edges[1:])

    def _factors(self, points: Array) -> tuple[Complex, Complex]:
        """Each wave is a product of one of each, which saves most of the exponentials."""
        fine = self.rates[:_STRIDE, None] - _DAMPING
        return np.exp(-self.rates[::_STRIDE, None] * points), np.exp(-fine * points)

    def _waves(self, points: Array) -> Complex:
        coarse, fine = self._factors(points)
        return (coarse[:, None] * fine).reshape(self._count, -1)

    @once
    def _forward(self) -> Array:
        return np.ascontiguousarray(self._waves(self._points.ravel()).T).view(float)

    @quietly
    def transform(self, pair: Callable[[Array], Pair], marks: Array, octaves: Rows) -> Transform:
        """Of a time with these R and Q, which are smooth between `marks`. NaN where it fails."""
        checkpoint(say("solving the renewal equation"))
        ends = np.ldexp(1.0, octaves)
        left, ended = pair(_CUT * ends)
        # The smaller of the two is integrated, and the other follows without loss.
        is_late = ended > 0.5

        def curve(rows: Rows, points: Array) -> Array:
            times = ends[rows, None] * points
            works, failed = (each.reshape(times.shape) for each in pair(times.ravel()))
            return np.where(is_late[rows, None], works, failed)

        found = self._integrals(curve, marks / ends[:, None])
        rates = self.rates
        beyond = np.exp(-_CUT * rates) / rates
        found += np.where(is_late, left, ended)[:, None] * beyond
        other = 1 / rates - found
        late = is_late[:, None]
        return Transform(rates * np.where(late, other, found), np.where(late, found, other), ended)

    def _integrals(self, curve: Callable[[Rows, Array], Array], marks: Array) -> Complex:
        count, edges = len(marks), self._edges
        values = curve(np.arange(count), self._points.ravel()).reshape(count, -1, NODES)
        damped = np.exp(-_DAMPING * self._points) * self._weights
        allowed = _PANEL_ERROR * (values * damped).sum(axis=(1, 2)) + 1e-300
        rough = _error(values, damped) > allowed[:, None]
        rows, columns = np.nonzero((marks > 0) & (marks < _CUT))
        rough[rows, np.searchsorted(edges, marks[rows, columns]) - 1] = True
        masses = np.where(rough[..., None], 0.0, values * self._weights).reshape(count, -1)
        found: Complex = (masses @ self._forward).view(complex)

        pieces = []
        for row in np.flatnonzero(rough.any(axis=1)):
            own = np.union1d(edges, marks[row].clip(0, _CUT))
            kept = rough[row, np.searchsorted(edges, own[1:]) - 1]
            pieces.append((np.full(kept.sum(), row), own[:-1][kept], own[1:][kept]))
        if not pieces:
            return found
        rows, low, high = map(np.concatenate, zip(*pieces, strict=True))
        done = []
        for _ in range(_MOST_HALVINGS):
            points, weights = _rule(low, high)
            values = curve(rows, points)
            is_rough = _error(values, np.exp(-_DAMPING * points) * weights) > allowed[rows]
            done.append((rows[~is_rough], points[~is_rough], (values * weights)[~is_rough]))
            rows, low, high = rows[is_rough], low[is_rough], high[is_rough]
            if not 0 < len(rows) < _MOST_PANELS:
                break
            middle = (low + high) / 2
            rows, low, high = np.tile(rows, 2), np.append(low, middle), np.append(middle, high)
        found[rows] = np.nan
        rows, points, masses = map(np.concatenate, zip(*done, strict=True))
        for row in np.unique(rows):
            coarse, fine = self._factors(points[rows == row].ravel())
            found[row] += ((coarse * masses[rows == row].ravel()) @ fine.T).ravel()
        return found

    @once
    def _backward(self) -> Array:
        """To Chebyshev terms, to the change under a narrower filter, and to some heights."""
        shares = np.arange(self._count) / self._count
        wide, narrow = (
            np.array([math.erfc(15 * (share - middle)) for share in shares]) / _PERIOD
            for middle in (0.6, 0.5)
        )
        nodes = np.polynomial.chebyshev.chebpts1(self._degree)
        places = np.concatenate([(nodes + 3) / 4, np.linspace(0.5, _CUT, 33)])
        waves = (self._waves(places) * np.exp(_DAMPING * places)).T
        waves[:, 0] /= 2
        inside, later = waves[: self._degree], waves[self._degree :]
        to_terms = np.polynomial.chebyshev.chebvander(nodes, self._degree - 1).T * 2 / self._degree
        to_terms[0] /= 2
        growth = np.exp(_DAMPING * places[self._degree :, None])
        rows = [to_terms @ (inside * wide), inside * (wide - narrow), later * wide * growth]
        return np.ascontiguousarray(np.ascontiguousarray(np.vstack(rows)).view(float).T)

    @quietly
    def inverse(self, transforms: Complex) -> Series:
        """`transforms` has axes for the octave, the curve and the frequency.

        The `heights` are those before the cut. The caller raises them where a curve may still rise.
        """
        count, curves, degree = *transforms.shape[:2], self._degree
        flat = np.ascontiguousarray(transforms).view(float).reshape(count * curves, -1)
        found = (flat @ self._backward).reshape(count, curves, -1)
        terms, rest = found[..., :degree].copy(), np.abs(found[..., degree:])
        errors = rest[..., :degree].max(axis=2) + np.abs(terms[..., -4:]).sum(axis=2)
        errors += _ROUNDING * np.abs(flat).sum(axis=1).reshape(count, curves)
        return Series(terms, errors, rest[..., degree:].max(axis=2))


@cache
def grid(fineness: int) -> Grid:
    return Grid(fineness)


def _rule(low: Array, high: Array) -> Pair:
    nodes, weights, _ = gauss_rule()
    half = (high - low)[:, None] / 2
    return low[:, None] + half * (nodes + 1), half * weights


def _error(values: Array, weights: Array) -> Array:
    """Of each panel's integral. The rule is exact to twice the degree of the last terms."""
    terms = np.abs(values @ gauss_rule()[2][:, [0, -2, -1]])
    tail = terms[..., 1] + terms[..., 2]
    return np.asarray(tail * np.sqrt(np.fmin(tail / terms[..., 0], 1.0)) * weights.sum(axis=-1))
