"""The spread of the frequency of a sequence or a consequence, beside that of its probability."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sysrel.analysis.event_trees.means import with_mean_notes
from sysrel.analysis.study import Study
from sysrel.analysis.uncertainty.answer import Spread
from sysrel.messages import say
from sysrel.model.outcomes import RARE, Outcome, frequency_of, per_year, with_outcome
from sysrel.parameters.substitution import parameters_in
from sysrel.results.result import page_of
from sysrel.results.table import Table

_FIGURES = ("mean", "sd", "p05", "median", "p95", "point_value")


@dataclass(kw_only=True, repr=False)
class YearlySpread(Spread):
    per_year: dict[str, Any]
    """The same figures for the frequency, which an uncertain initiating event spreads too."""

    def _page(self) -> list[str | Table]:
        fields = {key: value for key, value in vars(self).items() if key != "per_year"}
        first, *rest = super()._page()
        yearly = page_of(Spread(**fields | self.per_year))[0]
        assert isinstance(first, Table)
        assert isinstance(yearly, Table)
        rows = [[*own, other[-1]] for own, other in zip(first.rows, yearly.rows, strict=True)]
        return [Table(first.title, ["", say("Probability"), say("Per year")], rows), *rest]


def uncertainty(study: Study, ask: Callable[..., Spread], asked: Mapping[str, Any]) -> Spread:
    study = with_mean_notes(study, asked)
    model = study.model
    if not isinstance(outcome := model.system, Outcome):
        return ask(study)
    if (frequency := frequency_of(model, outcome)) is None or not frequency:
        return ask(study)
    yearly = per_year(model, frequency) or 0.0
    if not _is_uncertain(frequency):
        given = ask(study)
        return YearlySpread(**vars(given), per_year=_scaled(given, yearly))

    rare = ask(study.of(with_outcome(model, outcome, unit=float(frequency) / RARE)))
    blocks = study.features.blocks
    groups = [g for g in model.common_cause if any(b.name in g.members for b in blocks)]
    if _is_uncertain((study.structure, tuple(groups))):
        given = ask(study, seed=rare.seed)
    else:
        point = rare.point_value / RARE
        given = replace(rare, **dict.fromkeys(_FIGURES, point) | {"sd": 0.0})  # type: ignore[arg-type]
        given.mean_interval = point, point
    given.variance_shares, given.unavailable = rare.variance_shares, rare.unavailable
    given.notes = [*rare.notes, say("The shares of the variance are those of the frequency.")]
    return YearlySpread(**vars(given), per_year=_scaled(rare, yearly / RARE))


def _is_uncertain(item: object) -> bool:
    return any(each.uncertainty for each in parameters_in(item).values())


def _scaled(spread: Spread, factor: float) -> dict[str, Any]:
    figures: dict[str, Any] = {name: getattr(spread, name) * factor for name in _FIGURES}
    return figures | {"mean_interval": tuple(each * factor for each in spread.mean_interval)}
