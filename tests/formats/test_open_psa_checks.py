"""Nothing in an Open-PSA file that could change the answer is passed over."""

import math
from functools import partial

import pytest
from open_psa_text import TIME, define, events, one_event, save_in, tag, tree
from oracle import states, works

import sysrel as sr
from sysrel.formats.load import read_model

LEAVES = [define("basic-event", name, 0.1) for name in "abc"]
YEARS = '<system-mission-time unit="years"/>'
PARAMETERS = {
    "fit": ("FIT", 100),
    "yearly": ("years-1", 0.2),
    "daily": ("1/day", 0.001),
    "hourly": ("hours-1", 1e-6),
    "span": ("years", 2),
    "share": ("%", 5),
    "pressure": ("bar", 7),
}


@pytest.fixture
def saved(tmp_path):
    return partial(save_in, tmp_path)


def use(name):
    return f'<parameter name="{name}"/>'


def life(rate):
    return tag("exponential", rate, TIME)


def with_units(expression, *more):
    known = (define("parameter", k, v, more=f'unit="{u}"') for k, (u, v) in PARAMETERS.items())
    return one_event(expression, *known, *more)


@pytest.mark.parametrize(
    ("expression", "exposure"),
    [
        (life(use("fit")), 1e-4),
        (life(use("daily")), 1 / 24),
        (life('<float value="100" unit="fit"/>'), 1e-4),
        (life(tag("mul", 2, use("fit"))), 2e-4),
        (life(tag("mul", use("share"), use("fit"))), 5e-6),
        (life(tag("add", use("fit"), use("hourly"), 1e-7)), 1.2e-3),
        (life(tag("max", use("fit"), use("yearly"))), 200 / 8760),
        (life(tag("div", 1, use("span"))), 500 / 8760),
        (life(tag("ite", tag("gt", use("pressure"), 5), use("fit"), 0)), 1e-4),
        (life(tag("ite", tag("gt", use("span"), 9000), use("fit"), use("yearly"))), 1e-4),
        (life(tag("lognormal-deviate", use("fit"), 3, 0.95)), 1e-4),
        (life(tag("uniform-deviate", use("fit"), use("hourly"))), 5.5e-4),
        (life(tag("gamma-deviate", 2, use("fit"))), 2e-4),
        (life(tag("histogram", 0, tag("bin", use("fit"), 1))), 5e-5),
        (tag("exponential", use("yearly"), 24), 0.2 / 365),
        (tag("exponential", 1e-5, use("span")), 0.1752),
        (tag("exponential", use("yearly"), use("span")), 0.4),
        (tag("exponential", use("fit"), YEARS), 1e-4),
        (tag("sub", 1, tag("exp", tag("neg", tag("mul", use("fit"), TIME)))), 1e-4),
        (tag("sub", 1, tag("exp", tag("neg", tag("mul", use("yearly"), 8760)))), 0.2),
        # A file that converts by hand is not converted again.
        (life(tag("mul", use("fit"), 1e-9)), 1e-4),
        (life(tag("mul", 1e-9, 3, tag("add", use("fit"), use("fit")))), 6e-4),
        (life(tag("div", use("yearly"), 8760)), 200 / 8760),
        (tag("exponential", use("yearly"), tag("div", TIME, 8760)), 200 / 8760),
        (tag("exponential", use("hourly"), tag("mul", use("span"), 8760)), 0.01752),
        (tag("exponential", 0.2, YEARS), 200 / 8760),
    ],
)
def test_units_survive_arithmetic(saved, tmp_path, expression, exposure):
    system = sr.load(saved(with_units(expression)))
    for name in "copy.yaml", "copy.xml", None:
        assert system.unreliability(1000) == pytest.approx(-math.expm1(-exposure), rel=1e-12)
        if name:
            system.save(tmp_path / name)
            system = sr.load(tmp_path / name)


@pytest.mark.parametrize(
    ("unit", "expression", "rate"),
    [
        ("fit", tag("add", use("fit"), 50), 1.5e-7),
        ("fit", tag("mul", 2, use("fit")), 2e-7),
        ("fit", use("hourly"), 1e-6),
        ("hours-1", use("fit"), 1e-7),
        ("hours-1", tag("div", use("yearly"), 8760), 0.2 / 8760),
        ("years-1", tag("mul", use("hourly"), 8760), 1e-6),
        ("fit", tag("normal-deviate", 100, 10), 1e-7),
        ("", tag("mul", 2, use("fit")), 2e-7),
    ],
)
def test_a_derived_parameter_is_converted_once(saved, unit, expression, rate):
    derived = define("parameter", "rate", expression, more=f'unit="{unit}"')
    system = sr.load(saved(with_units(life(use("rate")), derived)))
    assert system.blocks["a"].life.rate == pytest.approx(rate, rel=1e-12)


def test_a_new_value_is_in_the_unit_of_its_parameter(saved):
    system = sr.load(saved(with_units(life(tag("mul", 2, use("fit"))))))
    assert system.with_parameters({"fit": 300}).blocks["a"].life.rate == pytest.approx(6e-7)


def test_a_yearly_frequency_may_stand_for_an_event(saved):
    model = read_model([saved(with_units(use("yearly")))])
    assert model.blocks["a"].life.unreliability == 0.2
    assert "a year" in model.notes[0]


def top(formula, more=""):
    return tree(define("gate", "top", formula, more=more), *LEAVES)


def group(members, *more):
    listed = tag("members", events(members))
    parts = listed, tag("distribution", 0.1), *(more or [tag("factor", 0.2)])
    return define("CCF-group", "g", *parts, more='model="beta-factor"')


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (top(tag("atleast", events("abc"), min=1, max=1)), "cardinality"),
        (top(tag("or", events("abc"), min=2)), 'min="2"'),
        (top('<event name="a" negated="true"/>'), "negated"),
        (top('<event name="a" sense="inverse"/>'), "sense"),
        (top('<gate name="a"><event name="b"/></gate>'), "<event> stands inside <gate>"),
        (top(tag("or", events("a"), " b ")), "bare name 'b'"),
        (top(tag("label", events("b")) + events("a")), "inside <label>"),
        (top(events("a"), 'probability="0.5"'), "probability"),
        (top(events("a"), 'Role="private"'), "did you mean 'role'"),
        (one_event('<float value="0.1"><float value="0.2"/></float>'), "inside <float>"),
        (one_event('<float value="0.1">0.2</float>'), "bare value"),
        (one_event(0.1, define("house-event", "h", "true")), "bare value 'true'"),
        (one_event(0.1).replace("<opsa-mef", '<opsa-mef missionTime="24"'), "missionTime"),
        (one_event(life(use("r")), define("parameter", "r", 1, more='units="fit"')), "units"),
        (with_units(life(use("pressure"))), "unknown unit 'bar'"),
        (with_units(life(use("span"))), "check the order"),
        (with_units(life(use("fit")), define("parameter", "fit", 100)), "defined twice"),
        (
            one_event("<float>0.1</float>", define("basic-event", "a", "<float>0.2</float>")),
            "twice",
        ),
        (tree(define("gate", "t", tag("and", events("ab"))), group("aB"), *LEAVES), "mean 'b'"),
        (
            tree(define("gate", "t", events("a")), group("ab", tag("factors", tag("members")))),
            "place",
        ),
        (tree(define("gate", "t", tag("and", events("az"))), *LEAVES), "unknown event 'z'"),
        (tree(define("gate", "t", '<gate name="z"/>')), "unknown gate 'z'"),
        (one_event(0.1, '<include file="../data.xml"/>'), "outside"),
        (one_event(0.1, "<include/>"), "file="),
    ],
    ids=lambda value: value if len(value) < 35 else "",
)
def test_what_could_change_the_answer_is_refused(saved, text, words):
    with pytest.raises(sr.ModelError, match=r"model\.xml:\d+") as caught:
        sr.load(saved(text))
    assert words in str(caught.value)


def test_remarks_are_named_and_change_nothing(saved):
    formula = tag("or", '<event name="a" id="7">Pump fails</event>', events("b"), min=1)
    model = read_model([saved(top(formula, 'x="10" owner="Night shift"'))])
    [note] = model.notes
    assert all(words in note for words in ("id=", "x=", "owner=", "Pump fails"))
    assert sr.System(model.diagrams["top"]).unreliability() == pytest.approx(0.19)


def test_a_member_that_no_gate_uses_is_named(saved):
    [note] = read_model([saved(tree(define("gate", "t", events("a")), group("az")))]).notes
    assert note.endswith(": z.")


def test_the_standards_own_include(saved):
    saved(tag("opsa-mef", tag("model-data", *LEAVES)), "data.xml")
    gate = define("gate", "top", tag("and", events("ab")))
    system = sr.load(saved(tree(gate, '<include file="data.xml"/>')))
    assert system.unreliability() == pytest.approx(0.01)


def test_a_file_that_declares_no_event_is_structure_only(saved):
    system = sr.load(
        saved(tree(define("gate", "t", tag("or", tag("and", events("ab")), events("c")))))
    )
    assert [cut.blocks for cut in system.cuts()] == [("c",), ("a", "b")]
    with pytest.raises(sr.ModelError, match="no data"):
        system.unreliability()


def test_iff_is_associative(saved):
    gate = read_model([saved(top(tag("iff", events("abc"))))]).diagrams["top"]
    for failed in states("abc"):
        a, b, c = (name in failed for name in "abc")
        assert works(gate, set("abc") - failed) != ((a == b) == c)


def test_mu_and_sigma_of_a_factor(saved):
    system = sr.load(saved(one_event(tag("mul", 1e-3, tag("lognormal-deviate", 0.5, 1.2)))))
    assert system.unreliability() == pytest.approx(1e-3 * math.exp(0.5 + 0.72))
