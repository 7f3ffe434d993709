"""A parameter that passes through NumPy, SciPy or a built-in function is followed or refused."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import special, stats

import sysrel as sr

FOLLOWED = {
    "float64": lambda p: np.float64(2) * p,
    "float32": lambda p: p / np.float32(2),
    "int64": lambda p: np.int64(2) * p + np.int64(1),
    "0-d array": lambda p: np.array(2.0) * p,
    "entry of an array": lambda p: np.arange(5.0)[2] ** p,
    "fraction": lambda p: p * Fraction(1, 3),
    "exp": lambda p: np.exp(-p),
    "minimum": lambda p: np.minimum(p, 2.75),
    "square": np.square,
    "gamma": lambda p: special.gamma(1 + 1 / p),
    "abs": lambda p: abs(1 - p),
    "plus": lambda p: +p,
    "mod": lambda p: 7 % p,
    "floordiv": lambda p: 11 // p,
    "ceil": lambda p: 1 / math.ceil(p),
    "count arithmetic": lambda p: (2 * math.floor(p) + 1) * 0.5,
    "float times count": lambda p: math.floor(p) * np.float64(0.5),
    "sum": lambda p: sum([p, p]),
}
REFUSED = {
    "array": lambda p: (np.array([1.0, 2.0]) * p)[1],
    "iterated": lambda p: max(p * np.array([1.0, 2.0])),
    "listed": lambda p: np.exp(p * np.array([1.0, 2.0])).tolist()[0],
    "sliced": lambda p: (p * np.arange(4.0))[1:].sum(),
    "mean": lambda p: (p * np.arange(4.0)).mean(),
    "std": lambda p: (p * np.arange(4.0)).std(),
    "linspace": lambda p: np.linspace(1, p, 3)[1],
    "clip": lambda p: np.clip(p, 0, 10),
    "interp": lambda p: np.interp(p, [0, 10], [1, 2]),
    "round": lambda p: round(p, 1),
    "divmod": lambda p: divmod(p, 2)[1],
}


def system_of(rate):
    return sr.System(sr.Block("a", sr.Exponential(rate)))


@pytest.mark.parametrize("name", FOLLOWED)
def test_followed(name):
    function = FOLLOWED[name]
    system = pickle.loads(pickle.dumps(system_of(function(sr.Parameter("p", 2.5)))))
    assert system.mttf() == pytest.approx(1 / function(2.5))
    assert system.with_parameters({"p": 3.25}).mttf() == pytest.approx(1 / function(3.25))


@pytest.mark.parametrize("name", REFUSED)
def test_used_at_its_value_and_not_varied(name, tmp_path):
    function = REFUSED[name]
    system = system_of(function(sr.Parameter("p", 2.5)))
    assert system.mttf() == pytest.approx(1 / function(2.5))
    assert system.importance(1).to_dict()["parameters"]["p"]["derivative"] is None
    for question in (
        lambda: system.with_parameters({"p": 3}),
        lambda: system.save(tmp_path / "model.yaml"),
        lambda: system.save(tmp_path / "model.xml"),
    ):
        with pytest.raises(sr.UnsupportedError, match="comes from p"):
            question()


def test_sweeps_sensitivity_and_uncertainty_see_it():
    p = sr.Parameter("p", 2e-3, sr.Uncertainty("uniform", low=1e-3, high=3e-3))
    system = system_of(np.float64(2) * p)
    assert [each.mttf for each in system.sweep("p", [3e-3]).answers] == [pytest.approx(500 / 3)]
    slope = system.importance(100).to_dict()["parameters"]["p"]["derivative"]
    assert slope == pytest.approx(200 * math.exp(-0.4))
    mean = 1 - (math.exp(-0.2) - math.exp(-0.6)) / 0.4
    assert system.uncertainty(100, seed=1).mean == pytest.approx(mean, rel=1e-3)


def test_arrays_made_with_a_parameter_work_as_before():
    p, times = sr.Parameter("p", 1e-3), np.linspace(0, 1000, 5)
    curve = np.exp(-p * times)
    assert curve.dtype == float
    assert repr(curve) == repr(np.exp(-1e-3 * times))
    assert np.allclose(system_of(p).reliability(times), curve)
    curve *= 2
    assert pickle.loads(pickle.dumps(curve)).round(2).tolist()[0] == 2
    assert system_of(p).with_parameters({"p": 2 * p}).importance(1).parameters


def test_a_frozen_scipy_distribution_follows_its_parameters():
    scale = sr.Parameter("scale", 100, sr.Uncertainty("uniform", low=50, high=150))
    theirs = sr.System(sr.Block("a", stats.weibull_min(sr.Parameter("shape", 2), scale=scale)))
    changed = theirs.with_parameters({"scale": 200, "shape": 1})
    assert changed.mttf() == pytest.approx(200)
    ours = sr.System(sr.Block("a", sr.Weibull(2, scale)))
    assert theirs.uncertainty(80, seed=1).mean == pytest.approx(ours.uncertainty(80, seed=1).mean)


needs_newer_classes = pytest.mark.skipif(
    not hasattr(stats, "make_distribution"), reason="SciPy is old"
)


@needs_newer_classes
def test_scipys_newer_classes_are_lives():
    life = 100 * stats.make_distribution(stats.weibull_min)(c=2.0)
    system = sr.System(sr.Block("a", life))
    assert system.reliability(50) == pytest.approx(math.exp(-0.25))
    assert system.hazard(50) == pytest.approx(0.01)
    assert system.mttf() == pytest.approx(50 * math.sqrt(math.pi))
    assert system.simulate(50, runs=20_000, seed=1).mttf == pytest.approx(88.6, rel=0.02)
    mixed = stats.Mixture([stats.Uniform(a=0, b=10), stats.Uniform(a=20, b=40)])
    assert sr.System(sr.Block("a", mixed)).mttf() == pytest.approx(17.5)


@needs_newer_classes
@pytest.mark.parametrize(
    "make",
    [
        lambda p: stats.Normal(mu=p, sigma=1),
        lambda p: stats.make_distribution(stats.weibull_min)(c=p),
        lambda p: stats.Uniform(a=0, b=1) * p,
        lambda p: p * stats.Uniform(a=0, b=1),
        lambda p: stats.Uniform(a=0, b=1) / p,
        lambda p: stats.Uniform(a=0, b=1) + 2 * p,
        lambda p: stats.Uniform(a=0, b=1) ** p,
        lambda p: stats.Mixture([stats.Normal(), stats.Normal(mu=1)], weights=[p / 4, 1 - p / 4]),
        lambda p: stats.truncate(stats.Normal(), lb=p),
    ],
)
def test_scipys_newer_classes_refuse_a_parameter(make):
    with pytest.raises(sr.UnsupportedError, match="newer distribution classes"):
        sr.System(sr.Block("a", make(sr.Parameter("p", 3)))).reliability(1)


def test_a_count_follows_into_the_dual():
    k, blocks = sr.Parameter("k", 1), [sr.Block(name, sr.Fixed(0.9)) for name in "abc"]
    system = sr.System(sr.dual(sr.atleast(k, blocks)))
    assert system.with_parameters({"k": 3}).reliability() == pytest.approx(0.999)


def test_a_spread_follows_the_parameters_in_it():
    width = sr.Parameter("width", 0.01)
    q = sr.Parameter("q", 0.2, sr.Uncertainty("normal", sd=width))
    system = sr.System(sr.Block("a", sr.Fixed(unreliability=q))).with_parameters({"width": 0.02})
    assert system.uncertainty(seed=1).sd == pytest.approx(0.02, rel=0.01)
