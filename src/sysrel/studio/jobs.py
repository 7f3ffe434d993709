"""What the page asks of a worker. Each job takes the model's text, and returns plain data."""

import math
from typing import TYPE_CHECKING, Any

from sysrel.analysis.causes.sets import spell_count
from sysrel.errors import ModelError, UnsupportedError
from sysrel.model.model import Model, blocks_in
from sysrel.once import once
from sysrel.presentation.drawing import origins_of, values_of
from sysrel.render.numerals import numeral
from sysrel.studio.building.jobs import BuildingJobs, Reply
from sysrel.studio.questions.figures import figures_of
from sysrel.studio.questions.sheets import with_kept_notes
from sysrel.studio.questions.speech import with_labels
from sysrel.system.base import study_of

if TYPE_CHECKING:
    from sysrel.studio.questions.desk import Desk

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
    tables = sheets = differences = ask

    def numbers(self, text: str, system: str, with_estimates: bool = False) -> Reply:
        """The figures beside the canvas. The exact ones come first, since they are quicker."""
        try:
            chosen = self._system(text, system)
        except ModelError:
            return {"isUnreadable": True}
        model = study_of(chosen).model
        if model.design is not None:
            slots = {slot.name for slot in model.design.slots}
            if not slots.isdisjoint(blocks_in(study_of(chosen).structure)):
                return {"hasSlots": True}
        is_whole = not system and self._model(text).system is not None
        return figures_of(chosen, with_estimates) | {"subject": "" if is_whole else chosen.name}

    def estimates(self, text: str, system: str) -> Reply:
        return self.numbers(text, system, with_estimates=True)

    def causes(self, text: str, system: str, time: float | None, mode: str | None) -> Reply:
        chosen = self._system(text, system)
        measure, ranked, refusal = "criticality", [], ""
        try:
            importance = chosen.importance(time, fussell_vesely=False, mode=mode)
            if all(map(math.isnan, values_of(importance, measure).values())):
                measure = "structural"
            ranked = [(n, v) for n, v in values_of(importance, measure).items() if v == v]
        except UnsupportedError as error:
            refusal = with_labels(str(error))
        cuts = chosen.cuts(time, top=_MOST_CUTS, mode=mode)
        origins = origins_of(study_of(chosen), mode)
        return {
            "measure": measure,
            "refusal": refusal,
            "ranked": [[name, value, numeral(value, 3)] for name, value in ranked[:_MOST_RANKED]],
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
                    "probability": "" if probability is None else numeral(probability, 3),
                }
                for names, probability, _ in cuts
            ],
        }

    def convert(self, name: str, data: str) -> Reply:
        """A file of any format as the text of a model file."""
        return self._desk.convert({"name": name, "data": data})

    def report(self, text: str, system: str, time: float | None) -> Reply:
        return {"html": self._desk.on_show(text, system).report(time).to_html()}
