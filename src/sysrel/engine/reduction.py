"""Takes out of a network all that is series, parallel or irrelevant.

Every step is an identity of logic, so it holds whatever the nodes and links share.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sysrel.budget import checkpoint
from sysrel.engine.graph import Graph, Mesh
from sysrel.engine.logic import FALSE, MESH, TRUE, Builder
from sysrel.messages import say


class _Ways(NamedTuple):
    """What must work to pass between two neighbours, by the kind of link."""

    both: int = FALSE
    forth: int = FALSE
    back: int = FALSE

    def reversed(self) -> "_Ways":
        return _Ways(self.both, self.back, self.forth)


class _Network:
    def __init__(self, builder: Builder, passes: dict[int, int], terminals: Sequence[int]) -> None:
        self.builder = builder
        self.passes = passes
        self.terminals = dict.fromkeys(terminals)
        self.source = terminals[0]
        self.ways: dict[int, dict[int, _Ways]] = {node: {} for node in passes}

    def connect(self, start: int, end: int, ways: _Ways) -> None:
        if start == end or FALSE in (self.passes[start], self.passes[end]):
            return
        sink = next(reversed(self.terminals)) if len(self.terminals) == 2 else None
        # Nothing is gained by going into the source or out of the only sink.
        if start == self.source or end == sink:
            ways = _Ways(self.builder.any_of([ways.both, ways.forth]))
        elif end == self.source or start == sink:
            ways = _Ways(self.builder.any_of([ways.both, ways.back]))
        if (old := self.ways[start].get(end)) is not None:
            ways = _Ways(*(self.builder.any_of(pair) for pair in zip(old, ways, strict=True)))
        if ways.both == TRUE or ways.forth == ways.back:
            ways = _Ways(self.builder.any_of([ways.both, ways.forth]))
        if ways != _Ways():
            self.ways[start][end], self.ways[end][start] = ways, ways.reversed()

    def remove(self, node: int) -> dict[int, _Ways]:
        around = self.ways.pop(node)
        for neighbour in around:
            del self.ways[neighbour][node]
        return around

    def drop_useless_nodes(self) -> bool:
        """Keep the nodes that lie on the way to a terminal. False if one cannot be reached."""
        onward = self._closure([self.source], "forth")
        if not onward >= self.terminals.keys():
            return False
        useful = onward & self._closure(list(self.terminals), "back")
        for node in [node for node in self.ways if node not in useful]:
            self.remove(node)
        return True

    def _closure(self, pending: list[int], direction: str) -> set[int]:
        found = set(pending)
        while pending:
            for neighbour, ways in self.ways[pending.pop()].items():
                is_open = ways.both != FALSE or getattr(ways, direction) != FALSE
                if is_open and neighbour not in found:
                    found.add(neighbour)
                    pending.append(neighbour)
        return found

    def shrink(self) -> None:
        changed = dict.fromkeys(self.ways)
        while changed:
            pending, changed = changed, {}
            for node in pending:
                if node in self.ways and node not in self.terminals:
                    changed.update(dict.fromkeys(self._absorbed(node) or self._bypassed(node)))

    def _absorbed(self, node: int) -> list[int]:
        """Merge a perfect node into a perfect neighbour that a perfect link ties it to."""
        if self.passes[node] == TRUE:
            for host, ways in self.ways[node].items():
                if ways.both == TRUE and self.passes[host] == TRUE:
                    around = self.remove(node)
                    for neighbour, onward in around.items():
                        self.connect(host, neighbour, onward)
                    return list(around)
        return []

    def _bypassed(self, node: int) -> list[int]:
        """Drop a dead end, or replace a node between two others by one link."""
        if len(self.ways[node]) < 2:
            return list(self.remove(node))
        if len(self.ways[node]) > 2:
            return []
        (start, left), (end, right) = self.ways[node].items()
        any_of = self.builder.any_of
        forth = any_of([left.both, left.back]), any_of([right.both, right.forth])
        back = any_of([left.both, left.forth]), any_of([right.both, right.back])
        if forth != back and FALSE not in forth + back:
            # The two directions would share blocks, which a frontier search handles better.
            return []
        self.remove(node)
        through = [
            self.builder.all_of([each[0], self.passes[node], each[1]]) for each in (forth, back)
        ]
        self.connect(start, end, _Ways(FALSE, *through))
        return [start, end]

    def pieces(self) -> Iterator[tuple[list[int], list[int]]]:
        """The nodes and terminals of each biconnected piece that lies on the way to a terminal."""
        met = {self.source: 0}
        lowest = {self.source: 0}
        needed = set(self.terminals)
        unplaced: list[int] = []
        stack = [(self.source, iter(self.ways[self.source]), 0)]
        while stack:
            node, neighbours, depth = stack[-1]
            for neighbour in neighbours:
                if neighbour not in met:
                    met[neighbour] = lowest[neighbour] = len(met)
                    stack.append((neighbour, iter(self.ways[neighbour]), len(unplaced)))
                    unplaced.append(neighbour)
                    break
                lowest[node] = min(lowest[node], met[neighbour])
            else:
                stack.pop()
                if not stack:
                    return
                parent = stack[-1][0]
                lowest[parent] = min(lowest[parent], lowest[node])
                if lowest[node] >= met[parent]:
                    nodes = unplaced[depth:]
                    del unplaced[depth:]
                    if terminals := [each for each in nodes if each in needed]:
                        needed.add(parent)
                        yield [parent, *nodes], [parent, *terminals]

    def part(self, nodes: list[int], terminals: list[int]) -> "_Network":
        passes = {node: self.passes[node] for node in nodes} | dict.fromkeys(terminals, TRUE)
        part = _Network(self.builder, passes, terminals)
        position = {node: index for index, node in enumerate(nodes)}
        for node in nodes[1:]:
            for neighbour, ways in self.ways[node].items():
                if position.get(neighbour, len(nodes)) < position[node]:
                    part.connect(node, neighbour, ways)
        return part

    def _is_wired_through(self) -> bool:
        """Whether the terminals are joined by what never fails."""
        found, pending = {self.source}, [self.source]
        while pending:
            for node, ways in self.ways[pending.pop()].items():
                if node not in found and self.passes[node] == TRUE and TRUE in ways[:2]:
                    found.add(node)
                    pending.append(node)
        return found >= self.terminals.keys()

    def as_gate(self) -> int:
        if len(self.ways) == 2:
            (ways,) = self.ways[self.source].values()
            return ways.both
        number = {node: index for index, node in enumerate(self.ways)}
        links: dict[tuple[int, int, bool], int] = {}
        for node, around in self.ways.items():
            for neighbour, ways in around.items():
                if ways.both != FALSE and number[node] < number[neighbour]:
                    links[number[node], number[neighbour], False] = ways.both
                if ways.forth != FALSE:
                    links[number[node], number[neighbour], True] = ways.forth
        passes = [self.passes[node] for node in number]
        mesh = Mesh(
            tuple(literal != TRUE for literal in passes),
            tuple((*link, literal != TRUE) for link, literal in links.items()),
            tuple(number[node] for node in self.terminals),
        )
        operands = [literal for literal in [*passes, *links.values()] if literal != TRUE]
        return TRUE if self._is_wired_through() else self.builder.gate(MESH, mesh, operands)


def reduce_network(builder: Builder, graph: Graph, operands: Sequence[int]) -> int:
    """The network as gates over networks that are biconnected, with terminals that never fail."""
    passes = dict(enumerate(operands[: graph.node_count]))
    needed = [passes[node] for node in graph.terminals]
    whole = _Network(builder, passes | dict.fromkeys(graph.terminals, TRUE), graph.terminals)
    for (start, end, one_way), literal in zip(
        graph.links, operands[graph.node_count :], strict=True
    ):
        whole.connect(start, end, _Ways(forth=literal) if one_way else _Ways(literal))

    pending = [whole]
    while pending:
        checkpoint(say("reducing a network"))
        network = pending.pop()
        if not network.drop_useless_nodes():
            return FALSE
        network.shrink()
        pieces = list(network.pieces())
        if len(pieces) == 1 and len(pieces[0][0]) == len(network.ways):
            needed.append(network.as_gate())
            continue
        for nodes, terminals in pieces:
            needed += [network.passes[node] for node in terminals]
            pending.append(network.part(nodes, terminals))
    return builder.all_of(needed)
