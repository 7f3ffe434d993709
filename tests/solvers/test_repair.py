import math
import random

import mpmath
import numpy as np
import oracle
import pytest
from chain_oracle import FullChain, queue_chain, repaired
from scipy import stats

import sysrel as sr
from sysrel.solvers.markov import solver


@pytest.mark.parametrize("crews", [None, 1, 2])
@pytest.mark.parametrize("seed", range(12))
def test_against_the_chain_over_all_states(seed, crews):
    rng = random.Random(seed)
    kinds = [(rng.uniform(0.2, 1), rng.uniform(1, 4)) for _ in range(2)] * 2 + [(0.1, 0)]
    rates = {name: rng.choice(kinds) if name != "a" else kinds[0] for name in "abcd"}
    blocks = [
        repaired(name, *each) if each[1] else sr.Block(name, sr.Exponential(each[0]))
        for name, each in rates.items()
    ]
    structure = oracle.random_structure(rng, blocks, gates=seed % 3) & sr.parallel(blocks)
    chain = queue_chain(rates, crews)

    def works(queue):
        return oracle.works(structure, rates.keys() - set(queue))

    answer = sr.System(structure, repair_crews=crews).analyze(1.5)
    [point] = answer.points
    assert point["availability"] == pytest.approx(chain.chance(works, 1.5), rel=1e-9)
    assert point["failure_frequency"] == pytest.approx(chain.frequency(works, 1.5), rel=1e-9)
    assert point["reliability"] == pytest.approx(chain.reliability(works, 1.5), rel=1e-9)
    assert answer.mttf == pytest.approx(chain.mttf(works), rel=1e-9)
    assert answer.steady["availability"] == pytest.approx(chain.chance(works, 500), abs=1e-10)


def test_logic_with_not_under_repair():
    rates = {"a": (0.3, 2), "b": (0.5, 1), "c": (0.2, 3)}
    a, b, c = (repaired(name, *each) for name, each in rates.items())
    structure = (a & b) | (~a & c)

    def works(queue):
        return oracle.works(structure, rates.keys() - set(queue))

    answer = sr.System(structure).analyze(2)
    assert answer.points[0]["reliability"] == pytest.approx(
        queue_chain(rates, None).reliability(works, 2), rel=1e-9
    )
    assert "simulate" in answer.unavailable["failure_frequency"]


def test_a_shock_is_repaired_as_a_block_of_its_own():
    a, b = (repaired(name, 1, 5) for name in "ab")
    grouped = sr.System(a | b, common_cause=[sr.CommonCause([a, b], beta=0.25)], repair_crews=1)
    drawn = (repaired("a", 0.75, 5) | repaired("b", 0.75, 5)) & repaired("shock", 0.25, 5)
    assert grouped.steady() == pytest.approx(sr.System(drawn, repair_crews=1).steady())


def test_mean_availability_of_one_block():
    system = sr.System(repaired("a", 1e-3, 0.1))
    for time in 1e-3, 5.0, 1e8:
        expected = (1 + math.expm1(-0.101 * time) / (0.101 * time)) / 101
        assert system.mean_unavailability(time) == pytest.approx(expected, rel=1e-9)
    assert system.steady()["downtime_per_year"] == pytest.approx(8760 / 101)


def test_repaired_standby_with_a_switch_that_may_miss():
    def moves(state):
        yield from {
            "both": [("one", 0.9), ("stuck", 0.1)],
            "one": [("both", 4), ("none", 1)],
            "stuck": [("both", 4)],
            "none": [("one", 8)],
        }[state]

    chain = FullChain({"both": 1.0}, moves)
    system = sr.System(sr.standby(repaired("a", 1, 4), repaired("b", 1, 4), switch_success=0.9))
    expected = chain.chance(lambda state: state in ("both", "one"), 3)
    assert system.availability(3) == pytest.approx(expected, rel=1e-10)


def test_alike_blocks_are_counted_not_told_apart():
    blocks = [repaired(f"b{number}", 1e-3, 0.1) for number in range(400)]
    weights = np.cumprod([1, *((400 - k) * 1e-3 / (0.1 * min(k + 1, 5)) for k in range(400))])
    found = sr.System(sr.atleast(380, blocks), repair_crews=5).steady()["unavailability"]
    assert found == pytest.approx(weights[21:].sum() / weights.sum(), rel=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_stiff_graphs_keep_their_digits(seed):
    rng = random.Random(seed)
    size = 6
    moves = [(i, j, 10 ** rng.uniform(-9, -6)) for i in range(size) for j in range(i + 1, size)[:2]]
    moves += [(i, i - 1, rng.uniform(0.1, 10)) for i in range(1, size)]
    graph = sr.StateGraph(
        "0", ["0", "1", "2", "3", "4"], [(str(a), str(b), r) for a, b, r in moves]
    )
    system = sr.System(sr.Block("g", graph))
    with mpmath.workdps(80):
        generator = mpmath.zeros(size)
        for source, target, rate in moves:
            generator[source, target] += rate
            generator[source, source] -= rate
        for time in 1e-3, 1e4, 1e20:
            down = float(mpmath.expm(generator * time)[0, size - 1])
            failed = 1 - sum(mpmath.expm(generator[: size - 1, : size - 1] * time)[0, :])
            assert system.unavailability(time) == pytest.approx(down, rel=1e-11, abs=0)
            assert system.unreliability(time) == pytest.approx(float(failed), rel=1e-11, abs=0)
        mean = mpmath.lu_solve(-generator[: size - 1, : size - 1], mpmath.ones(size - 1, 1))[0]
    assert system.mttf() == pytest.approx(float(mean), rel=1e-11)


@pytest.mark.parametrize("rate", [1e-9, 1e-2, 1.0])
@pytest.mark.parametrize("crews", [None, 2])
def test_the_sparse_methods_agree_with_squaring(monkeypatch, rate, crews):
    def answers():
        blocks = [repaired(f"b{n}", rate * (1 + n / 3), 1 + n / 2) for n in range(5)]
        system = sr.System(sr.atleast(2, blocks), repair_crews=crews)
        times = [0, 1e-3, 2, 60, 300]
        found = [system.reliability(times), system.unreliability(times), system.hazard(times)]
        found += [system.unavailability(times), list(system.steady().values())]
        return np.concatenate([*found, [system.mttf(), system.life(0.5)]])

    squared = answers()
    monkeypatch.setattr(solver, "SMALL", 0)
    monkeypatch.setattr(solver, "_MOST_SQUARED", 0)
    assert answers() == pytest.approx(squared, rel=1e-9, abs=0)


@pytest.mark.parametrize("small", [300, 0])
def test_several_closed_classes_settle_as_the_start_leads(monkeypatch, small):
    monkeypatch.setattr(solver, "SMALL", small)
    moves = [("new", "a", 1), ("new", "dead", 3), ("a", "b", 1), ("b", "a", 4), ("x", "a", 1)]
    system = sr.System(sr.Block("g", sr.StateGraph("new", ["new", "a"], moves)))
    assert system.state_probabilities("g", math.inf) == pytest.approx(
        {"new": 0, "a": 0.2, "b": 0.05, "dead": 0.75, "x": 0}
    )
    assert system.analyze(1).steady["availability"] == pytest.approx(0.2)


def test_a_solver_that_has_not_converged_says_so(monkeypatch):
    for name in "SMALL", "_MOST_SQUARED", "_MOST_WORK":
        monkeypatch.setattr(solver, name, 0)
    answer = sr.System(repaired("a", 1e-3, 1e-2) | repaired("b", 1, 100)).analyze(1e3)
    assert answer.mttf is None
    assert "did not converge" in answer.unavailable["reliability"]


def test_past_the_size_limit_the_rest_is_still_given():
    blocks = [repaired(f"b{n}", 1e-3 * (1 + n), 0.1) for n in range(12)]
    answer = sr.System(sr.atleast(11, blocks), repair_crews=1).analyze(100)
    assert answer.steady is None
    assert "simulate" in answer.unavailable["availability"]
    assert answer.mttf == pytest.approx(sr.System(sr.atleast(11, blocks)).mttf())


@pytest.mark.parametrize(
    ("life", "repair"), [((2, 50), (3, 1)), ((0.5, 40), (2, 4)), ((2, 1), (1, 900))]
)
def test_renewal_against_the_series_of_gamma_laws(life, repair):
    """The Laplace transform is known in closed form, and mpmath inverts it."""
    system = sr.System(sr.Block("a", sr.Gamma(*life), repair=sr.Gamma(*repair)))

    def frequency(s):
        failing, mending = ((1 + scale * s) ** -shape for shape, scale in (life, repair))
        return failing / (1 - failing * mending), mending

    for time in 0.01, 30, 200, 1e5:
        with mpmath.workdps(30):
            often = mpmath.invertlaplace(lambda s: frequency(s)[0], time)
            down = mpmath.invertlaplace(lambda s: frequency(s)[0] * (1 - frequency(s)[1]) / s, time)
        assert system.unavailability(time) == pytest.approx(float(down), rel=1e-8, abs=0)
        assert system.availability(time) == pytest.approx(float(1 - down), rel=1e-8, abs=0)
        assert system.failure_frequency(time) == pytest.approx(float(often), rel=1e-8, abs=0)


@pytest.mark.parametrize(("life", "repair"), [(2500, 25), (2500, 0.5), (200, 3)])
def test_a_very_regular_life_after_many_cycles(life, repair):
    """Gamma laws of one scale add up to gamma laws, so the series is summed term by term."""
    system = sr.System(sr.Block("a", sr.Gamma(life, 1), repair=sr.Gamma(repair, 1)))
    for cycles in 30, 88, 88.4, 400:
        time = cycles * (life + repair)
        shapes = life + (life + repair) * np.arange(500)
        failed, mended = (stats.gamma(shapes + more) for more in (0, repair))
        down = np.where(
            shapes < time, mended.sf(time) - failed.sf(time), failed.cdf(time) - mended.cdf(time)
        )
        assert system.unavailability(time) == pytest.approx(down.sum(), rel=1e-8, abs=0)
        assert system.failure_frequency(time) == pytest.approx(failed.pdf(time).sum(), rel=1e-8)


def test_a_life_that_is_too_regular_is_refused():
    block = sr.Block("a", sr.Normal(1000, 6), repair=sr.Exponential(1))
    with pytest.raises(sr.UnsupportedError, match="still in step"):
        sr.System(block).availability(88_500)


def test_the_unrepaired_figure_never_passes_for_the_reliability():
    a, b = (sr.Block(name, sr.Weibull(2, 1000), repair=sr.Exponential(0.1)) for name in "ab")
    with pytest.raises(sr.UnsupportedError, match="simulate"):
        sr.System(a | b).reliability(500)
    assert sr.System(a & b).reliability(500) == pytest.approx(stats.weibull_min(2).sf(0.5) ** 2)
