"""One system of a model, with all that has been worked out about it so far."""

from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import TYPE_CHECKING

from sysrel.analysis.evaluators.base import Evaluator
from sysrel.analysis.evaluators.curves import Curves
from sysrel.analysis.evaluators.independent import Independent
from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.engine.compiler import Compiler
from sysrel.engine.logic import Logic
from sysrel.errors import Error, ModelError, UnsupportedError, listing
from sysrel.late import np
from sysrel.lowering.lower import Mode, lower
from sysrel.messages import say
from sysrel.model.features import (
    COMMON_CAUSE,
    CREWS,
    DYNAMIC,
    PROOF_TEST,
    STANDBY,
    THREE_STATE,
    TIME_FORMULA,
    UPKEEP,
    Features,
)
from sysrel.model.model import Model
from sysrel.model.structure import Gate, Structure
from sysrel.numerics.arrays import Array
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.once import once
from sysrel.solvers.variables import Variable

if TYPE_CHECKING:
    from sysrel.analysis.plant.long_run import LongRun

_FEW_CCF_EVENTS = 200
PHASES_ASIDE = say("The model's phases are left aside here; {@analyze $phases} follows them.")


class Study:
    """What every analysis starts from. Each part is made when first asked for, and kept.

    Studies that share a `compiler` compile equal logic once, whatever their blocks' data.
    """

    def __init__(self, model: Model, compiler: Compiler | None = None, name: str = "") -> None:
        self.model = model
        self.compiler = compiler or Compiler()
        self._name = name
        self.mode: Mode | None = None

    def __reduce__(self) -> tuple[type["Study"], tuple[Model, None, str], dict[str, object]]:
        """What is compiled lives in the kernel, so a copy works it out again."""
        return Study, (self.model, None, self._name), {"mode": self.mode}

    def of(self, model: Model, name: str = "") -> "Study":
        """A study of a variant of the model, which reuses what is compiled."""
        variant = Study(model, self.compiler, name or self._name)
        variant.mode = self.mode
        return variant

    def in_mode(self, mode: str) -> "Study":
        """The study whose logic is false when the system has failed open, or short."""
        if mode not in ("open", "short"):
            raise ModelError(say("the mode is {mode}; write open or short", mode=repr(mode)))
        if THREE_STATE not in self.features:
            raise ModelError(
                say(
                    "the system has no three-state elements, so it has no modes; give a block a "
                    "short_fraction, or leave the mode out"
                )
            )
        variant = self.of(self.model)
        variant.mode = "open" if mode == "open" else "short"
        return variant

    @once
    def structure(self) -> Structure:
        """The model's system, or else its only top."""
        if self.model.system is not None:
            return self.model.system
        tops = self.model.tops()
        if len(tops) == 1:
            return next(iter(tops.values()))
        if self.model.event_trees:
            message = say(
                "the model has event trees and no one system; ask for {@sequences}, or pick a "
                "{$sequence} or a {$consequence}"
            )
            if tops:
                message = say(
                    "{problem}, or with {$system} one of its {count} tops: {names}",
                    problem=message,
                    count=len(tops),
                    names=listing(tops, 40),
                )
        elif not tops:
            message = say("the model has no system; add a line such as `system: a & b`")
        else:
            message = say(
                "the model has {count} tops: {names}; pick one with {$system}",
                count=len(tops),
                names=listing(tops, 40),
            )
        raise ModelError(message, self.model.where)

    @property
    def is_dynamic_tree(self) -> bool:
        """Whether it has a dynamic gate, or is a fault tree with standby."""
        is_fault_tree = getattr(self.structure, "fault", False)
        return not DYNAMIC.isdisjoint(self.features) or (is_fault_tree and STANDBY in self.features)

    @property
    def whole(self) -> Structure:
        """For walks only: the system, with all that its dependencies and restrictions name."""
        members = [each for rule in self.features.rules for each in rule.members]
        return Gate("series", (self.structure, *members)) if members else self.structure

    @property
    def name(self) -> str:
        return self._name or getattr(self.structure, "name", "system")

    @property
    def notes(self) -> list[str]:
        """What every answer about this one system repeats."""
        notes = [*self.model.notes, *[PHASES_ASIDE] * bool(self.model.phases)]
        if self.model.event_trees or self.model.alignments:
            from sysrel.model.outcomes import notes_on

            notes += notes_on(self.model)
        if self.model.common_cause:
            from sysrel.model.ccf_events import ccf_notes

            names = self.features.names(COMMON_CAUSE)
            notes += ccf_notes(self.model.blocks[name] for name in names)
        if self.model.dependencies or self.model.restrictions:
            from sysrel.lowering.dynamic_trees import order_notes

            with suppress(Error):
                notes += order_notes(self.variables)
        return notes

    @property
    def mission_notes(self) -> list[str]:
        """What every answer about the phases repeats."""
        notes = list(self.model.notes)
        if self._name:
            notes.append(
                say(
                    "Each phase keeps the system that the model gives it, so the choice of "
                    "'{name}' has no effect on the phases.",
                    name=self._name,
                )
            )
        return notes

    @once
    def features(self) -> Features:
        return Features(self.model, self.structure)

    @once
    def inputs(self) -> Inputs:
        """The logic and its variables, which are independent unless the evaluator says not."""
        if self.mode is None:
            lowered = lower(self.model, self.structure, self.features)
        else:
            from sysrel.lowering.modes import lower_mode

            lowered = lower_mode(self.model, self.structure, self.mode)
        return Inputs(self.model, lowered, self.compiler)

    @once
    def _counted(self) -> Inputs | None:
        if COMMON_CAUSE not in self.features or self.mode is not None:
            return None
        if not (DYNAMIC | UPKEEP).isdisjoint(self.features):
            return None
        from sysrel.model.ccf_events import count_of_events

        groups = self.model.common_cause
        if not (large := [each for each in groups if count_of_events(each) > _FEW_CCF_EVENTS]):
            return None
        from sysrel.analysis.dependence.symmetric_causes import with_groups_counted

        return with_groups_counted(self.model, self.structure, self.features, large, self.compiler)

    @property
    def measured(self) -> Inputs:
        """What measures need of `inputs`. A large common-cause group may be one variable here."""
        return self._counted or self.inputs

    @property
    def logic(self) -> Logic:
        return self.inputs.logic

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self.inputs.variables

    @property
    def depends_on_time(self) -> bool:
        return self.measured.depends_on_time

    @once
    def evaluator(self) -> Evaluator:
        """The one way in which this system's probabilities are found."""
        if not UPKEEP.isdisjoint(self.features):
            from sysrel.analysis.plant.evaluator import Maintained

            return Maintained(self.long_run)
        if self._counted is not None:
            from sysrel.analysis.dependence.symmetric_causes import SymmetricCauses

            return SymmetricCauses(self._counted, lambda: self.inputs)
        inputs, structure = self.inputs, self.structure
        if THREE_STATE in self.features:
            from sysrel.analysis.dependence.two_modes import CompetingModes, TwoModes
            from sysrel.lowering.modes import ccf_events_on_elements

            if self.mode is None:
                return TwoModes(inputs, structure)
            if ccf_events_on_elements(self.model, structure):
                return CompetingModes(inputs, structure, self.mode)
        if CREWS in self.features:
            from sysrel.analysis.dependence.crews import SharedCrews, share_crews

            if share_crews(inputs):
                return SharedCrews(inputs, structure)
        return Independent(inputs)

    @once
    def long_run(self) -> "LongRun":
        """The long run as a plant study has it. Its `plant` also serves the questions in time."""
        from sysrel.analysis.plant.long_run import LongRun
        from sysrel.analysis.plant.plant import Plant

        return LongRun(Plant(self.inputs, self.structure, self.features))

    @property
    def curves(self) -> Curves:
        """Each variable's own curve, refused where the variables are not independent."""
        curves = self.inputs.curves
        if self.evaluator.dependence is not None:
            raise UnsupportedError(self.evaluator.dependence)
        return curves

    def stating_errors(
        self, notes: list[str], *, is_repairable: bool = False
    ) -> AbstractContextManager[None]:
        """Inside, a solver may keep fewer than 8 digits. A bound on its error joins the `notes`."""
        if not (is_repairable or self.features.is_repairable):
            return nullcontext()
        from sysrel.solvers.stated_errors import stating_errors

        return stating_errors(notes)

    def require_steady_state(self) -> None:
        if PROOF_TEST in self.features:
            raise UnsupportedError(
                say(
                    "under proof tests the availability keeps rising and falling; take its mean, "
                    "or give a time"
                )
            )
        if TIME_FORMULA in self.features:
            raise UnsupportedError(say("a probability written as a formula has no steady state"))

    def one_time(self, time: float | None) -> float | None:
        """The time asked for, or else the mission time. None only if nothing depends on time."""
        if time is None:
            time = self.model.mission_time
        if time is not None:
            return float(as_times([time])[0])
        if self.depends_on_time:
            raise time_needed(self.model)
        return None


def time_needed(model: Model) -> ModelError:
    message = say("the answer depends on time; give {$time}, or a mission_time in the model")
    return ModelError(message, model.where)


def check_one_time(time: float | None) -> None:
    if time is not None and as_times(time).ndim:
        raise ModelError(say("this question is answered for one time; give a single number"))


def check_steady(features: Features, time: object) -> None:
    """For a user who has asked for the steady state."""
    if time is not None:
        raise ModelError(say("the steady state has no time; give {$steady} or {$time}, not both"))
    if not features.is_repairable:
        raise ModelError(
            say("nothing is repaired, so there is no steady state; give {$time} instead")
        )


def as_times(times: float | Iterable[float]) -> Array:
    """The user's times as an array of their own shape, checked."""
    try:
        given = (
            list(times)
            if isinstance(times, Iterable) and not isinstance(times, np.ndarray | str)
            else times
        )
        array = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(
            say("{times} is not a time; give numbers in the model's unit", times=repr(times))
        ) from None
    if not (valid := (array >= 0) & (array <= END_OF_TIME)).all():
        raise ModelError(
            say(
                "the time {time:g} is not allowed; give 0 or more, and finite",
                time=array[~valid][0],
            )
        )
    return np.asarray(array + 0.0)
