"""The columns and rows that no judge has used: each is shown harmless, or is refused."""

import math
import re
from collections import Counter
from itertools import pairwise

from sysrel.design.fitting.life_data import Record
from sysrel.errors import ModelError
from sysrel.formats.life_data.hints import PERHAPS, PLAINLY, misspelt
from sysrel.formats.life_data.life_table import LifeTable, named
from sysrel.formats.life_data.states import State, finds_no_fault
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.columns import Column, Values, flag_of, number_in
from sysrel.formats.spreadsheet.looks import look_of
from sysrel.formats.spreadsheet.table import lines_of
from sysrel.formats.spreadsheet.words import Phrases
from sysrel.messages import say

_MOST_GROUPS = 12
_EXCLUDES = Phrases(
    "exclude, excluded, include, included, valid, invalid, omit, исключить, учитывать"
)
_UNITS = Phrases(
    "units affected, affected, shipped, sold, returns, returned, claims, repeats, ties"
)
_OF_A_RETURN = Phrases(
    "rma, return, returned, claim, ticket, complaint, repair, repaired, finding, diagnosis, "
    "problem, symptom, рекламация, возврат, ремонт, неисправность"
)
_SEVERAL_UNITS = re.compile(
    r"(?i)(?:[^\W\d]+ ){0,2}\(?(?:[2-9]|[1-9]\d+) ?(?:units|pcs|pieces|samples|others|шт|изделий)"
    r"\W*(?:[^\W\d]+\W*){0,3}"
)
_ACCELERATION = Phrases("acceleration factor, af, коэффициент ускорения")
_SAMPLE_SIZE = re.compile(
    r"(?i)\bN0?\s*=\s*(\d+)|(\d+)\s+(?:units|items|specimens|devices|parts|изделий|элементов|объектов|"
    r"образцов|приборов|шт)|(?:sample size|population|units)\W+(\d+)\b"
)


def judge_leftovers(table: LifeTable, states: list[State] | None, has_status: bool) -> None:
    absent = set() if has_status else {"status", "failed", "running"}
    absent |= {key for key in ("count", "last ok") if not table.read_as(key)}
    for column in table.idle():
        topic, values = table.topic(column), table.values(column)
        if not table.read_as("count", "inspected", "at risk") and states is not None:
            _refuse_counts_in_words(table, column)
        if values.is_empty:
            table.ignore(column, say("it is empty"))
        elif not has_status and values.has_gaps and _OF_A_RETURN.occur_in(column.text):
            _ask_if_only_those_failed(table, column)
        elif topic == "mode" and not table.read_as("failure mode"):
            table.use(column, "failure mode", "")
        elif table.holds_dates(column):
            _judge_date(table, column, has_status)
        elif topic == "id":
            _judge_names(table, column, states)
        elif not topic and (meant := misspelt(column.text, absent)):
            table.ask(
                column,
                say("the column '{text}' is unknown", text=shorten(column.text)),
                (meant, say("it should be '{meant}'", meant=meant)),
            )
        elif not _refuses(table, column, states, has_status):
            _judge_group(table, column)


def _refuse_counts_in_words(table: LifeTable, column: Column) -> None:
    """The survivors of a test often share one row, named "other 97 units"."""
    if table.topic(column) != "id" and column is not table.columns[0]:
        return
    for place, text in enumerate(table.filled(column)):
        if len(text) < 50 and _SEVERAL_UNITS.fullmatch(text):
            message = say(
                "'{text}' seems to stand for several units; give their number in a column named "
                "count",
                text=text,
            )
            table.problems.add(message, table.where(place))


def _ask_if_only_those_failed(table: LifeTable, column: Column) -> None:
    hints = [table.hint(each) for each in table.read_as("time")]
    doubt = say("only some units have something under '{header}'", header=shorten(column.text))
    if any(each.topic == "failure time" for each in hints):
        table.ignore(column)
    elif any(each.strength == PLAINLY for each in hints):
        # Release 1.0 fitted such a table, so it cannot be refused.
        table.ignore(column)
        table.note(
            say(
                "Every row counts as failed, but {doubt}. If the others still run, give {remedy}.",
                doubt=doubt,
                remedy=table.remedy(column, "failure mode"),
            )
        )
    else:
        table.ask(column, doubt, ("failure mode", say("those failed, and the others still run")))


def _judge_date(table: LifeTable, column: Column, has_status: bool) -> None:
    if (
        table.topic(column) in ("end", "removed", "running time")
        and table.values(column).has_gaps
        and not has_status
    ):
        table.ask(
            column,
            say("only some units have a date under '{header}'", header=shorten(column.text)),
            ("failure date", say("those failed, and the others still run")),
        )
    else:
        table.ignore(column, say("other columns give the ages"))


def _judge_names(table: LifeTable, column: Column, states: list[State] | None) -> None:
    """The times of a repaired unit are often counted from its first start, not its last repair."""
    table.ignore(column)
    names, times = table.filled(column), table.read_as("time")
    if not times or table.read_as("entry", "origin", "count") or len(set(names)) == len(names):
        return
    histories: dict[str, list[tuple[float, bool]]] = {}
    for place, (name, age) in enumerate(zip(names, table.rough(times[0]), strict=True)):
        histories.setdefault(name, []).append((age or 0, not states or states[place].is_failure))
    repeated = [each for name, each in histories.items() if name and len(each) > 1]
    if not repeated or not all(a[0] <= b[0] for each in repeated for a, b in pairwise(each)):
        return
    doubt = say(
        "units under '{header}' have several rows with rising times, which may be counted from "
        "their first start",
        header=shorten(column.text),
    )
    if len(repeated) > 2 and all(
        [f for _, f in each] == [True] * (len(each) - 1) + [False] for each in repeated
    ):
        table.ask(column, doubt, ("id", say("each time is counted from the last repair")))
    else:
        table.note(
            say(
                "Each time must be counted from new or from the last repair, but {doubt}.",
                doubt=doubt,
            )
        )


def _refuses(
    table: LifeTable, column: Column, states: list[State] | None, has_status: bool
) -> bool:
    topic, values, header = table.topic(column), table.values(column), shorten(column.text)
    varies = not values.is_constant or values.has_gaps
    is_set = any(flag_of(text) is not False for text in values.texts)
    if topic == "cutoff" and values.numbers:
        table.ask(
            column,
            say("'{header}' looks like right truncation, which is not fitted", header=header),
        )
    elif (
        topic in ("left censored", "entry") and is_set and (values.are_flags or values.are_numbers)
    ):
        table.ask(
            column,
            say(
                "'{header}' marks units that need an age under last ok or entry, which the table "
                "lacks",
                header=header,
            ),
        )
    elif values.are_flags and varies and _EXCLUDES.occur_in(column.text):
        table.ask(
            column,
            say("'{header}' seems to say which rows to use", header=header),
            ("group", say("you choose the rows with {$group}")),
        )
    elif (
        topic in ("status", "censor", "failed", "running")
        and states is None
        and not _is_spare_count(values)
        and table.hint(column).strength > PERHAPS
    ):
        table.ask(column, say("'{header}' gives a status, and so do other columns", header=header))
    elif not values.are_numbers or (values.are_row_numbers and not topic):
        return False
    elif _scales_the_ages(table, column):
        table.ask(
            column,
            say("'{header}' looks like a factor of the ages, which is not applied", header=header),
        )
    elif topic == "running time" and not has_status:
        table.refuse(column, say("the ages of running units"), "running times")
    elif topic == "cumulative" and not table.read_as("failed", "count"):
        raise ModelError(
            say(
                "'{header}' is a running total; add a column named failed, with the new failures "
                "of each row",
                header=header,
            ),
            table.where_header,
        )
    elif topic in ("at risk", "inspected") and not _counts_the_rows(table, column):
        table.refuse(column, say("a count"), "count" if topic == "inspected" else "at risk")
    elif (
        topic in ("failure count", "running count", "failed", "running", "removed")
        and not _repeats(table, column, states)
    ) or (not table.read_as("count") and _looks_like_count(table, column)):
        table.refuse(column, say("a count"), "count")
    return bool(column.refusal)


def _scales_the_ages(table: LifeTable, column: Column) -> bool:
    values = table.values(column)
    if look_of(column, values) == "use":
        return bool(table.read_as("install date"))
    return _ACCELERATION.occur_in(column.text) and set(values.numbers) != {1}


def _is_spare_count(values: Values) -> bool:
    return values.are_numbers and not values.are_flags


def _counts_the_rows(table: LifeTable, column: Column) -> bool:
    counts = [table.rough(each) for each in table.read_as("count")] or [[1.0] * len(table.rows)]
    return max(table.values(column).numbers) == sum(each or 0 for each in counts[0])


def _repeats(table: LifeTable, column: Column, states: list[State] | None) -> bool:
    """Whether it is a mere flag beside a status, or not a count at all."""
    values = table.values(column)
    return states is not None and (
        values.are_flags or not values.are_whole or bool(table.read_as("count"))
    )


def _looks_like_count(table: LifeTable, column: Column) -> bool:
    """Whole numbers that are often 1, and too uneven for codes, in a table with one row an age."""
    values, topic = table.values(column), table.topic(column)
    if topic not in ("", "weight") or not values.are_whole or column.unit:
        return False
    if (look := look_of(column, values)) == "count" or _UNITS.occur_in(column.text):
        return set(values.numbers) != {1}
    if values.has_gaps or (look == "other" and not topic):
        return False
    seen = Counter(values.numbers)
    if min(seen) != 1 or len(seen) == 1 or len(table.columns) > 6:
        return False
    if topic == "weight" or not table.has_header:
        return True
    rows = set(zip(*(table.filled(each) for each in table.columns if each.key), strict=True))
    return (
        seen[1] == max(seen.values()) and max(seen) > 2 * len(seen) and len(rows) == len(table.rows)
    )


def _judge_group(table: LifeTable, column: Column) -> None:
    values, topic = table.values(column), table.topic(column)
    kinds = len(set(values.texts))
    is_few = kinds <= min(_MOST_GROUPS, len(table.rows) / 2) and not values.has_gaps
    if kinds > 1 and (is_few if topic != "group" else kinds < len(table.rows)) and topic != "other":
        table.use(column, "group", "")
        return
    table.ignore(column)
    if (
        not topic
        and look_of(column, values) == "whole numbers"
        and len(table.columns) < 5
        and not table.read_as("count")
    ):
        table.note(
            say(
                "If '{header}' says how many units each row stands for, give {remedy}.",
                header=shorten(column.text),
                remedy=table.remedy(column, "count"),
            )
        )


def check_totals(table: LifeTable, records: list[Record]) -> None:
    """A total that differs from the sum may tell of units that are left out."""
    if table.totals:
        table.note(
            say(
                "Rows that sum up the others are skipped: line {lines}.",
                lines=lines_of(table.totals),
            )
        )
    sums = [
        row
        for row in table.totals
        if re.search("(?i)total|sum|итог|всего|сумма", " ".join(map(str, row.cells)))
    ]
    for column in table.read_as("count", "failed", "running", "time", "inspected"):
        given = [number[0] for cell in column.cells(sums) if (number := number_in(cell))]
        total = sum(each or 0 for each in table.rough(column))
        if given and not any(
            math.isclose(total, each, rel_tol=1e-3) for each in (given[-1], sum(given))
        ):
            table.note(
                say(
                    "The total under '{header}' is {given:g}, but the rows add up to {total:g}; "
                    "check that no row is missing.",
                    header=shorten(column.text),
                    given=given[-1],
                    total=total,
                )
            )
    units = sum(record.units for record in records)
    for line in table.remarks:
        if (found := _SAMPLE_SIZE.search(line[:400])) and float(max(found.groups(""))) > units:
            table.note(
                say(
                    "The line '{line}' speaks of more than the {units:g} units in the table. If "
                    "the others still ran, add them, or the fit is too pessimistic.",
                    line=shorten(line),
                    units=units,
                )
            )


def note_no_fault_found(table: LifeTable, records: list[tuple[int, Record]]) -> None:
    """Whether such a return is a failure is for the engineer to say."""
    failed = sorted({place for place, each in records if each.units and each.failed < math.inf})
    for column in table.columns:
        texts = table.filled(column)
        words = set(filter(finds_no_fault, set(texts)))
        if places := [place for place in failed if texts[place] in words]:
            table.note(
                say(
                    "Units with '{text}' under '{header}' are counted as failed: line {lines}. If "
                    "they did not fail, say so in a column named status.",
                    text=shorten(texts[places[0]]),
                    header=shorten(column.text),
                    lines=lines_of([table.rows[place] for place in places]),
                )
            )


def note_all_failed(table: LifeTable, records: list[Record]) -> None:
    table.note(say("No column gives a status, so every row is a failure."))
    last = max(record.failed for record in records)
    tied = sum(record.units for record in records if record.working == last)
    most = max(
        Counter(r.failed for r in records if r.units and r.failed < last).values(), default=0
    )
    if tied > max(2, 2 * most) and most and not table.read_as("count", "failed"):
        table.note(
            say(
                "Many units have the greatest time, {age:g}. If the test ended then, add a status, "
                "and mark them as running.",
                age=last,
            )
        )
    if coded := [
        each
        for each in table.read_as("group")
        if len(codes := set(table.filled(each))) == 2 and max(map(len, codes)) < 3
    ]:
        table.note(
            say(
                "If {names} says which units failed, name the code for that, as with {remedy}.",
                names=named(coded[:1]),
                remedy=table.remedy(coded[0], f"failed ({shorten(table.filled(coded[0])[0])})"),
            )
        )
