"""Lists as they are kept in Excel. Each rate is worked out by hand, in FIT."""

import re
import zipfile

import openpyxl
import pytest
from openpyxl.styles import Font

import sysrel as sr
from sysrel.errors import ModelError

BOARD = "Part,Qty,FIT|MCU,1,20|Old,1,50|Cap,10,0.5"


def number(text):
    try:
        return float(text)
    except ValueError:
        return text or None


@pytest.fixture
def book(tmp_path):
    """`cells` gives the XML of some cells, and `strings` that of the shared strings."""

    def book(text, *, struck=(), merged=(), hidden=(), formats=(), cells=(), strings=""):
        made = openpyxl.Workbook()
        sheet, path = made.active, tmp_path / "list.xlsx"
        for row in text.split("|"):
            sheet.append([number(each) for each in row.split(",")])
        for name in struck:
            sheet[name].font = Font(strike=True)
        for span in merged:
            sheet.merge_cells(span)
        for line in hidden:
            sheet.row_dimensions[line].hidden = True
        for name, shown in dict(formats).items():
            sheet[name].number_format = shown
        made.save(path)
        with zipfile.ZipFile(path) as archive:
            files = {name: archive.read(name).decode() for name in archive.namelist()}
        for name, xml in dict(cells).items():
            page = "xl/worksheets/sheet1.xml"
            files[page] = re.sub(f'<c r="{name}".*?</c>', f'<c r="{name}"{xml}</c>', files[page])
        if strings:
            main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
            kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
            own = re.findall("<si>.*?</si>", files.get("xl/sharedStrings.xml", ""))
            shared = f'<sst xmlns="{main}">{"".join(own)}<si>{strings}</si></sst>'
            files["xl/sharedStrings.xml"] = shared
            files[page] = files[page].replace("<v>last</v>", f"<v>{len(own)}</v>")
            part = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
            files["[Content_Types].xml"] = files["[Content_Types].xml"].replace("</Types>", part)
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return path

    return book


def fit_of(path, **choices):
    return pytest.approx(1e9 / sr.load(path, **choices).mttf())


def notes_of(path):
    return " ".join(sr.load(path).analyze().notes)


def refusal(path):
    with pytest.raises(ModelError) as caught:
        sr.load(path)
    return str(caught.value)


def test_a_struck_row_is_left_out(book):
    path = book(BOARD, struck=("A3", "B3", "C3"))
    assert fit_of(path) == 25
    assert "struck out is left out, on line 3" in notes_of(path)


def test_a_struck_cell_matters_only_where_it_is_read(book):
    assert "struck out, but not the whole row" in refusal(book(BOARD, struck=["A3"]))
    assert fit_of(book("Part,FIT,Supplier|MCU,20,Acme", struck=["C2"])) == 20


def test_a_struck_row_of_life_data_is_left_out(book):
    path = book("Hours,Status|100,F|5,F|300,S", struck=("A3", "B3"))
    assert sr.fit(path, laws="exponential").best.mttf == pytest.approx(400)


def test_a_hidden_row_counts_with_a_note(book):
    path = book(BOARD, hidden=[3])
    assert fit_of(path) == 75
    assert "hidden rows count like the others, on line 3" in notes_of(path)


def run(text, font=""):
    return f'<r><rPr>{font}</rPr><t xml:space="preserve">{text}</t></r>'


@pytest.mark.parametrize(
    ("text", "runs", "fit"),
    [
        ("RefDes,FIT|x,1", ("A2", run("R1, ") + run("R2, ", "<strike/>") + run("R3")), 2),
        ("Part,MTBF|a,x", ("B2", run("2·10") + run("5", '<vertAlign val="superscript"/>')), 5000),
    ],
)
def test_text_in_several_fonts_is_read_as_it_is_seen(book, text, runs, fit):
    assert fit_of(book(text, cells={runs[0]: ' t="s"><v>last</v>'}, strings=runs[1])) == fit


@pytest.mark.parametrize(("header", "shown"), [("MTBF", '0," kh"'), ("MTBF (h)", '#,##0,"k"')])
def test_a_number_shown_in_thousands(book, header, shown):
    assert fit_of(book(f"Part,{header}|PSU,500000", formats={"B2": shown})) == 2000


def test_a_scale_in_the_format_and_in_the_header_is_refused(book):
    assert "divided by 1000" in refusal(book("Part,MTBF (kh)|PSU,500000", formats={"B2": "0,"}))


@pytest.mark.parametrize("formula", ["SUM(B2:B3)", "B2+B3", "SUBTOTAL(9,$B$2:$B$3)"])
def test_a_formula_shows_a_total_of_any_name(book, formula):
    text = "Part,FIT|MCU,20|Cap,5|Digital,25|FET,8"
    assert fit_of(book(text, cells={"B4": f"><f>{formula}</f><v>25</v>"})) == 33


@pytest.mark.parametrize("formula", ["SUM(C4:D4)", "2*SUM(B2:B3)", "SUM(Other!B2:B3)", "B2"])
def test_other_formulas_are_parts(book, formula):
    text = "Part,FIT|MCU,20|Cap,5|Digital,25|FET,8"
    assert fit_of(book(text, cells={"B4": f"><f>{formula}</f><v>25</v>"})) == 58


def test_the_suppliers_of_one_item_count_once(book):
    text = "Part,Qty,FIT,Manufacturer|Cap,2,0.5,Acme|,,,Orion|MCU,1,20,Acme"
    assert fit_of(book(text, merged=("A2:A3", "B2:B3", "C2:C3"))) == 21


def test_a_merged_rate_holds_for_each_row_but_a_merged_total_does_not(book):
    rows = "|R 10k,10,2|R 1k,20,|MCU,1,20"
    assert fit_of(book("Part,Qty,FIT" + rows, merged=["C2:C3"])) == 80
    assert "merged over several rows" in refusal(
        book("Part,Qty,Total FIT" + rows, merged=["C2:C3"])
    )


@pytest.mark.parametrize(
    ("text", "fit"),
    [
        ("CPU board|Part,Qty,FIT|MCU,1,20|I/O board|Part,Qty,FIT|ADC,2,10", 40),
        ("Part,Qty,FIT,Duty cycle|Relay,2,100,25%|MCU,1,20,100%", 70),
        ("Part,Qty,Failures per 106 hours|Res,10,0.05", 500),
        ("Part,FIT,Failure mode,Mode %|R1,2,open,60|R1,2,short,40", 2),
        ("Part,FIT,Failure mode,FM split|R1,2,open,60|R1,2,short,40|U1,50,stuck,100", 52),
        ("Part,FIT|MCU,20|Cap,5|SPFM,0.99|PMHF,3", 25),
        ("Part,Qty,FIT,Share %|Cap,10,2,50|MCU,1,20,50", 40),
    ],
)
def test_ordinary_lists(book, text, fit):
    assert fit_of(book(text)) == fit


@pytest.mark.parametrize(
    ("text", "fit"),
    [
        ("Part,Qty,FIT|Cap,3,1.5|MCU,1,20|Total,4,21.5", 21.5),
        ("Part,Qty,FIT,Contribution %|Cap,120,30,15|IC,12,170,85", 200),
    ],
)
def test_rates_that_the_author_adds_without_quantities(book, text, fit):
    assert "'FIT': 'total rate'" in notes_of(path := book(text))
    assert fit_of(path, columns={"FIT": "total rate"}) == fit


def test_rates_that_the_author_adds_with_quantities(book):
    text = "Part,Qty,FIT,Share %|Cap,10,2,50|MCU,1,20,50|Total,11,40,100"
    assert "total rate" not in notes_of(book(text))


def test_an_afr_is_offered_in_per_cent(book):
    assert "'rate (%/y)'" in refusal(path := book("Part,AFR|Disk,0.876"))
    assert fit_of(path, columns={"AFR": "rate (%/y)"}) == 1000


def test_only_the_dangerous_share_is_proof_tested(book):
    path = book("Part,FIT,% dangerous,Proof test interval (h)|Tx,500,40,8760")
    assert "'factor (%)'" in refusal(path)
    system = sr.load(path, columns={"% dangerous": "factor (%)"})
    assert system.analyze().pfd_avg == pytest.approx(200e-9 * 8760 / 2, rel=1e-3)


def test_a_rate_for_each_pin_needs_the_pins(book):
    path, rate = book("Part,Qty,FIT per pin,Pins|J1,2,0.1,40"), {"FIT per pin": "rate"}
    with pytest.raises(ModelError, match="'Pins' looks like a factor"):
        sr.load(path, columns=rate)
    assert fit_of(path, columns=rate | {"Pins": "factor"}) == 8


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Part,Qty,Boards,FIT|MCU,1,4,20|Cap,10,4,1", "combine them in one column"),
        ("Part,MTBF,MTTR,Logistic delay (h)|UPS,25000,4,48", "combine them in one column"),
        ("Part,L10 (h)|Fan,70000", "no mean life"),
        ("Part,FIT,,Part,FIT|MCU,20,,LDO,5", "side by side"),
        ("Part,FIT|MCU,20|Part,MTBF (h)|PSU,500000", "a second table"),
        ("CPU|Part,FIT|MCU,20|I/O board x4|Part,FIT|ADC,10", "'I/O board x4' has a count"),
        ("CPU (2 per system)|Part,FIT|MCU,20|I/O|Part,FIT|ADC,10", "system)' has a count"),
        ("Part,FIT|MCU,20|Cap,2024-05-01", "is a date"),
    ],
)
def test_what_would_be_misread_is_refused(book, text, words):
    assert words in refusal(book(text))
