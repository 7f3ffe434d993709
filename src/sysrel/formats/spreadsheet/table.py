"""Finding the table on a sheet, and reading its columns."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import partial

from sysrel.errors import ModelError, Problems, Where, listing
from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.cells import Cell, Row, Sheet, Stored
from sysrel.formats.spreadsheet.headers import Header, Headers, Synonyms
from sysrel.formats.spreadsheet.notation import Written, unit_of, written
from sysrel.messages import say
from sysrel.once import once
from sysrel.parameters.units import PLAIN, TIME, Unit, in_model_unit, kind_name

_ROWS_ABOVE_HEADER = 100
_WIDEST_HEADER = 1000
_PIECES = ("pcs", "ea", "units", "x", "шт")
_BLANKS = frozenset(("", "-", "–", "—", "n/a", "N/A", "NA"))
_Name = Callable[[], str]
"""Words a cell or a header, which is worth the time only once something is wrong."""


def find_headers(
    sheets: Sequence[Sheet], synonyms: Synonyms, is_enough: Callable[[set[str]], bool]
) -> list[tuple[Sheet, int]]:
    """Each sheet that has a row of headers whose keys are enough, and the place of that row."""
    headers, found = Headers(synonyms), []
    for sheet in sheets:
        best, most = None, 0
        for place, row in enumerate(sheet.rows[:_ROWS_ABOVE_HEADER]):
            texts = (each for each in row.cells[:_WIDEST_HEADER] if isinstance(each, str) and each)
            keys = {header.key for text in texts if (header := headers.meaning(text))}
            # A title block may say "Name: pump station", so a fuller row below it wins.
            if len(keys) > most and is_enough(keys):
                best, most = place, len(keys)
            elif most > 1:
                break
        if best is not None:
            found.append((sheet, best))
    return found


def find_table(
    sheets: Sequence[Sheet],
    synonyms: Synonyms,
    is_enough: Callable[[set[str]], bool],
    notes: list[str],
    *,
    wanted: str,
    text_keys: Collection[str] = (),
) -> "Table":
    """The first table with enough columns. `wanted` words them for the error if there is none.

    Where several columns mean one of `text_keys`, the best header is taken; for any other key
    that is an error.
    """
    found = find_headers(sheets, synonyms, is_enough)
    if not found:
        file = sheets[0].file if sheets else "the workbook"
        rows = [row for sheet in sheets for row in sheet.rows[:_ROWS_ABOVE_HEADER]]
        if not rows:
            raise ModelError(
                say("the table is empty; give it {wanted}", wanted=wanted), Where(file, 1)
            )
        widest = max(rows, key=lambda row: sum(map(bool, row.cells)))
        seen = listing(f"'{shorten(str(cell), 30)}'" for cell in widest.cells if cell)
        message = say(
            "no row has the headers needed (this one has {seen}); give the table {wanted}",
            seen=seen,
            wanted=wanted,
        )
        raise ModelError(message, Where(file, widest.line))
    if others := [sheet.title for sheet, _ in found[1:]]:
        notes.append(
            say(
                "Only the sheet {title} is read, not {names}.",
                title=found[0][0].title,
                names=listing(others),
            )
        )
    return Table(*found[0], Headers(synonyms), text_keys, notes)


class Table:
    """The rows under a header. What is wrong is gathered in `problems`, for the caller to raise."""

    def __init__(
        self,
        sheet: Sheet,
        start: int,
        headers: Headers,
        text_keys: Collection[str],
        notes: list[str],
    ) -> None:
        self.problems = Problems()
        self.file, self._separator = sheet.file, sheet.separator
        head = sheet.rows[start]
        self.where_header = Where(sheet.file, head.line)
        self.title = " ".join(map(str, filter(None, sheet.rows[0].cells))) if start else ""
        self.headers: dict[str, Header] = {}
        self._places: dict[str, int] = {}
        self._names = [str(cell) for cell in head.cells]
        self._match(headers, text_keys, notes)
        self.rows = [
            row
            for row in sheet.rows[start + 1 :]
            if row.cells != head.cells and any(str(cell).strip("-–—=") for cell in row.cells)
        ]
        if remarks := {row.line for row in self.rows if _is_remark(row)}:
            lines = listing(map(str, sorted(remarks)))
            notes.append(
                say(
                    "{file}: lines that start with # are skipped: {lines}.",
                    file=self.file,
                    lines=lines,
                )
            )
            self.rows = [row for row in self.rows if row.line not in remarks]
        if self.rows and self._take_units(self.rows[0], text_keys):
            del self.rows[0]
        if not self.rows:
            self.problems.add(say("there is no row under the header; add some"), self.where_header)
        self._check_widths(notes)

    def _match(self, headers: Headers, text_keys: Collection[str], notes: list[str]) -> None:
        unknown = []
        for place, text in enumerate(self._names):
            if (header := headers.meaning(text)) is None:
                unknown += [text] * bool(text)
            elif (other := self.headers.get(header.key)) and header.key not in text_keys:
                message = say(
                    "'{first}' and '{second}' both give {key}; remove one",
                    first=other.text,
                    second=text,
                    key=header.key,
                )
                self.problems.add(message, self.where_header)
            elif other is None or header.rank < other.rank:
                self.headers[header.key], self._places[header.key] = header, place
        absent = headers.keys - self.headers.keys() - set(text_keys)
        for text in unknown[:_WIDEST_HEADER]:
            if meant := headers.nearly(text, absent):
                self.problems.add(
                    say(
                        "unknown column '{text}'; did you mean '{meant}'? If not, rename or "
                        "remove it",
                        text=shorten(text),
                        meant=meant,
                    ),
                    self.where_header,
                )
        used = set(self._places.values())
        if idle := [text for place, text in enumerate(self._names) if text and place not in used]:
            notes.append(
                say(
                    "{file}: these columns are ignored: {names}.",
                    file=self.file,
                    names=listing(idle, 20),
                )
            )

    def _take_units(self, row: Row, text_keys: Collection[str]) -> bool:
        """Whether the row holds only the columns' units. If so, they join the headers."""
        cells = {key: str(row.cells[at]) for key, at in self._places.items() if at < len(row.cells)}
        units = {key: cell.strip("()[] ") for key, cell in cells.items()}
        units = {key: unit for key, unit in units.items() if unit not in _BLANKS}
        is_unit = (
            key not in text_keys
            and not re.match(r"\d", unit.removeprefix("1/"))
            and (unit in _PIECES or unit_of(unit))
            and (not (own := self.headers[key].unit) or unit_of(own) == unit_of(unit))
            for key, unit in units.items()
        )
        if not units or not all(is_unit):
            return False
        for key, unit in units.items():
            self.headers[key] = self.headers[key]._replace(unit=unit)
        return True

    def _check_widths(self, notes: list[str]) -> None:
        """A comma in a number or a name that is not in quotes pushes the later cells along."""
        named = max(place for place, text in enumerate(self._names) if text) + 1
        longer = [row for row in self.rows if any(row.cells[named:])]
        if self._separator not in (",", " "):
            if longer:
                notes.append(say("{file}: cells under no header are ignored.", file=self.file))
            return
        is_ragged = len({len(row.cells) for row in self.rows}) > 1
        for row in self.rows:
            is_long = len(row.cells) > len(self._names)
            is_split = any(
                str(row.cells[place]).isdigit()
                and re.fullmatch(r"\d+" if is_long and is_ragged else r"0\d+", str(after))
                and (
                    is_long or (row.cells[place] == "0" and place + 1 not in self._places.values())
                )
                for key, place in self._places.items()
                for after in row.cells[place + 1 : place + 2]
            )
            if is_split or any(row.cells[named:]):
                self.problems.add(
                    say(
                        "'{text}' has more cells than it should; put a number or name that "
                        "holds '{separator}' in quotes",
                        text=shorten(self._separator.join(map(str, row.cells))),
                        separator=self._separator,
                    ),
                    Where(self.file, row.line),
                )

    def where(self, index: int) -> Where:
        return Where(self.file, self.rows[index].line)

    def _cells(self, key: str) -> list[Cell]:
        place = self._places.get(key)
        return ["" if place is None or place >= len(r.cells) else r.cells[place] for r in self.rows]

    def texts(self, key: str) -> list[str]:
        """The column's cells, empty where there is none."""
        return [str(cell) for cell in self._cells(key)]

    def numbers(
        self, key: str, power: int | None, numbers: Numbers, *, is_fraction: bool = False
    ) -> list[float | None]:
        """The column in the time unit of `numbers`, with None for what is empty or wrong.

        `power` is what it measures: 1 a time, -1 a rate, 0 a plain number.
        """
        values: list[float | None] = [None] * len(self.rows)
        if key not in self.headers:
            return values
        header = self.headers[key]
        try:
            # "MTBF / h" is the quantity over its unit.
            spelt = header.unit.removeprefix("/") if power == TIME else header.unit
            unit = _unit(
                spelt, power, lambda: say("the header '{text}'", text=shorten(header.text))
            )
        except ModelError as error:
            self.problems.absorb(error, self.where_header)
            return values
        cells = self._cells(key)
        spellings = {cell: written(cell) for cell in set(cells) if isinstance(cell, str)}
        marks = _marks_in(spellings.values())
        for index, cell in enumerate(cells):
            if cell in _BLANKS:
                continue
            what = partial(_cell_name, cell, header)
            try:
                if isinstance(cell, Stored):
                    digits, own = cell
                elif unit is None and numbers.declared and _names_parameters(cell, numbers):
                    values[index] = numbers.read(key, cell, power)
                    continue
                else:
                    own = spellings[cell].unit
                    below_1000 = is_fraction and (unit is None or unit.decades >= -2)
                    digits = self._settle(spellings[cell], marks, below_1000, what)
                given = _unit(own, power, what) or unit
                values[index] = in_model_unit(digits, given, numbers.time_unit)
            except ModelError as error:
                self.problems.absorb(error, self.where(index))
        return values

    @once
    def _marks_elsewhere(self) -> set[str]:
        cells = {cell for key in self._places for cell in self._cells(key) if isinstance(cell, str)}
        return _marks_in([each for cell in cells if not (each := written(cell)).unit])

    def _settle(self, cell: Written, marks: set[str], below_1000: bool, what: _Name) -> str:
        """The digits of a cell. `marks` are the decimal marks that its column is seen to use."""
        readings = {".": cell.with_point, ",": cell.with_comma}
        possible = sorted({digits for digits in readings.values() if digits}, key=float)
        if not possible:
            raise ModelError(
                say("{what} is not a number; give one, or leave the cell empty", what=what())
            )
        if len(possible) == 1 or below_1000:
            return min(possible, key=lambda digits: abs(float(digits)))
        if not marks:
            marks = {",": {"."}, ";": {","}}.get(self._separator, set())
            if "." in (cell.with_point or ""):
                # A point is decimal, unless something says that this file's writer uses commas.
                marks = self._marks_elsewhere or ({".", ","} if marks == {","} else {"."})
                marks = marks | {"."} if self._separator != ";" else marks
            elif marks:
                marks = marks | self._marks_elsewhere
        if len(marks) != 1:
            raise ModelError(
                say(
                    "{what} could be {smaller} or {larger}; write {smaller}0 or {larger}",
                    what=what(),
                    smaller=possible[0],
                    larger=possible[1],
                )
            )
        return readings[min(marks)] or ""


def _cell_name(cell: Cell, header: Header) -> str:
    return say("'{text}' under {header}", text=shorten(str(cell)), header=shorten(header.text))


def _is_remark(row: Row) -> bool:
    first = str(row.cells[0])
    return first.startswith("# ") or (first.startswith("#") and len(row.cells) == 1)


def _names_parameters(text: str, numbers: Numbers) -> bool:
    try:
        return any(name in numbers.declared for name in numbers.names_in(text))
    except ModelError:
        return False


def _marks_in(cells: Collection[Written]) -> set[str]:
    """The decimal marks of the cells that can be read in one way only."""
    return {
        "." if cell.with_point else ","
        for cell in cells
        if (cell.with_point is None) != (cell.with_comma is None)
    }


def _unit(text: str, power: int | None, what: _Name) -> Unit | None:
    if not text or (power == PLAIN and text.lower().strip(".") in _PIECES):
        return None
    unit = unit_of(text)
    if unit is None:
        raise ModelError(
            say(
                "{what} has the unknown unit '{text}'; use one such as h, years, 1/h, per "
                "year, FIT, FPMH or %",
                what=what(),
                text=shorten(text),
            )
        )
    if power is not None and unit.power != power:
        raise ModelError(
            say(
                "{what} is {given}; give {wanted}",
                what=what(),
                given=kind_name(unit.power),
                wanted=kind_name(power),
            )
        )
    return unit
