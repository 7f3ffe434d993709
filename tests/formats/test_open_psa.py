"""Open-PSA files, against truth tables, closed forms and SCRAM."""

import math
import shutil
import subprocess
from functools import partial

import numpy as np
import pytest
from lxml import etree
from open_psa_text import TIME, define, events, one_event, save_in, tag, tree
from oracle import states, works
from scipy import stats

import sysrel as sr
from sysrel.formats.load import read_model
from sysrel.parameters.substitution import Substitution


@pytest.fixture
def saved(tmp_path):
    return partial(save_in, tmp_path)


def by_scram(path, time):
    command = ["scram", "--probability", "1", "--ccf", "1", "--mission-time", str(time), path]
    report = etree.fromstring(subprocess.run(command, check=True, capture_output=True).stdout)
    return float(report.find(".//sum-of-products").get("probability"))


@pytest.mark.parametrize(
    ("formula", "occurs"),
    [
        (tag("nand", events("abc")), lambda f: not f >= set("abc")),
        (tag("nor", events("ab")), lambda f: not f & set("ab")),
        (tag("xor", events("ab")), lambda f: ("a" in f) != ("b" in f)),
        (tag("xor", events("abc")), lambda f: len(f - {"d"}) % 2 == 1),
        (tag("iff", events("ab")), lambda f: ("a" in f) == ("b" in f)),
        (tag("imply", events("ab")), lambda f: "a" not in f or "b" in f),
        (tag("atleast", events("abcd"), min=2), lambda f: len(f) >= 2),
        (tag("atleast", events("abcd"), min=0), lambda f: True),
        (tag("cardinality", events("abcd"), min=1, max=2), lambda f: 1 <= len(f) <= 2),
        (tag("cardinality", events("abcd"), min=0, max=1), lambda f: len(f) <= 1),
        (tag("AND", events("ah"), tag("not", events("b"))), lambda f: "a" in f and "b" not in f),
        (tag("or", events("a"), '<constant value="false"/>'), lambda f: "a" in f),
    ],
)
def test_connectives(saved, formula, occurs):
    house = define("house-event", "h", '<constant value="true"/>')
    leaves = [define("basic-event", name, 0.1) for name in "abcd"]
    model = read_model([saved(tree(define("gate", "top", formula), house, *leaves))])
    assert list(model.tops()) == ["top"]
    for failed in states("abcd"):
        assert works(model.diagrams["top"], set("abcd") - failed) != occurs(failed)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("exponential", 1e-20, TIME), 1e-17),
        (tag("exponential", 1e-3, 24), -math.expm1(-0.024)),
        (tag("exponential", 1e-3, tag("mul", 2, TIME)), -math.expm1(-2)),
        (tag("sub", 1, tag("exp", tag("mul", tag("neg", 1e-20), TIME))), 1e-17),
        (tag("min", 1, tag("mul", 1e-5, TIME)), 0.01),
        (tag("div", tag("pow", TIME, 2), 1e8), 0.01),
        (tag("Weibull", 2000, 2, 200, TIME), -math.expm1(-0.16)),
        (tag("GLM", 0.1, 1e-3, 3e-3, TIME), 0.25 - 0.15 * math.exp(-4)),
        (tag("periodic-test", 1e-3, 300, 50, TIME), -math.expm1(-0.05)),
        (tag("periodic-test", 1e-3, 300, 100, TIME), -math.expm1(-0.3)),
        (tag("div", tag("mean", 1, 2, 6), 2, 5), 0.3),
        (tag("div", tag("mod", 7, 4), tag("pow", 2, 3), "<pi/>"), 3 / 8 / math.pi),
        (tag("ite", tag("and", tag("gt", TIME, 500), tag("df", 1, 2)), 0.2, 0.4), 0.2),
        (
            tag("switch", tag("case", tag("not", 1), 0.1), tag("case", tag("geq", 2, 2), 0.2), 0.3),
            0.2,
        ),
        (tag("uniform-deviate", 0.1, 0.2), 0.15),
        (tag("gamma-deviate", 2, 0.01), 0.02),
        (tag("beta-deviate", 1, 9), 0.1),
        (tag("lognormal-deviate", -5, 0.5), math.exp(-4.875)),
        (tag("histogram", 0, tag("bin", 0.1, 3), tag("bin", 0.3, 1)), 0.0875),
        (tag("histogram", 100, tag("bin", 175, 1e-4), tag("bin", 200, 5e-4)), 2e-4),
        ('<float value="1,5D-3"/>', 1.5e-3),
    ],
)
def test_expressions_and_their_round_trips(saved, tmp_path, expression, expected):
    system = sr.load(saved(one_event(expression)))
    for name in "copy.yaml", "copy.xml", None:
        assert system.unreliability(1000) == pytest.approx(expected, rel=1e-11, abs=0)
        if name:
            system.save(tmp_path / name)
            system = sr.load(tmp_path / name)


@pytest.mark.skipif(shutil.which("scram") is None, reason="SCRAM is not installed")
@pytest.mark.parametrize(
    "arguments",
    [
        (3e-4, 720, 100),
        (3e-4, 0.02, 720, 100),
        (3e-4, 3e-4, 720, 100),
        (3e-4, 1e-3, 0.02, 720, 100, 0.01, 20, 1, 0.9, 0.05),
        (3e-4, 1e-3, 0.02, 720, 100, 0.01, 20, 0, 0.9, 0.05),
    ],
)
def test_periodic_tests_agree_with_scram(saved, arguments):
    path = saved(one_event(tag("periodic-test", *arguments, TIME)))
    times = [50, 100, 110, 820, 830, 8760]
    expected = [by_scram(path, time) for time in times]
    assert sr.load(path).unreliability(times) == pytest.approx(expected, rel=1e-5)


@pytest.mark.skipif(shutil.which("scram") is None, reason="SCRAM is not installed")
@pytest.mark.parametrize(
    ("model", "factors"),
    [
        ("beta-factor", {3: 0.2}),
        ("MGL", {2: 0.2, 3: 0.3}),
        ("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.1}),
        ("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.05}),
        ("phi-factor", {1: 0.7, 2: 0.2, 3: 0.1}),
    ],
)
def test_common_cause_agrees_with_scram(saved, model, factors):
    group = define(
        "CCF-group",
        "g",
        tag("members", events("abc").replace("<event", "<basic-event")),
        tag("distribution", tag("exponential", 1e-4, TIME)),
        tag("factors", *(tag("factor", value, level=level) for level, value in factors.items())),
        more=f'model="{model}"',
    )
    path = saved(tree(define("gate", "top", tag("atleast", events("abc"), min=2)), group))
    assert sr.load(path).unreliability() == pytest.approx(by_scram(path, 8760), rel=1e-5)


def test_formulas_in_time_take_arrays_of_parameters(saved):
    expression = tag("periodic-test", '<parameter name="r"/>', 0.1, 720, 100, TIME)
    model = read_model([saved(one_event(expression, define("parameter", "r", 1e-4)))])
    rates, times = np.array([[1e-5], [1e-3]]), np.array([50.0, 900.0, 5000.0])
    together = Substitution({"r": rates})(model.blocks["a"].life).pair(times)[1]
    apart = [model.with_parameters({"r": r}).blocks["a"].life.pair(times)[1] for r in rates[:, 0]]
    assert together == pytest.approx(np.array(apart))
    assert "8760" in model.notes[0]


def test_an_error_factor_is_one_sided_at_its_own_level(saved):
    parameter = read_model([saved(one_event(tag("lognormal-deviate", 1e-3, 3, 0.9)))]).parameters[
        "a"
    ]
    median, high = parameter.uncertainty.quantile(parameter, np.array([0.5, 0.9]))
    sigma = math.log(3) / stats.norm.ppf(0.9)
    assert (high / median, median) == pytest.approx((3, 1e-3 * math.exp(-(sigma**2) / 2)))


def test_declared_units_are_converted_with_a_note(saved):
    rate = define("parameter", "r", 500, more='unit="fit"')
    model = read_model([saved(one_event(tag("exponential", '<parameter name="r"/>', TIME), rate))])
    assert model.blocks["a"].life.rate == pytest.approx(5e-7)
    assert any("FIT" in note for note in model.notes)


def test_private_names(saved):
    inner = define("gate", "g", events("a")) + define("basic-event", "a", 0.5)
    system = sr.load(
        saved(
            tree(
                define("gate", "top", tag("and", events(["a", "C.g", "T.C.g"]))),
                define("basic-event", "a", 0.1),
                define("component", "C", inner, more='role="private"'),
            )
        )
    )
    assert (system.unreliability(), system.select("T.C.g").unreliability()) == (0.05, 0.5)


def test_includes_and_several_files(saved):
    data = saved(tag("opsa-mef", tag("model-data", define("basic-event", "a", 0.1))), "data.xml")
    gate = define("gate", "top", events("a"))
    include = '<xi:include href="data.xml" xpointer="xpointer(/opsa-mef/*)"/>'
    assert sr.load(saved(tree(gate)), data).unreliability() == 0.1
    assert sr.load(saved(tree(gate, include))).unreliability() == 0.1
    assert sr.load(saved(tree(gate, include)), data).unreliability() == 0.1
    data.write_text(data.read_text().replace("0.1", "x").replace("<model", "\n\n<model"))
    with pytest.raises(sr.ModelError, match=r"data\.xml:3: 'x'"):
        sr.load(saved(tree(gate, include)))


def test_a_fault_above_the_fault_trees_stops_only_its_own_questions(saved):
    extras = define("event-tree", "ET", "<anything/>"), define("alignment", "AL")
    system = sr.load(saved(one_event(0.1, *extras)))
    answer = system.analyze()
    assert answer.points[0]["unreliability"] == 0.1
    assert "anything" in answer.notes[0]
    assert "AL" in answer.notes[1]
    with pytest.raises(sr.ModelError, match=r"model\.xml:\d+: unknown element 'anything'"):
        system.sequences()


def test_lines_are_right_in_long_files(saved):
    text = one_event(
        0.1, "\n" * 70_000, define("gate", "g", "\n", tag("or", "\n", events("z"), "\n"))
    )
    with pytest.raises(sr.ModelError, match=":70006: unknown event 'z'"):
        sr.load(saved(text))


MULTIPLYING = "".join(f'<!ENTITY e{i} "{f"&e{i - 1};" * 10}">' for i in range(1, 12))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (one_event(0.1, define("substitution", "S")), "substitution 'S'"),
        (one_event('<extern-function name="f"/>'), "extern-function> 'f'"),
        (one_event(0.1, define("gates", "x")), "'define-gate'"),
        (one_event(1.5), "1.5"),
        (one_event(tag("exponential", -1, TIME)), "negative"),
        (one_event(tag("periodic-test", 1, 2, TIME)), "4 or 5 or 11"),
        (one_event(tag("lognormal-deviate", 1e-3, 3)), "error factor"),
        (one_event(0.1, define("basic-event", "a", 0.2)), "defined twice"),
        (one_event(0.1, define("gate", "g", events("g"))), "g -> g"),
        (one_event(0.1, define("gate", "g", tag("or"))), "no arguments"),
        (one_event(0.1, define("gate", "g", events("aa"))), "one formula"),
        (one_event(0.1, define("gate", "g", tag("atleast", events("aa"), min=3))), "up to 2"),
        (one_event(0.1, '<xi:include href="gone.xml"/>'), "gone.xml"),
        (one_event(0.1, '<xi:include href="model.xml"/>'), "includes itself"),
        (one_event(0.1, '<xi:include href="../other.xml"/>'), "outside"),
        (one_event(0.1, '<xi:include href="scheme://nowhere/x.xml"/>'), "not a local file"),
        ('<!DOCTYPE x [<!ENTITY e SYSTEM "other.txt">]>' + one_event("&e;"), "entities"),
        (f'<!DOCTYPE x [<!ENTITY e0 "ha">{MULTIPLYING}]>' + one_event("&e11;"), "entities"),
        (one_event(0.1)[:-5], "not valid XML"),
        ("<html/>", "<html>"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_refusals(saved, text, words):
    saved("secret", "other.txt")
    with pytest.raises(sr.ModelError, match=r"model\.xml:\d+") as caught:
        sr.load(saved(text))
    assert words in str(caught.value)


def test_landmarks_reach_past_the_listed_kinks(saved):
    life = read_model([saved(one_event(tag("periodic-test", 1e-3, 2, 1, TIME)))]).blocks["a"].life
    assert life.landmarks(10_000) == tuple(range(1, 10_000, 2))
    assert life.breakpoints() == life.landmarks(4000)
