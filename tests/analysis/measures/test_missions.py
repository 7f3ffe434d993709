"""Common cause, duty, environments, phases and sweeps."""

import itertools
import math
import random

import numpy as np
import oracle
import pytest

import sysrel as sr
from sysrel.engine import compiler
from sysrel.system.base import study_of


def alike(names, law, **more):
    return [sr.Block(name, law, **more) for name in names]


@pytest.mark.parametrize(
    ("factors", "shares"),
    [
        ({"beta": 0.1}, [0.9, 0, 0.1]),
        ({"mgl": [0.1, 0.3]}, [0.9, 0.035, 0.03]),
        ({"alpha": [0.95, 0.04, 0.01]}, [0.95 / 1.06, 0.04 / 1.06, 0.03 / 1.06]),
    ],
)
@pytest.mark.parametrize("split", ["hazard", "probability"])
@pytest.mark.parametrize("seed", range(4))
def test_common_cause_against_enumeration(factors, shares, split, seed):
    blocks = alike("abcd", sr.Weibull(2, 10))
    structure = oracle.random_structure(random.Random(seed), blocks, coherent=seed < 2, gates=4)
    structure = structure | sr.series(blocks)
    events = {"d": 1.0} | {
        "".join(struck): shares[size - 1]
        for size in (1, 2, 3)
        for struck in itertools.combinations("abc", size)
    }
    chance = {
        name: -math.expm1(-0.25 * share) if split == "hazard" else -share * math.expm1(-0.25)
        for name, share in events.items()
    }
    expected = sum(
        math.prod(q if name in happened else 1 - q for name, q in chance.items())
        for happened in oracle.states(list(events))
        if oracle.works(structure, set("abcd") - set("".join(happened)))
    )
    system = sr.System(structure, common_cause=[sr.CommonCause("abc", split=split, **factors)])
    assert system.reliability(5) == pytest.approx(expected, rel=1e-12)


def test_a_large_beta_group_costs_one_variable():
    blocks = alike([f"b{n}" for n in range(1000)], sr.Exponential(1e-3))
    system = sr.System(sr.parallel(blocks), common_cause=[sr.CommonCause(blocks, beta=0.1)])
    assert len(study_of(system).variables) == 1001
    assert system.reliability(100) == pytest.approx(math.exp(-0.01))


def test_duty_of_any_law_in_an_environment():
    block = sr.Block("a", sr.Weibull(2, 100), duty=sr.Duty(0.25, 1e-3, 0.5, 1e-3))
    system = sr.System(block, environments=[sr.Environment("hot", 3)])
    hazard = (20 / 100) ** 2 + 1e-3 * 60
    assert system.reliability(80) == pytest.approx(math.exp(-hazard) * 0.999**40, rel=1e-12)
    there = system.in_environment("hot")
    assert there.reliability(80) == pytest.approx(math.exp(-3 * hazard) * 0.999**40, rel=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_phases_against_enumerating_the_phase_of_each_failure(seed):
    rng = random.Random(seed)
    laws = {"a": sr.Weibull(2, 9), "b": sr.Exponential(0.05), "c": sr.Lognormal(2, 1)}
    laws["d"] = sr.Fixed(0.9)
    blocks = [sr.Block(name, law) for name, law in laws.items()]
    structures = [oracle.random_structure(rng, blocks, gates=2) for _ in range(3)]
    other = sr.Weibull(0.5, 20)
    system = sr.System(
        sr.series(blocks),
        environments=[sr.Environment("rough", 4, [sr.Block("b", other)])],
        phases=[
            sr.Phase(str(n), 2.0, each, "rough" if n == 1 else None)
            for n, each in enumerate(structures)
        ],
    )
    ends = np.array([0.0, 2, 4, 6])
    failing = {"d": [0.1, 0, 0, 0.9]}
    for name in "abc":
        gathered = np.diff(laws[name].cumulative_hazard(ends)) * [1, 4, 1]
        if name == "b":
            gathered[1] = np.diff(other.cumulative_hazard(ends))[1]
        failing[name] = -np.diff([1, *np.exp(-np.cumsum(gathered)), 0])
    expected = np.zeros(3)
    for when in itertools.product(range(4), repeat=4):
        fails_in = dict(zip("abcd", when, strict=True))
        passed = [
            oracle.works(each, {name for name, last in fails_in.items() if last > n})
            for n, each in enumerate(structures)
        ]
        expected += np.cumprod(passed) * math.prod(failing[n][k] for n, k in fails_in.items())
    found = [point["reliability"] for point in system.analyze_phases().points]
    assert found == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("kind", ["standby", "shock", "three-state"])
def test_one_diagram_through_phases_is_one_faster_clock(kind):
    blocks = alike(
        "abc", sr.Exponential(0.1), short_fraction=0.4 if kind == "three-state" else None
    )
    structure = sr.standby(blocks) if kind == "standby" else sr.atleast(2, blocks)
    system = sr.System(
        structure,
        common_cause=[] if kind == "three-state" else [sr.CommonCause(blocks, beta=0.1)],
        environments=[sr.Environment("rough", 5)],
        phases=[sr.Phase("calm", 3, structure), sr.Phase("storm", 1, structure, "rough")],
    )
    last = system.analyze_phases().points[-1]
    assert last["reliability"] == pytest.approx(system.reliability(8), rel=1e-11)
    assert last["hazard"] == pytest.approx(5 * system.hazard(8), rel=1e-10)


def test_phases_refuse_what_they_cannot_follow():
    a, b = alike("ab", sr.Weibull(2, 1))
    group, mended = sr.standby(a, b), sr.Block("c", sr.Exponential(1), repair=sr.Exponential(1))
    for second, environment in (a, None), (group, "rough"), (mended, None), (~group, None):
        phases = [sr.Phase("one", 1, group), sr.Phase("two", 1, second, environment)]
        system = sr.System(group, phases=phases, environments=[sr.Environment("rough", 2)])
        with pytest.raises(sr.UnsupportedError, match="simulate"):
            system.analyze_phases(estimates=False)


def test_a_sweep_compiles_once(monkeypatch):
    compiled = []
    original = compiler.Compiler.soonest

    def counted(self, *given, **options):
        compiled.append(original(self, *given, **options))
        return compiled[-1]

    monkeypatch.setattr(compiler.Compiler, "soonest", counted)
    blocks = alike("ab", sr.Exponential(1.0))
    group = sr.CommonCause(blocks, beta=sr.Parameter("beta", 0.1))
    sweep = sr.System(sr.parallel(blocks), common_cause=[group]).sweep("beta", "0..1:5", 1)
    assert sweep.values == [0, 0.25, 0.5, 0.75, 1]
    assert [each.mttf for each in sweep.answers] == pytest.approx(
        [2 - 1 / (2 - beta) for beta in sweep.values]
    )
    assert len({id(each) for each in compiled}) == 1


@pytest.mark.parametrize("text", ["0:1:0.1", "0..1:1", "0..1:log", "0..1..2", "", "0,x"])
def test_a_bad_sweep_is_refused(text):
    system = sr.System(sr.Block("a", sr.Exponential(sr.Parameter("rate", 1.0))))
    with pytest.raises(sr.ModelError):
        system.sweep("rate", text, 1)


def test_phases_say_that_they_do_not_follow_a_selected_system():
    a, b = alike("ab", sr.Exponential(1e-3))
    system = sr.System(a & b, phases=[sr.Phase("run", 100, a & b)])
    for ask in (sr.System.analyze_phases, lambda s: s.simulate(phases=True, runs=100, seed=1)):
        assert not any("no effect" in note for note in ask(system).notes)
        assert any("'a' has no effect" in note for note in ask(system.select("a")).notes)
    point = system.select("a").analyze_phases().points[0]
    assert point["reliability"] == pytest.approx(math.exp(-0.2))


def test_an_answer_and_a_report_name_their_environment(tmp_path):
    system = sr.System(sr.Block("fan", mttf=1000), environments=[sr.Environment("desert", 4)])
    there = system.in_environment("desert")
    assert "desert" in str(there.analyze(10))
    assert "desert" not in str(system.analyze(10))
    there.report().save(page := tmp_path / "report.html")
    assert "desert" in page.read_text(encoding="utf-8")
