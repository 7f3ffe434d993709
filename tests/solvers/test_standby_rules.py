"""Markov chains, convolution and the simulator all keep the manual's rules of standby."""

import random

import pytest
from sampled import assert_near
from standby_oracle import Undeclared, random_group

import sysrel as sr

TIMES = [0.3, 2.0]


def assert_solved(answer, chain, works):
    for point in answer.points:
        truth = chain.reliability(works, point["time"])
        assert point["reliability"] == pytest.approx(truth, rel=1e-8)
    assert answer.mttf == pytest.approx(chain.mttf(works), rel=1e-8)


@pytest.mark.parametrize("seed", range(25))
def test_the_markov_chain_and_the_simulator(seed):
    group, chain, works = random_group(random.Random(seed), sr.Exponential)
    system = sr.System(group)
    assert_solved(system.analyze(TIMES), chain, works)
    assert system.density(2.0) == pytest.approx(chain.frequency(works, 2.0), rel=1e-8)
    simulated = system.simulate(0.7, runs=20_000, seed=seed).to_dict()
    assert_near(simulated["points"][0], reliability=chain.reliability(works, 0.7))
    assert_near(simulated, mttf=chain.mttf(works))


@pytest.mark.parametrize("seed", range(8))
def test_convolution(seed):
    group, chain, works = random_group(random.Random(seed), Undeclared, 1 + seed // 6, 3)
    system = sr.System(group)
    answer = system.analyze(TIMES)
    assert answer.method == "numeric"
    assert_solved(answer, chain, works)
    assert system.density(2.0) == pytest.approx(chain.frequency(works, 2.0), rel=1e-8)


@pytest.mark.parametrize("seed", range(20))
def test_the_markov_chain_and_the_simulator_under_repair(seed):
    group, chain, works = random_group(random.Random(seed), sr.Exponential, repaired=True)
    system, truth = sr.System(group), chain.chance(works, 2.0)
    assert_solved(answer := system.analyze(TIMES), chain, works)
    assert answer.points[1]["availability"] == pytest.approx(truth, rel=1e-8)
    point = system.simulate(2.0, runs=20_000, seed=seed).points[0]
    assert_near(point, availability=truth, reliability=chain.reliability(works, 2.0))
