import json
import math
from random import Random

import pytest
import sympy
from oracle import random_network, random_structure

import sysrel as sr

RATES = "parameters: {a: 1e-3, b: 2e-3, c: 7e-4, d: 3e-4, mu: 0.02, p: 0.9, beta: 0.1, ks: 0.3}\n"
REPAIR = "repair: {law: exponential, rate: mu}"
LASTING = "reliability mttf"
MODES = "reliability mttf open short"
REPAIRED = "reliability mttf availability steady_availability"
BRIDGE = (
    '{network: ["in -> u1 -> j -> u3 -> out", "in -> u2 -> k -> u4 -> out", "j -- u5 -- k"], '
    "junctions: [j, k]}"
)
WEIBULL = "life: {law: weibull, shape: 1 + p, scale: 1/a}"
# Blocks, the rest of the model, and the measures that must have a formula.
MODELS = {
    "bridge": ("u[1..4]: {rate: a}; u5: {rate: b}", f"system: {BRIDGE}", LASTING),
    "unlike vote": (
        "x: {rate: a}; y: {mttf: 1/b}; z: {rate: c}",
        "system: atleast(2, x, y, z)",
        LASTING,
    ),
    "long vote": ("u[1..12]: {rate: a}", "system: atleast(5, u[1..12])", LASTING),
    "duty": (
        "x: {rate: a, duty: p, off_rate: 1e-4}; y: {reliability: p}",
        "system: x & y",
        LASTING,
    ),
    "one shape": (f"x, y: {{{WEIBULL}}}", "system: x | y", LASTING),
    "other laws": (
        "x: {life: {law: dn, mean: 1/a, cv: p}}; y: {life: {law: lognormal, mu: 6, sigma: p}}; "
        "z: {life: {law: gamma, shape: 2, scale: 1/b}}; v: {life: "
        "{law: normal, mean: 1/c, sd: 500}}; "
        "w: {life: {law: dm, median: 1/c, shape: p}}",
        "system: x & y | z & v & w",
        "reliability",
    ),
    "switch": (
        "x: {rate: a}; y: {rate: b, dormant_rate: d}; s: {rate: c}; z: {rate: 1e-4}",
        "diagrams: {g: {standby: [x, y], switch: s, switch_success: p}}\nsystem: g & z",
        LASTING,
    ),
    "fixed switch": (
        "x: {rate: a}; y: {rate: b}; s: {reliability: p}",
        "system: {standby: [x, y], switch: s}",
        LASTING,
    ),
    "cold spares": (
        "u[1..5]: {rate: a}",
        "system:\n  standby: u[1..5]\n  switch_success: p",
        LASTING,
    ),
    "warm spares": (
        "u[1..4]: {rate: a, dormant_rate: d}",
        "system:\n  standby: u[1..4]\n  active: 2",
        LASTING,
    ),
    "unlike spares": (
        "x: {rate: a}; y: {rate: b, dormant_rate: d}; z: {rate: c}",
        "system: {standby: [x, y, z], switch_success: p}",
        LASTING,
    ),
    "hot spare": (
        "x, y: {rate: a, dormant: hot}",
        "system: {standby: [x, y], switch_success: p}",
        LASTING,
    ),
    "ageing spare": (
        f"x: {{{WEIBULL}}}; y: {{rate: b, dormant_rate: d}}",
        "system: {standby: [x, y], switch_success: p}",
        "reliability",
    ),
    "shared load": ("x, y: {rate: a}", "system: {load_sharing: [x, y], factors: [2 + p]}", LASTING),
    "beta": (
        "u[1..3]: {rate: 1e-3}",
        "common_cause: [{members: [u1, u2, u3], beta: beta}]\nsystem: atleast(2, u[1..3])",
        LASTING,
    ),
    "greek": (
        "u[1..3]: {rate: a}",
        "common_cause: [{members: [u1, u2, u3], mgl: [beta, 0.3]}]\nsystem: u1 | u2 | u3",
        LASTING,
    ),
    "fixed beta": (
        "x, y: {unreliability: ks}",
        "common_cause: [{members: [x, y], beta: beta}]\nsystem: x | y",
        "reliability",
    ),
    "spare under a shock": (
        "x, y: {rate: a}",
        "common_cause: [{members: [x, y], beta: beta}]\nsystem: {standby: [x, y]}",
        LASTING,
    ),
    "contacts": ("u[1..5]: {rate: a, open_fraction: ks}", f"system: {BRIDGE}", MODES),
    "shocked contacts": (
        "u[1..3]: {rate: a, short_fraction: ks}",
        "common_cause: [{members: [u1, u2, u3], beta: beta}]\nsystem: atleast(2, u[1..3])",
        MODES,
    ),
    "partly shocked": (
        "x, y: {rate: a, short_fraction: ks}; z: {rate: b, short_fraction: 0.5}; w: {rate: c}",
        "common_cause: [{members: [x, y], beta: beta}]\nsystem: x & z | y & w",
        "reliability open short",
    ),
    "repaired contacts": (
        f"x, y: {{rate: a, short_fraction: ks, {REPAIR}}}",
        "system: x & y",
        "open short availability steady_availability",
    ),
    "repair": (
        f"x, y: {{rate: a, {REPAIR}}}; z: {{rate: d, mttr: 8}}",
        "system: (x | y) & z",
        REPAIRED,
    ),
    "one crew": (f"x, y: {{rate: a, {REPAIR}}}", "repair_crews: 1\nsystem: x | y", REPAIRED),
    "unlike, one crew": (
        f"x: {{rate: a, {REPAIR}}}; y: {{rate: b, mttr: 9}}",
        "repair_crews: 1\nsystem: x | y",
        "mttf steady_availability",
    ),
    "repaired spare": (f"x, y: {{rate: a, {REPAIR}}}", "system: {standby: [x, y]}", REPAIRED),
    "ageing repair": (f"x, y: {{{WEIBULL}, mttr: 1/mu}}", "system: x | y", "steady_availability"),
    "state graph": (
        "g: {markov: "
        "{start: ok, up: [ok, worn], transitions: [[ok, worn, a], [worn, bad, b], [bad, ok, mu]]}}",
        "system: g",
        "mttf steady_availability",
    ),
}


def load(tmp_path, blocks, rest, parameters=RATES):
    path = tmp_path / "model.yaml"
    lines = "".join(f"  {each}\n" for each in blocks.split("; "))
    path.write_text(f"{parameters}blocks:\n{lines}{rest}\n", "utf-8")
    return sr.load(path)


def evaluated(data, measure, values):
    given = data["values"] | data["parameters"] | values
    formula = sympy.sympify(data["formulas"][measure])
    return float(
        formula.xreplace({sympy.Symbol(k): sympy.Float(v, 40) for k, v in given.items()}).evalf()
    )


def engine(system, time):
    answer = system.analyze(time, estimates=False).to_dict()
    steady = (answer.get("steady") or {}).get("availability")
    return answer["points"][0] | {"mttf": answer["mttf"], "steady_availability": steady}


@pytest.mark.parametrize("name", MODELS)
def test_each_formula_equals_the_engine_at_random_values(name, tmp_path):
    blocks, rest, measures = MODELS[name]
    system, random = load(tmp_path, blocks, rest), Random(name)
    data = json.loads(json.dumps(system.explain("formula", 500).to_dict()))
    assert set(measures.split()) <= data["formulas"].keys(), data["unavailable"]
    assert "confirm" not in str(data["unavailable"])
    for _ in range(2):
        values = {
            key: float(each) * random.uniform(0.4, 1.1) for key, each in system.parameters.items()
        }
        time = random.uniform(10, 1500)
        expected = engine(system.with_parameters(values), time)
        for measure in data["formulas"]:
            found = evaluated(data, measure, values | {"t": time})
            assert found == pytest.approx(expected[measure], rel=1e-7), measure


@pytest.mark.parametrize("seed", range(12))
def test_random_structures(seed):
    random = Random(seed)
    rates = [sr.Parameter(f"r{i}", random.uniform(0.5, 2)) for i in range(3)]
    blocks = [sr.Block(f"b{i}", sr.Exponential(random.choice(rates))) for i in range(5)]
    make = random_network if seed % 2 else random_structure
    system = sr.System(make(random, blocks))
    data = system.explain("formula", 1).to_dict()
    values = {name: random.uniform(0.2, 3) for name in system.parameters}
    expected = system.with_parameters(values).reliability(0.7)
    assert evaluated(data, "reliability", values | {"t": 0.7}) == pytest.approx(expected, abs=1e-12)


def test_a_formula_holds_away_from_values_that_happen_to_be_special(tmp_path):
    special = "parameters: {a: 1e-3, b: 1e-3, d: 0, p: 1, twice: 2 * a}\n"
    for blocks in (
        "x: {rate: a}; y: {rate: b, dormant_rate: d}",
        "x: {rate: twice}; y: {rate: b, dormant: hot}",
    ):
        system = load(tmp_path, blocks, "system: {standby: [x, y], switch_success: p}", special)
        data = system.explain("formula", 800).to_dict()
        for values in ({}, {"a": 3e-3, "d": 1e-4, "p": 0.8}):
            expected = engine(system.with_parameters(values), 800)
            for measure in ("reliability", "mttf"):
                assert evaluated(data, measure, values | {"t": 800}) == pytest.approx(
                    expected[measure]
                )


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        (
            "shocked contacts",
            ["P = (1 - 3 q^2 (ko^2 + ks^2) + 2 q^3 (ko^3 + ks^3)) exp(-a beta t)"],
        ),
        ("one crew", ["MTTF = (3 a + mu)/(2 a^2)", "A = mu (2 a + mu)/(2 a^2 + 2 a mu + mu^2)"]),
        ("beta", ["exp(-(1 - beta) lambda t)"]),
    ],
)
def test_formulas_read_as_in_a_textbook(name, lines, tmp_path):
    page = repr(load(tmp_path, *MODELS[name][:2]).explain("formula", 1))
    assert [line for line in lines if line not in page] == []


def test_names_that_sympy_would_misread(tmp_path):
    parameters = "parameters: {lambda: 1e-3, t: 2e-3, S: 3e-3, λ: 4e-3}\n"
    blocks = "w: {rate: lambda}; x: {rate: t}; y: {rate: S}; z: {rate: λ}; v: {rate: 5e-3}"
    page = load(tmp_path, blocks, "system: w & x & y & z & v", parameters).explain("formula")
    data = page.to_dict()
    assert data["values"] == {"t_1": 2e-3, "lambda_v": 5e-3}
    assert "t_1" in data["notes"][0]
    assert evaluated(data, "mttf", {}) == pytest.approx(1 / 15e-3)
    assert float(page.formulas["mttf"].subs(page.formulas["values"])) == pytest.approx(1 / 15e-3)


def test_blocks_with_no_data_get_rates_of_their_own():
    data = sr.System(sr.Block("a") & sr.Block("b")).explain("formula").to_dict()
    assert data["formulas"]["mttf"] == "1/(lambda_a + lambda_b)"
    assert data["mttf"] is None


def test_what_is_too_large_is_refused_with_its_size():
    blocks = [sr.Block(f"u{i}", sr.Exponential(math.sqrt(2 + i))) for i in range(40)]
    with pytest.raises(sr.UnsupportedError, match=r"has [\d,]+ terms"):
        sr.System(sr.atleast(20, blocks)).explain("formula", 1)
    page = sr.System(sr.parallel(blocks)).explain("formula", 1)
    assert "terms" in page.unavailable["mttf"]
    assert "reliability" in page.formulas


def test_a_measure_that_the_engine_refuses_leaves_no_working(tmp_path):
    page = load(tmp_path, "x, y: {availability: 0.99}", "system: x | y").explain("formula")
    assert page.to_dict()["formulas"].keys() == {"availability", "steady_availability"}
    assert "R(t)" not in repr(page)
