"""The state of the blocks that a question about causes is asked of, and what it is called."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sysrel.analysis.dependence.crews import SharedCrews
from sysrel.analysis.study import Study, as_times
from sysrel.budget import require_memory
from sysrel.distributions.base import Distribution
from sysrel.distributions.solved import Unsolvable
from sysrel.engine.compiled import Cases
from sysrel.errors import ModelError, NoExactMethodError, UnsupportedError, unknown
from sysrel.messages import say
from sysrel.numerics.arrays import Array
from sysrel.numerics.quadrature import END_OF_TIME

if TYPE_CHECKING:
    from sysrel.analysis.dependence.crew_queue import Queueing

MODES = ("open", "short")


class EvaluationPoint(NamedTuple):
    """Some times, or the steady state. Without `cases`, `lacking` is the error that says why."""

    study: Study
    measure: str
    """What the probability of failure is: unreliability, unavailability, open or short."""
    times: Array | None = None
    is_steady: bool = False
    cases: Cases | None = None
    lacking: ModelError | UnsupportedError | None = None
    is_mission_time: bool = False
    queueing: "Queueing | None" = None
    """Where variables wait for crews, `cases` has each by itself, and this has them jointly."""

    @property
    def has_competing_modes(self) -> bool:
        """Whether the variables' order in time, and not they alone, decides the system's mode."""
        return self.study.mode is not None and self.study.evaluator.dependence is not None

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
            return str(self.lacking)
        first, *others = self.lacking.problems
        return first.message + (f" (and {len(others)} more)" if others else "")

    def method(self) -> str:
        if self.queueing is not None and not self.queueing.is_exact:
            return "numeric"
        is_exact = self.cases is None or all(
            distribution.is_exact for distribution in self._distributions()
        )
        return "exact" if is_exact else "numeric"

    def _distributions(self) -> list[Distribution]:
        return self.study.inputs.curves.distributions

    def what(self) -> str:
        """The system and its mode, for a title."""
        return self.study.name + f" failing {self.measure}" * (self.measure in MODES)

    def when(self) -> str:
        """Words that close a title."""
        if self.is_steady:
            return " in the steady state"
        if self.times is None or self.times.size != 1:
            return ""
        return f" at {self.time:.10g} {self.study.model.time_unit}"

    def notes(self) -> list[str]:
        notes = self.study.notes
        if self.measure in MODES:
            notes.append(
                say(
                    "Failed means failed {measure}, for the blocks and for the system.",
                    measure=self.measure,
                )
            )
        if self.study.model.common_cause and any(
            each.name not in self.study.model.blocks for each in self.study.variables
        ):
            notes.append(
                say(
                    "A common-cause shock counts as a block; a member's name means its own "
                    "failures."
                )
            )
        if self.cases is None:
            return notes
        if not all(distribution.is_life for distribution in self._distributions()):
            notes.append(
                say(
                    "Some blocks are repaired or tested, so the probabilities are those of being "
                    "up or down (availability), not of lasting without a failure."
                )
            )
        if self.has_competing_modes:
            notes.append(
                say(
                    "An event is an own failure, or a shock, that has come in this mode. It "
                    "counts even if its element had already failed in the other mode, and so "
                    "stays in that."
                )
            )
        if self.method() == "numeric":
            notes.append(say("Some blocks' probabilities are numeric, to about 8 digits."))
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

    Entangled variables get probabilities only `jointly`: the caller must then heed `queueing` and
    `has_competing_modes`.
    """
    if mode is not None:
        if mode not in MODES:
            raise ModelError(unknown("mode", str(mode), MODES))
        study = study.in_mode(mode)
    elif study.evaluator.modes:
        raise ModelError(
            say(
                "the system has three-state elements, so it fails in two ways; give {$mode=open} "
                "or {$mode=short}"
            )
        )
    if steady and time is not None:
        raise ModelError(say("the steady state has no time; give {$steady} or {$time}, not both"))
    times = None if time is None else as_times(time)
    if times is not None and not times.size:
        raise ModelError(say("the list of times is empty; give at least one"))
    is_life = all(
        each.distribution is None or each.distribution.is_life for each in study.variables
    )
    point = EvaluationPoint(study, mode or ("unreliability" if is_life else "unavailability"))
    if steady and not study.features.is_repairable:
        raise ModelError(
            say("nothing is repaired, so there is no steady state; give {$time} instead")
        )
    if not jointly or study.evaluator.dependence is None:
        return _timed(point, times, steady)
    has_data = all(each.distribution is not None for each in study.variables)
    if isinstance(crews := study.evaluator, SharedCrews) and has_data:
        return _queued(point, crews, times, steady)
    return _timed(point, times, steady, jointly=True)


def _queued(
    point: EvaluationPoint, crews: SharedCrews, times: Array | None, steady: bool
) -> EvaluationPoint:
    from sysrel.analysis.dependence.crew_queue import Queueing

    try:
        if isinstance(queue := crews.queue, UnsupportedError):
            raise queue
        alone = _timed(point, times, steady, jointly=True)
        if alone.cases is None:
            return alone
        queueing = Queueing(queue, alone.cases, alone.clock)
    except UnsupportedError as error:
        reason = error.reason if isinstance(error, NoExactMethodError) else error
        return point._replace(
            lacking=UnsupportedError(
                say(
                    "blocks that wait for the same crews are not independent, and {reason}; leave "
                    "repair_crews out to rank them as if none waited",
                    reason=reason,
                )
            )
        )
    return alone._replace(cases=queueing.cases, queueing=queueing)


def _timed(
    point: EvaluationPoint, times: Array | None, steady: bool, *, jointly: bool = False
) -> EvaluationPoint:
    study = point.study
    try:
        curves = study.inputs.curves if jointly else study.curves
    except (ModelError, UnsupportedError) as error:
        return point._replace(lacking=error)
    if unsolved := [
        distribution
        for distribution in study.inputs.distributions
        if isinstance(distribution, Unsolvable)
    ]:
        return point._replace(lacking=NoExactMethodError(unsolved[0].reason))

    if steady:
        return point._replace(is_steady=True, cases=_steady_cases(study))
    if times is None:
        try:
            default = study.one_time(None)
        except ModelError as error:
            return _steady_or(point, error)
        times = np.array(default or 0.0)
        point = point._replace(is_mission_time=default is not None)
    require_memory(16 * len(curves.distributions) * times.size, "evaluating the blocks")
    shown = times if study.depends_on_time or times.ndim else None
    return point._replace(times=shown, cases=curves.cases(times.ravel()))


def _steady_cases(study: Study) -> Cases:
    """Each variable's availability in the long run."""
    study.require_steady_state()
    return study.inputs.curves.cases(np.array([END_OF_TIME]))


def _steady_or(point: EvaluationPoint, no_time: ModelError) -> EvaluationPoint:
    # A block that is never repaired would simply count as failed, which nobody means unasked.
    distributions = point.study.inputs.distributions
    if point.study.features.is_repairable and not any(
        distribution.is_life and distribution.depends_on_time for distribution in distributions
    ):
        try:
            return point._replace(is_steady=True, cases=_steady_cases(point.study))
        except UnsupportedError:
            pass
    return point._replace(lacking=no_time)


def one_point(
    study: Study,
    time: float | None,
    *,
    steady: bool = False,
    mode: str | None = None,
    jointly: bool = False,
) -> EvaluationPoint:
    if time is not None and as_times(time).ndim:
        raise ModelError(say("this question is answered for one time; give a single number"))
    return point_of(study, time, steady=steady, mode=mode, jointly=jointly)
