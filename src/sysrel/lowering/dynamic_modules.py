"""Finds the smallest parts of a structure that hold all of its dependence, and closes them off."""

from collections import Counter
from collections.abc import Container, Iterable
from functools import reduce
from operator import or_

from sysrel.budget import checkpoint
from sysrel.distributions.base import Distribution
from sysrel.errors import listing
from sysrel.lowering.independent import DynamicModule, lower_independent
from sysrel.model.block import Block
from sysrel.model.group_checks import is_group
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.model import blocks_in
from sysrel.model.structure import Constant, Diagram, Gate, Structure, walk
from sysrel.numerics.union_find import overlapping
from sysrel.parameters.formula import unchecked_copy
from sysrel.solvers.variables import Lowered, Variable


def with_dynamic_modules(structure: Structure, crews: int | None, joining_crews: bool) -> Structure:
    """The structure with a `DynamicModule` for each group, and for what shares blocks or crews."""
    if not joining_crews and not any(map(is_group, walk(structure))):
        return structure
    new: dict[Structure, Structure] = {}
    for node in walk(structure):
        new[node] = _simplified(_with_parts(node, tuple([new[part] for part in node.parts])))
    structure = new[structure]

    closed: set[Structure] = set()
    while ties := _ties(structure, closed, joining_crews):
        checkpoint("finding what depends on what")
        structure = _enclose(structure, ties, closed)

    amid_repair = any(block.is_repairable for block in blocks_in(structure).values())
    outer = list(_outside(structure, closed))
    names = {
        node.body: node.name for node in outer if isinstance(node, Diagram) and node not in closed
    }
    distributions: dict[object, Distribution | None] = {}
    taken = {node.name for node in outer if isinstance(node, Block)}
    for node in outer:
        if node in closed or is_group(node):
            from sysrel.solvers.dynamic_module import distribution_of_module

            name = names.get(node) or _name(node)
            while name in taken:
                name += "'"
            taken.add(name)
            if (key := _likeness(node)) not in distributions:
                distributions[key] = distribution_of_module(
                    node, name, crews, _lower_part, amid_repair=amid_repair
                )
            new[node] = DynamicModule(Variable(name, distributions[key], node))
        else:
            new[node] = _with_parts(node, tuple([new[part] for part in node.parts]))
    return new[structure]


def _lower_part(part: Structure) -> Lowered:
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
        elif isinstance(node, Diagram | Gate | Standby | LoadSharing):
            own = (
                *(getattr(node, name, None) for name in _SETTINGS),
                len(getattr(node, "units", ())),
            )
        key.append((type(node), own, *(places[part] for part in node.parts)))
    return tuple(key)


_SETTINGS = "kind", "k", "active", "switch_success", "factors", "needed"


def _name(node: Structure) -> str:
    kind = {Standby: "standby", LoadSharing: "load_sharing"}.get(type(node), "dependent")
    return f"{kind}({listing(blocks_in(node))})"


def _with_parts(node: Structure, parts: tuple[Structure, ...]) -> Structure:
    if parts == node.parts:
        return node
    if isinstance(node, LoadSharing):
        return unchecked_copy(node, {"units": parts})
    return node.with_parts(parts)


def _outside(structure: Structure, closed: set[Structure]) -> Iterable[Structure]:
    return walk(structure, into=lambda node: node not in closed and not is_group(node))


def flattened(node: Structure, kind: str, closed: Container[Structure] = ()) -> list[Structure]:
    """The members of a series or parallel gate, through diagrams and gates of the same kind."""

    def opens(each: Structure) -> bool:
        is_alike = isinstance(each, Diagram) or (isinstance(each, Gate) and each.kind == kind)
        return is_alike and each not in closed

    return [each for each in walk(node, into=opens) if not opens(each)]


def _simplified(node: Structure) -> Structure:
    """A group with what needs no solver taken out of it."""
    if not isinstance(node, Standby | LoadSharing):
        return node
    blocks = blocks_in(node).values()
    if any(block.is_three_state for block in blocks):
        return node
    is_repairable = any(block.is_repairable for block in blocks)
    if isinstance(node, Standby):
        ignores_waiting = all(map(_ignores_waiting, blocks))
        is_perfect = node.switch is None and node.switch_success == 1
        if (ignores_waiting and is_perfect) or (
            node.active == len(node.units) and not is_repairable
        ):
            return Gate("atleast", node.units, node.active)
    if is_repairable:
        return node
    # What every unit needs is never kept waiting, and its failure ends the group.
    chains = [flattened(unit, "series") for unit in node.units]
    in_all = set(chains[0]).intersection(*chains[1:])
    if not (common := [each for each in chains[0] if each in in_all and isinstance(each, Block)]):
        return node
    rests = ([each for each in chain if each not in common] for chain in chains)
    units = tuple(
        rest[0] if len(rest) == 1 else Gate("series", tuple(rest) or (Constant(True),))
        for rest in rests
    )
    return Gate("series", (unchecked_copy(node, {"units": units}), *common))


def _ignores_waiting(block: Block) -> bool:
    is_fixed = isinstance(block.life, Distribution) and not block.life.depends_on_time
    return block.dormant == "hot" or (is_fixed and block.dormant is None)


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
        for node in _outside(structure, closed)
        if node in closed or is_group(node) or isinstance(node, Block)
    ]
    return [[leaves[i] for i in tied] for tied in overlapping(map(needs, leaves)) if len(tied) > 1]


def _enclose(
    structure: Structure, ties: list[list[Structure]], closed: set[Structure]
) -> Structure:
    """The structure with the first tie inside a part that shares nothing, now among `closed`."""
    nodes = list(_outside(structure, closed))
    parts_of = {node: () if node in closed or is_group(node) else node.parts for node in nodes}
    # A bit for each tie and each node that is used twice: parts with no bit in common are apart.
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
        inside, rest, kind = [node], list[Structure](), "series"
        if isinstance(node, Gate) and node.kind in ("series", "parallel"):
            kind = node.kind
            inside, rest = _closure(flattened(node, kind, closed), marks)
        if not any(marks[each] & beside for each in inside):
            break
    dynamic_module = Gate("series" if kind == "series" else "parallel", tuple(inside))
    closed.add(dynamic_module)
    new: dict[Structure, Structure] = {}
    for each in nodes:
        if each is node:
            new[each] = (
                Gate(dynamic_module.kind, (dynamic_module, *rest)) if rest else dynamic_module
            )
        elif parts_of[each]:
            new[each] = _with_parts(each, tuple([new[part] for part in each.parts]))
        else:
            new[each] = each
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
