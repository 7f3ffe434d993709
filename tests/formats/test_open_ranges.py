import math
import pickle

import pytest

import sysrel as sr

MODEL = """
title: Keeps u[1..n] as text
parameters: {n: 3, k: 2, rate: 1e-3, spares: n - 1}
blocks:
  u[1..n]: {rate: rate, label: "one of [1..n]"}
  s[1..spares]: {rate: 2 * rate}
diagrams:
  vote: atleast(k, u[1..n])
  line: series(u[1..n], s[1..n-1])
environments:
  hot: {factor: 2}
system: vote
"""


@pytest.fixture
def load(tmp_path):
    def loaded(text=MODEL):
        (tmp_path / "model.yaml").write_text(text, "utf-8")
        return sr.load(tmp_path / "model.yaml")

    return loaded


def test_a_sweep_varies_the_number_of_blocks(load):
    means = [each.mttf for each in load().sweep("n", [2, 3, 5], 100).answers]
    assert means == pytest.approx([1000 * sum(1 / j for j in range(2, n + 1)) for n in (2, 3, 5)])


def test_what_was_chosen_before_is_kept(load):
    system = load().with_parameters({"rate": "3000 fpmh"}).in_environment("hot").select("line")
    longer = pickle.loads(pickle.dumps(system)).with_parameters({"n": 4})
    assert longer.reliability(10) == pytest.approx(math.exp(-10 * 6e-3 * (4 + 2 * 3)))
    assert longer.blocks["u4"].label == "one of [1..n]"
    assert load().with_parameters({"n": 5, "k": 5}).mttf() == pytest.approx(200)


def test_an_expression_keeps_its_own_blocks(load):
    system = load().select("u3 & line")
    assert system.with_parameters({"n": 4}).mttf() == pytest.approx(100)
    with pytest.raises(sr.ModelError, match="u3"):
        system.with_parameters({"n": 2})


def test_other_changes_are_never_lost(load):
    with pytest.raises(sr.UnsupportedError, match="changed since it was read"):
        load().replace("u1", mttf=5).with_parameters({"n": 4})
    with pytest.raises(sr.ModelError, match="sets the number of blocks"):
        load().replace(sr.Parameter("n", 4))


@pytest.mark.parametrize("name", ["copy.yaml", "copy.json"])
def test_the_range_survives_saving(load, tmp_path, name):
    load().with_parameters({"n": 4}).save(tmp_path / name)
    copy = sr.load(tmp_path / name)
    assert len(copy.blocks) == 7
    assert copy.with_parameters({"n": 2}).mttf() == pytest.approx(500)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("n: 3", "n: 2.5", r"yaml:\d+: .*whole number"),
        ("n: 3", "n: 1e12", "make it smaller"),
        ("n: 3", "n: {value: 3, uncertainty: {law: normal, sd: 1}}", "no uncertainty"),
        ("s[1..spares]", "s[1..m]", "not a range"),
        ("s[1..spares]", "u[1..3]", "defined twice"),
    ],
)
def test_bad_ends_are_refused(load, old, new, words):
    with pytest.raises(sr.ModelError, match=words):
        load(MODEL.replace(old, new))
