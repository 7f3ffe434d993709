"""The answer of `fit`, and how it reads."""

import math
from dataclasses import dataclass
from typing import Any

from sysrel.distributions.base import Distribution
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.results.result import Result, footnotes
from sysrel.results.table import Cell, Table

_TIMES = ("scale", "mean", "sd", "median")
_CLOSE_IN_AIC = 2


@dataclass(frozen=True, kw_only=True)
class Fit:
    """One fitted law. `law` serves as a block's life, in a model with the same time unit."""

    name: str
    law: Distribution
    parameters: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    log_likelihood: float
    time_unit: str

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.log_likelihood

    @property
    def mttf(self) -> float | None:
        try:
            return self.law.expected_life()
        except UnsupportedError:
            return None

    @property
    def line(self) -> str:
        """A block's data for a model file. It carries its units, so any time unit will do."""
        values = dict(self.parameters)
        if self.name == "exponential":
            return f"{{rate: {values['rate']:.6g}/{self.time_unit}}}"
        if "mu" in values:
            values = {"median": math.exp(values.pop("mu")), **values}
        words = [f"{key}: {value:.6g}{self._unit(key, ' ')}" for key, value in values.items()]
        return f"{{life: {{law: {self.name}, {', '.join(words)}}}}}"

    def _unit(self, parameter: str, before: str) -> str:
        return before + self.time_unit if parameter in _TIMES else ""


@dataclass(kw_only=True, repr=False)
class Fits(Result):
    """Fitted `laws` by name, the best by AIC first. `unavailable` says why any is missing.

    Examples
    --------
    >>> import sysrel as sr
    >>> list(sr.fit([100, 300], laws=["exponential"]).laws)
    ['exponential']
    """

    time_unit: str
    failures: int
    running: int
    confidence: float
    laws: dict[str, Fit]
    unavailable: dict[str, str]
    notes: list[str]

    @property
    def best(self) -> Fit:
        return next(iter(self.laws.values()))

    def _data(self) -> dict[str, Any]:
        keys = ("parameters", "intervals", "log_likelihood", "aic", "mttf", "line")
        laws = {name: {key: getattr(fit, key) for key in keys} for name, fit in self.laws.items()}
        return {"method": "numeric", **vars(self), "laws": laws, "best": self.best.name}

    def _page(self) -> list[str | Table]:
        ranking: list[list[Cell]] = [
            [name, round(fit.aic, 2), round(fit.aic - self.best.aic, 2), fit.mttf, fit.line]
            for name, fit in self.laws.items()
        ]
        units = dict.fromkeys(_TIMES, self.time_unit)
        units |= {"rate": f"1/{self.time_unit}", "mu": f"log {self.time_unit}"}
        estimates: list[list[Cell]] = [
            [name, key, value, *fit.intervals[key], units.get(key, "")]
            for name, fit in self.laws.items()
            for key, value in fit.parameters.items()
        ]
        notes = list(self.notes)
        close = [name for name, fit in self.laws.items() if fit.aic < self.best.aic + _CLOSE_IN_AIC]
        if others := ", ".join(close[1:]):
            notes.append(
                say("The data hardly tell {best} from {others}.", best=close[0], others=others)
            )
        return [
            Table(
                say(
                    "Life laws for {failures} failed and {running} running units",
                    failures=self.failures,
                    running=self.running,
                ),
                ["Law", "AIC", "Behind", f"MTTF ({self.time_unit})", say("For a model file")],
                ranking,
            ),
            Table(
                say("Estimates, with {percent:g}% intervals", percent=100 * self.confidence),
                ["Law", "Parameter", "Estimate", "From", "To", "Unit"],
                estimates,
            ),
            say("Method: maximum likelihood, with intervals from its curvature."),
            *footnotes(notes, self.unavailable),
        ]
