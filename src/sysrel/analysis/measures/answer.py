"""The answer of `analyze`, and how it reads."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from sysrel.errors import NoExactMethodError
from sysrel.messages import Message, message_of, say, unit_name
from sysrel.model.model import HOURS_IN
from sysrel.results.result import Result, footnotes
from sysrel.results.table import Cell, Estimated, Table
from sysrel.results.titles import title_of, with_unit

Point = dict[str, Any]

_HOW = {
    "exact": say("exact"),
    "numeric": say("numeric, to 8 digits or better unless a note says otherwise"),
    "bounds": say("guaranteed bounds, since a limit stopped the exact work"),
    "simulated": say("simulated"),
    "none": say("none, since no exact method applies"),
}
_METHODS = {
    "exact": say("exact"),
    "numeric": say("numeric"),
    "bounds": say("bounds"),
    "simulated": say("simulated"),
    "none": say("none"),
}
_UNITS = {"time": "{}", "hazard": "1/{}", "failure_frequency": "1/{}"}
_OF_REPAIR = ("availability", "unavailability", "mean_", "failure_frequency")
_STEADY = {
    "availability": (say("Steady availability"), ""),
    "unavailability": (say("Steady unavailability"), ""),
    "failure_frequency": (say("Steady failure frequency"), "1/{}"),
    "mtbf": (say("MTBF"), "{}"),
    "mut": (say("Mean up time"), "{}"),
    "mdt": (say("Mean down time"), "{}"),
    "downtime_per_year": (say("Downtime a year"), "h"),
    "planned_unavailability": (say("Planned unavailability"), ""),
    "outage_frequency": (say("Steady outage frequency"), "1/{}"),
    "production_availability": (say("Steady production availability"), ""),
    "demand_met": (say("Steady chance of meeting demand"), ""),
    "mean_capacity": (say("Steady mean capacity"), ""),
    "cost_rate": (say("Steady cost rate"), "1/{}"),
}
_IN_SUMMARY = ("unavailability", "mtbf", "production_availability", "cost_rate")
_BY_NAME = ("states", "costs", "block_costs", "capacity")
_OF_PLANTS = (
    "failures",
    "production_availability",
    "mean_capacity",
    "demand_met",
    "cost",
    "present_value",
)
_UNDEFINED = {
    "hazard": say("it is undefined where R is 0 or a block's density is not finite"),
    "failure_frequency": say("it is undefined where a block's density is not finite"),
}
REPAIR_MEASURES = ("steady", "pfd_avg", "sil_band", "pfh")
"""The measures that only repair or tests give."""
REPAIR_CAN_FAIL = say("under NOT or XOR a repair can fail the system")
OF_FREQUENCY = ("failure_frequency", "mtbf", "mut", "mdt")


@dataclass(kw_only=True, repr=False)
class Analysis(Result):
    """The measures of a system, under the names that `--json` uses. `System.analyze` gives it.

    What is undefined is None or NaN, with its reason in `unavailable`. So is what has no exact
    method, which is then estimated in `estimates`.

    Attributes
    ----------
    system : str
        The name of the system.
    title : str
        The title of the model.
    method : str
        How the figures were found: "exact", "numeric" or "simulated".
    time_unit : str
        The unit of the times and rates in the answer.
    points : list of dict
        For each time, the `time` and the measures at it, such as `reliability` and `availability`.
    mttf : float or None
        The mean time to the first failure.
    life : dict of str to float
        For each level that was asked for, the time at which the reliability falls to it.
    steady : dict or None
        Under repair, the measures of the long run, such as `availability` and `mtbf`.
    pfd_avg : float or None
        Under proof tests, the mean probability of failure on demand.
    sil_band : int or None
        The safety integrity level in whose band `pfd_avg` lies.
    pfh : float or None
        Under proof tests, the mean frequency of failure per hour.
    estimates : Simulation or None
        The estimates of what has no exact method. It is None if nothing needs them.
    requirements : list of dict
        For each requirement of the model, its `value` and whether it is `met`. That is None where
        an interval or bounds leave it open.
    unavailable : dict of str to str
        For each figure that is missing, the reason.
    notes : list of str
        The assumptions and warnings that belong to the answer.

    Examples
    --------
    >>> import sysrel as sr
    >>> system = sr.System(sr.Block("pump", mttf=1000))
    >>> round(system.analyze(100).mttf)
    1000
    """

    system: str
    title: str = ""
    method: str
    time_unit: str
    points: list[Point]
    mttf: float | None = None
    life: dict[str, float | None] = field(default_factory=dict)
    steady: dict[str, Any] | None = None
    pfd_avg: float | None = None
    sil_band: int | None = None
    pfh: float | None = None
    unavailable: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    estimates: Any = None
    requirements: list[dict[str, Any]] = field(default_factory=list)
    _not_applicable: set[str] = field(default_factory=set)
    _is_plant: bool = False

    def _data(self) -> dict[str, Any]:
        data = {key: value for key, value in vars(self).items() if not key.startswith("_")}
        if not self.requirements:
            del data["requirements"]
        if (estimates := data.pop("estimates")) is not None:
            data["estimates"] = estimates._data()
        return data

    def _main_tables(self) -> list[Table]:
        return [points_table("", shown_points(best_of(self), self._is_plant), self.time_unit)]

    def _page(self) -> list[str | Table]:
        best = best_of(self)
        unit, points = self.time_unit, shown_points(best, False)
        heading = f"{self.title}: {self.system}" if self.title else self.system
        of_repair = [key for key in (points[0] if points else ()) if key.startswith(_OF_REPAIR)]
        lives = [{k: v for k, v in point.items() if k not in of_repair} for point in points]
        tables = [points_table("", lives, unit)]
        if of_repair:
            shown = ["time", *(key for key in of_repair if key != "mean_availability")]
            tables.insert(0, points_table("", [{k: p[k] for k in shown} for p in points], unit))
        tables = [table for table in tables if len(table.columns) > 1] or tables[:1]
        tables[0] = tables[0]._replace(title=heading)
        if rows := [
            (name, value, unit_name(unit_of_value))
            for name, value, unit_of_value in single_measures(best)
            if value is not None
        ]:
            tables.append(Table("", [say("Measure"), say("Value"), say("Unit")], rows))
        if points and "states" in points[0]:
            tables.append(self._states_table())
        if self._is_plant:
            from sysrel.analysis.plant.page import plant_tables

            tables += plant_tables(best.points, best.steady, unit)
        return [
            *tables,
            *_verdicts("", [(None, self)]),
            say("Method: {method}.", method=_method_in(self, _HOW)),
            *mark_note([self]),
            *footnotes(self.notes, missing_from(self)),
        ]

    def _states_table(self) -> Table:
        columns = {
            say("At {time:g} {unit}", time=p["time"], unit=self.time_unit): p["states"]
            for p in self.points
        }
        if self.steady is not None:
            columns[say("Steady")] = self.steady["states"]
        names = self.points[0]["states"]
        rows = [[name, *(column[name] for column in columns.values())] for name in names]
        return Table("", [say("State"), *columns], rows)


def shown_points(answer: Analysis, with_plant: bool) -> list[Point]:
    """The points for a table. A plant's measures have tables of their own."""
    hidden: tuple[str, ...] = () if with_plant else _OF_PLANTS
    if all(isinstance(point.get("unreliability"), Estimated) for point in answer.points):
        # Beside an estimate, bounds of 0 and 1 say nothing.
        bounds = {tuple(point.get("unreliability_bounds", (0, 1))) for point in answer.points}
        hidden += ("unreliability_bounds",) * (bounds == {(0, 1)})
    return [{k: v for k, v in point.items() if k not in hidden} for point in answer.points]


def best_of(answer: Analysis) -> Analysis:
    """A copy to be shown, with each estimate in the place of its measure."""
    if answer.estimates is None:
        return answer
    from sysrel.results.estimates import overlaid

    estimates = vars(answer.estimates)
    fields = overlaid(vars(answer), estimates)
    best = Analysis(**{key: fields[key] for key in vars(answer)})
    best.points = [
        {key: new[key] for key in old} for old, new in zip(answer.points, best.points, strict=True)
    ]
    if answer.sil_band is None:
        best.sil_band = estimates["sil_band"]
    return best


def _verdicts(key: str, answers: Iterable[tuple[Cell, Analysis]]) -> list[str | Table]:
    judged = [(label, answer) for label, answer in answers if answer.requirements]
    if not judged:
        return []
    from sysrel.results.verdicts import verdict_page

    verdicts = ((label, each) for label, answer in judged for each in answer.requirements)
    is_by_system = all(label == answer.system for label, answer in judged)
    return verdict_page(verdicts, judged[0][1].time_unit, "" if is_by_system else key)


def _method_in(answer: Analysis, words: Mapping[str, str]) -> str:
    """An answer that holds estimates is never called exact without more."""
    if answer.estimates is None or answer.method not in ("exact", "numeric"):
        return words[answer.method]
    return say("{method}, but simulated where marked", method=words[answer.method])


def mark_note(answers: Iterable[Analysis]) -> list[str]:
    if all(each.estimates is None for each in answers):
        return []
    from sysrel.results.estimates import MARK_NOTE

    return [MARK_NOTE]


def rule_out(answer: Analysis, reason: str, *measures: str) -> None:
    """Give the reason for measures that do not apply to this model. Only the JSON shows it."""
    answer.unavailable |= dict.fromkeys(measures, reason)
    answer._not_applicable.update(measures)


def missing_from(answer: Analysis) -> dict[str, str]:
    return {k: why for k, why in answer.unavailable.items() if k not in answer._not_applicable}


def explain_gaps(answer: Analysis) -> None:
    """Give a reason for each NaN that came out of a measure which otherwise has an answer."""
    for key, reason in _UNDEFINED.items():
        if any(math.isnan(point.get(key, 0)) for point in answer.points):
            answer.unavailable.setdefault(key, reason)
    steady = answer.steady or {}
    for key in OF_FREQUENCY:
        if math.isnan(steady.get(key, 0)) and f"steady.{key}" not in answer.unavailable:
            answer.unavailable[f"steady.{key}"] = (
                message_of(NoExactMethodError(REPAIR_CAN_FAIL))
                if math.isnan(steady["failure_frequency"])
                else say("in the long run the system no longer passes between up and down")
            )


def single_measures(
    answer: Analysis, of_steady: Iterable[str] = _STEADY
) -> list[tuple[str, float | None, str]]:
    """The name, value and unit of each measure that belongs to no one time."""
    unit = answer.time_unit
    rows = [(say("MTTF"), answer.mttf, unit)]
    rows += [
        (say("Life to R = {level}", level=level), time, unit) for level, time in answer.life.items()
    ]
    if answer.steady is not None:
        for key in of_steady:
            (name, in_unit), value = _STEADY[key], answer.steady.get(key, math.nan)
            if key == "downtime_per_year":
                value *= HOURS_IN[unit]
            rows.append((name, None if math.isnan(value) else value, in_unit.format(unit)))
    return [
        *rows,
        ("PFDavg", answer.pfd_avg, ""),
        (say("SIL band"), answer.sil_band, ""),
        ("PFH", answer.pfh, "1/h"),
    ]


def points_table(title: str, points: list[Point], time_unit: str) -> Table:
    """A row a point, without the columns that hold nothing."""
    columns: dict[str, list[Cell]] = {}
    for key in points[0] if points else ():
        values = [point[key] for point in points]
        heading = key if isinstance(key, Message) else title_of(key.removesuffix("_bounds"))
        if key in _BY_NAME:
            continue
        if key.endswith("_bounds"):
            if any(low != high for low, high in values):
                columns[say("{measure} at least", measure=heading)] = [low for low, _ in values]
                columns[say("{measure} at most", measure=heading)] = [high for _, high in values]
        elif any(value is not None and value == value for value in values):
            columns[with_unit(heading, _UNITS.get(key, "").format(time_unit))] = values
    return Table(title, list(columns), list(zip(*columns.values(), strict=True)))


@dataclass(repr=False)
class Analyses(Result):
    """The measures of several systems of one model. `System.analyze_all` gives it.

    Attributes
    ----------
    systems : dict of str to Analysis
        The answer for each system, by name.

    Examples
    --------
    >>> import sysrel as sr
    >>> system = sr.System([sr.Diagram("feed", sr.Block("pump", mttf=1000))])
    >>> list(system.analyze_all(100).systems)
    ['feed']
    """

    systems: dict[str, Analysis]

    def _data(self) -> dict[str, Any]:
        return {"systems": {name: each._data() for name, each in self.systems.items()}}

    def _page(self) -> list[str | Table]:
        return summary(say("System"), self.systems.items())


def summary(key: str, answers: Iterable[tuple[Cell, Analysis]]) -> list[str | Table]:
    """Several answers in one table, told apart by a first column."""
    labels, given = zip(*answers, strict=True)
    every = list(map(best_of, given))
    points = [
        {"label": label}
        | {name: value for name, value in point.items() if not name.startswith("mean_")}
        | {
            with_unit(name, unit): value
            for name, value, unit in single_measures(answer, _IN_SUMMARY)
        }
        | {"method": _method_in(answer, _METHODS)}
        for label, answer in zip(labels, every, strict=True)
        for point in shown_points(answer, answer._is_plant)
    ]
    keys = dict.fromkeys(name for point in points for name in point)
    blank = {name: (None, None) if name.endswith("_bounds") else None for name in keys}
    table = points_table(every[0].title, [blank | point for point in points], every[0].time_unit)
    notes = dict.fromkeys(note for answer in every for note in answer.notes)
    missing = {name: why for answer in every for name, why in missing_from(answer).items()}
    table = table._replace(columns=[key, *table.columns[1:]])
    verdicts = _verdicts(key, zip(labels, given, strict=True))
    return [table, *verdicts, *mark_note(every), *footnotes(list(notes), missing)]
