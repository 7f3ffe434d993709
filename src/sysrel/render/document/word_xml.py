"""The elements of a Word document. Text only ever goes into text nodes, so it stays text.

python-docx makes the package, but it has no fields or equations, and fills a long table slowly.
"""

from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn

Xml = Any
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"


def xml(tag: str, *children: Xml, **attributes: object) -> Xml:
    """The attributes take the prefix of the tag. A child that is None is left out."""
    element: Xml = OxmlElement(tag)
    prefix = tag.partition(":")[0]
    for name, value in attributes.items():
        element.set(qn(f"{prefix}:{name}"), str(value))
    element.extend(child for child in children if child is not None)
    return element


def text_node(tag: str, text: str) -> Xml:
    element = xml(tag)
    element.text = text
    element.set(_SPACE, "preserve")
    return element


def run(text: str, *looks: Xml) -> Xml:
    element = xml("w:r", xml("w:rPr", *looks) if looks else None)
    for place, line in enumerate(text.split("\n")):
        element.extend([*([xml("w:br")] if place else []), text_node("w:t", line)])
    return element


def tab() -> Xml:
    return xml("w:r", xml("w:tab"))


def paragraph(style: str, *content: Xml, looks: tuple[Xml, ...] = ()) -> Xml:
    return xml("w:p", xml("w:pPr", xml("w:pStyle", val=style), *looks), *content)


def field(code: str) -> list[Xml]:
    """Word fills it in. The code must never hold a user's text."""
    begin, separate, end = (
        xml("w:r", xml("w:fldChar", fldCharType=kind)) for kind in ("begin", "separate", "end")
    )
    return [begin, xml("w:r", text_node("w:instrText", f" {code} ")), separate, run(""), end]


def cell(width: float, *paragraphs: Xml, fill: str = "") -> Xml:
    shade = xml("w:shd", val="clear", color="auto", fill=fill) if fill else None
    return xml("w:tc", xml("w:tcPr", xml("w:tcW", w=round(width), type="dxa"), shade), *paragraphs)


def row(cells: list[Xml], *, is_header: bool = False, height: int = 0) -> Xml:
    looks = [xml("w:cantSplit"), xml("w:trHeight", val=height) if height else None]
    return xml("w:tr", xml("w:trPr", *looks, xml("w:tblHeader") if is_header else None), *cells)


def table(widths: list[float], rows: list[Xml], *, is_boxed: bool = False) -> Xml:
    """Widths are in twentieths of a point."""
    sides = ["top", "left", "bottom", "right", "insideH", "insideV"]
    borders = (
        xml(f"w:{side}", val="single", sz=4, space=0, color="AAB3C0")
        for side in sides
        if is_boxed or side in ("top", "bottom", "insideH")
    )
    margins = (xml(f"w:{side}", w=75, type="dxa") for side in ("left", "right"))
    looks = xml(
        "w:tblPr",
        xml("w:tblW", w=round(sum(widths)), type="dxa"),
        xml("w:tblBorders", *borders),
        xml("w:tblLayout", type="fixed"),
        xml("w:tblCellMar", *margins),
    )
    grid = xml("w:tblGrid", *(xml("w:gridCol", w=round(each)) for each in widths))
    return xml("w:tbl", looks, grid, *rows)
