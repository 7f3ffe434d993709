"""One system of a model, with all that has been worked out about it so far."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from sysrel.analysis.curves import Curves
from sysrel.distributions.base import Distribution
from sysrel.distributions.solved import Recovering, Repairable, Solved, Unsolvable
from sysrel.engine.compiled import Cases, Compiled
from sysrel.engine.compiler import Compiler
from sysrel.engine.logic import Builder, Logic
from sysrel.errors import ModelError, Problems, UnsupportedError, listing
from sysrel.late import np
from sysrel.lowering.lower import Lowered, Mode, Variable, lower
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.model import Model, blocks_in
from sysrel.model.structure import Structure
from sysrel.numerics.arrays import Array, Pair
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.once import once

if TYPE_CHECKING:
    from sysrel.analysis.dependence.crew_queue import Queue
    from sysrel.analysis.dependence.three_state import ThreeState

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

    def over(self, lowered: Lowered) -> "Study":
        """A study of other logic, whose variables are independent and have two states."""
        return _GivenStudy(self, lowered)

    def in_mode(self, mode: str) -> "Study":
        """The study whose logic is false when the system has failed open, or short."""
        if mode not in ("open", "short"):
            raise ModelError(say("the mode is {mode}; write open or short", mode=repr(mode)))
        if self.mode is None and not self.is_three_state:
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
        if not tops:
            message = say("the model has no system; add a line such as `system: a & b`")
        else:
            message = say(
                "the model has {count} tops: {names}; pick one with {$system}",
                count=len(tops),
                names=listing(tops, 40),
            )
        raise ModelError(message, self.model.where)

    @property
    def name(self) -> str:
        return self._name or getattr(self.structure, "name", "system")

    @property
    def notes(self) -> list[str]:
        """What every answer about this one system repeats."""
        return [*self.model.notes, *[PHASES_ASIDE] * bool(self.model.phases)]

    @once
    def lowered(self) -> Lowered:
        if self.mode is not None:
            from sysrel.lowering.modes import lower_mode

            return lower_mode(self.model, self.structure, self.mode)
        return lower(self.model, self.structure)

    @property
    def logic(self) -> Logic:
        return self.lowered.logic

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self.lowered.variables

    @once
    def bdd(self) -> Compiled:
        """The form with a decision diagram for each module, as cuts and importance need."""
        return self.compiler.bdd(self.logic)

    @once
    def compiled(self) -> Compiled:
        """The compiled form that gives probabilities at least cost."""
        return self.compiler.cheapest(self.logic, for_curves=self.depends_on_time)

    @once
    def distributions(self) -> list[Distribution]:
        """The distributions of the variables that have one, each object once."""
        distributions = {
            id(variable.distribution): variable.distribution for variable in self.variables
        }
        return [distribution for distribution in distributions.values() if distribution is not None]

    @once
    def depends_on_time(self) -> bool:
        return any(distribution.depends_on_time for distribution in self.distributions)

    @once
    def is_coherent(self) -> bool:
        """Whether no failure can do good, in the logic or inside a variable."""
        hides_negation = any(
            issubclass(kind, Recovering) for kind in set(map(type, self.distributions))
        )
        return not hides_negation and self.logic.is_coherent()

    @once
    def is_repairable(self) -> bool:
        """Whether anything is repaired or tested, so that `pair` gives the availability."""
        return any(issubclass(kind, Repairable) for kind in set(map(type, self.distributions)))

    @once
    def has_formulas(self) -> bool:
        """Whether some curve is a probability of being down, with no account of how it comes."""
        return not all(
            distribution.is_life or isinstance(distribution, Repairable)
            for distribution in self.distributions
        )

    @once
    def is_tested(self) -> bool:
        distributions = self.distributions if self.is_repairable else []
        return any(
            isinstance(distribution, Repairable) and distribution.is_periodic
            for distribution in distributions
        )

    @once
    def is_three_state(self) -> bool:
        """Whether the system fails in two modes, of which none has been picked."""
        origins = (variable.origin for variable in self.variables)
        return self.mode is None and any(
            each.short_fraction is not None
            if type(each) is Block
            else any(block.is_three_state for block in blocks_in(each).values())
            for each in origins
        )

    @once
    def shares_crews(self) -> bool:
        """Whether different variables may wait for one another's repairs."""
        if self.model.repair_crews is None or not self.is_repairable:
            return False
        counts = [
            sum(block.repair is not None for block in blocks_in(variable.origin).values())
            for variable in self.variables
        ]
        return sum(counts) > max(self.model.repair_crews, *counts)

    @once
    def entanglement(self) -> str | None:
        """Why the logic cannot be evaluated variable by variable, if it cannot."""
        if self.is_three_state:
            return say(
                "three-state elements fail in two modes; pick one with {$mode=open} or short"
            )
        if self.mode is not None:
            from sysrel.lowering.modes import ccf_events_on_elements

            if ccf_events_on_elements(self.model, self.structure):
                return say(
                    "under a common cause an element's mode depends on which failure came first, "
                    "so the elements are not independent; {@analyze} gives each mode's probability"
                )
        if self.shares_crews:
            return say(
                "blocks that wait for the same repair crews are not independent; leave "
                "repair_crews out, or use {@analyze} or {@simulate}"
            )
        return None

    @property
    def has_data(self) -> bool:
        """Whether every variable has a probability of its own."""
        return (
            all(variable.distribution is not None for variable in self.variables)
            and not any(isinstance(distribution, Unsolvable) for distribution in self.distributions)
            and self.entanglement is None
        )

    @property
    def is_direct(self) -> bool:
        """Whether other values of the parameters can be put straight into the variables."""
        return self.entanglement is None and not any(
            isinstance(distribution, Solved) for distribution in self.distributions
        )

    def require_data(self) -> None:
        problems = Problems()
        for _, distribution, origin in self.variables:
            for block in blocks_in(origin).values() if distribution is None else ():
                if block.life is None:
                    problems.add(self.model.lack_of_data(block.name), block.where)
        problems.raise_any()

    def require_independence(self) -> None:
        """That every variable has data, and a probability of its own."""
        self.require_data()
        if self.entanglement is not None:
            raise UnsupportedError(self.entanglement)

    @once
    def curves(self) -> Curves:
        self.require_independence()
        return Curves(
            [
                variable.distribution
                for variable in self.variables
                if variable.distribution is not None
            ]
        )

    def steady_cases(self) -> Cases:
        """Each variable's availability in the long run."""
        self.require_steady_state()
        return self.curves.cases(np.array([END_OF_TIME]))

    def require_steady_state(self) -> None:
        if self.is_tested:
            raise UnsupportedError(
                say(
                    "under proof tests the availability keeps rising and falling; take its mean, "
                    "or give a time"
                )
            )
        if self.has_formulas:
            raise UnsupportedError(say("a probability written as a formula has no steady state"))

    @once
    def independent(self) -> "Study":
        """This study, with the blocks that share crews joined in one variable."""
        if not self.shares_crews:
            return self
        return self.over(lower(self.model, self.structure, joining_crews=True))

    @once
    def untied(self) -> "Study":
        """The same logic and variables, with any `entanglement` between them ignored."""
        return self if self.entanglement is None else self.over(self.lowered)

    @once
    def queue(self) -> "Queue | UnsupportedError":
        """The state graph of the variables that share crews, or why there is none."""
        from sysrel.analysis.dependence.crew_queue import Queue

        try:
            return Queue(self.model, self.structure)
        except UnsupportedError as error:
            return error

    @once
    def first_failure(self) -> "Study":
        """The study whose logic is true for as long as the system has never been down."""
        if not self.is_repairable:
            return self
        if self.is_three_state:
            whole = Variable(self.name, self.three_state.first_life(), self.structure)
            builder = Builder()
            return self.over(Lowered(builder.finish(builder.variable(0), 1), (whole,)))
        from sysrel.analysis.dependence.first_failure import until_first_failure

        self.require_data()
        return self.over(until_first_failure(self.independent))

    @once
    def three_state(self) -> "ThreeState":
        from sysrel.analysis.dependence.three_state import ThreeState

        return ThreeState(self if self.mode is None else Study(self.model, self.compiler))

    def pair(self, times: Array) -> Pair:
        """The probability that the system works at each time, and that it does not."""
        if self.is_three_state or (self.mode is not None and self.entanglement is not None):
            return self.three_state.pair(times, self.mode)
        if self.shares_crews:
            return self.independent.pair(times)
        curves, compiled = self.curves, self.compiled
        both = curves.in_pieces(lambda some: np.array(compiled.pair(curves.cases(some))), times)
        return both[0], both[1]

    def one_time(self, time: float | None) -> float | None:
        """The time asked for, or else the mission time. None only if nothing depends on time."""
        if time is None:
            time = self.model.mission_time
        if time is not None:
            return float(as_times([time])[0])
        if self.depends_on_time:
            message = say(
                "the answer depends on time; give {$time}, or a mission_time in the model"
            )
            raise ModelError(message, self.model.where)
        return None


class _GivenStudy(Study):
    def __init__(self, whole: Study, lowered: Lowered) -> None:
        super().__init__(whole.model, whole.compiler, whole._name)
        self.lowered = lowered
        self.is_three_state = self.shares_crews = False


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
                "the time {flat:g} is not allowed; give 0 or more, and finite",
                flat=array[~valid].flat[0],
            )
        )
    return np.asarray(array + 0.0)
