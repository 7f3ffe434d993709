import itertools
import math
import random

import numpy as np
import oracle
import pytest
import scipy.linalg
from chain_oracle import FullChain

import sysrel as sr


def assert_measures(found, chances, event, failed, union):
    """`event`, `failed` and `union` mark the states in which each holds."""
    q, total = chances[event].sum(), chances[failed].sum()
    given, perfect = (
        chances[failed & side].sum() / chances[side].sum() for side in (event, ~event)
    )
    if math.isnan(found.birnbaum):
        assert given == pytest.approx(perfect, rel=1e-8)
    else:
        assert found.birnbaum == pytest.approx(given - perfect, rel=1e-8)
        assert found.criticality == pytest.approx(1 - perfect / total, rel=1e-8)
    assert found.raw == pytest.approx(given / total, rel=1e-8)
    assert 1 / found.rrw == pytest.approx(perfect / total, rel=1e-8)
    assert found.diagnostic == pytest.approx(q * given / total, rel=1e-8)
    assert found.fussell_vesely == pytest.approx(union / total, rel=1e-8)


def chances_at(chain, time):
    return chain.start @ scipy.linalg.expm(chain.generator * time)


def contacts(law, names="abc", short=0.3):
    return [sr.Block(name, law, short_fraction=short) for name in names]


@pytest.mark.parametrize(
    ("groups", "events"),
    [
        ([("abc", {"beta": 0.2})], dict.fromkeys("abc", 0.8) | {"abc": 0.2}),
        ([("ab", {"beta": 0.3})], {"a": 0.7, "b": 0.7, "c": 1, "ab": 0.3}),
        (
            [("abc", {"mgl": [0.2, 0.5]})],
            dict.fromkeys("abc", 0.8) | {"ab": 0.05, "ac": 0.05, "bc": 0.05, "abc": 0.1},
        ),
    ],
)
@pytest.mark.parametrize("mode", ["open", "short"])
@pytest.mark.parametrize("seed", range(3))
def test_a_mode_under_shocks_against_the_chain_over_all_states(groups, events, mode, seed):
    a, b, c, d = contacts(sr.Exponential(1.0), "abcd")
    structure = [sr.atleast(2, [a, b, c]) & d, a & c | b & d, (a | c) & (b | d)][seed]
    causes = [sr.CommonCause(tuple(members), **factors) for members, factors in groups]
    system, events = sr.System(structure, common_cause=causes), events | {"d": 1}
    found, cuts = system.importance(0.7, mode=mode), list(system.cuts(0.7, mode=mode))
    share = 0.7 if mode == "open" else 0.3
    names = {each: each if len(each) == 1 else f"shock({', '.join(each)})" for each in events}
    own = {names[each]: -share * math.expm1(-0.7 * rate) for each, rate in events.items()}
    for cut in cuts:
        assert cut.probability == pytest.approx(math.prod(map(own.get, cut.blocks)))

    def is_in_mode(state):
        held = {name for name, each in state[1] if each == mode}
        if mode == "short":
            return oracle.works(structure, held)
        return not oracle.works(structure, set("abcd") - held)

    for watched, name in names.items():

        def moves(state, watched=watched):
            for (struck, rate), (kind, part) in itertools.product(
                events.items(), [("open", 0.7), ("short", 0.3)]
            ):
                hit = tuple((n, kind if n in struck and m == "ok" else m) for n, m in state[1])
                yield (state[0] or (kind if struck == watched else ""), hit), rate * part

        chain = FullChain({("", tuple((each, "ok") for each in "abcd")): 1.0}, moves)
        union = sum(
            math.prod(q if each in come else 1 - q for each, q in own.items())
            for come in oracle.states(list(own))
            if any(name in cut.blocks and set(cut.blocks) <= set(come) for cut in cuts)
        )
        event = chain.where(lambda state: state[0] == mode)
        chances, failed = chances_at(chain, 0.7), chain.where(is_in_mode)
        assert_measures(found.blocks[name], chances, event, failed, union)
        assert found.probability == pytest.approx(chances[failed].sum(), rel=1e-9)


@pytest.mark.parametrize("law", [sr.Weibull(0.6, 10), sr.Exponential(1e-9), sr.Fixed(0.9)])
@pytest.mark.parametrize("mode", ["open", "short"])
def test_a_shock_agrees_with_the_mode_and_fades_with_beta(law, mode):
    blocks = contacts(law)
    structure = blocks[0] & (blocks[1] | blocks[2])
    times = [5, 50, 1e4]

    def with_beta(beta):
        return sr.System(structure, common_cause=[sr.CommonCause(blocks, beta=beta)])

    for beta in 0.3, 1:
        system = with_beta(beta)
        assert system.importance(times, mode=mode).probability == pytest.approx(
            system.mode_probability(mode, times), rel=1e-9, abs=0
        )
    plain = sr.System(structure).importance(times, mode=mode).blocks
    for beta in 0, 1e-18:
        found = with_beta(beta).importance(times, mode=mode).blocks
        for name, measures in plain.items():
            ours, theirs = (np.array([*x[:5], 1 / x.rrw]) for x in (found[name], measures))
            assert ours[:5] == pytest.approx(theirs[:5], rel=1e-8, abs=0)
            assert ours[5] == pytest.approx(theirs[5], abs=1e-8)


def test_two_groups_apart_agree_with_the_mode():
    blocks = contacts(sr.Exponential(1.0), "abcd")
    causes = [sr.CommonCause(blocks[:2], beta=0.2), sr.CommonCause(blocks[2:], beta=0.4)]
    system = sr.System(blocks[0] & blocks[2] & blocks[3] | blocks[1], common_cause=causes)
    found = system.importance(0.5, mode="open")
    assert found.probability == pytest.approx(system.mode_probability("open", 0.5))
    for name, each in found.blocks.items():
        assert each.criticality == pytest.approx(1 - 1 / each.rrw), name


def queue_chain(rates, crews):
    """A state is the failed blocks, in order of failure, and whether `e` has failed."""

    def moves(state):
        queue, is_lost = state
        for name, (rate, repair) in rates.items():
            if name not in queue:
                yield ((*queue, name), is_lost), rate
            elif name in queue[:crews]:
                yield (tuple(each for each in queue if each != name), is_lost), repair
        yield (queue, True), 0.1

    return FullChain({((), False): 1.0}, moves)


@pytest.mark.parametrize("crews", [1, 2])
@pytest.mark.parametrize("seed", range(8))
def test_crews_against_the_chain_over_all_states(crews, seed):
    rates = {"a": (0.5, 2), "b": (0.5, 2), "c": (0.5, 2), "d": (0.2, 0.7)}
    a, b, c, d = blocks = [
        sr.Block(name, sr.Exponential(rate), repair=sr.Exponential(repair))
        for name, (rate, repair) in rates.items()
    ]
    e = sr.Block("e", sr.Exponential(0.1))
    structure = oracle.random_structure(random.Random(seed), [*blocks, e], gates=4)
    structure = [
        sr.atleast(2, [a, b, c]) & (d | e),
        (a | b) & d | c & e,
        sr.atleast(2, [a, b, c]) & ~d | e & d,
        structure & sr.parallel(*blocks, e),
    ][min(seed, 3)]
    system, chain = sr.System(structure, repair_crews=crews), queue_chain(rates, crews)
    downs = [{*queue, *"e" * is_lost} for queue, is_lost in chain.states]
    failed = np.array([not oracle.works(structure, set("abcde") - down) for down in downs])
    chances, found = chances_at(chain, 1.5), system.importance(1.5)
    assert found.probability == pytest.approx(system.unavailability(1.5))

    for kind, state in ("cuts", downs), ("paths", [set("abcde") - down for down in downs]):
        sets = list(getattr(system, kind)(1.5, prime_implicants=True))
        for blocks, probability, negated in sets:
            holds = [each.issuperset(blocks) and each.isdisjoint(negated) for each in state]
            assert probability == pytest.approx(chances[holds].sum())
        ranked = [each.probability for each in sets]
        assert ranked == sorted(ranked, reverse=True)
    cuts = list(system.cuts(1.5))
    for name, measures in found.blocks.items():
        holding = [set(cut.blocks) for cut in cuts if name in cut.blocks]
        union = chances[[any(cut <= down for cut in holding) for down in downs]].sum()
        assert_measures(measures, chances, np.array([name in x for x in downs]), failed, union)


PLANT = """
parameters: {rate: 0.3}
blocks:
  a, b: {rate: rate, mttr: 1}
  c, d: {rate: 0.1, mttr: 2}
diagrams:
  pair: {standby: [a, b]}
repair_crews: 1
system: pair & (c | d)
"""


def test_a_group_in_the_queue_in_the_steady_state(tmp_path):
    def moves(queue):
        for name in "abcd":
            is_spare = name == "b" and "a" not in queue
            if name not in queue and not is_spare:
                yield (*queue, name), 0.3 if name in "ab" else 0.1
        if queue:
            yield queue[1:], 1 if queue[0] in "ab" else 0.5

    chain = FullChain({(): 1.0}, moves)
    chances = chances_at(chain, 500)
    pair, both = (chain.where(lambda queue, x=x: set(x) <= set(queue)) for x in ("ab", "cd"))
    (path := tmp_path / "plant.yaml").write_text(PLANT)
    system = sr.load(path)
    found = system.importance()
    assert_measures(found.blocks["pair"], chances, pair, pair | both, chances[pair].sum())
    event = chain.where(lambda queue: "c" in queue)
    assert_measures(found.blocks["c"], chances, event, pair | both, chances[both].sum())

    low, high = (
        system.with_parameters({"rate": x}).steady()["unavailability"] for x in (0.2999, 0.3001)
    )
    assert found.parameters["rate"].derivative == pytest.approx((high - low) / 2e-4, rel=1e-6)

    likelier, other = system.cuts(steady=True)
    kept = system.cuts(steady=True, cutoff=(likelier.probability + other.probability) / 2)
    assert (list(kept), kept.count, kept.left_out) == ([likelier], 1, (1, other.probability))
    assert system.cuts(max_order=1).left_out == (1, pytest.approx(chances[both].sum()))

    at_start = system.importance(0)
    assert math.isnan(at_start.blocks["c"].birnbaum)
    assert "certain" in at_start.unavailable["birnbaum"]


def test_crews_past_the_limits():
    def mended(count, law):
        return [sr.Block(f"b{i}", law(i + 1), repair=sr.Exponential(5)) for i in range(count)]

    for blocks in mended(12, sr.Exponential), mended(2, lambda i: sr.Weibull(2, i)):
        system = sr.System(sr.parallel(blocks), repair_crews=1)
        assert [cut.probability for cut in system.cuts(1, estimates=False)] == [None]
        with pytest.raises(sr.UnsupportedError, match="leave repair_crews out"):
            system.importance(1, estimates=False)
    many = sr.System(sr.atleast(20, mended(40, lambda _: sr.Exponential(0.1))), repair_crews=3)
    assert many.importance(1).probability == pytest.approx(many.unavailability(1), rel=1e-9, abs=0)
    assert next(iter(many.cuts(1))).probability is None
    assert "max_order=" in many.cuts(1, top=0).to_dict()["unavailable"]["probability"]
