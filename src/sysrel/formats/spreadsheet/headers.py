"""What the header of a column spells."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, Protocol

from sysrel.formats.names import near_miss
from sysrel.formats.spreadsheet.words import Phrases, stems, unmixed
from sysrel.once import once
from sysrel.parameters.notation import plain_signs, unit_of
from sysrel.parameters.units import RATE

Synonyms = Mapping[str, Sequence[str]]
"""For each key, the other headers that mean it, best first. Case and spacing do not count."""

PIECES = Phrases(
    "pcs, pc, pce, piece, ea, each, unit, x, no, nos, nr, off, item, set, шт, штука, ед, единица, "
    "компл, комплект"
)
"""What a count is counted in."""
_LONGEST_HEADER = 120
_UNIT_OF_HEADER = {"fit": "fit", "fits": "fit", "fit rate": "fit", "fpmh": "fpmh", "фит": "fit"}
_SYMBOL = re.compile(r"(?:[A-Za-zΑ-ω][A-Za-zА-я0-9]{0,2}|[ТК][а-я0-9]{0,2})[ij]?")
_CONDITION = re.compile(
    r"(?i)[\s,]*(?:(?:@|\bat\b|\bпри\b)\s*\+?\d+\s*°?\s*[cс]\b|\(\+?\d+\s*°\s*[cс]\)|"
    r"\(\d\d\s*%\s*(?:u?cl|conf\w*)\)|\bне (?:менее|более)$)"
)
"""Words that say for what a figure holds, and leave its meaning as it is."""
_SCALE = re.compile(
    r"(?i)(?<![\d.,])10\s*(?:[?^]|-\s*\d(?!\d))|(?<![\w.])1e[-+]?\d|"
    r"\b(?:тыс|млн|млрд|миллион|thousand|million|billion)"
)
"""A code page with no raised digits saves 10⁻⁶ as 10??."""
_MORE_RANK = 1000


class Header(NamedTuple):
    key: str
    rank: int
    unit: str
    text: str


class _Ranked(Protocol):
    @property
    def rank(self) -> int: ...


def _folded(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


def splits(text: str) -> list[tuple[str, str]]:
    """The ways to part a header into a name and a unit, the likeliest first."""
    text = plain_signs(unmixed(text[:_LONGEST_HEADER])).rstrip(" :*")
    text = _CONDITION.sub("", text) or text
    text = _with_exponent(text)
    if found := re.fullmatch(r"(10\^?-?\d+)\s*\*?\s*([^\W\d]\w*)(.*)", text):
        text = f"{found[2]}*{found[1]}{found[3]}"
    whole = []
    if found := re.fullmatch(r"(.*?)[(\[](.*)[)\]]", text):
        whole = [(found[1], found[2]), *_scale_and_unit(found[1], found[2])]
    ends = re.finditer(r"[\s,_/%*]|(?<=[a-z])(?=[A-Z])|[xх](?=\s*10)", text)
    parts = ((text[: end.start()], text[end.start() :].replace("_", " ")) for end in ends)
    with_units = [(name, unit.lstrip(" ,")) for name, unit in parts if _is_unit(unit.lstrip(" ,"))]
    return [*whole, *with_units] if whole else [*with_units, (text, "")]


def _with_exponent(text: str) -> str:
    """A raised exponent is often lost: λ*106 was λ*10^6."""
    text = re.sub(r"(?i)(per |на |/ ?)10(?=[69] ?[hч])", r"\g<1>10^", text)
    return re.sub(r"(?<=[*xх])\s*10(?=[3-9](?!\d))", "10^", text)


def _is_unit(text: str) -> bool:
    if re.match(r"[*xх]\s*[^\d\s]", text):
        return False
    return bool(text.strip(" *xх,")) and (unit_of(text) is not None or text in PIECES)


def _scale_and_unit(name: str, bracketed: str) -> list[tuple[str, str]]:
    """A bracket holds the scale of a unit before it, "Rate per hour (x10^-6)", or the reverse."""
    found = []
    for first, unit in splits(name):
        joint = [f"{bracketed} {unit}", f"{unit} {bracketed}"] if unit else []
        found += [(first, next(filter(unit_of, joint), joint[0]))] if joint else []
    return found


def unit_in(text: str) -> str:
    """The unit at the end of any header, or nothing."""
    return next((unit for _, unit in splits(text) if unit and unit_of(unit)), "")


def unread_scale(text: str, unit: str) -> str:
    """The header from its power of ten onwards, if `unit` does not account for that power."""
    text = plain_signs(text[:_LONGEST_HEADER])
    found = _SCALE.search(text)
    if found is None or _SCALE.search(plain_signs(unit)):
        return ""
    return "" if (known := unit_of(unit)) and known.decades else text[found.start() :]


class Headers:
    """The spellings of some keys. A Russian one stands for all its inflections.

    Those in `more` also stand for their English plurals. They rank lower, and take no part in the
    search for near misses, so that adding one refuses no file.
    """

    def __init__(self, synonyms: Synonyms, more: Synonyms | None = None) -> None:
        self._synonyms, self._more = synonyms, more or {}
        self.keys = list({**synonyms, **self._more})
        self._meanings = {
            _folded(spelling): (key, rank, spelling)
            for key, others in synonyms.items()
            for rank, spelling in enumerate([key, *others])
        }

    @once
    def _inflected(self) -> dict[str, tuple[str, int, str]]:
        russian = {
            key: [each for each in others if not each.isascii()]
            for key, others in self._synonyms.items()
        }
        return {
            "".join(stems(spelling)): (key, rank, spelling)
            for synonyms in (self._more, russian)
            for key, others in synonyms.items()
            for rank, spelling in enumerate(others, _MORE_RANK)
        }

    def _look_up(self, name: str) -> tuple[str, int, str] | None:
        return self._meanings.get(_folded(name)) or self._inflected.get("".join(stems(name)))

    def _without_symbol(self, name: str) -> tuple[str, int, str] | None:
        """Russian tables give the symbol after the words: "Количество N", "Наработка, Тср"."""
        found = re.fullmatch(r"(.*?[^\W\d]{3}[^\s,(]*)[\s,(]+([^\s,()]+)[\s,)]*", name)
        if found is None or not _SYMBOL.fullmatch(found[2]):
            return None
        is_symbol = not found[1].isascii() or re.match("[Α-ω]", found[2])
        return self._look_up(found[1]) if is_symbol else None

    def meaning(self, text: str) -> Header | None:
        parts = splits(text)
        for look_up in self._look_up, self._without_symbol:
            for name, unit in parts:
                if (found := look_up(name)) is not None:
                    key, rank, spelling = found
                    inside = self._look_up(unit)
                    repeats = (inside and inside[0] == key) or (
                        len(unit) < 3 and not text.isascii()
                    )
                    is_each = key in ("rate", "mttf") and unit in PIECES
                    is_each |= key == "duty" and unit.casefold() in ("cycle", "cycles")
                    if unit.strip() in ("-", "") or is_each or (repeats and not unit_of(unit)):
                        unit = ""
                    return Header(key, rank, unit or _UNIT_OF_HEADER.get(spelling, ""), text)
        unit = _with_exponent(text)
        whole = unit_of(unit) if text.casefold().startswith(("failures", "отказ")) else None
        if whole is not None and whole.power == RATE and "rate" in self.keys:
            return Header("rate", 0, unit, text)
        return None

    @staticmethod
    def is_main(header: _Ranked) -> bool:
        """Whether the header is one of the `synonyms`, as it stands there."""
        return header.rank < _MORE_RANK

    def nearly(self, text: str, keys: Collection[str]) -> str | None:
        """The header, of one of these keys, that an unknown one was probably meant to be."""
        spellings = {name: each[2] for name, each in self._meanings.items() if each[0] in keys}
        for name, _ in splits(text):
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
