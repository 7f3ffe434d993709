"""What holds for every command alike."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from sysrel import examples
from sysrel.cli.root import commands, root


def command_named(name):
    return root.get_command(click.Context(root), name)


def run(line):
    return CliRunner().invoke(root, shlex.split(line), prog_name="sysrel", catch_exceptions=False)


@pytest.fixture(autouse=True)
def folder_of_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in examples.names():
        Path(f"{name}.yaml").write_text(examples.text(name), "utf-8")
    Path("pumps.dft").write_text("toplevel top;\ntop pand a b;\na lambda=1e-3;\nb lambda=2e-3;\n")
    Path("parts.csv").write_text("name,mttf\npump,1000\n")
    Path("bearings.csv").write_text("time\n" + "\n".join(map(str, range(100, 900, 70))))


@pytest.mark.parametrize("name", commands())
def test_the_examples_in_the_help_run(name):
    shown = run(f"{name} --help").output.partition("Example:")[2].partition("Options:")[0]
    lines = [line.strip().removeprefix("sysrel ") for line in shown.strip().splitlines()]
    assert lines
    assert all(line.startswith(name) for line in lines)
    for line in lines if name != "serve" else ():
        line = line.replace("--seed 1", "--seed 1 --runs 256")
        assert run(line).exit_code == 0, line
        if name != "example":
            assert isinstance(json.loads(run(f"{line} --json").stdout), dict)


def test_an_option_has_one_meaning():
    kinds = {}
    for name in commands():
        for option in command_named(name).params:
            if isinstance(option, click.Option):
                assert option.help, (name, option.opts)
                kind = option.is_flag, tuple(option.opts)
                assert kinds.setdefault(option.opts[-1], kind) == kind, (name, option.opts)


@pytest.mark.parametrize("name", examples.names())
def test_every_example_is_valid(name):
    assert json.loads(run(f"check {name}.yaml --json").stdout)["valid"]
    assert examples.description(name) in run("example --list").output


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("analyse cooling.yaml", "did you mean 'analyze'"),
        ("analyze missing.yaml", "missing.yaml"),
        ("analyze cooling.yaml --time soon", "soon"),
        ("analyze cooling.yaml --time -5", "-5"),
        ("analyze cooling.yaml --set pump_rat=1", "pump_rate"),
        ("analyze cooling.yaml --set pump_rate", "NAME=VALUE"),
        ("analyze cooling.yaml --system pumsp", "pumps"),
        ("analyze cooling.yaml --life 90", "90"),
        ("analyze cooling.yaml --memory-limit lots", "4GiB"),
        ("analyze cooling.yaml --time-limit 0", "above 0"),
        ("analyze cooling.yaml -o answer.doc", ".xlsx"),
        ("analyze cooling.yaml -o nowhere/answer.csv", "folder"),
        ("analyze parts.csv -o parts.csv", "would be lost"),
        ("fit bearings.csv -o bearings.csv", "would be lost"),
        ("optimize redundancy.yaml -o redundancy.yaml", "would be lost"),
        ("example bridge -o cooling.yaml", "exists"),
        ("example colling", "cooling"),
    ],
)
def test_bad_usage_is_status_2_and_harms_nothing(line, words):
    before = {file: file.read_bytes() for file in Path().iterdir()}
    result = run(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
    assert {file: file.read_bytes() for file in Path().iterdir()} == before


def test_check_points_out_oversights():
    Path("m.yaml").write_text("blocks:\n  a: {}\n  b, spare: {rate: 1}\nsystem: a & b\n")
    notes = json.loads(run("check m.yaml --json").stdout)["notes"]
    assert sum("spare" in note for note in notes) == 1
    assert any("no data for a" in note for note in notes)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("ana", "analyze"), ("cuts --max", "--max-order"), ("example bri", "bridge")],
)
def test_shell_completion(typed, offered):
    words = {"COMP_WORDS": f"sysrel {typed}", "COMP_CWORD": str(len(typed.split()))}
    result = CliRunner().invoke(
        root, prog_name="sysrel", env={"_SYSREL_COMPLETE": "bash_complete", **words}
    )
    assert result.output.split() == [f"plain,{offered}"]


def test_a_small_model_loads_no_heavy_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "sysrel", "analyze", "cooling.yaml"],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {
        line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()
    }
    assert "numpy" in loaded
    assert not loaded & {"scipy", "matplotlib", "sympy", "rich", "lxml", "networkx", "openpyxl"}


def test_a_narrow_console_survives_any_alphabet():
    Path("m.yaml").write_text("blocks:\n  Насос: {reliability: 0.9}\nsystem: Насос\n", "utf-8")
    narrow = os.environ | {"PYTHONIOENCODING": "latin-1"}
    done = subprocess.run(
        [sys.executable, "-m", "sysrel", "cuts", "m.yaml"], capture_output=True, env=narrow
    )
    assert (done.returncode, done.stderr) == (0, b"")
