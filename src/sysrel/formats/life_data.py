"""A table of the ages at which units failed, or were still running."""

import math
import os

from sysrel.design.fitting.life_data import LifeData, life_data
from sysrel.errors import ModelError
from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.headers import Synonyms
from sysrel.formats.spreadsheet.notation import unit_of
from sysrel.formats.spreadsheet.sheets import read_sheets
from sysrel.formats.spreadsheet.table import Table, find_table
from sysrel.messages import say
from sysrel.parameters.quoting import both
from sysrel.parameters.units import PLAIN, TIME

_COLUMNS: Synonyms = {
    "time": (
        *("times", "age", "life", "lifetime", "duration", "ttf", "time to failure"),
        *("failure time", "failure times", "running time", "operating time", "hours"),
        *("operating hours", "running hours", "end time", "state end time"),
    ),
    "status": ("state", "outcome", "result", "condition", "f/s", "f or s", "state f or s"),
    "failed": ("failure", "failures", "event", "observed"),
    "running": ("censored", "censor", "suspended", "suspension", "suspensions", "survived"),
    "count": ("quantity", "qty", "n", "units", "frequency", "number in state"),
    "last ok": ("last good", "last inspected", "last inspection", "last seen working"),
}
_FAILED = frozenset(("failed", "failure", "fail", "f", "broken", "dead"))
_RUNNING = frozenset(
    (
        *("running", "working", "operating", "ok", "alive", "survived", "in service"),
        *("suspended", "suspension", "s", "censored", "right censored", "c"),
    )
)
_FLAGS = {"1": True, "1.0": True, "yes": True, "y": True, "true": True}
_FLAGS |= {"0": False, "0.0": False, "no": False, "n": False, "false": False}
_SUMMARIES = frozenset(("total", "sum", "mean", "average"))
_MOST_UNITS = 1e12
_LONGEST = 1e100


def read_life_data(path: str | os.PathLike[str], time_unit: str | None) -> LifeData:
    """Without `time_unit`, it is the one in the header of the times, or else hours."""
    notes: list[str] = []
    table = find_table(
        read_sheets(path, notes),
        _COLUMNS,
        lambda keys: "time" in keys,
        notes,
        wanted=say("a column named time, and optionally status and count"),
    )
    numbers = Numbers(time_unit or _unit_of_times(table))
    if "hours" in table.headers["time"].text.casefold() and not table.headers["time"].unit:
        table.headers["time"] = table.headers["time"]._replace(unit="h")
    if (last := table.headers.get("last ok")) and not last.unit:
        table.headers["last ok"] = last._replace(unit=table.headers["time"].unit)
    times = table.numbers("time", TIME, numbers)
    earlier = table.numbers("last ok", TIME, numbers)
    outcomes = _outcomes(table, numbers, notes)
    faulty = {problem.where for problem in table.problems.found}
    records: list[tuple[float, ...]] = []
    for index, row in enumerate(table.rows):
        if table.where(index) not in faulty:
            with table.problems.at(table.where(index)):
                if _word(str(row.cells[0])).rstrip(":") in _SUMMARIES:
                    raise ModelError(say("this row sums up the others; remove it"))
                records += _records(times[index], earlier[index], *outcomes[index])
    table.problems.raise_any()
    return life_data(records, numbers.time_unit, notes, table.where_header)


def _unit_of_times(table: Table) -> str:
    text = table.headers["time"].unit.removeprefix("/")
    unit = unit_of(text) if text else None
    return unit.time_unit if unit is not None and unit.power == TIME and unit.time_unit else "h"


def _word(text: str) -> str:
    return " ".join(text.casefold().replace("-", " ").replace("_", " ").split())


def _outcomes(table: Table, numbers: Numbers, notes: list[str]) -> list[tuple[float, float]]:
    """How many units of each row failed, and how many were still running."""
    keys = [key for key in ("status", "failed", "running") if key in table.headers]
    if keys == ["failed", "running"] and "count" not in table.headers:
        failed, running = (table.numbers(key, PLAIN, numbers) for key in keys)
        return [(one or 0, other or 0) for one, other in zip(failed, running, strict=True)]
    if len(keys) > 1:
        names = both(f"'{table.headers[key].text}'" for key in keys)
        raise ModelError(
            say("{names} say the same thing; keep one", names=names), table.where_header
        )
    if not keys:
        _refuse_stray_status(table)
        notes.append(say("No column gives a status, so every row is a failure."))
    outcomes: list[tuple[float, float]] = []
    texts, counts = (
        table.texts(keys[0] if keys else "status"),
        table.numbers("count", PLAIN, numbers),
    )
    for index, (text, count) in enumerate(zip(texts, counts, strict=True)):
        has_failed, units = True, 1.0 if count is None else count
        with table.problems.at(table.where(index)):
            has_failed = not keys or _has_failed(keys[0], text)
        outcomes.append((units, 0) if has_failed else (0, units))
    return outcomes


def _has_failed(key: str, text: str) -> bool:
    word = " ".join(text.casefold().split())
    if _word(text) in _FAILED | _RUNNING:
        return _word(text) in _FAILED
    if word not in _FLAGS:
        raise ModelError(
            say("the status '{text}' is unknown; write failed or running", text=shorten(text))
            if text
            else say("the status is missing; write failed or running")
        )
    if key == "status":
        raise ModelError(
            say(
                "the status '{text}' could mean failed or running; write those words, or name the "
                "column failed or censored",
                text=text,
            )
        )
    return _FLAGS[word] == (key == "failed")


def _refuse_stray_status(table: Table) -> None:
    """Taking running units for failures would spoil every estimate."""
    columns: dict[int, set[str]] = {}
    for row in table.rows:
        for place, cell in enumerate(row.cells):
            columns.setdefault(place, set()).add(_word(str(cell)))
    known = [{_word(text) for text in table.texts(key)} - {""} for key in table.headers]
    for place, words in columns.items():
        if words - {""} in known:
            continue
        flags = {_FLAGS.get(word) for word in words - {""}}
        if words & (_RUNNING - {"s", "c"}) or words >= {"f", "s"} or flags == {True, False}:
            table.problems.add(
                say(
                    "column {place} seems to say which units failed; name it status, failed or "
                    "censored, or remove it",
                    place=place + 1,
                ),
                table.where_header,
            )


def _records(
    time: float | None, earlier: float | None, failed: float, running: float
) -> list[tuple[float, ...]]:
    if time is None:
        raise ModelError(
            say("the time is missing; give the age at the failure, or the age reached")
        )
    for age in time, earlier or 0:
        if not 0 <= age < _LONGEST:
            raise ModelError(
                say(
                    "the time {age:g} is not an age; give one from 0 to {longest:g}",
                    age=age,
                    longest=_LONGEST,
                )
            )
    for count in failed, running:
        if not 0 <= count <= _MOST_UNITS or count % 1:
            raise ModelError(
                say("the count is {count:g}; give a whole number of units", count=count)
            )
    if failed and not time:
        raise ModelError(say("a failure is at time 0, which no life law allows; remove the row"))
    if earlier is not None and earlier > time:
        raise ModelError(
            say(
                "last ok is {earlier:g}, which is after the time {time:g}; swap them",
                earlier=earlier,
                time=time,
            )
        )
    return [(time if earlier is None else earlier, time, failed), (time, math.inf, running)]
