"""Queues for crews: what needs no chain, and what is refused before one is built."""

import math

import pytest
from chain_oracle import repaired

import sysrel as sr
from sysrel.engine.markov import Layout


def test_blocks_in_series_take_no_crew_before_the_first_failure():
    ageing = [sr.Block(name, sr.Weibull(2, 20), repair=sr.Lognormal(0, 1)) for name in "xy"]
    group = sr.atleast(1, [repaired(name, 0.1 * n, n) for n, name in enumerate("abc", 1)])
    system = sr.System(sr.series(*ageing, group), repair_crews=1)
    alone = sr.System(group, repair_crews=1).reliability(7)
    assert alone < sr.System(group).reliability(7)
    assert system.reliability(7) == pytest.approx(alone * math.exp(-2 * 0.35**2), rel=1e-12)
    mttf = sr.System(sr.series(ageing), repair_crews=1).mttf()
    assert mttf == pytest.approx(10 * math.sqrt(math.pi / 2), rel=1e-9)


def test_a_shock_on_a_whole_pair_is_in_series():
    a, b = (repaired(name, 1, 5) for name in "ab")
    grouped = sr.System(a | b, common_cause=[sr.CommonCause([a, b], beta=0.25)], repair_crews=1)
    own = sr.System(repaired("a", 0.75, 5) | repaired("b", 0.75, 5))
    assert grouped.reliability(2) == pytest.approx(own.reliability(2) * math.exp(-0.5), rel=1e-12)


@pytest.mark.parametrize("join", [sr.parallel, sr.standby])
def test_a_busy_plant_is_refused_before_its_chain_is_filled(monkeypatch, join):
    depths = []

    class Watched:
        def __init__(self, layout):
            self.bearable_failures = (kernel := Layout(layout)).bearable_failures
            self.explore = lambda *given: depths.append(given[1]) or kernel.explore(*given)

    monkeypatch.setattr("sysrel.solvers.markov.rules.Layout", Watched)
    groups = [join([repaired(f"{u}{n}", 0.1 + n / 50, 1) for u in "ab"]) for n in range(25)]
    system = sr.System(sr.series(groups), repair_crews=2)
    for measure in system.mttf, system.steady:
        with pytest.raises(sr.UnsupportedError, match="simulate"):
            measure()
    assert set(depths) == {1}
