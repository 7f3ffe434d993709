"""What the header of a column means."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from sysrel.formats.names import near_miss
from sysrel.formats.spreadsheet.notation import half_width, unit_of
from sysrel.parameters.units import RATE

Synonyms = Mapping[str, Sequence[str]]
"""For each key, the other headers that mean it, best first. Case and spacing do not count."""

_LONGEST_HEADER = 120
_UNIT_OF_HEADER = {"fit": "fit", "fits": "fit", "fit rate": "fit", "fpmh": "fpmh"}


class Header(NamedTuple):
    key: str
    rank: int
    unit: str
    text: str


def _folded(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


def _splits(text: str) -> list[tuple[str, str]]:
    """The ways to part a header into a name and a unit."""
    text = half_width(text[:_LONGEST_HEADER]).rstrip(" :*")
    if found := re.fullmatch(r"(.*?)[(\[](.*)[)\]]", text):
        return _splits_in_two(found[1], found[2])
    ends = (found.start() for found in re.finditer(r"[\s,_/%]|(?<=[a-z])(?=[A-Z])", text))
    parts = ((text[:end], text[end:].replace("_", " ").lstrip(" ,")) for end in ends)
    with_units = [(name, unit) for name, unit in parts if unit and unit_of(unit)]
    return [*with_units, (text, "")]


def _splits_in_two(name: str, bracketed: str) -> list[tuple[str, str]]:
    """A bracket holds the unit, or the scale of one before it: "Rate per hour (x10^-6)"."""
    inner = [split for split in _splits(name) if split[1]]
    return [(name, bracketed)] + [(first, f"{bracketed} {unit}") for first, unit in inner]


class Headers:
    def __init__(self, synonyms: Synonyms) -> None:
        self.keys = set(synonyms)
        self._meanings = {
            _folded(spelling): (key, rank, spelling)
            for key, others in synonyms.items()
            for rank, spelling in enumerate([key, *others])
        }

    def meaning(self, text: str) -> Header | None:
        for name, unit in _splits(text):
            if (found := self._meanings.get(_folded(name))) is not None:
                key, rank, spelling = found
                inside = self._meanings.get(_folded(unit))
                if unit.strip() in ("-", "") or (inside and inside[0] == key and not unit_of(unit)):
                    unit = ""
                return Header(key, rank, unit or _UNIT_OF_HEADER.get(spelling, ""), text)
        whole = unit_of(text) if text.casefold().startswith("failures") else None
        if whole is not None and whole.power == RATE and "rate" in self.keys:
            return Header("rate", 0, text, text)
        return None

    def nearly(self, text: str, keys: Collection[str]) -> str | None:
        """The header, of one of these keys, that an unknown one was probably meant to be."""
        spellings = {name: each[2] for name, each in self._meanings.items() if each[0] in keys}
        for name, _ in _splits(text):
            folded = _folded(name)
            alike = [each for each in spellings if len(each) > 3 or len(folded) > 3]
            shuffled = (
                each for each in spellings if len(each) > 2 and sorted(each) == sorted(folded)
            )
            if folded and (meant := next(shuffled, None) or near_miss(folded, alike)):
                return spellings[meant]
        words = re.findall(r"[^\W_]+", text[:_LONGEST_HEADER].casefold())
        telling = ("mtbf", "mttf", "mttr", "qty", "quantity", "needed")
        return next((word for word in words if word in telling and word in spellings), None)
