import math

import openpyxl
import pytest

import sysrel as sr
from sysrel.formats.life_data import read_life_data

EXPECTED = [(120.5, 120.5, 2), (300, 300, 1), (500, math.inf, 3)]


def read(tmp_path, text, unit=None):
    path = tmp_path / "data.csv"
    path.write_text(text, "utf-8")
    data = read_life_data(path, unit)
    return list(zip(data.working, data.failed, data.counts, strict=True)), data.time_unit


@pytest.mark.parametrize(
    "text",
    [
        "time,status,count\n120.5,failed,2\n300,F,\n500,running,3\n",
        "Pump log\n\nQty;Age (h);State\n2;120,5;Failed\n1;300;Failed\n3;500;Suspended\n",
        "hours,censored\n120.5,0\n120.5,no\n300,0\n500,1\n500,yes\n500,TRUE\n",
        "time,event,n\n120.5,1,2\n300,1,1\n500,0,3\n",
        "time,failures,suspensions\n120.5,2,0\n300,1,\n500,0,3\n",
    ],
)
def test_the_usual_layouts_read_alike(tmp_path, text):
    assert read(tmp_path, text) == (EXPECTED, "h")


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in ("Time", "Failed", "Count"), (120.5, True, 2), (300, 1, 1), (500, False, 3):
        book.active.append(row)
    book.save(tmp_path / "data.xlsx")
    data = read_life_data(tmp_path / "data.xlsx", None)
    assert list(zip(data.working, data.failed, data.counts, strict=True)) == EXPECTED


def test_units_and_inspections(tmp_path):
    text = "last ok,time (days)\n0,2\n1,72 h\n"
    assert read(tmp_path, text) == ([(0, 2, 1), (1, 3, 1)], "d")
    assert read(tmp_path, text, "h") == ([(0, 48, 1), (24, 72, 1)], "h")
    assert read(tmp_path, "hours\n48\n", "d") == ([(2, 2, 1)], "d")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,status\n5,1\n6,0\n", "data.csv:2: the status '1' could mean"),
        ("time,status\n5,failed\n6,\n", "data.csv:3: the status is missing"),
        ("time,remark\n5,failed\n6,running\n", "data.csv:1: column 2 seems to say"),
        ("time,delta\n5,1\n6,0\n", "data.csv:1: column 2 seems to say"),
        ("time,count\n-5,1\n0,1\n7,1.5\n", r"(?s):2: the time -5.*:3: a failure.*:4: the count"),
        ("time,last ok\n5,6\n", "data.csv:2: last ok is 6"),
        ("unit,time\na,5\nb,7\nTotal,12\n", "data.csv:4: this row sums up"),
        ("speed\n5\n", "a column named time"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, text, message):
    with pytest.raises(sr.ModelError, match=message):
        read(tmp_path, text)
