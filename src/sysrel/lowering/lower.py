"""From a model's structure to logic over independent variables."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from sysrel.distributions.base import Distribution
from sysrel.engine.graph import network_gate
from sysrel.engine.logic import FALSE, TRUE, Builder, Logic
from sysrel.model.block import Block
from sysrel.model.model import Model
from sysrel.model.network import Network
from sysrel.model.structure import Constant, Diagram, Gate, Structure, walk

Mode = Literal["open", "short"]


class Variable(NamedTuple):
    """One independent input of the logic: a block, a shock or a whole group. True is working."""

    name: str
    distribution: Distribution | None
    """None for a block with no data. Under repair or test it gives the availability."""
    origin: Structure


class Lowered(NamedTuple):
    logic: Logic
    variables: tuple[Variable, ...]


class DynamicModule(Structure):
    """A part of a structure whose blocks depend on one another, and on nothing outside it."""

    def __init__(self, variable: Variable) -> None:
        self.variable = variable


def lower(model: Model, structure: Structure, *, joining_crews: bool = False) -> Lowered:
    """With `joining_crews`, blocks that wait for the same crews stand as one variable."""
    if not (model.common_cause or joining_crews) and (plain := _lower_if_plain(structure)):
        return plain
    return lower_independent(untangled(model, structure, joining_crews=joining_crews))


def untangled(model: Model, structure: Structure, *, joining_crews: bool = False) -> Structure:
    """The structure over independent blocks, CCF events and dynamic modules."""
    from sysrel.lowering.dynamic_modules import with_dynamic_modules
    from sysrel.model.ccf_events import with_ccf_events
    from sysrel.model.group_checks import check_groups

    check_groups(structure)
    if model.common_cause:
        structure = with_ccf_events(model, structure)
    return with_dynamic_modules(structure, model.repair_crews, joining_crews)


def lower_independent(structure: Structure) -> Lowered:
    """Lower a structure that has no groups left in it."""
    builder, variables = Builder(), list[Variable]()
    literals = add_structures(builder, [structure], variables)
    return Lowered(builder.finish(literals[structure], len(variables)), tuple(variables))


def _lower_if_plain(structure: Structure) -> Lowered | None:
    try:
        lowered = lower_independent(structure)
    except _GroupFoundError:
        return None
    origins = (variable.origin for variable in lowered.variables)
    return None if any(getattr(each, "is_three_state", False) for each in origins) else lowered


class _GroupFoundError(Exception):
    pass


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


def gate_literal(builder: Builder, node: Structure, parts: list[int]) -> int:
    if isinstance(node, Gate):
        return builder.structure_gate(node, parts)
    if isinstance(node, Diagram):
        return parts[0]
    if isinstance(node, Network):
        return network_gate(builder, node, parts)
    if isinstance(node, Constant):
        return TRUE if node.works else FALSE
    raise _GroupFoundError


def distribution_of(block: Block) -> Distribution | None:
    """The curve of a block that is on its own: its life, or its availability."""
    life = block.life if block.duty is None else block.calendar_life
    if life is None:
        return None
    if not isinstance(life, Distribution):
        from sysrel.solvers.markov.state_graphs import graph_distribution

        return graph_distribution(life)
    if block.repair is None and block.proof_test is None:
        return life
    from sysrel.solvers.component.availability import availability_distribution

    return availability_distribution(block, life)
