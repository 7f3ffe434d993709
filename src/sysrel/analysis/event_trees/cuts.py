"""What event trees add to `cuts`: each set's frequency, and the hint to fold certain events."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from sysrel.analysis.causes.sets import MinimalSet, MinimalSets
from sysrel.analysis.study import Study
from sysrel.errors import LimitError, listing
from sysrel.messages import joined, message_of, say, say_count
from sysrel.model.certain import certain_in
from sysrel.results.table import Table


def cuts(study: Study, ask: Callable[..., MinimalSets], given: Mapping[str, Any]) -> MinimalSets:
    model, frequency = study.model, None
    if model.event_trees:
        from sysrel.model.outcomes import Outcome, frequency_of, per_year, with_outcome

        if isinstance(outcome := model.system, Outcome):
            frequency = per_year(model, frequency_of(model, outcome))
            if len(outcome.choosers) > 1 and not given.get("prime_implicants"):
                # A cut leaves out the choosers that work, so each needs its whole share.
                study = study.of(with_outcome(model, outcome, list))
    hint = _hint(study)
    if hint is not None:
        study = study.of(replace(study.model, notes=(*study.model.notes, hint)))
    try:
        found = ask(study)
    except LimitError as error:
        if hint is None:
            raise
        raise type(error)(joined([message_of(error), hint], ". ")) from None
    return found if frequency is None else _with_frequencies(found, frequency)


def _hint(study: Study) -> str | None:
    if not (certain := certain_in(study.model, study.features)):
        return None
    return say_count(
        "{count} event has the probability 0 or 1 ({names}), and still counts in the sets; "
        "{$fold_certain} makes it a constant.",
        "{count} events have the probability 0 or 1 ({names}), and still count in the sets; "
        "{$fold_certain} makes them constants.",
        len(certain),
        names=listing(certain, 3),
    )


class _YearlyCuts(MinimalSets):
    per_year: float
    """The frequency of the initiating events, by which each set's probability is multiplied."""

    def __reduce__(self) -> tuple[Any, ...]:
        make, arguments, *_ = super().__reduce__()
        return _remade, (make, arguments, self.per_year)

    def _yearly(self, probability: float | None) -> float | None:
        return None if probability is None else probability * self.per_year

    def _data(self) -> dict[str, Any]:
        data = super()._data()
        sets = [each | {"per_year": self._yearly(each["probability"])} for each in data["sets"]]
        return data | {"sets": sets}

    def _table(self, noun: str, listed: list[MinimalSet]) -> Table:
        title, columns, rows = super()._table(noun, listed)
        if listed[0].probability is None:
            return Table(title, columns, rows)
        yearly = (self._yearly(each.probability) for each in listed)
        rows = [[*row[:-1], each, row[-1]] for row, each in zip(rows, yearly, strict=True)]
        return Table(title, [*columns[:-1], say("Per year"), columns[-1]], rows)

    def _for_screen(self) -> MinimalSets:
        return _with_frequencies(super()._for_screen(), self.per_year)


def _with_frequencies(sets: MinimalSets, per_year: float) -> MinimalSets:
    yearly = object.__new__(_YearlyCuts)
    vars(yearly).update(vars(sets), per_year=per_year)
    return yearly


def _remade(make: Callable[..., MinimalSets], arguments: Any, per_year: float) -> MinimalSets:
    return _with_frequencies(make(*arguments), per_year)
