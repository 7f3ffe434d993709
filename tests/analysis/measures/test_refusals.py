"""A refusal that sends the user to simulation is a `NoExactMethodError`."""

import ast
import pickle
from pathlib import Path

import pytest
from sampled import load_text

import sysrel as sr
from sysrel.errors import NoExactMethodError

PACKAGE = Path(sr.__file__).parent
REPAIRED_PHASES = """
blocks: {a: {rate: 1e-3, mttr: 5}}
phases: [{name: one, duration: 10, system: a}]
"""


def test_a_mission_with_repair(tmp_path):
    with pytest.raises(NoExactMethodError) as caught:
        load_text(tmp_path, REPAIRED_PHASES).analyze_phases(estimates=False)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.reason == "in phases a failed block stays failed, but a can be mended"
    assert str(error) == f"{error.reason}; estimate the mission with `simulate`"


def test_no_other_error_advises_an_estimate():
    wrong = []
    for file in PACKAGE.rglob("*.py"):
        for call in ast.walk(ast.parse(file.read_text("utf-8"))):
            name = getattr(getattr(call, "func", None), "id", "")
            is_other = name.endswith("Error") and name != "NoExactMethodError"
            if is_other and "{@simulate}" in ast.unparse(call):
                wrong.append(f"{file.name}:{call.lineno}")
    assert wrong == []
