"""Ratios of polynomials whose denominators stay factored.

SymPy's own `cancel` multiplies the denominator out, and cannot be stopped. Here it is a product of
short sums of rates, so trial division cancels it, and the work is counted and limited.
"""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import sympy

from sysrel.analysis.explain.symbolic.sizes import Expr, require_few_terms
from sysrel.budget import checkpoint
from sysrel.errors import UnsupportedError
from sysrel.messages import say

Polynomial = Any
_MOST_TERMS = 300
_MOST_WORK = 600_000
_MOST_TERMS_FACTORED, _MOST_SYMBOLS_FACTORED = 24, 6


class Ratio(NamedTuple):
    top: Polynomial
    bottom: Counter[Polynomial]


class Ratios:
    """Arithmetic on the ratios of polynomials in all that the `formulas` are made of."""

    def __init__(self, formulas: Iterable[Expr]) -> None:
        leaves = sorted({leaf for each in formulas for leaf in _leaves(each)}, key=str)
        self._leaves = leaves or [sympy.Dummy()]
        self._ring = sympy.ring([f"x{i}" for i in range(len(self._leaves))], sympy.QQ)[0]
        self._generators = dict(zip(self._leaves, self._ring.gens, strict=True))
        self._work = self._longest = 0
        self.zero, self.one = Ratio(self._ring.zero, Counter()), Ratio(self._ring.one, Counter())

    def of(self, formula: Expr) -> Ratio:
        formula = sympy.S(formula)
        if formula.is_Rational:
            return Ratio(self._ring(sympy.QQ(formula.p, formula.q)), Counter())
        if formula.is_Add:
            return self.sum(map(self.of, formula.args))
        if formula.is_Mul:
            return self.product(*map(self.of, formula.args))
        if formula.is_Pow and formula.exp.is_Integer:
            require_few_terms(abs(int(formula.exp)), 10 * _MOST_TERMS)
            base = self.of(formula.base)
            return self.product(
                *[base if formula.exp > 0 else self.inverse(base)] * abs(formula.exp)
            )
        return Ratio(self._generators[formula], Counter())

    def formula(self, ratio: Ratio) -> Expr:
        if not ratio.top:
            return sympy.S.Zero
        number, above = _factors(ratio.top)
        powers = [*above.items(), *((each, -n) for each, n in ratio.bottom.items())]
        factors = (each.as_expr(*self._leaves) ** n for each, n in powers)
        return sympy.Mul(sympy.QQ.to_sympy(number), *factors)

    def sum(self, ratios: Iterable[Ratio]) -> Ratio:
        total = self.zero
        for each in ratios:
            bottom = total.bottom | each.bottom
            first, second = (
                self._times(side.top, *(bottom - side.bottom).elements()) for side in (total, each)
            )
            total = self._cancelled(first + second, bottom)
        return total

    def product(self, *ratios: Ratio) -> Ratio:
        bottom = sum((each.bottom for each in ratios), Counter[Polynomial]())
        return self._cancelled(self._times(*(each.top for each in ratios)), bottom)

    def inverse(self, ratio: Ratio) -> Ratio:
        number, factors = _factors(ratio.top)
        return Ratio(self._times(self._ring(1 / number), *ratio.bottom.elements()), factors.copy())

    def _times(self, first: Polynomial, *others: Polynomial) -> Polynomial:
        for each in others:
            self._spend(len(first) * len(each), len(first))
            first = first * each
        return first

    def _cancelled(self, top: Polynomial, bottom: Counter[Polynomial]) -> Ratio:
        self._spend(1, len(top))
        for factor in bottom:
            while bottom[factor]:
                self._spend(len(top) * (len(top) // 8 + len(factor)), len(top))
                quotient, rest = top.div(factor)
                if rest:
                    break
                top, bottom[factor] = quotient, bottom[factor] - 1
        return Ratio(top, +bottom)

    def _spend(self, work: int, terms: int) -> None:
        checkpoint(say("simplifying a formula"))
        self._work += work
        self._longest = max(self._longest, terms)
        require_few_terms(terms, _MOST_TERMS)
        if self._work > _MOST_WORK:
            raise _too_tangled(self._longest)


def _too_tangled(terms: int) -> Exception:
    return UnsupportedError(
        say(
            "the formula has many fractions of up to {count:,} terms, too many to read; explain "
            "one diagram at a time with {$system}, or take the exact answer from {@analyze}",
            count=terms,
        )
    )


def simplest(formula: Expr) -> Expr:
    """Over one denominator, cancelled and factored."""
    ratios = Ratios([formula])
    return ratios.formula(ratios.of(formula))


def _leaves(formula: Expr) -> set[Expr]:
    if formula.is_Add or formula.is_Mul:
        return set().union(*map(_leaves, formula.args))
    if formula.is_Pow and formula.exp.is_Integer:
        return _leaves(formula.base)
    return set() if formula.is_Rational else {formula}


@lru_cache(maxsize=1024)
def _factors(polynomial: Polynomial) -> tuple[Any, Counter[Polynomial]]:
    """A number, and factors with whole coefficients. A long polynomial is left as one factor."""
    ring = polynomial.ring
    common = tuple(map(min, zip(*polynomial.monoms(), strict=True)))
    found = Counter({each: n for each, n in zip(ring.gens, common, strict=True) if n})
    rest = polynomial.quo_term((common, sympy.QQ(1)))
    pieces = [] if rest.is_ground else [(rest, 1)]
    is_short = len(rest) <= _MOST_TERMS_FACTORED and not rest.is_linear
    if is_short and sum(map(bool, rest.degrees())) <= _MOST_SYMBOLS_FACTORED:
        pieces = [(ring(each), n) for each, n in sympy.factor_list(rest.as_expr())[1]]
    number = polynomial.LC
    for piece, power in pieces:
        whole = piece.monic().clear_denoms()[1]
        found[whole] += int(power)
        number /= whole.LC ** int(power)
    return number, found
