"""The top-level keys of a model file. To add one, give it a `Section` in a new file here, a line in
`FILES`, and a field of `Model`."""

from importlib import import_module

from sysrel.formats.model_file.sections.section import Section

FILES = {
    "format": "settings",
    "title": "settings",
    "document": "requirements",
    "time_unit": "settings",
    "mission_time": "settings",
    "parameters": "parameters",
    "tables": "tables",
    "blocks": "structures",
    "diagrams": "structures",
    "system": "structures",
    "common_cause": "common_cause",
    "dependencies": "dependencies",
    "restrictions": "dependencies",
    "environments": "mission",
    "phases": "mission",
    "event_trees": "event_trees",
    "alignments": "event_trees",
    "repair_crews": "settings",
    "ageing": "plant",
    "demand": "plant",
    "costs": "plant",
    "spare_pools": "plant",
    "design": "design",
    "requirements": "requirements",
    "$schema": "settings",
}
"""The keys in the order in which they are written. A file is loaded only when a model needs it."""


def section_named(name: str) -> Section:
    sections: tuple[Section, ...] = import_module(f"{__name__}.{FILES[name]}").SECTIONS
    return next(each for each in sections if each.key.name == name)
