"""Fills the gaps that the exact methods leave in an answer, with estimates."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, Protocol

from sysrel.analysis.measures.answer import REPAIR_MEASURES, Analysis, rule_out
from sysrel.analysis.study import Study
from sysrel.errors import LimitError, NoExactMethodError, UnsupportedError
from sysrel.messages import joined, message_of, say
from sysrel.results.estimates import drop_known, estimated_keys, is_missing

_LABELS = ("time", "phase")
_FULL_ANSWERS, _LEAST_EFFORT = 12, 0.02


class Estimator(Protocol):
    """Gives a `Simulation` with the measures that are `wanted`, or with all of them."""

    def __call__(
        self,
        study: Study,
        times: float | Iterable[float] | None,
        wanted: Collection[str] | None = None,
        *,
        levels: Mapping[str, float] = ...,
        phases: bool = ...,
        effort: float = ...,
        among: Collection[str] | None = ...,
    ) -> Any: ...


def shared_effort(answers: int) -> float:
    """The share of the usual work that each of so many answers gets."""
    return min(1.0, max(_LEAST_EFFORT, _FULL_ANSWERS / answers))


def reason_of(error: BaseException) -> str:
    """Why there is no exact value, without the advice to estimate it."""
    return error.reason if isinstance(error, NoExactMethodError) else message_of(error)


def not_estimated(reason: str, why_not: str) -> str:
    return say("{reason}; nor is there an estimate: {why_not}", reason=reason, why_not=why_not)


def fill_gaps(
    answer: Analysis,
    study: Study,
    gaps: Mapping[str, str],
    levels: Mapping[str, float],
    estimate: Estimator,
) -> None:
    """`gaps` has the reason why each of some measures has no exact value."""
    times = [point["time"] or 0.0 for point in answer.points]
    try:
        estimates = estimate(study, times, {key.partition(".")[0] for key in gaps}, levels=levels)
    except (UnsupportedError, LimitError) as error:
        answer.unavailable |= {
            key: not_estimated(why, reason_of(error)) for key, why in gaps.items()
        }
        return
    drop_known(vars(estimates), vars(answer))
    _attach(answer, estimates, gaps)


def wholly_estimated(
    study: Study,
    times: float | Iterable[float] | None,
    levels: Mapping[str, float],
    refusal: UnsupportedError,
    estimate: Estimator,
    *,
    phases: bool = False,
) -> Analysis:
    """The answer for a model that the exact engine refuses as a whole."""
    try:
        estimates = estimate(study, times, levels=levels, phases=phases)
    except UnsupportedError as error:
        if not isinstance(refusal, NoExactMethodError):
            raise refusal from None
        raise UnsupportedError(not_estimated(refusal.reason, reason_of(error))) from None
    answer = Analysis(
        system=estimates.system,
        title=estimates.title,
        method="simulated",
        time_unit=estimates.time_unit,
        points=[
            {k: v if k in _LABELS else _blank(v) for k, v in point.items() if _is_measure(k)}
            for point in estimates.points
        ],
        life=dict.fromkeys(levels),
        unavailable=dict(estimates.unavailable),
        notes=list(study.model.notes) if phases else study.notes,
    )
    if phases:
        rule_out(answer, say("a mission ends with its last phase"), "mttf", *REPAIR_MEASURES)
    # What is listed by block, kind or level has one reason for the whole list.
    keys = [k for k in estimated_keys(vars(estimates)) if "." not in k.removeprefix("steady.")]
    _attach(answer, estimates, dict.fromkeys(keys, reason_of(refusal)))
    return answer


def _blank(estimate: object) -> float | None:
    return None if isinstance(estimate, Mapping) else float("nan")


def _is_measure(key: str) -> bool:
    return not key.endswith("_interval")


def _attach(answer: Analysis, estimates: Any, gaps: Mapping[str, str]) -> None:
    found = set(estimated_keys(vars(estimates)))
    if "pfd_avg" in found and estimates.sil_band is not None:
        found.add("sil_band")
    if "cost" in found:
        # It is empty where no block has a cost of its own.
        found.add("block_costs")
    for key, why in gaps.items():
        if key in found:
            answer.unavailable[key] = say(
                "{reason}; see its estimate, which {@simulate} can narrow", reason=why
            )
            answer._not_applicable.add(key)
        elif why_not := estimates.unavailable.get(key) or estimates.unavailable.get(
            key.split(".")[0]
        ):
            answer.unavailable[key] = not_estimated(why, why_not)
    if not found:
        return
    answer.estimates = estimates
    reasons = joined(dict.fromkeys(why for key, why in gaps.items() if key in found), "; ")
    if reasons:
        answer.notes.append(say("Estimates stand where no exact method does: {why}.", why=reasons))
    answer.notes += [note for note in estimates.notes if note not in answer.notes]
    values = (v for point in answer.points for k, v in point.items() if k not in _LABELS)
    if all(is_missing(each) or isinstance(each, list) for each in values):
        answer.method = "simulated"
