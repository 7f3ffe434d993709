import itertools
import math
import random

import mpmath
import numpy as np
import pytest
from scipy import stats

import sysrel as sr
from sysrel.design.spares.renewals import demand
from sysrel.distributions.from_scipy import SciPyDistribution


def test_constant_rates_give_poisson_stocks(tmp_path):
    path = tmp_path / "model.yaml"
    path.write_text(
        "blocks:\n  lamp[1..20]: {rate: 1e-4}\n  fan: {rate: 1e-4}\n"
        "  relay: {rate: 1e-4, duty: 50%}\n"
        "  seal: {reliability: 0.9}\nsystem: series(lamp[1..20]) & fan & relay & seal\n"
    )
    spares = sr.load(path).spares(5000, target=0.95)
    assert list(spares.parts) == ["lamp1 to lamp20", "fan", "relay"]
    for part, mean in zip(spares.parts.values(), [10, 0.5, 0.25], strict=True):
        assert part["expected_failures"] == pytest.approx(mean)
        assert part["stock"] == stats.poisson.ppf(0.95, mean)
        assert part["probability"] == pytest.approx(stats.poisson.cdf(part["stock"], mean))
    assert "seal is left out" in repr(spares)


@pytest.mark.parametrize(("shape", "period"), [(0.4, 0.3), (1, 3), (2.5, 20), (60, 190), (2, 600)])
def test_convolution_gives_the_counts_of_gamma_lives(shape, period):
    found = demand(SciPyDistribution(stats.gamma(shape)), 1, period)
    exact = stats.gamma.cdf(period, shape * np.arange(1, len(found.short) + 1))
    assert np.abs(found.short - exact).max() <= found.error < 1e-6
    closed = demand(sr.Gamma(shape, 1), 1, period)
    assert closed.mean == pytest.approx(exact.sum(), rel=1e-9)


def test_sums_of_dn_lives_agree_with_convolution():
    closed = demand(sr.DN(100, 0.6), 3, 450)
    numeric = demand(SciPyDistribution(stats.invgauss(0.36, scale=100 / 0.36)), 3, 450)
    assert closed.covered[:30] == pytest.approx(numeric.covered[:30], abs=1e-8)


@pytest.mark.parametrize(("shape", "location"), [(0.6, 0), (1.8, 0), (1.3, 0.2)])
def test_two_weibull_failures_agree_with_quadrature(shape, location):
    def failed(t):
        return 1 - mpmath.exp(-(max(t - location, 0) ** shape))

    twice = mpmath.quad(
        lambda u: failed(1.5 - location - (-mpmath.log(1 - u)) ** (1 / shape)),
        [0, failed(1.5 - location)],
    )
    found = demand(sr.Weibull(shape, 1, location), 1, 1.5)
    assert found.short[1] == pytest.approx(float(twice), abs=1e-8)


def test_pooled_counts_add_up():
    one, four = (demand(sr.Weibull(2, 100), count, 300) for count in (1, 4))
    exactly = np.diff(one.covered, prepend=0)
    two = np.convolve(exactly, exactly)
    assert four.covered[:25] == pytest.approx(np.cumsum(np.convolve(two, two))[:25], abs=1e-12)


@pytest.mark.parametrize("seed", range(15))
def test_the_kit_is_the_cheapest_of_all(seed):
    rng = random.Random(seed)
    means = {name: rng.uniform(0.05, 3) for name in "abcd"}
    costs = {name: rng.randint(1, 300) / 10 for name in means}
    target = rng.choice([0.3, 0.9, 0.999])
    system = sr.System(sr.series(sr.Block(n, sr.Exponential(mean)) for n, mean in means.items()))
    kit = system.spares(1, target=target, costs=costs).kit

    kits = np.array(list(itertools.product(range(17), repeat=4)))
    chances = stats.poisson.cdf(np.arange(17)[:, None], list(means.values()))
    lasts = chances[kits, np.arange(4)].prod(axis=1) >= target
    assert kit["cost"] == pytest.approx((kits[lasts] @ list(costs.values())).min())
    expected = math.prod(stats.poisson.cdf(kit["stock"][n], mean) for n, mean in means.items())
    assert kit["probability"] == pytest.approx(expected, rel=1e-12)
    assert kit["optimal"]


def test_named_parts_share_a_stock():
    a, b, c = (sr.Block(name, sr.Exponential(r)) for name, r in zip("abc", [1, 1, 2], strict=True))
    system = sr.System((a | b) & c)
    spares = system.spares(1, target=0.9, parts={"pump": ["a", "b"]}, costs={"pump": 5, "c": 1})
    assert spares.parts["pump"]["expected_failures"] == 2
    with pytest.raises(sr.ModelError, match="same life"):
        system.spares(1, target=0.9, parts={"pump": ["a", "c"]})
    with pytest.raises(sr.ModelError, match="no cost is given for b, c"):
        system.spares(1, target=0.9, costs={"a": 5})
    with pytest.raises(sr.ModelError, match="unknown part 'd'"):
        system.spares(1, target=0.9, costs={"d": 5})


def test_no_time_needs_no_spares():
    system = sr.System(sr.Block("a", sr.Weibull(2, 9)) & sr.Block("b", sr.DN(2, 1)))
    assert system.spares(0, target=0.99).kit["stock"] == {"a": 0, "b": 0}


def test_what_cannot_be_counted_is_refused():
    a, b = (sr.Block(name, sr.Weibull(2, 1)) for name in "ab")
    rusts = sr.Block("rusts", sr.Exponential(1), dormant=sr.Exponential(2))
    with pytest.raises(sr.UnsupportedError, match="standby"):
        sr.System(sr.standby(a, rusts)).spares(1, target=0.9)
    with pytest.raises(sr.UnsupportedError, match="proof test"):
        sr.System(sr.Block("a", a.life, proof_test=sr.ProofTest(0.3))).spares(1, target=0.9)
    with pytest.raises(sr.UnsupportedError, match="common cause"):
        sr.System(a | b, common_cause=[sr.CommonCause([a, b], beta=0.1)]).spares(1, target=0.9)
    for life in sr.Exponential(1), sr.Weibull(2, 1), sr.Gamma(2, 1):
        with pytest.raises(sr.UnsupportedError, match="shorter"):
            sr.System(sr.Block("a", life)).spares(1e9, target=0.9)


@pytest.mark.parametrize("factors", [{"beta": 0.3}, {"beta": 1}, {"mgl": [0.4, 0.5]}])
def test_a_shock_takes_several_spares_from_one_stock(factors):
    blocks = [sr.Block(name, sr.Exponential(0.5)) for name in "abc"]
    system = sr.System(sr.parallel(blocks), common_cause=[sr.CommonCause(blocks, **factors)])
    part = system.spares(4, target=0.95, parts={"pump": list("abc")}).parts["pump"]
    beta, gamma = factors.get("mgl") or (factors["beta"], 1)
    means = 6 * (1 - beta), 3 * beta * (1 - gamma), 2 * beta * gamma

    def lasts(stock):
        return sum(
            stats.poisson.cdf(stock - 2 * pairs - 3 * triples, means[0])
            * stats.poisson.pmf(pairs, means[1])
            * stats.poisson.pmf(triples, means[2])
            for pairs in range(stock)
            for triples in range(stock)
        )

    assert lasts(part["stock"] - 1) < 0.95 <= lasts(part["stock"])
    assert part["probability"] == pytest.approx(lasts(part["stock"]), rel=1e-12)
    assert part["expected_failures"] == pytest.approx(6)
