"""GML, GraphML and edge lists."""

import networkx
import pytest

import sysrel as sr

ZOO_LIKE = """Creator "by hand"
graph [
  label "Net"  # a comment
  node [ id 0 label "Washington, DC" ]
  node [ id 1 label "None" graphics [ x 1 ] ]
  node [ id 2 label "None" ]
  node [ id 3 label "0 &amp; 1" ]
  edge [ source 0 target 1 ]
  edge [ source 0 target 1 id "e1" ]
  edge [ source 1 target 1 ]
  edge [ source 3 target 1 reliability 0.5 ]
]
"""


@pytest.fixture
def load(tmp_path):
    def load_text(text, **options):
        (path := tmp_path / "graph.txt").write_text(text)
        return sr.load(path, **options)

    return load_text


def test_repeated_labels_parallel_links_and_loops(load):
    system = load(ZOO_LIKE, terminals="Washington, DC,0 & 1", link_reliability=0.9)
    assert system.reliability() == pytest.approx(0.99 * 0.5)
    assert list(system.blocks)[:2] == ["Washington, DC-None (1)", "Washington, DC-None (1)#2"]
    assert load(ZOO_LIKE, terminals="all", link_reliability=0.9).reliability() == 0
    assert load(ZOO_LIKE, terminals=[0, 3], link_reliability=0.9, directed=True).reliability() == 0


def test_a_label_comes_before_an_id(load):
    text = ZOO_LIKE.replace('"0 &amp; 1"', '"0"')
    assert load(text, terminals="0,1", link_reliability=0.9).reliability() == 0.5


@pytest.mark.parametrize("write", [networkx.write_gml, networkx.write_graphml])
@pytest.mark.parametrize("kind", [networkx.Graph, networkx.DiGraph])
def test_files_from_networkx(tmp_path, write, kind):
    graph = kind()
    graph.add_node("Köln", reliability=0.5)
    graph.add_edge("Köln", "b", reliability=0.8)
    graph.add_edges_from([("b", "c"), ("c", "Köln")], reliability=0.9)
    write(graph, path := tmp_path / "graph")
    expected = 0.5 * (0.72 if kind is networkx.DiGraph else 1 - 0.28 * 0.1)
    assert sr.load(path, terminals="Köln,c").reliability() == pytest.approx(expected)


def test_edge_lists(load):
    assert load("Source;Target;MTBF (d)\na;b;1\nb;a;1", terminals="a,b").mttf() == pytest.approx(36)
    system = load("u\tv\na\tb\nb\tc", terminals="a,c", node_reliability=0.9)
    assert system.reliability() == pytest.approx(0.9**3)
    text = "from,to,type\na,b,Directed\nb,a,Directed"
    assert load(text, terminals="a,b", link_reliability=0.9).reliability() == 0.9


@pytest.mark.parametrize(
    ("text", "terminals", "words"),
    [
        (ZOO_LIKE, None, "terminals="),
        (ZOO_LIKE, "0,None", "'None (1)', 'None (2)'"),
        (ZOO_LIKE, "Washington DC,3", "did you mean 'Washington, DC'"),
        (ZOO_LIKE, "0,0", "two or more"),
        (ZOO_LIKE.replace("source 3", "source 9"), "all", ":11: unknown node id '9'"),
        (ZOO_LIKE.replace("id 2", "id 1"), "all", ":6: two nodes"),
        (ZOO_LIKE.replace("0.5", "5"), "all", ":11: reliability is 5"),
        (ZOO_LIKE[:-3], "all", "ends too early"),
        ("from,to\na,\n", "all", ":2: this link lacks an end"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "all", "hyperedge"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_refusals(load, text, terminals, words):
    with pytest.raises(sr.ModelError) as caught:
        load(text, terminals=terminals)
    assert words in str(caught.value)


def test_a_graph_file_named_as_a_network_is_sent_to_convert(tmp_path):
    (model := tmp_path / "model.yaml").write_text("blocks: {a: {}}\nsystem: {network: ring.csv}\n")
    with pytest.raises(sr.ModelError, match=r"copy its blocks and its network"):
        sr.load(model)


def test_the_two_ends_of_a_row_share_no_stock_of_spares(tmp_path):
    (links := tmp_path / "links.csv").write_text("from,to\na,b\nb,c\n")
    system = sr.load(links, terminals=["a", "c"], node_reliability=0.9)
    assert list(system.replace(*"abc", mttf=100).spares(100, target=0.9).parts) == list("abc")


@pytest.mark.parametrize("ways", [("->", "<-", "--"), ("→", "←", "↔")])
def test_a_column_of_arrows_is_never_ignored(tmp_path, ways):
    rows = (f"{a},{way},{b}\n" for (a, b), way in zip(["ab", "bc", "ac"], ways, strict=True))
    (path := tmp_path / "links.csv").write_text("from,kind,to\n" + "".join(rows), "utf-8")
    given = {"terminals": ["a", "c"], "link_reliability": 0.9}
    with pytest.raises(sr.ModelError, match="direction of the links"):
        sr.load(path, **given)
    # The link between b and c points away from c, so only the direct link serves.
    system = sr.load(path, columns={"kind": "directed"}, **given)
    assert system.reliability() == pytest.approx(0.9)
