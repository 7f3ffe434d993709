"""The formulas of a system whose blocks work or fail: without repair, and with it."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress

import sympy

from sysrel.analysis.explain.page import Math, Symbol
from sysrel.analysis.explain.subject import Subject
from sysrel.analysis.explain.symbolic import laws
from sysrel.analysis.explain.symbolic.chains import chain_of
from sysrel.analysis.explain.symbolic.curves import (
    curve_of,
    define_curve,
    in_general,
    long_run_of,
    show_curve,
    works_in_time,
)
from sysrel.analysis.explain.symbolic.exponentials import area, gathered, multiplied_out, written
from sysrel.analysis.explain.symbolic.logic import structure_function
from sysrel.analysis.explain.symbolic.ratios import simplest
from sysrel.analysis.explain.symbolic.sheet import Sheet
from sysrel.analysis.explain.symbolic.sizes import Expr, shortest, size
from sysrel.analysis.explain.symbolic.solving import mean_time_to_failure
from sysrel.analysis.explain.symbolic.symbols import TIME
from sysrel.analysis.study import Study
from sysrel.distributions.base import Distribution
from sysrel.errors import UnsupportedError, listing
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.ccf_events import with_ccf_events
from sysrel.model.structure import Structure

LONGEST_REPEATED = 70
"""A formula is shown again in another form only if that is no longer than this."""
_Finder = Callable[[Sheet, Structure, str, int | None], Expr]


def of_time(letter: str) -> Math:
    return [Symbol(letter), "(", Symbol("t"), ")"]


def whole_of(study: Study) -> Structure:
    """The system with its CCF events as blocks."""
    model, structure = study.model, study.structure
    return with_ccf_events(model, structure) if model.common_cause else structure


def unrepaired(sheet: Sheet, subject: Subject) -> None:
    sheet.heading(say("Reliability"))
    curve = _composed(sheet, subject, curve_of, "R", of_time("R"))
    sheet.formulas["reliability"] = curve
    with sheet.attempt("mttf"):
        show_mean(sheet, curve, subject)


def show_mean(sheet: Sheet, curve: Expr, subject: Subject | None = None) -> None:
    """`subject` is given if its one variable, should it have only one, is the whole system."""
    if not curve.has(TIME):
        raise UnsupportedError(say("nothing depends on time"))
    sheet.heading(say("Mean time to failure"))
    sheet.add(say("The MTTF is the integral of R(t) over all time."))
    forms = []
    with suppress(UnsupportedError):
        if subject is not None and subject.study.logic.is_one_variable:
            forms.append(_mean_of_part(sheet, subject.study))
    try:
        forms.insert(0, area(multiplied_out(in_general(curve))))
    except UnsupportedError:
        if not forms:
            raise
    sheet.formulas["mttf"] = mean = shortest(*forms)
    sheet.show([Symbol("MTTF")], mean)


def _mean_of_part(sheet: Sheet, study: Study) -> Expr:
    ((name, _, part),) = study.variables
    if isinstance(part, Block) and isinstance(life := part.calendar_life, Distribution):
        return laws.mean_of(sheet.symbols, life, laws.RATE, name)
    return mean_time_to_failure(chain_of(sheet.symbols, part, None, until_failure=True))


def repaired(sheet: Sheet, subject: Subject) -> None:
    study = subject.study
    measures: list[tuple[str, str, _Finder, str, Math]] = [
        (
            "steady_availability",
            say("Availability in the long run"),
            long_run_of,
            "A",
            [Symbol("A")],
        ),
        ("availability", say("Availability in time"), curve_of, "a", of_time("A")),
    ]
    for measure, heading, find, letter, left in measures:
        with sheet.attempt(measure):
            sheet.heading(heading)
            if study.evaluator.dependence is None:
                sheet.formulas[measure] = _composed(sheet, subject, find, letter, left)
                continue
            sheet.add(say("The blocks wait for the same crews, so they make one state graph."))
            formula = find(sheet, whole_of(study), study.name, study.model.repair_crews)
            sheet.show(left, formula)
            sheet.formulas[measure] = sheet.in_full(formula)
    with sheet.attempt("reliability", "mttf"):
        crews = study.model.repair_crews
        chain = chain_of(sheet.symbols, whole_of(study), crews, until_failure=True)
        with sheet.attempt("mttf"):
            sheet.heading(say("Mean time to failure"))
            sheet.add(
                say(
                    "A block is repaired while others carry on, so this comes from the state "
                    "graph; {$method=markov} shows it."
                )
            )
            sheet.formulas["mttf"] = mean_time_to_failure(chain)
            sheet.show([Symbol("MTTF")], sheet.formulas["mttf"])
        with sheet.attempt("reliability"):
            sheet.heading(say("Reliability"))
            curve = works_in_time(sheet, chain)
            show_curve(sheet, of_time("R"), curve)
            sheet.formulas["reliability"] = sheet.in_full(curve)


def _composed(sheet: Sheet, subject: Subject, find: _Finder, letter: str, left: Math) -> Expr:
    """Each kind of part, the system in those, and the system in the inputs."""
    study = subject.study
    crews = study.model.repair_crews
    if study.logic.is_one_variable:
        ((name, _, part),) = study.variables
        curve = find(sheet, part, name, crews)
        show_curve(sheet, left, curve)
        return sheet.in_full(curve)
    # The logic comes first, since it is what a large model is refused for.
    structure = subject.structure
    kinds: dict[Expr, list[Block]] = defaultdict(list)
    for block, (name, _, part) in zip(subject.blocks, study.variables, strict=True):
        kinds[find(sheet, part, name, crews)].append(block)
    works: dict[Structure, Expr] = {}
    for curve, blocks in kinds.items():
        if len(blocks) > 1 and not curve.is_Atom:
            sheet.add(say("For each of {names}:", names=listing(each.name for each in blocks)))
        elif not curve.is_Atom:
            sheet.add(say("For {name}:", name=blocks[0].name))
        works |= dict.fromkeys(blocks, define_curve(sheet, letter, blocks[0].name, curve))
    in_parts = structure_function(structure, works)
    forms = [gathered(sheet.in_full(in_parts))]
    is_plain = not forms[0].has(sympy.Piecewise, sympy.Integral)
    if is_plain and size(forms[0]) <= LONGEST_REPEATED:
        with suppress(UnsupportedError):
            has_shapes = any(not each.exp.is_Integer for each in forms[0].atoms(sympy.Pow))
            if letter == "R" and forms[0].has(TIME) and not has_shapes:
                forms.append(written(multiplied_out(forms[0])))
            elif letter == "A":
                forms.append(simplest(forms[0]))
    best = shortest(*forms)
    shown = [
        each for each in forms if is_plain and size(each) <= min(LONGEST_REPEATED, 2 * size(best))
    ]
    sheet.add(say("These are independent, so for the system:"))
    sheet.show(left, in_parts, *shown)
    return best
