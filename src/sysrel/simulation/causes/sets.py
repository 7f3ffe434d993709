"""Minimal sets whose probabilities are estimates."""

from collections.abc import Iterator
from functools import partial
from typing import Any, Literal

import numpy as np

from sysrel.analysis.causes.point import NUMERIC_NOTE
from sysrel.analysis.causes.sets import MinimalSet, MinimalSets
from sysrel.analysis.evaluators.states import States
from sysrel.engine.compiled import Cases
from sysrel.messages import say
from sysrel.results.estimates import MARK_NOTE, with_interval
from sysrel.results.table import Estimated, Table
from sysrel.simulation.causes.census import CensusStates
from sysrel.simulation.causes.sampling import Sampled


class EstimatedSets(MinimalSets):
    """An estimated `probability` carries its interval as `low` and `high`."""

    def __init__(
        self, found: Sampled, reason: str, kind: Literal["cut", "path"], **options: Any
    ) -> None:
        self._found, self._reason = found, reason
        [self._sample] = found.samples
        states, (works, fails, _) = self._sample.states, self._sample.states.cases
        if not isinstance(states, CensusStates):
            states = States(Cases(works[:, :1].copy(), fails[:, :1].copy()))
        self._rows = {each.name: row for row, each in enumerate(found.point.study.variables)}
        super().__init__(found.point._replace(states=states), kind, **options)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(EstimatedSets, **self._options), (self._found, self._reason, self._kind)

    def __iter__(self) -> Iterator[MinimalSet]:
        return (each._replace(probability=self._with_interval(each)) for each in super().__iter__())

    def _with_interval(self, found: MinimalSet) -> float | None:
        if found.probability is None:
            return None
        sides = [[self._rows[name] for name in names] for names in (found.blocks, found.negated)]
        down, up = sides if self._kind == "cut" else sides[::-1]
        sample, (works, fails, _) = self._sample, self._sample.states.cases
        if not isinstance(sample.states, CensusStates):
            cases = fails[down].prod(axis=0) * works[up].prod(axis=0)
            if (cases == cases[0]).all():
                return found.probability
        elif np.isnan((cases := sample.states.of_set(down, up))[0]):
            # It is no likelier than any one of its members that was seen.
            tops = sample.with_intervals(fails[down])[:, 2]
            return Estimated(found.probability, 0.0, tops[tops > 0].min(initial=1.0))
        _, low, high = sample.with_intervals(cases).tolist()
        return Estimated(found.probability, low, min(high, 1.0))

    @property
    def notes(self) -> list[str]:
        why = say("Estimates stand where no exact method does: {why}.", why=self._reason)
        notes = [note for note in super().notes if note != NUMERIC_NOTE]
        return [*notes, why, *self._found.notes()]

    def _data(self) -> dict[str, Any]:
        data, estimates = super()._data(), []
        for each in data["sets"]:
            estimates.append(each | with_interval("probability", each["probability"]))
            if isinstance(each["probability"], Estimated):
                each["probability"] = None
        see = {"probability": say("{reason}; see its estimate", reason=self._reason)}
        changes = {"method": "simulated", "unavailable": see | data["unavailable"]}
        return data | changes | {"estimates": {"sets": estimates}}

    def _page(self) -> list[str | Table]:
        table, *rest = super()._page()
        return [table, MARK_NOTE, *rest]

    def _for_screen(self) -> MinimalSets:
        brief = super()._for_screen()
        brief.__class__ = EstimatedSets
        return brief
