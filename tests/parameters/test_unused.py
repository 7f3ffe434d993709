"""A new value for a parameter that nothing uses gets a note."""

import pytest

import sysrel as sr

MODEL = """
parameters:
  idle: 1
  of_idle: 2 * idle
  base: 1e-4
  rate: {value: 2 * base, uncertainty: {law: lognormal, error_factor: spread}}
  spread: 3
  k: 2
  beta: 0.1
  span: 1000
mission_time: span
blocks: {"a, b, c": {rate: rate}}
system: atleast(k, a, b, c)
common_cause: [{members: [a, b], beta: beta}]
"""


@pytest.mark.parametrize(
    ("name", "value"),
    {"idle": 2, "base": 2e-4, "spread": 4, "k": 3, "beta": 0.2, "span": 10}.items(),
)
def test_only_an_unused_parameter_is_noted(tmp_path, name, value):
    (path := tmp_path / "model.yaml").write_text(MODEL)
    system = sr.load(path)
    for answer in system.with_parameters({name: value}).analyze(), system.sweep(name, [value]):
        assert ("changes nothing" in str(answer)) == (name == "idle")
