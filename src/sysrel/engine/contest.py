"""The exact work on a hard module, a round at a time, so that other work can run beside it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress

from sysrel import _kernel, budget
from sysrel.engine.compiled import Elimination, Solution
from sysrel.engine.logic import AND, AT_LEAST, XOR
from sysrel.engine.modules import Shape
from sysrel.engine.shapes import describe, finish, kernel_logic, with_only_ands
from sysrel.errors import MemoryLimitError
from sysrel.messages import say

# A step of a BDD, or a state of a frontier search, takes about this long on one core.
_SECONDS_A_STEP = 6e-8
_SECONDS_A_COST = 1.5e-9
_FIRST_STEPS = 1_500_000
_GROWTH = 3
# An annealing move costs about two steps of a BDD, and two searches run.
_MOVES_A_STEP = 1 / 12
_MOST_MOVES = 2e8
# Do not search for a better order while elimination costs this many times the BDD's steps.
_MOST_GAIN = 5000
_MOST_OPERANDS_TO_ELIMINATE = 40_000
_MOST_WIDTH = 26
# A backward pass keeps all of its tables, so they must be smaller by so many powers of two.
_NARROWER_FOR_SLOPES = 4
_LONGEST_ELIMINATION_SECONDS = 3600.0
_MOST_PATIENCE_SECONDS = 5.0

# No work is called far from its end before it has had so many steps.
_STEPS_BEFORE_JUDGING = 4_500_000
# A BDD is near its end if it has built this share of the gates, or would be whole in so many
# rounds at the pace of the last one. It is given the benefit of the doubt up to so many steps.
_NEAR_SHARE, _NEAR_ROUNDS, _MOST_STEPS_NEAR = 0.6, 3, 300_000_000
# Elimination is near if a full search may bring it down to this. The cost falls about as this
# power of the moves.
_NEAR_SECONDS, _GAIN_FROM_MOVES = 300.0, 1.3


class Work(ABC):
    """Each round has three times the steps of the last. After an error, a round starts afresh."""

    def __init__(self) -> None:
        self.steps = 0
        """What the last round was allowed."""

    def round(self) -> Solution | None:
        steps = max(_FIRST_STEPS, _GROWTH * self.steps)
        try:
            solution = self._run(steps)
        except BaseException:
            self._forget()
            raise
        self.steps = steps
        return solution

    @property
    def is_far(self) -> bool:
        """Whether the work shows no sign of ending."""
        return self.steps >= _STEPS_BEFORE_JUDGING

    @abstractmethod
    def rest(self) -> None:
        """Free the memory that the rounds so far hold."""

    def _forget(self) -> None:
        self.rest()

    @abstractmethod
    def _run(self, steps: int) -> Solution | None: ...


class WideSearch(Work):
    """The frontier search of a network whose frontier is too wide for any known computer."""

    def __init__(self, search: Callable[[int], _kernel.Bdd | None]) -> None:
        super().__init__()
        self._search = search

    def rest(self) -> None:
        """A search keeps nothing between rounds."""

    def _run(self, steps: int) -> Solution | None:
        return self._search(steps)


class Contest(Work):
    """Gives the BDD more and more steps, until it is whole or has cost a fair part of what
    elimination is known to cost. The search for an order of elimination grows in step.

    Elimination is to evaluate so many `cases`; with None it takes no part. A caller that wants
    importances gains more from a BDD, and gives it `patience`: the steps that it has in any case.
    """

    def __init__(
        self, start: Callable[[], _kernel.Race], shape: Shape, cases: int | None, patience: int
    ) -> None:
        super().__init__()
        self._start, self._shape, self._patience = start, shape, patience
        self._cases = cases if cases and _can_eliminate(shape) else 0
        self._race: _kernel.Race | None = None
        self._is_starved = False
        self._built = self._pace = 0.0
        self._logic: _kernel.Logic | None = None
        self._best: _kernel.EliminationTree | None = None
        self._least_seconds, self._moves = math.inf, 1.0
        # Each core holds a few tables of the greatest width.
        room = budget.current().bytes_left() / (8 * 6 * budget.cores()) if self._cases else 0
        most_width = min(_MOST_WIDTH, int(math.log2(max(1, room))))
        self._most_width = max(10, most_width - _NARROWER_FOR_SLOPES * bool(patience))

    @property
    def is_far(self) -> bool:
        may_gain = max(1.0, _MOST_MOVES / self._moves) ** _GAIN_FROM_MOVES
        return (
            (super().is_far or self._is_starved)
            and not self._is_bdd_near(self.steps)
            and self._least_seconds > _NEAR_SECONDS * may_gain
        )

    def rest(self) -> None:
        self._race = None

    def _forget(self) -> None:
        """The next call may have more memory."""
        self._race, self._is_starved = None, False

    @property
    def _seconds(self) -> float:
        return math.inf if self._best is None else max(1, self._best.cost) * _SECONDS_A_COST

    def _is_bdd_near(self, steps: int) -> bool:
        is_promising = self._built >= _NEAR_SHARE or self._built + _NEAR_ROUNDS * self._pace >= 1
        if (
            self._patience
            and _GROWTH * steps * _SECONDS_A_STEP > budget.current().seconds_left() / 4
        ):
            return False
        return not self._is_starved and (
            steps < self._patience or (is_promising and steps < _MOST_STEPS_NEAR)
        )

    def _run(self, steps: int) -> Solution | None:
        if (bdd := self._advance_bdd(steps)) is not None:
            return bdd
        moves = steps * _MOVES_A_STEP
        is_far_behind = math.inf > self._seconds > _MOST_GAIN * steps * _SECONDS_A_STEP
        if self._cases and moves <= _MOST_MOVES and (self._is_starved or not is_far_behind):
            self._improve_order(moves, steps)
        if self._elimination_wins(steps):
            return self._elimination(steps)
        if self._is_starved and (not self._cases or moves > self._most_useful_moves()):
            if self._seconds > _LONGEST_ELIMINATION_SECONDS:
                raise budget.out_of_memory(say("building a decision diagram"))
            return self._elimination(steps)
        return None

    def _most_useful_moves(self) -> float:
        """A longer search can cut the cost by a few powers of two, but not by more."""
        return _MOST_MOVES / (30 if self._seconds > 100 * _LONGEST_ELIMINATION_SECONDS else 1)

    def _elimination_wins(self, steps: int) -> bool:
        spent = steps * _SECONDS_A_STEP
        next_round = _GROWTH * spent
        is_late = next_round > budget.current().seconds_left()
        if self._patience and self._is_bdd_near(steps):
            return False
        # For a curve, wait longer for the BDD, but leave time for elimination to give one number.
        is_last_call = self._is_starved or spent > _MOST_PATIENCE_SECONDS or is_late
        return self._seconds * (1 if is_last_call else self._cases) <= 2 * next_round

    def _advance_bdd(self, steps: int) -> _kernel.Bdd | None:
        if self._is_starved:
            return None
        rival = (
            "" if self._best is None else f"; elimination would take {self._seconds:.2g} s a case"
        )
        with suppress(MemoryLimitError):
            race = self._race = self._race or self._start()
            bdd = finish(race, self._shape, steps, rival)
            self._built, self._pace = race.progress, race.progress - self._built
            return bdd
        self._race, self._is_starved = None, True
        return None

    def _improve_order(self, moves: float, seed: int) -> None:
        if self._logic is None:
            self._logic = kernel_logic(with_only_ands(self._shape))
        tree = _kernel.find_elimination_tree(self._logic, moves, self._most_width, seed)
        seconds = tree.cost * _SECONDS_A_COST
        self._least_seconds, self._moves = min(self._least_seconds, seconds), moves
        if tree.width <= self._most_width and seconds < self._seconds:
            self._best = tree

    def _elimination(self, steps: int) -> Elimination:
        assert self._best is not None
        why = "ran out of memory" if self._is_starved else f"were not whole after {steps} steps"
        self.rest()
        budget.explain(
            f"{describe(self._shape)}: variable elimination of width {self._best.width} with "
            f"{self._best.conditioned} values conditioned, about {self._seconds:.2g} s a case "
            f"on one core; decision diagrams {why}"
        )
        return Elimination(self._best.solver(), self._seconds)


def _can_eliminate(shape: Shape) -> bool:
    if any(kind not in (AND, AT_LEAST, XOR) for kind, _, _ in shape.gates):
        return False
    size = sum(
        len(operands) * (4 * min(detail, len(operands) + 1 - detail) or 1)
        for _, detail, operands in shape.gates
    )
    return size <= _MOST_OPERANDS_TO_ELIMINATE
