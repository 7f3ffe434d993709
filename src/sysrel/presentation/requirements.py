"""The verdict on each requirement of a model."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from sysrel.analysis.measures.analyze import analyze
from sysrel.analysis.measures.answer import Analysis, best_of
from sysrel.analysis.study import Study
from sysrel.errors import LimitError, UnsupportedError
from sysrel.formats.selection import select
from sysrel.messages import message_of, say
from sysrel.model.requirements import MEASURES, Requirement
from sysrel.parameters.units import RATE, TIME
from sysrel.results.table import Estimated

if TYPE_CHECKING:
    from sysrel.analysis.measures.gaps import Estimator

Span = tuple[float, float]

_COMPLEMENTS = {
    "reliability": "unreliability",
    "availability": "unavailability",
    "mean_availability": "mean_unavailability",
}
_ROUNDING = 1e-9


def judged(
    answer: Analysis,
    study: Study,
    estimate: "Estimator | None",
    requirements: Iterable[Requirement] | None = None,
) -> Analysis:
    """The answer with its `requirements`. Each is taken at its own time, whatever was asked."""
    wanted = list(study.model.requirements if requirements is None else requirements)
    answers = _Answers(study, answer, estimate, wanted)
    answer.requirements = [_verdict(each, answers) for each in wanted]
    answer.notes += [note for note in answers.notes if note not in answer.notes]
    return answer


def judge_tops(answers: Iterable[tuple[Analysis, Study]], estimate: "Estimator | None") -> None:
    """A requirement that names a system is judged once: with that top, or else with the first."""
    given = list(answers)
    names = {study.name for _, study in given}
    for place, (answer, study) in enumerate(given):
        own = [
            each
            for each in study.model.requirements
            if each.system in (None, study.name) or not (place or each.system in names)
        ]
        judged(answer, study, estimate, own)


class _Answers:
    """The analyses that the requirements need, with each made once."""

    def __init__(
        self, study: Study, given: Analysis, estimate: "Estimator | None", wanted: list[Requirement]
    ) -> None:
        self.study, self._estimate, self._wanted = study, estimate, wanted
        self.notes: dict[str, None] = {}
        self._made: dict[str | None, list[Analysis]] = {}
        self._mission: Analysis | None = None
        if given.points and "phase" in given.points[0]:
            self._mission = best_of(given)
        else:
            self._made[None] = [best_of(given)]

    def place_of(self, requirement: Requirement) -> tuple[str, float | None]:
        """Where in an answer the measure stands, and at what time."""
        model, places = self.study.model, MEASURES[requirement.measure].places
        is_bare = requirement.time is None and requirement.system is None
        if model.phases and is_bare and requirement.measure in ("reliability", "unreliability"):
            return "mission", float(sum(phase.duration for phase in model.phases))
        time = model.mission_time if requirement.time is None else requirement.time
        if time is None or places[0] not in ("point", "span"):
            return places[-1], None
        return places[0], float(time)

    def study_of(self, system: str | None) -> Study:
        if system is None:
            return self.study
        return self.study.of(select(self.study.model, system), system)

    def values(self, requirement: Requirement) -> tuple[Analysis, dict[str, Any]]:
        """An answer, and the part of it that holds the measure."""
        place, time = self.place_of(requirement)
        if place == "mission":
            from sysrel.analysis.measures.phases import analyze_phases

            self._mission = self._mission or self._kept(analyze_phases(self.study, self._estimate))
            return self._mission, self._mission.points[-1]
        system = None if requirement.system == self.study.name else requirement.system
        made = self._made.setdefault(system, [])
        if not (found := [each for each in made if _part(each, place, time) is not None]):
            study = self.study_of(system)
            if time is None and place in ("point", "span") and study.depends_on_time:
                raise UnsupportedError(
                    say("it needs a time; give it one, or give the model a mission_time")
                )
            others = (self.place_of(e) for e in self._wanted if e.system == requirement.system)
            times = {time, *(t for where, t in others if where == place == "point")}
            listed = sorted(t for t in times if t is not None) or None
            made.append(self._kept(analyze(study, listed, {}, self._estimate)))
            found = made[-1:]
        return found[0], _part(found[0], place, time) or {}

    def _kept(self, answer: Analysis) -> Analysis:
        self.notes |= dict.fromkeys(answer.notes)
        return best_of(answer)


def _part(answer: Analysis, place: str, time: float | None) -> dict[str, Any] | None:
    """None if this answer is for other times."""
    if place in ("steady", "whole"):
        return answer.steady or {} if place == "steady" else vars(answer)
    points = [point for point in answer.points if point["time"] in (time, None)]
    if place == "point" or not points:
        return points[0] if points else None
    is_last = all((point["time"] or 0) <= (time or 0) for point in answer.points)
    return vars(answer) if is_last else None


def _verdict(requirement: Requirement, answers: _Answers) -> dict[str, Any]:
    measure, (place, time) = requirement.measure, answers.place_of(requirement)
    key, unit = measure.removeprefix("steady_"), answers.study.model.time_unit
    units: dict[int | None, str] = {TIME: unit, RATE: "1/h" if key == "pfh" else f"1/{unit}"}
    verdict: dict[str, Any] = {
        "measure": measure,
        "system": say("mission")
        if place == "mission"
        else requirement.system or answers.study.name,
        "label": requirement.label,
        "time": time,
        "is_steady": place == "steady",
        "unit": units.get(MEASURES[measure].kind.power, ""),
        "at_least": None if requirement.at_least is None else float(requirement.at_least),
        "at_most": None if requirement.at_most is None else float(requirement.at_most),
        **dict.fromkeys(["value", "interval", "bounds", "met", "reason"]),
    }
    try:
        answer, values = answers.values(requirement)
    except (UnsupportedError, LimitError) as error:
        return verdict | {"reason": message_of(error)}
    value = values.get(key)
    if key == "sil_band" and isinstance(answer.pfd_avg, Estimated):
        from sysrel.analysis.measures.availability import sil_band

        pfd = answer.pfd_avg
        value = Estimated(sil_band(pfd), sil_band(pfd.high), sil_band(pfd.low))
    if isinstance(value, Estimated):
        verdict |= {"value": float(value), "interval": (span := (value.low, value.high))}
        doubt = say("the 95% interval of its estimate holds the limit; narrow it with {@simulate}")
    elif value is not None and not math.isnan(value):
        verdict["value"], span, doubt = value, (value, value), ""
        if requirement.at_least == 1 and values.get(_COMPLEMENTS.get(key, ""), 0) > 0:
            return verdict | {"met": False}  # The value may have been rounded up to 1.
    elif (bounds := _bounds(values, key)) is not None:
        verdict["bounds"] = span = bounds
        doubt = say("its bounds hold the limit; narrow them with a longer {$time_limit}")
    else:
        return verdict | {"reason": _why_missing(answer, key, place)}
    verdict["met"] = met = _is_met(requirement, span)
    return verdict | {"reason": doubt if met is None else None}


def _bounds(values: dict[str, Any], key: str) -> Span | None:
    if (bounds := values.get(f"{_COMPLEMENTS.get(key, key)}_bounds")) is None:
        return None
    low, high = bounds
    return (1 - high, 1 - low) if key in _COMPLEMENTS else (low, high)


def _why_missing(answer: Analysis, key: str, place: str) -> str:
    names = (f"steady.{key}", "steady") if place == "steady" else (key,)
    reasons = (answer.unavailable[name] for name in names if name in answer.unavailable)
    return next(reasons, say("this system has no such measure"))


def _is_met(requirement: Requirement, span: Span) -> bool | None:
    """A value that differs from the limit only by rounding equals it."""
    is_probability = MEASURES[requirement.measure].kind.bounds == "fraction"

    def slack(limit: float) -> float:
        size = min(limit, 1 - limit) if is_probability else limit
        return _ROUNDING * size + 2 * math.ulp(limit) * (limit > 0)

    least, most = requirement.at_least, requirement.at_most
    floor = -math.inf if least is None else float(least) - slack(float(least))
    ceiling = math.inf if most is None else float(most) + slack(float(most))
    if floor <= span[0] and span[1] <= ceiling:
        return True
    return False if span[1] < floor or span[0] > ceiling else None
