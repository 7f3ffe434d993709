"""Numbers and units as they are typed into cells and headers."""

import re
import unicodedata
from typing import NamedTuple

from sysrel.parameters.units import RATE, TIME, UNITS, Unit

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−–×·’", "0123456789---**'")
_MULTIPLES = {"k": 3, "thousand": 3, "million": 6, "mio": 6, "billion": 9}
_RUSSIAN = {"ч": "h", "час": "h", "часы": "h", "сут": "d", "год": "y", "лет": "y"}
_EXPONENT = r"(?:[eE]|\s*[*x]\s*10\s*(?:\^|\*\*|(?=-))\s*)([-+]?[0-9]{1,4})(?![0-9])"
_CELL = re.compile(
    rf"([-+]?)\s*([0-9.,](?:[0-9.,]|[ '](?=[0-9]{{3}}))*+)(?:{_EXPONENT})?\s*(.*)", re.DOTALL
)


class Written(NamedTuple):
    """A cell's digits if the decimal mark is a point, and if it is a comma; None if it is not."""

    with_point: str | None
    with_comma: str | None
    unit: str


def half_width(text: str) -> str:
    """ASCII in place of the full-width forms that East Asian keyboards type."""
    return re.sub("[！-～]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)


def _plain_signs(text: str) -> str:
    if text.isascii():
        return text
    text = re.sub("(?<![⁰¹²³⁴⁵⁶⁷⁸⁹⁻])(?=[⁰¹²³⁴⁵⁶⁷⁸⁹⁻])", "^", text).translate(_RAISED)
    return half_width(text)


def written(text: str) -> Written:
    if (found := _CELL.fullmatch(_plain_signs(text))) is None:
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


def unit_of(text: str) -> Unit | None:
    """The unit in text such as "years", "1/h", "per million hours" or "x10^-6 /h"."""
    text = _plain_signs(text[:80]).casefold().strip(" .")
    text = re.sub(r"^(in\s+)?((failures?|faults?|events?|cycles?|f)\s*(?=/|per\b))?", "", text)
    if inverse := re.fullmatch(r"(.*?)([^\W\d]+)\s*\^?\(?-1\)?", text):
        text = f"{inverse[1]}/{inverse[2]}"
    above, is_rate, below = re.sub(r"\bper\b", "/", text).partition("/")
    top = _scaled(re.sub(r"\s*(failures?|faults?)\s*$", "", above))
    if top is None or not is_rate:
        return top
    bottom = _scaled(below)
    if bottom is None or bottom.power != TIME or top.power:
        return None
    return Unit(RATE, bottom.time_unit, top.decades - bottom.decades)


def _scaled(text: str) -> Unit | None:
    """A unit, or none, with a power of ten before it."""
    text = text.strip(" *x")
    decades = 0
    if found := re.match(r"(?:1?e|10\s*(?:\^|\*\*)|10(?=-))\s*([-+]?[0-9]{1,2})", text):
        decades, text = int(found[1]), text[found.end() :]
    elif found := re.match(r"1((?:[ ,.]?000)*+0*)", text):
        decades, text = found[1].count("0"), text[found.end() :]
    text = text.strip(" *")
    for word, size in _MULTIPLES.items():
        if text.startswith(word):
            decades, text = decades + size, text.removeprefix(word).strip()
    unit = UNITS.get(_RUSSIAN.get(text, text)) if text else Unit(0)
    return None if unit is None else unit._replace(decades=unit.decades + decades)
