"""A continuous-time Markov chain that the user writes."""

from dataclasses import dataclass

from sysrel.errors import ModelError, Problems, unknown
from sysrel.messages import say
from sysrel.parameters.keys import A_RATE, Key


def rate_name(source: str, target: str) -> str:
    return say("the rate from {source} to {target}", source=source, target=target)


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
                problems.add(unknown(say("state"), state, known))
        moves = []
        for source, target, rate in self.transitions:
            with problems.at(None):
                moves.append((source, target, A_RATE.accept(rate_name(source, target), rate)))
            if source == target:
                problems.add(
                    say("a transition leads from {source} to itself; remove it", source=source)
                )
        problems.raise_any()
        object.__setattr__(self, "transitions", tuple(moves))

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


_TRANSITION = Key("", "row", inner=(Key("from", "name"), Key("to", "name"), Key("rate", A_RATE)))
MARKOV = Key(
    "markov",
    "mapping",
    say("A state graph."),
    say("State graph"),
    make=StateGraph,
    inner=tuple(
        key._replace(is_raw=True, required=key.name != "states")
        for key in (
            Key(
                "states",
                "names",
                say("Every state, so that a misspelt one is caught."),
                say("States"),
            ),
            Key("start", "name", say("The state at time 0."), say("Start")),
            Key("up", "names", say("The states in which it works."), say("Up states")),
            Key(
                "transitions",
                "list",
                say("Triples [from, to, rate]."),
                say("Transitions"),
                inner=(_TRANSITION,),
            ),
        )
    ),
)
