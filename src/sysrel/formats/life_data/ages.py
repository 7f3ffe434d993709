"""The ages in each row, from numbers or from dates, all in one unit."""

import math
from typing import NamedTuple

from sysrel.errors import ModelError
from sysrel.formats.life_data import dates
from sysrel.formats.life_data.age_columns import is_distance
from sysrel.formats.life_data.life_table import ENDLESS, LifeTable, span_in
from sysrel.formats.life_data.meanings import AGE_KEYS
from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.cells import Cell
from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.stated_units import take_units
from sysrel.messages import say
from sysrel.parameters.notation import unit_of
from sysrel.parameters.units import TIME, Unit, in_model_unit, is_time

Ages = list[float | None]


class RowAges(NamedTuple):
    """For each row. An infinite `end` has no failure before it; a `lower` bound may be 0."""

    time_unit: str
    end: Ages
    failure: Ages
    lower: Ages
    entry: Ages
    day: float = 0.0
    """The length of a day, if the ages come from dates."""


def read_ages(table: LifeTable, time_unit: str | None, as_of: str | None) -> RowAges:
    if table.read_as("install date") and not table.read_as("time"):
        return _from_dates(table, time_unit or "d", as_of)
    if as_of is not None:
        message = say("the ages do not come from dates, so {$as_of} has no use; leave it out")
        raise ModelError(message, table.where_header)
    numbers = Numbers(_settle_units(table, time_unit))
    end, failure, lower, entry, origin = (
        ages_in(table, next(iter(table.read_as(*keys)), None), numbers)
        for keys in (["time"], ["failure times"], ["last ok", "lower"], ["entry"], ["origin"])
    )
    for column in table.read_as("last ok"):
        lower = [
            0 if text == "*" else age for text, age in zip(table.texts(column), lower, strict=True)
        ]
    for column in table.read_as("time"):
        _take_spans(table, column, numbers, end, lower)
    if table.read_as("origin"):
        for place in (place for place, start in enumerate(origin) if start is None):
            table.problems.add(say("the origin is missing; give one"), table.where(place))
        end, failure, lower, entry = (
            _since(each, origin, 1) for each in (end, failure, lower, entry)
        )
    return RowAges(numbers.time_unit, end, failure, lower, entry)


def _since(ends: Ages, starts: Ages, size: float) -> Ages:
    pairs = zip(ends, starts, strict=True)
    return [None if end is None or start is None else (end - start) * size for end, start in pairs]


def _settle_units(table: LifeTable, time_unit: str | None) -> str:
    take_units(table, dict.fromkeys(AGE_KEYS, TIME))
    columns = sorted(table.read_as(*AGE_KEYS), key=lambda each: AGE_KEYS.index(each.key))
    shared = next((each.unit for each in columns if each.unit), "")
    units_from = next((each.units_from for each in columns if each.units_from), None)
    for column in columns:
        if not column.unit and not column.units_from:
            column.unit, column.units_from = shared, units_from
    if time_unit is not None:
        return time_unit
    unit = unit_of(columns[0].unit.removeprefix("/")) if shared else None
    if unit is not None and unit.power == TIME:
        return unit.time_unit
    texts = set(table.values(units_from).texts) if units_from else ()
    found = {unit_of(text) for text in texts} | table.values(columns[0]).units
    names = sorted({each.time_unit for each in found if each is not None and each.power == TIME})
    if names and (not is_time(names[0]) or (units_from and len(names) == 1)):
        return names[0]
    if is_distance(columns[0]):
        guess = "miles" if "mileage" in columns[0].text.casefold() else "km"
        table.note(
            say(
                "'{header}' names no unit, and is taken to be in {unit}; {$time_unit} gives "
                "another.",
                header=shorten(columns[0].text),
                unit=guess,
            )
        )
        return guess
    return "h"


def _numbers(table: LifeTable, column: Column, cells: list[Cell], numbers: Numbers) -> Ages:
    """The column, read with these cells in place of its own."""
    rows, place = table.rows, column.place
    if cells == column.cells(rows):
        return table.numbers(column, TIME, numbers)
    table.rows = [
        row._replace(
            cells=[
                *row.cells[:place],
                *[""] * (place - len(row.cells)),
                cell,
                *row.cells[place + 1 :],
            ]
        )
        for row, cell in zip(rows, cells, strict=True)
    ]
    try:
        return table.numbers(column, TIME, numbers)
    finally:
        table.rows = rows


def ages_in(table: LifeTable, column: Column | None, numbers: Numbers) -> Ages:
    if column is None:
        return [None] * len(table.rows)
    texts, cells = table.filled(column), column.cells(table.rows)
    # WeibullR writes -1 for an upper bound that has not come.
    minus_one = "-1" if column.key == "time" and table.read_as("lower") else None
    endless = {text for text in set(texts) if ENDLESS.fullmatch(text) or text == minus_one}
    plain = dict.fromkeys({"", *endless}, "")
    if column.key in ("lower", "entry"):
        plain |= {
            text: "" for text in set(texts) if text[:1] == "-" and ENDLESS.fullmatch(text[1:])
        }
    if column.key == "time":
        plain |= {text: span["age"] for text in set(texts) if (span := span_in(text))}
    cells = [plain.get(text, cell) for text, cell in zip(texts, cells, strict=True)]
    ages = _numbers(table, column, cells, numbers)
    return [math.inf if text in endless else age for text, age in zip(texts, ages, strict=True)]


def _take_spans(table: LifeTable, column: Column, numbers: Numbers, end: Ages, lower: Ages) -> None:
    spans = [span_in(text) for text in table.filled(column)]
    if not any(spans):
        return
    starts = _numbers(table, column, [(span and span["lower"]) or "" for span in spans], numbers)
    for place, (span, start) in enumerate(zip(spans, starts, strict=True)):
        if span and (span["over"] or span["plus"]):
            lower[place], end[place] = end[place], math.inf
        elif span:
            lower[place] = start or 0


def _from_dates(table: LifeTable, time_unit: str, as_of: str | None) -> RowAges:
    keys = "install date", "end date", "failure date", "last ok", "entry date"
    columns = table.read_as(*keys)
    for column in columns:
        if column.is_chosen and column.unit and column.unit not in dates.ORDERS:
            raise ModelError(
                say(
                    "'{text}' is no order of a date; give dmy, mdy or ymd",
                    text=shorten(column.unit),
                ),
                table.where_header,
            )
    order = next((each.unit for each in columns if each.unit in dates.ORDERS), "")
    if not order:
        first = table.read_as("install date")[0]
        remedy = say(
            "give {day_first} if the day comes first, or {month_first} if the month does",
            day_first=table.remedy(first, "install date (dmy)"),
            month_first=table.remedy(first, "install date (mdy)"),
        )
        with table.problems.at(table.where_header):
            order = dates.order_of(
                (text for each in columns for text in table.filled(each)), remedy
            )
        table.raise_any()
    start, end, failure, lower, entry = (_days(table, key, order) for key in keys)
    if as_of is not None:
        remedy = say("write it as 2024-01-31")
        if (today := dates.readings(as_of).get(dates.order_of([as_of], remedy))) is None:
            raise ModelError(
                say("'{text}' is not a date; {remedy}", text=shorten(as_of), remedy=remedy)
            )
        _check_last_day(table, today, end, failure)
        end = [
            today if day is None and failed is None else day
            for day, failed in zip(end, failure, strict=True)
        ]
    for place, (first_day, *days) in enumerate(zip(start, end, failure, lower, strict=True)):
        if first_day is None and not table.filled(table.read_as("install date")[0])[place]:
            table.problems.add(say("the install date is missing; give one"), table.where(place))
        elif first_day is not None and any(day is not None and day < first_day for day in days):
            message = say("a date in this row is before the install date; correct it")
            table.problems.add(message, table.where(place))
    size = in_model_unit("1", Unit(TIME, "d"), time_unit)
    end, failure, lower, entry = (
        _since(each, start, size) for each in (end, failure, lower, entry)
    )
    return RowAges(time_unit, end, failure, lower, [max(each or 0, 0) for each in entry], size)


def _check_last_day(table: LifeTable, today: float, end: Ages, failure: Ages) -> None:
    """Failures counted for longer than the running units are watched would shorten the life."""
    last = [day if failed is None else failed for day, failed in zip(end, failure, strict=True)]
    latest = max((day for day in last if day is not None), default=today)
    if None in last and int(latest) > int(today):
        table.problems.add(
            say(
                "this row has the date {date}, which is after {$as_of}; correct the row, or give "
                "the last day of the records",
                date=dates.spelt(latest),
            ),
            table.where(last.index(latest)),
        )


def _days(table: LifeTable, key: str, order: str) -> Ages:
    days: Ages = [None] * len(table.rows)
    for column in table.read_as(key):
        own = column.unit if column.unit in dates.ORDERS else order
        for place, text in enumerate(table.filled(column)):
            days[place] = dates.readings(text).get(own, dates.numbered_day(text))
            if text and days[place] is None:
                table.problems.add(
                    say(
                        "'{text}' under {header} is not a date; write it as 2024-01-31",
                        text=shorten(text),
                        header=shorten(column.text),
                    ),
                    table.where(place),
                )
    return days
