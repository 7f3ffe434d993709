"""The first failure under proof tests: blocks that age, large groups, and unlike periods."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

import sysrel as sr
from sysrel.errors import NoExactMethodError

YEAR = 8760


def _tested(name, rate, interval, **more):
    test = sr.ProofTest(interval, more.pop("first", interval), more.pop("coverage", 1))
    return sr.Block(name, sr.Exponential(rate), proof_test=test, **more)


def _area(function, low, high):
    return integrate.fixed_quad(function, low, high, n=40)[0]


@pytest.mark.parametrize("coverage", [1, 0.7])
@pytest.mark.parametrize("more", [{}, {"mttr": 8}])
def test_a_tested_block_that_ages(coverage, more):
    test = sr.ProofTest(10, 4, coverage)
    system = sr.System(sr.Block("a", sr.Weibull(2, 200), proof_test=test, **more))

    def reliability(times):
        count = np.maximum(np.ceil((times - 4) / 10), 0)
        aged = np.where(count > 0, 16 + 100 * (count - 1) + (times + 6 - 10 * count) ** 2, times**2)
        return np.exp(-(coverage * aged + (1 - coverage) * times**2) / 200**2)

    times = np.array([3, 4, 9, 14, 1234.5])
    assert system.reliability(times) == pytest.approx(reliability(times), rel=1e-12)
    starts = 4 + 10 * np.arange(12_000)[:, None]
    mean = _area(reliability, 0, 4) + _area(lambda x: reliability(starts + x), 0, 10).sum()
    assert system.mttf() == pytest.approx(mean, rel=1e-9)


def test_a_block_that_is_worn_out_before_its_first_test():
    block = sr.Block("a", sr.Weibull(3, 2), proof_test=sr.ProofTest(1e6))
    assert sr.System(block).mttf() == pytest.approx(2 * math.gamma(4 / 3), rel=1e-9)


def test_a_large_group_that_ages_and_is_tested_together():
    life, test = sr.Weibull(2, 8 * YEAR), sr.ProofTest(YEAR)
    system = sr.System(
        sr.atleast(36, *(sr.Block(f"b{n}", life, proof_test=test) for n in range(40)))
    )
    votes = lambda times: stats.binom(40, -np.expm1(-((times / 8 / YEAR) ** 2)))  # noqa: E731
    assert system.reliability(2.5 * YEAR) == pytest.approx(
        votes(YEAR).cdf(4) ** 2 * votes(YEAR / 2).cdf(4), rel=1e-12
    )
    mean = _area(lambda times: votes(times).cdf(4), 0, YEAR) / votes(YEAR).sf(4)
    assert system.mttf() == pytest.approx(mean, rel=1e-9)


def test_blocks_that_are_alike_are_counted():
    more = {"mttr": 24, "diagnostic_coverage": 0.6, "coverage": 0.9}
    alike = [_tested(name, 2e-5, YEAR, **more) for name in "abc"]
    apart = [replace(b, life=sr.Exponential(2e-5 * (1 + n * 1e-14))) for n, b in enumerate(alike)]
    counted, told_apart = (sr.System(sr.parallel(*each)) for each in (alike, apart))
    assert counted.unreliability(5.5 * YEAR) == pytest.approx(
        told_apart.unreliability(5.5 * YEAR), rel=1e-10
    )
    assert counted.mttf() == pytest.approx(told_apart.mttf(), rel=1e-9)


def test_eight_alike_channels_with_tests_that_miss_everything():
    blocks = [_tested(f"b{n}", 1e-5, YEAR, coverage=0, mttr=8) for n in range(8)]
    mean = sum(1e5 / left for left in range(4, 9))
    assert sr.System(sr.atleast(4, *blocks)).mttf() == pytest.approx(mean, rel=1e-9)


def test_groups_in_series_beside_a_block_that_ages():
    def pair(rate, interval, times):
        def works(span):
            return 1 - np.expm1(-rate * span) ** 2

        return works(interval) ** (times // interval) * works(times % interval)

    groups = [(1e-5 * (1 + n % 3), (2190, 4380, YEAR)[n % 3]) for n in range(9)]
    pairs = (_tested(f"a{n}", *x) | _tested(f"b{n}", *x) for n, x in enumerate(groups))
    system = sr.System(sr.series(*pairs, sr.Block("pipe", sr.Weibull(3, 2e6))))

    def reliability(times):
        return np.exp(-((times / 2e6) ** 3)) * math.prod(pair(*x, times) for x in groups)

    mean = _area(lambda x: reliability(2190 * np.arange(1000)[:, None] + x), 0, 2190).sum()
    assert system.mttf() == pytest.approx(mean, rel=1e-9)


def _stepped(rates, intervals, end):
    """R of two blocks in parallel at `end`, its integral, and the state, from test to test."""
    tests = [(t, n) for n, each in enumerate(intervals) for t in np.arange(each, end, each)]
    (a, b), state, now, area = rates, np.array([1.0, 0, 0]), 0.0, 0.0
    for time, block in [*sorted(tests), (end, None)]:
        both, only_b, only_a = state
        lives = -np.expm1(-np.array([a, b, a + b]) * (time - now)) / [a, b, a + b]
        area += lives @ [both + only_a, both + only_b, -both]
        x, y = np.exp(-np.array(rates) * (time - now))
        state = np.array(
            [both * x * y, (only_b + both * (1 - x)) * y, (only_a + both * (1 - y)) * x]
        )
        if block is not None:
            state[0], state[1 + block] = state[0] + state[1 + block], 0
        now = time
    return state.sum(), area


def test_a_weekly_test_beside_one_every_three_years():
    rates, intervals = (2e-3, 1e-4), (168, 3 * YEAR)
    system = sr.System(_tested("a", rates[0], 168) | _tested("b", rates[1], 3 * YEAR))
    assert system.reliability(2.1e5) == pytest.approx(
        _stepped(rates, intervals, 2.1e5)[0], rel=1e-9
    )
    assert system.mttf() == pytest.approx(_stepped(rates, intervals, 4e5)[1], rel=1e-9)


def test_tests_that_never_repeat_still_give_the_reliability():
    rates, intervals = (1e-4, 2e-4), (100 * math.pi, 1000)
    system = sr.System(_tested("a", rates[0], intervals[0]) | _tested("b", rates[1], 1000))
    assert system.reliability(5e4) == pytest.approx(_stepped(rates, intervals, 5e4)[0], rel=1e-10)
    with pytest.raises(NoExactMethodError, match="pattern"):
        system.mttf()
