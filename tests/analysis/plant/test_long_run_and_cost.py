"""Calendars in step, pools, queues, costs and blame, against closed forms and one another."""

import math

import numpy as np
import pytest

import sysrel as sr

WEAR = sr.Weibull(shape=2.5, scale=1000)


def idle(name, **work):
    return sr.Block(name, sr.Exponential(0), maintenance=sr.Maintenance(**work))


@pytest.mark.parametrize(
    ("first", "share", "outages"), [(1000, 0.05, 1), (30, 0.02, 1), (50, 0, 0)]
)
def test_twins_are_out_together_as_far_as_their_calendars_overlap(first, share, outages):
    a, b = idle("a", interval=1000, duration=50), idle("b", interval=1000, first=first, duration=50)
    steady = sr.System(a | b).steady()
    assert steady["unavailability"] == pytest.approx(share, abs=1e-12)
    assert steady["planned_unavailability"] == pytest.approx(share, abs=1e-12)
    assert steady["outage_frequency"] == pytest.approx(outages / 1000, abs=1e-12)


def test_calendars_out_of_step_are_independent():
    pairs = [
        sr.parallel(
            sr.Block(f"{name}{k}", WEAR, maintenance=sr.Maintenance(interval=t, duration=9))
            for name in "ab"
        )
        for k, t in enumerate([400, 100 * math.pi, 100 * math.e])
    ]
    each = [sr.System(pair).steady() for pair in pairs]
    whole = sr.System(sr.series(pairs)).steady()
    assert whole["availability"] == pytest.approx(
        math.prod(s["availability"] for s in each), rel=1e-10
    )
    for key in "failure_frequency", "outage_frequency":
        expected = sum(s[key] / s["availability"] for s in each) * whole["availability"]
        assert whole[key] == pytest.approx(expected, rel=1e-8)


def test_overhauls_renew_a_pair_that_is_not_repaired():
    pair = sr.parallel(
        sr.Block(name, WEAR, maintenance=sr.Maintenance(interval=400)) for name in "ab"
    )
    left = lambda t: 1 - math.expm1(-((t / 1000) ** 2.5)) ** 2  # noqa: E731
    assert sr.System(pair).reliability(3000) == pytest.approx(left(400) ** 7 * left(200), rel=1e-12)
    mean = np.mean([left(t) for t in np.arange(0.05, 400, 0.1)])
    assert sr.System(pair).mttf() == pytest.approx(400 * mean / (1 - left(400)), rel=1e-8)


def pooled(lead_time, rates=(2e-4,) * 3):
    units = [
        sr.Block(f"u{k}", sr.Exponential(rate), mttr=0, spare="shelf", capacity=50, failure_cost=k)
        for k, rate in enumerate(rates)
    ]
    pool = sr.SparePool("shelf", 1, lead_time, holding_cost=0.01)
    return sr.System(units[0] & (units[1] | units[2]), spare_pools=[pool], demand=50)


def test_the_birth_death_chain_of_a_pool_agrees_with_the_whole_chain():
    quick = pooled(1000).analyze([]).steady
    whole = pooled(sr.Exponential(1e-3), (2e-4, 2e-4, 2e-4 + 1e-18)).analyze([]).steady
    assert quick["pools"]["shelf"]["fill_rate"] == pytest.approx(3 / 5.184)
    for key, value in quick.items():
        if key in ("blocks", "pools"):
            assert all(whole[key][name] == pytest.approx(each) for name, each in value.items())
        else:
            assert whole[key] == pytest.approx(value), key


def test_a_pool_in_time_comes_to_its_long_run():
    answer = pooled(sr.Exponential(1e-3)).analyze([5e4, 6e4], estimates=False)
    early, late = answer.points
    assert (late["cost"] - early["cost"]) / 1e4 == pytest.approx(answer.steady["cost_rate"])
    assert late["availability"] == pytest.approx(answer.steady["availability"])


def test_equal_priorities_are_the_released_queue_and_the_first_gains():
    def system(*priorities):
        a, b, c = (
            sr.Block(n, mttf=100, mttr=20, priority=p)
            for n, p in zip("abc", priorities, strict=True)
        )
        return sr.System(a & (b | c), repair_crews=1)

    released = system(None, None, None)
    assert system(1, 1, 1).availability(50) == pytest.approx(released.availability(50), rel=1e-9)
    assert system(1, 1, 1).steady()["mtbf"] == pytest.approx(released.steady()["mtbf"], rel=1e-9)
    assert system(1, 2, None).steady()["availability"] > released.steady()["availability"] + 1e-3


def test_a_line_that_stands_has_the_product_form_and_the_chain_agrees():
    a, b = sr.Block("a", mttf=1000, mttr=50, failure_cost=7), sr.Block("b", mttf=500, mttr=100)
    answer = sr.System(a & b, ageing="while_up").analyze(1e4, estimates=False)
    assert (answer.steady["availability"], answer.points[0]["availability"]) == pytest.approx(
        (0.8, 0.8)
    )
    assert answer.steady["blocks"]["b"]["gain"] == pytest.approx(1 / 1.05 - 0.8)
    assert answer.steady["cost_rate"] == pytest.approx(7 * 0.8 / 1000)
    assert answer.points[0]["reliability"] == pytest.approx(math.exp(-30))


def test_works_are_discounted_at_their_instants():
    block = sr.Block(
        "a",
        sr.Exponential(0),
        purchase_cost=5,
        maintenance=sr.Maintenance(interval="1 y", cost=100),
    )
    point = sr.System(block, costs=sr.Costs(discount="8%")).analyze("3.5 y").points[0]
    assert point["present_value"] == pytest.approx(
        5 + sum(100 / 1.08**k for k in (1, 2, 3)), rel=1e-10
    )
    assert point["block_costs"] == {"a": 305}


def test_a_member_pays_for_its_shocks_too():
    a, b = (sr.Block(name, mttf=100, mttr=10, failure_cost=3) for name in "ab")
    steady = sr.System(a | b, common_cause=[sr.CommonCause([a, b], beta=0.2)]).steady()
    assert steady["cost_rate"] == pytest.approx(6 * 0.01 / 1.08 / 1.02)


def test_a_plain_model_gains_its_failures_and_its_blame():
    a, b = sr.Block("a", mttf=900, mttr=100), sr.Block("b", mttf=400, mttr=100)
    answer = sr.System(a & b).analyze(1e6)
    assert answer.steady["blocks"]["a"] == pytest.approx({"outage_share": 4 / 13, "gain": 0.08})
    assert answer.points[0]["failures"] == pytest.approx(2600, rel=1e-3)


@pytest.mark.parametrize("question", ["importance", "cuts"])
def test_tied_blocks_are_never_taken_for_independent(question):
    try:
        text = str(getattr(pooled(1000), question)(time=100))
    except sr.UnsupportedError as error:
        text = str(error)
    assert "pool" in text
