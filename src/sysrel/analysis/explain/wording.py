"""How a page speaks: of working and failing, or of one mode of three-state elements."""

from typing import NamedTuple

from sysrel.analysis.explain.page import Equation, Math, Part, Symbol
from sysrel.messages import say

_MODES = {"open": (say("open"), "Qo"), "short": (say("short"), "Qs")}


class Wording(NamedTuple):
    """Under a mode, N stands in the place of R, since an element that is not open may be short."""

    mode: str = ""
    R: str = "R"
    Q: str = "Q"

    @classmethod
    def of(cls, measure: str) -> "Wording":
        if measure not in _MODES:
            return cls()
        mode, letter = _MODES[measure]
        return cls(mode, "N", letter)

    def either(self, usual: str, in_mode: str) -> str:
        return in_mode if self.mode else usual

    def math(self, tokens: Math) -> Math:
        """The methods write R and Q, and this puts the page's letters in their place."""
        letters = {"R": self.R, "Q": self.Q}
        return [
            Symbol(letters[each.letter], each.name)
            if isinstance(each, Symbol) and each.letter in letters
            else each
            for each in tokens
        ]

    def part(self, part: Part) -> Part:
        return Equation(list(map(self.math, part.sides))) if isinstance(part, Equation) else part
