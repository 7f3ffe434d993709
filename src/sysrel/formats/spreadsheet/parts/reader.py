"""A parts list as blocks, and as a model in which all rows are in series."""

from collections.abc import Callable
from typing import Any, NamedTuple

from sysrel.errors import ModelError, Where
from sysrel.formats.names import unused_name
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet import judging
from sysrel.formats.spreadsheet.block_columns import Keys, as_block_keys
from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.looks import bare_name
from sysrel.formats.spreadsheet.parts import asides, counts, modes, naming, wording
from sysrel.formats.spreadsheet.parts.counts import Size
from sysrel.formats.spreadsheet.parts.merges import judge_merges
from sysrel.formats.spreadsheet.parts.redundancy import take_redundancy_column
from sysrel.formats.spreadsheet.parts.row_rates import note_rate_of_rows
from sysrel.formats.spreadsheet.parts.totals import drop_totals
from sysrel.formats.spreadsheet.parts.vocabulary import TEXT_KEYS, spellings
from sysrel.formats.spreadsheet.sheets import Book
from sysrel.formats.spreadsheet.table import Table, find_headers, find_table
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.block_keys import block_fields
from sysrel.model.common_cause import CommonCause
from sysrel.model.model import Model
from sysrel.model.structure import Diagram, Gate, Structure
from sysrel.parameters.units import PLAIN


class Parts(NamedTuple):
    """A row of several alike is a group, over blocks named like pump#1 and pump#2."""

    blocks: dict[str, Block]
    keys: dict[str, dict[str, Any]]
    groups: dict[str, Diagram]
    rows: list[Structure]
    common_cause: list[CommonCause]
    title: str
    time_unit: str


def read_parts_list(book: Book, notes: list[str]) -> Model:
    parts = read_parts(book, None, notes)
    where = Where(book.file)
    name = unused_name("system", parts.blocks.keys() | parts.groups.keys())
    system = Diagram(name, Gate("series", tuple(parts.rows)), where=where)
    return Model(
        blocks=parts.blocks,
        diagrams=parts.groups | {name: system},
        system=system,
        common_cause=tuple(parts.common_cause),
        title=parts.title,
        time_unit=parts.time_unit,
        notes=tuple(notes),
        where=where,
    )


def read_parts(book: Book, numbers: Numbers | None, notes: list[str]) -> Parts:
    """`numbers` are those of the model file that names the list, if one does."""
    table = _table(book, notes)
    if not (candidates := naming.name_columns(table)):
        message = say("no column names the parts; add one headed name")
        raise ModelError(message, table.where_header)
    for column in candidates:
        column.is_settled = True
    counts.take_count_column(table)
    take_redundancy_column(table)
    _take_beta_column(table)
    modes.take_mode_columns(table)
    are_own = modes.take_rate_of_modes(table)
    judging.settle_headers(table, numbers)
    sections = asides.drop_asides(table, candidates[0])
    asides.drop_settings(table, candidates[0])
    judging.settle_units(table)
    is_whole = numbers is None
    numbers = numbers or Numbers(judging.counted_in(table))
    every = table.rows
    drop_totals(table, candidates[0], numbers)
    asides.refuse_second_header(table)
    lines = {row.line for row in table.rows}
    totals = [row for row in every if row.line not in lines]
    marking = asides.drop_not_fitted(table)

    by_mode = None
    if not table.headers.keys().isdisjoint(("failure mode", "mode share")):
        by_mode = modes.Modes(table, _identity(table, candidates), numbers)
    else:
        judge_merges(table, candidates[0])
    sizes = counts.sizes_of(table, numbers, table.texts(candidates[0]))
    if by_mode is None:
        note_rate_of_rows(table, [size.quantity for size in sizes], totals)
    rows = judging.data_of_rows(table, numbers, [size.quantity for size in sizes])
    if by_mode is not None:
        rows = by_mode.merged(rows, are_own)
        sizes = [sizes[group[0]] for group in by_mode.groups]
        table.rows = [table.rows[group[0]] for group in by_mode.groups]
    names = naming.distinct_names(table, naming.take_name_column(table, candidates), sections)
    for column in marking:
        column.key = column.key or "remark"
    if is_whole:
        wording.check_wording(table, sizes)
    wording.note_settings(table)
    parts = Parts({}, {}, {}, [], [], table.title, numbers.time_unit)
    betas = table.numbers("beta", PLAIN, numbers, is_fraction=True)
    columns = zip(
        names, rows, sizes, table.texts("label"), _costs(table, numbers), betas, strict=True
    )
    is_refused = any(each.refusal for each in table.columns)
    for index, (name, keys, size, label, cost, beta) in enumerate(() if is_refused else columns):
        keys.update({"label": label} if label not in ("", name) else {})
        keys.update({"attributes": (("cost", repr(cost)),)} if cost is not None else {})
        try:
            _add(parts, name, as_block_keys(keys), size, beta, table.where(index))
        except ModelError as error:
            table.problems.absorb(error, table.where(index))
    table.finish()
    return parts


def _table(book: Book, notes: list[str]) -> Table:
    def has_names(keys: set[str]) -> bool:
        return "name" in keys or (not keys.isdisjoint(("label", "designator")) and len(keys) > 1)

    def has_data(keys: set[str]) -> bool:
        return not keys.isdisjoint(judging.DATA_KEYS)

    headers = spellings()
    # A cover sheet may have names too, so a table with data comes first.
    tests: tuple[Callable[[set[str]], bool], ...]
    tests = (lambda keys: has_names(keys) and has_data(keys), has_names, has_data)
    tests += (lambda keys: "designator" in keys,)
    return find_table(
        book,
        headers,
        next((test for test in tests if find_headers(book, headers, test)), has_names),
        notes,
        wanted=say(
            "the columns name and mttf or rate (a parts list), or from and to (an edge list)"
        ),
        text_keys=TEXT_KEYS,
        several=judging.SEVERAL,
    )


def _take_beta_column(table: Table) -> None:
    """Beside redundancy, a small beta is the share of common-cause failures."""
    if (given := table.headers.get("beta")) and not table.values(given).are_numbers:
        given.key = ""
    if table.headers.keys().isdisjoint(("redundancy", "needed")) or "beta" in table.headers:
        return
    for column in table.idle():
        values = table.values(column)
        is_share = "%" in column.text or values.units or max(values.numbers, default=1) < 0.3
        if bare_name(column).casefold() in ("beta", "β") and values.are_numbers and is_share:
            table.use(column, "beta")
            return


def _identity(table: Table, candidates: list[Column]) -> Column:
    """The column that says which rows of failure modes are of one part."""
    shared = (each for each in candidates if len(set(table.texts(each)) - {""}) < len(table.rows))
    return counts.designator_column(table) or next(shared, candidates[0])


def _costs(table: Table, numbers: Numbers) -> list[float | None]:
    """Costs change no reliability, so a column that cannot be read is only noted."""
    if (column := table.headers.get("cost")) is None:
        return [None] * len(table.rows)
    column.unit, before = "", len(table.problems.found)
    costs = table.numbers(column, PLAIN, numbers)
    if len(table.problems.found) == before:
        return [None if cost is None else float(cost) for cost in costs]
    table.ignore(column, say("not all are plain numbers"))
    del table.problems.found[before:]
    return [None] * len(costs)


def _add(parts: Parts, name: str, keys: Keys, size: Size, beta: float | None, where: Where) -> None:
    if not name:
        raise ModelError(say("this row has no name; give it one, or remove the row"))
    fields, (count, needed, members) = block_fields(keys), size
    if len(set(members)) < len(members) or not members or name in members:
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
    if beta and needed < count:
        parts.common_cause.append(CommonCause(tuple(members), beta=beta, where=where))
    parts.rows.append(parts.groups.get(name, blocks[0]))
