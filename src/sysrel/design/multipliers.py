"""Lagrange multipliers for a knapsack in which each part takes one of its options.

Any multipliers give true bounds, so they need only be near the best. Losses may span hundreds of
powers of ten, which is beyond the tolerances of an LP solver.
"""

import math
from collections.abc import Callable

import numpy as np

from sysrel.budget import checkpoint
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly

_VARIANTS = 32
_RADIUS = 100.0
_MOST_STEPS = 2000
_CLOSE_ENOUGH = 1e-3


@quietly
def multipliers_for(tables: list[Array], caps: Array, aim: int) -> Array:
    """A multiplier for each column, with 1 for `aim`. The first row is best; the rest vary it.

    Each table has a row for each of a part's options, and the columns' sums must keep to `caps`.
    """
    sizes = np.array([len(table) for table in tables])
    starts = np.cumsum(sizes) - sizes
    options = np.concatenate(tables)
    least = np.minimum.reduceat(options, starts)
    options -= np.repeat(least, sizes, axis=0)
    room = np.maximum(caps - least.sum(axis=0), 0)
    binds = room < np.maximum.reduceat(options, starts).sum(axis=0)
    binds[aim] = False
    multipliers = np.zeros((_VARIANTS, len(caps)))
    multipliers[:, aim] = 1
    if not binds.any():
        return multipliers[:1]
    unit = np.where(room > 0, room, 1.0)[binds]
    objective, shares, allowed = options[:, aim], options[:, binds] / unit, room[binds] / unit

    def dual(weights: Array) -> tuple[float, Array]:
        """The bound that these weights give, and its slope."""
        weighted = objective + shares @ weights
        lowest = np.minimum.reduceat(weighted, starts)
        ties = np.flatnonzero(~(weighted > np.repeat(lowest, sizes)))
        slope = shares[ties[ties.searchsorted(starts)]].sum(axis=0) - allowed
        return float(lowest.sum() - weights @ allowed), slope

    def best_along(direction: Array, precision: float) -> float:
        low, high = -600.0, 600.0
        while high - low > precision:
            middle = (low + high) / 2
            is_too_small = dual(direction * math.exp(middle))[1] @ direction > 0
            low, high = (middle, high) if is_too_small else (low, middle)
        return math.exp(high)

    alike, tolerance = np.ones(len(unit)), _CLOSE_ENOUGH / len(tables)
    if len(unit) == 1:
        best = alike * best_along(alike, tolerance)
    else:
        # Each limit alone and all together: one that is slack can hide another that is not.
        scale = max(best_along(direction, 1.0) for direction in [alike, *np.eye(len(unit))])
        best = _ellipsoid(dual, alike * scale, tolerance)

    random = np.random.default_rng(0)
    spread = np.linspace(0, 1, _VARIANTS)[:, None] ** 2
    noise = random.normal(size=(2, _VARIANTS, len(unit))) * spread
    multipliers[:, binds] = (best * np.exp(noise[0]) + best.mean() * noise[1].clip(0) / 4) / unit
    return multipliers


def _ellipsoid(
    dual: Callable[[Array], tuple[float, Array]], start: Array, tolerance: float
) -> Array:
    """The highest point of a concave function of weights that are not negative."""
    count, scale = len(start), start[0]
    centre, axes = np.ones(count), np.eye(count) * _RADIUS
    highest, best = -math.inf, start
    for step in range(_MOST_STEPS):
        if step % 16 == 0:
            checkpoint(say("pricing the resources"))
        is_allowed = centre.min() >= 0
        if is_allowed:
            value, slope = dual(centre * scale)
            if value > highest:
                highest, best = value, centre * scale
        else:
            slope = np.eye(count)[centre.argmin()]
        uphill = slope @ axes
        rise = math.sqrt(uphill @ uphill)
        if not rise > (tolerance * best.sum() / scale if is_allowed else 0):
            break
        uphill /= rise
        shift = axes @ uphill
        centre = centre + shift / (count + 1)
        flattening = 1 - math.sqrt((count - 1) / (count + 1))
        axes = (axes - flattening * np.outer(shift, uphill)) * count / math.sqrt(count**2 - 1)
    return best
