"""The probability of failure given each variable, and the unions of each variable's cuts."""

from weakref import WeakKeyDictionary

import numpy as np

from sysrel import _kernel
from sysrel.budget import require_memory
from sysrel.engine.compiled import Cases, Compiled
from sysrel.messages import say
from sysrel.numerics.arrays import Array

# A sum is trusted while it is at least this share of its terms.
_LEAST_SHARE = 1e-2
SURE = 1e-6
"""A figure with no greater relative error has the digits that are printed."""

_structural: WeakKeyDictionary[Compiled, Array] = WeakKeyDictionary()


def structural_importance(compiled: Compiled) -> Array:
    """Birnbaum's with every probability 1/2, as one column. No data changes it, so it is kept."""
    if (found := _structural.get(compiled)) is None:
        half, rows = np.full((1, 1), 0.5), np.zeros(compiled.circuit.inputs, np.uint32)
        found = _structural[compiled] = compiled.birnbaum(Cases(half, half, rows))
    return found


def failure_given(
    compiled: Compiled, cases: Cases, failure: Array, birnbaum: Array
) -> tuple[Array, Array]:
    """The probability of failure with each variable perfect, and with it failed.

    Both follow from Birnbaum's importance; where that would cancel they are summed afresh.
    """
    works, fails, rows = compiled.arguments(cases)
    perfect, failed = failure - fails[rows] * birnbaum, failure + works[rows] * birnbaum
    spoilt = np.minimum(perfect, failed) <= _LEAST_SHARE * failure
    out = np.empty((len(rows), 2))
    for column in np.flatnonzero(spoilt.any(axis=0)).tolist():
        wanted = np.ascontiguousarray(spoilt[:, column])
        _kernel.condition(compiled.circuit, works, fails, rows, column, wanted, out)
        perfect[wanted, column], failed[wanted, column] = out[wanted].T
    return perfect, failed


def with_doubts(compiled: Compiled, cases: Cases) -> Array:
    """Rows for Q, and for every variable's Q0, Q1, Q1 - Q0, and the error of that difference."""
    count, columns = compiled.circuit.inputs, cases.reliability.shape[1]
    compiled.require_time_for_gradients(columns)
    tables = []
    # An elimination remembers only its last backward pass, which also gives the other figures.
    for column in range(columns):
        one, doubts = cases.only(slice(column, column + 1)), np.empty((count, 1))
        birnbaum = compiled.birnbaum(one, doubts)
        failure = compiled.pair(one)[1]
        given = failure_given(compiled, one, failure, birnbaum)
        tables.append(np.vstack([failure, *given, birnbaum, doubts]))
    return np.hstack(tables)


def unions_of_cuts(
    compiled: Compiled, cases: Cases, *, is_coherent: bool, steps: int | None
) -> Array | None:
    """The probability that some minimal cut with each variable in it has failed.

    None if that takes more than `steps`.
    """
    shape = compiled.circuit.inputs, cases.reliability.shape[1]
    require_memory(64 * shape[0] * shape[1], say("finding importances"))
    out = np.empty(shape)
    allowance = 2**63 if steps is None else steps
    arguments = compiled.arguments(cases)
    is_done = _kernel.unions_of_cuts(compiled.circuit, *arguments, is_coherent, allowance, out)
    return out if is_done else None
