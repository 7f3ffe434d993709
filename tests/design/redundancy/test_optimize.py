import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from oracle import random_network, random_structure, states, works

import sysrel as sr
from sysrel import budget
from sysrel.design import goals, separable
from sysrel.design.options import Options
from sysrel.design.redundancy import parts, solver
from sysrel.design.redundancy.relaxation import floors
from sysrel.engine.compiled import Cases
from sysrel.model.model import blocks_in
from sysrel.system.base import study_of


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
        monkeypatch.setattr(parts, "_MOST_COMBINATIONS", 4)
        monkeypatch.setattr(solver, "_FIRST_BOXES", 1)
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


def line_of(count, seed=0):
    rng = random.Random(seed)
    slots = [
        sr.Slot(
            f"s{i}",
            [
                kind(name, rng.uniform(0.6, 0.95), **{r: rng.randint(100, 500) / 100 for r in "xy"})
                for name in "ab"
            ],
        )
        for i in range(count)
    ]
    return [sr.Block(slot.name) for slot in slots], slots


@pytest.mark.parametrize("seed", range(3))
def test_a_long_series_agrees_with_a_milp(seed):
    from scipy.optimize import Bounds, LinearConstraint, milp

    blocks, slots = line_of(20, seed)
    rows = [
        (
            i,
            -math.log1p(-(k.block.life.unreliability**n)),
            n * k.resources["x"],
            n * k.resources["y"],
        )
        for i, slot in enumerate(slots)
        for k in slot.kinds
        for n in range(1, 6)
    ]
    slot, loss, x, y = np.array(rows).T

    def least(objective, columns, limits):
        rules = [LinearConstraint(slot == np.unique(slot)[:, None], 1, 1)]
        rules.append(LinearConstraint(columns, ub=limits))
        exactly = {"mip_rel_gap": 0}
        return milp(
            objective, constraints=rules, integrality=1, bounds=Bounds(0, 1), options=exactly
        ).fun

    system = system_of(sr.series(blocks), slots, max_units=5, limits={"y": 160})
    best = system.optimize(limits={"x": 150})
    assert -math.log(best.reliability) == pytest.approx(least(loss, [x, y], [150, 160]), rel=1e-9)
    cheapest = system.optimize(target=0.6, minimize="x")
    assert cheapest.resources["x"] == pytest.approx(least(x, [loss, y], [-math.log(0.6), 160]))


@pytest.mark.parametrize(
    ("costs", "limit"), [((0.1, 0.2), 0.3), ((1 / 3, 2 / 3), 1), ((1e-9, 0.7), 0.700000001)]
)
def test_decimal_fractions_fit_their_limit(costs, limit):
    slots = [sr.Slot(n, [kind("unit", 0.9, cost=c)]) for n, c in zip("ab", costs, strict=True)]
    system = system_of(sr.Block("a") & sr.Block("b"), slots)
    assert system.optimize(limits={"cost": limit}).resources == {"cost": limit}
    with pytest.raises(sr.ModelError, match=f"raise cost to {limit}$"):
        system.optimize(limits={"cost": limit * (1 - 1e-10)})


def one_slot(life, **options):
    return system_of(sr.Block("a"), [sr.Slot("a", [kind("unit", life, cost=1)], **options)])


def test_a_target_that_is_met_exactly_counts_as_met():
    for target, units in (0.9, 1), (0.99, 2), (0.999, 3), (0.99999999, 8), (0.990000000001, 3):
        assert one_slot(0.9).optimize(target=target).design == {"a": {"unit": units}}


def test_designs_are_told_apart_far_below_the_precision_of_r():
    best = one_slot(sr.Fixed(unreliability=1e-10)).optimize(limits={"cost": 5})
    assert best.unreliability == pytest.approx(1e-50, rel=1e-12, abs=0)


def test_what_is_out_of_reach_is_refused_with_the_nearest():
    with pytest.raises(sr.ModelError, match=r"best reliability is 0\.999, with cost 3"):
        one_slot(0.9).optimize(target=0.9999, limits={"cost": 3})
    kinds = [kind("cheap", 0.9, cost=1, weight=5), kind("light", 0.9, cost=4, weight=2)]
    system = system_of(sr.Block("a"), [sr.Slot("a", kinds)])
    with pytest.raises(sr.ModelError, match="raise cost to 4, or weight to 5"):
        system.optimize(limits={"cost": 3, "weight": 3})
    with pytest.raises(sr.ModelError, match="did you mean 'weight'"):
        system.optimize(limits={"wieght": 3})
    with pytest.raises(sr.ModelError, match="max_units"):
        system_of(sr.Block("a"), [sr.Slot("a", kinds, needed=3)], max_units=2).optimize()


@pytest.mark.parametrize(("needed", "switch"), [(1, 1.0), (2, 1.0), (1, 0.9)])
def test_standby_slots_have_poisson_sums(needed, switch):
    system = one_slot(sr.Exponential(0.5), standby=True, needed=needed, switch_success=switch)
    best = system.optimize(1, limits={"cost": 4})
    mean = 0.5 * needed
    terms = [(mean * switch) ** j / math.factorial(j) for j in range(5 - needed)]
    assert best.reliability == pytest.approx(math.exp(-mean) * sum(terms), rel=1e-9)
    assert best.chosen.reliability(1) == best.reliability


def test_shocks_and_groups_around_the_slots_count():
    a, b, c, d = (sr.Block(name, sr.Exponential(0.3)) for name in "abcd")
    x, y = sr.Block("x"), sr.Block("y")
    slots = [sr.Slot(name, [kind("unit", 0.5, cost=1)]) for name in "xy"]
    groups = [sr.CommonCause([a, b], beta=0.4)]

    def around(x, y):
        return (a & x) | (b & y & sr.standby(c, d))

    design = sr.Design(slots, limits={"cost": 7})
    best = sr.System(around(x, y), common_cause=groups, design=design).optimize(1)
    filled = [sr.Block("slot", sr.Fixed(1 - 0.5**n)) for n in range(8)]
    candidates = [
        sr.System(
            around(sr.Block("x", filled[n].life), sr.Block("y", filled[7 - n].life)),
            common_cause=groups,
        ).reliability(1)
        for n in range(1, 7)
    ]
    assert best.reliability == pytest.approx(max(candidates), rel=1e-12)


def test_repaired_kinds_are_judged_by_availability():
    unit = sr.Block("unit", sr.Exponential(0.01), repair=sr.Exponential(0.09))
    system = system_of(sr.Block("a"), [sr.Slot("a", [sr.Kind(unit, {"cost": 1})])])
    steady = system.optimize(target=0.9999)
    assert (steady.measure, steady.reliability, steady.resources) == (
        "availability",
        None,
        {"cost": 4},
    )
    assert steady.unavailability == pytest.approx(1e-4)
    early = system.optimize(1, target=0.9999)
    assert early.unavailability == pytest.approx((0.1 * -math.expm1(-0.1)) ** 2)


def test_slots_that_cannot_be_filled_where_they_stand_are_refused():
    x, y, a = sr.Block("x"), sr.Block("y"), sr.Block("a", sr.Exponential(1))
    design = sr.Design([sr.Slot(name, [kind("unit", 0.5, cost=1)]) for name in "xy"])
    for words, structure, extras in [
        ("load-sharing", sr.load_sharing(a, x, factors=[2]) & y, {}),
        ("common-cause", x | y, {"common_cause": [sr.CommonCause([x, y], beta=0.1)]}),
    ]:
        with pytest.raises(sr.UnsupportedError, match=words):
            sr.System(structure, design=design, **extras).optimize(1)


@pytest.mark.parametrize("target", [None, 0.99])
@pytest.mark.parametrize("in_series", [True, False])
def test_a_stopped_search_gives_a_true_bound(in_series, target):
    blocks, slots = line_of(25 if in_series else 9)
    pairs = blocks if in_series else [a | b for a, b in itertools.pairwise(blocks)]
    size = len(slots) * (16 if in_series else 8)
    system = system_of(sr.series(pairs), slots, mixing=True, limits={"x": size, "y": size})
    seen, stop_at = 0, math.inf

    def count(doing, _):
        nonlocal seen
        seen += doing.startswith("searching")
        if doing.startswith("searching") and seen >= stop_at:
            raise budget.out_of_time(doing)

    with budget.using(budget.Budget(deadline=1e18, progress=count)):
        best = system.optimize(target=target, minimize="x")
        seen, stop_at = 0, seen * 2 // 3
        stopped = system.optimize(target=target, minimize="x")
    assert not stopped.optimal
    assert 0 < stopped.gap < 1
    assert "Not proven" in repr(stopped)
    if target is None:
        assert stopped.reliability <= best.reliability <= stopped.bound
    else:
        assert stopped.bound <= best.resources["x"] <= stopped.resources["x"]


@pytest.mark.parametrize("seed", range(200, 230))
def test_no_floor_is_above_the_optimum(seed):
    rng = random.Random(seed)
    blocks = [sr.Block(f"s{i}", sr.Fixed(0.5)) for i in range(4)]
    structure = random_structure(rng, blocks, gates=3)
    compiled = study_of(sr.System(structure)).inputs.bdd
    counts = np.arange(1.0, 6)
    failed = [rng.uniform(0.01, 0.9) ** counts for _ in blocks_in(structure)]
    options = [Options(counts[:, None] * rng.randint(1, 4), 1 - q, q) for q in failed]
    picks = np.indices([5] * len(options)).reshape(len(options), -1)
    designs = [each.at(pick) for each, pick in zip(options, picks, strict=True)]
    use, *chances = (np.array(column) for column in zip(*designs, strict=True))
    cost, risk = use.sum(axis=0)[:, 0], goals.risk_of(*compiled.pair(Cases(*chances)))

    def evaluate(*chances):
        return *compiled.pair(Cases(*chances)), compiled.birnbaum(Cases(*chances))

    cap, allowed = rng.choice(cost), rng.choice(risk)
    safest = floors(options, np.array([cap]), goals.Safest(), evaluate)
    assert max(itertools.islice(safest, 15)) <= risk[cost <= cap].min()
    cheapest = floors(options, np.array([np.inf]), goals.Cheapest(allowed), evaluate)
    assert max(itertools.islice(cheapest, 15)) <= cost[risk <= allowed].min()
