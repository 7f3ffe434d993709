"""The compiled form, and the questions that it answers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from sysrel import _kernel, budget
from sysrel.engine.modules import Shape
from sysrel.errors import TimeLimitError
from sysrel.late import np
from sysrel.messages import say
from sysrel.numerics.arrays import Array, Pair

if TYPE_CHECKING:
    Rows = np.ndarray[tuple[Any, ...], np.dtype[np.uint32]]
else:
    Rows = Any

_FEW_CASES = 16
_MOST_SECONDS_FOR_MANY = 30.0


class Cases(NamedTuple):
    """Each variable's R and Q, with a column for each case (a time, a sample, a design).

    Variable i reads row `rows[i]`, so that those which are alike share one; by default row i.
    """

    reliability: Array
    unreliability: Array
    rows: Rows | None = None

    def only(self, columns: Any) -> "Cases":
        """The cases that an index of NumPy selects."""
        return Cases(self.reliability[:, columns], self.unreliability[:, columns], self.rows)


class Elimination(NamedTuple):
    solver: _kernel.Solver
    seconds: float
    """Of one core, for one case."""


Solution = _kernel.Bdd | Elimination


class Hole(NamedTuple):
    """A module that is not solved. Until it is filled, a form gives no true figure."""

    literal: int
    shape: Shape
    arguments: list[int]
    sense: int
    """How the whole holds it: PLAIN, NEGATED or EITHER."""


class Form(ABC):
    """A Boolean function of independent variables, ready to be evaluated many times."""

    is_exact = True
    """False once it has given a figure from bounds that agree."""

    @abstractmethod
    def pair(self, cases: Cases) -> Pair:
        """The probability that the function is true in each case, and that it is false."""

    def pair_with_bounds(self, cases: Cases) -> Array:
        """Four rows: R, Q, and a low and a high bound on Q."""
        works, fails = self.pair(cases)
        return np.array([works, fails, fails, fails])

    @abstractmethod
    def weighted_birnbaum(self, cases: Cases, weights: Array) -> Array:
        """The sum over variables of Birnbaum importance times `weights`, in the rows of `cases`.

        With densities for weights it is the system's density; with frequencies, its frequency.
        """


class Compiled(Form):
    """The exact form: a tree of modules, each with a BDD or an elimination."""

    def __init__(self, circuit: _kernel.Circuit) -> None:
        self.circuit = circuit
        self.path = _kernel.best_path()
        # What modules that are solved by elimination are expected to take, on one core.
        self.seconds_a_case = 0.0
        self.seconds_a_gradient = 0.0
        self.holes: list[Hole] = []

    def filled(self, hole: Hole, bdd: _kernel.Bdd) -> "Compiled":
        """A copy with a BDD in the place of a hole."""
        other = Compiled(self.circuit.with_bdd(hole.literal, bdd))
        other.seconds_a_case = self.seconds_a_case
        other.seconds_a_gradient = self.seconds_a_gradient
        other.holes = [each for each in self.holes if each is not hole]
        return other

    def require_time(self, cases: int) -> None:
        """Refuse at once to evaluate cases that are known to take longer than the limit."""
        if not self.seconds_a_case:
            return
        _require_seconds(
            cases * self.seconds_a_case,
            say("evaluating"),
            _MOST_SECONDS_FOR_MANY if cases > _FEW_CASES else math.inf,
        )

    def pair(self, cases: Cases) -> Pair:
        self.require_time(cases.reliability.shape[1])
        out = np.empty((2, cases.reliability.shape[1]))
        self.circuit.evaluate(*self.arguments(cases), self.path, out)
        return out[0], out[1]

    def one_pair(self, chances: Sequence[tuple[float, float]]) -> tuple[float, float]:
        """`pair` for a single case, from each variable's R and Q. It needs no arrays."""
        self.require_time(1)
        return self.circuit.evaluate_one(chances)

    def birnbaum(self, cases: Cases, doubts: Array | None = None) -> Array:
        """The derivative of R by each variable's R: a row a variable, a column a case.

        Under elimination it is a difference, and `doubts` is filled with bounds on its errors.
        """
        shape = self.circuit.inputs, cases.reliability.shape[1]
        self.require_time_for_gradients(shape[1])
        budget.require_memory(8 * shape[0] * shape[1], say("finding importances"))
        out = np.empty(shape)
        self.circuit.differentiate(*self.arguments(cases), self.path, out, doubts)
        return out + 0.0

    def require_time_for_gradients(self, cases: int) -> None:
        _require_seconds(
            cases * self.seconds_a_gradient,
            say("finding importances"),
            _MOST_SECONDS_FOR_MANY if cases > 1 else math.inf,
        )

    def weighted_birnbaum(self, cases: Cases, weights: Array) -> Array:
        out = np.empty(cases.reliability.shape[1])
        _require_seconds(
            len(out) * self.seconds_a_gradient,
            say("finding the failure rate"),
            _MOST_SECONDS_FOR_MANY,
        )
        self.circuit.weighted_slope(*self.arguments(cases), _plain(weights), self.path, out)
        return out + 0.0

    def arguments(self, cases: Cases) -> tuple[Array, Array, Rows]:
        """The cases as the kernel takes them."""
        rows = np.arange(self.circuit.inputs, dtype=np.uint32) if cases.rows is None else cases.rows
        return _plain(cases.reliability), _plain(cases.unreliability), rows


def _require_seconds(on_one_core: float, doing: str, most_with_no_limit: float) -> None:
    if not on_one_core:
        return
    seconds, left = on_one_core / budget.cores(), budget.current().seconds_left()
    # The estimate is rough, so work that might fit is tried.
    if seconds > (most_with_no_limit if math.isinf(left) else 1.5 * left):
        raise TimeLimitError(
            say(
                "{doing} by variable elimination would take {seconds:.0f} s or more; allow it "
                "with a longer {$time_limit}",
                doing=doing,
                seconds=seconds,
            )
        )


def _plain(table: Array) -> Array:
    return np.ascontiguousarray(table, dtype=np.float64)
