"""What a system is made from, and the other systems that can be made from it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Self

from sysrel.analysis.study import Study
from sysrel.model.block import Block
from sysrel.model.model import Model, name_parts
from sysrel.model.structure import Structure, as_members
from sysrel.parameters.formula import parameters_in

if TYPE_CHECKING:
    from sysrel.model.common_cause import CommonCause
    from sysrel.model.design import Design
    from sysrel.model.mission import Environment, Phase


class SystemBase:
    _study: Study

    def __init__(
        self,
        structure: Structure,
        *,
        common_cause: "Iterable[CommonCause]" = (),
        environments: "Iterable[Environment]" = (),
        phases: "Iterable[Phase]" = (),
        repair_crews: int | None = None,
        design: "Design | None" = None,
        title: str = "",
        time_unit: str = "h",
        mission_time: float | None = None,
    ) -> None:
        stages = tuple(phases)
        roots = [*as_members([[structure]]), *(phase.system for phase in stages)]
        blocks, diagrams, has_twins = name_parts(roots)
        model = Model(
            blocks=blocks,
            diagrams=diagrams,
            system=structure,
            common_cause=tuple(common_cause),
            environments={environment.name: environment for environment in environments},
            phases=stages,
            repair_crews=repair_crews,
            design=design,
            title=title,
            time_unit=time_unit,
            mission_time=mission_time,
        )
        if has_twins:
            model = model.with_blocks(blocks)
        if parameters := parameters_in(model):
            model = replace(model, parameters=parameters)
        self._study = Study(model)

    @classmethod
    def _of(cls, study: Study) -> Self:
        system = cls.__new__(cls)
        system._study = study
        return system

    @property
    def name(self) -> str:
        return self._study.name

    @property
    def structure(self) -> Structure:
        """The logic, which can stand inside other structures."""
        return self._study.structure

    @property
    def time_unit(self) -> str:
        return self._study.model.time_unit

    @property
    def blocks(self) -> dict[str, Block]:
        """Every block of the model, by name."""
        return dict(self._study.model.blocks)

    @property
    def parameters(self) -> dict[str, float]:
        return {name: float(value) for name, value in self._study.model.parameters.items()}

    @property
    def tops(self) -> list[str]:
        """The names of the diagrams that no other uses."""
        return list(self._study.model.tops())

    def select(self, system: str) -> Self:
        """Another system of the same model: a diagram, a gate, or an expression over them."""
        from sysrel.formats.selection import select

        model = self._study.model
        return self._of(self._study.of(replace(model, system=select(model, system)), system))

    def with_parameters(self, values: Mapping[str, float | str]) -> Self:
        """The system with other values for named parameters. Text may carry a unit: "40 fpmh"."""
        from sysrel.formats.quantities import parse_setting

        model = self._study.model
        numbers = {
            name: parse_setting(model, name, value) if isinstance(value, str) else value
            for name, value in values.items()
        }
        return self._of(self._study.of(model.with_parameters(numbers)))


def study_of(system: SystemBase) -> Study:
    """The way in for the command and the studio, which are not held to the public surface."""
    return system._study
