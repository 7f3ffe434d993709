import json
import subprocess
import sys

import pytest

import sysrel as sr

WITHOUT_NUMPY = "import sys; sys.modules['numpy'] = None; from sysrel.cli import main; main()"


@pytest.mark.parametrize("name", ["tree.xml", "model.yaml"])
def test_fixed_probabilities_are_answered_without_numpy(tmp_path, name):
    a, b, c = (sr.Block(f"b{n}", sr.Fixed(unreliability=q)) for n, q in enumerate([0.1, 0.2, 0.3]))
    sr.System(sr.atleast(2, a, b, c)).save(tmp_path / name)
    command = [sys.executable, "-c", WITHOUT_NUMPY, "analyze", tmp_path / name, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    [point] = json.loads(done.stdout)["points"]
    assert point["unreliability"] == pytest.approx(0.02 + 0.03 + 0.06 - 2 * 0.006, rel=1e-14)
