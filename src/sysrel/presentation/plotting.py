"""Gathering what a chart shows."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np

from sysrel.analysis.compare.compare import method_times
from sysrel.analysis.measures.gaps import shared_effort
from sysrel.analysis.study import PHASES_ASIDE, Study
from sysrel.errors import ModelError, UnsupportedError, unknown
from sysrel.messages import joined, say
from sysrel.model.model import blocks_in
from sysrel.numerics.arrays import Array
from sysrel.presentation.drawing import importance_by, values_of, when
from sysrel.presentation.time_series import (
    TimeSeries,
    depends_on_time,
    horizon_of,
    time_series,
    times_to,
    usual_measures,
)
from sysrel.presentation.variants import Variant, styles, variants_of
from sysrel.render.charts import Bars, Curves, Panel, Series, chart
from sysrel.render.describe import IMPORTANCES, MEASURES, measure_title, number
from sysrel.render.picture import Picture
from sysrel.results.estimates import MARK_NOTE
from sysrel.results.table import Estimated

_KNOWN = [*(name.replace("_", "-") for name in MEASURES), "modes", *IMPORTANCES, "front"]
_ON_LOG_SCALE = ("unreliability", "unavailability")
_MODES = {"reliability": say("works"), "open": say("failed open"), "short": say("failed short")}
_MOST_CURVES, _MOST_BARS, _STEPS = 8, 20, 200


_Finder = Callable[[Variant, Array], TimeSeries]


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
    times: Mapping[str, float] | None = None,
) -> Picture:
    systems, methods = _several(systems), _several(methods)
    own_times = method_times(methods or ["exact"], times or {})
    compares = study.model.system is None or (own_times and not sweep)
    if not systems and compares and 1 < len(study.model.tops()) <= _MOST_CURVES:
        systems = list(study.model.tops())
    wanted = list(dict.fromkeys(name.replace("_", "-") for name in _several(measures)))
    for name in wanted:
        if name not in _KNOWN:
            raise ModelError(unknown(say("measure"), name, _KNOWN))
    variants = variants_of(study, systems, methods, sweep)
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
        if ages and len(variants) <= _MOST_CURVES and not own_times:
            panels += _against_time(find, variants, curves, time, notes)
        else:
            panels += _at_one_time(find, variants, curves, time, own_times, next(iter(sweep), None))
    for name in (name for name in wanted if name in (*IMPORTANCES, "front")):
        if variants[1:] or variants[0].method != "exact" or own_times:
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


def _time_series(measures: list[str], effort: float, variant: Variant, times: Array) -> TimeSeries:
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
    variants: list[Variant],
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
    marked = (say("mission"), mission) if mission and mission < 0.85 * end else None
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
        lines = [
            (variant, word, found, key)
            for variant, found in zip(variants, results, strict=True)
            for key, word in _curves_in(measure)
        ]
        looks = styles([(v.system_name, v.setting, v.method_name, word) for v, word, *_ in lines])
        series = [
            Series(
                joined(filter(None, [v.label, word]), ", "),
                times,
                found.required(key),
                found.bands.get(key),
                look,
            )
            for (v, word, found, key), look in zip(lines, looks, strict=True)
        ]
        title = _title(measure, model.time_unit)
        is_log = measure in _ON_LOG_SCALE
        panels.append(
            Curves(title, say("Time ({unit})", unit=model.time_unit), series, is_log, marked=marked)
        )
    return panels


def _curves_in(measure: str) -> list[tuple[str, str]]:
    """The key of each, and the word that tells it from the others."""
    return list(_MODES.items()) if measure == "modes" else [(measure, "")]


def _title(measure: str, unit: str) -> str:
    return say("Working, open and short") if measure == "modes" else measure_title(measure, unit)


def _usual(results: list[TimeSeries]) -> list[str]:
    usual = usual_measures(set.intersection(*(set(each.values) for each in results)))
    if not usual:
        results[0].required("reliability")
    if "open" in usual and len(results) == 1:
        return ["modes", "unreliability"]
    return usual


def _at_one_time(
    find: _Finder,
    variants: list[Variant],
    measures: list[str],
    time: float | None,
    times: Mapping[str, float],
    parameter: str | None,
) -> list[Panel]:
    """Against the swept parameter, or else a line for each method, or a bar for each system."""

    def time_of(variant: Variant) -> float:
        others = (each for each in variants if each.method == variant.method)
        return max(each.study.one_time(times.get(variant.method, time)) or 0.0 for each in others)

    when = {each.method: time_of(each) for each in {v.method: v for v in variants}.values()}
    results = [find(variant, np.array([when[variant.method]])) for variant in variants]
    unit, is_one_time = variants[0].study.model.time_unit, len(set(when.values())) == 1
    if not is_one_time:
        variants = [
            v._replace(method_name=_at(v.method_name, when[v.method], unit)) for v in variants
        ]
    known = set.intersection(*(set(each.values) for each in results))
    panels: list[Panel] = []
    for measure in (
        measures or usual_measures(known)[: 3 if "open" in known else 2] or ["reliability"]
    ):
        title = _at(_title(measure, unit), is_one_time * when[variants[0].method], unit)
        points = [
            (variant, word, found.at(key, 0))
            for variant, found in zip(variants, results, strict=True)
            for key, word in _curves_in(measure)
        ]
        is_log = measure in _ON_LOG_SCALE
        if parameter is not None:
            series = _through(
                [((v.system_name, v.method_name, w), v.value, y) for v, w, y in points]
            )
            x = series[0].x
            is_wide = x[0] > 0 and x[-1] > 50 * x[0] and np.median(x) < x[-1] / 4
            panels.append(Curves(title, parameter, series, is_log, is_wide, "points"))
        elif len(when) > 1 and variants[0].system_name:
            names = list(dict.fromkeys(each.system_name for each in variants))
            series = _through(
                [((v.method_name, w), names.index(v.system_name), y) for v, w, y in points]
            )
            panels.append(Curves(title, "", series, is_log, joined="points", categories=names))
        else:
            values = {
                joined(filter(None, [v.label or v.study.name, w]), ", "): y for v, w, y in points
            }
            panels.append(Bars(title, values))
    return panels


def _at(what: str, time: float, unit: str) -> str:
    return (
        say("{what} at {time} {unit}", what=what, time=number(time, 6), unit=unit) if time else what
    )


def _through(points: list[tuple[tuple[str, ...], float | None, float]]) -> list[Series]:
    """A line through the points of each set of names."""
    lines = list(dict.fromkeys(names for names, _, _ in points))
    series = []
    for names, style in zip(lines, styles(lines), strict=True):
        rows = sorted(
            (x, y, getattr(y, "low", y), getattr(y, "high", y))
            for own, x, y in points
            if own == names
        )
        x, y, low, high = np.array(rows, float).T
        band = (low, high) if (low < high).any() else None
        series.append(Series(joined(filter(None, names), ", "), x, y, band, style))
    return series


def _bars(
    study: Study, measure: str, time: float | None, mode: str | None, estimates: bool
) -> Panel:
    found = importance_by(study, measure, time, mode)
    ranked = sorted(
        values_of(found, measure).items(), key=lambda pair: -abs(np.nan_to_num(pair[1]))
    )
    name = str(IMPORTANCES[measure])
    title = name[0].upper() + name[1:]
    if measure != "structural":
        title = joined([title, when(found, study.model.time_unit)], "")
    if len(ranked) > _MOST_BARS:
        title = say(
            "{title}: the top {most} of {count:,} blocks",
            title=title,
            most=_MOST_BARS,
            count=len(ranked),
        )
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
    title = say("Least unreliability for each {cost}", cost=best.cost)
    if measure == "unavailability":
        title = say("Least unavailability for each {cost}", cost=best.cost)
    chosen = (
        (say("chosen"), best.resources[best.cost]) if best.resources[best.cost] < x[-1] else None
    )
    return Curves(title, best.cost, [Series("", x, y)], True, joined="steps", marked=chosen)
