"""The logic and the numbers of an event tree's paths."""

from collections.abc import Iterable
from functools import reduce
from itertools import combinations
from operator import mul

from sysrel.model.event_trees import EventTree, Route, routes_of
from sysrel.model.features import CREWS, LOAD_SHARING, STANDBY, Features
from sysrel.model.model import Model
from sysrel.model.structure import Constant, Gate, GateKind, Structure, walk
from sysrel.numerics.union_find import overlapping

_MOST_COMPARED = 1000


def joined_by(kind: GateKind, members: Iterable[Structure]) -> Structure:
    parts = tuple(members)
    if not parts:
        return Constant(kind == "series")
    return Gate(kind, parts) if parts[1:] else parts[0]


def factor_of(route: Route) -> float | None:
    numbers = [branch.probability for branch in route if branch.probability is not None]
    return reduce(mul, numbers) if numbers else None


def logic_of(route: Route) -> Structure:
    return joined_by("series", (branch.when for branch in route if branch.when is not None))


def surroundings(model: Model, trees: Iterable[EventTree]) -> list[Structure]:
    """Logic that is always true, and brings in the rest of some trees where that matters.

    A pump on one path may be a spare of, or wait for the same crew as, a pump on another.
    """
    routes = (route for tree in trees for each in tree.sequences for route in routes_of(each))
    parts = dict.fromkeys(b.when for route in routes for b in route if b.when is not None)
    if Features(model, *parts).keys().isdisjoint((STANDBY, LOAD_SHARING, CREWS)):
        return []
    return [Gate("parallel", (Constant(True), *parts))]


class Literals:
    """Numbers the structures, alike for those that are written alike. NOT flips the last bit."""

    def __init__(self) -> None:
        self._known: dict[Structure, int] = {}
        self._shapes: dict[object, int] = {}

    def of(self, structure: Structure) -> int:
        known = self._known
        for node in walk(structure, into=lambda each: isinstance(each, Gate) and each not in known):
            if node in known:
                continue
            shape: object = node
            if isinstance(node, Gate):
                shape = node.kind, node.k, *(known[each] for each in node.members)
            if isinstance(node, Gate) and node.kind == "not":
                known[node] = known[node.members[0]] ^ 1
            else:
                known[node] = self._shapes.setdefault(shape, 2 * len(self._shapes))
        return known[structure]


def entangled(routes: list[Route]) -> list[list[int]]:
    """The places of some paths, in groups. Paths of different groups cannot be taken together,
    since one needs what the other denies."""
    literals = Literals()
    needs = [frozenset(literals.of(b.when) for b in each if b.when is not None) for each in routes]
    ties: dict[frozenset[int], list[object]] = {each: [each] for each in needs}
    if len(ties) > _MOST_COMPARED:
        return [list(range(len(routes)))]
    for one, other in combinations(ties, 2):
        if not any(literal ^ 1 in other for literal in one):
            ties[one].append(other)
    return sorted(sorted(group) for group in overlapping(ties[each] for each in needs))
