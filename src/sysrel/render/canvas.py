"""Figures on Matplotlib's canvas, which writes PNG and PDF with no system program."""

import io
import math
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib import font_manager, patches, text
from matplotlib.figure import Figure as Canvas
from matplotlib.path import Path as Outline

from sysrel.budget import checkpoint
from sysrel.errors import UnsupportedError, listing
from sysrel.messages import say
from sysrel.render.lettering import missing_letters
from sysrel.render.scene import STYLES, Box, Figure, Path, Text

_PIXELS_PER_INCH = 96
_POINTS_PER_PIXEL = 72 / _PIXELS_PER_INCH
_SHARPNESS = 2
_MOST_PIXELS, _LONGEST_SIDE = 60e6, 30_000
_CODES = {
    "M": [Outline.MOVETO],
    "L": [Outline.LINETO],
    "C": [Outline.CURVE4] * 3,
    "Z": [Outline.CLOSEPOLY],
}
_SIDES: dict[str, Any] = {"start": "left", "middle": "center", "end": "right"}
_SETTINGS: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "text.usetex": False,
    "text.parse_math": False,
    "text.hinting": "no_hinting",
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "sysrel",
    "savefig.bbox": "standard",
}
_UNDATED = {
    "pdf": {"CreationDate": None},
    "svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
}
# Matplotlib's settings belong to the whole process.
_settings_lock = threading.RLock()


@contextmanager
def own_settings(more: dict[Any, Any] | None = None) -> Iterator[None]:
    with _settings_lock, matplotlib.rc_context(_SETTINGS | (more or {})):
        yield


def paint(figure: Figure) -> Canvas:
    with own_settings():
        canvas = Canvas((figure.width / _PIXELS_PER_INCH, figure.height / _PIXELS_PER_INCH))
        axes = canvas.add_axes((0, 0, 1, 1), xlim=(0, figure.width), ylim=(figure.height, 0))
        axes.set_axis_off()
        for order, mark in enumerate(figure.marks()):
            checkpoint(say("drawing"))
            artist = _letters(mark) if isinstance(mark, Text) else _patch(mark)
            artist.set_zorder(order)
            axes.add_artist(artist)
    return canvas


def _letters(mark: Text) -> text.Text:
    return text.Text(
        mark.x,
        mark.y,
        mark.text,
        color=STYLES[mark.style].fill,
        fontsize=mark.size * _POINTS_PER_PIXEL,
        fontweight="bold" if mark.bold else "normal",
        horizontalalignment=_SIDES[mark.anchor],
    )


def _patch(mark: Box | Path) -> patches.Patch:
    style = STYLES[mark.style]
    patch: patches.Patch
    if isinstance(mark, Path):
        codes = [code for step in mark.steps for code in _CODES[step]]
        points = [*mark.points, mark.points[0]][: len(codes)]
        patch = patches.PathPatch(Outline(points, codes))
    elif mark.width == mark.height == 2 * mark.radius:
        patch = patches.Circle((mark.x + mark.radius, mark.y + mark.radius), mark.radius)
    else:
        corners = patches.BoxStyle.Round(0, max(mark.radius, 1e-6))
        patch = patches.FancyBboxPatch((mark.x, mark.y), mark.width, mark.height, corners)
    patch.set(
        facecolor=style.fill,
        edgecolor=style.stroke,
        linewidth=style.width * _POINTS_PER_PIXEL,
        linestyle=(0, (4 / style.width, 3 / style.width)) if style.dashed else "solid",
        joinstyle="round",
        snap=False,
    )
    return patch


def export(canvas: Canvas, kind: str, sharpness: float = _SHARPNESS) -> bytes:
    """The canvas as "png", "pdf" or "svg". The same canvas gives the same bytes."""
    import warnings

    width, height = canvas.get_size_inches() * _PIXELS_PER_INCH
    scale = min(
        sharpness, math.sqrt(_MOST_PIXELS / (width * height)), _LONGEST_SIDE / max(width, height)
    )
    if kind == "png" and scale < min(0.75, sharpness):
        raise UnsupportedError(
            say(
                "the picture is {width:.0f} by {height:.0f} pixels, too large for PNG; write it "
                "as SVG or PDF, or lower {$max_blocks}",
                width=width,
                height=height,
            )
        )
    stream = io.BytesIO()
    with own_settings(), warnings.catch_warnings():
        if kind == "svg":
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        else:
            _find_fonts(canvas.findobj(text.Text))
        canvas.savefig(
            stream, format=kind, dpi=_PIXELS_PER_INCH * scale, metadata=_UNDATED.get(kind)
        )
    return stream.getvalue()


def _find_fonts(labels: Iterable[text.Text]) -> None:
    """Give letters that the shipped font lacks to installed fonts that have them."""
    foreign = [label for label in labels if missing_letters(label.get_text().replace("\n", ""))]
    lacking = missing_letters("".join(label.get_text() for label in foreign)) - {"\n"}
    families = ["DejaVu Sans"]
    for font in font_manager.fontManager.ttflist:
        if lacking and not font.name.startswith("Last Resort"):
            face = font_manager.get_font(font.fname)
            if found := {letter for letter in lacking if face.get_char_index(ord(letter))}:
                families.append(font.name)
                lacking -= found
    if lacking:
        raise UnsupportedError(
            say(
                "no installed font has the letters {names}; write the picture as SVG, or install "
                "a font that has them",
                names=listing(sorted(lacking)),
            )
        )
    for label in foreign:
        label.set_fontfamily(families)
