"""How reliable a system is."""

from collections.abc import Callable, Iterable
from typing import Self, overload

from sysrel.analysis import measures
from sysrel.analysis.analyze import analyze
from sysrel.analysis.answer import Analyses, Analysis
from sysrel.analysis.study import as_times
from sysrel.laws.numbers import Array
from sysrel.system.base import SystemBase

Times = float | Iterable[float] | None


class Measures(SystemBase):
    """Times are in the model's unit, and default to its mission time. A float gives a float, and
    an array an array of the same shape."""

    @overload
    def reliability(self, time: float | None = None, *, age: float | None = None) -> float: ...
    @overload
    def reliability(self, time: Iterable[float], *, age: float | None = None) -> Array: ...
    def reliability(self, time: Times = None, *, age: float | None = None) -> float | Array:
        """The probability of no failure up to `time`, or for `time` more after `age`."""
        if age is None:
            return self._over(time, lambda times: measures.survival(self._study, times)[0])
        start = float(as_times(age))
        return self._over(time, lambda t: measures.conditional_reliability(self._study, t, start))

    @overload
    def unreliability(self, time: float | None = None) -> float: ...
    @overload
    def unreliability(self, time: Iterable[float]) -> Array: ...
    def unreliability(self, time: Times = None) -> float | Array:
        """The probability of failure by `time`, with all its digits however small it is."""
        return self._over(time, lambda times: measures.survival(self._study, times)[1])

    @overload
    def hazard(self, time: float | None = None) -> float: ...
    @overload
    def hazard(self, time: Iterable[float]) -> Array: ...
    def hazard(self, time: Times = None) -> float | Array:
        """The failure rate at `time`; NaN where it is undefined."""
        measures.require_life(self._study)
        return self._over(time, lambda times: measures.hazard(self._study, times))

    @overload
    def density(self, time: float | None = None) -> float: ...
    @overload
    def density(self, time: Iterable[float]) -> Array: ...
    def density(self, time: Times = None) -> float | Array:
        """The probability density of the time to failure; NaN where it is undefined."""
        measures.require_life(self._study)
        return self._over(time, lambda times: measures.density(self._study, times))

    def mttf(self) -> float:
        """The mean time to failure, which is infinite where R does not fall to 0."""
        return measures.mttf(self._study)

    def life(self, level: float) -> float:
        """The time at which the reliability falls to `level`: the gamma-percent life."""
        return measures.life(self._study, level)

    def analyze(self, time: Times = None, *, life: Iterable[float | str] = ()) -> Analysis:
        """Every measure that applies, with a life for each level in `life`."""
        return analyze(self._study, time, _levels(life))

    def analyze_all(self, time: Times = None, *, life: Iterable[float | str] = ()) -> Analyses:
        """`analyze` for every top of the model."""
        levels = list(life)
        systems = [self.select(name) for name in self.tops] or [self]
        return Analyses({each.name: each.analyze(time, life=levels) for each in systems})

    def in_environment(self, name: str) -> Self:
        """The system with the rates of one of its environments."""
        from sysrel.model.environments import in_environment

        return self._of(self._study.of(in_environment(self._study.model, name)))

    def _over(self, time: Times, function: Callable[[Array], Array]) -> float | Array:
        times = as_times(self._study.one_time(None) or 0.0 if time is None else time)
        values = function(times.ravel()).reshape(times.shape)
        return values if values.ndim else float(values)


def _levels(levels: Iterable[float | str]) -> dict[str, float]:
    from sysrel.formats.quantities import parse_fraction

    return {str(each): parse_fraction(each) if isinstance(each, str) else each for each in levels}
