"""Figures in cells that are merged down several rows."""

from sysrel.errors import Where
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.judging import DATA_KEYS
from sysrel.formats.spreadsheet.parts.counts import designator_column
from sysrel.formats.spreadsheet.table import Table, lines_of
from sysrel.messages import say


def judge_merges(table: Table, name: Column) -> None:
    """Not for a list of failure modes, whose rows share their part's cells by design."""
    if not (merged := table.sheet.dress.merged):
        return
    figures = [each for each in table.columns if each.key in (*DATA_KEYS, "quantity")]
    marks = designator_column(table)
    if marks or "quantity" in table.headers:
        # A bill of materials gives each supplier of one item a line.
        shared = [marks or name, *figures]
        again = [row for row in table.rows if all((row.line, e.place) in merged for e in shared)]
        if again and len(again) < len(table.rows):
            table.notes.append(
                say(
                    "{file}: rows whose name and figures are merged with the row above are the "
                    "same part, and count once: line {lines}.",
                    file=table.file,
                    lines=lines_of(again),
                )
            )
            lines = {row.line for row in again}
            table.rows = [row for row in table.rows if row.line not in lines]
    for column in figures:
        rows = [row for row in table.rows if (row.line, column.place) in merged]
        if not any(column.cells(rows)):
            continue
        if column.key == "total rate":
            message = say(
                "the total under '{header}' is merged over several rows, and would count in each; "
                "give each row its own, or leave the column out with {leave}",
                header=shorten(column.text),
                leave=table.remedy(column, "ignore"),
            )
            table.problems.add(message, Where(table.file, rows[0].line))
        else:
            table.notes.append(
                say(
                    "{file}: a merged cell under '{header}' counts again in each of its rows, on "
                    "line {lines}.",
                    file=table.file,
                    header=shorten(column.text),
                    lines=lines_of(rows),
                )
            )
