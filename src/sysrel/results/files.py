"""Answers as CSV, XLSX and JSON files."""

import csv
import io
import json
import math
import os
import re
from collections.abc import Callable, Sequence

from sysrel.errors import ModelError, UnsupportedError, Where
from sysrel.files import write_atomically
from sysrel.messages import say
from sysrel.results.table import Cell, Table, with_interval_columns

_MOST_SHEET_ROWS = 1_048_576
_MOST_SHEET_COLUMNS = 16_384
_LONGEST_CELL = 32_767
_WIDEST_COLUMN = 60


def save_result(
    data: Callable[[], object],
    page: Callable[[], Sequence[str | Table]],
    path: str | os.PathLike[str],
) -> None:
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in (".csv", ".xlsx", ".json"):
        message = say("an answer is saved as .csv, .xlsx or .json; end the name in one of these")
        raise ModelError(message, Where(os.fspath(path)))
    if suffix == ".json":
        write_atomically(path, json.dumps(data(), indent=2, allow_nan=False) + "\n")
        return
    parts = page()
    tables = [with_interval_columns(part) for part in parts if isinstance(part, Table)]
    text = Table(
        say("Notes"), [say("note")], [[str(part)] for part in parts if isinstance(part, str)]
    )
    if suffix == ".csv":
        write_atomically(path, _as_csv(tables or [text]))
    else:
        write_atomically(path, as_workbook([*tables, text] if text.rows or not tables else tables))


def _plain(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return str(cell)
    if cell is None or isinstance(cell, int):
        return cell
    value = cell.item() if hasattr(cell, "item") else cell
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def _as_csv(tables: Sequence[Table]) -> bytes:
    """The first table starts on the first line; each other follows an empty line and its title."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    for place, table in enumerate(tables):
        heading = [[], [table.title]] if place else []
        for row in *heading, table.columns, *table.rows:
            writer.writerow(
                [
                    _never_a_formula(str(cell)) if isinstance(cell, str) else _plain(cell)
                    for cell in row
                ]
            )
    text = stream.getvalue()
    # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")


def _never_a_formula(text: str) -> str:
    would_run = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return "'" + text if would_run and not re.fullmatch(r"[-+][\d.]*%?", text) else text


def as_workbook(tables: Sequence[Table]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for table in tables:
        longest = max((len(c) for row in table.rows for c in row if isinstance(c, str)), default=0)
        if (
            len(table.rows) >= _MOST_SHEET_ROWS
            or len(table.columns) > _MOST_SHEET_COLUMNS
            or longest > _LONGEST_CELL
        ):
            raise UnsupportedError(say("this table is too large for a worksheet; save it as .csv"))
    book, bold = Workbook(write_only=True), Font(bold=True)
    for number, table in enumerate(tables, 1):
        title = re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", str(table.title)).strip()[:27] or str(
            say("Table {number}", number=number)
        )
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for place, column in enumerate(zip(table.columns, *table.rows[:200], strict=True), 1):
            width = max(len(cell) if isinstance(cell, str) else 12 for cell in column) + 2
            sheet.column_dimensions[get_column_letter(place)].width = min(width, _WIDEST_COLUMN)
        for row in table.columns, *table.rows:
            cells = [WriteOnlyCell(sheet, _storable(_plain(each))) for each in row]
            for cell in cells:
                if isinstance(cell.value, str):
                    cell.data_type = "s"
                if row is table.columns:
                    cell.font = bold
            sheet.append(cells)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _storable(cell: Cell) -> Cell:
    """A worksheet holds no control characters, and 15 digits of a number."""
    if isinstance(cell, str):
        return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", cell)
    return str(cell) if isinstance(cell, int) and abs(cell) >= 10**15 else cell
