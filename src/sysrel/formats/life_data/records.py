"""From the rows of a table to the histories of units."""

import math
from collections.abc import Iterator

from sysrel.design.fitting.life_data import Record, entry_after_end
from sysrel.errors import ModelError
from sysrel.formats.life_data.ages import RowAges, ages_in
from sysrel.formats.life_data.life_table import LifeTable
from sysrel.formats.life_data.states import State, finds_no_fault
from sysrel.formats.life_data.tallies import counts_in
from sysrel.formats.quantities import Numbers
from sysrel.messages import say

_LONGEST = 1e100


def listed_records(table: LifeTable, ages: RowAges) -> Iterator[tuple[int, Record]]:
    """Where failed and running units have columns of their own, a row is not one unit."""
    columns, entered = table.read_as("failure times", "running times"), set()
    for column in columns:
        has_failed = column.key == "failure times"
        own = "failed" if has_failed else "running"
        counts = counts_in(table, own if table.read_as(own) else "count", 1)
        for place, age in enumerate(ages_in(table, column, Numbers(ages.time_unit))):
            if age is None:
                continue
            with table.problems.at(table.where(place)):
                if place in entered and table.read_as("count", "entry", "last ok", "lower"):
                    raise ModelError(
                        say(
                            "this row has several times, and its other cells may belong to any; "
                            "give each time a row of its own"
                        )
                    )
                entered.add(place)
                lower = ages.lower[place] if has_failed else None
                record = Record(
                    age if lower is None else lower,
                    age if has_failed else math.inf,
                    counts[place],
                    ages.entry[place] or 0,
                )
                yield place, _checked(record)


def row_records(
    table: LifeTable,
    ages: RowAges,
    states: list[State] | None,
    split: list[tuple[float, float]],
    is_counted: bool,
) -> Iterator[tuple[int, Record]]:
    """`split` is the number of failed and of running units in each row."""
    has_bounds, is_inspected = bool(table.read_as("lower")), bool(table.read_as("inspected"))
    faulty = {problem.where for problem in table.problems.found}
    for place, (failed, running) in enumerate(split):
        if table.where(place) in faulty:
            continue
        end, failure, lower = ages.end[place], ages.failure[place], ages.lower[place]
        entry, state = ages.entry[place] or 0, states[place] if states else None
        try:
            if failure is not None and end is not None and failure > end:
                raise ModelError(
                    say("the failure is after the end of this unit's record; correct it")
                )
            if failure is not None and state is State.RUNNING and not _is_cleared(table, place):
                raise ModelError(
                    say("this unit is running, yet the row says when it failed; correct it")
                )
            end = end if failure is None else failure
            if end is None or end == math.inf:
                if lower is None:
                    raise _no_time(table, ages, state)
                if failed and (state or is_counted) and not (is_counted and _is_open_tally(table)):
                    raise _no_time(table, ages, State.FAILED)
                yield place, _checked(Record(lower, math.inf, failed + running, entry))
                continue
            if lower is not None and lower > end:
                raise _in_wrong_order(lower, end)
            if state is State.RUNNING and has_bounds and lower is not None and lower < end:
                raise ModelError(
                    say(
                        "this unit is running, yet has two bounds; leave the upper one empty, or "
                        "give {remedy} if it ran to the upper one",
                        remedy=table.remedy(table.read_as("lower")[0], "last ok"),
                    )
                )
            if state is State.INTERVAL and lower is None:
                raise ModelError(
                    say("the failure lies in an interval; give its start in a column named last ok")
                )
            if state is State.LEFT or (
                lower is None and (is_inspected or (has_bounds and state is None))
            ):
                lower = 0
            if failed and not end and ages.day:
                # It failed on its first day, and the dates do not say at which hour.
                lower, end = 0, ages.day
            yield place, _checked(Record(end if lower is None else lower, end, failed, entry))
            yield place, _checked(Record(end, math.inf, running, entry))
        except ModelError as error:
            table.problems.absorb(error, table.where(place))


def _is_cleared(table: LifeTable, place: int) -> bool:
    """A unit that came back with no fault ran until the date of the claim."""
    return any(finds_no_fault(str(cell)) for cell in table.rows[place].cells)


def _is_open_tally(table: LifeTable) -> bool:
    """Whether the last row of a tally, as in "over 500: 20 failures", can only mean survivors."""
    return not table.read_as("running", "inspected", "at risk")


def _no_time(table: LifeTable, ages: RowAges, state: State | None) -> ModelError:
    if ages.day and state is not State.FAILED:
        if state is None:
            return ModelError(
                say(
                    "the end date is missing; if only failed units have one, give {remedy} and the "
                    "last day of the records with {$as_of}",
                    remedy=table.remedy(
                        table.read_as("end date", "failure date")[0], "failure date"
                    ),
                )
            )
        return ModelError(
            say(
                "this unit still runs and has no end date; give the last day of the records with "
                "{$as_of}"
            )
        )
    return ModelError(say("the time is missing; give the age at the failure, or the age reached"))


def _in_wrong_order(earlier: float, time: float) -> ModelError:
    return ModelError(
        say(
            "last ok is {earlier:g}, which is after the time {time:g}; swap them",
            earlier=earlier,
            time=time,
        )
    )


def _checked(record: Record) -> Record:
    working, failed, units, entry = record
    end = working if failed == math.inf else failed
    for age in end, working, entry:
        if not 0 <= age < _LONGEST:
            raise ModelError(
                say(
                    "the time {age:g} is not an age; give one from 0 to {longest:g}",
                    age=age,
                    longest=_LONGEST,
                )
            )
    if working > failed:
        raise _in_wrong_order(working, failed)
    if units and not failed:
        raise ModelError(say("a failure is at time 0, which no life law allows; remove the row"))
    if entry > end:
        raise entry_after_end(entry, end)
    return record
