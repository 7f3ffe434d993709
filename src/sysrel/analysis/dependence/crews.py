"""The evaluator of a system whose variables wait for the same repair crews."""

from typing import TYPE_CHECKING

from sysrel.analysis.evaluators.independent import Independent
from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.errors import UnsupportedError
from sysrel.lowering.lower import lower
from sysrel.messages import say
from sysrel.model.model import blocks_in
from sysrel.model.structure import Structure
from sysrel.once import once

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
    """The blocks that share crews are joined in one variable, which the others do not touch."""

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

    def require_method(self) -> None:
        self._given.require_data()

    @once
    def queue(self) -> "Queue | UnsupportedError":
        """The Markov chain of the variables that share crews, or why there is none."""
        from sysrel.analysis.dependence.crew_queue import Queue

        try:
            return Queue(self._given.model, self._structure)
        except UnsupportedError as error:
            return error
