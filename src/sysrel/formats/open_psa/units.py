"""Numbers with the units of the parameters that they come from. Bare numbers are in hours.

SCRAM converts no unit, so files that were written for it convert by hand: a rate in FIT times 1e-9.
A number therefore stays as it is written until it must be in hours, and is not converted twice.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from sysrel.parameters.formula import TIME
from sysrel.parameters.units import HOURS_IN, UNITS

YEAR = HOURS_IN["y"]
_PLAIN = re.compile(
    r"(1/|per.|/)?demands?(-1)?|bool|int|float|probability|prob|fraction|ratio|factor|count|none"
    r"|dimensionless|unitless|1|-"
).fullmatch
_CONVERSIONS = (YEAR, 1 / YEAR, 1e9, 1e-9, 1e6, 1e-6, 24, 1 / 24, 60, 1 / 60, 100, 0.01)
_MOST_FACTORS = 8


class Unit(NamedTuple):
    """`size` is in hours to the `power`."""

    power: int
    size: float


def unit_named(text: str) -> Unit | None:
    """The standard's units, in any case, and the usual spellings of other times and rates."""
    text = text.strip().lower()
    if _PLAIN(text):
        return Unit(0, 1.0)
    inverse = re.fullmatch(r"(?:1? ?/ ?|per[ _-])(\w+)|(\w+?)\^?-1", text)
    unit = UNITS.get(inverse[1] or inverse[2] if inverse else text)
    if unit is None or unit.time_unit not in HOURS_IN or (inverse and unit.power != 1):
        return None
    power = -1 if inverse else unit.power
    return Unit(power, 10.0**unit.decades * HOURS_IN[unit.time_unit] ** power)


class Value(NamedTuple):
    written: float
    power: int | None = None
    """That of time in its unit, or None if no unit has a part in it."""
    sizes: tuple[float, ...] = ()
    """The factors that would bring it to hours."""
    by_hand: tuple[float, ...] = ()
    """Bare factors in it that may be the file's own conversions."""
    follows: bool = False
    """It comes from the mission time in years, so bare numbers beside it are in years too."""
    unknown: str = ""
    """A unit in it that sysrel does not know."""
    is_product: bool = False
    """Its bare factors may then be times or rates, so its `power` is not certain."""

    @property
    def size(self) -> float:
        size = math.prod(self.sizes)
        return 1.0 if math.isclose(size, 1) else size

    @property
    def in_hours(self) -> float:
        return self.written if self.size == 1 else self.written * self.size

    @property
    def has_unit(self) -> bool:
        return self.power is not None and not self.follows


def bare(number: float) -> Value:
    is_conversion = any(_is_near(number, each) for each in _CONVERSIONS)
    return Value(number, by_hand=(float(number),) if is_conversion else ())


def in_unit(number: float, unit: Unit) -> Value:
    if unit == (0, 1):
        return bare(number)
    return Value(number, unit.power, (unit.size,) * (unit.size != 1))


def mission_time(unit: Unit) -> Value:
    if unit.size == 1:
        return Value(TIME, 1)
    return Value(TIME / unit.size, 1, (unit.size,), follows=True)


def _is_near(one: float, other: float) -> bool:
    """A year of 8766 hours passes for one of 8760."""
    return math.isclose(one, other, rel_tol=1e-3)


def product(number: float, left: Value, right: Value, sign: int) -> Value:
    """`number` is left times right as they are written, or with a `sign` of -1 their ratio."""
    sizes = [*left.sizes, *(each**sign for each in right.sizes)]
    by_hand = []
    for factor in *left.by_hand, *(each**sign for each in right.by_hand):
        done = next((size for size in sizes if _is_near(size, factor)), None)
        if done is None:
            by_hand.append(factor)
        else:
            sizes.remove(done)
    power = None
    if left.power is not None or right.power is not None:
        power = (left.power or 0) + sign * (right.power or 0)
    follows = (left.follows or right.follows) and not (left.has_unit or right.has_unit)
    kept = tuple(sizes) if len(sizes) < _MOST_FACTORS else (math.prod(sizes),)
    return Value(number, power, kept, tuple(by_hand[-_MOST_FACTORS:]), follows, "", True)


def shared_unit(values: Sequence[Value], declared: Unit | None) -> Value | None:
    """One of some values that are added or compared, if all are written in its unit.

    Inside a parameter that is `declared` in that unit, bare numbers are in it too.
    """
    first = next((each for each in values if each.power is not None), None)
    if first is None:
        return Value(0.0)
    takes_bare = first.size == 1 or first.follows or declared == (first.power, first.size)
    is_shared = all(
        (takes_bare or each.written == 0) if each.power is None else each.size == first.size
        for each in values
    )
    return first._replace(by_hand=()) if is_shared else None


def are_in_one_unit(values: Sequence[Value], powers: Sequence[int]) -> bool:
    """Whether the rates and times of a built-in agree as they are written."""
    timed = [(v, p) for v, p in zip(values, powers, strict=True) if p and v.written != 0]
    if not any(value.has_unit for value, _ in timed):
        return True
    # The mission time over 8760 is in years, if the rates are.
    lengths = [
        (value.size / (math.prod(value.by_hand) if value.power else 1)) ** power
        for value, power in timed
    ]
    is_by_hand = any(value.by_hand and value.power for value, _ in timed)
    return is_by_hand and all(_is_near(each, lengths[0]) for each in lengths)


def as_declared(value: Value, unit: Unit) -> float:
    """The number of a parameter that is declared in `unit`, and defined as `value`."""
    if not value.power:
        return settled(value)
    if _is_near(value.size / math.prod(value.by_hand), unit.size) or value.size == unit.size:
        return value.written
    return value.in_hours if unit.size == 1 else value.in_hours / unit.size


def settled(value: Value) -> float:
    """The number where no other unit meets it."""
    return value.written if value.follows else value.in_hours


def as_frequency(value: Value) -> float:
    """Per hour. Plant models give the frequency of an initiating event per year, with no unit."""
    return value.in_hours if value.power == -1 else settled(value) / YEAR
