"""What is written reads back as the same model, and SCRAM agrees with it."""

import dataclasses
import itertools
import random
import shutil
import subprocess
from pathlib import Path

import networkx
import pytest
from click.testing import CliRunner
from lxml import etree
from scipy import stats

import sysrel as sr
from sysrel.cli.root import root
from sysrel.formats.load import read_model, read_text
from sysrel.formats.save import model_text, write_model
from sysrel.model.structure import Constant, Gate

EVERY_KEY = Path(__file__).with_name("every_key.yaml")
AWKWARD_NAMES = [
    *("NO", "007", "1e3", "null", "not", "and", "true", "in", "time", "series", "system", "<<"),
    *("a b", "a, b", "a.b", "a & b", "a[1..2]", "a`b", "a: b", "a #b", "a -> b", "a@2", "-a"),
    *("Насос-1", "泵", "😀", "=1+1", "<b>", "(a)", " a", "a\nb", "FT.TOP", "TOP", "FT.C.G"),
]
needs_scram = pytest.mark.skipif(shutil.which("scram") is None, reason="SCRAM is not installed")


def reread(system, path):
    system.save(path)
    return sr.load(path)


def by_scram(path, gate, hours=8760):
    report = path.with_suffix(".report")
    command = ["scram", "--bdd", "--probability", "1", "--ccf", "1", "--mission-time", str(hours)]
    subprocess.run([*command, "-l", "1", "-o", report, path], check=True, capture_output=True)
    return float(etree.parse(report).find(f".//sum-of-products[@name='{gate}']").get("probability"))


def random_system(seed, names, *, repeats=True):
    rng = random.Random(seed)
    pool = [sr.Block(name, sr.Fixed(rng.uniform(0.2, 0.9))) for name in rng.sample(names, 5)]
    spare_names = [name for name in names if name not in [block.name for block in pool]]
    for _ in range(7):
        members = tuple(rng.choices(pool, k=rng.randint(1, 5)))
        members = members if repeats else tuple(rng.sample(pool, rng.randint(2, 5)))
        kind = rng.choice(["series", "parallel", "atleast", "atleast", "xor", "not"])
        k = rng.randint(1, len(members)) if kind == "atleast" else 0
        node = Gate(kind, members[:1] if kind == "not" else members, k)
        if spare_names and rng.random() < 0.5:
            name = spare_names.pop(rng.randrange(len(spare_names)))
            node = sr.Diagram(name, node, fault=rng.random() < 0.5)
        pool.append(node)
    return sr.System(sr.atleast(2, pool[-4:]))


@pytest.mark.parametrize("suffix", [".yaml", ".json"])
def test_every_key_comes_back(tmp_path, suffix):
    model = read_model([EVERY_KEY])
    write_model(model, path := tmp_path / f"copy{suffix}")
    copy = read_model([path])
    assert model_text(copy) == model_text(model)
    changes = {"pump_rate": 7e-5, "wait": 3.0, "rare": 2e-6, "votes": 3}
    for one, other in (
        (model, copy),
        (model.with_parameters(changes), copy.with_parameters(changes)),
    ):
        assert one.parameters == other.parameters
        assert one.diagrams["sensing"].body.k == other.diagrams["sensing"].body.k
        for name, block in one.blocks.items():
            assert block.behaviour() == other.blocks[name].behaviour()
            assert (block.label, block.attributes) == (
                other.blocks[name].label,
                other.blocks[name].attributes,
            )
        groups = (
            [dataclasses.replace(g, where=None) for g in m.common_cause] for m in (one, other)
        )
        assert next(groups) == next(groups)


@pytest.mark.parametrize("suffix", [".yaml", ".json", ".xml"])
def test_random_logic_with_awkward_names_keeps_its_answer(tmp_path, suffix):
    for seed in range(40):
        system = random_system(seed, AWKWARD_NAMES)
        copy = reread(system, tmp_path / f"model{suffix}")
        assert copy.unreliability() == pytest.approx(system.unreliability(), rel=1e-12, abs=1e-15)
        assert suffix == ".xml" or copy.blocks.keys() == system.blocks.keys()


@pytest.mark.parametrize("suffix", [".yaml", ".xml"])
def test_networks_keep_their_answer(tmp_path, suffix):
    rng = random.Random(1)
    for seed, terminals in itertools.product(range(6), (2, 3)):
        graph = networkx.gnm_random_graph(6, 9, seed=seed, directed=seed % 2 == 1)
        names = rng.sample([name for name in AWKWARD_NAMES if name != "a\nb"], 6)
        graph = networkx.relabel_nodes(graph, dict(enumerate(names)))
        networkx.write_graphml(graph, source := tmp_path / "graph.graphml")
        system = sr.load(
            source,
            terminals=[name.strip() for name in names[:terminals]],
            link_reliability=0.8,
            node_reliability=0.9 if seed % 3 else None,
        )
        copy = reread(system, tmp_path / f"model{suffix}")
        assert copy.reliability() == pytest.approx(system.reliability(), rel=1e-12)


@pytest.mark.parametrize("suffix", [".yaml", ".xml"])
def test_both_tails_and_constants(tmp_path, suffix):
    sure = sr.Block("sure", sr.Fixed(unreliability=1e-30))
    house = sr.Diagram("house", Constant(True), fault=True)
    system = sr.System(sure & house & (Constant(False) | sure))
    assert reread(system, tmp_path / f"model{suffix}").unreliability() == 1e-30


def test_a_deep_model_is_written(tmp_path):
    a, b = sr.Block("a", sr.Fixed(0.9)), sr.Block("b", sr.Fixed(0.8))
    node = a
    for level in range(3000):
        node = node & b if level % 2 else node | a
    for suffix in ".yaml", ".xml":
        assert reread(sr.System(node), tmp_path / f"m{suffix}").reliability() == pytest.approx(0.72)


TIMED = """
time_unit: d
mission_time: 30
parameters:
  lam: {value: 1e-3, uncertainty: {law: lognormal, error_factor: 2}}
  r: 0.999999999999
blocks:
  a, b, c: {rate: 2 * lam}
  d: {life: {law: weibull, shape: 1.5, scale: 400, location: 2}}
  e: {life: {law: hazard, points: [[0, 1e-3], [10, 1e-4]]}}
  f: {reliability: r, at: 1}
diagrams:
  top: atleast(2, a, b, c) & (d | e) & f
common_cause:
  - {members: [a, b, c], %s, split: probability}
"""


@pytest.mark.parametrize("factors", ["beta: 0.1", "mgl: [0.1]", "alpha: [0.9, 0.07, 0.03]"])
def test_time_units_and_parameters_reach_open_psa(tmp_path, factors):
    (source := tmp_path / "model.yaml").write_text(TIMED % factors)
    system = sr.load(source)
    copy = reread(system, tmp_path / "model.xml")
    assert copy.unreliability() == pytest.approx(system.unreliability(), rel=1e-12)
    for selection, changes in ("top", {"lam": 3e-3}), ("f", {}):
        expected = system.with_parameters(changes).select(selection).unreliability()
        found = copy.with_parameters(changes).select(selection).unreliability()
        assert found == pytest.approx(expected, rel=1e-12, abs=0)
    if shutil.which("scram"):
        found = by_scram(tmp_path / "model.xml", "top", 720)
        assert found == pytest.approx(system.unreliability(), rel=1e-5)


@needs_scram
def test_scram_reads_random_logic(tmp_path):
    for seed in range(12):
        # SCRAM 0.16 miscounts some votes in which one event stands twice.
        system = random_system(seed, AWKWARD_NAMES, repeats=False)
        top = reread(system, path := tmp_path / "model.xml").name
        assert by_scram(path, top) == pytest.approx(system.unreliability(), rel=1e-5, abs=1e-12)


def test_open_psa_names_all_that_it_cannot_hold(tmp_path):
    with pytest.raises(sr.UnsupportedError) as caught:
        write_model(read_model([EVERY_KEY]), tmp_path / "model.xml")
    lost = "standby load three-state duty phases environments crews design DN graphs hazard"
    assert [word for word in lost.split() if word not in str(caught.value)] == []
    assert list(tmp_path.iterdir()) == []


def test_a_refusal_leaves_the_old_file(tmp_path):
    (path := tmp_path / "model.yaml").write_text("kept")
    with pytest.raises(sr.UnsupportedError, match="block 'a'"):
        sr.System(sr.Block("a", stats.rayleigh())).save(path)
    assert path.read_text() == "kept"


def test_blocks_declared_together_are_written_together():
    text = model_text(read_text("blocks:\n  s[1..500], t: {mttf: 7}\nsystem: s1 & t"))
    assert "s[1..500], t" in text
    assert "{mttf: 7}" in text


def test_convert(tmp_path):
    (source := tmp_path / "parts.csv").write_text("name,mttf,qty,needed,room\npump,1e4,2,1,B2\n")
    done = CliRunner().invoke(root, ["convert", str(source), "-o", str(tmp_path / "m.yaml")])
    assert done.exit_code == 0
    assert "ignored: room" in done.stderr
    assert sr.load(tmp_path / "m.yaml").mttf() == pytest.approx(15000)
    for output in "m.yaml", "m.doc":
        arguments = ["convert", str(tmp_path / "m.yaml"), "-o", str(tmp_path / output)]
        assert CliRunner().invoke(root, arguments).exit_code == 2


@pytest.mark.parametrize("keys", ["", "short_fraction: 0.3", "factor: 2", "duty: 0.5", "mttr: 8"])
def test_blocks_declared_together_still_share_a_stock(tmp_path, keys):
    text = f"blocks:\n  a, b: {{rate: 1e-4, {keys}}}\n  c: {{rate: 1e-4, {keys}}}\n"
    (path := tmp_path / "model.yaml").write_text(text + "system: a & b & c\n")
    sr.load(path).save(path)
    assert list(sr.load(path).spares(3000, target=0.9).parts) == ["a, b", "c"]
