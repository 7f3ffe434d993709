import math
import random

import numpy as np
import oracle
import pytest
from chain_oracle import FullChain
from scipy import integrate, special, stats
from standby_oracle import Undeclared, random_group

import sysrel as sr
from sysrel.model.structure import rewrite
from sysrel.system.base import study_of


def check(system, chain, works):
    for time in 0.3, 2.0:
        assert system.reliability(time) == pytest.approx(chain.chance(works, time), rel=1e-8)
        assert system.density(time) == pytest.approx(chain.frequency(works, time), rel=1e-8)
    assert system.mttf() == pytest.approx(chain.mttf(works), rel=1e-8)


@pytest.mark.parametrize("seed", range(10))
def test_a_first_unit_that_also_stands_outside(seed):
    rng = random.Random(seed)
    group, chain, works = random_group(rng, sr.Exponential)
    shared = (group.units[0].parts or group.units)[0]
    if shared is not group.units[0]:
        return check(sr.System(group & group.units[0]), chain, lambda s: works(s) and 0 in s[1])
    other = sr.Block("other", sr.Weibull(2, 3))
    system = sr.System(other & (group & shared))
    alone = chain.chance(lambda state: works(state) and shared.name in state[0], 1.0)
    assert system.reliability(1.0) == pytest.approx(alone * math.exp(-1 / 9), rel=1e-9)
    return None


@pytest.mark.parametrize("seed", range(30))
def test_groups_tangled_with_any_structure_under_a_shock(seed):
    """Two pairs behind one switch. A spare that stands outside too runs from the start."""
    rng = random.Random(seed)
    rates = {name: rng.choice([0.5, 1.0]) for name in "acsxy"}
    rates |= {"b": rates["a"], "d": 0.7}
    blocks = {name: sr.Block(name, sr.Exponential(rate)) for name, rate in rates.items()}
    switch, beta = rng.choice([None, blocks["s"]]), rng.choice([0, 0.2])
    pairs = {"G": "ab", "H": "cd"}
    pool = [sr.Block(name) for name in pairs] + rng.sample(list(blocks.values()), 3)
    outline = oracle.random_structure(rng, pool, gates=3) & sr.parallel(pool)
    groups = {
        g: sr.standby([blocks[n] for n in units], switch=switch) for g, units in pairs.items()
    }
    structure = rewrite([outline], lambda node: groups.get(getattr(node, "name", ""), node))[
        outline
    ]
    outside = {block.name for block in pool}

    def moves(state):
        up, serving = state
        running = outside | {"s", *serving}
        events = [({n}, rates[n] * (1 - beta * (n in "ab"))) for n in sorted(up) if n in running]
        for struck, rate in [*events, ({"a", "b"}, beta * rates["a"])]:
            left = up - struck
            can_switch = switch is None or "s" in left
            now = [
                unit
                if unit in left
                else spare
                if unit == main and can_switch and spare in left
                else "-"
                for unit, (main, spare) in zip(serving, pairs.values(), strict=True)
            ]
            yield (left, "".join(now)), rate

    def works(state):
        serving = {name for name, unit in zip(pairs, state[1], strict=True) if unit != "-"}
        return oracle.works(outline, state[0] | serving)

    causes = [sr.CommonCause("ab", beta=beta)]
    chain = FullChain({(frozenset(rates), "ac"): 1.0}, moves)
    found = sr.System(structure, common_cause=causes).reliability(1.2)
    assert found == pytest.approx(chain.chance(works, 1.2), rel=1e-10)


def test_alike_groups_are_solved_once():
    groups = [sr.standby(sr.Block(f"{n}{k}", sr.Weibull(2, 9)) for k in "ab") for n in range(300)]
    system = sr.System(sr.series(groups))
    assert len(study_of(system).inputs.distributions) == 1
    assert system.reliability(2) == pytest.approx(sr.System(groups[0]).reliability(2) ** 300)


def alike(count, law, **more):
    return [sr.Block(f"u{number}", law, **more) for number in range(count)]


@pytest.mark.parametrize(("shape", "count"), [(0.3, 3), (2.5, 5), (40, 2)])
def test_gamma_lives_add_up_with_all_digits_in_both_tails(shape, count):
    system = sr.System(sr.standby(alike(count, sr.Gamma(shape, 1))))
    times = np.geomspace(1e-9, 500, 60)
    for found, known in (
        (system.unreliability(times), special.gammainc(shape * count, times)),
        (system.reliability(times), special.gammaincc(shape * count, times)),
        (system.density(times), stats.gamma.pdf(times, shape * count)),
    ):
        assert found[known > 1e-190] == pytest.approx(known[known > 1e-190], rel=1e-8, abs=0)


@pytest.mark.parametrize(
    "law",
    [
        sr.Weibull(0.3, 100),
        sr.Weibull(12, 100),
        sr.Weibull(1.5, 100, 40),
        sr.Weibull(0.7, 100, 40),
        sr.Lognormal(3, 2.5),
        sr.Lognormal(3, 0.02),
        sr.Normal(100, 30),
        sr.DN(100, 0.1),
        sr.PiecewiseHazard([(0, 0.03), (10, 0.002), (300, 0.05)]),
        stats.uniform(10, 50),
    ],
    ids=lambda law: type(law).__name__,
)
def test_mean_lives_add_up(law):
    units = alike(3, law)
    expected = 3 * sr.System(units[0]).mttf()
    assert sr.System(sr.standby(units)).mttf() == pytest.approx(expected, rel=1e-8)


def test_a_warm_spare_behind_an_ageing_switch():
    main, spare, waiting, switch = (
        stats.weibull_min(shape, scale=scale)
        for shape, scale in [(0.8, 9), (2, 7), (1.5, 30), (3, 20)]
    )
    group = sr.standby(
        sr.Block("a", sr.Weibull(0.8, 9)),
        sr.Block("b", sr.Weibull(2, 7), dormant=sr.Weibull(1.5, 30)),
        switch=sr.Block("switch", sr.Weibull(3, 20)),
    )
    relieved = integrate.quad(
        lambda s: main.pdf(s) * waiting.sf(s) * switch.sf(s) * spare.sf(12 - s), 0, 12, epsrel=1e-11
    )[0]
    assert sr.System(group).reliability(12) == pytest.approx(main.sf(12) + relieved, rel=1e-8)


@pytest.mark.parametrize("law", [sr.Exponential, Undeclared])
def test_fixed_probabilities_inside_units_are_drawn_at_the_start(law):
    units = [sr.Block(n, law(1.0)) & sr.Block(f"start {n}", sr.Fixed(0.9)) for n in "ab"]
    group = sr.standby(units, switch=sr.Block("switch", sr.Fixed(0.8)))
    expected = math.exp(-2) * (0.9 + 0.1 * 0.8 * 0.9 + 0.9 * 0.8 * 0.9 * 2)
    assert sr.System(group).reliability([0, 2]) == pytest.approx([0.972, expected], rel=1e-9)


@pytest.mark.parametrize("law", [sr.Exponential, Undeclared])
def test_several_alike_units_run_at_once(law):
    system = sr.System(sr.standby(alike(6, law(1.0)), active=3, switch_success=0.9))
    expected = sum(stats.poisson.pmf(k, 3 * 0.7) * 0.9**k for k in range(4))
    assert system.reliability(0.7) == pytest.approx(expected, rel=1e-8)


def test_many_spares_keep_their_digits():
    system = sr.System(sr.standby(alike(60, sr.Exponential(1.0))))
    assert system.unreliability(0.5) == pytest.approx(special.gammainc(60, 0.5), rel=1e-11, abs=0)
    assert system.reliability(400) == pytest.approx(special.gammaincc(60, 400), rel=1e-11, abs=0)


def test_a_spare_that_never_fails():
    group = sr.standby(
        sr.Block("a", sr.Weibull(2, 1)), sr.Block("b", sr.Exponential(0)), switch_success=0.7
    )
    assert sr.System(group).reliability(100) == pytest.approx(0.7, rel=1e-9)
    assert sr.System(group).mttf() == math.inf


def test_hot_spares_are_an_ordinary_diagram():
    units = alike(3, sr.Weibull(2, 5), dormant="hot")
    found = sr.System(sr.standby(units, active=2)).reliability(4)
    assert found == sr.System(sr.atleast(2, units)).reliability(4)


def test_nested_groups():
    a, b, c, d = alike(4, sr.Gamma(2, 1))
    system = sr.System(sr.standby(sr.standby(a, b), sr.standby(c, d)))
    assert system.reliability(9) == pytest.approx(special.gammaincc(8, 9), rel=1e-8)
    a, b, c, d = alike(4, sr.Exponential(1))
    system = sr.System(sr.standby(sr.standby(a, b), sr.standby(c, d)))
    assert system.reliability(9) == pytest.approx(special.gammaincc(4, 9), rel=1e-12)


def test_a_shock_reaches_waiting_spares():
    units = alike(2, sr.Weibull(2, 1))
    system = sr.System(sr.standby(units), common_cause=[sr.CommonCause(units, beta=0.36)])
    own = sr.System(sr.standby(alike(2, sr.Weibull(2, 1.25))))
    assert system.reliability(2) == pytest.approx(own.reliability(2) * math.exp(-1.44), rel=1e-9)


@pytest.mark.parametrize("shape", [1, 2.5])
def test_load_sharing(shape):
    system = sr.System(sr.load_sharing(alike(2, sr.Weibull(shape, 1)), factors=[3]))
    clock = 0.8**shape
    expected = 3 * math.exp(-2 * clock) - 2 * math.exp(-3 * clock)
    assert system.reliability(0.8) == pytest.approx(expected, rel=1e-12)


def test_what_has_no_method_names_simulate():
    a, b = alike(2, sr.Weibull(2, 1))
    with pytest.raises(sr.UnsupportedError, match="simulate"):
        sr.System(sr.standby(a, b) | (a & sr.Block("c", sr.Exponential(1)))).reliability(1)
