"""Words in headers and cells, whatever their case, inflection or look-alike letters."""

import re
import unicodedata
from functools import lru_cache

from sysrel.formats.names import TO_CYRILLIC, TO_LATIN

_ENDING = re.compile(r"(?<=...)(?:[аяыи]ми|[ое]го|[ое]му|[аяыи]х|[аяыиое]м|[ое]в|[аяоеыиуюьй])$")
_IRREGULAR = {"времен": "врем", "имен": "имя", "дн": "день", "лет": "год"}
_LONGEST = 200


def as_latin(text: str) -> str:
    """With Latin letters in place of the Cyrillic ones that look the same."""
    return text.translate(TO_LATIN)


def unmixed(text: str) -> str:
    """Each word in one alphabet, where only look-alike letters were typed in the other."""

    def mended(found: re.Match[str]) -> str:
        word = found[0]
        if word.isascii() or not re.search("[A-Za-z]", word):
            return word
        if (latin := as_latin(word)).isascii():
            return latin
        cyrillic = word.translate(TO_CYRILLIC)
        return word if re.search("[A-Za-z]", cyrillic) else cyrillic

    return text if text.isascii() else re.sub(r"[^\W\d_]+", mended, text)


def stem(word: str) -> str:
    """A word in small letters, without an English plural or a Russian ending."""
    if word.isascii():
        return re.sub(r"(?<=...)ies$", "y", word) if word.endswith("ies") else _singular(word)
    word, before = word.replace("ё", "е"), ""
    # Repeating it gives one stem to forms whose own last letters look like an ending.
    while word != before:
        before, word = word, _ENDING.sub("", word)
    word = re.sub(r"(?<=..)[ое](?=[кц]$)", "", word)
    return _IRREGULAR.get(word, word)


def _singular(word: str) -> str:
    return re.sub(r"(?<=..[^sui])s$", "", word)


@lru_cache(maxsize=4096)
def stems(text: str) -> tuple[str, ...]:
    text = unmixed(unicodedata.normalize("NFKC", text[:_LONGEST]))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    return tuple(stem(word) for word in re.findall(r"[^\W_]+|[№#%]", text.casefold()))


class Phrases:
    """Some phrases, parted by commas. Each stands for all its inflections."""

    def __init__(self, phrases: str) -> None:
        self._text = phrases
        self._known: frozenset[tuple[str, ...]] = frozenset()

    @property
    def _stems(self) -> frozenset[tuple[str, ...]]:
        if not self._known:
            self._known = frozenset(map(stems, self._text.split(",")))
        return self._known

    def __contains__(self, text: str) -> bool:
        """Whether the whole text is one of them."""
        return stems(text) in self._stems

    def occur_in(self, text: str) -> bool:
        words = stems(text)
        runs = (words[at : at + size] for at in range(len(words)) for size in range(1, 5))
        return not self._stems.isdisjoint(runs)
