"""An edge list: a row a link."""

from sysrel.formats.graphs.graph import Edge, Graph, Vertex
from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.block_columns import BLOCK_COLUMNS, block_keys_of
from sysrel.formats.spreadsheet.headers import Headers, Synonyms
from sysrel.formats.spreadsheet.sheets import Book
from sysrel.formats.spreadsheet.table import find_headers, find_table
from sysrel.messages import say

_ENDS: Synonyms = {
    "from": ("source", "u", "from node", "from bus", "node 1", "src"),
    "to": ("target", "v", "to node", "to bus", "node 2", "dst", "destination"),
}
_COLUMNS: Synonyms = {
    **_ENDS,
    "name": ("link",),
    "label": ("description",),
    "directed": ("one way",),
    **BLOCK_COLUMNS,
}
_IS_ONE_WAY = {
    **dict.fromkeys(("true", "yes", "y", "1", "directed"), True),
    **dict.fromkeys(("false", "no", "n", "0", "undirected", ""), False),
}


def is_edge_list(book: Book) -> bool:
    return bool(
        find_headers(Book(book.file, book.sheets), Headers(_ENDS), lambda keys: len(keys) == 2)
    )


def read_edges(book: Book, notes: list[str]) -> Graph:
    # Gephi says which links are one-way in a column named Type.
    says_type = any(
        str(cell).lower() == "directed"
        for sheet in book.sheets
        for row in sheet.rows[1:]
        for cell in row.cells
    )
    table = find_table(
        book,
        {**_COLUMNS, "directed": ("one way", "type")} if says_type else _COLUMNS,
        lambda keys: keys >= _ENDS.keys(),
        notes,
        wanted=say("the columns from and to"),
        text_keys=("from", "to", "name", "label", "directed"),
    )
    table.refuse_near_misses()
    graph = Graph(table.file, {}, [], table.title)
    texts = (table.texts(key) for key in ("from", "to", "name", "label", "directed"))
    rows = zip(*texts, block_keys_of(table, Numbers("h"), notes), strict=True)
    for index, (source, target, name, label, way, keys) in enumerate(rows):
        where = table.where(index)
        if not source or not target:
            table.problems.add(say("this link lacks an end; give both from and to"), where)
        elif way.lower() not in _IS_ONE_WAY:
            table.problems.add(
                say("directed is '{text}'; write yes or no", text=shorten(way)), where
            )
        else:
            for end in source, target:
                graph.vertices.setdefault(end, Vertex("", {}, where))
            keys.update({"label": label} if label else {})
            graph.edges.append(Edge(source, target, _IS_ONE_WAY[way.lower()], keys, where, name))
    table.finish()
    return graph
