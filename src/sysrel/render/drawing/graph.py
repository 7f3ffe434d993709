"""A network as a map: nodes where their distances put them, and links as straight lines."""

import math
from collections import defaultdict
from itertools import pairwise, product

import numpy as np

from sysrel.budget import checkpoint
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.network import Link, Network
from sysrel.model.structure import Structure
from sysrel.numerics.arrays import Array
from sysrel.render.drawing import boxes
from sysrel.render.drawing.boxes import Line, Look
from sysrel.render.lettering import wrap
from sysrel.render.scene import Box, Figure, Item, Mark, Path, Point, Shape, arrowhead

_ROUNDS = 150
_CLEARANCE, _BOW = 16.0, 14.0
_MOST_NAMED_LINKS = 60


def graph_figure(network: Network, look: Look) -> Figure:
    terminals = set(network.terminals)
    tags = {
        name: _tag(name, part, name in terminals and len(terminals) < len(network.nodes), look)
        for name, part in network.nodes.items()
    }
    links = [link for link in network.links if link.source != link.target]
    # A link that has a name of its own carries it, as one more node halfway along.
    named = {
        position: _tag(name, link.element, False, look, radius=3)
        for position, link in enumerate(links)
        if (name := getattr(link.element, "name", ""))
        and len(links) <= _MOST_NAMED_LINKS
        and not (link.source in name and link.target in name)
    }
    figures = [*tags.values(), *named.values()]
    index = {key: row for row, key in enumerate([*tags, *named])}
    routes = [
        [index[link.source], *([index[position]] if position in named else []), index[link.target]]
        for position, link in enumerate(links)
    ]
    sizes = np.array([figure[:2] for figure in figures], float)
    pairs = [pair for route in routes for pair in pairwise(route)]
    places = _apart(_by_distance(len(figures), pairs) * (1.0 * sizes[:, 0].mean() + 34), sizes)
    places -= (places - sizes / 2).min(axis=0) - 14
    shapes: list[Shape] = []
    side_by_side: dict[frozenset[int], int] = defaultdict(int)
    for link, route in zip(links, routes, strict=True):
        turn = side_by_side[frozenset(route)]
        side_by_side[frozenset(route)] += 1
        bow = (turn + 1) // 2 * (-1) ** turn * (1 if route[0] < route[-1] else -1)
        bow = max(-2, min(2, bow)) or _bow_round_others(route[-2:], places, sizes)
        shapes += link_shapes(link, [tuple(places[row]) for row in route], bow, look)
    for figure, corner in zip(figures, (places - sizes / 2).tolist(), strict=True):
        shapes += figure.at(*corner)
    width, height = (places + sizes / 2).max(axis=0) + 14
    look.used.update(["all terminals"] * (len(terminals) == len(network.nodes)))
    return Figure(float(width), float(height), shapes)


def _tag(
    name: str, part: Structure | None, is_terminal: bool, look: Look, radius: float = 11
) -> Figure:
    style = node_style(part, is_terminal, look)
    ink = "paper" if style == "terminal" else "ink"
    lines = [Line(text, 10.5, ink, is_terminal) for text in wrap(name, 10.5, 100, bold=is_terminal)]
    width, height = max(22, boxes.widest(lines) + 14), boxes.height_of(lines) + 8
    marks = [
        Box(0, 0, width, height, style, min(radius, height / 2)),
        *boxes.lettered(lines, width / 2, 4),
    ]
    figure = Figure(width, height, list(marks))
    return figure if part is None else figure._replace(shapes=[item_of(part, marks, "block", look)])


def node_style(part: Structure | None, is_terminal: bool, look: Look) -> str:
    """A terminal that can fail is often the weakest block, so its mark must not hide its shade."""
    heat = None if part is None else look.heat(part)
    if is_terminal:
        look.used.add("terminal" if heat is None else "terminal0")
        return "terminal" if heat is None else f"terminal{heat}"
    return "event" if part is None else "block" if heat is None else f"heat{heat}"


def item_of(part: Structure, marks: list[Mark], kind: str, look: Look) -> Item:
    if isinstance(part, Block):
        return Item(part, kind, look.tip(part), tuple(marks))
    return Item(part, "folded", getattr(part, "name", say("a group of blocks")), tuple(marks))


def _bow_round_others(ends: list[int], places: Array, sizes: Array) -> int:
    """The least bend that keeps a link from seeming to touch a node that it only passes."""
    start, end = places[ends]
    others = np.abs(places - (start + end) / 2) < np.abs(end - start) / 2 + sizes + 3 * _BOW
    others[ends] = False
    centres, halves = (each[others.all(axis=1)] for each in (places, sizes / 2 + 2))
    along, (dx, dy) = np.linspace(0, 1, 40)[:, None], end - start
    sideways = 3 * along * (1 - along) * np.array([-dy, dx]) * _BOW / math.hypot(dx, dy)

    def hits(bow: int) -> int:
        points = start + along * (end - start) + bow * sideways
        return int((np.abs(points[:, None] - centres) < halves).all(axis=2).any(axis=0).sum())

    return min((0, 1, -1, 2, -2, 3, -3), key=hits) if hits(0) else 0


def link_shapes(link: Link, route: list[Point], bow: int, look: Look) -> list[Shape]:
    heat = None if link.element is None else look.heat(link.element)
    style = "wire" if heat is None else f"hotwire{heat}"
    look.used.add(style.rstrip("01234"))
    (x0, y0), (x1, y1) = route[-2:]
    length = math.hypot(x1 - x0, y1 - y0)
    dx, dy = (y0 - y1) / length * _BOW * bow, (x1 - x0) / length * _BOW * bow
    bend = [(x0 + (x1 - x0) * share + dx, y0 + (y1 - y0) * share + dy) for share in (0.3, 0.7)]
    marks: list[Mark] = [Path("MLC" if route[2:] else "MC", (*route[:-1], *bend, route[-1]), style)]
    if link.one_way:
        tip = (x0 + (x1 - x0) * 0.56 + 0.75 * dx, y0 + (y1 - y0) * 0.56 + 0.75 * dy)
        marks.append(arrowhead(tip, x1 - x0, y1 - y0))
    return list(marks) if link.element is None else [item_of(link.element, marks, "link", look)]


def _by_distance(count: int, pairs: list[tuple[int, int]]) -> Array:
    """Stress majorisation: the distance between two nodes follows the links between them."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import shortest_path

    ends = np.array(pairs, np.int32).reshape(-1, 2).T
    adjacency = coo_array((np.ones(len(pairs)), tuple(ends)), (count, count)).tocsr()
    steps = shortest_path(adjacency, directed=False, unweighted=True)
    steps[np.isinf(steps)] = steps[np.isfinite(steps)].max() / 2 + 2
    squares = steps**2
    centred = squares.mean(0) + squares.mean(1)[:, None] - squares.mean() - squares
    values, vectors = np.linalg.eigh(centred / 2)
    places = vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1]))
    places += np.random.default_rng(0).normal(scale=0.05, size=places.shape)
    weights = 1 / np.where(steps > 0, squares, np.inf)
    inverse = np.linalg.inv(np.diag(weights.sum(1)) - weights + 1 / count)
    wanted = weights * steps
    for _ in range(min(_ROUNDS, 30_000 // count)):
        checkpoint(say("drawing"))
        across, down = (axis[:, None] - axis for axis in places.T)
        pull = wanted / np.sqrt(across * across + down * down + 1e-12)
        places = inverse @ (pull.sum(1)[:, None] * places - pull @ places)
    return np.asarray(places)


def _apart(places: Array, sizes: Array) -> Array:
    """Push overlapping boxes apart, and spread the whole map for as long as any remain."""
    from scipy.spatial import KDTree

    reach = sizes.max(axis=0) + _CLEARANCE
    for _, push in product(range(10_000), range(12)):
        checkpoint(say("drawing"))
        first, second = KDTree(places / reach).query_pairs(1, np.inf, output_type="ndarray").T
        offset = places[first] - places[second]
        overlap = (sizes[first] + sizes[second]) / 2 + _CLEARANCE - np.abs(offset)
        if not (hit := (overlap > 0.5).all(axis=1)).any():
            break
        is_shorter = np.arange(2) == overlap.argmin(axis=1)[:, None]
        move = (np.where(offset < 0, -0.6, 0.6) * overlap * is_shorter)[hit]
        np.add.at(places, first[hit], move)
        np.add.at(places, second[hit], -move)
        places *= 1.04 if push == 11 else 1
    return places
