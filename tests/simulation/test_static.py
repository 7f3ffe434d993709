import random

import numpy as np
import oracle
import pytest
from sampled import assert_near, covers

import sysrel as sr
from sysrel.engine.sampling import flat_logic
from sysrel.system.base import study_of


def fixed(name, unreliability):
    return sr.Block(name, sr.Fixed(unreliability=unreliability))


def alike(prefix, count, unreliability):
    return [fixed(f"{prefix}{i}", unreliability) for i in range(count)]


def point(structure, seed=1, **options):
    return sr.System(structure).simulate(seed=seed, **options).points[0]


@pytest.mark.parametrize("seed", range(40))
def test_random_logic_against_enumeration(seed):
    source = random.Random(seed)
    blocks, failed = oracle.random_blocks(source, 7, smallest=1e-3)
    if seed % 4 == 0:
        structure = oracle.random_network(source, blocks)
    else:
        structure = oracle.random_structure(source, blocks, coherent=seed % 2)
    exact = float(oracle.exact_reliability(structure, failed))
    assert_near(point(structure, seed, runs=200_001), reliability=exact)


@pytest.mark.parametrize("chance", [0, 1e-4, 0.0078, 2 / 256, 0.1, 0.5, 0.77, 0.9999, 1])
def test_one_block_is_drawn_without_bias(chance):
    assert_near(point(fixed("a", chance), runs=50_000_000), unreliability=chance)


@pytest.mark.parametrize("needed", [2, 3, 5, 9, 16, 19])
def test_voting(needed):
    from scipy.stats import binom

    chance = 1 - needed / 20
    exact = binom.sf(needed - 1, 20, 1 - chance)
    assert_near(point(sr.atleast(needed, alike("b", 20, chance))), reliability=exact)


def test_every_processor_path_counts_the_same():
    logic = flat_logic(study_of(sr.System(sr.atleast(3, alike("b", 6, 0.3)))).logic)
    no = np.linspace(0.001, 0.9, 6)
    counts = {logic.count_false(1 - no, no, 99_999, 7, vectorised=each) for each in (True, False)}
    assert len(counts) == 1


def test_no_failure_seen_is_not_certainty():
    answer = sr.System(fixed("a", 1e-12)).simulate(runs=1000, seed=1)
    assert answer.points[0]["unreliability_interval"] == (0, pytest.approx(3.68e-3, rel=1e-2))
    assert any("precision=" in note for note in answer.notes)


def test_precision_is_reached_and_a_ceiling_on_runs_holds():
    system = sr.System(fixed("a", 1e-3))
    answer = system.simulate(precision=0.002, seed=1)
    low, high = answer.points[0]["unreliability_interval"]
    assert 0.0015 < (high - low) / 2 / answer.points[0]["unreliability"] <= 0.002
    capped = system.simulate(precision=0.002, runs=5000, seed=1)
    assert (answer.is_complete, capped.is_complete, capped.runs) == (True, False, 5000)


def test_a_precision_out_of_reach_is_given_up_with_a_note():
    wear = sr.StateGraph("new", ["new", "worn"], [("new", "worn", 1e-9), ("worn", "dead", 1e-9)])
    answer = sr.System(sr.Block("a", wear)).simulate(1, precision=0.01, seed=1)
    assert not answer.is_complete
    assert "precision" in answer.notes[0]


def shared_support():
    support = fixed("x", 1e-5) | fixed("y", 1e-5)
    return sr.parallel(support & pump for pump in alike("pump", 4, 2e-3))


RARE = {
    "one small cut beside many large": lambda: (
        fixed("alone", 1e-11) & sr.atleast(8, alike("b", 12, 1e-3))
    ),
    "countless cuts": lambda: sr.parallel(sr.series(alike(f"s{i}_", 8, 4e-3)) for i in range(8)),
    "voting": lambda: sr.atleast(30, alike("b", 40, 0.01)),
    "shared support": shared_support,
    "likely failures": lambda: sr.parallel(alike("b", 60, 0.7)),
    "bridge": lambda: oracle.bridge(*alike("b", 5, 1e-7)),
    "not": lambda: (fixed("a", 1e-6) ^ ~fixed("b", 1e-7)) | ~fixed("c", 1 - 1e-6),
}


@pytest.mark.parametrize("name", RARE)
def test_rare_events(name):
    system = sr.System(RARE[name]())
    answer = system.simulate(precision=0.1, seed=2)
    low, high = answer.points[0]["unreliability_interval"]
    assert_near(answer.points[0], unreliability=system.unreliability())
    assert 0 < (high - low) / 2 <= 0.1 * answer.points[0]["unreliability"] < 1e-9
    assert any("rare" in note for note in answer.notes)


@pytest.mark.parametrize("seed", range(12))
def test_rare_events_in_random_logic(seed):
    source = random.Random(seed)
    failed = {f"b{i}": 10 ** source.uniform(-12, -7) for i in range(8)}
    blocks = [fixed(name, chance) for name, chance in failed.items()]
    structure = oracle.random_structure(source, blocks, coherent=seed % 2)
    exact = oracle.exact_reliability(structure, failed)
    found = point(structure, seed, precision=0.1)
    assert_near(found, reliability=float(exact), unreliability=float(1 - exact))
    assert min(found["reliability"], found["unreliability"]) > 0 or exact in (0, 1)


def test_intervals_of_rare_events_cover():
    system = sr.System(sr.parallel(sr.series(alike(f"s{i}_", 7, 1e-2 / 3)) for i in range(4)))
    exact = system.unreliability()
    points = [system.simulate(precision=0.2, seed=seed).points[0] for seed in range(10)]
    assert sum(covers(each, "unreliability", exact) for each in points) >= 8


def test_what_cannot_fail_is_known_for_certain():
    a = sr.Block("a", sr.Exponential(1e-3))
    answer = sr.System(a).simulate([0, 100], precision=0.05, seed=1)
    assert answer.points[0]["unreliability_interval"] == (0, 0)
    assert answer.is_complete


def test_no_diagram_is_built(monkeypatch):
    from sysrel.engine.compiler import Compiler

    monkeypatch.delattr(Compiler, "assemble")
    assert point(oracle.bridge(*alike("b", 5, 1e-6)), precision=0.1)["unreliability"] > 0
