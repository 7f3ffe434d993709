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
    "cycles": math.nan,
    "km": math.nan,
    "miles": math.nan,
}
"""A life may also be counted in use. That converts to no time, so what needs hours is undefined."""
_MILLIMETRES_IN = {"km": 1_000_000, "miles": 1_609_344}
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
SHORT_UNITS = (*_SPELLINGS, "cycles", "km", "miles", "fit", "fpmh", "%")
_OTHER_WORDS = (
    (Unit(TIME, "s"), "с|сек|секунд[а-я]*"),
    (Unit(TIME, "min"), "мин|минут[а-я]*"),
    (Unit(TIME, "h"), "fh|ч|(?:мото-?)?час(?:а|ов|ы|ах|у|ам|ами|ом|е)?"),
    (Unit(TIME, "d"), "сут|суток|сутк[а-я]+|дн|день|дн(?:я|ей|и|ях|ям|ями)"),
    (Unit(TIME, "wk"), "нед|недел[а-я]+"),
    (Unit(TIME, "mo"), "мес|месяц[а-я]*"),
    (Unit(TIME, "y"), "г|лет|год(?:а|ы|ах|ов|у|ам|ами|ом)?|annum"),
    (Unit(TIME, "cycles"), "cycles?|цикл(?:а|ы|ов|ах|ам|ами)?"),
    (Unit(TIME, "km"), "kms?|kilomet(?:re|er)s?|км|километр[а-я]*"),
    (Unit(TIME, "miles"), "mi|miles?|мил(?:я|и|ь|ях|ю)"),
    (Unit(RATE, "h", -9), "фит(?:ы|ов|ах)?"),
    (Unit(PLAIN, decades=-2), "процент[а-я]*"),
)
"""Unlike the words of `UNITS`, these give way to a parameter of the same name."""


def unit_named(word: str) -> Unit | None:
    """The unit that one word names, in English or in any Russian inflection."""
    word = word.lower().removesuffix(".")
    if word in UNITS:
        return UNITS[word]
    return next((unit for unit, words in _OTHER_WORDS if re.fullmatch(words, word)), None)


def is_time(time_unit: str) -> bool:
    """Whether it is a unit of time, and not one of use such as cycles."""
    return not math.isnan(HOURS_IN[time_unit])


def _sizes(given: str, wanted: str) -> tuple[int, int]:
    if is_time(given) and is_time(wanted):
        return round(HOURS_IN[given] * 3600), round(HOURS_IN[wanted] * 3600)
    if given in _MILLIMETRES_IN and wanted in _MILLIMETRES_IN:
        return _MILLIMETRES_IN[given], _MILLIMETRES_IN[wanted]
    raise ModelError(
        say(
            "{given} cannot be converted to {wanted}; count everything in one of them, and make "
            "it the time_unit",
            given=given,
            wanted=wanted,
        )
    )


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
        given, wanted = _sizes(unit.time_unit, time_unit)
        value = value * given / wanted if unit.power == TIME else value * wanted / given
    if math.isinf(value) or (not value and re.match(r"[^eE]*[1-9]", digits)):
        text = shorten(typed)
        raise ModelError(
            say("{text} is too large to compute with; check its exponent", text=text)
            if value
            else say("{text} is too small to compute with; check its exponent", text=text)
        )
    return value
