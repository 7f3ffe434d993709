"""A page of working in symbols, whose names are chosen when it is complete."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import sympy

from sysrel.analysis.explain.page import Equation, Heading, Math, Part
from sysrel.analysis.explain.symbolic.printing import as_math
from sysrel.analysis.explain.symbolic.sizes import Expr, readable
from sysrel.analysis.explain.symbolic.symbols import Symbols
from sysrel.errors import UnsupportedError
from sysrel.messages import message_of

Speller = Callable[[Expr], Math]


class _Later(NamedTuple):
    formulas: Sequence[Expr]
    make: Callable[[Speller], Part]


class Sheet:
    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self.formulas: dict[str, Expr] = {}
        """By measure, in the inputs and t alone."""
        self.unavailable: dict[str, str] = {}
        self.limits: dict[Expr, tuple[list[Expr], Expr]] = {}
        """For a curve: the differences of rates that make it 0/0, and its limit there."""
        self.root_numbers = itertools.count(1)
        self._parts: list[Part | _Later] = []
        self._working: dict[str, range] = {}
        self._withdrawn: set[int] = set()
        self._meanings: dict[Expr, Expr] = {}

    def add(self, *parts: Part) -> None:
        self._parts += parts

    def heading(self, text: str) -> None:
        self._parts.append(Heading(text))

    def later(self, formulas: Sequence[Expr], make: Callable[[Speller], Part]) -> None:
        """A part that shows these formulas."""
        self._parts.append(_Later(formulas, make))

    def show(self, left: Math | Expr, *sides: Expr) -> None:
        forms = list(dict.fromkeys(sides))
        self.later(
            forms if isinstance(left, list) else [left, *forms],
            lambda spell: Equation(
                [left if isinstance(left, list) else spell(left), *map(spell, forms)]
            ),
        )

    def define(self, letter: str, owner: str, formula: Expr, *, shown: bool = True) -> Expr:
        """A symbol that stands for the formula. A formula that is one symbol stands for itself."""
        if formula.is_Atom:
            return formula
        symbol = self.symbols.new(letter, owner)
        self._meanings[symbol] = self.in_full(formula)
        if shown:
            self.show(symbol, formula)
        return symbol

    def in_full(self, formula: Expr) -> Expr:
        return readable(formula.xreplace(self._meanings))

    @contextmanager
    def attempt(self, *measures: str) -> Iterator[None]:
        """If these measures have no formula, their working is taken back and the reason kept."""
        before = len(self._parts)
        try:
            yield
        except UnsupportedError as error:
            del self._parts[before:]
            self.unavailable |= dict.fromkeys(measures, message_of(error))
        else:
            if len(measures) == 1:
                self._working[measures[0]] = range(before, len(self._parts))

    def withdraw(self, measure: str, reason: str) -> None:
        """Takes a formula back, with the working that serves it alone."""
        del self.formulas[measure]
        self.unavailable[measure] = reason
        self._withdrawn.update(self._working.get(measure, ()))

    def finish(self) -> tuple[list[Part], dict[Expr, Expr]]:
        """The page, and the final symbol for each one on it."""
        parts = [part for place, part in enumerate(self._parts) if place not in self._withdrawn]
        shown = [f for part in parts if isinstance(part, _Later) for f in part.formulas]
        used = set().union(
            *(each.atoms(sympy.Symbol) for each in [*shown, *self.formulas.values()])
        )
        names = {each: each for each in used} | self.symbols.names(used)

        def spell(formula: Expr) -> Math:
            return as_math(formula.xreplace(names))

        return [p.make(spell) if isinstance(p, _Later) else p for p in parts], names
