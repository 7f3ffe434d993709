"""Targets for blocks that are switched on for a share of the time."""

import pytest

import sysrel as sr

MODEL = """
blocks:
  a: {{rate: {a!r}, duty: 0.25, off_rate: 1e-6, cycle_rate: 0.1, failure_per_cycle: 1e-5}}
  b: {{rate: {b!r}}}
system: a & b
"""


def _system(tmp_path, a, b):
    (path := tmp_path / "model.yaml").write_text(MODEL.format(a=a, b=b))
    return sr.load(path)


def test_running_rates_written_into_the_model_meet_the_target(tmp_path):
    answer = _system(tmp_path, 4e-4, 1e-4).allocate(1000, target=0.95)
    assert answer.blocks["a"]["present_running_rate"] == pytest.approx(4e-4)
    assert "calendar time" in str(answer)
    rates = (answer.blocks[name]["running_rate"] for name in "ab")
    assert _system(tmp_path, *rates).reliability(1000) == pytest.approx(0.95, rel=1e-12)


def test_a_target_that_the_failures_while_off_exceed(tmp_path):
    answer = _system(tmp_path, 4e-4, 1e-4).allocate(1000, target=0.999)
    assert answer.blocks["a"]["running_rate"] is None
    assert "No running rate meets the target of a" in str(answer)
