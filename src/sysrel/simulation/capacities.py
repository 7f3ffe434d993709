"""A structure's capacity, as nodes that the kernel keeps up to date."""

import math

from sysrel.engine.ledger import FLOW, LEAST, LEVEL, SUM, CapacityNode
from sysrel.engine.logic import TRUE
from sysrel.engine.plant import NONE
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.network import Network
from sysrel.model.state_graph import StateGraph
from sysrel.model.structure import Diagram, Gate, Structure, walk
from sysrel.simulation.graphs import state_order
from sysrel.simulation.wiring import Wiring

# A change then costs the logarithm of a group's size.
_WIDEST = 4


def capacity_nodes(wiring: Wiring, root: Structure) -> list[CapacityNode]:
    maker = _Maker(wiring)
    for node in walk(root):
        maker.add(node)
    maker.combine(SUM, [maker.number_of(root)], wiring.works(root))
    return maker.nodes


class _Maker:
    def __init__(self, wiring: Wiring) -> None:
        self.nodes: list[CapacityNode] = []
        self._wiring = wiring
        self._numbers: dict[Structure, int] = {}
        self._limited: set[Structure] = set()

    def _new(self, node: CapacityNode) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def number_of(self, node: Structure) -> int:
        """What holds no capacity is only a switch."""
        if node not in self._numbers:
            switch = CapacityNode(LEVEL, self._wiring.conducts(node), levels=[math.inf])
            self._numbers[node] = self._new(switch)
        return self._numbers[node]

    def combine(self, kind: int, operands: list[int], gate: int = TRUE) -> int:
        while len(operands) > _WIDEST:
            some = (operands[at : at + _WIDEST] for at in range(0, len(operands), _WIDEST))
            operands = [self._new(CapacityNode(kind, TRUE, each)) for each in some]
        return self._new(CapacityNode(kind, gate, operands))

    def add(self, node: Structure) -> None:
        if isinstance(node, Block) and node.capacity is not None:
            self._numbers[node] = self._of_block(node)
        elif not self._limited.isdisjoint(node.parts):
            self._numbers[node] = self._of_group(node)
        else:
            return
        self._limited.add(node)

    def _of_block(self, block: Block) -> int:
        gate = self._wiring.conducts(block)
        if not isinstance(block.capacity, tuple):
            return self._new(CapacityNode(LEVEL, gate, levels=[float(block.capacity or 0)]))
        assert isinstance(block.life, StateGraph)
        given, part = dict(block.capacity), self._wiring.inventory.own[block.name][0]
        levels = [float(given.get(state, 0)) for state in state_order([block.life])]
        return self._new(CapacityNode(LEVEL, gate, levels=levels, part=part))

    def _of_group(self, node: Structure) -> int:
        if isinstance(node, Network):
            return self._of_network(node)
        gate = self._wiring.conducts(node)
        if isinstance(node, Standby):
            units = zip(node.units, self._wiring.serving[node], strict=True)
            serving = [self.combine(SUM, [self.number_of(unit)], at) for unit, at in units]
            return self.combine(SUM, serving, gate)
        operands = [self.number_of(part) for part in node.parts]
        kind = node.kind if isinstance(node, Gate) else None
        if isinstance(node, Diagram) or kind == "series":
            return operands[0] if len(operands) == 1 else self.combine(LEAST, operands)
        if isinstance(node, LoadSharing) or kind in ("parallel", "atleast"):
            return self.combine(SUM, operands, TRUE if kind == "parallel" else gate)
        raise UnsupportedError(
            say("a capacity has no meaning under NOT or XOR; take it off the blocks there")
        )

    def _of_network(self, network: Network) -> int:
        """A node is an arc from the vertex 2n to the vertex 2n + 1."""
        operands: list[int] = []

        def limit(element: Structure | None) -> int:
            if element is None:
                return NONE
            operands.append(self.number_of(element))
            return len(operands) - 1

        entry = {name: 2 * number for number, name in enumerate(network.nodes)}
        arcs = [(entry[n], entry[n] + 1, limit(each)) for n, each in network.nodes.items()]
        for source, target, element, one_way in network.links:
            arcs.append((entry[source] + 1, entry[target], own := limit(element)))
            arcs += [] if one_way else [(entry[target] + 1, entry[source], own)]
        first, *others = dict.fromkeys(network.terminals)
        terminals = [entry[first], *(entry[each] + 1 for each in others)]
        return self._new(CapacityNode(FLOW, TRUE, operands, arcs=arcs, terminals=terminals))
