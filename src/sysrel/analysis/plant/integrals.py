"""Several curves integrated together, since one evaluation of a plant gives all of them."""

from collections.abc import Callable

import numpy as np

from sysrel.budget import checkpoint
from sysrel.engine.dominance import Indices
from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, distinct, quietly
from sysrel.numerics.quadrature import no_convergence
from sysrel.solvers.upkeep.lattice import basis, unit_rule
from sysrel.solvers.upkeep.refined import FEW_TIMES

_NODES = 10
_TOLERANCE = 1e-11
_MOST_PANELS = 150_000
_MOST_ROUNDS = 120


def nodes_of(lows: Array, highs: Array) -> tuple[Array, Array]:
    """Gauss nodes and weights, flat."""
    nodes, weights = unit_rule(_NODES)
    widths = (highs - lows)[:, None]
    return (lows[:, None] + widths * nodes).ravel(), (widths * weights).ravel()


def for_means(curves: Callable[[Array], Array], times: Array) -> Array:
    """The curves at nodes of a mean. A solver would take a few times for a user's own."""
    more = max(0, FEW_TIMES + 1 - len(times))
    return curves(np.pad(times, (0, more), "edge"))[..., : len(times)]


@quietly
def integrals(
    curves: Callable[[Array], Array], marks: Array, ends: Array, at_once: int
) -> tuple[Array, Array, Array]:
    """Each row's integral from 0 to each of the rising `ends`, and the edges of the panels used.

    `marks` are where a curve may jump. The curves are asked for about `at_once` times in a call.
    """
    edges = distinct(np.concatenate([[0.0], ends, marks[(marks > 0) & (marks < ends[-1])]]))
    # Marks that differ only by rounding would leave slivers on the wrong side of a jump.
    edges = edges[np.append(np.diff(edges) > 1e-13 * edges[1:], True) | np.isin(edges, ends)]
    lows, highs = edges[:-1], edges[1:]
    nodes, weights = unit_rule(_NODES)
    rule = basis(nodes, _NODES)[:, [0, -2, -1]] * weights[:, None]
    step = max(3, at_once // _NODES)
    accepted: Array | float = 0.0
    used: list[Array] = []
    for _ in range(_MOST_ROUNDS):
        if len(lows) + sum(each.shape[1] for each in used) > _MOST_PANELS:
            raise NoExactMethodError(say("the curves have too many turns to be integrated"))
        parts = []
        for start in range(0, len(lows), step):
            checkpoint(say("integrating"), start / len(lows))
            times = nodes_of(lows[start : start + step], highs[start : start + step])[0]
            values = for_means(curves, times)
            parts.append(values.reshape(len(values), -1, _NODES) @ rule)
        sums = np.concatenate(parts, axis=1) * (highs - lows)[:, None]
        if not np.isfinite(sums).all():
            break
        areas, tails = sums[:, :, 0], np.abs(sums[:, :, 1:]).sum(axis=2)
        groups = np.searchsorted(ends, highs)
        totals = np.abs(np.cumsum(accepted + _by_group(areas, groups, len(ends)), axis=1))
        # The rule is exact to twice the degree of these terms, so its error is smaller than they.
        errors = tails * np.sqrt(np.fmin(tails / np.abs(areas), 1.0))
        rough = (errors > _TOLERANCE * totals[:, groups] + 1e-290).any(axis=0)
        rough &= highs - lows > 1e-11 * highs
        accepted = accepted + _by_group(areas[:, ~rough], groups[~rough], len(ends))
        used.append(np.array([lows[~rough], highs[~rough]]))
        if not rough.any():
            lows, highs = np.concatenate(used, axis=1)
            return np.cumsum(accepted, axis=1), lows, highs
        lows, highs = lows[rough], highs[rough]
        middles = np.where(lows > 0, (lows + highs) / 2, highs / 8)
        lows, highs = np.append(lows, middles), np.append(middles, highs)
    raise no_convergence()


def _by_group(areas: Array, groups: Indices, count: int) -> Array:
    sums = np.zeros((count, len(areas)))
    np.add.at(sums, groups, areas.T)
    return sums.T
