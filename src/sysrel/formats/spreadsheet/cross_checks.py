"""Columns that say the same thing twice, such as a rate and an MTBF, and figures past belief."""

import math
from collections.abc import Sequence

from sysrel.formats.names import shorten
from sysrel.formats.quantities import Numbers
from sysrel.formats.spreadsheet.block_columns import Keys
from sysrel.formats.spreadsheet.columns import Column
from sysrel.formats.spreadsheet.figures import CLOSE, Figures, figures_of
from sysrel.formats.spreadsheet.looks import look_of
from sysrel.formats.spreadsheet.table import Table, lines_of
from sysrel.messages import say
from sysrel.parameters.units import HOURS_IN, PLAIN, TIME, is_time

_LIVES = ("rate", "mttf", "scale", "open_rate", "short_rate", "reliability", "unreliability")
_SHORTEST_REAL_LIFE = 500
"""In hours. A bare rate that gives less was most likely meant in FIT or per million hours."""
_SHORTEST_STATED_LIFE = 100
"""The same for a rate with a unit, whose header has then most likely lost its power of ten."""


def keep_one_mean_life(table: Table, numbers: Numbers) -> None:
    """Of an MTBF in hours and the same in years, the first is read."""
    columns = sorted(
        (each for each in table.columns if each.key == "mttf"), key=lambda each: not each.is_chosen
    )
    for column in columns[1:]:
        first, other = (figures_of(table, each, TIME, numbers) for each in (columns[0], column))
        pairs = enumerate(zip(first.values, other.values, strict=True))
        if columns[0].is_chosen > column.is_chosen:
            table.ignore(column, say("'{header}' is chosen", header=shorten(columns[0].text)))
        elif column.unit and all(
            b is None if a is None else other.agrees(i, a) for i, (a, b) in pairs
        ):
            table.ignore(column, say("it agrees with '{header}'", header=shorten(columns[0].text)))
        else:
            table.refuse_both(columns[0], column)


def cross_check(table: Table, rows: list[Keys], counts: Sequence[float], numbers: Numbers) -> None:
    """Leave each row with one way to give its life."""
    _mean_lives(table, rows, counts, numbers)
    _probabilities(table, rows, counts, numbers)
    _availabilities(table, rows)
    _rates_past_belief(table, rows, numbers)
    coverage = table.headers.get("diagnostic_coverage")
    if coverage and table.headers.keys().isdisjoint(("proof_test.interval", "mttr", "repair_rate")):
        table.ignore(coverage, say("nothing is tested or repaired"))
        for row in rows:
            row.pop("diagnostic_coverage", None)
    for row in rows:
        if row.get("factor") == 1 and type(row["factor"]) is float:
            del row["factor"]
    _bare_rates(table, rows, numbers)


def _rates_of(row: Keys, count: float) -> set[float]:
    """The rate of a part and of its row, before and after the factor."""
    rate = float(row["rate"] if "rate" in row else 1 / row["mttf"])
    return {
        rate * each * other for each in (1, count) for other in (1, float(row.get("factor", 1)))
    }


def _mean_lives(table: Table, rows: list[Keys], counts: Sequence[float], numbers: Numbers) -> None:
    twice = [index for index, row in enumerate(rows) if "rate" in row and "mttf" in row]
    if not twice:
        return
    means, rate = figures_of(table, table.headers["mttf"], TIME, numbers), table.headers.get("rate")
    printed = rate and figures_of(table, rate, None, numbers)
    if rate and not rate.unit and not rate.units_from and numbers.time_unit == "h":
        for unit, scale in ("fpmh", 1e6), ("fit", 1e9):
            if all(
                math.isclose(rows[i]["rate"] * rows[i]["mttf"], scale, rel_tol=CLOSE) for i in twice
            ):
                rate.unit = unit
                for row in rows:
                    row.update({"rate": row["rate"] / scale} if "rate" in row else {})
    for index in twice:
        row = rows[index]
        if any(each and means.agrees(index, 1 / each) for each in _rates_of(row, counts[index])):
            del row["mttf"]
        elif printed and abs(row["rate"] * row["mttf"] - 1) <= min(printed.rounding(index), 0.1):
            del row["rate"]  # It is the mean life's inverse, rounded.
        else:
            message = say(
                "rate and mttf disagree in this row; mend it, or keep one of them with {leave}",
                leave=table.remedy(means.column, "ignore"),
            )
            table.problems.add(message, table.where(index))
            del row["mttf"]
    table.notes.append(
        say("{file}: where a rate and a mean life agree, the rate is used.", file=table.file)
    )


def _probabilities(
    table: Table, rows: list[Keys], counts: Sequence[float], numbers: Numbers
) -> None:
    """Beside a rate, a reliability is most often the table's own result for some time."""
    for up, down in ("reliability", "unreliability"), ("availability", "unavailability"):
        for row in rows:
            if up in row and down in row and abs(row[up] + row[down] - 1) <= 0.05 * row[down]:
                del row[up]
    if not all("rate" in row or "mttf" in row for row in rows) or "at" in table.headers:
        return
    for column in table.columns:
        is_idle = not column.key and not column.is_settled
        if column.key in ("reliability", "unreliability") or (
            is_idle and look_of(column, table.values(column)) == "probability"
        ):
            # The bracket of P(1000 h) holds the time, and no unit.
            bare = Column(column.place, column.text, column.key, "%" * ("%" in column.text))
            if _follows(figures_of(table, bare, PLAIN, numbers), rows, counts):
                for row in rows:
                    row.pop(column.key, None)
                table.ignore(column, say("it follows from the rates"))


def _follows(chances: Figures, rows: list[Keys], counts: Sequence[float]) -> bool:
    """Whether all are R, or all are Q, for one time."""
    given = {i: each for i, each in enumerate(chances.values) if each is not None and 0 < each < 1}
    if len(given) < 2:
        return False
    for is_up, by_count in (True, False), (True, True), (False, False), (False, True):
        rates = {i: max(_rates_of(rows[i], counts[i] if by_count else 1)) for i in given}
        most = max(rates, key=rates.__getitem__)
        if not rates[most]:
            return False
        time = -(math.log(given[most]) if is_up else math.log1p(-given[most])) / rates[most]
        error = 2 * chances.rounding(most) * given[most]
        failed = {i: -math.expm1(-rate * time) for i, rate in rates.items()}
        if all(
            abs((1 - given[i] if is_up else given[i]) - failed[i])
            <= 2 * CLOSE * failed[i] + error + chances.rounding(i) * given[i]
            for i in given
        ):
            return True
    return False


def _availabilities(table: Table, rows: list[Keys]) -> None:
    """Beside a life, an availability is only a cross-check."""
    for key in "availability", "unavailability":
        if (column := table.headers.get(key)) is None:
            continue
        differing, is_used = [], False
        for line, row in zip(table.rows, rows, strict=True):
            if key in row and row.keys().isdisjoint(_LIVES):
                is_used = True
                row.pop("mttr", None)
            elif key in row:
                down = row.pop(key) if key == "unavailability" else 1 - row.pop(key)
                differing += [line] * _differs(row, down, column.cells([line])[0])
        if not is_used:
            table.ignore(column, say("only a cross-check, since the lives are given"))
        elif (repair := table.headers.get("mttr")) and not any("mttr" in row for row in rows):
            table.ignore(repair, say("the availability is given"))
        if differing:
            table.notes.append(
                say(
                    "{file}: '{header}' differs from what the life and the repair time give, on "
                    "line {lines}; those are used.",
                    file=table.file,
                    header=shorten(column.text),
                    lines=lines_of(differing),
                )
            )


def _differs(row: Keys, down: float, cell: object) -> bool:
    if "mttr" not in row or ("rate" not in row and "mttf" not in row):
        return False
    rounding = Figures(Column(0, ""), [], [str(cell)]).rounding(0) * (1 - down)
    ratios = (rate * float(row["mttr"]) for rate in _rates_of(row, 1))
    return all(abs(each / (1 + each) - down) > 0.05 * down + rounding for each in ratios)


def _bare_rates(table: Table, rows: list[Keys], numbers: Numbers) -> None:
    for key in "rate", "total rate", "rate_du", "mttf":
        column = table.headers.get(key)
        if column is None or column.unit or column.units_from or table.values(column).units:
            continue
        own = "mttf" if key == "mttf" else "rate"
        given = (float(row[own]) for row in rows if row.get(own))
        shortest = min((each if own == "mttf" else 1 / each for each in given), default=math.inf)
        if shortest * HOURS_IN[numbers.time_unit] < _SHORTEST_REAL_LIFE / (
            5 if own == "mttf" else 1
        ):
            table.notes.append(
                say(
                    "{file}: '{header}' has no unit, and as it stands it gives a mean life of only "
                    "{life:.3g} {unit}, which hardly any real part has. If another unit is meant, "
                    "put it in the header, or give {use} or the like.",
                    file=table.file,
                    header=shorten(column.text),
                    life=shortest,
                    unit=numbers.time_unit,
                    use=table.remedy(column, f"{key} ({'years' if own == 'mttf' else 'fpmh'})"),
                )
            )


def _rates_past_belief(table: Table, rows: list[Keys], numbers: Numbers) -> None:
    column = table.headers.get("rate") or table.headers.get("total rate")
    if column is None or not column.unit or not is_time(numbers.time_unit):
        return
    life = min((1 / float(row["rate"]) for row in rows if row.get("rate")), default=math.inf)
    if life * HOURS_IN[numbers.time_unit] < _SHORTEST_STATED_LIFE:
        table.notes.append(
            say(
                "{file}: '{header}' gives a mean life of only {life:.3g} {unit}, which hardly any "
                "real part has. Check whether its unit lacks a power of ten.",
                file=table.file,
                header=shorten(column.text),
                life=life,
                unit=numbers.time_unit,
            )
        )
