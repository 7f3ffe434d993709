import json
import re
import shutil
import subprocess

import pytest
from click.testing import CliRunner
from oracle import bridge

import sysrel as sr
from sysrel.cli.root import root

METHODS = ["table", "reduction", "pivot", "polynomial", "disjoint", "bounds"]
NAMES = ["<b>x</b>", r"\input{x}", "50% & $5_#", "a|b\n```", "насос"]


@pytest.mark.parametrize("method", METHODS)
def test_names_stay_text_in_every_notation(method):
    system = sr.System(bridge(*(sr.Block(name, sr.Exponential(1e-9)) for name in NAMES)))
    page = system.explain(method, 10)
    assert "<b>" not in page._repr_html_()

    prose = re.sub(r"^(`{3,})text\n.*?\n\1$", "", page.to_markdown(), flags=re.S | re.M)
    assert "насос" in prose
    assert not re.search(r"(?<!\\)[<`$]", prose)

    latex = page.to_latex()
    assert r"\input" not in latex
    bare = re.sub(r"\\[\\%$#&_{}]", "", latex)
    assert not re.search("[%#]", bare)
    assert bare.count("{") == bare.count("}")
    assert all(line.count("$") in (0, 2) for line in bare.splitlines())


def test_long_equations_are_broken_between_terms():
    blocks = [sr.Block(f"pump{i}", sr.Fixed(0.9)) for i in range(7)]
    lines = repr(sr.System(sr.atleast(4, blocks)).explain("polynomial")).splitlines()
    assert max(map(len, lines)) <= 100


def test_the_command_prints_and_writes_the_page(tmp_path):
    model, page = tmp_path / "model.yaml", tmp_path / "page.tex"
    model.write_text("blocks:\n  a, b: {reliability: 0.9}\nsystem: a | b\n")

    def run(*words):
        return CliRunner().invoke(root, ["explain", str(model), *words])

    assert run("--format", "markdown", "-o", str(page)).stdout.startswith("# Reduction")
    assert r"1 - Q_{\text{a}}" in page.read_text()
    assert json.loads(run("--method", "table", "--json").stdout)["working"] == 3
    assert run("--method", "pivot", "--on", "c").exit_code == 2


@pytest.mark.parametrize("method", METHODS)
def test_the_latex_compiles(method, tmp_path):
    needs = ["kpsewhich", "geometry.sty", "booktabs.sty", "t2aenc.def"]
    if not shutil.which("pdflatex") or subprocess.run(needs, capture_output=True).returncode:
        pytest.skip("pdfLaTeX, with its recommended and Cyrillic packages, is not installed")
    a, b, c, d, e = (sr.Block(name, sr.Fixed(0.9)) for name in NAMES)
    sr.System(sr.from_paths([[a, b], [c, d], [a, e, d]])).explain(method).save(tmp_path / "x.tex")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "x.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stdout.decode(errors="replace")
