import math

import pytest

import sysrel as sr
from sysrel import examples

METHODS = ["exact", "lambda", "dn"]


@pytest.fixture
def example(tmp_path):
    def loaded(name):
        (tmp_path / "model.yaml").write_text(examples.text(name), "utf-8")
        return sr.load(tmp_path / "model.yaml")

    return loaded


def test_each_method_is_compared_at_its_own_time(example):
    system, at_09 = example("placements"), -1000 * math.log(0.9)
    answer = system.compare(time=110, methods=METHODS, times={"exact": at_09, "dn": "10 d"})
    each = answer.results["three_together"]
    assert (answer.time, [each[m].time for m in METHODS]) == (110, [at_09, 110, 240])
    assert [each[m].reliability for m in METHODS] == pytest.approx([0.917293, 0.745774, 0.943506])
    exact = system.select("three_together").reliability(240)
    assert each["dn"].reliability_error == pytest.approx(each["dn"].reliability / exact - 1)
    with pytest.raises(sr.ModelError, match="not asked for"):
        system.compare(times={"dn": 240})


def test_five_placements_by_three_methods(example):
    system = example("placements")
    axes = system.plot("reliability", methods=METHODS, times={"dn": 240}).figure.axes[0]
    results = system.compare(methods=METHODS, times={"dn": 240}).results
    for line, method in zip(axes.lines, METHODS, strict=True):
        assert list(line.get_ydata()) == pytest.approx(
            [results[n][method].reliability for n in system.tops]
        )


def test_colour_and_dash_each_follow_one_thing(example):
    figure = example("contacts").plot("modes", sweep={"beta": [0, 0.5]}).figure
    lines = figure.axes[0].lines[:6]
    colours = [line.get_color() for line in lines]
    assert colours == [colours[0]] * 3 + [colours[3]] * 3 != [colours[0]] * 6
    assert [line.get_linestyle() == "-" for line in lines] == [True, False, False] * 2
    assert len(figure.legends[0].get_texts()) == 5


def test_a_state_graph_has_symbols_on_its_arrows():
    rate, repair = sr.Parameter("lambda", 1e-3), sr.Parameter("mu", 0.1)
    units = [sr.Block(name, sr.Exponential(rate), repair=sr.Exponential(repair)) for name in "ab"]
    system = sr.System(sr.parallel(units))
    assert "2 λ = 0.002/h" in system.draw("states").to_svg()
    assert "2 μ" in system.explain("markov", 1)._repr_html_()
