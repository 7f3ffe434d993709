"""Placing the nodes of a graph in columns, so that its links are short and seldom cross."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, combinations, pairwise
from statistics import fmean, median

from sysrel.budget import checkpoint
from sysrel.render.scene import Figure

_SWEEPS = 8
_MOST_LINKS_COMPARED = 300


@dataclass(eq=False)
class Node:
    """A figure in a column. One without a figure is a dummy node, where a link passes through."""

    column: int
    figure: Figure | None = None
    y: float = 0.0
    """Where its wires meet it."""
    before: list["Node"] = field(default_factory=list)
    after: list["Node"] = field(default_factory=list)
    between: list["Node"] = field(default_factory=list)
    """Two nodes of the same column that it should stand between."""

    @property
    def width(self) -> float:
        return self.figure.width if self.figure else 0.0

    @property
    def above(self) -> float:
        return self.figure.entry if self.figure else 0.0

    @property
    def below(self) -> float:
        return self.figure.height - self.figure.entry if self.figure else 0.0


def chain(left: Node, right: Node) -> list[Node]:
    """Link two nodes through a new node in each column between them, and return them all."""
    nodes = [left, *(Node(column) for column in range(left.column + 1, right.column)), right]
    for first, second in pairwise(nodes):
        first.after.append(second)
        second.before.append(first)
    return nodes


def arrange(nodes: Iterable[Node], gap: float) -> list[list[Node]]:
    """The columns, each from the top down. Every node gets its `y`, and the highest edge is 0."""
    by_column: dict[int, list[Node]] = defaultdict(list)
    for node in dict.fromkeys(nodes):
        by_column[node.column].append(node)
    columns = _ordered([by_column[column] for column in sorted(by_column)])
    for column in columns:
        _settle(column, [0.0] * len(column), gap)
    for sweep in range(2 * _SWEEPS + 1):
        for column in columns[:: -1 if sweep % 2 else 1]:
            _settle(column, [_wanted(node, bool(sweep % 2)) for node in column], gap)
    top = min(column[0].y - column[0].above for column in columns)
    for column in columns:
        for node in column:
            node.y = round(node.y - top, 1)
    return columns


def _wanted(node: Node, backwards: bool) -> float:
    """Level with its neighbours on one side, unless that would bend a line on the other."""
    in_line = [
        len(node.before) == 1 and len(node.before[0].after) == 1,
        len(node.after) == 1 and len(node.after[0].before) == 1,
    ]
    if not in_line[backwards] and in_line[not backwards]:
        backwards = not backwards
    others = node.between or (node.after if backwards else node.before)
    return median(each.y for each in others) if others else node.y


def _ordered(columns: list[list[Node]]) -> list[list[Node]]:
    """The order with the fewest crossings that the barycentre method finds."""
    place = {node: float(row) for column in columns for row, node in enumerate(column)}
    best, fewest = columns, float("inf")
    for sweep in range(_SWEEPS):
        checkpoint("drawing")
        for column in columns[:: -1 if sweep % 2 else 1]:
            for node in column:
                if others := node.after if sweep % 2 else node.before:
                    place[node] = fmean(place[each] for each in others)
            column.sort(key=place.__getitem__)
            place.update({node: row for row, node in enumerate(column) if not node.between})
            for node in column:
                if node.between:
                    place[node] = fmean(place[each] for each in node.between)
            column.sort(key=place.__getitem__)
            place.update({node: row for row, node in enumerate(column)})
        crossings = 0
        for column in columns:
            links = [(place[node], place[each]) for node in column for each in node.after]
            pairs = combinations(links[:_MOST_LINKS_COMPARED], 2)
            crossings += sum((a - c) * (b - d) < 0 for (a, b), (c, d) in pairs)
        if crossings < fewest:
            best, fewest = [list(column) for column in columns], crossings
    return best


def _settle(column: Sequence[Node], wanted: Sequence[float], gap: float) -> None:
    """Put nodes as near to where they are wanted as their order and sizes allow."""
    steps = (
        upper.below + lower.above + gap * (2 if upper.between or lower.between else 1)
        for upper, lower in pairwise(column)
    )
    offsets = list(accumulate(steps, initial=0.0))
    pools: list[tuple[float, int]] = []
    for target, offset in zip(wanted, offsets, strict=True):
        total, count = target - offset, 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            total, count = total + pools[-1][0], count + pools.pop()[1]
        pools.append((total, count))
    levels = (total / count for total, count in pools for _ in range(count))
    for node, level, offset in zip(column, levels, offsets, strict=True):
        node.y = level + offset


def distances(start: str, onward: dict[str, list[str]]) -> dict[str, int]:
    """How many steps each node that can be reached is from `start`, nearest first."""
    found, queue = {start: 0}, [start]
    for name in queue:
        for other in onward.get(name, ()):
            if other not in found:
                found[other] = found[name] + 1
                queue.append(other)
    return found
