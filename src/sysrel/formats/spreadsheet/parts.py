"""A parts list: a row a part, all rows in series."""

import re
from typing import Any, NamedTuple

from sysrel.errors import ModelError, Where, listing
from sysrel.formats.limits import MOST_NAMES
from sysrel.formats.names import unused_name
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.block_columns import BLOCK_COLUMNS, block_keys_of
from sysrel.formats.spreadsheet.headers import Synonyms
from sysrel.formats.spreadsheet.sheets import Book
from sysrel.formats.spreadsheet.stated_units import take_units
from sysrel.formats.spreadsheet.table import Table, find_table
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.block_keys import block_fields
from sysrel.model.model import Model
from sysrel.model.structure import Diagram, Gate, Structure
from sysrel.parameters.formula import Formula
from sysrel.parameters.units import PLAIN

_COLUMNS: Synonyms = {
    "name": (
        *("part name", "component name", "block name", "item name", "tag", "part", "parts"),
        *("component", "block", "equipment", "device", "element", "item", "reference"),
        *("ref des", "designator", "part number", "part no", "id"),
    ),
    "label": ("description",),
    "quantity": ("qty", "count", "installed", "qty installed", "quantity installed"),
    "needed": (
        *("required", "need", "qty needed", "qty required", "quantity needed"),
        *("quantity required", "number needed", "number required", "min required"),
    ),
    "cost": ("price", "unit cost", "unit price"),
    **BLOCK_COLUMNS,
}
_TOTAL = re.compile(
    r"(grand |sub-? ?|system )?totals?:?|sum:?|summe:?|итого:?|всего:?", re.IGNORECASE
)


class Parts(NamedTuple):
    """A row of several alike is a group, over blocks named like pump#1 and pump#2."""

    blocks: dict[str, Block]
    keys: dict[str, dict[str, Any]]
    groups: dict[str, Diagram]
    rows: list[Structure]
    title: str


def read_parts_list(book: Book, notes: list[str]) -> Model:
    parts = read_parts(book, Numbers("h"), notes)
    where = Where(book.file)
    name = unused_name("system", parts.blocks.keys() | parts.groups.keys())
    system = Diagram(name, Gate("series", tuple(parts.rows)), where=where)
    return Model(
        blocks=parts.blocks,
        diagrams=parts.groups | {name: system},
        system=system,
        title=parts.title,
        notes=tuple(notes),
        where=where,
    )


def read_parts(book: Book, numbers: Numbers, notes: list[str]) -> Parts:
    table = find_table(
        book,
        _COLUMNS,
        lambda keys: "name" in keys or ("label" in keys and len(keys) > 1),
        notes,
        wanted=say(
            "the columns name and mttf or rate (a parts list), or from and to (an edge list)"
        ),
        text_keys=("name", "label", "cost"),
    )
    table.refuse_near_misses()
    take_units(table, {"rate": -1, "mttf": 1, "mttr": 1})
    _drop_totals(table, notes)
    parts = Parts({}, {}, {}, [], table.title)
    columns = zip(
        _names(table),
        block_keys_of(table, numbers, notes),
        _quantities(table, numbers, notes),
        table.numbers("needed", PLAIN, numbers),
        table.texts("label"),
        _costs(table, numbers, notes),
        strict=True,
    )
    for index, (name, keys, quantity, needed, label, cost) in enumerate(columns):
        keys.update({"label": label} if label not in ("", name) else {})
        keys.update({"attributes": (("cost", repr(cost)),)} if cost is not None else {})
        try:
            count = _count("quantity", quantity, 1, MOST_NAMES - len(parts.blocks))
            _add(
                parts, name, keys, count, _count("needed", needed, count, count), table.where(index)
            )
        except ModelError as error:
            table.problems.absorb(error, table.where(index))
    table.finish()
    return parts


def _names(table: Table) -> list[str]:
    return table.texts("name" if "name" in table.headers else "label")


def _drop_totals(table: Table, notes: list[str]) -> None:
    names = _names(table)
    totals = {
        row.line
        for row, name in zip(table.rows, names, strict=True)
        if _TOTAL.fullmatch(name or str(next(filter(None, row.cells))))
    }
    if totals and len(totals) < len(names):
        notes.append(
            say(
                "{file}: totals are skipped, on line {lines}.",
                file=table.file,
                lines=listing(map(str, sorted(totals))),
            )
        )
        table.rows = [row for row in table.rows if row.line not in totals]


def _quantities(table: Table, numbers: Numbers, notes: list[str]) -> list[float | None]:
    """A gap in the column may be an oversight, so the user is told how it is read."""
    quantities = table.numbers("quantity", PLAIN, numbers)
    if "quantity" in table.headers and None in quantities:
        gaps = (row.line for row, each in zip(table.rows, quantities, strict=True) if each is None)
        lines = listing(map(str, gaps))
        notes.append(
            say(
                "{file}: a missing quantity is taken as 1, on line {lines}.",
                file=table.file,
                lines=lines,
            )
        )
    return quantities


def _costs(table: Table, numbers: Numbers, notes: list[str]) -> list[float | None]:
    """Costs change no reliability, so a column that cannot be read is only noted."""
    if "cost" in table.headers:
        table.headers["cost"].unit = ""
    before = len(table.problems.found)
    costs = table.numbers("cost", PLAIN, numbers)
    if len(table.problems.found) == before:
        return [None if cost is None else float(cost) for cost in costs]
    notes.append(
        say("{file}: the costs are ignored, since not all are plain numbers.", file=table.file)
    )
    del table.problems.found[before:]
    return [None] * len(costs)


def _count(key: str, value: float | None, default: int, most: int) -> int:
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
    return default if value is None else int(value)


def _add(
    parts: Parts, name: str, keys: dict[str, Any], count: int, needed: int, where: Where
) -> None:
    if not name:
        raise ModelError(say("this row has no name; give it one, or remove the row"))
    fields = block_fields(keys)
    members = [name] if count == 1 else [f"{name}#{number}" for number in range(1, count + 1)]
    for each in name, *members:
        if (first := parts.blocks.get(each, parts.groups.get(each))) is not None:
            raise ModelError(
                say(
                    "'{name}' is listed twice, first at {where}; rename one, or give a quantity",
                    name=each,
                    where=first.where,
                )
            )
    blocks = tuple(Block(member, where=where, **fields) for member in members)
    parts.blocks.update(zip(members, blocks, strict=True))
    parts.keys.update(dict.fromkeys(members, keys))
    if count > 1:
        body = Gate("atleast", blocks, needed)
        if needed in (1, count):
            body = Gate("series" if needed == count else "parallel", blocks)
        parts.groups[name] = Diagram(name, body, label=keys.get("label", ""), where=where)
    parts.rows.append(parts.groups.get(name, blocks[0]))
