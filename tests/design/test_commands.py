import json
import math

import pytest
from click.testing import CliRunner

from sysrel import examples
from sysrel.cli.root import root


def run(*arguments):
    result = CliRunner().invoke(root, [*map(str, arguments), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.mark.parametrize("suffix", ["yaml", "json"])
def test_the_written_design_analyses_to_the_same_figure(tmp_path, suffix):
    model, chosen = tmp_path / "model.yaml", tmp_path / f"chosen.{suffix}"
    model.write_text(examples.text("redundancy"))
    best = run("optimize", model, "--limit", "cost=50", "-o", chosen)
    assert best["resources"]["cost"] <= 50
    assert run("analyze", chosen)["points"][0]["unreliability"] == pytest.approx(
        best["unreliability"], rel=1e-12
    )


def test_environments_parameters_and_standby_reach_the_kinds(tmp_path):
    model, chosen = tmp_path / "model.yaml", tmp_path / "chosen.yaml"
    model.write_text(
        "parameters: {lam: 1e-4}\nsystem: a\nenvironments: {hot: {factor: 5}}\n"
        "design:\n  limits: {cost: 2}\n  slots:\n"
        "    a: {standby: true, kinds: [{name: unit, rate: lam, cost: 1}]}\n"
    )
    options = "--time", 1000, "--set", "lam=2e-4", "--environment", "hot"
    best = run("optimize", model, *options, "-o", chosen)
    assert best["reliability"] == pytest.approx(2 / math.e)
    assert run("analyze", chosen, "--time", 1000)["points"][0]["reliability"] == pytest.approx(
        2 / math.e
    )


def test_the_steady_state_overrides_the_mission_time(tmp_path):
    model = tmp_path / "model.yaml"
    model.write_text(
        "mission_time: 1\nsystem: a\ndesign:\n  target: 0.99\n  slots:\n"
        "    a: [{name: unit, mttf: 90, mttr: 10, cost: 1}]\n"
    )
    assert run("optimize", model, "--steady")["availability"] == pytest.approx(0.99)


def test_spares_take_their_costs_from_a_parts_list(tmp_path):
    parts = tmp_path / "parts.csv"
    parts.write_text("name,qty,rate,price\nfan,4,1e-4,12.5\nboard,1,2e-5,300\n")
    answer = run("spares", parts, "--time", "1y", "--target", "95%")
    assert {name: part["installed"] for name, part in answer["parts"].items()} == {
        "fan": 4,
        "board": 1,
    }
    stock = answer["kit"]["stock"]
    assert answer["kit"]["cost"] == 12.5 * stock["fan"] + 300 * stock["board"]


def test_a_target_for_part_of_a_common_cause_group(tmp_path):
    model = tmp_path / "model.yaml"
    model.write_text(
        "blocks:\n  a, b, c: {rate: 1e-3}\nsystem: a | b | c\n"
        "common_cause:\n  - {members: [a, b, c], beta: 0.1}\n"
    )
    answer = run("allocate", model, "--system", "a | b", "--time", 100, "--target", 0.999)
    r = answer["blocks"]["a"]["reliability"]
    assert r**0.1 * (1 - (1 - r**0.9) ** 2) == pytest.approx(0.999, rel=1e-12)


def test_a_percentage_without_its_sign_is_shown_how(tmp_path):
    (model := tmp_path / "model.yaml").write_text(examples.text("redundancy"))
    result = CliRunner().invoke(root, ["optimize", str(model), "--target", "99.9"])
    assert result.exit_code == 2
    assert "write 99.9%" in result.output
