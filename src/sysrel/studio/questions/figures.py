"""The figures beside the canvas: those for all time, and the others at each stop of the slider."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from sysrel.analysis.measures.answer import Analysis, best_of, mark_note, missing_from
from sysrel.errors import Error
from sysrel.messages import say, unit_name
from sysrel.parameters.units import HOURS_IN
from sysrel.presentation.time_series import (
    TimeSeries,
    depends_on_time,
    horizon_of,
    time_series,
    time_series_of,
    times_to,
    usual_measures,
)
from sysrel.render.describe import (
    Headline,
    headline,
    headlines,
    in_years,
    measure_title,
    number,
    quantity,
)
from sysrel.render.numerals import numeral, with_decimal_sign
from sysrel.results.text import spell
from sysrel.studio.questions.pages import reasons
from sysrel.studio.questions.speech import in_words
from sysrel.system import System
from sysrel.system.base import study_of

Reply = dict[str, Any]

_STEPS = 100
MOST_CONSEQUENCES = 6


def figures_of(system: System, with_estimates: bool) -> Reply:
    """Without estimates, `isPartial` says that asking with them may give more."""
    unit, study = system.time_unit, study_of(system)
    first = system.analyze(estimates=with_estimates)
    stated = curves = time_series_of(first)
    stops = [0]
    if depends_on_time(study) and first.method != "bounds":
        end = horizon_of(study)
        times = times_to(end, [study], _STEPS)
        stops = np.searchsorted(times, np.arange(_STEPS + 1) / _STEPS * end).tolist()
        curves = time_series(study, times, effort=float(with_estimates))
    missing = missing_from(first)
    if len(stops) > 1 and best_of(first).mttf is None and "mttf" in first.unavailable:
        missing["mttf"] = first.unavailable["mttf"]
    times_shown = [None if math.isnan(time) else time for time in curves.times.tolist()]
    verdicts = [each["met"] for each in first.requirements]
    return {
        "method": first.method,
        "hasEstimates": first.estimates is not None,
        "isPartial": not with_estimates and (bool(missing_from(first)) or None in verdicts),
        "unit": str(unit_name(unit)),
        "times": times_shown,
        "stops": stops,
        "stopTexts": [_time_text(times_shown[stop], unit) for stop in stops],
        "start": len(stops) // (2 if study.model.mission_time else 10),
        "measures": [
            _measure(name, unit, curves, stated, stops) for name in usual_measures(curves.values)
        ],
        "figures": list(map(_figure, _for_all_time(first))),
        "consequences": list(map(_figure, _consequences(system))),
        "verdicts": verdicts,
        "notes": list(map(in_words, [*mark_note([first]), *first.notes])),
        "missing": list(map(in_words, reasons(missing))),
        "readingNotes": list(map(in_words, study.model.notes)),
        "hasModes": "open" in curves.values,
    }


def _figure(shown: Headline) -> Reply:
    name, value, detail = shown
    return {"name": str(name), "value": with_decimal_sign(value), "detail": _detail(detail)}


def _detail(text: str) -> str:
    return with_decimal_sign(str(text))


def _for_all_time(answer: Analysis) -> Iterator[Headline]:
    best = best_of(answer)
    yield from headlines(vars(best))
    steady = best.steady or {}
    if (share := steady.get("production_availability", math.nan)) == share:
        yield headline(say("Steady production availability"), share, spell(share))
    yearly = steady.get("cost_rate", math.nan) * (HOURS_IN["y"] / HOURS_IN[best.time_unit])
    if not math.isnan(yearly):
        yield headline(say("Steady cost a year"), yearly, number(yearly, 5))
    if answer.method == "bounds":
        low, high = map(number, answer.points[-1]["unreliability_bounds"])
        span = say("{low} to {high}", low=low, high=high)
        yield Headline(say("Unreliability"), span, say("bounds"))


def yearly_consequences(system: System, time: float | None = None) -> dict[str, float]:
    """Those that are known exactly. The rarest come first: the barriers are there for them."""
    if not study_of(system).model.event_trees:
        return {}
    # If there is no answer, the question of sequences gives the reason.
    with suppress(Error):
        found = system.sequences(time).to_dict()
        yearly = {name: each.get("per_year") for name, each in found["consequences"].items()}
        known = [(value, name) for name, value in yearly.items() if isinstance(value, float)]
        if found["method"] == "exact":
            return {name: value for value, name in sorted(known)}
    return {}


def _consequences(system: System) -> Iterator[Headline]:
    for name, value in [*yearly_consequences(system).items()][:MOST_CONSEQUENCES]:
        yield Headline(name, spell(value))


def _measure(
    name: str, unit: str, curves: TimeSeries, stated: TimeSeries, stops: list[int]
) -> Reply:
    values = [curves.at(name, stop) for stop in stops]
    # A curve is estimated from fewer runs. At the answer's own time, its estimate is shown.
    for place, stop in enumerate(stops) if name in stated.bands else ():
        if math.isclose(curves.times[stop], stated.times[-1]):
            values[place] = stated.at(name, -1)
    shown = [headline(name, value, spell(value)) for value in values]
    return {
        "name": str(measure_title(name, unit)),
        "key": name,
        "values": [each if math.isfinite(each) else None for each in curves.values[name].tolist()],
        "texts": [with_decimal_sign(each.value) for each in shown],
        "intervals": [_detail(each.detail) for each in shown],
    }


def _time_text(time: float | None, unit: str) -> str:
    if time is None:
        return ""
    years = with_decimal_sign(in_years(time, unit))
    return quantity(numeral(time, 6), unit) + f" ({years})" * bool(years)
