"""A graph as a file gives it, and the model that it makes with the user's options."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sysrel.errors import ModelError, Problems, Where, listing
from sysrel.formats.names import Speller, unused_name
from sysrel.formats.quantities import Numbers
from sysrel.messages import option, say, say_count
from sysrel.model.block import Block
from sysrel.model.block_keys import COLUMN_KEYS, block_fields
from sysrel.model.block_keys.life import LATER_KEYS
from sysrel.model.coordinates import coordinates_in
from sysrel.model.model import Model
from sysrel.model.network import Link, Network
from sysrel.model.structure import Diagram, Structure
from sysrel.numerics.checks import check_fraction

_SYNONYMS = {"mtbf": "mttf", "failure_rate": "rate"}
_MOST_COMMAS_IN_A_LABEL = 4


class Vertex(NamedTuple):
    label: str
    keys: dict[str, Any]
    where: Where
    attributes: Mapping[str, str] = {}


class Edge(NamedTuple):
    """The ends are ids of vertices, and `keys` are block keys."""

    source: str
    target: str
    one_way: bool
    keys: dict[str, Any]
    where: Where
    name: str = ""


class Graph(NamedTuple):
    file: str
    vertices: dict[str, Vertex]
    edges: list[Edge]
    title: str = ""
    time_unit: str = "h"


class Options(NamedTuple):
    terminals: Sequence[str] | str | None
    link_reliability: float | None
    node_reliability: float | None
    directed: bool


def keys_among(attributes: Mapping[str, str]) -> dict[str, Any]:
    """The block keys among the attributes of a node or an edge."""
    keys = {}
    for name, text in attributes.items():
        key = name.strip().lower().replace(" ", "_")
        key = _SYNONYMS.get(key, key)
        if (
            key in COLUMN_KEYS
            and text.strip()
            and (key not in LATER_KEYS or _is_read(key, text, attributes))
        ):
            keys[key] = Numbers("h").read(key, text, COLUMN_KEYS[key].number.power)
            COLUMN_KEYS[key].number.check(key, keys[key])
    return keys


def _is_read(key: str, text: str, attributes: Mapping[str, str]) -> bool:
    """A factor needs a life. Beside one, or as a word, an availability is something else."""
    names = {name.strip().lower().replace(" ", "_") for name in attributes}
    has_life = not names.isdisjoint(("rate", "mttf", *_SYNONYMS))
    is_number = re.match(r"\s*[\d.]", text) is not None
    has_data = has_life or not names.isdisjoint(("reliability", "unreliability"))
    return is_number and (has_life if key == "factor" else not has_data)


class _Elements:
    """Makes the blocks, each under a name of its own."""

    def __init__(self, taken: Mapping[str, object], problems: Problems) -> None:
        self.blocks: dict[str, Block] = {}
        self.taken = set(taken)
        self._problems = problems
        self._fields: dict[tuple[Any, ...], dict[str, Any]] = {}
        self._repeats: Counter[str] = Counter()

    def free_name(self, wanted: str) -> str:
        self._repeats[wanted] += 1
        count = self._repeats[wanted]
        name = unused_name(wanted if count == 1 else f"{wanted}#{count}", self.taken)
        self.taken.add(name)
        return name

    def block(self, name: str, keys: dict[str, Any], default: float | None, where: Where) -> Block:
        if default is not None and not _has_data(keys):
            keys = {"reliability": default, **keys}
        try:
            if (spelling := tuple(keys.items())) not in self._fields:
                self._fields[spelling] = block_fields(keys)
            self.blocks[name] = Block(name, where=where, **self._fields[spelling])
        except ModelError as error:
            self._problems.absorb(error, where)
            self.blocks[name] = Block(name)
        return self.blocks[name]


def _has_data(keys: Mapping[str, Any]) -> bool:
    return bool(keys.keys() - {"label"})


def model_of(graph: Graph, options: Options, notes: list[str]) -> Model:
    where, problems = Where(graph.file), Problems()
    for what, default in (
        (say("the link reliability"), options.link_reliability),
        (say("the node reliability"), options.node_reliability),
    ):
        if default is not None:
            check_fraction(what, default)
    if not graph.edges:
        raise ModelError(say("the graph has no links; add some"), where)
    names, speller = _node_names(graph.vertices), Speller()
    elements = _Elements(dict.fromkeys(names.values()), problems)
    nodes: dict[str, Structure | None] = dict.fromkeys(names.values())
    for key, vertex in graph.vertices.items():
        if options.node_reliability is not None or _has_data(vertex.keys):
            nodes[names[key]] = elements.block(
                names[key], vertex.keys, options.node_reliability, vertex.where
            )
    links_fail = options.link_reliability is not None or not elements.blocks
    links_fail |= any(_has_data(edge.keys) for edge in graph.edges)
    if not links_fail:
        notes.append(say("The links have no data, and are taken never to fail."))
    elif 0 < len(elements.blocks) < len(nodes):
        notes.append(say("The nodes that have no data are taken never to fail."))

    links, loops = [], []
    for edge in graph.edges:
        if missing := [end for end in edge[:2] if end not in names]:
            problems.add(speller.unknown(say("node id"), missing[0], names), edge.where)
        elif edge.source == edge.target:
            loops.append(names[edge.source])
        else:
            source, target, element = names[edge.source], names[edge.target], None
            if links_fail:
                name = elements.free_name(edge.name or f"{source}-{target}")
                element = elements.block(name, edge.keys, options.link_reliability, edge.where)
            links.append(Link(source, target, element, edge.one_way or options.directed))
    if loops:
        notes.append(
            say(
                "Links from a node to itself change nothing and are left out: {names}.",
                names=listing(loops),
            )
        )
    if _lists_both_ways(links):
        notes.append(
            say(
                "Every link is listed in both directions, and each listing counts as a link of its "
                "own. If they are the same links, remove one of each pair, or give {$directed}."
            )
        )
    if options.link_reliability is not None and (
        own := sum(_has_data(e.keys) for e in graph.edges)
    ):
        notes.append(
            say_count(
                "The file's own data is used for {own} of the {count} link.",
                "The file's own data is used for {own} of the {count} links.",
                len(graph.edges),
                own=own,
            )
        )
    vertices = graph.vertices.values()
    if options.node_reliability is not None and (own := sum(_has_data(v.keys) for v in vertices)):
        notes.append(
            say_count(
                "The file's own data is used for {own} of the {count} node.",
                "The file's own data is used for {own} of the {count} nodes.",
                len(vertices),
                own=own,
            )
        )
    with problems.at(where):
        terminals = _terminals(graph, names, options.terminals, speller)
        places = coordinates_in({names[key]: v.attributes for key, v in graph.vertices.items()})
        network = Network(nodes, tuple(links), terminals, where, places)
    problems.raise_any()
    if len(terminals) > 2 and any(link.one_way for link in links):
        notes.append(
            say(
                "With one-way links, success means that {source} reaches the others.",
                source=terminals[0],
            )
        )
    system = Diagram(elements.free_name("network"), network, where=where)
    return Model(
        blocks=elements.blocks,
        diagrams={system.name: system},
        system=system,
        title=graph.title,
        time_unit=graph.time_unit,
        notes=tuple(notes),
        where=where,
    )


def _lists_both_ways(links: Sequence[Link]) -> bool:
    pairs = Counter((link.source, link.target) for link in links if not link.one_way)
    return pairs.total() == len(links) > 0 and all(pairs[b, a] == n for (a, b), n in pairs.items())


def _node_names(vertices: Mapping[str, Vertex]) -> dict[str, str]:
    """A node goes by its label; by both label and id if the label is repeated."""
    counts = Counter(vertex.label for vertex in vertices.values())
    names = {
        key: each.label for key, each in vertices.items() if each.label and counts[each.label] == 1
    }
    taken = set(names.values())
    for key, vertex in vertices.items():
        if key not in names:
            names[key] = unused_name(f"{vertex.label} ({key})" if vertex.label else key, taken)
            taken.add(names[key])
    return {key: names[key] for key in vertices}


def _terminals(
    graph: Graph, names: dict[str, str], given: Sequence[str] | str | None, speller: Speller
) -> tuple[str, ...]:
    if given is None:
        ends = list(names.values())
        raise ModelError(
            say(
                "a graph needs terminals, the nodes that must stay connected; give {example} or "
                "the like, or {$terminals=all}",
                example=option("terminals", f"{ends[0]},{ends[-1]}"),
            )
        )
    if given == "all":
        return tuple(names.values())
    by_label: dict[str, list[str]] = {}
    for key, vertex in graph.vertices.items():
        by_label.setdefault(vertex.label, []).append(key)
    by_label.pop("", None)
    known = {name: [key] for key, name in names.items()} | {key: [key] for key in names} | by_label
    problems, terminals = Problems(), []
    for spelt in _split(given, known) if isinstance(given, str) else map(str, given):
        keys = known.get(spelt) or known.get(unicodedata.normalize("NFC", spelt))
        if keys is None:
            problems.add(speller.unknown(say("terminal"), spelt, known))
        elif len(keys) > 1:
            choices = listing(f"'{names[key]}'" for key in keys)
            problems.add(
                say_count(
                    "{count} node is labelled '{spelt}'; choose one of {choices}",
                    "{count} nodes are labelled '{spelt}'; choose one of {choices}",
                    len(keys),
                    spelt=spelt,
                    choices=choices,
                )
            )
        else:
            terminals.append(names[keys[0]])
    problems.raise_any()
    return tuple(dict.fromkeys(terminals))


def _split(text: str, known: Mapping[str, object]) -> list[str]:
    """The names between commas, where a label may hold commas itself: "Washington, DC"."""
    pieces, found = text.split(","), []
    while pieces:
        sizes = range(min(len(pieces), _MOST_COMMAS_IN_A_LABEL + 1), 1, -1)
        size = next((size for size in sizes if ",".join(pieces[:size]).strip() in known), 1)
        found.append(",".join(pieces[:size]).strip())
        del pieces[:size]
    return found
