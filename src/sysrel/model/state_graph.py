"""A continuous-time Markov chain that the user writes."""

from dataclasses import dataclass

from sysrel.errors import ModelError, Problems, unknown
from sysrel.messages import say
from sysrel.numerics.arrays import check_not_negative


@dataclass(frozen=True)
class StateGraph:
    """Begins in `start`, works in the states `up`, and moves by (from, to, rate) `transitions`.

    `states`, when given, declares every state, so that a misspelt one is caught.
    """

    start: str
    up: tuple[str, ...]
    transitions: tuple[tuple[str, str, float], ...]
    states: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "up", (self.up,) if isinstance(self.up, str) else tuple(self.up))
        object.__setattr__(self, "transitions", tuple(map(tuple, self.transitions)))
        if not self.transitions or any(len(each) != 3 for each in self.transitions):
            raise ModelError(say("a state graph needs transitions, each like [ok, failed, 1e-4]"))
        ends = [state for each in self.transitions for state in each[:2]]
        known = dict.fromkeys(self.states or ends)
        object.__setattr__(self, "states", tuple(known))

        problems = Problems()
        if not self.up:
            problems.add(say("the state graph has no up state; list those in which it works"))
        for state in dict.fromkeys([self.start, *self.up, *ends]):
            if state not in known:
                problems.add(unknown("state", state, known))
        for source, target, rate in self.transitions:
            with problems.at(None):
                check_not_negative(
                    say("the rate from {source} to {target}", source=source, target=target), rate
                )
            if source == target:
                problems.add(
                    say("a transition leads from {source} to itself; remove it", source=source)
                )
        problems.raise_any()

    @property
    def is_repairable(self) -> bool:
        up = set(self.up)
        return any(a not in up and b in up and rate > 0 for a, b, rate in self.transitions)

    is_restored = is_repairable  # Its released name.

    @property
    def has_loop(self) -> bool:
        """Whether some state can be reached again after it has been left."""
        from graphlib import CycleError, TopologicalSorter

        order = TopologicalSorter[str]()
        for source, target, _ in self.transitions:
            order.add(target, source)
        try:
            order.prepare()
        except CycleError:
            return True
        return False
