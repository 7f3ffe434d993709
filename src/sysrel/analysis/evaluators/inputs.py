"""Logic with its compiled forms, and its variables' curves, each variable taken by itself."""

from collections.abc import Iterable

from sysrel.analysis.evaluators.curves import Curves
from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import FixedAvailability
from sysrel.distributions.solved import Recovering, Repairable, Solved, Unsolvable
from sysrel.engine.compiled import Compiled, Form
from sysrel.engine.compiler import CURVES, IMPORTANCE, ONCE, Compiler
from sysrel.late import np
from sysrel.model.block import Block
from sysrel.model.model import Model, blocks_in
from sysrel.numerics.arrays import Array, Pair
from sysrel.once import once
from sysrel.solvers.variables import Lowered

_MOST_WITH_LANDMARKS = 200


def require_data(model: Model, blocks: Iterable[Block]) -> None:
    if blank := [block for block in blocks if block.life is None]:
        raise model.without_data(blank)


def ages(block: Block) -> bool:
    """Whether its probability depends on time while it runs."""
    life = block.life
    return life.depends_on_time if isinstance(life, Distribution) else life is not None


class Inputs:
    """Each part is made when it is first asked for, and kept."""

    def __init__(self, model: Model, lowered: Lowered, compiler: Compiler) -> None:
        self.model, self.compiler = model, compiler
        self.logic, self.variables = lowered

    def over(self, lowered: Lowered) -> "Inputs":
        """Other logic of the same model."""
        return Inputs(self.model, lowered, self.compiler)

    @once
    def bdd(self) -> Compiled:
        """The form with a BDD for each module, as cuts and importance need."""
        return self.compiler.bdd(self.logic)

    @once
    def compiled(self) -> Compiled:
        """The compiled form that gives probabilities at least cost."""
        return self.compiler.cheapest(self.logic, for_curves=self.depends_on_time)

    @once
    def form(self) -> Form:
        """`compiled` if that is within reach, and otherwise a form that answers from bounds."""
        return self.compiler.soonest(self.logic, CURVES if self.depends_on_time else ONCE)

    @once
    def for_importance(self) -> Form:
        """`bdd` if that is within reach, and otherwise a form that gives importances without."""
        return self.compiler.soonest(self.logic, IMPORTANCE)

    @property
    def has_used_bounds(self) -> bool:
        return "form" in vars(self) and not self.form.is_exact

    @property
    def is_exact(self) -> bool:
        """Whether no solver had a part in the figures so far, and no bounds."""
        return not self.has_used_bounds and all(each.is_exact for each in self.distributions)

    @once
    def distributions(self) -> list[Distribution]:
        """Of the variables that have one, each object once."""
        found = {id(each.distribution): each.distribution for each in self.variables}
        return [each for each in found.values() if each is not None]

    def has_any(self, kind: type) -> bool:
        return any(issubclass(each, kind) for each in set(map(type, self.distributions)))

    @once
    def depends_on_time(self) -> bool:
        return any(each.depends_on_time for each in self.distributions)

    @once
    def are_lives(self) -> bool:
        """Whether each variable that has failed stays failed."""
        # A common cause leaves its members plain probabilities, so their blocks are asked.
        blocks = (self.model.blocks[v.name] for v in self.variables if v.name in self.model.blocks)
        is_up_or_down = any(isinstance(each.life, FixedAvailability) for each in blocks)
        return not is_up_or_down and all(each.is_life for each in self.distributions)

    @property
    def wears_out(self) -> bool:
        """Whether some variable fails in time, and is never repaired."""
        return any(each.is_life and each.depends_on_time for each in self.distributions)

    @once
    def is_coherent(self) -> bool:
        """Whether no failure can do good, in the logic or inside a variable."""
        return not self.has_any(Recovering) and self.logic.is_coherent()

    @once
    def is_repairable(self) -> bool:
        return self.has_any(Repairable)

    @property
    def has_data(self) -> bool:
        """Whether every variable has a probability of its own."""
        return all(each.distribution for each in self.variables) and not self.has_any(Unsolvable)

    def require_data(self) -> None:
        blank = (each.origin for each in self.variables if each.distribution is None)
        require_data(self.model, blocks_in(*blank).values())

    @once
    def curves(self) -> Curves:
        self.require_data()
        return Curves([each.distribution for each in self.variables if each.distribution])

    def pair(self, times: Array) -> Pair:
        """The probability that the logic is true, and false, if the variables are independent."""
        curves, form = self.curves, self.form
        both = curves.in_pieces(lambda some: np.array(form.pair(curves.cases(some))), times)
        return both[0], both[1]

    def sole_solved(self) -> Solved | None:
        """The solver's curve, if the whole logic is that one variable."""
        first = self.variables[0].distribution if self.logic.is_one_variable else None
        return first if isinstance(first, Solved) else None

    def landmarks(self) -> list[float]:
        """The times at which the system's curve may turn sharply."""
        distinct = list(dict.fromkeys(self.distributions))
        marks = {time for each in distinct for time in each.breakpoints()}
        if not self.is_coherent:
            # R may then have a narrow peak between the failures of two blocks.
            levels = np.array([1e-6, 0.05, 0.7, 3, 14])
            ageing = [e for e in distinct if e.depends_on_time and e.constant_rate is None]
            for each in ageing[:_MOST_WITH_LANDMARKS]:
                marks.update(each.time_at(levels).tolist())
        return sorted(marks)
