"""The answer of `allocate`, and how it reads."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sysrel.design.criterion import Criterion
from sysrel.distributions.base import cumulative_hazard_of
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.model import Model
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.results.result import Result, footnotes
from sysrel.results.table import Table

_HOW = {
    ("equal", "reliability"): say("every block gets the same reliability"),
    ("equal", "availability"): say("every block gets the same availability"),
    ("proportional", "reliability"): say("every block's hazard is multiplied by the same factor"),
    ("proportional", "availability"): say(
        "every block's odds of being down are multiplied by the same factor"
    ),
    ("effort", "reliability"): say(
        "no block gets worse, and the sum over the blocks of 1 / unreliability rises least"
    ),
    ("effort", "availability"): say(
        "no block gets worse, and the sum over the blocks of 1 / unavailability rises least"
    ),
}
_Chances = tuple[float, float]


@dataclass(kw_only=True, repr=False)
class Allocation(Result):
    """A target for each block, under the names that `--json` uses.

    `overall` and each of `blocks` map `measure` and its complement to what is allocated, and the
    same with `present_` before them to what is there now. A block's `rate` is the constant failure
    rate that just meets its target.

    Examples
    --------
    >>> import sysrel as sr
    >>> system = sr.System(sr.Block("pump", mttf=1000))
    >>> round(system.allocate(100, target=0.99).blocks["pump"]["reliability"], 3)
    0.99
    """

    title: str
    method: str
    measure: str
    target: float
    time: float | None
    time_unit: str
    overall: dict[str, float | None]
    blocks: dict[str, dict[str, float | None]]
    notes: list[str]

    def _data(self) -> dict[str, Any]:
        return dict(vars(self))

    def _page(self) -> list[str | Table]:
        measure, is_repaired = self.measure, self.measure == "availability"
        columns = {
            f"present_{measure}": f"{measure.capitalize()} now",
            measure: "Target",
            f"un{measure}": f"Un{measure} at most",
            "present_rate": f"Rate now (1/{self.time_unit})",
            "rate": f"Rate at most (1/{self.time_unit})",
        }
        keys = [key for key in columns if any(row[key] is not None for row in self.blocks.values())]
        words = Criterion("availability" if is_repaired else "reliability", self.time)
        heading = f"targets for {words.words(self.time_unit)} of {self.target:.15g}"
        notes = list(self.notes)
        if "rate" in keys:
            notes.append(say("A rate is the constant one that gives the block that probability."))
        return [
            Table(
                f"{self.title}: {heading}" if self.title else heading[0].upper() + heading[1:],
                ["Block", *(columns[key] for key in keys)],
                [[name, *(row[key] for key in keys)] for name, row in self.blocks.items()],
            ),
            Table(
                "",
                ["System", measure.capitalize(), f"Un{measure}"],
                [
                    [
                        label,
                        self.overall[f"{prefix}{measure}"],
                        self.overall[f"{prefix}un{measure}"],
                    ]
                    for label, prefix in (("now", "present_"), (say("with the targets"), ""))
                    if self.overall[f"{prefix}{measure}"] is not None
                ],
            ),
            say("Method: {method}; {how}.", method=self.method, how=_HOW[self.method, measure]),
            *footnotes(notes),
        ]


def allocation_of(
    model: Model,
    criterion: Criterion,
    method: str,
    target: float,
    *,
    blocks: dict[str, Block],
    present: Pair,
    allocated: Pair,
    system: tuple[_Chances | None, _Chances],
    notes: list[str],
) -> Allocation:
    measure = criterion.measure
    keys = [measure, f"un{measure}", f"present_{measure}", f"present_un{measure}"]
    rates = [_rates(criterion, list(blocks.values()), each) for each in (allocated, present)]
    rows = np.column_stack([*allocated, *present, *rates]).tolist()
    return Allocation(
        title=model.title,
        method=method,
        measure=measure,
        target=target,
        time=criterion.time,
        time_unit=model.time_unit,
        overall=dict(zip(keys, [*system[1], *(system[0] or (None, None))], strict=True)),
        blocks={
            name: {
                key: value if value == value else None
                for key, value in zip([*keys, "rate", "present_rate"], row, strict=True)
            }
            for name, row in zip(blocks, rows, strict=True)
        },
        notes=notes,
    )


@quietly
def _rates(criterion: Criterion, blocks: list[Block], chances: Pair) -> Array:
    """The constant failure rate that gives each block its probability, with its own repair."""
    works, fails = chances
    time = criterion.time or np.nan
    ages = [not b.is_repairable and getattr(b.life, "depends_on_time", True) for b in blocks]
    rates = np.where(ages, cumulative_hazard_of(works, fails) / time, np.nan)
    repairs = {i: block.repair for i, block in enumerate(blocks) if block.repair is not None}
    rows = list(repairs)
    if criterion.is_steady:
        mean_repairs = [each.expected_life() for each in repairs.values()]
        rates[rows] = fails[rows] / works[rows] / mean_repairs
    elif repairs:
        repairing = np.array([each.constant_rate or np.nan for each in repairs.values()])
        # U = rate / total (1 - exp(-total t)) rises with the rate, so bisection finds it.
        low, high = np.full(len(rows), -745.0), np.full(len(rows), 700.0)
        for _ in range(64):
            middle = (low + high) / 2
            total = np.exp(middle) + repairing
            is_high = np.exp(middle) / total * -np.expm1(-total * time) > fails[rows]
            low, high = np.where(is_high, low, middle), np.where(is_high, middle, high)
        rates[rows] = np.where(np.isnan(repairing * time * fails[rows]), np.nan, np.exp(low))
    return rates
