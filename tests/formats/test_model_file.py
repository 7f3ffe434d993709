"""The model file: what its keys and expressions mean, and what it says of mistakes."""

import math
import random

import pytest
from oracle import states, works

import sysrel as sr
from sysrel.formats.load import read_model, read_text
from sysrel.formats.quantities import parse_fraction, parse_setting, parse_time
from sysrel.formats.selection import select
from sysrel.model.structure import walk

ABCD = "blocks:\n  a, b, c, d: {rate: 1e-3}\n"


def block(keys, more=""):
    return read_text(f"blocks:\n  a: {keys}\n{more}").blocks["a"]


def problems(text):
    with pytest.raises(sr.ModelError) as caught:
        read_text(text)
    return [(problem.where.line, problem.message) for problem in caught.value.problems]


def random_expression(rng, depth):
    """The same logic in the file's language and in Python, with few brackets."""
    if depth == 0 or rng.random() < 0.2:
        return (name := rng.choice("abcd")), name
    ours, theirs = zip(*(random_expression(rng, depth - 1) for _ in range(3)), strict=True)
    total = " + ".join(f"bool({each})" for each in theirs)
    k = rng.randint(1, 3)
    return rng.choice(
        [
            (rng.choice([" & ", " and ", ".", "*"]).join(ours), " and ".join(theirs)),
            (rng.choice(["|", " or ", " + "]).join(ours), " or ".join(theirs)),
            (rng.choice(["~", "not "]) + ours[0], f"not {theirs[0]}"),
            (f"({ours[0]})", f"({theirs[0]})"),
            (f"atleast({k}, {', '.join(ours)})", f"({total} >= {k})"),
            (f"xor({ours[0]},{ours[1]})", f"(bool({theirs[0]}) != bool({theirs[1]}))"),
        ]
    )


def test_expressions_bind_as_pythons_do_and_fault_logic_is_their_dual():
    rng = random.Random(2)
    for _ in range(150):
        text, code = random_expression(rng, 3)
        model = read_text(f'{ABCD}diagrams:\n  s: "{text}"\n  f: {{fault: "{text}"}}')
        for up in states("abcd"):
            assert works(model.diagrams["s"], up) == eval(code, {n: n in up for n in "abcd"})
            assert works(model.diagrams["f"], up) != eval(code, {n: n not in up for n in "abcd"})


def test_names_are_text_and_dots_belong_to_declared_names():
    model = read_text(
        "blocks:\n  NO, on, null, 007, 1, a, b, a.b, main pump, `x, y`, s[08..10]z: {}\n"
        "system: series(NO, on, null, 007, 1, a.b.a, `main pump`, `x, y`, s[08..10]z)"
    )
    used = [node.name for node in walk(model.system) if isinstance(node, sr.Block)]
    assert "|".join(used) == "NO|on|null|007|1|a.b|a|main pump|x, y|s08z|s09z|s10z"
    assert model.notes == ("No diagram uses b.",)


@pytest.mark.parametrize(
    ("keys", "rate"),
    [
        ("{rate: 500 fit}", 5e-7),
        ("{rate: 40 FPMH}", 4e-5),
        ("{rate: 0.5/y}", 0.5 / 8760),
        ("{rate: 3 per 1000 h}", 3e-3),
        ("{rate: 1/(10 y)}", 1 / 87600),
        ("{rate: 2% / mo}", 0.02 / 730),
        ("{rate: 2^3^2 * 1e-6 - -1e-6}", 513e-6),
        ("{mttf: 2 wk + 30 min}", 1 / 336.5),
        ("{mttf: 1 / base-rate}", 1e-6),
        ("{rate: twice}", 2e-6),
        ("{reliability: 90%, at: 1 d}", -math.log(0.9) / 24),
        ("{unreliability: 1e-20, at: 10}", 1e-21),
        ("{unreliability: 1 - exp(-twice * time)}", 2e-6),
        ("{open_rate: 1e-6, short_rate: 3e-6}", 4e-6),
    ],
)
def test_ways_to_write_a_rate(keys, rate):
    more = "parameters: {twice: 2 * base-rate, base-rate: 1 fpmh}"
    assert block(keys, more).life.rate == pytest.approx(rate, rel=1e-14, abs=0)
    if "1e-6" not in keys and "at: 10}" not in keys:
        in_years = block(keys, more + "\ntime_unit: y").life.rate
        assert in_years == pytest.approx(rate * 8760, rel=1e-14, abs=0)


def test_digits_of_nines_survive():
    assert block("{reliability: 99.9999999999%}").life.unreliability == 1e-12


def test_parameters_reach_rates_modes_and_counts():
    model = read_text(
        "parameters: {k: 2, life: 1 y, shorts: 0}\n"
        "blocks:\n  a, b, c, d: {mttf: life}\n  e: {open: 0, short: shorts}\n"
        "system: {fault: 'atleast(k, a, b, c, d)'}"
    ).with_parameters({"k": 1, "life": 100, "shorts": 0.1})
    assert model.blocks["a"].life.rate == 0.01
    assert (model.blocks["e"].short_fraction, model.blocks["e"].life.unreliability) == (1, 0.1)
    assert model.system.body.k == 4
    with pytest.raises(sr.ModelError, match="whole number"):
        model.with_parameters({"k": 1.5})


def test_settings_keep_to_what_a_parameter_measures():
    model = read_text("time_unit: d\nparameters: {r: 1/y, t: 5}\nblocks:\n  a: {rate: r, mttr: t}")
    assert parse_setting(model, "r", "1/h") == 24
    assert parse_setting(model, "t", "12h") == 0.5
    assert (parse_time("2y", "d"), parse_fraction("5%")) == (730, 0.05)
    for name, text in ("r", "5 h"), ("t", "40 fpmh"), ("x", "1"), ("r", "nan"), ("r", "1,500"):
        with pytest.raises(sr.ModelError):
            parse_setting(model, name, text)


def test_an_environment_lies_over_the_base_block():
    model = read_text(
        "blocks:\n  a: {mttf: 100, mttr: 4}\n  b: {open_rate: 1, short_rate: 3}\n"
        "environments:\n  hot:\n    blocks:\n      a, b: {rate: 0.5}"
    )
    a, b = model.environments["hot"].blocks
    assert (a.life.rate, a.repair.rate, b.life.rate, b.short_fraction) == (0.5, 0.25, 0.5, 0.75)


def test_anchors_merges_and_json():
    model = read_text("blocks:\n  a: &x {rate: 1, mttr: 2}\n  b: *x\n  c: {<<: *x, rate: 3}")
    assert [each.life.rate for each in model.blocks.values()] == [1, 1, 3]
    assert model.blocks["a"].life is model.blocks["b"].life
    assert list(read_text('{\n\t"blocks": {"\\ud83d\\ude00": null}\n}').blocks) == ["😀"]


def test_sibling_states_are_not_slips():
    moves = "[[ok, failed_A, 1], [ok, failed_B, 1], [ok, down1, 1], [ok, down2, 1]]"
    model = read_text(f"system:\n  markov: {{start: ok, up: ok, transitions: {moves}}}")
    assert len(model.system.life.states) == 5


MARKOV = (
    "system:\n  markov:\n    start: ok\n    up: [ok]\n    transitions:\n    - [ok, failed, 1]\n"
)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("format: 2\nblocks: {}", 1, "format 2"),
        ("block:\n  a: {}\nsystem: a", 1, "'blocks'"),
        ("blocks:\n  a:\n    rate: 1\n    mttr: 5/h", 4, "is a rate"),
        ("parameters: {p: 5 h}\nblocks:\n  a: {rate: 2 * p}", 3, "is a time"),
        ("parameters: {p: q, q: p}\nblocks:\n  a: {rate: p}", 1, "p -> q -> p"),
        ("parameters: {d: 2}\nblocks:\n  a: {rate: 1/d}", 3, "unit or the parameter"),
        ("blocks:\n  a: {rate: 1e-400}", 2, "too small"),
        ("blocks:\n  a: {rate: 1/0}", 2, "finite"),
        ("blocks:\n  a: {rate: 1e-6 * time / 1 h / 1 h}", 2, "depends on time"),
        ("blocks:\n  a: {mttf: 10,000}", 2, "decimal point"),
        ("blocks:\n  a:\n    mttf: 10,000", 3, "decimal point"),
        ("blocks:\n  a: {mttf: 3 m}", 2, "unknown unit"),
        ("blocks:\n  a: {mtbf: 3}", 2, "'mttf'"),
        ("blocks:\n  a: {rate: 1, mttf: 1}", 2, "both given"),
        ("blocks:\n  a: {open: 0.7, short: 0.4}", 2, "1.1"),
        ("blocks:\n  a: {rate: 1, cycle_rate: 1}", 2, "give both"),
        ("blocks:\n  a: {life: {law: weibul, shape: 1}}", 2, "'weibull'"),
        ("blocks:\n  a: {life: {law: weibull, shape: 1}}", 2, "lacks scale"),
        ("blocks:\n  a[1..3]: {}\n  a2: {}", 3, "defined twice"),
        ("blocks:\n  a[3..1]: {}", 2, "backwards"),
        ("blocks:\n  a[1-3]: {}", 2, "not a range"),
        ("blocks:\n  a[1..9999][1..9999]: {}", 2, "2,000,000"),
        ("blocks:\n\ta: {}", 2, "tabs"),
        ("blocks: parts.csv", 1, "not in a folder"),
        ("blocks: !!python/object/apply:os.getcwd []", 1, "tag"),
        ("blocks: {a: {}}\n---\nblocks: {b: {}}", 3, "second document"),
        ("blocks:\n  a[1..2]: {}\nsystem: a[1..2] & a1", 3, "series(a[1..2])"),
        ("blocks:\n  a[1..2]: {}\nsystem: {standby: [a[1..2]]}", 3, "quotes"),
        ("blocks:\n  a b: {}\nsystem: `a b` & `a b`", 3, "quotes"),
        ("blocks:\n  a, c, a.b, b.c: {}\nsystem: a.b.c", 3, "two ways"),
        (ABCD + "system: {logic: atleast(2, a, b)}", 3, "quotes"),
        (ABCD + "system: a & !b", 3, "NOT as ~"),
        (ABCD + "system: !a & b", 3, "NOT as ~"),
        (ABCD + "system: a b", 3, "operator is missing"),
        (ABCD + "system: a &", 3, "name is missing"),
        (ABCD + "system: paralel(a, b)", 3, "'parallel'"),
        (ABCD + "system: atleast(a, b)", 3, "lacks its number"),
        (ABCD + "system: {paths: [a, b]}", 3, "one set or several"),
        (ABCD + "system: {network: [in -> a, b -> out]}", 3, "no route"),
        (ABCD + "system:\n  network:\n  - in -> a\n  - a -> bb -> out", 6, "'b'"),
        (ABCD + "diagrams:\n  a: b", 4, "defined twice"),
        (ABCD + "common_cause:\n- {members: [a, b], alpha: 0.1}", 4, "write beta"),
        (ABCD + "common_cause:\n- {members: [a, b], alpha: [0.5, 0.1]}", 4, "add up"),
        (ABCD + "phases:\n- {duration: 1, system: a, environment: x}", 4, "environment"),
        (MARKOV + "    - [failed, ok, -1]", 7, "negative"),
        (MARKOV + "    - [failed, ok, 1]\n    - [ok, faild, 1]", 8, "'failed'"),
        (MARKOV + "    - [ok, gone, 1]\n    states: [ok, failed]", 7, "unknown state"),
        ("design:\n  slots:\n    s: [{name: k, reliabilty: 1, cost: 1}]", 3, "'reliability'"),
        ("design:\n  slots:\n    s: [{name: k, cost: 1}]\n  limits: {cots: 1}", 4, "cost"),
        ("blocks: " + "[" * 100_000, 1, "nest"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else None,
)
def test_one_mistake_gives_one_problem(text, line, words):
    [(found_line, message)] = problems(text)
    assert words in message
    assert found_line == line


def test_all_problems_come_at_once():
    text = (
        "titel: x\nblocks:\n  pump: {rate: -1, mtr: 2}\n  b: {}\n"
        "diagrams:\n  d: (b\nsystem: pmp & d"
    )
    assert [line for line, _ in problems(text)] == [1, 3, 3, 6, 7]


def test_aliases_that_multiply_are_refused():
    lines = ["a0: &a0 [x, x]", *(f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]" for i in range(1, 60))]
    assert "aliases expand" in problems("\n".join(lines))[0][1]


def test_depth_needs_no_recursion():
    depth = 5000
    chain = "".join(f"  d{i}: d{i + 1} & a\n" for i in range(depth))
    values = "".join(f"  p{i}: p{i + 1}\n" for i in range(depth))
    model = read_text(
        f"parameters:\n{values}  p{depth}: {'(' * depth}2{')' * depth}\n"
        "blocks:\n  a: {rate: p0}\n"
        f"diagrams:\n{chain}  d{depth}: a\nsystem: {'(a | ' * depth}d0{')' * depth}"
    )
    assert model.blocks["a"].life.rate == 2
    assert sum(1 for _ in walk(model.system)) == 3 * depth + 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1251"])
def test_encodings(tmp_path, encoding):
    (path := tmp_path / "model").write_bytes("blocks:\r\n  Насос: {}\r\n".encode(encoding))
    assert list(read_model([path]).blocks) == ["Насос"]


def test_other_files_stay_inside_the_folder(tmp_path):
    (tmp_path / "parts.csv").write_text("name,rate,qty,needed\npump,2*r,2,1\n")
    (folder := tmp_path / "model").mkdir()
    (folder / "link.csv").symlink_to(tmp_path / "parts.csv")
    for reference in "../parts.csv", "link.csv", tmp_path / "parts.csv":
        (path := folder / "m.yaml").write_text(
            f"parameters: {{r: 0.5}}\nblocks: {reference}\nsystem: pump\n"
            "common_cause: [{members: pump, beta: 0}]"
        )
        with pytest.raises(sr.ModelError, match="allow_outside="):
            sr.load(path)
        assert sr.load(path, allow_outside=True).mttf() == pytest.approx(1.5)
    with pytest.raises(sr.ModelError, match="`terminals=` is for graph"):
        sr.load(path, terminals="all")


def test_select():
    model = read_text(ABCD + "diagrams:\n  FT1.TOP: a | b")
    assert select(model, "FT1.TOP").system is model.diagrams["FT1.TOP"]
    assert [works(select(model, "FT1.TOP.c").system, up) for up in ("a", "ac")] == [False, True]
    with pytest.raises(sr.ModelError, match=r"FT1\.TOP"):
        select(model, "TOP")
