"""Turns logic into its compiled form: simplify, split into modules, and solve each."""

from sysrel import _kernel
from sysrel.budget import checkpoint, explain
from sysrel.engine.compiled import Compiled
from sysrel.engine.graph import with_plain_gates
from sysrel.engine.logic import AND, AT_LEAST, TABLE, TRUE, VARIABLE, Logic, translated
from sysrel.engine.modules import Shape, split
from sysrel.engine.simplify import simplify


class Compiler:
    """Compiles logic, and remembers what it has compiled."""

    def __init__(self) -> None:
        self._known: dict[Logic, Compiled] = {}

    def diagrams(self, logic: Logic) -> Compiled:
        """A form in which every module has a decision diagram, as cuts and importance need."""
        if (compiled := self._known.get(logic)) is None:
            compiled = self._known[logic] = compile_logic(logic)
        return compiled

    def cheapest(self, logic: Logic, *, for_curves: bool) -> Compiled:
        """The form that gives probabilities at least cost: once, or `for_curves` many times."""
        return self.diagrams(logic)


def compile_logic(logic: Logic) -> Compiled:
    logic, modules = split(simplify(with_plain_gates(logic)))
    circuit = _kernel.Circuit(logic.variable_count)
    literals = [2 * node[1] + 2 if node[0] == VARIABLE else TRUE for node in logic.nodes]
    solved: dict[Shape, _kernel.Diagram] = {}
    for module in modules:
        if (diagram := solved.get(module.shape)) is None:
            checkpoint("compiling")
            diagram = solved[module.shape] = _solve(module.shape)
        literals[module.node] = circuit.add_diagram(diagram, translated(module.arguments, literals))
    circuit.set_root(literals[logic.root >> 1] ^ (logic.root & 1))
    return Compiled(circuit)


def _solve(shape: Shape) -> _kernel.Diagram:
    kind, detail, operands = shape.gates[-1]
    if len(shape.gates) == 1 and operands == tuple(range(2, 2 * shape.arity + 2, 2)):
        if kind in (AND, AT_LEAST):
            return _kernel.threshold_diagram(detail or shape.arity, shape.arity)
    race = _kernel.Race(kernel_logic(shape))
    diagram = race.run(2**63)
    assert diagram is not None
    explain(f"{shape.arity} {len(shape.gates)} {race.winner} {race.work} {diagram.size}")
    return diagram


def kernel_logic(shape: Shape) -> _kernel.Logic:
    logic = _kernel.Logic(shape.arity)
    for kind, detail, operands in shape.gates:
        if kind in (AND, AT_LEAST):
            logic.add_at_least(detail or len(operands), operands)
        elif kind == TABLE:
            logic.add_table(detail, operands)
        else:
            logic.add_xor(operands)
    return logic
