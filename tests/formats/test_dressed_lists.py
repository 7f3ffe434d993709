"""A clean parts list, dressed at random, gives the same answer or a refusal that names a cause."""

import csv
import io
import math
import random
from decimal import Decimal

import pytest

import sysrel as sr

WORDS = {
    "en": {
        "name": ["Part", "Component", "Equipment", "Part type", "PART NAME"],
        "quantity": ["Qty", "Quantity", "No. of units", "pcs", "Number", "Qty (pcs)"],
        "rate": ["Failure rate", "λ", "Unit failure rate", "Base failure rate", "FR"],
        "factor": ["Factor", "πE", "Environment factor", "K"],
        "line": ["Total failure rate", "Qty × λ", "Line failure rate"],
        "units": {9: ["FIT", "per 10^9 h"], 6: ["FPMH", "10⁻⁶/h", "per million hours"], 0: ["1/h"]},
        "title": ["Failure rates in {}", "# All rates in {}", "Unit: {}"],
        "total": ["Total", "TOTAL:", "Total for the board", "Sum", "System", "Grand total", ""],
        "parts": ["pump", "relay", "totalizer", "system clock", "sum amplifier", "fan, large"],
        "noise": {"Price": "12", "Supplier": "Acme", "Bought": "2021-03-04", "UoM": "pcs"},
        "unit": "Unit",
    },
    "ru": {
        "name": ["Наименование", "Элемент", "Наименование элементов", "Тип элемента"],
        "quantity": ["Кол-во", "Количество, шт.", "Число элементов N", "Кол.", "ni"],
        "rate": ["Интенсивность отказов", "λ", "λ0", "Интенсивности отказов λi", "Поток"],
        "factor": ["Поправочный коэффициент", "Коэффициент эксплуатации", "Кэ"],
        "line": ["Суммарная интенсивность отказов", "N·λ"],
        "units": {9: ["ФИТ", "10^-9 1/ч"], 6: ["10⁻⁶ ч⁻¹", "×10^-6 1/час"], 0: ["1/ч", "ч⁻¹"]},
        "title": ["Интенсивности отказов, {}", "# Интенсивность отказов ({})"],
        "total": ["Итого", "ИТОГО:", "Всего по блоку", "Сумма", "Σ", ""],
        "parts": ["Насос", "Реле", "Сумматор", "Общий провод", "Система охлаждения", "Диод"],
        "noise": {"Масса, кг": "3", "Поставщик": "Завод", "Дата": "04.03.2021", "Примечание": ""},
        "unit": "Размерность",
    },
}


def dressed(rng):
    """The bytes of a list, its rate per hour, and the words of which a refusal must name one."""
    words, pick = WORDS[rng.choice(["en", "ru"])], rng.choice
    separator, decades = pick(",;\t"), pick([9, 6, 0])
    mark, unit = "." if separator == "," else pick(".,"), pick(words["units"][decades])
    place = pick(["header", "title", "row", "column", "cell"])
    has = {key: rng.random() < 0.4 for key in ("factor", "line", "total", "count", "numbers")}

    def spelt(fit):
        value = Decimal(fit).scaleb(decades - 9).normalize()
        text = f"{value:e}" if not decades else f"{value:f}"
        return text.replace(".", mark) + (f" {unit}" if place == "cell" else "")

    header = {key: pick(words[key]) for key in ("name", "quantity", "rate", "factor", "line")}
    keys = [
        "name",
        *rng.sample(["quantity", "rate"], 2),
        *(k for k in ("factor", "line") if has[k]),
    ]
    if place == "header":
        form = pick(["{} ({})", "{}, {}", "{} [{}]"])
        header |= {key: form.format(header[key], unit) for key in ("rate", "line")}
    rows, total = [], 0
    for name in rng.sample(words["parts"], rng.randint(2, 6)):
        quantity, fit = rng.randint(1, 12), rng.randint(1, 99) * 10
        factor = pick([2, 3, 5]) if has["factor"] else 1
        total += (line := quantity * fit * factor)
        row = {"name": name, "quantity": quantity, "rate": spelt(fit), "factor": factor}
        rows.append(row | {"line": spelt(line), "unit": unit, "number": len(rows) + 1})
    if rng.random() < 0.2:
        rows.insert(1, rows[0] | {"name": "R99", "quantity": 0, "line": "0"})
    if place == "column":
        keys.insert(keys.index("rate") + 1, "unit")
    for text, cell in rng.sample(list(words["noise"].items()), rng.randint(0, 3)):
        keys.append(text)
        rows = [row | {text: cell} for row in rows]
    keys = ["number"] * has["count"] + keys
    if has["total"]:
        under = "line" if has["line"] else "rate"
        rows.append({"name": pick(words["total"]), under: spelt(total), "unit": unit})
    if has["numbers"]:
        rows.insert(0, {key: number for number, key in enumerate(keys, 1)})
    if place == "row":
        rows.insert(0, {"rate": unit, "line": unit})
    header |= {"unit": words["unit"], "number": pick(["No.", "#", "№ п/п"])}
    lines = [[header.get(key, key) for key in keys], *([r.get(k, "") for k in keys] for r in rows)]
    if place == "title":
        lines.insert(0, [pick(words["title"]).format(unit)])
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(lines)
    try:
        data = text.getvalue().encode(pick(["utf-8-sig", "utf-16", "cp1251", "cp866", "koi8-r"]))
    except UnicodeEncodeError:
        data = text.getvalue().encode()
    return data, total * 1e-9, [header.get(key, key) for key in keys]


@pytest.mark.parametrize("seed", range(4))
def test_no_dress_gives_another_number(tmp_path, seed):
    rng, path, answered = random.Random(seed), tmp_path / "parts.csv", 0
    for _ in range(100):
        data, rate, headers = dressed(rng)
        path.write_bytes(data)
        try:
            blocks = sr.load(path).blocks.values()
        except sr.ModelError as error:
            refusal = str(error)
        else:
            assert math.fsum(each.life.rate for each in blocks) == pytest.approx(rate), data
            answered += 1
            continue
        assert any(header in refusal for header in headers), (data, refusal)
    assert answered > 45
