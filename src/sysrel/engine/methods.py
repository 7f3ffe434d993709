"""Chooses how each module is solved. Effort is counted in steps, so the choice is repeatable."""

import math
from contextlib import suppress
from typing import NamedTuple

from sysrel import _kernel, budget
from sysrel.engine.graph import Mesh
from sysrel.engine.logic import AND, AT_LEAST, MESH, XOR
from sysrel.engine.modules import Shape
from sysrel.engine.shapes import kernel_logic, sole_gate, with_only_ands, without_meshes
from sysrel.errors import MemoryLimitError
from sysrel.messages import say

# A step of a BDD, or a state of a frontier search, takes about this long on one core.
_SECONDS_A_STEP = 6e-8
_SECONDS_A_COST = 1.5e-9
_STEPS_OF_AN_EASY_MODULE = 50_000
_STEPS_BEFORE_ELIMINATION = 1_500_000
_GROWTH = 3
# An annealing move costs about two steps of a BDD, and two searches run.
_MOVES_A_STEP = 1 / 12
_MOST_MOVES = 2e8
# Do not search for a better order while elimination costs this many times the BDD's steps.
_MOST_GAIN = 5000
_MOST_OPERANDS_TO_ELIMINATE = 40_000
_MOST_WIDTH = 26
_LONGEST_ELIMINATION_SECONDS = 3600.0
_MOST_PATIENCE_SECONDS = 5.0
_UNLIMITED = 2**62


class Elimination(NamedTuple):
    solver: _kernel.Solver
    seconds: float
    """Of one core, for one case."""


class Methods:
    """Solves shapes, and remembers their solutions."""

    def __init__(self) -> None:
        self._bdds: dict[Shape, _kernel.Bdd] = {}
        self._eliminations: dict[tuple[Shape, int], Elimination] = {}
        self._frontiers: dict[Mesh, _kernel.Frontier] = {}
        self._tried: dict[Shape, int] = {}

    @property
    def longest_elimination(self) -> float:
        """In seconds a case. Where it is long, BDDs have been tried for about as long."""
        return max((each.seconds for each in self._eliminations.values()), default=0.0)

    def frontier(self, mesh: Mesh) -> _kernel.Frontier:
        if mesh not in self._frontiers:
            self._frontiers[mesh] = _kernel.Frontier(*mesh)
        return self._frontiers[mesh]

    def easy(self, shape: Shape, steps: int = _STEPS_OF_AN_EASY_MODULE) -> _kernel.Bdd | None:
        """The BDD, if it is known or takes only so many steps."""
        if (bdd := self._bdds.get(shape)) is not None or self._tried.get(shape, 0) >= steps:
            return bdd
        budget.checkpoint(say("compiling"))
        gate = sole_gate(shape)
        if gate is not None and gate[0] in (AND, AT_LEAST):
            bdd = _kernel.threshold_bdd(gate[1] or shape.arity, shape.arity)
        elif gate is not None and gate[0] == MESH:
            bdd = self._search(shape, gate[1], steps)
        elif all(node[0] != MESH for node in shape.gates):
            bdd = _finish(self._race(shape), shape, steps)
        if bdd is None:
            self._tried[shape] = steps
        else:
            self._bdds[shape] = bdd
        return bdd

    def bdd(self, shape: Shape) -> _kernel.Bdd:
        solution = self.cheapest(shape, None)
        assert not isinstance(solution, Elimination)
        return solution

    def cheapest(self, shape: Shape, cases: int | None) -> _kernel.Bdd | Elimination:
        """The cheaper way to evaluate so many `cases`; with None, always a BDD."""
        solution: _kernel.Bdd | Elimination | None = self.easy(shape)
        if solution is None and cases is not None:
            solution = self._eliminations.get((shape, cases))
        if solution is not None:
            return solution
        gate = sole_gate(shape)
        if gate is not None and gate[0] == MESH:
            solution = self._whole_search(shape, gate[1])
        elif cases is None or not _can_eliminate(shape):
            solution = _finish(self._race(shape), shape, _UNLIMITED)
        else:
            solution = _Contest(self._race(shape), shape, cases).run()
        assert solution is not None
        if isinstance(solution, Elimination):
            self._eliminations[shape, cases or 0] = solution
        else:
            self._bdds[shape] = solution
        return solution

    def _race(self, shape: Shape) -> _kernel.Race:
        logic = kernel_logic(shape, lambda mesh: self.bdd(_shape_of(mesh)))
        return _kernel.Race(logic, _kernel.candidate_orders(logic))

    def _search(self, shape: Shape, mesh: Mesh, steps: int) -> _kernel.Bdd | None:
        frontier = self.frontier(mesh)
        if (bdd := frontier.exact(steps)) is not None:
            budget.explain(
                f"network of {len(mesh.node_fails)} nodes and {len(mesh.links)} links after "
                f"reductions: frontier search of width {frontier.width}, {bdd.size} nodes"
            )
        elif not _all_links_fail(mesh) or steps == _UNLIMITED:
            # Links that never fail can make the frontier wide even where the logic is simple.
            gates = without_meshes(shape)
            bdd = _finish(self._race(gates), gates, steps)
        return bdd

    def _whole_search(self, shape: Shape, mesh: Mesh) -> _kernel.Bdd:
        steps = _UNLIMITED if _all_links_fail(mesh) else 8 * _STEPS_OF_AN_EASY_MODULE
        while (bdd := self._search(shape, mesh, steps)) is None:
            steps = min(8 * steps, _UNLIMITED)
        return bdd


def _all_links_fail(mesh: Mesh) -> bool:
    return all(link[3] for link in mesh.links)


def _shape_of(mesh: Mesh) -> Shape:
    arity = sum(mesh.node_fails) + sum(link[3] for link in mesh.links)
    return Shape(arity, ((MESH, mesh, tuple(range(2, 2 * arity + 2, 2))),))


def _describe(shape: Shape) -> str:
    return f"module of {shape.arity} inputs and {len(shape.gates)} gates"


def _finish(race: _kernel.Race, shape: Shape, steps: int, rival: str = "") -> _kernel.Bdd | None:
    if (bdd := race.run(steps)) is not None:
        budget.explain(
            f"{_describe(shape)}: decision diagram of {bdd.size} nodes; the order "
            f"'{race.winner}' finished first, after {race.work} steps{rival}"
        )
    return bdd


def _can_eliminate(shape: Shape) -> bool:
    if any(kind not in (AND, AT_LEAST, XOR) for kind, _, _ in shape.gates):
        return False
    size = sum(
        len(operands) * (4 * min(detail, len(operands) + 1 - detail) or 1)
        for _, detail, operands in shape.gates
    )
    return size <= _MOST_OPERANDS_TO_ELIMINATE


class _Contest:
    """Gives the BDD more and more steps, until it is whole or has cost a fair part of what
    elimination is known to cost. The search for an order of elimination grows in step."""

    def __init__(self, race: _kernel.Race, shape: Shape, cases: int) -> None:
        self._race: _kernel.Race | None = race
        self._shape, self._cases = shape, cases
        self._logic: _kernel.Logic | None = None
        self._best: _kernel.EliminationTree | None = None
        # Each core holds a few tables of the greatest width.
        room = budget.current().bytes_left() / (8 * 6 * budget.cores())
        self._most_width = max(10, min(_MOST_WIDTH, int(math.log2(max(1, room)))))

    @property
    def _seconds(self) -> float:
        return math.inf if self._best is None else self._best.cost * _SECONDS_A_COST

    def run(self) -> _kernel.Bdd | Elimination:
        steps = _STEPS_BEFORE_ELIMINATION
        while True:
            if (bdd := self._advance_bdd(steps)) is not None:
                return bdd
            moves = steps * _MOVES_A_STEP
            is_far_behind = math.inf > self._seconds > _MOST_GAIN * steps * _SECONDS_A_STEP
            if moves <= _MOST_MOVES and not (is_far_behind and self._race is not None):
                self._improve_order(moves, steps)
            if self._elimination_wins(steps * _SECONDS_A_STEP):
                return self._elimination(steps)
            # A longer search can cut the cost by a few powers of two, but not by more.
            hopeless = 100 * _LONGEST_ELIMINATION_SECONDS
            if self._race is None and moves > _MOST_MOVES / (30 if self._seconds > hopeless else 1):
                if self._seconds > _LONGEST_ELIMINATION_SECONDS:
                    raise budget.out_of_memory(say("building a decision diagram"))
                return self._elimination(steps)
            steps *= _GROWTH

    def _elimination_wins(self, spent: float) -> bool:
        next_round = _GROWTH * spent
        seconds_left = budget.current().seconds_left()
        # For a curve, wait longer for the BDD, but leave time for elimination to give one number.
        is_last_call = (
            self._race is None or spent > _MOST_PATIENCE_SECONDS or next_round > seconds_left
        )
        return self._seconds * (1 if is_last_call else self._cases) <= 2 * next_round

    def _advance_bdd(self, steps: int) -> _kernel.Bdd | None:
        rival = (
            "" if self._best is None else f"; elimination would take {self._seconds:.2g} s a case"
        )
        if self._race is not None:
            with suppress(MemoryLimitError):
                return _finish(self._race, self._shape, steps, rival)
            self._race = None
        return None

    def _improve_order(self, moves: float, seed: int) -> None:
        if self._logic is None:
            self._logic = kernel_logic(with_only_ands(self._shape))
        tree = _kernel.find_elimination_tree(self._logic, moves, self._most_width, seed)
        if tree.width <= self._most_width and tree.cost * _SECONDS_A_COST < self._seconds:
            self._best = tree

    def _elimination(self, steps: int) -> Elimination:
        assert self._best is not None
        why = "ran out of memory" if self._race is None else f"were not whole after {steps} steps"
        self._race = None
        budget.explain(
            f"{_describe(self._shape)}: variable elimination of width {self._best.width} with "
            f"{self._best.conditioned} values conditioned, about {self._seconds:.2g} s a case "
            f"on one core; decision diagrams {why}"
        )
        return Elimination(self._best.solver(), self._seconds)
