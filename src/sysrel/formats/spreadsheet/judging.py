"""The rule for a table of blocks: each column is used, harmless, or refused by name."""

import re
from collections.abc import Sequence

from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.block_columns import POWERS, Keys, take_exact_keys, values_of_rows
from sysrel.formats.spreadsheet.columns import Column, Values
from sysrel.formats.spreadsheet.cross_checks import cross_check, keep_one_mean_life
from sysrel.formats.spreadsheet.headers import PIECES
from sysrel.formats.spreadsheet.looks import Look, bare_name, look_of
from sysrel.formats.spreadsheet.rate_headers import rate_unit, share_of_rate, take_rate_columns
from sysrel.formats.spreadsheet.rates import RATE_KEYS, Rates
from sysrel.formats.spreadsheet.stated_units import take_units
from sysrel.formats.spreadsheet.table import Table
from sysrel.formats.spreadsheet.words import Phrases
from sysrel.messages import say
from sysrel.parameters.notation import unit_of
from sysrel.parameters.units import RATE, is_time

SEVERAL = ("rate", "total rate", "factor", "mttf", "unit", "remark")
"""The keys that more than one column may have."""
MEASURED = POWERS | {key: RATE for key in RATE_KEYS if key != "factor"}
_LIVES = {"rate", "total rate", "rate_du", "mttf", "scale", "open_rate", "short_rate"}
DATA_KEYS = _LIVES | {
    "reliability",
    "unreliability",
    "availability",
    "unavailability",
    "open",
    "short",
}
_SHAPES = Phrases("shape, beta, β, weibull, форма")
_SCALES = Phrases("scale, eta, η, масштаб")
_OTHER_LAWS = Phrases(
    "weibull, lognormal, normal, gamma, rayleigh, dn, dm, вейбулл, нормальный, логнормальный, рэлей"
)
_LAW_HEADERS = Phrases("law, distribution, dist, model, закон, распределение")
_UPKEEP = Phrases(
    "maintenance, pm, service, replacement, overhaul, calibration, lubrication, обслуживание, то, "
    "замена, поверка, межповерочный, калибровка"
)
_AGES = Phrases(
    "life, lifetime, lifespan, age, shelf, storage, hours run, running hours, operating hours, "
    "l10, "
    "b10, срок, ресурс, возраст, наработка, хранение"
)
_NOT_RUNNING = Phrases(
    "standby, stand by, spare, backup, redundant, parallel, failed, removed, out of service, "
    "decommissioned, резерв, резервный, параллельно, отказал, демонтирован, выведен"
)
_ROLES = Phrases(
    "role, mode, duty, operation, connection, configuration, config, arrangement, structure, "
    "logic, "
    "topology, режим, соединение, включение, схема"
)
_NONE = Phrases("no, none, n, false, 0, simplex, single, series, нет, без резерва, последовательно")


def settle_headers(table: Table, numbers: Numbers | None) -> None:
    """Correct what the headers alone suggest by the values under them."""
    for column in table.columns:
        is_guess = column.key in MEASURED and not column.is_chosen
        if is_guess and not table.spellings.is_main(column) and not _fits(table, column, numbers):
            column.key, column.unit, column.refusal = "", "", ""
    take_exact_keys(table)
    take_rate_columns(table)
    shapes, scales = (
        [
            each
            for each in table.idle()
            if bare_name(each) in words and table.values(each).are_numbers
        ]
        for words in (_SHAPES, _SCALES)
    )
    has = table.headers.keys()
    if (shapes or "shape" in has) and (scales or "scale" in has):
        for key, columns in ("shape", shapes), ("scale", scales):
            if key not in has:
                table.use(columns[0], key)
    for column in table.idle():
        name = bare_name(column).casefold()
        is_tested = "proof_test.interval" in table.headers
        is_short_for_test = name in ("ti", "t1", "τ") and column.text != bare_name(column)
        if not table.values(column).are_numbers:
            continue
        if is_short_for_test and not is_tested and any(map(share_of_rate, table.idle())):
            table.use(column, "proof_test.interval")
    for column in table.idle():
        if (
            bare_name(column) == "DC"
            and table.values(column).are_numbers
            and "proof_test.interval" in table.headers
        ):
            table.use(column, "diagnostic_coverage")


def settle_units(table: Table) -> None:
    take_units(table, MEASURED)


def _fits(table: Table, column: Column, numbers: Numbers | None) -> bool:
    """Whether a newer spelling may be believed: Availability can also be "in stock"."""
    values = table.values(column)
    if values.is_empty or (values.are_flags and not values.are_numbers):
        return False
    words = {word for text in values.texts for word in re.findall(r"\w+", text)}
    if numbers is not None and not words.isdisjoint(numbers.declared):
        return True
    if column.key.endswith("availability"):
        has_life = not _LIVES.isdisjoint(table.headers)
        top = 100 if column.unit or values.units or not has_life else 1
        is_share = not any(unit.power for unit in values.units)
        return values.are_numbers and is_share and max(values.numbers) <= top
    return bool(values.numbers) or any(":" in text for text in values.texts)


def counted_in(table: Table) -> str:
    """The unit of a list's lives: hours, unless it counts them in cycles or distance."""
    for column in (each for each in table.columns if each.key in _LIVES):
        texts = [column.unit, *set(table.texts(column.units_from or ""))]
        for unit in (*map(unit_of, texts), *table.values(column).units):
            if unit is not None and unit.power and not is_time(unit.time_unit):
                return unit.time_unit
        words = {"mcbf": "cycles", "mctf": "cycles", "cycles": "cycles"}
        if found := re.search("|".join(words), column.text.casefold()):
            return words[found[0]]
        if not column.unit and re.search("mdbf|distance", column.text.casefold()):
            table.refuse(column, say("a distance with no unit"), "mttf (km)")
    return "h"


def data_of_rows(table: Table, numbers: Numbers, counts: Sequence[float]) -> list[Keys]:
    """The values of each row, by the meanings of the columns. Then every column is settled."""
    keep_one_mean_life(table, numbers)
    rows = values_of_rows(table, numbers, but=RATE_KEYS)
    Rates(table, numbers, counts).read_into(rows)
    cross_check(table, rows, counts, numbers)
    has_data = not DATA_KEYS.isdisjoint(table.headers)
    for column in table.idle():
        values = table.values(column)
        look = look_of(column, values)
        if values.are_numbers and look in ("numbers", "whole numbers", "count", "life", "repair"):
            table.refuse_near_miss(column)
        if not column.is_settled:
            _judge(table, column, look, values, has_data)
    return rows


def _judge(table: Table, column: Column, look: Look, values: Values, has_data: bool) -> None:
    name, has = bare_name(column), table.headers
    wears = "shape" in has
    if look in ("status", "text", "redundancy", "flag") and not values.are_numbers:
        _judge_words(table, column, look, values)
    elif look == "date":
        table.ignore(column, say("a date does not change the answer, which is for new parts"))
    elif look == "row numbers":
        table.ignore(column, say("it numbers the rows"))
    elif look in ("empty", "other", "flag", "status"):
        table.ignore(column)
    elif look in ("count", "factor") and set(values.numbers) <= {1}:
        table.ignore(column, say("it is 1 in every row"))
    elif look == "redundancy" and not any(values.numbers):
        table.ignore(column, say("no row has redundancy"))
    elif look == "count" and values.texts == [each for each in table.texts("quantity") if each]:
        table.ignore(column, say("it agrees with '{header}'", header=shorten(has["quantity"].text)))
    elif _UPKEEP.occur_in(name) and look in ("interval", "time") and not wears:
        table.ignore(column, say("renewing a part does not change a constant rate"))
    elif _AGES.occur_in(name) and look in ("time", "numbers", "whole numbers") and has_data:
        table.ignore(column, say("the answer is for new parts, with the lives that are given"))
    elif _SHAPES.occur_in(name) and "failure mode" not in has:
        table.refuse(column, say("a Weibull shape or a common-cause share"), "shape")
    elif found := _suspicion(column, look, values, has_data):
        table.refuse(column, *found)
    elif look == "whole numbers" and "quantity" not in has and "quantity" in table.spellings.keys:
        use = table.remedy(column, "quantity")
        table.ignore(column, say("if it counts the parts, give {use}", use=use))
    else:
        table.ignore(column)


def _suspicion(
    column: Column, look: Look, values: Values, has_data: bool
) -> tuple[str, str] | None:
    """What a column of numbers looks like, and the meaning to offer for it."""
    if look == "time":
        # A time that is the same for all parts is most often that of the mission.
        return (
            None
            if values.is_constant and len(values.texts) > 1 and has_data
            else (say("a time"), "mttr" if has_data else "mttf")
        )
    if look == "count" and not values.are_whole:
        return None
    unit = rate_unit(column) or "fpmh"
    return {
        "count": (say("a count"), "quantity"),
        "factor": (say("a factor on the rate"), "factor") if has_data else None,
        "rate": (
            say("a failure rate"),
            "rate" if rate_unit(column) else f"rate ({unit})",
        ),
        "life": (say("a mean life"), "mttf"),
        "repair": (say("a repair time"), "mttr"),
        "test": (say("a test interval"), "proof_test.interval"),
        "interval": (say("an interval"), "proof_test.interval"),
        "use": (say("the time in use"), "duty"),
        "redundancy": (say("redundancy"), "needed"),
        "probability": (
            say("a probability"),
            "unreliability" if max(values.numbers, default=0) < 0.5 else "reliability",
        ),
    }.get(look)


def _judge_words(table: Table, column: Column, look: Look, values: Values) -> None:
    texts, name = set(values.texts), bare_name(column)
    is_role = look == "status" or _ROLES.occur_in(name)
    odd = sorted(
        text for text in texts if text in _NOT_RUNNING or (is_role and _NOT_RUNNING.occur_in(text))
    )
    if look == "redundancy" and all(text in _NONE for text in texts):
        table.ignore(column, say("no row has redundancy"))
    elif look == "redundancy" or (
        odd
        and (
            is_role
            or (len(texts) < 5 and len(odd[0].split()) < 2 and "spare" not in odd[0].lower())
        )
    ):
        column.is_settled = True
        column.refusal = say(
            "the column '{header}' holds '{text}', which may mean redundancy or a part out of use; "
            "write redundancy like 1oo2, describe standby in a model file, or leave the column out "
            "with {leave}",
            header=shorten(column.text),
            text=shorten(
                odd[0] if odd else next(each for each in values.texts if each not in _NONE)
            ),
            leave=table.remedy(column, "ignore"),
        )
    elif (
        _LAW_HEADERS.occur_in(name)
        and "shape" not in table.headers
        and any(map(_OTHER_LAWS.occur_in, texts))
    ):
        column.is_settled = True
        column.refusal = say(
            "the column '{header}' names a law other than the exponential; give the columns shape "
            "and scale, write the laws in a model file, or leave it out with {leave}",
            header=shorten(column.text),
            leave=table.remedy(column, "ignore"),
        )
    elif texts and all(text in PIECES for text in texts) and look != "flag":
        table.ignore(column, say("it counts in pieces"))
    elif look == "status":
        table.ignore(column, say("no status in it changes how a part fails"))
    else:
        table.ignore(column)
