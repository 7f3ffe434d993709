"""The evaluation point of a question about causes: some times, or the steady state."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sysrel.analysis.evaluators.states import States
from sysrel.analysis.study import Study, as_times, check_one_time, check_steady
from sysrel.budget import require_memory
from sysrel.distributions.solved import Unsolvable
from sysrel.engine.compiled import Cases
from sysrel.errors import ModelError, NoExactMethodError, UnsupportedError, unknown
from sysrel.messages import message_of, say
from sysrel.numerics.arrays import Array
from sysrel.numerics.quadrature import END_OF_TIME

MODES = ("open", "short")
NUMERIC_NOTE = say("Some blocks' probabilities are numeric, to about 8 digits.")
_MODE_NOTES = {
    "open": say("Failed means failed open, for the blocks and for the system."),
    "short": say("Failed means failed short, for the blocks and for the system."),
}


class EvaluationPoint(NamedTuple):
    """Some times, or the steady state. Without `states`, `lacking` is the error that says why."""

    study: Study
    measure: str
    """What the probability of failure is: unreliability, unavailability, open or short.

    It begins with "mean_" for the mean over time from 0.
    """
    times: Array | None = None
    is_steady: bool = False
    states: States | None = None
    lacking: ModelError | UnsupportedError | None = None
    is_mission_time: bool = False
    again: "Callable[[], EvaluationPoint] | None" = None

    def __reduce__(self) -> tuple[Any, ...]:
        """The states may hold what is compiled, so a copy finds them again."""
        return self.again, ()

    @property
    def cases(self) -> Cases | None:
        return None if self.states is None else self.states.cases

    @property
    def clock(self) -> Array:
        """The time of each case."""
        if self.is_steady:
            return np.array([END_OF_TIME])
        return np.zeros(1) if self.times is None else self.times.ravel()

    @property
    def time(self) -> float | None:
        """The only time, if the answer depends on one."""
        return None if self.times is None else float(self.times.flat[0])

    def required_cases(self) -> Cases:
        if self.cases is None:
            assert self.lacking is not None
            raise self.lacking
        return self.cases

    def chances(self) -> tuple[Array, Array]:
        """Each variable's probability of working and of having failed, in the first case."""
        works, fails, rows = self.required_cases()
        chosen = slice(None) if rows is None else rows
        return works[chosen, 0], fails[chosen, 0]

    def why_no_numbers(self) -> str:
        if not isinstance(self.lacking, ModelError):
            return "" if self.lacking is None else message_of(self.lacking)
        first, *others = self.lacking.problems
        if not others:
            return first.message
        return say("{problem} (and {count} more)", problem=first.message, count=len(others))

    def method(self) -> str:
        distributions = self.study.inputs.distributions
        if self.states is None or (self.states.is_exact and all(e.is_exact for e in distributions)):
            return "exact"
        return "numeric"

    def what(self) -> str:
        """The system and its mode, for a title."""
        if self.study.mode not in MODES:
            return self.study.name
        mode = say("open") if self.study.mode == "open" else say("short")
        return say("{system} failing {mode}", system=self.study.name, mode=mode)

    def when(self) -> str:
        """Words that close a title."""
        if self.is_steady:
            return say(" in the steady state")
        if self.times is None or self.times.size != 1:
            return ""
        unit = self.study.model.time_unit
        if self.measure.startswith("mean_"):
            return say(" from 0 to {time:.10g} {unit}", time=self.time, unit=unit)
        return say(" at {time:.10g} {unit}", time=self.time, unit=unit)

    def notes(self) -> list[str]:
        notes = self.study.notes
        if self.study.mode is not None:
            notes.append(_MODE_NOTES[self.study.mode])
        if self.study.model.common_cause and any(
            each.name not in self.study.model.blocks for each in self.study.variables
        ):
            notes.append(
                say(
                    "A common-cause shock counts as a block; a member's name means its own "
                    "failures."
                )
            )
        if self.states is None:
            return notes
        if not self.study.inputs.are_lives:
            notes.append(
                say(
                    "Some blocks are repaired or tested, so the probabilities are those of being "
                    "up or down (availability), not of lasting without a failure."
                )
            )
        notes += self.states.notes
        if self.method() == "numeric":
            notes.append(NUMERIC_NOTE)
        return notes


def point_of(
    study: Study,
    time: float | Iterable[float] | None,
    *,
    steady: bool = False,
    mode: str | None = None,
    jointly: bool = False,
) -> EvaluationPoint:
    """The times given, or else the mission time, or else a repaired system's steady state.

    Variables that depend on one another get probabilities only `jointly`. The caller must then
    use the point's `states`, since its `cases` have each variable by itself.
    """
    if mode is not None:
        if mode not in MODES:
            raise ModelError(unknown(say("mode"), str(mode), MODES))
        study = study.in_mode(mode)
    elif study.evaluator.modes:
        raise ModelError(
            say(
                "the system has three-state elements, so it fails in two ways; give {$mode=open} "
                "or {$mode=short}"
            )
        )
    if steady:
        check_steady(study.features, time)
    times = None if time is None else as_times(time)
    if times is not None and not times.size:
        raise ModelError(say("the list of times is empty; give at least one"))
    measure = mode or ("unreliability" if study.inputs.are_lives else "unavailability")
    again = partial(point_of, study, times, steady=steady, mode=mode, jointly=jointly)
    point, evaluator = EvaluationPoint(study, measure, again=again), study.evaluator
    try:
        _ = study.inputs.curves if jointly else study.curves
    except (ModelError, UnsupportedError) as error:
        return point._replace(lacking=error)
    try:
        evaluator.require_states()
        alone = _timed(point, times, steady)
        if alone.states is None:
            return alone
        return alone._replace(states=evaluator.states(alone.states, alone.clock))
    except UnsupportedError as error:
        if evaluator.dependence is None:
            raise
        if (lacking := evaluator.without_states(error)) is not error:
            lacking.__cause__ = error
        return point._replace(lacking=lacking)


def check_mean(study: Study, time: object, *, steady: bool = False) -> None:
    """For a user who has asked for the mean over time."""
    if steady:
        raise ModelError(say("a mean is taken up to a time; give {$mean} or {$steady}, not both"))
    if time is None and study.model.mission_time is None:
        raise ModelError(
            say("a mean is taken up to a time; give {$time}, or a mission_time in the model"),
            study.model.where,
        )


def _timed(point: EvaluationPoint, times: Array | None, steady: bool) -> EvaluationPoint:
    """The point, with the probabilities that each variable has when it is alone."""
    study, curves = point.study, point.study.inputs.curves
    for distribution in study.inputs.distributions:
        if isinstance(distribution, Unsolvable):
            return point._replace(lacking=NoExactMethodError(distribution.reason))
    if steady:
        return _steady(point)
    if times is None:
        try:
            default = study.one_time(None)
        except ModelError as error:
            # In the steady state a block that is never repaired has failed, so it is no default.
            if study.features.is_repairable and not study.inputs.wears_out:
                with suppress(UnsupportedError):
                    return _steady(point)
            return point._replace(lacking=error)
        times = np.array(default or 0.0)
        point = point._replace(is_mission_time=default is not None)
    require_memory(16 * len(curves.distributions) * times.size, say("evaluating the blocks"))
    shown = times if study.depends_on_time or times.ndim else None
    return point._replace(times=shown, states=States(curves.cases(times.ravel())))


def _steady(point: EvaluationPoint) -> EvaluationPoint:
    point.study.require_steady_state()
    cases = point.study.inputs.curves.cases(np.array([END_OF_TIME]))
    return point._replace(is_steady=True, states=States(cases))


def one_point(
    study: Study,
    time: float | None,
    *,
    steady: bool = False,
    mode: str | None = None,
    jointly: bool = False,
) -> EvaluationPoint:
    check_one_time(time)
    return point_of(study, time, steady=steady, mode=mode, jointly=jointly)
