"""Everything that one model file holds."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from operator import is_
from typing import TYPE_CHECKING, Any

from sysrel.errors import ModelError, Problem, Problems, Where, listing, unknown
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.structure import Diagram, Structure, rewrite, walk
from sysrel.numerics.checks import check_count
from sysrel.parameters.keys import A_TIME, Key, accept_fields
from sysrel.parameters.parameter import Parameter
from sysrel.parameters.substitution import Substitution, parameters_in
from sysrel.parameters.units import HOURS_IN as HOURS_IN

if TYPE_CHECKING:
    from sysrel.model.alignments import Alignment
    from sysrel.model.common_cause import CommonCause
    from sysrel.model.dependencies import Dependency, Restriction
    from sysrel.model.design import Design
    from sysrel.model.document import Document
    from sysrel.model.event_trees import EventTree
    from sysrel.model.mission import Environment, Phase
    from sysrel.model.plant import Costs, SparePool
    from sysrel.model.requirements import Requirement
    from sysrel.model.template import Template


MISSION_TIME = Key(
    "mission_time",
    A_TIME,
    say("The time of a question that gives none."),
    say("Mission time"),
    "1 y",
)
REPAIR_CREWS = Key(
    "repair_crews", "count", say("By default, as many as needed."), say("Repair crews"), "1"
)
_OWN_BLOCKS = {"own blocks": True}
"""Marks a section whose blocks are not those of the model, though they may have their names."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Model:
    """Blocks, any number of diagrams over them, and what ties their failures together.

    `blocks` and `diagrams` hold every one, used or not. Times and rates are in `time_unit`.
    `notes` are assumptions and warnings that every answer repeats.

    A new section is one more field: a number, a dataclass, or a tuple or a dict by name of
    dataclasses. Every operation here follows the parameters and structures inside it, and `System`
    needs an argument and a property for it. An entry with a method `_check_in(model)` is checked
    against the rest.
    """

    blocks: dict[str, Block] = field(default_factory=dict)
    diagrams: dict[str, Diagram] = field(default_factory=dict)
    system: Structure | None = None
    parameters: dict[str, Parameter] = field(default_factory=dict)
    time_powers: dict[str, int] = field(default_factory=dict)
    """For each parameter whose kind is known: 1 for a time, -1 for a rate, 0 for a plain number."""
    common_cause: tuple[CommonCause, ...] = ()
    environments: dict[str, Environment] = field(default_factory=dict, metadata=_OWN_BLOCKS)
    phases: tuple[Phase, ...] = ()
    dependencies: tuple[Dependency, ...] = ()
    restrictions: tuple[Restriction, ...] = ()
    event_trees: dict[str, EventTree] = field(default_factory=dict)
    alignments: dict[str, Alignment] = field(default_factory=dict)
    repair_crews: int | None = None
    ageing: str = "always"
    demand: float | tuple[tuple[float, float], ...] | None = None
    costs: Costs | None = None
    spare_pools: dict[str, SparePool] = field(default_factory=dict)
    design: Design | None = field(default=None, metadata=_OWN_BLOCKS)
    requirements: tuple[Requirement, ...] = ()
    document: Document | None = None
    title: str = ""
    time_unit: str = "h"
    mission_time: float | None = None
    notes: tuple[str, ...] = ()
    where: Where | None = None
    origin: Origin | None = None
    template: Template | None = None

    def __post_init__(self) -> None:
        problems = Problems()
        if self.time_unit not in HOURS_IN:
            problems.add(unknown(say("time unit"), self.time_unit, HOURS_IN), self.where)
        with problems.at(self.where):
            accept_fields(self, (MISSION_TIME, REPAIR_CREWS))
            if self.repair_crews is not None:
                check_count("repair_crews", self.repair_crews, 1)
        is_plain = self.ageing == "always" and self.demand is None and self.costs is None
        others = self.spare_pools or self.design or self.environments
        if not is_plain or others or any(block.spare for block in self.blocks.values()):
            from sysrel.model.plant import check_plant

            check_plant(self, problems)
        for name in SECTIONS:
            for entry in _entries(getattr(self, name)):
                if hasattr(entry, "_check_in"):
                    with problems.at(getattr(entry, "where", None)):
                        entry._check_in(self)
        problems.raise_any()

    def section_roots(self) -> list[Structure]:
        """The system, and the structures that the other sections hold."""
        return structures_in(vars(self))

    def roots(self) -> list[Structure]:
        """Structures from which every other can be reached."""
        held = self.section_roots()
        first = int(self.system is not None)
        return [*held[:first], *self.diagrams.values(), *held[first:], *self.blocks.values()]

    def tops(self) -> dict[str, Diagram]:
        """The diagrams that no other diagram uses."""
        used = {part for node in walk(*self.diagrams.values()) for part in node.parts}
        return {name: diagram for name, diagram in self.diagrams.items() if diagram not in used}

    def lack_of_data(self, name: str) -> str:
        """What to tell someone who asks for a number while this block has no life."""
        if self.design is not None and any(slot.name == name for slot in self.design.slots):
            return say("'{name}' is a slot; fill it first with {@optimize $output}", name=name)
        return say("block '{name}' has no data; give it a reliability, a rate or a life", name=name)

    def without_data(self, blocks: list[Block]) -> ModelError:
        """One message for many such blocks, with the columns of a table that went unread."""
        problems = [Problem(self.lack_of_data(each.name), each.where) for each in blocks[:3]]
        if len(blocks) > len(problems):
            message = say(
                "the blocks {names} have no data; give each a reliability, a rate or a life",
                names=listing(block.name for block in blocks),
            )
            is_slot = self.design is not None
            problems = [Problem(problems[0].message if is_slot else message, blocks[0].where)]
        readings = (getattr(note, "reading", {}).items() for note in self.notes)
        if unread := [header for each in readings for header, key in each if key == "ignore"]:
            message = say(
                "{problem}. If one of the columns {names} holds the data, say so with {$column}",
                problem=problems[-1].message,
                names=listing((f"'{header}'" for header in unread), 20),
            )
            problems[-1] = Problem(message, problems[-1].where)
        return ModelError(problems)

    def require_parameters(self, names: Iterable[str]) -> None:
        problems = Problems()
        for name in names:
            if name not in self.parameters:
                message = unknown(say("parameter"), name, self.parameters)
                if not self.parameters:
                    message = say(
                        "{problem}; name numbers under `parameters` in a model file",
                        problem=message,
                    )
                problems.add(message, self.where)
        problems.raise_any()

    def used_parameters(self) -> dict[str, Parameter]:
        """Those that some part of the model follows, and not only the list of parameters."""
        parts = (getattr(self, each.name) for each in fields(self) if each.name != "parameters")
        return parameters_in(tuple(parts), in_spreads=True)

    def with_parameters(self, values: Mapping[str, float]) -> Model:
        self.require_parameters(values)
        if self.template is not None:
            resized: Model = self.template.with_parameters(self, values)
            return resized
        return Substitution(values)(self)

    def with_structures(self, new: Mapping[Structure, Structure]) -> Model:
        """The model after a `rewrite` of its roots, in which named parts kept their kind."""
        blocks = [new[block] for block in self.blocks.values()]
        diagrams = [new[diagram] for diagram in self.diagrams.values()]
        fields = with_structures_in(vars(self), new)
        fields["blocks"] = {each.name: each for each in blocks if isinstance(each, Block)}
        fields["diagrams"] = {each.name: each for each in diagrams if isinstance(each, Diagram)}
        return Model(**fields)

    def with_own_blocks(self, change: Callable[[Block], Block]) -> Model:
        """The model with a change to the blocks that sections hold apart from its own."""
        apart = (name for name in SECTIONS if name not in _SHARING)
        return replace(self, **{name: _mapped(getattr(self, name), change) for name in apart})

    def with_blocks(self, blocks: Mapping[str, Block]) -> Model:
        """The model with the blocks of these names replaced, wherever they stand."""

        def swap(node: Structure) -> Structure:
            return blocks.get(node.name, node) if isinstance(node, Block) else node

        return self.with_structures(rewrite(self.roots(), swap))


class Origin:
    """The files that a model was read from, and the model as it was then. The report shows both."""

    def __init__(self, files: dict[str, bytes], model: Model, choices: Any = None) -> None:
        self.files, self.model, self.choices = files, model, choices


_CONTENTS = (
    "blocks",
    "diagrams",
    "system",
    "parameters",
    "time_powers",
    "notes",
    "where",
    "origin",
    "template",
)
SECTIONS = {each.name: each for each in fields(Model) if each.name not in _CONTENTS}
"""The fields that are keyword arguments and properties of `System`."""
_SHARING = ["system", *(name for name, each in SECTIONS.items() if not each.metadata)]


def structures_in(sections: Mapping[str, Any]) -> list[Structure]:
    """Those of the model's own structures that these fields of a model hold."""
    found: list[Structure] = []

    def note(structure: Structure) -> Structure:
        found.append(structure)
        return structure

    _mapped([sections.get(name) for name in _SHARING], note)
    return found


def with_structures_in(
    sections: Mapping[str, Any], new: Mapping[Structure, Structure]
) -> dict[str, Any]:
    return {
        name: _mapped(value, new.__getitem__) if name in _SHARING else value
        for name, value in sections.items()
    }


def _entries(section: Any) -> Iterable[Any]:
    if isinstance(section, dict):
        return section.values()
    return section if isinstance(section, tuple) else (section,)


def _mapped(item: Any, change: Callable[[Any], Structure]) -> Any:
    """A section with `change` applied to each structure that it holds."""
    if isinstance(item, Structure):
        return change(item)
    if isinstance(item, dict):
        return {name: _mapped(each, change) for name, each in item.items()}
    if type(item) in (tuple, list):
        new = tuple(_mapped(each, change) for each in item)
        return item if all(map(is_, new, item)) else new
    if not is_dataclass(item) or isinstance(item, type | int):
        return item
    old = {each.name: getattr(item, each.name) for each in fields(item) if each.init}
    changed = _mapped(old, change)
    return item if all(map(is_, changed.values(), old.values())) else replace(item, **changed)


def unused_note(names: Iterable[str]) -> str:
    return say("No diagram uses {names}.", names=listing(names))


def blocks_in(*roots: Structure) -> dict[str, Block]:
    """The blocks under `roots`, in the order of their first appearance."""
    return {node.name: node for node in walk(*roots) if isinstance(node, Block)}


def name_parts(roots: Iterable[Structure]) -> tuple[dict[str, Block], dict[str, Diagram], bool]:
    """The blocks and diagrams under `roots`, and whether any block came as several objects."""
    blocks: dict[str, Block] = {}
    diagrams: dict[str, Diagram] = {}
    problems = Problems()
    has_twins = False
    for node in walk(*roots):
        if isinstance(node, Block) and (first := blocks.setdefault(node.name, node)) is not node:
            has_twins = True
            if first.behaviour() != node.behaviour():
                problems.add(
                    say("two different blocks are named '{name}'; rename one", name=node.name)
                )
        elif isinstance(node, Diagram) and diagrams.setdefault(node.name, node) is not node:
            problems.add(say("two diagrams are named '{name}'; rename one", name=node.name))
    for name in blocks.keys() & diagrams.keys():
        problems.add(say("'{name}' names both a block and a diagram; rename one", name=name))
    problems.raise_any()
    return blocks, diagrams, has_twins
