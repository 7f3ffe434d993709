"""The long run of a large chain, with no subtraction.

A chain that is all one class has its jumps repeated until their shares settle. Any other is watched
only when it is in a few hub states: with the excursions between them summed, what remains is a
small chain with the same long-run shares of time and the same mean time to absorption.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sysrel.budget import checkpoint, require_memory
from sysrel.numerics.arrays import Array, quietly
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.solvers.markov.chain import Chain, Indices, not_converged
from sysrel.solvers.markov.squaring import Squaring
from sysrel.solvers.markov.uniformization import WORK_OF_A_CALL

_MOST_HUBS = 600
_SPREAD_HUBS = 250
_STAYING = 0.12
"""Without it, the jumps of failure and repair would swing between odd and even for ever."""


class LongRun(NamedTuple):
    states: Array
    """The probability of each state in the limit."""
    time_to_absorb: float
    """The mean time before a state that is never left, if the down states are those."""


@quietly
def long_run(chain: Chain, most_work: float) -> LongRun:
    outflow = chain.outflow()
    flows = sparse.csr_array((chain.rates, (chain.targets, chain.sources)), (chain.size,) * 2)
    count, classes = connected_components(flows, connection="strong")
    # A chain this thin may be a long line, which mixes slowly and seldom comes back to one hub.
    is_thin = flows.nnz <= 2 * chain.size <= 40_000
    if not is_thin and count - 1 == np.count_nonzero(outflow == 0) <= 1:
        return _of_one_class(chain, flows, outflow, most_work)
    hubs = _hubs(classes, outflow, is_thin)
    require_memory(40 * chain.size * (len(hubs) + 1), "solving a state graph")
    holding = np.where(outflow > 0, 1 / outflow, 0.0)
    holding[hubs] = 0
    onward = (flows @ sparse.diags_array(holding)).tocsr()

    # A column for a unit of time in each hub, and a last one for the start.
    arriving = np.column_stack([flows[:, hubs].toarray(), chain.start])
    arrivals = arriving.copy()
    for step in range(int(most_work / (onward.nnz * arriving.shape[1] + WORK_OF_A_CALL))):
        arriving = onward @ arriving
        arrivals += arriving
        if step % 8 == 0:
            checkpoint("solving a state graph")
            if (arriving <= 1e-15 * arrivals + 1e-300).all():
                break
    else:
        raise not_converged()

    stays = arrivals * holding[:, None]
    stays[hubs, np.arange(len(hubs))] = 1
    lengths = stays.sum(axis=0)
    between = arrivals[hubs, :-1] / lengths[:-1]
    np.fill_diagonal(between, 0)
    targets, sources = np.nonzero(between)
    small = Squaring(
        Chain(arrivals[hubs, -1], chain.up[hubs], sources, targets, between[targets, sources])
    )
    shares = small.states_at(np.array([END_OF_TIME]))[0]
    return LongRun(stays[:, :-1] @ (shares / lengths[:-1]), lengths[-1] + small.mean_time_up())


def _of_one_class(
    chain: Chain, flows: sparse.csr_array, outflow: Array, most_work: float
) -> LongRun:
    """The shares of the jumps, by repeating them. What is absorbed starts again."""
    is_live = outflow > 0
    holding = np.where(is_live, 1 / outflow, 0.0)
    onward = (flows @ sparse.diags_array(holding * (1 - _STAYING))).tocsr()
    ends, start = np.flatnonzero(~is_live), chain.start * is_live
    if not (begun := start.sum()):
        return LongRun(chain.start, 0.0)
    origins, visits = np.flatnonzero(start), start
    for step in range(int(most_work / (onward.nnz + WORK_OF_A_CALL))):
        before, visits = visits, onward @ visits
        absorbed, visits[ends] = visits[ends].sum(), 0
        visits[origins] += absorbed / begun * start[origins]
        visits += _STAYING * before
        if step % 8 == 0:
            checkpoint("solving a state graph")
            if (np.abs(visits - before) <= 1e-14 * visits + 1e-300).all():
                stays = before * holding
                time = begun * stays.sum() * (1 - _STAYING) / absorbed
                return LongRun((~is_live).astype(float) if len(ends) else stays / stays.sum(), time)
    raise not_converged()


def _hubs(classes: Indices, outflow: Array, is_thin: bool) -> Indices:
    """The absorbing states, and the most restful state of each class that has loops."""
    order = np.argsort(outflow, kind="stable")
    _, firsts, sizes = np.unique(classes[order], return_index=True, return_counts=True)
    hubs = np.union1d(order[firsts[sizes > 1]], np.flatnonzero(outflow == 0))
    if is_thin:
        hubs = np.union1d(hubs, np.arange(0, len(outflow), len(outflow) // _SPREAD_HUBS + 1))
    if len(hubs) > _MOST_HUBS:
        raise not_converged()
    return hubs
