import re
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
from click.testing import CliRunner

import sysrel as sr
from sysrel import examples
from sysrel.cli.root import root


def model(tmp_path, text):
    (tmp_path / "model.yaml").write_text(text, "utf-8")
    return sr.load(tmp_path / "model.yaml")


def curves(picture):
    """For each panel's title, the points of its curves."""
    return {
        axes.get_title("left"): [
            line.get_xydata().T for line in axes.lines if len(line.get_xdata()) > 2
        ]
        for axes in picture.figure.axes
    }


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for key, value in attributes if key.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += data


PAIR = "mission_time: 500\nparameters: {r: 1e-3}\nblocks:\n  a, b: {rate: r}\nsystem: a | b\n"


def test_the_usual_panels_hold_the_closed_forms(tmp_path):
    picture = model(tmp_path, PAIR).plot()
    found = curves(picture)
    ((t, r),), ((_, q),), ((_, h),) = found.values()
    single = np.exp(-1e-3 * t)
    assert list(found) == ["Reliability", "Unreliability", "Hazard (1/h)"]
    assert [axes.get_yscale() for axes in picture.figure.axes] == ["linear", "log", "linear"]
    assert (t[0], t[-1]) == (0, 1000)
    assert r == pytest.approx(2 * single - single**2)
    assert q[1:] == pytest.approx((1 - single[1:]) ** 2)
    assert h == pytest.approx(2e-3 * (1 - single) / (2 - single))


def test_systems_and_swept_values_share_a_chart(tmp_path):
    picture = model(tmp_path, PAIR).plot(
        "reliability", time=100, systems=["a", "a & b"], sweep={"r": "1e-3, 3e-3"}
    )
    labels = [text.get_text() for text in picture.figure.legends[0].texts]
    assert labels == ["a", "a & b", "r = 0.001", "r = 0.003"]
    ends = [y[-1] for _, y in curves(picture)["Reliability"]]
    assert ends == pytest.approx(np.exp([-0.1, -0.3, -0.2, -0.6]))


def test_a_shortcut_is_plotted_beside_the_exact_curve(tmp_path):
    picture = model(tmp_path, PAIR).plot("reliability", methods=["exact", "lambda"])
    (t, exact), (_, shortcut) = curves(picture)["Reliability"]
    assert shortcut == pytest.approx(np.exp(-t / 1500))
    assert exact[50] > shortcut[50]


def test_a_sweep_without_time_is_plotted_against_its_parameter(tmp_path):
    system = model(tmp_path, PAIR.replace("rate", "reliability"))
    ((x, y),) = curves(system.plot("reliability", sweep={"r": [0.9, 0.5, 0.7]})).popitem()[1]
    assert (list(x), list(y)) == ([0.5, 0.7, 0.9], pytest.approx([0.75, 0.91, 0.99]))


def test_working_open_and_short_stand_together(tmp_path):
    system = model(tmp_path, PAIR.replace("rate: r", "rate: r, short_fraction: 0.3"))
    (t, works), (_, opened), (_, shorted) = curves(system.plot())["Working, open and short"]
    assert opened == pytest.approx((0.7 * -np.expm1(-1e-3 * t)) ** 2)
    assert works + opened + shorted == pytest.approx(1)


def test_a_tested_block_shows_both_sides_of_each_test(tmp_path):
    system = model(tmp_path, "blocks:\n  a: {rate: 1e-3, proof_test: {interval: 70}}\nsystem: a\n")
    ((t, up),) = curves(system.plot("availability", time=1000))["Availability"]
    assert up.min() == pytest.approx(np.exp(-0.07))
    assert up[(t > 70) & (t < 70.001)] == pytest.approx([1])


def test_bars_are_ranked_and_an_infinite_one_says_so(tmp_path):
    system = model(
        tmp_path, "blocks:\n  $a$: {reliability: 0.9}\n  b: {reliability: 0.5}\nsystem: $a$ & b\n"
    )
    (axes,) = system.plot("birnbaum").figure.axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["$a$", "b"][::-1]
    assert [bar.get_width() for bar in axes.patches] == pytest.approx([0.9, 0.5])
    assert ">inf<" in system.select("$a$ | b").plot("rrw").to_svg()
    assert ">$a$<" in system.plot("birnbaum").to_svg()


def test_the_front_falls_as_the_cost_rises(tmp_path):
    slots = "{x: [{name: unit, reliability: 0.9, cost: 2}]}"
    system = model(tmp_path, f"design: {{slots: {slots}, limits: {{cost: 6}}}}\nsystem: x\n")
    ((cost, failure),) = curves(system.plot("front")).popitem()[1]
    assert (list(cost), list(failure)) == ([2, 4, 6], pytest.approx([0.1, 0.01, 0.001]))


def test_a_measure_that_does_not_apply_is_refused(tmp_path):
    with pytest.raises(sr.UnsupportedError, match="three-state"):
        model(tmp_path, PAIR).plot("modes")
    with pytest.raises(sr.ModelError, match="did you mean 'hazard'"):
        model(tmp_path, PAIR).plot("hazzard")


def test_the_report_leads_with_the_answer_and_needs_nothing_else(tmp_path):
    name = "<script>alert(1)</script>"
    text = f'title: "{name}"\n' + PAIR.replace("a, b", f"{name}, b").replace(
        "a | b", f'"`{name}` | b"'
    )
    html = model(tmp_path, text).report().to_html()
    page = Page(html)
    assert re.findall("<h2>(.*)</h2>", html) == [
        *("Answer", "What success means", "Diagram", "Curves", "Weakest blocks", "Likeliest cuts"),
        *("Inputs", "Method and assumptions", "Formulas and working"),
    ]
    assert f"{1 - (1 - np.exp(-0.5)) ** 2:.6g}" in html[: html.index("<h2>Diagram")]
    assert not page.tags & {"script", "link", "img", "iframe"}
    assert all(link.startswith("#") for link in page.links)
    assert f"works when: {name} or b" in page.text
    assert sr.__version__ in page.text


def test_a_refused_section_does_not_sink_the_report():
    report = sr.System(sr.Block("a") & sr.Block("b")).report()
    assert report.notes[0].startswith("Answer. Left out: block 'a' has no data")
    assert "Single points of failure: a, b" in Page(report.to_html()).text


@pytest.mark.parametrize("name", examples.names())
def test_every_example_has_a_report(name, tmp_path):
    system = model(tmp_path, examples.text(name))
    notes = system.select(system.tops[-1]).report().notes
    # An open design has no answer yet.
    assert all("is a slot" in note for note in notes), notes


def test_the_report_of_a_large_tree_stays_small():
    events = [
        sr.Block(f"event-{i}", sr.Fixed(unreliability=1e-3), label="x" * 200) for i in range(1500)
    ]
    gates = [
        sr.Diagram(f"g{i}", sr.parallel(events[i : i + 3]), fault=True) for i in range(0, 1500, 3)
    ]
    html = sr.System(sr.Diagram("top", sr.series(gates), fault=True)).report().to_html()
    assert "event-1499" in html
    assert len(html.encode()) < 1e6


@pytest.mark.parametrize(
    ("command", "output", "start"),
    [("draw", "x.svg", b"<svg"), ("plot", "x.pdf", b"%PDF"), ("report", "x.html", b"<!doctype")],
)
def test_the_commands_write_their_file_and_refuse_other_suffixes(command, output, start, tmp_path):
    model(tmp_path, PAIR)
    arguments = [command, str(tmp_path / "model.yaml"), "--time", "1y", "-o"]
    assert CliRunner().invoke(root, [*arguments, str(tmp_path / output)]).exit_code == 0
    assert (tmp_path / output).read_bytes().startswith(start)
    assert CliRunner().invoke(root, [*arguments, str(tmp_path / "model.yaml")]).exit_code == 2
    assert (tmp_path / "model.yaml").read_text() == PAIR


def test_serve_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    outcome = CliRunner().invoke(root, ["serve", "--no-browser"])
    assert (outcome.exit_code, "pip install" in outcome.stderr) == (2, True)


def test_a_note_on_one_mode_stays_under_its_own_table(tmp_path):
    a, b = (sr.Block(name, sr.Fixed(0.9), short_fraction=0.3) for name in "ab")
    sr.System(a | b).report().save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    marks = ["Importance for failing open", "means failed open"]
    marks += ["Importance for failing short", "means failed short"]
    places = [page.index(mark) for mark in marks]
    assert places == sorted(places)
