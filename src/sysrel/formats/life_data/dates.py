"""Dates in cells. Whether the day or the month comes first is never guessed."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import lru_cache

from sysrel.errors import ModelError
from sysrel.formats.names import shorten
from sysrel.messages import say

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = (
    *("jan|янв", "feb|фев", "mar|мар", "apr|апр", "may|ма[йя]", "jun|июн", "jul|июл", "aug|авг"),
    *("sep|сен", "oct|окт", "nov|ноя", "dec|дек"),
)
_PART = r"(\d{1,4}|[^\W\d]{3,9})"
_DATE = re.compile(
    rf"{_PART}(?:st|nd|rd|th)?([-/.]|\.?,? ){_PART}(?:st|nd|rd|th)?(?:[-/.]|\.?,? )(\d{{1,4}})"
    r"(?: ?г\.?| года)?"
    r"(?:(?:,? |t)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|([-+]\d\d):?(\d\d)?)?)?"
)
_EXCEL_DAY_0 = datetime(1899, 12, 30)
_LAST_SHORT_YEAR = 60
_FAR_FUTURE = (datetime(2099, 1, 1) - _EXCEL_DAY_0).days


@lru_cache(maxsize=65536)
def readings(text: str) -> dict[str, float]:
    """The date in days, for each order of day, month and year in which it is one.

    A text that can be read in one way only gives that date under every order.
    """
    if (found := _DATE.fullmatch(text.casefold())) is None:
        return {}
    parts = found[1], found[3], found[4]
    hours, minutes, seconds = (float(each or 0) for each in found.group(5, 6, 7))
    if hours > 24 or minutes > 59:
        return {}
    if found[8]:
        hours = hours % 12 + 12 * (found[8] == "pm")
    if found[9]:
        hours -= int(found[9])
        minutes -= int(found[9][0] + (found[10] or "0"))
    clock = (hours + (minutes + seconds / 60) / 60) / 24
    days = {order: _day(dict(zip(order, parts, strict=True))) for order in ORDERS}
    dates = {order: day + clock for order, day in days.items() if day is not None}
    is_named = not all(map(str.isdigit, parts))
    if dates and (is_named or len(parts[0]) == 4):
        return dict.fromkeys(ORDERS, next(iter(dates.values())))
    return dates


def _day(parts: dict[str, str]) -> float | None:
    day, month, year = parts["d"], parts["m"], parts["y"]
    if not month.isdigit():
        month = next((str(at) for at, name in enumerate(_MONTHS, 1) if re.match(name, month)), "")
    if not (day + month + year).isdecimal() or len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) <= _LAST_SHORT_YEAR else 1900
    try:
        return (datetime(century + int(year), int(month), int(day)) - _EXCEL_DAY_0).days
    except ValueError:
        return None


def is_stand_in(text: str) -> bool:
    """Databases write a date such as 9999-12-31 or 1900-01-01 where there is none."""
    # A workbook's date 0 comes as a duration of 0s.
    if re.fullmatch(r"0000-00-00(?: 00:00:00)?|00?[./]0?[01][./](?:1900|0000)|1/0/1900|0s", text):
        return True
    return any(0 <= day <= 2 or day >= _FAR_FUTURE for day in readings(text).values())


def numbered_day(text: str) -> float | None:
    """A date written as 20240131, or as the number under which Excel keeps it."""
    if re.fullmatch(r"(?:19|20)\d{6}", text):
        return _day({"y": text[:4], "m": text[4:6], "d": text[6:]})
    return float(text.replace(",", ".")) if re.fullmatch(r"[1-6]\d{4}([.,]\d+)?", text) else None


def order_of(texts: Iterable[str], remedy: str) -> str:
    """The one order in which all these dates can be read. `remedy` says how to choose one."""
    dated = [text for text in dict.fromkeys(texts) if readings(text)]
    orders = [order for order in ORDERS if all(order in readings(text) for text in dated)]
    if not orders:
        misfits = [next(text for text in dated if order not in readings(text)) for order in ORDERS]
        raise ModelError(
            say(
                "the dates '{first}' and '{second}' have day and month in different orders; write "
                "them all as 2024-01-31",
                first=shorten(misfits[0]),
                second=shorten(misfits[1]),
            )
        )
    for text in dated:
        days = sorted({readings(text)[order] for order in orders})
        # No country that writes dates with points puts the month first.
        if len(days) > 1 and not (orders[0] == "dmy" and re.match(r"\d\d?\.\d\d?\.", text)):
            raise ModelError(
                say(
                    "the date '{text}' could be {first} or {second}; {remedy}",
                    text=shorten(text),
                    first=spelt(days[0]),
                    second=spelt(days[1]),
                    remedy=remedy,
                )
            )
    return orders[0]


def spelt(day: float) -> str:
    return (_EXCEL_DAY_0 + timedelta(days=int(day))).date().isoformat()
