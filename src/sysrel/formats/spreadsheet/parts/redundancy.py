"""Redundancy as a cell states it: 1oo2, 2 of 3, N+1, parallel."""

import re

from sysrel.errors import ModelError
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.cells import BLANKS
from sysrel.formats.spreadsheet.looks import bare_name
from sysrel.formats.spreadsheet.table import Table
from sysrel.formats.spreadsheet.words import Phrases, as_latin
from sysrel.messages import say

_VOTE = r"(\d{1,6})\s*(?:[oO]{2}|[- ]?out[- ]of[- ]?|of|из|v)\s*(\d{1,6})"
_HEADERS = Phrases(
    "redundancy, redundant, voting, architecture, configuration, config, arrangement, connection, "
    "structure, logic, резервирование, резерв, соединение, схема, архитектура, структура"
)
_NONE = Phrases(
    "none, no, series, serial, simplex, single, n, нет, без резерва, без резервирования, "
    "последовательно, последовательное, основное"
)
_PARALLEL = Phrases("parallel, active parallel, параллельно, параллельное")


def take_redundancy_column(table: Table) -> None:
    """A column that holds 1oo2 is one, whatever its header; 2/3 or N+1 need the header too."""
    for column in table.idle() if "redundancy" not in table.headers else ():
        texts = set(table.values(column).texts)
        is_named = _HEADERS.occur_in(bare_name(column))
        forms = (
            rf"{_VOTE}|\d+\s*/\s*\d+|(?:\d+|N)\s*\+\s*\d+|2N"
            if is_named
            else r"\d+oo\d+|N\s*\+\s*\d"
        )
        if any(
            re.fullmatch(forms, _plain(text), re.IGNORECASE) or (is_named and text in _PARALLEL)
            for text in texts
        ):
            table.use(column, "redundancy")
            return


def _plain(text: str) -> str:
    return text if "из" in text else as_latin(text)


def voting(text: str, quantity: int | None) -> tuple[int, int] | None:
    """How many must work, and how many there are; None for no redundancy."""
    if text in BLANKS or text in _NONE:
        return None
    plain = _plain(text)
    if found := re.fullmatch(_VOTE, plain, re.IGNORECASE) or re.fullmatch(
        r"(\d{1,6})\s*/\s*(\d{1,6})", plain
    ):
        needed, count = int(found[1]), int(found[2])
    elif found := re.fullmatch(r"(\d{1,6})\s*\+\s*(\d{1,6})", plain):
        needed, count = int(found[1]), int(found[1]) + int(found[2])
    elif quantity and (found := re.fullmatch(r"N\s*\+\s*(\d{1,6})", plain, re.IGNORECASE)):
        needed, count = quantity - int(found[1]), quantity
    elif (
        quantity and quantity > 1 and (text in _PARALLEL or (plain.upper(), quantity) == ("2N", 2))
    ):
        needed, count = 1, quantity
    else:
        raise ModelError(
            say(
                "the redundancy '{text}' does not say how many of the row's parts must work; write "
                "it like 1oo2 or 2oo3, or describe standby and groups of rows in a model file",
                text=shorten(text),
            )
        )
    if needed == count == 1:
        return None
    if not 1 <= needed <= count or quantity not in (None, count):
        raise ModelError(
            say(
                "the redundancy '{text}' does not fit a quantity of {quantity}; give each group "
                "one row, with the number of its parts as the quantity",
                text=shorten(text),
                quantity=quantity or count,
            )
        )
    return needed, count


def refuse_listed_members(table: Table, names: list[str]) -> None:
    """PT-1A and PT-1B, each marked 1oo2, are most likely one pair, and not two."""
    texts = table.texts("redundancy")
    for index in range(1, len(names)):
        first, second = names[index - 1 : index + 1]
        is_twin = first[:-1] == second[:-1] and len(first) > 1 and texts[index - 1] == texts[index]
        if is_twin and texts[index] not in (*BLANKS, "1oo1") and texts[index] not in _NONE:
            message = say(
                "'{name}' and '{other}' are both {text}, so they may be one group or two; give "
                "each group one row, with a quantity",
                name=shorten(first),
                other=shorten(second),
                text=shorten(texts[index]),
            )
            table.problems.add(message, table.where(index))
