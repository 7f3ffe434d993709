"""A truncated chain stays within the error that it states."""

import random
import re

import numpy as np
import oracle
import pytest
from chain_oracle import queue_chain, repaired

import sysrel as sr
from sysrel.solvers.markov import truncation
from sysrel.solvers.markov.coupled import explored
from sysrel.solvers.markov.leaks import TruncatedAvailability, TruncatedLife, Workload
from sysrel.solvers.markov.rules import Rates, Rules
from sysrel.solvers.markov.solver import Solver

TIMES = np.array([0.01, 0.5, 4.0, 60.0, 2000.0])


def stated(answer):
    found = [re.search(r"by at most (\S+) of", note) for note in answer.notes]
    [error] = [float(each[1]) for each in found if each]
    return error


def random_rules(rng):
    rates = {}

    def block(rate=None, repair=None):
        made = sr.Block(f"b{len(rates)}")
        rates[made] = Rates(rate or 10 ** rng.uniform(-3.5, -2), 0.0, repair or rng.uniform(0.5, 5))
        return made

    parts = [block() for _ in range(4)]
    twins = (2e-3, 1.0) if rng.random() < 0.7 else ()
    parts.append(sr.standby(block(*twins), block(*twins), switch_success=0.9))
    root = oracle.random_structure(rng, parts[:4], gates=2) & sr.atleast(3, parts)
    return Rules(root, rates, rng.choice([None, 1, 2]))


@pytest.mark.parametrize("depth", [3, 4])
@pytest.mark.parametrize("seed", range(6))
def test_the_bounds_hold(seed, depth):
    rules = random_rules(random.Random(seed))
    for until_failure, kind in (True, TruncatedLife), (False, TruncatedAvailability):
        chain = explored(rules, until_failure=until_failure).chain
        whole, workload = Solver(chain, chain.measures()), Workload.of(rules)
        cut = kind(explored(rules, until_failure=until_failure, depth=depth), depth, workload)
        for time, truth in zip(TIMES, whole.means_at(TIMES), strict=True):
            [found], error = cut.means_at(np.array([time]))
            assert found[1:] == pytest.approx(truth[1:], rel=error + 1e-11, abs=0)
            assert error < 0.5 or not workload.regenerates
        if until_failure and workload.regenerates:
            mean, error = cut.mean_life()
            assert mean == pytest.approx(whole.mean_time_up(), rel=error + 1e-11)


@pytest.mark.parametrize("crews", [None, 1, 2])
def test_against_the_chain_over_all_states(monkeypatch, crews):
    monkeypatch.setattr(truncation, "WHOLE", 3)
    monkeypatch.setattr("sysrel.analysis.evaluators.first_failure._FEW_BLOCKS", 0)
    rates = {name: (1e-7 * (2 + n), 1 + n / 2) for n, name in enumerate("abcde")}
    a, b, c, d, e = (repaired(name, *each) for name, each in rates.items())
    structure = (a & b & c & d) | e
    answer, chain = sr.System(structure, repair_crews=crews).analyze(3), queue_chain(rates, crews)
    down = chain.chance(lambda queue: not oracle.works(structure, rates.keys() - set(queue)), 3)
    assert answer.points[0]["unavailability"] == pytest.approx(down, rel=1e-7, abs=0)
    assert stated(answer) <= 1e-9
    monkeypatch.undo()
    assert answer.mttf == pytest.approx(sr.System(structure, repair_crews=crews).mttf(), rel=1e-9)


def plant(pairs, rate):
    """With one repair rate and one crew, a set of k failed blocks weighs k! times their loads."""
    loads = [rate * (1 + n / 4) for n in range(pairs)]
    groups = [repaired(f"a{n}", x, 1) | repaired(f"b{n}", x, 1) for n, x in enumerate(loads)]
    nodes, weights = np.polynomial.laguerre.laggauss(40)
    each = np.outer(nodes, loads)
    every = (1 + each).prod(axis=1) ** 2
    down = -np.expm1(np.log1p(-((each / (1 + each)) ** 2)).sum(axis=1))
    return sr.System(sr.series(groups), repair_crews=1), weights @ (every * down) / (
        weights @ every
    )


def test_a_bare_number_keeps_eight_digits():
    system, truth = plant(6, 1e-5)
    assert system.steady()["unavailability"] == pytest.approx(truth, rel=1e-9)


def test_fewer_digits_come_only_with_a_note():
    system, truth = plant(8, 2e-4)
    answer = system.analyze(1000)
    assert answer.method == "numeric"
    assert 1e-8 < stated(answer) < 3e-4
    assert answer.steady["unavailability"] == pytest.approx(truth, rel=stated(answer))
    with pytest.raises(sr.UnsupportedError, match="states the error"):
        system.steady()


def test_two_trains_of_unlike_blocks():
    """Repairs are short, so the first failure comes at nearly the steady frequency."""
    trains = [[repaired(f"{u}{n}", 1e-7 * (1 + n / 9), 1) for n in range(22)] for u in "ab"]
    system = sr.System(sr.series(trains[0]) | sr.series(trains[1]))
    assert system.mttf() == pytest.approx(system.steady()["mut"], rel=2e-5)
