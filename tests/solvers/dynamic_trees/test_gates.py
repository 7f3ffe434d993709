import math

import mpmath
import numpy as np
import pytest

import sysrel as sr

approx = pytest.approx


def blocks(names, rate=1.0):
    return [sr.Block(name, sr.Exponential(rate)) for name in names]


def test_ties_count_unless_the_gate_is_exclusive():
    x, y, z = blocks("xyz")
    assert sr.System(sr.pand(x | y, x | z)).unreliability(99) == approx(2 / 3)
    assert sr.System(sr.pand(x | y, x | z, exclusive=True)).unreliability(99) == approx(1 / 3)
    assert sr.System(sr.por(x | y, x | z, exclusive=True)).unreliability(99) == approx(1 / 3)
    assert sr.System(sr.por(x, y)).mttf() == math.inf


def test_a_dependent_fails_after_its_trigger():
    a, b = blocks("ab")
    system = sr.System(sr.pand(a, b), dependencies=[sr.Dependency(b, [a])])
    assert system.unreliability(99) == approx(0.5)
    assert not system.analyze(1).notes


def test_the_order_of_dependents_is_noted_only_where_it_matters():
    a, b, x = blocks("abx")
    rules = [sr.Dependency(x, [a, b])]
    assert "another order gives" in sr.System(sr.pand(a, b), dependencies=rules).cuts(1).notes[0]
    assert not sr.System(sr.standby(a, b), dependencies=rules).analyze(1).notes


def test_a_static_dependency_shows_in_the_cuts_and_may_stand_under_not():
    a, b, s = (sr.Block(name, sr.Fixed(0.5)) for name in "abs")
    rules = [sr.Dependency(s, [a, b])]
    assert {each.blocks for each in sr.System(a | b, dependencies=rules).cuts()} == {
        ("s",),
        ("a", "b"),
    }
    assert sr.System(a & ~b, dependencies=rules).reliability() == 0.125


def test_a_common_cause_is_a_tie():
    a, b = blocks("ab")
    cause = [sr.CommonCause(["a", "b"], beta=0.5)]
    assert sr.System(sr.pand(a, b), common_cause=cause).unreliability(99) == approx(2 / 3)


@pytest.mark.parametrize(
    "first",
    [
        sr.Weibull(0.5, 2),
        sr.Weibull(6, 1),
        sr.Weibull(1.5, 1, 0.4),
        sr.Lognormal(0, 0.02),
        sr.PiecewiseHazard([(0, 0), (0.5, 3), (1, 0.1)]),
    ],
    ids=repr,
)
def test_a_priority_gate_of_any_lives_is_an_integral(first):
    gate = sr.System(sr.pand(sr.Block("a", first), sr.Block("b", sr.Weibull(2, 1.5))))

    def density(t):
        return 2 * t / 2.25 * math.exp(-t * t / 2.25) * first.pair(np.array(float(t)))[1]

    for end in 1e-4, 0.95, 3:
        edges = [t for t in (0, 0.4, 0.5, 0.8, 0.9, 1, 1.1, 1.3) if t < end]
        assert gate.unreliability(end) == approx(mpmath.quad(density, [*edges, end]), 2e-8, 1e-40)


def test_a_large_stiff_chain_keeps_its_digits():
    rates = [1e-7, *(10.0 ** (n % 5) for n in range(119))]
    stages = [sr.Block(f"s{n}", sr.Exponential(rate)) for n, rate in enumerate(rates)]
    system = sr.System(stages[-1], restrictions=[sr.Restriction(sequence=stages)])
    assert system.mttf() == approx(sum(1 / rate for rate in rates), 1e-12)
    late = math.prod(rate / (rate - 1e-7) for rate in rates[1:])
    assert system.reliability(3e8) == approx(late * math.exp(-30), 1e-8)


def test_tiny_probabilities_keep_their_digits():
    events = blocks("abcdefgh", 1e-6)
    gate = sr.pand(*(sr.atleast(2, *events[n : n + 3]) for n in (0, 3)), events[6], events[7])
    ageing = [sr.Block(each.name, sr.Weibull(1.0001, 1e6)) for each in events[:4]]
    assert sr.System(gate).unreliability(1e-3) == approx(36 * 1e-54 / 240, 1e-7)
    assert sr.System(sr.pand(ageing)).unreliability(1e-3) == approx(1e-9**4.0004 / 24, 1e-8)


def test_repair_may_stand_beside_a_gate_and_not_under_it():
    a, b = blocks("ab")
    pump = sr.Block("pump", mttf=1, mttr=1)
    assert sr.System(sr.por(a, b) & pump).steady()["availability"] == approx(0.25)
    for system in (
        sr.System(sr.pand(a, pump)),
        sr.System(a, dependencies=[sr.Dependency(pump, [a])]),
    ):
        with pytest.raises(sr.UnsupportedError, match=r"no agreed meaning over repair \(pump\)"):
            system.analyze(1)


def test_three_state_elements_are_refused_in_either_mode():
    a, s = blocks("as")
    diode = sr.Block("diode", sr.Exponential(1), short_fraction=0.5)
    system = sr.System(a & diode, dependencies=[sr.Dependency(s, [a])])
    for mode in "open", "short":
        with pytest.raises(sr.UnsupportedError, match="diode"):
            system.cuts(1, mode=mode)


def test_parameters_of_triggers_and_of_dependencies_are_followed():
    rate = sr.Parameter("rate", 1.0, sr.Uncertainty("uniform", low=0.5, high=1.5))
    chance = sr.Parameter("chance", 0.5, sr.Uncertainty("uniform", low=0.0, high=1.0))
    a, s = sr.Block("a", sr.Exponential(0)), sr.Block("s", sr.Exponential(rate))
    system = sr.System(a, dependencies=[sr.Dependency(s, [a], chance)])
    spread = system.uncertainty(1, runs=512, seed=1)
    assert spread.mean == approx((1 - math.exp(-0.5) + math.exp(-1.5)) / 2, 2e-3)
    assert set(spread.variance_shares) == {"rate", "chance"}
    assert system.importance(1).parameters["rate"].derivative == approx(math.exp(-1) / 2)
