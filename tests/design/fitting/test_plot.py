import math

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import optimize, stats

import sysrel as sr
from sysrel.cli.root import root
from sysrel.design.fitting.life_data import life_data
from sysrel.design.fitting.paper import plotted
from sysrel.design.fitting.positions import positions


def shares(records):
    found = positions(life_data(records, "h"))
    return found.ages.tolist(), -np.expm1(-found.hazards)


def test_median_ranks_follow_johnsons_rule():
    units = [(10, 0), (30, 1), (45, 0), (49, 1), (82, 1), (90, 1), (96, 1), (100, 0)]
    rank, expected = 0, []
    for before, (_, has_failed) in enumerate(units):
        if has_failed:
            rank += (9 - rank) / (9 - before)
            expected.append((rank - 0.3) / 8.4)
    ages, found = shares([(age, age if has_failed else math.inf) for age, has_failed in units])
    assert ages == [30, 49, 82, 90, 96]
    assert found == pytest.approx(expected)


def test_tied_failures_stand_at_their_middle_rank():
    assert shares([(5, 5, 3), (5, math.inf, 2)])[1] == pytest.approx([1.7 / 5.4])


def test_a_late_unit_is_at_risk_only_after_its_entry():
    _, found = shares([(10, 10, 1, 0), (20, 20, 1, 0), (30, 30, 1, 15), (40, math.inf, 1, 15)])
    assert -np.log1p(-found) == pytest.approx([1 / 4, 1 / 2 + 1 / 6, 1 / 2 + 1 / 3 + 1 / 4])


def test_one_inspection_of_each_unit_gives_the_isotonic_regression():
    ages, failed = np.arange(1, 7), np.array([1, 4, 3, 6, 9, 8])
    records = [(0, age, count) for age, count in zip(ages, failed, strict=True)]
    records += [(age, math.inf, 10 - count) for age, count in zip(ages, failed, strict=True)]
    at, found = shares(records)
    assert at == [1, 2, 4, 5]
    expected = optimize.isotonic_regression(failed / 10).x[[0, 1, 3, 4]]
    assert found == pytest.approx(expected, rel=1e-5)


def test_intervals_with_late_entry_give_the_life_table():
    records = [(0, 1, 2, 0), (1, 2, 3, 0), (2, math.inf, 5, 0), (1, 2, 4, 1), (2, math.inf, 8, 1)]
    assert shares(records)[1] == pytest.approx([0.2, 1 - 0.8 * 13 / 20])


def test_points_lie_on_the_line_when_every_unit_enters_late():
    random = np.random.default_rng(1)
    lives, entry = 1000 * random.weibull(2, 3000), random.uniform(500, 900, 3000)
    fit = sr.fit(lives[lives > entry], entry=entry[lives > entry], laws="weibull").best
    panel = plotted(fit, positions(fit._peak.likelihood.data), 0.95)
    assert np.abs(panel.points - 2 * np.log(panel.ages / 1000)).max() < 0.25


def test_the_band_of_a_lognormal_law_has_its_closed_form():
    logs = np.random.default_rng(2).normal(5, 0.7, 30)
    fit = sr.fit(np.exp(logs), laws="lognormal").best
    panel = plotted(fit, positions(fit._peak.likelihood.data), 0.9)
    scores = (np.log(panel.times) - logs.mean()) / logs.std()
    assert panel.line == pytest.approx(scores, abs=1e-6)
    expected = stats.norm.ppf(0.95) * np.sqrt((1 + scores**2 / 2) / 30)
    assert panel.reach == pytest.approx(expected, rel=1e-4)


def test_the_command_writes_the_plot(tmp_path):
    (tmp_path / "a.csv").write_text("time\n410\n655\n790\n1020\n")
    words = ["fit", tmp_path / "a.csv", "--law", "normal", "--plot", tmp_path / "a.svg"]
    assert CliRunner().invoke(root, list(map(str, words))).exit_code == 0
    assert "normal paper" in (tmp_path / "a.svg").read_text("utf-8")
    with pytest.raises(sr.ModelError, match="gamma law was not fitted"):
        sr.fit([1, 2], laws="exponential").plot("gamma")
