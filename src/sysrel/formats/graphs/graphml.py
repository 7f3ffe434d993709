"""GraphML."""

from sysrel.errors import ModelError, Problems, Where
from sysrel.formats.graphs.graph import Edge, Graph, Vertex, keys_among
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.cells import tidy
from sysrel.formats.xml_tree import Element, line_of, parse_xml
from sysrel.messages import say, say_count


class _Attributes:
    """The names and defaults that the file's <key> elements declare."""

    def __init__(self, root: Element) -> None:
        self._names: dict[str | None, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}, "graph": {}}
        for key in root.iterfind("key"):
            name = self._names[key.get("id")] = key.get("attr.name", key.get("id", "")).lower()
            for tag, defaults in self._defaults.items():
                if key.get("for", "all") in (tag, "all") and key.find("default") is not None:
                    defaults[name] = tidy(key.findtext("default") or "")

    def of(self, element: Element) -> dict[str, str]:
        values = dict(self._defaults[element.tag])
        for data in element.iterfind("data"):
            name = self._names.get(data.get("key"), data.get("key", "").lower())
            values[name] = tidy(data.text or "")
            # yEd keeps the label inside its drawing of the node.
            if len(data) and (drawn := data.findtext(".//{*}NodeLabel")):
                values.setdefault("label", tidy(drawn))
            if len(data) and (place := data.find(".//{*}Geometry")) is not None:
                values.setdefault("x", place.get("x", ""))
                values.setdefault("y", ("-" + place.get("y", "")).removeprefix("--"))
        return values


def read_graphml(data: bytes, name: str, notes: list[str]) -> Graph:
    root = parse_xml(data, name, notes)
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise ModelError(
            say_count(
                "the file has {count} graph; give it one",
                "the file has {count} graphs; give it one",
                len(graphs),
            ),
            Where(name, 1),
        )
    attributes, problems = _Attributes(root), Problems()
    described = attributes.of(graphs[0])
    graph = Graph(name, {}, [], described.get("label", described.get("name", "")))
    for element in graphs[0].iter("node", "edge", "hyperedge"):
        where = Where(name, line_of(element))
        with problems.at(where):
            if element.tag == "hyperedge":
                raise ModelError(
                    say("a hyperedge is not supported; draw it as a node and its links")
                )
            values = attributes.of(element)
            if element.tag == "edge":
                ends = _needed(element, "source"), _needed(element, "target")
                graph.edges.append(Edge(*ends, _is_directed(element), keys_among(values), where))
            elif (key := _needed(element, "id")) in graph.vertices:
                raise ModelError(say("two nodes have the id {text}; change one", text=shorten(key)))
            elif element.find("graph") is None:  # A node that holds a graph only groups others.
                graph.vertices[key] = Vertex("", {}, where)
                label = values.get("label", values.get("name", ""))
                graph.vertices[key] = Vertex(label, keys_among(values), where, values)
    problems.raise_any()
    return graph


def _needed(element: Element, key: str) -> str:
    if not (value := tidy(element.get(key, ""))):
        raise ModelError(say("this {tag} has no {key}; give it one", tag=element.tag, key=key))
    return value


def _is_directed(edge: Element) -> bool:
    default = next(edge.iterancestors("graph")).get("edgedefault", "undirected")
    spelt = edge.get("directed", default).strip().lower()
    if spelt not in ("true", "1", "directed", "false", "0", "undirected"):
        raise ModelError(
            say(
                'the direction is \'{text}\'; write directed="true" or "false"',
                text=shorten(spelt),
            )
        )
    return spelt in ("true", "1", "directed")
