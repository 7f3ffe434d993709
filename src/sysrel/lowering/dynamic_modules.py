"""Finds the dynamic modules: the smallest parts of a structure that hold all of its dependence."""

from collections import Counter
from collections.abc import Iterable
from functools import reduce
from operator import or_

from sysrel.budget import checkpoint
from sysrel.distributions.base import Distribution
from sysrel.errors import listing
from sysrel.lowering.groups import KINDS, flattened, is_group
from sysrel.lowering.independent import DynamicModule, lower_independent
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.group_checks import shared_units
from sysrel.model.model import blocks_in
from sysrel.model.structure import Diagram, Gate, GateKind, Structure, walk
from sysrel.numerics.union_find import overlapping
from sysrel.solvers.variables import Lowered, Variable


def with_dynamic_modules(structure: Structure, crews: int | None, joining_crews: bool) -> Structure:
    """The structure with a `DynamicModule` for each group, and for what shares blocks or crews."""
    if not joining_crews and not any(map(is_group, walk(structure))):
        return structure
    new: dict[Structure, Structure] = {}
    nodes = list(walk(structure))
    rivals = {group for groups in shared_units(nodes).values() for group in groups}
    for node in nodes:
        new[node] = _rebuilt(node, new)
        if is_group(node) and node not in rivals:
            new[node] = KINDS[type(node)].simplified(new[node])
    structure = new[structure]

    closed: set[Structure] = set()
    while ties := _ties(structure, closed, joining_crews):
        checkpoint(say("finding what depends on what"))
        structure = enclose(structure, ties, closed)

    amid_repair = any(block.is_repairable for block in blocks_in(structure).values())
    outer = list(outside(structure, closed))
    names = {
        node.body: node.name for node in outer if isinstance(node, Diagram) and node not in closed
    }
    solved: dict[object, Distribution | None] = {}
    taken = {node.name for node in outer if isinstance(node, Block)}
    for node in outer:
        if node in closed or is_group(node):
            from sysrel.solvers.dynamic_module import distribution_of_module

            name = names.get(node) or _name(node)
            while name in taken:
                name += "'"
            taken.add(name)
            if (key := _likeness(node)) not in solved:
                solved[key] = distribution_of_module(
                    node, name, crews, lower_part, amid_repair=amid_repair
                )
            new[node] = DynamicModule(Variable(name, solved[key], node))
        else:
            new[node] = _rebuilt(node, new)
    return new[structure]


def lower_part(part: Structure) -> Lowered:
    return lower_independent(with_dynamic_modules(part, None, False))


def _likeness(root: Structure) -> object:
    """Equal for parts that differ only in their names, so that they are solved once."""
    places: dict[Structure, int] = {}
    key = []
    for node in walk(root):
        places[node] = len(places)
        own: object = node
        if isinstance(node, Block):
            own = node.behaviour()
        elif isinstance(node, Diagram):
            own = None
        elif isinstance(node, Gate):
            own = node.kind, node.k
        elif is_group(node):
            own = KINDS[type(node)].settings(node)
        key.append((type(node), own, *(places[part] for part in node.parts)))
    return tuple(key)


def _name(node: Structure) -> str:
    kind = KINDS[type(node)].name if is_group(node) else "dependent"
    return f"{kind}({listing(blocks_in(node))})"


def _rebuilt(node: Structure, new: dict[Structure, Structure]) -> Structure:
    if (parts := tuple([new[part] for part in node.parts])) == node.parts:
        return node
    return KINDS[type(node)].with_parts(node, parts) if is_group(node) else node.with_parts(parts)


def outside(structure: Structure, closed: set[Structure]) -> Iterable[Structure]:
    return walk(structure, into=lambda node: node not in closed and not is_group(node))


def _ties(
    structure: Structure, closed: set[Structure], joining_crews: bool
) -> list[list[Structure]]:
    """The sets of two or more blocks and groups that depend on one another."""
    crews = object()

    def needs(leaf: Structure) -> list[object]:
        blocks = blocks_in(leaf).values()
        waits = joining_crews and any(block.repair is not None for block in blocks)
        return [*blocks, crews] if waits else [*blocks]

    leaves = [
        node
        for node in outside(structure, closed)
        if node in closed or is_group(node) or isinstance(node, Block)
    ]
    return [[leaves[i] for i in tied] for tied in overlapping(map(needs, leaves)) if len(tied) > 1]


def enclose(structure: Structure, ties: list[list[Structure]], closed: set[Structure]) -> Structure:
    """Put the first of the `ties` inside a gate that shares nothing, and add that to `closed`."""
    nodes = list(outside(structure, closed))
    parts_of = {node: () if node in closed or is_group(node) else node.parts for node in nodes}
    # Each tie, and each node that is used twice, has a bit. Parts with no common bit share nothing.
    marks = {leaf: 1 << number for number, tied in enumerate(ties) for leaf in tied}
    uses = Counter(part for parts in parts_of.values() for part in parts)
    for number, node in enumerate((node for node in nodes if uses[node] > 1), len(ties)):
        marks.setdefault(node, 1 << number)
    for node in nodes:
        marks[node] = reduce(or_, (marks[part] for part in parts_of[node]), marks.get(node, 0))

    path = [(structure, 0)]
    while True:
        node, beside = path[-1]
        holding = [part for part in parts_of[node] if marks[part] & 1]
        if len(holding) != 1:
            break
        others = (marks[part] for part in parts_of[node] if part is not holding[0])
        path.append((holding[0], reduce(or_, others, beside)))

    for node, beside in reversed(path):
        inside, rest = [node], list[Structure]()
        kind: GateKind = "series"
        if isinstance(node, Gate) and node.kind in ("series", "parallel"):
            kind = node.kind
            inside, rest = _closure(flattened(node, kind, closed), marks)
        if not any(marks[each] & beside for each in inside):
            break
    module = Gate(kind, tuple(inside))
    closed.add(module)
    new: dict[Structure, Structure] = {}
    for each in nodes:
        if each is node:
            new[each] = Gate(kind, (module, *rest)) if rest else module
        else:
            new[each] = _rebuilt(each, new) if parts_of[each] else each
    return new[structure]


def _closure(
    members: list[Structure], marks: dict[Structure, int]
) -> tuple[list[Structure], list[Structure]]:
    """The members that are linked to the first tie through what they share, and the others."""
    reached, before = 1, 0
    while reached != before:
        before = reached
        reached = reduce(or_, (marks[each] for each in members if marks[each] & before), before)
    inside = [each for each in members if marks[each] & reached]
    return inside, [each for each in members if not marks[each] & reached]
