"""Checks on the numbers that users give."""

import math
from numbers import Integral, Real

from sysrel.errors import ModelError
from sysrel.messages import say


def check_finite(name: str, value: object) -> None:
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise ModelError(say("{name} is {given}; give a number", name=name, given=repr(value)))
    if not math.isfinite(value):
        raise ModelError(say("{name} is {given}; give a finite number", name=name, given=value))


def check_positive(name: str, value: float) -> None:
    check_finite(name, value)
    if value <= 0:
        raise ModelError(say("{name} is {given:.15g}; it must be above 0", name=name, given=value))


def check_not_negative(name: str, value: float) -> None:
    check_finite(name, value)
    if value < 0:
        raise ModelError(
            say("{name} is {given:.15g}; it cannot be negative", name=name, given=value)
        )


def check_fraction(name: str, value: float) -> None:
    check_finite(name, value)
    if not 0 <= value <= 1:
        raise ModelError(
            say("{name} is {given:.15g}; it must lie between 0 and 1", name=name, given=value)
        )


def check_count(name: str, value: object, least: int, most: float = math.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise ModelError(
            say("{name} is {given}; give a whole number", name=name, given=repr(value))
        )
    if not least <= int(value) <= most:
        raise ModelError(
            say(
                "{name} is {given}; it must be at least {least}",
                name=name,
                given=value,
                least=least,
            )
            if most == math.inf
            else say(
                "{name} is {given}; it must be from {least} to {most}",
                name=name,
                given=value,
                least=least,
                most=most,
            )
        )
