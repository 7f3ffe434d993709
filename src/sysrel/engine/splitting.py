"""Histories that branch towards failure, as flat data for the kernel."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sysrel import _kernel
from sysrel.engine.compiled import Compiled
from sysrel.engine.compiler import Compiler
from sysrel.engine.logic import Logic
from sysrel.engine.plant import COLUMNS, Observed, Simulator, observed
from sysrel.numerics.arrays import Array

IS_OPEN, SHARE_FAILED, LATE_FAILURES, LATE_FIRST_FAILURES = range(COLUMNS, COLUMNS + 4)
"""SHARE_FAILED is the mean of HAS_FAILED over time. What is late is in the mark's own segment."""
SPLIT_COLUMNS = COLUMNS + 4
FORCED_STEPS = -1
_MOST_NODES = 200_000


class Lane(NamedTuple):
    """A guess at the risk of failure within one span of time."""

    chances: list[float]
    """That each variable of the guide turns false within the span."""
    counted: list[int]
    """The plant's arguments that, once false, stay so for about as long, in rising order."""
    rates: list[float]
    """Each part's typical hazard, or 0 if its failure is never forced."""


class Mark(NamedTuple):
    """The end of a segment of time."""

    time: float
    is_observed: bool
    ends_phase: bool
    scales: list[float]
    """Within the segment, how many times a unit of each lane's risk is oversampled."""


class Steering(NamedTuple):
    guide: Logic
    """Stands for the plant. Its first variables are the plant's arguments."""
    lanes: list[Lane]
    marks: list[Mark]
    biased: list[tuple[int, float, float]]
    """Parts whose chance of being dead at the start was raised, and the weights if dead or not."""


class Census(NamedTuple):
    """The different sets of watched literals that were false together."""

    runs: int
    steps: int
    weights: Array
    sizes: Any
    down: Any
    """The members of each set in turn."""


class _TooHardError(Exception):
    pass


def compiled_guide(guide: Logic) -> Compiled | None:
    """None unless it compiles quickly and is small, since it is evaluated at every event."""

    def give_up(*_: object) -> _kernel.Bdd:
        raise _TooHardError

    try:
        compiled = Compiler().assemble(guide, give_up)
    except _TooHardError:
        return None
    return compiled if compiled.circuit.node_count <= _MOST_NODES else None


class Splitter:
    """It is pickled as flat data, and threads may share it."""

    def __init__(
        self, simulator: Simulator, steering: Steering, compiled: Compiled | None = None
    ) -> None:
        self.simulator, self.steering = simulator, steering
        compiled = compiled or compiled_guide(steering.guide)
        assert compiled is not None
        self._native = _kernel.Splitting(simulator.native, compiled.circuit, steering)

    def __reduce__(self) -> tuple[Any, ...]:
        return Splitter, (self.simulator, self.steering)

    def at_marks(self, start: float, runs: int, most_steps: int, seed: int) -> Observed:
        """`SPLIT_COLUMNS` quantities for each observed mark, and then `FORCED_STEPS`."""
        return observed(*self._native.observe_times(start, runs, most_steps, seed))

    def census(
        self, watched: Sequence[int], start: float, runs: int, most_steps: int, seed: int
    ) -> Census:
        """Over the time from `start` to the last mark, or at that mark if `start` is its time."""
        made, steps, weights, sizes, down = self._native.observe_states(
            watched, start, runs, most_steps, seed
        )
        return Census(made, steps, np.array(weights), np.array(sizes, int), np.array(down, int))
