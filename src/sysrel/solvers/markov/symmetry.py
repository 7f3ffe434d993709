"""What a chain of dependent blocks need not tell apart."""

from collections import Counter
from collections.abc import Hashable, Mapping

from sysrel.model.block import Block
from sysrel.model.group_checks import shared_units
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.model import blocks_in
from sysrel.model.structure import Gate, Structure, walk

Member = tuple[int, int | None]
"""A block's number, and its place if it stands for a unit of a standby group."""


def loaded_blocks(group: LoadSharing) -> list[Block]:
    """The block of each unit that bears the load; any others in it are CCF events."""
    return [next(iter(blocks_in(unit).values())) for unit in group.units]


def interchangeable(
    nodes: list[Structure], rates: Mapping[Block, Hashable], places: dict[Standby, range]
) -> list[list[Member]]:
    """Classes of blocks that may be swapped freely."""
    homes: dict[Structure, list[object]] = {block: [] for block in rates}
    uses = Counter(part for node in nodes for part in node.parts)
    for node in nodes:
        for position, part in enumerate(node.parts):
            is_unit = isinstance(node, Standby) and position < len(node.units)
            if part in homes and not is_unit:
                is_symmetric = isinstance(node, Gate | LoadSharing)
                homes[part].append(node if is_symmetric else (node, position))
    loaded = {b for node in nodes if isinstance(node, LoadSharing) for b in loaded_blocks(node)}
    keys: dict[Structure, object] = {
        block: (each, block in loaded, *homes[block]) for block, each in rates.items()
    }
    shared = shared_units(nodes)

    def stand_in(unit: Structure) -> tuple[Block, object] | None:
        """The one block that tells this unit from its twins, and what twins have in common."""
        if isinstance(unit, Block):
            return unit, (unit if unit in shared else keys[unit])
        if isinstance(unit, Gate) and unit.kind == "series" and uses[unit] == 1:
            own = [part for part in unit.parts if uses[part] == 1]
            if len(own) == 1 and isinstance(block := own[0], Block):
                return block, (rates[block], block in loaded, frozenset(unit.parts) - {block})
        return None

    place_of: dict[Structure, int] = {}
    for group, span in places.items():
        # Spares are called in order, so only neighbours can be swapped.
        previous, run = None, 0
        for place, unit in zip(span, group.units, strict=True):
            block, key = stand_in(unit) or (None, None)
            previous, run = key, run if key is not None and key == previous else place
            if block is not None:
                keys[block], place_of[block] = (key, run), place
    classes: dict[object, list[Member]] = {}
    for number, block in enumerate(rates):
        classes.setdefault(keys[block], []).append((number, place_of.get(block)))
    return list(classes.values())


def private_blocks(root: Structure, units: list[Structure]) -> dict[Structure, list[Block]]:
    """For each unit that is a diagram, the blocks that matter no more once it has failed."""
    found: dict[Structure, list[Block]] = {}
    nodes = list(walk(root))
    uses, shared = Counter(part for node in nodes for part in node.parts), shared_units(nodes)
    loads = [set(walk(node)) for node in nodes if isinstance(node, LoadSharing)]
    # A group that no longer matters still takes spares from the others.
    claiming = list(walk(*(group for groups in shared.values() for group in groups)))
    for unit in units:
        if not isinstance(unit, Block) and uses[unit] == 1:
            outside = {*claiming, *walk(root, into=lambda node: node is not unit)}  # noqa: B023
            # A block still matters if it shares a load with one outside the unit.
            for load in loads:
                if not outside.isdisjoint(load):
                    outside.update(load)
            found[unit] = [block for block in blocks_in(unit).values() if block not in outside]
    return found
