"""The `design` section."""

from typing import TYPE_CHECKING, Any

from sysrel.errors import ModelError
from sysrel.formats.model_file.blocks import BLOCK
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import Reading, reported
from sysrel.formats.model_file.sections.section import SLOTS, Draft, Section
from sysrel.formats.names import listed, near_miss
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.block_keys import BLOCK_KEYS, KIND_KEYS, block_fields
from sysrel.model.design import DESIGN_KEYS, LIFE_CYCLE, SLOT_KEYS, Design, Kind, Slot
from sysrel.parameters.keys import Key, Number, by_name

if TYPE_CHECKING:
    from sysrel.formats.model_file.writing import Writing

_AMOUNT = Key("", Number(None, "not_negative"))
_KIND_KEYS = {"name": Key("name", "name", say("The name of the kind."), required=True), **KIND_KEYS}
_BLOCK = BLOCK._replace(
    name="block", help=say("Any keys of a block, also those that are resources beside it.")
)
_KIND = Key(
    "",
    "mapping",
    say("A block's keys, and what one unit takes of each resource."),
    inner=(*_KIND_KEYS.values(), Key("block", "either", inner=(_AMOUNT, _BLOCK)), _AMOUNT),
)
_KINDS = Key(
    "kinds", "list", say("The units to choose from."), required=True, inner=(_KIND,), is_raw=True
)
_SLOT = Key("", "either", inner=(_KINDS, Key("", "mapping", inner=(_KINDS, *SLOT_KEYS))))
_LIMITS = Key("limits", "table", say("The most of each resource."), inner=(_AMOUNT,))
_KEYS = (
    Key(
        "slots",
        "table",
        say("A slot's name stands in diagrams as a block's does."),
        required=True,
        inner=(_SLOT,),
        is_raw=True,
    ),
    *DESIGN_KEYS,
    _LIMITS,
)


def _read(draft: Draft, section: Node) -> Design:
    """Each slot is also added to the blocks, as one with no data."""
    reading, blocks = draft.reading, draft.blocks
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
                options = reading.fields(
                    say("slot '{name}'", name=key), node, by_name((_KINDS, *SLOT_KEYS))
                )
            nodes = reading.items("kinds", options.pop("kinds"))
            kinds = reading.each(nodes, lambda each: _kind(reading, each, wanted))
            slots += [Slot(name, tuple(kinds), **options, where=where) for name in names]
        except ModelError as error:
            reading.problems.absorb(error, where)
            is_sound = False
    given = reading.fields("design", section, by_name(_KEYS))
    del given["slots"]
    if not is_sound:
        raise reported()
    resources = {name: None for slot in slots for kind in slot.kinds for name in kind.resources}
    for name in wanted:
        if name not in resources and (name in limits or name != LIFE_CYCLE):
            message = reading.speller.unknown(say("resource"), name, resources)
            reading.problems.add(message, reading.where(limits.get(name) or minimize or section))
    return Design(tuple(slots), **given, where=reading.where_key(section))


def _kind(reading: Reading, node: Node, wanted: list[str]) -> Kind:
    """Keys other than a block's are resources, unless they look like a slip for a known one."""
    entries = reading.entries(say("a kind"), node)
    has_block = "block" in entries and isinstance(entries["block"].value, dict)
    known = _KIND_KEYS | ({"block": _BLOCK} if has_block else {})
    resources = [key for key in entries if key not in known]
    for key in resources:
        meant = "mttf" if key.lower() == "mtbf" else near_miss(key, [*_KIND_KEYS, *wanted])
        if key in wanted or key == "cost":
            continue
        where = reading.where_key(entries[key])
        if remedy := _proper_place(key):
            problem = say(
                "'{key}' in a kind is only a resource, like cost or weight, and has no other "
                "effect; {remedy}",
                key=key,
                remedy=remedy,
            )
            # Files of format 1 may have a resource of this name, so an amount is still read.
            if not _is_amount(reading, entries[key]):
                raise ModelError(problem, where)
            reading.notes.append(say("{where}: {problem}.", where=where, problem=problem))
        elif meant:
            raise ModelError(
                say("unknown key '{key}'; did you mean '{meant}'?", key=key, meant=meant), where
            )
    given = reading.fields(
        say("a kind"), node, known | {key: _AMOUNT._replace(name=key) for key in resources}
    )
    amounts = {key: given.pop(key) for key in resources}
    name, inner = given.pop("name"), given.pop("block", {})
    if twice := sorted(inner.keys() & given.keys()):
        raise ModelError(say("{key} is given twice; keep one", key=twice[0]))
    given |= inner
    return Kind(Block(name, where=reading.where(node), **block_fields(given)), amounts)


def _proper_place(key: str) -> str | None:
    """Where a key of a slot or of a block belongs, if a kind does not take it as it is."""
    if key in by_name(SLOT_KEYS):
        return say("for its usual meaning, write it in the slot, beside `kinds`")
    if key in BLOCK_KEYS:
        return say("for its usual meaning, write `block: {{{key}: ...}}` in the kind", key=key)
    return None


def _is_amount(reading: Reading, node: Node) -> bool:
    if not isinstance(node.value, str):
        return False
    try:
        reading.numbers.read("", node.value, None)
    except ModelError:
        return False
    return True


def _write(writing: "Writing") -> dict[str, Any] | None:
    if (design := writing.model.design) is None:
        return None
    return {
        "max_units": writing.number(design.max_units),
        "mixing": design.mixing,
        "slots": {listed(slot.name): _slot(writing, slot) for slot in design.slots},
        **writing.fields(design, [_LIMITS._replace(default={}), *DESIGN_KEYS]),
    }


def _kind_keys(keys: dict[str, Any]) -> dict[str, Any]:
    later = {name: value for name, value in keys.items() if name not in KIND_KEYS}
    first = {name: value for name, value in keys.items() if name not in later}
    return first | {"block": later} if later else first


def _slot(writing: "Writing", slot: Slot) -> Any:
    kinds = [
        {
            "name": kind.block.name,
            **_kind_keys(writing.block(kind.block)),
            **writing.value(_LIMITS, kind.resources),
        }
        for kind in slot.kinds
    ]
    keys = writing.fields(slot, SLOT_KEYS)
    return {**keys, "kinds": kinds} if keys else kinds


SECTIONS = (
    Section(
        Key("design", "mapping", say("The choices for optimize."), inner=_KEYS),
        _read,
        _write,
        SLOTS,
    ),
)
