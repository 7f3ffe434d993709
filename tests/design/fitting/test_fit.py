import math

import numpy as np
import pytest
from scipy import optimize, stats

import sysrel as sr
from sysrel.design.fitting import ranking as fitting
from sysrel.design.fitting.life_data import life_data
from sysrel.system.designing import fit

PEERS = {
    "exponential": lambda rate: stats.expon(scale=1 / rate),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu)),
    "normal": lambda mean, sd: stats.truncnorm(-mean / sd, np.inf, mean, sd),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "dn": lambda mean, cv: stats.invgauss(cv**2, scale=mean / cv**2),
    "dm": lambda median, shape: stats.fatiguelife(shape, scale=median),
}


@pytest.fixture(scope="module")
def sample():
    lives = 1000 * np.random.default_rng(1).weibull(2.2, 80)
    failed, running = lives[lives < 1100].round(-1), np.full((lives >= 1100).sum(), 1100.0)
    return failed, running, fit(failed, running=running)


@pytest.mark.parametrize("name", PEERS)
def test_each_estimate_is_the_peak_of_scipys_likelihood(sample, name):
    failed, running, fits = sample

    def likelihood(values):
        law = PEERS[name](*values)
        return law.logpdf(failed).sum() + law.logsf(running).sum()

    found = fits.laws[name]
    values = np.array(list(found.parameters.values()))
    assert found.log_likelihood == pytest.approx(likelihood(values), rel=1e-12)
    for shift in 1e-5 * np.diag(values):
        assert max(likelihood(values + shift), likelihood(values - shift)) < likelihood(values)


def test_the_weibull_fit_solves_its_score_equation(sample):
    failed, running, fits = sample
    times = np.concatenate([failed, running])

    def score(shape):
        return 1 / shape + np.log(failed).mean() - np.average(np.log(times), weights=times**shape)

    shape = optimize.brentq(score, 0.5, 10, xtol=1e-14)
    assert fits.laws["weibull"].parameters["shape"] == pytest.approx(shape, rel=1e-8)
    aics = [each.aic for each in fits.laws.values()]
    assert aics == sorted(aics)
    assert list(fits.laws)[-1] == "exponential"


def test_intervals_have_their_closed_forms():
    times = np.random.default_rng(2).lognormal(5, 0.7, 40)
    fits = fit(times, laws=["exponential", "lognormal"], confidence=0.9)
    z, rate, logs = stats.norm.ppf(0.95), 1 / times.mean(), np.log(times)
    sides = np.array([-z, z]) / math.sqrt(40)
    intervals = fits.laws["exponential"].intervals | fits.laws["lognormal"].intervals
    assert intervals["rate"] == pytest.approx(rate * np.exp(sides), rel=1e-6)
    assert intervals["mu"] == pytest.approx(logs.mean() + logs.std() * sides, rel=1e-6)
    assert intervals["sigma"] == pytest.approx(logs.std() * np.exp(sides / 2**0.5), rel=1e-6)


@pytest.mark.parametrize(("size", "spread"), [(1e4, 0.002), (1e-6, 0.5), (1e12, 0.5)])
def test_dn_has_its_closed_form_at_any_scale_and_spread(size, spread):
    times = size * np.random.default_rng(3).lognormal(0, spread, 30)
    expected = {"mean": times.mean(), "cv": math.sqrt((times.mean() / times - 1).mean())}
    assert fit(times, laws="inverse_gaussian").best.parameters == pytest.approx(expected, rel=1e-7)


def test_a_few_failures_among_millions():
    records = [(t, t, 2) for t in (150, 400, 620, 810, 950)] + [(1000, math.inf, 5e6)]
    fits = fitting.fit_distributions(life_data(records, "h"), ["exponential", "weibull"], 0.95)
    rate = fits.laws["exponential"].parameters["rate"]
    assert rate == pytest.approx(10 / (5e9 + 5860), rel=1e-7)
    shape = 5 / -np.log(np.array([150, 400, 620, 810, 950]) / 1000).sum()
    assert fits.laws["weibull"].parameters["shape"] == pytest.approx(shape, rel=1e-5)


def test_failures_found_at_inspections():
    records = [(0, 100, 3), (100, 200, 9), (200, 300, 7), (300, math.inf, 6)]
    found = fitting.fit_distributions(life_data(records, "h"), ["weibull"], 0.95).best.parameters
    units = stats.CensoredData(interval=[r[:2] for r in records for _ in range(r[2])])
    shape, _, scale = stats.weibull_min.fit(units, 2, floc=0, scale=200)
    assert found == pytest.approx({"shape": shape, "scale": scale}, rel=1e-3)


def test_a_law_that_cannot_fit_leaves_the_others():
    fits = fit([500, 500, 500])
    assert list(fits.laws) == ["exponential"]
    assert set(fits.unavailable) == set(PEERS) - {"exponential"}
    with pytest.raises(sr.ModelError, match="no law fits"):
        fit([500, 500], laws=["weibull"])


def test_no_failures_give_a_bound():
    fits = fit([], running=[400, 700], entry=[0, 100], confidence=0.9)
    assert fits.bound.rate == pytest.approx(stats.chi2.ppf(0.9, 2) / 2000)
    for shape, scale in fits.bound.weibull_scales.items():
        survival = stats.weibull_min(shape, scale=scale).sf
        assert survival(400) * survival(700) / survival(100) == pytest.approx(0.1)
    answer = fits.to_dict()
    assert (answer["failures"], answer["running"], answer["laws"]) == (0, 2, {})
    assert "MTTF at least" in repr(fits)
    with pytest.raises(sr.ModelError, match=r"below 0\.0023/h with 90%"):
        _ = fits.best


@pytest.fixture(scope="module")
def late():
    random = np.random.default_rng(4)
    lives, entry = 1000 * random.weibull(2.5, 60), random.uniform(0, 800, 60)
    lives, entry = np.array(sorted(zip(lives, entry, strict=True))).T
    lives, entry = lives[lives > entry], entry[lives > entry]
    failed, running = lives[lives < 1200], np.full((lives >= 1200).sum(), 1200.0)
    return failed, running, entry, fit(failed, running=running, entry=entry)


@pytest.mark.parametrize("name", PEERS)
def test_late_entry_and_likelihood_intervals_follow_scipys_likelihood(late, name):
    failed, running, entry, fits = late

    def misfit(values):
        law = PEERS[name](*values)
        return law.logsf(entry).sum() - law.logpdf(failed).sum() - law.logsf(running).sum()

    found = fits.laws[name]
    values = list(found.parameters.values())
    assert -found.log_likelihood == pytest.approx(misfit(values), rel=1e-10)
    for shift in 1e-4 * np.diag(values):
        assert min(misfit(values + shift), misfit(values - shift)) > misfit(values)

    def profile(place, end):
        if len(values) == 1:
            return misfit([end])
        other = values[1 - place]
        return optimize.minimize_scalar(
            lambda x: misfit([x, end] if place else [end, x]), bounds=(other / 3, other * 3)
        ).fun

    for place, ends in enumerate(found.likelihood_intervals.values()):
        assert ends[0] < values[place] < ends[1]
        falls = [2 * (profile(place, end) + found.log_likelihood) for end in ends]
        assert falls == pytest.approx([stats.chi2.ppf(0.95, 1)] * 2, abs=1e-4)


def test_an_end_that_the_data_leave_open_is_infinite():
    """The exponential law fits these, and it is the limit of the truncated normal."""
    fits = fit([100, 300, 500, 600, 1100], laws=["normal"])
    assert fits.best.likelihood_intervals["mean"][0] == -math.inf
    assert fits.to_dict()["laws"]["normal"]["likelihood_intervals"]["sd"][1] == "inf"


@pytest.mark.parametrize(
    ("entry", "message"), [([1, 2], "number of entry ages is 2"), (150, "entry 150 is after")]
)
def test_wrong_entry_ages_are_refused(entry, message):
    with pytest.raises(sr.ModelError, match=message):
        fit([100, 300], running=[400], entry=entry)


def test_an_mttf_far_beyond_the_data_is_named(sample):
    fits = fit([200, 500, 900], running=[1000] * 200, laws=["weibull"])
    assert any("Under weibull the MTTF lies far beyond" in note for note in fits.notes)
    assert not any("beyond" in note for note in sample[2].notes)


def test_each_line_pastes_into_a_model_of_another_time_unit(sample, tmp_path):
    for found in sample[2].laws.values():
        path = tmp_path / "model.yaml"
        path.write_text(f"time_unit: d\nblocks:\n  a: {found.line}\nsystem: a\n")
        expected = PEERS[found.name](*found.parameters.values()).sf(720)
        assert sr.load(path).reliability(30) == pytest.approx(expected, rel=1e-5)
