import copy
import pickle

import pytest

import sysrel as sr
from sysrel import examples


@pytest.mark.parametrize("name", sorted(set(examples.names()) - {"redundancy"}))
def test_a_system_that_has_been_used_can_be_copied(name, tmp_path):
    (path := tmp_path / "model.yaml").write_text(examples.text(name), "utf-8")
    system = sr.load(path)
    system = system.select(system.tops[0]) if system.tops else system
    answer = system.analyze(1000).to_dict()
    for twin in pickle.loads(pickle.dumps(system)), copy.deepcopy(system):
        assert twin.analyze(1000).to_dict() == answer
