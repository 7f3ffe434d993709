"""Densities over time, and the integral that adds one random time to another."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.distributions.solved import Solved
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.numerics.panels import Rows, integrate_rows
from sysrel.numerics.quadrature import no_convergence
from sysrel.solvers.attempt import Attempt
from sysrel.solvers.convolution.table import NEGLIGIBLE, Mass, Table, tabulate

Kernel = Callable[[Array, Array], Array]
"""From a start time and a span, the span times the density of lasting just that long."""

_SHARES = np.array([1e-12, 0.01, 0.5, 0.99, 1 - 1e-12])
_EDGES = np.array([-400, -36, -9, -2.5, 0, 2.5, 9, 36, 400])
_FARTHEST = 680.0
_MOST_BREAKPOINTS = 200
_MASS_TOLERANCE = 5e-9
_SMALLEST_WITH_ALL_DIGITS = 1e-200


class Outline(NamedTuple):
    """Where a density lies, so that integration misses no narrow peak and no breakpoint."""

    quantiles: Array
    """Five, from the far left to the far right."""
    breakpoints: tuple[float, ...] = ()

    @property
    def typical(self) -> float:
        return float(self.quantiles[2])

    @property
    def marks(self) -> list[float]:
        """Where panels need extra edges: at the breakpoints, and round a narrow peak."""
        is_narrow = self.quantiles[3] < 8 * self.quantiles[1]
        return [*(self.quantiles if is_narrow else ()), *self.breakpoints]

    def then(self, other: "Outline") -> "Outline":
        """A rough outline of the sum of the two times."""
        breakpoints = {
            a + b for a in (0.0, *self.breakpoints) for b in (0.0, *other.breakpoints)
        } - {0.0}
        if len(breakpoints) > _MOST_BREAKPOINTS:
            raise no_convergence()
        return Outline(self.quantiles + other.quantiles, tuple(sorted(breakpoints)))


class Spread(NamedTuple):
    mass: Mass
    """Time times density."""
    outline: Outline


@quietly
def outline_of(pair: Callable[[Array], Pair], breakpoints: Sequence[float]) -> Outline:
    """From a life's R and Q, which may start above 0 and end below 1."""
    start, end = pair(np.array([0.0, np.exp(_FARTHEST)]))[1]
    if not end > start:
        return Outline(np.geomspace(1e-6, 1e6, 5), tuple(breakpoints))
    wanted = (start + (end - start) * _SHARES)[:, None]
    low, width = np.full(5, -_FARTHEST), 2 * _FARTHEST
    for rounds in range(1, 10):
        points = low[:, None] + width * np.arange(1, 65) / 64
        reached = pair(np.exp(points).ravel())[1].reshape(points.shape) >= wanted
        width /= 64
        low = low + width * np.minimum((~reached).sum(axis=1), 63)
        if rounds >= 4 and low[3] - low[1] > 30 * width:
            break
    return Outline(np.exp(low + width), tuple(breakpoints))


def mass_of(density: Callable[[Array], Array]) -> Mass:
    @quietly
    def mass(times: Array) -> Array:
        return np.where(times > 1e-305, times * density(times), 0.0)

    return mass


def spread_of(distribution: Distribution) -> Spread:
    return Spread(
        mass_of(distribution.density), outline_of(distribution.pair, distribution.breakpoints())
    )


def tabulated(
    mass: Mass, guess: Outline, marks: Sequence[float] = (), negligible: float = NEGLIGIBLE
) -> tuple[Table, Outline]:
    table = tabulate(mass, guess.typical, [*guess.marks, *marks], negligible)
    return table, guess._replace(quantiles=table.quantiles(_SHARES)) if table.total else guess


@quietly
def convolve(
    first: Spread, kernel: Kernel, second: Outline, times: Array, beside: Array | float = 0.0
) -> Array:
    """The mass at `times` of a start from `first` plus a span from `kernel`.

    The variable is log(start / span), in which the integrand is smooth and decays at both ends.
    The error is small compared with the result plus `beside`.
    """
    ends = times[:, None]

    def places(outline: Outline) -> Array:
        marks = np.array([*outline.marks, *outline.quantiles[[1, 3, 4]]])
        is_usual = np.arange(len(marks)) >= len(outline.marks)
        return np.where(
            marks < ends * np.where(is_usual, 0.02, 1), np.log(marks / (ends - marks)), 0
        )

    usual = np.broadcast_to(_EDGES, (len(times), len(_EDGES)))
    edges = np.sort(np.hstack([usual, places(first.outline), -places(second)]).clip(-700, 700))

    def integrand(rows: Rows, points: Array) -> Array:
        ratio = np.exp(points)
        spans = ends[rows] / (1 + ratio)
        starts = ends[rows] / (1 + 1 / ratio)
        return first.mass(starts) * kernel(starts, spans)

    return integrate_rows(
        integrand, edges, tolerance=4e-10, floor=1e-11 * beside + 1e-10 * NEGLIGIBLE
    )


def unfinished(starts: Spread, lasting: Distribution, outline: Outline, times: Array) -> Array:
    """The probability that a life or repair has begun by each time, and has not yet ended."""
    kernel = lambda begun, spans: spans / (begun + spans) * lasting.pair(spans)[0]  # noqa: E731
    return convolve(starts, kernel, outline, times)


def sum_of(
    first: Spread, second: Spread, total: float, negligible: float = NEGLIGIBLE
) -> tuple[Table, Outline]:
    """The sum of two independent times, whose mass is known to add up to `total`."""
    table, outline = tabulated(
        lambda times: convolve(
            first, lambda _, spans: second.mass(spans), second.outline, times, 1e10 * negligible
        ),
        first.outline.then(second.outline),
        negligible=negligible,
    )
    check_total(table.total, total)
    return (table.scaled(total / table.total) if table.total else table), outline


def negligible_in(terms: int) -> float:
    """What the table of a sum of so many lives may drop."""
    return NEGLIGIBLE * 4.0 ** min(terms, 3) * terms**2


def check_total(found: float, known: float) -> None:
    """A missed peak, or too coarse a panel, makes the total probability wrong."""
    if not abs(found - known) <= _MASS_TOLERANCE * known + NEGLIGIBLE:
        raise no_convergence()


class Life(NamedTuple):
    table: Table
    at_start: float
    """The chance of having failed at time 0."""
    lasting: float
    """The chance of never failing."""
    breakpoints: tuple[float, ...]


def _checked(life: Life) -> Life:
    check_total(life.table.total + life.at_start + life.lasting, 1.0)
    return life


class TabulatedLife(Solved):
    """A life that is worked out when a number is first asked for."""

    def __init__(self, solve: Callable[[], Life]) -> None:
        self._attempt = Attempt(lambda: _checked(solve()))

    @property
    def _life(self) -> Life:
        return self._attempt.result()

    @property
    def is_exact(self) -> bool:
        return False

    def pair(self, times: Array) -> Pair:
        table, at_start, lasting, _ = self._life
        after, before = (np.where(x < _SMALLEST_WITH_ALL_DIGITS, 0, x) for x in table.split(times))
        up, down = after + lasting, before + at_start
        return np.where(down < 0.5, 1 - down, up), np.where(down < 0.5, down, 1 - up)

    @quietly
    def density(self, times: Array) -> Array:
        table = self._life.table
        return np.where(times > 0, table(times) / times, table.density_at_zero)

    def breakpoints(self) -> tuple[float, ...]:
        return self._life.breakpoints
