"""What the measures ask of a system, whatever ties its variables together."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, NamedTuple

from sysrel.analysis.evaluators.bounded import Columns
from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.errors import UnsupportedError
from sysrel.numerics.arrays import Array, Pair

if TYPE_CHECKING:
    from sysrel.analysis.evaluators.states import States


class Outcomes(NamedTuple):
    """A system at some times. `pair` is None if a limit stopped the exact work."""

    pair: Columns | None
    bounds: Columns
    """A low and a high bound on the probability of being failed; equal where it is exact."""
    modes: dict[str, Array]
    """The probability of each of the evaluator's `modes`."""


class Evaluator(ABC):
    """One way to get a system's probabilities. `Study` chooses one for each system.

    Making one must cost nothing and refuse nothing, since questions about structure need no data.
    """

    dependence: str | None = None
    """Why the study's logic cannot be evaluated variable by variable, if it cannot."""
    modes: tuple[str, ...] = ()
    """The ways in which the system fails, if there is more than one."""

    @property
    @abstractmethod
    def inputs(self) -> Inputs:
        """The logic and the curves that the evaluation is made from."""

    @property
    def is_exact(self) -> bool:
        return self.inputs.is_exact

    def require_method(self) -> None:
        """Refuse a system for which this evaluator can give no measure at all."""
        self.inputs.require_data()

    def require_states(self) -> None:
        """Refuse, whatever the time, if `states` cannot be given."""
        if self.dependence is not None:
            raise UnsupportedError(self.dependence)

    def states(self, alone: "States", times: Array) -> "States":
        """The variables together, given the probabilities that each has when it is alone."""
        return alone

    def without_states(self, error: UnsupportedError) -> UnsupportedError:
        """What to tell the user when this error stopped the work on dependent variables."""
        return error

    @abstractmethod
    def pair(self, times: Array) -> Pair:
        """The probability that the system works at each time, and that it does not."""

    @abstractmethod
    def frequency(self, times: Array) -> Array:
        """How often the system passes from working to failed, in a unit of time."""

    @abstractmethod
    def outcomes(self, times: list[float]) -> Outcomes: ...

    @property
    @abstractmethod
    def first_failure(self) -> "Evaluator":
        """The evaluator of the same system if it stayed failed after its first failure."""

    @abstractmethod
    def mean_life(self) -> float:
        """The mean time to the first failure."""
