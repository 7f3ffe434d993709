"""Adaptive integration of a probability curve over all time, many points at once.

There are two integrators, because no one rule suits both jobs:

- Here the curve may drop at a time that nobody knows. The rule is Clenshaw-Curtis, which has a
  point at each end of a panel, so a drop cannot hide between two panels.
- In `panels.py` the caller knows where the function jumps, but it may be infinite there, as a
  density is. The rule is Gauss, which never asks at an end, and needs fewer points.

`tests/numerics/test_integrators.py` shows that they agree, and where each one fails.
"""

import math
from collections.abc import Callable, Iterable
from functools import cache

from sysrel.budget import checkpoint
from sysrel.errors import NoExactMethodError, UnsupportedError
from sysrel.late import np
from sysrel.messages import say
from sysrel.numerics.arrays import Array, distinct, quietly

Integrand = Callable[[Array], Array]

END_OF_TIME = 2.0**1000
_DEGREE = 20
_MOST_ROUNDS = 200
_MOST_PANELS = 200_000
_LADDER = [4.0**power for power in range(-12, 24)]


def no_convergence() -> NoExactMethodError:
    return NoExactMethodError(say("an integral did not converge"))


@cache
def _rule() -> tuple[Array, Array, Array]:
    """Clenshaw-Curtis on [0, 1]: nodes, weights, and the rows of the last Chebyshev terms."""
    orders = np.arange(_DEGREE + 1)
    angles = np.pi * orders / _DEGREE
    halved = np.where(orders % _DEGREE == 0, 0.5, 1.0)
    to_terms = 2 / _DEGREE * np.cos(np.outer(orders, angles)) * np.outer(halved, halved)
    areas = np.array([0 if k % 2 else 1 / (1 - k * k) for k in orders])
    return (1 - np.cos(angles)) / 2, areas @ to_terms, to_terms[-3:]


def integrate_between(function: Integrand, edges: Array, tolerance: float = 1e-11) -> Array:
    """The integral over each stretch between rising `edges`; their sum holds to `tolerance`.

    The function may jump at an edge: it is evaluated just inside.
    """
    nodes, weights, last_terms = _rule()
    low, high = edges[:-1], edges[1:]
    stretch = np.arange(len(low))
    areas = np.zeros(len(low))
    accepted_error = 0.0
    for _ in range(_MOST_ROUNDS):
        checkpoint(say("integrating"))
        width = high - low
        points = low[:, None] + width[:, None] * nodes
        points[:, 0], points[:, -1] = np.nextafter(low, high), np.nextafter(high, low)
        values = function(points.ravel()).reshape(points.shape)
        if not np.isfinite(values).all():
            break
        area = width * (values @ weights)
        error = width * np.abs(values @ last_terms.T).max(axis=1)
        allowed = tolerance * (np.abs(areas).sum() + np.abs(area).sum()) - accepted_error
        rough = error > allowed / (2 * len(low))
        if error.sum() <= allowed:
            rough[:] = False
        np.add.at(areas, stretch[~rough], area[~rough])
        accepted_error += error[~rough].sum()
        if not rough.any():
            return areas
        if rough.sum() > _MOST_PANELS:
            break
        middle = low[rough] + width[rough] / 2
        low, high = np.concatenate([low[rough], middle]), np.concatenate([middle, high[rough]])
        stretch = np.tile(stretch[rough], 2)
    raise no_convergence()


@quietly
def integrate_tail(curve: Integrand, landmarks: Iterable[float] = (), power: int = 0) -> float:
    """The integral of t^power times a probability `curve` over all time, or infinity.

    `landmarks` are times at which the curve has a breakpoint or a narrow feature.
    """
    times = np.concatenate([[0.0], _LADDER, [END_OF_TIME]])
    values = curve(times)
    if values[-1] > 1 / END_OF_TIME:
        return math.inf
    start, times, values = values[0], times[1:-1], values[1:-1]
    span = _LADDER[-1] / _LADDER[0] * 4
    while values[-1] > 0 and times[-1] < END_OF_TIME / span:
        later = times[-len(_LADDER) :] * span
        times, values = np.append(times, later), np.append(values, curve(later))
    while times[0] > span / END_OF_TIME:
        scale = (times ** (power + 1) * values).max()
        if times[0] ** (power + 1) * abs(start - values[0]) <= 1e-14 * scale:
            break
        earlier = times[: len(_LADDER)] / span
        times, values = np.append(earlier, times), np.append(curve(earlier), values)

    mass = np.where(values > 0, np.exp((power + 1) * np.log(times) + np.log(values)), 0.0)
    if not np.isfinite(mass.max()) or mass[-1] > 1e-13 * mass.max():
        if not mass[-1] < 0.999 * mass[-2]:
            return math.inf
        raise UnsupportedError(
            say("the tail of the life is too heavy for its mean to be integrated")
        )
    marks = np.array([mark for mark in landmarks if 0 < mark < times[-1]])
    moved = times ** (power + 1) * np.maximum.accumulate(np.abs(values - start))
    first = max(0, int(np.count_nonzero(moved <= 1e-14 * mass.max())) - 1)
    last = int(np.flatnonzero(mass >= 1e-17 * mass.max())[-1]) + 1
    edges = distinct(np.log(np.append(times[first : max(last, first + 1) + 1], marks)))

    def in_log_time(log_times: Array) -> Array:
        logs: Array = (power + 1) * log_times + np.log(curve(np.exp(log_times)))
        return np.exp(logs)

    flat_start = start * math.exp((power + 1) * edges[0]) / (power + 1)
    return float(flat_start + integrate_between(in_log_time, edges).sum())
