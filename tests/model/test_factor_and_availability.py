"""The block keys factor, availability and unavailability."""

import math

import pytest

import sysrel as sr


@pytest.fixture
def load(tmp_path):
    def both_ways(text):
        """The model after it has been written and read again."""
        (path := tmp_path / "model.yaml").write_text(text, "utf-8")
        sr.load(path).save(copy := tmp_path / "copy.yaml")
        return sr.load(copy)

    return both_ways


def test_a_factor_multiplies_any_hazard_and_follows_its_parameter(load):
    system = load(
        "parameters: {k: 3}\nblocks:\n  a: {mttf: 1000, factor: k}\n"
        "  b: {life: {law: gamma, shape: 2, scale: 100}, factor: k}\nsystem: a & b"
    )
    once = math.exp(-0.1) * 2 * math.exp(-1)
    assert system.reliability(100) == pytest.approx(once**3)
    assert system.with_parameters({"k": 0.5}).reliability(100) == pytest.approx(once**0.5)
    low, high = system.simulate(100, runs=20000, seed=1).points[0]["reliability_interval"]
    assert low < once**3 < high


def test_a_factor_in_python_and_under_an_environment(load):
    system = sr.System(sr.Block("a", mttf=1000, factor=4))
    assert system.mttf() == pytest.approx(250)
    assert system.replace("a", factor=2).mttf() == pytest.approx(125)
    system = load(
        "blocks: {a: {open_rate: 1, short_rate: 1, factor: 2}}\nsystem: a\nenvironments:\n"
        "  hot: {factor: 5}\n  own: {blocks: {a: {short_fraction: 0.1}}}"
    )
    assert system.in_environment("hot").mttf() == pytest.approx(1 / 20)
    assert system.in_environment("own").mttf() == pytest.approx(1 / 4)
    with pytest.raises(sr.ModelError, match="factor multiplies a hazard"):
        sr.Block("a", sr.Fixed(0.9), factor=2)


def test_availabilities_are_answered_under_their_names(load):
    system = load(
        "blocks:\n  a, b: {availability: 99%}\n  c: {unavailability: 1e-12}\nsystem: (a | b) & c"
    )
    answer = system.analyze().to_dict()
    down = pytest.approx(1e-4 + 1e-12 - 1e-16, rel=1e-12)
    assert answer["points"][0]["unavailability"] == answer["steady"]["unavailability"] == down
    assert answer["points"][0]["reliability"] is answer["steady"]["mtbf"] is None
    assert system.importance().to_dict()["measure"] == "unavailability"
    with pytest.raises(sr.UnsupportedError, match="how often"):
        system.reliability()


def test_an_availability_beside_a_repaired_block():
    system = sr.System(sr.Block("a", availability=0.9) & sr.Block("b", mttf=90, mttr=10))
    assert system.steady()["availability"] == pytest.approx(0.81)
    assert math.isnan(system.steady()["mtbf"])
    expected = 0.9 * (0.9 + 0.1 * math.exp(-5 / 9))
    assert system.availability(5) == pytest.approx(expected)
    answer = system.simulate(5, runs=20000, seed=1)
    low, high = answer.points[0]["availability_interval"]
    assert low < expected < high
    assert answer.points[0]["reliability"] is answer.mttf is None
    assert answer.steady is None or answer.steady["mtbf"] is None


def test_common_cause_and_phases_do_not_take_it_for_a_reliability():
    a, b = (sr.Block(name, availability=0.9) for name in "ab")
    system = sr.System(a | b, common_cause=[sr.CommonCause([a, b], beta=0.1)])
    assert system.importance().to_dict()["measure"] == "unavailability"
    with pytest.raises(sr.UnsupportedError, match="availability"):
        sr.System(a, phases=[sr.Phase("one", 1, a)]).analyze_phases()


def test_a_kind_takes_the_new_keys_under_block(load):
    system = load(
        "design:\n  slots:\n    web: [{name: s, block: {availability: 0.9}, factor: 1}]\n"
        "  limits: {factor: 2}\nsystem: web"
    )
    best = system.optimize().to_dict()
    assert best["availability"] == pytest.approx(0.99)
