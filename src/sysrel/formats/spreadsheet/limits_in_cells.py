"""Figures that a data sheet gives as limits: an MTBF of >100 000 h, or a rate of at most 5 FIT."""

import re

from sysrel.formats.spreadsheet.cells import Row
from sysrel.formats.spreadsheet.table import Table, lines_of
from sysrel.messages import say

_ABOUT = r"~|≈|approx\.?|about|ca\.|около"
_AT_LEAST = re.compile(rf"(?i)(?:>=?|≥|⩾|at least|min\.?|over|не менее|более|{_ABOUT})\s*(?=\d)")
_AT_MOST = re.compile(rf"(?i)(?:<=?|≤|⩽|at most|max\.?|не более|менее|{_ABOUT})\s*(?=\d)")
_SAFE_SIDE = {
    **dict.fromkeys(("mttf", "reliability", "availability"), _AT_LEAST),
    **dict.fromkeys(("rate", "mttr", "unreliability", "unavailability"), _AT_MOST),
}
"""A limit on the other side would flatter the system, so it stays an error."""


def take_limits(table: Table) -> None:
    taken: dict[int, Row] = {}
    for column in table.columns:
        if (words := _SAFE_SIDE.get(column.key)) is None:
            continue
        for index, cell in enumerate(column.cells(table.rows)):
            if isinstance(cell, str) and (found := words.match(cell)):
                line, cells = table.rows[index]
                cells = [*cells[: column.place], cell[found.end() :], *cells[column.place + 1 :]]
                table.rows[index] = taken[line] = Row(line, cells)
    if taken:
        table.notes.append(
            say(
                "{file}: a limit or a rough figure is taken as the value, on line {lines}.",
                file=table.file,
                lines=lines_of([taken[line] for line in sorted(taken)]),
            )
        )
