"""Lowers a structure whose blocks and dynamic modules are independent of one another."""

from collections.abc import Sequence

from sysrel.distributions.base import Distribution
from sysrel.engine.logic import Builder
from sysrel.engine.structure_gates import gate_literal
from sysrel.model.block import Block
from sysrel.model.structure import Structure, walk
from sysrel.solvers.variables import Lowered, Variable


class DynamicModule(Structure):
    """A part of a structure whose blocks depend on one another, and on nothing outside it."""

    def __init__(self, variable: Variable) -> None:
        self.variable = variable


def lower_independent(structure: Structure) -> Lowered:
    """Lower a structure that has no groups left in it."""
    builder, variables = Builder(), list[Variable]()
    literals = add_structures(builder, [structure], variables)
    return Lowered(builder.finish(literals[structure], len(variables)), tuple(variables))


def add_structures(
    builder: Builder, roots: Sequence[Structure], variables: list[Variable]
) -> dict[Structure, int]:
    """The literal of each structure under `roots`. Their variables are added to the list."""
    literals: dict[Structure, int] = {}
    for node in walk(*roots):
        if isinstance(node, Block):
            variables.append(Variable(node.name, distribution_of(node), node))
            literals[node] = builder.variable(len(variables) - 1)
        elif isinstance(node, DynamicModule):
            variables.append(node.variable)
            literals[node] = builder.variable(len(variables) - 1)
        else:
            literals[node] = gate_literal(builder, node, [literals[part] for part in node.parts])
    return literals


def _has_upkeep(block: Block) -> bool:
    if block.maintenance or block.delay or block.age_kept or block.age:
        return True
    test = block.proof_test
    return test is not None and (len(test.tests) > 1 or bool(test.duration) or not test.renews)


def distribution_of(block: Block) -> Distribution | None:
    """The curve of a block that is on its own: its life, or its availability."""
    life = block.life if block.duty is None else block.calendar_life
    if life is None:
        return None
    if not isinstance(life, Distribution):
        from sysrel.solvers.markov.state_graphs import graph_distribution

        return graph_distribution(life)
    if _has_upkeep(block):
        from sysrel.solvers.upkeep.choice import upkept_distribution

        return upkept_distribution(block, life)
    if block.repair is None and block.proof_test is None:
        return life
    from sysrel.solvers.component.availability import availability_distribution

    return availability_distribution(block, life)
