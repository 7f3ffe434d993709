import math

import mpmath
import numpy as np
import pytest

import sysrel as sr


def assert_slopes(system, time, failure, **options):
    """`failure` takes the parameters by name, in mpmath."""
    found = system.importance(time, **options).parameters
    assert set(found) == set(system.parameters)
    with mpmath.workdps(120):
        values = {name: mpmath.mpf(value) for name, value in system.parameters.items()}
        for name, value in values.items():
            step = mpmath.mpf(10) ** -40
            slope = (failure(**values | {name: value + step}) - failure(**values)) / step
            assert found[name].derivative == pytest.approx(float(slope), rel=1e-7, abs=0)
            elasticity = float(slope * value / failure(**values))
            assert found[name].elasticity == pytest.approx(elasticity, rel=1e-7, abs=0)


@pytest.mark.parametrize("time", [1e-9, 1, 1000, 9000])
def test_derivatives_hold_in_both_tails(time):
    rate, shape = sr.Parameter("rate", 1e-3), sr.Parameter("shape", 2.5)
    scale = sr.Parameter("scale", 2000)
    a, b = sr.Block("a", sr.Exponential(rate)), sr.Block("b", sr.Exponential(3 * rate))
    c = sr.Block("c", sr.Weibull(shape, scale))

    def failure(rate, shape, scale):
        both = mpmath.expm1(-rate * time) * mpmath.expm1(-3 * rate * time)
        return 1 - (1 - both) * mpmath.exp(-((time / scale) ** shape))

    assert_slopes(sr.System((a | b) & c), time, failure)


@pytest.mark.parametrize("value", [0.0, 1e-20, 0.5, 0.999999, 1 - 1e-12, 1.0])
def test_probabilities_at_and_near_their_limits(value):
    p = sr.Parameter("p", value)
    others = sr.Block("x", sr.Fixed(0.9)), sr.Block("y", sr.Fixed(0.8))
    for law, sign in (sr.Fixed(reliability=p), -1), (sr.Fixed(unreliability=p), 1):
        system = sr.System((sr.Block("a", law) | others[0]) & others[1])
        assert system.importance().parameters["p"].derivative == pytest.approx(sign * 0.08, 1e-7)


def test_a_rate_of_zero():
    block = sr.Block("a", sr.Exponential(sr.Parameter("rate", 0.0)))
    assert sr.System(block).importance(1e6).parameters["rate"].derivative == pytest.approx(1e6)


@pytest.mark.parametrize("share", [0.0, 0.1])
def test_common_cause_and_standby(share):
    rate, beta = sr.Parameter("rate", 1e-3), sr.Parameter("beta", share)
    spare = sr.Parameter("spare", 2e-3)
    a, b = (sr.Block(name, sr.Exponential(rate)) for name in "ab")
    c, d = (sr.Block(name, sr.Exponential(spare)) for name in "cd")
    system = sr.System((a | b) & sr.standby(c, d), common_cause=[sr.CommonCause((a, b), beta=beta)])

    def failure(rate, beta, spare):
        pair = mpmath.exp(-beta * rate * 100) * (1 - mpmath.expm1((beta - 1) * rate * 100) ** 2)
        return 1 - pair * (1 + spare * 100) * mpmath.exp(-spare * 100)

    assert_slopes(system, 100, failure)


def test_the_steady_state():
    rate, mend = sr.Parameter("rate", 1e-6), sr.Parameter("mend", 0.1)
    a, b = (sr.Block(name, sr.Exponential(rate), repair=sr.Exponential(mend)) for name in "ab")
    assert_slopes(sr.System(a | b), None, lambda rate, mend: (rate / (rate + mend)) ** 2)


def test_a_parameter_that_is_the_mission_time():
    system = sr.System(sr.Block("a", sr.Exponential(1e-3)), mission_time=sr.Parameter("T", 100))
    assert_slopes(system, None, lambda T: -mpmath.expm1(-T / 1000))


def test_a_jump_has_no_derivative():
    test = sr.ProofTest(sr.Parameter("interval", 100))
    system = sr.System(sr.Block("a", sr.Exponential(1e-3), proof_test=test))
    result = system.importance([100, 150])
    slope = result.parameters["interval"].derivative
    assert np.isnan(slope[0])
    assert slope[1] == pytest.approx(-1e-3 * math.exp(-0.05))
    assert "derivative by interval" in result.unavailable
