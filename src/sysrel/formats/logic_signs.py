"""The signs of logic in print: ∧ ∩ · for AND, ∨ ∪ for OR, and ¬ or an overbar for NOT."""

import re
import unicodedata
from collections.abc import Callable, Iterator

from sysrel.errors import ModelError
from sysrel.formats.names import shorten
from sysrel.messages import say

_PLAIN = dict.fromkeys("∧∩⋀⋂·⋅∙•×", "&") | dict.fromkeys("∨∪⋁⋃", "|") | dict.fromkeys("¬￢", "~")
_SIGN = re.compile(f"([{''.join(_PLAIN)}])")
_BAR = re.compile("[\u0304\u0305]")
_MOST_PIECES_IN_A_NAME = 9


def plain_tokens(tokens: list[str], is_declared: Callable[[str], bool]) -> list[str]:
    """With & | ~ in place of those signs. A declared name that holds one stays whole."""
    plain: list[str] = []
    for token in tokens:
        if token.isascii() or token[0] == "`" or is_declared(token):
            plain.append(token)
            continue
        for piece in _pieces(token, is_declared):
            if is_declared(piece):
                plain.append(piece)
            else:
                plain += [_PLAIN[piece]] if piece in _PLAIN else _without_bar(piece, is_declared)
    return plain


def _pieces(token: str, is_declared: Callable[[str], bool]) -> Iterator[str]:
    """The signs and what lies between them, with the longest declared names put together again."""
    pieces, start = list(filter(None, _SIGN.split(token))), 0
    while start < len(pieces):
        sizes = range(min(_MOST_PIECES_IN_A_NAME, len(pieces) - start), 1, -1)
        size = next((n for n in sizes if is_declared("".join(pieces[start : start + n]))), 1)
        yield "".join(pieces[start : start + size])
        start += size


def _without_bar(word: str, is_declared: Callable[[str], bool]) -> list[str]:
    apart = unicodedata.normalize("NFD", word)
    if not _BAR.search(apart):
        return [word]
    name = unicodedata.normalize("NFC", _BAR.sub("", apart))
    if "." in name and not re.search(r"\." + _BAR.pattern, apart):
        names = (
            _without_bar(each, is_declared) if not is_declared(each) else [each]
            for each in word.split(".")
        )
        return [token for each in names for token in (*each, "&")][:-1]
    if _BAR.match(apart) or "." in name:
        raise ModelError(
            say(
                "the overbar in '{text}' spans more than one name; write ~ before a bracket",
                text=shorten(word),
            )
        )
    return ["~", name]
