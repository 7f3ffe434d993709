"""Amounts of a resource as whole numbers, so that 0.1 + 0.2 fits a limit of 0.3."""

import math
from collections.abc import Iterable
from decimal import Decimal

_LARGEST_EXACT_SUM = 2**53
_ROUNDING = 1e-12


class Scale:
    """Counts a resource in its last decimal place, where sums of `most_terms` then stay exact.

    Amounts with too many digits for that, such as thirds, are taken as they are, and a limit is
    then widened by the rounding of a sum.
    """

    def __init__(self, amounts: Iterable[float], most_terms: int) -> None:
        typed = [_as_typed(amount) for amount in amounts]
        places = max((-int(each.as_tuple().exponent) for each in typed if each), default=0)
        largest = max(typed, default=Decimal(0)).scaleb(places)
        self.is_exact = largest * most_terms < _LARGEST_EXACT_SUM and largest < 10**13
        self._places = places if self.is_exact else 0

    def count(self, amount: float) -> float:
        return float(_as_typed(amount).scaleb(self._places) if self.is_exact else amount)

    def cap(self, limit: float) -> float:
        """The largest count that is within `limit`."""
        if not self.is_exact:
            return limit * (1 + _ROUNDING)
        count = self.count(limit)
        return float(math.floor(count)) if count < _LARGEST_EXACT_SUM else math.inf

    def amount(self, count: float) -> float:
        return float(_as_typed(count).scaleb(-self._places))


def _as_typed(amount: float) -> Decimal:
    return Decimal(f"{amount:.15g}").normalize()


def plain(amount: float | None) -> float | None:
    """A whole amount as an integer, which a table then shows in full."""
    return int(amount) if amount is not None and amount % 1 == 0 and amount < 1e15 else amount
