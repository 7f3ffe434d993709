"""A figure as SVG. Colours are attributes, and classes let a page restyle them."""

from html import escape

from sysrel.render.lettering import FAMILIES, one_line
from sysrel.render.scene import STYLES, Box, Figure, Item, Mark, Path

_POINTS_IN = {"M": 1, "L": 1, "C": 3, "Z": 0}


def as_svg(figure: Figure, description: str) -> str:
    """Each item is a group whose `data-item` is its position in `figure.items()`."""
    width, height = _number(figure.width), _number(figure.height)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" class="drawing" width="{width}" '
        f'height="{height}" viewBox="0 0 {width} {height}" role="img" '
        f'aria-label="{_text(description)}" font-family="{FAMILIES}" stroke-linejoin="round">'
    ]
    count = 0
    for shape in figure.shapes:
        if isinstance(shape, Item):
            lines.append(
                f'<g class="item is-{shape.kind}" data-item="{count}">'
                f"<title>{_text(shape.tip)}</title>{''.join(map(_element, shape.marks))}</g>"
            )
            count += 1
        else:
            lines.append(_element(shape))
    return "\n".join([*lines, "</svg>\n"])


def _element(mark: Mark) -> str:
    paint = _paint(mark.style)
    if isinstance(mark, Path):
        points = iter(f"{_number(x)} {_number(y)}" for x, y in mark.points)
        steps = (s + " ".join(next(points) for _ in range(_POINTS_IN[s])) for s in mark.steps)
        return f'<path d="{"".join(steps)}" {paint}/>'
    place = f'x="{_number(mark.x)}" y="{_number(mark.y)}"'
    if isinstance(mark, Box):
        size = f'width="{_number(mark.width)}" height="{_number(mark.height)}"'
        return f'<rect {place} {size} rx="{_number(mark.radius)}" {paint}/>'
    font = f'font-size="{mark.size:g}"' + (' font-weight="bold"' if mark.bold else "")
    return f'<text {place} {font} text-anchor="{mark.anchor}" {paint}>{_text(mark.text)}</text>'


def _paint(name: str) -> str:
    style = STYLES[name]
    paint = f'class="{name}" fill="{style.fill}"'
    if style.stroke != "none":
        paint += f' stroke="{style.stroke}" stroke-width="{style.width:g}"'
    return paint + (' stroke-dasharray="4 3"' if style.dashed else "")


def _text(text: str) -> str:
    return escape(one_line(text))


def _number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")
