"""Many integrals at once, each by adaptive Gauss rules and each to its own relative precision.

`quadrature.py` says why there are two integrators.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from sysrel.budget import checkpoint
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly
from sysrel.numerics.quadrature import no_convergence

Rows = np.ndarray[tuple[Any, ...], np.dtype[np.intp]]

NODES = 16
_MOST_ROUNDS = 60
_MOST_PANELS = 400_000
_PANELS_AT_ONCE = 512


@cache
def gauss_rule() -> tuple[Array, Array, Array]:
    """On [-1, 1]: the nodes, the weights, and what turns values into Legendre coefficients."""
    nodes, weights = np.polynomial.legendre.leggauss(NODES)
    basis = np.polynomial.legendre.legvander(nodes, NODES - 1)
    return nodes, weights, basis * weights[:, None] * (np.arange(NODES) + 0.5)


@quietly
def integrate_rows(
    function: Callable[[Rows, Array], Array],
    edges: Array,
    *,
    tolerance: float = 1e-11,
    floor: Array | float = 1e-290,
) -> Array:
    """For each row of `edges`, the integral from its first entry to its last.

    `function` gets the row of each of some panels, and their points as a table. It is never asked
    at an edge, where it may jump. An error of `floor` is always small enough.
    """
    nodes, weights, to_terms = gauss_rule()
    count = len(edges)
    rows, columns = np.nonzero(edges[:, 1:] > edges[:, :-1])
    low, high = edges[rows, columns], edges[rows, columns + 1]
    accepted = np.zeros(count)
    for _ in range(_MOST_ROUNDS):
        if not len(rows):
            return accepted
        half = (high - low) / 2
        middle = low + half
        sums = np.empty((len(rows), 3))
        rule = np.column_stack([weights, to_terms[:, -2:]])
        for start in range(0, len(rows), _PANELS_AT_ONCE):
            checkpoint(say("integrating"))
            some = slice(start, start + _PANELS_AT_ONCE)
            sums[some] = function(rows[some], middle[some, None] + half[some, None] * nodes) @ rule
        if not np.isfinite(sums).all():
            break
        area, tail = sums[:, 0] * half, np.abs(sums[:, 1:]).sum(axis=1) * half
        # The rule is exact to twice the degree of these terms, so its error is smaller than they.
        error = tail * np.sqrt(np.fmin(tail / np.abs(area), 1.0))
        allowed = tolerance * np.abs(accepted + np.bincount(rows, area, count)) + floor
        rough = error > allowed[rows]
        accepted += np.bincount(rows[~rough], area[~rough], count)
        if rough.sum() > _MOST_PANELS:
            break
        rows = np.tile(rows[rough], 2)
        low, high = np.append(low[rough], middle[rough]), np.append(middle[rough], high[rough])
    raise no_convergence()
