"""The many headers of failure rates, and what each says of its rate."""

import re
from typing import Literal

from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.headers import unit_in
from sysrel.formats.spreadsheet.looks import bare_name
from sysrel.formats.spreadsheet.table import Table
from sysrel.formats.spreadsheet.words import Phrases, stems
from sysrel.parameters.notation import plain_signs

Role = Literal["base", "plain", "final", "total"]
"""Before the factors; unsaid; after the factors; of all the parts of the row."""

_CORE = Phrases(
    "failure rate, fail rate, hazard rate, fit, fpmh, lambda, λ, base rate, predicted rate, "
    "интенсивность, поток отказов"
)
_BASE = Phrases(
    "base, basic, generic, nominal, reference, ref, handbook, базовый, номинальный, справочный, "
    "исходный, табличный"
)
_FINAL = Phrases(
    "predicted, adjusted, effective, calculated, final, actual, corrected, operational, "
    "эксплуатационный, расчетный, уточненный, реальный, фактический, поправка, коэффициент"
)
_TOTAL = Phrases(
    "total, line, sum, subtotal, extended, ext, all, σ, суммарный, сумма, общий, всех, всего, "
    "итого, группа, произведение"
)
_FILLERS = Phrases(
    "failure, fail, hazard, rate, fit, fpmh, lambda, λ, value, unit, each, per, part, component, "
    "item, piece, pc, device, single, one, of, the, for, mean, average, qty, quantity, n, x, i, "
    "интенсивность, поток, параметр, отказ, элемент, эри, эрэ, изделие, компонент, одного, один, "
    "средний, значение, го, типа, для, на, с, учетом"
)
_SYMBOL = r"(?:λ|lambda)[ _]?"
_BASE_SYMBOL = re.compile(rf"{_SYMBOL}(?:[ij]?[0oо]|b|g|ref|б|бсг|н|ном)[ij]?(?![^\W_])")
_FINAL_SYMBOL = re.compile(rf"{_SYMBOL}[pэр][ij]?(?![^\W_])")
_TOTAL_SYMBOL = re.compile(
    rf"(?<![^\W_])(?:[nm]_?[ij]?|qty|quantity)\s*[*xх]?\s*(?:λ|lambda|fit|f)|[∑σ]|"
    rf"(?:{_SYMBOL}\w{{0,3}}?|fit|rate)\s*[*xх]\s*(?:[nm]_?[ij]?|qty|quantity)\b|λ[ij]?[nm][ij]?\b"
)
_ANY_SYMBOL = re.compile(
    rf"(?:[nmkaα]_?[ij]?\s*[*xх]?\s*)*{_SYMBOL}(?:[ij]?[0oо]|b|g|p|ref|б|бсг|н|ном|э|р|σ)?[ij]?"
    r"(?:\s*[*xх]?\s*(?:[nmkaα]_?[ij]?|π[a-z]))*(?![^\W_])"
)
_SHARES = Phrases(
    "du, dd, su, sd, spf, rf, mpf, safe, dangerous, residual, latent, detected, undetected, "
    "single point, mode, covered, опасный, безопасный, скрытый, обнаруживаемый, необнаруживаемый"
)


def _name(column: Column) -> str:
    return plain_signs(bare_name(column)).casefold()


def role_of(column: Column) -> Role:
    name = _name(column)
    if column.key == "total rate":
        return "total"
    if _FINAL.occur_in(name) or _FINAL_SYMBOL.search(name):
        return "final"
    return "base" if _BASE.occur_in(name) or _BASE_SYMBOL.search(name) else "plain"


def says_total(column: Column) -> bool:
    name = _name(column)
    return _TOTAL.occur_in(name) or _TOTAL_SYMBOL.search(name) is not None


def rate_unit(column: Column) -> str:
    words = stems(column.text)
    return (
        column.unit
        or unit_in(column.text)
        or next((each for each in ("fit", "fpmh") if each in words), "")
    )


def share_of_rate(column: Column) -> str:
    """For a rate of only some failures: "du" or "dd" as IEC 61508 has them, or else "other"."""
    name = _name(column).replace("_", " ")
    if found := re.fullmatch(r"(?:λ|lambda|l|fit|failure rate)? ?(du|dd)(?: ?(?:rate|fit))?", name):
        return found[1]
    words = set(stems(name))
    if "dangerous" in words and words & {"undetected", "detected"}:
        return "du" if "undetected" in words else "dd"
    is_symbol = re.search(r"λ ?(?:[sd][ud]?|spf|rf|mpf\w*|ne|m)\b", name)
    return "other" if is_symbol or _SHARES.occur_in(name) else ""


def _yearly_share(table: Table, column: Column) -> str:
    """An AFR is in per cent a year, if it says that it is in per cent."""
    texts = table.values(column).texts
    return "%/y" if "%" in column.text or all(text.endswith("%") for text in texts) else ""


def take_rate_columns(table: Table) -> None:
    """Read as a rate each column whose header is only that, with words such as base or total."""
    for column in table.columns:
        if column.key == "rate" and not column.is_chosen and says_total(column):
            column.key = "total rate"
    for column in table.idle():
        name = _ANY_SYMBOL.sub(" λ ", _name(column))
        rest = (word for word in re.findall(r"[^\W_]+", name))
        is_known = all(
            any(word in each for each in (_FILLERS, _BASE, _FINAL, _TOTAL)) for word in rest
        )
        unit = rate_unit(column)
        if name in ("ω", "ωi", "ω0", "afr", "annualized failure rate", "annualised failure rate"):
            unit = unit if name[0] == "ω" else _yearly_share(table, column)
            if unit and table.values(column).are_numbers:
                table.use(column, "rate", unit)
            continue
        is_rate = _CORE.occur_in(name) or unit.lower() in ("fit", "fits", "fpmh")
        if (
            is_known
            and is_rate
            and "%" not in unit.strip()[-1:]
            and table.values(column).are_numbers
        ):
            table.use(column, "total rate" if says_total(column) else "rate", unit)
