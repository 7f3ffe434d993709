"""What the fonts, number formats and formulas of a workbook say."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from openpyxl.cell.rich_text import CellRichText
from openpyxl.utils import get_column_letter

from sysrel.formats.spreadsheet.cells import Cell, Dress, Places, Stored

_RAISED = str.maketrans("0123456789-−–+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻⁺")
_CELL = r"[A-Z]{1,3}\d{1,7}"
_SUM = re.compile(
    rf"=(?:(?:SUM\(|SUMPRODUCT\(|SUBTOTAL\((?:9|109),){_CELL}(?:[:,]{_CELL})+\)|"
    rf"{_CELL}(?:\+{_CELL})+)"
)
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')


class Marks:
    """Gathers the dress of a sheet, row by row."""

    def __init__(self) -> None:
        self.deleted: set[int] = set()
        self._trimmed: set[int] = set()
        self._struck: set[tuple[int, int]] = set()
        self._sums: set[tuple[int, int]] = set()
        self._scaled: set[tuple[int, int]] = set()

    def take(self, line: int, row: Sequence[Any], typed: Sequence[Any], cells: list[Cell]) -> None:
        self._sums |= {(line, at) for at, each in enumerate(typed) if _adds_rows(each, line, at)}
        struck = set()
        for place, cell in enumerate(row):
            if cell.value is None:
                continue
            if isinstance(cell.value, CellRichText):
                runs = [_is_struck(run, cell) for run in cell.value if str(run).strip()]
                if any(runs) and not all(runs):
                    self._trimmed.add(line)
                elif any(runs):
                    struck.add(place)
            elif cell.font.strike and cells[place]:
                struck.add(place)
            if isinstance(cells[place], Stored) and _is_scaled(cell.number_format or ""):
                self._scaled.add((line, place))
        if struck and len(struck) == sum(map(bool, cells)):
            self.deleted.add(line)
        else:
            self._struck |= {(line, place) for place in struck}

    def dress(self, merged: Places, hidden: frozenset[int]) -> Dress:
        trimmed = frozenset(self.deleted | self._trimmed)
        struck, sums, scaled = map(frozenset, (self._struck, self._sums, self._scaled))
        return Dress(hidden, trimmed, struck, merged, sums, scaled)


def _adds_rows(formula: object, line: int, place: int) -> bool:
    if not isinstance(formula, str) or not formula.startswith("=") or len(formula) > 500:
        return False
    if not _SUM.fullmatch(text := re.sub(r"[$ ]", "", formula)):
        return False
    cells = re.findall(r"([A-Z]+)(\d+)", text)
    lines = {int(number) for letters, number in cells if letters == get_column_letter(place + 1)}
    return len(lines) > 1 and line not in lines


def _is_struck(run: Any, cell: Any) -> bool:
    return bool((cell if isinstance(run, str) else run).font.strike)


def as_seen(cell: Any) -> str:
    """Text in several fonts: 10 with a raised 6 is not 106, and what is struck out is gone."""
    text = ""
    for run in [each for each in cell.value if not _is_struck(each, cell)] or cell.value:
        own = str(run)
        is_raised = not isinstance(run, str) and run.font.vertAlign == "superscript"
        is_power = text[-1:].isdigit() or text.endswith("⁻") or own.startswith(("-", "−", "–"))
        text += own.translate(_RAISED) if is_raised and is_power else own
    return text


@lru_cache(maxsize=256)
def thousands_in(shown: str) -> int:
    """Each comma after the digits of a number format divides what is shown by 1000."""
    bare = _LITERAL.sub("", shown.partition(";")[0])
    return len(found[1]) if (found := re.search(r"[0#?](,+)[^0#?,]*$", bare)) else 0


def _is_scaled(shown: str) -> bool:
    return bool(thousands_in(shown)) and not unit_shown(shown)


@lru_cache(maxsize=256)
def unit_shown(shown: str) -> str:
    literal = "".join(a or b for a, b in _LITERAL.findall(shown.partition(";")[0])).strip()
    is_scale = thousands_in(shown) and re.fullmatch(r"(?i)[km]|тыс\.?|млн\.?", literal)
    return literal if re.search(r"[^\W\d]|%", literal) and not is_scale else ""
