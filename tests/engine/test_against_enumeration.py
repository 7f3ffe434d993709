from fractions import Fraction
from random import Random

import numpy as np
import pytest
from oracle import bridge, exact_reliability, random_blocks, random_network, random_structure

import sysrel as sr
from sysrel import _kernel
from sysrel.system.base import study_of


def assert_exact(structure, failed):
    expected = exact_reliability(structure, failed)
    system = sr.System(structure)
    assert system.reliability() == pytest.approx(float(expected), rel=1e-12, abs=0)
    assert system.unreliability() == pytest.approx(float(1 - expected), rel=1e-12, abs=0)


@pytest.mark.parametrize("coherent", [True, False])
def test_random_structures(coherent):
    for seed in range(250):
        random = Random(seed)
        blocks, failed = random_blocks(random, random.randint(1, 7))
        structure = random_structure(random, blocks, coherent=coherent, gates=random.randint(1, 9))
        assert_exact(structure, failed)


def test_random_networks():
    for seed in range(300):
        random = Random(seed)
        blocks, failed = random_blocks(random, random.randint(3, 8))
        network = random_network(
            random, blocks, nodes=random.randint(3, 6), links=random.randint(3, 10)
        )
        assert_exact(network, failed)


@pytest.mark.parametrize(("k", "n"), [(k, n) for n in range(1, 7) for k in range(1, n + 1)])
def test_k_of_n_with_unequal_blocks(k, n):
    blocks, failed = random_blocks(Random(n), n)
    assert_exact(sr.atleast(k, blocks), failed)


def test_birnbaum_keeps_its_digits():
    for seed in range(80):
        random = Random(seed)
        blocks, failed = random_blocks(random, 6, smallest=1e-30)
        structure = random_structure(random, blocks)
        study = study_of(sr.System(structure))
        slopes = study.inputs.bdd.birnbaum(study.curves.cases(np.zeros(3)))
        for variable, slope in zip(study.variables, slopes[:, 2], strict=True):
            perfect, broken = (
                exact_reliability(structure, failed | {variable.name: Fraction(q)}) for q in (0, 1)
            )
            assert slope == pytest.approx(float(perfect - broken), rel=1e-9, abs=0)


def test_every_path_gives_the_same_digits():
    blocks = [sr.Block(f"b{i}", sr.Weibull(1 + i / 50, 1000)) for i in range(100)]
    study = study_of(sr.System(sr.atleast(50, blocks[5:]) & bridge(*blocks[:5])))
    cases = study.curves.cases(np.linspace(0, 2000, 1999))
    answers = []
    for path in _kernel.Path:
        study.inputs.bdd.path = path
        answers.append(np.vstack([study.inputs.bdd.pair(cases), study.inputs.bdd.birnbaum(cases)]))
    assert all(np.array_equal(answers[0], other) for other in answers[1:])
