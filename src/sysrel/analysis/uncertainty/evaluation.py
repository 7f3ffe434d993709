"""The system's probability of failure for many values of its parameters."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from sysrel.analysis.measures.availability import mean_pair
from sysrel.analysis.study import Study
from sysrel.analysis.uncertainty.draws import RangedSubstitution, Unknowns
from sysrel.budget import checkpoint, explain
from sysrel.distributions.solved import Solved
from sysrel.distributions.time_formula import Curve
from sysrel.engine.compiled import Cases
from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly

_AGREEMENT = 1e-7


class Outcomes(NamedTuple):
    failure: Array
    """NaN where a draw is not a valid model."""
    is_clipped: Any


class DrawEvaluator:
    """Gives the distributions arrays of draws if they take them, or else rebuilds for each draw."""

    def __init__(
        self, study: Study, unknowns: Unknowns, time: float, is_mean: bool, of: str | None = None
    ) -> None:
        """The `time` may be a formula of the parameters."""
        self._study, self._ranges, self._time = study, unknowns.ranges, time
        self._is_mean, self.first_problem = is_mean, ""
        self._of = of
        study.inputs.require_data()
        # A solver's curve cannot take other values of the parameters.
        is_direct = study.evaluator.dependence is None and not study.inputs.has_any(Solved)
        self.in_bulk = is_direct and not (is_mean or of) and self._bulk_agrees(unknowns)
        explain("draws are evaluated " + ("together" if self.in_bulk else "one by one"))

    def __call__(self, values: Mapping[str, Array]) -> Outcomes:
        return self._together(values) if self.in_bulk else self._one_by_one(values)

    def failure_of(self, study: Study, time: float) -> float:
        if self._of is not None:
            from sysrel.analysis.uncertainty.plant_measures import value_of

            return value_of(study, self._of, time)
        times = np.array([time], float)
        return float(
            (mean_pair(study, times) if self._is_mean else study.evaluator.pair(times))[1][0]
        )

    def _bulk_agrees(self, unknowns: Unknowns) -> bool:
        """A distribution may not take arrays, or its class may depend on the parameters' values."""
        count = len(unknowns.parameters)
        values = unknowns.drawn(np.linspace([0.6, 0.45], [0.75, 0.3], count))
        with suppress(TypeError, ValueError, IndexError):
            fast = self._together(values).failure[0]
            slow = self._one_by_one({name: each[:1] for name, each in values.items()}).failure[0]
            # Where the rebuilt model is invalid, only rebuilding can tell which others are.
            return bool(abs(fast - slow) <= _AGREEMENT * slow)
        return False

    @quietly
    def _together(self, values: Mapping[str, Array]) -> Outcomes:
        study = self._study
        substitute = RangedSubstitution(values, self._ranges)
        times = np.full_like(next(iter(values.values())), substitute(self._time))
        distributions = substitute(tuple(study.inputs.distributions))
        is_clipped = substitute.is_clipped
        yes, no = table = np.empty((2, len(distributions), len(times)))
        for row, distribution in enumerate(distributions):
            if isinstance(distribution, Curve):
                unchecked = distribution.unchecked_probability(times)
                no[row] = np.clip(unchecked, 0, 1)
                yes[row], is_clipped = 1 - no[row], is_clipped | (abs(unchecked - no[row]) > 1e-12)
            else:
                yes[row], no[row] = distribution.pair(times)
        is_invalid = substitute.is_invalid | ~(table.min(axis=(0, 1)) >= -1e-12)
        table[:, :, is_invalid] = 0.5
        row_of = {id(each): row for row, each in enumerate(study.inputs.distributions)}
        rows = np.array(
            [row_of[id(variable.distribution)] for variable in study.variables], np.uint32
        )
        failure = study.inputs.form.pair(Cases(yes, no, rows))[1]
        return Outcomes(np.where(is_invalid, np.nan, failure), is_clipped & ~is_invalid)

    def _one_by_one(self, values: Mapping[str, Array]) -> Outcomes:
        study, count = self._study, len(next(iter(values.values())))
        outcomes = Outcomes(np.full(count, np.nan), np.zeros(count, bool))
        for draw in range(count):
            checkpoint(say("evaluating draws"))
            chosen = {name: float(each[draw]) for name, each in values.items()}
            substitute = RangedSubstitution(chosen, self._ranges)
            try:
                model, time = substitute((study.model, self._time))
                if not substitute.is_invalid:
                    outcomes.failure[draw] = self.failure_of(study.of(model), time)
                    outcomes.is_clipped[draw] = substitute.is_clipped
            except ModelError as error:
                self.first_problem = self.first_problem or error.problems[0].message
        return outcomes
