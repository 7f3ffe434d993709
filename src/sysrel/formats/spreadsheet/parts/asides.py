"""Rows that are no parts in service: headings, notes under the table, and parts not fitted."""

import itertools
import re

from sysrel.errors import ModelError, Where
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.cells import BLANKS, Row
from sysrel.formats.spreadsheet.columns import Column, flag_of, number_in
from sysrel.formats.spreadsheet.judging import DATA_KEYS
from sysrel.formats.spreadsheet.looks import bare_name
from sysrel.formats.spreadsheet.parts.totals import is_total_name
from sysrel.formats.spreadsheet.parts.wording import has_count
from sysrel.formats.spreadsheet.table import Table, lines_of
from sysrel.formats.spreadsheet.words import Phrases
from sysrel.messages import say

_NOTE = re.compile(
    r"(?i)[*†]|(?:notes?|sources?|remarks?|примечани[ея]|источник)\b|all (?:\w+ ){1,3}(?:are|in)\b|"
    r"(?:prepared|checked|approved|generated|printed) (?:by|on)\b|(?:составил|проверил|утвердил)"
)
_PAGE_BREAK = re.compile(
    r"(?i)(?:продолжение|окончание) табл.*|(?:table \S+ )?\(?continued\)?|page \d+(?: of \d+)?"
)
_SEVERAL = r"(?:[2-9]|[1-9]\d{1,2})"
_COUNT_IN_HEADING = re.compile(
    rf"(?i)(?:^|[\s(])[x×х] ?{_SEVERAL}\b|(?:qty|quantity|кол-во)\W*{_SEVERAL}\b|"
    rf"(?<![\w.,-]){_SEVERAL} ?(?:[x×х]\b|per\b|off\b|pcs|шт|units|boards|cards|modules|на издел)"
)
_NOT_FITTED = Phrases(
    "dnp, dni, dnf, nf, nofit, no fit, nopop, no pop, not fitted, unfitted, not populated, "
    "not installed, not mounted, not placed, do not populate, do not place, do not fit, "
    "do not install, do not mount, не устанавливать, не устанавливается, не установлен"
)
_FITTED = Phrases("fitted, fit, populate, populated, mounted, installed, placed, установлен")
_MENTION = re.compile(r"(?i)\b(?:dnp|dni|not fitted|do not (?:populate|place|fit))\b|не устанавл")

_FACTORS = re.compile(
    r"(?i)(?:[\w-]+ ){0,2}(?:factor|duty cycle)(?: \(?\w{1,3}\)?)?\W*|π\w{0,2}|"
    r"(?:\w+ )?коэффициент (?!готов|простоя|неготов).*|(?:\w+ )?коэффициент|кэ"
)
_SETTINGS = Phrases(
    "mission time, mission, mission duration, operating time, operating hours, hours per year, "
    "time, "
    "service life, design life, lifetime, useful life, temperature, ambient temperature, "
    "operating temperature, confidence, confidence level, mttr, target, target mtbf, required "
    "mtbf, "
    "requirement, время, время работы, заданное время, заданное время работы, заданная наработка, "
    "срок службы, ресурс, температура, время восстановления, среднее время восстановления"
)
_MAY_BE_SETTING = re.compile(
    r"(?i)factor|duty|π|коэф|кэ|mission|time|hour|life|temper|confid|mttr|target|requir|врем|задан|"
    r"срок|ресурс|темпер"
)


def drop_asides(table: Table, name: Column) -> dict[int, int]:
    """Drop headings and notes. Gives, for the line of each other row, that of its heading."""
    rows = table.rows
    lone = {row.line: text for row in rows if (text := _lone_text(row))}
    if not lone or len(lone) == len(rows) or DATA_KEYS.isdisjoint(table.headers):
        return {}
    last = max(row.line for row in rows if row.line not in lone)
    notes = {line for line, text in lone.items() if _is_note(text, is_below=line > last)}
    notes |= {line for line in lone if line > max(last, min(notes, default=line))}
    notes |= {line for line, text in lone.items() if _PAGE_BREAK.fullmatch(text)}
    nameless = {row.line for row in rows if row.line in lone and name.cells([row]) == [""]}
    # A name with no data is most often a part that lacks them, unless such rows divide the table.
    openers = [a.line for a, b in itertools.pairwise(rows) if a.line in lone and b.line not in lone]
    has_subtotals = sum(is_total_name(str(next(filter(None, row.cells)))) for row in rows) > 1
    has_counts = "quantity" in table.headers and len(openers) > 1
    divides = rows[0].line in lone and (has_subtotals or has_counts)
    headings = {line for line in openers if divides or lone[line].endswith(":")} | nameless
    titles = _above_headers(table)
    headings |= titles.keys() & lone.keys()
    table.remarks += [lone[line] for line in sorted(notes | headings)]
    counted = {line: lone[line] for line in headings - notes}
    # The first section's heading stands above the table.
    counted |= titles if titles.keys() & headings else {}
    for line, text in sorted(counted.items()):
        if not has_count(text) and not _COUNT_IN_HEADING.search(text[:200]):
            continue
        message = say(
            "the heading '{name}' has a count, and its parts may be listed for one of it or for "
            "all; give each part its whole quantity, and remove the count",
            name=shorten(text),
        )
        table.problems.add(message, Where(table.file, line))
    if dropped := [row for row in rows if row.line in notes | headings]:
        table.notes.append(
            say(
                "{file}: rows with no data are taken for headings or notes: {names}, on line "
                "{lines}.",
                file=table.file,
                names=shorten(", ".join(lone[row.line] for row in dropped), 120),
                lines=lines_of(dropped),
            )
        )
    sections, heading = {}, 0
    for row in rows:
        heading = row.line if row.line in headings else heading
        sections[row.line] = heading
    table.rows = [row for row in rows if row.line not in notes and row.line not in headings]
    return sections


def _above_headers(table: Table) -> dict[int, str]:
    """The lone texts that stand just above the header or a repeat of it, by their lines."""
    rows = table.sheet.rows
    head = next((row.cells for row in rows if row.line == table.where_header.line), None)
    above = (first for first, row in itertools.pairwise(rows) if row.cells == head)
    return {row.line: text for row in above if (text := _lone_text(row))}


def refuse_second_header(table: Table) -> None:
    """Without its header, the figures of a second table would be read in the units of the first."""
    for column in (each for each in table.columns if each.key in DATA_KEYS):
        for index, cell in enumerate(column.cells(table.rows)):
            if not isinstance(cell, str) or not cell[:1].isalpha():
                continue
            row = table.rows[index]
            headers = [table.spellings.meaning(str(each)) for each in row.cells if each]
            keys = {each.key for each in headers if each}
            is_header = keys & DATA_KEYS and keys & {"name", "designator", "label"}
            if is_header and not any(map(number_in, row.cells)):
                raise ModelError(
                    say(
                        "this row is the header of a second table, with other columns; join the "
                        "tables under one header that has the columns of both"
                    ),
                    table.where(index),
                )


def drop_settings(table: Table, name: Column) -> None:
    """A row such as "Mission time (h), 8760" is no part, though its number stands under a rate."""
    dropped = []
    for row, text, count in zip(
        table.rows, table.texts(name), table.texts("quantity"), strict=True
    ):
        text = text or next((str(cell) for cell in row.cells if cell), "")
        if (count and name.cells([row]) != [""]) or not _MAY_BE_SETTING.search(text):
            continue
        words = bare_name(Column(0, text))
        if _FACTORS.fullmatch(words):
            message = say(
                "'{name}' looks like a factor on the whole list, and not like a part; give it to "
                "the parts in a column Factor, or remove the row",
                name=shorten(text),
            )
            table.problems.add(message, Where(table.file, row.line))
            dropped.append(row)
        elif words in _SETTINGS and (words != text or " " in words):
            dropped.append(row)
    if 0 < len(dropped) < len(table.rows):
        table.notes.append(
            say(
                "{file}: the settings on line {lines} are no parts, and are not applied.",
                file=table.file,
                lines=lines_of(dropped),
            )
        )
        lines = {row.line for row in dropped}
        table.rows = [row for row in table.rows if row.line not in lines]


def _lone_text(row: Row) -> str:
    filled = [cell for cell in row.cells if cell]
    return str(filled[0]) if len(filled) == 1 and number_in(filled[0]) is None else ""


def _is_note(text: str, *, is_below: bool) -> bool:
    is_sentence = len(text.split()) > 5 or ": " in text or " = " in text
    return (is_below and is_sentence) or (
        _NOTE.match(text) is not None and (is_below or is_sentence)
    )


def drop_not_fitted(table: Table) -> set[Column]:
    """Gives the columns that mark a part as not fitted."""
    marking = set()
    dropped: set[int] = set()
    doubtful: dict[int, Row] = {}
    for column in table.columns:
        if column.is_chosen and not column.key:
            continue
        texts = table.texts(column)
        verdicts = {text: _is_left_out(column, text) for text in set(texts)}
        if column.key == "fitted" and "" in verdicts and not any(verdicts.values()):
            verdicts[""] = None if len(verdicts) > 1 else False  # Beside ticks, it may mean no.
        if column.key in ("fitted", "not fitted") and None in verdicts.values():
            odd = next(text for text, verdict in verdicts.items() if verdict is None)
            column.refusal = say(
                "'{header}' holds '{text}', which does not say whether the part is fitted; write "
                "yes or no, or leave the column out with {leave}",
                header=shorten(column.text),
                text=shorten(odd),
                leave=table.remedy(column, "ignore"),
            )
        for row, text in (
            zip(table.rows, texts, strict=True)
            if any(v is not False for v in verdicts.values())
            else ()
        ):
            if verdicts[text]:
                dropped.add(row.line)
                marking.add(column)
            elif verdicts[text] is None:
                doubtful[row.line] = row
    if dropped and len(dropped) < len(table.rows):
        rows = [row for row in table.rows if row.line in dropped]
        note = say(
            "{file}: parts that are not fitted are left out, on line {lines}.",
            file=table.file,
            lines=lines_of(rows),
        )
        table.notes.append(note)
        table.rows = [row for row in table.rows if row.line not in dropped]
    elif dropped:
        table.problems.add(say("no part of this list is fitted; add one"), table.where_header)
    if rows := [row for line, row in doubtful.items() if line not in dropped]:
        table.notes.append(
            say(
                "{file}: a remark on line {lines} speaks of not fitting a part, yet the part is "
                "counted; to leave it out, give it a quantity of 0.",
                file=table.file,
                lines=lines_of(rows),
            )
        )
    return marking


def _is_left_out(column: Column, text: str) -> bool | None:
    """None where the cell leaves it in doubt."""
    if text in BLANKS:
        return False
    if column.key in ("fitted", "not fitted"):
        if (flag := flag_of(text)) is not None:
            return flag == (column.key == "not fitted")
        return True if text in _NOT_FITTED else False if text in _FITTED else None
    if column.key == "quantity" and (number := number_in(text)) is not None:
        return number[0] == 0
    if not re.search(r"(?i)n|не", text) or (column.key == "name" and not _MENTION.search(text)):
        return False
    if text != "nF" and len(text) < 25 and text in _NOT_FITTED:
        return True
    if _MENTION.search(text):
        return True if len(text.split()) < 3 and "," not in text else None
    return False
