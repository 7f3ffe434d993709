"""A block diagram given by its arrows: blocks in columns, joined by right-angled wires."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from sysrel.model.network import Link, Network
from sysrel.render.drawing.layers import Node, arrange, chain, distances
from sysrel.render.scene import Figure, Shape, arrowhead, disc, dot, line

_GAP, _TRACK, _MARGIN, _PORT = 20.0, 12.0, 18.0, 12.0
_TOO_NEAR = 6.0
_MOST_LINKS = 400
_JOINT = Figure(0, 40, [], 20, 20)


class _Span(NamedTuple):
    """The stretch of a link between two neighbouring columns. `flow` is 1, -1, or 0 for both."""

    left: Node
    right: Node
    flow: int
    may_merge: bool
    """Whether a reader cannot mistake it for a path backwards through the block it leaves."""


@dataclass(eq=False)
class _Net:
    """Spans that may share one vertical wire, and the heights at which it meets their nodes."""

    flow: int
    may_merge: bool
    lefts: dict[Node, float] = field(default_factory=dict)
    rights: dict[Node, float] = field(default_factory=dict)


def is_wired(network: Network) -> bool:
    """Whether it reads as a block diagram rather than as a map."""
    are_nodes = all(link.element is None for link in network.links)
    return (
        len(network.terminals) == 2
        and len(network.links) <= _MOST_LINKS
        and (are_nodes or network.terminals == ("in", "out"))
    )


def wired_figure(network: Network, figures: Sequence[Figure]) -> Figure:
    """`figures` are those of the network's parts, in their order."""
    supply = iter(figures)
    drawn = {name: _JOINT if part is None else next(supply) for name, part in network.nodes.items()}
    links = []
    for position, link in enumerate(network.links):
        if link.element is None:
            links.append(link)
        else:
            drawn[middle := f"\0{position}"] = next(supply)
            links += [link._replace(target=middle), link._replace(source=middle)]
    pairs = {link[:2] for link in links if link.one_way}
    unique = {
        (link[:2] if is_one_way else tuple(sorted(link[:2]))): Link(*link[:2], None, is_one_way)
        for link in links
        if link.source != link.target
        for is_one_way in [link.one_way and (link.target, link.source) not in pairs]
    }
    links = list(unique.values())
    start, end = network.terminals
    rungs = _rungs(drawn, links, start, end)
    while True:
        nodes, spans, columns = _place(drawn, links, rungs, start, end)
        row = {node: row for column in columns for row, node in enumerate(column)}
        upright = {
            name: ends
            for name, ends in rungs.items()
            if {row[nodes[each]] - row[nodes[name]] for each in ends} == {-1, 1}
            and nodes[ends[0]].column == nodes[ends[1]].column
        }
        if len(upright) == len(rungs):
            return _route(columns, spans, nodes[start], nodes[end])
        rungs = upright


def _rungs(
    drawn: dict[str, Figure], links: Sequence[Link], start: str, end: str
) -> dict[str, list[str]]:
    """Blocks that join two nodes of one column both ways, as in a bridge. They stand upright."""
    touching: dict[str, list[Link]] = defaultdict(list)
    onward: dict[str, list[str]] = defaultdict(list)
    for link in links:
        for near, far in link[:2], link[1::-1]:
            touching[near].append(link)
            onward[near].append(far)
    steps = distances(start, onward)
    rungs: dict[str, list[str]] = {}
    for name, ends in onward.items():
        is_tie = len(ends) == 2 and not any(link.one_way for link in touching[name])
        if is_tie and name in steps and name != end and len(drawn[name].shapes) == 1:
            are_level = steps[ends[0]] == steps[ends[1]] < steps[name]
            are_plain = all(len(drawn[each].shapes) <= 1 for each in ends)
            if are_level and are_plain and not {end, *rungs} & set(ends):
                rungs[name] = ends
    return rungs


def _place(
    drawn: dict[str, Figure],
    links: Sequence[Link],
    rungs: dict[str, list[str]],
    start: str,
    end: str,
) -> tuple[dict[str, Node], list[_Span], list[list[Node]]]:
    links = [link for link in links if link.source not in rungs and link.target not in rungs]
    column = _columns([name for name in drawn if name not in rungs], links, start, end)
    nodes = {name: Node(place, drawn[name]) for name, place in column.items()}
    for name, ends in rungs.items():
        nodes[name] = Node(column[ends[0]], drawn[name], between=[nodes[each] for each in ends])
    spans = []
    two_way = {name for link in links if not link.one_way for name in link[:2]}
    two_way |= {name for ends in rungs.values() for name in ends}
    two_way |= {a for a, b, *_ in links if nodes[a].column > nodes[b].column}
    for link in links:
        left, right = sorted([nodes[link.source], nodes[link.target]], key=lambda n: n.column)
        flow = (1 if left is nodes[link.source] else -1) if link.one_way else 0
        may_merge = flow == 1 and link.source not in two_way
        spans += [_Span(*pair, flow, may_merge) for pair in pairwise(chain(left, right))]
    written = [node for span in spans for node in span[:2]]
    return nodes, spans, arrange([*written, *nodes.values()], _GAP)


def _columns(names: list[str], links: Sequence[Link], start: str, end: str) -> dict[str, int]:
    """Arrows point right wherever a loop does not forbid it, and no link stays in a column."""
    onward: dict[str, list[str]] = defaultdict(list)
    waiting: Counter[str] = Counter()
    leads: dict[str, list[str]] = defaultdict(list)
    for link in links:
        onward[link.source].append(link.target)
        onward[link.target].append(link.source)
        if link.one_way and link.source != end:
            leads[link.source].append(link.target)
            waiting[link.target] += 1
    steps = distances(start, {**onward, end: []})
    pending = sorted(names, key=lambda name: steps.get(name, len(names)))
    pending.remove(end)
    column: dict[str, int] = {}
    while pending:
        name = next((each for each in pending if not waiting[each] or each == start), pending[0])
        pending.remove(name)
        before = [column[other] for other in onward[name] if other in column]
        column[name] = max(before, default=0) + (name != start)
        waiting.subtract(leads[name])
    return column | {end: max(column.values()) + 1}


def _nets(spans: Sequence[_Span]) -> list[_Net]:
    """Links share a wire only where this shows no connection that the model lacks."""
    targets: dict[Node, set[Node]] = defaultdict(set)
    for span in spans:
        if span.flow == 1:
            targets[span.left].add(span.right)
    nets: dict[Hashable, _Net] = {}
    for span in spans:
        key: Hashable = span
        if span.flow == 1:
            key = frozenset(targets[span.left]) if span.may_merge else (span.left, 1)
        elif span.flow == 0 and _JOINT in (span.left.figure, span.right.figure):
            key = span.left if span.left.figure is _JOINT else span.right
        net = nets.setdefault(key, _Net(span.flow, span.may_merge))
        net.lefts[span.left], net.rights[span.right] = span.left.y, span.right.y
    for near, far in ("lefts", "rights"), ("rights", "lefts"):
        meeting: dict[Node, list[_Net]] = defaultdict(list)
        for net in nets.values():
            for node in getattr(net, near):
                meeting[node].append(net)
        for node, several in meeting.items():
            only_merge = node.figure is _JOINT and all(
                len(getattr(net, near)) == 1 and net.may_merge for net in several
            )
            if len(several) > 1 and not only_merge:
                _spread_ports(node, several, near, far)
    return list(nets.values())


def _spread_ports(box: Node, nets: list[_Net], near: str, far: str) -> None:
    """Give each net its own point on a box. A net whose ends are level stays straight."""

    def comes_from(net: _Net) -> float:
        heights = [node.y for node in getattr(net, far)]
        return sum(heights) / len(heights)

    nets.sort(key=comes_from)
    reach, last = min(box.above, box.below) - 6, len(nets) - 1
    step = min(_PORT, 2 * reach / last)
    first = box.y - last * step / 2
    for row, net in enumerate(nets):
        straight = comes_from(net) - row * step
        if box.y - reach <= straight <= box.y + reach - last * step:
            first = straight
    for row, net in enumerate(nets):
        getattr(net, near)[box] = first + row * step


def _tracks(nets: list[_Net]) -> list[_Net]:
    """The nets from left to right, such that no two run along one line."""

    def clashes(first: _Net, second: _Net) -> list[Node]:
        return [
            node
            for node, y in first.rights.items()
            if any(abs(y - other) < _TOO_NEAR for other in second.lefts.values())
        ]

    def crossing_order(net: _Net) -> float:
        start, end = min(net.lefts.values()), min(net.rights.values())
        return -start if end > start else start

    pending, ordered = sorted(nets, key=crossing_order), []
    while pending:
        free = (
            n for n in pending if not any(clashes(n, each) for each in pending if each is not n)
        )
        net = next(free, pending[0])
        pending.remove(net)
        for node in {node for other in pending for node in clashes(net, other)}:
            # Two wires swap levels: one must arrive a little off its line.
            taken = [y for other in pending for y in other.lefts.values()]
            taken += [other.rights[node] for other in nets if node in other.rights]
            reach = int(min(node.above, node.below) - 4 if node.figure else _GAP / 2 - 2)
            levels = (node.y + shift for shift in range(-reach, reach + 1))
            net.rights[node] = max(levels, key=lambda y: min(_PORT, *(abs(y - t) for t in taken)))
        ordered.append(net)
    return ordered


def _route(columns: list[list[Node]], spans: list[_Span], start: Node, end: Node) -> Figure:
    wires: list[Shape] = []
    bodies: list[Shape] = []
    x = 0.0
    centre: dict[Node, float] = {}
    if end.figure is _JOINT:
        end.y = start.y
    by_column: dict[int, list[_Span]] = defaultdict(list)
    for span in spans:
        by_column[span.right.column].append(span)
    for column in columns:
        nets = _tracks(_nets(by_column[column[0].column]))
        upright = [net for net in nets if len({*net.lefts.values(), *net.rights.values()}) > 1]
        track = {net: x + _MARGIN + _TRACK * place for place, net in enumerate(upright)}
        left = x + (2 * _MARGIN + _TRACK * max(0, len(upright) - 1) if column[0].column else 0)
        x = left + max(node.width for node in column)
        for node in column:
            centre[node] = (left + x) / 2
            if node.figure:
                bodies += node.figure.at(centre[node] - node.width / 2, node.y - node.above)
            if node.figure is _JOINT and node not in (start, end):
                bodies.append(disc(centre[node], node.y, 4))
            for other in node.between:
                upper, lower = sorted([node, other], key=lambda each: each.y)
                top = upper.y + upper.below * bool(upper.width)
                bottom = lower.y - lower.above * bool(lower.width)
                wires.append(line((centre[node], top), (centre[node], bottom)))
        for net in nets:
            wires += _wires(net, track.get(net, left - _MARGIN + 5), centre, end)
    height = max(node.y + node.below for column in columns for node in column) + _TOO_NEAR
    lead = centre[start] - start.width / 2
    # The way out returns to the level of the way in.
    wires += [
        line((0, start.y), (lead, start.y)),
        line((x, end.y), (x + 12, end.y), (x + 12, start.y)),
    ]
    return Figure(x + 12, height, [*wires, *bodies], start.y, start.y)


def _wires(net: _Net, track: float, centre: dict[Node, float], end: Node) -> list[Shape]:
    heights = [*net.lefts.values(), *net.rights.values()]
    top, bottom = min(heights), max(heights)
    shapes: list[Shape] = [line((track, top), (track, bottom))]
    for side, ports in (-1, net.lefts), (1, net.rights):
        for node, y in ports.items():
            edge = centre[node] - side * node.width / 2
            shapes.append(line((track, y), (edge, y)))
            if y != node.y and not node.width:
                shapes.append(line((edge, y), (edge, node.y)))
            is_end_alone = node is end and not node.width and len(ports) == 1
            if net.flow == side and (node.figure or len(ports) > 1) and not is_end_alone:
                shapes.append(arrowhead((edge - side * 3 * (not node.width), y), side, 0))
    meeting = Counter(heights)
    return shapes + [dot(track, y) for y in meeting if meeting[y] + (y > top) + (y < bottom) > 2]
