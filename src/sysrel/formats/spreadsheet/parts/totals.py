"""Rows that add up other rows."""

import re

from sysrel.errors import listing
from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.cells import Row
from sysrel.formats.spreadsheet.columns import Column, number_in
from sysrel.formats.spreadsheet.figures import CLOSE
from sysrel.formats.spreadsheet.layout import is_unit
from sysrel.formats.spreadsheet.parts.assemblies import assemblies, may_head_rows, opens_a_list
from sysrel.formats.spreadsheet.parts.designators import is_designator
from sysrel.formats.spreadsheet.parts.sums import NEAR, Sums, dividing_rows, heads_that_add_up
from sysrel.formats.spreadsheet.table import Table, lines_of
from sysrel.formats.spreadsheet.words import Phrases, unmixed
from sysrel.messages import say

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
_RESULT_SYMBOL = re.compile(
    r"(?:[ТT]_?(?:ср|cp)|[ТT]_?[0оo](?=\s*[,(=])|[PQRРA]c?с?\s?\((?:t\b|\d\d)[^()]*\)|[КK]г(?=\W|$)|"
    r"(?:SPFM|LFM|PMHF|PFH|PFD_?(?i:avg)|SFF(?=\s*[,(]\s*%)|"
    r"(?i:safe failure fraction|(?:single[- ]point|latent)[- ]faults? metric))|"
    r"[λΛ]_?(?i:equip|sys|system|total|tot|s|c|с|общ|сист|σ))(?:\s*[,(=:].*)?"
)
_WHOLES = Phrases(
    "system, board, assembly, product, overall, whole, entire, complete, all, combined, "
    "aggregate, result, average, "
    "система, "
    "изделие, целом, в, по, вся"
)


def is_total_name(text: str) -> bool:
    """Whether the name says that its row is a total, so that no sum is needed to show it."""
    if re.fullmatch(r"(?:\w ){4,}\w\W*", text := text[:200]):  # И Т О Г О
        text = text.replace(" ", "")
    if _RESULT_SYMBOL.fullmatch(text := unmixed(text)):
        return True
    if not _MAY_BE_TOTAL.search(text):
        return False
    if _SURE.fullmatch(text):
        return True
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in _WORDS]
    if re.search(r"[^\W\d]\d|-\d", text) or not all(word in _FILLERS for word in words):
        return False
    return _WORDS.occur_in(text) or _RESULTS.occur_in(text)


def _is_doubtful(text: str) -> bool:
    """Total PSU is, and so is System. A system controller is a part."""
    if re.search(r"(?i)^(?:whole|entire|complete|весь|вся) |в целом|as a whole", text):
        return True
    if not _MAY_BE_TOTAL.search(text):
        return False
    is_whole = all(word in _WHOLES or word in _FILLERS for word in text.split()) or text in _WHOLES
    return is_whole or _NOUNS.occur_in(text) or _RESULTS.occur_in(text)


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
    summed = _summed_by_formula(table, sure)
    sure |= summed
    doubtful = [
        index
        for index, text in enumerate(names)
        if index not in sure and (_is_doubtful(text) or not (text or has_modes))
    ]
    parents = assemblies(table, names)
    sums = Sums(table, numbers, sure | set(parents))
    totals, kept = set(sure), []
    for index in doubtful if len(doubtful) < 200 else ():
        sums.skip(totals | {index} | set(parents))
        # One row that equals another is a coincidence.
        fewest = 1 if names[index].casefold().startswith("total") and sure else 2
        spans = [each for each in _spans(index, totals, size) if _may_count(table, index, each)]
        if sums.adds_up(index, spans, NEAR, fewest):
            totals.add(index)
        elif _NOUNS.occur_in(names[index]) or (index == size - 1 and names[index] in _WHOLES):
            kept.append(index)
    for index, children in parents.items():
        if not sums.has_figure(index) or sums.adds_up(index, [children], CLOSE):
            _check_single(table, index)
            totals.add(index)
        elif index not in totals and index not in kept:
            kept.append(index)
    if not parents and not has_modes:
        heads = [each for each in may_head_rows(table, names) if each not in totals]
        found = heads_that_add_up(sums, heads, totals, size)
        is_sure = len(found) > 1 or any(opens_a_list(names[index]) for index in found)
        if not found and (found := dividing_rows(sums, totals, size)):
            # Only the list's own total can show that they are not parts.
            sums.skip(totals | set(found))
            is_sure = any(sums.adds_up(index, [range(size)], NEAR) for index in sure)
        for index in found if is_sure else ():
            _check_single(table, index)
            totals.add(index)
        kept += [each for each in found if each not in kept]
        kept = [each for each in kept if each not in totals]
    sums.skip(totals)
    differing = [
        table.rows[index]
        for index in sorted(sure - summed)[:1000]
        if sums.has_figure(index)
        and (names[index][0] in "λΛ" or not _RESULT_SYMBOL.fullmatch(names[index]))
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
        kept += [size - 1] * sums.adds_up(size - 1, [range(size - 1)], NEAR, 3)
    _note(
        table, [table.rows[index] for index in sorted(totals)], differing, [names[i] for i in kept]
    )
    table.rows = [row for index, row in enumerate(table.rows) if index not in totals]


def _summed_by_formula(table: Table, named: set[int]) -> set[int]:
    """Whatever its name, a row whose figure is a formula that adds up other rows is their total."""
    sums, count = table.sheet.dress.sums, table.headers.get("quantity")
    places = [each.place for each in table.columns if each.key in ("rate", "total rate", "rate_du")]
    found = set()
    for index, row in enumerate(table.rows if sums else ()):
        if index not in named and any((row.line, place) in sums for place in places):
            found.add(index)
            if count and (row.line, count.place) not in sums:
                _check_single(table, index)
    return found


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
