"""The answer of `uncertainty`, and how it reads."""

from dataclasses import dataclass, field
from typing import Any

from sysrel.messages import say
from sysrel.results.result import Result, footnotes
from sysrel.results.table import Cell, Table
from sysrel.results.titles import title_of

_MOST_SHARES_SHOWN = 20


@dataclass(kw_only=True, repr=False)
class Spread(Result):
    """The distribution of a system's probability of failure, over its uncertain parameters.

    `point_value` is the probability with every parameter at its mean. `variance_shares` maps each
    parameter to the share of the variance that knowing it would remove, the largest first.

    Examples
    --------
    >>> import sysrel as sr
    >>> q = sr.Parameter("q", 0.2, sr.Uncertainty("uniform", low=0.1, high=0.3))
    >>> system = sr.System(sr.Block("pump", sr.Fixed(unreliability=q)))
    >>> round(system.uncertainty(seed=1).median, 3)
    0.2
    """

    system: str
    title: str = ""
    method: str = "simulated"
    measure: str
    time_unit: str
    time: float | None
    seed: int
    runs: int
    mean: float
    mean_interval: tuple[float, float]
    sd: float
    p05: float
    median: float
    p95: float
    point_value: float
    variance_shares: dict[str, float | None]
    unavailable: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def _data(self) -> dict[str, Any]:
        return dict(vars(self))

    def _page(self) -> list[str | Table]:
        when = (
            ""
            if self.time is None
            else say(" at {time:.10g} {unit}", time=self.time, unit=self.time_unit)
        )
        if when and self.measure.startswith(("mean ", "cost", "present", "production")):
            when = say(" from 0 to {time:.10g} {unit}", time=self.time, unit=self.time_unit)
        heading = f"{self.title}: {self.system}" if self.title else self.system
        rows: list[list[Cell]] = [
            [say("Mean"), self.mean],
            [say("5th percentile"), self.p05],
            [say("Median"), self.median],
            [say("95th percentile"), self.p95],
            [say("Standard deviation"), self.sd],
            [say("With every parameter at its mean"), self.point_value],
        ]
        page: list[str | Table] = [Table(heading + when, ["", title_of(self.measure)], rows)]
        shares = [(name, each) for name, each in self.variance_shares.items() if each is not None]
        shown: list[list[Cell]] = [[name, round(each, 3)] for name, each in shares]
        if len(shares) > _MOST_SHARES_SHOWN + 1:
            rest = [each for _, each in shares[_MOST_SHARES_SHOWN:]]
            shown[_MOST_SHARES_SHOWN:] = [
                [say("{count} others", count=len(rest)), round(sum(rest), 3)]
            ]
        if shown:
            page.append(Table("", [say("Parameter"), say("Share of the variance")], shown))
        low, high = self.mean_interval
        method = say(
            "Method: {runs:,} Sobol points, seed {seed}. The mean lies between {low:.4g} and "
            "{high:.4g} (95%).",
            runs=self.runs,
            seed=self.seed,
            low=low,
            high=high,
        )
        return [*page, method, *footnotes(self.notes, self.unavailable)]
