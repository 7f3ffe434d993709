import itertools
import math
import random
from functools import partial

import mpmath
import numpy as np
import oracle
import pytest
from chain_oracle import FullChain

import sysrel as sr
from sysrel.system.base import study_of

NAMES = "abcd"


def contacts(law, short=0.3, names=NAMES):
    return [sr.Block(name, law, short_fraction=short) for name in names]


@pytest.mark.parametrize(
    ("groups", "events"),
    [
        ([], dict.fromkeys(NAMES, 1)),
        ([("abcd", {"beta": 0.2})], dict.fromkeys(NAMES, 0.8) | {"abcd": 0.2}),
        ([("ab", {"beta": 0.3})], {"a": 0.7, "b": 0.7, "c": 1, "d": 1, "ab": 0.3}),
        (
            [("ab", {"beta": 0.3}), ("cd", {"beta": 1})],
            {"a": 0.7, "b": 0.7, "ab": 0.3, "cd": 1},
        ),
        (
            [("abc", {"mgl": [0.2, 0.5]})],
            dict.fromkeys("abc", 0.8) | {"d": 1, "ab": 0.05, "ac": 0.05, "bc": 0.05, "abc": 0.1},
        ),
    ],
)
@pytest.mark.parametrize("seed", range(4))
def test_against_the_chain_over_all_states(groups, events, seed):
    blocks = contacts(sr.Exponential(1.0))
    plain = sr.Block("e", sr.Exponential(0.4))
    structure = oracle.random_structure(random.Random(seed), [*blocks, plain], gates=4)
    structure = structure & sr.parallel(*blocks, plain)
    causes = [sr.CommonCause(tuple(members), **factors) for members, factors in groups]
    system = sr.System(structure, common_cause=causes)

    def moves(state):
        for (struck, rate), (mode, share) in itertools.product(
            events.items(), [("open", 0.7), ("short", 0.3)]
        ):
            hit = ((n, mode if n in struck and m == "ok" else m) for n, m in state)
            yield tuple(hit), rate * share
        yield (*state[:-1], ("e", "open")), 0.4

    def is_open(state):
        return not oracle.works(structure, {name for name, mode in state if mode != "open"})

    def is_short(state):
        return oracle.works(structure, {name for name, mode in state if mode == "short"})

    def works(state):
        return not (is_open(state) or is_short(state))

    chain = FullChain({tuple((name, "ok") for name in "abcde"): 1.0}, moves)
    answer = system.analyze(0.7)
    [point] = answer.points
    for key, holds in ("open", is_open), ("short", is_short), ("reliability", works):
        assert point[key] == pytest.approx(chain.chance(holds, 0.7), rel=1e-9)
    assert system.density(0.7) == pytest.approx(chain.frequency(works, 0.7), rel=1e-9)
    assert answer.mttf == pytest.approx(chain.mttf(works), rel=1e-8)


def test_a_small_chance_of_working_keeps_its_digits():
    with mpmath.workdps(80):
        short = 0.25 * (1 - mpmath.exp(-60))
        expected = float((short + mpmath.exp(-60)) ** 4 - short**4)
    system = sr.System(sr.series(contacts(sr.Exponential(1.0), 0.25)))
    assert system.reliability(60) == pytest.approx(expected, rel=1e-11, abs=0)


def test_a_full_common_cause_makes_one_element_of_any_law():
    blocks = contacts(sr.Weibull(0.6, 10))
    system = sr.System(sr.atleast(2, blocks), common_cause=[sr.CommonCause(blocks, beta=1)])
    failed = -math.expm1(-(0.5**0.6))
    assert system.mode_probability("short", 5) == pytest.approx(0.3 * failed, rel=1e-10)
    assert system.mttf() == pytest.approx(10 * math.gamma(1 + 1 / 0.6), rel=1e-8)


def test_each_mode_is_a_study_of_its_own():
    a, b, c = contacts(sr.Fixed(0.9), names="abc")
    system = sr.System(a & (b | c))
    for mode, expected in ("open", 1 - 0.93 * (1 - 0.07**2)), ("short", 0.03 * (1 - 0.97**2)):
        study = study_of(system).in_mode(mode)
        assert study.logic.is_coherent()
        assert study.evaluator.pair(np.zeros(1))[1] == pytest.approx([expected])
        assert system.mode_probability(mode) == pytest.approx(expected)


def test_refusals():
    a, b = contacts(sr.Exponential(1.0), names="ab")
    with pytest.raises(sr.ModelError, match="'b' stands under NOT"):
        sr.System(a & ~b).reliability(1)
    c, d = repaired_contacts("cd")
    tested = sr.Block("e", sr.Exponential(1), short_fraction=0.3, proof_test=sr.ProofTest(0.4))
    for system in (
        sr.System(sr.standby(a & c, b)),
        sr.System(sr.standby(a, b) & (a | c)),
        sr.System(sr.standby(a, b), common_cause=[sr.CommonCause([a, b], beta=0.1)]),
        sr.System(sr.load_sharing([a, b], factors=[2])),
        sr.System(c | d, repair_crews=1),
        sr.System(c | d, common_cause=[sr.CommonCause([c, d], beta=0.1)]),
        sr.System(a | tested),
    ):
        exactly = partial(system.analyze, estimates=False)
        for ask in exactly, system.reliability, system.availability:
            with pytest.raises(sr.UnsupportedError, match="simulate"):
                ask(1)
        for mode in "open", "short":
            with pytest.raises(sr.UnsupportedError, match="simulate"):
                system.importance(1, mode=mode)
        assert "short" in system.simulate(1, runs=200, seed=1).to_dict()["points"][0]


def repaired_contacts(names):
    return [
        sr.Block(name, sr.Exponential(1.0), short_fraction=0.3, repair=sr.Exponential(4.0))
        for name in names
    ]


def assert_agrees_with_simulate(system, point, *keys):
    [sampled] = system.simulate(point["time"], runs=20_000, seed=1).to_dict()["points"]
    for key in keys:
        assert sampled[key] == pytest.approx(point[key], abs=0.015)


@pytest.mark.parametrize("seed", range(4))
def test_repair_against_the_chain_over_all_states(seed):
    blocks = [*repaired_contacts("abc"), *contacts(sr.Exponential(1.0), names="d")]
    blocks.append(sr.Block("e", sr.Exponential(1.0), repair=sr.Exponential(4.0)))
    structure = oracle.random_structure(random.Random(seed), blocks, gates=4) & sr.parallel(blocks)

    def moves(state):
        for place, (name, mode) in enumerate(zip("abcde", state, strict=True)):
            short = 0.3 * (name != "e")
            ways = (
                {"open": 1 - short, "short": short} if mode == "ok" else {"ok": 4 * (name != "d")}
            )
            for after, rate in ways.items():
                yield (*state[:place], after, *state[place + 1 :]), rate

    def passes(state, *modes):
        return oracle.works(
            structure, {n for n, m in zip("abcde", state, strict=True) if m in modes}
        )

    def works(state):
        return passes(state, "ok", "short") and not passes(state, "short")

    chain, system = FullChain({("ok",) * 5: 1.0}, moves), sr.System(structure)
    answer = system.analyze(0.7)
    [point] = answer.points
    short = chain.chance(lambda state: passes(state, "short"), 0.7)
    assert point["short"] == pytest.approx(short)
    assert point["open"] + point["short"] == pytest.approx(1 - chain.chance(works, 0.7))
    assert point["availability"] == pytest.approx(chain.chance(works, 0.7))
    assert point["failure_frequency"] == pytest.approx(chain.frequency(works, 0.7))
    assert point["reliability"] == pytest.approx(chain.reliability(works, 0.7))
    slope = (chain.reliability(works, 0.6999) - chain.reliability(works, 0.7001)) / 2e-4
    assert point["hazard"] * point["reliability"] == pytest.approx(slope, rel=1e-5)
    assert answer.mttf == pytest.approx(chain.mttf(works))
    assert answer.steady["availability"] == pytest.approx(chain.chance(works, 60))
    assert answer.steady["failure_frequency"] == pytest.approx(chain.frequency(works, 60))
    assert system.importance(0.7, mode="short").probability == pytest.approx(short)
    opened = chain.chance(lambda state: not passes(state, "ok", "short"), 60)
    assert system.importance(steady=True, mode="open").probability == pytest.approx(opened)
    assert_agrees_with_simulate(system, point, "open", "short", "reliability")


def test_a_standby_group_switches_out_a_unit_in_either_mode():
    a, b, c = contacts(sr.Exponential(1.0), names="abc")
    system = sr.System(sr.standby(a, b) | c)
    [point] = system.analyze(0.7).points
    group, one = 1 - 1.7 * math.exp(-0.7), -math.expm1(-0.7)
    assert (point["open"], point["short"]) == pytest.approx((group * 0.7 * one, 0.3 * one))
    assert [cut.blocks for cut in system.cuts(0.7, mode="short")] == [("c",)]
    assert_agrees_with_simulate(system, point, "open", "short")

    alone = sr.System(sr.standby(*repaired_contacts("ab")))
    [point] = alone.analyze(0.7).points
    assert point["short"] == 0
    assert_agrees_with_simulate(alone, point, "open", "reliability")


def test_a_negated_block_beside_elements_is_left_to_simulation():
    element = sr.Block("element", sr.Fixed(0.5), short_fraction=0.2)
    system = sr.System(element | ~sr.Block("plain", sr.Fixed(0.75)))
    exactly = partial(system.analyze, estimates=False)
    for ask in exactly, system.reliability, lambda: system.cuts(mode="short"):
        with pytest.raises(sr.UnsupportedError, match="simulate"):
            ask()
    [point] = system.simulate(seed=1).points
    assert point["short"] == pytest.approx(0.5 * 0.2, abs=0.005)
    assert point["open"] == pytest.approx(0.5 * 0.8 * 0.75, abs=0.007)


@pytest.mark.parametrize("seed", range(30))
def test_a_note_says_when_no_path_can_short(seed):
    chance = random.Random(seed)
    names = "abcde"
    elements = {"a", *chance.sample(names, 2)}
    blocks = [
        sr.Block(name, sr.Fixed(0.9), short_fraction=0.3 if name in elements else None)
        for name in names
    ]
    make = oracle.random_network if seed % 2 else oracle.random_structure
    structure = make(chance, blocks) & blocks[0]
    answer = sr.System(structure).analyze()
    can_short = oracle.works(structure, elements)
    assert any("cannot fail short" in note for note in answer.notes) != can_short
    if not can_short:
        assert "The system can never fail short." in sr.System(structure).cuts(mode="short").notes
