"""The longest proof-test intervals that still meet a requirement."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from sysrel.analysis.study import Study
from sysrel.budget import checkpoint
from sysrel.distributions.elementary import Exponential
from sysrel.errors import ModelError, UnsupportedError
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.block_keys.proof_test import ProofTest, as_one_test
from sysrel.model.model import Model

_MOST_DOUBLINGS = 10
_SHORT = 1 / 8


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


def _watched(block: Block) -> Block:
    """The limit of ever shorter intervals: what the tests can find shows at once."""
    assert block.proof_test is not None
    missed = (1 - float(block.diagnostic_coverage or 0)) * (1 - float(block.proof_test.coverage))
    blind = ProofTest(float(block.proof_test.interval), coverage=0.0)
    return replace(block, diagnostic_coverage=1 - missed, proof_test=blind)


def _is_hopeless(study: Study, blocks: Sequence[Block], meets: Callable[[Study], bool]) -> bool:
    """Whether even tests without pause fail the requirement. A test may renew a block that ages."""
    if not all(isinstance(block.life, Exponential) for block in blocks):
        return False
    try:
        return not meets(study.of(study.model.with_blocks({b.name: _watched(b) for b in blocks})))
    except (ModelError, UnsupportedError):
        return False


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
    is_hopeless = cache(lambda: _is_hopeless(study, blocks, meets))
    for factor in (2 ** (step / 2) for step in steps):
        # Very short intervals take minutes to solve, and only approach their limit.
        if factor < _SHORT and is_hopeless():
            continue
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
