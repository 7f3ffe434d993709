"""The long run of large stiff chains, by taking out states."""

import mpmath
import numpy as np
import pytest

from sysrel.engine.markov import reduce_states
from sysrel.errors import NoExactMethodError
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.solvers.markov.chain import Chain
from sysrel.solvers.markov.solver import Solver
from sysrel.solvers.markov.squaring import Squaring

LIMIT = np.array([END_OF_TIME])


def reversible(first, second, seed, orders=12):
    """A chain over these pairs of states, with rates many orders apart, and its long run."""
    rng, size = np.random.default_rng(seed), max(first.max(), second.max()) + 1
    weights = 10 ** rng.uniform(-orders, 0, size)
    flows = np.tile(10 ** rng.uniform(-orders, 0, len(first)), 2)
    sources, targets = np.append(first, second), np.append(second, first)
    start = (np.arange(size) == 0) * 1.0
    chain = Chain(start, start >= 0, sources, targets, flows / weights[sources])
    return chain, weights / weights.sum()


def test_a_stiff_grid():
    states = np.arange(120 * 120).reshape(120, 120)
    ends = [
        np.append(*each) for each in ((states[1:], states[:, 1:]), (states[:-1], states[:, :-1]))
    ]
    chain, truth = reversible(*ends, seed=1)
    assert Solver(chain).means_at(LIMIT)[0] == pytest.approx(truth, rel=1e-11, abs=0)


@pytest.mark.parametrize("order", [1, -1])
def test_a_line_whose_far_end_underflows(order):
    states = np.arange(50_000)[::order]
    sources, targets = np.append(states[:-1], states[1:]), np.append(states[1:], states[:-1])
    rates = np.repeat([1e-3, 1.0], 49_999)
    chain = Chain((states == 7) * 1.0, states >= 0, sources, targets, rates)
    found = Solver(chain).means_at(LIMIT)[0][states[:80]]
    assert found == pytest.approx(0.999 * 1e-3 ** np.arange(80), rel=1e-11, abs=0)


@pytest.mark.parametrize("seed", range(30))
def test_any_classes_against_squaring(seed):
    rng = np.random.default_rng(seed)
    size = rng.choice([8, 40, 90])
    sources, targets = rng.integers(0, size, (2, int(size * rng.choice([1, 2, 15]))))
    kept = (
        (sources != targets) & (sources >= seed % 4) & ((sources < 30) | (targets >= 30) | seed % 2)
    )
    sources, targets = sources[kept > 0], targets[kept > 0]
    rates, start = 10 ** rng.uniform(-6, 0, len(sources)), rng.dirichlet(np.ones(size))
    chain = Chain(start, np.bincount(sources, minlength=size) > 0, sources, targets, rates)
    states, squaring = start.copy(), Squaring(chain)
    time = reduce_states(sources, targets, rates, states, 1e9)
    assert states == pytest.approx(squaring.states_at(LIMIT)[0], rel=1e-9, abs=0)
    if not states[chain.up].any():
        assert time == pytest.approx(squaring.mean_time_up(), rel=1e-9)


def test_the_mean_time_along_a_line():
    states, (forth, back) = np.arange(2001), (1.0, 1.03)
    sources, targets = np.append(states[:-1], states[1:-1]), np.append(states[1:], states[:-2])
    chain = Chain(
        (states == 0) * 1.0, states < 2000, sources, targets, np.repeat([forth, back], [2000, 1999])
    )
    truth = mpmath.fsum((2000 - k) * mpmath.mpf(back) ** k for k in range(2000))
    assert Solver(chain).mean_time_up() == pytest.approx(float(truth), rel=1e-11)


def test_a_stiff_chain_that_would_fill_is_refused():
    states = np.arange(2**13)
    first = np.concatenate([states[states >> bit & 1 == 0] for bit in range(13)])
    chain, _ = reversible(first, first + np.repeat(2 ** np.arange(13), 2**12), seed=2, orders=60)
    with pytest.raises(NoExactMethodError, match="did not converge"):
        Solver(chain).means_at(LIMIT)
