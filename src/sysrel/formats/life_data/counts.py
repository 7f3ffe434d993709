"""Which columns count units."""

import re
from itertools import pairwise

from sysrel.formats.life_data.hints import PERHAPS
from sysrel.formats.life_data.life_table import LifeTable
from sysrel.formats.life_data.states import legend_in
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.columns import Column
from sysrel.messages import say

_SURELY_ROW_NUMBERS = 4
_PLURAL = re.compile(r"(?i)failures|fails|deaths|отказ(?:ы|ов|авши[ех]|ало|али)")
_REMAINING = re.compile(
    r"(?i)(?:units |qty |number )?remaining(?: units| qty)?|осталось(?:,? шт\.?)?"
)
_LOOKED_AT = re.compile("(?i)inspected|tested|exposed|проверено|осмотрено")


def choose_counts(table: LifeTable) -> bool:
    """Settle the columns of counts. The answer is whether failures have a count of their own."""
    _choose_count(table)
    failed = table.read_as("failed") or _numeric(table, "failure count", "failed")
    running = table.read_as("running") or _numeric(table, "running count", "running")
    failed, running = ([e for e in each if _may_count(table, e)] for each in (failed, running))
    if table.read_as("failure times", "running times") and not table.read_as("time"):
        for key, found in ("failed", failed), ("running", running):
            for column in found[:1]:
                table.use(column, key)
        return False
    if not failed or (table.about("status", "censor") and not failed[0].is_chosen and not running):
        return False
    column = failed[0]
    if not running and not table.values(column).are_flags:
        running = [
            each for each in _numeric(table, "removed") if re.search("(?i)remov|снят", each.text)
        ]
    running = running or _units_left(table, column)
    if running and not _are_opposite_flags(table, column, running[0]):
        table.use(running[0], "running")
        _check_sum(table, column, running[0])
    elif running or not _choose_population(table, column):
        return False
    table.use(column, "failed")
    for at_risk in _numeric(table, "at risk")[:1]:
        table.use(at_risk, "at risk")
    return True


def _numeric(table: LifeTable, *topics: str) -> list[Column]:
    return [
        each
        for each in table.about(*topics)
        if table.values(each).are_numbers and not table.holds_dates(each)
    ]


def _units_left(table: LifeTable, failed: Column) -> list[Column]:
    """Whatever its header, a column that falls by each row's failures counts the survivors."""
    failures = table.rough(failed)[1:]
    return [
        each
        for each in _numeric(table, "", "other")
        if table.values(each).are_whole
        and not table.values(failed).are_flags
        and (
            (_REMAINING.fullmatch(each.text) and not each.unit)
            or (
                len(failures) > 1
                and [(a or 0) - (b or 0) for a, b in pairwise(table.rough(each))] == failures
            )
        )
    ]


def _may_count(table: LifeTable, column: Column) -> bool:
    has_codes = (column.is_chosen and column.unit) or legend_in(column.text)
    return table.values(column).are_numbers and not has_codes


def _choose_count(table: LifeTable) -> None:
    found = table.about("count", "number")
    lists = {each.place + 1: each.key for each in table.read_as("failure times", "running times")}
    if len(set(lists.values())) == 2 and lists.keys() == {each.place for each in found}:
        for count in found:
            table.use(count, "failed" if lists[count.place] == "failure times" else "running")
        return
    for column in found:
        values, hint = table.values(column), table.hint(column)
        if not values.are_numbers and (hint.topic == "number" or hint.strength == PERHAPS):
            continue
        if hint.topic == "number" and _settles_as_numbering(table, column):
            continue
        if earlier := table.read_as("count"):
            if hint.strength >= table.hint(earlier[0]).strength and not earlier[0].is_chosen:
                table.refuse_both(earlier[0], column)
        elif hint.strength == PERHAPS and not _counts_units(column):
            if values.are_whole and not values.are_flags:
                table.refuse(column, say("a count"), "count")
        elif values.are_row_numbers and len(values.numbers) > _SURELY_ROW_NUMBERS + 1:
            _ask_if_count(table, column)
        else:
            table.use(column, "count")


def _counts_units(column: Column) -> bool:
    words = "unit|item|part|piece|device|observ|sample|state|group|case|"
    words += "изделий|единиц|объектов|элементов|образцов|шт"
    return re.search(words, column.text.casefold()) is not None


def _settles_as_numbering(table: LifeTable, column: Column) -> bool:
    """N, No and Number stand over row numbers as often as over counts."""
    values = table.values(column)
    numbers, size = values.numbers, len(values.numbers)
    is_distinct = len(set(numbers)) == size and size > 1 and not values.has_gaps
    is_first = column is table.columns[0]
    if values.are_row_numbers and size >= _SURELY_ROW_NUMBERS + 2 * (not is_first):
        table.ignore(column, say("it numbers the rows"))
        return True
    if table.read_as("count") or table.about("count"):
        return True
    is_count_word = column.text.casefold().strip(" .") in ("n", "units", "ni", "m")
    is_dense = is_distinct and max(numbers) - min(numbers) < 1.5 * size
    rises = is_distinct and numbers == sorted(numbers)
    if is_count_word:
        is_doubtful = (is_dense and size > _SURELY_ROW_NUMBERS) or (
            rises and is_first and (is_dense or size > 3)
        )
        # Numbers that start again in each group.
        steps = [b == a + 1 or b == 1 for a, b in pairwise(numbers)]
        is_doubtful |= size > 5 and all(steps) and 3 * numbers.count(1) <= size
        is_doubtful |= values.are_row_numbers and size >= _SURELY_ROW_NUMBERS
        if not is_doubtful:
            return False
    elif is_distinct and (is_dense or (rises and is_first and size > 3)) and size > 2:
        table.ignore(column, say("it numbers the rows"))
        return True
    elif numbers.count(1) > size / 2 and not is_first:
        return False
    _ask_if_count(table, column)
    return True


def _ask_if_count(table: LifeTable, column: Column) -> None:
    table.ask(
        column,
        say(
            "the column '{header}' may count units, or only number them",
            header=shorten(column.text),
        ),
        ("count", say("each row stands for that many units")),
    )


def _are_opposite_flags(table: LifeTable, failed: Column, running: Column) -> bool:
    pairs = set(zip(table.rough(failed), table.rough(running), strict=True))
    return bool(table.read_as("count")) and pairs <= {(0, 1), (1, 0)}


def _check_sum(table: LifeTable, failed: Column, running: Column) -> None:
    pairs = zip(table.rough(failed), table.rough(running), strict=True)
    sums = [(one or 0) + (other or 0) for one, other in pairs]
    for total in table.read_as("count", "inspected") + _numeric(table, "inspected"):
        if table.rough(total) != sums:
            table.ask(
                total,
                say(
                    "'{header}' is not the sum of '{failed}' and '{running}'",
                    header=shorten(total.text),
                    failed=shorten(failed.text),
                    running=shorten(running.text),
                ),
                ("at risk", say("it counts the units that reached this row's age")),
            )
        elif total.key == "inspected" or _LOOKED_AT.search(total.text):
            table.use(total, "inspected")
        else:
            table.ignore(total, say("it is the sum of the failed and the running"))


def _choose_population(table: LifeTable, failed: Column) -> bool:
    """Whether a column of failures holds counts, and not flags. If so, of what are they a part?"""
    values, header = table.values(failed), shorten(failed.text)
    is_count = table.topic(failed) == "failure count" or _PLURAL.search(failed.text) is not None
    if table.read_as("inspected", "at risk") or _numeric(table, "at risk"):
        return True
    populations = _numeric(table, "inspected") if is_count or not values.are_flags else []
    for column in populations[:1]:
        if _LOOKED_AT.search(column.text) and not _may_be_one_group(table, column, failed):
            table.use(column, "inspected")
            return True
    for count in populations[:1] or table.read_as("count"):
        rows = [
            (one or 0, size or 1)
            for one, size in zip(table.rough(failed), table.rough(count), strict=True)
        ]
        if (
            values.are_flags
            and count.key
            and (
                not is_count
                or failed.is_chosen
                or count.is_chosen
                or all(size == 1 for one, size in rows if one)
            )
        ):
            return False
        if values.are_flags and count.key and _weighs_the_row(table, count):
            table.note(
                say(
                    "A 1 under '{failed}' is read to say that all units of the row failed. If it "
                    "means one failure among them, give {remedy}.",
                    failed=header,
                    remedy=table.remedy(count, "inspected"),
                )
            )
            return False
        if not is_count and not failed.is_chosen and max(values.numbers) <= 2:
            return False
        offers = [
            ("inspected", say("that many of these units had failed by the time")),
            ("at risk", say("the rows follow one group of units as it ages")),
        ]
        table.ask(
            count,
            say(
                "'{failed}' may count the failures among '{count}'",
                failed=header,
                count=shorten(count.text),
            ),
            *offers,
            *[("count", say("1 says that all of them failed"))] * values.are_flags,
        )
        return True
    if values.are_flags and table.topic(failed) != "failure count":
        return False
    if failed.is_chosen and (max(values.numbers) > 2 or is_count):
        return True
    if not is_count and (max(values.numbers) <= 2 or "fail" not in failed.text.casefold()):
        return False
    times = [table.rough(each) for each in table.read_as("time")]
    is_tally = bool(times) and all(a is None or b is None or a < b for a, b in pairwise(times[0]))
    has_names = any(not table.values(each).are_numbers for each in table.about("id", "group", ""))
    # One or two rows of hours and failures are more often sums over a fleet.
    is_tally &= len(table.rows) > 2 or bool(table.about("lower", "start", "last ok"))
    if is_tally and not has_names:
        return not (values.are_flags and 0 in values.numbers and not table.about("lower", "start"))
    if values.are_flags:
        return False
    table.ask(
        failed,
        say(
            "'{header}' seems to count the failures of repaired units, which give no age at each "
            "failure",
            header=header,
        ),
        ("failed", say("that many units failed at this row's time")),
    )
    return False


def _weighs_the_row(table: LifeTable, count: Column) -> bool:
    """Whether the rows are ages at which something happened, and not fleets with a name each."""
    if re.search("(?i)freq|in state", count.text):
        return True
    is_named = any(not table.values(each).are_numbers for each in table.about("id", "group", ""))
    is_one_age = any(table.values(each).is_constant for each in table.read_as("time"))
    return not (is_named or is_one_age or "unit" in count.text.casefold())


def _may_be_one_group(table: LifeTable, sizes: Column, failed: Column) -> bool:
    rows = [(n or 0, f or 0) for n, f in zip(table.rough(sizes), table.rough(failed), strict=True)]
    falls = len(rows) > 2 and all(b[0] <= a[0] - a[1] for a, b in pairwise(rows))
    return falls or (len(rows) > 1 and table.values(sizes).is_constant)
