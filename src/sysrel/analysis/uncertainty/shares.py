"""Each parameter's share of the variance: its first-order Sobol index, from the draws in hand."""

import numpy as np

from sysrel.numerics.arrays import Array, quietly

_LEVEL_POWERS, _VALUE_POWERS = 4, 3
_TERMS = 1 + _LEVEL_POWERS + _VALUE_POWERS
FEWEST_DRAWS = 100


class Shares:
    """Fits the outcome to each parameter alone, and sees how much of the variance that explains.

    Powers of the value fit a heavy tail. Powers of its quantile level fit a curve that flattens.
    """

    def __init__(self, count: int) -> None:
        # The outcome is one more term, so that one product of matrices holds every sum.
        self._products = np.zeros((count, _TERMS + 1, _TERMS + 1))
        self._frames: list[tuple[float, float]] = []

    @quietly
    def add(self, levels: Array, values: list[Array], outcomes: Array) -> None:
        if not self._frames:
            self._frames = [_frame(each) for each in (*values, outcomes)]
        terms = np.ones((_TERMS + 1, len(outcomes)))
        terms[-1] = (outcomes - self._frames[-1][0]) / self._frames[-1][1]
        for index, (value, (middle, width)) in enumerate(zip(values, self._frames, strict=False)):
            _powers(2 * levels[index] - 1, terms[1 : 1 + _LEVEL_POWERS])
            _powers((value - middle) / width, terms[1 + _LEVEL_POWERS : _TERMS])
            self._products[index] += terms @ terms.T

    @quietly
    def result(self) -> Array:
        """NaN if the outcome does not vary."""
        products = self._products
        draws, total, squares = products[0, 0, 0], products[0, 0, -1], products[0, -1, -1]
        variance = squares - total * total / draws
        if not (variance > 0 and np.isfinite(products).all()):
            return np.full(len(products), np.nan)
        if len(products) == 1:
            return np.ones(1)
        sizes = np.sqrt(np.einsum("pii->pi", products))[:, :-1] + 1e-300
        gram = products[:, :-1, :-1] / (sizes[:, :, None] * sizes[:, None, :])
        along = products[:, :-1, -1] / sizes
        fitted = np.einsum("pi,pij,pj->p", along, np.linalg.pinv(gram, 1e-12, True), along)
        unexplained = 1 - (fitted - total * total / draws) / variance
        # A fit explains a little by chance, which would add up over thousands of parameters.
        return np.asarray(np.clip(1 - unexplained * (draws - 1) / max(1, draws - _TERMS), 0, 1))


def _frame(values: Array) -> tuple[float, float]:
    middle = float(values.mean())
    return middle, float(np.abs(values - middle).mean()) or abs(middle) or 1.0


def _powers(base: Array, rows: Array) -> None:
    rows[0] = base
    for row in range(1, len(rows)):
        np.multiply(rows[row - 1], base, out=rows[row])
