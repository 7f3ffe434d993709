"""The rule for a table of blocks: each column is used, harmless, or refused by name."""

import re
from collections.abc import Sequence

from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.block_columns import POWERS, Keys, take_exact_keys, values_of_rows
from sysrel.formats.spreadsheet.choices import IGNORE
from sysrel.formats.spreadsheet.columns import Column, Values
from sysrel.formats.spreadsheet.cross_checks import cross_check, keep_one_mean_life
from sysrel.formats.spreadsheet.headers import unread_scale
from sysrel.formats.spreadsheet.limits_in_cells import take_limits
from sysrel.formats.spreadsheet.looks import Look, bare_name, look_of
from sysrel.formats.spreadsheet.proof_columns import take_proof_columns
from sysrel.formats.spreadsheet.rate_headers import rate_unit, take_rate_columns
from sysrel.formats.spreadsheet.rates import RATE_KEYS, Rates
from sysrel.formats.spreadsheet.side_columns import UPKEEP, judge_side_column, judge_words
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
_HIGHEST_AFR = 0.2
"""As a fraction. A greater one is taken to be in per cent."""
_PERCENTILE = re.compile(r"(?i)\b[lb]_?(?:10|1|5|50)[dh]?\b|гамма-процент")
_SHAPES = Phrases("shape, beta, β, weibull, форма")
_SCALES = Phrases("scale, eta, η, масштаб")
_NEEDED = Phrases("required, needed, need, minimum, k of n, k/n, moon, необходимо, требуется")
_CONTRIBUTIONS = Phrases("contribution, вклад")
_SWITCHINGS = re.compile(
    r"(?i)(?:no\.? of |number of |число )?(?:cycles|operations|switchings|starts|циклов|"
    r"включений|срабатываний|пусков)\b"
)
_AGES = Phrases(
    "life, lifetime, lifespan, age, shelf, storage, hours run, running hours, operating hours, "
    "l10, "
    "b10, срок, ресурс, возраст, наработка, хранение"
)


def settle_headers(table: Table, numbers: Numbers | None) -> None:
    """Correct what the headers alone suggest by the values under them."""
    take_limits(table)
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
    take_proof_columns(table)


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
    return bool(values.numbers) or any(text[0].isdigit() for text in values.texts)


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
    if judge_side_column(table, column, look, values):
        return
    if look == "repair" and has_data and _LIVES.isdisjoint(has) and "availability" in has:
        table.ignore(column, say("the availability is given"))
    elif look in ("status", "text", "redundancy", "flag") and not values.are_numbers:
        judge_words(table, column, look, values)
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
    elif UPKEEP.occur_in(name) and look in ("interval", "time") and not wears:
        table.ignore(column, say("renewing a part does not change a constant rate"))
    elif _AGES.occur_in(name) and look in ("time", "numbers", "whole numbers") and has_data:
        table.ignore(column, say("the answer is for new parts, with the lives that are given"))
    elif look == "life" and not _LIVES.isdisjoint(has) and _CONTRIBUTIONS.occur_in(name):
        table.ignore(column, say("it is a result, and sysrel works out its own"))
    elif _PERCENTILE.search(name) and look in ("time", "life"):
        column.is_settled = True
        column.refusal = say(
            "'{header}' is the age by which a share of the parts fail, and is no mean life; give "
            "the columns shape and scale, or a column mttf, and leave this one out with {leave}",
            header=shorten(column.text),
            leave=table.remedy(column, IGNORE),
        )
    elif _SHAPES.occur_in(name) and "failure mode" not in has:
        table.refuse(column, say("a Weibull shape or a common-cause share"), "shape")
    elif look == "redundancy" and not _NEEDED.occur_in(name):
        _refuse_spare_count(table, column, values)
    elif found := _suspicion(column, look, values, has_data):
        table.refuse(column, *found)
    elif look == "time":
        table.ignore(column, say("it is taken for a mission time, which {$time} gives"))
    elif look == "whole numbers" and "quantity" not in has and "quantity" in table.spellings.keys:
        use = table.remedy(column, "quantity")
        table.ignore(column, say("if it counts the parts, give {use}", use=use))
    else:
        table.ignore(column)


def _refuse_spare_count(table: Table, column: Column, values: Values) -> None:
    """One spare among three, offered as `needed`, would turn 2oo3 into 1oo3."""
    column.is_settled = True
    count = next((each for each in values.texts if each != "0"), "0")
    table.refuse_cell(column, count, say("redundancy"), "Needed")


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
    if look == "rate" and _SWITCHINGS.match(column.text):
        return say("how often the part is switched"), "cycle_rate"
    unit = "1/y" if re.search(r"(?i)annual|yearly|afr|годов", column.text) else "fpmh"
    if re.search(r"(?i)\bafr\b", column.text) and max(values.numbers, default=0) > _HIGHEST_AFR:
        unit = "%/y"
    rate = "rate" if rate_unit(column) else f"rate ({unit})"
    if unread_scale(column.text, rate_unit(column)):
        rate = "rate (10^-N 1/h)"
    return {
        "count": (say("a count"), "quantity"),
        "factor": (say("a factor on the rate"), "factor") if has_data else None,
        "rate": (say("a failure rate"), rate),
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
