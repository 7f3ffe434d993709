"""What a system is made from, and the other systems that can be made from it."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Self

from sysrel.analysis.study import Study
from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.structure import Diagram, Structure, as_members
from sysrel.parameters.formula import Formula
from sysrel.parameters.parameter import Parameter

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


class SystemBase:
    _study: Study

    def __init__(
        self,
        structure: "Structure | Iterable[Diagram] | EventTree | Iterable[EventTree]",
        *,
        common_cause: "Iterable[CommonCause]" = (),
        environments: "Iterable[Environment]" = (),
        phases: "Iterable[Phase]" = (),
        dependencies: "Iterable[Dependency]" = (),
        restrictions: "Iterable[Restriction]" = (),
        event_trees: "Iterable[EventTree]" = (),
        alignments: "Iterable[Alignment]" = (),
        repair_crews: float | None = None,
        ageing: str = "always",
        demand: float | Iterable[Iterable[float | str]] | None = None,
        costs: "Costs | None" = None,
        spare_pools: "Iterable[SparePool]" = (),
        design: "Design | None" = None,
        requirements: "Iterable[Requirement]" = (),
        document: "Document | None" = None,
        title: str = "",
        time_unit: str = "h",
        mission_time: float | str | None = None,
        diagrams: Iterable[Diagram] = (),
        blocks: Iterable[Block] = (),
        parameters: Iterable[Parameter] = (),
    ) -> None:
        from sysrel.model.building import built

        is_several = isinstance(structure, Iterable) and not isinstance(structure, str)
        given: list[Any] = list(structure) if is_several else [structure]  # type: ignore[arg-type]
        trees = [each for each in given if hasattr(each, "sequences")]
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
        sections: dict[str, Any] = {"event_trees": [*trees, *_values(event_trees)]}
        sections |= {"alignments": alignments, "requirements": requirements, "document": document}
        sections |= {"dependencies": dependencies, "restrictions": restrictions}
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
        """The name that the system has in answers and drawings.

        Examples
        --------
        >>> import sysrel as sr
        >>> sr.System(sr.Diagram("feed", sr.Block("pump"))).name
        'feed'
        """
        return self._study.name

    @property
    def structure(self) -> Structure:
        """The logic of the system, which can stand inside other structures.

        Examples
        --------
        >>> import sysrel as sr
        >>> a, b = sr.Block("a", sr.Fixed(0.9)), sr.Block("b", sr.Fixed(0.8))
        >>> [block.name for block in sr.System(a | b).structure.parts]
        ['a', 'b']
        """
        return self._study.structure

    @property
    def time_unit(self) -> str:
        """The unit of bare numbers and of results.

        Examples
        --------
        >>> import sysrel as sr
        >>> sr.System(sr.Block("pump")).time_unit
        'h'
        """
        return self._study.model.time_unit

    @property
    def blocks(self) -> dict[str, Block]:
        """Every block of the model, by name.

        Examples
        --------
        >>> import sysrel as sr
        >>> a, b = sr.Block("a", sr.Fixed(0.9)), sr.Block("b", sr.Fixed(0.8))
        >>> list(sr.System(a | b).blocks)
        ['a', 'b']
        """
        return dict(self._study.model.blocks)

    @property
    def parameters(self) -> dict[str, float]:
        """The value of every named parameter, in the system's unit.

        Examples
        --------
        >>> import sysrel as sr
        >>> sr.System(sr.Block("pump", mttf=sr.Parameter("life", "1 y"))).parameters
        {'life': 8760.0}
        """
        return {name: float(value) for name, value in self._study.model.parameters.items()}

    @property
    def tops(self) -> list[str]:
        """The names of the diagrams that no other diagram uses.

        Examples
        --------
        >>> import sysrel as sr
        >>> a, b = sr.Block("a", sr.Fixed(0.9)), sr.Block("b", sr.Fixed(0.8))
        >>> sr.System([sr.Diagram("both", a & b), sr.Diagram("either", a | b)]).tops
        ['both', 'either']
        """
        return list(self._study.model.tops())

    def select(self, system: str) -> Self:
        """Take another system of the same model.

        Parameters
        ----------
        system : str
            The name of a diagram, a gate or a block, or an expression over them.

        Returns
        -------
        System
            That system, with all the settings of this one.

        Examples
        --------
        >>> import sysrel as sr
        >>> a, b = sr.Block("a", sr.Fixed(0.9)), sr.Block("b", sr.Fixed(0.8))
        >>> round(sr.System(a | b).select("a & b").reliability(), 6)
        0.72
        """
        from sysrel.formats.selection import select

        return self._of(self._study.of(select(self._study.model, system), system))

    def with_parameters(self, values: Mapping[str, float | str]) -> Self:
        """Give other values to named parameters.

        Parameters
        ----------
        values : dict of str to float or str
            The new value of each parameter. Text may carry a unit, as in "40 fpmh".

        Returns
        -------
        System
            The system in which these parameters, and all that is computed from them, have changed.

        Examples
        --------
        >>> import sysrel as sr
        >>> pump = sr.System(sr.Block("pump", sr.Exponential(sr.Parameter("rate", 1e-3))))
        >>> round(pump.with_parameters({"rate": "40 fpmh"}).mttf())
        25000
        """
        from sysrel.formats.quantities import parse_setting
        from sysrel.formats.settings import with_unit_notes, with_unused_notes

        model = self._study.model
        numbers = {
            name: parse_setting(model, name, value)
            if isinstance(value, str)
            else self._in_unit(value)
            for name, value in values.items()
        }
        changed = with_unit_notes(model.with_parameters(numbers), values.items())
        return self._of(self._study.of(with_unused_notes(changed, values)))

    def replace(self, *parts: str | Block | Diagram | Parameter, **changes: Any) -> Self:
        """The system with some parts or settings changed, and all the rest kept.

        Parameters
        ----------
        *parts : str, Block, Diagram or Parameter
            A block, a diagram or a parameter takes the place of the one with its name, wherever
            that stands. A diagram may take the place of a block. A name picks a block to which the
            `changes` apply. The members of a CCF group have one life, so change them in one call.
        **changes
            After names, arguments of `Block`. An environment's own version of such a block takes
            the changes to the data that it shared with the block. Otherwise arguments of `System`,
            such as `mission_time`, `common_cause` or `structure`.
        **changes : dict
            After names, these are arguments of `Block`, and None takes one away. An environment's
            own version of such a block takes the changes to the data that it shared with the block.
            Otherwise they are arguments of `System`, such as `mission_time` or `structure`, but not
            `time_unit`.

        Returns
        -------
        System
            The changed system.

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
