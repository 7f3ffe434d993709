"""Gathering what a chart shows."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from sysrel.analysis.measures.gaps import shared_effort
from sysrel.analysis.measures.sweep import values_in
from sysrel.analysis.study import PHASES_ASIDE, Study
from sysrel.errors import ModelError, UnsupportedError, unknown
from sysrel.formats.quantities import parse_setting
from sysrel.messages import say
from sysrel.model.model import blocks_in
from sysrel.numerics.arrays import Array
from sysrel.presentation.drawing import importance_by, values_of, when
from sysrel.presentation.questions import selected
from sysrel.presentation.time_series import (
    TimeSeries,
    depends_on_time,
    horizon_of,
    time_series,
    times_to,
    usual_measures,
)
from sysrel.render.charts import Bars, Curves, Panel, Series, chart
from sysrel.render.describe import IMPORTANCES, MEASURES, measure_title, number
from sysrel.render.picture import Picture
from sysrel.results.estimates import MARK_NOTE
from sysrel.results.table import Estimated

_KNOWN = [*(name.replace("_", "-") for name in MEASURES), "modes", *IMPORTANCES, "front"]
_ON_LOG_SCALE = ("unreliability", "unavailability")
_MODES = {"reliability": "works", "open": "failed open", "short": "failed short"}
_MOST_CURVES, _MOST_BARS, _STEPS = 8, 20, 200


class _Variant(NamedTuple):
    """One curve's system. `family` names its diagram and method; `setting` its swept value."""

    study: Study
    method: str
    family: str
    setting: str
    value: float | None

    @property
    def label(self) -> str:
        return ", ".join(filter(None, [self.family, self.setting]))


_Finder = Callable[[_Variant, Array], TimeSeries]


def plot(
    study: Study,
    measures: str | Iterable[str],
    time: float | None,
    systems: Iterable[str],
    methods: Iterable[str],
    sweep: Mapping[str, Iterable[float | str]],
    mode: str | None,
    *,
    titled: bool = True,
    estimates: bool = True,
) -> Picture:
    systems, methods = _several(systems), _several(methods)
    if not systems and study.model.system is None and 1 < len(study.model.tops()) <= _MOST_CURVES:
        systems = list(study.model.tops())
    wanted = list(dict.fromkeys(name.replace("_", "-") for name in _several(measures)))
    for name in wanted:
        if name not in _KNOWN:
            raise ModelError(unknown(say("measure"), name, _KNOWN))
    variants = _variants(study, systems, methods, sweep)
    first = variants[0].study
    ages = any(depends_on_time(each.study) for each in variants)
    if not (wanted or ages or variants[1:]):
        has_data = first.inputs.has_data and first.evaluator.dependence is None
        wanted = ["criticality" if has_data else "structural"]
    panels: list[Panel] = []
    notes = [PHASES_ASIDE] if study.model.phases else []
    curves = [name.replace("-", "_") for name in wanted if name not in (*IMPORTANCES, "front")]
    if curves or not wanted:
        keys = [key for name in curves for key in (_MODES if name == "modes" else [name])]
        find = partial(_time_series, keys, shared_effort(len(variants)) * estimates)
        if ages and len(variants) <= _MOST_CURVES:
            panels += _against_time(find, variants, curves, time, notes)
        else:
            panels += _at_one_time(find, variants, keys, time, next(iter(sweep), None))
    for name in (name for name in wanted if name in (*IMPORTANCES, "front")):
        if variants[1:] or variants[0].method != "exact":
            raise ModelError(
                say(
                    "{name} is plotted for one system, exactly; give one {$system} alone", name=name
                )
            )
        panels.append(
            _front(first, time, notes)
            if name == "front"
            else _bars(first, name, time, mode, estimates)
        )
    notes += _marks(panels)
    name = "" if systems[1:] else first.name
    title = ": ".join(each for each in (study.model.title, name) if each not in ("", "system"))
    canvas = chart(panels, title * titled, notes)
    return Picture(canvas, ", ".join(panel.title for panel in panels), notes)


def _marks(panels: list[Panel]) -> list[str]:
    curves = [each for panel in panels if isinstance(panel, Curves) for each in panel.series]
    bars = [each for panel in panels if isinstance(panel, Bars) for each in panel.values.values()]
    notes = [MARK_NOTE] * any(isinstance(each, Estimated) for each in bars)
    if any(each.band is not None for each in curves):
        notes.append(
            say("A curve with a band is an estimate by simulation, with its 95% interval.")
        )
    return notes


def _several(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _variants(
    study: Study,
    systems: list[str],
    methods: list[str],
    sweep: Mapping[str, Iterable[float | str]],
) -> list[_Variant]:
    if len(sweep) > 1:
        raise ModelError(say("a chart sweeps one parameter; fix the others with {$set}"))
    for method in methods:
        if method not in ("exact", "lambda", "dn"):
            raise ModelError(unknown(say("method"), method, ["exact", "lambda", "dn"]))
    settings: list[tuple[Study, str, float | None]] = [(study, "", None)]
    for name, values in sweep.items():
        read = partial(parse_setting, study.model, name)
        given = values_in(values, read) if isinstance(values, str) else values
        settings = []
        for each in given:
            model = study.model.with_parameters(
                {name: read(each) if isinstance(each, str) else each}
            )
            taken = float(model.parameters[name])
            settings.append((study.of(model), f"{name} = {number(taken)}", taken))
        if not settings:
            raise ModelError(say("the sweep of {name} has no values; give some", name=name))
    variants = []
    for name, method, (base, setting, value) in product(
        systems or [""], methods or ["exact"], settings
    ):
        shown = [name * (len(systems) > 1), f"{method} method" * (methods not in ([], ["exact"]))]
        family = ", ".join(filter(None, shown)).replace("exact method", "exact")
        variants.append(
            _Variant(selected(base, name) if name else base, method, family, setting, value)
        )
    return variants


def _time_series(measures: list[str], effort: float, variant: _Variant, times: Array) -> TimeSeries:
    if variant.method == "exact":
        return time_series(variant.study, times, measures, effort)
    from sysrel.analysis.compare.shortcuts import shortcut

    reliability, unreliability = shortcut(variant.study, variant.method).pair(times)
    missing = dict.fromkeys(
        MEASURES, say("the {method} method gives only R and Q", method=variant.method)
    )
    return TimeSeries(times, {"reliability": reliability, "unreliability": unreliability}, missing)


def _against_time(
    find: _Finder,
    variants: list[_Variant],
    measures: list[str],
    time: float | None,
    notes: list[str],
) -> list[Panel]:
    studies = [each.study for each in variants if depends_on_time(each.study)]
    end = max(horizon_of(each, time) for each in studies)
    times = times_to(end, studies, _STEPS)
    results = [find(variant, times) for variant in variants]
    model = studies[0].model
    mission = model.mission_time
    marked = ("mission", mission) if mission and mission < 0.85 * end else None
    if variants[0].method != "exact" and not variants[1:]:
        notes.append(
            say("By the {method} method, which is an approximation.", method=variants[0].method)
        )
    lives = (block.life for block in blocks_in(studies[0].structure).values())
    if not all(getattr(life, "is_life", True) for life in lives):
        notes.append(
            say("Events are repaired or tested: Q is the probability of being failed at a time.")
        )
    panels: list[Panel] = []
    for measure in measures or _usual(results):
        series = [
            Series(
                ", ".join(filter(None, [variant.label, word])),
                times,
                found.required(key),
                found.bands.get(key),
            )
            for variant, found in zip(variants, results, strict=True)
            for key, word in (_MODES.items() if measure == "modes" else [(measure, "")])
        ]
        title = (
            "Working, open and short"
            if measure == "modes"
            else measure_title(measure, model.time_unit)
        )
        is_log = measure in _ON_LOG_SCALE
        panels.append(Curves(title, f"Time ({model.time_unit})", series, is_log, marked=marked))
    return panels


def _usual(results: list[TimeSeries]) -> list[str]:
    usual = usual_measures(set.intersection(*(set(each.values) for each in results)))
    if not usual:
        results[0].required("reliability")
    if "open" in usual and len(results) == 1:
        return ["modes", "unreliability"]
    return usual


def _at_one_time(
    find: _Finder,
    variants: list[_Variant],
    keys: list[str],
    time: float | None,
    parameter: str | None,
) -> list[Panel]:
    """Against the swept parameter where there is one, and otherwise as a bar for each system."""
    point = max(each.study.one_time(time) or 0.0 for each in variants)
    results = [find(variant, np.array([point])) for variant in variants]
    unit = variants[0].study.model.time_unit
    panels: list[Panel] = []
    for measure in keys or usual_measures(results[0].values)[:2] or ["reliability"]:
        title = measure_title(measure, unit) + f" at {number(point, 6)} {unit}" * bool(point)
        points = [(v, c.at(measure, 0)) for v, c in zip(variants, results, strict=True)]
        if parameter is None:
            panels.append(Bars(title, {each.label or each.study.name: y for each, y in points}))
            continue
        series = []
        for family in dict.fromkeys(each.family for each in variants):
            rows = sorted(
                (v.value, y, getattr(y, "low", y), getattr(y, "high", y))
                for v, y in points
                if v.family == family
            )
            x, y, low, high = np.array(rows, float).T
            series.append(Series(family, x, y, (low, high) if (low < high).any() else None))
        is_wide = x[0] > 0 and x[-1] > 50 * x[0] and np.median(x) < x[-1] / 4
        panels.append(Curves(title, parameter, series, measure in _ON_LOG_SCALE, is_wide, "points"))
    return panels


def _bars(
    study: Study, measure: str, time: float | None, mode: str | None, estimates: bool
) -> Panel:
    found = importance_by(study, measure, time, mode)
    ranked = sorted(
        values_of(found, measure).items(), key=lambda pair: -abs(np.nan_to_num(pair[1]))
    )
    name = IMPORTANCES[measure]
    title = (
        name[0].upper() + name[1:] + when(found, study.model.time_unit) * (measure != "structural")
    )
    if len(ranked) > _MOST_BARS:
        title += f": the top {_MOST_BARS} of {len(ranked):,} blocks"
    return Bars(title, dict(ranked[:_MOST_BARS]))


def _front(study: Study, time: float | None, notes: list[str]) -> Panel:
    from sysrel.design.redundancy.optimize import optimize

    best = optimize(study, lambda chosen: chosen, time, False, {}, None, None, True)
    measure = f"un{best.measure}"
    if not best.front:
        raise UnsupportedError(say("the search gave no front; allow more with {$time_limit}"))
    x, y = np.array([(each["resources"][best.cost], each[measure]) for each in best.front], float).T
    if not best.optimal:
        notes.append(say("A limit cut the search short, so better designs may exist."))
    title = f"Least {measure} for each {best.cost}"
    chosen = ("chosen", best.resources[best.cost]) if best.resources[best.cost] < x[-1] else None
    return Curves(title, best.cost, [Series("", x, y)], True, joined="steps", marked=chosen)
