"""The mean of a life under proof tests, whose R has too many corners to integrate one by one.

At one place in the period of the tests, R is a smooth function of the number of periods. So a few
periods, with weights, stand for all, and a single period is left to integrate.
"""

import itertools
import math
from abc import abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from sysrel.budget import checkpoint
from sysrel.distributions.solved import Solved
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly
from sysrel.numerics.panels import NODES, gauss_rule, integrate_rows
from sysrel.numerics.quadrature import END_OF_TIME, no_convergence
from sysrel.solvers.component.calendar import Calendar

_ONE_BY_ONE = 64
_MOST_STRETCHES = 2000
_TOLERANCE = 1e-11


class PeriodicLife(Solved):
    calendar: Calendar

    @property
    @abstractmethod
    def delays(self) -> Array:
        """The times after a test at which R turns sharply."""

    @abstractmethod
    def later(self, times: Array, shifts: Array) -> Array:
        """R at `times` past the lead, with a row for each of `shifts`, which are whole periods."""

    def expected_life(self) -> float:
        return mean_of_series([self], None)


@quietly
def mean_of_series(
    lives: Sequence[PeriodicLife],
    rest: Callable[[Array], Array] | None,
    marks: Sequence[float] = (),
) -> float:
    """Of these lives in series with a `rest`, given by its R, which has corners at `marks`."""
    calendar = Calendar(tuple(each for life in lives for each in life.calendar.schedules))
    calendar.require_period()
    lead, period = calendar.lead, calendar.period

    def survival(times: Array) -> Array:
        found = np.ones_like(times) if rest is None else rest(times)
        for life in lives:
            found = found * life.pair(times)[0]
        return found

    if survival(np.array([END_OF_TIME]))[0] > 0:
        return math.inf
    counts, weights = _periods(lambda counts: survival(lead + counts * period), period)
    shifts = counts * period

    def summed(times: Array) -> Array:
        moments = np.add.outer(shifts, times)
        table = np.ones_like(moments)
        if rest is not None:
            table = rest(moments.ravel()).reshape(moments.shape)
        for life in lives:
            table *= life.later(times, shifts)
        return np.asarray(weights @ table)

    end = lead + period
    corners = np.array([*marks, *(time for life in lives for time in life.breakpoints())])
    edges = [np.array([0.0, lead, end]), calendar.folded(corners)[1]]
    for life in lives:
        tests = np.append(0.0, life.calendar.tests(0, end)[0])
        delays = np.append(0.0, life.delays)
        is_inside = delays < np.diff(tests, append=end)[:, None]
        edges.append(np.add.outer(tests, delays)[is_inside])
    # The whole life may be over long before the first test.
    early = end * 0.25 ** np.arange(1, 60)
    edges.append(early[survival(early) < 0.99 * survival(np.zeros(1))])
    every = np.unique(np.concatenate(edges).clip(0, end))
    total = 0.0
    for curve, inside in (survival, every[every <= lead]), (summed, every[every >= lead]):
        total += integrate_rows(
            lambda _, times, curve=curve: curve(times.ravel()).reshape(times.shape),  # type: ignore[misc]
            inside[None],
            floor=_TOLERANCE * total / len(every) + 1e-290,
        )[0]
    return float(total)


def _periods(survival: Callable[[Array], Array], period: float) -> tuple[Array, Array]:
    """Numbers of periods, and weights, that give the sum of `survival` over all numbers."""
    bounds = np.append(0.0, 2.0 ** np.arange(6, math.log2(END_OF_TIME / max(period, 1.0))))
    heights = np.zeros(0)
    while True:
        some = bounds[len(heights) : 2 * len(heights) + 16]
        if not len(some):
            raise no_convergence()
        heights = np.append(heights, survival(some))
        known = bounds[: len(heights)]
        least = max(heights[0], float(heights[1:] @ np.diff(known)))
        if (is_over := heights * (known + 1) <= 1e-3 * _TOLERANCE * least).any():
            break
    bounds = bounds[: max(int(is_over.argmax()), 1) + 1]
    pending = list(itertools.pairwise(bounds.tolist()))
    counts, weights = list[Array](), list[Array]()
    while pending:
        checkpoint(say("following proof tests"))
        if len(pending) + len(counts) > _MOST_STRETCHES:
            raise no_convergence()
        rules = [_rule(*stretch) for stretch in pending]
        found = survival(np.concatenate([nodes for nodes, _ in rules]))
        values = np.split(found, np.cumsum([len(nodes) for nodes, _ in rules])[:-1])
        halves = []
        for (low, high), (nodes, rows), each in zip(pending, rules, values, strict=True):
            if np.abs(rows[1:] @ each).sum() <= _TOLERANCE * least:
                matters = each * rows[0] > 1e-6 * _TOLERANCE * least
                counts.append(nodes[matters | (nodes == 0)])
                weights.append(rows[0][matters | (nodes == 0)])
            else:
                halves += [(low, (low + high) / 2), ((low + high) / 2, high)]
        pending = halves
    return np.concatenate(counts), np.concatenate(weights)


def _rule(low: float, high: float) -> tuple[Array, Array]:
    """Whole numbers from `low` to before `high`, and rows of weights for a function's values there.

    The first row gives its sum over all such numbers, and any others the size of the error.
    """
    count = high - low
    if count <= _ONE_BY_ONE:
        return np.arange(low, high), np.ones((1, int(count)))
    middle = low + (count - 1) / 2
    nodes = np.round(middle + gauss_rule()[0] * count / 2)
    # Gram's polynomials are orthogonal on these numbers, so only the first has a sum.
    degrees = np.arange(NODES)
    steps = degrees * np.sqrt((1 - (degrees / count) ** 2) / np.abs(4 * degrees**2 - 1))
    places, basis = (nodes - middle) / (count / 2), [np.zeros(NODES), np.ones(NODES)]
    for degree in range(1, NODES):
        basis.append((places * basis[-1] - steps[degree - 1] * basis[-2]) / steps[degree])
    return nodes, count * np.linalg.inv(np.transpose(basis[1:]))[[0, -2, -1]]
