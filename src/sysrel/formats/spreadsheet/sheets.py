"""The rows of a file of delimited text or of a workbook."""

import csv
import io
import itertools
import os
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from sysrel.errors import ModelError, Where, unknown
from sysrel.formats.limits import MOST_CELLS
from sysrel.formats.sources import decoded, read_bytes
from sysrel.formats.spreadsheet.cells import Row, Sheet, tidy, too_many_cells
from sysrel.formats.spreadsheet.choices import GUESSED, Choices
from sysrel.messages import say

_SEPARATORS = "\t;|,"
_ROWS_SAMPLED = 200


@dataclass
class Book:
    """The `sheets` of a file that are to be searched for a table, and the user's `choices`."""

    file: str
    sheets: list[Sheet]
    choices: Choices = GUESSED
    encoding: str = ""
    titles: list[str] = field(default_factory=list)
    """Of all the sheets of a workbook."""
    table: Any = None
    """The table that a reader has found, which a preview shows even after a refusal."""


def read_sheets(path: str | os.PathLike[str], notes: list[str], choices: Choices = GUESSED) -> Book:
    return sheets_in(read_bytes(path), os.fspath(path), notes, choices)


def _chosen_sheet(name: str, sheets: list[Sheet], wanted: str) -> Sheet:
    titles = [sheet.title.strip().casefold() for sheet in sheets]
    if wanted.strip().casefold() in titles:
        return sheets[titles.index(wanted.strip().casefold())]
    if wanted in map(str, range(1, len(sheets) + 1)):
        return sheets[int(wanted) - 1]
    raise ModelError(unknown(say("sheet"), wanted, [each.title for each in sheets]), Where(name))


def sheets_in(data: bytes, name: str, notes: list[str], choices: Choices = GUESSED) -> Book:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        message = say("this is an old .xls or a protected workbook; save it as plain .xlsx or .csv")
        raise ModelError(message, Where(name))
    if data.startswith(b"PK\x03\x04"):
        from sysrel.formats.spreadsheet.workbook import read_workbook

        every = read_workbook(data, name)
        sheets = (
            every if choices.sheet is None else [_chosen_sheet(name, every, str(choices.sheet))]
        )
        return Book(name, sheets, choices, titles=[sheet.title for sheet in every])
    if choices.sheet is not None:
        raise ModelError(say("only a workbook has sheets; drop {$sheet}"), Where(name))
    text, encoding = decoded(data, name, notes, choices.encoding)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if declared := re.match(r'"?sep=([^\n"])"?[^\w\n]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator_of(text[:200_000])
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    if text.count(separator) + text.count("\n") > MOST_CELLS:
        raise too_many_cells(name)
    return Book(name, [Sheet(name, _rows(text, separator, name), separator)], choices, encoding)


def _separator_of(text: str) -> str:
    """The one that splits most rows into the same number of cells."""
    rows = {separator: _sample(text, separator) for separator in _SEPARATORS + " "}

    def agreement(separator: str) -> float:
        split = Counter(len(row) for row in rows[separator] if len(row) > 1)
        return (max(split.values(), default=0) + split.total()) / (2 * len(rows[separator]) or 1)

    # On a tie the comma loses, since it also stands in titles and numbers.
    best = max(_SEPARATORS, key=agreement)
    if best == "," and agreement(best):
        # So it does where a title and decimal commas split every row, but another sign the table.
        widest = max(map(len, rows[","]))
        return next((each for each in "\t;" if _is_table(rows[each], widest)), best)
    if agreement(best):
        return best
    return " " if agreement(" ") > 0.8 else "\t"


def _sample(text: str, separator: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        return [row for row in itertools.islice(reader, _ROWS_SAMPLED) if any(row)]
    except csv.Error:
        return []


def _is_table(rows: list[list[str]], fewest_cells: int) -> bool:
    """Whether, below any title, a row of words has rows of its own width under it."""
    body = list(itertools.dropwhile(lambda row: len(row) < 2, rows))
    is_even = len(body) > 1 and len({len(row) for row in body}) == 1
    return is_even and len(body[0]) >= fewest_cells and not re.search(r"\d,\d", " ".join(body[0]))


def _rows(text: str, separator: str, name: str) -> list[Row]:
    # Padding after a closing quote is harmless, but strict parsing would refuse it.
    padded = (
        re.sub(rf'" +(?={re.escape(separator)}|\n|\Z)', '"', text) if separator != " " else text
    )
    reader = csv.reader(
        io.StringIO(padded), delimiter=separator, skipinitialspace=True, strict=True
    )
    rows, line = [], 1
    try:
        for cells in reader:
            row = Row(line, [tidy(cell) for cell in cells])
            if any(row.cells):
                rows.append(row)
            line = reader.line_num + 1
    except csv.Error as error:
        raise ModelError(
            say(
                "the row cannot be read ({error}); close each quote, and double those inside a "
                "cell",
                error=error,
            ),
            Where(name, line),
        ) from None
    return rows
