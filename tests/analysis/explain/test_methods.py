import itertools
import math
from fractions import Fraction
from random import Random

import pytest
import sympy
from oracle import (
    bridge,
    exact_reliability,
    random_blocks,
    random_network,
    random_structure,
    states,
    works,
)

import sysrel as sr
from sysrel.analysis.explain.page import Equation, Power, Symbol

METHODS = ["table", "reduction", "pivot", "polynomial", "disjoint", "bounds"]


def samples(count, coherent=False):
    for seed in range(count):
        random = Random(seed)
        blocks, failed = random_blocks(random, random.randint(1, 7))
        if seed % 3 == 0:
            structure = random_network(random, blocks)
        else:
            plain = coherent or seed % 3 == 1
            structure = random_structure(random, blocks, coherent=plain, gates=random.randint(1, 7))
        yield random, structure, failed


def blocks_of(names, reliability=0.9):
    return [sr.Block(name, sr.Fixed(reliability)) for name in names]


@pytest.mark.parametrize("method", METHODS[:-1])
def test_each_method_arrives_at_the_enumerated_value_by_itself(method):
    for random, structure, failed in samples(120):
        system = sr.System(structure)
        options = {"fault": random.random() < 0.5} if method == "disjoint" else {}
        if method == "pivot" and system.blocks and random.random() < 0.5:
            options["on"] = random.choice(list(system.blocks))
        page = system.explain(method, **options)
        expected = exact_reliability(structure, failed)
        for by_hand, true in zip(page._working.chance, (expected, 1 - expected), strict=True):
            if method != "disjoint" or not math.isnan(by_hand):
                assert by_hand == pytest.approx(float(true), rel=1e-11, abs=0)
        assert page.reliability == pytest.approx(float(expected), rel=1e-11, abs=0)
        assert "gives the same" in repr(page)


def arithmetic(side, known):
    """One side of a printed equation, read as a reviewer would; None if it is not arithmetic."""
    text = ""
    for token in side:
        if isinstance(token, Symbol):
            if token not in known:
                return None
            text += repr(known[token])
        elif isinstance(token, Power):
            text += f"**{token.exponent}"
        else:
            text += "*" if token == " " else str(token)
    return eval(text)


@pytest.mark.parametrize("method", ["reduction", "pivot", "polynomial"])
def test_every_printed_equation_is_true(method):
    checked = 0
    for _, structure, failed in samples(90):
        known = {Symbol("Q", name): q for name, q in failed.items()}
        known |= {Symbol("R", name): 1 - q for name, q in failed.items()}
        for part in sr.System(structure).explain(method)._working.parts:
            if isinstance(part, Equation) and len(part.sides) > 1:
                values = [
                    v for side in part.sides[1:] if (v := arithmetic(side, known)) is not None
                ]
                assert values == pytest.approx(values[-1:] * len(values), abs=1e-12)
                checked += len(values) > 1
                left = part.sides[0][0]
                if values and left.letter == "R":
                    known |= {left: values[-1], left._replace(letter="Q"): 1 - values[-1]}
    assert checked > 60


@pytest.mark.parametrize("fault", [False, True])
def test_exactly_one_disjoint_term_holds_in_each_state(fault):
    for _, structure, failed in samples(150):
        terms = sr.System(structure).explain("disjoint", fault=fault).terms
        for up in states(list(failed)):
            holding = sum(
                all(
                    word == "1" or (word.lstrip("~") in up) == (word.startswith("~") == fault)
                    for word in term.split()
                )
                for term in terms
            )
            assert holding == (works(structure, up) != fault)


def test_disjoint_products_keep_the_written_order():
    a, b, c, d, e = map(sr.Block, "abcde")
    terms = sr.System(a & b | e & b | e & d | c & d).explain("disjoint").terms
    assert terms[:3] == ["a b", "~a b e", "~b e d"]
    assert len(terms) == 5
    assert sr.System(c & d | a & b).explain("disjoint").terms[0] == "c d"


def test_bounds_follow_their_formulas_and_hold_the_true_value():
    for _, structure, failed in samples(90, coherent=True):
        system = sr.System(structure)
        page = system.explain("bounds")
        q = {name: Fraction(each) for name, each in failed.items()}
        lower = math.prod(1 - math.prod(q[n] for n in cut.blocks) for cut in system.cuts())
        none = math.prod(1 - math.prod(1 - q[n] for n in path.blocks) for path in system.paths())
        assert lower <= exact_reliability(structure, failed) <= 1 - none
        found = [page.lower, page.upper, *page.unreliability_bounds]
        expected = [float(each) for each in (lower, 1 - none, none, 1 - lower)]
        assert found == pytest.approx(expected, rel=1e-11, abs=0)


def test_coefficients_and_working_states_match_enumeration():
    for _, structure, _ in samples(60):
        system = sr.System(structure)
        names = list(system.blocks)
        coefficients = system.explain("polynomial").coefficients
        for p in Fraction(1, 3), Fraction(5, 7):
            expected = exact_reliability(structure, dict.fromkeys(names, 1 - p))
            assert sum(c * p**n for n, c in enumerate(coefficients)) == expected
        assert system.explain("table").working == sum(works(structure, up) for up in states(names))


def test_closed_forms():
    rate, t = sympy.Symbol("lambda", positive=True), sympy.Symbol("t")
    alike = sr.System(bridge(*(sr.Block(name, sr.Exponential(1e-3)) for name in "abcde")))
    assert alike.explain("polynomial").formulas["mttf"] == sympy.Rational(49, 60) / rate

    unlike = [sr.Block(name, sr.Exponential(1e-3 * (1 + i % 3))) for i, name in enumerate("abcde")]
    system = sr.System(bridge(*unlike) & sr.Block("valve", sr.Fixed(0.9)))
    formulas = system.explain("polynomial", 300).formulas
    values = formulas["values"] | {t: 300}
    assert float(formulas["time"].subs(values)) == pytest.approx(system.reliability(300))
    assert float(formulas["blocks"].subs(values)) == pytest.approx(system.reliability(300))
    assert float(formulas["mttf"].subs(values)) == pytest.approx(system.mttf())
    lasting = sr.System(unlike[0] | sr.Block("valve", sr.Fixed(0.9)))
    assert lasting.explain("polynomial").formulas["mttf"] == sympy.oo


def test_the_bridge_is_pivoted_on_its_middle():
    page = sr.System(bridge(*blocks_of("abcde"))).explain("pivot")
    assert page.pivots == ["e"]
    assert "S2 = a & c | b & d" in repr(page).replace("(", "").replace(")", "")


def test_independent_bridges_are_solved_apart():
    bridges = [bridge(*blocks_of(f"{name}{i}" for name in "abcde")) for i in range(30)]
    for method in "pivot", "reduction":
        page = sr.System(sr.series(bridges)).explain(method)
        assert len(page.pivots) == 30
        assert page._working.chance.works == pytest.approx(0.97848**30)


def test_groups_keep_the_names_of_their_diagrams():
    a, b, c = blocks_of("abc")
    text = repr(sr.System(sr.Diagram("pumps", a | b) & c).explain("reduction"))
    assert "R(pumps) = 1 - Q(a) Q(b) = 1 - 0.1 * 0.1 = 0.99" in text


@pytest.mark.parametrize("method", METHODS)
def test_shocks_and_standby_groups_are_part_of_the_working(method):
    a, b, c, d = (sr.Block(name, sr.Exponential(1e-3)) for name in "abcd")
    system = sr.System((a | b) & sr.standby(c, d), common_cause=[sr.CommonCause((a, b), beta=0.1)])
    expected = math.exp(-0.05) * (1 - math.expm1(-0.45) ** 2) * 1.5 * math.exp(-0.5)
    page = system.explain(method, 500)
    assert page.reliability == pytest.approx(expected)
    assert page.lower if method == "bounds" else "gives the same" in repr(page)


def test_a_repaired_system_has_an_availability_and_no_reliability():
    a, b = (sr.Block(name, sr.Exponential(1), repair=sr.Exponential(9)) for name in "ab")
    data = sr.System(a | b).explain().to_dict()
    assert (data["reliability"], data["unavailability"]) == (None, pytest.approx(0.01))


@pytest.mark.parametrize("method", METHODS)
def test_without_data_the_working_is_in_symbols(method):
    page = sr.System(bridge(*map(sr.Block, "abcde"))).explain(method)
    assert page.reliability is None
    assert "no data" in repr(page)


@pytest.mark.parametrize("method", METHODS)
def test_what_would_be_enormous_is_refused_with_its_size(method):
    blocks = blocks_of(f"b{i}" for i in range(400))
    chain = blocks_of(f"c{i}" for i in range(150))
    tangle = sr.atleast(200, blocks) | sr.series(a | b for a, b in itertools.pairwise(chain))
    with pytest.raises(sr.UnsupportedError, match=r"\d{3}.*at most"):
        sr.System(tangle).explain(method)


def test_bad_requests():
    a, b = blocks_of(["pump", "valve"])
    with pytest.raises(sr.ModelError, match="did you mean 'pump'"):
        sr.System(a | b).explain("pivot", on="pumq")
    with pytest.raises(sr.ModelError, match="did you mean 'table'"):
        sr.System(a | b).explain("tabel")
    with pytest.raises(sr.ModelError, match='method="pivot"'):
        sr.System(a | b).explain("table", on="pump")
    with pytest.raises(sr.UnsupportedError, match="NOT"):
        sr.System(a ^ b).explain("bounds")
