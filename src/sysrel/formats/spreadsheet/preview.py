"""How a table is read, in a form from which a user can correct it."""

from collections.abc import Callable
from typing import NamedTuple

from sysrel.errors import ModelError, Problem
from sysrel.formats.code_pages import COMMON
from sysrel.formats.spreadsheet.choices import IGNORE
from sysrel.formats.spreadsheet.sheets import Book
from sysrel.formats.spreadsheet.table import Table

_SAMPLES = 5


class ColumnPreview(NamedTuple):
    header: str
    number: int
    """From 1. It can stand for the header in a choice, and must where two headers are the same."""
    samples: list[str]
    meaning: str
    is_chosen: bool
    reason: str
    """Why it is ignored, if there is more to say than that nothing knows it."""
    refusal: str


class Preview(NamedTuple):
    """`meanings`, `sheets` and `encodings` are what the user can choose from."""

    columns: list[ColumnPreview]
    header_line: int | None
    sheet: str
    encoding: str
    meanings: list[str]
    sheets: list[str]
    encodings: list[str]
    problems: tuple[Problem, ...]


def preview(book: Book, read: Callable[[Book], object]) -> Preview:
    """What `read` makes of the book, as far as it gets."""
    problems: tuple[Problem, ...] = ()
    try:
        read(book)
    except ModelError as error:
        problems = error.problems
    encodings = list(dict.fromkeys([*COMMON, book.encoding])) if book.encoding else []
    table: Table | None = book.table
    if table is None:
        return Preview([], None, "", book.encoding, [], book.titles, encodings, problems)
    columns = [
        ColumnPreview(
            each.text,
            each.place + 1,
            [str(cell) for cell in each.cells(table.rows[:_SAMPLES])],
            each.meaning,
            each.is_chosen,
            each.reason,
            each.refusal,
        )
        for each in table.columns
    ]
    return Preview(
        columns,
        table.where_header.line,
        table.sheet.title,
        book.encoding,
        [IGNORE, *table.spellings.keys],
        book.titles,
        encodings,
        problems,
    )
