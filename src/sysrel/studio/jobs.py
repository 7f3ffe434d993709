"""What the page asks of a worker. Each job takes the model's text, and returns plain data."""

import base64
import math
import tempfile
from functools import lru_cache
from itertools import count, islice
from pathlib import Path
from typing import Any

import numpy as np

from sysrel.analysis.causes.sets import spell_count
from sysrel.analysis.measures.answer import best_of, mark_note
from sysrel.analysis.study import Study
from sysrel.engine.compiler import Compiler
from sysrel.errors import Error, ModelError, Problem, UnsupportedError
from sysrel.formats.load import read_model, read_text
from sysrel.formats.sources import decode
from sysrel.messages import message_of, options_in
from sysrel.model.model import Model, blocks_in
from sysrel.presentation.drawing import Drawing, drawing, origins_of, values_of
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
from sysrel.render.svg import as_svg
from sysrel.results.text import spell
from sysrel.studio.document import MODEL_SUFFIXES
from sysrel.studio.edits import Editor
from sysrel.studio.survival import WHAT_IF, working
from sysrel.system import System
from sysrel.system.base import study_of

NAME = "model.yaml"
Reply = dict[str, Any]

_STEPS = 100
_VERSIONS_KEPT_COMPILED = 25
_MOST_CUTS, _MOST_RANKED, _MOST_SHADED, _MOST_CHOICES = 30, 30, 3000, 200
_GRAPH_DEFAULTS = (
    "# Assumed on opening: all nodes must stay connected,\n"
    "# and links with no data have a reliability of 0.99.\n"
)


class Jobs:
    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        # One compiler serves many versions of the text, so a change of data compiles nothing.
        self._compiler = Compiler()
        self._versions = count(1)
        self._system = lru_cache(1)(self._load)
        self._drawing = lru_cache(1)(self._draw)

    def _read(self, text: str) -> Model:
        return read_text(text, NAME, self._folder)

    def _load(self, text: str, name: str) -> System:
        model = self._read(text)
        if next(self._versions) % _VERSIONS_KEPT_COMPILED == 0:
            self._compiler = Compiler()
        system = System._of(Study(model, self._compiler))
        if name in model.diagrams or name in model.blocks:
            return system.select(name)
        return system.select(system.tops[0]) if model.system is None and system.tops else system

    def _draw(self, text: str, system: str, view: str, mode: str | None) -> tuple[Drawing, str]:
        made = drawing(study_of(self._system(text, system)), view or None, mode=mode, titled=False)
        return made, as_svg(made.figure, made.description)

    def picture(
        self, text: str, system: str, view: str, mode: str | None, failed: list[str]
    ) -> Reply:
        """The drawing, and which of its items are down when these blocks have failed."""
        chosen = self._system(text, system)
        model = study_of(chosen).model
        mode = mode if any(block.is_three_state for block in model.blocks.values()) else None
        reply: Reply = {
            "title": model.title,
            "system": chosen.name,
            "systems": list(islice({**model.tops(), **model.diagrams}, _MOST_CHOICES)),
        }
        try:
            WHAT_IF.require(study_of(chosen).features)
            made, svg = self._drawing(text, system, view, mode)
        except Error as error:
            return reply | {"refusal": str(error)}
        items = made.figure.items()
        roots = [made.structure, *(item.node for item in items)]
        if mode == "short":
            # A part has failed short when its shorted elements alone conduct.
            blocks = blocks_in(*roots)
            shorted = {name for name in failed if name in blocks and blocks[name].is_three_state}
            alive = set(roots) - working(roots, blocks.keys() - shorted)
        else:
            alive = working(roots, set(failed))
        described = [
            {"name": getattr(node, "name", ""), "kind": kind, "down": node not in alive}
            for node, kind, _, _ in items
        ]
        return reply | {
            "svg": svg,
            "view": made.view,
            "items": described,
            "survives": made.structure in alive,
            "notes": list(map(str, made.notes)),
        }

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

    def block(self, text: str, name: str) -> Reply:
        return Editor(text, self._read).describe(name)

    def edit(self, text: str, action: str, name: str, **details: Any) -> Reply:
        """The text after an edit, and the block to select next."""
        editor = Editor(text, self._read)
        if action == "set":
            editor.set_data(name, details["changes"], every=details["every"])
            if (new := details["rename"].strip()) != name:
                editor.rename(name, new)
                name = new
        elif action == "remove":
            editor.remove(name)
            name = ""
        else:
            name = editor.add(name, in_series=action == "series")
        return {"text": editor.checked(), "select": name}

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
