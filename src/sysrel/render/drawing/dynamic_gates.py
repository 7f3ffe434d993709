"""The symbols of dynamic gates, and dependencies and restrictions as gates with no output."""

from collections.abc import Sequence
from dataclasses import dataclass

from sysrel.model.dependencies import Dependency, Rule
from sysrel.model.dynamic_gates import Priority
from sysrel.model.structure import Structure
from sysrel.render.lettering import width_of
from sysrel.render.numerals import numeral
from sysrel.render.scene import Box, Figure, Mark, Shape, Text, line

_GAP = 36.0


@dataclass(frozen=True, eq=False)
class RuleGate(Structure):
    """It stands for a rule in a drawing, and nowhere else."""

    words: str
    members: tuple[Structure, ...]
    has_trigger: bool

    @property
    def parts(self) -> tuple[Structure, ...]:
        return self.members

    def with_parts(self, parts: tuple[Structure, ...]) -> Structure:
        return RuleGate(self.words, parts, self.has_trigger)


def gate_of(rule: Rule) -> RuleGate:
    if not isinstance(rule, Dependency):
        return RuleGate("SEQ →" if rule.sequence else "MUTEX", rule.members, False)
    words = "FDEP" if rule.probability == 1 else f"PDEP {numeral(rule.probability)}"
    return RuleGate(words, rule.members, True)


def boxed(words: str) -> list[Mark]:
    half = width_of(words, 10.5, True) / 2 + 8
    return [Box(-half, 4, 2 * half, 32, "gate", 2), Text(0, 23.5, words, 10.5, bold=True)]


def priority_symbol(gate: Priority) -> list[Mark]:
    """What stands in the outline of an AND or an OR gate. A PAND has a second line at its foot."""
    words = gate.kind.upper() + "<" * gate.is_exclusive
    return [
        Text(0, 26, words, 8.5, bold=True),
        *[line((-20, 32), (20, 32))] * (gate.kind == "pand"),
    ]


def in_rows_below(first: Figure, others: Sequence[Figure]) -> Figure:
    width = max(first.width, 640.0, *(each.width for each in others))
    shapes: list[Shape] = first.at(0, 0)
    x, y, right, bottom = 0.0, first.height + _GAP, first.width, first.height
    for each in others:
        if x + each.width > width:
            x, y = 0.0, bottom + _GAP
        shapes += each.at(x, y)
        right, bottom = max(right, x + each.width), max(bottom, y + each.height)
        x += each.width + _GAP
    return Figure(right, bottom, shapes)
