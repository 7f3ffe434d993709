import base64
import itertools
import json
import math
import re

import pytest
from click.testing import CliRunner

from sysrel import examples
from sysrel.cli.root import root
from sysrel.formats.load import read_text
from sysrel.results.text import spell
from sysrel.studio.building.placeholders import placeholders_in
from sysrel.studio.jobs import Jobs
from sysrel.studio.questions.catalogue import QUESTIONS
from sysrel.studio.worker import answer

COOLING = examples.text("cooling")
PAIR = "time_unit: y\nblocks:\n  a, b: {rate: 0.1}  # kept\nsystem: a | b\nmission_time: 1\n"
OVERFILL = examples.text("overfill")
SMALL = {
    "tested": "blocks:\n  a: {mttf: 100 y, proof_test: {interval: 1 y}}\nsystem: a\n",
    "worn": "blocks:\n  a: {life: {law: weibull, shape: 2.5, scale: 1000}, mttr: 0,\n"
    "    failure_cost: 5, maintenance: {age: 100, cost: 1}}\nsystem: a\n",
    "vague": PAIR.replace("0.1", "r")
    + "parameters:\n  r: {value: 0.1, uncertainty: {law: lognormal, error_factor: 3}}\n",
}


def run(task, **given):
    return json.loads(json.dumps(answer(Jobs(None), "ask", {"task": task, **given})))


def ask(question, text, values=None, task="answer", **others):
    return run(task, question=question, text=text, system="", values=values or {}, **others)


def figures(document):
    """The numbers alone, since each front words its remedies in its own terms."""
    found = []
    # Under a time limit, which the studio always has, exact answers carry bounds too.
    kept = json.loads(document, object_hook=lambda d: {k: d[k] for k in d if "_bounds" not in k})
    json.loads(json.dumps(kept), parse_float=found.append, parse_int=found.append)
    assert found
    return list(map(float, found))


def file(name, text, **choices):
    return {"name": name, "data": base64.b64encode(text.encode()).decode(), **choices}


@pytest.mark.parametrize(
    ("question", "example", "values", "words"),
    [
        ("analyze", "cooling", {"time": "1 y; 2 y"}, "analyze --time 1y --time 2y"),
        ("simulate", "cooling", {"runs": "1e3", "seed": "4"}, "simulate --runs 1000 --seed 4"),
        ("importance", "cooling", {}, "importance"),
        ("cuts", "cooling", {"top": "3"}, "cuts --top 3"),
        ("paths", "bridge", {"max_order": "2"}, "paths --max-order 2"),
        ("explain", "bridge", {"method": "pivot"}, "explain --method pivot"),
        ("compare", "placements", {}, "compare"),
        ("optimize", "redundancy", {"limit": "cost = 40"}, "optimize --limit cost=40"),
        ("allocate", "cooling", {"target": "95%"}, "allocate --target 0.95"),
        ("spares", "cooling", {"target": "0.9"}, "spares --target 0.9"),
        ("sequences", "overfill", {}, "sequences"),
        ("maintain", "tested", {"pfd": "1%", "time": "9 y"}, "maintain --pfd 0.01 --time 9y"),
        ("maintain", "worn", {"goal": "cost"}, "maintain --goal cost"),
        ("uncertainty", "vague", {"runs": "200", "seed": "4"}, "uncertainty --runs 200 --seed 4"),
        (
            "sweep",
            "cooling",
            {"parameter": "pump_rate", "values": "1e-5, 2e-5"},
            "analyze --sweep pump_rate=1e-5,2e-5",
        ),
    ],
)
def test_a_question_gives_the_commands_answer(tmp_path, question, example, values, words):
    path = tmp_path / "model.yaml"
    path.write_text(text := SMALL.get(example) or examples.text(example), "utf-8")
    printed = CliRunner().invoke(root, [*words.split(), str(path), "--json"]).stdout
    assert ask(question, text, values)["parts"]
    saved = ask(question, text, values, "export", suffix="json")
    assert figures(base64.b64decode(saved["data"])) == pytest.approx(figures(printed), rel=1e-12)


def test_every_question_has_a_form_and_says_what_the_model_lacks():
    forms = {q["name"]: q for g in run("questions", text=COOLING)["groups"] for q in g["questions"]}
    assert QUESTIONS.keys() - forms.keys() == {"failure-sequences"}
    assert "uncertain" in forms["uncertainty"]["lack"]
    assert "Target" in ask("spares", COOLING)["problems"][0]["message"]


@pytest.mark.parametrize("system", ["a | b", "{standby: [a, b]}"])
def test_what_if_a_block_has_failed(system):
    text = PAIR.replace("system: a | b", f"diagrams:\n  both: {system}\nsystem: both")
    rows = ask("what-if", text, failed=["a"])["parts"][0]["rows"]
    assert rows[0][2] == "0.904837"


def test_a_failed_member_leaves_its_common_cause_on_the_other():
    text = PAIR + "common_cause:\n  - {members: [a, b], beta: 0.1}\n"
    assert ask("what-if", text, failed=["a"])["parts"][0]["rows"][0][2] == "0.904837"


def test_what_if_shows_the_difference_from_the_baseline():
    old = "blocks: {a: {reliability: 0.9}}\nsystem: a"
    pinned = {"text": old, "system": ""}
    figures, changes = ask("what-if", old.replace("0.9", "0.8"), baseline=pinned)["parts"][:2]
    assert figures["rows"][1] == ["Unreliability", "0.1", "0.2", "0.1", "2"]
    assert changes["rows"] == [["a", "R 0.9", "R 0.8"]]


def test_notes_from_reading_stay_with_the_answer():
    text = run("convert", file=file("parts.csv", "Part,MTBF,Zork\nfan,900,x\n"))["text"]
    [note] = Jobs(None).numbers(text, "")["notes"]
    assert note.startswith("parts.csv")
    assert "Zork" in note
    assert "Zork" in str(ask("cuts", text)["parts"])


def test_a_missing_figure_has_its_reason():
    text = PAIR.replace("0.1", "0.1, mttr: 0.01").replace("a | b", "a | ~b")
    assert Jobs(None).numbers(text, "")["missing"][0].startswith("No failure frequency: under NOT")


def test_pasted_rows_keep_their_units_and_the_comments():
    rows = file("clipboard.tsv", "Part\tMTBF (h)\na\t87600\nnew one\t17520\n")
    reply = run("paste", text=PAIR, file=rows)
    assert (reply["changed"], reply["added"]) == (1, 1)
    assert "# kept" in reply["text"]
    exact = (1 - (1 - 0.9048374180359595) ** 2) * 0.6065306597126334
    assert ask("analyze", reply["text"])["parts"][0]["rows"][0][1] == spell(exact)


def test_a_cell_displaces_the_key_that_says_the_same():
    text = run("cells", text=PAIR, cells=[["a", "mttf", "24 h"]])["text"]
    rows = {row["name"]: row for row in run("blocks", text=text)["rows"]}
    assert (rows["a"]["cells"], rows["b"]["cells"]) == ({"mttf": "24 h"}, {"rate": "0.1"})
    assert rows["a"]["sizes"] == {"mttf": pytest.approx(1 / 365)}


def test_a_fit_takes_the_users_reading_of_the_columns():
    data = file("life.csv", "x,y\n10,F\n30,F\n20,S\n", columns={"1": "time", "2": "status"})
    assert not run("reading", file=data, is_life_data=True)["refusals"]
    parts = ask("fit", "", {"file": data, "law": "exponential"})["parts"]
    assert any("30" in row for part in parts for row in part.get("rows", ()))
    assert "{" not in str(parts[0]["rows"])


def test_only_the_invented_links_of_a_graph_are_marked():
    links = file("links.csv", "from,to,reliability\nA,B,0.99\nB,C,\n")
    model = read_text(run("convert", file=links)["text"])
    assert placeholders_in(model) == list(model.blocks)[1:]


def test_a_refused_column_offers_its_meanings_and_the_blocks_follow():
    rows = "Part;FR (FIT);Repair, hrs\nfan;450;4\n"
    reading = run("reading", file=file("parts.csv", rows), is_life_data=False)
    assert [each["offers"] for each in reading["columns"]][2] == ["mttr", "ignore"]
    assert (reading["isRefused"], reading["refusals"]) == (True, [])
    chosen = file("parts.csv", rows, columns={"2": "rate", "3": "mttr"})
    assert run("reading", file=chosen, is_life_data=False)["outcome"]["count"] == 1
    [row] = run("blocks", text=run("convert", file=chosen)["text"])["rows"]
    assert row["cells"] == {"rate": "450 FIT", "mttr": "4"}


def test_an_imported_mean_time_stays_one():
    text = run("convert", file=file("parts.csv", "Part,MTBF,MTTR\nfan,1000,8\n"))["text"]
    assert run("blocks", text=text)["rows"][0]["cells"] == {"mttf": "1000", "mttr": "8"}


def answer_of(question, text, values):
    saved = ask(question, text, values, "export", suffix="json")
    return json.loads(base64.b64decode(saved["data"]))


def test_the_copies_of_a_plain_model_are_the_best_by_enumeration():
    data = {"a": (0.9, 2), "b": (0.8, 3), "c": (0.95, 1)}
    text = "system: a & b & c\nblocks:\n" + "".join(
        f"  {name}: {{reliability: {r}, purchase_cost: {cost}}}\n"
        for name, (r, cost) in data.items()
    )
    best = max(
        math.prod(1 - (1 - r) ** n for n, (r, _) in zip(counts, data.values(), strict=True))
        for counts in itertools.product((1, 2, 3), repeat=3)
        if sum(n * cost for n, (_, cost) in zip(counts, data.values(), strict=True)) <= 13
    )
    assert answer_of("optimize", text, {"budget": "13"})["reliability"] == pytest.approx(best)


def test_a_member_of_a_common_cause_is_never_copied():
    text = PAIR.replace("a, b:", "a, b, c:").replace("a | b", "(a | b) & c")
    text += "common_cause:\n  - {members: [a, b], beta: 0.1}\n"
    found = answer_of("optimize", text, {"most_units": "2"})
    assert found["design"] == {"c": {"unit": 2}}
    assert any("a, b" in note for note in found["notes"])
    assert "'a' shares" in str(ask("optimize", text, {"most_units": "2", "blocks": "a"}))


def test_a_blocks_own_number_is_swept():
    values = {"parameter": '["a, b", "rate"]', "values": "0.1, 0.2"}
    found = [
        each["points"][0]["unreliability"] for each in answer_of("sweep", PAIR, values)["sweep"]
    ]
    assert found == pytest.approx([(1 - math.exp(-rate)) ** 2 for rate in (0.1, 0.2)])


def test_what_if_names_a_change_of_structure():
    parts = ask("what-if", PAIR.replace("|", "&"), baseline={"text": PAIR, "system": ""})["parts"]
    assert parts[1]["rows"] == [["System", "a | b", "a & b"]]


def test_the_exact_figures_come_first_and_the_estimates_are_the_commands():
    text = PAIR.replace("rate: 0.1", "life: {law: weibull, shape: 2, scale: 1}, mttr: 0.2")
    assert Jobs(None).numbers(text, "")["isPartial"]
    full = Jobs(None).estimates(text, "")
    shown = full["measures"][-1]["texts"][full["start"]]
    assert shown.startswith("~")
    assert f"{shown} (" in str(ask("analyze", text)["parts"])


def test_russian_has_its_own_units():
    reply = answer(Jobs(None), "numbers", {"text": COOLING, "system": "", "language": "ru"})
    assert not re.search("[a-z]", reply["unit"] + reply["stopTexts"][50])


@pytest.mark.parametrize("question", ["explain", "allocate"])
def test_a_refusal_names_no_key_and_no_file(question):
    [problem] = ask(question, examples.text("plant"), {"target": "0.9"})["problems"]
    assert not re.search("_|yaml|--", problem["message"])


def test_an_event_tree_shows_its_consequences_and_names_the_diagram():
    shown = Jobs(None).numbers(examples.text("overfill"), "")
    assert (shown["subject"], shown["consequences"][0]["name"]) == ("alarm", "release")


def test_what_if_follows_the_consequences_of_an_event_tree():
    def rows(text, failed):
        pinned = {"text": OVERFILL, "system": ""}
        found = ask("what-if", text, task="brief", baseline=pinned, failed=failed)["rows"]
        return {name: cells for name, *cells in found}

    doubled = rows(OVERFILL.replace("0.1/y", "0.2/y"), [])
    assert doubled["release, times a year"][2] == "2"
    assert doubled["alarm: Unreliability"][2] == "1"
    # With no power both layers have failed, and only the bund is left.
    assert float(rows(OVERFILL, ["power"])["release, times a year"][1]) == pytest.approx(0.1 * 0.01)


def test_an_event_tree_of_single_blocks_has_figures_and_a_what_if():
    text = (
        "blocks: {valve: {unreliability: 0.2}}\nevent_trees:\n  leak:\n    frequency: 3/y\n"
        "    sequences: {a: {path: valve}, b: {path: ~valve, consequence: fire}}\n"
    )
    reply = Jobs(None).numbers(text, "")
    assert (reply["subject"], reply["consequences"][0]["value"]) == ("valve", "0.6")
    rows = ask("what-if", text, task="brief", failed=["valve"])["rows"]
    assert rows[0] == ["fire, times a year", "0.6", "3", "5"]


def test_an_answer_for_one_diagram_of_an_event_tree_says_so():
    def cautioned(system):
        groups = run("questions", text=OVERFILL, system=system)["groups"]
        return {q["name"] for g in groups for q in g["questions"] if "'alarm'" in q["purpose"]}

    assert {"sweep", "uncertainty"} <= cautioned("")
    assert not {"sequences", "report", "fit"} & cautioned("")
    assert not cautioned("trip")


def test_the_note_and_the_drawing_of_an_event_tree_are_the_commands(tmp_path):
    (path := tmp_path / "model.yaml").write_text(OVERFILL, "utf-8")
    CliRunner().invoke(root, ["report", str(path), "-o", str(note := tmp_path / "note.html")])
    headings = re.compile("<(?:h2|caption).*?</(?:h2|caption)>").findall
    wanted = headings(note.read_text("utf-8"))
    saved = base64.b64decode(ask("report", OVERFILL, task="export", suffix="html")["data"])
    assert wanted
    assert headings(saved.decode()) == headings(Jobs(None).report(OVERFILL, "", None)["html"])
    assert headings(saved.decode()) == wanted
    assert b"escaped" in base64.b64decode(
        ask("draw", OVERFILL, None, "export", suffix="svg")["data"]
    )


def test_the_life_of_a_common_cause_is_swept_for_all_its_members():
    text = (
        "mission_time: 1\nblocks:\n  a: {rate: 0.1}\n  b: {rate: 0.1}\n  c: {rate: 0.1}\n"
        "system: (a | b) & c\ncommon_cause: [{members: [a, b], beta: 0.2}]\n"
    )
    questions = (q for group in run("questions", text=text)["groups"] for q in group["questions"])
    options = next(q for q in questions if q["name"] == "sweep")["fields"][0]["options"]
    assert [title.partition(":")[0] for _, title in options] == ["a, b", "c"]
    values = {"parameter": options[0][0], "values": "0.5, 1"}
    found = figures(base64.b64decode(ask("sweep", text, values, "export", suffix="json")["data"]))
    for rate in 0.5, 1:
        wanted = (1 - math.expm1(-0.8 * rate) ** 2) * math.exp(-0.2 * rate - 0.1)
        assert pytest.approx(wanted) in found


def test_a_life_in_a_cell_or_a_pasted_row_ends_the_warning_of_made_up_data():
    text = "blocks:\n  a, b: {mttf: 10 y, source: placeholder}\nsystem: a & b\n"
    for reply, left in [
        (run("cells", text=text, cells=[["a", "mttr", "5"]]), ["a", "b"]),
        (run("cells", text=text, cells=[["a", "rate", "1e-5"]]), ["b"]),
        (run("paste", text=text, file=file("rows.tsv", "name\tmttf\nb\t500\n")), ["a"]),
    ]:
        assert sorted(placeholders_in(read_text(reply["text"]))) == left


def test_the_orders_of_failures_are_offered_for_a_dynamic_gate():
    text = PAIR.replace("system: a | b", "diagrams:\n  top: {fault: 'pand(a, b)'}\nsystem: top")
    assert "failure-sequences" in str(run("questions", text=text))
    assert ask("failure-sequences", text, {"top": "3"})["parts"][0]["rows"]
