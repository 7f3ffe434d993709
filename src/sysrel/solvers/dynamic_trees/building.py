"""From structures and their rules to a `Tree`, with what wakes each event."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.errors import ModelError, UnsupportedError
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.dependencies import Dependency, Rule
from sysrel.model.dynamic_gates import Priority, SpareGate
from sysrel.model.groups import Standby
from sysrel.model.network import Network
from sysrel.model.network_gates import as_gates
from sysrel.model.structure import Constant, Diagram, Gate, Structure, negates, outline, walk
from sysrel.numerics.union_find import overlapping
from sysrel.parameters.formula import complement
from sysrel.solvers.dynamic_trees import tree as kinds
from sysrel.solvers.dynamic_trees.tree import (
    DEPENDENCY,
    EVENT,
    FAILED,
    NEVER,
    PLACE,
    SPARE,
    UNIT,
    VOTE,
    Node,
    Tree,
    blockable,
    in_order,
    parents_in,
)

_ALWAYS = frozenset({-1})


class Link(NamedTuple):
    """A dependency or a restriction, over structures that need have no name."""

    kind: int
    members: tuple[Structure, ...]
    probability: float = 1.0


def link_of(rule: Rule) -> Link:
    if isinstance(rule, Dependency):
        return Link(DEPENDENCY, rule.members, rule.probability)
    return Link(kinds.SEQUENCE if rule.sequence else kinds.EXCLUSIVE, rule.members)


def tree_of(top: Structure, links: Sequence[Link] = ()) -> Tree:
    """With no reduction. Each block must have a life, and no repair."""
    builder = _Builder({e for link in links if link.kind == DEPENDENCY for e in link.members[1:]})
    root = builder.add(top)
    rules = [
        Node(link.kind, 0, tuple(map(builder.add, link.members)))._replace(
            chance=float(link.probability), against=float(complement(link.probability))
        )
        for link in links
    ]
    nodes = builder.nodes
    _set_wakers(nodes, root)
    for number, node in enumerate(rules):
        if node.kind == DEPENDENCY:
            events = (builder.forced[each] for each in links[number].members[1:])
            rules[number] = node._replace(inputs=(node.inputs[0], *events))
    nodes += [node for node in rules if node.kind != DEPENDENCY]
    _delay_restricted_starts(nodes)
    return in_order([*nodes, *(node for node in rules if node.kind == DEPENDENCY)], root)


def with_fate(tree: Tree, event: int, *, has_failed: bool) -> Tree:
    """With an event that has failed from the start, or else that never fails by itself."""
    nodes = list(tree.nodes)
    nodes[event] = FAILED if has_failed else NEVER
    first = min(tree.of_kind(DEPENDENCY), default=len(nodes))
    early = nodes[:first]
    _delay_restricted_starts(early)
    # Its earlier chance of having failed may be a dependency with a constant trigger.
    kept = (e for e in nodes[first:] if e.inputs[1:] != (event,) or nodes[e.inputs[0]] != FAILED)
    return in_order([*early, *kept], tree.top)


class _Builder:
    def __init__(self, dependents: set[Structure]) -> None:
        self.nodes: list[Node] = []
        self.forced: dict[Structure, int] = {}
        """For each dependent, the event that fails it."""
        self._dependents = dependents
        self._numbers: dict[Structure, int] = {}
        self._units: dict[Structure, int] = {}
        self._starting: set[Structure] = set()

    def _new(self, node: Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def add(self, root: Structure) -> int:
        numbers = self._numbers
        for each in walk(root, into=lambda node: node not in numbers):
            if each in numbers:
                continue
            numbers[each] = number = self._node(each, [numbers[part] for part in each.parts])
            if each in self._dependents:
                self.forced[each] = number if isinstance(each, Block) else self._new(NEVER)
                if not isinstance(each, Block):
                    numbers[each] = self._new(Node(VOTE, 1, (number, self.forced[each])))
        return numbers[root]

    def _node(self, node: Structure, parts: list[int]) -> int:
        if isinstance(node, Block):
            return self._new(_event(node))
        if isinstance(node, Constant):
            return self._new(NEVER if node.works else FAILED)
        if isinstance(node, Diagram):
            return parts[0]
        if isinstance(node, Network):
            return self.add(as_gates(node))
        if isinstance(node, Gate) and not negates(node):
            return self._new(Node(VOTE, len(parts) + 1 - int(node.needed), tuple(parts)))
        if isinstance(node, Priority):
            kind = {"pand": kinds.PAND, "por": kinds.POR}[node.kind]
            return self._new(Node(kind, int(node.is_exclusive), tuple(parts)))
        if isinstance(node, Standby | SpareGate):
            return self._spare(node, parts)
        raise TypeError(f"{node!r} has no place in a dynamic tree")

    def _spare(self, group: Standby | SpareGate, parts: list[int]) -> int:
        gate = Node(SPARE, 1, origin=group)
        if isinstance(group, Standby):
            odds = float(group.switch_failure), float(group.switch_success)
            gate = gate._replace(k=int(group.active), chance=odds[0], against=odds[1])
        if twice := self._starting.intersection(group.units[: gate.k]):
            message = say(
                "{name} starts in service in two spare gates, but can serve only one; list it "
                "after the first input",
                name=outline(twice),
            )
            raise ModelError(message, group.where)
        self._starting.update(group.units[: gate.k])
        places = []
        for unit, number in zip(group.units, parts, strict=False):
            if unit not in self._units:
                self._units[unit] = self._new(Node(UNIT, 0, (number,)))
            if isinstance(group, SpareGate):
                self.nodes[self._units[unit]] = Node(UNIT, 1, (number,))
            places.append(self._new(Node(PLACE, 0, (self._units[unit],))))
        return self._new(gate._replace(inputs=(*places, *parts[len(places) :])))


def _event(block: Block) -> Node:
    life = block.calendar_life
    assert isinstance(life, Distribution)
    against, chance = (1.0, 0.0) if life.constant_rate else map(float, life.pair(np.zeros(())))
    waiting = block.dormant if isinstance(block.dormant, Distribution) else None
    return Node(EVENT, 0, (), (), chance, against, _if_ageing(life), _if_ageing(waiting), block)


def _if_ageing(life: Distribution | None) -> Distribution | None:
    return life if life and life.depends_on_time and life.constant_rate != 0 else None


def _set_wakers(nodes: list[Node], top: int) -> None:
    """A node runs if any place where it stands does. One that only rules see stands in no place."""
    parents = parents_in(nodes)
    stands: list[frozenset[int]] = [frozenset()] * len(nodes)

    def from_above(number: int) -> frozenset[int]:
        given = ({each} if nodes[each].kind == UNIT else stands[each] for each in parents[number])
        return (_ALWAYS if number == top else frozenset[int]()).union(*given)

    for number in reversed(range(len(nodes))):
        stands[number] = from_above(number)
    if any(node.kind == UNIT and node.k for node in nodes):
        _wake_connected(nodes, top, stands)
    for number, node in enumerate(nodes):
        units = from_above(number) if node.kind == SPARE else stands[number]
        if node.kind not in (EVENT, SPARE):
            continue
        if units and not units >= _ALWAYS and not _ignores_waiting(node):
            nodes[number] = node._replace(wakers=tuple(sorted(units)))
        else:
            nodes[number] = node._replace(waiting=None)


def _ignores_waiting(node: Node) -> bool:
    if not isinstance(node.origin, Block):
        return node.kind == EVENT
    is_same = node.life == node.waiting and (node.life is None or bool(node.life.constant_rate))
    return is_same or node.origin.dormant == "hot"


def _wake_connected(nodes: list[Node], top: int, stands: list[frozenset[int]]) -> None:
    """The unit of a spare gate takes with it all that is connected to it by other gates."""
    plain = [number for number, node in enumerate(nodes) if node.kind < UNIT]
    units: dict[int, list[int]] = {}
    for number, node in enumerate(nodes):
        if node.kind == UNIT and node.k:
            units.setdefault(node.inputs[0], []).append(number)
    links = ([n, *(e for e in nodes[n].inputs if nodes[e].kind != SPARE)] for n in plain)
    for group in overlapping(links):
        module = [plain[each] for each in group]
        if own := frozenset(unit for number in module for unit in units.get(number, ())):
            has_top = top in module
            for number in module:
                stands[number] = _ALWAYS if has_top else stands[number] or own


def _delay_restricted_starts(nodes: list[Node]) -> None:
    """An event that has failed from the start is a dependent, if a restriction may hold it back."""
    blocked = sorted(blockable(nodes))
    if any(nodes[each].kind == SPARE and nodes[each].chance for each in blocked):
        raise UnsupportedError(
            say(
                "a restriction on a standby group with a switch_success below 1 has no meaning "
                "here; restrict its units, or use a switch block"
            )
        )
    for number in blocked:
        if (event := nodes[number]).kind == EVENT and event.chance:
            nodes[number] = event._replace(chance=0.0, against=1.0)
            nodes += [FAILED, Node(DEPENDENCY, 0, (len(nodes), number), (), *event[4:6])]
