"""Lists such as an FMEDA, which give each part a row for each of its failure modes."""

import math

from sysrel.errors import ModelError
from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.block_columns import Keys
from sysrel.formats.spreadsheet.cells import Row
from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.figures import figures_of
from sysrel.formats.spreadsheet.looks import bare_name
from sysrel.formats.spreadsheet.rate_headers import rate_unit, share_of_rate
from sysrel.formats.spreadsheet.table import Table, lines_of
from sysrel.formats.spreadsheet.words import Phrases, stems
from sysrel.messages import say
from sysrel.parameters.units import PLAIN

_SHARES = Phrases(
    "distribution, dist, share, ratio, fraction, percent, percentage, %, alpha, α, probability, "
    "mode probability, failure mode probability, mode %, failure mode %, weight, split, доля, "
    "распределение, процент, вероятность"
)
_MODES = Phrases("open, short, drift, stuck, leak, обрыв, замыкание, кз, дрейф, пробой")
_OF_MODES = Phrases("mode, fm, distribution, share, split, apportionment, вид, доля, распределение")
_WHOLE = 0.025
"""How far shares that were rounded may be from adding up to 1."""


def take_mode_columns(table: Table) -> None:
    for column in table.idle():
        is_bare = stems(column.text) in (("mode",), ("отказ",), ("failure",))
        if is_bare and any(map(_MODES.occur_in, set(table.values(column).texts))):
            table.use(column, "failure mode")
    if (share := table.headers.get("mode share")) and not table.values(share).are_numbers:
        share.key = ""
    if "failure mode" not in table.headers:
        return
    for column in table.idle():
        is_numeric = table.values(column).are_numbers
        is_named = bare_name(column) in _SHARES or column.text in _SHARES
        if is_numeric and is_named and "mode share" not in table.headers:
            table.use(column, "mode share")
    for column in table.idle():
        is_of_modes = _OF_MODES.occur_in(column.text) and not rate_unit(column).strip("%")
        if is_of_modes and "mode share" not in table.headers and _make_wholes(table, column):
            table.use(column, "mode share")


def _make_wholes(table: Table, column: Column) -> bool:
    """Whether the rows fall into several runs, each of which adds up to 100%."""
    values = table.values(column)
    if not values.are_numbers or min(values.numbers) <= 0:
        return False
    whole, total, runs = 100 if max(values.numbers) > 1 else 1, 0.0, 0
    for share in values.numbers:
        if abs((total := total + share / whole) - 1) < 1e-3:
            total, runs = 0, runs + 1
    return not total and 1 < runs < len(values.numbers)


def take_rate_of_modes(table: Table) -> bool:
    """Whether the only rate is headed as that of a mode."""
    if "failure mode" in table.headers and table.headers.keys().isdisjoint(("rate", "total rate")):
        for column in table.idle():
            if share_of_rate(column) and "mode" in stems(column.text) and rate_unit(column):
                table.use(column, "rate", rate_unit(column))
                return True
    return False


class Modes:
    """The rows of each part. A part ends where a mode comes again, or its shares reach 1."""

    def __init__(self, table: Table, identity: Column, numbers: Numbers) -> None:
        self._table = table
        self._shares = self._shares_of(numbers)
        self.groups: list[list[int]] = []
        modes, current = table.texts("failure mode"), dict[str, list[int]]()
        name = ""
        for index, text in enumerate(table.texts(identity)):
            name = text or name
            group = current.get(name)
            is_full = group and math.fsum(self._shares[i] or 0 for i in group[-100:]) > 1 - _WHOLE
            is_again = group and any(modes[i] == modes[index] for i in group[-100:])
            if not group or (text and (is_full or (is_again and "failure mode" in table.headers))):
                self.groups.append(group := [])
                current[name] = group
            group.append(index)
        self._fill_down()

    def _shares_of(self, numbers: Numbers) -> list[float | None]:
        column = self._table.headers.get("mode share")
        shares = self._table.numbers("mode share", PLAIN, numbers, is_fraction=True)
        if column and not column.unit and any(each and each > 1 for each in shares):
            column.unit = "%"
            return figures_of(self._table, column, PLAIN, numbers).values
        return shares

    def _fill_down(self) -> None:
        """What is written once for a part holds for its other rows too, but for its rate."""
        table = self._table
        own = ("name", "designator", "label", "quantity", "needed", "redundancy", "factor")
        places = [each.place for each in table.columns if each.key in own or each.spelt in own]
        for first, *others in self.groups:
            for index in others:
                top, (line, cells) = table.rows[first].cells, table.rows[index]
                cells = cells + [""] * (len(top) - len(cells))
                for place in (each for each in places if each < len(top)):
                    cells[place] = cells[place] or top[place]
                table.rows[index] = Row(line, cells)

    def merged(self, rows: list[Keys], are_own: bool) -> list[Keys]:
        """The values of each part. `are_own` says that each row has the rate of its mode alone."""
        table, merged = self._table, []
        rates = [[_rate(rows[i]) for i in group] for group in self.groups]
        are_own = are_own or any(len(set(each) - {None}) > 1 for each in rates)
        for group, own in zip(self.groups, rates, strict=True):
            keys = {key: value for index in reversed(group) for key, value in rows[index].items()}
            with table.problems.at(table.where(group[0])):
                self._check(group, rows, own, are_own)
            if are_own and len(group) > 1 and any(own):
                keys = {k: v for k, v in keys.items() if k not in ("mttf", "factor")}
                keys["rate"] = sum(filter(None, own))
            merged.append(keys)
        self._note(are_own)
        return merged

    def _check(
        self, group: list[int], rows: list[Keys], rates: list[float | None], are_own: bool
    ) -> None:
        shares, given = [self._shares[i] for i in group], [each for each in rates if each]
        if math.fsum(filter(None, shares)) > 1 + _WHOLE:
            raise ModelError(say("the shares of this part's modes add up to over 100%; mend them"))
        if len(group) == 1:
            return
        for key in {key for i in group for key in rows[i]} - {"rate", "mttf", "factor"}:
            if len({rows[i].get(key) for i in group} - {None}) > 1 or "bility" in key:
                raise ModelError(
                    say(
                        "the modes of this part each have their own {key}; give each mode a name "
                        "of its own, and its own rate",
                        key=key,
                    )
                )
        wholes = [rate / share for rate, share in zip(rates, shares, strict=True) if rate and share]
        if are_own and (not wholes or max(wholes) <= 1.1 * min(wholes)):
            return
        if are_own or (len(given) > 1 and not any(shares)):
            raise ModelError(
                say(
                    "it is not clear whether these rows give the rate of the whole part or of each "
                    "failure mode; add a column Distribution with each mode's share of the part's "
                    "rate, or count every row with {leave}",
                    leave=self._table.remedy(
                        self._table.headers.get("failure mode")
                        or self._table.headers["mode share"],
                        "ignore",
                    ),
                )
            )

    def _note(self, are_own: bool) -> None:
        table, file = self._table, self._table.file
        if any(len(group) > 1 for group in self.groups):
            table.notes.append(
                say(
                    "{file}: a part's rate is the sum of the rates of its failure modes.", file=file
                )
                if are_own
                else say(
                    "{file}: a part's rate counts once, however many failure modes it has.",
                    file=file,
                )
            )
        sums = ((group[0], math.fsum(self._shares[i] or 0 for i in group)) for group in self.groups)
        short = [table.rows[first] for first, total in sums if 0 < total < 1 - _WHOLE]
        if short and not are_own:
            table.notes.append(
                say(
                    "{file}: the shares under '{header}' add up to less than 100% on line {lines}; "
                    "the part's whole rate is used.",
                    file=file,
                    header=shorten(table.headers["mode share"].text),
                    lines=lines_of(short),
                )
            )


def _rate(keys: Keys) -> float | None:
    rate: float | None = keys.get("rate", 1 / keys["mttf"] if "mttf" in keys else None)
    return rate * keys["factor"] if rate is not None and "factor" in keys else rate
