"""A small block diagram drawn with characters, for pages of plain text."""

import unicodedata
from typing import NamedTuple

from sysrel.model.block import Block
from sysrel.model.structure import Diagram, Gate, Structure, fold
from sysrel.results.text import printable


class _Art(NamedTuple):
    """Lines of one width. The wire enters and leaves on the line `wire`."""

    lines: list[str]
    wire: int = 0

    @property
    def width(self) -> int:
        return len(self.lines[0])


def text_diagram(structure: Structure, most_width: int) -> list[str]:
    """No lines if it is too wide, or is no diagram of series, parallel and k-of-n groups."""

    def drawn(node: Structure, parts: list[_Art | None]) -> _Art | None:
        members = [each for each in parts if each is not None]
        if isinstance(node, Block):
            name = " ".join(printable(node.name).split())
            is_even = all(unicodedata.east_asian_width(char) not in "WF" for char in name)
            return _Art([f"[{name}]"]) if is_even else None
        if len(members) < len(parts) or not isinstance(node, Gate | Diagram):
            return None
        if isinstance(node, Diagram) or node.kind == "series":
            return _in_series(members)
        if node.kind == "atleast":
            return _in_series([_in_parallel(members), _Art([f"({node.k}/{len(members)})"])], "")
        return _in_parallel(members) if node.kind == "parallel" else None

    if (art := fold(structure, drawn)) is None or art.width + 6 > most_width:
        return []
    return [line.rstrip() for line in _in_series([_Art(["o"]), art, _Art(["o"])]).lines]


def _in_series(members: list[_Art], link: str = "--") -> _Art:
    wire = max(each.wire for each in members)
    height = wire + max(len(each.lines) - each.wire for each in members)

    def line(row: int) -> str:
        places = ((each, row - wire + each.wire) for each in members)
        pieces = (
            art.lines[at] if 0 <= at < len(art.lines) else " " * art.width for art, at in places
        )
        return (link if row == wire else " " * len(link)).join(pieces)

    return _Art([line(row) for row in range(height)], wire)


def _in_parallel(members: list[_Art]) -> _Art:
    width = max(each.width for each in members) + 4
    lines: list[str] = []
    wires = []
    for each in members:
        wires.append(len(lines) + each.wire)
        for row, line in enumerate(each.lines):
            fill = "-" if row == each.wire else " "
            lines.append((2 * fill + line).ljust(width, fill))
    rails = [
        "+" if row in wires else "|" if wires[0] < row < wires[-1] else " "
        for row in range(len(lines))
    ]
    return _Art([rail + line + rail for rail, line in zip(rails, lines, strict=True)], wires[0])
