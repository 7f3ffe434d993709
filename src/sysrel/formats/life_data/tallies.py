"""How many units of each row failed, and how many still ran."""

import re
from itertools import pairwise

from sysrel.errors import ModelError
from sysrel.formats.life_data.life_table import LifeTable
from sysrel.formats.life_data.states import State
from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.messages import say
from sysrel.parameters.units import PLAIN

_MOST_UNITS = 1e12
_LEFT = re.compile("(?i)surviv|remain|still|остал|исправн|работоспособ")


def counts_in(table: LifeTable, key: str, empty: float) -> list[float]:
    counts = table.numbers(key, PLAIN, Numbers("h"))
    for place, count in enumerate(counts):
        if count is not None and (not 0 <= count <= _MOST_UNITS or count % 1):
            table.problems.add(
                say("the count is {count:g}; give a whole number of units", count=count),
                table.where(place),
            )
    return [empty if count is None else count for count in counts]


def split_by_state(table: LifeTable, states: list[State] | None) -> list[tuple[float, float]]:
    counts = counts_in(table, "count", 1)
    if states is None:
        return [(count, 0) for count in counts]
    return [(n, 0) if each.is_failure else (0, n) for n, each in zip(counts, states, strict=True)]


def split_by_counts(table: LifeTable, places: list[int]) -> list[tuple[float, float]]:
    """The failed and the running of each row. `places` are the rows to be fitted."""
    failed, running = counts_in(table, "failed", 0), counts_in(table, "running", 0)
    if table.read_as("inspected"):
        sizes = counts_in(table, "inspected", 0)
        running = [size - each for size, each in zip(sizes, failed, strict=True)]
    elif table.read_as("at risk"):
        sizes = counts_in(table, "at risk", 0)
        if len({sizes[each] for each in places}) == 1:
            # It is the size of the whole sample, repeated in each row.
            for before, place in pairwise(places):
                sizes[place] = sizes[before] - failed[before] - running[before]
        for place, after in zip(places, [*(sizes[each] for each in places[1:]), 0], strict=True):
            left = sizes[place] - failed[place] - after
            running[place] = left if left >= running[place] else -1
    elif _are_survivors(table, [(failed[each], running[each]) for each in places]):
        running = [count * (place == places[-1]) for place, count in enumerate(running)]
    for place in places:
        if running[place] < 0:
            raise ModelError(
                say("more units fail or leave in this row than there are; check the counts"),
                table.where(place),
            )
    return list(zip(failed, running, strict=True))


def _are_survivors(table: LifeTable, rows: list[tuple[float, float]]) -> bool:
    """A life table may give the number still working after each row, not the number taken out."""
    if len(rows) < 2 or not all(running for _, running in rows[:-1]) or not rows[0][1] > 2:
        return False
    (column,) = table.read_as("running")
    lost = [a[1] - b[1] - b[0] for a, b in pairwise(rows)]
    if column.is_chosen or min(lost) < 0:
        return False
    if any(lost) or len(rows) < 3:
        if _LEFT.search(column.text):
            raise ModelError(
                say(
                    "'{header}' may count the units left of one group; if so, put in its place a "
                    "column 'at risk' with these units plus the row's failures, and if each row "
                    "has units of its own, give {remedy}",
                    header=shorten(column.text),
                    remedy=table.remedy(column, "running"),
                ),
                table.where_header,
            )
        return False
    table.note(
        say(
            "'{header}' falls by each row's failures, so it is read as the units left, and only "
            "its last row counts; if these are different units, give {remedy}.",
            header=shorten(column.text),
            remedy=table.remedy(column, "running"),
        )
    )
    return True
