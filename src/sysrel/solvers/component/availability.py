"""The availability of one block that is repaired or tested, independently of the others."""

from functools import lru_cache

from sysrel.distributions.base import Distribution
from sysrel.distributions.solved import Repaired, UnsolvableRepair
from sysrel.messages import say
from sysrel.model.block import Block


def availability_distribution(block: Block, life: Distribution) -> Distribution:
    rate, repair, test = life.constant_rate, block.repair, block.proof_test
    repair_rate = None if repair is None else repair.constant_rate
    if test is None:
        assert repair is not None
        if rate is not None and repair_rate is not None:
            return Repaired(rate, repair_rate)
        return _renewal(life, repair)

    from sysrel.solvers.component.tested import Tested

    if (repair is not None and repair_rate is None) or (
        rate is None and (repair is not None or block.diagnostic_coverage)
    ):
        # No repair comes before the first failure.
        is_known = rate is not None or not block.diagnostic_coverage
        return UnsolvableRepair(
            say(
                "'{name}' has repair or diagnostics beside its proof test, which is solved only "
                "for constant rates",
                name=block.name,
            ),
            Tested(life, test.schedules, test.coverage).first_failure() if is_known else None,
            is_periodic=True,
        )
    return Tested(life, test.schedules, test.coverage, block.diagnostic_coverage, repair_rate)


@lru_cache(maxsize=256)
def _renewal(life: Distribution, repair: Distribution) -> Distribution:
    """Blocks that are alike share one distribution, and so one solution."""
    from sysrel.solvers.convolution.renewal import Renewal

    return Renewal(life, repair)
