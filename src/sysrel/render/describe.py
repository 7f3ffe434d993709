"""Data and measures in a few words, for drawings, charts, the report and the studio."""

import dataclasses
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Exponential, Fixed, PiecewiseHazard, ScaledHazard
from sysrel.model.block import Block
from sysrel.model.model import HOURS_IN
from sysrel.model.state_graph import StateGraph
from sysrel.results.text import spell

MEASURES = {
    "reliability": "Reliability",
    "unreliability": "Unreliability",
    "hazard": "Hazard (1/{})",
    "availability": "Availability",
    "unavailability": "Unavailability",
    "failure_frequency": "Failure frequency (1/{})",
    "open": "Failed open",
    "short": "Failed short",
}
IMPORTANCES = {
    "criticality": "criticality",
    "birnbaum": "Birnbaum",
    "fussell-vesely": "Fussell-Vesely",
    "diagnostic": "diagnostic importance",
    "raw": "RAW",
    "rrw": "RRW",
    "structural": "structural importance",
}
_TIMES = {"scale", "location", "mean", "sd", "median"}
_NAMED_DISTRIBUTIONS = {"Weibull", "Lognormal", "Normal", "Gamma", "DN", "DM"}


def number(value: float, digits: int = 4) -> str:
    """A short spelling, such as 4e-5, that never rounds a probability up to 1."""
    if 0.99 < value < 1:
        return spell(float(value))
    if 10**digits <= abs(value) < 1e7:
        return f"{value:.0f}"
    text = f"{value:.{digits - 1}e}" if 0 < abs(value) < 1e-3 else f"{value:.{digits}g}"
    return re.sub(r"(?:(\.\d*?[1-9])0*|\.0*)?e\+?(-?)0*(?=\d)", r"\1e\2", text)


def _roundest(spellings: Iterable[tuple[str, float]], digits: int) -> str:
    """The spelling that needs fewest digits, which is likely the one that was typed."""

    def needed(value: float) -> int:
        fits = (n for n in range(1, digits) if math.isclose(float(f"{value:.{n}g}"), value))
        return next(fits, digits)

    form, value = min(spellings, key=lambda spelling: needed(spelling[1]))
    return form.format(number(value, digits))


def _in_units(time: float, unit: str) -> list[tuple[str, float]]:
    hours = time * HOURS_IN[unit]
    years = hours / HOURS_IN["y"]
    return [(f"{{}} {unit}", time), ("{} y", years) if years >= 0.5 else ("{} h", hours)]


def time_text(time: float, unit: str, digits: int = 4) -> str:
    return _roundest(_in_units(time, unit), digits)


def _rate_text(rate: float, unit: str, digits: int) -> str:
    means = (
        [(f"MTTF {form}", mean) for form, mean in _in_units(1 / rate, unit) if mean < 1e6]
        if rate
        else []
    )
    yearly = "λ {}/y", rate * HOURS_IN["y"] / HOURS_IN[unit]
    return _roundest([(f"λ {{}}/{unit}", rate), *means, yearly], digits)


def distribution_text(
    distribution: Distribution | StateGraph | None, unit: str, digits: int = 4
) -> str:
    if distribution is None:
        return ""
    if isinstance(distribution, StateGraph):
        return f"state graph, {len(distribution.states)} states"
    if isinstance(distribution, Fixed):
        if distribution.unreliability < 1e-3:
            return f"Q {number(distribution.unreliability, digits)}"
        return f"R {number(distribution.reliability, digits)}"
    if isinstance(distribution, Exponential):
        return _rate_text(distribution.rate, unit, digits)
    if isinstance(distribution, PiecewiseHazard):
        steps = (
            f"{number(r, digits)}/{unit} from {number(t, digits)}" for t, r in distribution.points
        )
        return f"hazard {', '.join(steps)} {unit}"
    if isinstance(distribution, ScaledHazard):
        unscaled = distribution_text(distribution.distribution, unit, digits)
        return f"{unscaled}, hazard × {number(distribution.factor, digits)}"
    if (frozen := getattr(distribution, "frozen", None)) is not None:
        return f"SciPy {frozen.dist.name}"
    if type(distribution).__name__ in _NAMED_DISTRIBUTIONS and dataclasses.is_dataclass(
        distribution
    ):
        values = (
            f"{name} {time_text(value, unit, digits) if name in _TIMES else number(value, digits)}"
            for name, value in (
                (f.name, getattr(distribution, f.name)) for f in dataclasses.fields(distribution)
            )
            if value or name != "location"
        )
        return f"{type(distribution).__name__} {', '.join(values)}"
    return "a formula of time" if distribution.depends_on_time else "a fixed probability"


def data_of(block: Block, unit: str, *, fault: bool = False, digits: int = 4) -> list[str]:
    """A phrase for each piece of data. With `fault`, a fixed probability is that of failing."""

    def spelt(value: float) -> str:
        return number(value, digits)

    phrases = [distribution_text(block.life, unit, digits)] if block.life else []
    if fault and isinstance(block.life, Fixed):
        phrases = [f"Q {spelt(block.life.unreliability)}"]
    if block.short_fraction is not None:
        phrases.append(f"{spelt(100 * block.short_fraction)}% fail short")
    if block.repair is not None and (rate := block.repair.constant_rate):
        phrases.append(f"MTTR {time_text(1 / rate, unit, digits)}")
    elif block.repair is not None:
        phrases.append(f"repair {distribution_text(block.repair, unit, digits)}")
    if test := block.proof_test:
        first = "" if test.first is None else f", first at {time_text(test.first, unit, digits)}"
        coverage = "" if test.coverage == 1 else f", finding {spelt(100 * test.coverage)}%"
        phrases.append(f"tested every {time_text(test.interval, unit, digits)}{first}{coverage}")
    if block.diagnostic_coverage:
        phrases.append(f"diagnostics find {spelt(100 * block.diagnostic_coverage)}%")
    if isinstance(block.dormant, Distribution):
        phrases.append(f"waiting {distribution_text(block.dormant, unit, digits)}")
    elif block.dormant:
        phrases.append("waits hot")
    if duty := block.duty:
        phrases.append(f"on {spelt(100 * duty.share)}% of the time")
        if duty.off_rate:
            phrases.append(f"off λ {spelt(duty.off_rate)}/{unit}")
        if duty.cycle_rate:
            cycles = f"{spelt(duty.cycle_rate)} cycles/{unit}"
            phrases.append(f"{cycles}, Q {spelt(duty.failure_per_cycle)} each")
    return phrases


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def measure_title(measure: str, unit: str) -> str:
    return MEASURES[measure].format(unit)


class Headline(NamedTuple):
    name: str
    value: str
    detail: str = ""


def headlines(answer: Mapping[str, Any]) -> list[Headline]:
    """The figures that hold for all time, from what `analyze` gives as a dict."""
    unit, steady = answer["time_unit"], answer.get("steady") or {}
    found = []
    if (pfd := answer.get("pfd_avg")) is not None:
        band = answer.get("sil_band")
        span = f"over {time_text(max(point['time'] for point in answer['points']), unit)}"
        found.append(Headline("PFDavg", number(pfd), span + f", SIL band {band}" * bool(band)))
    elif (down := steady.get("unavailability")) is not None:
        yearly = f"down {number(down * HOURS_IN['y'], 3)} h a year"
        found.append(Headline("Steady availability", spell(steady["availability"]), yearly))
    if (mttf := answer.get("mttf")) == "inf":
        found.append(Headline("MTTF", "infinite"))
    elif mttf is not None:
        found.append(Headline("MTTF", f"{number(mttf, 5)} {unit}", in_years(mttf, unit)))
    return found


def in_years(time: float, unit: str) -> str:
    years = time * HOURS_IN[unit] / HOURS_IN["y"]
    return "" if unit == "y" or years < 1 else f"{number(years, 3)} year{'s' * (years != 1)}"
