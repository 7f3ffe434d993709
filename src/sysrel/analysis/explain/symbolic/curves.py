"""The formula of one independent part of a system: a block, a state graph, or a group."""

import sympy

from sysrel.analysis.explain.page import Symbol
from sysrel.analysis.explain.symbolic import laws
from sysrel.analysis.explain.symbolic.chains import Chain, chain_of
from sysrel.analysis.explain.symbolic.exponentials import denominators, gathered, tidy
from sysrel.analysis.explain.symbolic.sheet import Sheet
from sysrel.analysis.explain.symbolic.sizes import Expr
from sysrel.analysis.explain.symbolic.solving import in_the_long_run, in_time, order_of, up_states
from sysrel.analysis.explain.symbolic.symbols import TIME
from sysrel.distributions.base import Distribution
from sysrel.distributions.deterministic import Deterministic
from sysrel.errors import UnsupportedError
from sysrel.lowering.groups import flattened
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.groups import Standby
from sysrel.model.model import blocks_in
from sysrel.model.structure import Structure, negates, walk


def curve_of(sheet: Sheet, part: Structure, name: str, crews: int | None) -> Expr:
    """The probability that it works at the time t."""
    symbols = sheet.symbols
    if isinstance(part, Block) and isinstance(life := part.calendar_life, Distribution):
        if part.repair is None:
            return gathered(laws.survival_of(symbols, life, name))
        if (
            isinstance(part.repair, Deterministic)
            and laws.mean_of(symbols, part.repair, laws.REPAIR_RATE, name) == 0
        ):
            return sympy.S.One
        rate = laws.rate_of(symbols, life, laws.RATE, name)
        repair = laws.rate_of(symbols, part.repair, laws.REPAIR_RATE, name)
        if rate is None or repair is None:
            raise UnsupportedError(
                say(
                    "the rates of '{name}' are not constant, so its availability in time has no "
                    "formula; {@analyze} gives the value",
                    name=name,
                )
            )
        return (repair + rate * sympy.exp(-(rate + repair) * TIME)) / (rate + repair)
    can_recover = any(map(negates, walk(part))) or _is_repairable(part)
    try:
        chain = chain_of(symbols, part, crews, until_failure=not can_recover)
    except UnsupportedError:
        if can_recover or (integral := _with_one_spare(sheet, part)) is None:
            raise
        return integral
    return works_in_time(sheet, chain)


def _is_repairable(part: Structure) -> bool:
    return any(block.is_repairable for block in blocks_in(part).values())


def long_run_of(sheet: Sheet, part: Structure, name: str, crews: int | None) -> Expr:
    symbols = sheet.symbols
    if not (isinstance(part, Block) and isinstance(life := part.calendar_life, Distribution)):
        chain = chain_of(symbols, part, crews, until_failure=not _is_repairable(part))
        return in_the_long_run(chain, [up_states(chain)])[0]
    if not life.depends_on_time:
        return laws.survival_of(symbols, life, name)
    rate = laws.rate_of(symbols, life, laws.RATE, name)
    if rate == 0 or part.repair is None:
        return sympy.Integer(int(rate == 0))
    repair = laws.rate_of(symbols, part.repair, laws.REPAIR_RATE, name)
    if rate is not None and repair is not None:
        return tidy(repair / (rate + repair))
    up = laws.mean_of(symbols, life, laws.RATE, name)
    return tidy(up / (up + laws.mean_of(symbols, part.repair, laws.REPAIR_RATE, name)))


def works_in_time(sheet: Sheet, chain: Chain) -> Expr:
    """Where the model's rates make the formula 0/0, it is a Piecewise with the limit first."""
    (general,) = in_time(chain, [up_states(chain)], sheet)
    if order_of(chain) is None:
        return general
    limit, zeros = general, []
    while gaps := [each for each in _gaps(limit, chain) if sheet.symbols.vanishes(each)]:
        zeros.append(gaps[0])
        chain = closing(chain, gaps[0])
        (limit,) = in_time(chain, [up_states(chain)], sheet)
    if zeros:
        sheet.limits[general] = zeros, limit
        return sympy.Piecewise((limit, sympy.And(*map(_is_zero, zeros))), (general, True))
    differences = [each for each in _gaps(general, chain) if all(sides_of(each))]
    if len(differences) == 1:
        chain = closing(chain, differences[0])
        sheet.limits[general] = differences, in_time(chain, [up_states(chain)], sheet)[0]
    return general


def _gaps(formula: Expr, chain: Chain) -> list[Expr]:
    """The denominators that come from solving the chain, and not from its rates."""
    own = {each for rate in chain.formulas() for each in denominators(rate)}
    return [each for each in denominators(formula) if each not in own]


def sides_of(difference: Expr) -> tuple[Expr, Expr]:
    terms = sympy.Add.make_args(difference)
    left = sympy.Add(*(each for each in terms if not each.could_extract_minus_sign()))
    return left, left - difference


def _is_zero(difference: Expr) -> Expr:
    left, right = sides_of(difference)
    if left.is_Atom and right.is_Atom:
        return sympy.Eq(left, right)
    # A sum of floats is seldom exactly 0.
    return sympy.Le(sympy.Abs(difference), sympy.Abs(left) / 10**12, evaluate=False)


def closing(chain: Chain, difference: Expr) -> Chain:
    """The chain in which this difference of rates is 0."""
    symbols = sorted(difference.free_symbols, key=str, reverse=True)
    linear = [each for each in symbols if not difference.diff(each).has(each)]
    if not linear:
        raise UnsupportedError(
            say("the formula is 0/0 at the model's rates; {@analyze} gives the value")
        )
    symbol = min(linear, key=lambda each: not difference.diff(each).is_Number)
    change = {symbol: tidy(-difference.xreplace({symbol: 0}) / difference.diff(symbol))}
    rates = {pair: sympy.S(rate.xreplace(change)) for pair, rate in chain.rates.items()}
    return chain._replace(rates={pair: rate for pair, rate in rates.items() if rate != 0})


def define_curve(sheet: Sheet, letter: str, name: str, formula: Expr) -> Expr:
    """Shows the curve, with its limit for equal rates, and gives its symbol."""
    if formula.is_Atom:
        return formula
    symbol = sheet.define(letter, name, formula, shown=False)
    show_curve(sheet, symbol, formula)
    return symbol


def show_curve(sheet: Sheet, left: Expr | list[Symbol], formula: Expr) -> None:
    general = in_general(formula)
    sheet.show(left, general)
    if general not in sheet.limits:
        return
    differences, limit = sheet.limits[general]
    sheet.add(
        say("That is 0/0 for the equal rates of this model. Its limit is then used:")
        if general != formula
        else say("For equal rates that is 0/0, and its limit holds:")
    )
    for each in differences:
        sheet.show(*sides_of(each))
    sheet.show(left, limit)


def in_general(formula: Expr) -> Expr:
    """Without the cases for equal rates."""
    return formula.xreplace({each: each.args[-1].expr for each in formula.atoms(sympy.Piecewise)})


def _with_one_spare(sheet: Sheet, group: Structure) -> Expr | None:
    """For any laws: the first unit lasts, or it fails at the time u and the spare takes over."""
    if not isinstance(group, Standby) or (len(group.units), group.active) != (2, 1):
        return None
    chains = [flattened(part, "series") for part in group.parts]
    blocks = [each for chain in chains for each in chain if isinstance(each, Block)]
    if len(set(blocks)) < sum(map(len, chains)):
        return None
    symbols, moment = sheet.symbols, sheet.symbols.new("u")
    works: dict[Structure, Expr] = {}
    for block in blocks:
        if not isinstance(life := block.calendar_life, Distribution) or block.is_three_state:
            return None
        works[block] = laws.survival_of(symbols, life, block.name)
    first = sympy.Mul(*map(works.get, chains[0]))
    if first.has(sympy.Max) or not all(works[each].has(TIME) for each in chains[0]):
        return None
    factors = [-first.diff(TIME), *(works[each] for chain in chains[2:] for each in chain)]
    factors = [each.xreplace({TIME: moment}) for each in factors]
    for block in (each for each in blocks if each in chains[1]):
        age = TIME if block.dormant == "hot" else TIME - moment
        factors.append(works[block].xreplace({TIME: age}))
        if isinstance(law := block.dormant, Distribution):
            rate = laws.rate_of(symbols, law, laws.DORMANT_RATE, block.name)
            waits = (
                laws.survival_of(symbols, law, block.name)
                if rate is None
                else sympy.exp(-rate * TIME)
            )
            factors.append(waits.xreplace({TIME: moment}))
    success = symbols.of(group.switch_success, laws.SWITCH_SUCCESS, ", ".join(blocks_in(group)))
    return gathered(first) + success * sympy.Integral(sympy.Mul(*factors), (moment, 0, TIME))
