"""Columns beside the data whose words or short headers may hide redundancy, a test or a count."""

import re

from sysrel.formats.names import shorten
from sysrel.formats.spreadsheet.columns import Column, Values, number_in
from sysrel.formats.spreadsheet.headers import PIECES
from sysrel.formats.spreadsheet.looks import Look, bare_name
from sysrel.formats.spreadsheet.table import Table
from sysrel.formats.spreadsheet.words import Phrases, stems
from sysrel.messages import say
from sysrel.parameters.notation import unit_of

UPKEEP = Phrases(
    "maintenance, pm, service, replacement, overhaul, calibration, lubrication, обслуживание, то, "
    "замена, поверка, межповерочный, калибровка"
)
_OTHER_LAWS = Phrases(
    "weibull, lognormal, normal, gamma, rayleigh, dn, dm, вейбулл, нормальный, логнормальный, рэлей"
)
_LAW_HEADERS = Phrases("law, distribution, dist, model, закон, распределение")
_NOT_RUNNING = Phrases(
    "standby, stand by, spare, backup, redundant, parallel, failed, removed, out of service, "
    "deleted, исключен, аннулирован, decommissioned, резерв, резервный, параллельно, отказал, "
    "демонтирован, выведен"
)
_ROLES = Phrases(
    "role, mode, duty, operation, connection, configuration, config, arrangement, structure, "
    "logic, "
    "topology, режим, соединение, включение, схема"
)
_SELECTS = Phrases(
    "critical, essential, safety related, safety relevant, in scope, relevant, used, in use, "
    "active, enabled, counted, include, критичный, используется, влияет"
)
_SPARES = Phrases("spare, зип")
_LENGTHS = re.compile(
    r"(?i)^(?:(?:line |cable |pipe )?length|длина|протяж|l\b).*(?:km|км|miles?|\bmi)\b"
)
_NONE = Phrases("no, none, n, false, 0, simplex, single, series, нет, без резерва, последовательно")
_OPTIONS = Phrases("variant, option, build option, исполнение, вариант")
_TRAINS = Phrases("train, leg, branch, lane, path, ветвь, нитка, полукомплект")
_TEST_SYMBOL = re.compile(r"(?i)t_?(?:i|1|pt|p?proof|test)|τ|tau|[tт]_?(?:пр|пров|к|контр)")
_TESTS = Phrases("test, tested, testing, proof, inspection, проверка, контроль, опробование")
_HOW_OFTEN = re.compile(
    r"(?i)annual|(?:year|month|week|quarter|dai)ly|every \w|раза? в |еже(?:год|мес|нед|"
    r"кварт|дн|сут)"
)
_WAITS = Phrases(
    "logistic, logistics, travel, wait, waiting, mobilization, mobilisation, ожидание, прибытие"
)
_PER_DEMAND = re.compile(r"(?i)(?:per |on |1?/ ?)?demand|1?/d|(?:на |1?/)(?:требование|запрос)")
_RUNNING = Phrases(
    "min, k, m, running, working, active, operating, in service, on duty, мин, рабочих, в работе"
)
_GROUPS = re.compile(
    r"(?i)boards|cards|modules|racks|assemblies|cabinets|модулей|плат|блоков|шкафов|mult\.?|qpa|"
    r"no\.? (?:fitted|used|installed)|(?:\w+ )?(?:per|/) ?(?:system|rack|board|cabinet|aircraft)"
)
_COUNTS = Phrases("total, used, q, usage, всего, итого")
_NUMBER_WORDS = Phrases("one, two, three, four, один, два, две, три, четыре")
_SAFE = Phrases("safe, no effect, безопасный")
_DANGEROUS = Phrases("dangerous, опасный")
_SHARES = Phrases("share, fraction, ratio, доля")
_DIAGNOSTICS = Phrases("detected, undetected, coverage, dc, охват")
_FACTORS = Phrases("env, environment, mult")


def judge_side_column(table: Table, column: Column, look: Look, values: Values) -> bool:
    """Whether it has settled the column."""
    name, has = bare_name(column), table.headers
    is_list = "fitted" in table.spellings.keys
    if is_list and values.are_flags and _SELECTS.occur_in(name):
        _judge_selection(table, column, values)
    elif _LENGTHS.search(column.text) and values.are_numbers and "rate" in has:
        _judge_length(table, column)
    elif found := _hidden_meaning(table, column, look, values, is_list):
        table.refuse(column, *found)
    elif _counts_safe_failures(table) and any(text in _SAFE for text in set(values.texts)):
        table.ignore(
            column,
            say("safe failures count too; give a column rate_du to count only the dangerous ones"),
        )
    elif _SPARES.occur_in(name) and values.are_whole and look != "redundancy":
        if look == "count" and "quantity" not in has:
            return False
        table.ignore(column, say("spares are taken to be in store, and not in service"))
    elif name in _OPTIONS and len(set(values.texts)) > 1:
        table.ignore(column, say("the rows of every variant are counted together"))
    elif is_list and name in _TRAINS and len(set(values.texts)) > 1:
        table.ignore(column, say("it makes no rows redundant; only a model file can"))
    return column.is_settled


def _hidden_meaning(
    table: Table, column: Column, look: Look, values: Values, is_list: bool
) -> tuple[str, str] | None:
    """What the column looks like, and the meaning to offer for it."""
    name, has, texts = bare_name(column), table.headers, set(values.texts)
    has_life = not has.keys().isdisjoint(("rate", "rate_du", "mttf"))
    if values.are_numbers:
        is_test = _TEST_SYMBOL.fullmatch(name) and (look == "time" or min(values.numbers) > 300)
    else:
        is_test = _TESTS.occur_in(name) and any(map(_HOW_OFTEN.search, texts))
    if is_test and has_life and "proof_test.interval" not in has:
        return say("a test interval"), "proof_test.interval"
    if "mttr" in has and values.are_numbers and _WAITS.occur_in(name) and look != "other":
        return say("a part of the time that a repair takes"), "mttr"
    if has_life and any(map(_PER_DEMAND.fullmatch, texts)):
        return say("units, with a probability on demand among the rates"), "unit"
    if values.are_numbers and has_life and name in _FACTORS and not values.are_whole:
        return say("a factor on the rate"), "factor"
    if values.are_numbers and "rate" in has and _is_what_rate_is_per(has["rate"], name):
        return say("a factor on the rate"), "factor"
    if values.are_numbers and _counts_safe_failures(table) and _DANGEROUS.occur_in(column.text):
        is_share = "%" in column.text or values.units or _SHARES.occur_in(name)
        if is_share and look != "rate" and not _DIAGNOSTICS.occur_in(name):
            return say("a factor on the rate"), "factor"
    if not is_list:
        return None
    if "quantity" not in has and texts and all(text in _NUMBER_WORDS for text in texts):
        return say("a count"), "quantity"
    if not values.are_whole or look == "row numbers":
        return None
    if "quantity" in has and name in _RUNNING and "needed" not in has:
        cells = zip(column.cells(table.rows), has["quantity"].cells(table.rows), strict=True)
        pairs = [(number_in(own), number_in(count)) for own, count in cells]
        gaps = [count[0] - own[0] for own, count in pairs if own and count]
        if gaps and min(gaps) >= 0 < max(gaps) and look != "factor":
            return say("redundancy"), "needed"
    is_count = _GROUPS.fullmatch(name) or (
        name in _COUNTS and has.keys().isdisjoint(("quantity", "cost"))
    )
    if is_count and max(values.numbers) > 1 and values.texts != table.texts("quantity"):
        return say("a count"), "quantity"
    return None


def _counts_safe_failures(table: Table) -> bool:
    """A proof test concerns the dangerous failures, and the table gives only the whole rate."""
    return "proof_test.interval" in table.headers and "rate_du" not in table.headers


def _is_what_rate_is_per(rate: Column, name: str) -> bool:
    """Beside "FIT per pin", the column Pins multiplies the rate."""
    found = re.search(r"(?i)(?:\bper |\bна |/ ?)([^\W\d]{3,})", rate.text)
    if found is None or found[1] in PIECES or unit_of(found[1]) is not None:
        return False
    return stems(found[1])[0] in stems(name)


def _judge_selection(table: Table, column: Column, values: Values) -> None:
    """Yes and no under Critical or In scope: the author may count only some of the rows."""
    if values.is_constant and not values.has_gaps:
        table.ignore(column)
    else:
        use = table.remedy(column, "fitted")
        table.ignore(column, say("every row counts; {use} counts only those with yes", use=use))


def _judge_length(table: Table, column: Column) -> None:
    """Handbooks give the rate of a line for each kilometre, and tables often leave that unsaid."""
    rate = table.headers["rate"]
    cells = zip(rate.cells(table.rows), column.cells(table.rows), strict=True)
    found = ((number_in(own), number_in(length)) for own, length in cells)
    pairs = {(own[0], length[0]) for own, length in found if own and length and length[0]}
    per_length = [own / length for own, length in pairs]
    if len(pairs) > 1 and max(per_length) < 1.05 * min(per_length):
        table.ignore(column, say("it is already in '{header}'", header=shorten(rate.text)))
    elif len({own for own, _ in pairs}) < len(pairs) or not rate.text.replace("λ", "").isascii():
        table.refuse(column, say("a length to multiply the rate by"), "factor")
    else:
        use = table.remedy(column, "factor")
        reason = say("each rate is taken for the whole length; if it is not, give {use}", use=use)
        table.ignore(column, reason)


def judge_words(table: Table, column: Column, look: Look, values: Values) -> None:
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
            "write redundancy like 1oo2, describe standby in a model file, or delete a row that "
            "is out of use; then leave the column out with {leave}",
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
