"""What carries the mean probability of failure from 0 to a time, such as PFDavg."""

import math
from collections.abc import Iterator

import numpy as np

from sysrel.analysis.causes.importance import Importance, Measures, Sensitivity
from sysrel.analysis.causes.point import EvaluationPoint, point_of
from sysrel.analysis.evaluators.states import States
from sysrel.analysis.measures.availability import edges_until, mean_pair
from sysrel.analysis.study import Study
from sysrel.budget import checkpoint
from sysrel.errors import ModelError, UnsupportedError
from sysrel.messages import say
from sysrel.model.model import blocks_in
from sysrel.numerics.arrays import Array, quietly
from sysrel.numerics.panels import NODES, gauss_rule
from sysrel.numerics.quadrature import no_convergence
from sysrel.parameters.substitution import parameters_in

_TOLERANCE, _MOST_ROUNDS = 1e-9, 50
_CELLS_AT_ONCE = 1 << 18
_STEP = 2.0**-13
_LEAST_ELASTICITY, _LEVEL = 1e-3, 0.1


class MeanImportance(Importance):
    """Q, Q0 and Q1 are means over time, and criticality is (Q - Q0) / Q."""

    def __init__(self, point: EvaluationPoint, *, fussell_vesely: bool | None = None) -> None:
        super().__init__(
            point._replace(measure=f"mean_{point.measure}"), fussell_vesely=fussell_vesely
        )

    @quietly
    def _measure(self, states: States, fussell_vesely: bool | None) -> None:
        # Each of the many times is evaluated on the BDDs, however long they take to build.
        self._rough = None
        for column, end in enumerate(self._point.clock.tolist()):
            pieces = self._weighted(end, fussell_vesely)
            failure, perfect, failed, birnbaum, gain, both, unions = sum(pieces, np.zeros((7, 1)))
            self._failure[column] = failure[0] if len(failure) else math.nan
            table = Measures(*self._table[:, :, column])
            table.birnbaum[:], table.criticality[:] = birnbaum, gain / failure + 0.0
            table.diagnostic[:] = np.minimum(both / failure, 1.0)
            table.raw[:], table.rrw[:] = failed / failure, failure / perfect
            most = 1.0 if self._point.study.logic.is_coherent() else np.inf
            table.fussell_vesely[:] = np.minimum(unions / failure, most)
        for name, values in zip(Measures._fields[:-1], self._table, strict=False):
            if np.isnan(values).any():
                self.unavailable.setdefault(name, say("it is undefined at some of the times"))
        self._vary_parameters()

    def _weighted(self, end: float, fussell_vesely: bool | None) -> Iterator[Array]:
        """For some of the times, their share of the mean of each thing that a measure needs."""
        study, compiled = self._point.study, self._point.study.inputs.bdd
        times, weights = _rule_until(study, end)
        stride = max(NODES, _CELLS_AT_ONCE // max(1, len(study.variables)))
        for first in range(0, len(times), stride):
            checkpoint(say("finding importances"), first / len(times))
            point = point_of(study, times[first : first + stride], jointly=True)
            cases = point.required_cases()
            assert point.states is not None
            failure, perfect, failed, birnbaum = point.states.conditionals(compiled)
            own = cases.unreliability[slice(None) if cases.rows is None else cases.rows]
            unions = None
            if "fussell_vesely" not in self.unavailable:
                unions = self._unions(point.states, fussell_vesely)
            gain, both = (np.where(own == 0, 0.0, own * each) for each in (birnbaum, failed))
            rows = failure, perfect, failed, birnbaum, gain, both
            tables = np.broadcast_arrays(*rows, np.nan if unions is None else unions)
            yield np.array(tables) @ weights[first : first + stride]

    def _vary_parameters(self) -> None:
        study = self._point.study
        model, used = study.model, blocks_in(study.structure)
        groups = tuple(g for g in model.common_cause if not used.keys().isdisjoint(g.members))
        time = model.mission_time if self._point.is_mission_time else None
        reached = set(parameters_in((study.structure, groups, time)))
        # Of two tests that clear one failure, one is wasted only while they coincide.
        shared = {name for group in groups for name in group.members}
        may_peak = any(
            block.proof_test and (name in shared or len(block.proof_test.tests) > 1)
            for name, block in used.items()
        )
        for name in (each for each in model.parameters if each in reached):
            checkpoint(say("finding sensitivities"))
            value = float(model.parameters[name])
            sides = self._slopes(name, value)
            is_peak = np.logical_and(may_peak, _is_peak(sides * value / self._failure))
            slope = np.where(is_peak, np.nan, sides.mean(axis=0))
            elasticity = slope * value / self._failure + 0.0
            self.parameters[name] = Sensitivity(value, *map(self._shaped, (slope, elasticity)))
            if is_peak.any():
                self.unavailable[f"derivative by {name}"] = say(
                    "Q changes the same way for a rise and for a fall, as it does where two tests "
                    "come at the same time; compare values with {@analyze $sweep}"
                )
            elif np.isnan(slope).any():
                self.unavailable[f"derivative by {name}"] = say("it cannot be varied alone")

    def _slopes(self, name: str, value: float) -> Array:
        """A row for each side, since there is a corner where a test comes at the end."""
        point, study = self._point, self._point.study

        def mean_at(changed: float) -> Array:
            variant = study.of(study.model.with_parameters({name: changed}))
            ends = np.array([variant.one_time(None)]) if point.is_mission_time else point.clock
            return mean_pair(variant, ends)[1]

        step = abs(value) * _STEP or _STEP**3
        here, slopes = mean_at(value), []
        for change in -step, step:
            try:
                near, far = (mean_at(value + each * change) for each in (1, 2))
            except (ModelError, UnsupportedError):
                continue
            slopes.append((4 * (near - here) - (far - here)) / (2 * change))
        return np.array(slopes or [np.full_like(here, np.nan)])

    @property
    def notes(self) -> list[str]:
        notes = [*super().notes, say("Q, Q0 and Q1 are means over time, from 0.")]
        if self.parameters:
            notes.append(
                say(
                    "Where a test comes just at the end of the time, the derivative by its "
                    "interval is the mean of those for a rise and for a fall."
                )
            )
        return notes


def _is_peak(elasticities: Array) -> Array:
    """Whether the two sides slope against each other, so that their mean shows no trend.

    At the corner of a test at the end, one side is level, and the mean is the trend.
    """
    rise, fall = elasticities.max(axis=0), -elasticities.min(axis=0)
    least = np.maximum(_LEAST_ELASTICITY, _LEVEL * np.maximum(rise, fall))
    return np.asarray(np.minimum(rise, fall) > least)


@quietly
def _rule_until(study: Study, end: float) -> tuple[Array, Array]:
    """Times and weights that give the mean of the system's curve, and of each variable's."""
    if not end:
        return np.zeros(1), np.ones(1)
    nodes, weights, to_terms = gauss_rule()
    edges = edges_until(study, np.array([end]))
    low, high = edges[:-1], edges[1:]
    curves = study.evaluator.inputs.curves
    kept, scale = [], None

    def values_at(times: Array) -> Array:
        return np.vstack([study.evaluator.pair(times)[1], curves.cases(times).unreliability])

    for _ in range(_MOST_ROUNDS):
        half = (high - low) / 2
        times = (low + half)[:, None] + half[:, None] * nodes
        values = curves.in_pieces(values_at, times.ravel()).reshape(-1, *times.shape)
        area, tail = values @ weights * half, np.abs(values @ to_terms[:, -2:]).sum(axis=2) * half
        scale = area.sum(axis=1, keepdims=True) / len(low) if scale is None else scale
        # The rule is exact to twice the degree of these terms, so its error is smaller than they.
        error = tail * np.sqrt(np.fmin(tail / area, 1.0))
        is_rough = (error > _TOLERANCE * np.maximum(scale, area)).any(axis=0)
        kept.append(np.array([times, half[:, None] * weights / end])[:, ~is_rough].reshape(2, -1))
        if not is_rough.any():
            every, shares = np.concatenate(kept, axis=1)
            return every, shares
        middle = (low + half)[is_rough]
        low, high = np.append(low[is_rough], middle), np.append(middle, high[is_rough])
    raise no_convergence()
