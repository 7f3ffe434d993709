"""A table of life data, and what each of its columns looks like."""

import re
from collections.abc import Iterable

from sysrel.errors import listing
from sysrel.formats.life_data import dates
from sysrel.formats.life_data.hints import Hint, hint_of
from sysrel.formats.life_data.meanings import AGE_KEYS, MEANINGS, LifeHeaders
from sysrel.formats.life_data.states import State, state_of
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.cells import BLANKS, Row, Sheet
from sysrel.formats.spreadsheet.choices import IGNORE
from sysrel.formats.spreadsheet.columns import Column, Values, number_in
from sysrel.formats.spreadsheet.layout import WIDEST_HEADER
from sysrel.formats.spreadsheet.sheets import Book
from sysrel.formats.spreadsheet.table import Table
from sysrel.formats.spreadsheet.words import Phrases
from sysrel.messages import joined, say

_MISSING = BLANKS | {"*", ".", "NaN", "nan", "NaT", "NULL", "null", "None", "<NA>"}
_SPAN = re.compile(
    r"(?i)(?:(?P<over>[>≥]=?|over|более|свыше)|(?P<under>[<≤]=?|under|менее|до)|"
    r"(?:от )?(?P<lower>\d[\d ,.]*?) ?(?:-|–|—|\.\.\.?|…|to|до))?"
    r" ?(?P<age>\d[\d ,.]*?) ?(?P<plus>\+)?"
)
_TOTALS = Phrases(
    "total, totals, grand total, subtotal, sum, mean, average, median, std, std dev, stdev, "
    "standard deviation, mtbf, mttf, итого, итог, всего, сумма, среднее"
)
_TOTAL_OF = re.compile(
    r"(?i)(?:итого|всего)\s|total (?:of|for|no|number|unit|count|q|fail|susp|time|hour|cycle|day)"
)
_MEASURED = (*AGE_KEYS, "count", "inspected", "at risk")
ENDLESS = re.compile(r"(?i)\+?(?:inf|infinity|∞)")


def span_in(text: str) -> re.Match[str] | None:
    """An age that is given as 100-200, <100, >500 or 500+."""
    found = _SPAN.fullmatch(text[:60])
    return found if found and any(found.group("over", "under", "lower", "plus")) else None


class LifeTable(Table):
    """No column is read until the user or a judge of this package says so."""

    def __init__(self, book: Book, sheet: Sheet, start: int | None, notes: list[str]) -> None:
        super().__init__(book, sheet, start, LifeHeaders(), notes, ("status", "id"), MEANINGS)
        self.has_header = start is not None
        self.totals = [row for row in self.rows if _is_total(row)]
        if self.totals:
            self.rows = [row for row in self.rows if not _is_total(row)]
        if self._numbers_its_columns():
            self.note(
                say("Line {line} only numbers the columns, and is skipped.", line=self.rows[0].line)
            )
            self.rows = [row for row in self.rows if row.cells != self.rows[0].cells]
        self._filled: dict[Column, list[str]] = {}
        self._values: dict[Column, Values] = {}
        for column in self.columns:
            if not column.is_chosen:
                column.key, column.rank = "", 0
                column.unit = column.unit or self.hint(column).unit
            elif column.key in _MEASURED and column.unit in ("", "1"):
                column.unit = self.hint(column).unit

    def _numbers_its_columns(self) -> bool:
        """Whether the first row is the 1, 2, 3 of a GOST table, above other numbers."""
        if len(self.rows) < 2 or len(self.columns) < 2 or not self.has_header:
            return False
        first, second = (
            [str(each.cells([row])[0]) for each in self.columns] for row in self.rows[:2]
        )
        if first != [str(number + 1) for number in range(len(first))]:
            return False
        if self.topic(self.columns[0]) in ("id", "number"):
            return second[0] == "1"
        is_far = not (number := number_in(second[0])) or not 1 <= number[0] < 10
        return is_far and not self.columns[0].text.isascii()

    def hint(self, column: Column) -> Hint:
        return hint_of(column.text)

    def use(self, column: Column, key: str, unit: str | None = None) -> None:
        super().use(column, key, column.unit * (key in _MEASURED) if unit is None else unit)

    def topic(self, column: Column) -> str:
        return self.hint(column).topic

    def about(self, *topics: str) -> list[Column]:
        """The columns not yet settled whose headers suggest these topics, the surest first."""
        found = [each for each in self.idle() if self.topic(each) in topics]
        return sorted(found, key=lambda each: -self.hint(each).strength)

    def read_as(self, *keys: str) -> list[Column]:
        return [each for each in self.columns if each.key in keys]

    def filled(self, column: Column) -> list[str]:
        """The cells, empty where they hold a sign for no value."""
        if column not in self._filled:
            texts = self.texts(column)
            missing = _MISSING | _in_place_of_dates(texts)
            self._filled[column] = ["" if text in missing else text for text in texts]
        return self._filled[column]

    def values(self, column: Column) -> Values:
        if column not in self._values:
            cells = zip(column.cells(self.rows), self.filled(column), strict=True)
            self._values[column] = Values([cell if text else "" for cell, text in cells])
        return self._values[column]

    def rough(self, column: Column) -> list[float | None]:
        """The number in each row, good enough to judge by."""
        cells = column.cells(self.rows)
        found = {cell: number_in(cell) for cell in set(cells)}
        return [number[0] if (number := found[cell]) else None for cell in cells]

    def holds_dates(self, column: Column) -> bool:
        texts = self.values(column).texts
        if (
            re.search("(?i)(?<!up)date|дат[аы]", column.text)
            and texts
            and self.values(column).are_numbers
        ):
            return all(dates.numbered_day(text) is not None for text in texts)
        return 2 * sum(bool(dates.readings(text)) for text in texts) > len(texts)

    def holds_ages(self, column: Column) -> bool:
        values = self.values(column)
        if values.is_empty or self.holds_dates(column):
            return False
        ages = len(values.numbers) + sum(
            bool(span_in(text) or ENDLESS.fullmatch(text)) for text in values.texts
        )
        return 2 * ages >= len(values.texts)

    def note(self, sentence: str) -> None:
        self.notes.append(sentence)

    def ask(self, column: Column, doubt: str, *choices: tuple[str, str]) -> None:
        """Refuse a column. Each choice is a meaning, and the clause that says when it holds."""
        offers = [
            say("{remedy} if {case}", remedy=self.remedy(column, meaning), case=case)
            for meaning, case in choices
        ]
        offers.append(say("{remedy} to leave it out", remedy=self.remedy(column, IGNORE)))
        column.key, column.is_settled = "", True
        column.refusal = say("{doubt}; give {offers}", doubt=doubt, offers=joined(offers, ", "))


def named(columns: Iterable[Column]) -> str:
    return listing(f"'{shorten(each.text)}'" for each in columns)


def _in_place_of_dates(texts: list[str]) -> set[str]:
    """What a column of dates holds for a unit that has none."""
    distinct = set(texts)
    undated = {text for text in distinct if len(text) < 6 or not dates.readings(text)}
    if undated == distinct:
        return set()
    running = {text for text in undated if len(text) > 1 and state_of(text) is State.RUNNING}
    return running | set(filter(dates.is_stand_in, distinct))


def _is_total(row: Row) -> bool:
    first = next((str(cell) for cell in row.cells if cell), "")
    is_total = (first[:3].isalpha() and first in _TOTALS) or _TOTAL_OF.match(first)
    # A unit may be named "Mean"; then it has a status, as a total has not.
    return bool(is_total) and not any(
        state_of(str(cell)) for cell in row.cells[:WIDEST_HEADER] if str(cell) != first
    )
