"""What the page asks of a worker. Each job takes the model's text, and returns plain data."""

import base64
import math
import tempfile
from pathlib import Path

import numpy as np

from sysrel.analysis.causes.sets import spell_count
from sysrel.analysis.measures.answer import best_of, mark_note
from sysrel.errors import ModelError, Problem, UnsupportedError
from sysrel.formats.load import read_model
from sysrel.formats.sources import decode
from sysrel.messages import message_of, options_in
from sysrel.model.model import blocks_in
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
from sysrel.studio.document import MODEL_SUFFIXES
from sysrel.system.base import study_of

_STEPS = 100
_MOST_CUTS, _MOST_RANKED, _MOST_SHADED = 30, 30, 3000
_GRAPH_DEFAULTS = (
    "# Assumed on opening: all nodes must stay connected,\n"
    "# and links with no data have a reliability of 0.99.\n"
)


class Jobs(BuildingJobs):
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
        figures = [each._asdict() for each in headlines(vars(best_of(first)))]
        if first.method == "bounds":
            low, high = map(number, first.points[-1]["unreliability_bounds"])
            figures.append(
                {"name": "Unreliability", "value": f"{low} to {high}", "detail": "bounds"}
            )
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
        from sysrel.formats.save import model_text

        content, suffix = base64.b64decode(data), Path(name).suffix.lower()
        if suffix in MODEL_SUFFIXES:
            return {"text": decode(content, name, [])}
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model" + suffix * suffix[1:].isalnum())
            path.write_bytes(content)
            try:
                return {"text": model_text(read_model([path]))}
            except ModelError as error:
                if "terminals" in options_in(message_of(error)):
                    graph = read_model([path], terminals="all", link_reliability=0.99)
                    return {"text": _GRAPH_DEFAULTS + model_text(graph)}
                places = (p.where and p.where._replace(file=name) for p in error.problems)
                messages = (problem.message for problem in error.problems)
                raise ModelError(map(Problem, messages, places)) from None

    def report(self, text: str, system: str, time: float | None) -> Reply:
        return {"html": self._system(text, system).report(time).to_html()}


def _measure(name: str, unit: str, curves: TimeSeries, stops: list[int]) -> Reply:
    values = [curves.at(name, stop) for stop in stops]
    shown = [headline(name, value, spell(value)) for value in values]
    return {
        "name": measure_title(name, unit),
        "values": [each if math.isfinite(each) else None for each in curves.values[name].tolist()],
        "texts": [str(each.value) for each in shown],
        "intervals": [str(each.detail) for each in shown],
    }


def _time_text(time: float | None, unit: str) -> str:
    if time is None:
        return ""
    years = in_years(time, unit)
    return f"{number(time, 6)} {unit}" + f" ({years})" * bool(years)
