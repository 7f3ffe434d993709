"""A chosen design as an ordinary model."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from sysrel.model.block import Block
from sysrel.model.common_cause import CommonCause
from sysrel.model.design import Slot
from sysrel.model.groups import Standby
from sysrel.model.model import Model, blocks_in
from sysrel.model.structure import Diagram, Structure, atleast, parallel, rewrite, series


class Filling(NamedTuple):
    body: Structure
    common_cause: tuple[CommonCause, ...] = ()


def filling(slot: Slot, counts: Sequence[int], taken: set[str]) -> Filling:
    """So many units of each kind, under names that are not yet `taken`."""
    units: list[Block] = []
    groups = []
    for kind, count in zip(slot.kinds, counts, strict=True):
        for number in range(1, count + 1):
            name = f"{slot.name}-{kind.block.name}-{number}"
            while name in taken:
                name += "_"
            taken.add(name)
            units.append(replace(kind.block, name=name))
        if slot.beta and count > 1:
            members = tuple(unit.name for unit in units[-count:])
            groups.append(CommonCause(members, beta=slot.beta, where=slot.where))
    return Filling(_arranged(slot, units), tuple(groups))


def _arranged(slot: Slot, units: Sequence[Structure]) -> Structure:
    if len(units) == slot.needed:
        return units[0] if len(units) == 1 else series(units)
    if slot.standby:
        return Standby(tuple(units), None, slot.switch_success, slot.needed, slot.where)
    return parallel(units) if slot.needed == 1 else atleast(slot.needed, units)


def filled(model: Model, system: Structure, counts: Mapping[str, Sequence[int]]) -> Model:
    """The model with a diagram in the place of each slot that `counts` names.

    Any other slot stays a block with no data.
    """
    assert model.design is not None
    taken = {*model.blocks, *model.diagrams}
    fillings = {
        slot.name: filling(slot, counts[slot.name], taken)
        for slot in model.design.slots
        if slot.name in counts
    }
    slots = {name: Diagram(name, each.body) for name, each in fillings.items()}
    groups = [group for each in fillings.values() for group in each.common_cause]
    new = rewrite(
        [system, *model.roots()],
        lambda node: slots.get(node.name, node) if isinstance(node, Block) else node,
    )
    diagrams = [new[diagram] for diagram in model.diagrams.values()]
    kept = {name: block for name, block in model.blocks.items() if name not in slots}
    return replace(
        model,
        blocks=kept | blocks_in(*slots.values()),
        common_cause=(*model.common_cause, *groups),
        diagrams=slots | {each.name: each for each in diagrams if isinstance(each, Diagram)},
        system=new[system],
        phases=tuple(replace(phase, system=new[phase.system]) for phase in model.phases),
        design=None,
    )
