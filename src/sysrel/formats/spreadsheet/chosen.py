"""The meanings that the user gives to columns."""

import re
from collections.abc import Mapping, Sequence

from sysrel.errors import ModelError, Problems, Where, listing, unknown
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.choices import IGNORE
from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.headers import Headers, splits, unit_in, unread_scale
from sysrel.formats.spreadsheet.words import as_latin
from sysrel.messages import say
from sysrel.parameters.notation import plain_signs, unit_of

_RATE_UNIT = re.compile(r"(?i)\b(?:fits?|fpmh|фит)\b")
_SCALED = ("rate", "total rate", "rate_du", "rate_dd", "mttf", "scale", "time")


def _alike(text: str) -> str:
    return as_latin(plain_signs(text).upper()).replace(" ", "")


def _is_length(text: str) -> bool:
    """The length of a cable, in plain km or miles, multiplies its rate for each of them."""
    unit = unit_of(text)
    return unit is not None and unit in (unit_of("km"), unit_of("miles"))


class Chosen:
    """The user's meanings, each parted into a key and a unit."""

    def __init__(self, given: Mapping[str, str], headers: Headers, where: Where) -> None:
        self._meanings: dict[str, tuple[str, str]] = {}
        problems = Problems()
        for header, meaning in given.items():
            with problems.at(where):
                self._meanings[str(header).strip()] = _parted(str(meaning).strip(), headers)
        problems.raise_any()
        self._by_spelling = {_alike(header): each for header, each in self._meanings.items()}

    def key_of(self, place: int, text: str) -> str | None:
        """The key chosen for this header, if any; empty for one to ignore."""
        if not self._meanings:
            return None
        names = text, *(name for name, _ in splits(text)), str(place + 1), f"column {place + 1}"
        found = (self._by_spelling.get(_alike(name)) for name in names)
        return next((each[0] for each in found if each is not None), None)

    def apply(self, columns: Sequence[Column], where: Where) -> None:
        problems = Problems()
        for header, (key, unit) in self._meanings.items():
            with problems.at(where):
                for column in _named(header, columns):
                    # A unit in the header still holds, unless the user names another.
                    own = column.unit if column.key == key else unit_in(column.text)
                    if not own and "rate" in key and (found := _RATE_UNIT.search(column.text)):
                        own = found[0]
                    if key == "factor" and _is_length(own):
                        own = ""
                    if key in _SCALED:
                        # As a unit it is refused. Left out, it would change every figure.
                        own = unread_scale(column.text, own) or own
                    column.key, column.unit, column.rank = key, (unit or own) if key else "", -1
                    column.is_chosen = column.is_settled = True
        problems.raise_any()


def _parted(meaning: str, headers: Headers) -> tuple[str, str]:
    found = re.fullmatch(r"([^(\[]*?)\s*(?:[(\[](.*)[)\]])?", meaning)
    name, unit = (found[1], found[2] or "") if found else (meaning, "")
    keys = {key.replace("_", " "): key for key in headers.keys}
    if (name := name.lower().replace("_", " ")) in (IGNORE, "ignored"):
        return "", ""
    if name in keys:
        return keys[name], unit.strip()
    if (header := headers.meaning(meaning)) is not None:
        return header.key, header.unit
    raise ModelError(unknown(say("meaning of a column"), shorten(meaning), [IGNORE, *headers.keys]))


def _named(header: str, columns: Sequence[Column]) -> list[Column]:
    wanted = _alike(header)
    found = (
        [each for each in columns if each.text == header]
        or [each for each in columns if _alike(each.text) == wanted]
        or [each for each in columns if wanted in (f"{each.place + 1}", f"COLUMN{each.place + 1}")]
        or [each for each in columns if any(_alike(n) == wanted for n, _ in splits(each.text))]
    )
    if not found:
        raise ModelError(unknown(say("column"), shorten(header), [each.text for each in columns]))
    if len(found) > 1:
        raise ModelError(
            say(
                "several columns are headed '{text}'; name one by its number: {numbers}",
                text=shorten(header),
                numbers=listing(str(each.place + 1) for each in found),
            )
        )
    return found
