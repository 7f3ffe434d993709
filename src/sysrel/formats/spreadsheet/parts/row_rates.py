"""A rate that is headed as that of one part, but that its author adds up as that of a row."""

import math
from collections.abc import Sequence

from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.cells import Row
from sysrel.formats.spreadsheet.columns import Column, number_in
from sysrel.formats.spreadsheet.figures import CLOSE
from sysrel.formats.spreadsheet.table import Table
from sysrel.formats.spreadsheet.words import Phrases
from sysrel.messages import say

_ROUNDING = 0.005
"""Of a share that is printed in whole per cent."""
_OF_ONE = Phrases("unit, each, per part, per piece, base, generic, одного, элемента, базовый")


def note_rate_of_rows(table: Table, counts: Sequence[float], totals: Sequence[Row]) -> None:
    """The list's own total, or its shares in per cent, show whether the quantity is in the rate."""
    columns = [each for each in table.columns if each.key in ("rate", "total rate", "mttf")]
    if len(columns) != 1 or (column := columns[0]).key != "rate":
        return
    if column.is_chosen or _OF_ONE.occur_in(column.text):
        return
    rates = _numbers(column, table.rows)
    weighted = [rate * count for rate, count in zip(rates, counts, strict=True)]
    if min(rates, default=0) < 0 or not 0 < sum(rates) < (1 - 2 * CLOSE) * sum(weighted):
        return
    others = [each for each in table.idle() if table.values(each).are_numbers]
    shares = [_numbers(each, table.rows) for each in others]
    if any(_are_shares(each, weighted) for each in shares):
        return
    is_summed = any(
        math.isclose(total, sum(rates), rel_tol=CLOSE) for total in _numbers(column, totals)
    )
    if is_summed or any(
        _is_whole(sum(each)) and _are_shares(each, rates) and len(set(each)) > 1 for each in shares
    ):
        table.notes.append(
            say(
                "{file}: each figure under '{header}' is multiplied by the quantity, but the list "
                "itself adds them up without it. If a figure is already that of the whole row, "
                "give {use}.",
                file=table.file,
                header=shorten(column.text),
                use=table.remedy(column, "total rate"),
            )
        )


def _numbers(column: Column, rows: Sequence[Row]) -> list[float]:
    return [number[0] if (number := number_in(cell)) else 0.0 for cell in column.cells(rows)]


def _is_whole(total: float) -> bool:
    return any(math.isclose(total, whole, rel_tol=2 * CLOSE) for whole in (1, 100))


def _are_shares(given: list[float], rates: list[float]) -> bool:
    whole, total = sum(given), sum(rates)
    return whole > 0 and all(
        math.isclose(each / whole, rate / total, rel_tol=CLOSE, abs_tol=_ROUNDING)
        for each, rate in zip(given, rates, strict=True)
    )
