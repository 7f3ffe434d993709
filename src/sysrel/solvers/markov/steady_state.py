"""The steady state of a large chain, with no subtraction.

A chain whose jumps mix quickly is solved by power iteration. A stiff one is solved directly,
by taking out one state after another. Where that would fill the matrix, the chain is reduced to an
embedded chain over a few kept states, by summing the paths between them.
"""

from contextlib import suppress
from itertools import count as count_from
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sysrel.budget import checkpoint, require_memory
from sysrel.engine.markov import reduce_states
from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.solvers.markov.chain import Chain, Indices, not_converged
from sysrel.solvers.markov.convergence import WORK_OF_A_CALL, Pace
from sysrel.solvers.markov.squaring import Squaring

_MOST_KEPT = 600
_QUICK_STEPS = 400
_MOST_DIRECT = 6e9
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
    is_one_class = count - 1 == np.count_nonzero(outflow == 0) <= 2
    if is_one_class:
        with suppress(NoExactMethodError):
            # The direct method may work long on a large chain before it gives up.
            patience = min(chain.size**2, _MOST_DIRECT / 4)
            quick = max(_QUICK_STEPS * (flows.nnz + WORK_OF_A_CALL), patience)
            return _of_one_class(chain, flows, outflow, min(most_work, quick))
    if (found := _directly(chain, min(most_work, _MOST_DIRECT))) is not None:
        return found
    if is_one_class:
        return _of_one_class(chain, flows, outflow, most_work)
    return _between_kept(chain, flows, outflow, _kept_states(classes, outflow), most_work)


def _directly(chain: Chain, most_work: float) -> SteadyState | None:
    states = chain.start.astype(float)
    time = reduce_states(chain.sources, chain.targets, chain.rates, states, most_work)
    if time is None:
        return None
    return SteadyState(states, np.inf if states[chain.up].any() else time)


def _between_kept(
    chain: Chain, flows: sparse.csr_array, outflow: Array, kept: Indices, most_work: float
) -> SteadyState:
    require_memory(40 * chain.size * (len(kept) + 1), say("solving a state graph"))
    holding = np.where(outflow > 0, 1 / outflow, 0.0)
    holding[kept] = 0
    onward = (flows @ sparse.diags_array(holding)).tocsr()

    # A column for a unit of time in each kept state, and a last one for the start.
    arriving = np.column_stack([flows[:, kept].toarray(), chain.start])
    arrivals = arriving.copy()
    pace = Pace(onward.nnz * arriving.shape[1], most_work, 1e-15)
    for step in count_from(0):
        arriving = onward @ arriving
        arrivals += arriving
        if step % 8 == 0 and _has_converged(pace, step, arriving, arrivals):
            break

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
    pace = Pace(onward.nnz, most_work, 1e-14)
    for step in count_from(0):
        before, visits = visits, onward @ visits
        absorbed, visits[ends] = visits[ends], 0
        visits[origins] += absorbed.sum() / begun * start[origins]
        visits += _STAYING * before
        if step % 8 == 0 and _has_converged(pace, step, np.abs(visits - before), visits):
            break
    stays = before * holding
    if not len(ends):
        return SteadyState(stays / stays.sum(), np.inf)
    states = chain.start * ~is_live
    states[ends] += begun * (absorbed / absorbed.sum() if absorbed.any() else 1 / len(ends))
    time = begun * stays.sum() * (1 - _STAYING) / absorbed.sum()
    return SteadyState(states, np.inf if states[chain.up].any() else time)


def _has_converged(pace: Pace, step: int, changes: Array, totals: Array) -> bool:
    checkpoint(say("solving a state graph"))
    residual = float((changes / (totals + 1e-300 / pace.goal)).max())
    pace.note(step, residual)
    if step > pace.most_steps or pace.is_hopeless:
        raise not_converged()
    return residual <= pace.goal


def _kept_states(classes: Indices, outflow: Array) -> Indices:
    """The absorbing states, and the state with the least outflow in each class that has loops."""
    order = np.argsort(outflow, kind="stable")
    _, firsts, sizes = np.unique(classes[order], return_index=True, return_counts=True)
    kept = np.union1d(order[firsts[sizes > 1]], np.flatnonzero(outflow == 0))
    if len(kept) > _MOST_KEPT:
        raise not_converged()
    return kept
