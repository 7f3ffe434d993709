"""What the fronts do with a feature, a structure or a section that they have not met."""

import sys
from html import unescape

import pytest
from click.testing import CliRunner

import sysrel as sr
from sysrel.cli.root import root
from sysrel.model import features
from sysrel.presentation.report import sections
from sysrel.render.drawing.views import VIEWS
from sysrel.studio.jobs import Jobs
from sysrel.studio.survival import working
from sysrel.studio.worker import answer

MODEL = (
    "blocks:\n  a: {rate: 1e-3, label: new}\n  b: {rate: 1e-3}\nsystem: a | b\nmission_time: 9\n"
)
PHASED = MODEL + "phases:\n  - {name: start, duration: 1, system: a & b}\n"


@pytest.fixture
def model_file(tmp_path):
    (path := tmp_path / "model.yaml").write_text(MODEL, "utf-8")
    return path


@pytest.fixture
def novel(monkeypatch, model_file):
    monkeypatch.setattr(features, "EVERY", list(features.EVERY))
    features.Feature("a novelty", lambda found: [b for b in found.blocks if b.label == "new"])
    return sr.load(model_file)


@pytest.mark.parametrize("view", VIEWS)
def test_no_view_draws_an_unknown_feature(novel, view):
    with pytest.raises(sr.UnsupportedError, match=r"a drawing does not take a novelty \(a\)"):
        novel.draw(view)


def test_the_report_names_an_unknown_feature_in_each_section(novel):
    named = {note.partition(".")[0] for note in novel.report().notes if "a novelty (a)" in note}
    assert named >= {"Answer", "Diagram", "Weakest blocks", "Likeliest cuts", "Inputs"}


def test_the_studio_gives_no_verdict_on_an_unknown_feature(novel):
    reply = Jobs(None).picture(MODEL, "", "", None, ["a"])
    assert "a novelty (a)" in reply["refusal"]
    assert "survives" not in reply


def test_an_unknown_structure_is_not_taken_for_another():
    class Novel(sr.Structure):
        pass

    structure = Novel() & sr.Block("a", sr.Fixed(0.9))
    for view in "blocks", "fault-tree":
        with pytest.raises(sr.UnsupportedError, match="Novel"):
            sr.System(structure).draw(view)
    with pytest.raises(sr.UnsupportedError, match="Novel"):
        working([structure], [])


def test_a_section_is_a_file(model_file, tmp_path, monkeypatch):
    (tmp_path / "extra.py").write_text(
        "TITLE, PLACE = 'Extra', 15\ndef parts(subject): return [f'At {subject.time:g}.']", "utf-8"
    )
    monkeypatch.setattr(sections, "__path__", [*sections.__path__, str(tmp_path)])
    page = sr.load(model_file).report().to_html()
    del sys.modules[f"{sections.__name__}.extra"]
    assert page.index("<h2>Answer") < page.index("<p>At 9.</p>") < page.index("<h2>Diagram")


@pytest.mark.parametrize(("command", "name"), [("report", "r.html"), ("plot", "p.svg")])
def test_a_file_speaks_as_the_front_that_made_it(model_file, command, name):
    model_file.write_text(PHASED, "utf-8")
    output = model_file.with_name(name)
    getattr(sr.load(model_file), command)().save(output)
    assert "analyze_phases()" in output.read_text("utf-8")
    done = CliRunner().invoke(root, [command, str(model_file), "-o", str(output), "--json"])
    shown = output.read_text("utf-8") + done.output
    assert "analyze --phases" in shown
    assert "analyze_phases()" not in shown


@pytest.mark.parametrize(("job", "more"), [("numbers", {}), ("report", {"time": None})])
def test_the_studio_speaks_as_the_page(job, more):
    reply = str(answer(Jobs(None), job, {"text": PHASED, "system": "", **more}))
    assert "mission's phases” under “All measures”" in unescape(reply).replace("\\'", "'")
    assert "analyze_phases()" not in reply
