"""A table of an answer."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

from sysrel.messages import say

Cell = str | int | float | None


class Estimated(float):
    """An estimate that stands in the place of an exact value, with its 95% interval."""

    low: float
    high: float

    def __new__(cls, value: float, low: float, high: float) -> Self:
        self = super().__new__(cls, value)
        self.low, self.high = float(low), float(high)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Estimated, (float(self), self.low, self.high)

    def __mul__(self, factor: float) -> "Estimated":
        return Estimated(float(self) * factor, *sorted([self.low * factor, self.high * factor]))


class Table(NamedTuple):
    """Cells hold numbers as numbers, so that each format can spell them its own way."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def with_interval_columns(table: Table) -> Table:
    """For formats whose cells are bare numbers: two more columns beside any that has estimates."""
    places = {i for row in table.rows for i, cell in enumerate(row) if type(cell) is Estimated}
    if not places:
        return table
    columns: list[str] = []
    for place, name in enumerate(table.columns):
        columns.append(name)
        if place in places:
            columns += [say("{name}, 95% from", name=name), say("{name}, 95% to", name=name)]

    def cells(place: int, cell: Cell) -> list[Cell]:
        if isinstance(cell, Estimated):
            return [float(cell), cell.low, cell.high]
        return [cell, None, None] if place in places else [cell]

    rows = [[each for pair in enumerate(row) for each in cells(*pair)] for row in table.rows]
    return Table(table.title, columns, rows)
