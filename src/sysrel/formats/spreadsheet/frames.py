"""A pandas DataFrame as a sheet."""

from numbers import Integral, Real
from typing import Any

from sysrel.errors import ModelError, Where
from sysrel.formats.spreadsheet.cells import Cell, Row, Sheet, Stored
from sysrel.messages import say
from sysrel.parameters.formula import Formula


def sheet_of(frame: Any, name: str) -> Sheet:
    """The header is line 1, as in a CSV file. An index counts as a column if it has a name, and
    as the names of the parts if it holds text."""
    if any(each is not None and each not in frame.columns for each in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.inferred_type == "string" and frame.index.name is None:
        frame = frame.rename_axis("id").reset_index(allow_duplicates=True)
    headers = (
        " ".join(map(str, each)) if isinstance(each, tuple) else each for each in frame.columns
    )
    rows = [Row(1, [str(each).strip() for each in headers])]
    values = frame.itertuples(index=False, name=None)
    for line, (row, gaps) in enumerate(zip(values, frame.isna().to_numpy(), strict=True), 2):
        cells = [
            "" if is_gap else _cell(each, Where(name, line))
            for each, is_gap in zip(row, gaps, strict=True)
        ]
        if any(cells):
            rows.append(Row(line, cells))
    return Sheet(name, rows)


def _cell(value: Any, where: Where) -> Cell:
    if isinstance(value, Formula):
        raise ModelError(
            say(
                "a table cannot follow a parameter; give a plain number, or make this block with "
                "sysrel.Block"
            ),
            where,
        )
    if hasattr(value, "total_seconds"):
        return Stored(repr(value.total_seconds()), "s")
    if isinstance(value, bool) or not isinstance(value, Real) or abs(value) == float("inf"):
        return str(value).strip()
    return Stored(
        str(value) if isinstance(value, Integral) else repr(float(value)).removesuffix(".0")
    )
