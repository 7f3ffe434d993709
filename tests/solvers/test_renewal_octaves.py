"""The renewal equation by its Laplace transform, against closed forms and the sum of densities."""

import math

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats
from scipy.linalg import expm

import sysrel as sr
from sysrel.solvers.convolution.renewal import Renewal


def _up_with_fixed_repair(rate, repair, time):
    """The block is up after n repairs if a Poisson process has n events in the time left."""
    counts = np.arange(math.ceil(time / repair))
    with mpmath.workdps(40):
        left = [rate * (mpmath.mpf(time) - int(n) * repair) for n in counts]
        return sum(x**n * mpmath.exp(-x) / mpmath.factorial(n) for n, x in enumerate(left))


@pytest.mark.parametrize("rate", [2e-9, 2e-4, 0.05, 0.25])
def test_a_fixed_repair_has_its_corners(rate):
    times = np.array([0.01, 7.999, 8, 8.001, 12, 16, 16.5, 24.1, 100, 700, 5000])
    curve = Renewal(sr.Exponential(rate), sr.Deterministic(8))
    with mpmath.workdps(40):
        up = [_up_with_fixed_repair(rate, 8, time) for time in times]
        down = [float(1 - each) for each in up]
    up = np.array(up, float)
    assert np.array(curve.pair(times)) == pytest.approx(np.array([up, down]), rel=1e-8, abs=0)
    assert curve.density(times) == pytest.approx(rate * up, rel=1e-8, abs=0)


def test_the_mean_under_a_fixed_repair():
    system = sr.System(sr.Block("a", mttf=50, repair=sr.Deterministic(8)))
    # The integral of the n-th Poisson term is a gamma probability.
    uptime = sum(50 * stats.gamma.cdf((100 - 8 * n) / 50, n + 1) for n in range(13))
    assert system.mean_availability(100) == pytest.approx(uptime / 100, rel=1e-9)


@pytest.mark.parametrize("sd", [1e-6, 1e-4, 0.01, 0.5])
def test_a_nearly_fixed_repair(sd):
    rate, times = 2e-4, np.array([4, 8 - sd, 8, 8 + sd, 15])

    def after(count, time):
        left = stats.norm(time - 8 * count, sd * math.sqrt(count))
        low, high = max(left.ppf(1e-16), 0), max(left.isf(1e-16), 0)
        term = lambda x: left.pdf(x) * stats.poisson.pmf(count, rate * x)  # noqa: E731
        return integrate.fixed_quad(term, low, high, n=80)[0]

    down = [-math.expm1(-rate * t) - after(1, t) - after(2, t) for t in times]
    block = sr.Block("a", sr.Exponential(rate), repair=sr.Normal(8, sd))
    assert sr.System(block).unavailability(times) == pytest.approx(down, rel=1e-8)
    mean = sr.System(block).mean_unavailability(8760)
    # The time down falls short of its long-run share by the moments of the repair.
    assert mean == pytest.approx(8 / 5008 - 5000 * (64 + sd**2) / 2 / 5008**2 / 8760, rel=1e-8)


@pytest.mark.parametrize(
    ("life", "repair"),
    [
        (sr.Weibull(2, 8000), sr.Lognormal(3.2, 0.6)),
        (sr.Weibull(0.5, 8000), sr.Exponential(0.1)),
        (sr.Weibull(5, 8000), sr.Exponential(0.1)),
        (sr.Lognormal(8, 0.5), sr.Lognormal(3, 1.5)),
    ],
)
def test_the_series_agrees_with_the_sum_of_densities(life, repair):
    curve, times = Renewal(life, repair), np.geomspace(0.1, 1e5, 60)
    summed = np.array([*curve._summed_pair(times), curve._summed_density(times)])
    series = np.array([*curve._octaves.pair(times), curve._octaves.frequency(times)])
    assert series == pytest.approx(summed, rel=3e-9, abs=0)


def test_failures_in_step_are_not_taken_for_the_steady_state():
    curve, times = Renewal(sr.Normal(1000, 10), sr.Exponential(1)), np.array([200_200.0])
    assert np.isnan(curve._octaves.pair(times)[1]).all()


def test_many_different_blocks_have_values_at_a_time():
    lives = [sr.Gamma(2, scale=1000 + 10 * number) for number in range(60)]
    system = sr.System(sr.series(*(sr.Block(f"b{n}", x, mttr=10) for n, x in enumerate(lives))))

    def up(rate):
        generator = np.array([[-rate, rate, 0], [0, -rate, rate], [0.1, 0, -0.1]])
        return expm(generator * 900)[0, :2].sum()

    expected = math.prod(up(1 / (1000 + 10 * number)) for number in range(60))
    assert system.analyze([900]).to_dict()["points"][0]["availability"] == pytest.approx(
        expected, rel=1e-9
    )
