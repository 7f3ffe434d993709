"""A compiled function as a polynomial in its variables' probabilities, with whole coefficients."""

from collections.abc import Sequence

from sysrel import _kernel
from sysrel.budget import checkpoint
from sysrel.engine.compiled import Compiled
from sysrel.messages import say

Polynomial = dict[int, int]
"""Coefficients by monomial. Monomials are numbered so that multiplying adds their numbers."""

_MOST_NODES = 30_000
_MOST_PRODUCTS = 3_000_000


def expand(compiled: Compiled, monomials: Sequence[int], most_terms: int) -> Polynomial | None:
    """The probability of true, given a monomial for each variable's. None if it is too large."""
    if compiled.circuit.node_count > _MOST_NODES:
        return None
    choices, root = _kernel.choices_of(compiled.circuit)
    values: list[Polynomial] = [{0: 1}, *({monomial: 1} for monomial in monomials)]

    def value(literal: int) -> Polynomial:
        plain = values[literal >> 1]
        return _plus_multiple({0: 1}, plain, 0, -1) if literal & 1 else plain

    products = 0
    for condition, high, low in choices:
        checkpoint(say("multiplying out"))
        gain = _plus_multiple(dict(value(high)), total := dict(value(low)), 0, -1)
        factor = value(condition)
        products += len(factor) * len(gain) + len(total)
        if products > _MOST_PRODUCTS:
            return None
        for monomial, coefficient in factor.items():
            _plus_multiple(total, gain, monomial, coefficient)
        if len(total) > most_terms:
            return None
        values.append(total)
    return value(root)


def _plus_multiple(total: Polynomial, other: Polynomial, monomial: int, times: int) -> Polynomial:
    """Add to `total` in place."""
    for key, coefficient in other.items():
        if new := total.get(key + monomial, 0) + times * coefficient:
            total[key + monomial] = new
        else:
            del total[key + monomial]
    return total
