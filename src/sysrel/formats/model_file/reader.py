"""A model file, section by section."""

from typing import Any

from sysrel.errors import ModelError, Where, listing, unknown
from sysrel.formats.model_file.blocks import BLOCK_KEYS, Blocks, defined_twice
from sysrel.formats.model_file.diagrams import DESCRIPTION_KEYS, Diagrams
from sysrel.formats.model_file.document import Node, parse
from sysrel.formats.model_file.reading import Reading
from sysrel.formats.names import shorten, unused_name
from sysrel.formats.sources import Access
from sysrel.formats.units import TIME, UNITS
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.model import HOURS_IN, Model
from sysrel.model.structure import Diagram, Structure
from sysrel.numerics.arrays import check_count, check_not_negative

FORMAT = 1
TOP_KEYS = (
    "format",
    "title",
    "time_unit",
    "mission_time",
    "parameters",
    "blocks",
    "diagrams",
    "system",
    "common_cause",
    "environments",
    "phases",
    "repair_crews",
    "design",
    "$schema",
)


def read_model_file(text: str, name: str, access: Access, notes: list[str]) -> Model:
    reading = Reading(name)
    reading.notes = notes
    root = parse(text, name, reading.problems)
    if not isinstance(root.value, dict):
        raise ModelError(
            say(
                "this is not a model, which has keys such as blocks: and system:; `sysrel "
                "example` writes one to start from"
            ),
            reading.where(root),
        )
    _check_format(reading, root.value.get("format"))
    top = reading.check_keys("the model", root, TOP_KEYS)
    fields = _settings(reading, top)

    blocks = Blocks(reading)
    blocks.is_complete = "blocks" in top or len(top) == len(root.value)
    if "blocks" in top:
        with reading.at(top["blocks"]):
            blocks.read(top["blocks"], access)
    if "design" in top:
        from sysrel.formats.model_file.design import read_design

        with reading.at(top["design"]):
            fields["design"] = read_design(reading, top["design"], blocks)
    diagrams = _structures(reading, top, blocks, fields)
    if not top.keys().isdisjoint(("common_cause", "environments", "phases")):
        _dependence(reading, top, blocks, diagrams, fields)
    if not blocks.blocks and not fields["diagrams"] and not reading.problems.found:
        reading.problems.add(
            say("the model has no blocks; list them under blocks:"), reading.where(root)
        )
    if diagrams.used and (idle := [name for name in blocks.blocks if name not in diagrams.used]):
        notes.append(say("No diagram uses {names}.", names=listing(idle)))

    fields["time_powers"] = reading.numbers.known_powers()
    with reading.problems.at(Where(name)):
        model = Model(blocks=blocks.blocks, notes=tuple(notes), where=Where(name), **fields)
    reading.problems.raise_any()
    return model


def _check_format(reading: Reading, node: Node | None) -> None:
    if node is not None and (spelt := reading.text("format", node)) not in ("1", "1.0"):
        raise ModelError(
            say(
                "the file is in format {shorten}, and this sysrel reads format {format}; upgrade "
                "sysrel",
                shorten=shorten(spelt),
                format=FORMAT,
            ),
            reading.where(node),
        )


def _settings(reading: Reading, top: dict[str, Node]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if node := top.get("time_unit"):
        with reading.at(node):
            spelt = reading.word("time_unit", node)
            if (unit := UNITS.get(spelt.lower())) is None or unit.power != TIME:
                raise ModelError(unknown(say("time unit"), shorten(spelt), HOURS_IN))
            fields["time_unit"] = reading.numbers.time_unit = unit.time_unit
    if node := top.get("parameters"):
        from sysrel.formats.model_file.parameters import read_parameters

        with reading.at(node):
            fields["parameters"] = read_parameters(reading, node)
    if node := top.get("title"):
        with reading.at(node):
            fields["title"] = reading.text("title", node).strip()
    if node := top.get("mission_time"):
        with reading.at(node):
            check_not_negative("mission_time", time := reading.number("mission_time", node, TIME))
            fields["mission_time"] = time
    if node := top.get("repair_crews"):
        with reading.at(node):
            check_count("repair_crews", crews := reading.count("repair_crews", node), 1)
            fields["repair_crews"] = crews
    return fields


def _structures(
    reading: Reading, top: dict[str, Node], blocks: Blocks, fields: dict[str, Any]
) -> Diagrams:
    """Fill in the diagrams and the system."""
    named: dict[str, Structure] = {**blocks.blocks, **blocks.groups}
    places: dict[str, Any] = dict(named)
    nodes: dict[str, Node] = {}
    if section := top.get("diagrams"):
        with reading.at(section):
            for key, node in reading.entries("diagrams", section).items():
                try:
                    name = _diagram_name(reading, key)
                    if (first := places.setdefault(name, node)) is not node:
                        where = reading.where_key(first) if isinstance(first, Node) else first.where
                        raise ModelError(defined_twice(name, where))
                    nodes[name] = node
                except ModelError as error:
                    reading.problems.absorb(error, reading.where_key(node))
    diagrams = Diagrams(reading, named, places)
    diagrams.reports_unknown = blocks.is_complete
    fields["diagrams"] = blocks.groups | diagrams.define(nodes)
    if node_of_system := top.get("system"):
        with reading.at(node_of_system):
            system = _system(reading, node_of_system, diagrams, unused_name("system", places))
            fields["system"] = named[system.name] = system
            if isinstance(system, Block):
                blocks.blocks[system.name] = system
            else:
                fields["diagrams"][system.name] = system
    for name in blocks.groups.keys() & diagrams.used:
        diagrams.used.update(blocks.members_of(name))
    return diagrams


def _diagram_name(reading: Reading, key: str) -> str:
    names = reading.speller.names(key)
    if len(names) > 1:
        raise ModelError(
            say(
                "'{shorten}' is several names, but a diagram has one; write each apart, or put "
                "the name in backticks",
                shorten=shorten(key),
            )
        )
    return names[0]


def _system(reading: Reading, node: Node, diagrams: Diagrams, name: str) -> Block | Diagram:
    if isinstance(node.value, dict) and "markov" in node.value:
        given = reading.fields("system", node, {"markov": BLOCK_KEYS["markov"]} | DESCRIPTION_KEYS)
        diagrams.used.add(name)
        return Block(name, given.pop("markov"), where=reading.where_key(node), **given)
    system = diagrams.diagram(name, diagrams.plan("system", node))
    if isinstance(node.value, str) and isinstance(system.body, Block | Diagram):
        return system.body
    return system


def _dependence(
    reading: Reading,
    top: dict[str, Node],
    blocks: Blocks,
    diagrams: Diagrams,
    fields: dict[str, Any],
) -> None:
    from sysrel.formats.model_file import sections

    if node := top.get("common_cause"):
        with reading.at(node):
            fields["common_cause"] = sections.read_common_cause(reading, node, blocks)
    if node := top.get("environments"):
        with reading.at(node):
            fields["environments"] = sections.read_environments(reading, node, blocks)
    if node := top.get("phases"):
        default = getattr(fields.get("system"), "name", "") if "system" in top else None
        with reading.at(node):
            fields["phases"] = sections.read_phases(reading, node, diagrams, default)
