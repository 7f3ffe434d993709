"""The two integrators agree, and each does something that the other cannot."""

import math

import numpy as np
import pytest
from scipy import special

import sysrel as sr
from sysrel.numerics.panels import integrate_rows
from sysrel.numerics.quadrature import integrate_between


def closed(function, *edges):
    return integrate_between(function, np.array(edges, float)).sum()


def gauss(function, *edges):
    return integrate_rows(lambda _, points: function(points), np.array([edges], float))[0]


@pytest.mark.parametrize("integrate", [closed, gauss])
@pytest.mark.parametrize("seed", range(10))
def test_both_give_the_mean_of_a_weibull_life_that_is_cut_off(integrate, seed):
    shape, scale, cut = np.random.default_rng(seed).uniform([1, 0.5, 1], [6, 3, 4])
    truth = scale * math.gamma(1 + 1 / shape) * special.gammainc(1 / shape, (cut / scale) ** shape)
    found = integrate(lambda t: np.exp(-((t / scale) ** shape)) * (t < cut), 0, cut, 5)
    assert found == pytest.approx(truth, rel=1e-9)


def test_only_the_closed_rule_sees_a_drop_near_the_end_of_a_panel():
    def survival(times):
        return (times < 0.999) * 1.0

    assert closed(survival, 0, 1) == pytest.approx(0.999, rel=1e-9)
    assert gauss(survival, 0, 1) == pytest.approx(1, rel=1e-12)


def test_only_the_gauss_rule_takes_a_density_that_is_infinite_at_an_end():
    def density(times):
        return 0.7 * times**-0.3

    assert gauss(density, 0, 1) == pytest.approx(1, rel=1e-9)
    with pytest.raises(sr.UnsupportedError, match="did not converge"):
        closed(density, 0, 1)
