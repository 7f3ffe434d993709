"""The answer of `analyze`, and how it reads."""

from dataclasses import dataclass, field
from typing import Any

from sysrel.analysis.result import Cell, Result, Table, footnotes

Point = dict[str, Any]

_HOW = {
    "exact": "exact",
    "numeric": "numeric, to 8 digits or better unless a note says otherwise",
    "bounds": "guaranteed bounds, since a limit stopped the exact work",
}
_UNITS = {"time": "{}", "hazard": "1/{}", "failure_frequency": "1/{}"}


@dataclass(kw_only=True, repr=False)
class Analysis(Result):
    """A system's measures, under the names that `--json` uses.

    What is undefined is None or NaN, with its reason in `unavailable`.
    """

    system: str
    title: str = ""
    method: str
    time_unit: str
    points: list[Point]
    mttf: float | None = None
    life: dict[str, float | None] = field(default_factory=dict)
    unavailable: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def _data(self) -> dict[str, Any]:
        return dict(vars(self))

    def _page(self) -> list[str | Table]:
        heading = f"{self.title}: {self.system}" if self.title else self.system
        page: list[str | Table] = [points_table(heading, self.points, self.time_unit)]
        rows: list[list[Cell]] = [["MTTF", self.mttf, self.time_unit]]
        rows += [
            [f"Life to R = {level}", time, self.time_unit] for level, time in self.life.items()
        ]
        if rows := [row for row in rows if row[1] is not None]:
            page.append(Table("", ["Measure", "Value", "Unit"], rows))
        is_static = all(point["time"] is None for point in self.points)
        missing = {
            k: why
            for k, why in self.unavailable.items()
            if not (is_static and k in ("mttf", "hazard"))
        }
        return [*page, f"Method: {_HOW[self.method]}.", *footnotes(self.notes, missing)]


def points_table(title: str, points: list[Point], time_unit: str) -> Table:
    """A row a point, without the columns that hold nothing."""
    columns: dict[str, list[Cell]] = {}
    for key in points[0] if points else ():
        values = [point[key] for point in points]
        heading = key.removesuffix("_bounds").replace("_", " ").capitalize()
        if key.endswith("_bounds"):
            if any(low != high for low, high in values):
                columns[f"{heading} at least"] = [low for low, _ in values]
                columns[f"{heading} at most"] = [high for _, high in values]
        elif any(value is not None and value == value for value in values):
            unit = f" ({_UNITS[key].format(time_unit)})" if key in _UNITS else ""
            columns[heading + unit] = values
    return Table(title, list(columns), list(zip(*columns.values(), strict=True)))


@dataclass(repr=False)
class Analyses(Result):
    """The measures of several systems of one model."""

    systems: dict[str, Analysis]

    def _data(self) -> dict[str, Any]:
        return {"systems": {name: each._data() for name, each in self.systems.items()}}

    def _page(self) -> list[str | Table]:
        return summary("system", self.systems)


def summary(key: str, answers: dict[Any, Analysis]) -> list[str | Table]:
    """Several answers in one table, told apart by a first column."""
    points = [
        {key: label, **point, "MTTF": answer.mttf, "method": answer.method}
        | {f"life to {level}": time for level, time in answer.life.items()}
        for label, answer in answers.items()
        for point in answer.points
    ]
    keys = dict.fromkeys(name for point in points for name in point)
    blank = {name: (None, None) if name.endswith("_bounds") else None for name in keys}
    first = next(iter(answers.values()))
    table = points_table(first.title, [blank | point for point in points], first.time_unit)
    columns = [f"MTTF ({first.time_unit})" if each == "Mttf" else each for each in table.columns]
    notes = dict.fromkeys(note for answer in answers.values() for note in answer.notes)
    return [table._replace(columns=columns), *footnotes(list(notes))]
