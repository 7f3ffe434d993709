"""Telling the older encodings apart. Statistics need more text than a few names give."""

import math
import re

from sysrel.errors import ModelError, Where
from sysrel.formats.names import shorten
from sysrel.messages import say

COMMON = ("utf-8", "utf-16", "cp1251", "cp866", "koi8-r", "cp1252")
_CYRILLIC = ("cp1251", "cp866", "koi8-r")
_SAMPLE_BYTES = 1_000_000
_SAMPLE_WORDS = 2000
_BY_FREQUENCY = "оеаинтрслвкпмдуыязбьгчйхжцфюшщэёъ"
_COST = {letter: 2.2 + 0.115 * rank for rank, letter in enumerate(_BY_FREQUENCY)}
"""About minus the logarithm of each letter's share in Russian text."""
_VOWELS = "аеёиоуыэюя"
_UNSPEAKABLE = re.compile(
    rf"^[ьъы]|(?<=[^{_VOWELS}])й|(?<=[{_VOWELS}йьъ])[ьъы]|[{_VOWELS}]{{3}}|[^{_VOWELS}ь]{{4}}"
    r"|[жшчщ][ыяю]|[гкх][ыьяю]|(?<=[^\W])э|ъ(?![еёюя])|[чшщц][бгджзфх]|^й[^о]"
)
_SIGNS = "№°·«»–—…±µ“”‘’•§\xa0"
_WESTERN_ALONE = "×ØøÄÖÜÅÉàéèåßªº½¼¾²³¹€£¥©®™‰"
_DOUBTFUL = 5.5
"""The cost of a letter above which text is not taken for Russian."""


def likeliest_code_page(data: bytes) -> str | None:
    """None for UTF-8 that is merely damaged."""
    data = data[:_SAMPLE_BYTES]
    as_utf8 = re.findall(r"[^\0-\x7f]", data.decode("utf-8", "replace"))
    if 0 < 2 * as_utf8.count("\ufffd") <= len(as_utf8) and not _is_short_cp866(data):
        return None
    every = re.findall(rb"[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*+[0-9]?|[A-Za-z]+", data)
    words = list(dict.fromkeys(word for word in every if not word.isascii()))[:_SAMPLE_WORDS]
    sample = b" ".join(words)
    costs = {name: _cost(sample.decode(name, "replace")) for name in _CYRILLIC}
    costs["cp1251"] -= 1  # It is by far the commonest.
    best = min(costs, key=costs.__getitem__)
    is_russian = costs[best] < _DOUBTFUL * len(re.findall(rb"[\x80-\xff]", sample))
    western = sample.decode("cp1252", "replace")
    if not re.search(rb"[\x80-\xff]{3}", sample) and "\ufffd" not in western:
        # Western text has its accents inside Latin words, and few letters that stand alone.
        accented = [word for word in words if re.search(rb"[A-Za-z]", word)]
        has_accents = 2 * len(accented) >= len(words)
        others = set(re.findall(r"[^\0-\x7f]", western)) - set(_WESTERN_ALONE + _SIGNS)
        return best if is_russian and others and not has_accents else "cp1252"
    if is_russian:
        return best
    from charset_normalizer import from_bytes

    found = from_bytes(data).best()
    return found.encoding if found else "cp1252"


def _is_short_cp866(data: bytes) -> bool:
    """Letters of cp866 often form valid UTF-8, but of scripts that do not go together."""
    return not re.search(
        r"[\x80-\u07ff\u2000-\u22ff\uff00-\uffef]", data.decode("utf-8", "ignore")
    ) and (_cost(text := data.decode("cp866")) < 4 * len(re.findall(r"[^\0-\x7f]", text)))


def _cost(text: str) -> float:
    """How unlike Russian the text is."""
    odd = re.findall(r"[^\0-\x7fА-яЁё]", text)
    cost = sum(4.5 if sign in _SIGNS else 12 for sign in odd)
    for word, digit in re.findall(r"([А-яЁё]+)([0-9]?)", text):
        cost += math.fsum(_COST[letter] for letter in word.lower())
        if not (word.isupper() and len(word) < 5):
            cost += 4 * len(_UNSPEAKABLE.findall(word.lower()))
        if digit and len(word) < 4:  # A designator, whose letter may be any.
            cost += 0 if word[0].isupper() else 4
        elif word.isupper():
            cost += 0.3 if len(word) < 4 else 1
        elif not word[1:].islower() and len(word) > 1:
            cost += 7
    return cost + 3 * len(re.findall(r"[A-Za-z][А-я]|[А-я][A-Za-z]", text))


def wrong_encoding(encoding: str, error: Exception, data: bytes, name: str) -> ModelError:
    if isinstance(error, UnicodeDecodeError):
        message = say(
            "this line is not text in {encoding}; give another encoding, or leave it out",
            encoding=encoding,
        )
        return ModelError(message, Where(name, data.count(b"\n", 0, error.start) + 1))
    message = say(
        "unknown encoding '{text}'; give one such as {names}",
        text=shorten(encoding),
        names=", ".join(COMMON),
    )
    return ModelError(message, Where(name))
