"""Rows that add up other rows."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence

from sysrel.errors import listing
from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.cells import Row
from sysrel.formats.spreadsheet.columns import Column, number_in
from sysrel.formats.spreadsheet.figures import CLOSE, Figures, figures_of
from sysrel.formats.spreadsheet.judging import DATA_KEYS, MEASURED
from sysrel.formats.spreadsheet.layout import is_unit
from sysrel.formats.spreadsheet.looks import look_of
from sysrel.formats.spreadsheet.parts.counts import designator_column
from sysrel.formats.spreadsheet.parts.designators import is_designator, members_of
from sysrel.formats.spreadsheet.table import Table, lines_of
from sysrel.formats.spreadsheet.words import Phrases, unmixed
from sysrel.messages import say
from sysrel.parameters.units import PLAIN

_MAY_BE_TOTAL = re.compile(
    r"(?i)tot|sum|[σ∑]|итог|всего|сумм|общ|gesamt|overall|result|mt[bt]f|rate|fit|λ|наработ|интенс|вероят|"
    r"system|систем|board|издели|all|reliab|"
    r"avail|целом|combined|aggreg|assembl|product|средн|averag"
)
_WORDS = Phrases(
    "total, totals, sum, summe, gesamt, totale, σ, overall, итого, итог, всего, сумма, суммарный, "
    "общий"
)
_NOUNS = Phrases("total, sum, summe, overall, итог, сумма")
_RESULTS = Phrases(
    "mtbf, mttf, failure rate, fit, fpmh, λ, lambda, reliability, availability, наработка, "
    "интенсивность, вероятность"
)
_FILLERS = Phrases(
    "grand, system, board, module, assembly, unit, product, equipment, all, parts, component, "
    "item, "
    "failure, rate, fit, fpmh, λ, lambda, mtbf, mttf, reliability, availability, predicted, "
    "calculated, resulting, qty, quantity, count, h, hr, hrs, hour, year, per, million, in, of, "
    "the, "
    "система, изделие, блок, устройство, интенсивность, отказ, наработка, средний, на, до, ч, час, "
    "лет, вероятность, безотказной, работа, количество, элемент"
)
_SURE = re.compile(
    r"(?i)(?:.*\b)?sub-? ?totals?\b.*|.*\b(?:totals?|итого|всего)\W*(?:[(\[].*)?|"
    r"(?:итого|всего|подытог)\b.*|"
    r"(?:totals?|sum|summe|сумма|итог)\s*(?:[:(\[,–—-]\s|[(\[]|(?:for|of|per|on|по|для)\b).*|"
    r"\W*[σ∑].{0,4}"
)
_WHOLES = Phrases(
    "system, board, assembly, product, overall, whole, entire, complete, all, combined, "
    "aggregate, result, average, "
    "система, "
    "изделие, целом, в, по, вся"
)
_LEVELS = Phrases("level, lvl, bom level, indenture, indenture level, уровень")
_NEAR = 0.002


def is_total_name(text: str) -> bool:
    """Whether the name says that its row is a total, so that no sum is needed to show it."""
    if not _MAY_BE_TOTAL.search(text := unmixed(text[:200])):
        return False
    if _SURE.fullmatch(text):
        return True
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in _WORDS]
    if re.search(r"[^\W\d]\d|-\d", text) or not all(word in _FILLERS for word in words):
        return False
    return _WORDS.occur_in(text) or _RESULTS.occur_in(text)


def _is_doubtful(text: str) -> bool:
    """Total PSU is, and so is System. A system controller is a part."""
    if not _MAY_BE_TOTAL.search(text):
        return False
    is_whole = all(word in _WHOLES or word in _FILLERS for word in text.split()) or text in _WHOLES
    return is_whole or _NOUNS.occur_in(text) or _RESULTS.occur_in(text)


class _Sums:
    """The running sums of each column of data, in every way in which an author may add it up."""

    def __init__(self, table: Table, numbers: Numbers, skipped: set[int]) -> None:
        self.figures = [
            figures_of(table, each, MEASURED[each.key], numbers)
            for each in table.columns
            if each.key in DATA_KEYS
        ]
        self._weights = list(_weights(table, numbers))
        self._rows = len(table.rows)
        self.skip(skipped)

    def skip(self, skipped: set[int]) -> None:
        self._parts = [0, *itertools.accumulate(i not in skipped for i in range(self._rows))]
        self._sums = []
        for figures, weights in itertools.product(self.figures, self._weights):
            terms = (
                0.0 if index in skipped else _additive(figures.column.key, value) * weight
                for index, (value, weight) in enumerate(zip(figures.values, weights, strict=True))
            )
            self._sums.append([0.0, *itertools.accumulate(terms)])

    def has_figure(self, index: int) -> bool:
        return any(each.values[index] is not None for each in self.figures)

    def adds_up(self, index: int, spans: Sequence[range], slack: float, fewest: int = 1) -> bool:
        wide = [s for s in spans if self._parts[s.stop] - self._parts[s.start] >= fewest]
        totals = [sums[span.stop] - sums[span.start] for sums in self._sums for span in wide]
        given = (each for each in self.figures if each.values[index])
        return any(
            _is_sum(each, index, total, slack) for each in given for total in totals if total
        )


def _additive(key: str, value: float | None) -> float:
    """The form in which the figures of parts in series add up."""
    if value is None or value <= 0:
        return 0.0
    if key in ("reliability", "availability"):
        return -math.log(value)
    return 1 / float(value) if key == "mttf" else float(value)


def _is_sum(figures: Figures, index: int, total: float, slack: float) -> bool:
    key, value = figures.column.key, figures.values[index] or 0.0
    rounding = min(figures.rounding(index), 5 * slack)
    if key in ("reliability", "availability"):
        return abs(math.exp(-max(total, 0)) - value) <= slack * (1 - value) + rounding * value
    return abs(_additive(key, value) - total) <= (slack + rounding) * total


def _weights(table: Table, numbers: Numbers) -> Iterator[list[float]]:
    def column_of(column: Column) -> list[float]:
        values = figures_of(table, column, PLAIN, numbers).values
        return [1.0 if each is None else float(each) for each in values]

    counts = [1.0] * len(table.rows)
    yield counts
    if "quantity" in table.headers:
        yield (counts := column_of(table.headers["quantity"]))
    elif marks := designator_column(table):
        yield (counts := [float(_members(text)) for text in table.texts(marks)])
    factors = [
        column_of(each)
        for each in table.columns
        if each.key in ("factor", "mode share")
        or (each in table.idle() and look_of(each, table.values(each)) == "factor")
    ]
    if factors:
        yield [math.prod(row) for row in zip(counts, *factors, strict=True)]


def _members(text: str) -> int:
    try:
        return len(members_of(text))
    except ValueError:
        return 1


def _names_of(table: Table, name: Column) -> list[str]:
    """What each row calls itself. Where the name is a number or a gap, any other text does."""
    names = table.texts(name)
    for index, (row, text) in enumerate(zip(table.rows, names, strict=True)):
        if not text or text.rstrip(".").isdigit():
            words = (
                str(cell)
                for cell in row.cells
                if cell
                and re.search(r"[^\W\d]|∑", str(cell))
                and not number_in(cell)
                and not is_unit(str(cell))
            )
            names[index] = next(words, text)
    return names


def drop_totals(table: Table, name: Column, numbers: Numbers) -> None:
    """A row is a total if its name says so. The sum settles only a doubtful name."""
    names, size = _names_of(table, name), len(table.rows)
    has_modes = "failure mode" in table.headers
    sure = {index for index, text in enumerate(names) if is_total_name(text)}
    if len(sure) == size:
        return
    doubtful = [
        index
        for index, text in enumerate(names)
        if index not in sure and (_is_doubtful(text) or not (text or has_modes))
    ]
    parents = _parents(table)
    sums = _Sums(table, numbers, sure | set(parents))
    totals, kept = set(sure), []
    for index in doubtful if len(doubtful) < 200 else ():
        sums.skip(totals | {index} | set(parents))
        # One row that equals another is a coincidence.
        fewest = 1 if names[index].casefold().startswith("total") and sure else 2
        spans = [each for each in _spans(index, totals, size) if _may_count(table, index, each)]
        if sums.adds_up(index, spans, _NEAR, fewest):
            totals.add(index)
        elif _NOUNS.occur_in(names[index]) or (index == size - 1 and names[index] in _WHOLES):
            kept.append(index)
    for index, children in parents.items():
        if not sums.has_figure(index) or sums.adds_up(index, [children], CLOSE):
            _check_single(table, index)
            totals.add(index)
    sums.skip(totals)
    differing = [
        table.rows[index]
        for index in sorted(sure)[:1000]
        if sums.has_figure(index)
        and not _RESULTS.occur_in(
            names[index].casefold().replace("fit", "").replace("failure rate", "")
        )
        and not sums.adds_up(index, _spans(index, totals, size), CLOSE)
    ]
    if (
        size - 1 not in totals
        and size > 3
        and not is_designator(names[-1])
        and size - 1 not in kept
    ):
        kept += [size - 1] * sums.adds_up(size - 1, [range(size - 1)], _NEAR, 3)
    _note(
        table, [table.rows[index] for index in sorted(totals)], differing, [names[i] for i in kept]
    )
    table.rows = [row for index, row in enumerate(table.rows) if index not in totals]


def _may_count(table: Table, index: int, span: range) -> bool:
    """Whether a row's quantity could be that of a total: none, 1, or the sum of its rows'."""
    if (column := table.headers.get("quantity")) is None:
        return True
    own = number_in(column.cells([table.rows[index]])[0])
    others = (number_in(cell) for cell in column.cells(table.rows[span.start : span.stop]))
    return own is None or own[0] == 1 or own[0] == sum(each[0] for each in others if each)


def _spans(index: int, totals: set[int], size: int) -> list[range]:
    """The rows that a total may cover: all, or those up to a total above or below it."""
    above = sorted(each for each in totals if each < index)[-20:]
    below = min((each for each in totals if each > index), default=size)
    starts = [0, *(each + 1 for each in above)]
    spans = [range(start, index) for start in starts]
    opens = index == 0 or index - 1 in totals
    return [*spans, range(index + 1, below), range(size)] if opens else spans


def _parents(table: Table) -> dict[int, range]:
    """In an indented list, each assembly's row and the rows of its parts."""
    for column in table.columns:
        if column.text in _LEVELS and table.values(column).are_whole:
            depths = [(number_in(text) or (0.0,))[0] for text in table.texts(column)]
        elif column.place == 0 and _is_outline(texts := table.texts(column)):
            depths = [text.rstrip(".").count(".") for text in texts]
        else:
            continue
        parents, open_rows = {}, list[int]()
        for index, depth in enumerate([*depths, -math.inf]):
            while open_rows and depths[open_rows[-1]] >= depth:
                if (top := open_rows.pop()) + 1 < index:
                    parents[top] = range(top + 1, index)
            open_rows.append(index)
        return parents
    return {}


def _is_outline(texts: list[str]) -> bool:
    """Whether they run 1, 1.1, 1.2, 2 and so on."""
    numbers = {text.rstrip(".") for text in texts}
    inner = [text for text in numbers if re.fullmatch(r"\d+(?:\.\d+)+", text)]
    return bool(inner) and all(text.rpartition(".")[0] in numbers for text in inner)


def _check_single(table: Table, index: int) -> None:
    column = table.headers.get("quantity")
    if column and (count := number_in(column.cells([table.rows[index]])[0])) and count[0] != 1:
        message = say(
            "this assembly has a quantity, and its parts may be listed for one of it or for all; "
            "give each part its whole quantity, and remove this row"
        )
        table.problems.add(message, table.where(index))


def _note(table: Table, totals: list[Row], differing: list[Row], kept: list[str]) -> None:
    file = table.file
    if totals:
        table.notes.append(
            say("{file}: totals are skipped, on line {lines}.", file=file, lines=lines_of(totals))
        )
    if differing:
        table.notes.append(
            say(
                "{file}: the total on line {lines} differs from the sum of its rows; check that "
                "no row is missing or wrong.",
                file=file,
                lines=lines_of(differing),
            )
        )
    if kept:
        table.notes.append(
            say(
                "{file}: these rows count as parts, and not as totals: {names}. Name a row Total "
                "to skip it.",
                file=file,
                names=listing(f"'{shorten(name)}'" for name in kept),
            )
        )
