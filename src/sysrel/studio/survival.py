"""What still works once certain blocks have failed."""

from collections import defaultdict
from collections.abc import Collection

from sysrel.model.block import Block
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.network import Network
from sysrel.model.structure import Constant, Gate, Structure, walk
from sysrel.render.drawing.layers import distances


def working(roots: Collection[Structure], failed: Collection[str]) -> set[Structure]:
    """The structures under `roots` that work. A failed switch counts as having failed first."""
    alive: set[Structure] = set()
    for node in walk(*roots):
        if node.name not in failed if isinstance(node, Block) else _works(node, alive):
            alive.add(node)
    return alive


def _works(node: Structure, alive: set[Structure]) -> bool:
    count = sum(part in alive for part in node.parts)
    if isinstance(node, Constant):
        return node.works
    if isinstance(node, Network):
        return _is_connected(node, alive)
    if isinstance(node, Standby):
        can_change = node.switch_success > 0 and (node.switch is None or node.switch in alive)
        units = node.units if can_change else node.units[: node.active]
        return sum(unit in alive for unit in units) >= node.active
    if isinstance(node, Gate) and node.kind in ("not", "xor"):
        return count % 2 == (node.kind == "xor")
    return count >= (node.needed if isinstance(node, Gate | LoadSharing) else 1)


def _is_connected(network: Network, alive: set[Structure]) -> bool:
    passing = {name for name, part in network.nodes.items() if part is None or part in alive}
    onward: dict[str, list[str]] = defaultdict(list)
    for source, target, element, one_way in network.links:
        if {source, target} <= passing and (element is None or element in alive):
            onward[source].append(target)
            onward[target] += [] if one_way else [source]
    return distances(network.terminals[0], onward).keys() >= set(network.terminals)
