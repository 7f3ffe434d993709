"""The measures of importance as estimates, each with its interval."""

from typing import Any

import numpy as np

from sysrel.analysis.causes.importance import Importance, Measures
from sysrel.analysis.causes.point import NUMERIC_NOTE
from sysrel.analysis.evaluators.states import States
from sysrel.messages import joined, say
from sysrel.numerics.arrays import Array
from sysrel.once import once
from sysrel.results.estimates import MARK_NOTE
from sysrel.results.table import Estimated, Table
from sysrel.results.text import spell
from sysrel.simulation.causes.sampling import Sampled

_ESTIMATED = Measures._fields[:-1]
_ON_A_SCREEN = 4
_SHARES = "birnbaum", "criticality", "diagnostic"


class _OverCases(Importance):
    """The measures in each case of one sample."""

    def _find_sensitivities(self, states: States, birnbaum: Array) -> None:
        pass

    def _explain_gaps(self, own: Array, never_works: Any, never_fails: Any) -> None:
        reason = say("it is left out where the block was too seldom seen down in a failed system")
        for name, values in zip(_ESTIMATED, self._table, strict=False):
            if np.isnan(values).any():
                self.unavailable.setdefault(name, reason)


class EstimatedImportance(Importance):
    """At one time, each value in `blocks` carries its interval as `low` and `high`."""

    _is_narrow = False

    def __init__(self, found: Sampled, reason: str, fussell_vesely: bool | None) -> None:
        self._found, self._reason, self._fussell_vesely = found, reason, fussell_vesely
        first = found.samples[0].states
        super().__init__(found.point._replace(states=first), fussell_vesely=fussell_vesely)

    def __reduce__(self) -> tuple[Any, ...]:
        return EstimatedImportance, (self._found, self._reason, self._fussell_vesely)

    def _measure(self, states: States, fussell_vesely: bool | None) -> None:
        point, tables, failures = self._point, [], []
        for sample in self._found.samples:
            times = np.zeros(sample.states.cases.reliability.shape[1])
            own = point._replace(times=times, states=sample.states)
            cases = _OverCases(own, fussell_vesely=fussell_vesely)
            tables.append(sample.with_intervals(cases._table))
            failures.append(np.minimum(sample.with_intervals(cases._failure), 1.0))
            self.unavailable |= cases.unavailable
        self._spreads, self._failure_spreads = np.stack(tables, axis=2), np.array(failures)
        is_coherent = point.study.logic.is_coherent()
        for name in (*_SHARES, "fussell_vesely") if is_coherent else ():
            spread = self._spreads[Measures._fields.index(name)]
            np.minimum(spread, 1.0, out=spread)
        self._table, self._failure = self._spreads[..., 0].copy(), self._failure_spreads[:, 0]
        if point.study.model.parameters:
            self.unavailable["parameters"] = say(
                "an estimate has no derivative; vary one with {@analyze $sweep}"
            )

    def _cell(self, measure: int, variable: int, column: int) -> float:
        value, low, high = self._spreads[measure, variable, column].tolist()
        is_plain = measure >= len(_ESTIMATED) or not np.isfinite(value)
        return value if is_plain else Estimated(value, low, high)

    def _failures(self) -> str:
        return joined([spell(Estimated(*each)) for each in self._failure_spreads.tolist()], ", ")

    @once
    def blocks(self) -> dict[str, Measures]:
        if self._shape:
            return self._by_name()
        measures = range(len(Measures._fields))
        return {
            name: Measures(*(self._cell(each, number, 0) for each in measures))
            for number, name in self._ranking
        }

    @property
    def notes(self) -> list[str]:
        why = say("Estimates stand where no exact method does: {why}.", why=self._reason)
        notes = [note for note in super().notes if note != NUMERIC_NOTE]
        return [*notes, why, *self._found.notes()]

    @property
    def estimates(self) -> dict[str, Any]:
        def fields(name: str, spread: Array) -> dict[str, Any]:
            value, low, high = map(self._shaped, spread.T)
            is_missing = bool(np.isnan(value).all())
            return {name: value, f"{name}_interval": None if is_missing else (low, high)}

        blocks: dict[str, dict[str, Any]] = {name: {} for _, name in self._ranking}
        for number, block in self._ranking:
            for name, spread in zip(_ESTIMATED, self._spreads[:, number], strict=False):
                blocks[block] |= fields(name, spread)
        return {**fields("probability", self._failure_spreads), "blocks": blocks}

    def _data(self) -> dict[str, Any]:
        data = super()._data()
        for measures in data["blocks"].values():
            measures |= dict.fromkeys(_ESTIMATED)
        see = say("{reason}; see its estimate", reason=self._reason)
        missing = dict.fromkeys(["probability", *_ESTIMATED], see) | self.unavailable
        changes = {"method": "simulated", "probability": None, "unavailable": missing}
        return data | changes | {"estimates": self.estimates}

    def _page(self) -> list[str | Table]:
        table, *rest = super()._page()
        if not (self._is_narrow and isinstance(table, Table)):
            return [table, MARK_NOTE, *rest]
        labels = 1 + (len(self._failure) > 1)
        halves = [
            Table(
                "" if first > labels else table.title,
                [*table.columns[:labels], *table.columns[first : first + _ON_A_SCREEN]],
                [[*row[:labels], *row[first : first + _ON_A_SCREEN]] for row in table.rows],
            )
            for first in range(labels, len(table.columns), _ON_A_SCREEN)
        ]
        return [*halves, MARK_NOTE, *rest]

    def __repr__(self) -> str:
        narrow = object.__new__(EstimatedImportance)
        vars(narrow).update(vars(self), _is_narrow=True)
        return Importance.__repr__(narrow)
