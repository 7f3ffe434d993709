"""The long run of a large chain, found by watching it only when it is in a few hub states.

The excursions between hubs are summed term by term, with no subtraction. What remains is a small
chain that has the same long-run shares of time and the same mean time to absorption.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sysrel.analysis.markov.chain import Chain, Indices, not_converged
from sysrel.analysis.markov.squaring import Squaring
from sysrel.analysis.markov.stepping import MOST_WORK, WORK_OF_A_CALL
from sysrel.budget import checkpoint, require_memory
from sysrel.laws.numbers import Array, quietly
from sysrel.laws.quadrature import END_OF_TIME

_MOST_HUBS = 600
_SPREAD_HUBS = 250


class LongRun(NamedTuple):
    states: Array
    """The probability of each state in the limit."""
    time_to_absorb: float
    """The mean time before a state that is never left, if the down states are those."""


@quietly
def long_run(chain: Chain) -> LongRun:
    outflow = chain.outflow()
    flows = sparse.csr_array((chain.rates, (chain.targets, chain.sources)), (chain.size,) * 2)
    hubs = _hubs(flows, outflow)
    require_memory(40 * chain.size * (len(hubs) + 1), "solving a state graph")
    holding = np.where(outflow > 0, 1 / outflow, 0.0)
    holding[hubs] = 0
    onward = (flows @ sparse.diags_array(holding)).tocsr()

    # A column for a unit of time in each hub, and a last one for the start.
    arriving = np.column_stack([flows[:, hubs].toarray(), chain.start])
    arrivals = arriving.copy()
    for step in range(int(MOST_WORK / (onward.nnz * arriving.shape[1] + WORK_OF_A_CALL))):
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


def _hubs(flows: sparse.csr_array, outflow: Array) -> Indices:
    """The absorbing states, and the most restful state of each class that has loops."""
    classes = connected_components(flows, connection="strong")[1]
    order = np.argsort(outflow, kind="stable")
    _, firsts, sizes = np.unique(classes[order], return_index=True, return_counts=True)
    hubs = np.union1d(order[firsts[sizes > 1]], np.flatnonzero(outflow == 0))
    if flows.nnz <= 2 * len(outflow) <= 40_000:
        # A chain this thin may be a long line, along which one hub is seldom come back to.
        hubs = np.union1d(hubs, np.arange(0, len(outflow), len(outflow) // _SPREAD_HUBS + 1))
    if len(hubs) > _MOST_HUBS:
        raise not_converged()
    return hubs
