import math

import numpy as np
import pytest
from sampled import load_text
from scipy import integrate, special, stats

import sysrel as sr
from sysrel.numerics import sobol
from sysrel.numerics.normal_score import normal_score


def uncertain(name, value, law, **arguments):
    return sr.Parameter(name, value, sr.Uncertainty(law, **arguments))


def failing(name, chance):
    return sr.Block(name, sr.Fixed(unreliability=chance))


def test_normal_scores_are_scipys():
    tails = np.geomspace(2e-11, 0.5, 500)
    for levels in tails, 1 - tails, tails**3:
        assert normal_score(levels) == pytest.approx(special.ndtri(levels), rel=1e-13, abs=1e-15)


def test_the_points_are_sobols():
    engine = stats.qmc.Sobol(700, scramble=False, bits=32)
    directions = sobol._directions(700) / 2**32
    for bit in range(18):
        # SciPy counts in Gray code, which at 2^(bit + 1) - 1 has only this bit set.
        engine.fast_forward(2 ** (bit + 1) - 1 - engine.num_generated)
        assert (engine.random(1)[0] == directions[:, bit]).all()


def test_scrambled_points_stay_even():
    points = np.hstack(list(sobol.sobol_points(30, 1024, 256, 1)))
    assert (np.sort((points * 1024).astype(int)) == np.arange(1024)).all()
    assert (np.histogram2d(*points[:2], 32, [(0, 1), (0, 1)])[0] == 1).all()


SIGMA = math.log(3) / 1.6448536269514722
SPREADS = [
    (
        1e-3,
        "lognormal",
        {"error_factor": 3},
        stats.lognorm(SIGMA, scale=1e-3 / math.exp(SIGMA**2 / 2)),
    ),
    (0.2, "normal", {"sd": 0.02}, stats.norm(0.2, 0.02)),
    (0.01, "gamma", {"shape": 2}, stats.gamma(2, scale=0.005)),
    (0.2, "uniform", {"low": 0.1, "high": 0.3}, stats.uniform(0.1, 0.2)),
    (0.2, "beta", {"alpha": 2, "beta": 8}, stats.beta(2, 8)),
]


@pytest.mark.parametrize(("mean", "law", "arguments", "truth"), SPREADS)
def test_each_law(mean, law, arguments, truth):
    answer = sr.System(failing("a", uncertain("q", mean, law, **arguments))).uncertainty(seed=1)
    found = [answer.mean, answer.p05, answer.median, answer.p95]
    assert found == pytest.approx([mean, *truth.ppf([0.05, 0.5, 0.95])], rel=3e-3)
    assert answer.sd == pytest.approx(truth.std(), rel=0.03)
    assert (answer.point_value, answer.variance_shares) == (mean, {"q": 1})


def test_a_shared_parameter_is_drawn_once():
    p, q = (uncertain(name, 0.5, "uniform", low=0, high=1) for name in "pq")
    once = sr.System(failing("a", p) | failing("b", p)).uncertainty(seed=1)
    twice = sr.System(failing("a", p) | failing("b", q)).uncertainty(seed=1)
    assert (once.mean, twice.mean) == pytest.approx((1 / 3, 1 / 4), rel=1e-3)
    assert twice.variance_shares == pytest.approx({"p": 3 / 7, "q": 3 / 7}, abs=0.005)
    assert "14%" in twice.notes[0]


def test_shares_of_heavy_tails():
    factors = {"p": 2, "q": 3, "r": 4}
    blocks = [
        failing(n, uncertain(n, 1e-9, "lognormal", error_factor=f)) for n, f in factors.items()
    ]
    variances = {n: math.expm1((math.log(f) / 1.6448536) ** 2) for n, f in factors.items()}
    shares = sr.System(sr.series(blocks)).uncertainty(runs=65_536, seed=1).variance_shares
    total = sum(variances.values())
    assert shares == pytest.approx({n: each / total for n, each in variances.items()}, abs=0.015)
    assert list(shares) == ["r", "q", "p"]


def test_a_mean_that_is_itself_uncertain():
    plant = uncertain("plant", 0.01, "uniform", low=0, high=0.02)
    answer = sr.System(failing("a", uncertain("own", plant * 1, "gamma", shape=3))).uncertainty(
        seed=1
    )
    assert answer.sd == pytest.approx(0.01 * math.sqrt((4 / 3) ** 2 - 1), rel=0.02)


SPREAD = "parameters: {x: {value: 2, uncertainty: {law: uniform, low: 1, high: 3}}}\n"
FEATURES = {
    "weibull": "blocks: {a: {life: {law: weibull, shape: x, scale: 9}}}\nsystem: a",
    "gamma": "blocks: {a: {life: {law: gamma, shape: x, scale: 9}}}\nsystem: a",
    "shape of one": "blocks: {a: {life: {law: weibull, shape: x / 2, scale: 9}}}\nsystem: a",
    "steps": "blocks: {a: {life: {law: hazard, points: [[0, 0.1], [x, 0.01]]}}}\nsystem: a",
    "duty": "blocks: {a: {rate: 0.1, duty: x / 4}}\nsystem: a",
    "repair": "blocks: {a: {rate: 0.1, mttr: x}}\nsystem: a",
    "tests": "blocks: {a: {rate: x / 20, proof_test: {interval: 3}}}\nsystem: a",
    "beta": "blocks: {a: {rate: 0.1}, b: {rate: 0.1}}\nsystem: a | b\n"
    "common_cause: [{members: [a, b], beta: x / 10}]",
    "standby": "blocks: {a: {mttf: x}, b: {mttf: 4}}\nsystem: {standby: [a, b]}",
    "contacts": "blocks: {a: {rate: 0.1, short_fraction: x / 4}, b: {mttf: 9}}\nsystem: a & b",
    "crews": "blocks: {a: {mttf: 5, mttr: x}, b: {mttf: 4, mttr: 1}}\nsystem: a | b\n"
    "repair_crews: 1",
}


@pytest.mark.parametrize("name", FEATURES)
def test_the_mean_is_that_of_the_exact_answers(name, tmp_path):
    system = load_text(tmp_path, SPREAD + FEATURES[name])

    def exact(x):
        point = system.with_parameters({"x": x}).analyze(5).points[0]
        return point.get("unavailability", point["unreliability"])

    nodes, weights = np.polynomial.legendre.leggauss(8)
    mean = sum(exact(2 + node) * weight / 2 for node, weight in zip(nodes, weights, strict=True))
    answer = system.uncertainty(5, runs=128, seed=1)
    assert answer.mean == pytest.approx(mean, abs=0.02 * answer.sd)
    assert answer.p05 < answer.p95


def test_with_repair_and_no_time_it_is_the_steady_state(tmp_path):
    answer = load_text(tmp_path, SPREAD + FEATURES["repair"]).uncertainty(seed=1)
    assert (answer.measure, answer.time) == ("steady unavailability", None)
    assert answer.median == pytest.approx(2 / 12, rel=1e-3)


def test_a_probability_above_one_is_clipped_and_counted():
    answer = sr.System(failing("a", uncertain("q", 0.9, "normal", sd=0.1))).uncertainty(
        runs=4096, seed=1
    )
    assert answer.p95 == 1
    assert answer.mean == pytest.approx(
        0.9 - 0.1 * (stats.norm.pdf(1) - stats.norm.sf(1)), rel=1e-4
    )
    assert answer.notes[0].startswith(("In 649 of 4,096", "In 650 of 4,096"))


def test_a_negative_mean_time_is_left_out_and_not_read_as_no_failure():
    block = sr.Block("a", sr.Exponential(1 / uncertain("mttf", 10, "normal", sd=10)))
    answer = sr.System(block).uncertainty(5, seed=1)
    mean = integrate.quad(lambda m: -math.expm1(-5 / m) * stats.norm.pdf(m, 10, 10), 0, 99)[0]
    assert answer.mean == pytest.approx(mean / stats.norm.cdf(1), rel=2e-3)
    assert "left out" in answer.notes[0]


def test_mostly_invalid_draws_are_refused():
    scales = (uncertain(name, 1, "normal", sd=10) for name in "abc")
    system = sr.System(sr.series(sr.Block(each.name, sr.Weibull(2, each)) for each in scales))
    with pytest.raises(sr.ModelError, match="most draws"):
        system.uncertainty(1, seed=1)


def test_open_psa_deviates_in_a_formula_of_time(tmp_path):
    path = tmp_path / "tree.xml"
    path.write_text(
        """<opsa-mef><define-fault-tree name="t"><define-gate name="top"><basic-event name="a"/>
        </define-gate><define-basic-event name="a"><mul><system-mission-time/><uniform-deviate>
        <float value="0"/><float value="1e-4"/></uniform-deviate></mul></define-basic-event>
        </define-fault-tree></opsa-mef>"""
    )
    assert sr.load(path).uncertainty(1000, seed=1).p95 == pytest.approx(0.095, rel=1e-3)
    late = sr.load(path).uncertainty(16_000, seed=1)
    assert (late.p95, late.mean) == pytest.approx((1, 1 - 0.625 / 2), rel=1e-3)


def test_one_seed_gives_one_answer():
    system = sr.System(failing("a", uncertain("q", 0.01, "gamma", shape=2)))
    first = system.uncertainty(runs=100)
    assert system.uncertainty(runs=100, seed=first.seed).to_dict() == first.to_dict()
    assert system.uncertainty(runs=100, seed=first.seed + 1).mean != first.mean


def test_a_model_with_nothing_uncertain_is_refused():
    with pytest.raises(sr.ModelError, match="no uncertain parameter"):
        sr.System(failing("a", 0.1)).uncertainty()
