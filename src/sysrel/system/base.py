"""What a system is made from, and the other systems that can be made from it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from sysrel.analysis.study import Study
from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.structure import Diagram, Structure, as_members
from sysrel.parameters.formula import Formula
from sysrel.parameters.parameter import Parameter

if TYPE_CHECKING:
    from sysrel.model.common_cause import CommonCause
    from sysrel.model.design import Design
    from sysrel.model.event_trees import EventTree
    from sysrel.model.mission import Environment, Phase
    from sysrel.model.plant import Costs, SparePool


class SystemBase:
    _study: Study

    def __init__(
        self,
        structure: "Structure | Iterable[Diagram] | EventTree | Iterable[EventTree]",
        *,
        common_cause: "Iterable[CommonCause]" = (),
        environments: "Iterable[Environment]" = (),
        phases: "Iterable[Phase]" = (),
        repair_crews: float | None = None,
        ageing: str = "always",
        demand: float | Iterable[Iterable[float | str]] | None = None,
        costs: "Costs | None" = None,
        spare_pools: "Iterable[SparePool]" = (),
        design: "Design | None" = None,
        title: str = "",
        time_unit: str = "h",
        mission_time: float | str | None = None,
        diagrams: Iterable[Diagram] = (),
        blocks: Iterable[Block] = (),
        parameters: Iterable[Parameter] = (),
        **sections: Any,
    ) -> None:
        from sysrel.model.building import built

        is_several = isinstance(structure, Iterable) and not isinstance(structure, str)
        given: list[Any] = list(structure) if is_several else [structure]  # type: ignore[arg-type]
        if trees := [each for each in given if hasattr(each, "sequences")]:
            sections["event_trees"] = [*trees, *_values(sections.get("event_trees", ()))]
        tops = as_members([[each for each in given if not hasattr(each, "sequences")]])
        system = structure if isinstance(structure, Structure) else None
        others = as_members([_values(blocks), _values(diagrams)])
        for part in (*others, *tops) if system is None else others:
            if not isinstance(part, Block | Diagram):
                raise ModelError(
                    say(
                        "{given} needs a name to stand beside others; put it in a sysrel.Diagram, "
                        "or join them with sysrel.series or sysrel.parallel",
                        given=repr(part),
                    )
                )
        if system is None and not ((tops or trees) and all(isinstance(e, Diagram) for e in tops)):
            raise ModelError(
                say(
                    "several tops must be diagrams; join blocks with sysrel.series or "
                    "sysrel.parallel"
                )
            )
        sections |= {"common_cause": common_cause, "environments": environments, "phases": phases}
        sections |= {"repair_crews": repair_crews, "design": design, "title": title}
        sections |= {"ageing": ageing, "demand": demand, "costs": costs, "spare_pools": spare_pools}
        sections |= {"time_unit": time_unit, "mission_time": mission_time}
        self._study = Study(built(system, (*others, *tops), parameters, sections))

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
            name: parse_setting(model, name, value)
            if isinstance(value, str)
            else self._in_unit(value)
            for name, value in values.items()
        }
        return self._of(self._study.of(model.with_parameters(numbers)))

    def replace(self, *parts: str | Block | Diagram | Parameter, **changes: Any) -> Self:
        """The system with some parts or settings changed, and all the rest kept.

        Parameters
        ----------
        *parts : str, Block, Diagram or Parameter
            A block, a diagram or a parameter takes the place of the one with its name, wherever
            that stands. A name picks a block to which the `changes` apply.
        **changes
            After names, arguments of `Block`. An environment's own version of such a block takes
            the changes to the data that it shared with the block. Otherwise arguments of `System`,
            such as `mission_time`, `common_cause` or `structure`.

        Returns
        -------
        System

        Examples
        --------
        >>> import sysrel as sr
        >>> a, b = (sr.Block(name, mttf=1000) for name in "ab")
        >>> system = sr.System(a & b, title="Pumps")
        >>> round(system.replace("a", "b", mttf=4000).mttf())
        2000
        >>> system.replace(sr.Block("a", sr.Fixed(1))).replace(mission_time=1000).reliability()
        0.3678...
        """
        from sysrel.model.building import replaced

        study = self._study
        model = replaced(study.model, parts, changes)
        return self._of(Study(model, study.compiler) if "structure" in changes else study.of(model))

    def _in_unit(self, time: Any) -> Any:
        """A time, or several, in the model's unit. Text may carry another."""
        if isinstance(time, str):
            from sysrel.formats.quantities import parse_time

            return parse_time(time, self.time_unit)
        if isinstance(time, Formula):
            from sysrel.model.building import in_unit

            return in_unit(time, self.time_unit)
        kind = getattr(getattr(time, "dtype", None), "kind", "O")
        is_plain = kind in "fiu" and not hasattr(time, "sources")
        if is_plain or not isinstance(time, Iterable) or getattr(time, "ndim", 1) == 0:
            return time
        return [each if type(each) is float else self._in_unit(each) for each in time]


def _values(given: Any) -> Any:
    return given.values() if isinstance(given, Mapping) else given


def study_of(system: SystemBase) -> Study:
    """The way in for the command and the studio, which are not held to the public surface."""
    return system._study
