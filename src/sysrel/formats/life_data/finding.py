"""Finding the sheet and the header of a table of life data."""

from sysrel.errors import ModelError, Where, listing
from sysrel.formats.life_data import dates
from sysrel.formats.life_data.hints import PERHAPS, Hint, hint_of
from sysrel.formats.life_data.life_table import LifeTable, span_in
from sysrel.formats.life_data.meanings import AGE_TOPICS
from sysrel.formats.life_data.states import State, state_of
from sysrel.formats.spreadsheet.cells import Row, Sheet
from sysrel.formats.spreadsheet.columns import number_in
from sysrel.formats.spreadsheet.layout import ROWS_ABOVE_HEADER, WIDEST_HEADER, is_unit
from sysrel.formats.spreadsheet.sheets import Book
from sysrel.messages import say

_OF_A_TABLE = (*AGE_TOPICS, "failed", "running", "installed")


def find_life_table(book: Book, notes: list[str]) -> LifeTable:
    chosen = {str(header).casefold() for header in book.choices.columns}
    places = [(sheet, *_header_of(sheet, chosen)) for sheet in book.sheets if sheet.rows]
    if not places:
        message = say("the table is empty; give it a column named time, with the age of each unit")
        raise ModelError(message, Where(book.file, 1))
    tables = [each for each in places if each[2] >= min(2, max(score for *_, score in places))]
    plain = [each for each in tables if each[2] > 2 and _has_plain_time(*each[:2])]
    sheet, start, _ = (plain or tables)[0]
    others = [each.title for each, *_ in places if each is not sheet]
    states = {state_of(title) for title in (sheet.title, *others)}
    if State.RUNNING in states and State.FAILED in states:
        raise ModelError(
            say(
                "the failed and the running units seem to be on different sheets; put them in one "
                "table, or read only one sheet with {$sheet}"
            ),
            Where(book.file),
        )
    if others:
        notes.append(
            say(
                "Only the sheet {title} is read, not {names}; {$sheet} chooses another.",
                title=sheet.title,
                names=listing(others),
            )
        )
    if start is None and len(sheet.rows) == 1 and _is_list(sheet.rows[0], sheet.separator):
        line, cells = sheet.rows[0]
        sheet = sheet._replace(rows=[Row(line, [cell]) for cell in cells if cell])
    return LifeTable(book, sheet, start, notes)


def _is_list(row: Row, separator: str) -> bool:
    filled = [cell for cell in row.cells if cell]
    # In "410,5 655,2" the commas part nothing.
    is_split = separator == "," and any(" " in str(cell) for cell in filled)
    return len(filled) > 3 and not is_split and all(map(number_in, filled))


def _has_plain_time(sheet: Sheet, start: int | None) -> bool:
    hints = (hint_of(str(cell)) for cell in sheet.rows[start or 0].cells[:WIDEST_HEADER])
    return any(hint.topic in AGE_TOPICS and hint.strength > 2 for hint in hints)


def _data_in(row: Row) -> int:
    cells = (cell for cell in row.cells[:WIDEST_HEADER] if cell)
    return sum(bool(number_in(c) or dates.readings(str(c)) or span_in(str(c))) for c in cells)


def _header_of(sheet: Sheet, chosen: set[str]) -> tuple[int | None, int]:
    """The place of the row that is most like the header of life data, and how much it is."""
    best, most, width, data_rows, above = None, 0, 0, 0, None
    for place, row in enumerate(sheet.rows[:ROWS_ABOVE_HEADER]):
        texts = [str(cell) for cell in row.cells[:WIDEST_HEADER] if cell]
        if 2 * (data := _data_in(row)) >= len(texts) or (data and place and best is not None):
            # A title block has numbers too, but in lines that start with a label.
            data_rows += not hint_of(texts[0]).topic or len(texts) > 2
            if data_rows > 1 and most > 3:
                break
            if 2 * data >= len(texts) or len(texts) <= width:
                continue
        hints = [Hint("time", 3) if each.casefold() in chosen else hint_of(each) for each in texts]
        has_age = any(hint.topic in AGE_TOPICS for hint in hints)
        if data and not any(h.topic in AGE_TOPICS and h.strength > PERHAPS for h in hints):
            data_rows += 1
            continue
        if not data_rows and not (above is not None and all(map(is_unit, texts))):
            above = place
        if not has_age and (data_rows or not any(hint.topic in _OF_A_TABLE for hint in hints)):
            continue
        score = sum(hint.strength for hint in hints)
        is_units = best == place - 1 and all(map(is_unit, texts)) and len(texts) <= width
        if (score > most or (score == most and not data_rows)) and not is_units:
            if data_rows > 2 and best is not None and len(texts) <= width:
                break
            best, most, width, data_rows = place, score, len(texts), 0
    if above is not None and (best is None or (best < above and width == 1 and most < 2)):
        return above, most
    return best, most
