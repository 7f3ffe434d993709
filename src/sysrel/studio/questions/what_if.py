"""A model beside its baseline: what was changed, and what that does to each measure."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sysrel.analysis.measures.answer import (
    Analysis,
    best_of,
    mark_note,
    missing_from,
    points_table,
    single_measures,
)
from sysrel.distributions.elementary import Fixed
from sysrel.errors import ModelError, UnsupportedError
from sysrel.formats.model_file.sections import section_named
from sysrel.formats.model_file.writer import expanded_document
from sysrel.messages import joined, say
from sysrel.model.block import Block
from sysrel.model.group_checks import is_group
from sysrel.model.model import Model, blocks_in
from sysrel.model.structure import Constant, Structure, rewrite, walk
from sysrel.render.describe import MEASURES, data_of, time_text
from sysrel.render.numerals import cell_text, numeral, with_decimal_sign
from sysrel.results.result import Result, footnotes
from sysrel.results.table import Cell, Estimated, Table
from sysrel.results.text import marked
from sysrel.results.titles import with_unit
from sysrel.studio.questions.figures import MOST_CONSEQUENCES, yearly_consequences
from sysrel.studio.questions.question import Asked
from sysrel.system import System
from sysrel.system.base import study_of

_SECTIONS = {
    "system": say("System"),
    "common_cause": say("Common causes"),
    "event_trees": say("Event trees"),
}
_OUT_OF_SERVICE = say(
    "A failed block is out of service from the start, and is not repaired. Its failure says "
    "nothing about a common cause."
)


@dataclass(repr=False)
class WhatIf(Result):
    baseline: Analysis
    changed: Analysis
    changes: list[list[Cell]]
    has_failed: bool
    consequences: list[list[Cell]]
    subject: str
    """The diagram that the measures belong to, if event trees stand beside it."""

    def _data(self) -> dict[str, Any]:
        return {"baseline": self.baseline.to_dict(), "changed": self.changed.to_dict()}

    def _rows(self, figures: Callable[[Analysis], dict[str, Cell]]) -> list[list[Cell]]:
        old, new = figures(self.baseline), figures(self.changed)
        return _compared(old, new, lambda name: joined(filter(None, [self.subject, name]), ": "))

    def brief(self) -> list[list[str]]:
        """The main measures: each one's name, its value before and after, and their ratio."""

        def short(cell: Cell, digits: int = 4) -> str:
            if isinstance(cell, Estimated):
                return with_decimal_sign(marked(cell))
            is_plain = isinstance(cell, float) and math.isfinite(cell)
            return numeral(float(cell or 0), digits) if is_plain else cell_text(cell)

        rows = [*self.consequences[:MOST_CONSEQUENCES], *self._rows(_main_figures)]
        return [
            [str(name), short(old), short(new), "" if ratio is None else short(ratio, 3)]
            for name, old, new, _, ratio in rows
        ]

    def _page(self) -> list[str | Table]:
        both, rows = (self.baseline, self.changed), [*self.consequences, *self._rows(_figures)]
        columns = [say("Measure"), say("Baseline"), say("Now"), say("Difference"), say("Ratio")]
        page: list[str | Table] = [Table(say("The differences"), columns, rows)]
        if self.changes:
            page.append(Table(say("What was changed"), [say("Name"), *columns[1:3]], self.changes))
        notes = [_OUT_OF_SERVICE] * self.has_failed + [note for each in both for note in each.notes]
        missing = missing_from(self.baseline) | missing_from(self.changed)
        return [*page, *mark_note(both), *footnotes(list(dict.fromkeys(notes)), missing)]


def what_if(asked: Asked) -> WhatIf:
    baseline, system = asked.baseline(), asked.system
    old, new = study_of(baseline).model, study_of(system).model
    if old.time_unit != new.time_unit:
        raise ModelError(say("the baseline has another unit of time; pin it again"))
    changes = _changes(old, new)
    if baseline.name != system.name:
        changes.insert(0, [say("System"), baseline.name, system.name])
    if asked.failed:
        system = _with_failed(system, asked.failed, asked.values["mode"])
        changes += [[name, say("in service"), say("failed")] for name in asked.failed]
    before = baseline.analyze(asked.values["time"])
    # Both are answered for the same times, even if the mission time was changed too.
    times = [point["time"] for point in before.points if point["time"] is not None]
    time = asked.values["time"] or old.mission_time
    consequences = _compared(
        yearly_consequences(baseline, time),
        yearly_consequences(system, time),
        lambda name: say("{name}, times a year", name=name),
    )
    subject = system.name if new.event_trees and baseline.name == system.name else ""
    after = system.analyze(times or None)
    return WhatIf(before, after, changes, bool(asked.failed), consequences, subject)


def _compared(
    old: Mapping[str, Cell], new: Mapping[str, Cell], title: Callable[[str], str]
) -> list[list[Cell]]:
    return [
        [title(name), old.get(name), new.get(name), *_difference(old.get(name), new.get(name))]
        for name in {**old, **new}
    ]


def _with_failed(system: System, names: list[str], mode: str | None) -> System:
    study = study_of(system)
    model = study.model
    for name in names:
        if name not in model.blocks:
            raise UnsupportedError(say("'{name}' is no block; fail blocks instead", name=name))
        if mode == "short" and model.blocks[name].is_three_state:
            raise UnsupportedError(
                say("'{name}' cannot be held short here; change its data instead", name=name)
            )
    # A standby or load-sharing group holds blocks, and no constants.
    grouped = blocks_in(*(node for node in walk(*model.roots()) if is_group(node)))

    def failed(node: Structure) -> Structure:
        if not isinstance(node, Block) or node.name not in names:
            return node
        if node.name in grouped:
            return Block(node.name, Fixed(unreliability=1))
        return Constant(False)

    changed = replace(model, common_cause=()).with_structures(rewrite(model.roots(), failed))
    # A common-cause group still names its failed member, and keeps its size.
    changed = replace(
        changed, blocks=model.blocks | changed.blocks, common_cause=model.common_cause
    )
    return System._of(study.of(changed, study.name))


def _figures(answer: Analysis) -> dict[str, Cell]:
    best = best_of(answer)
    table = points_table("", best.points, best.time_unit)
    figures: dict[str, Cell] = {}
    for point, row in zip(best.points, table.rows, strict=False):
        time = point["time"]
        for name, cell in list(zip(table.columns, row, strict=True))[time is not None :]:
            moment = say(
                "{name} at {time:g} {unit}", name=name, time=time or 0, unit=best.time_unit
            )
            figures[str(name if time is None else moment)] = cell
    singles = single_measures(best)
    return figures | {str(with_unit(n, u)): v for n, v, u in singles if v is not None}


def _main_figures(answer: Analysis) -> dict[str, Cell]:
    best = best_of(answer)
    point, figures = best.points[-1], dict[str, Cell]()
    time = point["time"]
    for key in "unavailability", "unreliability":
        if (value := point.get(key, math.nan)) == value and value is not None:
            when = time_text(time or 0, best.time_unit)
            moment = say("{name} at {time}", name=MEASURES[key], time=when)
            figures[str(MEASURES[key] if time is None else moment)] = value
    singles = single_measures(best, ("downtime_per_year", "production_availability", "cost_rate"))
    return figures | {str(with_unit(n, u)): v for n, v, u in singles if v is not None}


def _difference(old: Cell, new: Cell) -> list[Cell]:
    """None is given for estimates, whose difference may be all noise."""
    if not isinstance(old, float) or not isinstance(new, float):
        return [None, None]
    if isinstance(old, Estimated) or isinstance(new, Estimated) or math.isinf(old + new):
        return [None, None]
    # Beyond the digits that hold, a difference is rounding.
    change = 0.0 if math.isclose(old, new, rel_tol=1e-13) else new - old
    return [change, new / old if old else None]


def _changes(old: Model, new: Model) -> list[list[Cell]]:
    before, after = _inputs(old), _inputs(new)
    changes: list[list[Cell]] = [
        [name, before.get((kind, name)), after.get((kind, name))]
        for kind, name in before | after
        if before.get((kind, name)) != after.get((kind, name))
    ]
    first, second = expanded_document(old), expanded_document(new)
    for key in first | second:
        if key not in ("blocks", "parameters") and first.get(key) != second.get(key):
            changes += _section_changes(key, first.get(key), second.get(key))
    return changes


def _section_changes(key: str, old: Any, new: Any) -> list[list[Cell]]:
    def shown(value: Any, otherwise: str) -> Cell:
        value = value.get("logic", value.get("fault", value)) if isinstance(value, dict) else value
        return otherwise if isinstance(value, dict | list) else value

    pairs = {section_named(key).key.label or _SECTIONS.get(key) or say("Settings"): (old, new)}
    if key == "diagrams":
        old, new = old or {}, new or {}
        pairs = {name: (old.get(name), new.get(name)) for name in old | new}
    return [
        [name, shown(first, say("as pinned")), shown(second, say("changed"))]
        for name, (first, second) in pairs.items()
        if first != second
    ]


def _inputs(model: Model) -> dict[tuple[str, str], Cell]:
    inputs: dict[tuple[str, str], Cell] = {}
    for name, value in model.parameters.items():
        inputs["parameter", name] = float(value)
    for name, block in model.blocks.items():
        inputs["block", name] = "; ".join(map(str, data_of(block, model.time_unit, digits=6)))
    return inputs
