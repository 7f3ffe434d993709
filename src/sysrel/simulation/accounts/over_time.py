"""Cost and production from 0 to each time, and how they vary from year to year."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from sysrel.engine import ledger
from sysrel.engine.ledger import Ledger
from sysrel.messages import say
from sysrel.model.features import CAPACITY, COSTS, DEMAND
from sysrel.numerics.arrays import Array
from sysrel.simulation import histories
from sysrel.simulation.accounts.books import Keeping, books_of, year_of
from sysrel.simulation.accounts.reading import Reading
from sysrel.simulation.answer import with_intervals
from sysrel.simulation.experiment import Experiment
from sysrel.simulation.subject import Section, Subject, longest_outage
from sysrel.simulation.tally import SCORE, Estimate, Tally

KEYS = (
    *("cost", "present_value", "costs", "block_costs", "production_availability"),
    *("mean_capacity", "demand_met", "capacity"),
)
_PERCENTILES = 10, 50, 90


def keys_of(subject: Subject) -> list[str]:
    """The main ones of `KEYS` that this system has."""
    features = subject.features
    keys = ["cost"] * (COSTS in features) + ["production_availability"] * (DEMAND in features)
    return keys + ["capacity"] * (CAPACITY in features and not subject.is_repairable)


class Accounts(Section):
    def __init__(self, subject: Subject, times: list[float]) -> None:
        self._subject, self._times, self._rising = subject, times, sorted(set(times))
        study, assembly = subject.study, subject.assembly
        self.name = keys_of(subject)[0]
        priced = subject.features.names(COSTS)
        self._payers = [name for name in priced if name in assembly.sound]
        self._books = books_of(study, assembly, [[name] for name in self._payers])
        self._longest = longest_outage(assembly)
        self._year = 0.0 if subject.goal.steps else year_of(study.model)
        job = Keeping(Ledger(assembly.simulator, self._books), self._rising, year=self._year)
        self._experiment = histories.point_experiment(job, subject.goal, self._watch, "accounts")

    def rounds(self) -> Iterator[list[Experiment]]:
        yield [self._experiment]

    def _reading(self, tally: Tally, place: int) -> Reading:
        plant = self._subject.assembly.plant
        return Reading(plant, self._books, tally, place, self._rising[place], self._longest)

    def _watch(self, tally: Tally) -> dict[Hashable, Estimate]:
        last = self._reading(tally, len(self._rising) - 1)
        found: dict[Hashable, Estimate] = {"cost": last.cost()} if last.cost().high else {}
        if last.demand:
            return found | {"lost": last.lost_share()}
        if CAPACITY in self._subject.features and not self._subject.is_repairable:
            mean = last.at_the_end()[0]["mean_capacity"]
            return found | ({"capacity": mean} if 0 < mean.value < np.inf else {})
        return found

    def read(self) -> None:
        if (tally := self._experiment.tally) is None:
            return
        answer, places = self._subject.answer, {t: place for place, t in enumerate(self._rising)}
        for time, point in zip(self._times, answer.points, strict=True):
            point |= self._fields(self._reading(tally, places[time]))
        if len(years := tally.samples.years):
            self._read_years(years, self._reading(tally, 0).demand)
        elif self._year and not {COSTS, DEMAND}.isdisjoint(self._subject.features):
            answer.unavailable["percentiles"] = say("they are of whole years; give a longer time")

    def _fields(self, reading: Reading) -> dict[str, Any]:
        subject, fields = self._subject, dict[str, Any]()
        if COSTS in subject.features:
            blocks = subject.study.model.blocks
            prices = [float(blocks[name].purchase_cost or 0) for name in self._payers]
            purchase = sum(prices)
            totals = {"cost": ledger.COST, "present_value": ledger.PRESENT_VALUE}
            fields |= with_intervals({k: reading.cost(c).plus(purchase) for k, c in totals.items()})
            kinds = {"purchase": Estimate(purchase, purchase, purchase)} | reading.costs()
            own = (reading.cost_of(payer).plus(price) for payer, price in enumerate(prices))
            fields["costs"] = with_intervals(kinds)
            fields["block_costs"] = with_intervals(dict(zip(self._payers, own, strict=True)))
        if reading.demand:
            fields |= with_intervals({"production_availability": reading.lost_share().complement()})
        if CAPACITY in subject.features and not subject.is_repairable:
            measures, levels = reading.at_the_end()
            fields |= with_intervals(measures) | {"capacity": with_intervals(levels)}
        return fields

    def _read_years(self, years: Array, demand: float) -> None:
        found = self._subject.answer.percentiles
        if demand:
            found["production_availability"] = _percentiles(1 - years[:, 0] / demand / self._year)
        if COSTS in self._subject.features:
            found["cost"] = _percentiles(years[:, 1])


def _percentiles(values: Array) -> dict[str, Any]:
    """The interval of each is a pair of the values in order, by the binomial law of its rank."""
    ordered, count, found = np.sort(values), len(values), {}
    for percent in _PERCENTILES:
        share = percent / 100
        reach = SCORE * (count * share * (1 - share)) ** 0.5 + 1
        ranks = np.array([0, -reach, reach]) + count * share - 0.5
        found[str(percent)] = Estimate(
            *ordered[np.clip(ranks.round(), 0, count - 1).astype(int)].tolist()
        )
    return with_intervals(found)
