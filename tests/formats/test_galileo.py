import math

import pytest
from galileo_oracle import random_tree

import sysrel as sr

approx = pytest.approx
EVENTS = "A lambda=1; B lambda=2;"


@pytest.fixture
def read(tmp_path):
    def read(text, name="tree.dft", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return sr.load(tmp_path / name)

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_people_write_it(read, encoding):
    text = (
        '/* two\r\nlines */ "насос; 1" LAMBDA = 1 dorm=0 repl=1 res=0;\r\n'
        'toplevel "a // b";\r\n"a // b" PAND<= "насос; 1"\r\n\tB; // last\r\nB lambda=2.0E0 ;;'
    )
    assert read(text, "tree.txt", encoding).unreliability(99) == approx(1 / 3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"T and A B; {EVENTS}", "needs one top"),
        (f"toplevel T;\nT and A C; {EVENTS}", "dft:2: unknown event or gate 'C'"),
        (f"toplevel T;\nT nand A B; {EVENTS}", "dft:2: unknown gate 'nand'"),
        (f"toplevel T; T 2of3 A B; {EVENTS}", "2of3, but its inputs number 2"),
        (f"toplevel T; T vot3 A B; {EVENTS}", "out of 2"),
        (f"toplevel T; T and A T; {EVENTS}", "contains itself"),
        (f"toplevel T; T fdep A B; {EVENTS}", "cannot fail"),
        (f"toplevel T; T pdep=2 A B; {EVENTS}".replace("toplevel T", "toplevel A"), "probability"),
        (f"toplevel A; I 2insp4 A B; {EVENTS}", "inspections"),
        (f"toplevel A; {EVENTS}\nA lambda=3;", "dft:2: 'A' is defined"),
        ("toplevel A; A lambda=1", "no ;"),
        ('toplevel "A; A lambda=1;', "not closed"),
        ("toplevel A; A lambda=1\nB lambda=2;", "'B' is no attribute"),
        ("toplevel A; A lambda=1 cov=0.9;", "cov=0.9 is not supported"),
        ("toplevel A; A lambda=1 repl=2;", "repl=2"),
        ("toplevel A; A lambda=1 prob=0.5;", "one life"),
        ("toplevel A; A dorm=1;", "one life"),
        ("toplevel A; A lambda=1 phases=1.5;", "phases"),
        ("toplevel A; A lambda=-1;", "dft:1"),
        ("toplevel T; T wsp A B; A lambda=1; B shape=2 rate=1 dorm=0.5;", "only cold or hot"),
    ],
)
def test_mistakes(read, text, words):
    with pytest.raises(sr.ModelError, match=words):
        read(text)


@pytest.mark.parametrize(("gate", "mttf"), [("csp", 1.5), ("wsp", 7 / 6), ("hsp", 7 / 6)])
def test_a_missing_dorm_is_noted(read, gate, mttf):
    answer = read(f"toplevel T; T {gate} A B; {EVENTS}").analyze(1)
    assert answer.mttf == approx(mttf)
    assert "no dorm for B" in answer.notes[0]


def test_the_stages_of_a_warm_spare_go_on_while_it_waits(read):
    system = read("toplevel T; T wsp A B; A lambda=1; B lambda=2 phases=2 dorm=0.5;")
    assert system.mttf() == approx(1 + 1 / 2 * 1 + 1 / 4 * 0.5)


def test_a_gate_that_nothing_uses_still_claims(read):
    system = read("toplevel T; T csp A S; U csp B S; A lambda=1; B lambda=1; S lambda=1;")
    assert system.mttf() == approx(1.5)


def test_overlapping_units_wake_only_what_stands_under_them(read):
    system = read(
        "toplevel T; T or L R; L csp A U; R csp B V; U or X N; V or Y N; "
        "A lambda=1; B lambda=0; X lambda=1; Y lambda=9; N lambda=1;"
    )
    assert system.mttf() == approx(1.5)


def test_a_parameter_needs_a_value(read, tmp_path):
    system = read("param x; toplevel A; A lambda=2*x;")
    with pytest.raises(sr.UnsupportedError, match=r"a value \(x\)"):
        system.mttf()
    with pytest.raises(sr.ModelError, match="'x' has no value"):
        system.save(tmp_path / "copy.yaml")
    assert system.with_parameters({"x": 0.5}).mttf() == approx(1)


def test_repaired_spare_gates_are_standby_groups(read):
    system = read("toplevel T; T csp A B; A lambda=1 repair=9; B lambda=1 repair=9;")
    assert system.mttf() == approx(11)
    assert "no dorm for A, B, so it is taken as 0" in system.analyze(1).notes[0]


def test_ageing_lives(read):
    assert read("toplevel A; A shape=2 rate=3;").reliability(3) == approx(math.exp(-1))
    assert read("toplevel A; A mean=0 stddev=2;").reliability(1) == approx(0.5)


@pytest.mark.parametrize("suffix", ["dft", "yaml", "json"])
def test_random_trees_survive_saving(read, tmp_path, suffix):
    for seed in range(25):
        system = read(random_tree(seed, 5).text())
        system.save(copy := tmp_path / f"copy.{suffix}")
        assert sr.load(copy).unreliability(0.7) == approx(system.unreliability(0.7), 1e-9)


def test_what_the_format_cannot_hold_is_refused(tmp_path):
    a, b, c = (sr.Block(name, mttf=1) for name in "abc")
    for top in ~a, sr.standby(a, b, switch=c), sr.standby(a, b & c) | c:
        with pytest.raises(sr.UnsupportedError, match="a Galileo file cannot hold"):
            sr.System(top).save(tmp_path / "tree.dft")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("system: pand(a, b)", "gate of fault trees"),
        ("system: a\ndependencies: [{trigger: z, fails: a}]", "yaml:3: unknown block or diagram"),
        ("system: a\ndependencies: [{trigger: [a, b], fails: a}]", "one trigger"),
        ("system: a\nrestrictions: [{sequence: [a]}]", "two or more"),
        ("system: a\nrestrictions: [{sequence: [a, a]}]", "twice"),
    ],
)
def test_mistakes_in_a_model_file(read, text, words):
    with pytest.raises(sr.ModelError, match=words):
        read(f"blocks: {{a: {{rate: 1}}, b: {{rate: 1}}}}\n{text}", "model.yaml")
