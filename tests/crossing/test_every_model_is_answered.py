"""`analyze` refuses no valid model for want of a method."""

import json
from itertools import combinations

import pytest
from sampled import load_text

from sysrel.analysis.measures.analyze import analyze
from sysrel.analysis.measures.answer import best_of
from sysrel.analysis.measures.phases import analyze_phases
from sysrel.results.estimates import is_missing
from sysrel.simulation.estimates import estimate
from sysrel.system.base import study_of

GRAPH = {"start": "up", "up": ["up"], "transitions": [["up", "down", 1e-3], ["down", "up", 0.02]]}
PHASES = [{"name": "one", "duration": 400}, {"name": "two", "duration": 600, "system": "a | c"}]
# What each trait does to the blocks a and b, to the block c, and to the model.
TRAITS = {
    "wear": ({"rate": None, "life": {"law": "weibull", "shape": 2, "scale": 900}}, {}, {}),
    "repair": ({"repair": {"law": "lognormal", "median": 20, "sigma": 0.5}}, {}, {}),
    "crew": ({"repair": {"law": "deterministic", "time": 30}}, {"mttr": 9}, {"repair_crews": 1}),
    "tests": ({"proof_test": {"interval": 300, "coverage": 0.9}}, {}, {}),
    "modes": ({"short_fraction": 0.3}, {}, {}),
    "shock": ({}, {}, {"common_cause": [{"members": ["a", "b"], "beta": 0.1}]}),
    "standby": ({}, {}, {"diagrams": {"pair": {"standby": ["a", "b"], "switch_success": 0.9}}}),
    "load": ({}, {}, {"diagrams": {"pair": {"load_sharing": ["a", "b"], "factors": [2]}}}),
    "graph": ({}, {"rate": None, "mttr": None, "markov": GRAPH}, {}),
    "not": ({}, {}, {"system": "pair & (c | ~d)"}),
    "outside": ({}, {}, {"system": "pair & (c | a)"}),
    "phases": ({}, {}, {"phases": PHASES}),
}
RIVALS = [{"standby", "load"}, {"not", "outside"}, {"repair", "crew"}]
TRIPLES = [
    each for each in combinations(TRAITS, 3) if not any(pair <= set(each) for pair in RIVALS)
]


def model_with(traits):
    pair, c, model = {"rate": 1e-3}, {"rate": 5e-4}, {"diagrams": {"pair": "a | b"}}
    for name in traits:
        for whole, change in zip((pair, c, model), TRAITS[name], strict=True):
            whole |= change
    blocks = {"a": pair, "b": pair, "c": c, "d": {"rate": 2e-4}}
    blocks = {n: {k: v for k, v in each.items() if v is not None} for n, each in blocks.items()}
    return {"blocks": blocks, "system": "pair & (c | d)"} | model


def quickly(*arguments, **options):
    return estimate(*arguments, **options | {"effort": 0.02})


@pytest.mark.parametrize("traits", TRIPLES[::4], ids=" ".join)
def test_three_traits_together(traits, tmp_path):
    study = study_of(load_text(tmp_path, json.dumps(model_with(traits))))
    if "phases" in traits:
        answer = best_of(analyze_phases(study, quickly))
    else:
        answer = best_of(analyze(study, 1000, {}, quickly))
        # A shorted element beside a failed negated block keeps the system up for ever.
        may_be_endless = {"modes", "not"} <= set(traits)
        assert may_be_endless or not is_missing(answer.mttf), answer.unavailable["mttf"]
        if study.features.is_repairable:
            assert 0 < answer.points[0]["availability"] < 1
    assert 0 < answer.points[-1]["reliability"] < 1
