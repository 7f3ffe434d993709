import dataclasses
import importlib
import pkgutil

import pytest

import sysrel as sr
from sysrel.model import features
from sysrel.model.model import Model
from sysrel.model.structure import Gate

# What every reader follows, or what changes no answer.
NEUTRAL = {
    *(f"Block.{name}" for name in ("name", "life", "label", "attributes", "where")),
    *(f"Model.{name}" for name in ("blocks", "diagrams", "system", "parameters", "time_powers")),
    *(f"Model.{name}" for name in ("title", "time_unit", "mission_time", "notes", "where")),
    *("Block.source", "Model.requirements", "Model.document", "Model.origin"),
    "Model.template",
    *("Block", "Gate", "Diagram", "Constant"),
}


def test_every_field_and_structure_is_a_feature_or_neutral():
    package = importlib.import_module("sysrel.model")
    for module in pkgutil.walk_packages(package.__path__, "sysrel.model."):
        importlib.import_module(module.name)
    present = {
        f"{kind.__name__}.{field.name}"
        for kind in (sr.Block, Model)
        for field in dataclasses.fields(kind)
    }
    kinds = sr.Structure.__subclasses__()
    present |= {kind.__name__ for kind in kinds if kind.__module__.startswith("sysrel.model.")}
    covered = {name for feature in features.EVERY for name in feature.covers}
    assert present - covered - NEUTRAL == set()


QUESTIONS = {
    "analyze": lambda system: system.analyze(),
    "reliability": lambda system: system.reliability(),
    "cuts": lambda system: system.cuts(),
    "importance": lambda system: system.importance(),
    "explain": lambda system: system.explain(),
    "simulate": lambda system: system.simulate(runs=10),
    "allocate": lambda system: system.allocate(target=0.99),
    "spares": lambda system: system.spares(target=0.9),
    "optimize": lambda system: system.optimize(),
    "open-psa": lambda system: system.save("model.xml"),
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_feature_that_nobody_was_taught_is_refused(question, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(features, "EVERY", list(features.EVERY))
    features.Feature("a novelty", lambda found: [b for b in found.blocks if b.label == "new"])
    a, b = sr.Block("a", sr.Exponential(1e-3), label="new"), sr.Block("b", sr.Exponential(1e-3))
    with pytest.raises(sr.UnsupportedError, match=r"a novelty \(a\)"):
        QUESTIONS[question](sr.System(a | b, mission_time=10))


def test_an_unknown_gate_is_refused():
    with pytest.raises(sr.ModelError, match="unknown gate 'nand'"):
        Gate("nand", (sr.Block("a"), sr.Block("b")))


def test_an_unknown_structure_is_never_taken_for_a_gate():
    class Novel(sr.Structure):
        pass

    with pytest.raises(TypeError):
        sr.System(Novel() & sr.Block("a", sr.Fixed(0.9))).reliability()
