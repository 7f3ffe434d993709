"""The topology of a network, as the detail of a gate."""

from collections.abc import Sequence
from typing import NamedTuple

from sysrel.engine.logic import FALSE, MESH, NETWORK, TRUE, Builder, Logic, replace_gates
from sysrel.model.block import Block
from sysrel.model.network import Link, Network
from sysrel.model.network_gates import as_gates
from sysrel.model.structure import Constant, Gate, Structure, fold


class Graph(NamedTuple):
    """The gate's operands are a literal for each node, then one for each link."""

    node_count: int
    links: tuple[tuple[int, int, bool], ...]
    """From, to, and whether it is one-way."""
    terminals: tuple[int, ...]
    """The first must reach all the others."""


class Mesh(NamedTuple):
    """A connected graph. The gate's operands are the nodes that can fail, then the links."""

    node_fails: tuple[bool, ...]
    links: tuple[tuple[int, int, bool, bool], ...]
    """From, to, whether it is one-way, and whether it can fail."""
    terminals: tuple[int, ...]


def network_gate(builder: Builder, network: Network, parts: Sequence[int]) -> int:
    """A gate for `network`, given a literal for each of its `parts`."""
    number = {name: position for position, name in enumerate(network.nodes)}
    links = tuple(
        (number[each.source], number[each.target], each.one_way) for each in network.links
    )
    terminals = tuple(dict.fromkeys(number[name] for name in network.terminals))
    given = iter(parts)
    elements = [*network.nodes.values(), *(link.element for link in network.links)]
    operands = [TRUE if element is None else next(given) for element in elements]
    return builder.gate(NETWORK, Graph(len(number), links, terminals), operands)


def with_plain_gates(logic: Logic) -> Logic:
    """The same function with its networks written as AND gates, to be evaluated state by state."""
    return replace_gates(replace_gates(logic, NETWORK, expand), MESH, expand_mesh)


def expand_mesh(builder: Builder, mesh: Mesh, operands: Sequence[int]) -> int:
    given = iter(operands)
    can_fail = [*mesh.node_fails, *(link[3] for link in mesh.links)]
    graph = Graph(len(mesh.node_fails), tuple(link[:3] for link in mesh.links), mesh.terminals)
    return expand(builder, graph, [next(given) if fails else TRUE for fails in can_fail])


def expand(builder: Builder, graph: Graph, operands: Sequence[int]) -> int:
    """One network as plain gates."""
    stand_ins = [None if literal == TRUE else Block(str(literal)) for literal in operands]
    nodes = {str(node): part for node, part in enumerate(stand_ins[: graph.node_count])}
    links = tuple(
        Link(str(source), str(target), part, one_way)
        for (source, target, one_way), part in zip(
            graph.links, stand_ins[graph.node_count :], strict=True
        )
    )

    def literal_of(node: Structure, members: list[int]) -> int:
        if isinstance(node, Gate):
            return builder.structure_gate(node, members)
        if isinstance(node, Block):
            return int(node.name)
        if isinstance(node, Constant):
            return TRUE if node.works else FALSE
        raise TypeError(f"{node!r} is not handled in a network")

    return fold(as_gates(Network(dict(nodes), links, tuple(map(str, graph.terminals)))), literal_of)
