"""A finished drawing: its title above, and below it a key to the signs that it uses."""

from collections.abc import Sequence

from sysrel.messages import say
from sysrel.render.drawing import boxes
from sysrel.render.drawing.boxes import Line, Look
from sysrel.render.lettering import wrap
from sysrel.render.numerals import numeral
from sysrel.render.scene import HEAT, Box, Figure, Shape, line, polygon

_NARROWEST = 340.0
_MEANINGS = {
    "repeated": say("one block that stands in several places"),
    "shock": say("common-cause shock"),
    "folded": say("folded group"),
    "transfer": say("folded subtree"),
    "sheet": say("transfer to or from another sheet"),
    "terminal": say("must stay connected"),
    "terminal0": say("must stay connected"),
    "all terminals": say("every node must stay connected"),
    "up": say("works"),
    "down": say("has failed"),
}
_REMARKS = {
    "unnamed": say("Names are left out where there is no room."),
    "unplaced": say("Nodes with no coordinates stand among their neighbours."),
}


def sheet(
    body: Figure, look: Look, title: str, subtitle: str, notes: Sequence[str], margin: float = 22.0
) -> Figure:
    key = _key(look)
    room = max(body.width, _NARROWEST, *(entry.width for entry in key))
    head = [Line(text, 16, "ink", True) for text in wrap(title, 16, room, bold=True)]
    head += [Line(text, 11.5) for text in wrap(subtitle, 11.5, room)]
    shapes: list[Shape] = [*boxes.lettered(head, margin, margin - 4, centred=False)]
    y = margin + (boxes.height_of(head) + 16 if head else 0)
    shapes += body.at(margin + (room - body.width) / 2, y)
    y += body.height
    x = room
    for position, entry in enumerate(key):
        if not position or x + entry.width > room:
            x, y = 0, y + (20 if position else 36)
        shapes += entry.at(margin + x, y - 14)
        x += entry.width + 20
    if foot := [Line(text) for note in notes for text in wrap(note, boxes.SMALL_SIZE, room)]:
        shapes += boxes.lettered(foot, margin, y + 12, centred=False)
        y += 12 + boxes.height_of(foot)
    width, height = round(room + 2 * margin), round(y + margin)
    return Figure(width, height, [Box(0, 0, width, height, "paper"), *shapes])


def _key(look: Look) -> list[Figure]:
    entries = []
    for sign, meaning in _MEANINGS.items():
        if sign in look.used:
            entries.append(_entry(_swatch(sign), 22, meaning))
    entries += [_entry([], -7, words) for sign, words in _REMARKS.items() if sign in look.used]
    if "heat" in look.used:
        scale: list[Shape] = [Box(12 * n, 0, 12, 14, f"heat{n}") for n in range(len(HEAT))]
        if "hotwire" in look.used:
            scale = [
                line((12 * n, 7), (12 * n + 12, 7), style=f"hotwire{n}") for n in range(len(HEAT))
            ]
        words = say(
            "{measure}{point}, from 0 to {most}",
            measure=look.shade_name,
            point=look.shade_point,
            most=numeral(look.darkest, 3),
        )
        entries.append(_entry(scale, 12 * len(HEAT), words))
    return entries


def _swatch(sign: str) -> list[Shape]:
    if sign == "repeated":
        return [Box(0, 0, 22, 14, "block", 2), boxes.corner_mark(22, 0)]
    if sign == "all terminals":
        return [Box(0, 0, 22, 14, "event", 7)]
    if sign in ("transfer", "sheet"):
        return [polygon([(11, 0), (19, 14), (3, 14)], "folded")]
    bars = [line((x, 0), (x, 14), style=sign) for x in (4, 18) if sign == "folded"]
    return [Box(0, 0, 22, 14, sign, 2), *bars]


def _entry(swatch: list[Shape], width: float, meaning: str) -> Figure:
    words = [Line(str(meaning))]
    shapes = [*swatch, *boxes.lettered(words, width + 7, 0.3, centred=False)]
    return Figure(width + 7 + boxes.widest(words), 14, shapes)
