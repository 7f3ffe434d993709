"""One system of a model, with all that has been worked out about it so far."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from sysrel.analysis.curves import Curves
from sysrel.analysis.lowering import Lowered, Variable, lower
from sysrel.engine.compiled import Compiled
from sysrel.engine.compiler import Compiler
from sysrel.engine.logic import Logic
from sysrel.errors import ModelError, Problems, listing
from sysrel.laws.numbers import Array, Pair
from sysrel.laws.quadrature import END_OF_TIME
from sysrel.model.model import Model
from sysrel.model.structure import Structure


class Study:
    """What every analysis starts from. Each part is made when first asked for, and kept.

    Studies that share a `compiler` compile equal logic once, whatever their blocks' data.
    """

    def __init__(self, model: Model, compiler: Compiler | None = None, name: str = "") -> None:
        self.model = model
        self.compiler = compiler or Compiler()
        self._name = name

    def of(self, model: Model, name: str = "") -> "Study":
        """A study of a variant of the model, which reuses what is compiled."""
        return Study(model, self.compiler, name or self._name)

    @cached_property
    def structure(self) -> Structure:
        """The model's system, or else its only top."""
        if self.model.system is not None:
            return self.model.system
        tops = self.model.tops()
        if len(tops) == 1:
            return next(iter(tops.values()))
        if not tops:
            message = "the model has no system; add a line such as `system: a & b`"
        else:
            message = f"the model has {len(tops)} tops: {listing(tops, 40)}; pick one with --system"
        raise ModelError(message, self.model.where)

    @property
    def name(self) -> str:
        return self._name or getattr(self.structure, "name", "system")

    @cached_property
    def lowered(self) -> Lowered:
        return lower(self.model, self.structure)

    @property
    def logic(self) -> Logic:
        return self.lowered.logic

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self.lowered.variables

    @cached_property
    def diagrams(self) -> Compiled:
        """The form with a decision diagram for each module, as cuts and importance need."""
        return self.compiler.diagrams(self.logic)

    @cached_property
    def compiled(self) -> Compiled:
        """The compiled form that gives probabilities at least cost."""
        return self.compiler.cheapest(self.logic, for_curves=self.depends_on_time)

    @property
    def has_data(self) -> bool:
        return all(variable.law is not None for variable in self.variables)

    @cached_property
    def curves(self) -> Curves:
        """The variables' laws. Asking for them is an error if any block has no data."""
        problems = Problems()
        for name, law, origin in self.variables:
            if law is None:
                message = f"block '{name}' has no data; give it a reliability, a rate or a life"
                problems.add(message, getattr(origin, "where", None))
        problems.raise_any()
        return Curves([variable.law for variable in self.variables if variable.law is not None])

    @cached_property
    def depends_on_time(self) -> bool:
        return any(each.law is not None and each.law.depends_on_time for each in self.variables)

    def pair(self, times: Array) -> Pair:
        """The probability that the logic is true at each time, and that it is false."""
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
            message = "the answer depends on time; give --time, or a mission_time in the model"
            raise ModelError(message, self.model.where)
        return None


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
        raise ModelError(f"{times!r} is not a time; give numbers in the model's unit") from None
    if not (valid := (array >= 0) & (array <= END_OF_TIME)).all():
        raise ModelError(
            f"the time {array[~valid].flat[0]:g} is not allowed; give 0 or more, and finite"
        )
    return np.asarray(array + 0.0)
