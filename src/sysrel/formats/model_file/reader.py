"""A model file, section by section."""

import re
from collections.abc import Mapping
from functools import partial

from sysrel.errors import ModelError, Problems, Where, listing
from sysrel.formats.model_file.document import Node, parse
from sysrel.formats.model_file.reading import Reading
from sysrel.formats.model_file.sections import FILES, section_named
from sysrel.formats.model_file.sections.section import Draft
from sysrel.formats.model_file.sections.settings import FORMAT
from sysrel.formats.names import shorten
from sysrel.formats.sources import Access
from sysrel.messages import say
from sysrel.model.model import Model, unused_note
from sysrel.model.state_graph import StateGraph
from sysrel.parameters.keys import Key

PLACEHOLDER = "placeholder"
"""The `source` of a block whose data were made up."""
_OPEN = r"\.\.(?!\s*\d+\s*\])|[^\d\s\[][\d\s]{0,20}\.\."
"""Finds every range that has more than digits at an end."""


def read_model_file(text: str, name: str, access: Access, notes: list[str]) -> Model:
    return _read(text, name, access, tuple(notes), {})


def _read(
    text: str, name: str, access: Access, earlier: tuple[str, ...], values: Mapping[str, float]
) -> Model:
    """`values` replace those of parameters."""
    notes = list(earlier)
    reading = Reading(name, notes, {StateGraph: _state_graph})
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
    draft = Draft(reading, access, top := reading.check_keys(say("the model"), root, FILES))
    blocks, fields = draft.blocks, draft.fields
    blocks.is_complete = "blocks" in top or len(top) == len(root.value)
    if has_open_ranges := bool(".." in text and "parameters" in top and re.search(_OPEN, text)):
        from sysrel.formats.model_file import open_ranges

        open_ranges.set_values(top["parameters"], values)
    sections = (section_named(key) for key in FILES if key in top)
    for key, read, _, _ in sorted(sections, key=lambda section: section.stage):
        with reading.at(node := top[key.name]):
            if (value := read(draft, node) if read else reading.value(key, node)) is not None:
                fields[key.name] = value
        if has_open_ranges and key.name == "parameters":
            sizes = open_ranges.close_ranges(reading, top)
            reading.problems.raise_any()
            if sizes:
                again = partial(_read, text, name, access, earlier)
                source = partial(parse, text, name, Problems())
                fields["template"] = open_ranges.FileTemplate(sizes, values, again, source)

    fields["diagrams"], used = draft.diagrams.defined, draft.diagrams.used
    for group in blocks.groups.keys() & used:
        used.update(blocks.members_of(group))
    is_empty = not (blocks.blocks or fields["diagrams"] or fields.get("event_trees"))
    if is_empty and not reading.problems.found:
        reading.problems.add(
            say("the model has no blocks; list them under blocks:"), reading.where(root)
        )
    if used and (idle := [block for block in blocks.blocks if block not in used]):
        notes.append(unused_note(idle))
    if invented := [name for name, each in blocks.blocks.items() if each.source == PLACEHOLDER]:
        notes.append(
            say(
                "The data of {names} are placeholders, so the figures are not real.",
                names=listing(invented),
            )
        )

    fields["common_cause"] = (*blocks.common_cause, *fields.get("common_cause", ()))
    fields["time_powers"] = reading.numbers.known_powers()
    with reading.problems.at(Where(name)):
        model = Model(blocks=blocks.blocks, notes=tuple(notes), where=Where(name), **fields)
    reading.problems.raise_any()
    return model


def _check_format(reading: Reading, node: Node | None) -> None:
    if node is not None and (spelt := reading.text("format", node)) not in ("1", "1.0"):
        raise ModelError(
            say(
                "the file is in format {given}, and this sysrel reads format {known}; upgrade "
                "sysrel",
                given=shorten(spelt),
                known=FORMAT,
            ),
            reading.where(node),
        )


def _state_graph(reading: Reading, key: Key, node: Node) -> StateGraph:
    from sysrel.formats.model_file.markov import read_state_graph

    return read_state_graph(reading, key, node)
