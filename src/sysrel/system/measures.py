"""All the measures of a system in one answer."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Self

from sysrel.analysis.measures.analyze import analyze
from sysrel.analysis.measures.answer import Analyses, Analysis
from sysrel.analysis.study import Study
from sysrel.system.base import SystemBase
from sysrel.system.curves import Times
from sysrel.system.extension import extended

if TYPE_CHECKING:
    from sysrel.analysis.measures.sweep import Sweep


class Measures(SystemBase):
    @extended("analysis.event_trees.alignments", "alignments")
    def analyze(
        self, time: Times = None, *, life: Iterable[float | str] = (), estimates: bool = True
    ) -> Analysis:
        """Find every measure that applies to the system.

        Parameters
        ----------
        time : float, str or array_like, optional
            One time or several, in the system's unit or as text with a unit. By default it is the
            mission time.
        life : list of float or str
            The levels of reliability, such as 0.9 or "90%", for which to find the life.
        estimates : bool
            Whether to estimate by simulation what has no exact method.

        Returns
        -------
        Analysis
            The measures, and the verdicts on the model's requirements. What was estimated stands
            apart, in its `estimates`.

        Examples
        --------
        >>> import sysrel as sr
        >>> a, b = sr.Block("a", mttf=1000), sr.Block("b", mttf=1000)
        >>> answer = sr.System(a | b).analyze(1000)
        >>> answer.method, round(answer.points[0]["reliability"], 4), round(answer.mttf)
        ('exact', 0.6004, 1500)
        """
        estimate = _estimate if estimates else None
        answer = analyze(self._study, self._in_unit(time), _levels(life), estimate)
        return _judged(answer, self._study, estimate)

    @extended("analysis.event_trees.alignments", "alignments")
    def analyze_all(
        self, time: Times = None, *, life: Iterable[float | str] = (), estimates: bool = True
    ) -> Analyses:
        """Find every measure for each top of the model.

        Parameters
        ----------
        time : float, str or array_like, optional
            One time or several, in the system's unit or as text with a unit. By default it is the
            mission time.
        life : list of float or str
            The levels of reliability, such as 0.9 or "90%", for which to find the life.
        estimates : bool
            Whether to estimate by simulation what has no exact method.

        Returns
        -------
        Analyses
            The answer of `analyze` for each top.

        Examples
        --------
        >>> import sysrel as sr
        >>> a, b = sr.Block("a", mttf=1000), sr.Block("b", mttf=1000)
        >>> model = sr.System([sr.Diagram("both", a & b), sr.Diagram("either", a | b)])
        >>> {name: round(each.mttf) for name, each in model.analyze_all(100).systems.items()}
        {'both': 500, 'either': 1500}
        """
        levels, time, estimate = (
            _levels(life),
            self._in_unit(time),
            _estimate if estimates else None,
        )
        systems = [self.select(name) for name in self.tops] or [self]
        answers = {each.name: analyze(each._study, time, levels, estimate) for each in systems}
        if self._study.model.requirements:
            from sysrel.presentation.requirements import judge_tops

            judge_tops(((answers[each.name], each._study) for each in systems), estimate)
        return Analyses(answers)

    def analyze_phases(self, *, estimates: bool = True) -> Analysis:
        """Find the reliability of the model's phased mission.

        Parameters
        ----------
        estimates : bool
            Whether to estimate by simulation what has no exact method.

        Returns
        -------
        Analysis
            It has a point at the end of each phase.

        Examples
        --------
        Both engines must last the climb, and then one is enough.

        >>> import sysrel as sr
        >>> a, b = sr.Block("a", mttf=1000), sr.Block("b", mttf=1000)
        >>> phases = [sr.Phase("climb", 10, a & b), sr.Phase("cruise", 100, a | b)]
        >>> answer = sr.System(a | b, phases=phases).analyze_phases()
        >>> [round(point["reliability"], 4) for point in answer.points]
        [0.9802, 0.9713]
        """
        from sysrel.analysis.measures.phases import analyze_phases

        estimate = _estimate if estimates else None
        return _judged(analyze_phases(self._study, estimate), self._study, estimate)

    def sweep(
        self,
        name: str,
        values: Iterable[float | str] | str,
        time: Times = None,
        *,
        life: Iterable[float | str] = (),
        phases: bool = False,
        estimates: bool = True,
    ) -> "Sweep":
        """Analyse the system for each value of a parameter.

        Parameters
        ----------
        name : str
            The name of the parameter.
        values : list or str
            The values. One text may list them, as in "1e-5, 40 fpmh", or span them: "0..0.2" is 11
            values in even steps, "0..0.2:5" is 5, and "1e-6..1e-3:4:log" is 4 in equal ratios.
        time : float, str or array_like, optional
            One time or several, in the system's unit or as text with a unit. By default it is the
            mission time.
        life : list of float or str
            The levels of reliability, such as 0.9 or "90%", for which to find the life.
        phases : bool
            Whether to analyse the phased mission, as `analyze_phases` does.
        estimates : bool
            Whether to estimate by simulation what has no exact method.

        Returns
        -------
        Sweep
            An answer for each value.

        Examples
        --------
        >>> import sysrel as sr
        >>> pump = sr.System(sr.Block("pump", sr.Exponential(sr.Parameter("rate", 1e-3))))
        >>> [round(each.mttf) for each in pump.sweep("rate", "1e-4..1e-2:3:log").answers]
        [10000, 1000, 100]
        """
        from sysrel.analysis.measures.sweep import sweep, values_in
        from sysrel.formats.quantities import parse_setting
        from sysrel.formats.settings import with_unit_notes, with_unused_notes

        study, texts = self._study, list[str]()

        def read(text: str) -> float:
            texts.append(text)
            return parse_setting(self._study.model, name, text)

        if isinstance(values, str):
            values = values_in(values, read)
        numbers = [
            read(value) if isinstance(value, str) else self._in_unit(value) for value in values
        ]
        time, levels = self._in_unit(time), _levels(life)
        estimate = _estimate if estimates else None
        noted = with_unit_notes(study.model, ((name, text) for text in texts))
        noted = with_unused_notes(noted, [name])
        study = study if noted is study.model else study.of(noted)
        return sweep(study, name, numbers, time, levels, phases, estimate, _judged)

    def in_environment(self, name: str) -> Self:
        """Put the system into one of its environments.

        Parameters
        ----------
        name : str
            The name of the environment.

        Returns
        -------
        System
            The system with the failure rates of that environment.

        Examples
        --------
        >>> import sysrel as sr
        >>> system = sr.System(sr.Block("fan", mttf=1000), environments=[sr.Environment("hot", 4)])
        >>> round(system.in_environment("hot").mttf())
        250
        """
        from sysrel.model.environments import in_environment

        return self._of(self._study.of(in_environment(self._study.model, name)))


def _estimate(*arguments: Any, **options: Any) -> Any:
    from sysrel.simulation.estimates import estimate  # An exact answer loads none of it.

    return estimate(*arguments, **options)


def _judged(answer: Analysis, study: Study, estimate: Any) -> Analysis:
    if not study.model.requirements:
        return answer
    from sysrel.presentation.requirements import judged

    return judged(answer, study, estimate)


def _levels(levels: Iterable[float | str]) -> dict[str, float]:
    return {str(each): _level(each) for each in levels}


def _level(level: float | str) -> float:
    from sysrel.formats.quantities import parse_fraction

    return parse_fraction(level) if isinstance(level, str) else level
