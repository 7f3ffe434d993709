"""A model's numbers as symbols: its parameters by name, and a letter for each other number."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

import sympy

from sysrel.analysis.explain.symbolic.sizes import Expr, readable
from sysrel.errors import UnsupportedError, listing
from sysrel.messages import say
from sysrel.parameters.formula import Foreign, Formula
from sysrel.parameters.parameter import Parameter
from sysrel.parameters.substitution import formulas_in

TIME = sympy.Symbol("t")
_OPERATIONS: dict[str, Callable[..., Expr]] = {
    "add": sympy.Add,
    "mul": sympy.Mul,
    "pow": sympy.Pow,
    "sub": lambda a, b: a - b,
    "div": lambda a, b: a / b,
    "neg": lambda a: -a,
    "complement": lambda a: 1 - a,
    "share": lambda a, b: a / (a + b),
    "expm1": lambda a: sympy.exp(a) - 1,
    "log1p": lambda a: sympy.log(1 + a),
    "log10": lambda a: sympy.log(a) / sympy.log(10),
    "abs": sympy.Abs,
    "min": sympy.Min,
    "max": sympy.Max,
    "ceil": sympy.ceiling,
    **{name: getattr(sympy, name) for name in ("exp", "log", "sqrt", "floor", "sin", "cos")},
}


class Role(NamedTuple):
    """What a number is, and its letter where the model gives it no name."""

    letter: str
    meaning: str


class Input(NamedTuple):
    meaning: str
    value: float | None
    owners: dict[str, None]


class Tagged(Formula):
    """A number that carries its symbol through the arithmetic of common cause and duty."""

    symbol: Expr


def exact(number: float) -> Expr:
    """The simple fraction that a float stands for, if there is one."""
    simple = Fraction(number).limit_denominator(10**6)
    return sympy.Rational(simple if float(simple) == number else Fraction(repr(float(number))))


class Symbols:
    """Our own symbols get their names last, when it is known which letters stand only once."""

    def __init__(self, parameters: Iterable[str]) -> None:
        self.inputs: dict[Expr, Input] = {}
        self.parameters: set[Expr] = set()
        """Those of the inputs that keep the model's names."""
        self.renamed_time = sympy.Dummy("t")
        self._taken = {"t", *parameters}
        self._wanted: dict[Expr, tuple[str, str]] = {self.renamed_time: ("t", "")}
        self._plain: dict[tuple[Role, float], Expr] = {}

    def new(self, letter: str, owner: str = "") -> Expr:
        symbol = sympy.Dummy(f"{letter}_{len(self._wanted):06}")
        self._wanted[symbol] = letter, owner
        return symbol

    def unknown(self, role: Role, owner: str) -> Expr:
        symbol = self.new(role.letter, owner)
        self.inputs[symbol] = Input(role.meaning, None, {owner: None})
        return symbol

    def of(self, number: float, role: Role, owner: str) -> Expr:
        """Equal plain numbers in one role share a symbol. 0, and a probability of 1, need none."""
        if _has_symbols(number):
            return self._followed(number, role, owner)
        if number == 0 or (number == 1 and role.letter in ("p", "R", "A", "q", "ks", "beta", "d")):
            return sympy.Integer(int(number))
        if (key := (role, float(number))) not in self._plain:
            symbol = self._plain[key] = self.new(role.letter, owner)
            self.inputs[symbol] = Input(role.meaning, float(number), {})
        self.inputs[self._plain[key]].owners[owner] = None
        return self._plain[key]

    def tagged(self, number: float, role: Role, owner: str) -> float:
        return tag(number, self.of(number, role, owner))

    def _followed(self, number: float, role: Role, owner: str) -> Expr:
        done: dict[int, Expr] = {}
        for step in formulas_in(number):
            if isinstance(step, Tagged):
                done[id(step)] = step.symbol
            elif not any(id(each) in done for each in step.operands):
                if isinstance(step, Parameter):
                    meaning = step.label or (role.meaning if step is number else "")
                    done[id(step)] = self._parameter(step, meaning, owner)
            elif isinstance(step, Parameter):
                # It is worked out from others, and the formula must follow those.
                done[id(step)] = done[id(step.operands[0])]
            elif isinstance(step, Foreign) or step.operation not in _OPERATIONS:
                raise UnsupportedError(
                    say(
                        "a number of {owner} comes through the function {function}, which a "
                        "formula cannot show; give that number directly",
                        owner=owner,
                        function=step.operation,
                    )
                )
            else:
                operands = (done[id(x)] if id(x) in done else exact(x) for x in step.operands)
                done[id(step)] = readable(_OPERATIONS[step.operation](*operands))
        return done[id(number)]

    def _parameter(self, parameter: Parameter, meaning: str, owner: str) -> Expr:
        symbol = self.renamed_time if parameter.name == "t" else sympy.Symbol(parameter.name)
        if parameter.name != "t":
            self.parameters.add(symbol)
        known = self.inputs.setdefault(symbol, Input(meaning, float(parameter), {}))
        self.inputs[symbol] = known._replace(meaning=known.meaning or meaning)
        known.owners[owner] = None
        return symbol

    def names(self, used: set[Expr]) -> dict[Expr, Expr]:
        """The final symbol for each of ours."""
        wanted = {symbol: each for symbol, each in self._wanted.items() if symbol in used}
        letters = Counter(letter for letter, _ in wanted.values())
        taken, found = set(self._taken), {}
        for symbol, (letter, owner) in wanted.items():
            is_bare = letters[letter] == 1 and letter not in taken and letter not in ("R", "A", "a")
            suffix = re.sub(r"\W+", "_", owner).strip("_")
            name = stem = letter if is_bare or not suffix else f"{letter}_{suffix}"
            number = 0
            while name in taken:
                name = f"{stem}_{(number := number + 1)}"
            taken.add(name)
            found[symbol] = sympy.Symbol(name)
        return found

    def value(self, formula: Expr, time: float = 0.0) -> float:
        """At the model's numbers. NaN if one is missing, or the formula is undefined there."""
        if formula == sympy.oo:
            return math.inf
        symbols = list(formula.free_symbols)
        numbers = [time if each == TIME else self.inputs[each].value for each in symbols]
        if None in numbers:
            return math.nan
        # Terms may cancel in many digits. Quadrature is slow with so many, and needs none.
        digits = 15 if formula.has(sympy.Integral) else 120
        given = {s: sympy.Float(repr(n), digits) for s, n in zip(symbols, numbers, strict=True)}
        try:
            return float(formula.xreplace(given).evalf(15))
        except (ArithmeticError, TypeError, ValueError):
            return math.nan

    def vanishes(self, formula: Expr) -> bool:
        """Whether a sum is 0 at the model's numbers, to within their rounding."""
        terms = [self.value(each) for each in sympy.Add.make_args(formula)]
        return abs(sum(terms)) <= 1e-13 * sum(map(abs, terms))

    def owners(self, symbol: Expr) -> str:
        return listing(self.inputs[symbol].owners, 8)


def tag(number: float, symbol: Expr) -> float:
    tagged = Tagged(number, "symbol", ())
    tagged.symbol = symbol
    return tagged


def _has_symbols(number: float) -> bool:
    is_formula = isinstance(number, Formula)
    return is_formula and any(isinstance(each, Parameter | Tagged) for each in formulas_in(number))
