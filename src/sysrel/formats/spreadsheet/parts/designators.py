"""Lists and ranges of designators, such as "R1,R2" and "C1-C6"."""

import re

from sysrel.errors import ModelError
from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.words import as_latin
from sysrel.messages import say

_DASH = r"\s*(?:\.{2,3}|…|÷|[-–—−~]|\sto\s|\sthru\s)\s*"
_RANGE = re.compile(rf"([^\W\d_]{{1,4}})(\d{{1,6}})({_DASH})([^\W\d_]{{1,4}})?(\d{{1,6}})")
_ONE = re.compile(r"[^\W_]{0,3}[^\W\d_]{1,6}[-_]?\d[\w.-]*\*?")
_LONGEST_RANGE = 10_000
_LONGEST_SHORT_RANGE = 50
"""Of one written like R1-6, which could also be a part number."""


def is_designator(text: str) -> bool:
    return _ONE.fullmatch(text) is not None


def members_of(text: str) -> list[str]:
    """The designators in a cell. Text of any other form is one name."""
    if re.fullmatch(r"(?:[^\W\d_]{1,3}\d{1,4} ?[/+&] ?)+[^\W\d_]{1,3}\d{1,4}", text):
        return re.split(r" ?[/+&] ?", text)
    if not re.search(r"[-–—−~.…÷,; ]", text):
        return [text]
    closed = re.sub(
        rf"(?<=\d){_DASH}(?=\w)",
        lambda dash: dash[0].strip().replace("thru", "-").replace("to", "-"),
        text,
    )
    pieces = [piece for piece in re.split(r"[,;\s]+", closed) if piece]
    members: list[str] = []
    for piece in pieces:
        # In "R1, 2, 5" the letter is written once.
        if (
            members
            and piece[0].isdigit()
            and re.fullmatch(rf"\d+(?:{_DASH}\d+)?", piece)
            and re.search("[,;]", text)
        ):
            piece = re.sub(r"\d.*", "", members[-1]) + piece
        if found := _range(piece):
            members += found
        elif is_designator(piece):
            members.append(piece)
        elif members and re.search("[,;]", text) and len(members) > 1:
            raise ModelError(
                say(
                    "'{text}' is a list of designators that cannot be counted; write it like "
                    "R1, R2, C1-C6, or give a quantity",
                    text=shorten(text),
                )
            )
        else:
            return [text]
    return members if len(members) > 1 else [text]


def _range(piece: str) -> list[str]:
    if (found := _RANGE.fullmatch(piece)) is None:
        return []
    letters, first, _, again, last = found.groups()
    span = range(int(first), int(last) + 1)
    if again and as_latin(again.upper()) != as_latin(letters.upper()):
        return []
    if len(span) > (_LONGEST_RANGE if again else _LONGEST_SHORT_RANGE):
        return []
    width = len(first) if first.startswith("0") else 0
    return [f"{letters}{number:0{width}}" for number in span]
