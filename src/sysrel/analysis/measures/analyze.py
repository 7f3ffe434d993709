"""All of a system's measures at once."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from sysrel import budget
from sysrel.analysis.evaluators.base import Evaluator
from sysrel.analysis.evaluators.bounded import FROM_BOUNDS
from sysrel.analysis.measures.answer import (
    OF_FREQUENCY,
    REPAIR_CAN_FAIL,
    REPAIR_MEASURES,
    Analysis,
    explain_gaps,
    rule_out,
)
from sysrel.analysis.measures.assumptions import assumptions
from sysrel.analysis.measures.life import (
    TooLongError,
    check_level,
    hazard,
    life,
    mttf,
    require_life,
    survival,
)
from sysrel.analysis.study import Study, as_times
from sysrel.errors import LimitError, MemoryLimitError, NoExactMethodError, UnsupportedError
from sysrel.late import np
from sysrel.messages import message_of, say
from sysrel.model.block import Block
from sysrel.model.features import FIXED_AVAILABILITY, ONLY_AVAILABILITY, PLANT, PROOF_TEST
from sysrel.model.state_graph import StateGraph
from sysrel.model.structure import Diagram
from sysrel.numerics.arrays import Array, Pair
from sysrel.numerics.quadrature import END_OF_TIME

if TYPE_CHECKING:
    from sysrel.analysis.measures.gaps import Estimator

_T = TypeVar("_T")
_Column = Array | list[float]
_Two = tuple[_Column, _Column]

_MOST_STATES_SHOWN = 200
_NO_EXACT_WORK = say(
    "a limit stopped the exact work; allow more with {$time_limit} or {$memory_limit}"
)


def analyze(
    study: Study,
    times: float | Iterable[float] | None,
    levels: Mapping[str, float],
    estimate: "Estimator | None" = None,
) -> Analysis:
    """`levels` are those of the lives wanted, by the text that names each.

    What has no exact method is left to `estimate`, if that is given.
    """
    for level in levels.values():
        check_level(level)
    try:
        sheet = _Sheet(study, _times(study, times))
        with study.stating_errors(sheet.answer.notes):
            answer = sheet.filled(levels)
    except UnsupportedError as refusal:
        if estimate is None:
            raise
        from sysrel.analysis.measures.gaps import wholly_estimated

        return wholly_estimated(study, times, levels, refusal, estimate)
    if estimate is not None and (gaps := sheet.gaps()):
        from sysrel.analysis.measures.gaps import fill_gaps

        fill_gaps(answer, study, gaps, levels, estimate)
    return answer


def _times(study: Study, times: float | Iterable[float] | None) -> list[float]:
    study.measured.require_data()
    if times is None and not study.depends_on_time:
        return [0.0]
    if times is None:
        from sysrel.analysis.measures.default_times import default_times

        times = default_times(study)
    listed: list[float] = as_times(times).ravel().tolist()
    return listed


class _Sheet:
    """An answer being filled in, cheapest measures first, each with a value or a reason."""

    def __init__(self, study: Study, times: list[float]) -> None:
        self.study, self.times = study, times
        self.errors: dict[str, UnsupportedError | LimitError] = {}
        self._has_values = False
        model = study.model
        self.answer = Analysis(
            system=study.name,
            title=model.title,
            method="exact",
            time_unit=model.time_unit,
            points=[],
            notes=[*study.notes, *assumptions(study)],
        )
        self.columns: dict[str, list[Any]] = {
            "time": times if study.depends_on_time else [None] * len(times)
        }
        for name in "reliability", "unreliability", "hazard":
            self.put(name, None)

    def put(self, name: str, values: _Column | None) -> None:
        if values is None:
            values = [math.nan] * len(self.times)
        self.columns[name] = values if isinstance(values, list) else values.tolist()

    def attempt(self, measure: Callable[[], _T], *names: str) -> _T | None:
        try:
            if self.answer.method == "bounds":
                raise UnsupportedError(_NO_EXACT_WORK)
            found = measure()
        except (UnsupportedError, LimitError) as error:
            self.errors |= dict.fromkeys(names, error.with_traceback(None))
            self.answer.unavailable |= dict.fromkeys(names, message_of(error))
            return None
        self._has_values = True
        return found

    def put_pair(self, measure: Callable[[], _Two], first: str, second: str) -> _Two | None:
        pair = self.attempt(measure, first, second)
        self.put(first, pair and pair[0])
        self.put(second, pair and pair[1])
        return pair

    def filled(self, levels: Mapping[str, float]) -> Analysis:
        study, answer = self.study, self.answer
        study.evaluator.require_method()
        high: _Column
        is_apart = False
        if study.features.is_repairable:
            low, high = self._repair_measures(), [1.0] * len(self.times)
            pair = self.put_pair(self._survival, "reliability", "unreliability")
        else:
            rule_out(answer, say("nothing is repaired or tested"), *REPAIR_MEASURES)
            exact, (low, high) = self._outcomes()
            is_apart = low != high
            pair = self.put_pair(lambda: exact or (low, high), "reliability", "unreliability")
        if is_apart or answer.method == "bounds" or math.isfinite(budget.current().deadline):
            bounds = (low, high) if is_apart or pair is None else (pair[1], pair[1])
            self.put("unreliability_bounds", np.column_stack(bounds))

        if pair is None:
            self.follow("reliability", "hazard")
        else:
            self.put("hazard", self.attempt(partial(self._hazard, pair[0]), "hazard"))
        answer.mttf = self.attempt(partial(mttf, study), "mttf")
        is_too_long = isinstance(self.errors.get("mttf"), TooLongError)
        if is_too_long and answer.steady and not answer.steady["failure_frequency"]:
            answer.steady["mtbf"] = math.nan
            reason = say("the failures are too rare for their frequency to be computed")
            answer.unavailable |= {f"steady.{key}": reason for key in ("mtbf", "mut", "mdt")}
        for text, level in levels.items():
            answer.life[text] = self.attempt(partial(life, study, level), "life")
        self._states()
        if study.features.is_repairable or not PLANT.isdisjoint(study.features):
            from sysrel.analysis.measures.plant_sheet import add_plant_measures

            add_plant_measures(self)
        if not study.depends_on_time:
            rule_out(answer, say("nothing depends on time"), "mttf", "hazard")
        rows = zip(*self.columns.values(), strict=True)
        answer.points = [dict(zip(self.columns, row, strict=True)) for row in rows]
        explain_gaps(answer)
        if FIXED_AVAILABILITY in study.features and answer.steady:
            rule_out(answer, ONLY_AVAILABILITY, *(f"steady.{key}" for key in OF_FREQUENCY))
        if answer.method != "bounds" and not self._has_values:
            answer.method = "none"
        return answer

    def follow(self, cause: str, *names: str) -> None:
        """These measures are missing for the reason that another one is."""
        self.errors |= dict.fromkeys(names, self.errors[cause])
        self.answer.unavailable |= dict.fromkeys(names, self.answer.unavailable[cause])

    def gaps(self) -> dict[str, str]:
        """The measures that an estimate might give, each with why it has no exact value."""
        answer = self.answer
        found = {
            name: error.reason if isinstance(error, NoExactMethodError) else message_of(error)
            for name, error in self.errors.items()
            if isinstance(error, NoExactMethodError | MemoryLimitError)
            and name not in answer._not_applicable
        }
        is_counted = FIXED_AVAILABILITY not in self.study.features
        if answer.steady and math.isnan(answer.steady["failure_frequency"]) and is_counted:
            found |= {f"steady.{key}": REPAIR_CAN_FAIL for key in OF_FREQUENCY}
        return found if self.times and answer.method != "bounds" else {}

    def _used(self, evaluator: Evaluator, *, has_bounds: bool = False) -> None:
        answer = self.answer
        if answer.method == "exact" and (has_bounds or not evaluator.is_exact):
            answer.method = "numeric"
        if (has_bounds or evaluator.inputs.has_used_bounds) and FROM_BOUNDS not in answer.notes:
            answer.notes.append(FROM_BOUNDS)

    def _outcomes(self) -> tuple[_Two | None, _Two]:
        """Working and failed, if no limit stops the work, and bounds on the latter."""
        pair, bounds, modes = self.study.evaluator.outcomes(self.times)
        for mode, values in modes.items():
            self.put(mode, values)
        if pair is None:
            self.answer.method = "bounds"
        self._used(self.study.evaluator, has_bounds=pair is not None and bounds[0] != bounds[1])
        return pair, bounds

    def _survival(self) -> Pair:
        pair = survival(self.study, np.array(self.times))
        self._used(self.study.evaluator.first_failure)
        return pair

    def _hazard(self, reliability: _Column) -> Array:
        require_life(self.study)
        if not self.study.depends_on_time:
            raise UnsupportedError(say("nothing depends on time"))
        return hazard(self.study, np.array(self.times), np.array(reliability))

    def _repair_measures(self) -> _Column:
        """Fill in all that repair and tests add. Gives a low bound on the unreliability."""
        from sysrel.analysis.measures import availability

        study, times, answer = self.study, np.array(self.times), self.answer
        low: _Column = np.zeros_like(times)

        def at_times() -> _Two:
            nonlocal low
            pair, (low, high) = self._outcomes()
            if pair is None or low != high:
                self.put("unavailability_bounds", np.column_stack([low, high]))
            if pair is None:
                raise UnsupportedError(_NO_EXACT_WORK)
            return pair

        def after_points(measure: Callable[[Study, Array], _T], times: Array) -> _T:
            if "availability" in self.errors:
                raise self.errors["availability"]
            return measure(study, times)

        if self.put_pair(at_times, "availability", "unavailability") is None:
            for mode in study.evaluator.modes:
                self.put(mode, None)
                self.follow("availability", mode)
        frequency = partial(after_points, availability.failure_frequency, times)
        self.put("failure_frequency", self.attempt(frequency, "failure_frequency"))
        answer.steady = self.attempt(partial(availability.steady_state, study), "steady")
        means = partial(after_points, availability.mean_pair, times)
        mean = self.put_pair(means, "mean_availability", "mean_unavailability")
        if PROOF_TEST not in study.features:
            rule_out(answer, say("nothing is proof-tested"), "pfd_avg", "sil_band", "pfh")
        elif mean is None:
            self.follow("mean_availability", "pfd_avg", "sil_band", "pfh")
        elif not len(times):
            reason = say("no time was given")
            answer.unavailable |= dict.fromkeys(["pfd_avg", "sil_band", "pfh"], reason)
        else:
            answer.pfd_avg = float(mean[1][times.argmax()])
            answer.sil_band = availability.sil_band(answer.pfd_avg)
            answer.pfh = self.attempt(partial(availability.pfh, study, times.max()), "pfh")
        if PROOF_TEST in study.features and PLANT.isdisjoint(study.features):
            rule_out(answer, answer.unavailable["steady"], "steady")
        return low

    def _states(self) -> None:
        """Where the system is one state graph, the probability of each of its states."""
        top = self.study.structure
        while isinstance(top, Diagram):
            top = top.body
        graph = top.life if isinstance(top, Block) else None
        if not isinstance(graph, StateGraph) or len(graph.states) > _MOST_STATES_SHOWN:
            return
        from sysrel.solvers.markov.state_graphs import state_probabilities

        times = np.append(self.times, END_OF_TIME)
        if found := self.attempt(partial(state_probabilities, graph, times), "states"):
            table = np.array(list(found.values())).T.tolist()
            *self.columns["states"], limit = (dict(zip(found, row, strict=True)) for row in table)
            if self.answer.steady is not None:
                self.answer.steady["states"] = limit
