"""The Pareto front of a table of points."""

from typing import Any

import numpy as np

from sysrel import _kernel
from sysrel.numerics.arrays import Array

Indices = np.ndarray[tuple[Any, ...], np.dtype[np.intp]]


def undominated(points: Array) -> Indices:
    """The rows that no other matches or beats in every column, by rising first column.

    Lower is better. Of equal rows, the first is kept.
    """
    order = np.lexsort(points.T[::-1])
    rest = np.ascontiguousarray(points[order, 1:], dtype=np.float64)
    if rest.shape[1] == 0:
        return order[:1]
    kept = np.ones(len(order), bool)
    if rest.shape[1] == 1:
        kept[1:] = rest[1:, 0] < np.minimum.accumulate(rest[:-1, 0])
    else:
        _kernel.mark_undominated(rest, kept)
    return order[kept]


def least_within(points: Array, queries: Array) -> Array:
    """For each query, the least first column of the points whose other columns are within it."""
    least = np.empty(len(queries))
    _kernel.least_within(np.ascontiguousarray(points), np.ascontiguousarray(queries), least)
    return least
