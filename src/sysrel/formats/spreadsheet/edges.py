"""An edge list: a row a link."""

import re

from sysrel.errors import ModelError
from sysrel.formats.graphs.graph import Edge, Graph, Vertex
from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet import judging
from sysrel.formats.spreadsheet.block_columns import (
    BLOCK_COLUMNS,
    MORE_BLOCK_COLUMNS,
    as_block_keys,
)
from sysrel.formats.spreadsheet.cells import Row, Sheet
from sysrel.formats.spreadsheet.columns import flag_of
from sysrel.formats.spreadsheet.headers import Headers, Synonyms
from sysrel.formats.spreadsheet.sheets import Book
from sysrel.formats.spreadsheet.table import Table, find_headers, find_table
from sysrel.formats.spreadsheet.words import Phrases
from sysrel.messages import say

_ENDS: Synonyms = {
    "from": ("source", "u", "from node", "from bus", "node 1", "src"),
    "to": ("target", "v", "to node", "to bus", "node 2", "dst", "destination"),
}
_MORE_ENDS: Synonyms = {
    "from": (
        "node a",
        "start node",
        "source node",
        "fbus",
        "от",
        "из",
        "откуда",
        "начало",
        "узел 1",
    ),
    "to": ("node b", "end node", "target node", "tbus", "до", "в", "куда", "конец", "узел 2"),
}
_COLUMNS: Synonyms = {
    **_ENDS,
    "name": ("link",),
    "label": ("description",),
    "directed": ("one way",),
    **BLOCK_COLUMNS,
}
_MORE: Synonyms = {
    **_MORE_ENDS,
    "name": ("наименование", "линия", "связь", "ветвь"),
    "label": ("описание",),
    "directed": ("направленная", "односторонняя"),
    **dict.fromkeys(("unit", "rate_du", "rate_dd"), ()),
    **MORE_BLOCK_COLUMNS,
}
_TEXT_KEYS = ("from", "to", "name", "label", "directed")
_WAYS = Phrases("direction, directional, bidirectional, two way, duplex, arrow, направление")
_WAYS_IN_CELLS = re.compile(r"one[ -]?way|unidirectional|односторонн\w+", re.IGNORECASE)
_IS_ONE_WAY = {"directed": True, "undirected": False, "": False}
_BACK_ARROWS = {"<-", "<--", "<=", "←"}
_ARROW_HEADS = {"->", "-->", "=>", "→", *_BACK_ARROWS}
_ARROWS = dict.fromkeys(_ARROW_HEADS, True) | dict.fromkeys(
    ("-", "--", "–", "—", "<->", "↔"), False
)


def _has_ends(keys: set[str]) -> bool:
    return keys >= _ENDS.keys()


def is_edge_list(book: Book) -> bool:
    ends = {header: key for header, key in book.choices.columns.items() if key.strip() in _ENDS}
    plain = Book(book.file, book.sheets, book.choices._replace(columns=ends))
    return bool(find_headers(plain, Headers(_ENDS, _MORE_ENDS), _has_ends))


def read_edges(book: Book, notes: list[str]) -> Graph:
    table = _table(book, notes)
    judging.settle_headers(table, None)
    judging.settle_units(table)
    for column in table.idle():
        values = table.values(column)
        has_ways = not _ARROW_HEADS.isdisjoint(values.texts) or any(
            map(_WAYS_IN_CELLS.fullmatch, values.texts)
        )
        if has_ways or (_WAYS.occur_in(column.text) and not values.is_empty):
            table.refuse(column, say("the direction of the links"), "directed")
    numbers = Numbers(judging.counted_in(table))
    graph = Graph(table.file, {}, [], table.title, numbers.time_unit)
    data = judging.data_of_rows(table, numbers, [1] * len(table.rows))
    rows = zip(*map(table.texts, _TEXT_KEYS), data, strict=True)
    ways = _IS_ONE_WAY | _ARROWS
    for index, (source, target, name, label, way, keys) in enumerate(rows):
        where = table.where(index)
        try:
            if not source or not target:
                raise ModelError(say("this link lacks an end; give both from and to"))
            if _WAYS_IN_CELLS.fullmatch(way):
                way = "directed"
            if (is_one_way := ways.get(way.lower(), flag_of(way))) is None:
                raise ModelError(say("directed is '{text}'; write yes or no", text=shorten(way)))
            for end in source, target:
                # A place of its own: blocks that share one count as declared together.
                graph.vertices.setdefault(end, Vertex("", {}, where._replace()))
            if way in _BACK_ARROWS:
                source, target = target, source
            keys.update({"label": label} if label else {})
            graph.edges.append(Edge(source, target, is_one_way, as_block_keys(keys), where, name))
        except ModelError as error:
            table.problems.absorb(error, where)
    table.finish()
    return graph


def _table(book: Book, notes: list[str]) -> Table:
    # Gephi says which links are one-way in a column named Type.
    says_type = any(
        str(cell).lower() == "directed"
        for sheet in book.sheets
        for row in sheet.rows[1:]
        for cell in row.cells
    )
    headers = Headers(
        {**_COLUMNS, "directed": ("one way", "type")} if says_type else _COLUMNS, _MORE
    )
    if book.encoding and not is_edge_list(_without_numbered_choices(book)):
        book.sheets = [_split_at_spaces(book.sheets[0])]
        if not is_edge_list(_without_numbered_choices(book)) and _is_bare(book.sheets[0]):
            return _bare_table(book, headers, notes)
    wanted = say("the columns from and to")
    return find_table(
        book,
        headers,
        _has_ends,
        notes,
        wanted=wanted,
        text_keys=_TEXT_KEYS,
        several=judging.SEVERAL,
    )


def _without_numbered_choices(book: Book) -> Book:
    """A column chosen by its number does not show that there is a header."""
    named = {k: v for k, v in book.choices.columns.items() if not re.fullmatch(r"(column )?\d+", k)}
    return Book(book.file, book.sheets, book.choices._replace(columns=named))


def _split_at_spaces(sheet: Sheet) -> Sheet:
    """Remarks, and the attributes that NetworkX writes, can hide that spaces part the cells."""
    rows = [row for row in sheet.rows if not str(row.cells[0]).startswith(("#", "%"))]
    lines = [sheet.separator.join(map(str, row.cells)) for row in rows]
    if all(len(row.cells) == 1 for row in rows) or all(line.endswith("}") for line in lines):
        cut = (re.findall(r"\{.+\}|[^\s{}]+", line) for line in lines)
        rows = [Row(row.line, cells) for row, cells in zip(rows, cut, strict=True) if cells]
    return sheet._replace(rows=rows)


def _is_bare(sheet: Sheet) -> bool:
    """Whether the first row is a link like the others, and no header."""
    if not sheet.rows or any(len(row.cells) < 2 for row in sheet.rows):
        return False
    if sheet.rows[0].cells[1] in _ARROWS:
        return True
    ends = {cell for row in sheet.rows[1:] for cell in row.cells[:2]}
    return len(sheet.rows) == 1 or not ends.isdisjoint(sheet.rows[0].cells[:2])


def _bare_table(book: Book, headers: Headers, notes: list[str]) -> Table:
    table = Table(book, book.sheets[0], None, headers, notes, _TEXT_KEYS, judging.SEVERAL)
    for column in table.idle():
        if column.place == 1 and not _ARROWS.keys().isdisjoint(table.texts(column)):
            table.use(column, "directed")
    for column, key in zip(
        table.idle(), [key for key in _ENDS if key not in table.headers], strict=False
    ):
        table.use(column, key)
    for column in table.idle():
        values = table.values(column)
        is_chance = values.are_numbers and all(0 <= each <= 1 for each in values.numbers)
        if is_chance or any(
            re.search("rel|rate|mt[bt]|prob|avail|fail", text) for text in values.texts
        ):
            table.refuse(column, say("the data of the links"), "reliability")
    _refuse_other_lists(table)
    return table


def _refuse_other_lists(table: Table) -> None:
    """A node with all its neighbours, or a first line of counts, also looks like a link."""
    sources, targets = table.texts("from"), table.texts("to")
    nodes = {*sources, *targets}
    for column in table.idle():
        values = table.values(column)
        has_nodes = not values.are_numbers and not nodes.isdisjoint(values.texts)
        if has_nodes or (values.has_gaps and values.are_whole) or _ARROWS.keys() & values.texts:
            column.is_settled = True
            column.refusal = say(
                "'{header}' seems to hold more nodes; give each link a line of its own, or leave "
                "the column out with {leave}",
                header=shorten(column.text),
                leave=table.remedy(column, "ignore"),
            )
    counts = str(len({*sources[1:], *targets[1:]})), str(len(sources) - 1)
    if len(sources) > 3 and (sources[0], targets[0]) == counts:
        message = say(
            "this line may count the nodes and the links, or may be a link; remove it, or put the "
            "header 'from to' above it"
        )
        table.problems.add(message, table.where(0))
