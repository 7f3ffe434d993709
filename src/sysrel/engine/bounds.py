"""Guaranteed bounds for logic whose exact form is out of reach.

Each hard module is replaced by a smaller function that implies it, or that it implies. That holds
for every case, so one pair of forms bounds a whole curve; one case guides what is kept.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sysrel import _kernel
from sysrel.engine.compiled import Cases, Compiled, Hole
from sysrel.engine.logic import EITHER, MESH, NEGATED, PLAIN, Logic
from sysrel.engine.methods import Methods
from sysrel.engine.modules import Shape
from sysrel.engine.shapes import as_shape, kernel_logic, sole_gate, without_meshes
from sysrel.numerics.arrays import Array
from sysrel.once import once

_FIRST_WORK = 3000
_GROWTH = 3
_MOST_WORK = 2**30
# How far a ladder trusts the sensitivities that it estimates: for gates that share little, and
# for gates that share much.
_TRUSTS = (0.85, 0.35)
# A guide's probability of 0 would hide all that a derivative at that point depends on.
_IN_PLACE_OF_ZERO = 1e-30


class Bracket(NamedTuple):
    """`worse` implies the true function, which implies `better`."""

    worse: Compiled
    better: Compiled
    work: int
    """The steps that each BDD was allowed."""


class Bounds:
    """Fills the holes of a form."""

    def __init__(self, methods: Methods, form: Compiled, logic: Logic) -> None:
        self._methods = methods
        self._form = form if all(hole.sense != EITHER for hole in form.holes) else one_hole(logic)
        self._gates: dict[Shape, _Gates] = {}

    def tightening(self, guide: Cases) -> Iterator[Bracket]:
        """Each bracket takes three times the work of the last, and is closer under the guide."""
        fillers: dict[int, _Filler] = {}
        work = _FIRST_WORK
        while work <= _MOST_WORK:
            worse = better = self._form
            for hole in self._form.holes:
                if hole.literal not in fillers:
                    fillers[hole.literal] = self._filler(hole.shape, _chances(worse, hole, guide))
                below, above = fillers[hole.literal].climb(work)
                if hole.sense == NEGATED:
                    below, above = above, below
                worse, better = worse.filled(hole, below), better.filled(hole, above)
            yield Bracket(worse, better, work)
            if all(each.is_at_top for each in fillers.values()):
                return
            work *= _GROWTH

    def _filler(self, shape: Shape, chances: Array) -> "_Filler":
        gate = sole_gate(shape)
        frontier = self._methods.frontier(gate[1]) if gate and gate[0] == MESH else None
        return _Filler(self._gates.setdefault(shape, _Gates(shape)), frontier, chances)


def one_hole(logic: Logic) -> Compiled:
    """The whole logic as one module. A bound on a part that both helps and harms is no bound."""
    count = logic.variable_count
    form, inputs = Compiled(_kernel.Circuit(count)), list(range(2, 2 * count + 2, 2))
    literal = form.circuit.add_bdd(_kernel.threshold_bdd(1, count), inputs)
    form.circuit.set_root(literal)
    form.holes.append(Hole(literal, as_shape(logic), inputs, PLAIN))
    return form


def _chances(form: Compiled, hole: Hole, guide: Cases) -> Array:
    table = np.empty(2 * form.circuit.size)
    works, fails, rows = form.arguments(guide)
    works, fails = (np.where(each == 0, _IN_PLACE_OF_ZERO, each) for each in (works, fails))
    form.circuit.evaluate_all(works, fails, rows, table)
    return np.take(table, [[each, each ^ 1] for each in hole.arguments])


class _Gates:
    """A module's gates in the kernel, and the ways to round them: an order and a trust."""

    def __init__(self, shape: Shape) -> None:
        self._shape = shape
        self.size = len(shape.gates)

    @once
    def logic(self) -> _kernel.Logic:
        return kernel_logic(without_meshes(self._shape))

    @once
    def ways(self) -> list[tuple[list[int], float]]:
        orders = _kernel.candidate_orders(self.logic)
        return [(order, trust) for trust in _TRUSTS for _, order in orders]


class _Filler:
    """Ever closer BDDs below and above one module."""

    def __init__(self, gates: _Gates, frontier: _kernel.Frontier | None, chances: Array) -> None:
        self._frontier, self._chances = frontier, chances
        self._sides = [_Side(gates, chances, upwards) for upwards in (False, True)]

    @property
    def is_at_top(self) -> bool:
        return all(side.is_at_top for side in self._sides)

    def climb(self, work: int) -> tuple[_kernel.Bdd, _kernel.Bdd]:
        width = max(1, 4 * work // len(self._chances))
        if self._frontier and (both := self._frontier.bounding(self._chances, width)):
            return both
        below, above = (side.climb(work) for side in self._sides)
        return below, above


class _Side:
    """All ways share as much work as the best of them gets for itself."""

    def __init__(self, gates: _Gates, chances: Array, upwards: bool) -> None:
        self._gates, self._chances, self._upwards = gates, chances, upwards
        self._trials: list[_kernel.Ladder] = []
        self._leaders: dict[int, _kernel.Ladder] = {}
        self._best: _kernel.Bdd | None = None
        self.is_at_top = False

    def climb(self, work: int) -> _kernel.Bdd:
        if self._best is not None and self.is_at_top:
            return self._best
        count, way = len(self._gates.ways), 0
        found = [] if self._best is None else [self._best]
        if work // count >= max(_FIRST_WORK // 2, self._gates.size):
            self._trials = self._trials or [self._ladder(each) for each in range(count)]
            tried = [ladder.climb(work // count) for ladder in self._trials]
            way = min(range(count), key=lambda each: self._looseness(tried[each]))
            found.append(tried[way])
        if way not in self._leaders:
            self._leaders[way] = self._ladder(way)
        last = self._leaders[way].climb(work)
        self.is_at_top = self._leaders[way].is_at_top
        self._best = min([last, *found], key=self._looseness)
        return self._best

    def _ladder(self, way: int) -> _kernel.Ladder:
        order, trust = self._gates.ways[way]
        return _kernel.Ladder(self._gates.logic, order, self._chances, self._upwards, trust)

    def _looseness(self, bdd: _kernel.Bdd) -> float:
        """The odds, which keep their digits whichever of the two outcomes is rare."""
        chances = self._chances
        circuit = _kernel.Circuit(len(chances))
        circuit.set_root(circuit.add_bdd(bdd, range(2, 2 * len(chances) + 2, 2)))
        [holds], [fails] = Compiled(circuit).pair(Cases(chances[:, :1], chances[:, 1:]))
        wide, narrow = map(float, (holds, fails) if self._upwards else (fails, holds))
        return wide / narrow if narrow else math.inf
