"""Numbers, logic, encodings and edge lists as people write them."""

import math

import pytest

import sysrel as sr
from sysrel.formats.code_pages import likeliest_code_page
from sysrel.formats.load import read_text
from sysrel.formats.quantities import parse_time
from sysrel.parameters.notation import split_values


@pytest.fixture
def load(tmp_path):
    def load_text(text, name="model.yaml", written_in="utf-8", **options):
        (path := tmp_path / name).write_bytes(text.encode(written_in))
        return sr.load(path, **options)

    return load_text


@pytest.mark.parametrize(
    "text",
    [
        *("2×10⁻⁴", "2·10^-4", "2*10-4", "2 х 10-4", "2е-4", "0,0002", "2,0E-04", "2∙10−4"),
        *("2e-4 1/h", "2e-4 1/ч", "2e-4 ч⁻¹", "2·10⁻⁴ h^-1", "1,7520/год", "1,7520 в год"),
        *("200 per million hours", "200 000 ФИТ", "0,2 на 1000 часов", "2*10^(-4)"),
    ],
)
def test_cells_models_and_python_read_a_number_alike(load, text):
    rates = [
        load(f"Part;Rate\na;{text}", "parts.csv").blocks["a"].life.rate,
        read_text(f"blocks:\n  a:\n    rate: {text}").blocks["a"].life.rate,
        read_text(f"blocks:\n  a: {{rate: {text}, mttr: 1}}").blocks["a"].life.rate,
        sr.Exponential(text).rate,
    ]
    assert rates == pytest.approx([2e-4] * 4)


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *(("1 год", 8760), ("2 года", 17520), ("5 лет", 43800), ("0,5", 0.5), ("10 000 ч", 1e4)),
        *(("3 суток", 72), ("1,5 тыс. часов", 1500), ("30 мин.", 0.5), ("1 год + 0,5 ч", 8760.5)),
        *(("1,000,000", 1e6), ("3*10 - 6", 24), ("max(1,5)", 5), ("10³", 1000)),
    ],
)
def test_times(text, hours):
    assert parse_time(text, "h") == pytest.approx(hours)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,500", "could be"),
        ("10-6", "exponent"),
        ("k*2.5*10-6", "exponent"),
        ("k*10-6", "exp"),
        ("2.5*10+6", "2.5e6"),
        ("2×10+5 h", "2.5e6"),
    ],
)
def test_a_number_that_could_be_two_is_refused(text, words):
    with pytest.raises(sr.ModelError, match=words):
        read_text(f"parameters:\n  k: 3\n  x: {text}\nblocks:\n  a: {{rate: x}}")


def test_a_parameter_wins_over_a_new_unit():
    model = read_text("parameters: {km: 4, год: 2, n: 3}\nblocks:\n  a: {mttf: 8/km/год + n*10-1}")
    assert model.blocks["a"].life.rate == pytest.approx(1 / 30)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0,001,0,002", ["0,001", "0,002"]),
        ("1,5e-4, 2,5e-4", ["1,5e-4", "2,5e-4"]),
        ("1,5;2", ["1,5", "2"]),
        ("0,0.05,0.1", ["0", "0.05", "0.1"]),
        ("1,2,3", ["1", "2", "3"]),
        ("0,1e-5,1e-4", ["0", "1e-5", "1e-4"]),
        ("1,5e-4,2,5e-4", None),
        ("1,000,2,000", None),
        ("1,5,2,5", None),
        ("1,5, 2", None),
    ],
)
def test_a_list_of_values(text, values):
    if values is None:
        with pytest.raises(sr.ModelError, match="decimal"):
            split_values(text)
    else:
        assert split_values(text) == values


_ABCD = "blocks:\n" + "".join(f"  {n}: {{reliability: 0.{i}}}\n" for i, n in enumerate("ABCD", 6))


@pytest.mark.parametrize(
    ("printed", "plain"),
    [
        ("(A∪B)∩(C ∪ D)", "(A | B) & (C | D)"),
        ("A∧B∨¬C", "A & B | ~C"),
        ("(A+B)(C+D)", "(A | B) & (C | D)"),
        ("A(B+C) + (B+C)D", "A & (B | C) | (B | C) & D"),
        ("¬(A·B)×C", "~(A & B) & C"),
        ("A + Ā·B + A\u0305.B\u0305.C", "A | ~A & B | ~A & ~B & C"),
        ("(A+B)¬C", "(A | B) & ~C"),
    ],
)
def test_logic_in_print(load, printed, plain):
    first, second = (load(f"{_ABCD}system: {each}").reliability() for each in (printed, plain))
    assert first == pytest.approx(second)


def test_a_declared_name_wins_over_a_sign(load):
    text = f"{_ABCD}  A·B, ¬C, Ā: {{reliability: 0.5}}\nsystem: A·B∧¬C.D & Ā"
    assert load(text).reliability() == pytest.approx(0.5**3 * 0.9)


@pytest.mark.parametrize("text", ["A\u0305+\u0305B\u0305", "A\u0305.\u0305B\u0305", "A B", "AB"])
def test_logic_that_is_not_clear_is_refused(load, text):
    with pytest.raises(sr.ModelError):
        load(f"{_ABCD}system: {text}")


def test_look_alike_letters_and_probability_get_their_hints(load):
    with pytest.raises(sr.ModelError, match="its С is Cyrillic"):
        load(f"{_ABCD}system: A & С")
    with pytest.raises(sr.ModelError, match="write unreliability for the probability of failure"):
        load("blocks: {a: {probability: 1e-3}}\nsystem: {fault: a}")


@pytest.mark.parametrize("encoding", ["cp1251", "cp866", "koi8-r"])
@pytest.mark.parametrize(
    "names", ["К1, К2, Д1", "насос", "НАСОС", "Реле", "ТЭН, ИБП", "Узел А", "блок питания", "Щит"]
)
def test_cyrillic_code_pages_on_short_names(names, encoding):
    assert likeliest_code_page(f"blocks:\n  {names}: {{}}\n".encode(encoding)) == encoding


@pytest.mark.parametrize("text", ["Lüfter, Größe", "Pompe à eau", "85 °C, 10 µF", "Ø12 × 3", "Öl"])
def test_western_names_stay_western(text):
    assert likeliest_code_page(f"name\n{text}\n".encode("cp1252")) == "cp1252"


def test_an_encoding_can_be_given(load):
    assert list(load("name,mttf\nд,500", "p.csv", "cp866", encoding="cp866").blocks) == ["д"]
    with pytest.raises(sr.ModelError, match="unknown encoding 'klingon'"):
        load("name,mttf\na,5", "p.csv", encoding="klingon")


@pytest.mark.parametrize(
    "text",
    [
        "s a\na t\ns t\n",
        "# made by hand, 3 links\ns  a\na t\ns t\n",
        "s\ta\na\tt\ns\tt\n",
        "s,a\na,t\ns,t\n",
        "s a {}\na t {'weight': 2, 'color': 'red'}\ns t {}\n",
        "s a 12\na t 7\ns t 30\n",
        "from to\ns a\na t\ns t\n",
        "Откуда;Куда;Длина, км\ns;a;3\na;t;4\ns;t;5\n",
        "Source,Target,Type,Weight,Capacity\ns,a,Undirected,1,5\na,t,Undirected,2,5\ns,t,,1,5\n",
    ],
)
def test_edge_lists(load, text):
    system = load(text, "net.txt", terminals="s,t", link_reliability=0.9)
    assert system.reliability() == pytest.approx(0.981)


def test_unnamed_data_of_links_is_refused_until_it_is_named(load):
    text = "s a 0.9\na t 0.9\ns t 0.9\n"
    with pytest.raises(sr.ModelError, match="'column 3' looks like the data"):
        load(text, "net.edgelist", terminals="s,t", link_reliability=0.5)
    system = load(text, "net.edgelist", terminals="s,t", columns={"column 3": "reliability"})
    assert system.reliability() == pytest.approx(0.981)
    for header in "p", "Prob up", "Circuits count":
        cell = "2" if "count" in header else "0.9"
        with pytest.raises(sr.ModelError, match=header):
            load(f"from,to,{header}\ns,t,{cell}", "n.csv", terminals="all", link_reliability=0.5)


def test_arrows_between_the_ends_give_the_direction(load):
    system = load("s -> a\na -- t\nt -> s\n", "net.edgelist", terminals="s,t", link_reliability=0.9)
    assert system.reliability() == pytest.approx(0.81)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("s a t\na t\n", "more nodes"),
        ("1 2 3\n2 3\n", "more nodes"),
        ("s -> a -> t\ns -> t\n", "more nodes"),
        ("4 3\n1 2\n2 3\n3 4\n", "may count the nodes"),
    ],
)
def test_other_lists_of_nodes_are_not_taken_for_links(load, text, words):
    with pytest.raises(sr.ModelError, match=words):
        load(text, "net.edgelist", terminals="all", link_reliability=0.9)


def test_links_listed_both_ways_are_noted(load):
    system = load("s t\nt s\n", "net.edgelist", terminals="s,t", link_reliability=0.9)
    assert "both directions" in " ".join(system.check().notes)


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("a.txt", "// plant\ngraph G {\n a -- b [label=x];\n}", "Graphviz"),
        ("a.gv", "digraph {\n graph [rankdir=LR]\n a -> b\n}", "Graphviz"),
        ("a.xml", "<?xml version='1.0'?><mxfile><diagram/></mxfile>", "draw.io"),
        ("a.txt", "flowchart LR\n a --> b", "Mermaid"),
        ("a.xls", "<html><body><table><tr><td>a</td></tr></table></body></html>", "HTML"),
        ("a.pdf", "%PDF-1.4\n", "PDF"),
    ],
)
def test_a_format_that_is_not_read_is_named(load, name, text, kind):
    for options in {}, {"terminals": "a,b", "link_reliability": 0.9}:
        with pytest.raises(sr.ModelError, match=kind):
            load(text, name, **options)


def test_a_life_in_cycles_converts_to_no_time(load, tmp_path):
    system = load("time_unit: cycles\nblocks: {a: {mttf: 5000 циклов}}\nsystem: a")
    assert system.reliability("5000 cycles") == pytest.approx(math.exp(-1))
    assert "nan" not in system.report(100).to_html().split()
    with pytest.raises(sr.ModelError, match="cannot be converted"):
        system.reliability("1 y")
    with pytest.raises(sr.UnsupportedError, match="cycles"):
        system.save(tmp_path / "model.xml")
    block = sr.Block("a", mttf="1000 miles")
    assert sr.System(block, time_unit="km").mttf() == pytest.approx(1609.344)
    with pytest.raises(sr.ModelError, match="cannot be converted"):
        sr.System(block)
