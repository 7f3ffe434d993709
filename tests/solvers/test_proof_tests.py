import itertools
import math

import numpy as np
import pytest
import scipy.linalg
from scipy import integrate

import sysrel as sr
from sysrel.distributions.time_formula import distribution_of
from sysrel.parameters.formula import TIME, apply


def under_test(name, law, interval, first=None, coverage=1.0, **more):
    return sr.Block(name, law, proof_test=sr.ProofTest(interval, first, coverage), **more)


def test_staggered_partial_tests_of_any_law():
    def down(time, first):
        age = time if time <= first else (time - first) % 10
        return 1 - math.exp(-0.8 * (age / 60) ** 1.5 - 0.2 * (time / 60) ** 1.5)

    a, b = (under_test(n, sr.Weibull(1.5, 60), 10, f, 0.8) for n, f in [("a", 10), ("b", 5)])
    area = integrate.quad(lambda t: down(t, 10) * down(t, 5), 0, 37, points=range(5, 37, 5))[0]
    answer = sr.System(a | b).analyze([3, 37])
    assert answer.pfd_avg == pytest.approx(area / 37, rel=1e-8)
    assert answer.steady is None
    assert answer.mttf is None


def test_the_value_at_a_test_is_the_one_just_before_it():
    system = sr.System(under_test("a", sr.Exponential(1.0), 0.1))
    assert system.unavailability([0.3, 0.1 + 0.1 + 0.1]) == pytest.approx(-math.expm1(-0.1))


def test_any_members_test_reveals_a_shock():
    a, b = (under_test(n, sr.Exponential(1e-3), 10, first) for n, first in [("a", 10), ("b", 5)])
    system = sr.System(a | b, common_cause=[sr.CommonCause([a, b], beta=1)])
    assert system.mean_unavailability(100) == pytest.approx(1 + math.expm1(-5e-3) / 5e-3, rel=1e-9)


def test_pfh_and_band_of_a_pair():
    a, b = (under_test(name, sr.Exponential(1e-5), 1) for name in "ab")
    answer = sr.System(a | b, time_unit="y").analyze(10)
    assert answer.pfh == pytest.approx(math.expm1(-1e-5) ** 2 / 8760, rel=1e-9, abs=0)
    assert answer.sil_band == 4


def test_diagnostics_repair_and_reliability_against_a_chain_with_resets():
    """Each block is (tested part: sound, hidden or in repair) x (shown part) x (never found)."""
    rate, repair, shown, coverage = 0.2, 1.5, 0.6, 0.9
    states = list(itertools.product(range(3), range(2), range(2)))
    one, reset = np.zeros((2, 12, 12))
    for row, (tested, seen, never) in enumerate(states):
        for target, speed in [
            ((1, seen, never), rate * (1 - shown) * coverage * (tested == 0)),
            ((0, seen, never), repair * (tested == 2)),
            ((tested, 1 - seen, never), repair if seen else rate * shown),
            ((tested, seen, 1), rate * (1 - shown) * (1 - coverage)),
        ]:
            one[row, states.index(target)] += speed
            one[row, row] -= speed
        reset[row, states.index((2 if tested else 0, seen, never))] = 1
    same = np.eye(12)
    generator = np.kron(one, same) + np.kron(same, one)
    up = np.array([not (any(x) and any(y)) for x in states for y in states])

    def follow(generator, end):
        """The state at `end`, and the time spent up. Tests: a at 2, 4..., b at 1, 4, 7..."""
        state, uptime = np.eye(144)[0], 0.0
        padded = np.block([[generator, up[:, None]], [np.zeros((1, 145))]])
        step = scipy.linalg.expm(padded / 2)
        for halves in range(1, int(2 * end) + 1):
            state, uptime = state @ step[:-1, :-1], uptime + state @ step[:-1, -1]
            if halves % 4 == 0:
                state = (reset.T @ state.reshape(12, 12)).ravel()
            if halves % 6 == 2:
                state = (state.reshape(12, 12) @ reset).ravel()
        return state @ up, uptime

    more = {"repair": sr.Exponential(repair), "diagnostic_coverage": shown}
    a = under_test("a", sr.Exponential(rate), 2, None, coverage, **more)
    b = under_test("b", sr.Exponential(rate), 3, 1, coverage, **more)
    answer = sr.System(a | b).analyze([0.5, 4, 20.5])
    stopped = generator * up[:, None]
    for point in answer.points:
        assert point["availability"] == pytest.approx(follow(generator, point["time"])[0])
    assert answer.pfd_avg == pytest.approx(1 - follow(generator, 20.5)[1] / 20.5, rel=1e-9)
    for point in answer.points:
        assert point["reliability"] == pytest.approx(follow(stopped, point["time"])[0], rel=1e-9)
    assert answer.mttf == pytest.approx(follow(stopped, 600)[1], rel=1e-9)


def test_the_mean_life_of_a_tested_pair():
    a, b = (under_test(name, sr.Exponential(1e-7), 1000) for name in "ab")
    lost = math.expm1(-1e-4) ** 2
    uptime = -2 * math.expm1(-1e-4) / 1e-7 + math.expm1(-2e-4) / 2e-7
    assert sr.System(a | b).mttf() == pytest.approx(uptime / lost, rel=1e-9)
    assert sr.System(a | b).life(0.5) == pytest.approx(1000 * math.log(2) / lost, rel=1e-7)


def test_the_mean_of_a_formula_follows_its_tests_or_is_refused():
    written = distribution_of(apply("periodic_test", 1e-3, 10.0, 10.0, TIME))
    found = sr.System(sr.Block("a", written)).mean_unavailability(30_000)
    assert found == pytest.approx(1 + math.expm1(-1e-2) / 1e-2, rel=1e-9)
    with pytest.raises(sr.UnsupportedError, match="may jump"):
        sr.System(sr.Block("a", distribution_of(apply("mod", TIME, 1.0)))).mean_unavailability(5)
