"""Names that the Open-PSA schema accepts."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection

_LETTERS = "A-Za-zÀ-ÖØ-öø-ıΑ-ΡΣ-Ωα-ωА-яЁёЄ-Їє-їҐґぁ-ゔァ-ヺ一-龥가-힣_"
_IDENTIFIER = re.compile(rf"[{_LETTERS}][{_LETTERS}0-9]*(?:-[{_LETTERS}0-9]+)*").fullmatch


class Identifiers:
    """Keeps each of `names` that it can. A dotted one stays a path to something private."""

    def __init__(self, names: Collection[str]) -> None:
        self._given = {name: name for name in names if _can_stay(name, names)}
        self._taken = {piece for name in self._given for piece in name.split(".")}
        self._repeats: Counter[str] = Counter()

    def of(self, name: str) -> str:
        if name not in self._given:
            self._given[name] = self.fresh(name)
        return self._given[name]

    def fresh(self, wanted: str) -> str:
        """An identifier like `wanted` that nothing else has."""
        if not _IDENTIFIER(wanted):
            letters = unicodedata.normalize("NFKD", wanted)
            letters = "".join(each for each in letters if not unicodedata.combining(each))
            wanted = re.sub(rf"[^{_LETTERS}0-9]+", "_", letters).strip("_")
            wanted = wanted if _IDENTIFIER(wanted) else f"_{wanted}"
        name = wanted
        while name in self._taken:
            self._repeats[wanted] += 1
            name = f"{wanted}-{self._repeats[wanted]}"
        self._taken.add(name)
        return name


def _can_stay(name: str, names: Collection[str]) -> bool:
    pieces = name.split(".")
    # Inside its tree, the private name tree.pump would hide the public name pump.
    hides = any(".".join(pieces[start:]) in names for start in range(1, min(len(pieces), 20)))
    return len(pieces) < 20 and not hides and all(map(_IDENTIFIER, pieces))
