"""Each law against its definition in mpmath, in both tails."""

import math
import pickle

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import sysrel as sr
from sysrel.distributions.elementary import scale_hazard
from sysrel.parameters.substitution import Substitution


def dn(mean, cv):
    def survival(t):
        spread = cv * mp.sqrt(mean * t)
        return mp.ncdf((mean - t) / spread) - mp.exp(2 / mp.mpf(cv) ** 2) * mp.ncdf(
            -(t + mean) / spread
        )

    return survival


LAWS = [
    (sr.Exponential(1e-3), lambda t: mp.exp(-1e-3 * t)),
    (sr.Weibull(0.4, 1000), lambda t: mp.exp(-((t / 1000) ** 0.4))),
    (sr.Weibull(3.5, 1000, 50), lambda t: mp.exp(-((max(t - 50, mp.mpf(0)) / 1000) ** 3.5))),
    (sr.Lognormal(7, 2), lambda t: mp.ncdf((7 - mp.log(t)) / 2)),
    (sr.Normal(1000, 100), lambda t: mp.ncdf((1000 - t) / 100) / mp.ncdf(10)),
    (sr.Normal(-200, 500), lambda t: mp.ncdf((-200 - t) / 500) / mp.ncdf(mp.mpf(-200) / 500)),
    (sr.Gamma(0.5, 700), lambda t: mp.gammainc(0.5, t / 700, regularized=True)),
    (sr.Gamma(12, 100), lambda t: mp.gammainc(12, t / 100, regularized=True)),
    (sr.DN(1000, 1), dn(1000, 1)),
    (sr.DN(1000, 0.02), dn(1000, 0.02)),
    (sr.DN(1000, 8), dn(1000, 8)),
    (sr.DM(1000, 0.5), lambda t: mp.ncdf((mp.sqrt(1000 / t) - mp.sqrt(t / 1000)) / 0.5)),
    (
        sr.PiecewiseHazard([(0, 1e-3), (100, 1e-4)]),
        lambda t: mp.exp(-1e-3 * min(t, 100) - 1e-4 * max(t - 100, 0)),
    ),
    (stats.fisk(3, scale=900), lambda t: 1 / (1 + (t / 900) ** 3)),
]


def alone(law):
    return sr.System(sr.Block("a", law))


@pytest.mark.parametrize(("law", "survival"), LAWS)
def test_curves(law, survival):
    system = alone(law)
    with mp.workdps(350):
        for time in 1e-9, 0.01, 30, 700, 990, 1300, 6000, 1e5:
            t = mp.mpf(time)
            exact = survival(t)
            density = (exact - survival(t * (1 + mp.mpf(10) ** -25))) / t * 10**25
            for got, wanted in [
                (system.reliability(time), exact),
                (system.unreliability(time), 1 - exact),
                (system.density(time), density),
            ]:
                assert got == pytest.approx(float(wanted), rel=2e-10, abs=1e-290), time


@pytest.mark.parametrize(("law", "survival"), LAWS)
def test_mean_and_life(law, survival):
    system = alone(law)
    marks = [
        0,
        1,
        50,
        100,
        800,
        950,
        1000,
        1050,
        1200,
        3000,
        *(10**k for k in range(4, 14)),
        mp.inf,
    ]
    mean = float(mp.quad(survival, marks))
    assert system.mttf() == pytest.approx(mean, rel=1e-9)
    assert system.blocks["a"].life.expected_life() == pytest.approx(mean, rel=1e-9)
    for level in 0.999, 0.2:
        life = system.life(level)
        assert float(survival(mp.mpf(life))) == pytest.approx(level, rel=1e-10)
        assert system.blocks["a"].life.time_at(np.array([-math.log(level)])) == pytest.approx(life)


@pytest.mark.parametrize(("law", "survival"), LAWS[3:12])
def test_a_scaled_hazard_outlives_the_underflow_of_its_law(law, survival):
    with mp.workdps(60):
        time = alone(law).life(1e-200) * 20
        wanted = float(survival(mp.mpf(time)) ** mp.mpf(1e-6))
    assert alone(scale_hazard(law, 1e-6)).reliability(time) == pytest.approx(wanted, rel=1e-9)


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        (sr.DN(1000, 1e-5), 1000),
        (sr.Weibull(0.1, 1), math.factorial(10)),
        (sr.Exponential(1e-40), 1e40),
        (sr.Exponential(1e40), 1e-40),
        (sr.Exponential(0), math.inf),
        (stats.pareto(1.2), 6),
        (stats.pareto(0.9), math.inf),
        (stats.uniform(10, 20), 20),
        (stats.poisson(7), 7),
    ],
)
def test_awkward_means(law, mean):
    assert alone(law).mttf() == pytest.approx(mean, rel=1e-8, abs=0)


def test_a_typed_reliability_gives_its_complement_to_every_digit():
    assert sr.Fixed(0.999999999999).unreliability == 1e-12


@pytest.mark.parametrize(
    "make",
    [
        lambda: sr.Exponential(-1),
        lambda: sr.Exponential(math.nan),
        lambda: sr.Exponential("1 y"),
        lambda: sr.Weibull(0, 1),
        lambda: sr.Fixed(1.2),
        lambda: sr.Fixed(0.5, 0.6),
        lambda: sr.PiecewiseHazard([(5, 1)]),
        lambda: sr.Block("a", 0.9),
        lambda: sr.Uncertainty("lognormal", sd=1),
    ],
)
def test_bad_numbers_are_refused(make):
    with pytest.raises(sr.ModelError):
        make()


def test_arithmetic_on_a_parameter_follows_it():
    mean = sr.Parameter("mean", 100.0)
    law = pickle.loads(pickle.dumps(sr.Exponential(2 / mean)))
    assert alone(law).with_parameters({"mean": 400}).mttf() == pytest.approx(200)
    many = Substitution({"mean": np.array([2.0, 4.0])})(law)
    assert many.pair(np.ones(1))[0] == pytest.approx(np.exp([-1, -0.5]))
    with pytest.raises(sr.ModelError, match="negative"):
        alone(law).with_parameters({"mean": -1})
