import pytest
from oracle import states, works

import sysrel as sr
from sysrel import examples
from sysrel.formats.load import read_text
from sysrel.formats.save import model_text
from sysrel.studio.building.actions import Actions
from sysrel.studio.building.placeholders import marked, placeholders_in
from sysrel.studio.document import Document
from sysrel.studio.jobs import Jobs

BLOCKS = "# Насосы 🔧\nblocks:\n  a, b, c, d: {rate: 1e-4}  # alike\n"


def after(text, action, **details):
    made = Jobs(None).edit(text, action, **details)["text"]
    assert made.count("#") == text.count("#")
    return made


@pytest.mark.parametrize(
    ("system", "action", "details", "wanted"),
    [
        ("atleast(2, a, b, c) & d", "parallel", {"name": "a"}, "atleast(2, a, b, c, a2) & d"),
        ("{fault: 'atleast(2, a, b, c)'}", "parallel", {"name": "a"}, "atleast(2, a, b, c, a2)"),
        ("a & b & c & d", "group", {"names": ["b", "d"], "kind": "parallel"}, "a & (b | d) & c"),
        ("(a | b) & c & d", "group", {"names": [*"abc"], "kind": "parallel"}, "(a | b | c) & d"),
        ("(a | b) & c", "move", {"name": "a", "target": "c", "side": "below"}, "b & (c | a)"),
        ("(a | b) & c", "move", {"name": "a", "target": "b", "side": "left"}, "a & b & c"),
        ("a & b", "move", {"name": "d", "target": "", "side": "into"}, "a & b & d"),
        (
            "{cuts: [[a, b], [c]]}",
            "member",
            {"target": "", "what": "existing", "name": "d"},
            "(a | b) & c & d",
        ),
        ("a & ~b | c", "take_out", {"target": "", "position": 1}, "a & ~b"),
        (
            "a & b | c & d",
            "link",
            {"source": "a", "target": "d", "is_bridge": False},
            "a & b | (a | c) & d",
        ),
        (
            "{network: ['in -> a, c -> b -> out', 'in -> d -> out', 'a -> d']}",
            "link",
            {"source": "a", "target": "d", "is_bridge": True},
            "(a | c) & b | d | a & bridge1",
        ),
    ],
)
def test_an_edit_gives_the_logic_that_it_promises(system, action, details, wanted):
    model = read_text(after(f"{BLOCKS}system: {system}  # why\n", action, **details))
    other = read_text(f"blocks:\n  {', '.join(model.blocks)}: {{}}\nsystem: {wanted}\n")
    for up in states(list(model.blocks)):
        assert works(model.system, up) == works(other.system, up)


def test_a_twin_joins_its_standby_group_and_its_common_cause():
    text = BLOCKS + "system: {standby: [a, b]}\ncommon_cause:\n  - {members: [c, d], beta: 0.1}\n"
    assert "standby: [a, b, a2]" in after(text, "parallel", name="a")
    text = text.replace("{standby: [a, b]}", "c | d")
    assert set(read_text(after(text, "parallel", name="c")).common_cause[0].members) == {
        "c",
        "c2",
        "d",
    }


def test_made_up_data_are_marked_in_the_report_until_they_are_replaced():
    jobs, text = Jobs(None), after(BLOCKS + "system: a\n", "series", name="a")
    path = jobs._system(text, "")
    assert "block2 are placeholders" in path.report(10).to_html()
    assert "placeholder" in after(text, "set", name="block2", changes={"label": "x"})
    assert "placeholder" not in after(text, "set", name="block2", changes={"mttf": "3 y"})


def test_a_branch_splits_a_sequence_and_follows_a_new_name():
    text = BLOCKS + "event_trees:\n  leak:\n    sequences:\n      S1: {path: a}  # ok\n"
    text = after(text + "      S2: {path: ~a}\n", "fork", tree="leak", sequence="S1", barrier="b")
    text = after(text, "set", name="b", changes={}, rename="e")
    assert "S1: {path: a & e}  # ok\n      S3: {path: a & ~e}\n      S2" in text
    assert "<svg" in Jobs(None).picture(text, "", "", None, [])["svg"]


@pytest.mark.parametrize("name", examples.names())
def test_every_part_of_an_example_has_a_form(name):
    text = examples.text(name)
    model, actions = read_text(text), Actions(text, read_text)
    for part in (*model.blocks, *model.diagrams):
        assert "holders" in actions.part(part)


def test_drafts_and_save_as_stay_in_the_folder_and_overwrite_nothing(tmp_path):
    (tmp_path / "other.yaml").write_text("theirs")
    document = Document(tmp_path / "model.yaml")
    document.keep_draft("mine", "absent")
    assert Document(tmp_path / "model.yaml").draft() == {"text": "mine", "revision": "absent"}
    for name in "other.yaml", "../up.yaml", "a\\b.yaml", "c:x.yaml", "nul.yaml", "run.bat":
        with pytest.raises(sr.ModelError):
            document.save_as("mine", name)
    document.save("again", document.save_as("mine", "насос 2.yaml"))
    assert {each.read_text() for each in tmp_path.iterdir()} == {"theirs", "again"}


def test_a_twin_that_would_escape_every_whole_shock_is_refused():
    text = BLOCKS + "system: a | b | c\ncommon_cause:\n  - {members: [a, b, c], mgl: [0.1, 0.3]}\n"
    with pytest.raises(sr.UnsupportedError, match="one more factor"):
        after(text, "parallel", name="a")


def test_a_mark_on_made_up_data_is_written_to_the_file():
    model = marked(read_text(BLOCKS + "system: a & b\n"), ["b"])
    assert placeholders_in(read_text(model_text(model))) == ["b"]
