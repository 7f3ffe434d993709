"""How many parts a row stands for, and how many of them must work."""

import re
from typing import NamedTuple

from sysrel.errors import ModelError
from sysrel.formats.limits import MOST_NAMES
from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.looks import bare_name, look_of
from sysrel.formats.spreadsheet.parts.designators import members_of
from sysrel.formats.spreadsheet.parts.redundancy import refuse_listed_members, voting
from sysrel.formats.spreadsheet.parts.vocabulary import DESIGNATOR_HEADERS
from sysrel.formats.spreadsheet.table import Table, lines_of
from sysrel.messages import say
from sysrel.parameters.formula import Formula
from sysrel.parameters.units import PLAIN


class Size(NamedTuple):
    quantity: int
    needed: int
    members: list[str]
    """Their designators, where those gave the count."""


def take_count_column(table: Table) -> None:
    """N is a quantity unless it numbers the rows, and so is a header that the values bear out."""
    if (given := table.headers.get("quantity")) is not None:
        values = table.values(given)
        is_new = not given.is_chosen and not table.spellings.is_main(given)
        if values.are_dates or (is_new and not values.are_numbers):
            given.key = ""
        elif values.are_flags and not values.are_numbers:
            table.use(given, "fitted")
    for column in table.idle() if "quantity" not in table.headers else ():
        values = table.values(column)
        is_symbol = re.fullmatch(
            r"[nN]_?[ij]?|units", bare_name(column).split(",")[0], re.IGNORECASE
        )
        says_pieces = re.search("шт|pcs", column.text + column.unit)
        is_plain = says_pieces or not values.are_row_numbers
        if is_symbol and is_plain and values.are_whole and look_of(column, values) == "count":
            table.use(column, "quantity", "")
            return


def designator_column(table: Table) -> Column | None:
    if "designator" in table.headers:
        return table.headers["designator"]
    named = (each for each in table.columns if each.text in DESIGNATOR_HEADERS)
    return next((each for each in named if each.key == "name" or not each.is_chosen), None)


def sizes_of(table: Table, numbers: Numbers, names: list[str]) -> list[Size]:
    """A row whose count cannot be read is one part, and a problem of the table's."""
    marks = designator_column(table)
    columns = zip(
        table.numbers("quantity", PLAIN, numbers),
        table.numbers("needed", PLAIN, numbers),
        table.texts("redundancy"),
        table.texts(marks or ""),
        strict=True,
    )
    sizes, gaps, counted, differing = [], [], [], []
    left = MOST_NAMES
    for index, (quantity, needed, redundancy, listed) in enumerate(columns):
        row = table.rows[index]
        try:
            members = _members(listed, is_needed=quantity is None)
            count = _count("quantity", quantity, left)
            if count is None and len(members) > 1:
                count = _count("quantity", float(len(members)), left)
                counted.append(row)
            else:
                differing += [row] * (len(members) > 1 and len(members) != count)
                members = []
            vote = voting(redundancy, count)
            gaps += [row] * (count is None and vote is None)
            count = _count("quantity", float(vote[1]), left) if vote else count
            sizes.append(Size(count or 1, _needed(needed, vote, count or 1), members))
            left -= count or 1
        except ModelError as error:
            table.problems.absorb(error, table.where(index))
            sizes.append(Size(1, 1, []))
    if "redundancy" in table.headers and "quantity" not in table.headers and not counted:
        refuse_listed_members(table, names)
    if gaps and "quantity" in table.headers:
        # A gap may be an oversight.
        note = say(
            "{file}: a missing quantity is taken as 1, on line {lines}.",
            file=table.file,
            lines=lines_of(gaps),
        )
        table.notes.append(note)
    if marks and counted:
        marks.key = marks.key or "designator"
        table.notes.append(
            say(
                "{file}: each designator under '{header}' counts as a part, on line {lines}.",
                file=table.file,
                header=shorten(marks.text),
                lines=lines_of(counted),
            )
        )
    if differing:
        table.notes.append(
            say(
                "{file}: the quantity differs from the number of designators on line {lines}; the "
                "quantity is used.",
                file=table.file,
                lines=lines_of(differing),
            )
        )
    return sizes


def _members(text: str, *, is_needed: bool) -> list[str]:
    try:
        return members_of(text)
    except ModelError:
        if is_needed:
            raise
        return []


def _needed(given: float | None, vote: tuple[int, int] | None, count: int) -> int:
    needed = _count("needed", given, count)
    if vote and needed not in (None, vote[0]):
        raise ModelError(say("needed and redundancy disagree in this row; mend one of them"))
    return vote[0] if vote else needed or count


def _count(key: str, value: float | None, most: int) -> int | None:
    if isinstance(value, Formula):
        raise ModelError(
            say("{key} names a parameter, which a parts list cannot follow; give a number", key=key)
        )
    if value is not None and not (value.is_integer() and 1 <= value <= most):
        raise ModelError(
            say(
                "{key} is {number:.15g}; give a whole number from 1 to {most}",
                key=key,
                number=value,
                most=most,
            )
        )
    return None if value is None else int(value)
