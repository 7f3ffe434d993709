"""Everything that one model file holds."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from sysrel.errors import ModelError, Problems, Where, listing, unknown
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.structure import Diagram, Structure, rewrite, walk
from sysrel.numerics.arrays import check_count, check_not_negative
from sysrel.parameters.formula import Parameter, Substitution

if TYPE_CHECKING:
    from sysrel.model.common_cause import CommonCause
    from sysrel.model.design import Design
    from sysrel.model.mission import Environment, Phase

HOURS_IN = {
    "s": 1 / 3600,
    "min": 1 / 60,
    "h": 1.0,
    "d": 24.0,
    "wk": 168.0,
    "mo": 730.0,
    "y": 8760.0,
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Model:
    """Blocks, any number of diagrams over them, and what ties their failures together.

    `blocks` and `diagrams` hold every one, used or not. Times and rates are in `time_unit`.
    `notes` are assumptions and warnings that every answer repeats.
    """

    blocks: dict[str, Block] = field(default_factory=dict)
    diagrams: dict[str, Diagram] = field(default_factory=dict)
    system: Structure | None = None
    parameters: dict[str, Parameter] = field(default_factory=dict)
    time_powers: dict[str, int] = field(default_factory=dict)
    """For each parameter whose kind is known: 1 for a time, -1 for a rate, 0 for a plain number."""
    common_cause: tuple[CommonCause, ...] = ()
    environments: dict[str, Environment] = field(default_factory=dict)
    phases: tuple[Phase, ...] = ()
    repair_crews: int | None = None
    design: Design | None = None
    title: str = ""
    time_unit: str = "h"
    mission_time: float | None = None
    notes: tuple[str, ...] = ()
    where: Where | None = None

    def __post_init__(self) -> None:
        problems = Problems()
        if self.time_unit not in HOURS_IN:
            problems.add(unknown(say("time unit"), self.time_unit, HOURS_IN), self.where)
        with problems.at(self.where):
            if self.mission_time is not None:
                check_not_negative("mission_time", self.mission_time)
            if self.repair_crews is not None:
                check_count("repair_crews", self.repair_crews, 1)
        for group in self.common_cause:
            with problems.at(group.where):
                self._check_members(group)
        for environment in self.environments.values():
            for block in environment.blocks:
                if block.name not in self.blocks:
                    problems.add(unknown("block", block.name, self.blocks), environment.where)
        for phase in self.phases:
            if phase.environment is not None and phase.environment not in self.environments:
                problems.add(
                    unknown("environment", phase.environment, self.environments), phase.where
                )
        problems.raise_any()

    def _check_members(self, group: CommonCause) -> None:
        for name in group.members:
            if name not in self.blocks:
                raise ModelError(unknown("block", name, self.blocks))
        first, *others = (self.blocks[name] for name in group.members)
        if unlike := [block.name for block in others if block.life != first.life]:
            raise ModelError(
                say(
                    "the members of a common-cause group must have one law, but {names} and "
                    "{name} differ; for unlike blocks, draw the shock as a shared block",
                    names=listing(unlike),
                    name=first.name,
                )
            )

    def roots(self) -> list[Structure]:
        """Structures from which every other can be reached."""
        default = [] if self.system is None else [self.system]
        phases = [phase.system for phase in self.phases]
        return [*default, *self.diagrams.values(), *phases, *self.blocks.values()]

    def tops(self) -> dict[str, Diagram]:
        """The diagrams that no other diagram uses."""
        used = {part for node in walk(*self.diagrams.values()) for part in node.parts}
        return {name: diagram for name, diagram in self.diagrams.items() if diagram not in used}

    def lack_of_data(self, name: str) -> str:
        """What to tell someone who asks for a number while this block has no life."""
        if self.design is not None and any(slot.name == name for slot in self.design.slots):
            return say("'{name}' is a slot; fill it first with {@optimize $output}", name=name)
        return say("block '{name}' has no data; give it a reliability, a rate or a life", name=name)

    def require_parameters(self, names: Iterable[str]) -> None:
        advice = "" if self.parameters else "; name numbers under `parameters` in a model file"
        problems = Problems()
        for name in names:
            if name not in self.parameters:
                problems.add(unknown("parameter", name, self.parameters) + advice, self.where)
        problems.raise_any()

    def with_parameters(self, values: Mapping[str, float]) -> Model:
        self.require_parameters(values)
        return Substitution(values)(self)

    def with_structures(self, new: Mapping[Structure, Structure]) -> Model:
        """The model after a `rewrite` of its roots, in which named parts kept their kind."""
        blocks = [new[block] for block in self.blocks.values()]
        diagrams = [new[diagram] for diagram in self.diagrams.values()]
        return replace(
            self,
            blocks={each.name: each for each in blocks if isinstance(each, Block)},
            diagrams={each.name: each for each in diagrams if isinstance(each, Diagram)},
            system=None if self.system is None else new[self.system],
            phases=tuple(replace(phase, system=new[phase.system]) for phase in self.phases),
        )

    def with_blocks(self, blocks: Mapping[str, Block]) -> Model:
        """The model with the blocks of these names replaced, wherever they stand."""

        def swap(node: Structure) -> Structure:
            return blocks.get(node.name, node) if isinstance(node, Block) else node

        return self.with_structures(rewrite(self.roots(), swap))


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
