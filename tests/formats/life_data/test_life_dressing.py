"""A clean table, dressed at random, gives its own records or a refusal, and never others."""

import datetime
import random
from math import inf

import sysrel as sr

ROUNDS = 400
TIMES = ["time", "Age", "TTF", "Operating time", "Time in service", "Наработка", "Время работы"]
UNITS = [("h", 1), ("hours", 1), ("days", 24), ("ч", 1), ("сут", 24), ("min", 1 / 60)]
STATUSES = [
    *[(header, "F", "S") for header in ("status", "State F or S", "Censor", "category", "zz")],
    *[(header, "Failed", "Right censored") for header in ("event", "Type", "censored", "Remark")],
    *[(header, "отказ", "не отказал") for header in ("Состояние", "Примечание", "Исход")],
    ("Статус", "неисправна", "исправна"),
    *[(header, "1", "0") for header in ("event", "failed", "E", "Отказ", "Failure?")],
    *[(header, "0", "1") for header in ("censored", "Suspended", "not failed", "Без отказа")],
    *[(header, "1", "0") for header in ("status", "cens", "flag", "Код", "zz", "Censoring")],
    *[(header, "0", "1") for header in ("status", "cens", "flag", "Код", "zz", "Censoring")],
    ("status", "2", "1"),
    ("Failure mode", "wear", ""),
    ("Причина отказа", "износ", "нет"),
    ("status (0=failed)", "0", "1"),
    ("failure date", "2023-05-17", ""),
]
COUNTS = ["count", "Qty", "n", "Freq", "Number of units", "Кол-во, шт", "amount", "number", "pcs"]
ENTRIES = ["entry", "Age at entry", "tl", "Start age", "Начальная наработка"]
EXTRAS = {
    "N": lambda place, _: place + 1,
    "№ п/п": lambda place, _: place + 1,
    "Serial": lambda place, _: f"SN{place + 100}",
    "Price": lambda _, dice: dice.randrange(20, 900),
    "Site": lambda _, dice: dice.choice(["North", "South"]),
    "Repair time (h)": lambda _, dice: dice.randrange(1, 9),
    "Температура": lambda _, dice: dice.choice([40, 85]),
    "Purchase date": lambda *_: "2019-03-04",
}


def dressed(rows, dice):
    """The rows are (age in hours, has failed, count, entry)."""
    is_late, is_dated = any(row[3] for row in rows), dice.random() < 0.2
    status, failed, running = dice.choice(STATUSES[:-1] if is_dated else STATUSES)
    columns = {}
    if dice.random() < 0.5:
        rows = [(age, has_failed, 1, entry) for age, has_failed, n, entry in rows for _ in range(n)]
    else:
        columns[dice.choice(COUNTS)] = [row[2] for row in rows]
    columns[status] = [failed if row[1] else running for row in rows]
    if is_dated:
        form = dice.choice(["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%m/%d/%y"])
        starts = [datetime.date(2020, 1, 1) + datetime.timedelta(dice.randrange(9)) for _ in rows]
        names = dice.choice([("Installed", "Removed"), ("Дата ввода", "Дата снятия")])
        days = {names[0]: [0] * len(rows), names[1]: [row[0] // 24 for row in rows]}
        days |= {"Entry date": [row[3] // 24 for row in rows]} if is_late else {}
        for name, ages in days.items():
            pairs = zip(starts, ages, strict=True)
            columns[name] = [(a + datetime.timedelta(b)).strftime(form) for a, b in pairs]
    else:
        unit, hours = dice.choice(UNITS)
        header = dice.choice(["{} ({})", "{}, {}", "{} [{}]"]).format(dice.choice(TIMES), unit)
        columns[header] = [round(row[0] / hours) for row in rows]
        if is_late:
            columns[dice.choice(ENTRIES)] = [round(row[3] / hours) for row in rows]
    for name in dice.sample(sorted(EXTRAS), dice.randrange(4)):
        columns[name] = [EXTRAS[name](place, dice) for place in range(len(rows))]
    names, separator = dice.sample(sorted(columns), len(columns)), dice.choice(";\t,")
    lines = [[f'"{name}"' for name in names], *zip(*(columns[name] for name in names), strict=True)]
    lines = [separator.join(map(str, line)) for line in lines]
    title = dice.choice([[], [], ["Pump failure times"], ["Журнал отказов", ""], ["# export 3"]])
    return "|".join(title + lines + dice.choice([[], [], ["Total"], ["Итого"]]))


def test_a_dressed_table_gives_the_same_records_or_a_way_forward(read):
    dice, refusals = random.Random(16), []
    for _ in range(ROUNDS):
        ages = dice.sample(range(240, 24000, 24), dice.randrange(4, 9))
        is_late = dice.random() < 0.3
        rows = [
            (age, place % 3 != 1, dice.choice([1, 1, 2, 7]), is_late * 24 * dice.randrange(10))
            for place, age in enumerate(ages)
        ]
        expected = [(a, a if f else inf, n, *[e] * bool(e)) for a, f, n, e in sorted(rows)]
        text = dressed(rows, dice)
        try:
            assert read(text, time_unit="h")[0] == expected, text
        except sr.ModelError as error:
            refusals.append(str(error))
    assert [each for each in refusals if "columns=" not in each] == []
    assert len(refusals) < ROUNDS / 2
