"""One or more Open-PSA files as a model."""

from typing import Any

from sysrel.distributions.base import Distribution
from sysrel.errors import ModelError, Where
from sysrel.formats.open_psa.definitions import Definitions
from sysrel.formats.open_psa.documents import Documents, description_of
from sysrel.formats.open_psa.events import Events
from sysrel.formats.open_psa.gates import Gates
from sysrel.formats.open_psa.screening import screen
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.model import Model

DEFAULT_MISSION_TIME = 8760.0
MISSION_TIME_ATTRIBUTE, SYSTEM_ATTRIBUTE = "sysrel-mission-time", "sysrel-system"
"""Attributes of the whole model that keep what the standard has no place for."""


def read_open_psa(files: dict[str, bytes], allow_outside: bool) -> Model:
    documents = Documents(files, allow_outside)
    definitions = Definitions(documents)
    screen(documents)
    gates = Gates(documents, definitions)
    gates.plan()
    events = Events(documents, definitions)
    groups = events.read_groups()
    blocks, houses = events.read_blocks(), events.read_houses()
    diagrams = gates.build({**blocks, **houses})
    if houses:
        used = gates.used()
        diagrams |= {name: house for name, house in houses.items() if name in used}
    system = diagrams.get(documents.model_attribute(SYSTEM_ATTRIBUTE) or "")
    sections: dict[str, Any] = {"system": system}
    is_timed, initiators = False, set[str]()
    if definitions.upper and not documents.problems.found:
        from sysrel.formats.open_psa.upper_layers import UpperLayers

        layers = UpperLayers(documents, definitions, events, gates)
        sections = layers.read(blocks, diagrams, houses, system)
        is_timed, initiators = layers.is_timed, layers.initiators
    if groups or events.out_of_range:
        _check_uses(documents, definitions, events, gates, initiators)
    where = Where(next(iter(files)))
    if not (definitions.of["gate"] or sections.get("event_trees") or documents.problems.found):
        raise ModelError(
            say("there is no gate here; give the file with the fault trees too"), where
        )

    title = description_of(documents.roots[0])[0]
    if len(definitions.trees) == 1:
        title = title or description_of(definitions.trees[0])[0]
    mission_time = _mission_time(documents, where, is_timed or any(map(_ages, blocks.values())))
    expressions = events.expressions if events.has_expressions else None
    documents.problems.raise_any()
    return Model(
        blocks=blocks,
        diagrams=diagrams,
        parameters={} if expressions is None else expressions.parameters,
        time_powers={} if expressions is None else expressions.powers,
        common_cause=groups,
        title=title,
        mission_time=mission_time,
        notes=tuple(documents.all_notes()),
        where=where,
        **sections,
    )


def _check_uses(
    documents: Documents,
    definitions: Definitions,
    events: Events,
    gates: Gates,
    initiators: set[str],
) -> None:
    used = gates.used()
    if definitions.groups:
        from sysrel.formats.open_psa.common_cause import check_members

        check_members(documents, definitions, used | gates.collected)
    for name, problem in events.out_of_range.items():
        if name in used:
            documents.problems.add(*problem)
        elif name not in initiators:
            documents.warn(
                say("In no gate, and left without their value above 1: {names}.", names=""), name
            )


def _ages(block: Block) -> bool:
    return isinstance(block.life, Distribution) and block.life.depends_on_time


def _mission_time(documents: Documents, where: Where, is_needed: bool) -> float | None:
    if (kept := documents.model_attribute(MISSION_TIME_ATTRIBUTE)) is not None:
        from sysrel.formats.quantities import parse_time

        with documents.problems.at(where):
            return parse_time(kept, "h")
    elif is_needed:
        documents.notes.append(say("Open-PSA gives no mission time; the default is 8760 h."))
        return DEFAULT_MISSION_TIME
    return None
