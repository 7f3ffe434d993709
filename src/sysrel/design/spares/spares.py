"""The stock of spares that lasts a period."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sysrel.analysis.study import Study
from sysrel.budget import checkpoint
from sysrel.design.amounts import Scale, plain
from sysrel.design.criterion import check_target, refusal
from sysrel.design.goals import TIE, Cheapest, chances_at, risk_allowed_by, risk_of, search_in_time
from sysrel.design.options import Options
from sysrel.design.separable import search_separable
from sysrel.design.spares.renewals import CcfEvents, Demand, demand
from sysrel.design.spares.stocked import Stocked, as_one, stocked_parts
from sysrel.distributions.base import Distribution
from sysrel.errors import ModelError, UnsupportedError, listing
from sysrel.messages import say
from sysrel.model.features import Support
from sysrel.results.result import Result, footnotes
from sysrel.results.table import Cell, Table

_CHEAPEST = say(
    "Stock meets the target for one part; the kit is the cheapest that meets it for all at once."
)
_CHEAPEST_FOUND = say(
    "Stock meets the target for one part; the kit is the cheapest found in the time that meets it "
    "for all at once."
)


@dataclass(kw_only=True, repr=False)
class Spares(Result):
    """The stocks of spares that last for a time. `System.spares` gives it.

    Attributes
    ----------
    parts : dict
        For each part, its `blocks`, the number `installed`, its `cost` and its `expected_failures`.
        Its `stock` lasts with `probability`, which meets the target for that part alone.
    kit : dict
        The cheapest `stock` of each part that meets the target for all the parts together, with the
        `cost` and the `probability` of the kit, and whether it is proven `optimal`.
    target : float
        The probability with which the stocks must last.
    time : float
        How long they must last.
    method : str
        How the figures were found: "exact", "numeric" or "simulated".
    title : str
        The title of the model.
    time_unit : str
        The unit of the times and rates in the answer.
    notes : list of str
        The assumptions and warnings that belong to the answer.

    Examples
    --------
    >>> import sysrel as sr
    >>> system = sr.System(sr.Block("pump", mttf=1000))
    >>> system.spares(1000, target=0.9).parts["pump"]["stock"]
    2
    """

    title: str
    method: str
    target: float
    time: float
    time_unit: str
    parts: dict[str, dict[str, Any]]
    kit: dict[str, Any]
    notes: list[str]

    def _data(self) -> dict[str, Any]:
        return dict(vars(self))

    def _page(self) -> list[str | Table]:
        heading = say(
            "spares that last {time:.10g} {unit} with probability {target:.15g}",
            time=self.time,
            unit=self.time_unit,
            target=self.target,
        )
        rows: list[list[Cell]] = [
            [
                name,
                *(part[key] for key in ("installed", "expected_failures", "stock", "probability")),
                plain(part["cost"]),
                self.kit["stock"][name],
            ]
            for name, part in self.parts.items()
        ]
        columns = [
            say("Part"),
            say("Installed"),
            say("Expected failures"),
            say("Stock"),
            say("Probability"),
            say("Cost"),
            say("In kit"),
        ]
        how = _CHEAPEST if self.kit["optimal"] else _CHEAPEST_FOUND
        totals = [sum(self.kit["stock"].values()), plain(self.kit["cost"]), self.kit["probability"]]
        return [
            Table(
                f"{self.title}: {heading}" if self.title else heading[0].upper() + heading[1:],
                columns,
                rows,
            ),
            Table(
                "",
                [say("Spares in kit"), say("Cost of kit"), say("Probability that none runs out")],
                [totals],
            ),
            how,
            say("Method: exact.") if self.method == "exact" else say("Method: numeric."),
            *footnotes(self.notes),
        ]


def spares(
    study: Study,
    target: float,
    time: float | None,
    costs: Mapping[str, float],
    pools: Mapping[str, Iterable[str]],
) -> Spares:
    check_target(target)
    Support(say("{@spares}")).require(study.features)
    parts, notes = stocked_parts(study, costs, pools)
    period = study.one_time(time) or 0.0
    known: dict[tuple[Distribution, int, CcfEvents], Demand] = {}
    demands = [_demand(part, period, known) for part in parts]
    allowed = risk_allowed_by(target)
    error = math.fsum(each.error for each in demands)
    if error > min(target, 1 - target) / 10:
        raise ModelError(
            say(
                "the counts of failures hold only to {error:.1g}, too rough for a target of "
                "{target:.15g}; give one further from 0 and 1",
                error=error,
                target=target,
            )
        )
    stocks = [int(np.argmax(risk_of(d.covered, d.short) <= allowed + TIE)) for d in demands]
    kit = _kit(parts, demands, stocks, allowed)
    if error:
        notes.append(
            say("Every part starts new. The probabilities hold to about {error:.1g}.", error=error)
        )
    notes.append(
        say("Each failed block is replaced at once, redundant or not, and nothing is restocked.")
    )
    if pooled := [part.name for part in parts if len(part.blocks) > 1 and part.name not in pools]:
        names = listing(map(as_one, pooled) if len(pooled) > 1 else pooled)
        notes.append(say("Blocks declared together share a stock: {names}.", names=names))
    return Spares(
        title=study.model.title,
        method="numeric" if error else "exact",
        target=target,
        time=period,
        time_unit=study.model.time_unit,
        parts={
            part.name: {
                "blocks": part.blocks,
                "installed": len(part.blocks),
                "cost": part.cost,
                "expected_failures": each.mean,
                "stock": stock,
                "probability": float(each.covered[stock]),
            }
            for part, each, stock in zip(parts, demands, stocks, strict=True)
        },
        kit=kit,
        notes=[*study.notes, *notes],
    )


def _demand(
    part: Stocked, period: float, known: dict[tuple[Distribution, int, CcfEvents], Demand]
) -> Demand:
    checkpoint(say("counting failures"))
    key = part.life, len(part.blocks), part.ccf_events
    if key not in known:
        try:
            known[key] = demand(part.life, len(part.blocks), period, part.ccf_events)
        except UnsupportedError as error:
            message = say("part '{name}': {error}", name=part.name, error=error)
            raise refusal(message, part.where) from None
    return known[key]


def _kit(
    parts: list[Stocked], demands: list[Demand], stocks: list[int], allowed: float
) -> dict[str, Any]:
    """No part can have less than its own `stocks`, since the others only lower the product."""
    scale = Scale((part.cost for part in parts), sum(len(each.short) for each in demands))
    negligible = float(chances_at(np.array(allowed))[1]) * TIE
    choices, options = [], []
    for part, each, least in zip(parts, demands, stocks, strict=True):
        counts = np.arange(least, max(least, int((each.short > negligible).sum())) + 1)
        counts = counts[counts < len(each.short)]
        if not part.cost:
            counts = counts[-1:]
        choices.append(counts)
        use = counts[:, None].astype(float) * scale.count(part.cost)
        options.append(Options(use, each.covered[counts], each.short[counts]))
    goal = Cheapest(allowed)
    is_proven = search_in_time(
        lambda: search_separable(options, np.array([np.inf]), goal, in_series=True), goal
    )
    if goal.found is None:
        raise ModelError(say("no kit reaches the target; lower it"))
    use, risk, picks = (each[0] for each in goal.found)
    return {
        "stock": {p.name: int(c[pick]) for p, c, pick in zip(parts, choices, picks, strict=True)},
        "cost": scale.amount(use[0]),
        "probability": float(chances_at(np.array(risk))[0]),
        "optimal": is_proven,
    }
