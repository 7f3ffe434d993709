import math
import random

import numpy as np
import pytest
from oracle import bridge, exact_reliability, random_blocks, random_structure
from scipy.optimize import minimize

import sysrel as sr


def fixed(**reliabilities):
    return [sr.Block(name, sr.Fixed(value)) for name, value in reliabilities.items()]


def column(allocation, key):
    return {name: row[key] for name, row in allocation.blocks.items()}


def test_equal_shares_in_series_need_no_data():
    system = sr.System(sr.series(sr.Block(name) for name in "abcd"))
    for row in system.allocate(100, target=0.9, method="equal").blocks.values():
        assert row["reliability"] == pytest.approx(0.9**0.25, rel=1e-13)
        assert row["rate"] == pytest.approx(-math.log(0.9) / 400, rel=1e-12)
        assert row["present_reliability"] is None
    with pytest.raises(sr.ModelError, match=r"'a' has no data.*method=.equal"):
        system.allocate(100, target=0.9)


def test_proportional_shares_in_series_are_those_of_arinc():
    rates = {"a": 5e-3, "b": 3e-3, "c": 1e-3}
    system = sr.System(sr.series(sr.Block(n, sr.Exponential(rate)) for n, rate in rates.items()))
    allowed = -math.log(0.95) / 20
    expected = {name: allowed * rate / 9e-3 for name, rate in rates.items()}
    assert column(system.allocate(20, target=0.95), "rate") == pytest.approx(expected, rel=1e-12)


def test_least_effort_in_series_lifts_the_weakest_to_one_level():
    system = sr.System(sr.series(fixed(a=0.7, b=0.8, c=0.9)))
    level = math.sqrt(0.65 / 0.9)
    found = column(system.allocate(target=0.65, method="effort"), "reliability")
    assert found == pytest.approx({"a": level, "b": level, "c": 0.9}, rel=1e-7)


def test_least_effort_changes_nothing_that_is_good_enough():
    allocation = sr.System(sr.series(fixed(a=0.7, b=0.8))).allocate(target=0.5, method="effort")
    assert column(allocation, "reliability") == {"a": 0.7, "b": 0.8}
    assert "already" in repr(allocation)


@pytest.mark.parametrize("method", ["equal", "proportional", "effort"])
@pytest.mark.parametrize("seed", range(12))
def test_the_targets_just_meet_the_systems(seed, method):
    rng = random.Random(seed)
    blocks, _ = random_blocks(rng, 6, smallest=1e-3)
    structure = random_structure(rng, blocks, gates=4)
    system = sr.System(structure)
    target = float(f"{1 - max(system.unreliability() * rng.choice([0.5, 1e-3]), 1e-13):.14f}")
    failed = column(system.allocate(target=target, method=method), "unreliability")
    reached = float(1 - exact_reliability(structure, failed))
    assert reached == pytest.approx(sr.Fixed(target).unreliability, rel=1e-10, abs=0)


@pytest.mark.parametrize("seed", range(6))
def test_no_general_solver_finds_less_effort(seed):
    rng = random.Random(seed)
    now = np.array([rng.uniform(0.01, 0.4) for _ in range(5)])
    blocks = [sr.Block(n, sr.Fixed(unreliability=q)) for n, q in zip("abcde", now, strict=True)]
    structure = bridge(*blocks) if seed % 2 else sr.atleast(2, blocks[:4]) & blocks[4]
    allowed = sr.System(structure).unreliability() / 5

    def margin(logs):
        failed = dict(zip("abcde", np.exp(logs), strict=True))
        return math.log(allowed) - math.log(1 - exact_reliability(structure, failed))

    peer = minimize(
        lambda logs: math.log(np.exp(-logs).sum()),
        np.log(now) - 2,
        method="SLSQP",
        bounds=[(-20, each) for each in np.log(now)],
        constraints={"type": "eq", "fun": margin},
        tol=1e-12,
    )
    allocation = sr.System(structure).allocate(target=1 - allowed, method="effort")
    failed = column(allocation, "unreliability")
    assert [failed[name] for name in "abcde"] == pytest.approx(np.exp(peer.x), rel=1e-4)


def test_kept_blocks_stay_and_can_put_the_target_out_of_reach():
    system = sr.System(sr.series(fixed(a=0.9, b=0.8)))
    found = column(system.allocate(target=0.855, keep=["a"]), "reliability")
    assert found == pytest.approx({"a": 0.9, "b": 0.95})
    for method in "equal", "proportional", "effort":
        with pytest.raises(sr.ModelError, match=r"out of reach.* 0\.9;"):
            system.allocate(target=0.95, keep="a", method=method)
    with pytest.raises(sr.ModelError, match="nothing to share out"):
        sr.System(sr.parallel(fixed(a=0.9, b=0.8))).allocate(target=0.5, keep="a")


@pytest.mark.parametrize("method", ["equal", "proportional"])
def test_standby_and_common_cause_count(method):
    a, b = (sr.Block(name, sr.Exponential(1e-3)) for name in "ab")
    cold = sr.System(sr.standby(a, b)).allocate(100, target=0.9999, method=method)
    hazard = 100 * cold.blocks["a"]["rate"]
    assert math.exp(-hazard) * (1 + hazard) == pytest.approx(0.9999, rel=1e-12)

    shocked = sr.System(a | b, common_cause=[sr.CommonCause([a, b], beta=0.1)])
    r = shocked.allocate(100, target=0.9999, method=method).blocks["a"]["reliability"]
    assert r**0.1 * (1 - (1 - r**0.9) ** 2) == pytest.approx(0.9999, rel=1e-12)
    with pytest.raises(sr.UnsupportedError, match="proportional"):
        shocked.allocate(100, target=0.9999, method="effort")


@pytest.mark.parametrize("time", [None, 15.0])
def test_repaired_blocks_get_availabilities_and_the_rates_that_give_them(time):
    def system(rates):
        a, b, c = (
            sr.Block(name, sr.Exponential(rate), repair=sr.Exponential(0.1))
            for name, rate in rates.items()
        )
        return sr.System((a | b) & c)

    allocation = system({"a": 1e-2, "b": 2e-2, "c": 1e-3}).allocate(time, target=0.999)
    assert allocation.measure == "availability"
    assert column(allocation, "present_rate")["b"] == pytest.approx(2e-2)
    qa, qb, qc = (
        rate / (rate + 0.1) * -math.expm1(-(rate + 0.1) * (time or math.inf))
        for rate in column(allocation, "rate").values()
    )
    assert (1 - qa * qb) * (1 - qc) == pytest.approx(0.999, rel=1e-12)


def test_what_has_no_meaning_is_refused():
    a, b = fixed(a=0.9, b=0.8)
    with pytest.raises(sr.UnsupportedError, match="NOT"):
        sr.System(a & ~b).allocate(target=0.9)
    with pytest.raises(sr.ModelError, match="the target is 1"):
        sr.System(a & b).allocate(target=1)
    with pytest.raises(sr.ModelError, match="did you mean 'effort'"):
        sr.System(a & b).allocate(target=0.9, method="efort")
    with pytest.raises(sr.ModelError, match="`time=`"):
        sr.System(sr.Block("c", sr.Exponential(1))).allocate(target=0.9)
