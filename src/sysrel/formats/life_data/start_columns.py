"""What an age before the time is: a lower bound, a late entry, or a meter's first reading."""

import re
from itertools import pairwise

from sysrel.errors import ModelError
from sysrel.formats.life_data.age_columns import is_difference
from sysrel.formats.life_data.life_table import LifeTable
from sysrel.formats.life_data.states import State, state_of
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.columns import Column
from sysrel.messages import say

_YEARS = range(1900, 2101)


def choose_starts(table: LifeTable) -> None:
    """Call it once the columns of the status and of the counts are settled."""
    if table.read_as("install date"):
        return
    for column in table.about("last ok", "lower", "entry", "start", "installed"):
        if table.holds_dates(column) and table.topic(column) == "entry":
            _refuse_entry_date(table, column)
        elif table.values(column).are_flags and re.search("(?i)trunc|entered|late", column.text):
            continue
        elif table.holds_ages(column) or _is_all_open(table, column):
            if not (key := _key_of(table, column)):
                continue
            if earlier := table.read_as(
                *(("last ok", "lower") if key in ("last ok", "lower") else (key,))
            ):
                table.refuse_both(earlier[0], column)
            else:
                table.use(column, key)
    for column in table.read_as("time", "failure times"):
        is_calendar = re.search(r"(?i)year\b|\bгод\b", column.text) and _are_years(
            table.rough(column)
        )
        if is_calendar and not column.is_chosen and not table.read_as("origin"):
            raise ModelError(
                say(
                    "'{header}' holds years of the calendar, not ages; name the column of the year "
                    "in which each unit was new with {$column}, as 'origin'",
                    header=shorten(column.text),
                ),
                table.where_header,
            )


def _is_all_open(table: LifeTable, column: Column) -> bool:
    return table.topic(column) in ("lower", "start") and set(table.texts(column)) <= {"*", "NA"}


def _refuse_entry_date(table: LifeTable, column: Column) -> None:
    if any(table.holds_dates(each) for each in table.about("installed")):
        table.ask(
            column,
            say(
                "'{header}' may say that units were watched only from then",
                header=shorten(column.text),
            ),
            ("entry", say("you put each unit's age on that date in its place")),
        )


def _key_of(table: LifeTable, column: Column) -> str:
    topic, times = table.topic(column), table.read_as("time")
    if topic in ("last ok", "lower", "entry"):
        return topic
    starts = table.rough(column)
    if _are_years(starts):
        if times and _are_years(table.rough(times[0])):
            column.unit = times[0].unit = "y"
            return "origin"
        if not times or not _is_always_before(table, column, times[0]):
            table.ignore(column, say("it is a year"))
            return ""
    is_tally = table.read_as("count") and not table.read_as("status", "failed", "running")
    if set(starts) == {0} and not is_tally and not _are_inspections(table, column):
        return "entry"
    if times and table.topic(times[0]) not in ("end", "upper"):
        for end in (each for each in table.columns if table.topic(each) == "end"):
            if is_difference(table, times[0], column, end):
                table.ignore(column, say("the time is counted from it"))
                return ""
    elif times and topic == "start":
        if _are_inspections(table, column):
            return "lower"
        if times[0].text.casefold() in ("stop", "tstop") and table.read_as(
            "status", "failed", "running"
        ):
            return "entry"
    table.ask(
        column,
        say("the column '{header}' may be read in several ways", header=shorten(column.text)),
        ("last ok", say("the failure came between it and the time")),
        ("entry", say("the unit was watched only from this age")),
        ("origin", say("the unit was new then, so that the age is the difference")),
    )
    return ""


def _are_years(numbers: list[float | None]) -> bool:
    return any(numbers) and all(each is None or each in _YEARS for each in numbers)


def _is_always_before(table: LifeTable, start: Column, end: Column) -> bool:
    pairs = zip(table.rough(start), table.rough(end), strict=True)
    return (
        all(a is None or b is None or a <= b for a, b in pairs)
        and table.topic(start) != "installed"
    )


def _are_inspections(table: LifeTable, start: Column) -> bool:
    """Whether start and end can only be the bounds of the age at failure."""
    if not (times := table.read_as("time")):
        return False
    pairs = list(zip(table.rough(start), table.rough(times[0]), strict=True))
    states = {
        state_of(text) for each in table.read_as("status") for text in set(table.filled(each))
    }
    if states & {State.LEFT, State.INTERVAL} or any(b is None or b < 0 for _, b in pairs):
        return True
    is_flagged = any(
        table.values(each).are_flags or not table.values(each).are_numbers
        for each in table.read_as("status", "failed", "running")
    )
    if not is_flagged and any(a is None or a == b for a, b in pairs):
        return True
    spans = sorted({(a or 0, b) for a, b in pairs if b is not None and a != b})
    is_chain = len(spans) > 1 and all(a[1] == b[0] for a, b in pairwise(spans))
    # One machine's log is such a chain too, but it has no counts.
    has_counts = table.read_as("count") or (table.read_as("failed") and not is_flagged)
    return is_chain and bool(has_counts) and (not is_flagged or any(a == b for a, b in pairs))
