import numpy as np
import pytest

from sysrel.simulation.tally import Tally


@pytest.mark.parametrize("failures", [2, 3, 5])
def test_the_interval_of_a_mean_holds_when_few_runs_fail(failures):
    random, runs, usual, trials = np.random.default_rng(0), 10_000, 1e-3, 500
    covered = 0
    for _ in range(trials):
        shares = random.exponential(usual, random.poisson(failures))
        total, squares, largest = shares.sum(), shares @ shares, shares.max(initial=0)
        tally = Tally(runs, *np.array([[total], [squares - total**2 / runs], [largest]]))
        _, low, high = tally.mean_share(0, len(shares))
        covered += low <= failures * usual / runs <= high
    assert covered > 0.94 * trials
