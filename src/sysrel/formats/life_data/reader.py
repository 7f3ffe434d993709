"""Reading a table of life data: every column is used, shown harmless, or refused."""

import math
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from sysrel.design.fitting.life_data import LifeData, Record, life_data
from sysrel.formats.life_data.age_columns import choose_ages
from sysrel.formats.life_data.ages import read_ages
from sysrel.formats.life_data.counts import choose_counts
from sysrel.formats.life_data.finding import find_life_table
from sysrel.formats.life_data.leftovers import (
    check_totals,
    judge_leftovers,
    note_all_failed,
    note_no_fault_found,
)
from sysrel.formats.life_data.life_table import LifeTable
from sysrel.formats.life_data.records import listed_records, row_records
from sysrel.formats.life_data.start_columns import choose_starts
from sysrel.formats.life_data.statuses import read_states
from sysrel.formats.life_data.subsets import group_columns, of_mode, rows_of_group
from sysrel.formats.life_data.tallies import split_by_counts, split_by_state
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.choices import Choices
from sysrel.formats.spreadsheet.frames import sheet_of
from sysrel.formats.spreadsheet.sheets import Book, read_sheets
from sysrel.messages import say


class Wanted(NamedTuple):
    """Without `time_unit`, it is the table's own; else days for dates, and hours for numbers."""

    time_unit: str | None = None
    as_of: str | None = None
    group: Mapping[str, object] = {}
    failure_mode: str | None = None


def open_book(source: Any, choices: Choices, notes: list[str]) -> Book:
    """`source` is a path or a pandas DataFrame."""
    if isinstance(source, str | os.PathLike):
        return read_sheets(source, notes, choices)
    sheet = sheet_of(source, "DataFrame")
    if list(source.columns) == list(range(len(source.columns))):
        sheet.rows[0].cells[-len(source.columns) :] = [f"column {n + 1}" for n in source.columns]
    return Book(sheet.file, [sheet], choices)


def read_life_data(book: Book, notes: list[str], wanted: Wanted) -> LifeData:
    table = find_life_table(book, notes)
    table.raise_any()
    _refuse_repeated_meanings(table)
    group = group_columns(table, wanted.group)
    choose_ages(table)
    table.raise_any()
    is_listed = bool(table.read_as("running times")) or (
        bool(table.read_as("failure times")) and not table.read_as("time")
    )
    is_counted = choose_counts(table)
    states = None if is_counted or is_listed else read_states(table)
    choose_starts(table)
    ages = read_ages(table, wanted.time_unit, wanted.as_of)
    has_status = is_listed or is_counted or states is not None
    if has_status or not table.problems.found:
        judge_leftovers(table, states, has_status or bool(table.read_as("lower")))
    if any(each.refusal for each in table.columns) or not has_status:
        table.raise_any()
    places = rows_of_group(table, group)
    if is_listed:
        found = list(listed_records(table, ages))
    else:
        split = split_by_counts(table, places) if is_counted else split_by_state(table, states)
        found = list(row_records(table, ages, states, split, is_counted))
    table.raise_any()
    check_totals(table, [record for _, record in found])
    if not is_counted:
        note_no_fault_found(table, found)
    kept = set(places)
    records = of_mode(table, [each for each in found if each[0] in kept], wanted.failure_mode)
    _note_assumptions(table, [each for _, each in found if each.units], has_status, is_counted)
    table.finish()
    return life_data(records, ages.time_unit, notes, table.where_header)


def _refuse_repeated_meanings(table: LifeTable) -> None:
    for column in table.columns:
        first = table.read_as(column.key)[0]
        if (
            column.key not in ("", "failure times", "running times", "group", "id")
            and first is not column
        ):
            table.refuse_both(first, column)
    if table.read_as("running times") and (times := table.read_as("time")):
        table.use(times[0], "failure times")
    table.raise_any()


def _note_assumptions(
    table: LifeTable, records: list[Record], has_status: bool, is_counted: bool
) -> None:
    if records and not has_status and all(record.failed < math.inf for record in records):
        note_all_failed(table, records)
    if table.read_as("inspected") and not table.read_as("lower", "last ok"):
        table.note(
            say(
                "Each row is a separate group of units, all of that age. Its failures came at "
                "unknown ages before then."
            )
        )
    elif (
        is_counted
        and not table.read_as("running", "at risk")
        and all(r.failed < math.inf for r in records)
    ):
        table.note(
            say(
                "'{header}' counts failures, and no unit is running. If some outlived the last "
                "row, "
                "add them in a column named running.",
                header=shorten(table.read_as("failed")[0].text),
            )
        )
    if (
        is_counted
        and not table.read_as("running", "inspected")
        and all(r.working == r.failed or r.failed == math.inf for r in records)
    ):
        table.note(
            say(
                "Each failure is taken to be at exactly its row's time. If they were found at "
                "inspections, add the time of the one before in a column named last ok."
            )
        )
