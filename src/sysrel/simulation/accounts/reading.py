"""Estimates from the books, for one span of time."""

import math
from collections.abc import Callable

import numpy as np

from sysrel.engine import ledger
from sysrel.engine.ledger import Books
from sysrel.engine.plant import Plant
from sysrel.numerics.arrays import Array
from sysrel.simulation.tally import Estimate, Tally, proportion, ratio

_NOTHING = Estimate(0.0, 0.0, 0.0)


class Reading:
    """Each interval allows for one `longest` outage, or one dearest event, that no run has met."""

    def __init__(
        self, plant: Plant, books: Books, tally: Tally, place: int, span: float, longest: float
    ) -> None:
        self._books, self._tally, self._place, self.span = books, tally, place, span
        self._first, self._longest = place * books.width, min(longest, span)
        self.demand = math.fsum(level * share for level, share in books.demand)
        self._dearest: dict[int, float] = {}
        works = [work for asset in plant.assets for work in asset.works]
        for account in books.accounts:
            own = plant.assets[account.asset].works if account.asset >= 0 else []
            costs = [account.failure_cost, *(work.cost for work in own)]
            self._dearest[account.payer] = max(self._dearest.get(account.payer, 0.0), *costs)
        self._unseen = [
            max((each.failure_cost for each in books.accounts), default=0.0),
            max((each.cost for each in works if each.is_maintenance), default=0.0),
            max((each.cost for each in works if not each.is_maintenance), default=0.0),
            books.downtime_cost * self._longest,
            books.shortfall_cost * self.demand * self._longest,
            max(books.holding_costs, default=0.0) * self._longest,
        ]

    def mean(self, column: int, unseen: float = 0.0) -> Estimate:
        if not self.span:
            return _NOTHING
        found = self._tally.mean(self._first + column, unseen)
        # If every run agreed, a rare one might still have had less.
        return found._replace(low=max(0.0, min(found.low, found.value - unseen / self._tally.runs)))

    def total(self, column: int) -> float:
        return float(self._tally.total[self._first + column])

    def cost(self, column: int = ledger.COST) -> Estimate:
        return self.mean(column, sum(self._unseen))

    def costs(self) -> dict[str, Estimate]:
        kinds = zip(ledger.KINDS_OF_COST, self._unseen, strict=True)
        return {kind: self.mean(column, unseen) for column, (kind, unseen) in enumerate(kinds)}

    def cost_of(self, payer: int) -> Estimate:
        return self.mean(ledger.COLUMNS + payer, self._dearest.get(payer, 0.0))

    def share(self, column: int, whole: float = 1.0) -> Estimate:
        """Of the span, for a quantity that gathers at the rate `whole` at most."""
        found = self.mean(column, whole * self._longest).times(1 / (whole * self.span))
        return Estimate(*(min(each, 1.0) for each in found))

    def lost_share(self) -> Estimate:
        if self.span:
            return self.share(ledger.SHORTFALL, self.demand)
        lost = self._at_the_end(self._shortfall)
        return Estimate(*(min(each, 1.0) for each in lost.times(1 / self.demand)))

    def _shortfall(self, level: float) -> float:
        return sum(share * max(0.0, wanted - level) for wanted, share in self._books.demand)

    def _levels(self) -> dict[str, Array]:
        found = {
            k[1]: sums for k, sums in self._tally.samples.levels.items() if k[0] == self._place
        }
        return dict(sorted(found.items(), key=lambda pair: float(pair[0])))

    def _at_the_end(self, of: Callable[[float], float]) -> Estimate:
        """The mean of a function of the capacity that each run had at the end of the span."""
        levels, runs = self._levels(), self._tally.runs
        values = np.array([of(float(level)) for level in levels])
        counts = np.array([sums[0] for sums in levels.values()])
        if np.isinf(values).any():
            return Estimate(math.inf, math.inf, math.inf)
        total = counts @ values
        spread = counts @ (values - total / runs) ** 2
        found = _one_column(runs, total, spread, values.max()).mean(0, of(0.0))
        return found._replace(low=min(found.low, found.value * (1 - proportion(0, runs).high)))

    def at_the_end(self) -> tuple[dict[str, Estimate], dict[str, Estimate]]:
        """The measures of capacity at one time, and the probability of each level."""
        runs, demand = self._tally.runs, self._books.demand
        levels = {level: proportion(round(sums[0]), runs) for level, sums in self._levels().items()}
        found = {"mean_capacity": self._at_the_end(float)}
        if demand:
            unmet = self._at_the_end(lambda at: sum(s for d, s in demand if at < d * (1 - 1e-12)))
            found["demand_met"] = unmet._replace(high=min(unmet.high, 1.0)).complement()
        return found, levels

    def over_the_span(self) -> tuple[Estimate, dict[str, Estimate]]:
        """The mean capacity, and each level's share of the time."""
        runs, levels = self._tally.runs, {}
        for level, (total, squares, largest) in self._levels().items():
            own = _one_column(runs, total, max(0.0, squares - total * total / runs), largest)
            found = own.mean(0, self._longest / self.span)
            levels[level] = found._replace(high=min(found.high, 1.0))
        if "inf" in levels:
            return Estimate(math.inf, math.inf, math.inf), levels
        most = max(map(float, levels))
        return self.mean(ledger.FINITE_CAPACITY, most * self._longest).times(1 / self.span), levels

    def part_of(self, part: int, rest: int, whole: int) -> Estimate | None:
        """The share of some counted events that are of one kind. None if there were none."""
        some, count = self.total(part), self.total(whole)
        if not count:
            return None
        share, spread = some / count, self._tally.spread[self._first :]
        across = (spread[whole] - spread[part] - spread[rest]) / 2
        scatter = (1 - share) ** 2 * spread[part] + share**2 * spread[rest]
        scatter -= 2 * share * (1 - share) * across
        # Events in one run depend on one another, so they count as fewer independent ones.
        independent = count
        if scatter > 0:
            independent = min(count, share * (1 - share) * count * count / scatter)
        return proportion(share * independent, independent)._replace(value=share)

    def per_event(self, amount: int, events: int, both: int) -> Estimate | None:
        total, count = self.total(amount), self.total(events)
        if not count:
            return None
        if not total:
            return Estimate(0.0, 0.0, proportion(0, count).high * self._longest)
        spread = self._tally.spread[self._first :]
        across = (spread[both] - spread[amount] - spread[events]) / 2
        relative = spread[amount] / total**2 + spread[events] / count**2
        relative -= 2 * across / total / count
        evidence = min(self._tally.runs, round(total / self._tally.largest[self._first + amount]))
        return ratio(total / count, relative, evidence)


def _one_column(runs: int, total: float, spread: float, largest: float) -> Tally:
    return Tally(runs, np.array([total]), np.array([spread]), np.array([largest]))
