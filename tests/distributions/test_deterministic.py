"""A time without a density is right, or refused, wherever it can stand."""

import math

import pytest

import sysrel as sr
from sysrel.formats.load import read_text
from sysrel.formats.save import model_text
from sysrel.render.describe import data_of

RATE = 0.01


def timed(name, time, **more):
    return sr.Block(name, sr.Deterministic(time), **more)


def constant(name, **more):
    return sr.Block(name, sr.Exponential(RATE), **more)


def test_as_a_life():
    system = sr.System(timed("a", 100) & constant("b"))
    assert system.reliability([99, 100]).tolist() == pytest.approx([math.exp(-0.99), 0])
    assert system.mttf() == pytest.approx(100 * (1 - math.exp(-1)), rel=1e-10)
    assert "no density" in system.analyze(50).unavailable["hazard"]


@pytest.mark.parametrize(
    "group",
    [
        sr.standby(constant("a"), constant("b", dormant=sr.Deterministic(60))),
        sr.standby(constant("a"), constant("b"), switch=timed("switch", 60)),
    ],
)
def test_a_spare_that_is_lost_at_a_known_time(group):
    system = sr.System(group)
    assert system.reliability(150) == pytest.approx(math.exp(-1.5) * 1.6, rel=1e-8)
    assert system.mttf() == pytest.approx(100 * (2 - math.exp(-0.6)), rel=1e-8)


def test_as_a_repair():
    system = sr.System(constant("a", repair=sr.Deterministic(25)))
    assert system.steady()["availability"] == pytest.approx(0.8)
    # By 40 it is up if it never failed, or failed once before 15.
    exact = math.exp(-0.4) + 0.15 * math.exp(-0.15)
    point = system.simulate(40, runs=40_000, seed=1).to_dict()["points"][0]
    assert point["availability"] == pytest.approx(exact, abs=0.008)


def test_simulated_lives_are_exact():
    system = sr.System(sr.standby(timed("a", 100), timed("b", "1 d")))
    assert system.simulate(123, runs=10, seed=1).mttf == 124


IN_STEP = sr.System(sr.parallel(timed(name, 100, repair=sr.Deterministic(25)) for name in "ab"))


@pytest.mark.parametrize(
    "question",
    [
        lambda: sr.System(timed("a", 100)).hazard(50),
        lambda: sr.System(sr.standby(timed("a", 100), constant("b"))).reliability(150),
        lambda: sr.System(
            timed("a", 9, short_fraction=0.3) | constant("b", short_fraction=0.5)
        ).reliability(10),
        IN_STEP.steady,
        # Taken as independent, they would be down together for 4% of the time, and not 20%.
        lambda: IN_STEP.importance(steady=True).probability,
    ],
)
def test_what_needs_a_density_is_refused(question):
    with pytest.raises(sr.UnsupportedError, match=r"no density.*simulate"):
        question()


def test_in_a_file():
    model = read_text("blocks: {a: {rate: 1e-3, repair: {law: deterministic, time: 1 d}}}")
    assert model.blocks["a"].repair == sr.Deterministic(24)
    assert "repair: {law: deterministic, time: 24}" in model_text(model)
    assert data_of(model.blocks["a"], "h")[1] == "repair exactly 24 h"


def test_an_mttr_of_0_restores_at_once():
    model = read_text("blocks: {a: {rate: 0.01, mttr: 0}}")
    assert "mttr: 0" in model_text(model)
    system = sr.System(model.blocks["a"])
    assert (system.steady()["availability"], system.steady()["failure_frequency"]) == (1, 0.01)
    assert system.mttf() == pytest.approx(100)
    assert system.simulate(500, runs=100, seed=1).to_dict()["points"][0]["mean_availability"] == 1
    assert sr.Block("a", mttf=100, mttr="0 h").repair == sr.Deterministic(0)


def test_an_mttr_of_0_is_no_parameter():
    with pytest.raises(sr.ModelError, match="write 0 itself"):
        read_text("parameters: {wait: 0}\nblocks: {a: {rate: 0.01, mttr: wait}}")
    with pytest.raises(sr.ModelError):
        sr.System(constant("a", mttr=sr.Parameter("wait", 8))).with_parameters({"wait": 0})
