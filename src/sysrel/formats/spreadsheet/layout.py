"""Where a table stands on its sheet: its header, and the rows that are no data."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence

from sysrel.errors import Problem, Where
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.cells import BLANKS, Row, Sheet
from sysrel.formats.spreadsheet.columns import Column, number_in
from sysrel.formats.spreadsheet.headers import PIECES, Headers
from sysrel.messages import say
from sysrel.parameters.notation import unit_of

ROWS_ABOVE_HEADER = 100
WIDEST_HEADER = 1000


def header_place(
    sheet: Sheet, key_of: Callable[[int, str], str], is_enough: Callable[[set[str]], bool]
) -> int | None:
    """The place of the row whose headers give enough keys."""
    best, most = None, 0
    for place, row in enumerate(sheet.rows[:ROWS_ABOVE_HEADER]):
        cells = enumerate(row.cells[:WIDEST_HEADER])
        keys = {key_of(at, cell) for at, cell in cells if isinstance(cell, str) and cell} - {""}
        filled = sum(map(bool, row.cells))
        if best is not None and has_numbers(row) and filled <= _filled(sheet.rows[best]):
            # The data have begun, unless the row above was a line of a title block.
            if most > 1 or _filled(sheet.rows[best]) > 2:
                break
        # A title block may say "Name: pump station", so a fuller row below it wins.
        elif len(keys) > most and is_enough(keys):
            best, most = place, len(keys)
        elif most > 1 and _filled(sheet.rows[best or 0]) > 2:
            break
    return best


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def has_numbers(row: Row) -> bool:
    return any(number_in(cell) for cell in row.cells[:WIDEST_HEADER] if cell)


def is_unit(text: str) -> bool:
    """Whether the text is only a unit, such as "[h]", "10^-6 1/ч" or "шт."."""
    text = text.strip("()[] ")
    is_number = re.match(r"\d", re.sub(r"^(?:1 ?/|10[-^⁻⁰¹²³⁴⁵⁶⁷⁸⁹*]|1[eE].*/)", "", text))
    return not is_number and bool(text.strip("*x,")) and (text in PIECES or bool(unit_of(text)))


def joined_header(top: Row, below: Row, headers: Headers) -> list[str] | None:
    """The headers of a table that has them in two rows, the upper spanning several columns."""
    upper = [str(cell) for cell in top.cells]
    lower = [str(cell) for cell in below.cells]
    upper += [""] * (len(lower) - len(upper))
    lower += [""] * (len(upper) - len(lower))
    # A workbook repeats a cell that is merged down.
    lower = ["" if under == above else under for above, under in zip(upper, lower, strict=True)]
    spans = any(under and not above for above, under in zip(upper, lower, strict=True))
    if not spans or lower[0] or not upper[0] or has_numbers(below) or sum(map(bool, lower)) < 2:
        return None
    texts, over = [], ""
    for above, under in zip(upper, lower, strict=True):
        over = above or over
        texts.append(_under(over, under, headers) if under else above)
    return texts


def _under(over: str, under: str, headers: Headers) -> str:
    """The words of both, with the unit last."""
    if is_unit(under):
        return f"{over}, {under}"
    known = headers.meaning(over)
    if known is not None and known.unit and (start := over.rfind(known.unit[:1], 1)) > 0:
        found = re.fullmatch(r"(.*?)\s*([,(\[].*)", over)
        return f"{found[1]} {under}{found[2]}" if found else f"{over[:start]}{under} {over[start:]}"
    return f"{over} {under}"


def numbers_the_columns(row: Row, columns: Sequence[Column], text_keys: Collection[str]) -> bool:
    """Whether the row is 1, 2, 3 and so on under the headers, as GOST tables have it."""
    cells = [str(cell).strip("().") for cell in row.cells]
    filled = [cell for cell in cells if cell]
    if len(filled) < 2 or filled != [str(number) for number in range(1, len(filled) + 1)]:
        return False
    return any(each.key in text_keys and each.cells([row]) != [""] for each in columns)


def units_in_row(
    row: Row, columns: Sequence[Column], text_keys: Collection[str]
) -> dict[Column, str]:
    """The unit under each header, if the row holds nothing else under those that are read."""
    cells = {each: str(each.cells([row])[0]).strip("()[] ") for each in columns}
    units = {each: text for each, text in cells.items() if text not in BLANKS}
    read = {each: text for each, text in units.items() if each.key}
    for each, text in read.items():
        if each.key in text_keys or not is_unit(text):
            return {}
        if each.unit and not each.is_chosen and unit_of(each.unit) != unit_of(text):
            joint = f"{each.unit} {text}"
            if (scale := unit_of(each.unit)) is None or scale.power or not unit_of(joint):
                return {}
            units[each] = joint
    if not read and not all(map(is_unit, units.values())):
        return {}
    return {each: text for each, text in units.items() if each in read or is_unit(text)}


def is_remark(row: Row) -> bool:
    first = str(row.cells[0])
    return first.startswith("# ") or (first.startswith("#") and _filled(row) == 1)


def is_rule(row: Row) -> bool:
    """Whether it is only a line drawn under the header, as in Markdown."""
    return not any(str(cell).strip("-–—=:") for cell in row.cells)


def split_cells(
    sheet: Sheet, rows: Sequence[Row], width: int, named: int, read: Collection[int]
) -> Iterator[Problem]:
    """A comma in a number or a name that is not in quotes pushes the later cells along."""
    is_ragged = len({len(row.cells) for row in rows}) > 1
    for row in rows:
        is_long = len(row.cells) > width
        is_split = any(
            str(row.cells[place]).isdigit()
            and re.fullmatch(r"\d+" if is_long and is_ragged else r"0\d+", str(after))
            and (is_long or (row.cells[place] == "0" and place + 1 not in read))
            for place in read
            for after in row.cells[place + 1 : place + 2]
        )
        if is_split or any(row.cells[named:]):
            yield Problem(
                say(
                    "'{text}' has more cells than it should; put a number or name that holds "
                    "'{separator}' in quotes",
                    text=shorten(sheet.separator.join(map(str, row.cells))),
                    separator=sheet.separator,
                ),
                Where(sheet.file, row.line),
            )
