"""Cells, rows and sheets, as both delimited text and workbooks give them."""

import re
import unicodedata
from typing import NamedTuple

from sysrel.errors import ModelError, Where
from sysrel.formats.limits import MOST_CELLS
from sysrel.messages import say


class Stored(NamedTuple):
    """A number that a workbook holds as one, and the unit that its cell format shows."""

    digits: str
    unit: str = ""

    def __str__(self) -> str:
        return self.digits + self.unit


Cell = str | Stored
BLANKS = frozenset(("", "-", "–", "—", "--", "n/a", "N/A", "NA", "н/д"))
"""What people write for no value."""


class Row(NamedTuple):
    line: int
    cells: list[Cell]


Places = frozenset[tuple[int, int]]
"""Cells, each by its line and the place of its column."""


class Dress(NamedTuple):
    """What a workbook shows and its values do not tell."""

    hidden: frozenset[int] = frozenset()
    """The lines of hidden rows."""
    trimmed: frozenset[int] = frozenset()
    """The lines from which a struck-out row, or a struck-out part of a text, is left out."""
    struck: Places = frozenset()
    """Struck out as a whole, in a row that is not."""
    merged: Places = frozenset()
    """Those that only repeat the cell above, with which they are merged."""
    sums: Places = frozenset()
    """Those whose formula only adds up other rows of their column."""
    scaled: Places = frozenset()
    """Numbers that are shown in thousands or millions."""


class Sheet(NamedTuple):
    """Cells are trimmed and empty rows left out. A workbook's sheet has a title, no separator."""

    file: str
    rows: list[Row]
    separator: str = ""
    title: str = ""
    dress: Dress = Dress()


def too_many_cells(name: str) -> ModelError:
    return ModelError(
        say("the table has over {most:,} cells; make it smaller", most=MOST_CELLS), Where(name)
    )


def tidy(text: str) -> str:
    """A cell as it looks: without padding, invisible marks or the wrapping of ="007"."""
    if not text.isascii():
        text = re.sub("[\u200b\u200e\u200f\u2060\ufeff]", "", unicodedata.normalize("NFC", text))
    text = " ".join(text.split())
    if not text.isprintable():
        text = re.sub(r"\x1b\[[0-9;]*m|\0", "", text).strip()
    if text.startswith(('="', "'")):
        return re.sub(r"""\A="([^"]*)"\Z|\A'(?=[-=+@\d][^']*\Z)""", r"\1", text)
    return text
