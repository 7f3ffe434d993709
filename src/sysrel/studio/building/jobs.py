"""What the canvas and its forms ask of a worker."""

from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Any

from sysrel.analysis.study import Study
from sysrel.engine.compiler import Compiler
from sysrel.errors import Error
from sysrel.formats.load import read_text
from sysrel.model.model import Model
from sysrel.model.structure import Diagram
from sysrel.presentation.drawing import Drawing
from sysrel.studio.building import picture
from sysrel.studio.building.actions import Actions
from sysrel.studio.building.forms import records
from sysrel.studio.building.values import get
from sysrel.studio.survival import WHAT_IF
from sysrel.system import System
from sysrel.system.base import study_of

NAME = "model.yaml"
Reply = dict[str, Any]

_VERSIONS_KEPT_COMPILED = 25


def usual_subject(model: Model) -> str:
    """What the figures are about if the model names no system, and the user has chosen none."""
    if model.system is not None:
        return ""
    # The barriers of an event tree may all be single blocks.
    return next(iter(model.tops() or (model.blocks if model.event_trees else ())), "")


class BuildingJobs:
    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        # One compiler serves many versions of the text, so a change of data compiles nothing.
        self._compiler = Compiler()
        self._versions = count(1)
        self._system = lru_cache(1)(self._load)
        self._drawing = lru_cache(1)(self._draw)
        self._models = lru_cache(2)(self._read)

    def _read(self, text: str) -> Model:
        return read_text(text, NAME, self._folder)

    def _model(self, text: str) -> Model:
        """A model that reads other files is read anew, as they may have changed."""
        model = self._models(text)
        return self._read(text) if model.origin and len(model.origin.files) > 1 else model

    def _load(self, text: str, name: str) -> System:
        model = self._model(text)
        if next(self._versions) % _VERSIONS_KEPT_COMPILED == 0:
            self._compiler = Compiler()
        system = System._of(Study(model, self._compiler))
        if name in model.diagrams or name in model.blocks:
            return system.select(name)
        first = usual_subject(model)
        return system.select(first) if first else system

    def _draw(self, text: str, system: str, view: str, mode: str | None) -> tuple[Drawing, str]:
        return picture.draw(study_of(self._system(text, system)), view, mode)

    def picture(
        self, text: str, system: str, view: str, mode: str | None, failed: list[str] | None
    ) -> Reply:
        """`failed` is None unless the user is failing blocks."""
        model = self._model(text)
        mode = mode if any(block.is_three_state for block in model.blocks.values()) else None
        reply = picture.contents(model)
        is_known = system in model.diagrams or system in model.blocks
        first = next(iter(model.tops()), "") if model.system is None else ""
        first = model.system.name if isinstance(model.system, Diagram) else first
        reply["system"] = system if is_known else first
        try:
            is_usual = not (view or is_known or failed) and model.system is None
            if model.event_trees and (view == "event-tree" or is_usual):
                from sysrel.studio.building.tree_picture import event_trees

                return reply | event_trees(System._of(Study(model, self._compiler)))
            if failed is not None:
                WHAT_IF.require(study_of(self._system(text, system)).features)
            made, svg = self._drawing(text, system, view * (view != "event-tree"), mode)
        except Error as error:
            return reply | {"refusal": str(error)}
        return reply | {"svg": svg} | picture.described(made, model, mode, failed)

    def gates(self, text: str, system: str, mode: str | None, time: float | None) -> Reply:
        from sysrel.studio.building.chances import chances_in

        made, _ = self._drawing(text, system, "fault-tree", mode)
        return chances_in(made, study_of(self._system(text, system)), time)

    def records(self) -> Reply:
        return records()

    def part(self, text: str, target: Any = None) -> Reply:
        """What the form of a block or a group shows or, with no target, that of the model."""
        if target is not None:
            return Actions(text, self._model).part(target)
        self._model(text)
        whole = get(text, ())
        return {"settings": {k: v for k, v in whole.items() if k not in ("blocks", "diagrams")}}

    def edit(self, text: str, action: str, **details: Any) -> Reply:
        """The text after an edit, and what to select next."""
        actions = Actions(text, self._model)
        select = actions.run(action, details)
        return {"text": actions.checked(), "select": select}
