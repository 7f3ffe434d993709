"""What a reader sees in a figure, worked out from its shapes alone."""

from functools import cache
from itertools import combinations, pairwise

import networkx as nx
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from sysrel.render.scene import Box, Path, Text

NEAR = 0.2


@cache
def _ink(text, bold):
    font = FontProperties(family="DejaVu Sans", size=100, weight="bold" if bold else "normal")
    return [each / 100 for each in TextToPath().get_text_width_height_descent(text, font, False)]


def bounds(mark):
    """Left, top, right and bottom. Text is measured by Matplotlib, which the layout is not."""
    if isinstance(mark, Box):
        return mark.x, mark.y, mark.x + mark.width, mark.y + mark.height
    if isinstance(mark, Path):
        xs, ys = zip(*mark.points, strict=True)
        return min(xs), min(ys), max(xs), max(ys)
    width, height, descent = (each * mark.size for each in _ink(mark.text, mark.bold))
    left = mark.x - width * {"start": 0, "middle": 0.5, "end": 1}[mark.anchor]
    return left, mark.y + descent - height, left + width, mark.y + descent


def overlap(a, b):
    return all(a[i] < b[i + 2] - NEAR and b[i] < a[i + 2] - NEAR for i in (0, 1))


def inside(a, b):
    return all(a[i] >= b[i] - NEAR and a[i + 2] <= b[i + 2] + NEAR for i in (0, 1))


def segments(figure):
    wires = [m for m in figure.marks() if isinstance(m, Path) and m.style == "wire"]
    return [pair for wire in wires if "C" not in wire.steps for pair in pairwise(wire.points)]


def assert_tidy(figure, *, wires_avoid_boxes=True):
    marks = list(figure.marks())
    assert [m for m in marks if not inside(bounds(m), (0, 0, figure.width, figure.height))] == []
    every = [m for m in marks if isinstance(m, Box) and m.width > 15 and m.height > 15]
    outlines = [bounds(box) for box in every]
    solid = [bounds(box) for box in every if box.style not in ("frame", "paper")]
    texts = [bounds(m) for m in marks if isinstance(m, Text)]
    assert not any(overlap(a, b) for a, b in combinations(solid, 2)), "boxes overlap"
    assert not any(overlap(a, b) for a, b in combinations(texts, 2)), "texts overlap"
    assert all(inside(t, b) or not overlap(t, b) for t in texts for b in outlines), (
        "text sticks out"
    )
    if wires_avoid_boxes:
        spans = [bounds(Path("ML", pair, "wire")) for pair in segments(figure)]
        blocks = [bounds(item.marks[0]) for item in figure.items() if item.kind != "frame"]
        assert not any(overlap(span, box) for span in spans for box in blocks), (
            "a wire crosses a box"
        )


def circuit(figure):
    """The drawn wiring as a directed graph, with its two terminals.

    Wires touch where one ends or turns on another. A block is a node named (position, name), and
    an arrowhead lets flow pass one way.
    """

    def snap(point):
        return round(point[0] * 4 + 0.013) / 4, round(point[1] * 4 + 0.013) / 4

    lines = [(snap(a), snap(b)) for a, b in segments(figure)]
    heads = [m for m in figure.marks() if isinstance(m, Path) and m.style == "solid"]
    arrows = {snap(m.points[0]): 1 if m.points[0][0] > m.points[1][0] else -1 for m in heads}
    points = {point for pair in lines for point in pair} | set(arrows)
    graph = nx.DiGraph()
    for pair in lines:
        span = bounds(Path("ML", pair, "wire"))
        assert span[0] == span[2] or span[1] == span[3], "a wire is not right-angled"
        for a, b in pairwise(sorted(p for p in points if inside((*p, *p), span))):
            graph.add_edges_from([(a, b), (b, a)])
    for tip, way in arrows.items():
        graph.remove_edges_from([(tip, p) for p in graph[tip] if (p[0] - tip[0]) * way < 0])
    wiring = list(graph)
    for position, item in enumerate(figure.items()):
        if item.kind != "block":
            continue
        block = position, item.node.name
        for point in (p for p in wiring if inside((*p, *p), bounds(item.marks[0]))):
            graph.add_edges_from([(block, point), (point, block)])
    ends = [m for m in figure.marks() if isinstance(m, Box) and m.style == "hollow"]
    return graph, *(snap((end.x + end.radius, end.y + end.radius)) for end in ends)


def conducts(wiring, up):
    graph, start, end = wiring
    alive = [node for node in graph if not isinstance(node[1], str) or node[1] in up]
    return nx.has_path(graph.subgraph(alive), start, end)
