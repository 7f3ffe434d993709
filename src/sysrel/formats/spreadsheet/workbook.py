"""The sheets of an XLSX workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from pathlib import PurePosixPath
from posixpath import normpath
from typing import Any
from xml.etree import ElementTree

import openpyxl
from openpyxl.cell.rich_text import CellRichText
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import to_excel

from sysrel.budget import checkpoint
from sysrel.errors import Error, ModelError, Where
from sysrel.formats.limits import MOST_CELLS, MOST_FILE_BYTES
from sysrel.formats.spreadsheet.cells import Cell, Places, Row, Sheet, Stored, tidy, too_many_cells
from sysrel.formats.spreadsheet.styles import Marks, as_seen, thousands_in, unit_shown
from sysrel.messages import say

_HIDDEN_ROW = re.compile(rb'[<:]row (?=[^<>]*\bhidden="(?:1|true)")[^<>]*?\br="(\d+)"')


def read_workbook(data: bytes, name: str) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_FILE_BYTES:
                message = say(
                    "the workbook unpacks to over {most} MiB; split it", most=MOST_FILE_BYTES >> 20
                )
                raise ModelError(message, Where(name))
            with warnings.catch_warnings(action="ignore"):
                return list(_sheets(data, archive, name))
    except (Error, MemoryError):
        raise
    except Exception:
        # A damaged archive can raise nearly anything inside openpyxl.
        message = say("this is not a readable workbook; save it again as .xlsx or .csv")
        raise ModelError(message, Where(name)) from None


def _sheets(data: bytes, archive: zipfile.ZipFile, name: str) -> Iterator[Sheet]:
    values, formulas = (
        openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=only, keep_links=False, rich_text=only
        )
        for only in (True, False)
    )
    paths, cells_left = _sheet_paths(archive), MOST_CELLS
    for sheet, with_formulas in zip(values.worksheets, formulas.worksheets, strict=True):
        if sheet.sheet_state != "visible":
            continue
        # Some programs write wrong dimensions, which would cut rows off.
        sheet.reset_dimensions()
        with_formulas.reset_dimensions()
        source = archive.read(paths[sheet.title])
        # openpyxl would build every empty row up to this one. Excel's rows end at seven digits.
        if re.search(rb'row r="[1-9]\d{7}', source):
            raise too_many_cells(name)
        written = (
            with_formulas.iter_rows(values_only=True) if re.search(rb"[<:]f[ >]", source) else None
        )
        rows: dict[int, list[Cell]] = {}
        marks = Marks()
        for line, row in enumerate(sheet.iter_rows(), 1):
            if (cells_left := cells_left - len(row) - 10) < 0:
                raise too_many_cells(name)
            if not line & 0xFFF:
                checkpoint(say("reading the workbook"))
            typed = next(written) if written else [None] * len(row)
            cells = [_cell(cell, formula) for cell, formula in zip(row, typed, strict=True)]
            marks.take(line, row, typed, cells)
            if any(cells):
                rows[line] = cells
        merged = _fill_merged(rows, source, name)
        dress = marks.dress(merged, frozenset(map(int, _HIDDEN_ROW.findall(source))))
        kept = [Row(line, cells) for line, cells in rows.items() if line not in marks.deleted]
        yield Sheet(name, kept, title=sheet.title, dress=dress)


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where each sheet's XML is, by its title. openpyxl streams a sheet without its merges."""

    def elements(path: str, tag: str) -> list[dict[str, str]]:
        found = ElementTree.fromstring(archive.read(path)).iterfind(f".//{{*}}{tag}")
        return [{key.rpartition("}")[2]: text for key, text in each.items()} for each in found]

    parts = elements("[Content_Types].xml", "Override")
    books = (part["PartName"] for part in parts if part["ContentType"].endswith(".main+xml"))
    book = PurePosixPath(next(books, "/xl/workbook.xml"))
    links = elements(f"{book.parent / '_rels' / book.name}.rels"[1:], "Relationship")
    paths = {link["Id"]: normpath(book.parent / link["Target"])[1:] for link in links}
    return {s["name"]: paths.get(s.get("id", ""), "") for s in elements(str(book)[1:], "sheet")}


def _cell(cell: Any, formula: object) -> Cell:
    value = cell.value
    if value is None:
        # A formula that was never calculated must not be read as an empty cell.
        return "" if formula is None or cell.data_type == "str" else f"{formula} (not calculated)"
    if isinstance(value, CellRichText):
        return tidy(as_seen(cell))
    if (seconds := _duration(value, cell.number_format or "")) is not None:
        return Stored(repr(round(seconds, 3)).removesuffix(".0"), "s")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value))
    digits = repr(value).removesuffix(".0")
    shown = (cell.number_format or "").partition(";")[0]
    literal = unit_shown(shown)
    if "%" in shown and "%" not in literal:
        return Stored(f"{Decimal(digits).scaleb(2):f}", "%")
    if literal and (thousands := thousands_in(shown)):
        # The unit is that of the number shown.
        return Stored(f"{Decimal(digits).scaleb(-3 * thousands):f}", literal)
    return Stored(digits, literal)


def _duration(value: object, shown: str) -> float | None:
    """The seconds in a cell that is shown as a clock. Excel holds them as a part of a day."""
    if isinstance(value, datetime.time):
        return (value.hour * 60 + value.minute) * 60 + value.second + value.microsecond / 1e6
    if isinstance(value, datetime.datetime) and value.year == 1900 and "y" not in shown.lower():
        return float(to_excel(value)) * 86400
    return value.total_seconds() if isinstance(value, datetime.timedelta) else None


def _fill_merged(rows: dict[int, list[Cell]], source: bytes, name: str) -> Places:
    """A cell merged down a column holds for each of its rows. Gives the cells that repeat it."""
    rows_left, merged = MOST_CELLS, set()
    for letters, first, last in re.findall(rb'mergeCell ref="([A-Z]+)(\d+):\1(\d+)"', source):
        column, top = column_index_from_string(letters.decode()) - 1, rows.get(int(first), [])
        if (rows_left := rows_left - (column + 1) * max(0, int(last) - int(first))) < 0:
            raise too_many_cells(name)
        for line in range(int(first) + 1, int(last) + 1) if column < len(top) else ():
            if (cells := rows.get(line)) is not None:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = top[column]
                merged.add((line, column))
    return frozenset(merged)
