"""A drawing as a few simple shapes, from which every file format is written.

Units are CSS pixels, and y grows downwards.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from sysrel.model.structure import Structure

Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]


class Style(NamedTuple):
    fill: str = "none"
    stroke: str = "none"
    width: float = 1.25
    dashed: bool = False


INK, MUTED, WIRE, PAPER = "#17212e", "#566374", "#44526a", "#ffffff"
HEAT = ("#fffdf7", "#fff3cf", "#fee4a8", "#fdcf91", "#fbb283")
STYLES = {
    "paper": Style(PAPER),
    "halo": Style(PAPER),
    "ink": Style(INK),
    "muted": Style(MUTED),
    "wire": Style(stroke=WIRE, width=1.5),
    "control": Style(stroke=WIRE, width=1.1, dashed=True),
    "solid": Style(WIRE),
    "hollow": Style(PAPER, WIRE, 1.5),
    "block": Style("#eef4fd", "#3563a8"),
    "folded": Style("#e6eaf0", "#5b6b82"),
    "more": Style(PAPER, "#8793a5", dashed=True),
    "shock": Style("#f6efff", "#7b4fc0", dashed=True),
    "event": Style("#f6f8fb", "#5b6b82"),
    "gate": Style("#dbe7f9", "#3563a8", 1.5),
    "frame": Style("#f9fafc", "#c5cedb", 1),
    "mark": Style("#3563a8"),
    "up": Style("#e7f6ec", "#2b7d4b"),
    "down": Style("#fdecea", "#bd3b30"),
    "terminal": Style("#3563a8", "#3563a8"),
    **{f"heat{level}": Style(fill, "#9a5b2b") for level, fill in enumerate(HEAT)},
    **{f"terminal{level}": Style(fill, "#3563a8", 3) for level, fill in enumerate(HEAT)},
    **{
        f"hotwire{level}": Style(stroke=stroke, width=1.2 + 0.9 * level)
        for level, stroke in enumerate(("#a9b2bf", "#e3b341", "#ee9433", "#e4642b", "#c22f24"))
    },
}


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    style: str
    radius: float = 0.0

    def moved(self, dx: float, dy: float) -> Box:
        return self._replace(x=self.x + dx, y=self.y + dy)


class Path(NamedTuple):
    """`steps` are SVG's: M and L take a point, C takes three, and Z closes the path."""

    steps: str
    points: tuple[Point, ...]
    style: str

    def moved(self, dx: float, dy: float) -> Path:
        return self._replace(points=tuple((x + dx, y + dy) for x, y in self.points))


class Text(NamedTuple):
    """One line, with `y` at its baseline."""

    x: float
    y: float
    text: str
    size: float
    style: str = "ink"
    anchor: Anchor = "middle"
    bold: bool = False

    def moved(self, dx: float, dy: float) -> Text:
        return self._replace(x=self.x + dx, y=self.y + dy)


Mark = Box | Path | Text


class Item(NamedTuple):
    """The shapes that stand for one part of the model, so that a page can point at it."""

    node: Structure
    kind: str
    tip: str
    marks: tuple[Mark, ...]

    def moved(self, dx: float, dy: float) -> Item:
        return self._replace(marks=tuple(mark.moved(dx, dy) for mark in self.marks))


Shape = Mark | Item


class Figure(NamedTuple):
    """Shapes inside a rectangle at the origin. Wires meet its sides at `entry` and `exit`."""

    width: float
    height: float
    shapes: list[Shape]
    entry: float = 0.0
    exit: float = 0.0

    def at(self, x: float, y: float) -> list[Shape]:
        return [shape.moved(x, y) for shape in self.shapes]

    def marks(self) -> Iterator[Mark]:
        for shape in self.shapes:
            yield from shape.marks if isinstance(shape, Item) else (shape,)

    def items(self) -> list[Item]:
        return [shape for shape in self.shapes if isinstance(shape, Item)]


def line(*points: Point, style: str = "wire") -> Path:
    return Path("M" + "L" * (len(points) - 1), points, style)


def polygon(points: Iterable[Point], style: str) -> Path:
    corners = tuple(points)
    return Path("M" + "L" * (len(corners) - 1) + "Z", corners, style)


def disc(x: float, y: float, radius: float, style: str = "solid") -> Box:
    return Box(x - radius, y - radius, 2 * radius, 2 * radius, style, radius)


def dot(x: float, y: float) -> Box:
    """Where wires join. Wires that cross without one do not touch."""
    return disc(x, y, 2.8)


def arrowhead(tip: Point, dx: float, dy: float) -> Path:
    """An arrowhead that points along (dx, dy)."""
    length = (dx * dx + dy * dy) ** 0.5
    ux, uy = dx / length, dy / length
    x, y = tip[0] - 9 * ux, tip[1] - 9 * uy
    return polygon([tip, (x - 4 * uy, y + 4 * ux), (x + 4 * uy, y - 4 * ux)], "solid")
