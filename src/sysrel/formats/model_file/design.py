"""The `design` section."""

from typing import Any

from sysrel.errors import ModelError
from sysrel.formats.block_keys import block_fields
from sysrel.formats.model_file.blocks import BLOCK_KEYS, Blocks
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import Readers, Reading, as_node, number_of, reported
from sysrel.formats.names import near_miss
from sysrel.formats.units import PLAIN
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.design import Design, Kind, Slot
from sysrel.numerics.arrays import check_fraction, check_not_negative

_AMOUNT = number_of(None, check_not_negative)
SLOT_KEYS: Readers = {
    "kinds": as_node,
    "needed": Reading.count,
    "standby": Reading.flag,
    "switch_success": number_of(PLAIN, check_fraction),
    "beta": number_of(PLAIN, check_fraction),
    "max_units": Reading.count,
    "mixing": Reading.flag,
}
DESIGN_KEYS: Readers = {
    "slots": as_node,
    "max_units": Reading.count,
    "mixing": Reading.flag,
    "limits": as_node,
    "target": number_of(PLAIN, check_fraction),
    "minimize": Reading.word,
}
_KIND_KEYS: Readers = {"name": Reading.word, **BLOCK_KEYS}


def read_design(reading: Reading, section: Node, blocks: Blocks) -> Design:
    """Each slot is also added to `blocks`, as a block with no data."""
    entries = reading.entries("design", section)
    limits = reading.entries("limits", entries["limits"]) if "limits" in entries else {}
    minimize = entries.get("minimize")
    wanted = [*limits, *([minimize.value] if minimize and isinstance(minimize.value, str) else [])]
    slots: list[Slot] = []
    is_sound = True
    blocks.is_complete &= "slots" in entries
    for key, node in (
        reading.entries("slots", entries["slots"]) if "slots" in entries else {}
    ).items():
        where = reading.where_key(node)
        try:
            names = reading.speller.names(key)
            for name in names:
                blocks.add(Block(name, where=where))
                blocks.keys.setdefault(name, {})
            options: dict[str, Any] = {"kinds": node}
            if isinstance(node.value, dict):
                options = reading.fields(f"slot '{key}'", node, SLOT_KEYS, ["kinds"])
            nodes = reading.items("kinds", options.pop("kinds"))
            kinds = reading.each(nodes, lambda each: _kind(reading, each, wanted))
            slots += [Slot(name, tuple(kinds), **options, where=where) for name in names]
        except ModelError as error:
            reading.problems.absorb(error, where)
            is_sound = False
    given = reading.fields("design", section, DESIGN_KEYS, ["slots"])
    del given["slots"]
    if "limits" in given:
        given["limits"] = reading.fields("limits", given["limits"], dict.fromkeys(limits, _AMOUNT))
    if not is_sound:
        raise reported()
    resources = {name: None for slot in slots for kind in slot.kinds for name in kind.resources}
    for name in wanted:
        if name not in resources:
            message = reading.speller.unknown("resource", name, resources)
            reading.problems.add(message, reading.where(limits.get(name) or minimize or section))
    return Design(tuple(slots), **given, where=reading.where_key(section))


def _kind(reading: Reading, node: Node, wanted: list[str]) -> Kind:
    """Keys other than a block's are resources, unless they look like a slip for a known one."""
    entries = reading.entries("a kind", node)
    resources = [key for key in entries if key not in _KIND_KEYS]
    for key in resources:
        meant = "mttf" if key.lower() == "mtbf" else near_miss(key, [*_KIND_KEYS, *wanted])
        if meant and key not in wanted and key != "cost":
            where = reading.where_key(entries[key])
            raise ModelError(
                say("unknown key '{key}'; did you mean '{meant}'?", key=key, meant=meant), where
            )
    given = reading.fields("a kind", node, _KIND_KEYS | dict.fromkeys(resources, _AMOUNT), ["name"])
    amounts = {key: given.pop(key) for key in resources}
    name = given.pop("name")
    return Kind(Block(name, where=reading.where(node), **block_fields(given)), amounts)
