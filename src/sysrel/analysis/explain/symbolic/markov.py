"""The Markov method: a system's states, their equations, and the solution."""

import math
from functools import partial
from typing import Any

import numpy as np
import sympy

from sysrel.analysis.explain.page import (
    GREEK,
    Arrows,
    Equation,
    Math,
    Part,
    Symbol,
    Working,
    flat,
    joined,
    plain,
)
from sysrel.analysis.explain.symbolic.chains import Chain, chain_of
from sysrel.analysis.explain.symbolic.checking import finished
from sysrel.analysis.explain.symbolic.curves import show_curve, works_in_time
from sysrel.analysis.explain.symbolic.exponentials import tidy
from sysrel.analysis.explain.symbolic.formula import IN_SYMBOLS
from sysrel.analysis.explain.symbolic.laws import with_symbols
from sysrel.analysis.explain.symbolic.printing import as_math, as_text
from sysrel.analysis.explain.symbolic.sheet import Sheet, Speller
from sysrel.analysis.explain.symbolic.sizes import Expr
from sysrel.analysis.explain.symbolic.solving import (
    in_the_long_run,
    in_time,
    mean_time_to_failure,
    order_of,
    up_states,
)
from sysrel.analysis.explain.symbolic.symbols import Symbols
from sysrel.analysis.explain.symbolic.two_states import of_time, whole_of
from sysrel.analysis.study import Study
from sysrel.errors import UnsupportedError
from sysrel.messages import joined as joined_words
from sysrel.messages import say
from sysrel.model.features import NEGATION
from sysrel.model.state_graph import StateGraph
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.results.table import Cell, Table
from sysrel.solvers.markov import chain as numeric
from sysrel.solvers.markov.solver import Solver


def markov(study: Study, time: float | None) -> Working:
    IN_SYMBOLS.require(study.features)
    sheet = Sheet(Symbols(study.model.parameters))
    whole, crews = whole_of(with_symbols(study, sheet.symbols)), study.model.repair_crews
    is_repaired = study.features.is_repairable
    can_recover = is_repaired or NEGATION in study.features
    chain = chain_of(sheet.symbols, whole, crews, until_failure=not can_recover)
    if not chain.rates:
        raise UnsupportedError(say("the system never changes its state; try {$method=formula}"))
    chain = chain._replace(rates={pair: tidy(rate) for pair, rate in chain.rates.items()})
    _show_graph(sheet, chain, study.model.time_unit)
    _show_equations(sheet, chain)
    _in_time(sheet, chain, "availability" if is_repaired else "reliability")
    if is_repaired:
        _in_the_long_run(sheet, chain)
        _until_failure(sheet, chain_of(sheet.symbols, whole, crews, until_failure=True), True)
    elif not can_recover:
        _until_failure(sheet, chain, False)
    states = _in_numbers(sheet, chain, time, is_repaired, study.model.time_unit)
    working = finished(sheet, study, time, say("Markov chain of {system}", system=study.name))
    names = sheet.finish()[1]
    transitions = [
        {
            "from": a,
            "to": b,
            "rate": as_text(rate.xreplace(names)),
            "value": sheet.symbols.value(rate),
        }
        for (a, b), rate in chain.rates.items()
    ]
    equations = [
        " = ".join(map(plain, _equation(chain, state, lambda x: as_math(x.xreplace(names))).sides))
        for state in range(len(states))
    ]
    data = {"states": states, "transitions": transitions, "equations": equations}
    return working._replace(data=working.data | data)


def labelled_graph(study: Study, can_recover: bool) -> Arrows:
    """The chain for a drawing, with each rate in symbols."""
    IN_SYMBOLS.require(study.features)
    sheet = Sheet(Symbols(study.model.parameters))
    whole = whole_of(with_symbols(study, sheet.symbols))
    chain = chain_of(sheet.symbols, whole, study.model.repair_crews, until_failure=not can_recover)
    if len(chain.start) > 1 or not chain.rates or not any(chain.up):
        raise UnsupportedError(say("the system never changes its state; draw another view"))
    chain = chain._replace(rates={pair: tidy(rate) for pair, rate in chain.rates.items()})
    sheet.later(chain.formulas(), lambda spell: _arrows(sheet, chain, chain.names, spell))
    (arrows,) = sheet.finish()[0]
    assert isinstance(arrows, Arrows)
    return arrows


def _arrows(sheet: Sheet, chain: Chain, names: list[str], spell: Speller) -> Arrows:
    def lettered(rate: Expr) -> str:
        tokens = flat(spell(rate))
        return plain(
            [
                x._replace(letter=GREEK.get(x.letter, x.letter)) if isinstance(x, Symbol) else x
                for x in tokens
            ]
        )

    moves = [
        (names[a], names[b], np.nan_to_num(sheet.symbols.value(r)))
        for (a, b), r in chain.rates.items()
    ]
    graph = StateGraph(
        names[0], tuple(names[each] for each in up_states(chain)), tuple(moves), tuple(names)
    )
    return Arrows(graph, {(names[a], names[b]): lettered(r) for (a, b), r in chain.rates.items()})


def _chance(state: int) -> Symbol:
    return Symbol("P", str(state))


def _sum(states: list[int]) -> Math:
    return joined(" + ", ([_chance(each)] for each in states))


def _show_graph(sheet: Sheet, chain: Chain, unit: str) -> None:
    sheet.heading(say("States and transitions"))
    rows = [
        (number, name, say("works") if is_up else say("failed"))
        for number, (name, is_up) in enumerate(zip(chain.names, chain.up, strict=True))
    ]
    sheet.add(Table(say("States"), [say("State"), say("Description"), say("System")], rows))

    def transitions(spell: Speller) -> Part:
        rows: list[list[Cell]] = [
            [a, b, plain(spell(rate)), _number(sheet.symbols.value(rate))]
            for (a, b), rate in chain.rates.items()
        ]
        return Table(
            "", [say("From"), say("To"), say("Rate"), say("Value (1/{unit})", unit=unit)], rows
        )

    sheet.later(chain.formulas(), transitions)
    if any(chain.up):
        names = [joined_words([str(n), name], ": ") for n, name in enumerate(chain.names)]
        sheet.later([], lambda spell: _arrows(sheet, chain, names, spell))


def _number(value: float) -> float | None:
    return None if math.isnan(value) else value


def _equation(chain: Chain, state: int, spell: Speller) -> Equation:
    def flow(rate: Expr, source: int) -> Math:
        return [*(["(", *spell(rate), ")"] if rate.is_Add else spell(rate)), " ", _chance(source)]

    terms = [flow(rate, a) for (a, b), rate in chain.rates.items() if b == state]
    right = joined(" + ", terms) if terms else []
    if (leaving := tidy(sympy.expand(chain.leaving(state)))) != 0:
        right += [" - " if terms else "-", *flow(leaving, state)]
    return Equation([[Symbol("dP", str(state)), "/", Symbol("dt")], right or [0]])


def _show_equations(sheet: Sheet, chain: Chain) -> None:
    sheet.heading(say("Equations"))
    sheet.add(
        say(
            "P(i) is the probability of state i. It grows by what flows into the state, and falls "
            "by what flows out."
        )
    )
    for state in range(len(chain.up)):
        sheet.later([], partial(_equation, chain, state))
    sheet.add(say("At t = 0, every P is 0 except:"))
    for state, chance in chain.start.items():
        sheet.show([_chance(state)], chance)


def _in_time(sheet: Sheet, chain: Chain, measure: str) -> None:
    left = of_time("A" if measure == "availability" else "R")
    with sheet.attempt(measure):
        sheet.heading(say("Solution in time"))
        up = up_states(chain)
        *each, total = in_time(chain, [*([state] for state in up), up], sheet)
        for state, curve in zip(up, each, strict=True):
            sheet.show([_chance(state)], curve)
        if any(math.isnan(sheet.symbols.value(sheet.in_full(curve), 1.0)) for curve in each):
            sheet.add(say("For equal rates, such a formula means its limit."))
        sheet.add(Equation([left, _sum(up)]))
        total = total if order_of(chain) is None else works_in_time(sheet, chain)
        show_curve(sheet, left, total)
        sheet.formulas[measure] = sheet.in_full(total)


def _in_the_long_run(sheet: Sheet, chain: Chain) -> None:
    with sheet.attempt("steady_availability"):
        sheet.heading(say("Solution in the long run"))
        sheet.add(say("Every derivative is then 0, and the probabilities add up to 1."))
        up = up_states(chain)
        *each, total = in_the_long_run(chain, [*([state] for state in range(len(chain.up))), up])
        for state, share in enumerate(each):
            sheet.show([_chance(state)], share)
        sheet.later([total], lambda spell: Equation([[Symbol("A")], _sum(up), spell(total)]))
        sheet.formulas["steady_availability"] = total


def _until_failure(sheet: Sheet, chain: Chain, is_repaired: bool) -> None:
    with sheet.attempt("mttf"):
        sheet.heading(say("Mean time to failure"))
        sheet.add(
            say(
                "From a working state, the mean time to failure is the mean stay in it, plus the "
                "mean time from the state that comes next. From a failed state it is 0."
            )
        )
        sheet.formulas["mttf"] = mean_time_to_failure(chain)
        sheet.show([Symbol("MTTF")], sheet.formulas["mttf"])
    if is_repaired:
        with sheet.attempt("reliability"):
            sheet.heading(say("Reliability"))
            sheet.add(say("For the first failure, no transition leaves a failed state."))
            show_curve(sheet, of_time("R"), curve := works_in_time(sheet, chain))
            sheet.formulas["reliability"] = sheet.in_full(curve)


def _in_numbers(
    sheet: Sheet, chain: Chain, time: float | None, is_repaired: bool, unit: str
) -> list[dict[str, Any]]:
    """Each state's data. The solver's numbers also serve where there is no formula."""
    states: list[dict[str, Any]] = [
        {"name": name, "up": is_up, "probability": None, "steady": None}
        for name, is_up in zip(chain.names, chain.up, strict=True)
    ]
    times = {} if time is None else {"probability": time}
    times |= {"steady": END_OF_TIME} if is_repaired else {}
    value = sheet.symbols.value
    if not times or any(math.isnan(value(each)) for each in chain.formulas()):
        return states
    start = [value(sympy.S(chain.start.get(state, 0))) for state in range(len(states))]
    moves = [(a, b, value(rate)) for (a, b), rate in chain.rates.items()]
    found = Solver(numeric.chain_of(start, chain.up, moves)).means_at(np.array([*times.values()]))
    for state, chances in zip(states, found.T.tolist(), strict=True):
        state |= dict(zip(times, chances, strict=True))
    columns = {
        "probability": say("P at {time:.10g} {unit}", time=time or 0, unit=unit),
        "steady": say("P in the long run"),
    }
    rows = [[number, each["name"], *map(each.get, times)] for number, each in enumerate(states)]
    sheet.heading(say("Solution in numbers"))
    sheet.add(Table("", [say("State"), say("Description"), *(columns[k] for k in times)], rows))
    return states
