"""What each structure passes, from what its parts pass, for all the states at once.

A rule asks for its parts one at a time, and keeps what it needs of them in its own register.
So parts that are used once are soon forgotten, and only repeated ones multiply the states.
"""

from collections import Counter
from collections.abc import Generator, Mapping
from typing import assert_never

import numpy as np

from sysrel.analysis.plant.capacity.joins import Levels, States
from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.model.network import Link, Network
from sysrel.model.structure import Diagram, Gate, Structure, walk
from sysrel.numerics.arrays import Array

_Rule = Generator[Structure, Array, Array]
_NEAR, _FAR, _CUT = range(3)
"""The places of a node: on the source's side of a cut, on the other, or in the cut itself."""
_MOST_CELLS = 20_000_000


def follow(root: Structure, inputs: Mapping[Structure, Levels], states: States) -> None:
    """Leave the capacity of `root` in the register of that name. The `inputs` are independent."""
    uses: Counter[Structure] = Counter()
    for node in walk(root, into=lambda each: each not in inputs):
        if node not in inputs:
            uses.update(node.parts * (len(_sinks(node)) if isinstance(node, Network) else 1))
    stack = [(root, _rule(root, states))]
    wanted: Structure | None = None
    while stack:
        if wanted is not None and wanted not in states.registers:
            if wanted not in inputs:
                stack.append((wanted, _rule(wanted, states)))
                wanted = None
                continue
            states.take(wanted, inputs[wanted])
        node, rule = stack[-1]
        try:
            if wanted is None:
                wanted = next(rule)
                continue
            uses[wanted] -= 1
            registers = states.registers
            wanted = rule.send(registers[wanted] if uses[wanted] else registers.pop(wanted))
        except StopIteration as end:
            stack.pop()
            states.registers[node], wanted = end.value, node


def _rule(node: Structure, states: States) -> _Rule:
    if isinstance(node, Diagram):
        return (yield node.body)
    if isinstance(node, Gate):
        return (yield from _gate(node, states))
    if not isinstance(node, Network):
        raise NoExactMethodError(
            say("the capacity of a group is solved only for standby units that are alike in it")
        )
    least = object()
    states.registers[least] = np.full(states.size, np.inf)
    for sink in _sinks(node):
        flow = yield from _maximum_flow(node, sink, states)
        states.registers[least] = np.minimum(states.registers[least], flow)
    return states.registers.pop(least)


def _gate(gate: Gate, states: States) -> _Rule:
    total, count = object(), object()
    states.registers[total] = np.full(states.size, np.inf if gate.kind == "series" else 0.0)
    states.registers[count] = np.zeros(states.size)
    for place, member in enumerate(gate.members, 1):
        own = yield member
        registers = states.registers
        match gate.kind:
            case "series":
                registers[total] = np.minimum(registers[total], own)
            case "parallel":
                registers[total] = registers[total] + own
            case "atleast":
                working = np.minimum(registers[count] + (own > 0), gate.k)
                may_work = working + (len(gate.members) - place) >= gate.k
                registers[total] = np.where(may_work, registers[total] + own, 0.0)
                registers[count] = working * may_work
            case "not":
                registers[total] = np.where(own > 0, 0.0, np.inf)
            case "xor":
                registers[total] = np.where((registers[total] > 0) != (own > 0), np.inf, 0.0)
            case _:
                assert_never(gate.kind)
    del states.registers[count]
    return states.registers.pop(total)


def _sinks(network: Network) -> list[str]:
    return list(dict.fromkeys(network.terminals))[1:]


def _maximum_flow(network: Network, sink: str, states: States) -> _Rule:
    """The least cut, by a sweep that keeps the least so far for each placing of its frontier."""
    links: dict[str, list[Link]] = {name: [] for name in network.nodes}
    for link in network.links:
        for end in {link.source, link.target}:
            links[end].append(link)
    open_to = {
        name: {end for link in own for end in link[:2]} - {name} for name, own in links.items()
    }
    costs, frontier, waiting = object(), list[str](), dict.fromkeys(network.nodes)
    states.registers[costs] = np.zeros(states.size)

    def add(places: dict[str, int], cost: Array | float) -> None:
        part = states.registers[costs][:, *(places.get(name, slice(None)) for name in frontier)]
        part += np.reshape(cost, (-1, *[1] * (part.ndim - 1)))

    def growth(name: str) -> tuple[int, int]:
        closed = sum(open_to[other] == {name} for other in frontier)
        return bool(open_to[name]) - closed, len(open_to[name])

    name = network.terminals[0]
    while True:
        element = network.nodes[name]
        own = None if element is None else (yield element)
        if 3 * states.registers[costs].size > _MOST_CELLS or len(frontier) > 20:
            raise NoExactMethodError(say("the capacity has too many states to be followed"))
        states.registers[costs] = states.registers[costs][..., None].repeat(
            2 + (own is not None), -1
        )
        frontier.append(name)
        del waiting[name]
        if own is not None:
            add({name: _CUT}, own)
        if name in (network.terminals[0], sink):
            add({name: _NEAR if name == sink else _FAR}, np.inf)
        for link in links[name]:
            if link.source not in waiting and link.target not in waiting:
                cost = np.inf if link.element is None else (yield link.element)
                if link.source != link.target:
                    add({link.source: _NEAR, link.target: _FAR}, cost)
                    add({link.source: _FAR, link.target: _NEAR}, 0.0 if link.one_way else cost)
        for other in {end for link in links[name] for end in link[:2]}:
            open_to[other].discard(name)
        table = states.registers[costs]
        done = tuple(axis for axis, other in enumerate(frontier, 1) if not open_to[other])
        table, frontier = table.min(axis=done), [other for other in frontier if open_to[other]]
        # With every later node on the far side the cut is whole, so no dearer one matters.
        whole = table[:, *[slice(_FAR, _FAR + 1)] * len(frontier)]
        states.registers[costs] = np.minimum(table, whole)
        if not waiting:
            return states.registers.pop(costs)
        near = sorted({other for each in frontier for other in open_to[each]})
        name = min(near, key=growth) if near else next(iter(waiting))
