"""The sections `environments` and `phases`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sysrel.errors import ModelError, UnsupportedError
from sysrel.formats.model_file.blocks import BLOCK, Blocks
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import Reading
from sysrel.formats.model_file.sections.section import Draft, Section
from sysrel.formats.names import listed
from sysrel.messages import say
from sysrel.model.block import Block, traits_of
from sysrel.model.block_keys import BLOCK_KEYS, block_fields, overlay
from sysrel.model.mission import Environment, Phase
from sysrel.parameters.keys import A_FACTOR, A_TIME, Key, Number, by_name

if TYPE_CHECKING:
    from sysrel.formats.model_file.writing import Writing

_ENVIRONMENT_KEYS = (
    Key("factor", A_FACTOR, say("Multiplies every hazard, except those of the blocks below.")),
    Key(
        "blocks",
        "table",
        say("Keys that replace those of the named blocks."),
        inner=(BLOCK,),
        is_raw=True,
    ),
)
_PHASE_KEYS = (
    Key("name", "name", say("The name of the phase.")),
    Key("duration", A_TIME, say("How long it lasts."), required=True),
    Key(
        "system",
        "diagram",
        say("What must work through it; by default the model's system."),
        is_raw=True,
    ),
    Key("environment", "name", say("The name of an environment.")),
)


def _read_environments(draft: Draft, section: Node) -> dict[str, Environment]:
    reading, environments = draft.reading, {}
    for name, node in reading.entries("environments", section).items():
        environments[name] = Environment(name, where=reading.where_key(node))
        with reading.at(node):
            given = reading.fields(
                say("environment '{name}'", name=name), node, by_name(_ENVIRONMENT_KEYS)
            )
            changed: dict[str, Block] = {}
            entries = reading.entries("blocks", given.pop("blocks")) if "blocks" in given else {}
            for key, entry in entries.items():
                with reading.at(entry):
                    _change_blocks(reading, key, entry, draft.blocks, changed)
            environments[name] = replace(environments[name], blocks=(*changed.values(),), **given)
    return environments


def _change_blocks(
    reading: Reading, key: str, node: Node, blocks: Blocks, changed: dict[str, Block]
) -> None:
    changes = reading.fields(say("block '{name}'", name=key), node, BLOCK_KEYS)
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


def _write_environments(writing: "Writing") -> dict[str, Any]:
    written: dict[str, Any] = {}
    for name, environment in writing.model.environments.items():
        written[name] = writing.fields(environment, _ENVIRONMENT_KEYS[:1])
        if changes := {listed(each.name): _changes(writing, each) for each in environment.blocks}:
            written[name]["blocks"] = changes
    return written


def _changes(writing: "Writing", block: Block) -> dict[str, Any]:
    """An entry lies over the base block's keys, so it must undo what only the base has."""
    keys, base = writing.block(block), writing.model.blocks[block.name]
    only_base = (BLOCK_KEYS[name] for name in writing.block(base) if name not in keys)
    keys |= {
        key.name: key.default
        for key in only_base
        if isinstance(key.kind, Number) and key.default is not None
    }
    for field in (trait.fields[0] for trait in traits_of(base)):
        if getattr(base, field) is not None and getattr(block, field) is None:
            keys[field] = BLOCK_KEYS[field].default
            if keys[field] is None:
                raise UnsupportedError(
                    say(
                        "the model file cannot take the {field} of '{name}' away in an "
                        "environment; give the block one there too",
                        field=field,
                        name=block.name,
                    )
                )
    return keys


def _read_phases(draft: Draft, section: Node) -> tuple[Phase, ...]:
    reading, keys = draft.reading, by_name(_PHASE_KEYS)
    keys["system"] = keys["system"]._replace(required="system" not in draft.top)
    phases: dict[str, Phase] = {}
    for number, node in enumerate(reading.items("phases", section), 1):
        with reading.at(node):
            given = reading.fields(say("a phase"), node, keys)
            name = given.setdefault("name", f"phase {number}")
            if name in phases:
                raise ModelError(say("two phases are named '{name}'; rename one", name=name))
            if "system" in given:
                with reading.at(given["system"]):
                    system = reading.structure(say("the system of a phase"), given.pop("system"))
                    phases[name] = Phase(system=system, **given, where=reading.where(node))
            elif "system" in draft.fields:
                phases[name] = Phase(
                    system=draft.fields["system"], **given, where=reading.where(node)
                )
    return tuple(phases.values())


SECTIONS = (
    Section(
        Key(
            "environments",
            "table",
            say("Other rates, for a whole question or for a phase."),
            inner=(Key("", "mapping", inner=_ENVIRONMENT_KEYS),),
        ),
        _read_environments,
        _write_environments,
    ),
    Section(
        Key(
            "phases",
            "list",
            say("The stretches of a mission, in order."),
            inner=(Key("", "mapping", inner=_PHASE_KEYS),),
        ),
        _read_phases,
    ),
)
