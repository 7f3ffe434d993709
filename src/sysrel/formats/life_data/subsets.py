"""Fitting one group of units, or one failure mode."""

import math
from collections.abc import Mapping

from sysrel.design.fitting.life_data import Record
from sysrel.errors import ModelError, listing, unknown
from sysrel.formats.life_data.life_table import LifeTable, named
from sysrel.formats.life_data.states import code_of, state_of
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.columns import Column
from sysrel.messages import option, say


def group_columns(table: LifeTable, group: Mapping[str, object]) -> dict[Column, str]:
    """The columns that choose rows, each with the value that it must have."""
    columns = {each.text.casefold(): each for each in table.columns}
    chosen = {}
    for header, value in group.items():
        if (column := columns.get(str(header).strip().casefold())) is None:
            names = [each.text for each in table.columns]
            raise ModelError(unknown(say("column"), str(header), names), table.where_header)
        _require(table, column, str(value), say("group"))
        # A column that gives the status or an age goes on doing so.
        is_status = any(map(state_of, table.values(column).texts[:100]))
        if not column.key and table.topic(column) in ("", "group", "id", "other") and not is_status:
            table.use(column, "group", "")
        chosen[column] = code_of(str(value))
    return chosen


def _require(table: LifeTable, column: Column, value: str, what: str) -> None:
    texts = dict.fromkeys(table.filled(column))
    if code_of(value) not in map(code_of, texts):
        raise ModelError(unknown(what, value, filter(None, texts)), table.where_header)


def rows_of_group(table: LifeTable, chosen: Mapping[Column, str]) -> list[int]:
    places = [
        place
        for place in range(len(table.rows))
        if all(code_of(table.filled(column)[place]) == code for column, code in chosen.items())
    ]
    if chosen and not places:
        raise ModelError(say("no row is in all of these groups; choose fewer"), table.where_header)
    if chosen:
        table.note(
            say(
                "Only the rows with {values} are fitted.",
                values=listing(
                    f"{shorten(each.text)} = {shorten(code)}" for each, code in chosen.items()
                ),
            )
        )
    mixed = [
        e for e in table.read_as("group") if len({table.filled(e)[place] for place in places}) > 1
    ]
    if mixed:
        example = next(filter(None, table.filled(mixed[0])))
        table.note(
            say(
                "Units that differ in {names} are fitted together; {remedy} fits one group.",
                names=named(mixed),
                remedy=option("group", f"{mixed[0].text}={shorten(example)}"),
            )
        )
    return places


def of_mode(table: LifeTable, records: list[tuple[int, Record]], mode: str | None) -> list[Record]:
    """For one mode, a unit that failed in another way ran until then."""
    column = table.headers.get("failure mode")
    if column is None and mode is not None:
        raise ModelError(
            say("no column gives the failure mode; name one with {$column}, as 'failure mode'"),
            table.where_header,
        )
    modes = table.filled(column) if column else [""] * len(table.rows)
    seen = dict.fromkeys(
        modes[place] for place, each in records if each.units and each.failed < math.inf
    )
    if column is None or mode is None:
        if len(names := [each for each in seen if each]) > 1:
            table.note(
                say(
                    "The failure modes {names} are fitted together; {remedy} fits one.",
                    names=listing(map(shorten, names)),
                    remedy=option("failure_mode", shorten(names[0])),
                )
            )
        return [record for _, record in records]
    _require(table, column, mode, say("failure mode"))
    table.note(
        say(
            "Only the failure mode {mode} is fitted. A unit that failed in another way counts as "
            "running up to the last age at which it worked.",
            mode=shorten(mode),
        )
    )
    return [
        record if code_of(modes[place]) == code_of(mode) else record._replace(failed=math.inf)
        for place, record in records
    ]
