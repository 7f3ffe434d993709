"""A common cause on repaired blocks that age keeps each block's frequency, and the common share."""

import numpy as np
import pytest
from sampled import assert_near
from scipy import stats

import sysrel as sr
from sysrel.distributions.elementary import ScaledHazard
from sysrel.distributions.stretched import slowed

LIVES = [
    sr.Weibull(3, 100, 5),
    sr.Weibull(0.7, 100),
    sr.Gamma(2, 50),
    sr.Lognormal(4, 0.5),
    sr.Normal(100, 40),
    sr.DN(100, 0.7),
    sr.DM(100, 0.7),
    sr.PiecewiseHazard([(0, 0.002), (50, 0.02)]),
    ScaledHazard(sr.Weibull(2, 100), 3),
    sr.Block("a", stats.fisk(4, scale=90)).life,
]


def pair_of(life, beta=0.1, **more):
    a, b = (sr.Block(name, life, **more) for name in "ab")
    return sr.System(a | b, common_cause=[sr.CommonCause([a, b], beta=beta)])


@pytest.mark.parametrize("life", LIVES, ids=repr)
def test_the_long_run(life):
    times = np.array([3.0, 70.0, 200.0])
    assert slowed(life, 0.9).pair(times)[1] == pytest.approx(life.pair(0.9 * times)[1], rel=1e-9)
    mean = life.expected_life()
    own, shock = 2 / (2 + mean / 0.9), 2 / (2 + mean / 0.1)
    found = pair_of(life, mttr=2).steady()["unavailability"]
    assert found == pytest.approx(shock + (1 - shock) * own**2, rel=1e-9)


def test_the_simulator_and_the_note():
    system = pair_of(sr.Weibull(3, 100), mttr=10)
    answer, simulated = (
        system.analyze(150, estimates=False),
        system.simulate(150, runs=40_000, seed=1),
    )
    assert_near(simulated.points[0], availability=answer.points[0]["availability"])
    for notes in answer.notes, simulated.notes, system.importance(150).notes:
        assert sum("shocks come at a constant rate" in note for note in notes) == 1


def test_with_no_own_failures():
    system = pair_of(sr.Gamma(2, 50), beta=1, mttr=2)
    assert system.steady()["unavailability"] == pytest.approx(2 / 102)


def test_a_tested_block_keeps_the_split_of_its_hazard():
    system = pair_of(sr.Weibull(2, 100), proof_test=sr.ProofTest(10))
    assert system.availability(15) == pytest.approx(
        (1 - np.expm1(-0.9 * 0.05**2) ** 2) * np.exp(-0.1 * 0.05**2), rel=1e-12
    )


def test_spares_does_not_take_the_shocks_for_a_constant_life():
    with pytest.raises(sr.Error, match="only where it splits a constant rate"):
        pair_of(sr.Weibull(3, 100), mttr=2).spares(100, target=0.9)
