"""How long a formula is, and the refusal of one that is too long to read."""

from functools import lru_cache
from typing import Any

from sysrel.analysis.explain.subject import too_large
from sysrel.messages import say

Expr = Any
"""A SymPy expression. SymPy has no type annotations."""
MOST_SYMBOLS = 800


@lru_cache(maxsize=4096)
def size(formula: Expr) -> int:
    """How many symbols and numbers it takes to write."""
    return sum(map(size, formula.args)) if formula.args else int(formula != -1)


def shortest(*forms: Expr) -> Expr:
    return min(forms, key=size)


def readable(formula: Expr) -> Expr:
    if size(formula) > MOST_SYMBOLS:
        raise too_large(
            say("the formula takes {count:,} symbols or more", count=size(formula)),
            f"{MOST_SYMBOLS:,}",
        )
    return formula


def require_few_terms(count: int, most: int) -> None:
    if count > most:
        raise too_large(say("the formula has {count:,} terms or more", count=count), f"{most:,}")
