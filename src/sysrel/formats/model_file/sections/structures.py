"""The sections `blocks`, `diagrams` and `system`."""

from typing import TYPE_CHECKING, Any

from sysrel.errors import ModelError
from sysrel.formats.model_file.blocks import BLOCK, defined_twice
from sysrel.formats.model_file.diagrams import DESCRIPTION_KEYS
from sysrel.formats.model_file.document import Node
from sysrel.formats.model_file.reading import Reading
from sysrel.formats.model_file.sections.section import BLOCKS, DIAGRAMS, SYSTEM, Draft, Section
from sysrel.formats.names import listed, shorten, unused_name
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.state_graph import MARKOV
from sysrel.model.structure import Diagram
from sysrel.parameters.keys import Key, by_name

if TYPE_CHECKING:
    from sysrel.formats.model_file.writing import Writing

_STATE_GRAPH = Key("", "mapping", inner=(MARKOV._replace(required=True), *DESCRIPTION_KEYS))


def _read_diagrams(draft: Draft, section: Node) -> None:
    reading, nodes = draft.reading, {}
    for key, node in reading.entries("diagrams", section).items():
        try:
            name = _diagram_name(reading, key)
            if (first := draft.diagrams.declared.setdefault(name, node)) is not node:
                where = reading.where_key(first) if isinstance(first, Node) else first.where
                raise ModelError(defined_twice(name, where))
            nodes[name] = node
        except ModelError as error:
            reading.problems.absorb(error, reading.where_key(node))
    draft.diagrams.define(nodes)


def _diagram_name(reading: Reading, key: str) -> str:
    names = reading.speller.names(key)
    if len(names) > 1:
        raise ModelError(
            say(
                "'{text}' is several names, but a diagram has one; write each apart, or put "
                "the name in backticks",
                text=shorten(key),
            )
        )
    return names[0]


def _read_system(draft: Draft, node: Node) -> Block | Diagram:
    reading, diagrams = draft.reading, draft.diagrams
    name = unused_name("system", diagrams.declared)
    system: Block | Diagram
    if isinstance(node.value, dict) and "markov" in node.value:
        given = reading.fields("system", node, by_name(_STATE_GRAPH.inner))
        diagrams.used.add(name)
        system = Block(name, given.pop("markov"), where=reading.where_key(node), **given)
    else:
        system = diagrams.diagram(name, diagrams.plan("system", node))
        if isinstance(node.value, str) and isinstance(system.body, Block | Diagram):
            system = system.body
    diagrams.named[system.name] = system
    if isinstance(system, Block):
        draft.blocks.blocks[system.name] = system
    else:
        diagrams.defined[system.name] = system
    return system


def _write_blocks(writing: "Writing") -> dict[str, Any]:
    model = writing.model
    slots = {slot.name for slot in model.design.slots} if model.design else set()
    return writing.blocks(each for each in model.blocks.values() if each.name not in slots)


def _is_system_in_place(writing: "Writing") -> bool:
    """Whether the system is a diagram that has its name only because it was written in place."""
    system, roots = writing.model.system, writing.model.section_roots()
    is_used = system in writing.diagrams.used or roots.count(system) > 1  # type: ignore[arg-type]
    return isinstance(system, Diagram) and system.name == "system" and not is_used


def _write_diagrams(writing: "Writing") -> dict[str, Any]:
    writer = writing.diagrams
    named = {**writing.model.diagrams, **{name: node for node, name in writer.unnamed.items()}}
    if _is_system_in_place(writing):
        named.pop("system", None)
    return {listed(name): writer.definition(node) for name, node in named.items()}


def _write_system(writing: "Writing") -> Any:
    if (system := writing.model.system) is None:
        return None
    writer = writing.diagrams
    return writer.definition(system) if _is_system_in_place(writing) else writer.reference(system)


SECTIONS = (
    Section(
        Key(
            "blocks",
            "either",
            say("Blocks by name, or the path of a parts list."),
            inner=(Key("", "table", inner=(BLOCK,)), Key("", "name")),
        ),
        lambda draft, node: draft.blocks.read(node, draft.access),
        _write_blocks,
        BLOCKS,
    ),
    Section(
        Key(
            "diagrams",
            "table",
            say("Named structures, whose names can stand wherever a block's can."),
            inner=(Key("", "diagram"),),
        ),
        _read_diagrams,
        _write_diagrams,
        DIAGRAMS,
    ),
    Section(
        Key(
            "system",
            "either",
            say("The system of a question that names none."),
            inner=(Key("", "diagram"), _STATE_GRAPH),
        ),
        _read_system,
        _write_system,
        SYSTEM,
    ),
)
