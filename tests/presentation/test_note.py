"""The report as a controlled document, in each of its formats."""

import hashlib
import io
import math
import random
import re
import zipfile
from gettext import NullTranslations

import docx
import openpyxl
import pytest
from lxml import etree, html

import sysrel as sr
from sysrel.analysis.explain.page import Equation, Quotient, Symbol
from sysrel.messages import speaking
from sysrel.render.document.mathml import as_mathml
from sysrel.render.document.maths import lines_of

HOSTILE = '=1+1 </style><w:p/>&amp; "{x}" \\'
MODEL = f"""
title: '{HOSTILE}'
document: {{project: '{HOSTILE}', author: Ann, revision: B}}
mission_time: 1 y
parameters: {{lam: 40 fpmh}}
blocks:
  pump: {{rate: 2.5 fpmh, label: '{HOSTILE}', source: Sheet 7.1}}
  fan, spare: {{rate: lam}}
  idle: {{mttf: 3}}
diagrams: {{full: pump & fan & spare}}
system: pump & (fan | spare)
requirements: [{{measure: reliability, at_least: 0.999}}]
"""


def load(tmp_path, text, name="m.yaml", **options):
    (path := tmp_path / name).write_bytes(text.encode())
    return sr.load(path, **options)


def rows_in(report):
    page = html.fromstring(report.to_html())
    return [[cell.text_content() for cell in row] for row in page.iter("tr")]


def row_of(report, name):
    return [row for row in rows_in(report) if row[0] == name][-1]


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    return load(tmp_path_factory.mktemp("note"), MODEL)


@pytest.fixture(scope="module")
def report(system):
    return system.report()


def test_it_says_what_was_calculated_from_which_file(report):
    assert hashlib.sha256(MODEL.encode()).hexdigest() in row_of(report, "Model file")[1]
    assert row_of(report, "Project")[1] == HOSTILE
    assert row_of(report, "Author")[1] == "Ann"
    assert row_of(report, "Requirements")[1] == "1 of 1 is not met."
    assert ["pump", HOSTILE, "rate: 2.5 fpmh", "λ 2.5e-6/h", "Sheet 7.1", "7"] in rows_in(report)
    page = report.to_html()
    assert "</style><w:p/>" not in page
    assert "No diagram uses idle" in page
    assert "MTTF 400000" not in page
    assert "Changed after reading" not in page
    assert f"{math.exp(-82.5e-6 * 8760):.6g}" in page  # The other definition of success.


def test_what_was_changed_is_not_shown_as_entered(system):
    report = system.with_parameters({"lam": 1e-5}).replace("pump", mttf=10).report()
    assert "lam = 1e-5; the data of pump" in row_of(report, "Changed after reading")[1]
    assert "2.5 fpmh" not in report.to_html()
    assert any(row[:4] == ["fan", "", "rate: lam", "λ 1e-5/h"] for row in rows_in(report))


@pytest.mark.parametrize(
    ("name", "text", "entered"),
    [
        ("parts.csv", "Part;FIT\nfan;12,5\nlamp;3\n", "FIT: 12,5"),
        (
            "tree.xml",
            '<opsa-mef><define-fault-tree name="t"><define-gate name="top"><or>'
            '<basic-event name="fan"/></or></define-gate><define-basic-event name="fan">'
            '<float value="1.50E-03"/></define-basic-event></define-fault-tree></opsa-mef>',
            "1.50E-03",
        ),
    ],
)
def test_other_formats_show_their_own_text(tmp_path, name, text, entered):
    rows = rows_in(load(tmp_path, text, name).report(10))
    assert any(row[:2] == ["fan", entered] for row in rows)


def test_word_has_the_same_tables_real_equations_and_only_our_fields(report, tmp_path):
    report.save(tmp_path / "note.docx")
    document = docx.Document(tmp_path / "note.docx")
    rows = [[cell.text for cell in row.cells] for each in document.tables for row in each.rows]
    assert ["pump", HOSTILE, "rate: 2.5 fpmh", "λ 2.5e-6/h", "Sheet 7.1", "7"] in rows
    assert document.paragraphs[0].text == HOSTILE
    headings = [p.text.split("\t")[1] for p in document.paragraphs if p.style.name == "Heading 1"]
    assert headings == re.findall("<h2>(.*)</h2>", report.to_html())
    assert len(document.inline_shapes) == report.to_html().count("<figure")
    body = etree.parse(
        io.BytesIO(zipfile.ZipFile(tmp_path / "note.docx").read("word/document.xml"))
    )
    assert len(body.findall(".//{*}oMath")) == report.to_html().count("<math ") > 0
    assert body.find(".//{*}f/{*}den") is not None
    assert all(each.text.startswith(" PAGEREF _Toc") for each in body.iter("{*}instrText"))


def test_the_workbook_has_numbers_and_no_formulas(report, system, tmp_path):
    report.save(tmp_path / "note.xlsx")
    book = openpyxl.load_workbook(tmp_path / "note.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == HOSTILE} == {"s"}
    assert pytest.approx(system.reliability(), rel=1e-14) in [cell.value for cell in cells]


def test_a_language_can_have_decimal_commas_but_names_keep_their_points(system):
    class Commas(NullTranslations):
        def gettext(self, message):
            return message.replace("{whole}.{fraction}", "{whole},{fraction}")

    with speaking(catalogue=Commas()):
        rows = rows_in(system.report())
    assert ["pump", HOSTILE, "rate: 2.5 fpmh", "λ 2,5e-6/h", "Sheet 7.1", "7"] in rows
    assert not any(re.fullmatch(r"[\d.e-]+\.[\d.e-]+", cell) for row in rows for cell in row)


def test_a_long_formula_is_cut_into_lines_and_loses_nothing():
    terms = [[" + ", Symbol("R", f"b{i}"), " ", Quotient([i], [2.5e-7])] for i in range(30)]
    inner = [token for term in terms for token in term][1:]
    lines = lines_of(Equation([[Symbol("Q")], [1, " - ", "(", *inner, ")"]]))
    text = "".join(map(as_mathml, lines))
    assert 3 < len(lines) < 12
    assert re.findall(r">b(\d+)<", text) == list(map(str, range(30)))
    assert text.count(">(<") == text.count(">)<") == 1


def tree_of(events, seed):
    """With the probability that each gate has failed."""
    rng, chances = random.Random(seed), {}

    def part(size):
        name = f"n{len(chances)}"
        chances[name] = q = rng.uniform(0.01, 0.3)
        if size == 1:
            return sr.Block(name, sr.Fixed(unreliability=q), label="a part that may fail")
        count = size if size > 40 and rng.random() < 0.5 else min(size, rng.randint(2, 6))
        cuts = [0, *sorted(rng.sample(range(1, size), count - 1)), size]
        inputs = [part(cuts[i + 1] - cuts[i]) for i in range(count)]
        qs = [chances[each.name] for each in inputs]
        is_or = count > 6 or rng.random() < 0.6
        chances[name] = 1 - math.prod(1 - q for q in qs) if is_or else math.prod(qs)
        return sr.Diagram(name, (sr.series if is_or else sr.parallel)(inputs), fault=seed < 10)

    return sr.System(part(events)), chances


@pytest.mark.parametrize("seed", [0, 1, 10])
def test_a_large_diagram_is_whole_and_legible_on_its_sheets(seed):
    system, chances = tree_of(120, seed)
    page = html.fromstring(system.report().to_html())
    sheets = [each for each in page.iter("figure") if ". Sheet " in each[-1].text]
    assert len(sheets) > 2
    drawn, transfers = {}, []
    for number, sheet in enumerate(sheets, 1):
        scale = float(re.search(r"[\d.]+", sheet.get("style"))[0]) / float(sheet[0][0].get("width"))
        assert min(float(each.get("font-size")) for each in sheet.iter("text")) * scale * 0.75 >= 7
        assert float(sheet[0][0].get("height")) * scale < 900
        for item in sheet.iter("g"):
            name, *lines = (each.text for each in item.iter("text"))
            if name in ("AND", "OR"):
                continue
            if target := [int(each.split()[-1]) for each in lines if each.startswith("see sheet")]:
                transfers.append((name, *target))
            else:
                drawn.setdefault(name, number)
            if seed < 10:
                [shown] = [each for each in lines if each.startswith("Q ")]
                assert float(shown[2:]) == pytest.approx(chances[name], rel=1e-3)
    assert drawn.keys() >= system.blocks.keys()
    assert all(drawn[name] == number for name, number in transfers if name in drawn or seed < 10)


def test_gates_under_a_shared_crew_get_no_probability_of_their_own(tmp_path):
    text = (
        "blocks:\n  a, b, c: {mttf: 100, mttr: 10}\nrepair_crews: 1\nmission_time: 50\n"
        "diagrams: {both: {fault: a & b}, top: {fault: both | c}}\n"
    )
    page = load(tmp_path, text).report().to_html()
    assert "The gates show no probabilities" in page
    assert ">Q " not in page


def test_a_tested_system_has_its_pfd_chart(tmp_path):
    text = "blocks: {v: {rate: 1 fpmh, proof_test: {interval: 1 y}}}\nsystem: v\nmission_time: 5 y"
    page = load(tmp_path, text).report().to_html()
    assert all(words in page for words in (">SIL 2<", ">PFDavg 0.004367<", ">Time (years)<"))


def test_a_network_is_drawn_on_its_coordinates_also_after_saving(tmp_path):
    places = {"west": (0, 60), "east": (20, 60), "south": (0, 50)}
    nodes = "".join(
        f'node [ id {i} label "{name}" Longitude {x} Latitude {y} ]\n'
        for i, (name, (x, y)) in enumerate(places.items())
    )
    text = f"graph [\n{nodes}edge [ source 0 target 1 ] edge [ source 0 target 2 ] ]"
    system = load(tmp_path, text, "n.gml", terminals="all", link_reliability=0.9)
    system.save(tmp_path / "saved.yaml")
    for each in system, sr.load(tmp_path / "saved.yaml"):
        dots = etree.fromstring(each.draw().to_svg()).findall("{*}rect[@width='8']")
        west, east, south = ((float(dot.get("x")), float(dot.get("y"))) for dot in dots)
        assert (west[1], west[0]) == (east[1], south[0])
        shrink = math.cos(math.radians(170 / 3))
        assert (east[0] - west[0]) / (south[1] - west[1]) == pytest.approx(2 * shrink, rel=1e-3)


def test_a_dynamic_tree_is_drawn_and_is_not_called_its_own_single_point_of_failure(tmp_path):
    text = """
mission_time: 100
blocks: {"a, b, c": {rate: 1e-3}}
system: {fault: "pand(a, b)"}
dependencies: [{trigger: c, fails: [b]}]
"""
    page = load(tmp_path, text).report().to_html()
    assert all(each in page for each in (">PAND<", ">FDEP<", "3 blocks", "a → b"))
    assert "Single points" not in page


def test_a_simulated_plant_with_a_second_system_fits_the_page(tmp_path):
    text = """
mission_time: 1000
blocks:
  a, b: {life: {law: weibull, shape: 2, scale: 500}, mttr: 50}
  c: {mttf: 900, mttr: 100}
diagrams: {other: c}
system: a | b
repair_crews: 1
demand: 1
costs: {lost_production: 2}
"""
    system = load(tmp_path, text)
    rows = rows_in(system.report())
    assert max(map(len, rows)) <= 10
    other = dict(row for row in rows[rows.index(["Measure", "other"]) :] if len(row) == 2)
    assert float(other["Steady unavailability"]) == pytest.approx(100 / 1000)
    assert not any("Unreliability at most" in row for row in rows)
    assert "block_costs" not in str(system.analyze())
