"""The formulas of a system whose elements fail open or short."""

from collections import defaultdict
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import sympy

from sysrel.analysis.explain.page import Symbol
from sysrel.analysis.explain.subject import Subject
from sysrel.analysis.explain.symbolic import laws
from sysrel.analysis.explain.symbolic.curves import curve_of, in_general, long_run_of
from sysrel.analysis.explain.symbolic.exponentials import tidy
from sysrel.analysis.explain.symbolic.logic import structure_function
from sysrel.analysis.explain.symbolic.ratios import simplest
from sysrel.analysis.explain.symbolic.sheet import Sheet
from sysrel.analysis.explain.symbolic.sizes import Expr, readable, shortest
from sysrel.analysis.explain.symbolic.symbols import Role
from sysrel.analysis.explain.symbolic.two_states import show_mean
from sysrel.analysis.study import Study
from sysrel.distributions.base import Distribution
from sysrel.errors import UnsupportedError, listing
from sysrel.lowering.modes import require_exact_modes
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.common_cause import CommonCause
from sysrel.model.model import blocks_in
from sysrel.model.structure import Structure
from sysrel.solvers.variables import Variable

_SHORT = Role("ks", say("share of failures that are shorts"))
_SHARE = Role("beta", say("share of failures with a common cause"))
_MOST_MULTIPLIED_OUT = 12


class _Shock(NamedTuple):
    members: tuple[str, ...]
    beta: Expr
    hazard: Expr
    """A member's whole cumulative hazard."""


class _Kind(NamedTuple):
    """Elements that are alike. `x` stands for one of them in the structure function."""

    x: Expr
    q: Expr
    ko: Expr
    ks: Expr
    shock: _Shock | None


def three_states(sheet: Sheet, study: Study) -> None:
    model = study.model
    require_exact_modes(model, study.structure)
    groups = [g for g in model.common_cause if model.blocks[g.members[0]].is_three_state]
    shocks = {
        name: shock for g in groups for shock in [_shock(sheet, study, g)] for name in g.members
    }
    others = tuple(group for group in model.common_cause if group not in groups)
    subject = Subject.of(study.of(replace(model, common_cause=others)))
    if not study.features.is_repairable:
        sheet.formulas |= _modes(sheet, subject, shocks, "reliability")
        with sheet.attempt("mttf"):
            show_mean(sheet, sheet.formulas["reliability"])
        return
    with sheet.attempt("availability", "open", "short"):
        sheet.formulas |= _modes(sheet, subject, shocks, "availability")
    with sheet.attempt("steady_availability"):
        found = _modes(sheet, subject, shocks, "steady_availability")
        sheet.formulas["steady_availability"] = found["steady_availability"]
    reason = say("repaired three-state elements have none in symbols; {@analyze} gives the value")
    sheet.unavailable |= dict.fromkeys(["reliability", "mttf"], reason)


def _shock(sheet: Sheet, study: Study, group: CommonCause) -> _Shock:
    shares, life = group.shares(), study.model.blocks[group.members[0]].calendar_life
    overlaps = sum(bool({*group.members} & {*g.members}) for g in study.model.common_cause) > 1
    is_one_shock = shares.keys() == {1, len(group.members)} and not overlaps
    ages = isinstance(life, Distribution) and life.depends_on_time
    if not (is_one_shock and ages and group.split == "hazard"):
        raise UnsupportedError(
            say(
                "for three-state elements the formula takes one beta factor on a failure rate, and "
                "the common cause of {names} differs; {@analyze} gives the value",
                names=listing(group.members),
            )
        )
    assert isinstance(life, Distribution)
    beta = sheet.symbols.of(shares[len(group.members)], _SHARE, listing(group.members))
    return _Shock(group.members, beta, laws.hazard_of(sheet.symbols, life, group.members[0]))


def _modes(
    sheet: Sheet, subject: Subject, shocks: dict[str, _Shock], measure: str
) -> dict[str, Expr]:
    is_steady = measure == "steady_availability"
    sheet.heading(say("In the long run") if is_steady else say("Working, open and short"))
    structure = subject.structure
    kinds = _kinds(sheet, subject, shocks, is_steady)
    h = structure_function(structure, {block: kind.x for block, kind in kinds.items()})
    distinct = list(dict.fromkeys(kinds.values()))
    sheet.add(say("If each element conducts with the probability x, the system conducts with"))
    sheet.show([Symbol("h")], h)
    sheet.add(
        say(
            "It is open when no path of elements that are not open is left, so Qo = 1 - h(1 - ko "
            "q). It is short when the shorted elements make a path, so Qs = h(ks q). Otherwise it "
            "works, so P = 1 - Qo - Qs."
        )
    )
    if shocks:
        sheet.add(
            say(
                "A common shock fails all members that still work, in one mode: open with the "
                "probability ko, or else short. So q counts only an element's own failures, and "
                "those formulas hold while no shock has come."
            )
        )
    if len(distinct) == 1:
        (kind,) = distinct
        if (shocked := _shocked(h, kind)) != 0:
            sheet.add(say("The probability that a shock has come and left the system short is"))
            shocked = sheet.define("J", "", shocked)
        conducts, shorted = (_unshocked(h, kind, each) for each in (True, False))
        forms = [conducts - shorted]
        if len(kinds) <= _MOST_MULTIPLIED_OUT and kind.q.is_Symbol:
            forms += _own_forms(h, kind)
        conducts, shorted = conducts + shocked, shorted + shocked
    else:
        conducts, shorted = (_outcome(h, distinct, is_open) for is_open in (True, False))
        forms = [conducts - shorted]
    found = {measure: shortest(*forms), "open": 1 - conducts, "short": shorted}
    for letter, formula in zip(("P", "Qo", "Qs"), found.values(), strict=True):
        sheet.show([Symbol(letter)], formula)
    return {key: sheet.in_full(formula) for key, formula in found.items()}


def _own_forms(h: Expr, kind: _Kind) -> list[Expr]:
    """P for elements all alike: as a difference, and in powers of q. A shock ends their work."""
    x, q, ko, ks, _ = kind
    difference = h.xreplace({x: 1 - ko * q}) - h.xreplace({x: ks * q})
    powers = _by_powers(difference, q).items()
    in_powers = sum(sympy.factor_terms(sympy.expand(c)) * q**n for n, c in powers)
    return [_unshocked(each, kind, True) for each in (difference, sympy.S(in_powers))]


def _kinds(
    sheet: Sheet, subject: Subject, shocks: dict[str, _Shock], is_steady: bool
) -> dict[Structure, _Kind]:
    def data(variable: Variable) -> tuple[Expr, Expr, _Shock | None]:
        name, _, part = variable
        shock, short = shocks.get(name), sympy.S.Zero
        if isinstance(part, Block) and part.short_fraction is not None:
            short = sheet.symbols.of(part.short_fraction, _SHORT, name)
        elif any(each.is_three_state for each in blocks_in(part).values()):
            raise UnsupportedError(
                say("the group '{name}' of three-state elements has no formula", name=name)
            )
        if shock is not None:
            return sympy.exp(-tidy((1 - shock.beta) * shock.hazard)), short, shock
        find = long_run_of if is_steady else curve_of
        return find(sheet, part, name, subject.study.model.repair_crews), short, None

    alike: dict[tuple[Expr, Expr, _Shock | None], list[Block]] = defaultdict(list)
    for block, variable in zip(subject.blocks, subject.study.variables, strict=True):
        alike[data(variable)].append(block)
    sheet.add(
        say(
            "An element has failed with the probability q. The share ko of its failures are "
            "opens, and the share ks are shorts."
        )
    )
    kinds: dict[Structure, _Kind] = {}
    for (works, short, shock), blocks in alike.items():
        name = blocks[0].name
        if len(alike) > 1:
            sheet.add(say("For {name}:", name=listing(each.name for each in blocks)))
        q = sheet.define("q", name, 1 - works, shown=False)
        if q != 1 - works:
            sheet.show(q, 1 - in_general(works))
        shares = sheet.define("ko", name, 1 - short), sheet.define("ks", name, short)
        kinds |= dict.fromkeys(blocks, _Kind(sheet.symbols.new("x", name), q, *shares, shock))
    return kinds


def _outcome(h: Expr, kinds: list[_Kind], is_open: bool) -> Expr:
    """The probability that the system is not open, or else that it is short."""
    for kind in kinds:
        h = _unshocked(h, kind, is_open) + _shocked(h, kind)
    return readable(h)


def _unshocked(h: Expr, kind: _Kind, is_open: bool) -> Expr:
    x, q, ko, ks, shock = kind
    no_shock = sympy.S.One if shock is None else sympy.exp(-shock.beta * shock.hazard)
    return h.xreplace({x: 1 - ko * q if is_open else ks * q}) * no_shock


def _shocked(h: Expr, kind: _Kind) -> Expr:
    """After a shock each member is open or short, so one formula serves both modes."""
    x, _, ko, ks, shock = kind
    total = sympy.S.Zero
    if shock is None or shock.beta == 0:
        return total
    alive = sympy.Dummy()
    after = ko * h.xreplace({x: ks * (1 - alive)}) + ks * h.xreplace({x: ks + ko * alive})
    for power, weight in _by_powers(after, alive).items():
        pace = sympy.expand(shock.beta + power * (1 - shock.beta))
        share = simplest(weight * shock.beta / pace).xreplace({ko + ks: 1})
        total += share * (1 - sympy.exp(-pace * shock.hazard))
    return readable(total)


def _by_powers(formula: Expr, symbol: Expr) -> dict[int, Expr]:
    """The coefficients of a polynomial in one symbol. What is free of it is not multiplied out."""

    def times(first: dict[int, Expr], second: dict[int, Expr]) -> dict[int, Expr]:
        total: dict[int, Expr] = defaultdict(int)
        for i, a in first.items():
            for j, b in second.items():
                total[i + j] = readable(total[i + j] + a * b)
        return total

    if not formula.has(symbol):
        return {0: formula}
    if formula == symbol:
        return {1: sympy.S.One}
    if formula.is_Pow:
        return reduce(times, [_by_powers(formula.base, symbol)] * int(formula.exp))
    parts = [_by_powers(each, symbol) for each in formula.args]
    if formula.is_Mul:
        return reduce(times, parts)
    powers = sorted({power for part in parts for power in part})
    return {power: sympy.Add(*(part.get(power, 0) for part in parts)) for power in powers}
