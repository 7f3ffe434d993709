"""Names in backticks, and users' text in messages."""

from collections.abc import Iterable
from functools import reduce

from sysrel.messages import say

QUOTED = r"`(?>(?:[^`]|``)+)`"


def unquote(text: str) -> str:
    return text[1:-1].replace("``", "`")


def quote(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def shorten(text: str, most: int = 60) -> str:
    """User's text for a one-line message."""
    text = " ".join(text[: 4 * most].split())
    return text if len(text) <= most else text[: most - 3] + "..."


def both(words: Iterable[str]) -> str:
    return reduce(
        lambda first, second: say("{first} and {second}", first=first, second=second), words
    )


def either(words: Iterable[str]) -> str:
    return reduce(
        lambda first, second: say("{first} or {second}", first=first, second=second), words
    )
