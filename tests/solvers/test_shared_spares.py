"""Standby groups that share spares: the chain and the simulator keep rules 7 and 8."""

import random

import pytest
from chain_oracle import FullChain
from sampled import assert_near

import sysrel as sr


def block(name, rate, **more):
    return sr.Block(name, sr.Exponential(rate), **more)


def random_pool(rng, is_repaired):
    """The system, its chain over (working events, each group's unit), and when it works."""
    lists = [[f"m{n}", *rng.sample(["s", "t", f"u{n}"], rng.randint(1, 2))] for n in range(3)]
    lists = lists[: 2 if is_repaired else 3]
    lists[0] = list(dict.fromkeys([*lists[0], "s"]))
    lists[1] = list(dict.fromkeys([*lists[1], "s"]))
    names = sorted({name for each in lists for name in each})
    rate, waiting = rng.choice([0.5, 1.0]), rng.choice([0, 0.2])
    running = {name: rng.choice([rate, 1.0]) if name[0] != "m" else rate for name in names}
    repair, success, beta = 2.0 * is_repaired, rng.choice([1, 0.8]), rng.choice([0, 0.3])
    more = {"repair": sr.Exponential(repair)} if repair else {}
    blocks = {n: block(n, running[n], dormant=sr.Exponential(waiting), **more) for n in names}
    needed = rng.randint(1, len(lists))
    groups = [sr.standby([blocks[n] for n in each], switch_success=success) for each in lists]
    shock = [sr.CommonCause(["m0", "m1"], beta=beta)] if beta else []
    system = sr.System(sr.atleast(needed, groups), common_cause=shock)
    running |= {"m0": rate * (1 - beta), "m1": rate * (1 - beta), "shock": rate * beta}

    def sound(up):
        return up if "shock" in up else up - {"m0", "m1"}

    def settled(before, up, serving, group=0):
        if group == len(lists):
            return [(serving, 1)]
        free = [name for name in lists[group] if name in sound(up) and name not in serving]
        options = [(serving[group], 1)]
        if serving[group] is None:
            options = [(next((name for name in free if name not in sound(before)), None), 1)]
        elif serving[group] not in sound(up):
            options = [(free[0] if free else None, success), (None, 1 - success)]
        return [
            (after, chance * share)
            for unit, chance in options
            for after, share in settled(
                before, up, (*serving[:group], unit, *serving[group + 1 :]), group + 1
            )
        ]

    def moves(state):
        before, serving = state
        for name in running:
            speed = running[name] if name in (*serving, "shock") else waiting
            for after, chance in settled(before, before ^ {name}, serving):
                yield (before ^ {name}, after), chance * (speed if name in before else repair)

    chain = FullChain({(frozenset(running), tuple(each[0] for each in lists)): 1.0}, moves)
    return system, chain, lambda state: len(lists) - state[1].count(None) >= needed


@pytest.mark.parametrize("is_repaired", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_against_the_chain_over_all_states(seed, is_repaired):
    system, chain, works = random_pool(random.Random(seed), is_repaired)
    truth = {"reliability": chain.reliability(works, 1.0)}
    if is_repaired:
        truth["availability"] = chain.chance(works, 1.0)
    answer = system.analyze(1.0)
    assert {key: answer.points[0][key] for key in truth} == pytest.approx(truth, rel=1e-9)
    assert answer.mttf == pytest.approx(chain.mttf(works), rel=1e-9)
    assert_near(system.simulate(1.0, runs=20_000, seed=seed).points[0], **truth)


def test_a_hot_spare_still_serves_only_one_group():
    a, b, s = (block(name, 1, dormant="hot") for name in "abs")
    system = sr.System(sr.standby(a, s) & sr.standby(b, s))
    assert system.mttf() == pytest.approx(1 / 3 + 1 / 2)


def test_a_group_that_no_longer_matters_still_takes_the_spare():
    """The inner group waits once `p` has failed, and `a` can then still fail and claim `s`."""
    a = block("a", 1, dormant="hot")
    p, q, b, s = block("p", 3), block("q", 0), block("b", 1), block("s", 0)
    system = sr.System(sr.standby(sr.standby(a, s) & p, q) & sr.standby(b, s))
    # It fails only if `a` fails before `b`, whatever `p` does.
    assert system.unreliability(60) == pytest.approx(0.5, rel=1e-9)


def test_a_shared_diagram_survives_a_file(tmp_path):
    spare = sr.Diagram("reserve", block("s", 0.25) & block("v", 0.25))
    system = sr.System(sr.standby(block("a", 1), spare) & sr.standby(block("b", 2), spare))
    system.save(tmp_path / "model.yaml")
    assert sr.load(tmp_path / "model.yaml").mttf() == pytest.approx(41 / 45)


def test_what_cannot_be_shared():
    a, b, s, v = (block(name, 1) for name in "absv")
    with pytest.raises(sr.ModelError, match="'s' starts in service in two"):
        sr.System(sr.standby(s, a) & sr.standby(s, b)).mttf()
    with pytest.raises(sr.ModelError, match="not as the same unit"):
        sr.System(sr.standby(a, s) & sr.standby(b, s & v)).mttf()
