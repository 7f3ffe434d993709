"""Cuts the dynamic fault trees out of a structure, each as one variable."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from sysrel.budget import checkpoint
from sysrel.distributions.base import Distribution
from sysrel.errors import UnsupportedError, listing
from sysrel.lowering.dynamic_modules import enclose, lower_part, outside
from sysrel.lowering.groups import is_group
from sysrel.lowering.independent import DynamicModule
from sysrel.lowering.links import TREES, linked, without_static_dependencies
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.dynamic_gates import Priority, SpareGate
from sysrel.model.features import NEGATION, THREE_STATE, Features, described
from sysrel.model.group_checks import shared_units
from sysrel.model.groups import Standby
from sysrel.model.model import Model, blocks_in
from sysrel.model.structure import Diagram, Structure, walk
from sysrel.numerics.union_find import overlapping
from sysrel.solvers.dynamic_trees.building import Link, tree_of
from sysrel.solvers.dynamic_trees.curves import Curves
from sysrel.solvers.dynamic_trees.tree import Tree
from sysrel.solvers.variables import Variable


@dataclass(frozen=True, eq=False)
class DynamicPart(Structure):
    """The origin of a variable with links. Its parts hold the blocks that only they name."""

    top: Structure
    links: tuple[Link, ...]

    @property
    def parts(self) -> tuple[Structure, ...]:
        return self.top, *(member for link in self.links for member in link.members)

    @property
    def has_data(self) -> bool:
        return all(block.life is not None for block in blocks_in(self).values())

    def tree(self) -> Tree:
        return tree_of(self.top, self.links)


def new_curves() -> Curves:
    def of_standby(group: Standby) -> Distribution | None:
        from sysrel.solvers.convolution.standby import convolved_standby

        return convolved_standby(group, lower_part)

    return Curves(of_standby)


def with_dynamic_trees(model: Model, structure: Structure) -> Structure:
    """With its CCF events, too. Groups that have nothing to do with such a tree are left."""
    if THREE_STATE in (found := Features(model, structure)):
        raise UnsupportedError(
            say(
                "open and short have no meaning in a dynamic fault tree; drop the short_fraction "
                "of {names}",
                names=listing(found.names(THREE_STATE)),
            )
        )
    structure, links = without_static_dependencies(*linked(model, structure))
    members = [member for link in links for member in link.members]
    nodes = list(walk(structure, *members))
    closed = {*members, *(node for node in nodes if isinstance(node, Priority | SpareGate))}
    if takes_all := not TREES.lacking(Features(Model(), structure)):
        closed.update(group for groups in shared_units(nodes).values() for group in groups)
    while True:
        checkpoint(say("finding what depends on what"))
        tied = _tied(structure, closed, links)
        own = [
            (leaves, acting)
            for leaves, acting in tied
            if (takes_all and len(leaves) > 1) or not closed.isdisjoint(walk(*leaves))
        ]
        if (first := next((leaves for leaves, _ in own if len(leaves) > 1), None)) is None:
            break
        others = [leaves for leaves, _ in tied if len(leaves) > 1 and leaves is not first]
        structure = enclose(structure, [first, *others], closed)

    outer, curves = list(outside(structure, closed)), new_curves()
    parts = {leaves[0]: DynamicPart(leaves[0], acting) for leaves, acting in own}
    names = {node.body: node.name for node in outer if isinstance(node, Diagram)}
    taken = {node.name for node in outer if isinstance(node, Block) and node not in parts}
    new: dict[Structure, Structure] = {}
    for node in outer:
        if (part := parts.get(node)) is not None:
            name = getattr(node, "name", None) or names.get(node) or _name(node)
            while name in taken:
                name += "'"
            taken.add(name)
            _require_method(model, part, name)
            curve = curves.of(part.tree()) if part.has_data else None
            new[node] = DynamicModule(Variable(name, curve, part if part.links else node))
        elif is_group(node) or (rebuilt := tuple([new[e] for e in node.parts])) == node.parts:
            new[node] = node
        else:
            new[node] = node.with_parts(rebuilt)
    return new[structure]


def _tied(
    structure: Structure, closed: set[Structure], links: Sequence[Link]
) -> list[tuple[list[Structure], tuple[Link, ...]]]:
    """The sets of blocks and closed parts that depend on one another, each with its links."""
    leaves = [
        node
        for node in outside(structure, closed)
        if node in closed or is_group(node) or isinstance(node, Block)
    ]
    wholes = [*([leaf] for leaf in leaves), *(link.members for link in links)]
    count = len(leaves)
    return [
        (
            [leaves[e] for e in tied if e < count],
            tuple(links[e - count] for e in tied if e >= count),
        )
        for tied in map(sorted, overlapping(blocks_in(*each).values() for each in wholes))
        if tied[0] < count
    ]


def _name(node: Structure) -> str:
    kind = node.kind if isinstance(node, Priority) else "dependent"
    return f"{'standby' if isinstance(node, Standby) else kind}({listing(blocks_in(node))})"


def _require_method(model: Model, part: DynamicPart, name: str) -> None:
    found = Features(Model(), part)
    is_on_a_path = bool(model.event_trees) and NEGATION in found
    if is_on_a_path and NEGATION not in Features(Model(), *model.diagrams.values()):
        raise UnsupportedError(
            say(
                "the order of failures ties several columns of the event tree together ({names}), "
                "so a path on which some of them work cannot be solved; make one column of them, "
                "or ask for a {$sequence} in which they only fail",
                names=listing(blocks_in(part)),
            )
        )
    if lacking := TREES.lacking(found):
        raise UnsupportedError(
            say(
                "the order of failures ties the blocks of '{name}' together, and it then cannot "
                "hold {features}; move that out of this part",
                name=name,
                features=described(lacking),
            )
        )


def order_notes(variables: Sequence[Variable]) -> list[str]:
    from sysrel.solvers.dynamic_trees.orders import order_note

    notes: list[str] = []
    for part in (each.origin for each in variables):
        if isinstance(part, DynamicPart) and part.links and part.has_data:
            with suppress(UnsupportedError):
                notes += filter(None, [order_note(part.tree(), new_curves())])
    return notes
