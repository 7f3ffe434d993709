"""Ways to the first failure under proof tests that need no state graph over all the blocks."""

from collections.abc import Sequence

from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Fixed
from sysrel.distributions.solved import Solved
from sysrel.engine.logic import Logic
from sysrel.numerics.arrays import Array, Pair
from sysrel.solvers.component.calendar import Calendar
from sysrel.solvers.component.periodic_life import PeriodicLife, mean_of_series
from sysrel.solvers.component.renewed_life import RenewedLife
from sysrel.solvers.component.tested import Tested
from sysrel.solvers.variables import Lowered, Variable


class _Untested(Solved):
    """The life of some logic between two tests."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs

    @property
    def is_exact(self) -> bool:
        return all(each.is_exact for each in self._inputs.distributions)

    def breakpoints(self) -> tuple[float, ...]:
        return tuple(self._inputs.landmarks())

    def pair(self, times: Array) -> Pair:
        return self._inputs.pair(times)

    def density(self, times: Array) -> Array:
        curves = self._inputs.curves
        return self._inputs.form.weighted_birnbaum(curves.cases(times), curves.densities(times))


def renewed_together(
    inputs: Inputs, logic: Logic, members: Sequence[Variable]
) -> Distribution | None:
    """The life of a part that every test leaves wholly as new, or None for any other part."""
    blocks = [each.distribution for each in members if isinstance(each.distribution, Tested)]
    if len(blocks) < len(members) or not logic.is_coherent():
        return None
    if len({frozenset(block.schedules) for block in blocks}) > 1:
        return None
    if not all(block.is_renewed_by_tests for block in blocks):
        return None
    lives = (each._replace(distribution=b.life) for each, b in zip(members, blocks, strict=True))
    untested = _Untested(inputs.over(Lowered(logic, tuple(lives))))
    return RenewedLife(untested, Calendar(blocks[0].schedules))


def mean_under_tests(lived: Inputs) -> float | None:
    """Of logic up to its first failure, or None if tests leave no corners in its R."""
    lives = [e.distribution for e in lived.variables if isinstance(e.distribution, PeriodicLife)]
    if not lives:
        return None
    # Each of them stands in series with all the rest.
    others = tuple(
        each._replace(distribution=Fixed(1.0))
        if isinstance(each.distribution, PeriodicLife)
        else each
        for each in lived.variables
    )
    if len(lives) == len(others):
        return mean_of_series(lives, None)
    rest = lived.over(Lowered(lived.logic, others))
    return mean_of_series(lives, lambda times: rest.pair(times)[0], rest.landmarks())
