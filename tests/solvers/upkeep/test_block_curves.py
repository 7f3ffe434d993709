"""One block under upkeep, against matrix exponentials, quadrature and a plain simulation."""

import math

import numpy as np
import pytest
from scipy import integrate, linalg, special

import sysrel as sr

WEAR = sr.Weibull(shape=2.5, scale=1000)


def erlang_under_calendar(end, first, interval, duration, is_test):
    """Up, failures and works of a life of two stages. The states are new, worn, repair, hidden."""
    rates = np.zeros((6, 6))
    rates[0, 1] = rates[1, 3 if is_test else 2] = rates[1, 5] = 1 / 300
    rates[2, 0] = 1 / 150
    rates[:4, :4] -= np.diag(rates[:4, :4].sum(axis=1))
    state, now, works = np.eye(6)[0], 0.0, 0.0
    for due in np.arange(first, end, interval):
        state = state @ linalg.expm(rates * (due - now))
        sound, hidden = state[0] + state[1], state[3]
        state[[0, 1, 3]], now, works = 0, min(end, due + duration), works + sound + hidden
        state = state @ linalg.expm(rates * (now - due))
        if now < end:
            state[[0, 2]] += sound, hidden
    state = state @ linalg.expm(rates * (end - now))
    return state[0] + state[1], state[5], works


@pytest.mark.parametrize(
    ("is_test", "first", "duration"),
    [(False, 500, 20), (False, 123.4, 7.77), (False, 0, 0), (True, 500, 20), (True, 123.4, 7.77)],
)
def test_a_calendar_with_repairs_that_outlast_it(is_test, first, duration):
    kind = sr.ProofTest if is_test else sr.Maintenance
    work = {
        "proof_test" if is_test else "maintenance": kind(
            interval=500, first=first, duration=duration, cost=1
        )
    }
    system = sr.System(sr.Block("a", sr.Gamma(shape=2, scale=300), mttr=150, **work))
    answer = system.analyze([700, 2900], estimates=False)
    for point in answer.points:
        expected = erlang_under_calendar(point["time"], first, 500, duration, is_test)
        assert (point["availability"], point["failures"], point["cost"]) == pytest.approx(
            expected, rel=1e-6
        )
    late, later = (
        np.array(erlang_under_calendar(t, first, 500, duration, is_test)) for t in (20_250, 20_750)
    )
    steady = answer.steady["failure_frequency"], answer.steady["cost_rate"]
    assert steady == pytest.approx((later - late)[1:] / 500, rel=1e-7)


def simulated(block, end, draw, runs=200_000):
    """The mean time down, failures and works of a Weibull block, all runs at once."""
    rng, work = np.random.default_rng(1), (block.maintenance or [None])[0]
    now, age, totals = np.zeros(runs), np.full(runs, block.age or 0.0), np.zeros((3, runs))
    while (now < end).any():
        life = 1000 * ((age / 1000) ** 2.5 + rng.exponential(size=runs)) ** 0.4 - age
        due = np.maximum(work.age - age, 0) if work else np.inf
        fails, now = life < due, now + np.minimum(life, due)
        down = np.where(fails, *draw(rng, runs))
        totals += (now < end) * np.array([np.minimum(down, end - now), fails, ~fails])
        age = (age + block.age_kept * life) * bool(block.age_kept)
        now = now + down
    return totals.mean(axis=1), totals.std(axis=1) / math.sqrt(runs)


SPREAD = sr.Lognormal.from_median(8, 0.3)
BLOCKS = {
    "fixed work": (
        {"mttr": 48, "age": 200, "maintenance": sr.Maintenance(age=493, duration=8.5, cost=1)},
        lambda rng, n: (rng.exponential(48, n), 8.5),
    ),
    "random work": (
        {"mttr": 48, "delay": 12, "maintenance": sr.Maintenance(age=500, duration=SPREAD, cost=1)},
        lambda rng, n: (12 + rng.exponential(48, n), 8 * rng.lognormal(0, 0.3, n)),
    ),
    "overdue": (
        {
            "mttr": 48,
            "delay": SPREAD,
            "age": 900,
            "maintenance": sr.Maintenance(age=500, duration=8, cost=1),
        },
        lambda rng, n: (rng.exponential(48, n) + 8 * rng.lognormal(0, 0.3, n), 8),
    ),
    "kijima": (
        {"mttr": 0, "age": 100, "age_kept": 0.3, "age_model": "kijima1", "failure_cost": 0},
        lambda rng, n: (0, 0),
    ),
}


@pytest.mark.parametrize("name", BLOCKS)
def test_a_block_in_time_agrees_with_a_simulation(name):
    keys, draw = BLOCKS[name]
    block = sr.Block("a", WEAR, **keys)
    point = sr.System(block).analyze(3000, estimates=False).points[0]
    found = 3000 * point["mean_unavailability"], point["failures"], point["cost"]
    means, errors = simulated(block, 3000, draw)
    assert (np.abs(found - means) <= 4 * errors).all()


@pytest.mark.parametrize(
    "keys",
    [
        BLOCKS["fixed work"][0],
        BLOCKS["random work"][0],
        {
            "mttr": 48,
            "maintenance": [
                sr.Maintenance(age=300, age_kept=0.5, duration=4),
                sr.Maintenance(age=1000, duration=24),
            ],
        },
    ],
)
def test_the_curves_come_to_the_means_of_a_cycle(keys):
    answer = sr.System(sr.Block("a", WEAR, **keys)).analyze([40_000, 60_000], estimates=False)
    early, late = (each["mean_unavailability"] * each["time"] for each in answer.points)
    assert (late - early) / 20_000 == pytest.approx(answer.steady["unavailability"], rel=2e-3)


def test_age_replacement_has_the_closed_form_reliability():
    system = sr.System(
        sr.Block("a", WEAR, mttr=48, maintenance=sr.Maintenance(age=500, duration=8))
    )
    left = math.exp(-(0.5**2.5))
    assert system.reliability(1116) == pytest.approx(left**2 * math.exp(-(0.1**2.5)), rel=1e-12)
    running = 400 * special.gamma(0.4) * special.gammainc(0.4, 0.5**2.5)
    assert system.mttf() == pytest.approx((running + 8 * left) / (1 - left), rel=1e-9)


def test_kijima_two_against_its_chain_of_ages():
    rng, age, total = np.random.default_rng(2), np.zeros(100_000), 0
    for step in range(40):
        end = 1000 * ((age / 1000) ** 2.5 + rng.exponential(size=len(age))) ** 0.4
        total, age = total + (step >= 20) * (end - age).mean() / 20, 0.6 * end
    block = sr.Block("a", WEAR, mttr=20, age_kept=0.6)
    assert sr.System(block).steady()["mut"] == pytest.approx(total, rel=2e-3)


def test_a_partial_test_beside_a_full_one_and_an_overhaul():
    tests = [sr.ProofTest(1200, coverage=0.9, cost=10), sr.ProofTest(100, coverage=0.6, cost=1)]
    block = sr.Block(
        "v", mttf=1e4, proof_test=tests, maintenance=sr.Maintenance(interval=6000, cost=100)
    )

    def down(t):
        return -math.expm1(-1e-4 * (0.6 * (t % 100) + 0.3 * (t % 1200) + 0.1 * t))

    mean = sum(integrate.quad(down, t, t + 100)[0] for t in range(0, 6000, 100)) / 6000
    steady = sr.System(block).steady()
    assert steady["unavailability"] == pytest.approx(mean, rel=1e-9)
    assert steady["cost_rate"] == pytest.approx((55 + 40 + 100) / 6000)


def test_two_tests_with_a_repair_are_parts_in_series():
    tests = [sr.ProofTest(1200), sr.ProofTest(100, coverage=0.6)]
    both = sr.System(sr.Block("v", mttf=1e4, mttr=30, proof_test=tests))
    parts = [
        sr.Block(f"p{t}", mttf=1e4 / s, mttr=30, proof_test=sr.ProofTest(t))
        for s, t in ((0.6, 100), (0.4, 1200))
    ]
    apart = sr.System(sr.series(parts))
    assert both.mean_unavailability(5000) == pytest.approx(
        apart.mean_unavailability(5000), rel=1e-9
    )
    early, late = apart.mean_unavailability([12_000, 13_200]) * [12_000, 13_200]
    assert both.steady()["unavailability"] == pytest.approx((late - early) / 1200, rel=1e-7)


def test_a_test_that_renews_nothing_settles_to_its_formula():
    system = sr.System(sr.Block("a", WEAR, proof_test=sr.ProofTest(200, renews=False)))
    formula = 1 - 1000 * math.gamma(1.4) / (200 * np.exp(-((0.2 * np.arange(50)) ** 2.5)).sum())
    early, late = system.mean_unavailability([20_000, 20_200]) * [20_000, 20_200]
    assert system.steady()["unavailability"] == pytest.approx(formula, rel=1e-9)
    assert (late - early) / 200 == pytest.approx(formula, rel=1e-6)


def test_what_no_method_solves_is_refused():
    block = sr.Block("a", WEAR, mttr=9, age_kept=0.5, maintenance=sr.Maintenance(interval=100))
    with pytest.raises(sr.UnsupportedError, match="simulate"):
        sr.System(block).availability(500)
