"""The likeliest minimal sequences of failures that bring a tree's top event about."""

import heapq
import math
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from sysrel.budget import checkpoint
from sysrel.engine.dynamic_trees import TreeStepper
from sysrel.messages import say
from sysrel.solvers.dynamic_trees.chains import in_kernel
from sysrel.solvers.dynamic_trees.curves import Curves
from sysrel.solvers.dynamic_trees.tree import EVENT, PAND, VOTE, Node, Tree, in_order, pruned

_OPEN, _FAILED = 0, 1
_WAITING, _RUNNING = 1, 2
_MOST_STEPS, _MOST_SOLVED = 150_000, 150
_MOST_HISTORIES, _MOST_GUESSES_SOLVED = 300, 20
_STRIDE = 100
_Events = tuple[int, ...]


class Found(NamedTuple):
    """Each sequence is its events and its probability, likeliest first."""

    sequences: list[tuple[list[Node], float]]
    bound: float
    """If the search stopped early: no sequence that it missed is likelier than this. Else 0."""


def likeliest_sequences(tree: Tree, time: float, most: int, curves: Curves) -> Found:
    """A best-first search. If that takes too long, random histories suggest further sequences."""
    search, solved = _Search(pruned(*tree), time), dict[_Events, float]()
    queue: list[tuple[float, _Events]] = [(-1.0, ())]
    least = 0.0

    def solve(events: _Events) -> None:
        nonlocal least
        checkpoint(say("finding failure sequences"))
        solved[events] = search.probability(events, curves)
        least = sorted([0.0] * most + list(solved.values()))[-most]

    while queue and -queue[0][0] > least:
        if search.steps > _MOST_STEPS or len(solved) > _MOST_SOLVED + most:
            break
        _, events = heapq.heappop(queue)
        if search.fails(events) and search.is_minimal(events):
            solve(events)
        for longer in search.longer(events):
            heapq.heappush(queue, (-search.bound(longer), longer))
    if bound := -queue[0][0] if queue and -queue[0][0] > least else 0.0:
        guesses = sorted(search.guesses() - solved.keys(), key=lambda e: (-search.bound(e), e))
        for events in guesses[: _MOST_GUESSES_SOLVED + most]:
            if search.bound(events) > least:
                solve(events)
    # Alike sequences differ in the last digits, and should keep the tree's order.
    ranked = sorted(solved, key=lambda each: (-float(f"{solved[each]:.9g}"), each))[:most]
    nodes = search.tree.nodes
    return Found(
        [([nodes[e] for e in each], solved[each]) for each in ranked if solved[each]], bound
    )


class _Search:
    """In a sequence, the events that have failed from the start come first, in rising order."""

    def __init__(self, tree: Tree, time: float) -> None:
        self.tree, self._times = tree, np.array([time])
        self.steps = 0
        self._stepper = TreeStepper(in_kernel(tree))
        events = {each: tree.nodes[each] for each in tree.of_kind(EVENT)}
        self._certain = [number for number, node in events.items() if not node.against]
        self._drawn = {
            number: node.chance
            for number, node in events.items()
            if node.chance and node.against and not (node.life or node.waiting)
        }
        self._ageing = {
            number: self._most_of(node)
            for number, node in events.items()
            if node.life or node.waiting
        }
        self._states: dict[_Events, set[bytes]] = {}

    def _most_of(self, event: Node) -> tuple[float, float | None]:
        """Bounds on its probability, and on its cumulative hazard if its rates are constant."""
        lives = [each for each in (event.life, event.waiting) if each is not None]
        hazards = [float(each.cumulative_hazard(self._times)[0]) for each in lives]
        if all(each.constant_rate for each in lives):
            return -math.expm1(-max(hazards)), max(hazards)
        return -math.expm1(-sum(hazards)), None

    def bound(self, events: _Events) -> float:
        """On the probability of any sequence that starts so."""
        chance = in_order_only = math.prod(self._drawn.get(each, 1.0) for each in events)
        constant = 0
        for probability, hazard in (self._ageing[each] for each in events if each in self._ageing):
            chance *= probability
            constant += hazard is not None
            in_order_only *= probability if hazard is None else hazard / constant
        return min(chance, in_order_only)

    def states(self, events: _Events) -> set[bytes]:
        """Those in which the events can leave the tree, as the dependencies and switches decide."""
        if (known := self._states.get(events)) is not None:
            return known
        for end in range(len(events) % _STRIDE, len(events), _STRIDE):
            self.states(events[:end])  # So that a long sequence does not recurse deeply.
        if not events or events[-1] in self._drawn:
            outcomes = self._stepper.after(None, [*self._certain, *events], True)
        else:
            outcomes = [
                outcome
                for state in self.states(events[:-1])
                if state[self.tree.top] & 3 == _OPEN
                and self._ages(self._stepper.paces(state), events[-1])
                for outcome in self._stepper.after(state, events[-1:], True)
            ]
        self.steps += 1
        self._states[events] = found = {state for state, _ in outcomes}
        return found

    def _ages(self, paces: bytes, event: int) -> bool:
        node = self.tree.nodes[event]
        return {_RUNNING: node.life, _WAITING: node.waiting}.get(paces[event]) is not None

    def fails(self, events: _Events) -> bool:
        return any(state[self.tree.top] == _FAILED for state in self.states(events))

    def is_minimal(self, events: _Events) -> bool:
        """Whether the top event needs each of them, with the others in their order."""
        shorter = ((*events[:place], *events[place + 1 :]) for place in range(len(events)))
        return not any(self.fails(each[:end]) for each in shorter for end in range(len(events)))

    def longer(self, events: _Events) -> Iterator[_Events]:
        if self.fails(events):
            return
        following = set()
        if not events or events[-1] in self._drawn:
            following = {each for each in self._drawn if not events or each > events[-1]}
        for state in self.states(events):
            if state[self.tree.top] & 3 == _OPEN:
                paces = self._stepper.paces(state)
                following.update(each for each in self._ageing if self._ages(paces, each))
        self.steps += len(following)
        yield from ((*events, each) for each in sorted(following))

    def guesses(self) -> set[_Events]:
        """Minimal sequences, each a random history without its needless failures."""
        random, found, end = Random(0), set[_Events](), self.steps + _MOST_STEPS
        for _ in range(_MOST_HISTORIES):
            checkpoint(say("finding failure sequences"))
            events: _Events = ()
            while self.steps < end and (ways := list(self.longer(events))):
                weights = [self.bound(each[-1:]) + 1e-300 for each in ways]
                (events,) = random.choices(ways, weights)
            while self.steps < end and self.fails(events) and not self.is_minimal(events):
                for event in random.sample(events, len(events)):
                    rest = tuple(each for each in events if each != event)
                    starts = (rest[:size] for size in range(len(rest) + 1))
                    events = next(filter(self.fails, starts), events)
            if self.steps < end and self.fails(events):
                found.add(events)
        singles = ((each,) for each in (*self._drawn, *self._ageing))
        return found | {each for each in singles if self.fails(each) and self.is_minimal(each)}

    def probability(self, events: _Events, curves: Curves) -> float:
        """That they fail in this order and the top event occurs, where no other event can fail."""
        nodes = [
            node._replace(chance=0.0, against=1.0, life=None, waiting=None)
            if node.kind == EVENT and node.against and number not in events
            else node
            for number, node in enumerate(self.tree.nodes)
        ]
        top = self.tree.top
        if events:
            nodes += [Node(PAND, 0, events), Node(VOTE, 2, (top, len(nodes)))]
            top = len(nodes) - 1
        return float(curves.of(in_order(nodes, top)).pair(self._times)[1][0])
