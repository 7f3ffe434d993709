"""One rate for each row, from base rates, factors, unit rates and totals that must agree."""

import itertools
import math
from collections.abc import Iterator, Sequence

from sysrel.errors import ModelError
from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.block_columns import Keys
from sysrel.formats.spreadsheet.choices import IGNORE
from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.figures import CLOSE, Figures, figures_of
from sysrel.formats.spreadsheet.looks import bare_name, look_of
from sysrel.formats.spreadsheet.rate_headers import rate_unit, role_of, says_total, share_of_rate
from sysrel.formats.spreadsheet.table import Table
from sysrel.formats.spreadsheet.words import Phrases
from sysrel.messages import say
from sysrel.parameters.keys import A_FACTOR, A_RATE, Number
from sysrel.parameters.units import PLAIN, RATE

RATE_KEYS = ("rate", "total rate", "factor", "rate_du", "rate_dd")
_ORDER = {"base": 0, "plain": 1, "final": 2}
_MOST_FACTORS_TRIED = 10
_MULTIPLIERS = Phrases(
    "factor, multiplier, correction, adjustment, environment, environmental, quality, pi, π, "
    "acceleration, поправочный, поправка, эксплуатация, приемка, множитель, условие"
)
_STRESSES = Phrases("load, stress, derating, safety, service, нагрузка, запас, кн")


class Rates:
    """Settles the columns of rates and factors. `counts` are the rows' quantities."""

    def __init__(self, table: Table, numbers: Numbers, counts: Sequence[float]) -> None:
        self._table, self._numbers, self._counts = table, numbers, counts
        self._looks = {each: look_of(each, table.values(each)) for each in table.idle()}
        self._factors = [
            each
            for each in table.columns
            if each.key == "factor" or self._looks.get(each) == "factor"
        ]
        self._figures: dict[Column, Figures] = {}

    def read_into(self, rows: list[Keys]) -> None:
        table = self._table
        self._prefer_chosen()
        own = [each for each in table.columns if each.key == "rate"]
        totals = [each for each in table.columns if each.key == "total rate"]
        main = self._dangerous_rates(rows, [*own, *totals]) or self._main_of(own, totals)
        if main is not None:
            self._check_against(main, totals)
        self._settle_factors(main, has_life=any("mttf" in row or "scale" in row for row in rows))
        rates = self._checked(main, A_RATE) if main and main.key != "rate_du" else ()
        for row, rate, count in zip(rows, rates, self._counts, strict=False):
            if rate is not None:
                row["rate"] = rate / count if main and main.key == "total rate" else rate
        for column in (each for each in table.columns if each.key == "factor"):
            for row, factor in zip(rows, self._checked(column, A_FACTOR), strict=True):
                if factor is not None:
                    row["factor"] = row["factor"] * factor if "factor" in row else factor

    def _checked(self, column: Column, kind: Number) -> list[float | None]:
        values = self._table.numbers(column, kind.power, self._numbers)
        for index, value in enumerate(values):
            try:
                if value is not None:
                    kind.check(column.key, value)
            except ModelError as error:
                self._table.problems.absorb(error, self._table.where(index))
                values[index] = None
        return values

    def _of(self, column: Column, power: int = PLAIN) -> Figures:
        if column not in self._figures:
            self._figures[column] = figures_of(self._table, column, power, self._numbers)
        return self._figures[column]

    def _prefer_chosen(self) -> None:
        rates = [each for each in self._table.columns if each.key in ("rate", "total rate")]
        if chosen := next((each for each in rates if each.is_chosen), None):
            others = [each for each, look in self._looks.items() if look == "rate"]
            for column in (each for each in rates + others if not each.is_chosen):
                self._table.ignore(column, say("'{header}' is chosen", header=shorten(chosen.text)))

    def _dangerous_rates(self, rows: list[Keys], others: list[Column]) -> Column | None:
        """A proof test concerns the dangerous failures, of which diagnostics find some."""
        table = self._table
        shares = {
            each: share_of_rate(each) for each in table.idle() if table.values(each).are_numbers
        }
        shares = {
            each: kind
            for each, kind in shares.items()
            if kind in ("du", "dd") or (kind and self._looks[each] == "rate")
        }
        is_alone = not others and len(shares) == 1 and "mttf" not in table.headers
        if ("proof_test.interval" in table.headers or is_alone) and "du" in shares.values():
            for column, kind in shares.items():
                if kind != "other" and f"rate_{kind}" not in table.headers:
                    table.use(column, f"rate_{kind}", rate_unit(column))
        if (hidden := table.headers.get("rate_du")) is None:
            if shown := table.headers.get("rate_dd"):
                shown.refusal = say("rate_dd needs rate_du; give both")
            return None
        for column in [*others, *(each for each in shares if not each.key)]:
            table.ignore(column, say("only the dangerous failures are counted"))
        shown = table.headers.get("rate_dd")
        found = self._checked(shown, A_RATE) if shown else [None] * len(rows)
        for row, undetected, detected in zip(
            rows, self._checked(hidden, A_RATE), found, strict=True
        ):
            # A coverage beside the undetected rate has been taken off already.
            row.pop("diagnostic_coverage", None)
            if undetected is not None:
                row["rate"] = undetected + (detected or 0)
                if detected:
                    row["diagnostic_coverage"] = detected / row["rate"]
        if coverage := table.headers.get("diagnostic_coverage"):
            table.ignore(coverage, say("the undetected rate is given"))
        return hidden

    def _main_of(self, own: list[Column], totals: list[Column]) -> Column | None:
        """The rate of one part that has most of the factors in it, or else a total."""
        if not own:
            return totals.pop() if totals else None
        own.sort(key=lambda each: (_ORDER[role_of(each)], each.place))
        main = own.pop()
        for other in reversed(own):
            if (used := self._relation(main, other, by_count=False)) is not None:
                self._are_in(main, used)
                self._table.ignore(
                    other, say("it agrees with '{header}'", header=shorten(main.text))
                )
            elif self._relation(main, other, by_count=True) is not None and not main.is_chosen:
                main.key, main = "total rate", other
                totals += [
                    each
                    for each in self._table.columns
                    if each.key == "total rate" and each not in totals
                ]
            elif role_of(other) == "base" != role_of(main):
                self._are_in(main, [each for each in self._factors if not each.is_chosen])
                self._table.ignore(
                    other, say("'{header}' is the final rate", header=shorten(main.text))
                )
            else:
                self._table.refuse_both(*sorted((other, main), key=lambda each: each.place))
        if own:
            self._are_in(
                main, [each for each in self._factors if other.place < each.place < main.place]
            )
        return main

    def _relation(
        self, result: Column, source: Column, *, by_count: bool
    ) -> tuple[Column, ...] | None:
        """Like `_explained`, but one of the two may leave out the unit that the other has."""
        if (used := self._explained(result, source, by_count=by_count)) is not None:
            return used
        for bare, given in (result, source), (source, result):
            if not (bare.unit or bare.units_from) and (given.unit or given.units_from):
                own = self._figures.pop(bare)
                bare.unit, bare.units_from = given.unit, given.units_from
                if (used := self._explained(result, source, by_count=by_count)) is None:
                    bare.unit, bare.units_from, self._figures[bare] = "", None, own
        return used

    def _are_in(self, rate: Column, factors: Sequence[Column]) -> None:
        for column in factors:
            self._table.ignore(
                column, say("it is already in '{header}'", header=shorten(rate.text))
            )
        self._factors = [each for each in self._factors if each not in factors]

    def _sets_of_factors(self) -> Iterator[tuple[Column, ...]]:
        unknown = [
            each for each in self._table.idle() if self._looks[each] in ("numbers", "whole numbers")
        ]
        yield tuple(self._factors)
        tried = [*self._factors, *unknown][:_MOST_FACTORS_TRIED]
        for size in range(len(tried) + 1):
            yield from itertools.combinations(tried, size)

    def _explained(
        self, result: Column, source: Column, *, by_count: bool
    ) -> tuple[Column, ...] | None:
        """The factors that make `result` from `source` in every row, if there are any such."""
        exact = (
            each
            for each in self._sets_of_factors()
            if self._misfit(result, source, each, by_count, False) is None
        )
        rough = (
            each
            for each in (tuple(self._factors), ())
            if self._misfit(result, source, each, by_count, True) is None
        )
        return next(itertools.chain(exact, rough), None)

    def _misfit(
        self,
        result: Column,
        source: Column,
        factors: Sequence[Column],
        by_count: bool,
        is_rough: bool,
    ) -> int | None:
        """The first row in which the product is not the result."""
        made, rates, others = (
            self._of(result, RATE),
            self._of(source, RATE),
            [*map(self._of, factors)],
        )
        duty = self._table.headers.get("duty")
        for index, rate in enumerate(rates.values):
            if rate is None:
                if made.values[index]:
                    return index
                continue
            parts = [each.values[index] for each in others]
            product = math.prod([float(rate), *(each for each in parts if each is not None)])
            product *= self._counts[index] if by_count else 1
            slack = CLOSE + (min(rates.rounding(index), 0.1) if is_rough else 0)
            share = duty and self._of(duty).values[index]
            if not made.agrees(index, product, slack) and not (
                share and made.agrees(index, product * share, slack)
            ):
                return index
        return None

    def _check_against(self, main: Column, totals: list[Column]) -> None:
        """The table's own totals show which factors its author applied."""
        table, by_count = self._table, main.key != "total rate"
        unread = [
            each
            for each in table.idle()
            if self._looks[each] == "rate"
            or (says_total(each) and self._looks[each] in ("numbers", "whole numbers"))
        ]
        for column in [*(each for each in totals if each.key), *unread]:
            if not column.key:
                column.unit = rate_unit(column)
                if share_of_rate(column) and "proof_test.interval" not in table.headers:
                    table.ignore(
                        column, say("it is a part of '{header}'", header=shorten(main.text))
                    )
                    continue
            used = self._relation(column, main, by_count=by_count)
            if used is None and not column.key:
                used = self._relation(column, main, by_count=False)
            if used is not None:
                self._apply(used, column)
            elif column.key:
                self._refuse_total(column, main, by_count)

    def _apply(self, factors: Sequence[Column], result: Column) -> None:
        table, header = self._table, shorten(result.text)
        for column in self._factors:
            if column not in factors and not column.is_chosen:
                table.ignore(column, say("'{header}' is worked out without it", header=header))
        for column in factors:
            table.use(column, "factor")
            column.is_settled = True
        self._factors = list(factors)
        table.ignore(result, say("it agrees with the other columns"))

    def _refuse_total(self, total: Column, main: Column, by_count: bool) -> None:
        table = self._table
        if not total.unit:
            total.unit, total.units_from = main.unit, main.units_from
            self._figures.pop(total, None)
        index = self._misfit(total, main, self._factors, by_count, True) or 0
        message = say(
            "'{first}' is {text}, which does not follow from '{second}' with the quantity and the "
            "factors; mend the row, or keep one of the two with {leave} or {other}",
            first=shorten(total.text),
            text=shorten(table.texts(total)[index]),
            second=shorten(main.text),
            leave=table.remedy(total, IGNORE),
            other=table.remedy(main, IGNORE),
        )
        table.problems.add(message, table.where(index))
        for column in self._factors:
            column.is_settled = True

    def _settle_factors(self, main: Column | None, *, has_life: bool) -> None:
        """With no result to check them by, only what is surely a multiplier is applied."""
        table, role = self._table, main and role_of(main)
        for column in self._factors:
            if column.is_settled or (main is None and not has_life and not column.key):
                continue
            name = bare_name(column)
            is_sure = _MULTIPLIERS.occur_in(name) or name.casefold().startswith(("π", "pi"))
            # A rate to the right of its factors is most often their product.
            is_after = main is None or role == "base" or column.place > main.place
            if set(table.values(column).numbers) <= {1}:
                table.ignore(column, say("it is 1 in every row"))
            elif main and role in ("final", "total") and not is_after:
                self._are_in(main, [column])
            elif (
                is_sure
                and not _STRESSES.occur_in(name)
                and role not in ("final", "total")
                and (is_after or column.key)
            ):
                table.use(column, "factor")
            else:
                table.refuse(column, say("a factor on the rate"), "factor")
