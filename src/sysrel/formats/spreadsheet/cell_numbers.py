"""The numbers of one column, with their units and decimal marks."""

import re
from collections.abc import Callable, Collection, Iterable
from functools import partial

from sysrel.errors import ModelError
from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.cells import BLANKS, Cell, Stored
from sysrel.formats.spreadsheet.columns import Column, is_date
from sysrel.formats.spreadsheet.headers import PIECES
from sysrel.messages import say
from sysrel.parameters.notation import Written, plain_signs, two_readings, unit_of, written
from sysrel.parameters.units import PLAIN, RATE, TIME, Unit, in_model_unit, kind_name

_Name = Callable[[], str]
"""Words a cell or a header, which is worth the time only once something is wrong."""
_CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_HOURS_AND_MINUTES = re.compile(
    r"(?i)(\d{1,6}) ?(?:h|hrs?|hours?|ч|час\w*)\.? ?([0-5]?\d) ?(?:m|mins?|minutes?|мин\w*)\.?"
)


def header_unit(column: Column, power: int | None, *, is_fraction: bool = False) -> Unit | None:
    """The unit of the column's bare numbers. A scale alone is in the model's unit of time."""
    # "MTBF / h" is the quantity over its unit.
    text = column.unit.removeprefix("/") if power == TIME else column.unit
    if power == TIME and re.fullmatch(r"(?i)(?:hh?:mm|чч?:мм)(?::(?:ss|сс))?", text):
        text = "h"
    scale = unit_of(text) if text else None
    if scale is not None and scale.power == PLAIN and power and re.search("[^ 1]", text):
        unit = Unit(power, "", scale.decades) if "%" not in text else None
    else:
        unit = None
    what = partial(_header_name, column)
    if (unit := unit or checked_unit(text, power, what)) is None:
        return None
    # Handbooks head a column λ·10⁶ to say that it holds λ times a million.
    if (power == RATE or is_fraction) and re.search(r"(?:10\^|1?e)\+?[1-9]", _above(text)):
        return unit._replace(decades=-abs(unit.decades))
    if column.key == "mttf" and text.startswith("*"):
        return unit._replace(decades=abs(unit.decades))
    return unit


def _above(unit: str) -> str:
    return re.split(r"/|\bper\b", plain_signs(unit).lower())[0]


def _header_name(column: Column) -> str:
    return say("the header '{text}'", text=shorten(column.text))


def cell_name(cell: Cell, column: Column) -> str:
    return say("'{text}' under {header}", text=shorten(str(cell)), header=shorten(column.text))


def checked_unit(text: str, power: int | None, what: _Name) -> Unit | None:
    if text in BLANKS or (power == PLAIN and text in PIECES):
        return None
    unit = unit_of(text) if re.search(r"[^\W\d]|%|10", text) else None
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


def marks_in(cells: Iterable[Written]) -> set[str]:
    """The decimal marks of the cells that can be read in one way only."""
    return {
        "." if cell.with_point else ","
        for cell in cells
        if (cell.with_point is None) != (cell.with_comma is None)
    }


class ColumnNumbers:
    """Reads the cells of one column. `elsewhere` gives the decimal marks of the other columns."""

    def __init__(
        self,
        column: Column,
        cells: Collection[Cell],
        power: int | None,
        numbers: Numbers,
        separator: str,
        elsewhere: Callable[[], set[str]],
        is_fraction: bool,
    ) -> None:
        self._column, self._power, self._numbers = column, power, numbers
        self._separator, self._elsewhere, self._is_fraction = separator, elsewhere, is_fraction
        self._unit = header_unit(column, power, is_fraction=is_fraction)
        self._spellings = {cell: self._spelling(cell) for cell in cells if isinstance(cell, str)}
        self._marks = marks_in(self._spellings.values())

    def _spelling(self, cell: str) -> Written:
        if (self._power == RATE or self._is_fraction) and re.match(r"10[-−–]\d", cell):
            cell = "1*" + cell
        return written(cell)

    def read(self, cell: Cell, row_unit: str | None) -> float:
        """`row_unit` is from the column of units, if there is one."""
        numbers, unit, what = self._numbers, self._unit, partial(cell_name, cell, self._column)
        if isinstance(cell, Stored):
            digits, own = cell
        elif unit is None and numbers.declared and _names_parameters(cell, numbers):
            return numbers.read(self._column.key, cell, self._power)
        elif self._power == TIME and (clock := _CLOCK.fullmatch(cell)):
            digits, own = self._seconds(clock, what), "s"
        elif self._power == TIME and (both := _HOURS_AND_MINUTES.fullmatch(cell)):
            digits, own = str(int(both[1]) * 60 + int(both[2])), "min"
        elif cell[4:5] == "-" and is_date(cell):
            raise ModelError(
                say(
                    "{what} is a date, as Excel makes of a number typed with the wrong decimal "
                    "mark; type the number again",
                    what=what(),
                )
            )
        else:
            own = self._spellings[cell].unit
            below_1000 = self._is_fraction and (unit is None or unit.decades >= -2)
            digits = self._settle(self._spellings[cell], below_1000, what)
        if own == "%" and self._power == RATE and "%" in self._column.unit:
            own = ""  # The header says of what time.
        given = checked_unit(own, self._power, what)
        if given is None and row_unit is not None:
            given = self._unit_of_row(row_unit, what)
        if (given := given or unit) is not None and not given.time_unit:
            given = given._replace(time_unit=numbers.time_unit)
        return in_model_unit(digits, given, numbers.time_unit)

    def _unit_of_row(self, text: str, what: _Name) -> Unit | None:
        if text in BLANKS and self._unit is None:
            raise ModelError(say("{what} has no unit, unlike other rows; give one", what=what()))
        if text in BLANKS:
            return None
        own = Column(0, self._column.text, self._column.key, text)
        checked_unit(text, None, what)
        return header_unit(own, self._power, is_fraction=self._is_fraction)

    def _seconds(self, clock: re.Match[str], what: _Name) -> str:
        days, hours, minutes, seconds = (float(each or 0) for each in clock.groups())
        if clock[4] is None and self._unit is not None and self._unit.time_unit in ("min", "s"):
            raise ModelError(
                say(
                    "{what} could be hours and minutes, or minutes and seconds; write h:mm:ss",
                    what=what(),
                )
            )
        return repr(((days * 24 + hours) * 60 + minutes) * 60 + seconds)

    def _settle(self, cell: Written, below_1000: bool, what: _Name) -> str:
        if not (possible := cell.readings):
            raise ModelError(
                say("{what} is not a number; give one, or leave the cell empty", what=what())
            )
        if len(possible) == 1 or below_1000:
            return possible[0]
        if not (marks := self._marks):
            marks = {",": {"."}, ";": {","}}.get(self._separator, set())
            if "." in (cell.with_point or ""):
                # A point is decimal, unless something says that this file's writer uses commas.
                marks = self._elsewhere() or ({".", ","} if marks == {","} else {"."})
                marks = marks | {"."} if self._separator != ";" else marks
            elif marks:
                marks = marks | self._elsewhere()
        if len(marks) != 1:
            raise two_readings(what(), cell)
        return (cell.with_point if marks == {"."} else cell.with_comma) or ""


def _names_parameters(text: str, numbers: Numbers) -> bool:
    try:
        return any(name in numbers.declared for name in numbers.names_in(text))
    except ModelError:
        return False
