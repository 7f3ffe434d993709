"""Picks a hand method, and frames its working with the data and the engine's value."""

import math
from collections.abc import Callable
from typing import Any

from sysrel.analysis.causes.point import MODES, EvaluationPoint, one_point
from sysrel.analysis.compare.shortcuts import SHORTCUTS
from sysrel.analysis.explain.bounds import bounds
from sysrel.analysis.explain.disjoint import disjoint_products
from sysrel.analysis.explain.page import Chance, Equation, Heading, Part, Symbol, Working
from sysrel.analysis.explain.polynomial import polynomial
from sysrel.analysis.explain.reduction import pivot, reduction
from sysrel.analysis.explain.shortcuts import shortcut_working
from sysrel.analysis.explain.subject import Subject, verdict
from sysrel.analysis.explain.table import truth_table
from sysrel.analysis.explain.three_state_table import three_state_table
from sysrel.analysis.study import Study, as_times, check_one_time, check_steady
from sysrel.errors import ModelError, UnsupportedError, unknown
from sysrel.messages import say
from sysrel.model.features import THREE_STATE, Support
from sysrel.results.result import footnotes

_BY_HAND = ("table", "reduction", "pivot", "polynomial", "disjoint", "bounds")
METHODS = (*_BY_HAND, "formula", "markov", *SHORTCUTS)


def explain(
    study: Study,
    method: str,
    time: float | None = None,
    *,
    on: str | None = None,
    fault: bool | None = None,
    steady: bool = False,
    mode: str | None = None,
) -> Working:
    Support(say("{@explain}")).require(study.features)
    if method not in METHODS:
        raise ModelError(unknown(say("method"), str(method), METHODS))
    if on is not None and method != "pivot":
        raise ModelError(say("{$on} names the block to pivot on; give it with {$method=pivot}"))
    if fault is not None and method != "disjoint":
        raise ModelError(
            say("{$fault} and {$success} choose the products; use them with {$method=disjoint}")
        )
    check_one_time(time)
    if method == "table" and mode is None and THREE_STATE in study.features:
        working = three_state_table(study, time, steady)
    elif method in _BY_HAND:
        return _by_hand(one_point(study, time, steady=steady, mode=mode), method, on, fault)
    else:
        if steady:
            check_steady(study.features, time)
        if mode is not None:
            study.in_mode(mode)
        time = study.model.mission_time if time is None and not steady else time
        working = _from_laws(study, method, None if time is None else float(as_times(time)))
    data = {"system": study.name, "method": method, "time_unit": study.model.time_unit}
    return working._replace(data=data | working.data)


def _from_laws(study: Study, method: str, time: float | None) -> Working:
    """The methods that start from the blocks' laws, not from their probabilities at one time."""
    if method in SHORTCUTS:
        return shortcut_working(study, method, time)
    # SymPy is slow to load, and what is too large is refused before that.
    Subject.of(study).require_small()
    from sysrel.analysis.explain.symbolic.formula import formula
    from sysrel.analysis.explain.symbolic.markov import markov

    return (formula if method == "formula" else markov)(study, time)


def _by_hand(point: EvaluationPoint, method: str, on: str | None, fault: bool | None) -> Working:
    methods: dict[str, Callable[[Subject], Working]] = {
        "table": truth_table,
        "reduction": reduction,
        "pivot": lambda subject: pivot(subject, on),
        "polynomial": polynomial,
        "disjoint": lambda subject: disjoint_products(subject, fault),
        "bounds": bounds,
    }
    if isinstance(point.lacking, UnsupportedError):
        raise UnsupportedError(
            say(
                "the hand methods need a probability for each block, but {reason}",
                reason=point.lacking,
            )
        )

    subject = Subject(point)
    working = methods[method](subject)
    study, notes = point.study, point.notes()
    unavailable = dict(working.data.get("unavailable", {}))
    exact = Chance(math.nan, math.nan)
    if point.cases is None:
        unavailable["reliability"] = point.why_no_numbers()
        closing: list[Part] = [say("No numbers: {reason}.", reason=point.why_no_numbers())]
    else:
        exact = Chance(*(float(side[0]) for side in study.inputs.bdd.pair(point.cases)))
        closing = _closing(working.chance, exact)
    data = {
        "system": study.name,
        "method": method,
        "measure": point.measure,
        "time": point.time,
        "time_unit": study.model.time_unit,
        **working.data,
        **_named(point, exact),
        "unavailable": unavailable,
        "notes": notes,
    }
    title = subject.words.either(
        say("{method} of {system}", method=working.title, system=study.name),
        say(
            "{method} of {system} failing {mode}",
            method=working.title,
            system=study.name,
            mode=subject.words.mode,
        ),
    )
    parts = [*subject.opening(), *footnotes(notes), *working.parts, *closing]
    return working._replace(title=title, parts=list(map(subject.words.part, parts)), data=data)


def _closing(by_hand: Chance | None, exact: Chance) -> list[Part]:
    words = say("The exact engine gives") if by_hand is None else verdict(by_hand, exact)
    values = (Equation([[Symbol(letter)], [p]]) for letter, p in zip("RQ", exact, strict=True))
    return [Heading(say("Result")), words, *values]


def _named(point: EvaluationPoint, exact: Chance) -> dict[str, Any]:
    """The engine's value under the names that `analyze` gives it."""
    works, fails = (None if math.isnan(side) else side for side in exact)
    if point.measure in MODES:
        return {"reliability": None, point.measure: fails}
    if point.study.features.is_repairable:
        return {"reliability": None, "availability": works, "unavailability": fails}
    return {"reliability": works, "unreliability": fails}
