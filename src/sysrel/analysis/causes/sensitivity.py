"""The derivative of the probability of failure by each named parameter.

It is the sum over variables of Birnbaum importance times the derivative of the variable's own
probability. Only the latter is found by differences, so a tiny contribution is never lost in a
large Q.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sysrel.analysis.causes.point import EvaluationPoint
from sysrel.analysis.study import Study
from sysrel.budget import checkpoint
from sysrel.errors import ModelError, UnsupportedError
from sysrel.messages import say
from sysrel.model.model import blocks_in
from sysrel.numerics.arrays import Array, quietly
from sysrel.parameters.substitution import parameters_in

_FIRST_STEP = 2.0**-9
_SHRINK = 2.0**-4
# A smaller step looks like rounding, for example to a proof test at the time asked for.
_MOST_ROUNDS = 5
_MOST_ROUNDS_FROM_ZERO = 12
_GOOD, _TOLERABLE = 1e-9, 1e-5
_ROUNDING = 2.0**-53


class _Stencil(NamedTuple):
    """Weights on the differences from the middle: a fine estimate, and a coarser one."""

    offsets: tuple[int, ...]
    fine: tuple[float, ...]
    coarse: tuple[float, ...]
    jump: tuple[float, ...]
    """Gives nearly 0, unless the slopes on the two sides differ."""


_CENTRAL = _Stencil(
    (1, -1, 2, -2, 3, -3),
    (3 / 4, -3 / 4, -3 / 20, 3 / 20, 1 / 60, -1 / 60),
    (2 / 3, -2 / 3, -1 / 12, 1 / 12, 0, 0),
    (1 / 4, 1 / 4, -1 / 10, -1 / 10, 1 / 60, 1 / 60),
)
_FORWARD = _Stencil(
    (5, 4, 3, 2, 1), (1 / 5, -5 / 4, 10 / 3, -5, 5), (0, -1 / 4, 4 / 3, -3, 4), (0,) * 5
)


def derivatives(point: EvaluationPoint, birnbaum: Array) -> dict[str, Array]:
    """dQ by each parameter that the system uses, in each case; NaN where it has none."""
    study = point.study
    reach = _reach(point)
    found: dict[str, Array] = {}
    pending = [[name] for name in reach] if study.evaluator.dependence else list(_batches(reach))
    while pending:
        batch = pending.pop()
        checkpoint(say("finding sensitivities"), len(found) / len(reach))
        slopes = _Differences(point, {name: reach[name] for name in batch}, birnbaum).converged()
        if len(batch) > 1:
            # One parameter can make its whole batch fail, so try each of them alone.
            pending += [[name] for name in batch if np.isnan(slopes[name]).any()]
        found |= slopes
    return {name: found[name] for name in study.model.parameters if name in found}


def _reach(point: EvaluationPoint) -> dict[str, list[int]]:
    """The variables that each parameter may move."""
    study, model = point.study, point.study.model
    reach: dict[str, list[int]] = defaultdict(list)
    for number, variable in enumerate(study.variables):
        for name in parameters_in(variable.origin):
            reach[name].append(number)
    used = blocks_in(study.whole)
    groups = tuple(each for each in model.common_cause if not used.keys().isdisjoint(each.members))
    members = tuple(model.blocks[name] for group in groups for name in group.members)
    time = model.mission_time if point.is_mission_time else None
    for name in parameters_in((groups, members, time)):
        reach[name] = list(range(len(study.variables)))
    return reach


def _batches(reach: Mapping[str, list[int]]) -> Iterator[list[str]]:
    """Parameters that move no variable in common can be varied at once."""
    batches: list[tuple[list[str], set[int]]] = []
    for name, moved in reach.items():
        for names, taken in batches:
            if taken.isdisjoint(moved):
                names.append(name)
                taken.update(moved)
                break
        else:
            batches.append(([name], set(moved)))
    return (names for names, _ in batches)


class _OtherLogicError(Exception):
    """The variant has other variables, as when a share of common cause leaves 0."""


class _Differences:
    def __init__(
        self, point: EvaluationPoint, reach: Mapping[str, list[int]], birnbaum: Array
    ) -> None:
        self._point, self._reach, self._birnbaum = point, reach, birnbaum
        self._values = {name: float(point.study.model.parameters[name]) for name in reach}
        self._takes_whole = False
        if point.study.evaluator.dependence is not None:
            self._take_whole()

    def _take_whole(self) -> None:
        """Vary Q itself, for one parameter."""
        [name] = self._reach
        self._takes_whole = True
        self._birnbaum, self._reach = np.ones((1, self._birnbaum.shape[1])), {name: [0]}

    @quietly
    def converged(self) -> dict[str, Array]:
        """Shrink the step until the estimates agree, and keep the best of each."""
        names = list(self._reach)
        shape = len(names), self._birnbaum.shape[1]
        best, least_error = np.full(shape, np.nan), np.full(shape, np.inf)
        for round_ in range(_MOST_ROUNDS if any(self._values.values()) else _MOST_ROUNDS_FROM_ZERO):
            # A power of two changes a value exactly.
            scales = [2.0 ** math.frexp(value or 0.5)[1] / 2 for value in self._values.values()]
            steps = np.array(scales) * _FIRST_STEP * _SHRINK**round_
            try:
                estimate = self._estimate(steps)
            except _OtherLogicError:
                if len(names) > 1:
                    break
                self._take_whole()
                return self.converged()
            if estimate is None:
                continue
            slopes, errors = estimate
            better = errors < least_error
            best[better], least_error[better] = slopes[better], errors[better]
            if ((least_error <= _GOOD) | (~better & (least_error <= _TOLERABLE))).all():
                break
        return dict(
            zip(names, np.where(least_error <= _TOLERABLE, best, np.nan) + 0.0, strict=True)
        )

    def _estimate(self, steps: Array) -> tuple[Array, Array] | None:
        """Slopes and their relative errors, from both sides if the model allows, else from one."""
        for stencil, sign in (_CENTRAL, 1), (_FORWARD, 1), (_FORWARD, -1):
            try:
                samples = [self._sample(steps * sign * offset) for offset in stencil.offsets]
            except (ModelError, UnsupportedError):
                continue
            slope, error = _own_slopes(self._chances(self._point.study), samples, stencil)
            # A variable that does not matter may have no derivative.
            terms, doubts = (
                np.where(self._birnbaum == 0, 0.0, self._birnbaum * each) for each in (slope, error)
            )
            total, size, doubt = (
                np.array([table[moved].sum(axis=0) for moved in self._reach.values()])
                for table in (terms, np.abs(terms), np.abs(doubts))
            )
            return total / (sign * steps[:, None]), np.where(doubt == 0, 0.0, doubt / size)
        return None

    def _sample(self, changes: Array) -> Array:
        study = self._point.study
        values = zip(self._values.items(), changes.tolist(), strict=True)
        variant = study.of(study.model.with_parameters({k: v + d for (k, v), d in values}))
        is_alike = variant.logic == study.logic and all(
            new.name == old.name
            for new, old in zip(variant.variables, study.variables, strict=True)
        )
        if not (is_alike or self._takes_whole):
            raise _OtherLogicError
        return self._chances(variant)

    def _chances(self, study: Study) -> Array:
        """R and Q, of each variable or of the whole, in each case."""
        point = self._point
        times = point.clock
        if point.is_steady:
            study.require_steady_state()
        elif point.is_mission_time or point.times is None:
            times = np.array([study.model.mission_time or 0.0], float)
        if self._takes_whole:
            return np.array(study.evaluator.pair(times))[:, None]
        cases = study.curves.cases(times)
        return np.array(cases[:2])[:, slice(None) if cases.rows is None else cases.rows]


def _own_slopes(middle: Array, samples: Sequence[Array], stencil: _Stencil) -> tuple[Array, Array]:
    """The change of each Q for one step, and its error.

    It is taken from the smaller of R and Q, as it is or in logarithms, whichever is smoother.
    """
    from_failure = middle[1] <= middle[0]
    centre, *around = (np.where(from_failure, each[1], each[0]) for each in (middle, *samples))
    plain = np.array(around) - centre
    slopes, errors = [], []
    for changes in plain, centre * np.log1p(plain / centre):
        slopes.append(np.tensordot(stencil.fine, changes, 1))
        coarse = np.tensordot(stencil.coarse, changes, 1)
        error = np.abs(slopes[-1] - coarse) + np.abs(np.tensordot(stencil.jump, changes, 1))
        errors.append(np.nan_to_num(error, nan=np.inf, posinf=np.inf))
    slope = np.where(errors[1] < errors[0], slopes[1], slopes[0])
    # A change that is no more than rounding says that the variable does not move.
    is_still = np.abs(plain).max(axis=0) <= 16 * _ROUNDING * centre
    slope = np.where(is_still, 0.0, np.where(from_failure, slope, -slope))
    return slope, np.where(is_still, 0.0, np.minimum(*errors))
