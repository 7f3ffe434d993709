"""Cuts and importance where the probabilities have no exact method."""

import json
import pickle

import numpy as np
import pytest
from sampled import assert_near, load_text

import sysrel as sr
from sysrel.simulation.causes.importance import EstimatedImportance
from sysrel.simulation.causes.sampling import sampled
from sysrel.simulation.causes.sets import EstimatedSets
from sysrel.system.base import study_of

CREW = """
blocks: {'a,b': {rate: 1e-4, mttr: 24}, 'c,d': {rate: 3e-5, mttr: 200}, e: {rate: 1e-7, mttr: 50}}
system: (a | b) & (c | d) & e
repair_crews: 1
"""
PUMPS = """
blocks:
  a, b: {life: {law: weibull, shape: 2, scale: 5000}, mttr: 24}
  c, d: {rate: 1e-4, mttr: 10}
diagrams: {pumps: {standby: [a, b], switch_success: 0.999}}
system: pumps & (c | d)
"""


@pytest.mark.parametrize("time", [500.0, None])
def test_a_census_agrees_with_the_queues_markov_chain(time, tmp_path):
    system, steady = load_text(tmp_path, CREW), time is None
    found = sampled(study_of(system), None if steady else np.array(time), steady=steady)
    exact = system.importance(time, steady=steady)
    estimates = EstimatedImportance(found, "", None).estimates
    assert_near(estimates, probability=exact.probability)
    for name, measures in exact.blocks.items():
        truths = {key: value for key, value in measures._asdict().items() if key != "structural"}
        assert_near(estimates["blocks"][name], **truths)
    truths = {cut.blocks: cut.probability for cut in system.cuts(time, steady=steady)}
    for cut in EstimatedSets(found, "", "cut").to_dict()["estimates"]["sets"]:
        assert_near(cut, probability=truths[tuple(cut["blocks"])])


def test_only_the_hard_module_is_estimated(tmp_path):
    system = load_text(tmp_path, PUMPS)
    # A failed changeover leaves the pair down until the failed pump is back.
    down = 0.001 * 24 / sr.Weibull(2, 5000).expected_life()
    cuts = system.cuts(steady=True)
    data = json.loads(json.dumps(pickle.loads(pickle.dumps(cuts)).to_dict()))
    assert data["method"] == "simulated"
    assert [each["probability"] for each in data["sets"]] == [None, pytest.approx(1 / 1001**2)]
    assert data["estimates"]["sets"][0]["probability"] == pytest.approx(down, rel=0.08)
    assert "~" in repr(cuts)
    importance = system.importance(steady=True)
    assert importance.to_dict()["blocks"]["pumps"]["criticality"] is None
    share = importance.blocks["pumps"].criticality
    assert share.low < share < share.high
    assert share == pytest.approx(down / (down + 1e-6), rel=0.02)
    with pytest.raises(sr.UnsupportedError, match="simulate"):
        system.importance(steady=True, estimates=False)


def test_several_times_and_the_mean(tmp_path):
    system = load_text(tmp_path, PUMPS)
    several = system.importance([100, 5000])
    low, high = several.estimates["probability_interval"]
    assert (low < several.probability).all()
    assert (several.probability < high).all()
    assert "Time (h)" in repr(several)
    mean = system.importance(5000, mean=True)
    [point] = system.analyze(5000).estimates.points
    assert mean.probability == pytest.approx(point["mean_unavailability"], rel=0.05)
