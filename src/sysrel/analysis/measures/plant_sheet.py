"""What a plant study adds to the answer of `analyze`."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol, TypeVar

import numpy as np

from sysrel.analysis.measures.answer import Analysis, rule_out
from sysrel.analysis.study import Study
from sysrel.errors import LimitError, UnsupportedError
from sysrel.messages import message_of
from sysrel.model import features as has
from sysrel.numerics.arrays import Array
from sysrel.numerics.quadrature import END_OF_TIME

_T = TypeVar("_T")
_COSTS = ("cost", "present_value", "costs", "block_costs")
_BY_NAME = ("costs", "block_costs", "capacity", "blocks", "pools")


class Sheet(Protocol):
    study: Study
    times: list[float]
    answer: Analysis
    columns: dict[str, list[Any]]
    errors: dict[str, UnsupportedError | LimitError]

    def attempt(self, measure: Callable[[], _T], *names: str) -> _T | None: ...
    def follow(self, cause: str, *names: str) -> None: ...


def add_plant_measures(sheet: Sheet) -> None:
    study, answer = sheet.study, sheet.answer
    answer._is_plant = not has.PLANT.isdisjoint(study.features)
    if study.features.is_repairable:
        _failures(sheet)
    if not answer._is_plant:
        if answer.steady is not None and study.evaluator.dependence is None:
            with suppress(UnsupportedError, LimitError):
                answer.steady |= _plain_blame(study)
        return
    _in_time(sheet)
    if answer.steady is not None:
        for names, measure in steady_parts(study, is_flat=False).items():
            found = sheet.attempt(measure, *(f"steady.{name}" for name in names))
            answer.steady |= found or {k: None if k in _BY_NAME else math.nan for k in names}
        answer.notes += study.long_run.notes
    from sysrel.analysis.plant.assumptions import assumptions

    answer.notes += assumptions(study.features, study.structure)


def _put(sheet: Sheet, measure: Callable[[], dict[str, list[Any]]], *names: str) -> None:
    blank = {name: [None if name in _BY_NAME else math.nan] * len(sheet.times) for name in names}
    sheet.columns |= (sheet.attempt(measure, *names) if sheet.times else None) or blank


def _failures(sheet: Sheet) -> None:
    from sysrel.analysis.measures.availability import failures

    study, answer = sheet.study, sheet.answer
    if cause := next(
        (k for k in ("failure_frequency", "mean_availability") if k in sheet.errors), ""
    ):
        sheet.follow(cause, "failures")
        sheet.columns["failures"] = [math.nan] * len(sheet.times)
    elif answer._is_plant or _is_cheap(study):
        _put(
            sheet, lambda: {"failures": failures(study, np.array(sheet.times)).tolist()}, "failures"
        )
    if "failures" in sheet.errors and not answer._is_plant:
        rule_out(answer, message_of(sheet.errors.pop("failures")), "failures")


def _is_cheap(study: Study) -> bool:
    """Whether the importances of its variables cost about as much as its probability."""
    inputs = study.evaluator.inputs
    return not inputs.has_used_bounds and not inputs.compiled.seconds_a_gradient


def _plain_blame(study: Study) -> dict[str, Any]:
    """For independent variables with a steady state. It loads nothing of the plant study."""
    inputs, end = study.evaluator.inputs, np.array([END_OF_TIME])
    if not _is_cheap(study) or inputs is not study.inputs:
        return {}
    cases = inputs.curves.cases(end)
    slopes = inputs.compiled.birnbaum(cases)[:, 0]
    crossings = slopes * math.nan
    if inputs.logic.is_coherent() and has.FIXED_AVAILABILITY not in study.features:
        crossings = slopes * inputs.curves.densities(end)[cases.rows, 0]
    return {"blocks": _blame(study, crossings, slopes * cases.unreliability[cases.rows, 0])}


def _blame(study: Study, crossings: Array, gains: Array) -> dict[str, dict[str, float]]:
    shares = crossings / (crossings.sum() or math.nan)
    rows = zip(study.variables, shares.tolist(), gains.tolist(), strict=True)
    return {each.name: {"outage_share": share, "gain": gain} for each, share, gain in rows}


def _in_time(sheet: Sheet) -> None:
    from sysrel.analysis.plant.in_time import Totals, at_times
    from sysrel.analysis.plant.long_run import production

    plant, features = sheet.study.long_run.plant, sheet.study.features
    times, known = np.array(sheet.times), list[Totals]()

    def totals(*, with_costs: bool) -> Totals:
        if not known:
            known.append(Totals(plant, times, with_costs=with_costs))
        return known[0]

    def at_each() -> dict[str, list[Any]]:
        chances = at_times(plant, plant.chances, times, with_graphs=True)
        rows = [production(plant, column) for column in chances.T]
        return {name: [row[name] for row in rows] for name in names}

    if has.COSTS in features:
        _put(sheet, lambda: totals(with_costs=True).costs(), *_COSTS)
    if has.DEMAND in features:
        name = "production_availability"
        _put(
            sheet, lambda: {name: totals(with_costs=False).production_availability().tolist()}, name
        )
    if has.CAPACITY in features and not features.is_repairable:
        names = ["mean_capacity", *["demand_met"] * (has.DEMAND in features), "capacity"]
        _put(sheet, at_each, *names)


def steady_parts(
    study: Study, *, is_flat: bool
) -> dict[tuple[str, ...], Callable[[], dict[str, Any]]]:
    """The keys that the long run of a plant gains, in groups that are found together."""
    from sysrel.analysis.plant.long_run import production

    run, features = study.long_run, study.features

    def costs() -> dict[str, Any]:
        return {"cost_rate": math.fsum(run.costs.values()), "costs": run.costs}

    def blocks() -> dict[str, Any]:
        found = _blame(study, run.failures, run.gains)
        with suppress(UnsupportedError):
            for name, rates in run.block_costs.items():
                found[name]["cost_rate"] = float(rates.sum())
        return {"blocks": found}

    def pools() -> dict[str, Any]:
        return {
            "pools": {
                k: {"fill_rate": v.fill_rate, "mean_wait": v.mean_wait}
                for k, v in run.pools.items()
            }
        }

    parts: dict[tuple[str, ...], Callable[[], dict[str, Any]]] = {}
    names = ["production_availability", "demand_met"] * (has.DEMAND in features)
    if names := names + ["mean_capacity", "capacity"] * (has.CAPACITY in features):
        parts[tuple(names)] = lambda: production(run.plant, run.capacity)
    if has.COSTS in features:
        parts["cost_rate", "costs"] = costs
    if not is_flat:
        parts["blocks",] = blocks
    if not is_flat and has.SPARE_POOLS in features:
        parts["pools",] = pools
    return parts


def flat_steady(study: Study) -> dict[str, float]:
    """Those of the keys that hold one number. What has no exact method is NaN."""
    found: dict[str, Any] = {}
    for names, measure in steady_parts(study, is_flat=True).items():
        found |= dict.fromkeys(names, math.nan)
        with suppress(UnsupportedError):
            found |= measure()
    return {name: value for name, value in found.items() if name not in _BY_NAME}
