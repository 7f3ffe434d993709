"""The longest proof-test intervals that still meet a requirement."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from sysrel.analysis.study import Study
from sysrel.budget import checkpoint
from sysrel.errors import ModelError, UnsupportedError
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.block_keys.proof_test import as_one_test
from sysrel.model.model import Model

_MOST_DOUBLINGS = 10


def stretched(model: Model, blocks: Sequence[Block], factor: float) -> Model:
    """With every interval and first time of their tests multiplied, so that staggering stays."""

    def changed(block: Block) -> Block:
        tests = tuple(
            replace(
                test,
                interval=float(test.interval) * factor,
                first=None if test.first is None else float(test.first) * factor,
            )
            for test in (block.proof_test.tests if block.proof_test else ())
        )
        return replace(block, proof_test=as_one_test(tests))

    return model.with_blocks({block.name: changed(block) for block in blocks})


def longest_factor(study: Study, blocks: Sequence[Block], meets: Callable[[Study], bool]) -> float:
    """Infinite if the requirement holds however seldom they are tested."""

    def holds(factor: float) -> bool:
        checkpoint(say("trying test intervals"))
        try:
            model = stretched(study.model, blocks, factor)
        except ModelError:
            return False  # The interval is shorter than the test.
        return meets(study.of(model))

    # Tests that take time can also come too often, so both ways are tried.
    steps = [0, *range(-1, -2 * _MOST_DOUBLINGS, -1), *range(1, 9)]
    low = 0.0
    for factor in (2 ** (step / 2) for step in steps):
        try:
            if holds(factor):
                low = factor
                break
        except UnsupportedError:
            if factor == 1:
                raise
    if not low:
        raise UnsupportedError(
            say(
                "no test interval meets the requirement; raise the coverage of the tests, shorten "
                "them or the repairs, or add redundancy"
            )
        )
    while holds(2 * low):
        if (low := 2 * low) >= 2**_MOST_DOUBLINGS:
            return math.inf
    high = 2 * low
    while high > low * (1 + 1e-7):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
