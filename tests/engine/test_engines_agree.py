"""Each engine, forced on the same random structures."""

from itertools import islice
from random import Random

import networkx as nx
import numpy as np
import pytest
from oracle import exact_reliability, random_blocks, random_network, random_structure

import sysrel as sr
from sysrel import _kernel
from sysrel.engine import bounds
from sysrel.engine.compiled import Compiled
from sysrel.engine.compiler import Compiler
from sysrel.engine.conditionals import with_doubts
from sysrel.engine.envelope import envelope
from sysrel.engine.graph import with_plain_gates
from sysrel.engine.restructure import restructure
from sysrel.engine.shapes import as_shape, kernel_logic, with_only_ands
from sysrel.system.base import study_of


def prepared(structure):
    study = study_of(sr.System(structure))
    return study.logic, study.curves.cases(np.zeros(1))


def random_case(seed, count, gates):
    random = Random(seed)
    blocks, failed = random_blocks(random, count)
    if seed % 4 == 3:
        structure = random_network(random, blocks, nodes=2 + count // 2, links=count + gates // 2)
    else:
        structure = random_structure(random, blocks, coherent=seed % 2 == 0, gates=gates)
    return structure, failed


def one_module(arity, add, solution):
    circuit = _kernel.Circuit(arity)
    circuit.set_root(add(circuit, solution, range(2, 2 * arity + 2, 2)))
    return Compiled(circuit)


def by_plain_bdd(logic):
    gates = kernel_logic(as_shape(with_plain_gates(logic)))
    bdd = _kernel.Race(gates, _kernel.candidate_orders(gates)).run(2**60)
    return one_module(logic.variable_count, _kernel.Circuit.add_bdd, bdd)


def assert_agree(compiled, expected, cases):
    assert np.ravel(compiled.pair(cases)) == pytest.approx(
        np.ravel(expected.pair(cases)), rel=1e-11, abs=0
    )


@pytest.mark.parametrize(("count", "gates", "seeds"), [(6, 8, 100), (25, 45, 60)])
@pytest.mark.parametrize("conditioned", [0, 3])
def test_elimination(count, gates, seeds, conditioned):
    for seed in range(seeds):
        logic, cases = prepared(random_case(seed, count, gates)[0])
        shape = with_only_ands(as_shape(logic))
        if min(shape.gates[-1][2]) < 2:
            continue
        width = _kernel.find_elimination_tree(kernel_logic(shape), 0, 26, seed).width
        tree = _kernel.find_elimination_tree(
            kernel_logic(shape), 0 if seed % 2 else 2000, min(18, max(3, width - conditioned)), seed
        )
        if tree.cost < 1e8:
            compiled = one_module(shape.arity, _kernel.Circuit.add_solver, tree.solver())
            expected = by_plain_bdd(logic)
            assert_agree(compiled, expected, cases)
            assert_same_conditionals(compiled, expected, cases)


def assert_same_conditionals(compiled, expected, cases):
    """Q, Q0 and Q1 keep their digits, and Birnbaum's measure is within its stated doubt."""
    count = expected.circuit.inputs
    found, truth = with_doubts(compiled, cases)[:, 0], with_doubts(expected, cases)[:, 0]
    given = 1 + 2 * count
    assert found[:given] == pytest.approx(truth[:given], rel=1e-9, abs=0)
    errors = np.abs(found - truth)[given:-count]
    assert (errors <= found[-count:] + 1e-10 * np.abs(truth[given:-count])).all()


@pytest.mark.parametrize(("count", "gates"), [(5, 10), (20, 30)])
def test_restructuring_keeps_the_function(count, gates, nothing_is_easy):
    for seed in range(200):
        logic, cases = prepared(random_case(seed, count, gates)[0])
        expected = by_plain_bdd(logic)
        assert_agree(by_plain_bdd(restructure(with_plain_gates(logic))), expected, cases)
        assert_agree(Compiler().bdd(logic), expected, cases)


def test_frontier_search_on_larger_networks():
    for seed in range(150):
        random = Random(seed)
        network = random_network(random, random_blocks(random, 40)[0], nodes=9, links=24)
        logic, cases = prepared(network)
        assert_agree(Compiler().bdd(logic), by_plain_bdd(logic), cases)


def test_bounds_hold_and_close_in(nothing_is_easy, monkeypatch):
    monkeypatch.setattr(bounds, "_FIRST_WORK", 1)
    loose = 0
    for seed in range(120):
        structure, failed = random_case(seed, 7, 10)
        truth = float(1 - exact_reliability(structure, failed))
        logic, cases = prepared(structure)
        low, high = np.ravel(envelope(with_plain_gates(logic), cases))
        assert low * (1 - 1e-12) <= truth <= high * (1 + 1e-12)
        compiler = Compiler()
        holed = compiler.assemble(logic, lambda _: None)
        brackets = bounds.Bounds(compiler.methods, holed, compiler.simplified(logic))
        for worse, better, _ in islice(brackets.tightening(cases), 12):
            high, low = worse.pair(cases)[1][0], better.pair(cases)[1][0]
            assert low <= truth * (1 + 1e-12)
            assert high >= truth * (1 - 1e-12)
            loose += high > low * 1.01
        assert high - low < 1e-15
    assert loose > 30


def test_a_shock_on_every_link_leaves_the_network_whole():
    grid = nx.grid_2d_graph(5, 5)
    alone = sr.System(sr.network(grid, "all", link_reliability=0.9)).reliability()
    shock = sr.Block("shock", sr.Fixed(0.99))
    links = [(a, b, shock & sr.Block(f"{a}{b}", sr.Fixed(0.9))) for a, b in grid.edges]
    assert sr.System(sr.network(links, "all")).reliability() == pytest.approx(
        0.99 * alone, rel=1e-12
    )


def test_layers_joined_by_wires_need_no_wide_frontier():
    layers = [[sr.Block(f"{i}.{j}", sr.Fixed(0.1)) for j in range(25)] for i in range(4)]
    stages = [["in"], *layers, ["out"]]
    links = [(a, b) for i in range(5) for a in stages[i] for b in stages[i + 1]]
    system = sr.System(sr.network(links, directed=True))
    assert system.reliability() == pytest.approx((1 - 0.9**25) ** 4, rel=1e-12)
