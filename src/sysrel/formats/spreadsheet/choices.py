"""What the user has said about a table, in place of the guesses."""

from collections.abc import Mapping
from typing import NamedTuple

IGNORE = "ignore"


class Choices(NamedTuple):
    columns: Mapping[str, str] = {}
    """For a header, or a column's number from 1, its meaning, such as "rate (fit)"."""
    sheet: str | None = None
    encoding: str | None = None


GUESSED = Choices()
