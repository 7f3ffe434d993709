"""Solves a large chain by uniformization: a Poisson mixture of the steps of a sparse matrix.

Once the shape of the distribution has stopped changing, all later times follow in closed form.
"""

import math
from threading import Lock

import numpy as np
from scipy import sparse, special
from scipy.sparse.csgraph import connected_components

from sysrel.budget import checkpoint, require_memory
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly
from sysrel.solvers.markov.chain import Chain, not_converged
from sysrel.solvers.markov.convergence import Pace

_SAME_GROWTH = 2e-14
_BATCH = 32
_NEGLIGIBLE = 1e-290


class Uniformization:
    """The mean of each column of `rewards`, which has a row a state."""

    def __init__(self, chain: Chain, rewards: Array | sparse.csr_array, most_work: float) -> None:
        outflow = chain.outflow()
        self._rate = 1.03 * max(outflow.max(), 1e-290)
        shape = chain.size, chain.size
        ends = chain.targets.astype(np.int32), chain.sources.astype(np.int32)
        self._flows = sparse.csr_array((chain.rates, ends), shape)
        self._jump = (
            self._flows / self._rate + sparse.diags_array(1 - outflow / self._rate)
        ).tocsr()
        self._rewards = rewards.T.copy()
        self._is_live = outflow > 0
        self._state = chain.start
        self._means = [self._rewards @ chain.start]
        self._pace = Pace(self._jump.nnz, most_work, _SAME_GROWTH)
        self._tail: tuple[float, Array, Array, Array] | None = None
        self._known = np.zeros((0, 0))
        self._lock = Lock()

    def _advance(self, steps: float) -> None:
        pace = self._pace
        while self._tail is None and len(self._means) <= steps:
            is_beyond_reach = pace.is_hopeless and steps > pace.most_steps
            if len(self._means) > pace.most_steps or is_beyond_reach:
                raise not_converged()
            checkpoint(say("solving a state graph"))
            require_memory(
                24 * len(self._means) * len(self._means[0]), say("solving a state graph")
            )
            for _ in range(_BATCH):
                before, self._state = self._state, self._jump @ self._state
                self._means.append(self._rewards @ self._state)
            self._state[self._state < 1e-305] = 0
            self._tail = self._converged_tail(before, self._state)

    def _converged_tail(
        self, before: Array, state: Array
    ) -> tuple[float, Array, Array, Array] | None:
        """If all states that can be left now decay at one rate: that rate, their rewards, the
        absorbing states' rewards, and the rewards that the absorbing states will still gain."""
        live = np.where(self._is_live, state, 0.0)
        held = live > _NEGLIGIBLE
        kept = self._rewards @ (state - live)
        if not held.any():
            return 0.0, 0 * kept, kept, 0 * kept
        growth = state[held] / before[held]
        if not (spread := growth.max() - growth.min()) < _SAME_GROWTH:
            self._pace.note(len(self._means), spread)
            return None
        inflow = np.where(self._is_live, 0.0, self._flows @ live)
        decay = inflow.sum() / live.sum()
        # Separate classes may decay at rates too close for one step to tell apart.
        among = self._flows[held][:, held]
        count, classes = connected_components(among, connection="strong")
        targets, sources = among.nonzero()
        if count > 1 and (decay > 0 or (classes[targets] != classes[sources]).any()):
            self._pace.note(len(self._means), 1.0)
            return None
        coming = self._rewards @ inflow / decay if decay else 0 * kept
        return decay, self._rewards @ live, kept, coming

    @quietly
    def means_at(self, times: Array) -> Array:
        """A row a time, a column a reward."""
        with self._lock:
            # The latest time comes first, so that a refusal wastes no work on the others.
            found = {time: self._at(time) for time in sorted(set(times.tolist()), reverse=True)}
        return np.array([found[time] for time in times.tolist()]).reshape(len(times), -1)

    def _at(self, time: float) -> Array:
        checkpoint(say("solving a state graph"))
        jumps = min(time * self._rate, 1e300)
        spread = 8.0
        while True:
            self._advance(jumps + spread * math.sqrt(jumps) + 4 * spread)
            if self._tail is not None:
                return self._with_tail(time)
            means = self._mixed(jumps, self._table())
            missing = special.pdtrc(len(self._means) - 1, jumps)
            if missing <= max(1e-13 * means.min(), 1e-300):
                return means
            spread *= 1.5

    def _table(self, steps: int = 0) -> Array:
        """The means after each step, continued in closed form up to `steps`."""
        table = self._known
        if len(table) < max(steps, len(self._means)):
            table = np.array(self._means)
            if self._tail is not None:
                more = np.arange(1, steps - len(table) + 2, dtype=np.float64)[:, None]
                table = np.vstack(
                    [table, self._decayed(more * math.log1p(-self._tail[0] / self._rate))]
                )
            self._known = table
        return table

    def _decayed(self, exponent: Array | float) -> Array:
        assert self._tail is not None
        _, live, kept, coming = self._tail
        return np.asarray(live * np.exp(exponent) + kept - coming * np.expm1(exponent))

    def _with_tail(self, time: float) -> Array:
        assert self._tail is not None
        decay, done = self._tail[0], len(self._means) - 1
        staying = 1 - decay / self._rate
        jumps, far = time * self._rate, (math.sqrt(done + 400) + 20) ** 2 / staying
        if jumps < far:
            return self._mixed(jumps, self._table(int(far + 40 * math.sqrt(far))))
        # The steps before the tail weigh nothing, and a Poisson mixture of powers is exponential.
        return self._decayed(-decay * time - done * math.log1p(-decay / self._rate))

    @staticmethod
    def _mixed(jumps: float, table: Array) -> Array:
        reach = 39 * math.sqrt(jumps)
        counts = np.arange(max(0, int(jumps - reach)), min(len(table), int(jumps + reach) + 300))
        # Ratios of neighbouring weights are exact enough; large factorials in logs are not.
        logs = np.append(0.0, np.cumsum(np.log(jumps / counts[1:])))
        weights = np.exp(logs - logs.max())
        return np.asarray(weights @ table[counts] / weights.sum())
