"""The compiled form, and the questions that it answers."""

from typing import Any, NamedTuple

import numpy as np

from sysrel import _kernel
from sysrel.budget import require_memory
from sysrel.laws.numbers import Array, Pair

Rows = np.ndarray[tuple[Any, ...], np.dtype[np.uint32]]


class Cases(NamedTuple):
    """Each variable's R and Q, with a column for each case (a time, a sample, a design).

    Variable i reads row `rows[i]`, so that those which are alike share one; by default row i.
    """

    reliability: Array
    unreliability: Array
    rows: Rows | None = None


class Compiled:
    """A Boolean function of independent variables, ready to be evaluated many times."""

    def __init__(self, circuit: _kernel.Circuit) -> None:
        self.circuit = circuit
        self.path = _kernel.best_path()

    def pair(self, cases: Cases) -> Pair:
        """The probability that the function is true in each case, and that it is false."""
        out = np.empty((2, cases.reliability.shape[1]))
        self.circuit.evaluate(*self.arguments(cases), self.path, out)
        return out[0], out[1]

    def birnbaum(self, cases: Cases) -> Array:
        """The derivative of R by each variable's R: a row a variable, a column a case."""
        shape = self.circuit.inputs, cases.reliability.shape[1]
        require_memory(8 * shape[0] * shape[1], "finding importances")
        out = np.empty(shape)
        self.circuit.differentiate(*self.arguments(cases), self.path, out)
        return out + 0.0

    def weighted_birnbaum(self, cases: Cases, weights: Array) -> Array:
        """The sum over variables of Birnbaum importance times `weights`, in the rows of `cases`.

        With densities for weights it is the system's density; with frequencies, its frequency.
        """
        out = np.empty(cases.reliability.shape[1])
        self.circuit.weighted_slope(*self.arguments(cases), _plain(weights), self.path, out)
        return out + 0.0

    def arguments(self, cases: Cases) -> tuple[Array, Array, Rows]:
        """The cases as the kernel takes them."""
        rows = np.arange(self.circuit.inputs, dtype=np.uint32) if cases.rows is None else cases.rows
        return _plain(cases.reliability), _plain(cases.unreliability), rows


def _plain(table: Array) -> Array:
    return np.ascontiguousarray(table, dtype=np.float64)
