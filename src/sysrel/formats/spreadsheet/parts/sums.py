"""Whether the figure of a row is the sum of other rows."""

import itertools
import math
from collections.abc import Iterator, Sequence

from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.figures import Figures, figures_of
from sysrel.formats.spreadsheet.judging import DATA_KEYS, MEASURED
from sysrel.formats.spreadsheet.looks import look_of
from sysrel.formats.spreadsheet.parts.counts import designator_column
from sysrel.formats.spreadsheet.parts.designators import members_of
from sysrel.formats.spreadsheet.table import Table
from sysrel.parameters.units import PLAIN

NEAR = 0.002
_MOST_ROWS_DIVIDED = 2000


class Sums:
    """The running sums of each column of data, in every way in which an author may add it up."""

    def __init__(self, table: Table, numbers: Numbers, skipped: set[int]) -> None:
        self.figures = [
            figures_of(table, each, MEASURED[each.key], numbers)
            for each in table.columns
            if each.key in DATA_KEYS
        ]
        self._weights = list(_weights(table, numbers))
        self._rows = len(table.rows)
        self.skip(skipped)

    def skip(self, skipped: set[int]) -> None:
        self._parts = [0, *itertools.accumulate(i not in skipped for i in range(self._rows))]
        self._sums = []
        for figures, weights in itertools.product(self.figures, self._weights):
            terms = (
                0.0 if index in skipped else _additive(figures.column.key, value) * weight
                for index, (value, weight) in enumerate(zip(figures.values, weights, strict=True))
            )
            self._sums.append([0.0, *itertools.accumulate(terms)])

    def has_figure(self, index: int) -> bool:
        return any(each.values[index] is not None for each in self.figures)

    def adds_up(
        self, index: int, spans: Sequence[Sequence[int]], slack: float, fewest: int = 1
    ) -> bool:
        wide = [span for span in spans if _over(self._parts, span) >= fewest]
        totals = [_over(sums, span) for sums in self._sums for span in wide]
        given = (each for each in self.figures if each.values[index])
        return any(
            _is_sum(each, index, total, slack) for each in given for total in totals if total
        )


def _over(running: Sequence[float], rows: Sequence[int]) -> float:
    if isinstance(rows, range):
        return running[rows.stop] - running[rows.start]
    return sum(running[index + 1] - running[index] for index in rows)


def _additive(key: str, value: float | None) -> float:
    """The form in which the figures of parts in series add up."""
    if value is None or value <= 0:
        return 0.0
    if key in ("reliability", "availability"):
        return -math.log(value)
    return 1 / float(value) if key == "mttf" else float(value)


def _is_sum(figures: Figures, index: int, total: float, slack: float) -> bool:
    key, value = figures.column.key, figures.values[index] or 0.0
    rounding = min(figures.rounding(index), 5 * slack)
    if key in ("reliability", "availability"):
        return abs(math.exp(-max(total, 0)) - value) <= slack * (1 - value) + rounding * value
    return abs(_additive(key, value) - total) <= (slack + rounding) * total


def _weights(table: Table, numbers: Numbers) -> Iterator[list[float]]:
    def column_of(column: Column) -> list[float]:
        values = figures_of(table, column, PLAIN, numbers).values
        return [1.0 if each is None else float(each) for each in values]

    counts = [1.0] * len(table.rows)
    yield counts
    if "quantity" in table.headers:
        yield (counts := column_of(table.headers["quantity"]))
    elif marks := designator_column(table):
        yield (counts := [float(_members(text)) for text in table.texts(marks)])
    factors = [
        column_of(each)
        for each in table.columns
        if each.key in ("factor", "mode share")
        or (each in table.idle() and look_of(each, table.values(each)) == "factor")
    ]
    if factors:
        yield [math.prod(row) for row in zip(counts, *factors, strict=True)]


def _members(text: str) -> int:
    try:
        return len(members_of(text))
    except ValueError:
        return 1


def heads_that_add_up(sums: Sums, heads: list[int], totals: set[int], size: int) -> list[int]:
    """Those that equal the sum of the rows down to the next head, or else up to the last one."""
    if not 0 < len(heads) < 200:
        return []
    sums.skip(totals | set(heads))
    below = [range(a + 1, b) for a, b in itertools.pairwise([*heads, size])]
    above = [range(a + 1, b) for a, b in itertools.pairwise([-1, *heads])]
    found = []
    for spans in below, above:
        pairs = list(zip(heads, spans, strict=True))
        sure = [index for index, span in pairs if sums.adds_up(index, [span], NEAR, 2)]
        # One row that equals another is a coincidence, unless the other heads add up too.
        found.append(sure and [i for i, span in pairs if sums.adds_up(i, [span], NEAR)])
    return max(found, key=len)


def dividing_rows(sums: Sums, totals: set[int], size: int) -> list[int]:
    """Rows that part the whole list into groups, each of which they sum, above it or below."""
    rows = [index for index in range(size) if index not in totals]
    if not 6 <= len(rows) <= _MOST_ROWS_DIVIDED:
        return []
    sums.skip(totals)
    for order in rows, rows[::-1]:
        heads, start = [], 0
        while start < len(order):
            head = order[start]
            spans = (
                (
                    end,
                    range(min(order[start + 1], order[end]), max(order[start + 1], order[end]) + 1),
                )
                for end in range(start + 2, len(order))
            )
            if not (end := next((n for n, span in spans if sums.adds_up(head, [span], NEAR)), 0)):
                break
            heads.append(head)
            start = end + 1
        if start == len(order) and len(heads) > 1:
            return sorted(heads)
    return []
