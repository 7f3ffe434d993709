"""A network on its coordinates: a dot for each node, and its name where there is room."""

import math
from collections import Counter, defaultdict

import numpy as np

from sysrel.budget import checkpoint
from sysrel.messages import say
from sysrel.model.network import Network
from sysrel.numerics.arrays import Array
from sysrel.render.drawing.boxes import SMALL_SIZE, Look
from sysrel.render.drawing.graph import item_of, link_shapes, node_style
from sysrel.render.lettering import width_of, wrap
from sysrel.render.scene import Box, Figure, Mark, Shape, Text, disc

_RADIUS, _TERMINAL_RADIUS, _LINE, _MARGIN = 4.0, 6.0, 13.0, 8.0
_LONGEST_NAME = 110.0
_FIRST_SIZE, _GROWTH, _LARGEST_SIZE = 520.0, 1.25, 3200.0
_SHARE_NAMED, _ROUNDS = 0.95, 200
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1))
_Rectangle = tuple[float, float, float, float]


def has_geography(network: Network) -> bool:
    points = [(x, y) for name, x, y in network.coordinates if name in network.nodes]
    return 2 * len(points) >= len(network.nodes) and len(set(points)) > 1


def geographic_figure(network: Network, look: Look) -> Figure:
    """The map grows until nearly every name has room, or until it fills `look.page`."""
    names, terminals = list(network.nodes), set(network.terminals)
    marked = terminals if len(terminals) < len(names) else set()
    unit = _places(network, look)
    texts = ["".join(wrap(n, SMALL_SIZE, _LONGEST_NAME, bold=n in marked, most=1)) for n in names]
    widths = [width_of(t, SMALL_SIZE, n in marked) + 4 for t, n in zip(texts, names, strict=True)]
    degrees = Counter(end for link in network.links for end in link[:2])
    order = sorted(range(len(names)), key=lambda i: (names[i] not in marked, -degrees[names[i]]))
    largest = _LARGEST_SIZE
    if look.page is not None:
        room = np.array(look.page) - 2 * _MARGIN - [2 * max(widths) + 20, 3 * _LINE + 20]
        largest = float(min(room / np.maximum(unit.max(axis=0), 1e-9)))
    size = min(_FIRST_SIZE, largest)
    while True:
        places = _parted(unit * size)
        labels = _labels(places, widths, order)
        if len(labels) >= _SHARE_NAMED * len(names) or size >= largest:
            break
        size = min(size * _GROWTH, largest)

    points = dict(zip(names, map(tuple, places.tolist()), strict=True))
    shapes: list[Shape] = []
    turns: dict[frozenset[str], int] = defaultdict(int)
    for link in network.links:
        if link.source != link.target:
            turn = turns[ends := frozenset(link[:2])]
            turns[ends] += 1
            bow = min(2, (turn + 1) // 2) * (-1) ** turn * (1 if link.source < link.target else -1)
            shapes += link_shapes(link, [points[link.source], points[link.target]], bow, look)
    for row, (left, top, right, bottom) in labels.items():
        text = Text(
            (left + right) / 2, bottom - 3, texts[row], SMALL_SIZE, bold=names[row] in marked
        )
        shapes += [Box(left + 1, top + 1, right - left - 2, bottom - top - 1, "halo", 3), text]
    shapes += [_dot(network, name, points[name], name in marked, look) for name in names]
    look.used.update(["all terminals"] * (not marked))
    look.used.update(["unnamed"] * (len(labels) < len(names)))
    corners = np.vstack([places - 8, places + 8, np.array([*labels.values()]).reshape(-1, 2)])
    low, high = corners.min(axis=0) - _MARGIN, corners.max(axis=0) + _MARGIN
    width, height = (high - low).tolist()
    return Figure(width, height, Figure(0, 0, shapes).at(*(-low).tolist()))


def _dot(
    network: Network, name: str, point: tuple[float, ...], is_terminal: bool, look: Look
) -> Shape:
    part = network.nodes[name]
    radius = _TERMINAL_RADIUS if is_terminal else _RADIUS
    style = node_style(part, is_terminal, look)
    mark: Mark = disc(point[0], point[1], radius, style)
    return mark if part is None else item_of(part, [mark], "block", look)


def _places(network: Network, look: Look) -> Array:
    """In a unit square, with y downwards. A node with no coordinates lies among its neighbours."""
    rows = {name: row for row, name in enumerate(network.nodes)}
    places = np.full((len(rows), 2), math.nan)
    for name, x, y in network.coordinates:
        if name in rows:
            places[rows[name]] = x, -y
    places /= np.nanmax(np.abs(places))
    places -= np.nanmin(places, axis=0)
    places /= np.nanmax(places) or 1.0
    if (is_free := np.isnan(places[:, 0])).any():
        look.used.add("unplaced")
        places[is_free] = np.nanmean(places, axis=0)
        ends = np.array([[rows[link.source], rows[link.target]] for link in network.links], int)
        starts, others = np.vstack([ends.reshape(-1, 2), ends.reshape(-1, 2)[:, ::-1]]).T
        counts = np.bincount(starts, minlength=len(rows))[:, None] + 1.0
        for _ in range(_ROUNDS):
            sums = places.copy()
            np.add.at(sums, starts, places[others])
            places[is_free] = (sums / counts)[is_free]
    return places


def _parted(places: Array) -> Array:
    """Nodes at one place are set round it, so that each can be seen."""
    parted = places.copy()
    seen: Counter[tuple[float, ...]] = Counter()
    for row, cell in enumerate(map(tuple, np.round(places / 2).tolist())):
        if turn := seen[cell]:
            reach = 2.2 * _RADIUS * math.sqrt(turn)
            parted[row] += reach * math.cos(2.4 * turn), reach * math.sin(2.4 * turn)
        seen[cell] += 1
    return parted


def _labels(places: Array, widths: list[float], order: list[int]) -> dict[int, _Rectangle]:
    """Each name on the first side of its node where it covers no node and no other name."""
    taken = np.vstack([np.hstack([places - _RADIUS, places + _RADIUS]), np.zeros((len(places), 4))])
    found: dict[int, _Rectangle] = {}
    for row in order:
        checkpoint(say("drawing"))
        (x, y), half = places[row].tolist(), widths[row] / 2
        used = taken[: len(places) + len(found)]
        for across, down in _SIDES:
            gap = _TERMINAL_RADIUS + (1 if 0 in (across, down) else -1.5)
            cx, cy = x + across * (half + gap), y + down * (_LINE / 2 + gap)
            box = cx - half, cy - _LINE / 2, cx + half, cy + _LINE / 2
            if not ((used[:, :2] < box[2:]) & (used[:, 2:] > box[:2])).all(axis=1).any():
                taken[len(places) + len(found)] = found[row] = box
                break
    return found
