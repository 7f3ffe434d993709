"""A block that a repair leaves with a share of its age."""

import math

import numpy as np

from sysrel.budget import checkpoint
from sysrel.distributions.base import Distribution
from sysrel.errors import NoExactMethodError, UnsupportedError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly
from sysrel.once import once
from sysrel.solvers.upkeep.base import rows_of
from sysrel.solvers.upkeep.cycles import IMPERFECT, Cycle, Regenerating
from sysrel.solvers.upkeep.lattice import TERMS, Lattice, Wait, basis, unit_rule
from sysrel.solvers.upkeep.laws import aged, marks_of
from sysrel.solvers.upkeep.refined import Horizons, Solution

_MOST_PANELS = 800
_MOST_AGES = 150_000


class Kijima(Regenerating):
    """Type I is solved in time if repairs take none. Type II is solved in the long run."""

    down: Wait

    def __init__(self, life: Distribution, down: Wait, kept: float, model: str, age: float) -> None:
        self._life, self.down, self._kept, self._age = life, down, kept, age
        self._is_first_kind = model == "kijima1" or kept == 1
        self._first = aged(life, age)
        self._horizons = Horizons(self._solve, None, _MOST_PANELS)

    @property
    def is_exact(self) -> bool:
        return self._kept == 1 and self._life.is_exact

    def first_failure(self) -> Distribution:
        return self._first

    @quietly
    def curves(self, times: Array) -> Array:
        if not self.down.is_instant:
            raise NoExactMethodError(IMPERFECT)
        if not self._is_first_kind:
            raise NoExactMethodError(
                say("imperfect repair of the kind kijima2 is not solved in time")
            )
        if self._kept == 1:
            return rows_of(0 * times, 0 * times, self._first.hazard(times))
        known = np.array([0 * times, 0 * times, self._first.density(times)])
        return rows_of(*self._horizons.at(times, known))

    def landmarks(self, end: float) -> Array:
        self.curves(np.zeros(1))
        own = np.array(self._first.breakpoints())
        return own if self._kept == 1 else np.append(own, self._horizons.edges(end))

    def _next_failure(self, last: Array, times: Array) -> Array:
        """The density of a failure at `times`, after the last one at `last`."""
        life, before = self._life, self._age + self._kept * last
        ages = (before + (times - last)).ravel()
        gained = life.cumulative_hazard(ages).reshape(np.broadcast(last, times).shape)
        left = np.exp(life.cumulative_hazard(before.ravel()).reshape(before.shape) - gained)
        return np.asarray(np.where(left > 0, left * life.hazard(ages).reshape(left.shape), 0.0))

    @quietly
    def _solve(self, step: float, size: int) -> Solution:
        """The frequency after the first failure, by collocation, panel after panel."""
        lattice = Lattice(step, size)
        first = lattice.curve(lattice.of_law(self._first, marks_of(self._first)))
        nodes, weights = unit_rule(TERMS)
        at_nodes = basis(nodes)
        to_terms = at_nodes.T * weights
        inner = np.outer(nodes, nodes)
        within = basis(inner) @ to_terms * (step * np.outer(nodes, weights))[..., None]
        times = step * (np.arange(size)[:, None] + nodes)
        whole, later = first @ at_nodes.T, np.zeros((size, TERMS))
        for panel, now in enumerate(times):
            checkpoint(say("solving a renewal equation"))
            past = self._next_failure(times[:panel].reshape(1, -1), now[:, None])
            earlier = past @ (whole[:panel] * (step * weights)).ravel()
            kernel = self._next_failure(step * (panel + inner), now[:, None])
            own = np.einsum("in,inj->ij", kernel, within)
            later[panel] = np.linalg.solve(np.eye(TERMS) - own, earlier + own @ whole[panel])
            whole[panel] += later[panel]
        if not np.isfinite(later).all():
            raise NoExactMethodError(say("the renewal equation did not converge"))
        curves = np.zeros((3, size, TERMS))
        curves[2] = later @ to_terms.T
        return Solution(curves, np.array([0, 0, first[:, 0].sum()]))

    @once
    def cycle(self) -> Cycle:
        if self._is_first_kind:
            raise UnsupportedError(
                say(
                    "a block whose repairs never take off its old age grows older for ever, and "
                    "has "
                    "no steady state; give it maintenance, or ask for a time"
                )
            )
        coarse, middle, fine = (self._mean_run(2**halvings) for halvings in range(3))
        better, best = (4 * middle - coarse) / 3, (4 * fine - middle) / 3
        if not abs(best - better) < 1e-7 * best:
            raise NoExactMethodError(say("the long run under imperfect repair did not converge"))
        return Cycle((16 * best - better) / 15, 1.0)

    @quietly
    def _mean_run(self, fineness: int) -> float:
        """The share S of failures that come after the age y has S' = h(y) (S(y / q) - S(y)).

        The ages form a geometric series that holds y / q wherever it holds y.
        """
        from scipy import sparse
        from scipy.sparse.linalg import spsolve

        life, kept = self._life, self._kept
        low, middle, late = life.time_at(np.array([1e-13, 0.7, 3.0])).tolist()
        top = middle
        while (
            math.isfinite(top) and np.diff(life.cumulative_hazard(np.array([kept, 1]) * top)) < 40
        ):
            top *= 1.5
        if not (
            0 < low < top < math.inf and np.isfinite(life.cumulative_hazard(np.array([top]))).all()
        ):
            raise NoExactMethodError(say("the long run under imperfect repair did not converge"))
        lag = fineness * math.ceil(-math.log(kept) / (math.log(late / middle) / 60))
        step = -math.log(kept) / lag
        count = fineness * math.ceil(math.log(top / low) / (step * fineness))
        if count > _MOST_AGES:
            raise NoExactMethodError(say("the long run under imperfect repair did not converge"))
        ages = low * np.exp(step * np.arange(count + 1))
        gained = np.diff(life.cumulative_hazard(ages))
        stays, leaves = np.exp(-gained), -np.expm1(-gained)
        late_part = np.where(gained > 1e-4, 1 - leaves / gained, gained * (1 / 2 - gained / 6))
        rows = np.arange(1, count + 1)
        entries = [
            (rows - 1, -stays),
            (rows - 1 + lag, late_part - leaves),
            (rows + lag, -late_part),
        ]
        matrix = sparse.eye_array(count + 1, format="csc")
        for columns, values in entries:
            inside = columns <= count
            places = rows[inside], columns[inside]
            matrix = matrix + sparse.csc_array((values[inside], places), shape=matrix.shape)
        left = spsolve(matrix, np.eye(1, count + 1)[0])
        return float((1 - kept) * (low + step * (left @ ages - low / 2)))
