"""The evaluator of logic whose variables are independent and have two states."""

from sysrel.analysis.evaluators.base import Evaluator, Outcomes
from sysrel.analysis.evaluators.bounded import pair_or_bounds
from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.distributions.solved import Repairable, Unsolvable
from sysrel.errors import NoExactMethodError
from sysrel.numerics.arrays import Array, Pair
from sysrel.numerics.quadrature import integrate_tail
from sysrel.once import once


class Independent(Evaluator):
    def __init__(self, inputs: Inputs) -> None:
        self._given = inputs

    @property
    def inputs(self) -> Inputs:
        return self._given

    def pair(self, times: Array) -> Pair:
        self._require_curves()
        return self.inputs.pair(times)

    def _require_curves(self) -> None:
        """Refuse before any solver has run for the other variables."""
        if self.inputs.has_any(Unsolvable):
            self.inputs.require_data()
            lacking = (each for each in self.inputs.distributions if isinstance(each, Unsolvable))
            raise NoExactMethodError(next(lacking).reason)

    def frequency(self, times: Array) -> Array:
        """The variables' densities, weighed by their Birnbaum importances."""
        self._require_curves()
        curves, form = self.inputs.curves, self.inputs.form
        return curves.in_pieces(
            lambda some: form.weighted_birnbaum(curves.cases(some), curves.densities(some)),
            times,
        )

    def outcomes(self, times: list[float]) -> Outcomes:
        self._require_curves()
        return Outcomes(*pair_or_bounds(self.inputs, times), {})

    @property
    def first_failure(self) -> Evaluator:
        return self._never_down if self.inputs.is_repairable else self

    @once
    def _never_down(self) -> Evaluator:
        from sysrel.analysis.evaluators.first_failure import until_first_failure

        self.inputs.require_data()
        return Independent(self.inputs.over(until_first_failure(self.inputs)))

    def mean_life(self) -> float:
        whole, lived = self.inputs, self.first_failure
        if (sole := lived.inputs.sole_solved()) is not None:
            return sole.expected_life()
        is_tested = any(isinstance(e, Repairable) and e.is_periodic for e in whole.distributions)
        if is_tested:
            from sysrel.analysis.evaluators.tested_parts import mean_under_tests

            if (mean := mean_under_tests(lived.inputs)) is not None:
                return mean
        return integrate_tail(lambda times: lived.pair(times)[0], lived.inputs.landmarks())
