"""Stocks for blocks that overload one another while they wait for repair."""

import numpy as np
import pytest
from scipy.linalg import expm

import sysrel as sr


def _lasts(stock, rate, factor, repair, time):
    """The chance of at most `stock` failures, from a chain over the count and the blocks down."""
    failing = np.diag([2 * rate, factor * rate], 1)
    mending = np.diag([repair, 2 * repair], -1)
    stay = mending - np.diag((failing + mending).sum(axis=1))
    generator = np.kron(np.eye(stock + 1), stay) + np.kron(np.eye(stock + 1, k=1), failing)
    return expm(generator * time)[0].sum()


@pytest.mark.parametrize("mttr", [10, 100])
def test_the_stock_lasts_at_least_as_surely_as_stated(mttr):
    fans = [sr.Block(name, mttf=1000, mttr=mttr) for name in "ab"]
    system = sr.System(sr.load_sharing(fans, factors=[10]))
    answer = system.spares(5000, target=0.95, parts={"fan": ["a", "b"]})
    part = answer.parts["fan"]
    assert _lasts(part["stock"], 1e-3, 10, 1 / mttr, 5000) >= part["probability"]
    assert "highest load" in " ".join(answer.notes)


def test_without_repair_the_plain_rates_count():
    system = sr.System(sr.load_sharing([sr.Block(name, mttf=1000) for name in "ab"], factors=[10]))
    answer = system.spares(5000, target=0.95, parts={"fan": ["a", "b"]})
    assert answer.parts["fan"]["expected_failures"] == pytest.approx(10)
