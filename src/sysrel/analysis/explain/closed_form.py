"""R(t) and the MTTF in closed form, where the blocks' rates are constant."""

import math
from collections import Counter
from fractions import Fraction
from typing import Any, NamedTuple

from sysrel.analysis.explain.page import (
    Chance,
    Equation,
    Heading,
    Math,
    Part,
    Symbol,
    joined,
    raised,
    signed_sum,
)
from sysrel.analysis.explain.subject import Subject
from sysrel.distributions.elementary import Fixed
from sysrel.engine.algebra import expand
from sysrel.errors import UnsupportedError
from sysrel.messages import say, unit_name
from sysrel.results.table import Table

_MOST_TERMS_WRITTEN = 128


class _Kind(NamedTuple):
    """Blocks of one rate, or of one fixed probability, named after the first of them."""

    name: str
    is_rate: bool
    value: Fraction | None


class _Term(NamedTuple):
    coefficient: int
    fixed: dict[_Kind, int]
    rates: dict[_Kind, int]


def exactly(chance: Chance) -> Fraction:
    """R, from whichever of R and Q is smaller, and so more precise."""
    return Fraction(chance.works) if chance.works < chance.fails else 1 - Fraction(chance.fails)


class ClosedForm:
    """A sum of exponentials. A block with no data gets a rate of its own, as a symbol."""

    def __init__(self, subject: Subject, kinds: list[_Kind], terms: list[_Term]) -> None:
        self._subject, self._kinds, self._terms = subject, kinds, terms
        self._rates = [kind for kind in dict.fromkeys(kinds) if kind.is_rate]

    @classmethod
    def of(cls, subject: Subject, most_terms: int) -> "ClosedForm | None":
        if (kinds := _kinds(subject)) is None:
            return None
        # A monomial's number has a digit for each kind: its power.
        sizes, places, place = Counter(kinds), {}, 1
        for kind, size in sizes.items():
            places[kind], place = place, place * (size + 1)
        found = expand(subject.study.inputs.bdd, [places[kind] for kind in kinds], most_terms)
        if found is None:
            return None
        terms = []
        for monomial, coefficient in found.items():
            powers = {kind: monomial // places[kind] % (size + 1) for kind, size in sizes.items()}
            fixed, rates = (
                {kind: n for kind, n in powers.items() if n and kind.is_rate == is_rate}
                for is_rate in (False, True)
            )
            terms.append(_Term(coefficient, fixed, rates))
        return cls(subject, kinds, sorted(terms, key=lambda term: sum(term.rates.values())))

    @property
    def _lasts_for_ever(self) -> bool:
        return bool(sum(_weight(term) for term in self._terms if not term.rates))

    def parts(self) -> list[Part]:
        known = [kind for kind in self._rates if kind.value is not None]
        if not known or len(self._terms) > _MOST_TERMS_WRITTEN:
            return []
        unit = self._subject.study.model.time_unit
        pairs = list(zip(self._subject.blocks, self._kinds, strict=True))
        rows = [
            (kind.name, float(kind.value or 0), ", ".join(b.name for b, k in pairs if k == kind))
            for kind in known
        ]
        curve = signed_sum((term.coefficient, self._in_time(term)) for term in self._terms)
        parts: list[Part] = [
            Heading(say("In time")),
            say("A block with the constant rate lambda has R = exp(-lambda t)."),
            Table("", [say("Rate of"), f"lambda (1/{unit_name(unit)})", say("Blocks")], rows),
            Equation([[Symbol("R")], curve]),
        ]
        if self._lasts_for_ever:
            return [*parts, say("R does not fall to 0, so the MTTF is infinite.")]
        terms = [term for term in self._terms if term.rates]
        mean = signed_sum((1 if t.coefficient > 0 else -1, self._integral(t)) for t in terms)
        sides: list[Math] = [[Symbol("MTTF")], mean]
        if len(known) == len(self._rates):
            total = float(sum(_weight(term) / _rate(term) for term in terms))
            sides.append([total, " ", Symbol("", unit)])
        return [*parts, say("The MTTF is the integral of R, taken term by term."), Equation(sides)]

    def _symbol(self, kind: _Kind) -> Symbol:
        return Symbol("lambda", kind.name if len(self._rates) > 1 else "")

    def _total_rate(self, term: _Term) -> Math:
        return signed_sum((n, [self._symbol(kind)]) for kind, n in term.rates.items())

    def _in_time(self, term: _Term) -> Math:
        factors = _fixed_factors(term)
        if term.rates:
            rate = self._total_rate(term)
            rate = ["(", *rate, ")"] if len(term.rates) > 1 else rate
            factors.append(["exp(", "-", *rate, " ", Symbol("t"), ")"])
        return joined(" ", factors) if factors else []

    def _integral(self, term: _Term) -> Math:
        size, rate = abs(term.coefficient), self._total_rate(term)
        number: list[Math] = [[size]] if size > 1 else []
        top = joined(" ", [*number, *_fixed_factors(term)], empty=1)
        return [*top, "/", *(["(", *rate, ")"] if len(rate) > 1 else rate)]

    def formulas(self) -> tuple[dict[str, Any], dict[Any, float]]:
        """SymPy expressions, and the values of their symbols."""
        import sympy

        symbols = {
            kind: sympy.Symbol("_".join(filter(None, self._symbol(kind))), positive=True)
            if kind.is_rate
            else sympy.Symbol(f"R_{kind.name}")
            for kind in self._kinds
        }
        curve, mean = [], []
        for coefficient, fixed, rates in self._terms:
            weight = sympy.Mul(coefficient, *(symbols[kind] ** n for kind, n in fixed.items()))
            rate = sympy.Add(*(n * symbols[kind] for kind, n in rates.items()))
            curve.append(weight * sympy.exp(-rate * sympy.Symbol("t")))
            mean.append(weight / rate if rates else 0)
        found = {
            "time": sympy.Add(*curve),
            "mttf": sympy.oo if self._lasts_for_ever else sympy.Add(*mean),
        }
        return found, {s: float(k.value) for k, s in symbols.items() if k.value is not None}


def _kinds(subject: Subject) -> list[_Kind] | None:
    """Each block's kind, if all have one and some rate is among them."""
    if (
        isinstance(subject.point.lacking, UnsupportedError)
        or subject.point.measure != "unreliability"
    ):
        return None
    first: dict[tuple[bool, Fraction], _Kind] = {}
    kinds = []
    for name, distribution, _ in subject.study.variables:
        if distribution is None:
            kinds.append(_Kind(name, True, None))
            continue
        if isinstance(distribution, Fixed):
            key = False, exactly(Chance(distribution.reliability, distribution.unreliability))
        elif distribution.constant_rate is None:
            return None
        else:
            rate = distribution.constant_rate
            key = (True, Fraction(rate)) if rate else (False, Fraction(1))
        kinds.append(first.setdefault(key, _Kind(name, *key)))
    return kinds if any(kind.is_rate for kind in kinds) else None


def _fixed_factors(term: _Term) -> list[Math]:
    return [raised(Symbol("R", kind.name), n) for kind, n in term.fixed.items()]


def _weight(term: _Term) -> Fraction:
    powers = ((kind.value or Fraction(0)) ** n for kind, n in term.fixed.items())
    return Fraction(term.coefficient * math.prod(powers))


def _rate(term: _Term) -> Fraction:
    return Fraction(sum((kind.value or 0) * n for kind, n in term.rates.items()))
