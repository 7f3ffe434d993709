"""Features together, where one changes how another must be solved."""

import json

import pytest
from crossing.reference import Reference
from sampled import assert_near, load_text

import sysrel as sr

TIME = 1000
NOT_BESIDE_STANDBY = {
    "blocks": {"a": {"rate": 1e-3}, "b": {"rate": 7e-4}, "c": {"rate": 2e-3}},
    "diagrams": {"pair": {"standby": ["a", "b"]}},
    "system": "pair & (c | ~a)",
}


def test_not_means_the_same_when_its_block_is_in_a_standby_group(tmp_path):
    system, truth = (
        load_text(tmp_path, json.dumps(NOT_BESIDE_STANDBY)),
        Reference(NOT_BESIDE_STANDBY),
    )
    answer, works = system.analyze(TIME), truth.availability(TIME)
    slope = (truth.availability(TIME - 0.01) - truth.availability(TIME + 0.01)) / 0.02
    assert works > truth.reliability(TIME) + 0.1
    assert answer.points[0]["reliability"] == pytest.approx(works)
    assert answer.points[0]["hazard"] == pytest.approx(slope / works, rel=1e-5)
    assert any("NOT or XOR" in note for note in answer.notes)
    estimate = system.simulate(TIME, runs=20_000, seed=1).to_dict()
    assert_near(estimate["points"][0], reliability=works)
    assert_near(estimate, mttf=answer.mttf)
    with pytest.raises(sr.UnsupportedError, match="NOT or XOR"):
        system.allocate(TIME, target=0.9)


def test_not_in_a_standby_group_is_estimated_in_phases(tmp_path):
    model = NOT_BESIDE_STANDBY | {"phases": [{"name": "only", "duration": TIME}]}
    system = load_text(tmp_path, json.dumps(model))
    with pytest.raises(sr.UnsupportedError, match="simulate"):
        system.analyze_phases(estimates=False)
    [point] = system.analyze_phases().estimates.points
    assert_near(point, reliability=Reference(NOT_BESIDE_STANDBY).reliability(TIME))


def test_not_beside_standby_and_repair_counts_the_first_failure(tmp_path):
    blocks = NOT_BESIDE_STANDBY["blocks"] | {"d": {"rate": 1e-4, "mttr": 100}}
    model = NOT_BESIDE_STANDBY | {"blocks": blocks, "system": "pair & (c | ~a) & d"}
    [point], truth = load_text(tmp_path, json.dumps(model)).analyze(TIME).points, Reference(model)
    assert point["reliability"] == pytest.approx(truth.reliability(TIME))
    assert point["availability"] == pytest.approx(truth.availability(TIME))


def test_a_shock_on_three_state_elements_in_standby_is_left_to_simulation():
    a, b, c = (sr.Block(name, sr.Exponential(1e-3), short_fraction=0.3) for name in "abc")
    system = sr.System(sr.standby(a, b) | c, common_cause=[sr.CommonCause([a, b], beta=0.2)])
    with pytest.raises(sr.UnsupportedError, match="simulate"):
        system.analyze(TIME, estimates=False)
    assert system.analyze(TIME).method == "simulated"


def test_cuts_are_listed_where_a_group_has_no_exact_probability():
    a, b, c = (sr.Block(name, sr.Exponential(1e-3), proof_test=sr.ProofTest(300)) for name in "abc")
    cuts = sr.System(sr.standby(a, b) & c, mission_time=TIME).cuts(estimates=False).to_dict()
    listed = {tuple(each["blocks"]): each["probability"] for each in cuts["sets"]}
    assert listed == {("c",): None, ("standby(a, b)",): None}


def test_a_failed_standby_unit_puts_no_load_on_a_block_that_runs_on(tmp_path):
    rates = {"a": 1e-3, "b": 5e-4, "c": 5e-4, "d": 1e-3}
    model = {
        "blocks": {name: {"rate": rate} for name, rate in rates.items()},
        "diagrams": {
            "fans": {"load_sharing": ["d", "b"], "factors": [2.5]},
            "main": "fans & c",
            "pair": {"standby": ["main", "a"]},
        },
        "system": "pair & b",
    }
    found = load_text(tmp_path, json.dumps(model)).reliability(TIME)
    assert found == pytest.approx(Reference(model).reliability(TIME))
