"""A table on a sheet, and the record of how each of its columns is read."""

from collections.abc import Callable, Collection, Sequence

from sysrel.errors import ModelError, Problems, Where, listing
from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet import layout
from sysrel.formats.spreadsheet.cell_numbers import ColumnNumbers, marks_in
from sysrel.formats.spreadsheet.cells import BLANKS, Row, Sheet
from sysrel.formats.spreadsheet.choices import IGNORE
from sysrel.formats.spreadsheet.chosen import Chosen
from sysrel.formats.spreadsheet.columns import Column, Values
from sysrel.formats.spreadsheet.headers import Headers, Synonyms, unit_in
from sysrel.formats.spreadsheet.reading import one_for_each_cause, reading_note
from sysrel.formats.spreadsheet.sheets import Book
from sysrel.messages import option, say
from sysrel.once import once
from sysrel.parameters.notation import unit_of, written

_RATES = ("fit", "fits", "fpmh")


def find_headers(
    book: Book, headers: Headers, is_enough: Callable[[set[str]], bool]
) -> list[tuple[Sheet, int]]:
    """Each sheet that has a row of headers whose keys are enough, and the place of that row."""
    chosen = Chosen(book.choices.columns, headers, Where(book.file))

    def key_of(place: int, text: str) -> str:
        if (key := chosen.key_of(place, text)) is not None:
            return key
        return header.key if (header := headers.meaning(text)) else ""

    places = ((sheet, layout.header_place(sheet, key_of, is_enough)) for sheet in book.sheets)
    return [(sheet, place) for sheet, place in places if place is not None]


def find_table(
    book: Book,
    synonyms: Synonyms | Headers,
    is_enough: Callable[[set[str]], bool],
    notes: list[str],
    *,
    wanted: str,
    text_keys: Collection[str] = (),
    several: Collection[str] = (),
) -> "Table":
    """The first table with enough columns. `wanted` words them for the error if there is none.

    Where several columns mean one of `text_keys`, the best header is taken. They all get a key
    that is in `several`; for any other key that is an error.
    """
    headers = synonyms if isinstance(synonyms, Headers) else Headers(synonyms)
    if not (found := find_headers(book, headers, is_enough)):
        raise _no_table(book, headers, wanted)
    if others := [sheet.title for sheet, _ in found[1:]]:
        notes.append(
            say(
                "Only the sheet {title} is read, not {names}; {$sheet} chooses another.",
                title=found[0][0].title,
                names=listing(others),
            )
        )
    return Table(book, *found[0], headers, notes, text_keys, several)


def _no_table(book: Book, headers: Headers, wanted: str) -> ModelError:
    rows = [
        (sheet, place, row)
        for sheet in book.sheets
        for place, row in enumerate(sheet.rows[: layout.ROWS_ABOVE_HEADER])
    ]
    if not rows:
        message = say("the table is empty; give it {wanted}", wanted=wanted)
        return ModelError(message, Where(book.file, 1))
    sheet, place, widest = max(rows, key=lambda each: sum(map(bool, each[2].cells)))
    # This is the table that a preview shows. It also refuses a choice of a column that is absent.
    Table(book, sheet, place, headers, [], (), headers.keys)
    message = say(
        "no row has the headers needed (this one has {seen}); give the table {wanted}, or say "
        "what its columns mean with {$column}",
        seen=listing(f"'{shorten(str(cell), 30)}'" for cell in widest.cells if cell),
        wanted=wanted,
    )
    return ModelError(message, Where(book.file, widest.line))


class Table:
    """The rows under the header at `start`, or all rows if that is None.

    A reader settles the columns that `idle` lists, reads the others, and calls `finish`.
    """

    def __init__(
        self,
        book: Book,
        sheet: Sheet,
        start: int | None,
        spellings: Headers,
        notes: list[str],
        text_keys: Collection[str] = (),
        several: Collection[str] = (),
    ) -> None:
        self.problems, self.notes, self.spellings = Problems(), notes, spellings
        self.file, self.sheet, self._text_keys = sheet.file, sheet, text_keys
        head = Row(1, []) if start is None else sheet.rows[start]
        self.where_header = Where(sheet.file, head.line)
        self.title = " ".join(map(str, filter(None, sheet.rows[0].cells))) if start else ""
        self.remarks = [_line_of(row) for row in sheet.rows[: start or 0]]
        """The lines round the table, which may state its units."""
        self.rows = self._body(sheet.rows[0 if start is None else start + 1 :], head)
        names = [str(cell) for cell in head.cells]
        if names and self.rows and (both := layout.joined_header(head, self.rows[0], spellings)):
            names, self.rows = both, self._body(self.rows[1:], self.rows[0])
        self.columns = self._columns(names)
        book.table = self
        Chosen(book.choices.columns, spellings, self.where_header).apply(
            self.columns, self.where_header
        )
        self._refuse_twin_tables()
        self._keep_one_for_each_key(several)
        if names:
            self._take_leading_rows()
            self._check_widths(names)
        if not self.rows:
            self.problems.add(say("there is no row under the header; add some"), self.where_header)

    def _body(self, rows: Sequence[Row], head: Row) -> list[Row]:
        rows = [row for row in rows if row.cells != head.cells and not layout.is_rule(row)]
        if remarks := [row for row in rows if layout.is_remark(row)]:
            self.remarks += map(_line_of, remarks)
            self.notes.append(
                say(
                    "{file}: lines that start with # are skipped: {lines}.",
                    file=self.file,
                    lines=lines_of(remarks),
                )
            )
        return [row for row in rows if not layout.is_remark(row)] if remarks else rows

    def _columns(self, names: list[str]) -> list[Column]:
        width = max([len(names), *(len(row.cells) for row in self.rows)])
        columns = []
        for place in range(min(width, layout.WIDEST_HEADER)):
            text = names[place] if place < len(names) else ""
            column = Column(place, text or f"column {place + 1}")
            header = self.spellings.meaning(text) if text else None
            # "Component FIT" is no name.
            if header and not (header.key in self._text_keys and header.unit.lower() in _RATES):
                column.key = column.spelt = header.key
                column.unit, column.rank = header.unit, header.rank
            if text or any(column.cells(self.rows)):
                columns.append(column)
        if len(names) > layout.WIDEST_HEADER and any(names[layout.WIDEST_HEADER :]):
            message = say("the table has over {most} columns; remove some", most=len(columns))
            raise ModelError(message, self.where_header)
        return columns

    def _refuse_twin_tables(self) -> None:
        """Leaving out the columns that come twice would lose the rows of the second table."""
        read = [each for each in self.columns if each.key and not each.is_chosen]
        texts = [each.text for each in read]
        size = texts.index(texts[0], 1) if texts and texts[0] in texts[1:] else 0
        is_named = any(each.key == "name" for each in read)
        if is_named and size > 1 and texts[:size] == texts[size : 2 * size]:
            raise ModelError(
                say("the same headers stand twice, side by side; put one table under the other"),
                self.where_header,
            )

    def _keep_one_for_each_key(self, several: Collection[str]) -> None:
        best: dict[str, Column] = {}
        for column in sorted(self.columns, key=lambda each: each.rank):
            first = best.setdefault(column.key, column)
            if first is column or not column.key or column.key in several:
                continue
            if column.key in self._text_keys or first.is_chosen > column.is_chosen:
                column.key, column.unit, column.is_settled = "", "", first.is_chosen
            else:
                self.refuse_both(*sorted((first, column), key=lambda each: each.place))

    def _take_leading_rows(self) -> None:
        """A row of units and one of column numbers may stand under the header, in either order."""
        for _ in range(2):
            if not self.rows:
                return
            row = self.rows[0]
            if units := layout.units_in_row(row, self.columns, self._text_keys):
                for column, unit in units.items():
                    column.unit = column.unit if column.is_chosen and column.unit else unit
                del self.rows[0]
            elif layout.numbers_the_columns(row, self.columns, self._text_keys) and any(
                each.key in self._text_keys and not Values(each.cells(self.rows[1:])).are_numbers
                for each in self.columns
            ):
                # It is repeated on each page.
                self.rows = [each for each in self.rows if each.cells != row.cells]

    def _check_widths(self, names: list[str]) -> None:
        if self.sheet.separator in (",", " "):
            used = [each.place for each in self.columns if each.key or each.is_chosen]
            named = (
                max([*used, *(place for place, text in enumerate(names) if text)], default=0) + 1
            )
            read = [each.place for each in self.columns if each.key]
            found = layout.split_cells(self.sheet, self.rows, len(names), named, read)
            self.problems.found += found

    @property
    def headers(self) -> dict[str, Column]:
        """For each key that is read, its column: the one with the best header."""
        ranked = sorted(self.columns, key=lambda each: (each.rank, each.place), reverse=True)
        return {each.key: each for each in ranked if each.key}

    def idle(self) -> list[Column]:
        """The columns that are not read, and are not yet known to be harmless."""
        return [each for each in self.columns if not each.key and not each.is_settled]

    def values(self, column: Column) -> Values:
        return Values(column.cells(self.rows))

    def use(self, column: Column, key: str, unit: str | None = None) -> None:
        """Read the column as `key`: in `unit`, or else in the one that its header gives."""
        own = column.unit or ("" if key in (*self._text_keys, "unit") else unit_in(column.text))
        column.key, column.unit, column.refusal = key, own if unit is None else unit, ""

    def ignore(self, column: Column, reason: str = "") -> None:
        """`reason` is a clause that says why it cannot change the answer."""
        column.key, column.reason, column.refusal, column.is_settled = "", reason, "", True

    def refuse(self, column: Column, looks_like: str, meaning: str) -> None:
        """Refuse a column that `looks_like` something, such as "a count", and offer a `meaning`."""
        column.key, column.is_settled = "", True
        is_per_cent = "%" in column.text and max(self.values(column).numbers, default=0) > 1
        if meaning in ("factor", "duty") and is_per_cent:
            meaning += " (%)"
        if meaning in ("quantity", "mttr") and (other := self.headers.get(meaning)):
            # Giving it that meaning would drop the other column.
            column.refusal = say(
                "the column '{header}' looks like {what}, and so does '{other}'; if both count, "
                "combine them in one column; if only '{other}' does, give {leave}; if only this "
                "one does, give {use}",
                header=shorten(column.text),
                what=looks_like,
                other=shorten(other.text),
                use=self.remedy(column, meaning),
                leave=self.remedy(column, IGNORE),
            )
            return
        column.refusal = say(
            "the column '{header}' looks like {what}, which could change the answer; say what it "
            "is with {use}, or leave it out with {leave}",
            header=shorten(column.text),
            what=looks_like,
            use=self.remedy(column, meaning),
            leave=self.remedy(column, IGNORE),
        )

    def refuse_cell(self, column: Column, text: str, what: str, header: str) -> None:
        """Refuse a cell that speaks of `what`, which belongs in a column with this `header`."""
        column.refusal = say(
            "'{text}' under '{header}' speaks of {what}, which could change the answer; add a "
            "column {other}, or take it as plain text with {leave}",
            text=shorten(text),
            header=shorten(column.text),
            what=what,
            other=header,
            leave=self.remedy(column, column.key or IGNORE),
        )

    def refuse_both(self, first: Column, second: Column) -> None:
        second.refusal = say(
            "'{first}' and '{second}' both give {key}; remove one, or leave it out with {leave}",
            first=shorten(first.text),
            second=shorten(second.text),
            key=first.key,
            leave=self.remedy(second, IGNORE),
        )

    def remedy(self, column: Column, meaning: str) -> str:
        """The option that gives the column this meaning."""
        is_unique = sum(each.text == column.text for each in self.columns) == 1
        return option("column", f"{column.text if is_unique else column.place + 1}={meaning}")

    def refuse_near_misses(self) -> None:
        for column in self.idle():
            self.refuse_near_miss(column)

    def refuse_near_miss(self, column: Column) -> None:
        """Refuse a column whose header is nearly that of a key that is not given."""
        absent = set(self.spellings.keys) - self.headers.keys() - set(self._text_keys)
        if (meant := self.spellings.nearly(column.text, absent)) is not None:
            column.is_settled = True
            column.refusal = say(
                "unknown column '{text}'; did you mean '{meant}'? If not, leave it out with "
                "{leave}",
                text=shorten(column.text),
                meant=meant,
                leave=self.remedy(column, IGNORE),
            )

    def raise_any(self) -> None:
        """Raise what is wrong so far, with one message for each cause."""
        for column in self.columns:
            if column.refusal:
                self.problems.add(column.refusal, self.where_header)
        self.problems.found = one_for_each_cause(self.problems.found)
        self.problems.raise_any()

    def finish(self) -> None:
        """Raise what is wrong, or else add the note that says how the columns were read."""
        self._judge_dress()
        self.raise_any()
        self.notes.append(reading_note(self.file, self.columns))

    def _judge_dress(self) -> None:
        dress, read = self.sheet.dress, {each.place: each for each in self.columns if each.key}
        lines = {row.line for row in self.rows}
        for line, place in sorted(dress.struck):
            if line in lines and place in read:
                message = say(
                    "the cell under '{header}' is struck out, but not the whole row; strike out "
                    "or delete the row, or clear the line from the cell",
                    header=shorten(read[place].text),
                )
                self.problems.add(message, Where(self.file, line))
        for place in {place for line, place in dress.scaled if line in lines} & read.keys():
            if (unit := unit_of(read[place].unit)) is not None and unit.decades:
                read[place].refusal = say(
                    "the cells under '{header}' show their numbers divided by 1000 or more, and "
                    "the unit may be that of the numbers shown; give the cells a plain number "
                    "format, and check the unit",
                    header=shorten(read[place].text),
                )
        if dress.trimmed:
            self.notes.append(
                say(
                    "{file}: what is struck out is left out, on line {lines}.",
                    file=self.file,
                    lines=listing(map(str, sorted(dress.trimmed))),
                )
            )
        if hidden := [row for row in self.rows if row.line in dress.hidden]:
            self.notes.append(
                say(
                    "{file}: hidden rows count like the others, on line {lines}; delete those "
                    "that should not.",
                    file=self.file,
                    lines=lines_of(hidden),
                )
            )

    def where(self, index: int) -> Where:
        return Where(self.file, self.rows[index].line)

    def _column(self, which: str | Column) -> Column | None:
        return which if isinstance(which, Column) else self.headers.get(which)

    def texts(self, which: str | Column) -> list[str]:
        """The cells of a column, or of a key's, empty where there is none."""
        column = self._column(which)
        return [""] * len(self.rows) if column is None else list(map(str, column.cells(self.rows)))

    def numbers(
        self, which: str | Column, power: int | None, numbers: Numbers, *, is_fraction: bool = False
    ) -> list[float | None]:
        """The column in the time unit of `numbers`, with None for what is empty or wrong.

        `power` is what it measures: 1 a time, -1 a rate, 0 a plain number.
        """
        values: list[float | None] = [None] * len(self.rows)
        if (column := self._column(which)) is None:
            return values
        cells = column.cells(self.rows)
        units = self.texts(column.units_from) if column.units_from else [None] * len(cells)
        try:
            reader = ColumnNumbers(
                column,
                set(cells),
                power,
                numbers,
                self.sheet.separator,
                lambda: self._marks,
                is_fraction,
            )
        except ModelError as error:
            self.problems.absorb(error, self.where_header)
            return values
        for index, (cell, unit) in enumerate(zip(cells, units, strict=True)):
            if cell not in BLANKS:
                try:
                    values[index] = reader.read(cell, unit)
                except ModelError as error:
                    self.problems.absorb(error, self.where(index))
        return values

    @once
    def _marks(self) -> set[str]:
        read = (each for each in self.columns if each.key)
        cells = {cell for each in read for cell in each.cells(self.rows) if isinstance(cell, str)}
        return marks_in(each for cell in cells if not (each := written(cell)).unit)


def _line_of(row: Row) -> str:
    return ", ".join(map(str, filter(None, row.cells)))


def lines_of(rows: Sequence[Row]) -> str:
    return listing(str(row.line) for row in rows)
