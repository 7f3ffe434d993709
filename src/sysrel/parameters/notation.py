"""Numbers and units as people type them, in cells, headers, model files and options."""

import itertools
import re
import unicodedata
from typing import NamedTuple

from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.parameters.quoting import shorten
from sysrel.parameters.units import RATE, TIME, Unit, unit_named

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_SIGNS = str.maketrans(_RAISED + "−–‑×·⋅∙•∗’\xa0\u202f\u2009", "0123456789-+---******'   ")
_MULTIPLES = (
    (r"thousands?(?: of)?|'000s?|тыс(?:яч\w*|\.)?", 3),
    (r"millions?(?: of)?|mio\.?|mln|млн\.?|миллион\w*|m(?= ?h)", 6),
    (r"billions?(?: of)?|млрд\.?|миллиард\w*", 9),
    ("ppm", -6),
    (r"k(?!m|ilom)", 3),
)
_FAILURES = r"failures?|fails?|faults?|events?|отказ\w*|отк\.?"
# The letters that look like e and x are Cyrillic.
_EXPONENT = r"(?:[eEеЕ]|\s*[*xXхХ]\s*10\s*(?:\^|\*\*|(?=-))\s*)[({]?([-+]?[0-9]{1,4})(?![0-9])[)}]?"
_CELL = re.compile(
    rf"([-+]?)\s*([0-9.,](?>(?:[0-9.,]|[ '](?=[0-9]{{3}}))*))(?:{_EXPONENT})?\s*(.*)",
    re.DOTALL,
)
_POWER = r"(?:1?[eе]|10\s*(?:\^|\*\*)|10(?=-))\s*[({]?([-+]?[0-9]{1,2})(?![0-9])[)}]?"


class Written(NamedTuple):
    """A number's digits if the decimal mark is a point, and if it is a comma; None if it is not."""

    with_point: str | None
    with_comma: str | None
    unit: str

    @property
    def readings(self) -> list[str]:
        """The one or two numbers that it can be, the smaller first."""
        return sorted({digits for digits in self[:2] if digits}, key=lambda each: abs(float(each)))


def half_width(text: str) -> str:
    """ASCII in place of the full-width forms that East Asian keyboards type."""
    return re.sub("[！-～]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)


def plain_signs(text: str) -> str:
    """With ^ for raised digits, * for every sign of multiplication, and - for every minus."""
    if text.isascii():
        return text
    return half_width(re.sub(f"(?<![{_RAISED}^])(?=[{_RAISED}])", "^", text).translate(_SIGNS))


def written(text: str) -> Written:
    text = plain_signs(text)
    if text.startswith("10^"):
        text = "1*" + text
    if (found := _CELL.fullmatch(text)) is None:
        return Written(None, None, "")
    sign, body, exponent, unit = found.groups()
    readings = _digits(body, ".", ",", exponent), _digits(body, ",", ".", exponent)
    point, comma = (digits and sign + digits for digits in readings)
    return Written(point, comma, unit)


def _digits(body: str, decimal: str, group: str, exponent: str | None) -> str | None:
    whole, _, fraction = body.partition(decimal)
    if not (whole or fraction) or (fraction and not fraction.replace(" ", "").isdigit()):
        return None
    if whole and not whole.isdigit():
        grouped = (
            rf"[1-9]\d{{0,2}}(?:([{group} '])\d{{3}})(?:\1\d{{3}})*|[1-9]\d?(?:,\d\d)+,\d{{3}}"
        )
        if exponent or not re.fullmatch(grouped, whole):
            return None
    digits = re.sub(r"\D", "", whole) + ("." + fraction.replace(" ", "") if fraction else "")
    return f"{digits}e{exponent}" if exponent else digits


def two_readings(what: str, number: Written) -> ModelError:
    smaller, larger = number.readings
    return ModelError(
        say(
            "{what} could be {smaller} or {larger}; write {smaller}0 with a decimal point, or "
            "{larger}",
            what=what,
            smaller=smaller,
            larger=larger,
        )
    )


def lone_number(text: str) -> tuple[str, Unit | None] | None:
    """The digits and unit of one number that has no column to settle its decimal mark."""
    number = written(text.strip())
    unit = unit_of(number.unit) if re.search(r"[^\W\d]|%", number.unit) else None
    if not number.readings or (number.unit and unit is None):
        return None
    if len(number.readings) > 1 and "," in text:
        raise two_readings(f"'{shorten(text)}'", number)
    return number.readings[0], unit


def unit_of(text: str) -> Unit | None:
    """The unit in text such as "years", "1/h", "per million hours" or "x10^-6 /h"."""
    text = plain_signs(text[:80]).casefold().strip(" .")
    text = re.sub(r"^(?:in|в)\s+(?!год$)", "", text)
    text = re.sub(r"\b(?:per|в|на|за)\b", "/", text)
    text = re.sub(r"^(?:cycles?|f)\s*(?=/)", "", text)
    inverse = re.fullmatch(r"(.*?)([^\W\d]{2,}|[hdysчгс])\s*\^?\(?-1(?!\d)\)?(.*)", text)
    if inverse and "/" not in text:
        text = f"{inverse[1]}/{inverse[2]}{inverse[3]}"
    above, is_rate, below = text.partition("/")
    if not is_rate:
        return _scaled(above)
    top = _scaled(re.sub(rf"{_FAILURES}|(?<=[\s,*(])1\s*$", "", above))
    # A power of ten after the unit, as in 1/h*10^-6, scales the whole rate.
    after = re.fullmatch(rf"(.*[^\W\d])\.?\s*[*xх,]\s*{_POWER}", below)
    bottom = _scaled(after[1] if after else below)
    if top is None or bottom is None or bottom.power != TIME or top.power:
        return None
    decades = top.decades - abs(bottom.decades) - (abs(int(after[2])) if after else 0)
    return Unit(RATE, bottom.time_unit, decades)


def _scaled(text: str) -> Unit | None:
    """A unit, or none, with a power of ten before or after it."""
    text = text.strip(" *xх,()[]")
    decades = 0
    if found := re.match(_POWER, text):
        decades, text = int(found[1]), text[found.end() :]
    elif found := re.match(r"1((?>(?:[ ,.]?000)*)0*)", text):
        decades, text = found[1].count("0"), text[found.end() :]
    elif found := re.search(rf"[\s*xх,(]+{_POWER}$", text):
        decades, text = int(found[1]), text[: found.start()]
    text = text.strip(" *,.")
    for word, size in _MULTIPLES:
        if found := re.match(word, text):
            decades, text = decades + size, text[found.end() :].strip()
            break
    text = re.sub(r"^(?:operating|op\.?|device|component|calendar|flight)[ -](?=h)", "", text)
    unit = unit_named(text) if text else Unit(0)
    return None if unit is None else unit._replace(decades=unit.decades + decades)


def split_values(text: str) -> list[str]:
    """The numbers of a list, in which a comma may also be a decimal mark."""
    if ";" in text:
        return text.split(";")
    pieces = text.split(",")
    if "." in text or len(pieces) == 1:
        return pieces
    spaced = re.split(r",\s+", text.strip())
    if 1 < len(spaced) < len(pieces):
        if all(re.fullmatch(r"[^,]*|-?0,\d[^,]*|\d+,\d+[eE][^,]*", each) for each in spaced):
            return spaced
    elif len(spaced) > 1 or not _may_be_decimals([each.strip() for each in pieces]):
        return pieces
    elif len(pieces) % 2 == 0 and set(pieces[::2]) == {"0"}:
        return [f"0,{fraction}" for fraction in pieces[1::2]]
    raise ModelError(
        say(
            "a comma in '{text}' may be a decimal mark, or may part two values; write decimal "
            "points, or put ; between the values",
            text=shorten(text),
        )
    )


def _may_be_decimals(pieces: list[str]) -> bool:
    """Whether the pieces make an odd list: one has a leading zero, repeats, or is far off."""
    if any(re.match(r"0\d", each) for each in pieces[1:]):
        return True
    pairs = itertools.pairwise(pieces)
    if any(re.fullmatch(r"[1-9]", a) and re.match(r"\d+ ?[eE*x×·]", b) for a, b in pairs):
        return len(pieces) != 2 or not pieces[1].startswith("1e")
    return len(set(pieces)) < len(pieces) and len(pieces) > 2 and all(map(str.isdigit, pieces))
