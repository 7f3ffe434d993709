"""Units that a table states outside its headers: in a title, a remark, or a column of their own."""

import re
from collections.abc import Iterator, Mapping

from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.columns import Column, flag_of
from sysrel.formats.spreadsheet.layout import is_unit
from sysrel.formats.spreadsheet.table import Table
from sysrel.formats.spreadsheet.words import Phrases, stems
from sysrel.messages import say
from sysrel.parameters.notation import plain_signs, unit_of
from sysrel.parameters.units import PLAIN, RATE, TIME, Unit

_UNIT_HEADERS = Phrases("unit, uom, u/m, dimension, ед изм, единица, ед, размерность, einheit")
_OF_ALL = Phrases(
    "time, value, unit, data, figure, number, all, duration, age, life, lives, время, значение, "
    "единица, данные, наработка, размерность"
)
_NOT_OF_THE_TABLE = Phrases(
    "mission, warranty, target, goal, requirement, budget, total, result, lead, гарантия, итого, "
    "требуемый, суммарный, заданный"
)
_OF_RATES = Phrases("rate, failure, lambda, λ, fr, hazard, интенсивность, отказ, поток, частота")
_LONGEST_LINE = 400
_LONGEST_UNIT = 6


def take_units(table: Table, powers: Mapping[str, int]) -> None:
    """Give each column of these keys the unit that the table states elsewhere.

    `powers` says what each key measures: 1 a time, -1 a rate.
    """
    measured = [each for each in table.columns if powers.get(each.key) in (TIME, RATE)]
    for column in table.columns:
        if column.key == "unit" or (column in table.idle() and _holds_units(table, column)):
            _attach(table, column, measured, powers)
    bare = [
        each
        for each in measured
        if not each.units_from and (unit_of(each.unit) or Unit(TIME)).power == PLAIN  # Or a scale.
    ]
    stated: dict[Column, dict[Unit | None, tuple[str, str]]] = {}
    for line in table.remarks:
        for subject, text in _statements(line):
            power = (unit_of(text) or Unit(PLAIN)).power
            for column in _subjects(table, subject, text, measured, powers):
                if column in bare and power in (powers[column.key], PLAIN):
                    stated.setdefault(column, {})[unit_of(text)] = text, line
    for column, units in stated.items():
        _state(table, column, list(units.values()))


def _state(table: Table, column: Column, units: list[tuple[str, str]]) -> None:
    text, line = units[0]
    joint = f"{column.unit} {text}".strip()
    if len(units) > 1 or unit_of(joint) is None:
        column.refusal = say(
            "the lines round the table give '{header}' more than one unit, among them {unit}; put "
            "the right one in its header",
            header=shorten(column.text),
            unit=text,
        )
    elif not column.unit or not (unit_of(text) or Unit(PLAIN)).decades:
        column.unit = joint
        table.notes.append(
            say(
                "{file}: '{header}' is read in {unit}, as the line '{line}' says.",
                file=table.file,
                header=shorten(column.text),
                unit=text,
                line=shorten(line),
            )
        )


def _holds_units(table: Table, column: Column) -> bool:
    texts = set(table.values(column).texts)
    units = {text for text in texts if is_unit(text) and (unit_of(text) or Unit(PLAIN)).power}
    if _UNIT_HEADERS.occur_in(column.text):
        return bool(units)
    # A lone letter is more often a status or a grade than a unit.
    is_telling = any(len(text) > 1 and flag_of(text) is None for text in units)
    return is_telling and units == texts


def _attach(table: Table, units: Column, measured: list[Column], powers: Mapping[str, int]) -> None:
    """A column of units serves the column that its header names, or else the one beside it."""
    kinds = {unit.power for text in set(table.values(units).texts) if (unit := unit_of(text))}
    fitting = [each for each in measured if powers[each.key] in kinds and not each.units_from]
    own = set(stems(units.text))
    named = [each for each in fitting if own & {*stems(each.text), *stems(each.key)} - {"unit"}]
    before = next((each for each in table.columns if each.place == units.place - 1), None)
    if not fitting:
        return
    if not named and not units.is_chosen and before and _may_have_units(table, before):
        if not all(each.unit for each in fitting) and units.text in _UNIT_HEADERS:
            table.refuse(units, say("the units of one of several columns"), "unit")
        return
    left = [each for each in fitting if each.place < units.place]
    # One column of units after "MTBF, MTTR" may serve both or the last: only the user knows.
    bare = [each for each in named or left or fitting if not each.unit]
    if len(bare) > 1 and not named and len({each.key for each in bare} & {"mttf", "mttr"}) > 1:
        units.is_settled = True
        units.refusal = say(
            "'{header}' may give the unit of '{first}' or of '{second}'; put each unit in its "
            "header, or name this column after the one that it serves",
            header=shorten(units.text),
            first=shorten(bare[0].text),
            second=shorten(bare[1].text),
        )
        return
    for column in bare or (named or left or fitting)[-1:]:
        column.units_from = units
    table.use(units, "unit")


def _may_have_units(table: Table, column: Column) -> bool:
    values = table.values(column)
    return not column.key and values.are_numbers and not values.are_row_numbers


def _statements(line: str) -> Iterator[tuple[str, str]]:
    """Each unit that a line states, with the words before it. One after a number is a quantity."""
    text = plain_signs(line[:_LONGEST_LINE])
    # The scale and the unit of "λ*10^6 (1/h)" belong together.
    text = re.sub(r"\*\s*(10\^?-?\d+)\s*(?:\(([^()]+)\)|,(?=\s*1 ?/))?", r" *\1 \2", text)
    text = re.sub(r"(?i)\b(?:annual|yearly) (failure rates?)\W*$", r"\1 per year", text)
    for clause in re.split(r";|(?<=\w{4})\. ", text):
        words = list(re.finditer(r"[^\s()\[\]:=]+", clause))
        start = place = 0
        while place < len(words):
            sizes = range(min(_LONGEST_UNIT, len(words) - place), 0, -1)
            spans = (
                (size, clause[words[place].start() : words[place + size - 1].end()])
                for size in sizes
            )
            size, unit = next(((n, s.rstrip(",.")) for n, s in spans if _is_stated(s)), (1, ""))
            before = clause[start : words[place].start()]
            if unit and _is_announced(before, unit):
                yield before, re.sub(r"^(?:in|в)\s+", "", unit, flags=re.IGNORECASE)
                start = words[place + size - 1].end()
            place += size


def _is_stated(text: str) -> bool:
    text = text.rstrip(",.")
    unit = unit_of(text)
    if unit is None or "%" in text or not is_unit(text) or text.count("(") != text.count(")"):
        return False
    return bool(unit.power) or re.match(r"[*xх]\s*10", text) is not None


def _is_announced(before: str, unit: str) -> bool:
    if re.search(r"(?<![^\W\d])\d[\d.,]*%?\s*$", before) and not re.search(r"\d,\s+$", before):
        return False
    is_marked = re.search(r"[,:=(\[-]\s*$", before) or re.match(r"(?i)(?:in|в)\s", unit)
    is_rate = (unit_of(unit) or Unit(PLAIN)).power != TIME
    return bool(is_marked) or (is_rate and unit not in ("fit", "fits", "Fit", "Fits"))


def _subjects(
    table: Table, words: str, unit: str, measured: list[Column], powers: Mapping[str, int]
) -> list[Column]:
    """The columns that the words before a unit speak of."""
    if _NOT_OF_THE_TABLE.occur_in(words):
        return []
    pieces = re.findall(r"[^\W_]+", words)
    runs = (" ".join(pieces[at : at + n]) for at in range(len(pieces)) for n in range(1, 5))
    keys = {header.key for run in runs if (header := table.spellings.meaning(run))} & set(powers)
    if (unit_of(unit) or Unit(PLAIN)).power != TIME:
        is_sure = "fit" in unit.lower() or "fpmh" in unit.lower() or not pieces
        if not (is_sure or _OF_RATES.occur_in(f"{words} {unit}") or _OF_ALL.occur_in(words)):
            return []
        return [each for each in measured if "rate" in each.key and "repair" not in each.key]
    if named := [each for each in measured if each.key in keys and powers[each.key] == TIME]:
        return named
    return (
        measured
        if not pieces or _OF_ALL.occur_in(words) or (not keys and _is_heading(words))
        else []
    )


def _is_heading(words: str) -> bool:
    """Whether the unit stands in brackets after a title: "Pump data (years)"."""
    return words.rstrip().endswith(("(", "["))
