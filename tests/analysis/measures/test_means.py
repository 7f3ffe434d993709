"""What carries a mean over time, and how uncertain that mean is."""

import math

import pytest
from sampled import load_text
from scipy import integrate

import sysrel as sr

PAIR = """
mission_time: 4000
parameters: {tau: 1000, lam: {value: 1e-4, uncertainty: {law: uniform, low: 5e-5, high: 1.5e-4}}}
blocks:
  a: {rate: lam, proof_test: {interval: tau}}
  b: {rate: 2e-4, proof_test: {interval: 1500}}
  c: {rate: 1e-5, mttr: 8}
system: (a | b) & c
"""


def chances(time, lam=1e-4, tau=1000):
    c = 1e-5 / (1e-5 + 1 / 8) * -math.expm1(-(1e-5 + 1 / 8) * time)
    return {"a": -math.expm1(-lam * (time % tau)), "b": -math.expm1(-2e-4 * (time % 1500)), "c": c}


def failure(a, b, c):
    return 1 - (1 - a * b) * (1 - c)


def mean(curve, tau=1000):
    jumps = [50, 1500, 3000, *(tau * k for k in range(1, 5) if tau * k < 4000)]
    return integrate.quad(curve, 0, 4000, points=jumps, epsabs=0, epsrel=1e-11)[0] / 4000


def test_importance_in_the_mean(tmp_path):
    found = load_text(tmp_path, PAIR).importance(mean=True)
    q = mean(lambda t: failure(**chances(t)))
    assert (found.measure, found.probability) == ("mean_unavailability", pytest.approx(q))
    for name, measures in found.blocks.items():
        q0, q1 = (mean(lambda t, v=v, n=name: failure(**chances(t) | {n: v})) for v in (0, 1))
        assert measures[:2] == pytest.approx((q1 - q0, (q - q0) / q))
        assert (measures.raw, measures.rrw) == pytest.approx((q1 / q, q / q0))
    both = mean(lambda t: chances(t)["a"] * chances(t)["b"])
    assert found.blocks["a"].fussell_vesely == pytest.approx(both / q)
    less, more = (mean(lambda t, x=x: failure(**chances(t, tau=x)), x) for x in (999.99, 1000.01))
    assert found.parameters["tau"].derivative == pytest.approx((more - less) / 0.02, rel=1e-3)


def test_a_mean_needs_a_time(tmp_path):
    system = load_text(tmp_path, PAIR.replace("mission_time: 4000", ""))
    for ask in system.importance, system.uncertainty:
        with pytest.raises(sr.ModelError, match="up to a time"):
            ask(mean=True)


def test_uncertainty_of_the_mean(tmp_path):
    spread = load_text(tmp_path, PAIR).uncertainty(runs=64, seed=1, mean=True)
    assert spread.measure == "mean unavailability"
    assert spread.p95 == pytest.approx(mean(lambda t: failure(**chances(t, 1.45e-4))), rel=0.02)


@pytest.mark.parametrize("system", ["a", "{standby: [a, b], switch_success: 0}"])
def test_an_uncertain_mission_time(system, tmp_path):
    model = f"""
parameters: {{span: {{uncertainty: {{law: uniform, low: 500, high: 1500}}}}}}
mission_time: span
blocks: {{'a,b': {{rate: 1e-5}}}}
system: {system}
"""
    spread = load_text(tmp_path, model).uncertainty(runs=128, seed=1)
    assert spread.p95 == pytest.approx(-math.expm1(-0.0145), rel=0.01)


def test_a_mean_life_that_overflows_is_not_called_infinite():
    units = [sr.Block(f"u{n}", sr.Exponential(1e-5), repair=sr.Exponential(1)) for n in range(100)]
    answer = sr.System(sr.parallel(units)).analyze(1)
    assert answer.mttf is None
    assert math.isnan(answer.steady["mtbf"])
    assert "does fail in the end" in answer.unavailable["mttf"]
    lasting = sr.Block("a", sr.Exponential(1e-305)) | sr.Block("b", sr.Fixed(0.5))
    assert sr.System(lasting).analyze(1).mttf == math.inf


STROKED = """
mission_time: 10 y
parameters: {full: 1 y, partial: PARTIAL}
blocks:
  valve: {rate: 1e-7, proof_test: [{interval: partial, coverage: 60%}, {interval: full}]}
"""


def test_a_peak_where_two_tests_coincide_gives_no_derivative(tmp_path):
    system = load_text(tmp_path, STROKED.replace("PARTIAL", "3 mo") + "system: valve")
    near = [system.with_parameters({"partial": x}).mean_unavailability() for x in (2189, 2191)]
    assert max(near) < system.mean_unavailability()
    found = system.importance(mean=True)
    assert math.isnan(found.parameters["partial"].elasticity)
    assert "two tests" in found.unavailable["derivative by partial"]
    system.report().save(page := tmp_path / "report.html")
    assert "two tests come at the same time" in page.read_text(encoding="utf-8")


def test_tests_that_move_together_keep_their_derivative(tmp_path):
    system = load_text(tmp_path, STROKED.replace("PARTIAL", "full / 4") + "system: valve")
    # PFDavg is in proportion to the intervals.
    assert system.importance(mean=True).parameters["full"].elasticity == pytest.approx(1, abs=2e-3)
