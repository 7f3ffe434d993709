"""The text of a Galileo file as statements."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from sysrel.errors import ModelError, Where
from sysrel.formats.names import shorten
from sysrel.messages import say

_TOKEN = re.compile(
    r'(?P<skip>\s++|//[^\n]*+|/\*.*?\*/)|"(?P<quoted>[^"\n]*+)"|(?P<end>;)'
    r'|(?P<bare>(?>(?:[^\s;"/]++|/(?![/*]))+))|(?P<open>.)',
    re.DOTALL,
)


class Word(NamedTuple):
    text: str
    is_quoted: bool = False


class Statement(NamedTuple):
    words: list[Word]
    where: Where


def statements_in(text: str, name: str) -> Iterator[Statement]:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    words: list[Word] = []
    line = first_line = 1
    for match in _TOKEN.finditer(text):
        first_line = first_line if words else line
        if match["open"]:
            message = say("a quote or a comment is not closed; close it")
            raise ModelError(message, Where(name, line))
        if match["end"] and words:
            yield Statement(words, Where(name, first_line))
            words = []
        elif match["quoted"] is not None or match["bare"]:
            word = Word(match[0]) if match["bare"] else Word(match["quoted"], True)
            # An attribute may have spaces round its sign, and quotes round its value.
            if len(words) > 1 and (_is_sign(word, 0) or _is_sign(words[-1], -1)):
                word = Word(words.pop().text + word.text)
            words.append(word)
        line += match[0].count("\n")
    if words:
        raise ModelError(
            say(
                "the statement of '{name}' has no ; at its end; add one",
                name=shorten(words[0].text),
            ),
            Where(name, first_line),
        )


def _is_sign(word: Word, place: int) -> bool:
    return not word.is_quoted and word.text[place] == "=" and not word.text.endswith("<=")
