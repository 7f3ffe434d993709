"""What a part of a system competes for with the rest, and has to itself when taken alone."""

from dataclasses import replace

from sysrel.errors import listing
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.dynamic_gates import SpareGate
from sysrel.model.groups import Standby
from sysrel.model.model import Model, blocks_in
from sysrel.model.structure import Structure, walk


def with_system(model: Model, part: Structure, name: str) -> Model:
    """The model with `part` as its system, and a note if that leaves rivals out."""
    if model.system is None or not (rivals := _rivals(model, model.system, part)):
        return replace(model, system=part)
    note = say(
        "'{name}' is analysed alone. In the whole system it shares spares or repair crews with "
        "{rivals}, so it may do worse there.",
        name=name,
        rivals=listing(rivals),
    )
    return replace(model, system=part, notes=(*model.notes, note))


def _rivals(model: Model, whole: Structure, part: Structure) -> list[str]:
    nodes, inside = list(walk(whole)), blocks_in(part)
    blocks = {node.name: node for node in nodes if isinstance(node, Block)}
    # Blocks that the whole lacks belong to an alternative to it, and not to a part of it.
    if not inside.keys() <= blocks.keys():
        return []
    others = [block for name, block in blocks.items() if name not in inside]
    pools = {block.spare for block in inside.values()} - {None}
    rivals = [block.name for block in others if block.spare in pools]
    jobs = sum(block.repair is not None for block in blocks.values())
    if jobs > (model.repair_crews or jobs) and any(b.repair is not None for b in inside.values()):
        rivals += [block.name for block in others if block.repair is not None]
    own = set(walk(part))
    groups = [node for node in nodes if isinstance(node, Standby | SpareGate)]
    units = {unit for group in groups if group in own for unit in group.units}
    for group in groups:
        if group not in own and not units.isdisjoint(group.units):
            rivals += [name for name in blocks_in(*group.units) if name not in inside]
    return list(dict.fromkeys(rivals))
