import math
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from oracle import (
    bridge,
    exact_reliability,
    random_blocks,
    random_network,
    random_structure,
    states,
    works,
)

import sysrel as sr
from sysrel.analysis.causes import importance


def ratio(top, bottom):
    return float(top / bottom) if bottom else math.inf if top else math.nan


def by_definition(structure, failed, name):
    def failure(given):
        return 1 - exact_reliability(structure, given)

    q, total = Fraction(failed[name]), failure(failed)
    one, zero = failure(failed | {name: 1}), failure(failed | {name: 0})
    downs = [frozenset(failed) - up for up in states(list(failed)) if not works(structure, up)]
    cuts = [cut for cut in downs if name in cut and not any(other < cut for other in downs)]
    union = sum(
        math.prod(Fraction(p) if n in down else 1 - Fraction(p) for n, p in failed.items())
        for down in states(list(failed))
        if any(cut <= down for cut in cuts)
    )
    halves = dict.fromkeys(failed, 0.5)
    return [
        float(one - zero),
        ratio((one - zero) * q, total),
        ratio(union, total),
        ratio(q * one, total),
        ratio(one, total),
        ratio(total, zero),
        float(failure(halves | {name: 1}) - failure(halves | {name: 0})),
    ]


@pytest.mark.parametrize("family", ["coherent", "network", "other"])
def test_every_measure_matches_its_definition(family):
    for seed in range(60):
        random = Random(seed)
        smallest = 1e-3 if family == "other" else 1e-30
        blocks, failed = random_blocks(random, random.randint(1, 6), smallest)
        if family == "network":
            structure = random_network(random, blocks)
        else:
            gates = random.randint(1, 7)
            structure = random_structure(random, blocks, coherent=family != "other", gates=gates)
        # Under NOT, Birnbaum's importance is a true difference, and may be exactly 0.
        floor = 1e-12 if family == "other" else 0
        for name, measures in sr.System(structure).importance().blocks.items():
            expected = by_definition(structure, failed, name)
            assert list(measures) == pytest.approx(expected, rel=1e-8, abs=floor, nan_ok=True)


def test_rrw_and_raw_keep_their_digits():
    a, b = (sr.Block(n, sr.Fixed(unreliability=q)) for n, q in [("a", 0.1), ("b", 1e-30)])
    assert sr.System(a & b).importance().blocks["a"].rrw == pytest.approx(1e29, rel=1e-12)
    raw = sr.System(~a & b).importance().blocks["a"].raw
    assert raw == pytest.approx(1e-30 / 0.9, rel=1e-12, abs=0)


def test_several_times_give_arrays():
    system = sr.System(bridge(*(sr.Block(n, sr.Weibull(2, 100 + ord(n))) for n in "abcde")))
    times = [0, 1e-6, 30, 100, 400, 3000]
    together = system.importance(times)
    for column, time in enumerate(times):
        for name, alone in system.importance(time).blocks.items():
            np.testing.assert_allclose(np.array(together.blocks[name])[:, column], alone, 1e-13)
    assert together.to_dict()["blocks"]["a"]["criticality"][0] is None
    assert "criticality" in together.unavailable
    assert together.to_pandas().shape == (30, 9)


def test_fussell_vesely_of_a_wide_vote():
    blocks = [sr.Block(f"b{i}", sr.Fixed(unreliability=0.5)) for i in range(600)]
    failing = sum(math.comb(600, k) for k in range(301, 601))
    with_first = sum(math.comb(599, k) for k in range(300, 600))
    found = sr.System(sr.atleast(300, blocks)).importance().blocks["b0"].fussell_vesely
    assert found == pytest.approx(with_first / failing, rel=1e-11)


def test_fussell_vesely_past_its_budget_is_left_out_with_the_reason(monkeypatch):
    monkeypatch.setattr(importance, "_STEPS_FOR_FUSSELL_VESELY", 3)
    system = sr.System(bridge(*(sr.Block(name, sr.Fixed(0.9)) for name in "abcde")))
    data = system.importance().to_dict()
    assert data["blocks"]["a"]["fussell_vesely"] is None
    assert data["blocks"]["a"]["raw"] > 1
    assert "fussell_vesely=" in data["unavailable"]["fussell_vesely"]
    assert 0 < system.importance(fussell_vesely=True).blocks["a"].fussell_vesely < 1


def test_blocks_without_data_have_structural_importance():
    result = sr.System(bridge(*map(sr.Block, "abcde"))).importance()
    assert [each.structural for each in result.blocks.values()] == [0.375] * 4 + [0.125]
    assert "have no data" in result.unavailable["birnbaum"]


def test_each_mode_of_three_state_elements():
    rate = sr.Parameter("rate", 1e-3)
    system = sr.System(
        sr.series(sr.Block(n, sr.Exponential(rate), short_fraction=0.2) for n in "ab")
    )
    q, slope = -math.expm1(-0.1), 100 * math.exp(-0.1)
    opened, shorted = (system.importance(100, mode=mode) for mode in ("open", "short"))
    assert opened.blocks["a"].birnbaum == pytest.approx(1 - 0.8 * q)
    assert shorted.blocks["a"].birnbaum == pytest.approx(0.2 * q)
    assert shorted.parameters["rate"].derivative == pytest.approx(2 * 0.04 * q * slope)
    assert [cut[:2] for cut in system.cuts(100, mode="short")] == [
        (("a", "b"), pytest.approx(0.04 * q * q))
    ]
    assert system.explain("table", 100, mode="short").short == pytest.approx(0.04 * q * q)
    with pytest.raises(sr.ModelError, match="mode="):
        system.importance(100)


def test_repaired_blocks_default_to_the_steady_state():
    a, b = (sr.Block(name, sr.Exponential(1), repair=sr.Exponential(9)) for name in "ab")
    result = sr.System(a | b).importance()
    assert (result.measure, result.blocks["a"].birnbaum) == ("unavailability", pytest.approx(0.1))
    waiting = sr.System(a | b, repair_crews=1)
    assert [cut[:2] for cut in waiting.cuts()] == [(("a", "b"), pytest.approx(2 / 101))]
    assert waiting.importance().blocks["a"].birnbaum == pytest.approx(2 / 11)
