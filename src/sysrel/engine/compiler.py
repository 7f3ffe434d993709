"""Turns logic into its compiled form: simplify, split into modules, and solve each."""

from collections.abc import Callable, Sequence

from sysrel import _kernel, budget
from sysrel.engine.compiled import Compiled
from sysrel.engine.logic import NETWORK, PLAIN, TRUE, VARIABLE, Logic, replace_gates, translated
from sysrel.engine.methods import Elimination, Methods
from sysrel.engine.modules import Shape, split
from sysrel.engine.shapes import as_logic, as_shape, sole_gate
from sysrel.engine.simplify import simplify

# About how many evaluations a curve, a hazard and a mean need together.
_CASES_FOR_CURVES = 2000
# Restructuring costs about this much and may not help, so the BDD is tried first.
_STEPS_BEFORE_RESTRUCTURING = 700_000

Solve = Callable[[_kernel.Circuit, Shape, list[int], int], _kernel.Bdd | Elimination]
"""Given the circuit so far, a hard module, its arguments, and its sense in the whole."""


class Compiler:
    """Compiles logic, and remembers what it has compiled."""

    def __init__(self) -> None:
        self.methods = Methods()
        self._compiled: dict[tuple[Logic, int | None], Compiled] = {}
        self._simplified: dict[Logic, Logic] = {}
        self._restructured: dict[Shape, Logic] = {}

    def bdd(self, logic: Logic) -> Compiled:
        """A form in which every module has a BDD, as cuts and importance need."""
        return self._compile(logic, None)

    def cheapest(self, logic: Logic, *, for_curves: bool) -> Compiled:
        """The form that gives probabilities at least cost: once, or `for_curves` many times."""
        return self._compile(logic, _CASES_FOR_CURVES if for_curves else 1)

    def _compile(self, logic: Logic, cases: int | None) -> Compiled:
        compiled = self._compiled.get((logic, None)) or self._compiled.get((logic, cases))
        if compiled is None:
            compiled = self.assemble(
                logic, lambda _, shape, *__: self.methods.cheapest(shape, cases)
            )
            self._compiled[logic, cases if compiled.seconds_a_case else None] = compiled
            circuit = compiled.circuit
            budget.explain(
                f"{circuit.inputs} variables in {circuit.size - 1 - circuit.inputs} "
                f"independent modules, {circuit.node_count} nodes in all; "
                f"evaluated on the {compiled.path.name.lower()} path"
            )
        return compiled

    def simplified(self, logic: Logic) -> Logic:
        if (simpler := self._simplified.get(logic)) is None:
            simpler = logic
            if any(node[0] == NETWORK for node in logic.nodes):
                from sysrel.engine.reduction import reduce_network

                simpler = replace_gates(logic, NETWORK, reduce_network)
            simpler = self._simplified[logic] = simplify(simpler)
        return simpler

    def assemble(self, logic: Logic, solve: Solve) -> Compiled:
        """The compiled form, with `solve` for each module that is not easy."""
        compiled = Compiled(_kernel.Circuit(logic.variable_count))
        inputs = range(2, 2 * logic.variable_count + 2, 2)
        compiled.circuit.set_root(self._add(compiled, self.simplified(logic), inputs, solve, None))
        return compiled

    def _add(
        self,
        compiled: Compiled,
        logic: Logic,
        inputs: Sequence[int],
        solve: Solve,
        outer_sense: int | None,
    ) -> int:
        """`outer_sense` is given when the logic is one module, restructured."""
        circuit = compiled.circuit
        logic, modules = split(logic)
        literals = [inputs[node[1]] if node[0] == VARIABLE else TRUE for node in logic.nodes]
        senses: list[int] = []
        for node, shape, operands in modules:
            arguments = translated(operands, literals)
            may_restructure = outer_sense is None and sole_gate(shape) is None
            solution: _kernel.Bdd | Elimination | None = (
                self.methods.easy(shape, _STEPS_BEFORE_RESTRUCTURING)
                if may_restructure
                else self.methods.easy(shape)
            )
            if solution is None:
                senses = senses or logic.senses(outer_sense or PLAIN)
                if may_restructure:
                    literals[node] = self._add(
                        compiled, self._restructure(shape), arguments, solve, senses[node]
                    )
                    continue
                solution = solve(circuit, shape, arguments, senses[node])
            if isinstance(solution, Elimination):
                compiled.seconds_a_case += solution.seconds
                compiled.seconds_a_gradient += 2 * shape.arity * solution.seconds
                literals[node] = circuit.add_solver(solution.solver, arguments)
            else:
                literals[node] = circuit.add_bdd(solution, arguments)
        if logic.root >> 1 == 0 and outer_sense is not None:
            # A module's arguments are never constant, so the constant gets a module of its own.
            return circuit.add_bdd(self.methods.bdd(as_shape(logic._replace(variable_count=0))), [])
        return literals[logic.root >> 1] ^ (logic.root & 1)

    def _restructure(self, shape: Shape) -> Logic:
        from sysrel.engine.restructure import restructure

        if shape not in self._restructured:
            self._restructured[shape] = restructure(as_logic(shape))
        return self._restructured[shape]
