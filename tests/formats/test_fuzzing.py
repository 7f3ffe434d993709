"""A short seeded run of the fuzzer's targets, and the inputs that once broke them."""

import random

import pytest
from formats.fuzzing import SEEDS, feed, mutate_words


@pytest.mark.parametrize("target", SEEDS)
def test_damaged_files_are_read_or_refused(tmp_path, target):
    rng = random.Random(6)
    inputs = [mutate_words(rng.choice(SEEDS[target]), rng) for _ in range(100)]
    assert None in [feed(target, data, tmp_path) for data in inputs]
    assert feed(target, SEEDS[target][0], tmp_path) is not None
