"""A network written as series and parallel gates, for whatever understands only gates."""

import heapq

from sysrel.budget import checkpoint
from sysrel.messages import say
from sysrel.model.network import Network
from sysrel.model.structure import Constant, Gate, Structure

_WIRE, _GAP = Constant(True), Constant(False)


def as_gates(network: Network) -> Structure:
    """The same logic as gates that share their parts: about nodes times width squared of them.

    Nodes are eliminated fewest neighbours first, each leaving a detour from every node that
    leads to it to every node that it leads to.
    """
    source = network.terminals[0]
    passes = {name: _WIRE if part is None else part for name, part in network.nodes.items()}
    leaving: dict[str, dict[str, Structure]] = {name: {} for name in passes}
    entering: dict[str, dict[str, Structure]] = {name: {} for name in passes}

    def connect(start: str, end: str, way: Structure) -> None:
        if end not in (start, source):
            leaving[start][end] = entering[end][start] = _either(
                [leaving[start].get(end, _GAP), way]
            )

    for link in network.links:
        way = _WIRE if link.element is None else link.element
        connect(link.source, link.target, way)
        if not link.one_way:
            connect(link.target, link.source, way)

    def cost(name: str) -> tuple[bool, int]:
        # The sink of a two-terminal network goes last, which leaves nothing to substitute back.
        is_sink = len(network.terminals) == 2 and name == network.terminals[1]
        return is_sink, len(entering[name]) * len(leaving[name])

    queue = sorted((cost(name), name) for name in passes if name != source)
    eliminated: dict[str, dict[str, Structure]] = {}
    while queue:
        queued_at, name = heapq.heappop(queue)
        if name in eliminated or queued_at != cost(name):
            continue
        checkpoint(say("writing a network as gates"))
        eliminated[name] = {
            start: _both(way, passes[name]) for start, way in entering[name].items()
        }
        for start, way in eliminated[name].items():
            del leaving[start][name]
            for end, onward in leaving[name].items():
                connect(start, end, _both(way, onward))
        for end in leaving[name]:
            del entering[end][name]
        for neighbour in {*entering[name], *leaving[name]} - {source}:
            heapq.heappush(queue, (cost(neighbour), neighbour))

    reached: dict[str, Structure] = {source: _WIRE}
    for name, ways in reversed(eliminated.items()):
        reached[name] = _either([_both(reached[start], way) for start, way in ways.items()])
    return _both(passes[source], *(reached[name] for name in network.terminals))


def _both(*parts: Structure) -> Structure:
    if _GAP in parts:
        return _GAP
    members = tuple(dict.fromkeys(part for part in parts if part is not _WIRE))
    return Gate("series", members) if len(members) > 1 else next(iter(members), _WIRE)


def _either(parts: list[Structure]) -> Structure:
    if _WIRE in parts:
        return _WIRE
    members = tuple(dict.fromkeys(part for part in parts if part is not _GAP))
    return Gate("parallel", members) if len(members) > 1 else next(iter(members), _GAP)
