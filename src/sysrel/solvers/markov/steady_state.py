"""The steady state of a large chain, with no subtraction.

A chain with one communicating class is solved by power iteration on its jumps. Any other is reduced
to an embedded chain over a few kept states, by summing the paths between them. That small chain has
the same steady state and the same mean time to absorption.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sysrel.budget import checkpoint, require_memory
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.solvers.markov.chain import Chain, Indices, not_converged
from sysrel.solvers.markov.squaring import Squaring
from sysrel.solvers.markov.uniformization import WORK_OF_A_CALL

_MOST_KEPT = 600
_KEPT_ALONG_A_LINE = 250
_STAYING = 0.12
"""The probability of not jumping in a step. Without it, the iteration could oscillate."""


class SteadyState(NamedTuple):
    states: Array
    """The probability of each state in the limit."""
    time_to_absorb: float
    """The mean time before a state that is never left, if the down states are those."""


@quietly
def steady_state(chain: Chain, most_work: float) -> SteadyState:
    outflow = chain.outflow()
    flows = sparse.csr_array((chain.rates, (chain.targets, chain.sources)), (chain.size,) * 2)
    count, classes = connected_components(flows, connection="strong")
    # A chain this thin may be a long line, which mixes slowly and seldom returns to one state.
    is_thin = flows.nnz <= 2 * chain.size <= 40_000
    if not is_thin and count - 1 == np.count_nonzero(outflow == 0) <= 1:
        return _of_one_class(chain, flows, outflow, most_work)
    kept = _kept_states(classes, outflow, is_thin)
    require_memory(40 * chain.size * (len(kept) + 1), say("solving a state graph"))
    holding = np.where(outflow > 0, 1 / outflow, 0.0)
    holding[kept] = 0
    onward = (flows @ sparse.diags_array(holding)).tocsr()

    # A column for a unit of time in each kept state, and a last one for the start.
    arriving = np.column_stack([flows[:, kept].toarray(), chain.start])
    arrivals = arriving.copy()
    for step in range(int(most_work / (onward.nnz * arriving.shape[1] + WORK_OF_A_CALL))):
        arriving = onward @ arriving
        arrivals += arriving
        if step % 8 == 0:
            checkpoint(say("solving a state graph"))
            if (arriving <= 1e-15 * arrivals + 1e-300).all():
                break
    else:
        raise not_converged()

    stays = arrivals * holding[:, None]
    stays[kept, np.arange(len(kept))] = 1
    lengths = stays.sum(axis=0)
    between = arrivals[kept, :-1] / lengths[:-1]
    np.fill_diagonal(between, 0)
    targets, sources = np.nonzero(between)
    small = Squaring(
        Chain(arrivals[kept, -1], chain.up[kept], sources, targets, between[targets, sources])
    )
    shares = small.states_at(np.array([END_OF_TIME]))[0]
    return SteadyState(stays[:, :-1] @ (shares / lengths[:-1]), lengths[-1] + small.mean_time_up())


def _of_one_class(
    chain: Chain, flows: sparse.csr_array, outflow: Array, most_work: float
) -> SteadyState:
    """By power iteration on the jumps. Probability that is absorbed goes back to the start."""
    is_live = outflow > 0
    holding = np.where(is_live, 1 / outflow, 0.0)
    onward = (flows @ sparse.diags_array(holding * (1 - _STAYING))).tocsr()
    ends, start = np.flatnonzero(~is_live), chain.start * is_live
    if not (begun := start.sum()):
        return SteadyState(chain.start, 0.0)
    origins, visits = np.flatnonzero(start), start
    for step in range(int(most_work / (onward.nnz + WORK_OF_A_CALL))):
        before, visits = visits, onward @ visits
        absorbed, visits[ends] = visits[ends].sum(), 0
        visits[origins] += absorbed / begun * start[origins]
        visits += _STAYING * before
        if step % 8 == 0:
            checkpoint(say("solving a state graph"))
            if (np.abs(visits - before) <= 1e-14 * visits + 1e-300).all():
                stays = before * holding
                time = begun * stays.sum() * (1 - _STAYING) / absorbed
                return SteadyState(
                    (~is_live).astype(float) if len(ends) else stays / stays.sum(), time
                )
    raise not_converged()


def _kept_states(classes: Indices, outflow: Array, is_thin: bool) -> Indices:
    """The absorbing states, and the state with the least outflow in each class that has loops."""
    order = np.argsort(outflow, kind="stable")
    _, firsts, sizes = np.unique(classes[order], return_index=True, return_counts=True)
    kept = np.union1d(order[firsts[sizes > 1]], np.flatnonzero(outflow == 0))
    if is_thin:
        kept = np.union1d(kept, np.arange(0, len(outflow), len(outflow) // _KEPT_ALONG_A_LINE + 1))
    if len(kept) > _MOST_KEPT:
        raise not_converged()
    return kept
