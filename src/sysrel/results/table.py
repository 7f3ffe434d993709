"""A table of an answer."""

from collections.abc import Sequence
from typing import NamedTuple

Cell = str | int | float | None


class Table(NamedTuple):
    """Cells hold numbers as numbers, so that each format can spell them its own way."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
