"""Foreseeing that an iteration will not converge in the work allowed."""

import math

WORK_OF_A_CALL = 60_000
_TRIAL = 4e8
"""The work that an iteration always gets, since its first steps say little about its pace."""


class Pace:
    """Each time that the steps have doubled, it extrapolates the fall of a residual."""

    def __init__(self, work_of_a_step: float, most_work: float, goal: float) -> None:
        cost = work_of_a_step + WORK_OF_A_CALL
        self.most_steps, self.goal = int(most_work / cost), goal
        self._next, self._before = max(_TRIAL / cost / 2, 200), (0, math.inf)
        self.is_hopeless = False

    def note(self, step: int, residual: float) -> None:
        if step < self._next:
            return
        (earlier, before), self._before, self._next = self._before, (step, residual), 2 * step
        if 0 < residual < math.inf and 0 < before < math.inf:
            fall = math.log(before / residual) / (step - earlier)
            # The pace seldom rises later, since the slowest parts are the last to be left.
            self.is_hopeless = 1.25 * fall * self.most_steps < math.log(residual / self.goal)
