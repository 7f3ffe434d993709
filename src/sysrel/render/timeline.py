"""One history as a row for the system and for each block, with its spells of being down."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sysrel.messages import say
from sysrel.render.lettering import one_line, width_of
from sysrel.render.scene import Box, Figure, Shape, Text, line

_WIDTH, _ROW, _MARGIN, _SIZE, _CAPACITY_HEIGHT = 900.0, 20.0, 20.0, 12.0, 70.0
_THINNEST, _LONGEST_NAME = 1.5, 40
_LOOKS = {
    "failed": ("down", say("failed, or in repair")),
    "waiting": ("heat4", say("failed, with no repair under way")),
    "unseen": ("shock", say("failed unseen")),
    "planned": ("gate", say("maintenance or test")),
}


class Spell(NamedTuple):
    start: float
    end: float
    state: str


def timeline(
    title: str,
    end: float,
    unit: str,
    system: Sequence[Spell],
    blocks: Mapping[str, Sequence[Spell]],
    capacities: Sequence[tuple[float, float]],
) -> Figure:
    """`capacities` has the system's from each time on, if it has any."""
    rows = [(say("System"), system), *((_short(name), each) for name, each in blocks.items())]
    labels = [say("Capacity"), *(name for name, _ in rows)]
    left = _MARGIN + 8 + max(width_of(label, _SIZE, bold=True) for label in labels)
    scale, y = _WIDTH / (end or 1.0), 50.0
    shapes: list[Shape] = [Text(_MARGIN, 30, one_line(title), 15, anchor="start", bold=True)]
    if top := max((level for _, level in capacities if level < math.inf), default=0.0):
        shapes += _capacity(capacities, top, left, scale, y)
        y += _CAPACITY_HEIGHT + 10
    for number, (name, spells) in enumerate(rows):
        shapes.append(Text(left - 8, y + 13, name, _SIZE, anchor="end", bold=not number))
        shapes.append(Box(left, y + 2, _WIDTH, _ROW - 5, "frame"))
        boxes = (
            Box(
                round(left + a * scale),
                y + 2,
                max(_THINNEST, round((b - a) * scale)),
                _ROW - 5,
                _LOOKS[state][0],
            )
            for a, b, state in spells
        )
        shapes += dict.fromkeys(boxes)
        y += _ROW + 6 * (not number)
    for time in _ticks(end):
        x = left + time * scale
        shapes += [line((x, y), (x, y + 4)), Text(x, y + 17, f"{time:.10g}", _SIZE, "muted")]
    shapes.append(Text(left + _WIDTH / 2, y + 35, say("Time ({unit})", unit=unit), _SIZE, "muted"))
    x, y, seen = left, y + 58, {each.state for _, spells in rows for each in spells}
    for style, words in (look for state, look in _LOOKS.items() if state in seen):
        shapes += [Box(x, y - 11, 14, 14, style), Text(x + 20, y, words, _SIZE, anchor="start")]
        x += 44 + width_of(words, _SIZE)
    return Figure(max(x, left + _WIDTH + 2 * _MARGIN), y + _MARGIN, shapes)


def _short(name: str) -> str:
    name = one_line(name)
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def _capacity(
    levels: Sequence[tuple[float, float]], top: float, left: float, scale: float, y: float
) -> Iterator[Shape]:
    bottom = y + _CAPACITY_HEIGHT
    yield Box(left, y, _WIDTH, _CAPACITY_HEIGHT, "frame")
    for height, label in (y + 10, f"{top:.6g}"), (y + 40, say("Capacity")), (bottom, "0"):
        yield Text(left - 8, height, label, _SIZE, "muted", "end")
    points: list[tuple[float, float]] = []
    for time, level in levels:
        height = bottom - min(level / top, 1.0) * (_CAPACITY_HEIGHT - 6)
        if not points or height != points[-1][1]:
            x = left + time * scale
            points += [*([(x, points[-1][1])] if points else []), (x, height)]
    yield line(*points, (left + _WIDTH, points[-1][1]))


def _ticks(end: float) -> list[float]:
    if not end:
        return [0.0]
    decade = 10.0 ** math.floor(math.log10(end / 10))
    step = next(each * decade for each in (1, 2, 5, 10, 20) if end / (each * decade) <= 10)
    return [step * number for number in range(int(end / step * (1 + 1e-9)) + 1)]
