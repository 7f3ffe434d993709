"""A block's maintenance and tests, as the works that the event loop does."""

import math
from collections.abc import Callable, Iterator

from sysrel.distributions.base import Distribution
from sysrel.engine.plant import Hazard, Work
from sysrel.model.block import Block
from sysrel.model.block_keys.work import Span, law_of

NEVER_FOUND = 2.0
"""The band of the failures that no test finds."""

ToHazard = Callable[[Distribution], Hazard]


def lasting(span: Span | None, hazard: ToHazard) -> Hazard:
    return hazard(law_of(span)) if span else Hazard()


def has_works(block: Block) -> bool:
    """A test that is instant, free and renews needs no event until it has a failure to find."""
    if block.maintenance:
        return True
    tests = block.proof_test.tests if block.proof_test else ()
    return len(tests) > 1 or any(
        each.duration or each.cost or not each.renews or block.age_kept for each in tests
    )


def works_of(block: Block, hazard: ToHazard) -> list[Work]:
    """The most thorough first, since only that one is done of those that fall due together."""
    works = []
    for each in sorted(block.maintenance or (), key=lambda each: each.age_kept):
        [(first, interval)] = each.schedules or [(0.0, 0.0)]
        timing = float(first), float(interval), float(each.age or math.inf)
        effort = lasting(each.duration, hazard), float(each.cost)
        is_kijima1 = each.age_model == "kijima1" and each.age_kept > 0
        works.append(Work(*timing, *effort, 1.0, float(each.age_kept), True, is_kijima1))
    tests = block.proof_test.tests if block.proof_test else ()
    for test in sorted(tests, key=lambda each: -each.coverage):
        effort = lasting(test.duration, hazard), float(test.cost)
        effect = float(test.coverage), float(not test.renews)
        for first, interval in test.schedules:
            works.append(Work(float(first), float(interval), math.inf, *effort, *effect))
    return works


def bands_of(block: Block) -> Iterator[tuple[float, float]]:
    """Each share of the hidden failures, with the least coverage that finds it."""
    assert block.proof_test is not None
    below = 0.0
    for coverage in sorted({float(each.coverage) for each in block.proof_test.tests} - {0.0}):
        yield coverage - below, coverage
        below = coverage
    if below < 1:
        yield 1 - below, NEVER_FOUND


def clears(work: Work, band: float) -> bool:
    """Whether it comes to a failed part of this band, and ends that failure."""
    if work.is_maintenance:
        return band > 0 or math.isinf(work.age)
    return 0 < band <= work.coverage


def renews(work: Work, band: float) -> bool:
    """Whether it makes a working part of this band as new."""
    return not work.age_kept and (work.is_maintenance or 0 < band <= work.coverage)


def period_of(work: Work) -> float:
    return work.interval or work.age
