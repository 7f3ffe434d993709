"""Failures of repaired systems that are too rare for plain runs."""

import pytest
from sampled import assert_near, covers, load_text

import sysrel as sr
from sysrel.simulation.estimates import estimate
from sysrel.system.base import study_of

YEAR = 8760
RARE = {
    "one crew, long and short repairs": """
blocks: {'a,b,c': {rate: 1e-5, mttr: 24}, 'd,e': {rate: 1e-7, mttr: 400}}
system: (a | b | c) & (d | e)
repair_crews: 1""",
    "a changeover that seldom fails": """
blocks: {'a,b': {rate: 1e-6, mttr: 24}, s: {rate: 1e-8, mttr: 100}}
system: {standby: [a, b], switch: s, switch_success: 0.99999}""",
    "a fixed probability": """
blocks: {'a,b': {rate: 1e-5, mttr: 24}, f: {unreliability: 1e-6}, c: {rate: 1e-9, mttr: 1}}
system: (a | b | f) & (c | a)""",
    "tests": """
blocks: {'a,b,c': {rate: 1e-7, mttr: 8, proof_test: {interval: 0.3 y}}}
system: a | b | c""",
    "a shared load": """
blocks: {'a,b,c': {rate: 1e-6, mttr: 24}}
system: {load_sharing: [a, b, c], factors: [3, 10]}""",
}


@pytest.mark.parametrize("name", RARE)
def test_splitting_agrees_with_the_exact_methods(name, tmp_path):
    system = load_text(tmp_path, RARE[name])
    exact = system.analyze(YEAR, estimates=False)
    found = estimate(study_of(system), YEAR, effort=0.3)
    [point], [truth] = found.points, exact.points
    measures = "unreliability", "unavailability", "mean_unavailability", "hazard"
    assert_near(point, **{key: truth[key] for key in measures})
    assert_near(vars(found), mttf=exact.mttf)
    assert point["unreliability_interval"][1] < 1.2 * truth["unreliability"]
    if exact.steady:
        assert_near(found.steady, **{key: exact.steady[key] for key in ("unavailability", "mdt")})


def test_three_repaired_blocks_that_wear_get_a_life():
    blocks = [sr.Block(n, sr.Weibull(2, 50_000), repair=sr.Exponential(1 / 24)) for n in "abc"]
    answer = sr.System(sr.parallel(blocks)).analyze(YEAR)
    # Failures so rare are all but independent, so the MTTF is the long run's mean up time.
    assert_near(vars(answer.estimates), mttf=answer.steady["mut"])
    low, high = answer.estimates.points[0]["unreliability_interval"]
    assert 0 < high < 1.2 * low


def test_intervals_cover_where_rare_long_outages_carry_the_mean(tmp_path):
    system = load_text(
        tmp_path,
        """
mission_time: 10 y
blocks:
  a, b: {rate: 5e-7, mttr: 8, diagnostic_coverage: 0.99, proof_test: {interval: 1 y, coverage: 0.9}}
system: a | b
common_cause: [{members: [a, b], beta: 0.02}]""",
    )
    truth = system.analyze(estimates=False).pfd_avg
    answers = [vars(system.simulate(runs=1000, seed=seed, workers=1)) for seed in range(20)]
    assert sum(covers(each, "pfd_avg", truth) for each in answers) >= 17


@pytest.mark.parametrize("shape", [0.6, 6])
def test_a_run_that_starts_at_the_long_runs_ages_is_settled(shape):
    blocks = [sr.Block(n, sr.Weibull(shape, 1e5), repair=sr.Lognormal(3, 0.5)) for n in "abc"]
    system = sr.System(sr.atleast(2, blocks))
    found = estimate(study_of(system), 0, {"steady"})
    assert_near(found.steady, unavailability=system.steady()["unavailability"])
    assert found.steady["unavailability_interval"][1] < 1.04 * found.steady["unavailability"]


def test_the_quick_loop_for_independent_blocks_agrees_with_the_exact_curve():
    lives = sr.Weibull(0.7, 300), sr.Weibull(3, 200, 50), sr.Lognormal(5, 1), sr.Exponential(1e-3)
    a, b, c, d = (
        sr.Block(n, x, repair=sr.Lognormal(3, 1)) for n, x in zip("abcd", lives, strict=True)
    )
    system = sr.System(sr.atleast(2, a, b, c) & d)
    found = estimate(study_of(system), [100, 2000], {"availability", "mean_unavailability"})
    exact = system.analyze([100, 2000], estimates=False)
    for point, truth in zip(found.points, exact.points, strict=True):
        assert_near(point, **{key: truth[key] for key in ("availability", "mean_unavailability")})
