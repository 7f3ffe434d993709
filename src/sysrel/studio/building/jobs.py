"""What the canvas and its forms ask of a worker."""

from functools import lru_cache
from itertools import count, islice
from pathlib import Path
from typing import Any

from sysrel.analysis.study import Study
from sysrel.engine.compiler import Compiler
from sysrel.errors import Error
from sysrel.formats.load import read_text
from sysrel.model.model import Model, blocks_in
from sysrel.presentation.drawing import Drawing, drawing
from sysrel.render.svg import as_svg
from sysrel.studio.edits import Editor
from sysrel.studio.survival import WHAT_IF, working
from sysrel.system import System
from sysrel.system.base import study_of

NAME = "model.yaml"
LANE_OF_JOB = {"picture": "picture", "block": "editing", "edit": "editing"}
Reply = dict[str, Any]

_VERSIONS_KEPT_COMPILED = 25
_MOST_CHOICES = 200


class BuildingJobs:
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
