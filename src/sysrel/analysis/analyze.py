"""All of a system's measures at once."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np

from sysrel.analysis import measures
from sysrel.analysis.answer import Analysis, Point
from sysrel.analysis.study import Study, as_times
from sysrel.errors import LimitError, UnsupportedError
from sysrel.laws.numbers import Array
from sysrel.laws.quadrature import END_OF_TIME


def analyze(
    study: Study, times: float | Iterable[float] | None, levels: Mapping[str, float]
) -> Analysis:
    """`levels` are those of the lives wanted, by the text that names each."""
    model, laws = study.model, study.curves.laws
    answer = Analysis(
        system=study.name,
        title=model.title,
        method="exact" if all(law.is_exact for law in laws) else "numeric",
        time_unit=model.time_unit,
        points=[],
        notes=[*model.notes, *_assumptions(study)],
    )

    def attempt(name: str, measure: Callable[[], float]) -> float | None:
        try:
            return measure()
        except (UnsupportedError, LimitError) as error:
            answer.unavailable[name] = str(error)
            return None

    chosen = _times(study, times)
    answer.points = _points(study, chosen, answer.unavailable)
    answer.mttf = attempt("mttf", partial(measures.mttf, study))
    for text, level in levels.items():
        answer.life[text] = attempt("life", partial(measures.life, study, level))
    return answer


def _times(study: Study, times: float | Iterable[float] | None) -> Array:
    if times is not None:
        return as_times(times).ravel()
    if not study.depends_on_time:
        return np.zeros(1)
    if study.model.mission_time is not None:
        return as_times([study.model.mission_time])
    start, end = study.pair(np.array([0.0, END_OF_TIME]))[0]
    try:
        scale = measures.life(study, (start + end) / 2) if start > end else math.nan
    except UnsupportedError:
        scale = math.nan
    if not 0 < scale < math.inf:
        study.one_time(None)
    return np.array(measures.round_times(scale))


def _points(study: Study, times: Array, unavailable: dict[str, str]) -> list[Point]:
    reliability, unreliability = study.pair(times)
    hazard = np.full_like(times, np.nan)
    try:
        measures.require_life(study)
        if not study.depends_on_time:
            raise UnsupportedError("nothing depends on time")
        hazard = measures.hazard(study, times, reliability)
        if np.isnan(hazard).any():
            unavailable["hazard"] = (
                "it is undefined where R is 0 or a block's density is not finite"
            )
    except (UnsupportedError, LimitError) as error:
        unavailable["hazard"] = str(error)
    return [
        {
            "time": time if study.depends_on_time else None,
            "reliability": r,
            "unreliability": q,
            "hazard": h,
        }
        for time, r, q, h in np.column_stack([times, reliability, unreliability, hazard]).tolist()
    ]


def _assumptions(study: Study) -> list[str]:
    notes = []
    if not all(law.is_life for law in study.curves.laws):
        notes.append(
            "Some events are repaired or tested, so the unreliability is the probability of "
            "being failed at that time."
        )
    if study.depends_on_time and not study.logic.is_coherent():
        notes.append(
            "The logic has NOT or XOR, so a failed system can work again: the reliability is the "
            "probability of working at that time, and the MTTF is the mean total time working."
        )
    return notes
