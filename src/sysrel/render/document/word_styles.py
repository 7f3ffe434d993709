"""An empty A4 document with the styles that the report uses."""

from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor, Twips

from sysrel.render.document.word_xml import xml

TEXT_WIDTH = 10090
"""Between the margins, in twentieths of a point."""
INK, MUTED, ACCENT = "17212E", "566374", "2A62B8"
_STYLES = {
    # Size, colour, bold, space before and after.
    "Normal": (10, INK, False, 0, 6),
    "Title": (22, INK, True, 0, 4),
    "Subtitle": (11, MUTED, False, 0, 12),
    "Heading 1": (14, INK, True, 16, 6),
    "Heading 2": (11, INK, True, 10, 4),
    "Caption": (9, MUTED, True, 6, 4),
    "Footer": (8, MUTED, False, 0, 0),
    "toc 1": (10, INK, False, 0, 2),
    "Contents": (12, INK, True, 14, 6),
    "Figure": (10, INK, False, 4, 0),
    "Formula": (10, INK, False, 2, 4),
    "Headline": (14, INK, True, 0, 0),
    "Cell": (8.5, INK, False, 1.5, 1.5),
    "Number": (8.5, INK, False, 1.5, 1.5),
    "Gap": (4, INK, False, 0, 4),
}


def empty_document(language: str) -> Any:
    document: Any = docx.Document()
    for name, (size, colour, is_bold, before, after) in _STYLES.items():
        styles = document.styles
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        style = styles[name]
        for old in style.element.xpath(".//w:rFonts | .//w:pBdr | .//w:rPr/w:spacing | .//w:numPr"):
            old.getparent().remove(old)
        font, spacing = style.font, style.paragraph_format
        font.name, font.size, font.bold, font.italic = "Arial", Pt(size), is_bold, False
        font.color.rgb = RGBColor.from_string(colour)
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    for name, side in ("Figure", WD_ALIGN_PARAGRAPH.CENTER), ("Number", WD_ALIGN_PARAGRAPH.RIGHT):
        document.styles[name].paragraph_format.alignment = side
    document.styles["Figure"].paragraph_format.keep_with_next = True
    document.styles["Footer"].paragraph_format.tab_stops.clear_all()
    for name in "toc 1", "Heading 1":
        document.styles[name].paragraph_format.tab_stops.add_tab_stop(Mm(9))
    contents = document.styles["toc 1"].paragraph_format.tab_stops
    contents.add_tab_stop(Twips(TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
    for default in document.styles.element.xpath("w:docDefaults//w:lang"):
        default.set(qn("w:val"), language)
    _modernise(document.settings.element)
    set_paper(document.sections[0], is_sideways=False)
    return document


def _modernise(settings: Any) -> None:
    """No compatibility mode, and the page numbers of the contents are filled in on opening."""
    compatibility = settings.find(qn("w:compat"))
    for each in compatibility.iterfind(qn("w:compatSetting")):
        if each.get(qn("w:name")) == "compatibilityMode":
            each.set(qn("w:val"), "15")
    compatibility.addprevious(xml("w:updateFields", val="true"))


def set_paper(section: Any, *, is_sideways: bool) -> None:
    section.orientation = WD_ORIENT.LANDSCAPE if is_sideways else WD_ORIENT.PORTRAIT
    section.page_width, section.page_height = (Mm(297), Mm(210))[:: 1 if is_sideways else -1]
    section.left_margin = section.right_margin = section.top_margin = Mm(16)
    section.bottom_margin, section.footer_distance = Mm(18), Mm(9)
