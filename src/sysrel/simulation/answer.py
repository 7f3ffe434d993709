"""The answer of `simulate`, and how it reads."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from sysrel.analysis.measures.answer import Point
from sysrel.messages import say, say_count
from sysrel.results.result import Result, footnotes
from sysrel.results.table import Cell, Table
from sysrel.simulation.tally import Estimate

Interval = tuple[float, float]

_NAMES = {
    "mttf": "MTTF ({})",
    "mtbf": "MTBF ({})",
    "mut": "Mean up time ({})",
    "mdt": "Mean down time ({})",
    "failure_frequency": "Failure frequency (1/{})",
    "downtime_per_year": "Downtime a year ({})",
    "failures": "Mean number of failures",
    "pfd_avg": "PFDavg",
    "pfh": "PFH (1/h)",
    "outage_frequency": "Outage frequency (1/{})",
    "cost_rate": "Cost rate (1/{})",
}
_ESTIMATE_COLUMNS = ["Estimate", "95% from", "95% to"]


def with_intervals(estimates: Mapping[str, Estimate | None]) -> dict[str, Any]:
    """Each estimate under its name, beside its interval."""
    fields: dict[str, Any] = {}
    for name, each in estimates.items():
        fields[name] = each and each.value
        fields[f"{name}_interval"] = each and (each.low, each.high)
    return fields


@dataclass(kw_only=True, repr=False)
class Simulation(Result):
    """Estimates under the names that `analyze` uses, each with a 95% `NAME_interval` beside it.

    The same `seed` and options give the same answer again. `is_complete` is false if the work
    was stopped early, or a precision that was asked for was not reached. `percentiles` has those
    of a year's production availability and cost.

    Examples
    --------
    >>> import sysrel as sr
    >>> system = sr.System(sr.Block("pump", mttf=1000))
    >>> system.simulate(100, runs=1000, seed=1).runs
    1000
    """

    system: str
    title: str = ""
    method: str = "simulated"
    time_unit: str
    seed: int
    runs: int = 0
    is_complete: bool = True
    points: list[Point] = field(default_factory=list)
    mttf: float | None = None
    mttf_interval: Interval | None = None
    life: dict[str, Any] = field(default_factory=dict)
    steady: dict[str, Any] | None = None
    pfd_avg: float | None = None
    pfd_avg_interval: Interval | None = None
    pfh: float | None = None
    pfh_interval: Interval | None = None
    sil_band: int | None = None
    percentiles: dict[str, Any] = field(default_factory=dict)
    unavailable: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def _data(self) -> dict[str, Any]:
        return dict(vars(self))

    def _page(self) -> list[str | Table]:
        first = self.points[0] if self.points else {}
        keys = [key for key in ("phase", "time") if first.get(key) is not None]
        columns = [{"phase": "Phase", "time": f"Time ({self.time_unit})"}[key] for key in keys]
        rows = [
            [*(point[key] for key in keys), *row]
            for point in self.points
            for row in self._rows(point)
        ]
        heading = f"{self.title}: {self.system}" if self.title else self.system
        page: list[str | Table] = [Table(heading, [*columns, "Measure", *_ESTIMATE_COLUMNS], rows)]
        overall = list(self._rows(vars(self)))
        if self.sil_band is not None:
            overall.append([say("SIL band of the estimate"), self.sil_band, None, None])
        for title, some in (
            ("", overall),
            (say("In the long run"), list(self._rows(self.steady or {}))),
        ):
            if some:
                page.append(Table(title, ["Measure", *_ESTIMATE_COLUMNS], some))
        page += self._nested_tables()
        hidden = {"hazard", "failure_frequency"} | (set() if keys else {"mttf"})
        missing = {name: why for name, why in self.unavailable.items() if name not in hidden}
        method = say_count(
            "Method: simulated, {count:,} run, seed {seed}.",
            "Method: simulated, {count:,} runs, seed {seed}.",
            self.runs,
            seed=self.seed,
        )
        return [*page, method, *footnotes(self.notes, missing)]

    def _nested_tables(self) -> list[Table]:
        from sysrel.simulation.tables import nested_tables

        return list(nested_tables(self.points, self.steady or {}, self.percentiles, self.time_unit))

    def _rows(self, fields: Mapping[str, Any]) -> Iterator[list[Cell]]:
        for key, value in fields.items():
            if interval := fields.get(f"{key}_interval"):
                name = _NAMES.get(key, key.replace("_", " ").capitalize())
                yield [name.format(self.time_unit), value, *interval]
