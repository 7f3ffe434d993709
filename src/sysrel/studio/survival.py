"""What still works once certain blocks have failed."""

from collections import defaultdict
from collections.abc import Collection
from typing import assert_never

from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.dynamic_gates import Priority, SpareGate
from sysrel.model.features import CORE, PLANT, Support
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.network import Network
from sysrel.model.structure import Constant, Diagram, Gate, Structure, walk
from sysrel.render.drawing.dynamic_gates import RuleGate
from sysrel.render.drawing.layers import distances
from sysrel.render.drawing.outline import Drawable, drawable

WHAT_IF = Support(say("failing blocks by a click"), CORE | PLANT)


def working(roots: Collection[Structure], failed: Collection[str]) -> set[Structure]:
    """The structures under `roots` that work. A failed switch counts as having failed first."""
    alive: set[Structure] = set()
    for node in walk(*roots):
        if _works(drawable(node), failed, alive):
            alive.add(node)
    return alive


def _works(node: Drawable, failed: Collection[str], alive: set[Structure]) -> bool:
    count = sum(part in alive for part in node.parts)
    match node:
        case Block():
            return node.name not in failed
        case Constant():
            return node.works
        case Diagram():
            return node.body in alive
        case Network():
            return _is_connected(node, alive)
        case Standby():
            can_change = node.switch_success > 0 and (node.switch is None or node.switch in alive)
            units = node.units if can_change else node.units[: node.active]
            return sum(unit in alive for unit in units) >= node.active
        case LoadSharing():
            return count >= node.needed
        case Gate():
            match node.kind:
                case "not" | "xor":
                    return count % 2 == (node.kind == "xor")
                case "series" | "parallel" | "atleast":
                    return count >= node.needed
            assert_never(node.kind)
        case Priority() | SpareGate() | RuleGate():
            raise TypeError(f"{node!r} depends on the order of failures, and `WHAT_IF` refuses it")
    assert_never(node)


def _is_connected(network: Network, alive: set[Structure]) -> bool:
    passing = {name for name, part in network.nodes.items() if part is None or part in alive}
    onward: dict[str, list[str]] = defaultdict(list)
    for source, target, element, one_way in network.links:
        if {source, target} <= passing and (element is None or element in alive):
            onward[source].append(target)
            onward[target] += [] if one_way else [source]
    return distances(network.terminals[0], onward).keys() >= set(network.terminals)
