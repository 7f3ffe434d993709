"""The report as a Word document."""

import io
from datetime import UTC, datetime
from functools import partial
from typing import Any, assert_never

from docx.shared import Emu

from sysrel.errors import UnsupportedError
from sysrel.messages import message_of
from sysrel.render.canvas import export
from sysrel.render.document.omml import as_omml
from sysrel.render.document.parts import LeftOut
from sysrel.render.document.typeset import (
    Element,
    Formula,
    Grid,
    Paragraph,
    Plate,
    Typeset,
    text_of,
)
from sysrel.render.document.word_styles import ACCENT, MUTED, TEXT_WIDTH, empty_document, set_paper
from sysrel.render.document.word_xml import (
    Xml,
    cell,
    field,
    paragraph,
    row,
    run,
    tab,
    table,
    xml,
)
from sysrel.render.lettering import width_of
from sysrel.render.picture import canvas_of, size_of

_EMU_PER_PIXEL = 9525
_BAR_STEPS, _BAR_WIDTH = 6, 830
_CELL_PADDING = 175
_LONGEST_WORD, _LONGEST_PROPERTY, _MOST_ROWS_KEPT_TOGETHER = 1500, 255, 12
_UNITS_IN_A_POINT = 20


def as_word(document: Typeset, notes: list[str]) -> bytes:
    """A picture that cannot be made is left out, with its reason there and in `notes`."""
    writer = _Writer(document, notes)
    writer.add(*_title_page(document))
    for number, (heading, elements) in enumerate(document.sections, 1):
        writer.turn(
            isinstance(elements[0], Plate) and elements[0].is_sideways if elements else False
        )
        writer.add(_heading(number, heading))
        for element in elements:
            writer.write(element)
    stream = io.BytesIO()
    writer.file.save(stream)
    return stream.getvalue()


class _Writer:
    def __init__(self, document: Typeset, notes: list[str]) -> None:
        self.file: Any = empty_document(document.words["language"])
        self._notes, self._is_sideways = notes, False
        facts = self.file.core_properties
        facts.title, facts.comments = document.title[:_LONGEST_PROPERTY], ""
        facts.author = "".join(name for _, name in document.signers[:1])[:_LONGEST_PROPERTY]
        facts.created = facts.modified = datetime.now(UTC)
        footer = self.file.sections[0].footer.paragraphs[0]
        footer.alignment = 2
        footer.add_run(f"{document.mark}  ·  ")
        for place, piece in enumerate(document.words["page"].split("\0")):
            code = "PAGE" if piece == "page" else "NUMPAGES"
            _element_of(footer).extend(field(code) if place % 2 else [run(piece)])

    def add(self, *elements: Xml) -> None:
        end = self.file.element.body.sectPr
        for each in elements:
            end.addprevious(each)

    def turn(self, is_sideways: bool) -> None:
        if is_sideways != self._is_sideways:
            set_paper(self.file.add_section(), is_sideways=is_sideways)
            self._is_sideways = is_sideways

    def write(self, element: Element) -> None:
        self.turn(isinstance(element, Plate) and element.is_sideways)
        match element:
            case Paragraph(text, is_heading):
                looks = (xml("w:keepNext"),) if text.endswith(":") else ()
                self.add(paragraph("Heading2" if is_heading else "Normal", run(text), looks=looks))
            case Formula(lines):
                for place, line in enumerate(lines):
                    indent = xml("w:ind", left=900 if place else 400)
                    self.add(paragraph("Formula", as_omml(line), looks=(indent,)))
            case Grid():
                self.add(*_grid(element))
            case Plate():
                self._plate(element)
            case _:
                assert_never(element)

    def _plate(self, plate: Plate) -> None:
        for picture, caption in plate.pieces:
            try:
                image = export(canvas_of(picture), "png", sharpness=2.5 * plate.scale)
            except UnsupportedError as error:
                self._notes.append(reason := LeftOut(message_of(error)).paragraph())
                self.add(paragraph("Normal", run(text_of(reason))))
            else:
                width = Emu(round(size_of(picture)[0] * plate.scale * _EMU_PER_PIXEL))
                inline = self.file.part.new_pic_inline(io.BytesIO(image), width)
                inline.docPr.set("descr", caption)
                self.add(paragraph("Figure", xml("w:r", xml("w:drawing", inline))))
            self.add(paragraph("Caption", run(caption), looks=(xml("w:jc", val="center"),)))


def _element_of(footer: Any) -> Xml:
    return footer.part.element[-1]


def _bookmark(number: int) -> str:
    return f"_Toc9000{number:03}"


def _heading(number: int, text: str) -> Xml:
    return paragraph(
        "Heading1",
        xml("w:bookmarkStart", id=number, name=_bookmark(number)),
        run(str(number), xml("w:color", val=ACCENT)),
        tab(),
        run(text),
        xml("w:bookmarkEnd", id=number),
        looks=(xml("w:pageBreakBefore"),) if number == 1 else (),
    )


def _title_page(document: Typeset) -> list[Xml]:
    words, gap = document.words, partial(paragraph, "Gap")
    page = [paragraph("Title", run(document.title)), paragraph("Subtitle", run(document.subtitle))]
    if document.facts:
        page += [_form([0.22, 0.78], [list(each) for each in document.facts]), gap()]
    if document.signers:
        heads = ["", words["name"], words["signature"], words["date"]]
        rows = [heads, *([role, name, "", ""] for role, name in document.signers)]
        page += [_form([0.22, 0.26, 0.26, 0.26], rows, has_header=True), gap()]
    for start in range(0, len(document.headlines), 3):
        width = TEXT_WIDTH / 3
        cards = [
            cell(
                width,
                *(
                    paragraph(style, run(text))
                    for style, text in zip(("Cell", "Headline", "Cell"), each, strict=True)
                ),
                fill="F3F7FD",
            )
            for each in document.headlines[start : start + 3]
        ]
        page += [table([width] * len(cards), [row(cards)], is_boxed=True), gap()]
    page.append(paragraph("Contents", run(words["contents"])))
    for number, (heading, _) in enumerate(document.sections, 1):
        entry = [
            run(str(number)),
            tab(),
            run(heading),
            tab(),
            *field(f"PAGEREF {_bookmark(number)} \\h"),
        ]
        page.append(paragraph("toc1", xml("w:hyperlink", *entry, anchor=_bookmark(number))))
    return page


def _form(shares: list[float], rows: list[list[str]], *, has_header: bool = False) -> Xml:
    widths = [share * TEXT_WIDTH for share in shares]

    def boxed(place: int, texts: list[str]) -> Xml:
        is_header = has_header and not place
        cells = [
            cell(width, paragraph("Cell", run(text, *(_head() if is_header or not column else ()))))
            for column, (width, text) in enumerate(zip(widths, texts, strict=True))
        ]
        return row(cells, height=500 if has_header and place else 0)

    return table(widths, [boxed(*each) for each in enumerate(rows)], is_boxed=True)


def _head() -> tuple[Xml, ...]:
    return xml("w:b"), xml("w:color", val=MUTED)


def _grid(grid: Grid) -> list[Xml]:
    size, widths = _widths(grid)
    styles = ["Number" if is_number else "Cell" for is_number in grid.are_numbers]
    rows = []
    for place, texts in enumerate([grid.columns, *grid.rows], -1):
        is_alarm = place in grid.alarms
        is_kept = place < (len(grid.rows) - 1 if len(grid.rows) < _MOST_ROWS_KEPT_TOGETHER else 1)
        cells = []
        for width, style, text in zip(widths, styles, texts, strict=True):
            looks = [*(_head() if place < 0 else [xml("w:b")] if is_alarm else [])]
            looks += [xml("w:sz", val=round(2 * size))] if size != 8.5 else []
            content = paragraph(
                style, run(text, *looks), looks=(xml("w:keepNext"),) if is_kept else ()
            )
            cells.append(cell(width, content, fill="FDECEA" if is_alarm else ""))
        if grid.bar_column is not None:
            bar = "" if place < 0 else "█" * round(grid.bars[place] * _BAR_STEPS / 100)
            looks = [xml("w:color", val=ACCENT), xml("w:sz", val=14)]
            cells.insert(grid.bar_column + 1, cell(_BAR_WIDTH, paragraph("Cell", run(bar, *looks))))
        rows.append(row(cells, is_header=place < 0))
    if grid.bar_column is not None:
        widths.insert(grid.bar_column + 1, _BAR_WIDTH)
    caption = paragraph("Caption", run(grid.caption), looks=(xml("w:keepNext"),))
    return [caption, table(widths, rows), paragraph("Gap")]


def _widths(grid: Grid) -> tuple[float, list[float]]:
    """The size of the text, and each column's width: its longest word, and a share of the rest."""
    room = TEXT_WIDTH - (grid.bar_column is not None) * (_BAR_WIDTH)
    words, lines = [], []
    for head, *texts in zip(grid.columns, *grid.rows, strict=True):
        longest = sorted(set(texts), key=len)[-30:]
        word = max(
            [width_of(each, _UNITS_IN_A_POINT, bold=True) for each in head.split()]
            + [
                width_of(each[:60], _UNITS_IN_A_POINT)
                for text in longest
                for each in text[:400].split()
            ],
            default=0,
        )
        words.append(word)
        # One long cell should not squeeze the other columns on every page.
        usual = sorted(texts, key=len)[: len(texts) - len(texts) // 10][-30:]
        lines.append(
            max(word, *(width_of(text[:110], _UNITS_IN_A_POINT) for text in [head + "mm", *usual]))
        )
    for size in 8.5, 7.5, 7.0:
        least = [min(_LONGEST_WORD, size * each) + _CELL_PADDING for each in words]
        if sum(least) <= room:
            break
    wanted = [size * each + _CELL_PADDING for each in lines]
    if sum(wanted) <= room:
        stretch = 1.15 if sum(wanted) < room / 2 else room / sum(wanted)
        return size, [each * stretch for each in wanted]
    if sum(least) >= room:
        return size, [each * room / sum(least) for each in least]
    share = (room - sum(least)) / (sum(wanted) - sum(least))
    return size, [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
