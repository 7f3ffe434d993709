"""Which part of a structure a drawing shows: a small tree, whatever the structure's size."""

import heapq
from collections import Counter
from dataclasses import dataclass, field
from itertools import count

from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.dynamic_gates import Priority, SpareGate
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.network import Network
from sysrel.model.structure import Constant, Diagram, Gate, Structure, walk
from sysrel.render.drawing.dynamic_gates import RuleGate

# Layouts recurse over an outline, so its depth is bounded.
_DEEPEST = 60
_MOST_VISITS = 20_000
_SMALL_ENOUGH_TO_REPEAT = 6
MOST_NODES_IN_A_GRAPH = 2000

Dynamic = Priority | SpareGate | RuleGate
Drawable = Block | Constant | Diagram | Gate | Network | Standby | LoadSharing | Dynamic
"""Add a new structure here, and mypy lists each place that must learn it."""


def drawable(node: Structure) -> Drawable:
    if not isinstance(node, Drawable):
        raise UnsupportedError(say("a drawing has no sign for {kind}", kind=type(node).__name__))
    return node


@dataclass(eq=False)
class Part:
    """A structure as it is shown. It is folded if its node has parts and `parts` is empty."""

    node: Drawable
    parts: list["Part"] = field(default_factory=list)
    omitted: int = 0
    """Members that follow `parts`, and are only counted."""
    shown_elsewhere: bool = False
    first: int = 0
    """How many members come before `parts`, on other sheets."""
    sheet: int | None = None
    """Where a folded part is drawn, in a drawing of several sheets."""
    more_sheet: int | None = None
    """Where the omitted members are."""

    @property
    def is_folded(self) -> bool:
        return not self.parts and bool(self.node.parts)

    def count_leaves(self) -> int:
        return sum(part.count_leaves() for part in self.parts) or 1


def outline(root: Structure, most_boxes: int, *, as_tree: bool) -> Part:
    """Open structures from the top down, a named diagram at a time, while the boxes fit."""
    top = Part(drawable(root))
    order = count()
    queue = [(0, 0, next(order), top)]
    opened: set[Structure] = set()
    boxes = 1
    while queue:
        level, depth, _, part = heapq.heappop(queue)
        node = part.node
        if isinstance(node, Diagram) and node in opened and (as_tree or not is_small(node)):
            part.shown_elsewhere = True
            continue
        # A diagram opens together with its body, so that a folded box keeps the name.
        inner = Part(drawable(node.body)) if isinstance(node, Diagram) else part
        members = [] if isinstance(inner.node, Diagram) else members_of(inner.node, as_tree)
        room = most_boxes - boxes + 1
        if depth >= _DEEPEST or not (members or inner is not part):
            continue
        # A network that is the whole drawing cannot be folded in part.
        if len(members) > room and not (isinstance(inner.node, Network) and boxes == 1):
            if boxes > 1 or isinstance(inner.node, Standby | Dynamic):
                continue
            inner.omitted = len(members) - max(1, room - 1)
            members = members[: max(1, room - 1)]
        opened.add(node)
        inner.parts = [Part(drawable(member)) for member in members]
        boxes += max(0, len(members) - (not as_tree)) + bool(inner.omitted)
        if inner is not part:
            part.parts = [inner]
        for each in inner.parts or [inner]:
            if each.node.parts:
                is_named = isinstance(each.node, Diagram)
                heapq.heappush(queue, (level + is_named, depth + 2, next(order), each))
    return top


def members_of(node: Structure, as_tree: bool) -> list[Structure]:
    if isinstance(node, Network) and (as_tree or len(node.nodes) > MOST_NODES_IN_A_GRAPH):
        return []
    if not (isinstance(node, Gate) and node.kind in ("series", "parallel")):
        return list(node.parts)
    # Python builds `a & b & c` from nested gates, which are shown as one.
    members: list[Structure] = []
    merged: set[Structure] = set()
    pending: list[Structure] = [node]
    while pending:
        each = pending.pop()
        if not (isinstance(each, Gate) and each.kind == node.kind):
            members.append(each)
        elif each not in merged:
            merged.add(each)
            pending.extend(reversed(each.members))
    return members


def is_small(node: Structure) -> bool:
    found, is_all = count_blocks(node)
    return is_all and found <= _SMALL_ENOUGH_TO_REPEAT


def count_blocks(root: Structure) -> tuple[int, bool]:
    """How many blocks a short search finds under `root`, and whether that is all of them."""
    seen, pending, found = {root}, [root], 0
    while pending and len(seen) < _MOST_VISITS:
        node = pending.pop()
        found += isinstance(node, Block)
        fresh = set(node.parts) - seen
        seen |= fresh
        pending += sorted(fresh, key=lambda each: isinstance(each, Block))
    return found + sum(isinstance(node, Block) for node in pending), not pending


def repeated_in(root: Structure) -> set[Structure]:
    """The structures that stand in more than one place, folded or not."""
    places: Counter[Structure] = Counter([root])
    for node in reversed(list(walk(root))):
        for part in node.parts:
            places[part] = min(2, places[part] + places[node])
    return {node for node, found in places.items() if found > 1}
