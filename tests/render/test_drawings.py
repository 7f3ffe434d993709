import random
import struct
from xml.etree import ElementTree

import networkx as nx
import pytest
from geometry import assert_tidy, bounds, circuit, conducts
from oracle import random_blocks, random_network, random_structure, states, works

import sysrel as sr
from sysrel import examples
from sysrel.model.network import Link, Network
from sysrel.presentation.drawing import drawing
from sysrel.presentation.state_graphs import state_graph_of
from sysrel.render.describe import distribution_text, number
from sysrel.render.scene import Text
from sysrel.system.base import study_of

AWKWARD = [
    "Главный циркуляционный насос первого контура № 2",
    "W" * 70,
    "<script>alert(1)</script>",
    'a & "b" $x^2$ \\frac',
    "RHR-MDP-FS-1A_TRAIN/A.standby",
    "tab\there\x07",
]


def blocks(names):
    return [sr.Block(name, sr.Exponential(1e-4)) for name in names]


def figure_of(structure, view=None, **options):
    system = structure if isinstance(structure, sr.System) else sr.System(structure)
    return drawing(study_of(system), view, **options).figure


def words(figure):
    return [mark.text for mark in figure.marks() if isinstance(mark, Text)]


def series_parallel(rng, members, depth=3):
    if not depth or rng.random() < 0.2:
        return rng.choice(members)
    parts = [series_parallel(rng, members, depth - 1) for _ in range(rng.randint(2, 3))]
    joined = rng.choice([sr.series, sr.parallel])(parts)
    return sr.Diagram(f"d{rng.random()}", joined) if rng.random() < 0.3 else joined


def arrow_network(rng, members):
    nodes = {"in": None, "out": None} | {each.name: each for each in members}
    nodes |= {f"j{i}": None for i in range(rng.randint(0, 2))}
    one_way, inner = rng.choice([0, 0.6, 1]), list(nodes)[2:]
    ends = [("in", each) for each in rng.sample(inner, 2)]
    ends += [(each, "out") for each in rng.sample(inner, 2)]
    ends += [rng.sample(inner, 2) for _ in range(rng.randint(3, 7))]
    return Network(
        nodes, tuple(Link(*e, None, rng.random() < one_way) for e in ends), ("in", "out")
    )


def assert_wired_as(figure, structure, names):
    wiring = circuit(figure)
    for up in states(names):
        assert conducts(wiring, up) == works(structure, up), sorted(up)


@pytest.mark.parametrize("seed", range(12))
def test_the_wires_of_a_block_diagram_conduct_exactly_when_the_system_works(seed):
    structure = series_parallel(random.Random(seed), blocks("abcde"))
    assert_wired_as(figure_of(structure), structure, "abcde")


@pytest.mark.parametrize("seed", range(60))
def test_the_wires_of_a_network_show_no_link_that_it_lacks(seed):
    network = arrow_network(random.Random(seed), blocks("abcde"))
    figure = figure_of(network)
    assert_tidy(figure)
    assert_wired_as(figure, network, "abcde")


@pytest.mark.parametrize("view", ["paths", "cuts"])
@pytest.mark.parametrize("seed", range(4))
def test_equivalent_diagrams_conduct_as_the_system_does(seed, view):
    structure = random_structure(random.Random(seed), blocks("abcde"), gates=4)
    assert_wired_as(figure_of(structure, view), structure, "abcde")


@pytest.mark.parametrize("view", ["blocks", "fault-tree", "success-tree"])
@pytest.mark.parametrize("seed", range(6))
def test_nothing_overlaps_or_is_clipped(seed, view):
    rng = random.Random(seed)
    members = [
        sr.Block(name, sr.Weibull(1.5, 3e4), label=rng.choice(["", "Очень длинное описание " * 3]))
        for name in [*AWKWARD, "a", "b"]
    ]
    spares = blocks(f"spare{i}" for i in range(seed + 2))
    group = sr.standby(spares, switch=sr.Block("sw"), switch_success=0.99, active=1 + seed % 2)
    logic = sr.Diagram(AWKWARD[0] * 2, random_structure(rng, members, coherent=False, gates=5))
    whole = logic & group & sr.load_sharing(blocks("xyz"), factors=[2, 3])
    assert_tidy(figure_of(whole, view, max_blocks=40))


@pytest.mark.parametrize("seed", range(6))
def test_maps_of_networks_are_tidy(seed):
    rng = random.Random(seed)
    graph = nx.relabel_nodes(nx.gnm_random_graph(30, 45, seed), dict(enumerate(AWKWARD)))
    small = random_network(rng, random_blocks(rng, 6)[0])
    for network in sr.network(graph, "all", link_reliability=0.9), small:
        assert_tidy(figure_of(network), wires_avoid_boxes=False)


@pytest.mark.parametrize("seed", range(6))
def test_a_state_graph_shows_every_state_and_rate(seed):
    rng = random.Random(seed)
    names = [*AWKWARD[:2], "ok", "worn", "failed"]
    pairs = rng.sample([(a, b) for a in names for b in names if a != b], 9)
    graph = sr.StateGraph("ok", ("ok",), [(a, b, n + 1) for n, (a, b) in enumerate(pairs)], names)
    figure = figure_of(sr.Block("unit", graph))
    assert_tidy(figure)
    assert {f"{n}/h" for n in range(1, 10)} | {"ok", "worn", "failed"} <= set(words(figure))


@pytest.mark.parametrize("crews", [None, 1])
def test_the_state_graph_of_a_repaired_pair_is_the_textbooks(crews):
    a, b = (sr.Block(name, sr.Exponential(3e-3), repair=sr.Exponential(0.1)) for name in "ab")
    system = sr.System(a | b, repair_crews=crews)
    graph = state_graph_of(study_of(system), system.structure, 80)
    assert graph.up == ("none failed", "1 of a, b failed")
    assert [rate for _, _, rate in graph.transitions] == pytest.approx(
        [6e-3, 3e-3, 0.1, 0.1 if crews else 0.2]
    )
    assert_tidy(figure_of(system, "states"))
    with pytest.raises(sr.UnsupportedError, match="constant rates"):
        sr.System(a | sr.Block("c", sr.Weibull(2, 9))).draw("states")


@pytest.mark.parametrize("name", examples.names())
def test_every_example_is_drawn_tidily(name, tmp_path):
    (tmp_path / "model.yaml").write_text(examples.text(name), "utf-8")
    model = sr.load(tmp_path / "model.yaml")
    for system in [model.select(top) for top in model.tops] or [model]:
        assert_tidy(figure_of(system), wires_avoid_boxes=False)
        assert_tidy(figure_of(system, "fault-tree"))


def test_a_vote_is_turned_round_in_the_fault_tree_only():
    vote = sr.atleast(2, blocks("abcde"))
    assert "2/5" in words(figure_of(vote))
    assert "2/5" in words(figure_of(vote, "success-tree"))
    assert "4/5" in words(figure_of(vote, "fault-tree"))


@pytest.mark.parametrize(
    ("make", "fault", "success"),
    [
        (lambda a, b, c: a & b & c, ["OR"], ["AND"]),
        (lambda a, b, c: (a | b) & ~c, ["OR", "AND", "NOT"], ["AND", "OR", "NOT"]),
        (lambda a, b, c: a ^ b, ["XNOR"], ["XOR"]),
        (lambda a, b, c: ~(a ^ b), ["XOR"], ["NOT", "XOR"]),
    ],
)
def test_gates_are_dual_in_the_two_trees(make, fault, success):
    for view, gates in ("fault-tree", fault), ("success-tree", success):
        shown = words(figure_of(make(*blocks("abc")), view))
        assert [word for word in shown if word in ("AND", "OR", "NOT", "XOR", "XNOR")] == gates


def test_the_tie_of_a_bridge_stands_between_its_two_lines():
    a, b, c, d, e = blocks("abcde")
    lines = [("in", a), ("in", b), (a, "j"), (b, "k"), ("j", c), ("k", d), (c, "out"), (d, "out")]
    figure = figure_of(sr.network([*lines, ("j", e), (e, "k")]))
    box = {item.node.name: bounds(item.marks[0]) for item in figure.items()}
    assert box["a"][1] == box["c"][1] < box["e"][1] < box["b"][1] == box["d"][1]
    assert box["a"][2] < box["e"][0] < box["c"][0]


def test_repeated_blocks_and_shocks_are_marked():
    a, b, c = blocks("abc")
    figure = figure_of((a & b) | (a & c))
    assert [i.node.name for i in figure.items() if i.marks[-1].style == "mark"] == ["a", "a"]
    figure = figure_of(sr.System(a | b, common_cause=[sr.CommonCause(["a", "b"], beta=0.1)]))
    assert [item.kind for item in figure.items()] == ["block", "block", "shock"]
    assert {"λ 9e-5/h", "λ 1e-5/h"} <= set(words(figure))


def test_shades_follow_importance():
    weak, strong = sr.Block("weak", sr.Fixed(0.5)), sr.Block("strong", sr.Fixed(0.99))
    figure = figure_of(weak & strong, shade="criticality")
    assert [item.marks[0].style for item in figure.items()] == ["heat4", "heat0"]
    assert "criticality 0.98" in words(figure)
    with pytest.raises(sr.UnsupportedError, match="no data"):
        sr.System(sr.Block("a")).draw(shade="birnbaum")


@pytest.mark.parametrize("view", ["blocks", "fault-tree"])
def test_huge_structures_are_folded_and_say_so(view):
    deep = wide = shared = sr.Block("first")
    for level in range(20_000):
        block = sr.Block(f"b{level}")
        deep, wide = (deep & block if level % 2 else deep | block), wide & block
        if level < 200:
            shared = sr.Diagram(f"g{level}", (shared & block) | (shared & ~block))
    for structure in deep, wide, shared:
        made = drawing(study_of(sr.System(structure)), view)
        assert len([item for item in made.figure.items() if item.kind != "frame"]) <= 80
        assert "folded" in made.notes[0]
    assert "and 19,922 more" in words(figure_of(wide, view))


def test_an_equivalent_diagram_says_when_it_is_partial_and_refuses_negation():
    members = blocks("abcdefghij")
    (note,) = sr.System(sr.atleast(5, members)).draw("paths", time=1, max_blocks=20).notes
    assert "4 likeliest of 252" in note
    with pytest.raises(sr.UnsupportedError, match="NOT or XOR"):
        sr.System(members[0] & ~members[1]).draw("cuts")


def test_names_stay_text_in_every_format(tmp_path):
    picture = sr.System(sr.parallel(blocks(AWKWARD)), title="</svg><script>").draw()
    for suffix in "svg", "png", "pdf":
        picture.save(tmp_path / f"picture.{suffix}")
    root = ElementTree.parse(tmp_path / "picture.svg").getroot()
    assert {node.tag.split("}")[1] for node in root.iter()} <= {
        *["svg", "g", "title", "rect", "text", "path"]
    }
    letters = "".join(node.text for node in root.iter("{http://www.w3.org/2000/svg}text"))
    assert all(name.replace(" ", "") in letters.replace(" ", "") for name in AWKWARD[:5])
    size = struct.unpack(">II", (tmp_path / "picture.png").read_bytes()[16:24])
    assert size == pytest.approx([2 * float(root.get(side)) for side in ("width", "height")], abs=1)
    assert (tmp_path / "picture.pdf").read_bytes().startswith(b"%PDF")


def test_letters_that_no_font_has_are_refused_outside_svg(tmp_path):
    picture = sr.System(sr.Block("a\U0003134a\U000e0100\u0378")).draw()
    picture.save(tmp_path / "picture.svg")
    with pytest.raises(sr.UnsupportedError, match="write the picture as SVG"):
        picture.save(tmp_path / "picture.png")


def test_bad_requests_are_named(tmp_path):
    system = sr.System(sr.Block("a"))
    with pytest.raises(sr.ModelError, match="did you mean 'fault-tree'"):
        system.draw("faulttree")
    with pytest.raises(sr.ModelError, match=r"\.svg, \.png or \.pdf"):
        system.draw().save(tmp_path / "picture.jpg")
    assert system._repr_svg_().startswith("<svg")


def test_numbers_are_short_and_true():
    spelt = [number(each) for each in (4e-5, 1.25e-10, 100.0, 3e4, 1e10, 0.9999999, 0.0)]
    assert spelt == ["4e-5", "1.25e-10", "100", "30000", "1e10", "0.9999999", "0"]
    rates = [
        distribution_text(sr.Exponential(rate), "h") for rate in (4e-5, 1 / 105120, 0.3 / 8760, 0)
    ]
    assert rates == ["λ 4e-5/h", "MTTF 12 y", "λ 0.3/y", "λ 0/h"]


def test_the_blocks_of_a_group_take_its_shade():
    main, spare, valve = (
        sr.Block(name, sr.Exponential(1e-3)) for name in ("main", "spare", "valve")
    )
    system = sr.System(sr.standby(main, spare) & valve, mission_time=100)
    assert system.draw(shade="criticality").to_svg().count("group&#x27;s") == 4


@pytest.mark.parametrize("is_placed", [False, True])
def test_a_terminal_that_can_fail_shows_its_shade(is_placed):
    ring = nx.cycle_graph(5)
    if is_placed:
        nx.set_node_attributes(ring, {node: (node, node**2) for node in ring}, "pos")
    network = sr.network(ring, [0, 2], link_reliability=0.9, node_reliability=0.9)
    styles = [mark.style for mark in figure_of(network, shade="birnbaum").marks()]
    # Both terminals are in series with all the rest, so no block matters more.
    assert styles.count("terminal4") == 2
    assert "terminal" not in styles
