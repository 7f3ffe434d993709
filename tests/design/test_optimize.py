import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from oracle import random_network, random_structure, states, works

import sysrel as sr
from sysrel.design import separable
from sysrel.design.redundancy import reduction
from sysrel.model.model import blocks_in


def kind(name, life, **resources):
    life = sr.Fixed(life) if isinstance(life, float) else life
    return sr.Kind(sr.Block(name, life), resources)


def system_of(structure, slots, **design):
    return sr.System(structure, design=sr.Design(slots, **design))


def slot_chances(slot, units):
    """R and Q of a slot, over every state of its units."""
    chances = [0.0, 0.0]
    for up in itertools.product([True, False], repeat=len(units)):
        laws = [unit.block.life for unit in units]
        each = [
            law.reliability if u else law.unreliability for law, u in zip(laws, up, strict=True)
        ]
        chances[sum(up) < slot.needed] += math.prod(each)
    return chances


def every_design(structure, slots, resources):
    """Each design's use, in tenths, and its Q."""
    ways = {}
    for slot in slots:
        fillings = [
            units
            for count in range(slot.needed, slot.max_units + 1)
            for units in itertools.combinations_with_replacement(slot.kinds, count)
            if slot.mixing or units[0] is units[-1]
        ]
        use = [
            [sum(round(10 * u.resources[r]) for u in units) for r in resources]
            for units in fillings
        ]
        ways[slot.name] = np.hstack([use, [slot_chances(slot, units) for units in fillings]])
    for name, block in blocks_in(structure).items():
        if name not in ways:
            ways[name] = np.array(
                [[0] * len(resources) + [block.life.reliability, block.life.unreliability]]
            )
    picks = np.indices([len(each) for each in ways.values()]).reshape(len(ways), -1)
    rows = {name: table[pick] for (name, table), pick in zip(ways.items(), picks, strict=True)}
    fails = np.zeros(picks.shape[1])
    for up in states(list(rows)):
        if not works(structure, up):
            fails += np.prod(
                [row[:, -2 if name in up else -1] for name, row in rows.items()], axis=0
            )
    return sum(rows.values())[:, :-2], fails


def random_problem(rng):
    resources = ["cost", "weight", "volume"][: rng.randint(1, 3)]
    smallest = rng.choice([0.3, 0.05, 1e-9])

    def law():
        return sr.Fixed(unreliability=smallest ** rng.random() * 0.7)

    blocks = [sr.Block(f"s{i}") for i in range(rng.randint(1, 5))]
    blocks += [sr.Block(f"f{i}", law()) for i in range(rng.randint(0, 2))]
    rng.shuffle(blocks)
    shape = rng.choice(
        ["series", "parallel", "gates", "gates", "gates", "network", "nested", "nested"]
    )
    if shape == "gates":
        structure = random_structure(rng, blocks, gates=rng.randint(1, 4))
    elif shape == "network":
        structure = sr.series(
            blocks[0], random_network(rng, blocks[1:] or blocks, nodes=4, links=6)
        )
    elif shape == "nested":
        pool = list(blocks)
        while len(pool) > 1:
            members = [pool.pop() for _ in range(rng.randint(2, min(4, len(pool))))]
            pool.insert(
                rng.randint(0, len(pool)), sr.atleast(rng.randint(1, len(members)), members)
            )
        structure = pool[0]
    else:
        structure = getattr(sr, shape)(blocks)
    if rng.random() < 0.2:
        structure = structure & ~sr.Block("spurious", sr.Fixed(0.01))
    slots = [
        sr.Slot(
            name,
            [
                kind(f"k{i}", law(), **{r: rng.randint(0, 30) / 10 for r in resources})
                for i in range(rng.randint(1, 2 + (len(blocks) < 5)))
            ],
            needed=rng.choice([1, 1, 2]),
            max_units=rng.randint(2, 3),
            mixing=rng.random() < 0.5,
        )
        for name in blocks_in(structure)
        if name.startswith("s") and name != "spurious"
    ]
    return structure, slots, resources


@pytest.mark.parametrize("seed", range(200))
def test_every_goal_agrees_with_exhaustive_search(seed, monkeypatch):
    rng = random.Random(seed)
    if seed % 3 == 0:
        monkeypatch.setattr(reduction, "_MOST_COMBINATIONS", 4)
    if seed % 4 == 0:
        monkeypatch.setattr(separable, "_BEAMS", (1,))
        monkeypatch.setattr(separable, "_WIDEST", 2)
    slots = []
    while not slots:
        structure, slots, resources = random_problem(rng)
    use, fails = every_design(structure, slots, resources)
    caps = np.array([rng.choice([*rng.choices(column, k=4), math.inf]) for column in use.T])
    limits = {r: cap / 10 for r, cap in zip(resources, caps, strict=True) if cap < math.inf}
    system = system_of(structure, slots, limits=limits)
    fit = (use <= caps).all(axis=1)
    if not fit.any():
        with pytest.raises(sr.ModelError, match="no design fits"):
            system.optimize()
        return
    cost, fails = use[fit, 0], fails[fit]

    best = system.optimize(front=True)
    assert best.optimal
    assert best.unreliability == pytest.approx(fails.min(), rel=1e-10, abs=0)
    assert all(best.resources[r] <= limit for r, limit in limits.items())
    for spent in np.unique(cost):
        within = [p for p in best.front if round(10 * p["resources"]["cost"]) <= spent]
        least = fails[cost <= spent].min()
        assert within[-1]["unreliability"] == pytest.approx(least, rel=1e-10, abs=0)

    target = float(f"{1 - rng.choice(fails) * 1.001:.14f}")
    if 0 < target < 1:
        meets = fails <= float(1 - Fraction(str(target)))
        if meets.any():
            cheapest = system.optimize(target=target)
            assert cheapest.resources["cost"] == cost[meets].min() / 10
            least = fails[cost <= cost[meets].min()].min()
            assert cheapest.unreliability == pytest.approx(least, rel=1e-10, abs=0)
