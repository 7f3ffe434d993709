"""Sequences and consequences, against closed forms and enumeration."""

import itertools
import json
import math
import pickle

import pytest
from click.testing import CliRunner
from sampled import load_text
from scipy import integrate, stats

import sysrel as sr
from sysrel.cli.root import root

TWO = """
parameters:
  f: {value: 0.2/y, uncertainty: {law: lognormal, error_factor: 3}}
blocks:
  power: {reliability: 0.99}
  detector: {reliability: 0.9}
  valve: {reliability: 0.8}
diagrams:
  detection: power & detector
  isolation: power & valve
event_trees:
  leak:
    frequency: f
    sequences:
      contained: {path: detection & isolation, consequence: none}
      late:
        path: [detection, ~isolation, {column: ignition, state: yes, probability: 0.7}]
        consequence: [release, fire]
      flash: {path: [~detection, {probability: 0.6}], consequence: [release, fire]}
      cloud: {path: [~detection, {probability: 0.3}], consequence: release}
  burst:
    frequency: 0.05/y
    sequences:
      held: {path: isolation}
      late: {path: ~isolation, consequence: release}
"""


def releases(power=0.99, detector=0.9, valve=0.8, leak=0.2, burst=0.05):
    """A year."""
    given_leak = 0.7 * power * detector * (1 - valve) + 0.9 * (1 - power * detector)
    return leak * given_leak + burst * (1 - power * valve)


@pytest.fixture
def two(tmp_path):
    return load_text(tmp_path, TWO)


@pytest.mark.filterwarnings("ignore:SCRAM does not read")
def test_consequences_are_summed_and_survive_saving(two, tmp_path):
    for name in "copy.yaml", "copy.xml", "copy.json", None:
        answer = two.sequences()
        assert answer.consequences["release"]["per_year"] == pytest.approx(releases())
        assert answer.initiators["burst"]["sequences"]["late"]["per_year"] == pytest.approx(0.0104)
        assert two.consequence("release").unreliability() == pytest.approx(releases() / 0.25)
        if name:
            two.save(tmp_path / name)
            two = sr.load(tmp_path / name)


def test_each_cut_has_its_own_frequency(two):
    cuts = pickle.loads(pickle.dumps(two.consequence("release").cuts()))
    found = {tuple(each["blocks"]): each["per_year"] for each in cuts.to_dict()["sets"]}
    assert found == pytest.approx(
        {
            ("leak", "leak.late", "valve"): 0.2 * 0.7 * 0.2,
            ("detector", "leak", "leak.flash"): 0.2 * 0.1 * 0.6,
            ("detector", "leak", "leak.cloud"): 0.2 * 0.1 * 0.3,
            ("leak", "leak.flash", "power"): 0.2 * 0.01 * 0.6,
            ("leak", "leak.cloud", "power"): 0.2 * 0.01 * 0.3,
            ("burst", "valve"): 0.05 * 0.2,
            ("burst", "power"): 0.05 * 0.01,
        }
    )
    assert "Per year" in repr(cuts)


def test_importance_is_that_of_the_frequency(two):
    found = pickle.loads(pickle.dumps(two.consequence("release").importance()))
    assert found.probability == pytest.approx(releases() / 0.25)
    for name in "power", "detector", "valve":
        failed, perfect, own = releases(**{name: 0}), releases(**{name: 1}), found.blocks[name]
        assert own.birnbaum == pytest.approx((failed - perfect) / 0.25)
        assert (own.raw, own.rrw) == pytest.approx((failed / releases(), releases() / perfect))
    share = releases(burst=0) / releases()
    assert found.blocks["leak"].criticality == pytest.approx(share)
    assert found.parameters["f"].elasticity == pytest.approx(share)


def test_an_uncertain_frequency_spreads_the_consequence(two):
    sigma = math.log(3) / stats.norm.ppf(0.95)
    high = 0.2 * math.exp(-(sigma**2) / 2) * 3
    yearly = two.consequence("release").uncertainty(seed=1).to_dict()["per_year"]
    assert (yearly["mean"], yearly["p95"]) == pytest.approx(
        (releases(), releases(leak=high)), rel=3e-3
    )
    alone = pickle.loads(pickle.dumps(two.sequence("contained").uncertainty(seed=1)))
    assert (alone.p95, alone.per_year["p95"]) == pytest.approx((0.7128, 0.7128 * high), rel=3e-3)
    assert "Per year" in repr(alone)


def test_a_name_in_two_trees_must_be_written_in_full(two):
    with pytest.raises(sr.ModelError, match=r"leak\.late"):
        two.sequence("late")
    for system in two.sequence("burst.late"), two.initiator("burst").sequence("late"):
        assert system.unreliability() == pytest.approx(0.208)


def split(*layers, frequency="1/y"):
    """The full tree over these layers. A sequence is named by their states, 1 for failed."""
    ends = [
        sr.Sequence(
            "".join(map(str, states)),
            sr.series(~each if state else each for each, state in zip(layers, states, strict=True)),
        )
        for states in itertools.product([0, 1], repeat=len(layers))
    ]
    return sr.EventTree("start", ends, frequency)


def chances(answer):
    return {k: v["probability"] for k, v in answer.initiators["start"]["sequences"].items()}


def test_overlapping_sequences_of_one_consequence_count_once():
    a, b = sr.Block("a", sr.Fixed(0.9)), sr.Block("b", sr.Fixed(0.8))
    ends = [sr.Sequence("x", ~a, "loss"), sr.Sequence("y", ~b, "loss")]
    answer = sr.System(sr.EventTree("start", ends, "1/y")).sequences()
    assert answer.consequences["loss"]["per_year"] == pytest.approx(0.28)
    assert any("overlap" in note for note in answer.notes)


def test_common_cause_ties_the_columns():
    a, b = (sr.Block(name, mttf=1000) for name in "ab")
    system = sr.System(split(a, b), common_cause=[sr.CommonCause([a, b], beta=0.2)])
    both, one = math.exp(-0.18), math.exp(-0.1)
    expected = {"00": both, "01": one - both, "10": one - both, "11": 1 - 2 * one + both}
    assert chances(system.sequences(100)) == pytest.approx(expected)


def test_a_crew_serves_the_blocks_that_are_not_on_a_path():
    a, b = (sr.Block(name, mttf=10, mttr=5) for name in "ab")
    ends = [sr.Sequence("up", a), sr.Sequence("one", ~a & b), sr.Sequence("both", ~a & ~b)]
    system = sr.System(sr.EventTree("start", ends), repair_crews=1)
    assert chances(system.sequences()) == pytest.approx({"up": 0.6, "one": 0.2, "both": 0.2})
    assert system.sequence("up").steady()["unavailability"] == pytest.approx(0.6)


def test_a_load_is_shared_on_every_path():
    a, b = (sr.Block(name, mttf=1000) for name in "ab")
    pair = sr.load_sharing(a, b, factors=[2])
    ends = [sr.Sequence("up", a), sr.Sequence("one", ~a & pair), sr.Sequence("both", ~pair)]
    found, both_up = chances(sr.System(sr.EventTree("start", ends)).sequences(1000)), math.exp(-2)
    assert found == pytest.approx({"up": 2 * both_up, "one": both_up, "both": 1 - 3 * both_up})


def test_the_mean_under_proof_tests_is_no_product_of_means():
    a, b = (sr.Block(name, mttf=1e4, proof_test=sr.ProofTest(1000)) for name in "ab")
    system = sr.System(split(a, b), mission_time=3000)
    mean = integrate.quad(lambda t: math.expm1(-t / 1e4) ** 2, 0, 1000)[0] / 1000
    assert chances(system.sequences(mean=True))["11"] == pytest.approx(mean)
    assert any("mean" in note for note in system.sequences().notes)


def test_tiny_probabilities_keep_their_digits():
    layers = [sr.Block(name, sr.Fixed(unreliability=1e-30)) for name in "abc"]
    assert chances(sr.System(split(*layers)).sequences())["111"] == pytest.approx(
        1e-90, rel=1e-12, abs=0
    )


def test_a_time_is_asked_for():
    with pytest.raises(sr.ModelError, match="depends on time"):
        sr.System(split(sr.Block("a", mttf=10))).sequences()


def test_folding_keeps_the_probability_and_is_suggested():
    pump, valve = sr.Block("pump", sr.Fixed(0.9)), sr.Block("valve", sr.Fixed(0.8))
    on, off = sr.Block("on", sr.Fixed(0)), sr.Block("off", sr.Fixed(1))
    system = sr.System((pump | on) & (valve | off))
    assert any("fold_certain" in note for note in system.cuts().notes)
    folded = system.fold_certain()
    assert [cut.blocks for cut in folded.cuts()] == [("pump",)]
    assert folded.unreliability() == system.unreliability()
    assert not any("fold_certain" in note for note in folded.cuts().notes)


def run(*arguments):
    result = CliRunner().invoke(root, [*map(str, arguments), "--json"], catch_exceptions=False)
    return json.loads(result.stdout) if result.exit_code == 0 else result.output


def test_the_command_adds_separate_models(tmp_path):
    first, second = tmp_path / "first.yaml", tmp_path / "second.yaml"
    first.write_text(TWO)
    second.write_text(TWO.replace("leak", "spill").replace("burst", "crack").replace("0.99", "0.5"))
    total = run("sequences", first, second)["consequences"]["release"]["per_year"]
    assert total == pytest.approx(releases() + releases(power=0.5))
    second.write_text(TWO)
    assert "twice" in run("sequences", first, second)
    assert run("cuts", first, "--sequence", "burst.late")["count"] == 2
    assert "give one" in run("cuts", first, "--sequence", "flash", "--consequence", "fire")


def test_a_bare_frequency_is_pointed_out(tmp_path):
    answer = load_text(tmp_path, TWO.replace("0.05/y", "0.05")).sequences()
    assert answer.initiators["burst"]["per_year"] == pytest.approx(438)
    assert "per h" in answer.notes[0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("{path: isolation}", "{path: isolatoin}", "did you mean 'isolation'"),
        ("{path: isolation}", "{consequence: none}", "needs either a path"),
        ("0.05/y", "0.05 y", "a time"),
        ("probability: 0.3", "probability: -1", "negative"),
        ("event_trees:", "alignments: {A: {run: {fraction: 0.5}}}\nevent_trees:", "add up to 0.5"),
        (
            "event_trees:",
            "alignments: {A: {p: {fraction: 1, works: {valve: no}}}}\nevent_trees:",
            "block",
        ),
    ],
)
def test_mistakes_have_their_line(tmp_path, old, new, words):
    with pytest.raises(sr.ModelError, match=r"\.yaml:\d+") as caught:
        load_text(tmp_path, TWO.replace(old, new))
    assert words in str(caught.value)


def test_the_drawing_and_the_report_show_the_figures(two):
    svg = two.initiator("burst").draw().to_svg()
    assert all(
        text in svg for text in (">isolation<", ">fails 0.208<", ">0.0104<", ">0.05 a year<")
    )
    assert any("left out" in note for note in two.draw(max_blocks=2).notes)
    for system in two, two.select("detection"), two.consequence("release"):
        report = system.report()
        assert not report.notes
        assert f"{releases():.6g}" in report.to_html()


def test_a_tree_without_data_is_drawn_and_its_names_stay_text():
    picture = sr.System(split(sr.Block("<b>"), sr.Block("c"))).draw()
    assert "&lt;b&gt;" in picture.to_svg()
    assert "no figures" in picture.notes[0]


RIVALS = """
mission_time: 1000 h
blocks:
  a, b: {rate: 1e-3}
  s: {rate: 5e-4}
diagrams:
  left: {GATE: [a, s]}
  right: {GATE: [b, s]}
event_trees:
  loss:
    sequences:
      ok: {path: left & right}
      half: {path: ~right & left}
      lost: {path: ~left}
"""


@pytest.mark.parametrize("gate", ["standby", "spare_gate"])
def test_a_column_that_a_path_does_not_name_still_takes_the_spare(tmp_path, gate):
    def saved(time):
        """`a` fails at this time, before `b`, and the spare lasts from then on."""
        return 1e-3 * math.exp(-2e-3 * time - 5e-4 * (1000 - time))

    lost = load_text(tmp_path, RIVALS.replace("GATE", gate)).sequence("lost")
    assert lost.reliability() == pytest.approx(math.exp(-1) + integrate.quad(saved, 0, 1000)[0])


def test_a_group_in_another_tree_takes_the_spare_in_every_answer(tmp_path):
    text = RIVALS.replace("GATE", "standby")
    truth = load_text(tmp_path, text).sequence("lost").unreliability()
    text = text.split("      ok:")[0] + "      lost: {path: ~left}\n"
    plant = load_text(tmp_path, text + "  other: {sequences: {fine: {path: right}}}")
    listed = plant.sequences().initiators["loss"]["sequences"]["lost"]["probability"]
    assert [listed, plant.sequence("lost").unreliability()] == pytest.approx([truth, truth])
    assert f">fails {truth:.3g}<" in plant.draw().to_svg()


def test_all_sequences_give_a_contested_spare_to_the_same_group(tmp_path):
    text = RIVALS.replace("GATE", "standby") + "common_cause: [{members: [a, b], beta: 0.5}]"
    plant = load_text(tmp_path, text)
    ends = plant.sequences().initiators["loss"]["sequences"]
    assert sum(each["probability"] for each in ends.values()) == pytest.approx(1)
    assert sum(plant.sequence(name).unreliability() for name in ends) == pytest.approx(1)


def test_columns_that_a_dynamic_part_ties_are_refused_in_the_words_of_event_trees(tmp_path):
    with pytest.raises(sr.UnsupportedError, match="several columns of the event tree"):
        load_text(tmp_path, RIVALS.replace("GATE", "spare_gate")).sequences()


def test_tied_columns_that_all_fail_are_solved_beside_a_column_that_works(tmp_path):
    text = RIVALS.replace("GATE", "spare_gate").replace("~left}", "~left & ~right & alarm}")
    plant = load_text(tmp_path, text.replace("blocks:", "blocks:\n  alarm: {reliability: 0.9}"))
    both = plant.select("left | right").unreliability()
    assert plant.sequence("lost").unreliability() == pytest.approx(0.9 * both)


def test_a_block_that_every_failure_needs_has_the_share_one(two):
    found = two.sequence("leak.late").importance()
    valve = found.blocks["valve"]
    assert (valve.criticality, valve.diagnostic) == (1, 1)
    assert any("has no importance measures" in note for note in found.notes)


@pytest.mark.parametrize(("text", "is_noted"), [("0.1", True), ("0.1/y", False), ("0", False)])
def test_a_new_value_without_the_files_unit_is_noted(two, text, is_noted):
    notes = two.with_parameters({"f": text}).sequences().notes
    assert any("'f' has no unit, so it is in 1/h" in note for note in notes) == is_noted


@pytest.mark.parametrize(("given", "is_noted"), [("3 y", True), ("3 h", False), ("3", False)])
def test_a_sweep_without_the_files_unit_is_noted(tmp_path, given, is_noted):
    text = f"parameters: {{life: {given}}}\nblocks: {{a: {{mttf: life}}}}\nsystem: a"
    page = str(load_text(tmp_path, text).sweep("life", "1..2:2"))
    assert page.count("'life' has no unit, so it is in h") == is_noted


def test_the_report_words_fault_trees_as_failures_and_explains_its_cuts(tmp_path):
    text = TWO.replace("detection: power & detector", "detection: {fault: power | detector}")
    page = load_text(tmp_path, text).report().to_html()
    assert "fails when: power or detector" in page
    assert "count as one block with the name of the sequence" in page


def test_saving_tells_of_trees_that_scram_refuses(two, tmp_path):
    two.save(tmp_path / "source.yaml")
    words = ["convert", str(tmp_path / "source.yaml"), "-o", str(tmp_path / "two.xml")]
    assert "branches (leak)" in " ".join(CliRunner().invoke(root, words).output.split())


TESTED_AND_RUNNING = """
mission_time: 24 h
parameters: {rate: {value: 1e-5, uncertainty: {law: gamma, shape: 2}}}
blocks:
  start: {rate: rate, proof_test: {interval: 3 mo}}
  run: {rate: 1e-3}
event_trees: {loss: {sequences: {ok: {path: start & run}, lost: {path: ~start | ~run}}}}
"""


def test_a_mean_that_mixes_tests_and_a_time_to_run_is_warned_of(tmp_path):
    plant = load_text(tmp_path, TESTED_AND_RUNNING)
    lost = plant.sequence("lost")
    answers = plant.sequences(mean=True), plant.draw(), lost.importance(mean=True)
    for answer in *answers, lost.uncertainty(mean=True, runs=16, seed=1):
        notes = " ".join(answer.notes)
        assert "less than one test interval of start" in notes
        assert "never repaired (run)" in notes
    text = TESTED_AND_RUNNING.replace("{rate: 1e-3}", "{unreliability: 1 - exp(-1e-3 * 24)}")
    mended = load_text(tmp_path, text).sequences(8760, mean=True)
    assert not any("The mean" in note for note in mended.notes)
    exposure = 1e-5 * 2190
    ok = mended.initiators["loss"]["sequences"]["ok"]["probability"]
    assert ok == pytest.approx(-math.expm1(-exposure) / exposure * math.exp(-0.024))


def test_a_group_is_not_passed_off_as_a_single_failure(tmp_path):
    plant = load_text(tmp_path, RIVALS.replace("GATE", "standby"))
    assert plant.select("left").cuts().notes[-1].endswith("several failures: left.")
    assert not any("several failures" in note for note in plant.select("a").cuts().notes)


@pytest.mark.parametrize(("other_spare", "is_noted"), [("s", True), ("t", False)])
def test_dropping_a_tree_that_shares_a_spare_is_noted(other_spare, is_noted):
    unit = {name: sr.Block(name, mttf=1000) for name in "abst"}
    groups = sr.standby(unit["a"], unit["s"]), sr.standby(unit["b"], unit[other_spare])
    trees = [
        sr.EventTree(name, [sr.Sequence("ok", group), sr.Sequence("lost", ~group)])
        for name, group in zip("xy", groups, strict=True)
    ]
    system = sr.System(trees, mission_time=1000)
    alone = system.initiator("x")
    assert any("trees are left out" in note for note in alone.sequences().notes) == is_noted
    figures = [each.sequence("x.lost").unreliability() for each in (system, alone)]
    assert figures[1] == pytest.approx(1 - 2 / math.e)
    assert (figures[0] != pytest.approx(figures[1])) == is_noted
