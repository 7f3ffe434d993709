"""The working of the lambda and DN methods, group by group."""

from typing import Any

import numpy as np

from sysrel.analysis.compare.compare import compare
from sysrel.analysis.compare.shortcuts import Shortcut, Step, shortcut
from sysrel.analysis.explain.page import (
    Equation,
    Heading,
    Math,
    Part,
    Power,
    Quotient,
    Root,
    Symbol,
    Token,
    Working,
    joined,
)
from sysrel.analysis.explain.subject import Subject
from sysrel.analysis.study import Study
from sysrel.engine.graph import with_plain_gates
from sysrel.messages import say, unit_name
from sysrel.results.result import footnotes
from sysrel.results.table import Cell, Table


def shortcut_working(study: Study, method: str, time: float | None) -> Working:
    subject, is_dn, unit = Subject.of(study), method == "dn", study.model.time_unit
    subject.require_small()
    found = shortcut(study, method, subject.diagram_names(with_plain_gates(study.logic)))
    parts: list[Part] = [*subject.logic(), *_opening(found, is_dn, unit)]
    for number, step in enumerate(found.steps, 1):
        values = {"number": number, "name": step.life.name}
        parts += [
            Heading(
                say("Step {number}: {name}, a series group", **values)
                if step.in_series
                else say("Step {number}: {name}, a parallel group", **values)
            ),
            Equation([[Symbol("", step.life.name)], _spelled(step)]),
            *(_by_dn(step, unit) if is_dn else _by_lambda(step, unit)),
        ]
    if time is not None:
        parts += _at_time(found, is_dn, time, unit)

    compared = compare({study.name: study}, time, [method, "exact"])
    ours, exact = compared.results[study.name].values()
    rows = [
        (name, rough, true, None if error is None else float(f"{100 * error:.3g}"))
        for name, rough, true, error in (
            (say("Reliability"), ours.reliability, exact.reliability, ours.reliability_error),
            (say("MTTF ({unit})", unit=unit), ours.mttf, exact.mttf, ours.mttf_error),
        )
        if rough is not None
    ]
    columns = [say("Measure"), say("By this method"), say("Exact"), say("Error (%)")]
    parts += [Heading(say("Result")), Table("", columns, rows)]
    unavailable = (
        {} if time is not None else {"reliability": say("it depends on time; give {$time}")}
    )
    data: dict[str, Any] = {
        "time": time,
        "groups": [_group(step, is_dn) for step in found.steps],
        **{key: each for key, each in ours._asdict().items() if key not in ("rank", "mttf_rank")},
        "exact": {"reliability": exact.reliability, "mttf": exact.mttf},
        "unavailable": unavailable,
        "notes": compared.notes,
    }
    missing = {say("reliability"): reason for reason in unavailable.values()}
    title = say("The DN method for {system}", system=study.name)
    if not is_dn:
        title = say("The lambda method for {system}", system=study.name)
    return Working(title, [*parts, *footnotes(compared.notes, missing)], None, data)


def _group(step: Step, is_dn: bool) -> dict[str, Any]:
    name, mean, cv = step.life
    return {
        "name": name,
        "kind": "series" if step.in_series else "parallel",
        "members": [each.name for each in step.members],
        "mean": mean,
        **({"cv": cv} if is_dn else {"rate": 1 / mean}),
    }


def _opening(found: Shortcut, is_dn: bool, unit: str) -> list[Part]:
    columns = [
        say("Block"),
        f"T ({unit_name(unit)})",
        "v" if is_dn else f"lambda (1/{unit_name(unit)})",
    ]
    rows = [(name, mean, cv if is_dn else 1 / mean) for name, mean, cv in found.blocks]
    rule = say(
        "Every block and group is taken to have a DN law, with the mean life T and the "
        "coefficient of variation v. That is an approximation."
    )
    if not is_dn:
        rule = say(
            "Every block and group is taken to have a constant rate lambda, and so the mean life "
            "T = 1/lambda. That is an approximation."
        )
    return [rule, Table("", columns, rows)]


def _spelled(step: Step) -> Math:
    return joined(" & " if step.in_series else " | ", ([Symbol("", m.name)] for m in step.members))


def _over(top: Token, bottom: Token) -> Math:
    return [Quotient([top], [bottom])]


def _by_lambda(step: Step, unit: str) -> list[Part]:
    (name, mean, _), members = step.life, step.members
    rate, life = Symbol("lambda", name), Symbol("T", name)
    in_unit: Math = [mean, " ", Symbol("", unit)]
    if step.in_series:
        symbols = joined(" + ", ([Symbol("lambda", each.name)] for each in members))
        numbers = joined(" + ", ([1 / each.mean] for each in members))
        return [
            Equation([[rate], symbols, numbers, [1 / mean]]),
            Equation([[life], _over(1, rate), in_unit]),
        ]
    gain: Math = [
        "(",
        *joined(" + ", [[1], *(_over(1, n) for n in range(2, len(members) + 1))]),
        ")",
    ]
    first = members[0]
    return [
        Equation(
            [[life], [*gain, " ", Symbol("T", first.name)], [*gain, " * ", first.mean], in_unit]
        ),
        Equation([[rate], _over(1, life), [1 / mean]]),
    ]


def _by_dn(step: Step, unit: str) -> list[Part]:
    (name, mean, cv), members = step.life, step.members
    life, spread = Symbol("T", name), Symbol("v", name)
    in_unit: Math = [mean, " ", Symbol("", unit)]
    if not step.in_series:
        first, root = members[0], Root([len(members)])
        return [
            Equation(
                [[life], [Symbol("T", first.name), " ", root], [first.mean, " * ", root], in_unit]
            ),
            Equation([[spread], _over(Symbol("v", first.name), root), _over(first.cv, root), [cv]]),
        ]

    def squares(pairs: list[tuple[Token, Token]]) -> Root:
        return Root(joined(" + ", (["(", *_over(*each), ")", Power(2)] for each in pairs)))

    means: list[Math] = [
        [Quotient([1], [squares([(1, Symbol("T", each.name)) for each in members])])],
        [Quotient([1], [squares([(1, each.mean) for each in members])])],
    ]
    spreads: list[Math] = [
        [life, " ", squares([(Symbol("v", m.name), Symbol("T", m.name)) for m in members])],
        [mean, " * ", squares([(each.cv, each.mean) for each in members])],
    ]
    return [Equation([[life], *means, in_unit]), Equation([[spread], *spreads, [cv]])]


def _at_time(found: Shortcut, is_dn: bool, time: float, unit: str) -> list[Part]:
    t, mean, cv = Symbol("t"), Symbol("T"), Symbol("v")
    law: Math = ["exp(", "-", *_over(t, mean), ")"]
    parts: list[Part] = [Heading(say("Reliability at {time:.10g} {unit}", time=time, unit=unit))]
    if is_dn:
        scale: Math = [cv, " ", Root([mean, " ", t])]
        law = ["Phi(", Quotient([mean, " - ", t], scale), ")", " - ", "exp("]
        law += [
            Quotient([2], [cv, Power(2)]),
            ")",
            " ",
            "Phi(",
            "-",
            Quotient([mean, " + ", t], scale),
            ")",
        ]
        parts.append(say("Phi is the standard normal distribution function."))
    times = np.array([time])
    works = [float(each.pair(times)[0][0]) for each in found.distributions]
    rows: list[list[Cell]] = [
        [name, *[life, v][: 1 + is_dn], r]
        for (name, life, v), r in zip(found.top, works, strict=True)
    ]
    sides: list[Math] = [
        [Symbol("R")],
        joined(" ", ([Symbol("R", each.name)] for each in found.top)),
    ]
    sides += [joined(" * ", ([each] for each in works))] * (len(works) > 1)
    return [
        *parts,
        say(
            "Each member of the top-level series follows the law, and the system is their product."
        ),
        Equation([[Symbol("R")], law]),
        Table("", [say("Member"), *[f"T ({unit_name(unit)})", "v"][: 1 + is_dn], "R"], rows),
        Equation([*sides, [float(found.pair(times)[0][0])]]),
    ]
