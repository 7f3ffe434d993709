"""Changing one name inside an expression or a list of names, and keeping the rest as written."""

import re
from collections.abc import Collection
from itertools import groupby

from sysrel.formats.logic import WORD
from sysrel.formats.names import QUOTED, Speller, quote, unquote

_TOKEN = re.compile(rf"(\s*)({QUOTED}|{WORD}|&&|\|\||\S)")
_AND, _OR = ("&", "&&", "*", ".", "and"), ("|", "||", "+", "or")
_RESERVED = ("and", "or", "not", "true", "false")
Token = tuple[str, str]
"""The white space before a token, and the token."""


def spelt(name: str) -> str:
    """The name as an expression or a list must have it."""
    is_bare = re.fullmatch(r"\w(?:\w|-(?!-))*", name) and name.lower() not in _RESERVED
    return name if is_bare else quote(name)


def listed(names: Collection[str]) -> str:
    """Names as one text, with long runs as ranges."""

    def run(numbered: tuple[int, str]) -> tuple[str, int]:
        position, name = numbered
        found = re.fullmatch(r"(.*\D)([1-9]\d{0,8})", name) if spelt(name) == name else None
        return (found[1], int(found[2]) - position) if found else ("", position)

    words = []
    for (stem, _), members in groupby(enumerate(names), run):
        alike = [name for _, name in members]
        if len(alike) > 2:
            words.append(f"{stem}[{alike[0][len(stem) :]}..{alike[-1][len(stem) :]}]")
        else:
            words += map(spelt, alike)
    return ", ".join(words)


class Expression:
    """An expression's tokens. Ranges that hold `name` are expanded, so it is always one token."""

    def __init__(self, text: str, name: str, declared: Collection[str]) -> None:
        self._name, self._tail = name, text[len(text.rstrip()) :]
        self._tokens: list[Token] = []
        if text.strip() == name:
            text = text.replace(name, spelt(name))
        for space, word in _TOKEN.findall(text):
            pieces = self._pieces(word, declared)
            self._tokens += [(space, pieces[0][1]), *pieces[1:]]

    def _pieces(self, word: str, declared: Collection[str]) -> list[Token]:
        if word in declared or word[0] == "`":
            return [("", word)]
        if "[" in word and self._name in (names := Speller().expand(word)):
            return [each for name in names for each in (("", ","), (" ", spelt(name)))][1:]
        if self._name in word.split("."):
            return [("", piece) for piece in re.split(r"(\.)", word) if piece]
        return [("", word)]

    def __str__(self) -> str:
        return "".join(space + word for space, word in self._tokens) + self._tail

    def _word(self, place: int) -> str:
        return self._tokens[place][1].lower() if 0 <= place < len(self._tokens) else ""

    def places(self) -> list[int]:
        """Where the name stands, last first."""
        return [
            place
            for place, (_, word) in reversed(list(enumerate(self._tokens)))
            if (unquote(word) if word[0] == "`" else word) == self._name
            and self._word(place + 1) != "("
            and (self._word(place - 2), self._word(place - 1)) != ("atleast", "(")
        ]

    def rename(self, new: str) -> "Expression":
        for place in self.places():
            self._tokens[place] = self._tokens[place][0], spelt(new)
        return self

    def join(self, sign: str, new: str) -> "Expression":
        """Write `name & new` or `name | new` for the name, in brackets only where they matter."""
        for place in self.places():
            space, word = self._tokens[place]
            before, after = self._word(place - 1), self._word(place + 1)
            joined = f"{word} {sign} {spelt(new)}"
            binds_tighter = before in ("~", "not") or (
                sign == "|" and (before in _AND or after in _AND)
            )
            self._tokens[place] = space, f"({joined})" if binds_tighter else joined
        return self

    def remove(self) -> "Expression":
        """Take out the name, each time with the operator or the comma that ties it in."""
        while places := self.places():
            first = last = places[0]
            while (wider := self._wrapping(first, last)) is not None:
                first, last = wider
            for signs in _AND, _OR, (",",):
                if self._word(last + 1) in signs:
                    last += 1
                    self._tokens[last + 1] = self._tokens[first][0], self._tokens[last + 1][1]
                    break
                if self._word(first - 1) in signs:
                    first -= 1
                    break
            del self._tokens[first : last + 1]
            for place in first - 1, first:
                self._unbracket(place)
        return self

    def _wrapping(self, first: int, last: int) -> tuple[int, int] | None:
        """The tokens of a NOT, a bracket or a call that holds nothing but these."""
        if self._word(first - 1) in ("~", "not"):
            return first - 1, last
        if self._word(last + 1) != ")":
            return None
        if (self._word(first - 4), self._word(first - 3), self._word(first - 1)) == (
            "atleast",
            "(",
            ",",
        ):
            return first - 4, last + 1
        if self._word(first - 1) == "(":
            return first - 1 - self._is_call(first - 1), last + 1
        return None

    def _is_call(self, bracket: int) -> bool:
        return self._word(bracket - 1) in ("series", "parallel", "xor", "atleast")

    def _unbracket(self, place: int) -> None:
        if (self._word(place - 1), self._word(place + 1)) == ("(", ")") and not self._is_call(
            place - 1
        ):
            space = self._tokens[place - 1][0] or " " * self._word(place - 2).isalpha()
            if not self._word(place + 2).isalpha():
                self._tokens[place - 1 : place + 2] = [(space, self._tokens[place][1])]
