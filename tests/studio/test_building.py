import base64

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
from sysrel.studio.questions.sheets import as_model_text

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


def test_change_all_carries_a_cost_to_the_blocks_that_had_the_same():
    lines = [f"  {n}: {{rate: 1, attributes: {{cost: {c}}}}}\n" for n, c in ("a1", "b1", "c2")]
    text = f"blocks:\n{''.join(lines)}system: a | b | c\n"
    changes = {"attributes": {"cost": "5"}, "label": "first"}
    blocks = read_text(after(text, "set", name="a", changes=changes, every=True, also="bc")).blocks
    assert [float(dict(each.attributes)["cost"]) for each in blocks.values()] == [5, 5, 2]
    assert [bool(each.label) for each in blocks.values()] == [True, False, False]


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


COUNTED = """parameters: {n: 2}  # units
blocks:
  u[1..n], w[0..n-1]: {rate: 1e-3}
  v: {rate: 1e-4}
common_cause:
  - members: u[1..n]
    beta: 0.1
system: parallel(u[1..n]) & series(w[0..n-1]) & v
"""


@pytest.mark.parametrize(
    ("action", "details", "wanted"),
    [
        ("parallel", {"name": "u1"}, "{n: 3}"),
        ("parallel", {"name": "v"}, "series(w[0..n-1]) & (v | v2)"),
        ("member", {"target": "", "what": "block"}, "series(w[0..n-1]) & v & block1"),
        ("set", {"name": "u2", "changes": {"rate": "2/y"}, "every": True}, "n-1]: {rate: 2/y}"),
        ("common_cause", {"names": ["w0", "w1"], "beta": "5%"}, '"w[0..n-1]"'),
    ],
)
def test_an_edit_follows_a_range_that_ends_at_a_parameter(action, details, wanted):
    text = after(COUNTED, action, **details)
    assert wanted in text
    assert "u5" in read_text(text).with_parameters({"n": 5}).common_cause[0].members


@pytest.mark.parametrize(
    ("action", "details"),
    [
        ("parallel", {"name": "w1"}),
        ("remove", {"name": "w1"}),
        ("set", {"name": "w1", "changes": {"rate": "2/y"}}),
        ("set", {"name": "w1", "changes": {}, "rename": "x"}),
        ("move", {"name": "v", "target": "w1", "side": "below"}),
        ("common_cause", {"names": ["w0", "u1"], "beta": "5%"}),
    ],
)
def test_an_edit_of_one_counted_block_is_refused_until_their_number_is_fixed(action, details):
    with pytest.raises(sr.UnsupportedError, match=r"\.\.n(-1)?\] are counted by a parameter"):
        after(COUNTED, action, **details)
    assert "..n" not in after(after(COUNTED, "fix_ranges", name="w1"), action, **details)


def test_a_fork_keeps_the_consequence_and_pruning_undoes_it():
    text, which = examples.text("overfill"), {"tree": "overfill", "sequence": "escaped"}
    forked = after(text, "fork", **which, barrier="wind", what="number", probability="0.3")
    old, new = (Jobs(None)._system(each, "").sequences().consequences for each in (text, forked))
    assert new["release"]["per_year"] == pytest.approx(old["release"]["per_year"])
    forked = after(text, "fork", **which, barrier="drain", what="gate")
    assert after(forked, "prune", tree="overfill", sequence="S1").endswith(text[-300:])
    with pytest.raises(sr.UnsupportedError, match="forks at 'bund'"):
        after(text, "remove", name="bund")


def test_links_are_removed_and_added_one_at_a_time():
    text = BLOCKS + "system: {network: ['in -> a, b -> c -> out']}\n"
    text = after(text, "unlink", target="", chain=0, position=2)
    text = after(text, "connect", target="", start="a", end="out", is_two_way=False, has_block=True)
    model = read_text(text)
    for up in states(list(model.blocks)):
        assert works(model.system, up) == ({"b", "c"} <= set(up) or {"a", "block1"} <= set(up))


def test_a_gate_is_removed_with_the_events_that_only_it_holds():
    text = BLOCKS + "diagrams:\n  g: {fault: a & b}\nsystem: {fault: g | b & c}\n"
    assert set(read_text(after(text, "remove", name="g")).blocks) == {"b", "c", "d"}


def test_a_nameless_gate_has_a_probability_and_a_form():
    text = "blocks:\n  a, b, c: {unreliability: 0.1}\nsystem: {fault: a | b & c}\n"
    jobs = Jobs(None)
    items = jobs.picture(text, "", "", None, None)["items"]
    gate = [each for each in items if each["kind"] == "symbol"][-1]
    assert jobs.gates(text, "", None, None)["gates"][items.index(gate)] == "Q 0.01"
    assert jobs.part(text, gate["target"])["group"]["members"] == ["b", "c"]


def test_gates_that_share_a_crew_show_no_probability_of_their_own():
    text = "repair_crews: 1\nblocks:\n  a, b, c: {mttf: 10, mttr: 5}\n"
    text += "diagrams:\n  g: {fault: b & c}\nsystem: {fault: a | g}\n"
    assert not any(Jobs(None).gates(text, "", None, 100)["gates"])


def test_a_priority_gate_is_drawn():
    text = BLOCKS + "system: {fault: 'pand(a, b)'}\n"
    assert "<svg" in Jobs(None).picture(text, "", "", None, None)["svg"]


def test_members_of_a_common_cause_cannot_be_made_to_differ():
    text = after(BLOCKS + "system: a | b | c\n", "common_cause", names=["a", "b"], beta="0.1")
    assert after(text, "common_cause", names=["a", "b", "c"], beta="0.1").count("beta") == 1
    with pytest.raises(sr.ModelError):
        after(text, "set", name="a", changes={"rate": "1/y"})


def test_a_tables_mean_times_stay_mean_times():
    data = base64.b64encode(b"name,mtbf,mttr\npump,1000,8\n").decode()
    assert "{mttf: 1000, mttr: 8}" in as_model_text({"name": "parts.csv", "data": data})


def test_blocks_in_no_diagram_are_offered_for_placing():
    jobs = Jobs(None)
    assert jobs.picture(BLOCKS + "system: a & b\n", "", "", None, None)["unplaced"] == ["c", "d"]
    assert jobs.picture(examples.text("overfill"), "", "", None, None)["unplaced"] == []
