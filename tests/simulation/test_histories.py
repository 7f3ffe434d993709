"""The event loop against closed forms, above all where there is no exact engine."""

import math

import numpy as np
import pytest
from sampled import assert_near, covers
from scipy import integrate, stats

import sysrel as sr
from sysrel.distributions.given import as_distribution
from sysrel.simulation.clocks import TOLERANCE, tabulate


def simulate(structure, time, *, runs=40_000, seed=3, **options):
    return sr.System(structure, **options).simulate(time, runs=runs, seed=seed).to_dict()


def repaired(name, life=1e-2, repair=0.1, **more):
    life, repair = (sr.Exponential(x) if isinstance(x, float) else x for x in (life, repair))
    return sr.Block(name, life, repair=repair, **more)


LAWS = [
    sr.Gamma(0.3, 100),
    sr.DN(100, 0.01),
    sr.DM(100, 2),
    sr.Normal(-50, 30),
    stats.pareto(2.5, scale=10),
    stats.uniform(5, 20),
    stats.triang(0.3, scale=50),
    stats.norm(10, 10),
    stats.fisk(4, scale=30),
    stats.poisson(6),
]


@pytest.mark.parametrize(
    "given", LAWS, ids=lambda law: getattr(getattr(law, "dist", law), "name", "")
)
def test_a_table_keeps_its_tolerance_between_the_knots(given):
    law = as_distribution("life", given)
    times, hazards = tabulate(law) or tabulate(law, rounding=1e-14)
    levels = np.exp(np.random.default_rng(0).uniform(-14, 2.5, 2000))
    between = law.time_at(levels) + (0.5 if hasattr(given, "pmf") else 0)
    exact = law.cumulative_hazard(between)
    assert np.interp(between, times, hazards) == pytest.approx(exact, rel=TOLERANCE, abs=1e-12)


def test_scipy_laws_in_standby_add_up():
    laws = stats.uniform(5, 20), stats.pareto(4, scale=10), stats.poisson(6)
    answer = simulate(sr.standby(sr.Block(str(i), law) for i, law in enumerate(laws)), 14.9)
    assert_near(answer, mttf=sum(law.mean() for law in laws))
    assert answer["points"][0]["unreliability"] == 0
    assert any("tables" in note for note in answer["notes"])


def test_a_life_that_ends_on_the_time_asked_has_ended():
    a, b = (sr.Block(name, stats.randint(5, 6)) for name in "ab")
    answer = simulate(sr.load_sharing(a, b, factors=[2]), [4.999, 5], runs=100)
    assert [point["unreliability"] for point in answer["points"]] == [0, 1]


@pytest.mark.parametrize("law", [sr.Weibull(2.5, 100), sr.Lognormal(4.5, 0.6), sr.Gamma(3, 30)])
def test_a_survivor_carries_the_load_at_its_own_age(law):
    def at(function, time):
        return float(function(np.array([time]))[0])

    def first_fails_at(time):
        spent = at(law.cumulative_hazard, time)
        return 2 * at(law.density, time) * math.exp(-spent - 3 * (whole - spent))

    whole = at(law.cumulative_hazard, 90)
    exact = math.exp(-2 * whole) + integrate.quad(first_fails_at, 0, 90)[0]
    answer = simulate(sr.load_sharing(sr.Block("a", law), sr.Block("b", law), factors=[3]), 90)
    assert_near(answer["points"][0], reliability=exact)


def test_cold_standby_with_one_crew_and_a_fixed_repair_time():
    rate, repair = 0.02, 20
    a, b = (repaired(name, rate, stats.randint(repair, repair + 1)) for name in "ab")
    answer = simulate(sr.standby(a, b), 100, repair_crews=1)
    repaired_in_time = math.exp(-rate * repair)
    assert_near(answer, mttf=(1 + 1 / (1 - repaired_in_time)) / rate)
    assert_near(answer["steady"], availability=1 / (repaired_in_time + rate * repair))


def test_the_long_run_of_any_laws():
    life, repair = sr.Weibull(3, 100), sr.Lognormal(2, 0.8)
    up, down = life.expected_life(), repair.expected_life()
    steady = simulate(repaired("a", life, repair), 10, runs=5000)["steady"]
    assert_near(steady, unavailability=down / (up + down), mut=up, mdt=down, mtbf=up + down)


def test_failures_and_time_down_of_one_block():
    rate, mend, time = 0.02, 0.1, 80
    total = rate + mend
    mean = mend / total + rate / total**2 / time * -math.expm1(-total * time)
    point = simulate(repaired("a", rate, mend), time)["points"][0]
    assert_near(point, mean_availability=mean, failures=rate * mean * time)


def test_a_repair_too_short_for_the_clock_is_still_a_failure():
    assert_near(simulate(repaired("a", 1e-20, 1.0), 1e20, runs=5000), mttf=1e20)


def test_at_the_instant_of_a_test_the_failure_is_not_yet_found():
    block = sr.Block("a", sr.Exponential(2.0), proof_test=sr.ProofTest(0.1))
    answer = simulate(block, [0.3, 0.30001])
    assert_near(answer["points"][0], unavailability=-math.expm1(-0.2))
    assert answer["points"][1]["unavailability"] < 1e-3
    assert answer["sil_band"] == 1


def test_a_found_failure_waits_for_the_crew():
    one = stats.randint(1, 2)
    a, b = (repaired(name, 1e3, one, proof_test=sr.ProofTest(10)) for name in "ab")
    alone, queued = (
        simulate(a | b, 12.5, runs=2000, repair_crews=crews)["points"][0]["failures"]
        for crews in (2, 1)
    )
    assert (alone, queued) == (2, 3)


def test_repaired_contacts_are_down_in_either_mode():
    a, b = (repaired(name, 0.05, 0.1, short_fraction=0.3) for name in "ab")
    down = -math.expm1(-0.15 * 20) / 3
    point = simulate(a & b, 20, runs=20_000)["points"][0]
    assert_near(point, short=(0.3 * down) ** 2, open=1 - (1 - 0.7 * down) ** 2)


def test_a_group_switches_out_a_shorted_unit():
    a, b = (sr.Block(name, sr.Exponential(0.01), short_fraction=0.5) for name in "ab")
    answer = simulate(sr.standby(a, b), 100)
    assert_near(answer["points"][0], reliability=2 / math.e, short=0)
    assert any("switches out" in note for note in answer["notes"])


def test_a_state_graph_waits_as_a_spare():
    graph = sr.StateGraph("ok", ["ok", "worn"], [("ok", "worn", 0.1), ("worn", "dead", 0.05)])
    assert_near(simulate(sr.standby(sr.Block("a", graph), sr.Block("b", graph)), 10), mttf=60)


def test_a_repaired_mission_fails_if_a_phase_finds_its_block_down():
    a, b = repaired("a", 0.02, 0.05), sr.Block("b", sr.Exponential(0.0))
    system = sr.System(a, phases=[sr.Phase("idle", 50, b), sr.Phase("work", 20, a)])
    last = system.simulate(phases=True, seed=1).points[1]
    assert_near(last, reliability=(5 + 2 * math.exp(-3.5)) / 7 * math.exp(-0.4))


def test_an_environment_may_change_a_blocks_kind():
    a = sr.Block("a", sr.Exponential(0.01))
    odd = sr.Environment("odd", blocks=[sr.Block("a", sr.Fixed(0.5))])
    phases = [sr.Phase("one", 1, a), sr.Phase("two", 1, a, "odd")]
    answer = sr.System(a, environments=[odd], phases=phases).simulate(phases=True, seed=1)
    assert_near(answer.points[1], reliability=math.exp(-0.01) / 2)


def test_a_life_with_no_end_and_one_that_no_plain_run_reaches():
    lasting = sr.Block("a", sr.Fixed(0.5)) | sr.Block("b", sr.Exponential(1.0))
    assert simulate(lasting, 1, runs=100)["mttf"] == "inf"
    seldom = sr.Block("a", sr.Fixed(1e-9)) | sr.Block("b", sr.Exponential(1.0))
    assert simulate(seldom, 1, runs=100)["mttf"] == "inf"
    assert "infinite" in simulate(sr.Block("a", stats.pareto(0.9)), 9)["notes"][-1]
    stiff = simulate(repaired("a", 1e-9, 1.0) | repaired("b", 1e-9, 1.0), 8760, runs=100)
    assert_near(stiff, mttf=5e17)
    assert covers(stiff["points"][0], "unreliability", 1.75e-14)
    assert covers(stiff["steady"], "unavailability", 1e-18)
    assert covers(stiff["steady"], "failure_frequency", 2e-18)


def test_a_life_whose_square_overflows_gets_no_false_interval():
    answer = sr.System(sr.Block("a", sr.Exponential(1e-200))).simulate(1, runs=1000, seed=1)
    assert answer.mttf_interval == (0, math.inf)


def test_time_zero_does_not_hold_up_a_precision():
    assert sr.System(repaired("a")).simulate([0, 10], precision=0.1, seed=1).is_complete


def test_a_very_deep_model():
    structure = sr.standby(*(sr.Block(name, sr.Exponential(1.0)) for name in "ab"))
    never, always = sr.Block("never", sr.Fixed(0.0)), sr.Block("always", sr.Fixed(1.0))
    for level in range(20_000):
        structure = structure & always if level % 2 else structure | never
    assert_near(simulate(structure, 1, runs=500)["points"][0], reliability=2 / math.e)


@pytest.mark.parametrize("runs", [40, 1000])
def test_intervals_cover_about_95_in_100(runs):
    rate, mend, time = 0.004, 0.1, 50
    total = rate + mend
    mean = mend / total + rate / total**2 / time * -math.expm1(-total * time)
    truths = {
        "unreliability": -math.expm1(-rate * time),
        "mean_availability": mean,
        "failures": rate * mean * time,
        "mttf": 1 / rate,
        "mdt": 1 / mend,
        "mut": 1 / rate,
        "failure_frequency": rate * mend / total,
    }
    system, hits = sr.System(repaired("a", rate, mend)), dict.fromkeys(truths, 0)
    for seed in range(200):
        answer = system.simulate(time, runs=runs, seed=seed, workers=1).to_dict()
        fields = answer | answer["points"][0] | answer["steady"]
        for name, truth in truths.items():
            hits[name] += covers(fields, name, truth)
    assert all(182 <= count <= (200 if runs < 100 else 198) for count in hits.values()), hits
