"""GML. NetworkX's reader is not used, since it refuses repeated labels and parallel links."""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from sysrel.errors import ModelError, Problems, Where
from sysrel.formats.graphs.graph import Edge, Graph, Vertex, keys_among
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.cells import tidy
from sysrel.messages import say
from sysrel.model.block_keys import COLUMN_KEYS

_TOKEN = re.compile(r'"[^"]*+"|#[^\n]*+|[^\s\[\]"]++|\S')


class _Record(NamedTuple):
    """A bracketed list: the key before it, and its plain values."""

    kind: str
    depth: int
    values: dict[str, str]
    where: Where


def read_gml(text: str, name: str) -> Graph:
    problems = Problems()
    vertices: dict[str, Vertex] = {}
    edges: list[Edge] = []
    graphs: list[_Record] = []
    drawn: dict[str, str] = {}
    for record in _records(text.replace("\r\n", "\n").replace("\r", "\n"), name):
        kind, depth, values, where = record
        with problems.at(where):
            if (kind, depth) == ("graphics", 3):
                # An editor's drawing of the node that closes next. Its y runs downwards.
                flipped = ("-" + values.get("y", "")).removeprefix("--")
                drawn = {"x": values.get("x", ""), "y": flipped}
            elif (kind, depth) == ("graph", 1):
                graphs.append(record)
            elif kind in ("node", "edge") and depth != 2:
                raise ModelError(
                    say("this {kind} is not directly inside graph [ ]; move it there", kind=kind)
                )
            elif kind == "node":
                key = _needed(record, "id")
                if key in vertices:
                    raise ModelError(
                        say("two nodes have the id {text}; change one", text=shorten(key))
                    )
                vertices[key] = Vertex("", {}, where)
                label = values.get("label", values.get("name", ""))
                vertices[key] = Vertex(label, keys_among(values), where, drawn | values)
            elif kind == "edge":
                ends = _needed(record, "source"), _needed(record, "target")
                edges.append(Edge(*ends, _is_directed(values), keys_among(values), where))
        drawn = drawn if depth > 2 else {}
    if len(graphs) != 1:
        problems.add(
            say("the file has {count} graph [ ] sections; give it one", count=len(graphs)),
            Where(name, 1),
        )
    else:
        with problems.at(graphs[0].where):
            if _is_directed(graphs[0].values):
                edges = [edge._replace(one_way=True) for edge in edges]
    problems.raise_any()
    return Graph(
        name, vertices, edges, graphs[0].values.get("label", graphs[0].values.get("name", ""))
    )


def _needed(record: _Record, key: str) -> str:
    if not record.values.get(key):
        raise ModelError(say("this {kind} has no {key}; give it one", kind=record.kind, key=key))
    return record.values[key]


def _is_directed(values: dict[str, str]) -> bool:
    spelt = values.get("directed", "0").lower()
    if spelt not in ("0", "1", "true", "false"):
        raise ModelError(say("directed is '{text}'; write 0 or 1", text=shorten(spelt)))
    return spelt in ("1", "true")


def _records(text: str, name: str) -> Iterator[_Record]:
    """Each list as it closes."""
    stack = [_Record("", 0, {}, Where(name))]
    key: str | None = None
    line, counted = 1, 0
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token[0] == "#":
            continue
        line += text.count("\n", counted, found.start())
        counted = found.start()
        if key is None and token == "]" and len(stack) > 1:
            yield stack.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token.lower()
        elif key is None or token in ("]", '"'):
            raise ModelError(
                say(
                    "not valid GML at '{text}'; write pairs of a key and a value, with text in "
                    "quotes and brackets in pairs",
                    text=shorten(token),
                ),
                Where(name, line),
            )
        elif token == "[":
            stack.append(_Record(key, len(stack), {}, Where(name, line)))
            key = None
        else:
            value = _text(token[1:-1]) if token[0] == '"' else token
            first = stack[-1].values.setdefault(key, value)
            is_read = key in COLUMN_KEYS or (key in ("source", "target") and len(stack) == 3)
            if first != value and is_read:
                raise ModelError(say("{key} is given twice; keep one", key=key), Where(name, line))
            key = None
    if key is not None or len(stack) > 1:
        raise ModelError(say("the file ends too early; close each [ with ]"), Where(name, line))


def _text(quoted: str) -> str:
    return tidy(re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), quoted))
