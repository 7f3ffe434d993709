"""The tables of a plant study. A cell may be an estimate, or be missing."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from sysrel.messages import say
from sysrel.parameters.units import HOURS_IN
from sysrel.results.table import Cell, Table

MOST_ROWS = 15
KIND_NAMES = {
    "purchase": say("Purchase"),
    "failures": say("Failures"),
    "maintenance": say("Maintenance"),
    "tests": say("Tests"),
    "downtime": say("Downtime"),
    "lost_production": say("Lost production"),
    "holding": say("Holding spares"),
}
_OF_POINTS = {
    "failures": say("Failures"),
    "production_availability": say("Production availability"),
    "mean_capacity": say("Mean capacity"),
    "demand_met": say("Demand met"),
    "cost": say("Cost"),
    "present_value": say("Present value"),
}


def _table(title: str, columns: Mapping[str, Sequence[Cell]]) -> list[Table]:
    """Without the columns that hold nothing, and none if only the first is left."""
    first, *others = columns
    kept = [first, *(k for k in others if any(v is not None and v == v for v in columns[k]))]
    rows = list(zip(*(columns[name] for name in kept), strict=True))
    return [Table(title, kept, rows)] if len(kept) > 1 else []


def _numbers(values: Mapping[str, Any] | None) -> dict[str, float]:
    return {k: v for k, v in (values or {}).items() if isinstance(v, int | float)}


def totals_table(points: Sequence[Mapping[str, Any]], unit: str) -> list[Table]:
    columns = {say("Time ({unit})", unit=unit): [point["time"] for point in points]}
    columns |= {name: [point.get(key) for point in points] for key, name in _OF_POINTS.items()}
    if columns[_OF_POINTS["cost"]] == columns[_OF_POINTS["present_value"]]:
        del columns[_OF_POINTS["present_value"]]
    return _table(say("From time 0"), columns)


def capacity_table(chances: Mapping[str, Any] | None) -> list[Table]:
    """Highest first. Of many levels, it shows the likeliest."""
    levels = sorted(((float(k), v) for k, v in _numbers(chances).items()), reverse=True)
    least = sorted((chance for _, chance in levels), reverse=True)[:MOST_ROWS][-1:]
    rows: list[list[Cell]] = []
    below = 0.0
    for level, chance in reversed(levels):
        if chance >= least[0]:
            rows.append([level, chance, below])
        below += chance
    title = say("Capacity")
    if len(rows) < len(levels):
        title = say("Capacity: the likeliest of {count:,} levels", count=len(levels))
    columns = [say("Level"), say("Probability"), say("Probability of less")]
    return [Table(title, columns, rows[::-1])] if rows else []


def costs_table(point: Mapping[str, Any], steady: Mapping[str, Any], unit: str) -> list[Table]:
    total, rates = _numbers(point.get("costs")), _numbers(steady.get("costs"))
    kinds = [kind for kind in KIND_NAMES if total.get(kind) or rates.get(kind)]
    heading, factor = _a_year(unit)
    return _table(
        say("Cost by kind"),
        {
            say("Kind"): [KIND_NAMES[kind] for kind in kinds],
            _up_to(point, unit): [total.get(kind) for kind in kinds],
            heading: [rates[kind] * factor if kind in rates else None for kind in kinds],
        },
    )


def _up_to(point: Mapping[str, Any], unit: str) -> str:
    if point.get("time") is None:
        return say("Cost")
    return say("Cost up to {time:.10g} {unit}", time=point["time"], unit=unit)


def _a_year(unit: str) -> tuple[str, float]:
    if math.isnan(factor := HOURS_IN["y"] / HOURS_IN[unit]):
        return say("Steady cost (1/{unit})", unit=unit), 1.0
    return say("Steady cost a year"), factor


def ranked_blocks(point: Mapping[str, Any], steady: Mapping[str, Any]) -> list[str]:
    """Those whose perfection would gain most come first, and then the dearest."""
    blocks, costs = steady.get("blocks") or {}, _numbers(point.get("block_costs"))

    def rank(name: str) -> tuple[float, float]:
        gain = _numbers(blocks.get(name)).get("gain", 0.0)
        return -float(f"{gain:.9g}") if gain == gain else 0.0, -costs.get(name, 0.0)

    return sorted(dict.fromkeys([*blocks, *costs]), key=rank)


def blocks_table(point: Mapping[str, Any], steady: Mapping[str, Any], unit: str) -> list[Table]:
    every = ranked_blocks(point, steady)
    names, costs = every[:MOST_ROWS], _numbers(point.get("block_costs"))
    own = [_numbers((steady.get("blocks") or {}).get(name)) for name in names]
    heading, factor = _a_year(unit)
    gain = say("Availability gained if perfect")
    if "production_availability" in steady:
        gain = say("Production gained if perfect")
    title = say("By block")
    if len(names) < len(every):
        title = say("By block: the first {shown} of {count:,}", shown=len(names), count=len(every))
    return _table(
        title,
        {
            say("Block"): names,
            say("Share of failures"): [each.get("outage_share") for each in own],
            gain: [each.get("gain") for each in own],
            _up_to(point, unit): [costs.get(name) for name in names],
            heading: [each["cost_rate"] * factor if "cost_rate" in each else None for each in own],
        },
    )


def pools_table(pools: Mapping[str, Any] | None, unit: str) -> list[Table]:
    own = [_numbers(each) for each in (pools or {}).values()]
    return _table(
        say("Spare pools"),
        {
            say("Pool"): list(pools or ()),
            say("Fill rate"): [each.get("fill_rate") for each in own],
            say("Mean wait ({unit})", unit=unit): [each.get("mean_wait") for each in own],
        },
    )


def last_of(points: Sequence[Mapping[str, Any]]) -> Mapping[str, Any]:
    return max(points, key=lambda point: point["time"] or 0.0, default={})


def plant_tables(
    points: Sequence[Mapping[str, Any]], steady: Mapping[str, Any] | None, unit: str
) -> list[Table]:
    last, steady = last_of(points), steady or {}
    return [
        *totals_table(points, unit),
        *capacity_table(steady.get("capacity") or last.get("capacity")),
        *costs_table(last, steady, unit),
        *blocks_table(last, steady, unit),
        *pools_table(steady.get("pools"), unit),
    ]
