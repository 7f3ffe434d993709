"""Each reduction is held to the unreduced chain, and that to the rules written out plainly."""

import random

import numpy as np
import pytest
from galileo_oracle import Oracle, random_tree

import sysrel as sr
from sysrel.formats.galileo.reader import read_galileo
from sysrel.lowering.dynamic_trees import new_curves
from sysrel.lowering.links import linked
from sysrel.solvers.dynamic_trees import chains, curves
from sysrel.solvers.dynamic_trees.building import tree_of
from sysrel.solvers.dynamic_trees.collocation import Collocated
from sysrel.solvers.dynamic_trees.histories import random_lives, surely_fails
from sysrel.solvers.dynamic_trees.reductions import simplified
from sysrel.solvers.dynamic_trees.symmetry import swaps_in

TIMES = np.array([0, 0.01, 0.3, 2, 30])


def built(text):
    model = read_galileo(text, "tree.dft", [])
    return tree_of(*linked(model, model.system))


def curve(tree, forgets=False, swaps=()):
    found = chains.in_kernel(tree, clocks := []).explore(forgets, list(swaps), 10**6, 1e10)
    return Collocated(chains.Timed(found, clocks))


def assert_same(first, second):
    assert np.array(first.pair(TIMES)) == pytest.approx(np.array(second.pair(TIMES)), 1e-8, 1e-150)
    assert first.density(TIMES[:-1]) == pytest.approx(second.density(TIMES[:-1]), 1e-7, 1e-14)


def test_the_answer_is_that_of_the_plain_rules(tmp_path):
    trees = (random_tree(seed, 4) for seed in range(90))
    oracles = [Oracle(tree) for tree in trees if len(tree.events) < 8]
    assert len(oracles) > 50
    for oracle in (each for each in oracles if not each.is_overlapping):
        (path := tmp_path / "tree.dft").write_text(oracle.tree.text())
        found = sr.load(path).unreliability([0, 0.7])
        assert found == pytest.approx(oracle.unreliability([0, 0.7]), 1e-8, 1e-13), path.read_text()


@pytest.mark.parametrize("seed", range(40))
def test_each_reduction_keeps_the_curve(seed, monkeypatch):
    monkeypatch.setattr(curves, "_MOST_UNDIVIDED", 0)
    tree = built(random_tree(seed, 5).text())
    whole = curve(tree)
    assert_same(curve(tree, forgets=True), whole)
    assert_same(curve(simplified(tree)), whole)
    assert_same(new_curves().of(tree), whole)


def copies(seed):
    """Alike trees under a vote, which share some events and have their inputs shuffled."""
    rng, tree = random.Random(seed), random_tree(seed, 2)
    own = [
        name for name in (*tree.events, *tree.gates) if name not in rng.sample(list(tree.events), 1)
    ]
    primaries = tree.under(*(inputs[0] for kind, inputs in tree.gates.values() if kind == "wsp"))
    shared = {name for name in tree.events if name not in own and name not in primaries}
    lines = []
    for copy in "ab" if len(tree.events) > 4 else "abc":
        for line in tree.text(rng).replace(";", "").splitlines()[1:]:
            words = [
                word
                if word in shared or (place and word not in (*tree.events, *tree.gates))
                else word + copy
                for place, word in enumerate(line.split())
            ]
            lines.append(" ".join(words) + ";")
    tops = sorted({line.split()[0] for line in lines if line.startswith("top")})
    return "\n".join([f"toplevel all; all vot2 {' '.join(tops)};", *dict.fromkeys(lines)])


def test_swapping_alike_parts_keeps_the_curve():
    smaller = 0
    for seed in (each for each in range(60) if len(random_tree(each, 2).events) < 6):
        tree = built(copies(seed))
        plain, sorted_ = curve(tree, True), curve(tree, True, swaps_in(tree))
        assert_same(sorted_, plain)
        smaller += len(sorted_._timed.chain.start()) < len(plain._timed.chain.start())
    assert smaller > 10


@pytest.mark.parametrize("seed", range(25))
def test_standby_follows_the_rules_that_hold_under_repair(seed):
    rng = random.Random(seed)

    def block(name):
        dormant = rng.choice([None, "hot", sr.Exponential(0.3)])
        return sr.Block(name, sr.Exponential(rng.choice([0.5, 1, 2])), dormant=dormant)

    a, b, c, d, e, f, g, switch = map(block, [*"abcdefg", "switch"])
    inner = sr.standby(d, e, switch_success=rng.choice([1, 0.8]))
    spare = rng.choice([c & f, c | f, sr.Diagram("spare", c & sr.Block("lid", sr.Fixed(0.9)))])
    options = {"switch": rng.choice([None, switch]), "switch_success": rng.choice([1, 0.7])}
    left = sr.standby(a, b, spare, inner, active=rng.choice([1, 2]), **options)
    right = sr.standby(g, rng.choice([spare, inner]), **options)
    top = rng.choice([left & right, left | right, (left | e) & right])
    # A block that is repaired, and that never fails, sends the model to the other solver.
    other = sr.System(top & sr.Block("idle", sr.Exponential(0), mttr=1))
    assert curve(tree_of(top), True).pair(TIMES[:-1])[1] == pytest.approx(
        other.unreliability(TIMES[:-1]), 1e-8
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_simulator_agrees_with_the_chain(seed):
    tree = built(random_tree(seed, 5).text())
    lives, exact = random_lives(tree, 20_000, seed), curve(tree)
    for time, failure in zip(TIMES, exact.pair(TIMES)[1], strict=True):
        allowed = 4.5 * (max(0, failure * (1 - failure)) / len(lives)) ** 0.5 + 2e-4
        assert np.mean(lives <= time) == pytest.approx(failure, abs=allowed)
    assert not surely_fails(tree) or exact.expected_life() < np.inf
