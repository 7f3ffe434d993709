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
from sysrel.engine.logic import EITHER, MESH, NEGATED, Logic
from sysrel.engine.modules import Shape
from sysrel.engine.shapes import as_shape, kernel_logic, sole_gate, without_meshes
from sysrel.laws.numbers import Array

_FIRST_TOLERANCE = 2e-3
_TOLERANCE_STEP = 0.2
_LEAST_TOLERANCE = 1e-290
_FIRST_WIDTH = 64
_WIDTH_STEP = 3
_ROUND_THAT_TRIES_ALL_ORDERS = 1

_Sides = tuple[_kernel.Diagram, _kernel.Diagram]


class _BothSensesError(Exception):
    """A hard module both helps and harms, so a bound on it is no bound on the whole."""


def tightening_bounds(
    compiler: Compiler, logic: Logic, guide: Cases
) -> Iterator[tuple[Compiled, Compiled]]:
    """Forms whose R is below and above the true one, each pair dearer and closer than the last."""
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
        self._tolerance = _FIRST_TOLERANCE
        self._sides: dict[tuple[Shape, tuple[int, ...]], _Sides] = {}
        self._orders: dict[Shape, tuple[_kernel.Logic, list[list[int]]]] = {}

    def next_round(self) -> bool:
        had_hard_modules = bool(self._sides)
        self._sides = {}
        self._round += 1
        self._tolerance *= _TOLERANCE_STEP
        return had_hard_modules and self._tolerance > _LEAST_TOLERANCE

    def side(
        self,
        upwards: bool,
        circuit: _kernel.Circuit,
        shape: Shape,
        arguments: list[int],
        sense: int,
    ) -> _kernel.Diagram:
        if sense == EITHER:
            raise _BothSensesError
        key = shape, tuple(arguments)
        if key not in self._sides:
            self._sides[key] = self._round_off(shape, self._chances(circuit, arguments))
        return self._sides[key][upwards != (sense == NEGATED)]

    def whole(self, logic: Logic, upwards: bool) -> Compiled:
        circuit = _kernel.Circuit(logic.variable_count)
        inputs = list(range(2, 2 * logic.variable_count + 2, 2))
        circuit.set_root(
            circuit.add_diagram(self.side(upwards, circuit, as_shape(logic), inputs, 0), inputs)
        )
        return Compiled(circuit)

    def _chances(self, circuit: _kernel.Circuit, arguments: list[int]) -> Array:
        table = np.empty(2 * circuit.size)
        circuit.evaluate_all(*Compiled(circuit).arguments(self._guide), table)
        return np.take(table, [[each, each ^ 1] for each in arguments])

    def _round_off(self, shape: Shape, chances: Array) -> _Sides:
        gate = sole_gate(shape)
        if gate is not None and gate[0] == MESH:
            width = _FIRST_WIDTH * _WIDTH_STEP ** min(self._round, 20)
            if (sides := self._methods.frontier(gate[1]).bounding(chances, width)) is not None:
                return sides
        if shape not in self._orders:
            gates = kernel_logic(without_meshes(shape))
            self._orders[shape] = gates, [order for _, order in _kernel.candidate_orders(gates)]
        logic, orders = self._orders[shape]
        tried = orders if self._round == _ROUND_THAT_TRIES_ALL_ORDERS else orders[:1]
        results = [
            (_kernel.bounding_diagrams(logic, order, chances, self._tolerance), order)
            for order in tried
        ]
        best, order = min(results, key=lambda result: _gap(result[0], chances))
        orders.sort(key=lambda each: each is not order)
        return best


def _gap(sides: _Sides, chances: Array) -> float:
    failures = []
    for diagram in sides:
        circuit = _kernel.Circuit(len(chances))
        circuit.set_root(circuit.add_diagram(diagram, range(2, 2 * len(chances) + 2, 2)))
        failures.append(Compiled(circuit).pair(Cases(chances[:, :1], chances[:, 1:]))[1][0])
    return float(failures[0] - failures[1])
