import re
from random import Random

import pytest
from oracle import random_structure

import sysrel as sr
from sysrel.analysis.explain.page import Heading
from sysrel.messages import Message
from sysrel.results.table import Table

BY_HAND = ["table", "reduction", "pivot", "polynomial", "disjoint", "bounds"]


def blocks(names, **data):
    return [sr.Block(name, mttf=1000, **data) for name in names]


@pytest.mark.parametrize(
    ("method", "line", "doubled"), [("lambda", 250, 1500), ("dn", 500, 1414.21356)]
)
def test_the_classic_groups(method, line, doubled):
    a, b, c, d, e = blocks("abcde")
    assert sr.System(a & b & c & d).explain(method, 110).groups[0]["mean"] == pytest.approx(line)
    system = sr.System(sr.Diagram("pair", a | b) & c & (d | e))
    page = system.explain(method, 110)
    assert [each["name"] for each in page.groups] == ["pair", "G1", "system"]
    assert page.groups[0]["mean"] == pytest.approx(doubled)
    assert page.groups[0].get("cv", 0.5**0.5) == pytest.approx(0.5**0.5)
    compared = system.compare(time=110, methods=[method]).results["system"][method]
    assert (page.reliability, page.mttf) == pytest.approx((compared.reliability, compared.mttf))
    assert page.exact["reliability"] == pytest.approx(system.reliability(110))


@pytest.mark.parametrize("seed", range(8))
def test_the_table_of_three_states_agrees_with_the_engine(seed):
    random = Random(seed)
    members = blocks("abc", short_fraction=random.random())
    others = [sr.Block("d", mttf=700, short_fraction=0.8), sr.Block("e", mttf=3000)]
    structure = random_structure(random, members + others, coherent=True, gates=4)
    shock = [sr.CommonCause(members, beta=random.choice([0.2, 1]))] * (seed % 2)
    system = sr.System(structure | members[0] & others[0], blocks=members, common_cause=shock)
    page = system.explain("table", 900)
    assert "gives the same" in repr(page)
    table = page.to_pandas()
    sums = table.groupby("System")["Probability"].sum()
    point = system.analyze(900).points[0]
    assert (sums["open"], sums["short"]) == pytest.approx((point["open"], point["short"]))
    assert len(table) == page.states


def test_the_sums_over_the_rows_are_written_out():
    contacts = sr.System(sr.series(blocks("ab", short_fraction=0.3)))
    assert "P = p^2 + 2 p qs = " in repr(contacts.explain("table", 100))
    a, b = sr.Block("a", sr.Fixed(0.9)), sr.Block("b", sr.Fixed(0.8))
    line = "R = R(a) R(b) + R(a) Q(b) + Q(a) R(b) = 0.72 + 0.18 + 0.08 = 0.98"
    assert line in repr(sr.System(a | b).explain("table"))


def test_an_unlike_vote_is_written_out():
    members = [sr.Block(f"u{i}", sr.Fixed(0.5 + i / 20)) for i in range(8)]
    assert "R = 1 - (" in repr(sr.System(sr.atleast(2, members)).explain())
    assert re.search(r"\nu1 +0.225 +0.5 +0.275 ", repr(sr.System(sr.atleast(4, members)).explain()))


@pytest.mark.parametrize("method", BY_HAND)
def test_a_mode_is_spoken_of_as_that_mode(method):
    a, b, c = blocks("abc", short_fraction=0.3)
    page = repr(sr.System(a & b | b & c | a & c).explain(method, 100, mode="short"))
    assert re.findall(r"\b(?:works?|working|[Rr]eliabilit\w+|R|Q)\b", page) == []
    assert "Qs = " in page


def test_each_reduced_diagram_is_drawn():
    a, b, c, d = blocks("abcd")
    page = sr.System((a & b | c) & d).explain("reduction", 100)
    for drawn in ("o--+--[a]--[b]--+--[d]--o", "o--+--[G1]--+--[d]--o", "o--[G2]--[d]--o"):
        assert drawn in repr(page)
        assert drawn in page.to_markdown()
    assert page._repr_html_().count("<svg") == 3


def test_a_chain_with_its_equations_and_solution():
    rate, repair = sr.Parameter("a", 0.01), sr.Parameter("m", 0.2)
    units = [sr.Block(name, sr.Exponential(rate), repair=sr.Exponential(repair)) for name in "xyz"]
    system = sr.System(sr.parallel(units), repair_crews=1)
    page = system.explain("markov", 30)
    assert [each["rate"] for each in page.transitions if each["to"] > each["from"]] == [
        "3*a",
        "2*a",
        "a",
    ]
    assert page.equations[0] == "dP(0)/dt = m P(1) - 3 a P(0)"
    up = [each for each in page.states if each["up"]]
    assert sum(each["probability"] for each in up) == pytest.approx(system.availability(30))
    weights = [1, 3 * 0.05, 6 * 0.05**2, 6 * 0.05**3]
    assert [each["steady"] for each in page.states] == pytest.approx(
        [w / sum(weights) for w in weights]
    )
    assert "degree 3" in page.unavailable["availability"]


@pytest.mark.parametrize("method", [*BY_HAND, "formula", "markov", "lambda", "dn"])
def test_all_prose_can_be_translated(method):
    a, b, c = blocks("abc")
    working = sr.System((a | b) & c).explain(method, 100)._working
    texts = [
        working.title,
        *(each.text if isinstance(each, Heading) else each for each in working.parts),
    ]
    texts += [
        c
        for each in working.parts
        if isinstance(each, Table)
        for c in each.columns
        if c.istitle() and c[1:2].isalpha()
    ]
    assert [each for each in texts if isinstance(each, str) and not isinstance(each, Message)] == []
