"""A state graph: states in columns by their distance from the start, and rates on the arrows."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import accumulate, pairwise

from sysrel.messages import unit_name
from sysrel.model.state_graph import StateGraph
from sysrel.render.drawing import boxes
from sysrel.render.drawing.boxes import Line, Look
from sysrel.render.drawing.layers import Node, arrange, chain, distances
from sysrel.render.numerals import numeral
from sysrel.render.scene import Figure, Path, Point, Shape, arrowhead, dot, line

_GAP, _CHANNEL, _LEAD = 16.0, 52.0, 30.0


def state_diagram(graph: StateGraph, look: Look, labels: Mapping[tuple[str, str], str]) -> Figure:
    """An arrow shows its label, if it has one, and its rate, if the look has a unit of time."""
    rates: dict[tuple[str, str], float] = defaultdict(float)
    onward: dict[str, list[str]] = defaultdict(list)
    for source, target, rate in graph.transitions:
        rates[source, target] += rate
        onward[source].append(target)
    steps = distances(graph.start, onward)
    up, arrows = set(graph.up), Counter(name for pair in rates for name in pair)
    states = {
        name: Node(2 * steps.get(name, 0), _state(name, name in up, arrows[name], look))
        for name in graph.states
    }
    routes = []
    for (source, target), rate in rates.items():
        start, end = states[source], states[target]
        # Each rate is a node of its own in the columns between states, so that none overlap.
        column = start.column + (1 if end.column >= start.column else -1)
        words = [
            labels.get((source, target)),
            look.time_unit and f"{numeral(rate)}/{unit_name(look.time_unit)}",
        ]
        label = Node(column, _label(" = ".join(filter(None, words))))
        routes.append([*_through(start, label), *_through(label, end)[1:]])
    columns = arrange([*states.values(), *(node for route in routes for node in route)], _GAP)
    widths = [max(node.width for node in column) for column in columns]
    rise = max(abs(a.y - b.y) for route in routes for a, b in pairwise(route))
    channel = max(_CHANNEL, min(rise * 0.6, 260))
    lefts = list(accumulate((width + channel for width in widths), initial=_LEAD))
    sides = {
        node: (left, left + width)
        for column, left, width in zip(columns, lefts, widths, strict=False)
        for node in column
    }
    ports = _ports(routes)
    shapes = [shape for route in routes for shape in _arrow(route, sides, ports)]
    for node, (left, right) in sides.items():
        if node.figure:
            shapes += node.figure.at((left + right - node.width) / 2, node.y - node.above)
    first = states[graph.start]
    tip = ((sum(sides[first]) - first.width) / 2, first.y)
    shapes += [line((3, first.y), tip), dot(3, first.y), arrowhead(tip, 1, 0)]
    look.used.update(["up", "down"])
    return Figure(lefts[-1] - channel + 20, max(n.y + n.below for n in sides), shapes)


def _state(name: str, is_up: bool, arrows: int, look: Look) -> Figure:
    lines = boxes.heading(name, "", look.text_room)
    # Blank lines make room for many arrows to meet the box apart from one another.
    blank = [Line("", 4)] * max(0, min(arrows, 12) - 1 - len(lines))
    return boxes.plain_box(
        [*blank, *lines, *blank], "up" if is_up else "down", boxes.widest(lines) + 28, radius=12
    )


def _label(text: str) -> Figure:
    """Text that stands on its arrow."""
    words = [Line(text, style="ink")]
    width = boxes.widest(words) + 4
    return Figure(width, 20, list(boxes.lettered(words, width / 2, 1)), 17, 17)


def _through(start: Node, end: Node) -> list[Node]:
    return chain(start, end) if start.column < end.column else chain(end, start)[::-1]


def _ports(routes: list[list[Node]]) -> dict[tuple[Node, Node], float]:
    """The height at which each arrow meets its state, by the state and the arrow's next node."""
    meeting: dict[tuple[Node, bool], list[Node]] = defaultdict(list)
    for route in routes:
        for state, near in route[:2], route[:-3:-1]:
            meeting[state, near.column > state.column].append(near)
    ports = {}
    for (state, _), others in meeting.items():
        step = min(14.0, (2 * state.above - 16) / max(1, len(others) - 1))
        for row, near in enumerate(sorted(others, key=lambda node: node.y)):
            ports[state, near] = state.y + (row - (len(others) - 1) / 2) * step
    return ports


def _arrow(
    route: list[Node], sides: dict[Node, tuple[float, float]], ports: dict[tuple[Node, Node], float]
) -> list[Shape]:
    def edge(state: Node, near: Node) -> Point:
        side = 1 if near.column > state.column else -1
        return (sum(sides[state]) + side * state.width) / 2, ports[state, near]

    steps, points = "M", [edge(route[0], route[1])]
    tip = edge(route[-1], route[-2])
    if route[0].column == route[-1].column:
        # The arrow turns back beside its rate.
        x0, x1, y = sides[route[0]][1] + 8, sides[route[1]][0] - 4, route[1].y - 5
        y0, y1 = points[0][1], tip[1]
        turn = 8 if y1 > y0 else -8
        points += [(x0, y0), (x1, y0), (x1, y - turn), (x1, y)]
        points += [(x1, y + turn), (x1, y1), (x0, y1), tip]
        return [Path("MLCCL", tuple(points), "wire"), arrowhead(tip, -1, 0)]
    way = 1
    for here, there in pairwise(route):
        way = 1 if there.column > here.column else -1
        y0, y1 = ports.get((here, there), here.y), ports.get((there, here), there.y)
        x0, x1 = sides[here][way > 0] + way * 8, sides[there][way < 0] - way * 8
        steps += "LC"
        points += [(x0, y0), ((x0 + x1) / 2, y0), ((x0 + x1) / 2, y1), (x1, y1)]
    return [Path(steps + "L", (*points, tip), "wire"), arrowhead(tip, way, 0)]
