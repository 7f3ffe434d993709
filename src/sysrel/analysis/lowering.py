"""From a model's structure to logic over independent variables."""

from typing import NamedTuple

from sysrel.engine.graph import network_gate
from sysrel.engine.logic import FALSE, TRUE, Builder, Logic
from sysrel.errors import UnsupportedError
from sysrel.laws.base import Law
from sysrel.model.block import Block
from sysrel.model.model import Model
from sysrel.model.network import Network
from sysrel.model.structure import Constant, Diagram, Gate, Structure, fold


class Variable(NamedTuple):
    """One independent input of the logic: a block, a shock or a whole group. True is working."""

    name: str
    law: Law | None
    """None for a block with no data."""
    origin: Structure


class Lowered(NamedTuple):
    logic: Logic
    variables: tuple[Variable, ...]


def lower(model: Model, structure: Structure) -> Lowered:
    if model.common_cause:
        raise UnsupportedError("common cause is not available")
    builder = Builder()
    variables: list[Variable] = []

    def literal_of(node: Structure, parts: list[int]) -> int:
        if isinstance(node, Block):
            variables.append(Variable(node.name, _law_of(node), node))
            return builder.variable(len(variables) - 1)
        if isinstance(node, Gate):
            return builder.structure_gate(node, parts)
        if isinstance(node, Diagram):
            return parts[0]
        if isinstance(node, Network):
            return network_gate(builder, node, parts)
        if isinstance(node, Constant):
            return TRUE if node.works else FALSE
        raise UnsupportedError(f"{node!r} is not available")

    root = fold(structure, literal_of)
    return Lowered(builder.finish(root, len(variables)), tuple(variables))


def _law_of(block: Block) -> Law | None:
    is_plain = not (block.is_restored or block.is_three_state or block.duty)
    if is_plain and (block.life is None or isinstance(block.life, Law)):
        return block.life
    raise UnsupportedError(f"the data of block '{block.name}' is not available")
