"""Units of time, rate and fraction, and numbers written with them."""

import math
import re
from typing import NamedTuple

from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.parameters.quoting import shorten

TIME, RATE, PLAIN = 1, -1, 0
"""What a number measures, as its power of time."""

HOURS_IN = {
    "s": 1 / 3600,
    "min": 1 / 60,
    "h": 1.0,
    "d": 24.0,
    "wk": 168.0,
    "mo": 730.0,
    "y": 8760.0,
}
NUMBER = r"(?:[0-9]+(?:_[0-9]{3})*(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,9})?"


class Unit(NamedTuple):
    """Ten to the `decades`, times `time_unit` to the `power`."""

    power: int
    time_unit: str = "h"
    decades: int = 0


_SPELLINGS = {
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "wk": "wks week weeks",
    "mo": "month months",
    "y": "yr yrs year years",
}
UNITS = {
    **{word: Unit(TIME, short) for short, words in _SPELLINGS.items() for word in words.split()},
    **{short: Unit(TIME, short) for short in _SPELLINGS},
    "fit": Unit(RATE, "h", -9),
    "fits": Unit(RATE, "h", -9),
    "fpmh": Unit(RATE, "h", -6),
    "%": Unit(PLAIN, decades=-2),
    "percent": Unit(PLAIN, decades=-2),
}
SHORT_UNITS = (*_SPELLINGS, "fit", "fpmh", "%")


def kind_name(power: int) -> str:
    names = {TIME: say("a time"), RATE: say("a rate"), PLAIN: say("a plain number")}
    return names.get(power) or say("a time to the power {power}", power=power)


def check_power(what: str, text: str, given: int | None, wanted: int | None) -> None:
    if given is not None and wanted is not None and given != wanted:
        examples = {TIME: "1000 h", RATE: say("1e-5/h or 40 fpmh")}
        raise ModelError(
            say(
                "{what} is '{text}', which is {given}; give {wanted}, such as {example}",
                what=what,
                text=shorten(text),
                given=kind_name(given),
                wanted=kind_name(wanted),
                example=examples.get(wanted, "0.5"),
            )
        )


def in_model_unit(digits: str, unit: Unit | None, time_unit: str) -> float:
    """A number in `unit`, converted. The decimal point is moved in the text, to keep digits."""
    typed = digits
    if unit is not None and unit.decades:
        mantissa, _, exponent = digits.lower().partition("e")
        digits = f"{mantissa}e{int(exponent or 0) + unit.decades}"
    value = float(digits)
    if unit is not None and unit.power and unit.time_unit != time_unit:
        given, wanted = (round(HOURS_IN[each] * 3600) for each in (unit.time_unit, time_unit))
        value = value * given / wanted if unit.power == TIME else value * wanted / given
    if math.isinf(value) or (not value and re.match(r"[^eE]*[1-9]", digits)):
        text = shorten(typed)
        raise ModelError(
            say("{text} is too large to compute with; check its exponent", text=text)
            if value
            else say("{text} is too small to compute with; check its exponent", text=text)
        )
    return value
