"""Guaranteed bounds for logic that cannot be compiled in the time or memory at hand.

Each hard module is replaced by a smaller function that implies it, or that it implies. That holds
for every case, so one pair of forms bounds a whole curve; one case guides what is kept.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from sysrel import _kernel
from sysrel.engine.compiled import Cases, Compiled
from sysrel.engine.compiler import Compiler
from sysrel.engine.logic import EITHER, MESH, NEGATED, PLAIN, Logic
from sysrel.engine.methods import Methods
from sysrel.engine.modules import Shape
from sysrel.engine.shapes import as_shape, kernel_logic, sole_gate, without_meshes
from sysrel.numerics.arrays import Array
from sysrel.once import once

_FIRST_TOLERANCE = 2e-3
_TOLERANCE_STEP = 0.2
_LEAST_TOLERANCE = 1e-290
_FIRST_WIDTH = 64
_WIDTH_STEP = 3
_RUNG_THAT_TRIES_ALL_ORDERS = 2
_FEW_NODES = 100
_MOST_ROUNDS = 1000


class _BothSensesError(Exception):
    """A hard module both helps and harms, so a bound on it is no bound on the whole."""


def tightening_bounds(
    compiler: Compiler, logic: Logic, guide: Cases
) -> Iterator[tuple[Compiled, Compiled]]:
    """Forms whose R is below and above the true one, each pair closer than the last."""
    rounder = _Rounder(compiler, guide)
    while True:
        try:
            forms = [
                compiler.assemble(logic, partial(rounder.side, upwards))
                for upwards in (False, True)
            ]
        except _BothSensesError:
            forms = [
                rounder.whole(compiler.simplified(logic), upwards) for upwards in (False, True)
            ]
        yield forms[0], forms[1]
        if not rounder.next_round():
            return


class _Rounder:
    def __init__(self, compiler: Compiler, guide: Cases) -> None:
        self._methods, self._guide = compiler.methods, guide
        self._round = 0
        self._ladders: dict[tuple[Shape, tuple[int, ...]], _Ladder] = {}

    def next_round(self) -> bool:
        self._round += 1
        return any(ladder.can_tighten() for ladder in self._ladders.values())

    def side(
        self,
        upwards: bool,
        circuit: _kernel.Circuit,
        shape: Shape,
        arguments: list[int],
        sense: int,
    ) -> _kernel.Bdd:
        if sense == EITHER:
            raise _BothSensesError
        key = shape, tuple(arguments)
        if key not in self._ladders:
            self._ladders[key] = _Ladder(self._methods, shape, self._chances(circuit, arguments))
        return self._ladders[key].at(self._round)[upwards != (sense == NEGATED)]

    def whole(self, logic: Logic, upwards: bool) -> Compiled:
        circuit = _kernel.Circuit(logic.variable_count)
        inputs = list(range(2, 2 * logic.variable_count + 2, 2))
        circuit.set_root(
            circuit.add_bdd(self.side(upwards, circuit, as_shape(logic), inputs, PLAIN), inputs)
        )
        return Compiled(circuit)

    def _chances(self, circuit: _kernel.Circuit, arguments: list[int]) -> Array:
        table = np.empty(2 * circuit.size)
        circuit.evaluate_all(*Compiled(circuit).arguments(self._guide), table)
        return np.take(table, [[each, each ^ 1] for each in arguments])


class _Ladder:
    """Ever closer BDDs below and above one module."""

    def __init__(self, methods: Methods, shape: Shape, chances: Array) -> None:
        self._shape, self._chances = shape, chances
        gate = sole_gate(shape)
        self._frontier = methods.frontier(gate[1]) if gate and gate[0] == MESH else None
        self._round = -1
        self._sides: dict[bool, _kernel.Bdd] = {}
        self._tolerances = dict.fromkeys((False, True), _FIRST_TOLERANCE / _TOLERANCE_STEP)
        self._rungs = dict.fromkeys((False, True), 0)
        self._best_orders: dict[bool, list[int]] = {}

    def can_tighten(self) -> bool:
        return self._round < _MOST_ROUNDS and max(self._tolerances.values()) > _LEAST_TOLERANCE

    def at(self, number: int) -> dict[bool, _kernel.Bdd]:
        if number > self._round:
            self._round = number
            width = _FIRST_WIDTH * _WIDTH_STEP ** min(number, 20)
            if self._frontier and (both := self._frontier.bounding(self._chances, width)):
                self._sides = {False: both[0], True: both[1]}
            else:
                for upwards in self._cheaper_sides():
                    self._tighten(upwards)
        return self._sides

    def _cheaper_sides(self) -> list[bool]:
        """One side often needs a far finer tolerance than the other can afford."""
        sides = [side for side, each in self._tolerances.items() if each > _LEAST_TOLERANCE]
        if len(self._sides) < 2:
            return sides
        least = min((self._sides[side].size for side in sides), default=0)
        return [side for side in sides if self._sides[side].size <= max(_FEW_NODES, 2 * least)]

    @once
    def _gates(self) -> tuple[_kernel.Logic, list[list[int]]]:
        logic = kernel_logic(without_meshes(self._shape))
        return logic, [order for _, order in _kernel.candidate_orders(logic)]

    def _tighten(self, upwards: bool) -> None:
        logic, orders = self._gates
        self._tolerances[upwards] *= _TOLERANCE_STEP
        self._rungs[upwards] += 1
        if self._rungs[upwards] != _RUNG_THAT_TRIES_ALL_ORDERS:
            orders = [self._best_orders.get(upwards, orders[0])]
        tolerance = self._tolerances[upwards]
        tried = [
            (_kernel.rounded_bdd(logic, order, self._chances, tolerance, upwards), order)
            for order in orders
        ]
        tightest = max if upwards else min
        best = tightest(tried, key=lambda each: self._failure(each[0])) if tried[1:] else tried[0]
        self._sides[upwards], self._best_orders[upwards] = best

    def _failure(self, bdd: _kernel.Bdd) -> float:
        chances = self._chances
        circuit = _kernel.Circuit(len(chances))
        circuit.set_root(circuit.add_bdd(bdd, range(2, 2 * len(chances) + 2, 2)))
        return float(Compiled(circuit).pair(Cases(chances[:, :1], chances[:, 1:]))[1][0])
