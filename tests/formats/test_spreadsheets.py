"""Parts lists as people save them, and answers saved as tables."""

import csv
import json
import math
import zipfile
from zipfile import ZipFile

import openpyxl
import pytest

import sysrel as sr
from sysrel.formats.load import read_model
from sysrel.results.result import Result
from sysrel.results.table import Table


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8"):
        (path := tmp_path / "parts.csv").write_bytes(text.encode(encoding))
        return read_model([path])

    return read_text


def means(model):
    return [1 / block.life.rate for block in model.blocks.values()]


@pytest.mark.parametrize(
    ("header", "cell", "hours"),
    [
        ("MTBF (years)", "2", 17520),
        ("mtbf_h", "2", 2),
        ("MTBF, days", "2", 48),
        ("MTBF / h", "2", 2),
        ("MTTF in months", "2", 1460),
        ("MTBF (1000 h)", "2", 2000),
        ("Mean Time Between Failures [kh]", "2", 2000),
        ("MTBF (years)", "500 h", 500),
        ("mttf", "1 234 567,5 hrs", 1234567.5),
        ("mttf", "1'000", 1000),
        ("Failure rate [1/h]", "1,0E-04", 1e4),
        ("MTBF\uff08years\uff09", "2", 17520),
        ("FailureRate (h⁻¹)", "2×10⁻⁴", 5e3),
        ("Failure rate (per million hours)", "4", 250_000),
        ("Failure rate (failures/10^6 h)", "4", 250_000),
        ("Failure rate per hour (x10^-6)", "4", 250_000),
        ("λ [1e-9/h]", "4", 2.5e8),
        ("Rate (%/1000 h)", "1", 1e5),
        ("Failures per year", "2", 4380),
        ("FIT", "100", 1e7),
        ("rate", "0.5/y", 17520),
    ],
)
def test_units_in_headers_and_cells(read, header, cell, hours):
    assert means(read(f"Part;{header}\npump;{cell}\n")) == pytest.approx([hours], rel=1e-14)


@pytest.mark.parametrize(
    ("separator", "cells", "expected"),
    [
        (",", ['"1,234"'], 1234),
        (",", ["1.234"], 1.234),
        (",", ['"1,234"', '"2,5"'], 1.234),
        (";", ["1,234"], 1.234),
        (";", ["1,234", "2.5"], 1234),
        (";", ["1.234", "2.000.000"], 1234),
        (";", ["1.234,5"], 1234.5),
        (";", ["1.234"], None),
        ("\t", ["1,234"], None),
        ("\t", ["1.234"], 1.234),
        ("\t", ["1,234", "1,000,000"], 1234),
        ("\t", ["1,234", "0,5", "0.5"], None),
        (",", ["1,234"], None),
        (";", ["1,23,4"], None),
    ],
)
def test_the_column_and_the_separator_settle_a_mark(read, separator, cells, expected):
    text = f"name{separator}mttf\n" + "".join(f"p{i}{separator}{c}\n" for i, c in enumerate(cells))
    if expected is None:
        with pytest.raises(sr.ModelError, match=rf"parts\.csv:2: .*{cells[0]}"):
            read(text)
    else:
        assert means(read(text))[0] == pytest.approx(expected)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_list_with_all_the_clutter(read, encoding):
    model = read(
        "Kühlung, Stand 3.1.;;;;\r\n;;;;\r\nItem;Name;MTBF;Qty;Needed;Room\r\n"
        "1; Lüfter, groß ;100;3;2;B2\r\n\r\n"
        'Item;Name;MTBF;Qty;Needed;Room\r\n2;"a;b";50\r\n;Total;25;4\r\n',
        encoding,
    )
    assert list(model.blocks) == ["Lüfter, groß#1", "Lüfter, groß#2", "Lüfter, groß#3", "a;b"]
    assert model.diagrams["Lüfter, groß"].body.k == 2
    assert "Item, Room" in " ".join(model.notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,mttf,quantiy\na,1,2", ":1: unknown column 'quantiy'; did you mean 'quantity'"),
        ("name,MTFB\na,1", ":1: unknown column 'MTFB'"),
        ("name,mttf,Qty per rack\na,1,2", ":1: unknown column"),
        ("name,MTBF (furlongs)\na,1", "unknown unit 'furlongs'"),
        ("name,MTBF (1/h)\na,1", "is a rate"),
        ("name,mttf,mtbf\na,1,1", "both give mttf"),
        ("name,mttf,rate\na,10,0.1\nb,10,0.5", ":3: rate and mttf"),
        ("name,rate,note\na,0,001", ":2: "),
        ("name,mttf,qty,needed\na,1,2,3", ":2: needed is 3"),
        ("name,mttf,qty\na,1,1e12", ":2: quantity"),
        ("name,mttf\na,1\na,2", ":3: 'a' is listed twice"),
        ("name,mttf\n,1", ":2: this row has no name"),
        ('name,mttf\n"a,1\nb,2', ":2: the row cannot be read"),
        ("name,reliability\na,99", ":2: reliability is 99"),
        ("name,mttf\n", "no row under"),
        ("x,y\n1,2", "'x', 'y'"),
        ("", "empty"),
    ],
)
def test_refusals(read, text, words):
    with pytest.raises(sr.ModelError) as caught:
        read(text)
    assert words in str(caught.value)


def test_a_row_of_units_a_fence_and_wide_digits(read):
    assert means(read("```csv\nname,mttf,qty\n,[d],pcs\na\0,２,1\n```\n")) == [48]


def test_damaged_utf8_is_not_taken_for_a_code_page(tmp_path):
    (path := tmp_path / "parts.csv").write_bytes("name,mttf\nLüfter,1\n".encode() + b"a\xe9,2")
    with pytest.raises(sr.ModelError, match=":3: "):
        read_model([path])


def test_a_description_can_serve_as_the_name(read):
    assert list(read("Description,MTBF\nPump,1").blocks) == ["Pump"]


@pytest.mark.parametrize("gap", ["", "n/a", "-"])
def test_a_gap_among_quantities_is_one_part_and_is_noted(read, gap):
    model = read(f"name,qty,mttf\npump,2,5\nfan,{gap},5\n")
    assert list(model.blocks) == ["pump#1", "pump#2", "fan"]
    assert "a missing quantity is taken as 1, on line 3." in " ".join(model.notes)
    assert "quantity" not in " ".join(read("name,mttf\nfan,500\n").notes)


def test_a_row_far_past_the_end_of_a_sheet_is_refused(tmp_path):
    book = openpyxl.Workbook()
    for row in ["Part", "MTBF"], ["fan", 5]:
        book.active.append(row)
    book.save(clean := tmp_path / "clean.xlsx")
    path = tmp_path / "far.xlsx"
    with zipfile.ZipFile(clean) as source, zipfile.ZipFile(path, "w") as target:
        for entry in source.namelist():
            target.writestr(entry, source.read(entry).replace(b'row r="2"', b'row r="999999999"'))
    with pytest.raises(sr.ModelError, match="20,000,000 cells"):
        read_model([path])


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["A cover sheet"])
    sheet = book.create_sheet("Parts")
    for row in ["Plant"], [], ["Part", "Reliability (%)", "MTBF", "Qty"], [101, 0.995, None, 2]:
        sheet.append(row)
    sheet.append(["fan", None, 1.234])
    sheet["B4"].number_format, sheet["C5"].number_format = "0.0%", '0.000 "y"'
    sheet.merge_cells("D4:D5")
    book.save(path := tmp_path / "parts.xlsx")
    blocks = read_model([path]).blocks
    assert list(blocks) == ["101#1", "101#2", "fan#1", "fan#2"]
    assert blocks["101#1"].life.unreliability == 0.005
    assert 1 / blocks["fan#1"].life.rate == pytest.approx(1.234 * 8760)
    sheet["D4"] = "=1+1"
    book.save(path)
    with pytest.raises(sr.ModelError, match=r"xlsx:4: '=1\+1 \(not calculated"):
        read_model([path])
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(sr.ModelError, match="not a readable workbook"):
        read_model([path])


class Answer(Result):
    def _data(self):
        return {"rrw": math.inf}

    def _page(self):
        rows = [["=1+1", 1e-30, 10**30], ["Насос\0", math.inf, None]]
        return [Table("A/B", ["name", "q", "count"], rows), Table("More", ["x"], [[-1]]), "A note"]


def test_saved_tables_keep_text_as_text_and_every_digit(tmp_path):
    for suffix in "csv", "xlsx", "json":
        Answer().save(tmp_path / f"answer.{suffix}")
    rows = list(csv.reader((tmp_path / "answer.csv").read_text("utf-8-sig").splitlines()))
    assert rows[1] == ["'=1+1", "1e-30", str(10**30)]
    assert rows[3:] == [[], ["More"], ["x"], ["-1"]]
    book = openpyxl.load_workbook(tmp_path / "answer.xlsx")
    assert book.sheetnames == ["A B", "More", "Notes"]
    cells = [(cell.value, cell.data_type) for cell in book["A B"][2]]
    assert cells == [("=1+1", "s"), (1e-30, "n"), (str(10**30), "s")]
    assert json.loads((tmp_path / "answer.json").read_text()) == {"rrw": "inf"}
    with pytest.raises(sr.ModelError, match=r"\.xlsx"):
        Answer().save(tmp_path / "answer.doc")


def test_merged_cells_are_found_where_excel_keeps_the_sheet(tmp_path):
    """Excel links its sheets by relative paths, where openpyxl writes absolute ones."""
    book = openpyxl.Workbook()
    book.active.sheet_state = "hidden"
    sheet = book.create_sheet("Parts & <spares>")
    for row in ["name", "mttf"], ["pump", 1000], ["valve"]:
        sheet.append(row)
    sheet.merge_cells("B2:B3")
    book.save(plain := tmp_path / "plain.xlsx")
    with ZipFile(plain) as old, ZipFile(path := tmp_path / "parts.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'Target="/xl/', b'Target="'))
    assert sr.load(path).mttf() == pytest.approx(500)
