"""A part that is analysed alone says so, if the rest of the system takes its spares or crews."""

import pytest

import sysrel as sr

BLOCKS = "mission_time: 1000\nblocks:\n  a, b, c, s, t: {rate: 1e-3%s}\n"
HALVES = "diagrams: {left: %s, right: %s}\nsystem: left & right\n"
MODELS = {
    "a shared spare": (BLOCKS % "" + HALVES % ("{standby: [a, s]}", "{standby: [b, s]}"), "b"),
    "its own spare": (BLOCKS % "" + HALVES % ("{standby: [a, s]}", "{standby: [b, t]}"), ""),
    "one crew": (BLOCKS % ", mttr: 90" + HALVES % ("a | b", "c") + "repair_crews: 1", "c"),
    "a crew each": (BLOCKS % ", mttr: 90" + HALVES % ("a | b", "c") + "repair_crews: 3", ""),
    "one pool": (
        BLOCKS % ", mttr: 0, spare: p"
        + HALVES % ("a", "c")
        + "spare_pools: {p: {stock: 1, lead_time: 500}}",
        "c",
    ),
}


def load(tmp_path, text):
    (path := tmp_path / "model.yaml").write_text(text)
    return sr.load(path)


def notes_of(system):
    return [note for note in system.analyze(estimates=False).notes if "analysed alone" in note]


@pytest.mark.parametrize(("text", "rival"), MODELS.values(), ids=MODELS)
def test_the_note_names_the_rivals(tmp_path, text, rival):
    system = load(tmp_path, text)
    assert notes_of(system) == []
    found = [f"crews with {rival}," in note for note in notes_of(system.select("left"))]
    assert found == [True] * bool(rival)


def test_an_alternative_has_no_rivals(tmp_path):
    text = MODELS["one crew"][0]
    assert notes_of(load(tmp_path, text).select("a | s")) == []


def test_a_verdict_on_a_part_carries_the_note(tmp_path):
    wanted = "\nrequirements: [{measure: reliability, system: left, at_least: 0.5}]"
    assert len(notes_of(load(tmp_path, MODELS["one crew"][0] + wanted))) == 1
