"""The bounds of Esary and Proschan: the minimal cuts in series, the minimal paths in parallel."""

import math
from typing import Any, Literal

import numpy as np

from sysrel.analysis.causes.sets import MinimalSets, spell_count
from sysrel.analysis.explain.page import (
    Chance,
    Equation,
    Heading,
    Math,
    Part,
    Symbol,
    Working,
    joined,
)
from sysrel.analysis.explain.subject import Subject, too_large
from sysrel.distributions.base import cumulative_hazard_of
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.numerics.arrays import quietly
from sysrel.results.table import Cell, Table

_MOST_SETS = 5000
_MOST_FACTORS_WRITTEN = 24


def bounds(subject: Subject) -> Working:
    if not subject.study.logic.is_coherent():
        raise UnsupportedError(
            say(
                "the bounds hold only for logic without NOT and XOR; try {$method=disjoint} or "
                "pivot"
            )
        )
    subject.compile_briefly()
    words = subject.words
    cuts, paths = _sets(subject, "cut"), _sets(subject, "path")
    parts: list[Part] = [
        Heading(say("Lower bound: the minimal cuts in series")),
        words.either(
            say(
                "The system works when no cut has wholly failed. Cuts that share blocks tend to "
                "hold "
                "together, so taking them as independent can only lower R."
            ),
            say(
                "The system has failed {mode} when all blocks of some cut have. Cuts that share "
                "blocks tend to hold together, so taking them as independent can only lower N.",
                mode=words.mode,
            ),
        ),
    ]
    low = _side(subject, cuts, False, parts)
    parts += [
        Heading(say("Upper bound: the minimal paths in parallel")),
        words.either(
            say(
                "The system has failed when no path wholly works. Taking the paths as independent "
                "can "
                "only raise R."
            ),
            say(
                "The system has failed {mode} when some block of each path has. Taking the paths "
                "as independent can only raise N.",
                mode=words.mode,
            ),
        ),
    ]
    high = _side(subject, paths, True, parts)
    data: dict[str, Any] = dict.fromkeys(["lower", "upper", "unreliability_bounds"])
    if low is not None and high is not None:
        data = {
            "lower": low.works,
            "upper": high.works,
            "unreliability_bounds": [high.fails, low.fails],
        }
        parts += [
            Heading(say("The bounds")),
            Equation([[low.works, " <= ", Symbol("R"), " <= ", high.works]]),
            Equation([[high.fails, " <= ", Symbol("Q"), " <= ", low.fails]]),
        ]
    return Working(say("Path and cut bounds"), parts, None, data)


def _sets(subject: Subject, kind: Literal["cut", "path"]) -> MinimalSets:
    sets = MinimalSets(subject.point, kind)
    if sets.count > _MOST_SETS:
        count = spell_count(sets.count)
        size = say("there are {count} minimal paths", count=count)
        if kind == "cut":
            size = say("there are {count} minimal cuts", count=count)
        raise too_large(size, f"{_MOST_SETS:,}")
    return sets


@quietly
def _side(
    subject: Subject, family: MinimalSets, are_paths: bool, parts: list[Part]
) -> Chance | None:
    """Write out the sets, and the bound that they give."""
    sets = list(family)
    either, mode = subject.words.either, subject.words.mode
    headings = [
        say("Cut"),
        either(
            say("Probability that all fail"), say("Probability that all fail {mode}", mode=mode)
        ),
    ]
    if are_paths:
        headings = [
            say("Path"),
            either(
                say("Probability that all work"),
                say("Probability that none fails {mode}", mode=mode),
            ),
        ]
    rows: list[list[Cell]] = [[", ".join(each.blocks), each.probability] for each in sets]
    shown = 1 + subject.has_numbers
    parts.append(Table("", headings[:shown], [row[:shown] for row in rows]))

    def formula(products: list[Math], times: str) -> Math:
        none = joined(times, (["(", 1, " - ", *each, ")"] for each in products), empty=1)
        return [1, " - ", *none] if are_paths else none

    letter = "R" if are_paths else "Q"
    sides: list[Math] = [[Symbol("R", say("upper") if are_paths else say("lower"))]]
    if is_short := len(sets) <= _MOST_FACTORS_WRITTEN or not subject.has_numbers:
        symbols = [joined(" ", ([Symbol(letter, n)] for n in each.blocks), 1) for each in sets]
        sides.append(formula(symbols, " "))
    bound = None
    if subject.has_numbers:
        chances = {block.name: subject.chances[block] for block in subject.blocks}
        logs = np.array(
            [_log_product([chances[n] for n in each.blocks], are_paths) for each in sets]
        )
        exponent = -math.fsum(cumulative_hazard_of(0.0 - np.expm1(logs), np.exp(logs)))
        none, some = math.exp(exponent), 0.0 - math.expm1(exponent)
        bound = Chance(some, none) if are_paths else Chance(none, some)
        if is_short:
            sides.append(formula([[each.probability or 0.0] for each in sets], " * "))
        sides.append([bound.works])
    parts.append(Equation(sides))
    return bound


def _log_product(chances: list[Chance], of_working: bool) -> float:
    one, other = np.array(chances).reshape(-1, 2).T[:: 1 if of_working else -1]
    return -math.fsum(cumulative_hazard_of(one, other))
