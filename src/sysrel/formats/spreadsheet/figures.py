"""A column's numbers as they are printed, for checking one column against others."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.cells import Cell, Stored
from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.table import Table
from sysrel.parameters.notation import written

CLOSE = 0.01
"""The share by which figures that agree may differ, beyond their rounding."""


class Figures(NamedTuple):
    column: Column
    values: list[float | None]
    cells: Sequence[Cell]

    def rounding(self, index: int) -> float:
        """Half of the last printed digit, as a share of the number."""
        cell = self.cells[index]
        readings = [cell.digits] if isinstance(cell, Stored) else written(cell).readings
        digits = re.sub(r"\D", "", readings[0].partition("e")[0]).lstrip("0") if readings else ""
        return 0.5 / float(digits[:17]) if digits else 0.0

    def agrees(self, index: int, expected: float, slack: float = CLOSE) -> bool:
        """Whether the figure could be `expected`, rounded. An empty cell agrees with anything."""
        if (value := self.values[index]) is None:
            return True
        gap = abs(float(value) - expected)
        if gap <= slack * abs(expected):
            return True
        return gap <= slack * abs(expected) + self.rounding(index) * abs(float(value))


def figures_of(table: Table, column: Column, power: int | None, numbers: Numbers) -> Figures:
    """What cannot be read is None, and is no problem of the table's."""
    before = len(table.problems.found)
    values = table.numbers(column, power, numbers, is_fraction=column.key.endswith("bility"))
    del table.problems.found[before:]
    return Figures(column, values, column.cells(table.rows))
