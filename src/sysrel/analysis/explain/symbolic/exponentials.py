"""Sums of terms c t^k exp(-H): multiplying a formula out into one, and integrating it."""

import math
from collections import defaultdict
from contextlib import suppress
from functools import reduce
from typing import NamedTuple

import sympy

from sysrel.analysis.explain.symbolic.ratios import Ratio, Ratios, simplest
from sysrel.analysis.explain.symbolic.sizes import Expr, readable, require_few_terms, shortest
from sysrel.analysis.explain.symbolic.symbols import TIME
from sysrel.errors import UnsupportedError
from sysrel.messages import say

_MOST_TERMS = 160


class Decay(NamedTuple):
    """t^power exp(-hazard). The hazard is multiplied out, so that equal ones look the same."""

    hazard: Expr
    power: int = 0


_CONSTANT = Decay(sympy.S.Zero)


def multiplied_out(formula: Expr) -> dict[Decay, Expr]:
    """Each term's coefficient."""
    ratios = Ratios(_constants(formula))

    def times(first: dict[Decay, Ratio], second: dict[Decay, Ratio]) -> dict[Decay, Ratio]:
        require_few_terms(max(len(first), len(second)), _MOST_TERMS)
        total: dict[Decay, Ratio] = {}
        for one, a in first.items():
            for other, b in second.items():
                key = Decay(one.hazard + other.hazard, one.power + other.power)
                total[key] = ratios.sum([total.get(key, ratios.zero), ratios.product(a, b)])
            require_few_terms(len(total), 2 * _MOST_TERMS)
        return {key: each for key, each in total.items() if each.top}

    def terms(part: Expr) -> dict[Decay, Ratio]:
        if not part.has(TIME):
            return {_CONSTANT: ratios.of(part)}
        if part == TIME:
            return {Decay(sympy.S.Zero, 1): ratios.one}
        if isinstance(part, sympy.exp):
            return {Decay(sympy.expand(-part.args[0], force=True, power_exp=False)): ratios.one}
        if part.is_Mul:
            return reduce(times, map(terms, part.args))
        if part.is_Pow and part.exp.is_Integer and part.exp > 0:
            return reduce(times, [terms(part.base)] * int(part.exp))
        if not part.is_Add:
            raise _no_integral()
        total: dict[Decay, Ratio] = {}
        for key, each in (term for addend in part.args for term in terms(addend).items()):
            total[key] = ratios.sum([total.get(key, ratios.zero), each])
        return total

    found = {key: each for key, each in terms(formula).items() if each.top}
    require_few_terms(len(found), _MOST_TERMS)
    return {key: ratios.formula(each) for key, each in found.items()}


def _constants(formula: Expr) -> list[Expr]:
    if not formula.has(TIME):
        return [formula]
    is_open = formula.is_Add or formula.is_Mul or formula.is_Pow
    return [each for part in formula.args for each in _constants(part)] if is_open else []


def written(terms: dict[Decay, Expr]) -> Expr:
    """Each exponential stands once, and those with the same coefficient stand together."""
    weights: dict[Expr, Expr] = defaultdict(int)
    for (hazard, power), coefficient in terms.items():
        weights[hazard] += coefficient * TIME**power
    groups: dict[Expr, Expr] = defaultdict(int)
    for hazard, weight in weights.items():
        number, rest = weight.as_coeff_Mul()
        groups[rest] += number * sympy.exp(-tidy(hazard))
    return sympy.Add(*(weight * each for weight, each in groups.items()))


def tidy(rate: Expr) -> Expr:
    return shortest(simplest(rate), sympy.factor_terms(rate), rate)


def gathered(formula: Expr) -> Expr:
    """With the exponentials of each product joined into one."""

    def join(product: Expr) -> Expr:
        powers, others = sympy.sift(product.args, lambda x: isinstance(x, sympy.exp), binary=True)
        if len(powers) < 2:
            return product
        hazard = sympy.expand_mul(-sympy.Add(*(each.args[0] for each in powers)))
        return sympy.Mul(*others, sympy.exp(-tidy(hazard)))

    return formula.replace(lambda each: each.is_Mul, join)


def area(terms: dict[Decay, Expr]) -> Expr:
    """The integral over all time. Each hazard must be a constant times one power of t."""
    if any(hazard == 0 for hazard, _ in terms):
        return sympy.oo
    clocks = {
        each.as_independent(TIME, as_Add=False)[1]
        for hazard, _ in terms
        for each in sympy.Add.make_args(hazard)
    }
    clock = clocks.pop() if clocks else TIME
    base, shape = clock.as_base_exp()
    if clocks or base != TIME or shape.has(TIME) or (shape != 1 and any(k for _, k in terms)):
        raise _no_integral()
    plain, with_differences = list[Expr](), list[Expr]()
    for (hazard, power), coefficient in terms.items():
        rate = tidy(hazard.xreplace({clock: 1}))
        if shape == 1:
            term = coefficient * math.factorial(power) / rate ** (power + 1)
        else:
            term = coefficient * sympy.powdenest(rate ** (-1 / shape), force=True)
        (with_differences if denominators(coefficient) else plain).append(term)
    # A difference of rates under the line cancels in the sum, which then holds for equal rates too.
    total = sympy.Add(*plain, simplest(sympy.Add(*with_differences)))
    if shape != 1:
        return readable(sympy.gamma(1 + 1 / shape) * sympy.factor_terms(total))
    forms = [total, sympy.factor_terms(total)]
    if len(plain) <= 8:
        with suppress(UnsupportedError):
            forms.append(simplest(total))
    return readable(shortest(*forms))


def denominators(formula: Expr) -> list[Expr]:
    """The factors under the line, in a fixed order."""
    found = {each.base for each in formula.atoms(sympy.Pow) if each.exp.is_negative}
    return sorted(found, key=sympy.default_sort_key)


def _no_integral() -> UnsupportedError:
    return UnsupportedError(
        say("with these laws the integral of R has no closed form; {@analyze} gives its value")
    )
