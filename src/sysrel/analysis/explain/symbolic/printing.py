"""A SymPy expression in the order and with the signs that a textbook would give it."""

import builtins
import keyword
import re
import unicodedata
from functools import lru_cache

import sympy

from sysrel.analysis.explain.page import (
    GREEK,
    Exponent,
    Integral,
    Math,
    Named,
    Power,
    Quotient,
    Root,
    Symbol,
    Token,
    flat,
    joined,
)
from sysrel.analysis.explain.symbolic.sizes import Expr
from sysrel.analysis.explain.symbolic.symbols import TIME

_LARGEST_WRITTEN = 10**7
_IN_SYMPY = {" ": "*", "^": "**", "Gamma(": "gamma("}


def named(name: str) -> Named:
    """A letter with a subscript, if the name reads so."""
    letter, _, subscript = name.partition("_")
    is_letter = letter in GREEK or re.fullmatch("[A-Za-z]", letter)
    return Named(letter, subscript) if is_letter and not name.endswith("_") else Named("", name)


def as_math(formula: Expr, *, rounded: bool = True) -> Math:
    return _Printer(rounded).math(formula)


def as_text(formula: Expr) -> str:
    """Text that `sympy.sympify` reads."""

    def spelt(token: Token) -> str:
        if isinstance(token, Symbol):
            name = "_".join(filter(None, token))
            is_plain = name.isidentifier() and name == unicodedata.normalize("NFKC", name)
            is_free = not (keyword.iskeyword(name) or hasattr(builtins, name))
            is_safe = is_plain and is_free and name not in sympy.__all__
            return name if is_safe else f"Symbol({name!r})"
        if isinstance(token, Power):
            return f"**{token.exponent}"
        return _IN_SYMPY.get(token, token) if isinstance(token, str) else repr(token)

    return (
        "oo" if formula == sympy.oo else "".join(map(spelt, flat(as_math(formula, rounded=False))))
    )


class _Printer:
    def __init__(self, rounded: bool) -> None:
        self._rounded = rounded

    def math(self, formula: Expr) -> Math:
        tokens: Math = []
        addends = sorted(sympy.Add.make_args(formula), key=_place)
        if addends[1:] and all(getattr(each.as_coeff_Mul()[0], "q", 1) == 2 for each in addends):
            return [Quotient(self.math(2 * formula), [2])]
        terms = [self._term(each, is_alone=not addends[1:]) for each in addends]
        if terms[0][0] and not all(is_negative for is_negative, _ in terms):
            terms.insert(0, terms.pop([is_negative for is_negative, _ in terms].index(False)))
        for is_negative, term in terms:
            if tokens or is_negative:
                tokens.append((" - " if is_negative else " + ") if tokens else "-")
            tokens += term
        return tokens

    def _term(self, term: Expr, *, is_alone: bool) -> tuple[bool, Math]:
        """Whether it is negative, and the rest of it."""
        number, rest = term.as_coeff_Mul()
        if not number.is_Rational:
            return False, [float(number)]
        powers = [_base_and_power(each) for each in sympy.Mul.make_args(rest) if each != 1]
        for place, (base, power) in enumerate(powers):
            if base.is_Add and power.is_Integer and _lean(base) < 0:
                powers[place], number = (-base, power), number * (-1) ** power
        for place, (base, power) in enumerate(powers):
            may_turn = base.is_Add and power.is_odd and not base.as_coeff_Add()[0]
            is_mixed = may_turn and abs(_lean(base)) < len(base.args)
            if number < 0 and is_mixed and (is_alone or power < 0):
                powers[place], number = (-base, power), -number
        powers.sort(key=lambda each: _rank(each[0]))
        above = [self._power(b, n) for b, n in powers if not n.could_extract_minus_sign()]
        below = [self._power(b, -n) for b, n in powers if n.could_extract_minus_sign()]
        top, bottom = abs(number.p), number.q
        if self._rounded and max(top, bottom) > _LARGEST_WRITTEN:
            above.insert(0, [abs(float(number))])
        else:
            above[:0] = [[top]] * (top != 1)
            below[:0] = [[bottom]] * (bottom != 1)
        if not below:
            return number < 0, joined(" ", above, 1)
        return number < 0, [Quotient(_side(above), _side(below))]

    def _power(self, base: Expr, power: Expr) -> Math:
        if power == sympy.S.Half:
            return [Root(self.math(base))]
        is_sum = base.is_Add or base.is_Mul or base.is_Pow
        if is_sum or (base.is_Number and not (base.is_Integer and base >= 0)):
            tokens: Math = ["(", *self.math(base), ")"]
        else:
            tokens = self._atom(base)
        if power == 1:
            return tokens
        return [*tokens, Power(int(power)) if power.is_Integer else Exponent(self.math(power))]

    def _atom(self, atom: Expr) -> Math:
        if atom.is_Symbol:
            return [named(atom.name)]
        if atom.is_Integer:
            return [int(atom)]
        if isinstance(atom, sympy.Integral):
            variable, _, end = atom.limits[0]
            return [Integral(self.math(atom.function), named(variable.name), named(end.name))]
        if isinstance(atom, sympy.Piecewise):
            cases: list[Math] = [
                ["(", *self.math(each), ", ", *self._condition(when), ")"]
                for each, when in atom.args
            ]
            return ["Piecewise(", *joined(", ", cases), ")"]
        if not atom.args:
            return ["exp(", 1, ")"] if atom == sympy.E else [Symbol(str(atom))]
        name = "Gamma" if isinstance(atom, sympy.gamma) else type(atom).__name__
        return [f"{name}(", *joined(", ", map(self.math, atom.args)), ")"]

    def _condition(self, condition: Expr) -> Math:
        if condition == sympy.true:
            return ["True"]
        if isinstance(condition, sympy.And):
            return ["And(", *joined(", ", map(self._condition, condition.args)), ")"]
        if isinstance(condition, sympy.Eq):
            return self._atom_of("Eq(", condition.lhs, condition.rhs)
        return self._atom_of("Le(", condition.lts, condition.gts)

    def _atom_of(self, opening: str, left: Expr, right: Expr) -> Math:
        return [opening, *self.math(left), ", ", *self.math(right), ")"]


def _side(factors: list[Math]) -> Math:
    """Above or below the line, where a lone sum needs no brackets."""
    if len(factors) == 1 and factors[0][0] == "(" and factors[0][-1] == ")":
        return factors[0][1:-1]
    return joined(" ", factors, 1)


def _base_and_power(factor: Expr) -> tuple[Expr, Expr]:
    return (factor.base, factor.exp) if factor.is_Pow else (factor, sympy.S.One)


@lru_cache(maxsize=1024)
def _lean(total: Expr) -> float:
    """Negative for a sum that reads better with its signs changed, as x - 1 does."""
    constant = total.as_coeff_Add()[0]
    if constant:
        return 1 if constant > 0 else -1
    signs = list(map(_sign, total.args))
    first = min(total.args, key=lambda each: (_degree(each), _letters(each)))
    return sum(signs) or signs[total.args.index(first)] / 2


def _sign(term: Expr) -> int:
    """The sign before it, once its brackets read well."""
    number, rest = term.as_coeff_Mul()
    powers = map(_base_and_power, sympy.Mul.make_args(rest))
    turns = sum(bool(base.is_Add and power.is_odd and _lean(base) < 0) for base, power in powers)
    return -1 if (bool(number < 0) + turns) % 2 else 1


def _rank(factor: Expr) -> tuple[int, int, str]:
    """Shares such as (1 - beta) first, then symbols, sums, the time, and what changes with it."""
    if factor.has(TIME):
        kind = 3 if factor == TIME else 4
    else:
        kind = 1 if factor.is_Symbol else 0 if factor.as_coeff_Add()[0] else 2
    return -1 if factor.is_Number else kind, isinstance(factor, sympy.exp), _letters(factor)


def _letters(formula: Expr) -> str:
    return " ".join(sorted(each.name for each in formula.free_symbols))


def _place(term: Expr) -> tuple[bool, float, bool, str]:
    return not term.is_Number, _degree(term), bool(term.as_coeff_Mul()[0] < 0), _letters(term)


def _degree(formula: Expr) -> float:
    """Roughly how many small quantities a term multiplies, and so how late it comes in a sum."""
    if isinstance(formula, sympy.exp):
        terms = sympy.Add.make_args(sympy.expand_mul(formula.args[0]))
        return float(sum(abs(each.as_coeff_Mul()[0]) for each in terms))
    if formula.is_Pow and formula.exp.is_Number:
        return _degree(formula.base) * abs(float(formula.exp))
    if formula.is_Add:
        return max(map(_degree, formula.args)) + len(formula.args) / 100
    return sum(map(_degree, formula.args)) + int(formula.is_Symbol)
