"""Networks drawn with arrows: `in -> a -> out`, `j -- e -- k`, and `A -[cable]- B`."""

import re
from collections.abc import Callable, Collection, Mapping

from sysrel.errors import ModelError, Problem, Where, listing
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import Reading
from sysrel.formats.names import QUOTED, shorten, unquote
from sysrel.messages import say
from sysrel.model.network import Link, Network
from sysrel.model.structure import Structure
from sysrel.parameters.units import PLAIN

ENDS = ("in", "out")
_ARROW = re.compile(rf"{QUOTED}|(<?-\[\s*+({QUOTED}|[^\[\]`.]++)\s*+\]->?|<-+>|<-+|-+>|-{{2,}}|→)")
_GRAPH_FILES = (".csv", ".tsv", ".txt", ".xlsx", ".gml", ".graphml")
_Link = tuple[str, str, str | None, bool]


def plan_network(
    reading: Reading,
    declared: Collection[str],
    use: Callable[[list[str], Node, str], None],
    body: Node,
    options: dict[str, Node],
    where: Where,
) -> Callable[[Mapping[str, Structure]], Structure]:
    if isinstance(file := body.value, str) and _is_file_name(file, declared):
        raise ModelError(
            say(
                "a network cannot be read from '{file}' here; {@convert} that file to a model "
                "file, and copy its blocks and its network into this one",
                file=shorten(file),
            )
        )
    before = len(reading.problems.found)
    nodes: dict[str, str | None] = {} if "terminals" in options else dict.fromkeys(ENDS)
    if "junctions" in options and options["junctions"].value:
        nodes.update((name, None) for name, _ in reading.names("junctions", options["junctions"]))
    for name in nodes:
        if name in declared:
            raise ModelError(
                say("'{name}' is both a junction and a block or diagram; rename one", name=name)
            )
    links: list[_Link] = []

    def stop(text: str, chain: Node) -> list[str]:
        """The nodes between two arrows. `a@2` is another node for the block a."""
        text, copy = text.strip(), ""
        if text not in declared and (again := re.search(r"@\d+\Z", text)):
            text, copy = text[: again.start()], again[0]
        if not text:
            raise ModelError(
                say(
                    "an arrow leads nowhere in '{text}'; add a name",
                    text=shorten(str(chain.value)),
                )
            )
        names = [text] if text in declared and "`" not in text else reading.speller.names(text)
        for name in names:
            is_end = name in ENDS and name not in declared and not copy
            if name + copy not in nodes and not is_end:
                use([name], chain, say("block, diagram or junction"))
            elif nodes.get(name + copy) not in (None, name):
                raise ModelError(
                    say("'{name}' names two different nodes; rename one", name=name + copy)
                )
            nodes.setdefault(name + copy, None if is_end else name)
        return [name + copy for name in names]

    def read_chain(chain: Node) -> None:
        for text in (
            reading.word(say("an entry of {key}", key="network"), chain).strip().split("\n")
        ):
            arrows = [found for found in _ARROW.finditer(text) if found[1]]
            edges = [0, *(edge for arrow in arrows for edge in arrow.span()), len(text)]
            spans = zip(edges[::2], edges[1::2], strict=True)
            stops = [stop(text[start:end], chain) for start, end in spans] if text else []
            for arrow, left, right in zip(arrows, stops, stops[1:], strict=False):
                element = arrow[2] and (unquote(arrow[2]) if "`" in arrow[2] else arrow[2].strip())
                if element is not None:
                    use([element], chain, say("block or diagram"))
                back, forth = arrow[1][0] == "<", arrow[1][-1] in ">→"
                starts, ends = (right, left) if back and not forth else (left, right)
                reading.speller.spend(len(starts) * len(ends))
                links.extend((a, b, element, back != forth) for a in starts for b in ends)

    reading.each(body.value if isinstance(body.value, list) else [body], read_chain)
    terminals = ENDS if "terminals" not in options else _terminals(reading, options, nodes)
    if "terminals" not in options and len(reading.problems.found) == before:
        _check_routes(reading, nodes, links, where)
    places = (
        _coordinates(reading, options["coordinates"], nodes) if "coordinates" in options else ()
    )
    return lambda named: Network(
        {node: None if name is None else named[name] for node, name in nodes.items()},
        tuple(Link(a, b, None if on is None else named[on], way) for a, b, on, way in links),
        terminals,
        where,
        places,
    )


def _is_file_name(text: str, declared: Collection[str]) -> bool:
    return text.lower().endswith(_GRAPH_FILES) and not (text in declared or _ARROW.search(text))


def _coordinates(
    reading: Reading, section: Node, nodes: Collection[str]
) -> tuple[tuple[str, float, float], ...]:
    places = []
    for name, node in reading.entries("coordinates", section).items():
        if name not in nodes:
            raise ModelError(
                reading.speller.unknown(say("node"), name, nodes), reading.where_key(node)
            )
        if not isinstance(node.value, list) or len(node.value) != 2:
            raise ModelError(
                say("the coordinates of '{name}' are not a pair; write [x, y]", name=name),
                reading.where(node),
            )
        x, y = (float(reading.number("coordinates", each, PLAIN)) for each in node.value)
        places.append((name, x, y))
    return tuple(places)


def _terminals(
    reading: Reading, options: dict[str, Node], nodes: Collection[str]
) -> tuple[str, ...]:
    if options["terminals"].value == "all":
        return tuple(nodes)
    terminals = reading.names("terminals", options["terminals"], nodes)
    if unknown := [(name, node) for name, node in terminals if name not in nodes]:
        raise ModelError(
            Problem(reading.speller.unknown(say("node"), name, nodes), reading.where(node))
            for name, node in unknown
        )
    return tuple(name for name, _ in terminals)


def reached_from(start: str, arcs: list[tuple[str, str]]) -> set[str]:
    onward: dict[str, list[str]] = {}
    for source, target in arcs:
        onward.setdefault(source, []).append(target)
    reached, pending = {start}, [start]
    while pending:
        fresh = set(onward.get(pending.pop(), ())) - reached
        reached |= fresh
        pending += fresh
    return reached


def _check_routes(
    reading: Reading, nodes: dict[str, str | None], links: list[_Link], where: Where
) -> None:
    arcs = [link[:2] for link in links] + [(b, a) for a, b, _, one_way in links if not one_way]
    fed = reached_from("in", arcs)
    if "out" not in fed:
        raise ModelError(
            say("no route leads from in to out; add the missing arrow, or turn one round")
        )
    useful = fed & reached_from("out", [(b, a) for a, b in arcs])
    if idle := [node for node, name in nodes.items() if name is not None and node not in useful]:
        reading.notes.append(
            say(
                "{where}: no route from in to out passes {names}.", where=where, names=listing(idle)
            )
        )
