from random import Random

import pytest
from oracle import random_blocks, random_network, random_structure, states, works

import sysrel as sr
from sysrel.model.dual import dual


def samples(count):
    for seed in range(count):
        random = Random(seed)
        blocks, failed = random_blocks(random, 5)
        network = random_network(random, blocks)
        yield random_structure(random, [*blocks, network], coherent=seed % 2, gates=4), failed


def test_the_dual_holds_of_the_failures_when_the_structure_has_failed():
    for structure, failed in samples(60):
        tree = dual(structure)
        back = dual(tree)
        for up in states(list(failed)):
            assert works(tree, set(failed) - up) != works(structure, up)
            assert works(back, up) == works(structure, up)


def test_a_system_survives_being_saved_as_a_fault_tree_and_back(tmp_path):
    path = tmp_path / "model.yaml"
    for structure, _ in samples(8):
        system = sr.System(structure)
        expected = pytest.approx(system.unreliability(), rel=1e-12, abs=0)
        system.as_fault_tree().save(path)
        assert "fault:" in path.read_text()
        assert sr.load(path).unreliability() == expected
        sr.load(path).as_block_diagram().save(path)
        assert "fault:" not in path.read_text()
        assert sr.load(path).unreliability() == expected
