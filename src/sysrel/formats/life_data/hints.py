"""What the header of a column of life data suggests. The values have the last word."""

import re
from functools import lru_cache
from typing import NamedTuple

from sysrel.formats.life_data.states import State, state_of
from sysrel.formats.spreadsheet.headers import Headers, Synonyms, splits
from sysrel.formats.spreadsheet.words import Phrases, unmixed
from sysrel.parameters.notation import unit_of
from sysrel.parameters.units import PLAIN, RATE, TIME, Unit, unit_named

PLAINLY, USUALLY, PERHAPS = 3, 2, 1
"""How surely a header says its topic. Of two columns with one topic, the surer one is read."""


class Hint(NamedTuple):
    topic: str = ""
    strength: int = 0
    unit: str = ""


def listed(**spellings: str) -> Synonyms:
    return {topic.replace("_", " "): words.split(", ") for topic, words in spellings.items()}


_PLAIN = listed(
    time="times, age, life, lifetime, duration, running time, operating time, hours, "
    "operating hours, running hours",
    failure_time="failure times, ttf, time to failure",
    end="end time, state end time",
    status="state, outcome, result, condition, f/s, f or s, state f or s",
    failed="failure, failures, event, observed",
    running="censored, suspended, suspension, suspensions, survived",
    censor="censor",
    count="quantity, qty, frequency, number in state",
    number="n, units",
    last_ok="last good, last inspected, last inspection, last seen working",
)
_USUAL = listed(
    time="uptime, survival, futime, survival time, survtime, "
    "event time, time to event, time to f or s, time in "
    "service, service time, service life, run time, run life, time on test, follow up, usage, tsn, "
    "time since new, tbf, time between failures, distance, mileage, odometer, наработка, время, "
    "время работы, возраст, срок службы, пробег, длительность, продолжительность, наработка на "
    "отказ, "
    "наработка между отказами, lebensdauer, laufzeit",
    failure_time="time failed, наработка до отказа, время до отказа, время отказа",
    end="stop, tstop, exit, to, time2, до, по",
    start="from, tstart, t0, begin, time0, time1, от",
    lower="left, xl, lo, low",
    upper="right, xr, hi, high",
    entry="tl, ageentry, w0",
    cutoff="tr",
    status="f/c, s/f, f/r, статус, состояние, исход, результат, zustand",
    failed="fail, death, dead, died, delta, δ, event observed, отказ, событие",
    censor="cens, censoring",
    count="freq, cnt, pcs, number of events, number of units, case weight, "
    "количество, кол-во, число, частота, шт, anzahl",
    number="no, nr, num, ni, m",
    id="#, №, unit, item, rownames, obs, index, row, rank, order, i, № п/п, п/п, номер",
    weight="weights, wt, wts, w",
    time_unit="uom, ед изм, единица, единица измерения, единица времени",
)
_LETTERS = {"t": "time", "x": "time", "e": "failed", "d": "failed", "f": "failed", "s": "running"}
_LETTERS |= {"c": "censor", "l": "lower", "u": "upper", "r": "upper", "т": "time", "ti": "time"}
_TOPICS = Headers(_PLAIN, _USUAL)

_OTHER = Phrases(
    "repair, downtime, down time, outage, ttr, cost, price, warranty, mtbf, mttf, mttr, rate, "
    "probability, rank, percent, %, fraction, proportion, reliability, hazard, log, ln, design, "
    "rated, "
    "expected, predicted, estimated, remaining, previous, prior, next, mean, average, per, lead, "
    "wait, to replace, inspection interval, test interval, ремонт, восстановление, простой, "
    "стоимость, цена, интенсивность, вероятность, доля, "
    "гарантийный, назначенный, нормативный, остаточный, средний, следующий"
)
_CUMULATIVE = Phrases("cumulative, cum, накопленный, нарастающий")
_TIME = Phrases(
    "time, age, life, lives, lifetime, duration, ttf, distance, mileage, odometer, date, dt, "
    "timestamp, время, наработка, возраст, срок, пробег, ресурс, дата, момент, длительность, "
    "продолжительность, долговечность"
)
_COUNT = Phrases(
    "count, qty, quantity, number, no of, num, n, #, freq, frequency, количество, кол, число, шт"
)
_ID = Phrases(
    "id, serial, sn, s/n, tag, vin, name, asset, specimen, номер, №, заводской, инвентарный, "
    "наименование"
)
_FAILED = Phrases(
    "fail, failed, failure, failing, fault, death, dead, died, broken, breakdown, cracked, "
    "defective, "
    "отказ, отказавший, отказал, отказало, отказали, поломка, выход из строя, вышедших из строя, "
    "разрушение, неисправный"
)
_RUNNING = Phrases(
    "censored, suspended, suspension, susp, survived, survivor, surviving, unfailed, runout, "
    "not failed, non failed, no failure, without failure, still, withdrawn, withdrawal, "
    "цензурированный, приостановка, приостановленный, без отказа, не отказавший, неотказавший, "
    "исправный, работоспособный"
)
_CENSOR = Phrases("censor, censoring, cens, цензурирование, цензура, ценз")
_LEFT_CENSORED = Phrases("left censored, left censoring, interval censored, слева")
_MODE = Phrases("mode, cause, mechanism, defect, причина, дефект")
_RETURNS = re.compile(r"\b(?:returns|returned|claims|rejects|возвратов|возвращено|рекламаций)\b")
_SHIPPED = re.compile(r"\b(?:shipped|sold|installed base|отгружено|продано)\b")
_KIND = Phrases("type, code, description, вид, тип, характер, код, описание")
_STATUS = Phrases(
    "status, state, outcome, indicator, event, fustat, reason, статус, состояние, событие, признак"
)
_BY_WORDS = {
    "at risk": Phrases("at risk, n risk, entering, под риском"),
    "cutoff": Phrases("right truncation, right truncated, усечение справа"),
    "entry": Phrases(
        "entry, entered, enter, truncation, truncated, trunc, age at start, start age, starting "
        "age, "
        "initial age, observation start, start of observation, observed from, начало наблюдения, "
        "начальная наработка, начальный возраст, вход, усечение"
    ),
    "last ok": Phrases(
        "last ok, last good, last inspection, last inspected, last known good, последний осмотр, "
        "последняя проверка, последний контроль"
    ),
    "lower": Phrases("lower, left bound, left end, time left, нижний, левая граница"),
    "upper": Phrases("upper, right bound, right end, time right, верхний, правая граница"),
    "installed": Phrases(
        "install, installed, installation, commissioned, commissioning, fitted, in service date, "
        "date in service, put into service, date on, ввод, введен, установка, установлен, монтаж, "
        "пуск"
    ),
}
_START = Phrases("start, started, begin, beginning, from, начало")
_END = Phrases("end, ended, stop, exit, last seen, as of, date off, конец, окончание")
_REMOVED = Phrases(
    "removal, removed, replaced, replacement, retired, retirement, снятие, снят, демонтаж, замена, "
    "вывод, списание"
)
_INSPECTED = Phrases(
    "total, всего, inspected, tested, exposed, population, fleet, sample size, on test, trial, "
    "проверено, "
    "испытано, осмотрено, парк"
)
_GROUP = Phrases(
    "group, subset, model, type, batch, lot, plant, site, supplier, vendor, manufacturer, "
    "temperature, temp, voltage, stress, load, группа, партия, модель, тип, изготовитель, "
    "температура, напряжение, нагрузка"
)
_CYCLES = re.compile(
    r"revolutions?|revs|operations|actuations|demands|landings|starts|rounds|оборот\w*|"
    r"срабатывани\w+|включени\w+|пусков|посадок"
)
_BY_PATTERN = {
    r"(?:time|age|life|duration)[ _]?(?:units?|uom)|units? of \w+": "time unit",
    r"цензурирован[аоы]?\W*": "running",
    r"(?:failure|event)[ _]?(?:no\.?|nr\.?|#|number)|(?:№|номер) отказа": "id",
    "nf|n_f": "cycles",
    r"(?:operating|operation|run|test) mode": "group",
    "number of event": "failure count",
    "number of risk": "at risk",
    # It may be short for "number", or may be a denial.
    r"no[ _]fail\w*": "censor",
}
"""Headers whose sense lies in an ending, or is not that of their words."""
_SCALES = (
    (
        r"thousand|\bтыс|\b(?:x ?1,?|')?000'?s?\b|\b1,?000s\b|"
        r"10\^3|10³|\bkilo(?!m)|\bk(?=cyc|mil|h)",
        "thousand",
    ),
    (r"million|\bмлн|\bмиллион|10\^6|10⁶|\bmega", "million"),
)


@lru_cache(maxsize=4096)
def hint_of(text: str) -> Hint:
    text = unmixed(text[:200])
    if re.fullmatch(r"column \d+", text):
        return Hint()
    text = re.sub(r"(?i)^(?:no\.|n[._])\s*(?=[a-z]{4})(?!of )", "number of ", text)
    text = re.sub(r"(?i)(?<=to )f(?: or |/)s\b", "event", text)
    name, unit = _name_and_unit(text)
    for pattern, topic in _BY_PATTERN.items():
        if re.fullmatch(pattern, text.casefold()):
            return Hint("time", USUALLY, topic) if topic == "cycles" else Hint(topic, USUALLY)
    if (header := _TOPICS.meaning(text)) is not None:
        if header.unit and (unit_of(header.unit) or Unit(PLAIN)).power == RATE and "per" in text:
            return Hint("other", USUALLY)
        topic, is_plain = header.key, _TOPICS.is_main(header)
        # These are listed only because a topic's own name counts as a spelling.
        is_plain &= name.strip().casefold() not in ("end", "number")
        if topic in ("failed", "running") and (unit_of(unit) or Unit(PLAIN)).power == TIME:
            return Hint("failure time" if topic == "failed" else "running time", USUALLY, unit)
        own = header.unit if not unit or (unit_of(header.unit) is None and name == text) else unit
        return Hint(topic, PLAINLY if is_plain else USUALLY, own)
    bare = re.sub(r"[(\[].*", "", name).strip(" ,_.?").casefold()
    if bare in _LETTERS:
        return Hint(_LETTERS[bare], PERHAPS, unit)
    if not bare and unit:
        return Hint("time", USUALLY, unit)
    if not (topic := _topic_by_words(bare, bool(unit))):
        return Hint()
    known = _TOPICS.meaning(bare)
    if known is not None and unit and known.key in ("time", "lower", "upper", "start", "end"):
        return Hint(known.key, USUALLY, unit)
    is_usual = topic == "failure time" and re.fullmatch(r"(?:to|до) \w+", bare)
    return Hint(topic, USUALLY if is_usual else PERHAPS, unit)


def _name_and_unit(text: str) -> tuple[str, str]:
    """A unit of age may stand anywhere: "Years lower", "Cycles to failure (millions)"."""
    parts = ((name, unit, unit_of(unit)) for name, unit in [("", text), *splits(text)] if unit)
    name, scale = text, ""
    for first, unit, known in parts:
        if known is not None and known.power == TIME and (first or len(text) > 1 or text in "hч"):
            return first, unit
        if known is not None and known.power == PLAIN and known.decades > 0 and first and not scale:
            name, scale = first, unit
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", name).casefold()
    scale = scale or next((word for sign, word in _SCALES if re.search(sign, spaced)), "")
    for word in re.findall(r"[^\W\d]{2,}", spaced):
        root = re.sub("^(?:kilo(?!m)|mega|k(?=cyc|mil|h))", "", word)
        found = unit_named("cycles" if _CYCLES.fullmatch(root) else root)
        if found is not None and found.power == TIME and word not in ("min", "sec", "mi", "mo"):
            rest = re.sub(rf"\b(?:{word}|thousands?|millions?|of|тыс|млн)\b", "", spaced)
            return rest, f"{scale} {found.time_unit}".strip()
    return name, scale


def _topic_by_words(name: str, has_unit: bool) -> str:
    is_time = has_unit or _TIME.occur_in(name)
    if _OTHER.occur_in(name):
        return "other"
    if _CUMULATIVE.occur_in(name):
        return "cumulative" if _FAILED.occur_in(name) and not is_time else "other"
    if not is_time and _RETURNS.search(name) and not _MODE.occur_in(name):
        return "failure count"
    if not is_time and _SHIPPED.search(name):
        return "inspected"
    if topic := next((each for each, words in _BY_WORDS.items() if words.occur_in(name)), ""):
        return topic
    is_running, is_censor = _RUNNING.occur_in(name), _CENSOR.occur_in(name)
    is_failed = _FAILED.occur_in(name) and not is_running
    if is_time:
        ages: dict[str, object] = {
            "time": _FAILED.occur_in(name) and (is_running or is_censor) and _is_either(name),
            "running time": is_running or is_censor,
            "failure time": is_failed and not re.search("between|между", name),
            "start": _START.occur_in(name) or re.search(r"\w in$", name),
            "end": _END.occur_in(name) or _REMOVED.occur_in(name) or re.search(r"\w out$", name),
        }
        return next((topic for topic, holds in ages.items() if holds), "time")
    is_count = _COUNT.occur_in(name) and not _ID.occur_in(name)
    state = state_of(name) if len(name) > 2 or name == "ok" else None
    topics: list[tuple[str, object]] = [
        ("left censored", _LEFT_CENSORED.occur_in(name)),
        ("status", _FAILED.occur_in(name) and _is_either(name)),
        ("status", _MODE.occur_in(name) and _REMOVED.occur_in(name)),
        ("mode", _MODE.occur_in(name) or (is_failed and _KIND.occur_in(name))),
        ("running count", is_count and (is_running or is_censor or "running" in name)),
        ("failure count", is_count and is_failed and not re.search(r"(?:number|no|#)\W*$", name)),
        ("censor", is_censor or (is_running and _STATUS.occur_in(name))),
        ("status", _STATUS.occur_in(name)),
        ("running", is_running or state is State.RUNNING),
        ("removed", _REMOVED.occur_in(name)),
        ("inspected", _INSPECTED.occur_in(name)),
        ("id", _ID.occur_in(name) or re.search(r"\w\W+(?:number|no|nr|#)\W*$", name)),
        ("failed", is_failed or state is State.FAILED),
        ("count", is_count),
        ("start", _START.occur_in(name)),
        ("end", _END.occur_in(name)),
        ("group", _GROUP.occur_in(name)),
    ]
    return next((topic for topic, holds in topics if holds), "")


def _is_either(name: str) -> bool:
    return re.search(r"\bor\b|\bили\b|/", name) is not None


def misspelt(text: str, topics: set[str]) -> str | None:
    """The plain header, of one of these topics, that an unknown one was probably meant to be."""
    return _TOPICS.nearly(text, topics)
