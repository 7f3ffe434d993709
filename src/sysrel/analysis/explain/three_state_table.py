"""The table of all 3^n states of elements that work, fail open, or fail short."""

import math
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from sysrel.analysis.causes.point import one_point
from sysrel.analysis.causes.sets import spell_count
from sysrel.analysis.explain.page import Equation, Heading, Part, Symbol, Working
from sysrel.analysis.explain.rows import first_alike, sum_of_rows
from sysrel.analysis.explain.subject import Subject, timing, too_large, verdict
from sysrel.analysis.explain.table import outcomes
from sysrel.analysis.study import Study
from sysrel.distributions.base import Distribution
from sysrel.errors import UnsupportedError, listing
from sysrel.lowering.modes import fractions, require_exact_modes
from sysrel.messages import say
from sysrel.model.common_cause import CommonCause
from sysrel.model.model import blocks_in
from sysrel.numerics.arrays import Array
from sysrel.results.result import footnotes
from sysrel.results.table import Table

_MOST_STATES = 3**10
_WORKS, _OPEN, _SHORT = range(3)
_LETTERS = ("p", "qo", "qs")
_SUMS = ("P", "Qo", "Qs")


def three_state_table(study: Study, time: float | None, steady: bool) -> Working:
    model, used = study.model, blocks_in(study.structure)
    require_exact_modes(model, study.structure)
    groups = [g for g in model.common_cause if model.blocks[g.members[0]].is_three_state]
    apart = study.of(
        replace(model, common_cause=tuple(g for g in model.common_cause if g not in groups))
    )
    groups = [group for group in groups if not used.keys().isdisjoint(group.members)]
    subject, point = Subject.of(apart), one_point(apart, time, steady=steady, mode="open")
    if isinstance(point.lacking, UnsupportedError):
        raise point.lacking
    shares = [fractions(each) for each in apart.variables]
    sizes = [2 + getattr(each.origin, "is_three_state", False) for each in apart.variables]
    if (count := math.prod(sizes)) > _MOST_STATES:
        raise too_large(
            say(
                "the table of {count:,} elements has {states} states",
                count=len(sizes),
                states=spell_count(count),
            ),
            say("{most:,} states", most=_MOST_STATES),
            say("try {$method=formula}"),
        )
    states = np.indices(sizes).reshape(len(sizes), count)
    conducts, shorted = outcomes(subject, states != _OPEN), outcomes(subject, states == _SHORT)
    system = np.where(shorted, _SHORT, np.where(conducts, _WORKS, _OPEN))

    names = [block.name for block in subject.blocks]
    words = [say("works"), say("open"), say("short")]
    columns: list[Any] = [
        [words[each] for each in row] for row in [*states.tolist(), system.tolist()]
    ]
    headings = [*names, say("System")]
    parts: list[Part] = [
        say(
            "An element works with the probability p, has failed open with qo, and has failed "
            "short with qs. The system is open when no path of elements that are not open is "
            "left, and short when the shorted elements make a path. Otherwise it works."
        )
    ]
    weights, alike = None, list(range(len(names)))
    if point.cases is not None:
        pairs = (e.distribution.pair(point.clock) for e in apart.variables if e.distribution)
        chances = [
            (float(up[0]), float(down[0]) * ko, float(down[0]) * ks)
            for (up, down), (ko, ks) in zip(pairs, shares, strict=True)
        ]
        alike = first_alike(chances)
        rows = [(name, *each) for name, each in zip(names, chances, strict=True)]
        parts += [*timing(point), Table("", [say("Block"), *_LETTERS], rows)]
        weights = np.ones(count)
        for place, name in enumerate(names):
            if not any(name in group.members for group in groups):
                weights *= np.array(chances[place])[states[place]]
        for group in groups:
            places = [place for place, name in enumerate(names) if name in group.members]
            weights *= _under_shock(study, group, states[places], point.clock, shares[places[0]])
        columns.append(weights.tolist())
        headings.append(say("Probability"))
    parts.append(Table(say("States"), headings, list(zip(*columns, strict=True))))
    tally = np.bincount(system, minlength=3).tolist()
    parts.append(
        say(
            "Of the {count:,} states, the system works in {working:,}, is open in {open:,}, and "
            "is short in {short:,}. P, Qo and Qs are the sums of their probabilities.",
            count=count,
            working=tally[_WORKS],
            open=tally[_OPEN],
            short=tally[_SHORT],
        )
    )
    if groups:
        parts.append(
            say(
                "Under a common cause a state's probability is no product. It is that of coming "
                "there with no shock, plus the integral over the time of a shock, which fails all "
                "members that still work in one mode."
            )
        )
    elif len(set(alike)) < len(alike):
        parts.append(say("Blocks that are alike take the symbols of the first of them."))

    def factor(place: int, state: int) -> Symbol:
        return Symbol(_LETTERS[state], names[alike[place]] if len(set(alike)) > 1 else "")

    totals = []
    for state, letter in enumerate(_SUMS):
        own = None if weights is None else weights[system == state].tolist()
        totals.append(math.fsum(own or ()))
        if not groups:
            parts += sum_of_rows(Symbol(letter), states.T[system == state].tolist(), factor, own)
        elif own is not None:
            parts.append(Equation([[Symbol(letter)], [totals[-1]]]))

    works = "availability" if study.features.is_repairable else "reliability"
    data: dict[str, Any] = {"measure": f"un{works}", "time": point.time, "states": count}
    data |= {"working": tally[_WORKS], "open_states": tally[_OPEN], "short_states": tally[_SHORT]}
    data |= dict.fromkeys(["reliability", works, "open", "short"])
    data |= {"unavailable": {}, "notes": study.notes}
    if weights is None:
        data["unavailable"]["reliability"] = point.why_no_numbers()
        parts.append(say("No numbers: {reason}.", reason=point.why_no_numbers()))
    else:
        exact = _exact(study, float(point.clock[0]))
        data |= dict(zip([works, "open", "short"], exact, strict=True))
        parts += [Heading(say("Result")), verdict(totals, exact, 1e-7)]
        parts += [Equation([[Symbol(n)], [p]]) for n, p in zip(_SUMS, exact, strict=True)]
    title = say("Table of states of {system}", system=study.name)
    return Working(title, [*parts, *footnotes(study.notes)], None, data)


def _exact(study: Study, time: float) -> list[float]:
    found = study.evaluator.outcomes([time])
    assert found.pair is not None
    return [found.pair[0][0], *(float(found.modes[mode][0]) for mode in ("open", "short"))]


def _under_shock(
    study: Study, group: CommonCause, states: Any, clock: Array, shares: tuple[float, float]
) -> Array:
    """The probability of each joint state of the members, which are the rows of `states`."""
    from scipy.integrate import quad

    life, split = study.model.blocks[group.members[0]].calendar_life, group.shares()
    overlaps = sum(bool({*group.members} & {*g.members}) for g in study.model.common_cause) > 1
    is_one_shock = split.keys() == {1, len(group.members)} and not overlaps
    if not (
        is_one_shock
        and group.split == "hazard"
        and isinstance(life, Distribution)
        and life.depends_on_time
    ):
        raise UnsupportedError(
            say(
                "the table of states takes one beta factor on a failure rate, and the common cause "
                "of {names} differs; {@analyze} gives the value",
                names=listing(group.members),
            )
        )
    (ko, ks), own, beta = shares, float(split[1]), float(split[len(group.members)])
    hazard = float(life.cumulative_hazard(clock)[0])

    @cache
    def chance(working: int, opened: int, shorted: int) -> float:
        def at_shock(before: float) -> float:
            alive, q = math.exp(-own * before), -math.expm1(-own * before)
            opens = ko * (ko * q + alive) ** opened * (ks * q) ** shorted
            shorts = ks * (ko * q) ** opened * (ks * q + alive) ** shorted
            return beta * math.exp(-beta * before) * (opens + shorts)

        q = -math.expm1(-own * hazard)
        left = math.exp(-(beta + own * working) * hazard) * (ko * q) ** opened * (ks * q) ** shorted
        if working or not beta:
            return left
        end = min(hazard, 750 / beta)
        marks = [each for each in (1.0, 10.0, 100.0, 1e3, 1e4) if each < end] or None
        return left + float(quad(at_shock, 0, end, points=marks, epsabs=0, epsrel=1e-11)[0])

    counts = np.array([(states == state).sum(axis=0) for state in range(3)]).T.tolist()
    return np.array([chance(*each) for each in counts])
