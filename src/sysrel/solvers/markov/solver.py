"""Answers for a chain of any size, by whichever method suits it, and chains as distributions."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.distributions.solved import Recovering, Repairable, Solved
from sysrel.errors import UnsupportedError
from sysrel.numerics.arrays import Array, Pair
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.once import once
from sysrel.solvers.attempt import Attempt
from sysrel.solvers.markov.chain import Chain
from sysrel.solvers.markov.squaring import Squaring

if TYPE_CHECKING:
    from sysrel.solvers.markov.steady_state import SteadyState
    from sysrel.solvers.markov.uniformization import Uniformization

SMALL = 300
_MOST_SQUARED = 1500
# Transitions that the sparse methods may follow, over all steps.
_MOST_WORK = 2e10


class Solver:
    """The mean of each column of `rewards` (a row a state), or else each state's probability."""

    def __init__(self, chain: Chain, rewards: Array | None = None) -> None:
        self.chain, self._rewards = chain, rewards
        self._squares = chain.size <= SMALL
        # If squaring is possible, the sparse methods may do only about as much work as it takes.
        self._most_work = 3 * chain.size**3 if chain.size <= _MOST_SQUARED else _MOST_WORK

    @once
    def _squaring(self) -> Squaring:
        return Squaring(self.chain)

    @once
    def _uniformization(self) -> "Uniformization":
        from scipy import sparse

        from sysrel.solvers.markov.uniformization import Uniformization

        each: Any = sparse.eye_array(self.chain.size, format="csr")
        return Uniformization(
            self.chain, each if self._rewards is None else self._rewards, self._most_work
        )

    @once
    def _long_run(self) -> "Attempt[SteadyState]":
        from sysrel.solvers.markov.steady_state import steady_state

        return Attempt(partial(steady_state, self.chain, self._most_work))

    def _weighed(self, states: Array) -> Array:
        return states if self._rewards is None else states @ self._rewards

    def means_at(self, times: Array) -> Array:
        """A row a time. `END_OF_TIME` gives the limit."""
        if not self._squares:
            try:
                return self._sparse_means_at(times)
            except UnsupportedError as error:
                self._fall_back(error)
        return self._weighed(self._squaring.states_at(times))

    def _sparse_means_at(self, times: Array) -> Array:
        is_limit = times >= END_OF_TIME
        means = np.empty((len(times), self._weighed(self.chain.start).size))
        if is_limit.any():
            means[is_limit] = self._weighed(self._long_run.result().states)
        if not is_limit.all():
            means[~is_limit] = self._uniformization.means_at(times[~is_limit])
        return means

    def mean_time_up(self) -> float:
        """For a chain whose down states are never left."""
        if not self._squares:
            try:
                return float(self._long_run.result().time_to_absorb)
            except UnsupportedError as error:
                self._fall_back(error)
        return self._squaring.mean_time_up()

    def _fall_back(self, error: UnsupportedError) -> None:
        if self.chain.size > _MOST_SQUARED:
            raise error
        self._squares = True


class ChainDistribution(Solved):
    """The probabilities of a chain's up and down states. The chain is built on first use."""

    def __init__(self, build: Callable[[], Chain], *, depends_on_time: bool = True) -> None:
        self._chain, self._depends_on_time = Attempt(build), depends_on_time
        self._last: tuple[Array, Array] | None = None

    @once
    def solver(self) -> Solver:
        chain = self._chain.result()
        return Solver(chain, self._measures(chain))

    def _measures(self, chain: Chain) -> Array:
        return chain.measures()

    @property
    def depends_on_time(self) -> bool:
        return self._depends_on_time

    @property
    def is_exact(self) -> bool:
        return not self._chain.is_refused and self._chain.result().size <= SMALL

    def _solved(self, times: Array) -> Array:
        return self.solver.means_at(times)

    def _shaped(self, times: Array) -> Array:
        return self._solved(times.ravel()).T.reshape(3, *times.shape)

    def _means(self, times: Array) -> Array:
        # The density is usually asked for at the same times as the probabilities.
        last = self._last
        if last is None or not np.array_equal(last[0], times):
            last = self._last = times.copy(), self._shaped(times)
        return last[1].copy()

    def pair(self, times: Array) -> Pair:
        up, down, _ = self._means(times)
        return np.where(down < 0.5, 1 - down, up), np.where(up < 0.5, 1 - up, down)

    def density(self, times: Array) -> Array:
        return np.asarray(self._means(times)[2])


class ChainLife(ChainDistribution):
    """The time to the first down state, of a chain that never leaves one."""

    def expected_life(self) -> float:
        return self.solver.mean_time_up()


class ChainRecovering(ChainDistribution, Recovering):
    def _measures(self, chain: Chain) -> Array:
        measures = chain.measures()
        measures[:, 2] -= chain._replace(up=~chain.up).measures()[:, 2]
        return measures


class ChainAvailability(ChainDistribution, Repairable):
    def __init__(self, build: Callable[[], Chain], life: Distribution) -> None:
        super().__init__(build)
        self._life = life

    def first_failure(self) -> Distribution:
        return self._life
