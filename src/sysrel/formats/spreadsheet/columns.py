"""One column of a table: how it is read, and what its values look like."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from sysrel.formats.spreadsheet.cells import BLANKS, Cell, Row, Stored
from sysrel.formats.spreadsheet.choices import IGNORE
from sysrel.formats.spreadsheet.headers import PIECES
from sysrel.formats.spreadsheet.words import Phrases
from sysrel.parameters.notation import unit_of, written
from sysrel.parameters.units import Unit

_CELLS_JUDGED = 5000
_YES = Phrases("yes, y, true, 1, x, х, да, истина, ja, oui")
_NO = Phrases("no, n, false, 0, нет, ложь, nein, non")
_DATE = re.compile(
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?([-/.])\d\d?\1\d{2}(?:\d\d)?"
    r"|\d\d?[- ][^\W\d]{3,9}[- ]\d{2,4})"
    r"(?:[ T]\d\d?:\d\d.*)?"
)


@dataclass(eq=False)
class Column:
    """`key` is what the column is read as, and is empty while it is not read."""

    place: int
    text: str
    """The header, or "column 3" where there is none."""
    key: str = ""
    unit: str = ""
    rank: int = 0
    spelt: str = ""
    """The key that the header spells, even if the column is not read as that."""
    is_chosen: bool = False
    """Whether the user said how to read it. Then no guess may change that."""
    is_settled: bool = False
    """Whether it is known to be harmless, or has been refused."""
    reason: str = ""
    """Why it is not read, if that is worth saying."""
    refusal: str = ""
    units_from: "Column | None" = None
    """The column that holds the unit of each row's number."""

    @property
    def meaning(self) -> str:
        """As the user would spell it in an option."""
        unit = self.unit.strip(" *")
        return f"{self.key} ({unit})" if self.key and unit else self.key or IGNORE

    def cells(self, rows: Sequence[Row]) -> list[Cell]:
        return [row.cells[self.place] if self.place < len(row.cells) else "" for row in rows]


def flag_of(text: str) -> bool | None:
    """What a yes or a no says, in any usual spelling."""
    if text in ("✓", "✔", "+"):
        return True
    text = re.sub(r"(?<=^[01])[.,]0*$", "", text)
    if len(text) > 6 or not text.isalnum():
        return None
    return True if text in _YES else False if text in _NO else None


def number_in(cell: Cell) -> tuple[float, Unit | None] | None:
    """A cell's number and unit, good enough to judge by. Of two readings it takes the smaller."""
    if isinstance(cell, Stored):
        return float(cell.digits), unit_of(cell.unit) if cell.unit else None
    number = written(cell)
    if not (readings := number.readings):
        return None
    if not number.unit or number.unit in PIECES:
        return float(readings[0]), None
    unit = unit_of(number.unit) if re.search(r"[^\W\d]|%", number.unit) else None
    return None if unit is None else (float(readings[0]), unit)


class Values:
    """What the filled cells of a column are like. Of a long column, the first ones are judged."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        filled = [cell for cell in cells if cell not in BLANKS]
        self.has_gaps = len(filled) < len(cells)
        del filled[_CELLS_JUDGED:]
        self.texts = [str(cell) for cell in filled]
        parsed = {cell: number_in(cell) for cell in set(filled)}
        found = [number for cell in filled if (number := parsed[cell]) is not None]
        self.numbers = [value for value, _ in found]
        self.units = {unit for _, unit in found if unit is not None}
        """Those that stand beside the numbers."""

    @property
    def is_empty(self) -> bool:
        return not self.texts

    @property
    def is_constant(self) -> bool:
        return len(set(self.texts)) == 1

    @property
    def are_numbers(self) -> bool:
        """Whether at least half are, so that a slip or a "tbd" does not hide the column's kind."""
        return bool(self.numbers) and 2 * len(self.numbers) >= len(self.texts)

    @property
    def are_whole(self) -> bool:
        is_whole = (value >= 0 and value.is_integer() for value in self.numbers)
        return self.are_numbers and not self.units and all(is_whole)

    @property
    def are_row_numbers(self) -> bool:
        """Whether they count up in ones, from 0 or 1."""
        steps = {value - place for place, value in enumerate(self.numbers)}
        return self.are_whole and len(self.numbers) > 1 and steps in ({0}, {1})

    @property
    def are_flags(self) -> bool:
        return bool(self.texts) and all(flag_of(text) is not None for text in set(self.texts))

    @property
    def are_dates(self) -> bool:
        return bool(self.texts) and 2 * sum(map(is_date, self.texts)) > len(self.texts)


def is_date(text: str) -> bool:
    return _DATE.fullmatch(text) is not None
