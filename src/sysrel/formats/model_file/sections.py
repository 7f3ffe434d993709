"""The sections `common_cause`, `environments` and `phases`."""

from dataclasses import replace

from sysrel.errors import ModelError
from sysrel.formats.block_keys import block_fields, overlay
from sysrel.formats.model_file.blocks import BLOCK_KEYS, Blocks
from sysrel.formats.model_file.diagrams import Diagrams
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import Readers, Reading, as_node, number_of, numbers_of
from sysrel.formats.units import PLAIN, TIME
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.common_cause import CommonCause
from sysrel.model.mission import Environment, Phase
from sysrel.numerics.arrays import check_fraction, check_not_negative

COMMON_CAUSE_KEYS: Readers = {
    "members": as_node,
    "beta": number_of(PLAIN, check_fraction),
    **dict.fromkeys(("mgl", "alpha", "phi"), numbers_of(PLAIN)),
    **dict.fromkeys(("name", "split"), Reading.word),
    "label": Reading.text,
}
ENVIRONMENT_KEYS: Readers = {"factor": number_of(PLAIN, check_not_negative), "blocks": as_node}
PHASE_KEYS: Readers = {
    "name": Reading.word,
    "duration": number_of(TIME, check_not_negative),
    "system": as_node,
    "environment": Reading.word,
}


def read_common_cause(reading: Reading, section: Node, blocks: Blocks) -> tuple[CommonCause, ...]:
    groups: list[CommonCause] = []
    names: set[str] = set()
    for node in reading.items("common_cause", section):
        with reading.at(node):
            given = reading.fields("a common-cause group", node, COMMON_CAUSE_KEYS, ["members"])
            if len(given.get("alpha", ())) == 1 and given["alpha"][0] != 1:
                raise ModelError(
                    say(
                        "alpha is the list of alpha factors; for the share of failures that are "
                        "common to all members, write beta"
                    )
                )
            members: list[str] = []
            is_sound = True
            for name, holder in reading.names("members", given.pop("members"), blocks.blocks):
                found = [name]
                with reading.at(holder):
                    found = blocks.members_of(name)
                members += found
                is_sound &= all(each in blocks.keys for each in found)
            group = CommonCause(tuple(members), **given, where=reading.where(node))
            if group.name in names:
                raise ModelError(
                    say("two common-cause groups are named '{name}'; rename one", name=group.name)
                )
            names.update([group.name] * bool(group.name))
            groups += [group] * is_sound
    return tuple(groups)


def read_environments(reading: Reading, section: Node, blocks: Blocks) -> dict[str, Environment]:
    environments = {}
    for name, node in reading.entries("environments", section).items():
        environments[name] = Environment(name, where=reading.where_key(node))
        with reading.at(node):
            given = reading.fields(f"environment '{name}'", node, ENVIRONMENT_KEYS)
            changed: dict[str, Block] = {}
            entries = reading.entries("blocks", given.pop("blocks")) if "blocks" in given else {}
            for key, entry in entries.items():
                with reading.at(entry):
                    _change_blocks(reading, key, entry, blocks, changed)
            environments[name] = replace(environments[name], blocks=(*changed.values(),), **given)
    return environments


def _change_blocks(
    reading: Reading, key: str, node: Node, blocks: Blocks, changed: dict[str, Block]
) -> None:
    changes = reading.fields(f"block '{key}'", node, BLOCK_KEYS)
    by_base = {}
    spelt = [key] if key in blocks.blocks and "`" not in key else reading.speller.names(key)
    for name in (member for each in spelt for member in blocks.members_of(each)):
        if name in changed:
            raise ModelError(
                say("'{name}' is changed twice in one environment; keep one", name=name)
            )
        if (base := blocks.keys.get(name)) is not None:
            if id(base) not in by_base:
                by_base[id(base)] = block_fields(overlay(base, changes))
            changed[name] = Block(name, where=reading.where_key(node), **by_base[id(base)])


def read_phases(
    reading: Reading, section: Node, diagrams: Diagrams, default: str | None
) -> tuple[Phase, ...]:
    """A phase that names no system takes `default`, the name of the model's own."""
    phases: dict[str, Phase] = {}
    for number, node in enumerate(reading.items("phases", section), 1):
        with reading.at(node):
            required = ["duration", "system"] if default is None else ["duration"]
            given = reading.fields("a phase", node, PHASE_KEYS, required)
            name = given.setdefault("name", f"phase {number}")
            if name in phases:
                raise ModelError(say("two phases are named '{name}'; rename one", name=name))
            if "system" in given:
                with reading.at(given["system"]):
                    plan = diagrams.plan("the system of a phase", given.pop("system"))
                    phases[name] = Phase(
                        system=diagrams.make(plan), **given, where=reading.where(node)
                    )
            elif default in diagrams.named:
                phases[name] = Phase(
                    system=diagrams.named[default], **given, where=reading.where(node)
                )
    return tuple(phases.values())
