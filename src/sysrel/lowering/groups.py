"""The kinds of structure whose members depend on one another, and what lowering needs of each.

A new kind gets an entry in `KINDS`, and a method in `solvers/dynamic_module.py`.
"""

from collections.abc import Callable, Container
from typing import Any, NamedTuple

from sysrel.distributions.base import Distribution
from sysrel.model.block import Block
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.model import blocks_in
from sysrel.model.structure import Constant, Diagram, Gate, Structure, walk
from sysrel.parameters.substitution import unchecked_copy


class GroupKind(NamedTuple):
    name: str
    """Names the variable of a group that has no name of its own."""
    settings: Callable[[Any], tuple[object, ...]]
    """All that changes the group's behaviour, besides its parts."""
    simplified: Callable[[Any], Structure] = lambda group: group
    """The same function, with what needs no solver taken out of the group."""
    with_parts: Callable[[Any, tuple[Structure, ...]], Structure] = lambda g, p: g.with_parts(p)
    """It must take gates and modules, even where the user may write only blocks."""


def is_group(node: Structure) -> bool:
    return type(node) in KINDS


def flattened(node: Structure, kind: str, closed: Container[Structure] = ()) -> list[Structure]:
    """The members of a series or parallel gate, through diagrams and gates of the same kind."""

    def opens(each: Structure) -> bool:
        is_alike = isinstance(each, Diagram) or (isinstance(each, Gate) and each.kind == kind)
        return is_alike and each not in closed

    return [each for each in walk(node, into=opens) if not opens(each)]


def _simplified_standby(group: Standby) -> Structure:
    """It is a k-of-n gate if waiting makes no difference, or if no unit ever waits."""
    blocks = blocks_in(group).values()
    is_perfect = group.switch is None and group.switch_success == 1
    has_no_spare = group.active == len(group.units)
    if not any(block.is_three_state for block in blocks) and (
        (is_perfect and all(map(_ignores_waiting, blocks)))
        or (has_no_spare and not any(block.is_repairable for block in blocks))
    ):
        return Gate("atleast", group.units, group.active)
    return _without_common_blocks(group)


def _ignores_waiting(block: Block) -> bool:
    is_fixed = isinstance(block.life, Distribution) and not block.life.depends_on_time
    return block.dormant == "hot" or (is_fixed and block.dormant is None)


def _without_common_blocks(group: Standby | LoadSharing) -> Structure:
    """A block that every unit needs never waits, and ends the group. So it is put in series."""
    if any(block.is_three_state or block.is_repairable for block in blocks_in(group).values()):
        return group
    chains = [flattened(unit, "series") for unit in group.units]
    in_all = set(chains[0]).intersection(*chains[1:])
    if not (common := [each for each in chains[0] if each in in_all and isinstance(each, Block)]):
        return group
    rests = ([each for each in chain if each not in common] for chain in chains)
    units = tuple(
        rest[0] if len(rest) == 1 else Gate("series", tuple(rest) or (Constant(True),))
        for rest in rests
    )
    return Gate("series", (_with_units(group, units), *common))


def _with_units(group: Structure, units: tuple[Structure, ...]) -> Structure:
    return unchecked_copy(group, {"units": units})


KINDS: dict[type, GroupKind] = {
    Standby: GroupKind(
        "standby", lambda g: (len(g.units), g.active, g.switch_success), _simplified_standby
    ),
    LoadSharing: GroupKind(
        "load_sharing", lambda g: (g.factors, g.needed), _without_common_blocks, _with_units
    ),
}
