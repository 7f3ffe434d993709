"""Names as files spell them: lists, ranges and backticks."""

import itertools
import math
import re
from collections.abc import Collection, Container, Iterable, Iterator

from sysrel.errors import ModelError, unknown
from sysrel.formats.limits import MOST_FILE_BYTES, MOST_MENTIONS, MOST_NAMES
from sysrel.messages import say
from sysrel.parameters.quoting import QUOTED as QUOTED
from sysrel.parameters.quoting import quote as quote
from sysrel.parameters.quoting import shorten as shorten
from sysrel.parameters.quoting import unquote as unquote

_RANGE = r"\[\s*(\d+)\s*\.\.\s*(\d+)\s*\]"
_COMPARISONS_FOR_SUGGESTIONS = 500_000
_LATIN, _CYRILLIC = "ABCEHKMOPTXaceopxy", "АВСЕНКМОРТХасеорху"
TO_LATIN, TO_CYRILLIC = str.maketrans(_CYRILLIC, _LATIN), str.maketrans(_LATIN, _CYRILLIC)
"""For the letters that look the same in both alphabets."""


def listed(name: str) -> str:
    """A name as it is written in a key or a list, where commas and ranges part names."""
    is_plain = name == name.strip() and name != "<<" and not re.search(r"[,`\[]", name)
    return name if is_plain else quote(name)


def unused_name(wanted: str, taken: Container[str]) -> str:
    """`wanted`, or else the first of wanted#2, wanted#3 and so on that is free."""
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted}#{number}"
    return name


def near_miss(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a slip of the keys for."""
    from difflib import SequenceMatcher

    folded = name.casefold()[:100]
    best, best_ratio = None, 0.0
    for other in known:
        theirs = other.casefold()[:100]
        if other == name or abs(len(theirs) - len(folded)) > 2:
            continue
        ratio = SequenceMatcher(None, folded, theirs).ratio()
        is_shuffle = len(folded) > 3 and ratio >= 0.75 and sorted(folded) == sorted(theirs)
        if (ratio >= 0.8 or is_shuffle) and ratio > best_ratio:
            best, best_ratio = other, ratio
    return best


def look_alike(what: str, name: str, known: Collection[str]) -> str | None:
    """The message for a name that is a known one, but for letters of the other alphabet."""
    latin = name.translate(TO_LATIN)
    twin = next((each for each in known if each.translate(TO_LATIN) == latin), None)
    if twin is None or twin == name:
        return None
    typed, meant = next(pair for pair in zip(name, twin, strict=True) if pair[0] != pair[1])
    values = {"what": what, "name": shorten(name), "letter": typed}
    if meant.isascii():
        return say(
            "unknown {what} '{name}': its {letter} is Cyrillic, and in the declared name it is "
            "Latin; type both in one alphabet",
            **values,
        )
    return say(
        "unknown {what} '{name}': its {letter} is Latin, and in the declared name it is Cyrillic; "
        "type both in one alphabet",
        **values,
    )


class Speller:
    """Expands the names of one file, and words the message for one that is unknown.

    It keeps count, so that neither ranges nor suggestions can take unbounded time.
    """

    def __init__(self) -> None:
        self._mentions = 0
        self._characters = 0
        self._comparisons = 0

    def unknown(self, what: str, name: str, known: Collection[str]) -> str:
        if self._comparisons > _COMPARISONS_FOR_SUGGESTIONS:
            return say(
                "unknown {what} '{text}'; define it, or mend the spelling",
                what=what,
                text=shorten(name, 200),
            )
        self._comparisons += min(10 * len(known), 100_000) + 100
        return look_alike(what, name, known) or unknown(what, shorten(name, 200), known)

    def spend(self, count: int, length: int = 0) -> None:
        self._mentions += count
        self._characters += count * length
        if self._mentions > MOST_MENTIONS or self._characters > MOST_FILE_BYTES:
            raise ModelError(
                say(
                    "the model's ranges come to over {most:,} names or {size} MiB; give a "
                    "diagram to what is repeated, and use its name",
                    most=MOST_MENTIONS,
                    size=MOST_FILE_BYTES >> 20,
                )
            )

    def names(self, text: str) -> list[str]:
        """The names in a text such as "a[1..3], main pump, `odd, name`"."""
        if "," not in text and "`" not in text and "[" not in text and text.strip():
            return [text.strip()]
        found: list[str] = []
        for part in re.finditer(rf"\s*+(?:({QUOTED})\s*+|([^,]*+))(,|\Z)", text):
            if part[1] and unquote(part[1]).strip():
                found.append(unquote(part[1]))
            elif part[2] and "`" not in part[2]:
                found.extend(self.expand(part[2].strip()))
            elif part[1] or part[2]:
                raise ModelError(
                    say(
                        "the backticks in '{text}' must enclose a whole name",
                        text=shorten(text),
                    )
                )
            else:
                raise ModelError(
                    say("a name is missing in '{text}'; write one", text=shorten(text))
                )
            if not part[3]:
                break
        return found

    def expand(self, word: str) -> list[str]:
        """The names that one word stands for: `s[1..3]` is s1, s2, s3, and `s[08..10]` pads."""
        if "[" not in word:
            return [word]
        pieces = re.split(_RANGE, word)
        if any(re.search(r"\[\s*\w+\s*(\.\.+|-|:|…)\s*\w*\s*\]", text) for text in pieces[::3]):
            raise ModelError(
                say(
                    "'{text}' is not a range; write one like a[1..3], or put the name in backticks",
                    text=shorten(word),
                )
            )
        ends = list(zip(pieces[1::3], pieces[2::3], strict=True))
        if any(len(end) > 18 for pair in ends for end in pair):
            raise ModelError(
                say(
                    "the range in '{text}' is too long; use smaller numbers",
                    text=shorten(word),
                )
            )
        spans = [range(int(first), int(last) + 1) for first, last in ends]
        if not all(spans):
            raise ModelError(
                say("the range in '{text}' runs backwards; swap its ends", text=shorten(word))
            )
        if len(spans) > 20 or (count := math.prod(map(len, spans))) > MOST_NAMES:
            raise ModelError(
                say(
                    "'{text}' is over {most:,} names; make it smaller",
                    text=shorten(word),
                    most=MOST_NAMES,
                )
            )
        self.spend(count, len(word))
        columns = [[pieces[0]]]
        for span, (first, _), after in zip(spans, ends, pieces[3::3], strict=True):
            width = len(first) if first.startswith("0") else 0
            columns.append([str(number).zfill(width) + after for number in span])
        return list(map("".join, itertools.product(*columns)))


def ranges(names: Iterable[str]) -> Iterator[str]:
    """Names for a list, with three or more that count upwards written as a range."""

    def series(item: tuple[int, str]) -> tuple[str, int | None]:
        found = re.fullmatch(r"([^,`\[\s][^,`\[]*?)([1-9][0-9]{0,8})", item[1])
        return (found[1], int(found[2]) - item[0]) if found else (item[1], None)

    for (stem, offset), run in itertools.groupby(enumerate(names), series):
        members = list(run)
        if offset is None or len(members) < 3:
            yield from (listed(name) for _, name in members)
        else:
            yield f"{stem}[{members[0][0] + offset}..{members[-1][0] + offset}]"
