"""What a list says only in words: a count or redundancy in a name, a remark or a title."""

import re
from collections.abc import Sequence

from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.parts.counts import Size
from sysrel.formats.spreadsheet.table import Table, lines_of
from sysrel.formats.spreadsheet.words import Phrases
from sysrel.messages import say

_COUNT = re.compile(
    r"(?i)^(?:[2-9]|[1-9]\d+) ?[x×х] +[^\W\d]|\((?:[x×х] ?\d+|\d+ ?[x×х]|qty:? ?\d+)\)|×\s?\d+$|"
    r"(?<![\w.,])(?:[2-9]|[1-9]\d+) ?(?:pcs|off|шт)\.?\)?$|^[a-z]+-\d+ ?a/b(?:/[cd])*$|"
    r"^(?:per|на(?: 1| один| одну)?) (?:m|metre|meter|km|pin|contact|joint|м|метр|км|"
    r"контакт|пайку)$"
)
_LISTED = re.compile(r"([^\W\d_]{1,3})\d+(?:[,;] ?\1\d+)+")
_VOTE = re.compile(
    r"(?i)\b(?:1(?:oo|оо| out of | из )[2-9]|2(?:oo|оо| out of | из )[3-9]|n ?\+ ?[12n]|"
    r"1 ?\+ ?1)\b|"
    r"\b(?:[2-9] ?[x×х] ?100|[3-9] ?[x×х] ?50|[4-9] ?[x×х] ?33) ?%"
)
_REDUNDANT = re.compile(
    r"(?i)(?<!non-)(?<!non )(?<!not )(?<!no )(?<!без )\b(?:redundan|stand-?by\b|in parallel|"
    r"mirrored|raid ?-?[156]|резерв(?!уар)|рез\.(?:\)|$)|дублир|троир|параллельно\b)"
)
_REMARKS = Phrases(
    "note, remark, comment, sparing, role, duty, примечание, прим, комментарий, режим"
)
_ALTERNATE = re.compile(
    r"(?i)\balternat(?:e|ive)\b|\(alt\.?\)|second source|\boptional\b|\(аналог\)|допуск\w+ замен"
)
_NOT_CONNECTED = {"NC", "N/C", "N.C."}
_SETTING = re.compile(
    r"(?i)(?:\b(?:factor|multiplier|duty cycle|mttr|repair time|test interval|коэффициент\w*|"
    r"время восстановления|периодичность|[kк][э12])\b|"
    r"π)[^\d;]{0,40}[:=,]\s*(?!1(?:[.,]0*)?(?!\S))\d"
)


def check_wording(table: Table, sizes: Sequence[Size]) -> None:
    """For a list that is the whole system. A column that the user has settled is left alone."""
    named = "name", "label"
    columns = [
        each
        for each in table.columns
        if not each.is_chosen and not each.refusal and each.key in ("", *named)
    ]
    has_structure = not table.headers.keys().isdisjoint(("redundancy", "needed"))
    noted: set[int] = set()
    listed: dict[Column, str] = {}
    for column in columns:
        is_remark = _REMARKS.occur_in(column.text)
        for index, text in enumerate(table.texts(column)):
            quantity, needed, _ = sizes[index]
            if quantity == 1 and "quantity" not in table.headers:
                if has_count(text):
                    table.refuse_cell(column, text, say("a count"), "Qty")
                    break
                if _LISTED.fullmatch(text):
                    listed.setdefault(column, text)
            is_vote = _VOTE.search(text[:200])
            if needed < quantity or not (is_vote or _REDUNDANT.search(text[:200])):
                continue
            if quantity > 1 and (is_vote or is_remark) and not has_structure:
                table.refuse_cell(column, text, say("redundancy"), "Needed")
                break
            noted.add(index)
    for column, text in listed.items():
        if not column.key:
            table.refuse(column, say("a list of designators"), "designator")
            continue
        table.notes.append(
            say(
                "{file}: a name such as '{text}' counts as one part; to count each designator, "
                "give {use}.",
                file=table.file,
                text=shorten(text),
                use=table.remedy(column, "designator"),
            )
        )
    if noted:
        table.notes.append(
            say(
                "{file}: the words on line {lines} speak of redundancy, yet those parts are all "
                "counted in series; for redundancy, add a column Needed, or write a model file.",
                file=table.file,
                lines=lines_of([table.rows[index] for index in sorted(noted)]),
            )
        )
    _note_alternates(table, columns)


def _note_alternates(table: Table, columns: Sequence[Column]) -> None:
    found: set[int] = set()
    for column in columns:
        texts = table.texts(column)
        # Beside NO, the mark NC is that of a contact which is normally closed.
        marks = () if {"NO", "N/O", "N.O."} & set(texts) else _NOT_CONNECTED
        odd = {text for text in set(texts) if text in marks or _ALTERNATE.search(text[:200])}
        found.update(index for index, text in enumerate(texts) if text in odd)
    if found:
        table.notes.append(
            say(
                "{file}: the words on line {lines} may mark an alternative, or a part that is not "
                "fitted, yet those parts are counted; to leave one out, give it the quantity 0.",
                file=table.file,
                lines=lines_of([table.rows[index] for index in sorted(found)]),
            )
        )


def has_count(text: str) -> bool:
    return _COUNT.search(text[:200].rstrip(":")) is not None


def note_settings(table: Table) -> None:
    """A factor or a repair time in a title may or may not be in the figures already."""
    for line in [each for each in table.remarks if _SETTING.search(each[:400])][:3]:
        table.notes.append(
            say(
                "{file}: the line '{line}' is not applied to the parts; if it should be, give its "
                "value in a column.",
                file=table.file,
                line=shorten(line),
            )
        )
