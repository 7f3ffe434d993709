"""A dynamic fault tree as numbered nodes, in failure logic, and what each node is tied to."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sysrel.distributions.base import Distribution
from sysrel.model.structure import Structure

EVENT, VOTE, PAND, POR, UNIT, PLACE, SPARE, SEQUENCE, EXCLUSIVE, DEPENDENCY = range(10)
RESTRICTIONS = SEQUENCE, EXCLUSIVE


class Node(NamedTuple):
    """A spare gate's inputs are its places, and then its switch if it has one. A place holds a
    unit, which gates may share, and a unit holds an event or a gate. A dependency's inputs are its
    trigger, and then its dependents, which are events."""

    kind: int
    k: int = 0
    """The failures that a vote needs, or the active units of a spare gate. It is 1 for an
    exclusive priority gate, and for a unit that stays awake."""
    inputs: tuple[int, ...] = ()
    wakers: tuple[int, ...] = ()
    """An event or a spare gate runs while one of these units does. With none, it always runs."""
    chance: float = 0.0
    """That an event has failed from the start, a changeover fails, or a dependency acts."""
    against: float = 1.0
    life: Distribution | None = None
    waiting: Distribution | None = None
    origin: Structure | None = None


NEVER, FAILED = Node(EVENT), Node(EVENT, chance=1.0, against=0.0)


class Tree(NamedTuple):
    """Inputs come before their node. The restrictions, and then the dependencies, come last.
    Spare gates claim, and dependencies act, in the order of the nodes."""

    nodes: tuple[Node, ...]
    top: int

    def of_kind(self, *kinds: int) -> list[int]:
        return [number for number, node in enumerate(self.nodes) if node.kind in kinds]

    def likeness(self) -> object:
        """Equal for trees that differ only in their names."""
        return tuple(node[:-1] for node in self.nodes), self.top


def is_dynamic(node: Node) -> bool:
    return node.kind > VOTE


def parents_in(nodes: Sequence[Node]) -> list[list[int]]:
    """For each node, those that read it. A dependency reads only its trigger."""
    parents: list[list[int]] = [[] for _ in nodes]
    for number, node in enumerate(nodes):
        for each in node.inputs[:1] if node.kind == DEPENDENCY else node.inputs:
            parents[each].append(number)
    return parents


def below(nodes: Sequence[Node], roots: Iterable[int]) -> Iterator[int]:
    """The roots and all under them, each once, inputs first."""
    seen: set[int] = set()
    path: list[int] = []
    pending = [iter(roots)]
    while pending:
        for number in pending[-1]:
            if number not in seen:
                seen.add(number)
                path.append(number)
                pending.append(iter(nodes[number].inputs))
                break
        else:
            pending.pop()
            if path:
                yield path.pop()


def pruned(nodes: Sequence[Node], top: int) -> Tree:
    """The tree of all that can change the top. The nodes may come in any order."""
    needs = [
        [*(node.inputs[:1] if node.kind == DEPENDENCY else node.inputs), *node.wakers]
        for node in nodes
    ]
    for number, node in enumerate(nodes):
        if node.kind == SPARE:
            for place in (each for each in node.inputs if nodes[each].kind == PLACE):
                needs[nodes[place].inputs[0]].append(number)
        elif node.kind == DEPENDENCY:
            for event in node.inputs[1:]:
                needs[event].append(number)
        elif node.kind in RESTRICTIONS:
            for each in below(nodes, node.inputs):
                needs[each] += [number] * (nodes[each].kind == EVENT)
    kept, pending = {top}, [top]
    for number in pending:
        pending += (new := set(needs[number]) - kept)
        kept |= new
    trimmed = [
        node._replace(inputs=tuple(each for each in node.inputs if each in kept))
        if node.kind == DEPENDENCY
        else node
        for node in nodes
    ]
    return _renumbered(trimmed, top, sorted(kept))


def in_order(nodes: Sequence[Node], top: int) -> Tree:
    """The tree of all the nodes."""
    return _renumbered(nodes, top, range(len(nodes)))


def _renumbered(nodes: Sequence[Node], top: int, kept: Sequence[int]) -> Tree:
    spares = [each for each in kept if nodes[each].kind == SPARE]
    gates = [each for each in kept if nodes[each].kind < SEQUENCE]
    rules = sorted((e for e in kept if nodes[e].kind >= SEQUENCE), key=lambda e: nodes[e].kind)
    new = {old: number for number, old in enumerate(below(nodes, [*spares, top, *gates, *rules]))}
    moved = (
        node._replace(
            inputs=tuple([new[each] for each in node.inputs]),
            wakers=tuple(sorted(new[each] for each in node.wakers)),
        )
        for node in map(nodes.__getitem__, new)
    )
    return Tree(tuple(moved), new[top])


def blockable(nodes: Sequence[Node]) -> set[int]:
    """The nodes whose failure a restriction may forbid."""
    rules = (node for node in nodes if node.kind in RESTRICTIONS)
    return set(below(nodes, (e for rule in rules for e in rule.inputs[rule.kind == SEQUENCE :])))
