"""What the panel of questions asks of a worker. Each task returns plain data."""

import base64
import json
import tempfile
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from sysrel.analysis.study import Study
from sysrel.errors import ModelError
from sysrel.formats.load import read_text
from sysrel.messages import say, spoken_language
from sysrel.model.model import Model
from sysrel.results.files import save_result
from sysrel.results.result import Result
from sysrel.results.table import Table
from sysrel.studio.building.jobs import usual_subject
from sysrel.studio.questions import blocks, sheets
from sysrel.studio.questions.catalogue import GROUPS, QUESTIONS
from sysrel.studio.questions.cells import TableTerms
from sysrel.studio.questions.names import TITLES
from sysrel.studio.questions.pages import main_estimate, parts_of, parts_of_note
from sysrel.studio.questions.question import Asked, Question
from sysrel.studio.questions.speech import in_words
from sysrel.system import System
from sysrel.system.base import study_of

Reply = dict[str, Any]

_NO_MODEL = "blocks: {a: {}}\nsystem: a"
_TABLE_FORMATS = ["xlsx", "csv"]
_PICTURE_FORMATS = ["png", "svg", "pdf"]
_FORMATS = {"explain": ["html", "md", "tex", "xlsx"], "report": ["html", "docx", "xlsx"]}


class Desk:
    """A request holds the `question`, its `values`, and the `text` and `system` that it is about.

    The last answers are kept, so that their pictures and exports cost no second calculation.
    """

    def __init__(self, read: Callable[[str], Model], load: Callable[[str, str], System]) -> None:
        self._read, self._load = read, load
        self._kept = lru_cache(2)(self._work_out)

    def questions(self, text: str, system: str = "") -> Reply:
        """The forms, as they are for this model."""
        try:
            model, lack = self._read(text), ""
        except ModelError:
            model, lack = read_text(_NO_MODEL), say("The model cannot be read yet.")
            text = _NO_MODEL
        caution = ""
        if (subject := usual_subject(model)) and _shows_trees(model, system):
            caution = say(
                "The answer is for '{name}' alone, and not for the event trees. To ask "
                "about another diagram, choose it in the list above the drawing.",
                name=subject,
            )
        return {
            "groups": [
                {
                    "title": str(title),
                    "questions": [
                        _form(q, model, text, lack, caution) for q in some if q.applies(model)
                    ],
                }
                for title, some in GROUPS
            ]
        }

    def answer(self, **request: Any) -> Reply:
        question, _, answer = self._answered(request)
        is_result = isinstance(answer, Result)
        is_picture = hasattr(answer, "to_svg")
        if is_result:
            parts = parts_of(answer)
        elif is_picture:
            parts = [{"paragraph": in_words(note)} for note in answer.notes]
        else:
            parts = parts_of_note(answer)
        return {
            "parts": parts,
            "estimate": main_estimate(answer),
            "formats": _FORMATS.get(question.name, _TABLE_FORMATS * is_result),
            "pictureFormats": _PICTURE_FORMATS * (is_picture or question.picture is not None),
            "hasModel": question.model is not None,
            "seed": str(getattr(answer, "seed", "")),
        }

    def brief(self, **request: Any) -> Reply:
        """A what-if in a few rows, to stand beside the canvas."""
        return {"rows": self._answered(request | {"question": "what-if"})[2].brief()}

    def export(self, suffix: str, **request: Any) -> Reply:
        """The answer or its picture as a file, in Base64. With no picture, the reply is empty."""
        question, asked, answer = self._answered(request)
        if suffix in _PICTURE_FORMATS and question.picture is not None:
            answer = question.picture(asked, answer)
        if answer is None or not suffix.isalnum():
            return {}
        with tempfile.TemporaryDirectory() as folder:
            answer.save(path := Path(folder, f"answer.{suffix}"))
            data = base64.b64encode(path.read_bytes()).decode()
        return {"data": data, "description": str(getattr(answer, "description", ""))}

    def proposal(self, **request: Any) -> Reply:
        """The text of the model that the answer proposes."""
        from sysrel.formats.save import model_text

        question, _, answer = self._answered(request)
        assert question.model is not None
        model = study_of(question.model(answer)).model
        keys = [
            key for cells in blocks.written_in(request["text"], model).values() for key in cells
        ]
        text = sheets.in_table_terms(model_text(model), TableTerms(model, keys))
        notes = dict.fromkeys([*self._read(request["text"]).notes, *model.notes])
        return {"text": sheets.as_comments(notes, text) + text}

    def table(self, suffix: str, rows: list[list[str]]) -> Reply:
        """A table that the page holds, headings first, as a file in Base64."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "table.csv" if suffix == "csv" else "table.xlsx")
            save_result(dict, lambda: [Table(say("Blocks"), rows[0], rows[1:])], path)
            return {"data": base64.b64encode(path.read_bytes()).decode()}

    def stop(self) -> Reply:
        """A newer request ends the older one, so this need do nothing."""
        return {}

    def reading(self, file: sheets.File, is_life_data: bool) -> Reply:
        return sheets.reading_of(file, is_life_data)

    def convert(self, file: sheets.File) -> Reply:
        return {"text": sheets.as_model_text(file)}

    def blocks(self, text: str) -> Reply:
        return blocks.table_of(text, self._read(text))

    def cells(self, text: str, cells: list[list[str]]) -> Reply:
        """Each cell is a block's name, a key and a value."""
        return {"text": blocks.with_cells(text, self._read, cells)}

    def paste(self, text: str, file: sheets.File) -> Reply:
        return blocks.with_rows(text, self._read, sheets.model_in(file))

    def on_show(self, text: str, system: str) -> System:
        """The event trees unless a diagram is chosen, as in the command's note and drawing."""
        model = self._read(text)
        return System._of(Study(model)) if _shows_trees(model, system) else self._load(text, system)

    def _answered(self, request: dict[str, Any]) -> tuple[Question, Asked, Any]:
        return self._kept(json.dumps(request, sort_keys=True), spoken_language())

    def _work_out(self, request: str, _language: str) -> tuple[Question, Asked, Any]:
        given = json.loads(request)
        question = QUESTIONS[given["question"]]
        text = given["text"] if question.needs_model else _NO_MODEL
        system = self._load(text, given["system"])
        if question.name in ("report", "draw") and not given["values"].get("view"):
            system = self.on_show(text, given["system"])
        model = study_of(system).model
        values = {f.name: f.value(given["values"].get(f.name), model) for f in question.fields}
        pinned = given.get("baseline") or given

        def baseline() -> System:
            return self._load(pinned["text"], pinned["system"])

        def load(other: str) -> System:
            return self._load(other, given["system"])

        asked = Asked(system, values, baseline, given.get("failed", []), text, load)
        return question, asked, question.ask(asked)


def _shows_trees(model: Model, system: str) -> bool:
    """Whether the page shows the event trees, and so no one diagram."""
    is_chosen = system in model.diagrams or system in model.blocks
    return bool(model.event_trees) and model.system is None and not is_chosen


def _form(question: Question, model: Model, text: str, lack: str, caution: str) -> Reply:
    is_narrow = question.needs_model and not question.covers_trees
    return {
        "name": question.name,
        "title": str(TITLES[question.name]),
        "purpose": f"{question.purpose} {caution if is_narrow else ''}".strip(),
        "fields": [f.described(model, text) for f in question.fields if f.applies(model)],
        "lack": str(lack or question.lack(model)) if question.needs_model else "",
        "isQuick": question.is_quick,
        "needsModel": question.needs_model,
    }
