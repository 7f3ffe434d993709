import itertools
import math
from collections import Counter
from random import Random

import pytest
from oracle import bridge, random_blocks, random_network, random_structure, states, works

import sysrel as sr
from sysrel.model.structure import Constant


def enumerated(structure, names, kind):
    """Minimal sets by trying every state."""
    every = frozenset(names)
    found = [
        up if kind == "paths" else every - up
        for up in states(names)
        if works(structure, up) == (kind == "paths")
    ]
    return {each for each in found if not any(other < each for other in found)}


def samples(count):
    for seed in range(count):
        random = Random(seed)
        blocks, failed = random_blocks(random, random.randint(1, 8))
        if seed % 4 == 0:
            structure = random_network(random, blocks)
        else:
            gates = random.randint(1, 9)
            structure = random_structure(random, blocks, coherent=seed % 2, gates=gates)
        yield random, structure, failed


def chance(blocks, failed, kind):
    return math.prod(failed[name] if kind == "cuts" else 1 - failed[name] for name in blocks)


@pytest.mark.parametrize("kind", ["cuts", "paths"])
def test_sets_counts_and_order_match_enumeration(kind):
    for _, structure, failed in samples(400):
        expected = enumerated(structure, list(failed), kind)
        result = getattr(sr.System(structure), kind)()
        sets = list(result)
        assert sorted(each.blocks for each in sets) == sorted(tuple(sorted(s)) for s in expected)
        assert result.count_by_order == Counter(map(len, expected))
        assert set(result.single_points) == {min(each) for each in expected if len(each) == 1}
        chances = [each.probability for each in sets]
        assert chances == sorted(chances, reverse=True)
        wanted = [chance(each.blocks, failed, kind) for each in sets]
        assert chances == pytest.approx(wanted, rel=1e-12, abs=0)


@pytest.mark.parametrize("kind", ["cuts", "paths"])
def test_cut_offs_keep_the_right_sets_and_report_the_rest(kind):
    for random, structure, failed in samples(300):
        every = {s: chance(s, failed, kind) for s in enumerated(structure, list(failed), kind)}
        max_order = random.choice([None, 1, 2, 3])
        cutoff = random.choice([None, *sorted(every.values())])
        kept = {
            each
            for each, p in every.items()
            if len(each) <= (max_order or 99) and p >= (cutoff or 0) * (1 - 1e-12)
        }
        result = getattr(sr.System(structure), kind)(max_order=max_order, cutoff=cutoff)
        assert sorted(each.blocks for each in result) == sorted(tuple(sorted(s)) for s in kept)
        assert result.count_by_order == Counter(map(len, kept))
        assert result.left_out.sets == len(every) - len(kept)
        rest = min(1, sum(p for each, p in every.items() if each not in kept))
        assert result.left_out.probability_bound == pytest.approx(rest, rel=1e-11, abs=0)


@pytest.mark.parametrize("kind", ["cuts", "paths"])
def test_prime_implicants_match_enumeration(kind):
    for seed in range(150):
        random = Random(seed)
        blocks, failed = random_blocks(random, random.randint(1, 5))
        structure = random_structure(random, blocks, coherent=False, gates=random.randint(1, 7))
        against = [up for up in states(list(failed)) if works(structure, up) != (kind == "paths")]
        implicants = []
        for choice in itertools.product([None, True, False], repeat=len(failed)):
            term = {(n, up) for n, up in zip(failed, choice, strict=True) if up is not None}
            if not any(all((name in state) == up for name, up in term) for state in against):
                implicants.append(frozenset(term))
        expected = {
            term: math.prod(1 - failed[name] if up else failed[name] for name, up in term)
            for term in implicants
            if not any(other < term for other in implicants)
        }
        result = getattr(sr.System(structure), kind)(prime_implicants=True)
        found = {
            frozenset(
                [(name, kind == "paths") for name in each.blocks]
                + [(name, kind != "paths") for name in each.negated]
            ): each.probability
            for each in result
        }
        assert found == pytest.approx(expected, rel=1e-12, abs=0)
        assert result.count == len(expected)


def alike(count, q=0.1):
    return [sr.Block(f"b{i:03}", sr.Fixed(unreliability=q)) for i in range(count)]


def test_huge_counts_are_exact_and_the_likeliest_come_at_once():
    blocks = [sr.Block(f"b{i:03}", sr.Fixed(unreliability=0.5 - i / 1000)) for i in range(200)]
    cuts = sr.System(sr.atleast(101, blocks)).cuts(top=2)
    assert cuts.to_dict()["count_by_order"] == {"100": math.comb(200, 100)}
    names = [block.name for block in blocks]
    assert [list(cut.blocks) for cut in cuts] == [names[:100], [*names[:99], names[100]]]


def test_counts_multiply_through_modules():
    blocks = iter(alike(500))
    paths = sr.System(sr.series(bridge(*itertools.islice(blocks, 5)) for _ in range(100))).paths()
    assert paths.count_by_order == {200 + k: 2**100 * math.comb(100, k) for k in range(101)}
    assert "about 1.606938e+60" in repr(paths)


def test_a_cut_off_among_countless_ties_is_counted():
    blocks = alike(60, 0.1) + [sr.Block(f"c{i}", sr.Fixed(unreliability=0.01)) for i in range(60)]
    cuts = sr.System(sr.atleast(91, blocks)).cuts(cutoff=1e-40)
    assert cuts.count == sum(math.comb(60, k) * math.comb(60, 30 - k) for k in range(11))


def test_a_deep_structure():
    structure, *others = alike(6001)
    for position, block in enumerate(others):
        structure = block & structure if position % 2 else block | structure
    cuts = sr.System(structure).cuts(max_order=2000)
    assert cuts.count_by_order == dict.fromkeys(range(1, 2001), 1)
    assert cuts.left_out.sets == 1001


def test_without_a_time_the_smallest_come_first_and_a_cutoff_is_refused():
    a, b, c = (sr.Block(name, sr.Exponential(1e-3)) for name in "abc")
    system = sr.System((a | b) & c)
    assert [cut[:2] for cut in system.cuts()] == [(("c",), None), (("a", "b"), None)]
    assert "`time=`" in system.cuts().to_dict()["unavailable"]["probability"]
    assert [cut.probability for cut in system.cuts(0)] == [0, 0]
    with pytest.raises(sr.ModelError, match="`time=`"):
        system.cuts(cutoff=0.1)


def test_constant_systems_are_called_out():
    a = sr.Block("a")
    assert "can never fail" in repr(sr.System(a | Constant(True)).cuts())
    assert sr.System(a & Constant(False)).cuts().count_by_order == {0: 1}


@pytest.mark.parametrize(
    "options", [{"top": -1}, {"top": 1.5}, {"max_order": 0}, {"cutoff": 2}, {"mode": "shut"}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(sr.ModelError):
        sr.System(alike(1)[0]).cuts(**options)
