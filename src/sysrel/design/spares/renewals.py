"""How many times a part fails in a period, when each failure puts a new one in its place."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sysrel.budget import checkpoint
from sysrel.distributions.base import Distribution
from sysrel.distributions.gamma import Gamma
from sysrel.distributions.special import DN
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.numerics.arrays import Array
from sysrel.parameters.substitution import unchecked_copy

MOST_FAILURES = 100_000
_TOLERANCE = 1e-9
_WORST_ERROR = 1e-5
_NOISE = 1e-12
_GRIDS = [2**power for power in range(8, 19)]
_PADDING = 4
_DAMPING = 8.0

CcfEvents = tuple[tuple[int, float], ...]
"""How many parts a CCF event takes at once, and its rate, which is a share of each one's own."""


class Demand(NamedTuple):
    """Entry s is the probability of no more than s failures, and of more. They hold to `error`."""

    covered: Array
    short: Array
    mean: float
    error: float = 0.0


def demand(
    distribution: Distribution, installed: int, period: float, ccf_events: CcfEvents = ()
) -> Demand:
    """The failures among so many parts that all start new."""
    from scipy import special

    if (rate := distribution.constant_rate) is not None:
        mean = installed * rate * period
        _check_size(mean)
        if ccf_events:
            return _compound(mean, {size: each * period for size, each in ccf_events})
        stocks = np.arange(int(mean + 12 * math.sqrt(mean)) + 40)
        return Demand(special.pdtr(stocks, mean), special.pdtrc(stocks, mean), mean)
    end = np.array(period)
    if isinstance(distribution, Gamma | DN):
        # A sum of such lives has a distribution of the same family.
        def summed(counts: Array) -> Distribution:
            if isinstance(distribution, Gamma):
                return unchecked_copy(distribution, {"shape": distribution.shape * counts})
            mean, cv = distribution.mean * counts, distribution.cv / np.sqrt(counts)
            return unchecked_copy(distribution, {"mean": mean, "cv": cv})

        at_least, error = _until_nil(lambda counts: summed(counts).pair(end + 0 * counts)[1]), 0.0
    else:
        at_least, error = _by_convolution(distribution, period)
    return _pooled(at_least, installed, error * installed + _NOISE)


def _compound(mean: float, ccf_events: dict[int, float]) -> Demand:
    """Single failures and each size of CCF event come in Poisson counts of their own."""
    from scipy import special

    singles = max(0.0, mean - sum(size * each for size, each in ccf_events.items()))
    exactly = np.ones(1)
    for size, expected in {1: singles, **ccf_events}.items():
        checkpoint(say("counting failures"))
        counts = np.arange(int(expected + 12 * math.sqrt(expected)) + 40)
        masses = np.exp(special.xlogy(counts, expected) - expected - special.gammaln(counts + 1))
        total = np.zeros(len(exactly) + size * int(counts[-1]))
        for count in np.flatnonzero(masses).tolist():
            total[size * count :][: len(exactly)] += masses[count] * exactly
        exactly = total
    return _from_masses(exactly / exactly.sum(), mean, 0.0)


def _check_size(failures: float) -> None:
    if not failures <= MOST_FAILURES:
        raise UnsupportedError(
            say(
                "it fails more than {most:,} times in the period; ask for a shorter one",
                most=MOST_FAILURES,
            )
        )


def _until_nil(at_least: Callable[[Array], Array]) -> Array:
    count = 16
    while (tail := at_least(np.arange(1.0, count + 1)))[-1] > 1e-17:
        _check_size(count := 2 * count)
    return tail


def _by_convolution(distribution: Distribution, period: float) -> tuple[Array, float]:
    """The probabilities of at least 1, 2, ... failures, and an estimate of their error.

    The grid's error falls as the square of its step, which Richardson's rule removes.
    """
    coarse = previous = None
    errors = [math.inf]
    for cells in _GRIDS:
        fine = _on_grid(distribution, period, cells)
        if coarse is not None:
            better = _add(4 / 3 * fine, -coarse / 3)
            if previous is not None:
                errors.append(float(np.abs(_add(better, -previous)).max()))
            previous = better
        coarse = fine
        if max(errors[-2:]) < _TOLERANCE:
            break
    if previous is None or errors[-1] > _WORST_ERROR:
        raise UnsupportedError(
            say("its count of failures did not converge; ask for a shorter period")
        )
    return np.minimum.accumulate(np.clip(previous, 0, 1)), max(errors[-2:])


def _add(one: Array, other: Array) -> Array:
    size = max(len(one), len(other))
    return np.pad(one, (0, size - len(one))) + np.pad(other, (0, size - len(other)))


def _on_grid(distribution: Distribution, period: float, cells: int) -> Array:
    """With each life but the last moved to the grid points beside it, keeping its mean."""
    step = period / cells
    nodes, weights = np.polynomial.legendre.leggauss(4)
    nodes, weights = (nodes + 1) / 2, weights / 2
    means = sum(
        weight * distribution.pair((np.arange(cells + 1) + node) * step)[1]
        for node, weight in zip(nodes, weights, strict=True)
    )
    means = np.array(means)
    # A density may be infinite at 0, so the first cell is cut ever finer towards it.
    edges = 0.8 ** np.arange(1, 160)
    inner = np.outer(edges, 1 + nodes / 4) * step
    means[0] = edges / 4 @ distribution.pair(inner.ravel())[1].reshape(inner.shape) @ weights
    masses = np.diff(means, prepend=0.0)
    last = distribution.pair(np.linspace(period, 0, cells + 1))[1]

    # Damping stops the sums that pass the end of the transform from wrapping round.
    damping, size = np.exp(-_DAMPING * np.arange(cells + 1) / cells), _PADDING * cells
    spectrum = np.fft.rfft(masses * damping, size)
    terms = np.fft.rfft(last / damping, size).conj()
    terms *= 2 / size
    terms[[0, -1]] /= 2
    at_least = [float(last[0])]
    while at_least[-1] > _NOISE:
        terms *= spectrum
        at_least.append(float(terms.real.sum()))
        if len(at_least) % 16 == 0:
            checkpoint(say("counting renewals"))
            _check_size(len(at_least))
            matters = np.abs(terms) > 1e-20
            terms, spectrum = terms[matters], spectrum[matters]
    return np.array(at_least)


def _pooled(at_least: Array, installed: int, error: float) -> Demand:
    exactly = -np.diff(at_least, prepend=1.0, append=0.0)
    mean, counts = float(at_least.sum()), np.arange(len(exactly))
    _check_size(mean * installed)
    if installed > 1:
        spread = math.sqrt(installed * exactly @ (counts - mean) ** 2)
        size = int(installed * mean + 20 * spread) + 10 * len(exactly) + 40
        exactly = np.maximum(np.fft.irfft(np.fft.rfft(exactly, size) ** installed, size), 0)
    return _from_masses(exactly, mean * installed, error)


def _from_masses(exactly: Array, mean: float, error: float) -> Demand:
    short = np.minimum(np.append(np.cumsum(exactly[:0:-1])[::-1], 0.0), 1)
    return Demand(np.minimum(np.cumsum(exactly), 1), short, mean, error)
