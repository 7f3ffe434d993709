"""A chain without its deep states, and bounds on the error that this causes.

The true chain and the truncated one move together until a failure leaks past the depth. So the
probability of a leak so far bounds any error. If the system keeps coming back to its new state, the
two chains soon agree again, and the bound does not grow with time.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from sysrel.model.groups import LoadSharing
from sysrel.numerics.arrays import Array, quietly
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.once import once
from sysrel.solvers.markov.chain import Chain
from sysrel.solvers.markov.coupled import Explored
from sysrel.solvers.markov.rules import Rules
from sysrel.solvers.markov.solver import Solver
from sysrel.solvers.markov.symmetry import loaded_blocks


class Workload(NamedTuple):
    """Upper bounds, whatever the state."""

    failure_rate: float
    load: float
    """The hours of repair that an hour of running can cause."""
    longest_repair: float
    regenerates: bool
    """Whether the system is as new each time that no block needs repair, and that is often."""

    @classmethod
    def of(cls, rules: Rules) -> "Workload":
        rates = [max(each.running, each.waiting) for each in rules.rates]
        for node in rules.nodes:
            for block in loaded_blocks(node) if isinstance(node, LoadSharing) else ():
                rates[rules.numbers[block]] *= max(1, *node.factors)  # type: ignore[attr-defined]
        failing = [(rate, each) for rate, each in zip(rates, rules.rates, strict=True) if rate]
        load = sum(rate / each.repair for rate, each in failing if each.repair)
        # Among unlike units, a standby group remembers which of them are in service.
        twins = {tuple(place for _, place in members) for members in rules.alike}
        regenerates = (
            load < 0.45
            and all(each.repair for _, each in failing)
            and not any(each.unsound for each in rules.rates)
            and all(tuple(span) in twins for span in rules.places.values())
        )
        longest = max((1 / each.repair for _, each in failing if each.repair), default=0.0)
        return cls(sum(rates), load, longest, regenerates)

    def time_to_agree(self, depth: int) -> float:
        """The mean time after a leak until neither chain has a block to repair.

        Their repair work falls by an hour an hour or faster, and rises by twice the load at most.
        """
        return (2 * depth + 1) * self.longest_repair / (1 - 2 * self.load)


class Truncation(ABC):
    def __init__(self, found: Explored, depth: int, workload: Workload) -> None:
        self.found, self.depth, self._workload = found, depth, workload

    @abstractmethod
    def means_at(self, times: Array) -> tuple[Array, float]:
        """Rows as from `Chain.measures`, and a bound on their relative errors."""

    def _leaking(self) -> Chain:
        """With a last state, which is down and is never left, for all that has leaked."""
        chain, left_out = self.found.chain, self.found.left_out
        sources = np.flatnonzero(left_out)
        return Chain(
            np.append(chain.start, 0.0),
            np.append(chain.up, False),
            np.append(chain.sources, sources),
            np.append(chain.targets, np.full_like(sources, chain.size)),
            np.append(chain.rates, left_out[sources]),
        )


class TruncatedLife(Truncation):
    """A leak counts as a failure of the system, so the reliability is a lower bound."""

    @once
    def _solver(self) -> Solver:
        chain = self._leaking()
        leaks = np.append(self.found.left_out, 0.0), np.arange(chain.size) == chain.size - 1
        return Solver(chain, np.column_stack([chain.measures(), *leaks]))

    def means_at(self, times: Array) -> tuple[Array, float]:
        means = self._solver.means_at(times)
        up, down, density, leaking, leaked = means.T
        failure_rate, _, _, regenerates = self._workload
        if not regenerates:
            missed = leaking + failure_rate * leaked
            return means[:, :3], max(_share(leaked, np.minimum(up, down)), _share(missed, density))
        # After a leak the system fails or is as new within this time, on average.
        away = max(1.0, failure_rate * self._workload.time_to_agree(self.depth))
        return means[:, :3], 2 * away * max(_share(leaked, down), _share(leaking, density))

    def mean_life(self) -> tuple[float, float]:
        return self._solver.mean_time_up(), self.means_at(np.array([END_OF_TIME]))[1]


class TruncatedAvailability(Truncation):
    """A failure that would leak does not happen."""

    @once
    def _solver(self) -> Solver:
        chain = self.found.chain
        return Solver(chain, np.column_stack([chain.measures(), self.found.left_out, chain.start]))

    @once
    def _leaked(self) -> Solver:
        chain = self._leaking()
        return Solver(chain, (np.arange(chain.size) == chain.size - 1)[:, None] * 1.0)

    @once
    def _lasting_error(self) -> float:
        if not self._workload.regenerates:
            return math.inf
        # From the new state, no state is ever likelier than in the long run by more than 1 / new.
        *_, leaking, new = self._solver.means_at(np.array([END_OF_TIME]))[0]
        return float(leaking / new * self._workload.time_to_agree(self.depth))

    def means_at(self, times: Array) -> tuple[Array, float]:
        means = self._solver.means_at(times)
        up, down, frequency, leaking, _ = means.T
        errors = np.full(len(times), self._lasting_error)
        is_early = times < math.inf
        if self._workload.regenerates:
            is_early = times < self._workload.time_to_agree(self.depth)
        if is_early.any():
            leaked = self._leaked.means_at(times[is_early])[:, 0]
            errors[is_early] = np.minimum(errors[is_early], leaked)
        missed = leaking + self._workload.failure_rate * errors
        # A mean up or down time is a ratio of the two, so their errors add.
        return means[:, :3], _share(errors, np.minimum(up, down)) + _share(missed, frequency)


@quietly
def _share(errors: Array, values: Array) -> float:
    """The largest relative error. A value is at least what is left of it after its error."""
    shares = np.where(errors > 1e-290, errors / np.maximum(values - errors, 0), 0.0)
    return float(shares.max(initial=0.0))
