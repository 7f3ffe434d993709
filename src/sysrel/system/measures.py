"""How reliable a system is."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, Self, overload

from sysrel.analysis.measures.analyze import analyze
from sysrel.analysis.measures.answer import Analyses, Analysis
from sysrel.analysis.measures.life import (
    conditional_reliability,
    density,
    hazard,
    life,
    mttf,
    require_life,
    survival,
)
from sysrel.analysis.study import Study, as_times
from sysrel.numerics.arrays import Array
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.system.base import SystemBase

if TYPE_CHECKING:
    from sysrel.analysis.measures.sweep import Sweep

Time = float | str | None
Several = Iterable[float] | list[str] | list[float | str] | tuple[float | str, ...]
Times = Time | Several


class Measures(SystemBase):
    """Times are in the model's unit, or text with a unit, and default to the mission time. One
    time gives a float, and an array an array of the same shape. A call that gives a bare number
    raises `UnsupportedError` where there is no exact method; `analyze` then gives an estimate."""

    @overload
    def reliability(self, time: Time = None, *, age: Time = None) -> float: ...
    @overload
    def reliability(self, time: Several, *, age: Time = None) -> Array: ...
    def reliability(self, time: Times = None, *, age: Time = None) -> float | Array:
        """The probability of no failure up to `time`, or for `time` more after `age`."""
        if age is None:
            return self._over(time, lambda times: survival(self._study, times)[0])
        start = float(as_times(self._in_unit(age)))
        return self._over(time, lambda t: conditional_reliability(self._study, t, start))

    @overload
    def unreliability(self, time: Time = None) -> float: ...
    @overload
    def unreliability(self, time: Several) -> Array: ...
    def unreliability(self, time: Times = None) -> float | Array:
        """The probability of failure by `time`, with all its digits however small it is."""
        return self._over(time, lambda times: survival(self._study, times)[1])

    @overload
    def hazard(self, time: Time = None) -> float: ...
    @overload
    def hazard(self, time: Several) -> Array: ...
    def hazard(self, time: Times = None) -> float | Array:
        """The failure rate at `time`; NaN where it is undefined."""
        require_life(self._study)
        return self._over(time, lambda times: hazard(self._study, times))

    @overload
    def density(self, time: Time = None) -> float: ...
    @overload
    def density(self, time: Several) -> Array: ...
    def density(self, time: Times = None) -> float | Array:
        """The probability density of the time to failure; NaN where it is undefined."""
        require_life(self._study)
        return self._over(time, lambda times: density(self._study, times))

    @overload
    def mode_probability(self, mode: str, time: Time = None) -> float: ...
    @overload
    def mode_probability(self, mode: str, time: Several) -> Array: ...
    def mode_probability(self, mode: str, time: Times = None) -> float | Array:
        """The probability that a system of three-state elements has failed "open", or "short"."""
        self._study.in_mode(mode)  # It refuses a mode that the system does not have.
        outcomes = self._study.evaluator.outcomes
        return self._over(time, lambda times: outcomes(times.tolist()).modes[mode])

    @overload
    def availability(self, time: Time = None) -> float: ...
    @overload
    def availability(self, time: Several) -> Array: ...
    def availability(self, time: Times = None) -> float | Array:
        """The probability of being up at `time`."""
        return self._over(time, lambda times: self._study.evaluator.pair(times)[0])

    @overload
    def unavailability(self, time: Time = None) -> float: ...
    @overload
    def unavailability(self, time: Several) -> Array: ...
    def unavailability(self, time: Times = None) -> float | Array:
        """The probability of being down at `time`, with all its digits however small it is."""
        return self._over(time, lambda times: self._study.evaluator.pair(times)[1])

    @overload
    def mean_availability(self, time: Time = None) -> float: ...
    @overload
    def mean_availability(self, time: Several) -> Array: ...
    def mean_availability(self, time: Times = None) -> float | Array:
        """The mean share of the time up to `time` that the system is up."""
        from sysrel.analysis.measures.availability import mean_pair

        return self._over(time, lambda times: mean_pair(self._study, times)[0])

    @overload
    def mean_unavailability(self, time: Time = None) -> float: ...
    @overload
    def mean_unavailability(self, time: Several) -> Array: ...
    def mean_unavailability(self, time: Times = None) -> float | Array:
        """The mean share of the time up to `time` that it is down: under proof tests, PFDavg."""
        from sysrel.analysis.measures.availability import mean_pair

        return self._over(time, lambda times: mean_pair(self._study, times)[1])

    @overload
    def failure_frequency(self, time: Time = None) -> float: ...
    @overload
    def failure_frequency(self, time: Several) -> Array: ...
    def failure_frequency(self, time: Times = None) -> float | Array:
        """The mean number of system failures in a unit of time, at `time`."""
        from sysrel.analysis.measures.availability import failure_frequency

        return self._over(time, partial(failure_frequency, self._study))

    def steady(self) -> dict[str, float]:
        """The long run under repair, by the names that `analyze` uses. NaN is undefined."""
        from sysrel.analysis.measures.availability import steady_state

        found = steady_state(self._study)
        if "outage_frequency" not in found:
            return found
        from sysrel.analysis.measures.plant_sheet import flat_steady

        return found | flat_steady(self._study)

    def state_probabilities(self, block: str, time: Times = None) -> dict[str, float | Array]:
        """The probability of each state of a block's state graph; in the limit at `math.inf`."""
        from sysrel.solvers.markov.state_graphs import graph_of, state_probabilities

        graph = graph_of(self._study.model, block)
        is_limit = isinstance(time, float) and time == math.inf
        times = self._times(END_OF_TIME if is_limit else time)
        found = state_probabilities(graph, times.ravel())
        return {state: _shaped(values, times) for state, values in found.items()}

    def mttf(self) -> float:
        """The mean time to failure, which is infinite where R does not fall to 0."""
        return mttf(self._study)

    def life(self, level: float) -> float:
        """The time at which the reliability falls to `level`: the gamma-percent life."""
        return life(self._study, level)

    def analyze(
        self, time: Times = None, *, life: Iterable[float | str] = (), estimates: bool = True
    ) -> Analysis:
        """Every measure that applies, with a life for each level in `life`.

        What has no exact method is simulated, and stands in the answer's `estimates`. The model's
        requirements get their verdicts in its `requirements`.
        """
        estimate = _estimate if estimates else None
        answer = analyze(self._study, self._in_unit(time), _levels(life), estimate)
        return _judged(answer, self._study, estimate)

    def analyze_all(
        self, time: Times = None, *, life: Iterable[float | str] = (), estimates: bool = True
    ) -> Analyses:
        """`analyze` for every top of the model."""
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
        """The reliability of the model's phased mission, with a point at the end of each phase."""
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
        """`analyze`, or `analyze_phases`, for each value of a parameter. It compiles once.

        One text may list the values, "1e-5, 40 fpmh", or span them: "0..0.2" is 11 even steps,
        "0..0.2:5" is 5, and "1e-6..1e-3:4:log" is 4 in equal ratios.
        """
        from sysrel.analysis.measures.sweep import sweep, values_in
        from sysrel.formats.quantities import parse_setting

        read = partial(parse_setting, self._study.model, name)
        if isinstance(values, str):
            values = values_in(values, read)
        numbers = [
            read(value) if isinstance(value, str) else self._in_unit(value) for value in values
        ]
        time, levels = self._in_unit(time), _levels(life)
        estimate = _estimate if estimates else None
        return sweep(self._study, name, numbers, time, levels, phases, estimate, _judged)

    def in_environment(self, name: str) -> Self:
        """The system with the rates of one of its environments."""
        from sysrel.model.environments import in_environment

        return self._of(self._study.of(in_environment(self._study.model, name)))

    def _times(self, time: Times) -> Array:
        return as_times(self._study.one_time(None) or 0.0 if time is None else self._in_unit(time))

    def _over(self, time: Times, function: Callable[[Array], Array]) -> float | Array:
        times = self._times(time)
        return _shaped(function(times.ravel()), times)


def _estimate(*arguments: Any, **options: Any) -> Any:
    from sysrel.simulation.estimates import estimate  # An exact answer loads none of it.

    return estimate(*arguments, **options)


def _judged(answer: Analysis, study: Study, estimate: Any) -> Analysis:
    if not study.model.requirements:
        return answer
    from sysrel.presentation.requirements import judged

    return judged(answer, study, estimate)


def _shaped(values: Array, times: Array) -> float | Array:
    return values.reshape(times.shape) if times.ndim else float(values[0])


def _levels(levels: Iterable[float | str]) -> dict[str, float]:
    from sysrel.formats.quantities import parse_fraction

    return {str(each): parse_fraction(each) if isinstance(each, str) else each for each in levels}
