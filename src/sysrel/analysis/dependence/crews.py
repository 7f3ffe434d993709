"""The evaluator of a system whose variables wait for the same repair crews."""

from functools import partial
from typing import TYPE_CHECKING

from sysrel.analysis.evaluators.base import Evaluator
from sysrel.analysis.evaluators.independent import Independent
from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.analysis.evaluators.states import States
from sysrel.errors import NoExactMethodError, UnsupportedError
from sysrel.lowering.lower import lower, lower_until_failure
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.features import NEGATION, Features
from sysrel.model.model import blocks_in
from sysrel.model.structure import Structure
from sysrel.numerics.arrays import Array
from sysrel.once import once
from sysrel.solvers.attempt import Attempt

if TYPE_CHECKING:
    from sysrel.analysis.dependence.crew_queue import Queue


def share_crews(inputs: Inputs) -> bool:
    """Whether different variables may wait for one another's repairs."""
    if (crews := inputs.model.repair_crews) is None or not inputs.is_repairable:
        return False
    counts = [
        sum(block.repair is not None for block in blocks_in(variable.origin).values())
        for variable in inputs.variables
    ]
    return sum(counts) > max(crews, *counts)


class SharedCrews(Independent):
    """The blocks that share crews become one variable, which is independent of the others."""

    dependence = say(
        "blocks that wait for the same repair crews are not independent; leave repair_crews out, "
        "or use {@analyze} or {@simulate}"
    )

    def __init__(self, apart: Inputs, structure: Structure) -> None:
        super().__init__(apart)
        self._structure = structure

    @property
    def inputs(self) -> Inputs:
        return self._joined

    @once
    def _joined(self) -> Inputs:
        return self._given.over(lower(self._given.model, self._structure, joining_crews=True))

    @once
    def _never_down(self) -> Evaluator:
        """A block whose failure fails the system has taken no crew before the first failure."""
        from sysrel.analysis.evaluators.first_failure import in_series, until_first_failure

        given = self._given
        given.require_data()
        vital = {each.name for each in in_series(given) if isinstance(each.origin, Block)}
        if not vital or NEGATION in Features(given.model, self._structure):
            return Independent(given.over(until_first_failure(self.inputs)))
        lowered = lower_until_failure(given.model, self._structure, vital)
        return Independent(given.over(until_first_failure(given.over(lowered))))

    @property
    def first_failure(self) -> Evaluator:
        return self._never_down

    def require_method(self) -> None:
        self._given.require_data()

    @once
    def _queue(self) -> "Attempt[Queue]":
        from sysrel.analysis.dependence.crew_queue import Queue

        return Attempt(partial(Queue, self._given.model, self._structure))

    def require_states(self) -> None:
        self._queue.result()

    def states(self, alone: States, times: Array) -> States:
        from sysrel.analysis.dependence.crew_queue import QueueStates

        return QueueStates(self._queue.result(), alone.cases, times)

    def without_states(self, error: UnsupportedError) -> UnsupportedError:
        message = say(
            "blocks that wait for the same crews are not independent, and {reason}; leave "
            "repair_crews out to rank them as if none waited",
            reason=error.reason if isinstance(error, NoExactMethodError) else error,
        )
        return UnsupportedError(message)
