"""The tables of a simulation that have a row for each block, kind of cost, level or pool."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sysrel.messages import say
from sysrel.results.estimates import overlaid
from sysrel.results.table import Cell, Table

_MOST_ROWS = 12
_KINDS = {
    "purchase": say("Purchase"),
    "failures": say("Failures"),
    "maintenance": say("Maintenance"),
    "tests": say("Tests"),
    "downtime": say("Downtime"),
    "lost_production": say("Lost production"),
    "holding": say("Holding spares"),
}
_HEADINGS = {
    "outage_share": say("Share of failures set off"),
    "gain": say("Gain if perfect"),
    "cost_rate": say("Cost rate"),
    "fill_rate": say("Fill rate"),
    "mean_wait": say("Mean wait"),
    "production_availability": say("Production availability"),
    "cost": say("Cost"),
}

_Fields = Mapping[str, Any]


def nested_tables(
    points: Sequence[_Fields], steady: _Fields, percentiles: _Fields, unit: str
) -> Iterator[Table]:
    last = max(points, key=lambda point: point["time"] or 0.0, default={})
    if costs := _cells(last.get("costs")):
        title = say("Cost up to {time:.10g} {unit}", time=last["time"] or 0.0, unit=unit)
        rows: list[list[Cell]] = [[_KINDS[kind], each] for kind, each in costs.items() if each]
        yield Table(title, [say("Kind"), say("Amount")], rows)
    if levels := _cells(steady.get("capacity") or last.get("capacity")):
        likeliest = sorted(levels, key=lambda level: -levels[level])[:_MOST_ROWS]
        rows = [[level, share] for level, share in levels.items() if level in likeliest]
        title = say("The likeliest capacities") if len(rows) < len(levels) else ""
        yield Table(title, [say("Capacity"), say("Probability")], rows)
    if blocks := _cells(steady.get("blocks")):
        ranked = sorted(blocks, key=lambda name: _blame(blocks[name]), reverse=True)[:_MOST_ROWS]
        title = say("Most to blame in the long run")
        yield from _by_name(title, say("Block"), {name: blocks[name] for name in ranked})
    yield from _by_name("", say("Pool"), _cells(steady.get("pools")))
    if years := _cells(percentiles):
        rows = [[_HEADINGS[name], *each.values()] for name, each in years.items()]
        yield Table(say("Percentiles of one year"), [say("Measure"), "10%", "50%", "90%"], rows)


def _cells(estimates: _Fields | None) -> dict[str, Any]:
    return overlaid(None, estimates) or {}


def _blame(measures: _Fields) -> tuple[float, float]:
    return measures.get("gain", 0.0), measures.get("outage_share", 0.0)


def _by_name(title: str, what: str, found: Mapping[str, _Fields]) -> Iterator[Table]:
    keys = [key for key in _HEADINGS if any(each.get(key) for each in found.values())]
    if keys:
        rows = [[name, *map(each.get, keys)] for name, each in found.items()]
        yield Table(title, [what, *(_HEADINGS[key] for key in keys)], rows)
