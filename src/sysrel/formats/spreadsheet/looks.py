"""What a column that no reader knows looks like, by its header and its values together."""

import re
from typing import Literal

from sysrel.formats.spreadsheet.columns import Column, Values
from sysrel.formats.spreadsheet.headers import splits, unit_in
from sysrel.formats.spreadsheet.words import Phrases, as_latin, stems
from sysrel.parameters.notation import unit_of
from sysrel.parameters.units import PLAIN, RATE, TIME

Look = (
    Literal["empty", "other", "row numbers", "date", "flag", "status", "text", "count", "factor"]
    | Literal["rate", "life", "repair", "test", "interval", "use", "redundancy", "probability"]
    | Literal["time", "whole numbers", "numbers"]
)
""""other" is a known quantity that has nothing to do with failure, such as a price or a weight."""

_OTHER = Phrases(
    "price, cost, usd, eur, rub, value, weight, mass, kg, supplier, vendor, manufacturer, mfr, "
    "mpn, "
    "sku, stock, order, moq, inventory, lead, delivery, warranty, voltage, volt, current, power, "
    "watt, resistance, capacitance, tolerance, temperature, temp, pressure, flow, baud, data rate, "
    "bit rate, sample rate, clock, tax, discount, rating, rated, rpm, size, width, height, "
    "diameter, length, area, volume, pin, gate, package, footprint, form factor, revision, rev, "
    "version, serial, code, drawing, page, sheet, part number, part no, p/n, catalog, model, room, "
    "floor, latitude, longitude, severity, occurrence, detection, rpn, rank, priority, sil, asil, "
    "hz, khz, mhz, ghz, гц, кгц, мгц, interface, port, tool, transistor count, boot, kit, "
    "contribution, contrib, of total, pareto, cumulative, reference, source, "
    "цена, стоимость, руб, масса, вес, поставщик, изготовитель, производитель, склад, заказ, "
    "поставка, гарантия, гарантийный, напряжение, ток, мощность, номинал, допуск, температура, "
    "давление, расход, размер, длина, габарит, вывод, корпус, код, артикул, лист, страница, "
    "заводской, серийный, инвентарный, источник, вклад, preis, gewicht, prix, poids"
)
_RATE = Phrases(
    "rate, fr, lambda, lam, λ, fit, fpmh, afr, arr, hazard, pfh, failure frequency, интенсивность, "
    "поток, частота отказов, лямбда, ω, повреждаемость, ausfallrate, taux, tasa"
)
_SURE_RATE = Phrases(
    "failure rate, fr, lambda, λ, fit, fpmh, интенсивность отказов, mtbf, mttf, mttr"
)
_LIFE = Phrases(
    "mtbf, mttf, mttfd, mtbr, mtbur, mcbf, mctf, mdbf, time to failure, between failures, "
    "наработка на отказ, наработка до отказа, безотказной работы"
)
_REPAIR = Phrases(
    "mttr, mdt, mrt, mldt, repair, restoration, restore, downtime, down time, outage, recovery, "
    "восстановление, ремонт, простой"
)
_TEST = Phrases("test, tested, proof, inspection, проверка, контроль, испытание, опробование")
_INTERVAL = Phrases(
    "interval, period, periodicity, frequency, every, интервал, период, периодичность"
)
_USE = Phrases(
    "duty, usage, utilization, utilisation, hours per day, h/day, hrs/day, hours per year, on "
    "time, "
    "% on, on %, operating %, running %, operating time, run time, runtime, время работы, "
    "использование, загрузка, продолжительность "
    "включения, пв"
)
_REDUNDANCY = Phrases(
    "redundancy, redundant, voting, standby, parallel, backup, hft, fault tolerance, k of n, k/n, "
    "moon, required, needed, need, minimum, резерв, резервирование, резервный, кратность, "
    "дублирование, необходимо, требуется"
)
_FACTOR = Phrases(
    "factor, multiplier, coefficient, coeff, coef, acceleration, af, derating, adjustment, "
    "correction, pi, π, коэффициент, коэф, коэфф, поправка, поправочный, множитель, faktor"
)
_COUNT = Phrases(
    "qty, quantity, quant, qnty, qte, count, cnt, number of, no of, num, nr, how many, amount, "
    "pcs, "
    "piece, instance, population, multiplicity, copy, количество, кол, число, шт, штук, anzahl, "
    "menge, stück, stk, quantité, qté, nombre de, cantidad, quantità, aantal, antal, ilość"
)
_PROBABILITY = Phrases(
    "probability, prob, pfd, pfdavg, reliability, unreliability, availability, unavailability, "
    "uptime, вероятность, надежность, готовность, вбр"
)
_STATUS = Phrases("status, state, condition, lifecycle, статус, состояние")
_NUMBERING = Phrases(
    "no, nr, n, #, №, number, num, item, item no, line, row, pos, position, index, id, sn, s/n, "
    "sl no, "
    "sr no, find no, № п/п, п/п, n п/п, номер, поз, позиция"
)
_COUNT_SYMBOL = re.compile(r"(?i)[nm]_?[ijk]?|no\.?|number|#|units?|items?|x|nos\.?")
_FACTOR_SYMBOL = re.compile(r"(?:π|[Pp]i|PI)[ _-]?[A-Za-z]{1,3}\d?|[KkαaП]_?(?:\d|[^\W\d]{1,2})?")


def bare_name(column: Column) -> str:
    """The header without its unit."""
    parts = (name for name, unit in splits(column.text) if unit and unit_of(unit))
    return next(parts, column.text).strip(" ,") or column.text


def measures(column: Column, values: Values) -> set[int]:
    """What its units measure, in the header or in the cells: 1 a time, -1 a rate."""
    unit = unit_of(text) if (text := column.unit or unit_in(column.text)) else None
    return {each.power for each in (unit, *values.units) if each is not None} - {PLAIN}


def look_of(column: Column, values: Values) -> Look:
    name = bare_name(column)
    if values.is_empty:
        return "empty"
    if values.are_dates:
        return "date"
    if not values.are_numbers:
        if _REDUNDANCY.occur_in(name) and not _OTHER.occur_in(name):
            return "redundancy"
        if _OTHER.occur_in(name):
            return "other"
        if values.are_flags:
            return "flag"
        return "status" if _STATUS.occur_in(name) else "text"
    if _is_numbering(column, values):
        return "row numbers"
    is_factor = _FACTOR.occur_in(name) and not re.search(r"(?i)(?:power|form|crest)\W*f", name)
    is_rate = _SURE_RATE.occur_in(column.text) or "λ" in name
    is_share = "%" in column.text or any(not each.power for each in values.units)
    if _OTHER.occur_in(column.text) and not is_factor and (is_share or not is_rate):
        return "other"
    return _look_of_numbers(column, name, values, is_factor)


def _look_of_numbers(column: Column, name: str, values: Values, is_factor: bool) -> Look:
    powers = measures(column, values)
    kinds: list[tuple[Look, bool]] = [
        ("use", _USE.occur_in(column.text)),
        ("repair", _REPAIR.occur_in(name)),
        ("probability", _PROBABILITY.occur_in(name) or _is_chance_symbol(name, values)),
        ("life", _LIFE.occur_in(name)),
        ("redundancy", _REDUNDANCY.occur_in(name)),
        ("factor", is_factor and not powers),
        ("test", _TEST.occur_in(name)),
        ("rate", _RATE.occur_in(column.text) or "λ" in name.casefold() or RATE in powers),
        ("interval", _INTERVAL.occur_in(name)),
        ("time", TIME in powers),
        ("count", _COUNT.occur_in(column.text) or bool(_COUNT_SYMBOL.fullmatch(name))),
        ("factor", _is_factor_symbol(name)),
        ("flag", values.are_flags and len(set(values.texts)) > 1),
        ("status", _STATUS.occur_in(name)),
        ("whole numbers", values.are_whole),
    ]
    return next((look for look, holds in kinds if holds), "numbers")


def _is_chance_symbol(name: str, values: Values) -> bool:
    is_symbol = re.fullmatch(r"(?i)[pqr]_?[ij0]?\s*(?:\(.*\))?", as_latin(name))
    return bool(is_symbol) and all(0 <= each <= 1 for each in values.numbers)


def _is_factor_symbol(name: str) -> bool:
    latin = as_latin(name[:1]) + name[1:]
    return _FACTOR_SYMBOL.fullmatch(latin) is not None and stems(name) not in (("age",), ("key",))


def _is_numbering(column: Column, values: Values) -> bool:
    """Whether the first column counts the rows, perhaps in tens or with gaps."""
    rises = all(a < b for a, b in zip(values.numbers, values.numbers[1:], strict=False))
    is_named = column.text in _NUMBERING or column.text == f"column {column.place + 1}"
    if column.place == 0 and is_named:
        return rises or not _COUNT_SYMBOL.fullmatch(column.text)
    return values.are_row_numbers and is_named and not _COUNT_SYMBOL.fullmatch(column.text)
