import math
from importlib.resources import files

import pytest
from oracle import bridge
from scipy import stats

import sysrel as sr

DOUBLED = ["each", "two_together", "three_together", "whole"]


def compared(structure, method, time=100):
    result = sr.System(structure).compare(time=time, methods=[method])
    (by_method,) = result.results.values()
    return by_method[method], "; ".join(result.unavailable.values())


def test_the_placements_example():
    system = sr.load(str(files("sysrel.examples") / "placements.yaml"))
    results = system.compare(methods=["exact", "lambda"]).results
    assert list(results) == [*DOUBLED, "single"]
    assert [each["exact"].rank for each in results.values()] == [1, 2, 3, 4, 5]
    assert [each["lambda"].rank for each in results.values()] == [1, 1, 1, 1, 5]
    exact, rough = (1 - math.expm1(-0.11) ** 2) ** 4, math.exp(-110 / 375)
    assert results["each"]["exact"].reliability == pytest.approx(exact)
    assert results["each"]["lambda"].reliability_error == pytest.approx(rough / exact - 1)
    assert results["whole"]["lambda"].mttf_error == 0


def test_the_lambda_method_takes_each_law_by_its_mean():
    a, b, c = (sr.Block(name, sr.Weibull(2, 1000)) for name in "abc")
    figures, _ = compared((a | b | c) & sr.Block("d", sr.Exponential(1e-3)), "lambda")
    rate = 1e-3 + 1 / (1000 * math.gamma(1.5) * 11 / 6)
    assert (figures.reliability, figures.mttf) == pytest.approx((math.exp(-100 * rate), 1 / rate))


def test_the_dn_method_against_scipy():
    def survival(mean, cv):
        return stats.invgauss(cv**2, scale=mean / cv**2).sf(300)

    def chain(suffix):
        return sr.Block(f"a{suffix}", sr.DN(600, 0.5)) & sr.Block(f"b{suffix}", sr.DN(800, 1))

    figures, _ = compared((chain(1) | chain(2)) & sr.Block("c", sr.DN(2000, 0.8)), "dn", 300)
    cv = math.sqrt(0.64 * 0.25 + 0.36 * 1)
    expected = survival(480 * math.sqrt(2), cv / math.sqrt(2)) * survival(2000, 0.8)
    assert figures.reliability == pytest.approx(expected)
    assert figures.mttf == pytest.approx((1 / (2 * 480**2) + 1 / 2000**2) ** -0.5)


@pytest.mark.parametrize("method", ["lambda", "dn"])
def test_what_a_shortcut_does_not_cover_is_said(method):
    blocks = a, b, c, *_ = [sr.Block(name, sr.Exponential(1e-3)) for name in "abcde"]
    for structure, words in [
        (bridge(*blocks), "bridge"),
        (sr.atleast(2, a, b, c), "k-of-n"),
        (a | b & c, "unlike"),
        (a & ~b, "NOT"),
        (a & sr.Block("fixed", sr.Fixed(0.9)), "'fixed'"),
        (sr.Block("mended", sr.Exponential(1e-3), repair=sr.Exponential(1)), "repaired"),
    ]:
        figures, unavailable = compared(structure, method)
        assert figures.reliability is figures.mttf is None
        assert words in unavailable


def test_systems_that_differ_only_in_a_tiny_q_are_ranked():
    a, b, c = (sr.Block(name, sr.Fixed(unreliability=1e-20)) for name in "abc")
    results = sr.System(a | b | c).compare(["a", "a | b | c", "a | b"]).results
    assert list(results) == ["a | b | c", "a | b", "a"]


def test_without_a_time_the_mttf_ranks():
    a, b = (sr.Block(name, sr.Exponential(1e-3)) for name in "ab")
    result = sr.System(a | b).compare(["a & b", "a | b"])
    assert list(result.results) == ["a | b", "a & b"]
    assert "`time=`" in repr(result)
    with pytest.raises(sr.ModelError, match="did you mean 'lambda'"):
        sr.System(a).compare(methods=["lamda"])
