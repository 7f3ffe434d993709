"""The renewal equation for a life so regular that its failures stay in step for many cycles.

A table would have to resolve every peak. But such a life has few frequencies, so the equation's
Laplace transform is inverted as a damped Fourier series. Its error is absolute, not relative. So
it is solved on two different grids, and a value is used only where they agree.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sysrel.budget import checkpoint, require_memory
from sysrel.distributions.base import Distribution
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly
from sysrel.numerics.panels import gauss_rule
from sysrel.solvers.convolution.spread import Outline

FEW_CYCLES = 8
_GROWTH = 4
_FADED = 30
_CELLS_A_PEAK = 32
_PERIOD_IN_SPANS = 8
_DAMPING = 35.0
"""Over one period, after which the series repeats itself."""
_MOST_CELLS = 1 << 21
_MOST_PANELS = 100_000
_TAYLOR_TERMS = 17
_STENCIL = np.arange(-5, 7)
_TOLERANCE = 2e-9


class _Grid(NamedTuple):
    step: float
    values: Array
    """Rows of the unavailability and of the failure frequency, from time 0."""

    def at(self, times: Array) -> Array:
        cells, offsets = np.divmod(times / self.step, 1)
        total = np.zeros((2, len(times)))
        for node in _STENCIL:
            others = _STENCIL[node != _STENCIL]
            weights = np.prod((offsets[:, None] - others) / (node - others), axis=1)
            total += weights * self.values[:, cells.astype(int) + node]
        return total


class RegularRenewal:
    def __init__(
        self, life: Distribution, repair: Distribution, outlines: list[Outline], steady: Array
    ) -> None:
        """`steady` has the unavailability and the frequency in the long run."""
        self._life, self._repair, self._outlines, self._steady = life, repair, outlines, steady
        self._cycle = 1 / float(steady[1])
        quantiles = outlines[0].quantiles
        self._width = float(quantiles[3] - quantiles[1])
        self._grids: dict[int, list[_Grid] | None] = {}

    def at(self, times: Array) -> Array:
        """Rows as in a grid, for times past `FEW_CYCLES`. NaN where digits are lacking."""
        found = np.full((2, len(times)), np.nan)
        levels = self._level(times / self._cycle)
        # A peak widens as the square root of the number of cycles. By this level it has gone.
        faded = int(self._level(np.array(_FADED * (self._cycle / self._width) ** 2)))
        if levels.max() > faded and self._is_flat(faded):
            found[:, levels > faded] = self._steady[:, None]
            levels[levels > faded] = -1
        for level in np.unique(levels[levels >= 0]).tolist():
            if (grids := self._covering(level)) is not None:
                inside = levels == level
                found[:, inside] = _agreed(*(grid.at(times[inside]) for grid in grids))
        return found

    @staticmethod
    def _level(cycles: Array) -> Any:
        """Each level of grids serves times `_GROWTH` times as long as the one before."""
        return np.maximum(np.log(cycles / FEW_CYCLES) / math.log(_GROWTH), 0).astype(int)

    def _span(self, level: int) -> float:
        return FEW_CYCLES * float(_GROWTH) ** (level + 1) * self._cycle

    def _is_flat(self, level: int) -> bool:
        if (grids := self._covering(level)) is None:
            return False
        last = grids[0].at(self._span(level) - np.linspace(0, 2 * self._cycle, 33))
        return not np.isnan(_agreed(last, self._steady[:, None])).any()

    def _covering(self, level: int) -> list[_Grid] | None:
        if level not in self._grids:
            first = self._solved(self._span(level), 1.125)
            second = first and self._solved(self._span(level), 1.0)
            self._grids[level] = [first, second] if first and second else None
        return self._grids[level]

    @quietly
    def _solved(self, span: float, stretch: float) -> _Grid | None:
        """None if the distributions need too fine a grid."""
        from scipy import fft

        period = _PERIOD_IN_SPANS * span * stretch
        damping = _DAMPING / period
        narrowest = min(self._width * math.sqrt(span / _GROWTH / self._cycle), span / 100)
        if not (wanted := period / narrowest * _CELLS_A_PEAK * stretch) <= _MOST_CELLS:
            return None
        cells = 2 * fft.next_fast_len(math.ceil(wanted / 2), real=True)
        require_memory(100 * cells, say("solving the renewal equation"))
        step = period / cells
        life, repairing = (
            self._transform(step, cells, damping, of_repair) for of_repair in (False, True)
        )
        if life is None or repairing is None:
            return None
        rates = damping + 2j * np.pi / period * np.arange(len(life))
        failures = life / (1 - life * (1 - rates * repairing))
        # This filter smooths the first peaks, which the grid cannot resolve, and not the others.
        failures *= np.exp(-36 * np.linspace(0, 1, len(life)) ** 32)
        kept = int(span / step) + 2 * len(_STENCIL)
        values = np.array([fft.irfft(each)[:kept] for each in (failures * repairing, failures)])
        return _Grid(step, values * np.exp(damping * step * np.arange(kept)) / step)

    def _transform(self, step: float, cells: int, damping: float, of_repair: bool) -> Any:
        """Of the life's density or, `of_repair`, of the probability that a repair still goes on."""
        from scipy import fft

        distribution, outline = self._repair if of_repair else self._life, self._outlines[of_repair]
        end = float(outline.quantiles[4])
        while end < step * cells and distribution.pair(np.array([end]))[0][0] > 1e-18:
            end *= 1.25
        if (count := min(math.ceil(end / step), cells - 1)) > _MOST_PANELS:
            return None
        quantiles = outline.quantiles
        marks = np.concatenate(
            [
                step * np.arange(count + 1),
                step * 0.5 ** np.arange(1, 50),
                np.geomspace(quantiles, [*quantiles[1:], end], 17).ravel(),
                outline.breakpoints,
            ]
        )
        edges = np.unique(np.minimum(marks, step * count))
        nodes, weights, _ = gauss_rule()
        halves = np.diff(edges)[:, None] / 2
        points = (edges[:-1, None] + halves * (nodes + 1)).ravel()
        heights = distribution.pair(points)[0] if of_repair else distribution.density(points)
        masses = heights * (halves * weights).ravel()
        # An error in the life's total would grow with every cycle.
        masses *= np.exp(-damping * points) / (1.0 if of_repair else masses.sum())

        # Each point's wave is a Taylor series about the nearest point of the grid.
        nearest = np.rint(points / step).astype(int)
        offsets, angles = points / step - nearest, -2j * np.pi * fft.rfftfreq(cells)
        total = np.zeros_like(angles)
        for power in reversed(range(_TAYLOR_TERMS)):
            checkpoint(say("solving the renewal equation"))
            total *= angles / (power + 1)
            total += fft.rfft(np.bincount(nearest, masses * offsets**power), cells)
        return total


def _agreed(first: Array, second: Array) -> Array:
    size = np.array([np.minimum(first[0], 1 - first[0]), first[1]])
    return np.where((np.abs(first - second) < _TOLERANCE * size).all(axis=0), first, np.nan)
