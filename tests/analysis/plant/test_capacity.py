"""The distribution of capacity, and the gains, against enumeration with NetworkX's maximum flow."""

import itertools
import math
import random
from collections import Counter

import networkx as nx
import pytest

import sysrel as sr
from sysrel.model.network import Link, Network
from sysrel.model.structure import fold


def flow(network, own):
    graph, value = nx.DiGraph(), dict(zip(network.parts, own, strict=True))
    for name, element in network.nodes.items():
        graph.add_edge((name, 0), (name, 1), capacity=min(1e6, value.get(element, 1e6)))
    for number, link in enumerate(network.links):
        for way, (a, b) in enumerate([link[:2], link[1::-1]][: 2 - link.one_way]):
            graph.add_edge(
                (a, 1), (number, way, 0), capacity=min(1e6, value.get(link.element, 1e6))
            )
            graph.add_edge((number, way, 0), (b, 0))
    source, *sinks = network.terminals
    least = min(nx.maximum_flow_value(graph, (source, 0), (sink, 1)) for sink in sinks)
    return least if least < 1e6 else math.inf


def capacity(structure, up):
    def combine(node, own):
        if isinstance(node, sr.Block):
            return (node.capacity or math.inf) if node.name in up else 0
        if isinstance(node, Network):
            return flow(node, own)
        if node.kind == "series":
            return min(own)
        return sum(own) if sum(each > 0 for each in own) >= node.needed else 0

    return fold(structure, combine)


def random_structure(rng, blocks):
    parts = list(blocks)
    for _ in range(4):
        some = rng.sample(parts, rng.randint(2, 3))
        parts = [each for each in parts if each not in some or rng.random() < 0.5]
        parts += [sr.atleast(rng.randint(1, len(some)), some), *rng.sample(blocks, 2)]
    if rng.random() < 0.5:
        return rng.choice([sr.series, sr.parallel])(parts)
    names = "stuvw"
    links = [
        Link(*rng.sample(names, 2), rng.choice([*parts, None]), rng.random() < 0.3)
        for _ in range(8)
    ]
    nodes = {name: rng.choice(parts) if rng.random() < 0.3 else None for name in names}
    return Network(
        nodes, (*links, Link("s", "t", blocks[0])), tuple(names[: rng.choice([2, 2, 3])])
    )


@pytest.mark.parametrize("seed", range(24))
def test_any_structure_against_enumeration(seed):
    rng = random.Random(seed)
    downs = {name: rng.uniform(0.05, 0.4) for name in "abcdef"}
    blocks = [
        sr.Block(
            name,
            mttf=1 - down,
            mttr=down,
            capacity=rng.choice([10, 25, 40, *[None] * (name != "a")]),
        )
        for name, down in downs.items()
    ]
    structure = sr.series(
        random_structure(rng, blocks), sr.Block("z", mttf=1e30, mttr=1, capacity=500)
    )
    demand = [(30, 0.25), (55, 0.75)]
    steady = sr.System(structure, demand=demand).analyze([]).steady

    chances, served = Counter(), Counter()
    for ups in itertools.product([0, 1], repeat=6):
        up = set(itertools.compress(downs, ups))
        chance = math.prod(1 - down if name in up else down for name, down in downs.items())
        chances[level := capacity(structure, up | {"z"})] += chance
        share = chance * sum(min(level, d) * s for d, s in demand) / 48.75
        served.update({None: share} | {name: share / (1 - downs[name]) for name in up})
    found = {float(k): v for k, v in steady["capacity"].items() if v > 1e-20}
    assert found == pytest.approx(dict(chances), rel=1e-10)
    assert steady["production_availability"] == pytest.approx(served[None], abs=1e-12)
    for name in downs.keys() & steady["blocks"].keys():
        assert steady["blocks"][name]["gain"] == pytest.approx(
            served[name] - served[None], abs=1e-12
        )


def test_a_state_graph_gives_each_state_a_capacity():
    graph = sr.StateGraph(
        "ok", ["ok", "weak"], [("ok", "weak", 1), ("weak", "out", 2), ("out", "ok", 4)]
    )
    boiler = sr.Block("boiler", graph, capacity={"ok": 100, "weak": 40})
    answer = sr.System(boiler, demand=80).analyze(1000)
    assert answer.steady["capacity"] == pytest.approx({"0": 1 / 7, "40": 2 / 7, "100": 4 / 7})
    assert answer.steady["blocks"]["boiler"]["gain"] == pytest.approx(2 / 7)
    assert answer.points[0]["production_availability"] == pytest.approx(5 / 7, rel=1e-3)


def test_standby_passes_only_what_is_in_service_and_a_shock_takes_both():
    a, b = (sr.Block(name, mttf=100, mttr=10, capacity=30) for name in "ab")
    steady = sr.System(sr.standby(a, b), demand=60).steady()
    assert steady["mean_capacity"] == pytest.approx(30 * steady["availability"])
    steady = sr.System(a | b, common_cause=[sr.CommonCause([a, b], beta=0.2)]).steady()
    assert steady["mean_capacity"] == pytest.approx(60 / 1.08 / 1.02)


def test_thirds_meet_the_demand_and_fixed_probabilities_need_no_time():
    thirds = [sr.Block(name, sr.Fixed(0.9), capacity=100 / 3) for name in "abc"]
    point = sr.System(sr.parallel(thirds), demand=100).analyze().points[0]
    assert (point["demand_met"], point["production_availability"]) == pytest.approx((0.729, 0.9))


def test_a_capacity_under_not_is_refused():
    with pytest.raises(sr.ModelError, match="under NOT"):
        sr.System(~sr.Block("a", sr.Fixed(0.9), capacity=1)).analyze()
