"""A density over time, as piecewise polynomials of its logarithm in the logarithm of time.

What is tabulated is the mass: time times density. In these terms a density that is infinite at 0
is a straight line, and a fixed absolute error is a fixed relative one in both tails.
"""

from collections.abc import Callable, Iterable
from functools import cache

import numpy as np

from sysrel.budget import checkpoint
from sysrel.messages import say
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.numerics.panels import NODES, gauss_rule
from sysrel.numerics.quadrature import no_convergence
from sysrel.once import once

Mass = Callable[[Array], Array]

NEGLIGIBLE = 1e-230
_TOLERANCE = 2e-9
_NARROWEST = 1e-10
_MOST_PANELS = 1500
_NOTHING = -2000.0
_REACH = np.array([-230, -60, -16, -5, -1.5, 0, 1.5, 5, 16, 60, 230, 700])
_LAST = 690.0


@cache
def _to_powers() -> Array:
    """What turns Legendre coefficients into those of the powers."""
    rows = [np.polynomial.legendre.leg2poly(row) for row in np.eye(NODES)]
    return np.array([np.pad(row, (0, NODES - len(row))) for row in rows])


def _exp(logs: Array) -> Array:
    """Underflow takes the slow path of `exp`, and most of a table's range underflows."""
    return np.asarray(np.exp(np.maximum(logs, -700.0)) * (logs > -700))


class Table:
    def __init__(self, edges: Array, terms: Array) -> None:
        """`terms` has a row of Legendre coefficients for each panel between `edges`."""
        self.edges, self._terms = edges, terms
        self._powers = np.ascontiguousarray((terms @ _to_powers()).T[::-1])
        self._middles, self._scales = (edges[1:] + edges[:-1]) / 2, 2 / np.diff(edges)
        ends = self._inside(edges[0] + np.array([0, 1]) / self._scales[0])
        self._slope = max((ends[1] - ends[0]) * self._scales[0], 1e-3)
        """Before the first edge, the mass is continued as this power of time."""

    def _inside(self, logs: Array) -> Array:
        panels = np.searchsorted(self.edges[1:-1], logs)
        places = (logs - self._middles[panels]) * self._scales[panels]
        values: Array = self._powers[0][panels]
        for row in self._powers[1:]:
            values *= places
            values += row.take(panels, mode="clip")
        return values

    def at_logs(self, logs: Array) -> Array:
        held = logs.clip(self.edges[0], self.edges[-1])
        values = self._inside(held)
        values -= self._slope * np.abs(logs - held)
        return _exp(values)

    @quietly
    def __call__(self, times: Array) -> Array:
        return self.at_logs(np.log(times))

    @property
    def density_at_zero(self) -> float:
        if self._terms[0, 0] <= _NOTHING / 2 or self._slope > 1 + 1e-8:
            return 0.0
        first = self.edges[:1]
        return np.inf if self._slope < 1 - 1e-8 else float(np.exp(self._inside(first) - first)[0])

    def scaled(self, factor: float) -> "Table":
        return Table(self.edges, self._terms + np.log(factor) * (np.arange(NODES) == 0))

    def _between(self, low: Array, high: Array) -> Array:
        nodes, weights, _ = gauss_rule()
        half = (high - low) / 2
        points = (low + half)[..., None] + half[..., None] * nodes
        return np.asarray(np.exp(self._inside(points)) @ weights * half)

    @once
    def _cells(self) -> tuple[Array, Array, Array]:
        """Edges of cells that one Gauss rule integrates, and the integral on each side of them."""
        degrees = np.arange(NODES)
        counts = (np.abs(self._terms) @ (degrees * (degrees + 1)) / 8).clip(0, 400).astype(int) + 1
        spans = zip(self.edges, self.edges[1:], counts, strict=False)
        edges = np.concatenate([np.linspace(*span, endpoint=False) for span in spans])
        edges = np.append(edges, self.edges[-1])
        areas = self._between(edges[:-1], edges[1:])
        before = np.cumsum(np.append(self.at_logs(edges[:1]) / self._slope, areas))
        return edges, before, np.append(np.cumsum(areas[::-1])[::-1], 0.0)

    @property
    def total(self) -> float:
        return float(self._cells[1][-1])

    @quietly
    def split(self, times: Array) -> Pair:
        """The integral of the density after each time, and before it."""
        edges, before, after = self._cells
        logs = np.log(times)
        held = np.clip(logs, edges[0], edges[-1])
        cells = np.searchsorted(edges[1:-1], held)
        is_early = before[cells] < after[cells + 1]
        part = self._between(
            np.where(is_early, edges[cells], held), np.where(is_early, held, edges[cells + 1])
        )
        early = (before[cells] + part) * np.exp(self._slope * np.minimum(logs - held, 0))
        late = after[cells + 1] + part
        rest = self.total - np.where(is_early, early, late)
        return np.where(is_early, rest, late), np.where(is_early, early, rest)

    @quietly
    def quantiles(self, shares: Array) -> Array:
        """Roughly, the times by which these shares of the total have come."""
        edges, before, after = self._cells
        early = np.interp(np.log(shares * self.total), np.log(before + 1e-300), edges)
        late = np.interp(-np.log((1 - shares) * self.total), -np.log(after + 1e-300), edges)
        return np.exp(np.where(shares <= 0.5, early, late))


@quietly
def tabulate(
    mass: Mass, typical: float, marks: Iterable[float] = (), negligible: float = NEGLIGIBLE
) -> Table:
    """`marks` are times at which the mass has a breakpoint, or that lie round a narrow peak.

    Values below `negligible` are dropped, which leaves a jump. A heavy tail would carry that jump
    into the next sum, where no polynomial fits it. So each sum must drop more than its terms did.
    """
    nodes, _, to_terms = gauss_rule()
    edges = np.clip(np.log(typical) + _REACH, -_LAST, _LAST)
    extra = np.log(np.array(list(marks), float))
    edges = np.unique(np.append(edges, extra[(extra > edges[0]) & (extra < edges[-1])]))
    edges = edges[np.append(True, np.diff(edges) > _NARROWEST)]
    low, high = edges[:-1], edges[1:]
    done: list[tuple[Array, Array]] = []
    nothing = _NOTHING * (np.arange(NODES) == 0)
    while len(low):
        checkpoint(say("convolving"))
        points = (low + high)[:, None] / 2 + (high - low)[:, None] / 2 * nodes
        values = mass(np.exp(points).ravel()).reshape(points.shape)
        if not np.isfinite(values).all() or len(low) + sum(len(a) for a, _ in done) > _MOST_PANELS:
            raise no_convergence()
        largest = values.max(axis=1)
        logs = np.log(np.maximum(values, 1e-305))
        terms = logs @ to_terms
        # Next to a breakpoint, the rounding of the time itself shows in the values.
        noise = 4e-15 * (1 + np.abs(high)) * np.ptp(logs, axis=1) / (high - low)
        allowed = _TOLERANCE * (1 + 1e20 * negligible / largest) + noise
        is_smooth = np.abs(terms[:, -2:]).sum(axis=1) <= np.minimum(allowed, 1e-3)
        is_empty, is_narrow = largest < negligible, high - low < _NARROWEST
        terms[is_narrow] = np.log(values[is_narrow].mean(axis=1))[:, None] * (np.arange(NODES) == 0)
        terms[is_empty] = nothing
        good = is_smooth | is_empty | is_narrow
        done.append((low[good], terms[good]))

        # What is negligible at either end of a panel is cut off before the rest is halved.
        low, high, points, matters = (x[~good] for x in (low, high, points, values >= negligible))
        fences = np.column_stack([low, points, high])
        rows = np.arange(len(low))
        first = fences[rows, matters.argmax(axis=1)]
        last = fences[rows, NODES + 1 - matters[:, ::-1].argmax(axis=1)]
        empty = np.append(low[first > low], last[last < high])
        done.append((empty, np.tile(nothing, (len(empty), 1))))
        low, high = np.append(first, (first + last) / 2), np.append((first + last) / 2, last)
    starts, terms = (np.concatenate(each) for each in zip(*done, strict=True))
    order = np.argsort(starts)
    return Table(np.append(starts[order], edges[-1]), terms[order])
