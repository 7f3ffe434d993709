"""Which columns give the ages of the units."""

import math
import re
from statistics import median

from sysrel.errors import ModelError
from sysrel.formats.life_data.date_columns import choose_dates, has_dates_for_ages
from sysrel.formats.life_data.hints import PERHAPS, PLAINLY
from sysrel.formats.life_data.life_table import LifeTable, named
from sysrel.formats.life_data.meanings import AGE_TOPICS
from sysrel.formats.life_data.states import state_of
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.layout import is_unit
from sysrel.messages import say
from sysrel.parameters.notation import unit_of
from sysrel.parameters.units import TIME, is_time

ENDS = ("time", "failure times", "running times", "end date", "failure date")
"""The keys of the columns that say when a unit's record ends."""


_CALENDAR = {"year": range(1900, 2101), "month": range(1, 13), "day": range(1, 32)}


def choose_ages(table: LifeTable) -> None:
    _mend_split_header(table)
    if not table.read_as("time", "end date", "install date"):
        _choose_lists(table)
        if not table.read_as("running times") and not (
            table.read_as("failure times") and not _ages(table, "time", "end")
        ):
            _choose_time(table)
    if not table.read_as("time", "failure times", "running times"):
        choose_dates(table)
    if not table.read_as(*ENDS) and not any(each.refusal for each in table.columns):
        _choose_the_only_numbers(table)


def _ages(table: LifeTable, *topics: str) -> list[Column]:
    """Under a plain header, cells that are no numbers are slips, and are refused one by one."""
    return [
        each
        for each in table.about(*topics)
        if (table.holds_ages(each) and not _is_no_age(table, each))
        or (
            table.hint(each).strength == PLAINLY
            and not table.holds_dates(each)
            and not table.values(each).is_empty
            and not _is_time_of_day(table, each)
        )
    ]


def _is_no_age(table: LifeTable, column: Column) -> bool:
    values = table.values(column)
    is_flags = values.are_flags and not values.is_constant and not column.unit
    calendar = _CALENDAR.get(column.text.casefold(), ())
    has_rival = len(table.about("time")) > 1 or has_dates_for_ages(table)
    if has_rival and all(each in calendar for each in values.numbers or [0]):
        return True
    return _is_time_of_day(table, column) or (is_flags and table.topic(column) in ("time", "end"))


def _is_time_of_day(table: LifeTable, column: Column) -> bool:
    clocks = (
        re.fullmatch(r"(?:[01]?\d|2[0-3])(?::\d\d){1,2}", t) for t in table.values(column).texts
    )
    return not column.unit and all(clocks) and any(map(table.holds_dates, table.columns))


def _mend_split_header(table: LifeTable) -> None:
    """In a file of one column, the comma of "Time, days" is taken for a separator."""
    if table.sheet.separator != "," or len(table.columns) != 2:
        return
    first, second = table.columns
    is_guessed = not (table.has_header or first.is_chosen or second.is_chosen)
    if is_guessed and table.values(first).are_whole and table.values(second).are_whole:
        raise ModelError(
            say(
                "the table has no header, and its commas may stand inside numbers or between "
                "columns; write decimal points, or name the columns, as with {remedy}",
                remedy=table.remedy(first, "time"),
            ),
            table.where_header,
        )
    unit = unit_of(second.text) if is_unit(second.text) else None
    if unit is None or unit.power != TIME or first.unit or second.is_chosen:
        return
    if table.values(second).is_empty:
        first.unit = second.text
        table.ignore(second, say("it is the unit"))
    elif (
        table.topic(first) in AGE_TOPICS
        and table.values(first).are_whole
        and table.values(second).are_whole
        and (len(second.text) < 3 or not second.text.isascii() or table.values(second).has_gaps)
    ):
        raise ModelError(
            say(
                "'{first}, {second}' may be one column with decimal commas; write decimal points, "
                "or give {remedy} if it is two",
                first=shorten(first.text),
                second=shorten(second.text),
                remedy=table.remedy(second, "ignore"),
            ),
            table.where_header,
        )


def _choose_lists(table: LifeTable) -> None:
    """The ages of failed and of running units may stand side by side, each in its own column."""
    failures = table.read_as("failure times") or _ages(table, "failure time")
    running = table.read_as("running times") or _ages(table, "running time")
    times = _ages(table, "time", "end", "upper")
    if failures:
        running = running or [each for each in times if "running times" in each.text.casefold()]
        times = [each for each in times if each not in running]
    if times:
        return

    def numbers(topic: str) -> list[Column]:
        found = (each for each in table.about(topic) if table.holds_ages(each))
        return [each for each in found if not table.values(each).are_flags]

    if not failures:
        failures = numbers("failed")
        running = running or [
            each for each in numbers("running") if failures or table.hint(each).strength > PERHAPS
        ]
    elif not running and not table.about("failed", "failure count", "status"):
        typical = median(table.values(failures[0]).numbers or [0])
        running = [
            each
            for each in numbers("running")
            if (ages := table.values(each).numbers) and min(ages) > 0 and median(ages) > typical / 3
        ]
    if max(len(failures), len(running)) > 1 and not any(e.is_chosen for e in failures + running):
        if running or table.topic(failures[0]) == "failed":
            _refuse_rivals(table, max(failures, running, key=len))
        return
    if (
        not running
        and failures
        and table.topic(failures[0]) == "failure time"
        and not failures[0].key
    ):
        return
    is_by_unit = table.about("status") or any(
        not table.values(each).are_row_numbers for each in table.about("id")
    )
    for column in failures:
        is_alone = not (running or column.key or table.about("failure count"))
        table.use(column, "time" if is_alone else "failure times")
    for column in running:
        table.use(column, "time" if is_by_unit and failures and not column.key else "running times")


def _choose_time(table: LifeTable) -> None:
    rivals = _ages(table, "time", "failure time", "end", "upper")
    if _ages(table, "lower") or table.read_as("lower"):
        bounds = [each for each in rivals if table.topic(each) in ("upper", "end")]
        rivals = bounds if bounds and table.hint(rivals[0]).strength < PLAINLY else rivals
    else:
        rivals = [each for each in rivals if table.topic(each) != "upper" or len(each.text) > 1]
    rivals = _without_spans(table, rivals)
    rivals = _without_failure_times(table, rivals)
    if not rivals:
        return
    best, *others = rivals
    tied = [each for each in others if table.hint(each).strength == table.hint(best).strength]
    # Beside another time, "age" is as often the unit's age at the start.
    if best.text.casefold() == "age" and (
        times := [e for e in others if table.hint(e).strength > PERHAPS and _scale(e) == "time"]
    ):
        others = [best, *(each for each in others if each is not times[0])]
        best = times[0]
        tied = (
            []
            if best.text.casefold() in ("futime", "survtime", "stop")
            else [others[0], *times[1:]]
        )
    if any(table.filled(each) != table.filled(best) or each.unit != best.unit for each in tied):
        _refuse_rivals(table, [best, *tied])
    is_age = re.search("(?i)operat|run|servic|life|age|fail|remov|наработ|пробег", best.text)
    if table.hint(best).strength == PERHAPS and not is_age and has_dates_for_ages(table):
        doubt = say(
            "the ages may be those under '{header}', or come from the dates",
            header=shorten(best.text),
        )
        table.ask(best, doubt, ("time", say("it gives the ages")))
        table.raise_any()
    table.use(best, "time")
    for column in others:
        table.ignore(column)
    if others:
        table.note(
            say(
                "The ages are those under '{header}', not {others}; {remedy} chooses another.",
                header=shorten(best.text),
                others=named(others),
                remedy=table.remedy(others[0], "time"),
            )
        )


def _scale(column: Column) -> str:
    unit = unit_of(column.unit) if column.unit else None
    if unit is not None and unit.power == TIME and not is_time(unit.time_unit):
        return "cycles" if unit.time_unit == "cycles" else "distance"
    return "distance" if is_distance(column) else "time"


def is_distance(column: Column) -> bool:
    return re.search("(?i)distance|mileage|odometer|пробег", column.text) is not None


def is_difference(table: LifeTable, span: Column, start: Column, end: Column) -> bool:
    rows = zip(table.rough(span), table.rough(start), table.rough(end), strict=True)
    agreeing = sum(
        a is not None and b is not None and c is not None and math.isclose(a, c - b, rel_tol=1e-3)
        for a, b, c in rows
    )
    # Real records have a few slips.
    return agreeing >= 0.95 * len(table.rows)


def _without_spans(table: LifeTable, rivals: list[Column]) -> list[Column]:
    """Beside the ages at entry and at the end, their difference is no age."""
    for entry in (table.read_as("entry") or _ages(table, "entry"))[:1]:
        for span in rivals[:4]:
            if any(
                end is not span and is_difference(table, span, entry, end) for end in rivals[:4]
            ):
                table.ignore(span, say("it is the time since the entry"))
                return [each for each in rivals if each is not span]
    return rivals


def _without_failure_times(table: LifeTable, rivals: list[Column]) -> list[Column]:
    """One column may give the age reached, and another the age at failure of those that failed."""
    if len(rivals) != 2 or _scale(rivals[0]) != _scale(rivals[1]):
        return rivals
    ages, failures = sorted(rivals, key=lambda each: table.topic(each) == "failure time")
    if table.topic(failures) != "failure time" or table.topic(ages) == "failure time":
        return rivals
    pairs = list(zip(table.filled(ages), table.filled(failures), strict=True))
    if all(age and failure for age, failure in pairs):
        return rivals
    is_filled = [bool(failure) for _, failure in pairs]
    if (
        any(age and failure and age != failure for age, failure in pairs)
        and is_filled == sorted(is_filled, reverse=True)
        and not table.about("id", "status", "failed")
    ):
        table.ask(
            ages,
            say("'{header}' may be read in two ways", header=shorten(ages.text)),
            ("running times", say("it lists other units, which still run")),
            ("time", say("each row is one unit")),
        )
        table.raise_any()
    table.use(failures, "failure times")
    return [ages]


def _refuse_rivals(table: LifeTable, rivals: list[Column]) -> None:
    raise ModelError(
        say(
            "{names} could each be the age of the units; choose one, as with {remedy}",
            names=named(rivals),
            remedy=table.remedy(rivals[0], "time"),
        ),
        table.where_header,
    )


def _choose_the_only_numbers(table: LifeTable) -> None:
    numeric = [
        each
        for each in table.idle()
        if table.holds_ages(each)
        and not (len(table.columns) > 1 and table.values(each).are_flags)
        and not (len(table.columns) > 1 and table.values(each).are_row_numbers)
    ]
    unknown = [each for each in numeric if not table.topic(each)]
    others = [each for each in table.columns if each not in numeric]
    has_status = any(
        table.topic(each) in ("status", "failed", "running", "censor")
        or all(map(state_of, table.values(each).texts[:100]))
        for each in others
        if not table.values(each).is_empty
    )
    is_alone = all(
        table.values(each).are_row_numbers or table.values(each).is_empty for each in others
    )
    is_only = len(unknown) == 1 and all(table.topic(e) in ("count", "number", "") for e in numeric)
    if is_only and (has_status or (is_alone and len(numeric) == 1)):
        table.use(unknown[0], "time")
        return
    if not table.has_header:
        message = say(
            "the table has no header; add one such as time, status, count, or number the columns "
            "as with {remedy}",
            remedy=table.remedy((numeric or table.columns)[0], "time"),
        )
    else:
        message = say(
            "no column gives the ages (the table has {names}); give it a column named time, or "
            "choose one, as with {remedy}",
            names=named(table.columns),
            remedy=table.remedy((unknown or numeric or table.columns)[0], "time"),
        )
    raise ModelError(message, table.where_header)
