"""The minimal sets up to a cost, for logic whose whole BDD is out of reach.

A set's rarity is minus the logarithm of its probability. Whether a set is minimal depends only on
the states in which no more than its own elements have changed, and those are no rarer than it. So
each hard module is replaced by a BDD that is right in those states alone.
"""

from typing import NamedTuple

import numpy as np

from sysrel import _kernel, budget
from sysrel.engine.bounds import one_hole
from sysrel.engine.compiled import Compiled, Hole
from sysrel.engine.families import Family
from sysrel.engine.logic import EITHER, NEGATED, Logic
from sysrel.engine.modules import Shape
from sysrel.engine.shapes import describe, kernel_logic, without_meshes
from sysrel.numerics.arrays import Array

# The kernel adds the same costs in other orders.
_SLACK = 1e-9
# A BDD that takes more than this is worth a trial of every order.
_WORK_OF_A_TRIAL = 500_000
UNLIMITED = 2**62


class Truncated(NamedTuple):
    form: Compiled
    """Wherever it has the value asked for, so has the logic."""
    family: Family
    """Its minimal sets. Within the limits, they are the same as those of the logic."""
    has_rarer: bool
    """Whether a higher limit on rarity could find more."""
    work: int


class Truncation:
    """The sets make the logic `value`. `form` has a hole for each hard module, and BDDs else."""

    def __init__(
        self, form: Compiled, logic: Logic, value: bool, rarities: Array, most_order: int
    ) -> None:
        self._form = form if all(hole.sense != EITHER for hole in form.holes) else one_hole(logic)
        self._value, self._rarities, self._most_order = value, rarities, most_order
        self._modules: dict[Shape, _Module] = {}
        self._last = self._form
        # Of rarity and of order: up to which each module of the last form is right, or -1.
        self._trusted = np.full((2, self._form.circuit.size), -1.0)
        self._trusted[:, [hole.literal >> 1 for hole in self._form.holes]] = 0

    def up_to(self, rarity: float, most_work: int = UNLIMITED) -> Truncated | None:
        """None if it takes more work."""
        (least, outside), (fewest, others) = self._costs()
        form, trusted, has_rarer, work = self._form, self._trusted.copy(), False, 0
        for hole in self._form.holes:
            index = hole.literal >> 1
            limits = [
                rarity * (1 + _SLACK) + _SLACK - outside[index],
                self._most_order - others[index],
            ]
            trusted[:, index] = np.maximum(limits, trusted[:, index])
            costs = [[least[a], fewest[a], least[a ^ 1], fewest[a ^ 1]] for a in hole.arguments]
            bdd, spent, is_cut = self._module(hole).build(
                np.array(costs),
                trusted[:, index].tolist(),
                upwards=self._value == (hole.sense == NEGATED),
                most_work=most_work,
            )
            if bdd is None:
                return None
            matters = limits[1] >= 0 and outside[index] < np.inf
            form, has_rarer, work = (
                form.filled(hole, bdd),
                has_rarer or (is_cut and matters),
                work + spent,
            )
        self._last, self._trusted = form, trusted
        family = Family.minimal(form, self._value, is_coherent=False)
        return Truncated(form, family, has_rarer, work)

    def _costs(self) -> list[tuple[Array, Array]]:
        """By rarity and by order: each literal's least cost, and the least outside each module."""
        circuit, tables = self._last.circuit, []
        for costs, trusted in zip(
            (self._rarities, np.ones_like(self._rarities)), self._trusted, strict=True
        ):
            least, outside = np.zeros(2 * circuit.size), np.empty(circuit.size)
            least[3 - self._value : 2 * circuit.inputs + 2 : 2] = costs
            _kernel.find_least_costs(circuit, trusted, least, outside)
            tables.append((least, outside))
        return tables

    def _module(self, hole: Hole) -> "_Module":
        if hole.shape not in self._modules:
            self._modules[hole.shape] = _Module(hole.shape)
        return self._modules[hole.shape]


class _Module:
    def __init__(self, shape: Shape) -> None:
        self._shape = shape
        self._logic = kernel_logic(without_meshes(shape))
        self._orders = [order for _, order in _kernel.candidate_orders(self._logic)]

    def build(
        self, costs: Array, limits: list[float], *, upwards: bool, most_work: int
    ) -> tuple[_kernel.Bdd | None, int, bool]:
        """The BDD, its work, and whether rarity cut it short."""

        def attempt(order: list[int], work: int) -> tuple[_kernel.Bdd | None, int, float, bool]:
            rarity, size = limits
            return _kernel.truncated_bdd(self._logic, order, costs, rarity, size, upwards, work)

        is_trial = len(self._orders) > 1 and most_work > _WORK_OF_A_TRIAL
        found = attempt(self._orders[0], _WORK_OF_A_TRIAL if is_trial else most_work)
        if is_trial and found[0] is None:
            tried = [found, *(attempt(order, _WORK_OF_A_TRIAL) for order in self._orders[1:])]
            best = max(range(len(tried)), key=lambda each: (tried[each][2], -tried[each][1]))
            self._orders = [self._orders[best]]
            found = tried[best] if tried[best][0] else attempt(self._orders[0], most_work)
        bdd, work, _, is_cut = found
        if bdd is not None:
            budget.explain(
                f"{describe(self._shape)}: truncated decision diagram of {bdd.size} nodes, right "
                f"down to a probability of {np.exp(-limits[0]):.2g}, after {work} steps"
            )
        return bdd, work, is_cut
