"""The evaluator of a system of three-state elements, which fails open or short."""

from sysrel.analysis.dependence.three_state import ThreeState
from sysrel.analysis.evaluators.base import Evaluator, Outcomes
from sysrel.analysis.evaluators.independent import Independent
from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.analysis.evaluators.states import States
from sysrel.engine.logic import Builder
from sysrel.late import np
from sysrel.lowering.lower import Mode, lower
from sysrel.messages import say
from sysrel.model.structure import Structure
from sysrel.numerics.arrays import Array, Pair
from sysrel.numerics.quadrature import integrate_tail
from sysrel.once import once
from sysrel.solvers.variables import Lowered, Variable


class TwoModes(Evaluator):
    """`inputs` have each element's failure in either mode."""

    dependence = say("three-state elements fail in two modes; pick one with {$mode=open} or short")
    modes: tuple[str, ...] = ("open", "short")

    def __init__(self, inputs: Inputs, structure: Structure) -> None:
        self._inputs, self._structure = inputs, structure

    @property
    def inputs(self) -> Inputs:
        return self._inputs

    @once
    def _solver(self) -> ThreeState:
        return ThreeState(self._inputs, self._structure)

    @property
    def is_exact(self) -> bool:
        return self._solver.is_exact

    def require_method(self) -> None:
        _ = self._solver

    def pair(self, times: Array) -> Pair:
        works, opened, shorted = self._solver.outcomes(times)
        return works, np.minimum(opened + shorted, 1.0)

    def frequency(self, times: Array) -> Array:
        return self._solver.density(times)

    def outcomes(self, times: list[float]) -> Outcomes:
        works, opened, shorted = self._solver.outcomes(np.array(times))
        failed = np.minimum(opened + shorted, 1.0).tolist()
        return Outcomes(
            (works.tolist(), failed), (failed, failed), {"open": opened, "short": shorted}
        )

    @property
    def first_failure(self) -> Evaluator:
        return self._never_down if self._inputs.is_repairable else self

    @once
    def _never_down(self) -> Evaluator:
        whole, builder = Variable("system", self._solver.first_life(), self._structure), Builder()
        logic = builder.finish(builder.variable(0), 1)
        return Independent(self._inputs.over(Lowered(logic, (whole,))))

    def mean_life(self) -> float:
        if (sole := self.first_failure.inputs.sole_solved()) is not None:
            return sole.expected_life()
        return integrate_tail(self._solver.reliability, self._inputs.landmarks())


class CompetingModes(TwoModes):
    """One mode of such a system, where CCF events compete with the elements' own failures."""

    dependence = say(
        "under a common cause an element's mode depends on which failure came first, so the "
        "elements are not independent; {@analyze} gives each mode's probability"
    )
    modes = ()

    def __init__(self, in_mode: Inputs, structure: Structure, mode: Mode) -> None:
        super().__init__(in_mode.over(lower(in_mode.model, structure)), structure)
        self._in_mode, self._mode = in_mode, mode

    def require_states(self) -> None:
        """Cuts need only each event's own probability, so `conditionals` does the refusing."""

    def states(self, alone: States, times: Array) -> States:
        from sysrel.analysis.dependence.competing_modes import CompetingStates, ModeLogic

        logic = ModeLogic(self._in_mode, self._structure, self._mode)
        return CompetingStates(logic, alone.cases, times, self.require_method)

    def pair(self, times: Array) -> Pair:
        """Out of the mode, and in it."""
        works, opened, shorted = self._solver.outcomes(times)
        return (works + shorted, opened) if self._mode == "open" else (works + opened, shorted)
