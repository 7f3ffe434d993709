"""What a section of the report is made of. Each kind comes out in HTML and in Word."""

from collections.abc import Sequence
from typing import NamedTuple

from sysrel.analysis.explain.page import Equation, Heading
from sysrel.messages import say
from sysrel.render.picture import Picture
from sysrel.results.table import Table


class LeftOut(NamedTuple):
    """Stands in the place of what a section cannot show."""

    reason: str

    def paragraph(self) -> str:
        return say("Left out: {reason}.", reason=self.reason)


class Ranking(NamedTuple):
    """A table with a bar beside each number of the column at this position."""

    table: Table
    column: int


class Captioned(NamedTuple):
    """One that `is_small` is printed as small as can be read, so that several share a page."""

    picture: Picture
    caption: str
    is_small: bool = False


Part = str | LeftOut | Heading | Equation | Table | Ranking | Picture | Captioned


class Section(NamedTuple):
    title: str
    parts: Sequence[Part]


class TitleBlock(NamedTuple):
    """`facts` are names with their values, and `signers` roles with their names."""

    facts: Sequence[tuple[str, str]] = ()
    signers: Sequence[tuple[str, str]] = ()
    mark: str = ""
    """What the foot of each page says, so that a loose page can be traced."""
