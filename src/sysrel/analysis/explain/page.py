"""A worked page, in a form that can be set as text, Markdown or LaTeX."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from sysrel.results.table import Table


class Symbol(NamedTuple):
    """A letter of ours with a user's name on it, as in R(pump). Either may be empty."""

    letter: str
    name: str = ""


class Power(NamedTuple):
    exponent: int


Token = str | int | float | Symbol | Power
"""Text here is an operator or a bracket with its spaces, and never comes from the user."""
Math = list[Token]


class Equation(NamedTuple):
    """Expressions that are all equal."""

    sides: Sequence[Math]


class Heading(NamedTuple):
    text: str


Part = str | Heading | Equation | Table


class Chance(NamedTuple):
    """R and Q. Neither is computed as 1 minus the other."""

    works: float
    fails: float


class Working(NamedTuple):
    title: str
    parts: list[Part]
    chance: Chance | None
    """What the method arrives at by itself, where it arrives at a number."""
    data: dict[str, Any]
    formulas: Callable[[], dict[str, Any]] = dict


def joined(operator: str, operands: Iterable[Math], empty: Token = 0) -> Math:
    tokens: Math = []
    for operand in operands:
        tokens += [operator, *operand] if tokens else operand
    return tokens or [empty]


def raised(base: Token, exponent: int) -> Math:
    return [base] if exponent == 1 else [base, Power(exponent)]


def signed_sum(terms: Iterable[tuple[int, Math]]) -> Math:
    """Terms with whole coefficients. An empty term is 1."""
    tokens: Math = []
    for coefficient, term in terms:
        if tokens or coefficient < 0:
            tokens.append((" - " if coefficient < 0 else " + ") if tokens else "-")
        if abs(coefficient) != 1 or not term:
            tokens += [abs(coefficient), " "] if term else [abs(coefficient)]
        tokens += term
    return tokens or [0]


def plain(tokens: Math, number: Callable[[float], str] = repr) -> str:
    return "".join(_plain(token, number) for token in tokens)


def _plain(token: Token, number: Callable[[float], str]) -> str:
    if isinstance(token, Symbol):
        if token.letter:
            return f"{token.letter}({token.name})" if token.name else token.letter
        is_bare = all(char.isalnum() or char in "_-" for char in token.name)
        return token.name if is_bare else f"`{token.name}`"
    if isinstance(token, Power):
        return f"^{token.exponent}"
    return number(token) if isinstance(token, float) else str(token)
