"""The columns that give blocks their data, in a parts list or an edge list."""

import math
from typing import Any

from sysrel.errors import ModelError, listing
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.headers import Synonyms
from sysrel.formats.spreadsheet.table import Table
from sysrel.messages import say
from sysrel.model.block_keys import COLUMN_KEYS

BLOCK_COLUMNS: Synonyms = {name: key.headers or () for name, key in COLUMN_KEYS.items()}
_ROUNDED_IN_A_TABLE = 0.01


def block_keys_of(table: Table, numbers: Numbers, notes: list[str]) -> list[dict[str, Any]]:
    """For each row, the block keys that it gives."""
    rows: list[dict[str, Any]] = [{} for _ in table.rows]
    for key, record in COLUMN_KEYS.items():
        if key not in table.headers:
            continue
        for index, value in enumerate(
            table.numbers(
                key, record.number.power, numbers, is_fraction=record.number.bounds == "fraction"
            )
        ):
            if value is not None:
                try:
                    record.number.check(key, value)
                    rows[index][key] = value
                except ModelError as error:
                    table.problems.absorb(error, table.where(index))
    twice = [row for row in rows if "rate" in row and "mttf" in row]
    agreeing = [
        row
        for row in twice
        if math.isclose(row["rate"] * row["mttf"], 1, rel_tol=_ROUNDED_IN_A_TABLE)
    ]
    for row in agreeing:
        del row["mttf"]
    if agreeing:
        notes.append(
            say("{file}: where a rate and a mean life agree, the rate is used.", file=table.file)
        )
    if instant := [
        str(row.line) for row, keys in zip(table.rows, rows, strict=True) if keys.get("mttr") == 0
    ]:
        # Tables often hold 0 for what is not known.
        notes.append(
            say(
                "{file}: a repair time of 0 restores the part at once, on line {lines}.",
                file=table.file,
                lines=listing(instant),
            )
        )
    return rows
