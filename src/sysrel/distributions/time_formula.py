"""A probability of being failed that is written as a formula in time."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sysrel.distributions.base import Distribution, cumulative_hazard_of
from sysrel.distributions.elementary import Exponential, Fixed
from sysrel.distributions.weibull import Weibull
from sysrel.errors import ModelError, UnsupportedError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.parameters.formula import TIME, Formula, apply
from sysrel.parameters.operations import OPERATIONS
from sysrel.parameters.parameter import Parameter

_ROUNDING = 1e-14
_MOST_TESTS_LISTED = 2000
_MOST_LANDMARKS = 1_000_000


@dataclass(frozen=True)
class Curve(Distribution):
    """The formula as a program, so that replacing parameters leaves the time open.

    Its values are numbered: the time, then the `inputs`, then the result of each step. A step
    is an operation and the numbers of its operands, and the last one gives the probability.
    """

    inputs: tuple[float, ...]
    steps: tuple[tuple[str, tuple[int, ...]], ...]

    @property
    def is_life(self) -> bool:
        return False

    @quietly
    def unchecked_probability(self, times: Array) -> Array:
        """What the formula gives, even where that is no probability."""
        values: list[Any] = [times, *(np.asarray(each, float) for each in self.inputs)]
        for operation, operands in self.steps:
            values.append(OPERATIONS[operation](*(values[place] for place in operands)))
        return np.asarray(values[-1] + np.zeros_like(times))

    def pair(self, times: Array) -> Pair:
        failure = self.unchecked_probability(times)
        if (wrong := ~((failure >= -_ROUNDING) & (failure <= 1 + _ROUNDING))).any():
            time = np.broadcast_to(times, failure.shape)[wrong][0]
            raise ModelError(
                say(
                    "a formula gives the probability {failure:.6g} at time {time:.6g}; check its "
                    "arguments, since it must lie between 0 and 1",
                    failure=failure[wrong][0],
                    time=time,
                )
            )
        failure = np.clip(failure, 0.0, 1.0)
        return 1 - failure, failure

    def cumulative_hazard(self, times: Array) -> Array:
        return cumulative_hazard_of(*self.pair(times))

    def hazard(self, times: Array) -> Array:
        return self.pair(times)[1] * np.nan

    def breakpoints(self) -> tuple[float, ...]:
        """Periodic tests never end, so this has only the first 2000 of each; see `landmarks`."""
        return self._tests(math.inf, _MOST_TESTS_LISTED)

    def landmarks(self, end: float) -> tuple[float, ...]:
        """Every time up to `end` at which a periodic test starts or ends."""
        found = self._tests(end, _MOST_LANDMARKS + 1)
        if len(found) >= _MOST_LANDMARKS:
            raise UnsupportedError(say("there are too many periodic tests; give a shorter time"))
        return found

    def _tests(self, end: float, most: int) -> tuple[float, ...]:
        found: set[float] = set()
        for operation, operands in self.steps:
            if operation == "periodic_test" and max(operands) <= len(self.inputs):
                from sysrel.parameters.periodic_test import instants

                arguments = [self.inputs[place - 1] for place in operands[:-1]]
                found.update(instants(arguments, end, most))
        return tuple(sorted(found - {0.0}))

    def formula(self) -> float:
        """The formula that this curve was made from."""
        values = [TIME, *self.inputs]
        for operation, operands in self.steps:
            values.append(apply(operation, *(values[place] for place in operands)))
        return values[-1]


def distribution_of(probability: float) -> Distribution:
    """The distribution with this probability of being failed, which may depend on `TIME`."""
    if not (timed := _timed_parts(probability)):
        return Fixed(unreliability=probability)
    steps = list(timed.values())[1:]
    if steps and (life := _ordinary_life(steps[-1], timed)) is not None:
        return life
    inputs = {id(each): each for step in steps for each in step.operands if id(each) not in timed}
    places = {key: place for place, key in enumerate([id(TIME), *inputs, *map(id, steps)])}
    program = [
        (step.operation, tuple(places[id(each)] for each in step.operands)) for step in steps
    ]
    if np.isnan(probability):
        raise ModelError(say("the formula gives no number; check its arguments and their order"))
    return Curve(tuple(inputs.values()), tuple(program))


def depends_on_time(number: float) -> bool:
    return bool(_timed_parts(number))


def _timed_parts(number: float) -> dict[int, Formula]:
    """The formulas in a number that depend on time, by id and operands first.

    No parameter does, so the search stops at each and a long chain of them costs nothing.
    """
    timed: dict[int, Formula] = {}
    opened: set[int] = set()
    pending = [(number, False)]
    while pending:
        part, is_ready = pending.pop()
        if not isinstance(part, Formula) or isinstance(part, Parameter):
            continue
        if is_ready:
            if part is TIME or any(id(operand) in timed for operand in part.operands):
                timed[id(part)] = part
        elif id(part) not in opened:
            opened.add(id(part))
            pending += [(part, True), *((operand, False) for operand in part.operands)]
    return timed


def _ordinary_life(formula: Formula, timed: dict[int, Formula]) -> Distribution | None:
    """The exponential or Weibull life that a formula spells, if it spells one."""
    *arguments, last = formula.operands
    if any(id(each) in timed for each in arguments):
        return None
    if formula.operation == "neg" and isinstance(last, Formula) and last.operation == "expm1":
        slope = _slope(last.operands[0], timed)
        return None if slope is None else Exponential(0.0 - slope)
    if (slope := _slope(last, timed)) is None or slope <= 0:
        return None
    if formula.operation == "exponential":
        return Exponential(arguments[0] if last is TIME else arguments[0] * slope)
    if formula.operation == "weibull":
        scale, shape, location = arguments
        if last is not TIME:
            scale, location = scale / slope, location / slope
        return Weibull(shape, scale, location)
    return None


def _slope(number: float, timed: dict[int, Formula]) -> float | None:
    """The factor c, if the number is c times the time."""
    slope = 1.0
    while number is not TIME:
        formula = timed.get(id(number))
        if formula is None or formula.operation not in ("neg", "mul", "div"):
            return None
        number, *others = formula.operands
        if formula.operation == "mul" and id(number) not in timed:
            number, others = others[0], [number]
        if others and id(others[0]) in timed:
            return None
        slope = apply(formula.operation, slope, *others)
    return slope
