"""What the page asks of a worker. Each job takes the model's text, and returns plain data."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from sysrel.analysis.causes.sets import spell_count
from sysrel.analysis.measures.answer import best_of, mark_note, missing_from
from sysrel.errors import ModelError, UnsupportedError
from sysrel.messages import say
from sysrel.model.model import Model, blocks_in
from sysrel.once import once
from sysrel.presentation.drawing import origins_of, values_of
from sysrel.presentation.time_series import (
    TimeSeries,
    depends_on_time,
    horizon_of,
    time_series,
    time_series_of,
    times_to,
    usual_measures,
)
from sysrel.render.describe import headline, headlines, in_years, measure_title, number
from sysrel.results.text import spell
from sysrel.studio.building.jobs import BuildingJobs, Reply
from sysrel.studio.questions.pages import reasons
from sysrel.studio.questions.sheets import with_kept_notes
from sysrel.system.base import study_of

if TYPE_CHECKING:
    from sysrel.studio.questions.desk import Desk

_STEPS = 100
_MOST_CUTS, _MOST_RANKED, _MOST_SHADED = 30, 30, 3000


class Jobs(BuildingJobs):
    def _read(self, text: str) -> Model:
        return with_kept_notes(super()._read(text), text)

    @once
    def _desk(self) -> "Desk":
        from sysrel.studio.questions.desk import Desk

        return Desk(self._read, self._system)

    def ask(self, task: str, **given: Any) -> Reply:
        """One of the tasks of the `Desk`."""
        reply: Reply = getattr(self._desk, task)(**given)
        return reply

    # Each name has a lane of its own, so that a long question holds up no table.
    tables = sheets = ask

    def numbers(self, text: str, system: str) -> Reply:
        """The figures that hold for all time, and the others at each stop of the slider."""
        try:
            chosen = self._system(text, system)
        except ModelError:
            return {"isUnreadable": True}
        unit, study = chosen.time_unit, study_of(chosen)
        first = chosen.analyze()
        curves, stops = time_series_of(first), [0]
        if depends_on_time(study) and first.method != "bounds":
            end = horizon_of(study)
            times = times_to(end, [study], _STEPS)
            stops = np.searchsorted(times, np.arange(_STEPS + 1) / _STEPS * end).tolist()
            curves = time_series(study, times)
        measures = [_measure(name, unit, curves, stops) for name in usual_measures(curves.values)]
        figures = [
            {key: str(text) for key, text in each._asdict().items()}
            for each in headlines(vars(best_of(first)))
        ]
        if first.method == "bounds":
            low, high = map(number, first.points[-1]["unreliability_bounds"])
            figures.append(
                {
                    "name": str(say("Unreliability")),
                    "value": str(say("{low} to {high}", low=low, high=high)),
                    "detail": str(say("bounds")),
                }
            )
        missing = missing_from(first)
        if len(stops) > 1 and best_of(first).mttf is None and "mttf" in first.unavailable:
            missing["mttf"] = first.unavailable["mttf"]
        times_shown = [None if math.isnan(time) else time for time in curves.times.tolist()]
        return {
            "method": first.method,
            "unit": unit,
            "times": times_shown,
            "stops": stops,
            "stopTexts": [_time_text(times_shown[stop], unit) for stop in stops],
            "start": len(stops) // (2 if study.model.mission_time else 10),
            "measures": measures,
            "figures": figures,
            "notes": list(map(str, [*mark_note([first]), *first.notes])),
            "missing": list(map(str, reasons(missing))),
            "readingNotes": list(map(str, study.model.notes)),
            "hasModes": "open" in curves.values,
        }

    def causes(self, text: str, system: str, time: float | None, mode: str | None) -> Reply:
        chosen = self._system(text, system)
        measure, ranked, refusal = "criticality", [], ""
        try:
            importance = chosen.importance(time, fussell_vesely=False, mode=mode)
            if all(map(math.isnan, values_of(importance, measure).values())):
                measure = "structural"
            ranked = [(n, v) for n, v in values_of(importance, measure).items() if v == v]
        except UnsupportedError as error:
            refusal = str(error)
        cuts = chosen.cuts(time, top=_MOST_CUTS, mode=mode)
        origins = origins_of(study_of(chosen), mode)
        return {
            "measure": measure,
            "refusal": refusal,
            "ranked": [[name, value, number(value, 3)] for name, value in ranked[:_MOST_RANKED]],
            "shades": [
                [block, value]
                for name, value in ranked[:_MOST_SHADED]
                for block in blocks_in(origins[name])
            ],
            "count": spell_count(cuts.count) if cuts.is_counted else None,
            "cuts": [
                {
                    "names": names,
                    "fails": list(blocks_in(*(origins[name] for name in names))),
                    "probability": "" if probability is None else number(probability, 3),
                }
                for names, probability, _ in cuts
            ],
        }

    def convert(self, name: str, data: str) -> Reply:
        """A file of any format as the text of a model file."""
        return self._desk.convert({"name": name, "data": data})

    def report(self, text: str, system: str, time: float | None) -> Reply:
        return {"html": self._system(text, system).report(time).to_html()}


def _measure(name: str, unit: str, curves: TimeSeries, stops: list[int]) -> Reply:
    values = [curves.at(name, stop) for stop in stops]
    shown = [headline(name, value, spell(value)) for value in values]
    return {
        "name": str(measure_title(name, unit)),
        "values": [each if math.isfinite(each) else None for each in curves.values[name].tolist()],
        "texts": [str(each.value) for each in shown],
        "intervals": [str(each.detail) for each in shown],
    }


def _time_text(time: float | None, unit: str) -> str:
    if time is None:
        return ""
    years = in_years(time, unit)
    return f"{number(time, 6)} {unit}" + f" ({years})" * bool(years)
