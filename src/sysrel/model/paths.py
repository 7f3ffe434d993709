"""The logic and the numbers of an event tree's paths."""

from collections.abc import Callable, Iterable, KeysView
from functools import reduce
from itertools import chain, combinations
from operator import mul

from sysrel.model.event_trees import EventTree, Route, routes_of
from sysrel.model.features import (
    CREWS,
    DYNAMIC,
    LOAD_SHARING,
    SPARE_GATE,
    STANDBY,
    Feature,
    Features,
)
from sysrel.model.model import Model, blocks_in
from sysrel.model.structure import Constant, Gate, GateKind, Structure, walk
from sysrel.numerics.union_find import overlapping

_MOST_COMPARED = 1000
_TYING = (STANDBY, SPARE_GATE, LOAD_SHARING, CREWS)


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


def surroundings(model: Model, trees: Iterable[EventTree]) -> Callable[[Structure], Structure]:
    """Adds logic that is always true, and brings in the rest of the trees where that matters.

    A pump on one path may be a spare of, or wait for the same crew as, a pump on another, even
    in another tree than these.
    """
    columns, found = _tied_columns(model, trees)
    if found.isdisjoint(_TYING):
        return lambda logic: logic

    def surrounded(logic: Structure) -> Structure:
        if found.isdisjoint(DYNAMIC):
            # Coming first, they give all sequences one order of the groups that want one spare.
            return Gate("series", (Gate("parallel", (Constant(True), *columns)), logic))
        # A column that stood twice could draw a NOT into a dynamic part, which cannot hold one.
        own = set(_below_gates(logic))
        others = [each for each in columns if each not in own]
        return joined_by("series", [logic, joined_by("parallel", [Constant(True), *others])])

    return surrounded


def may_depend_on_others(model: Model, tree: EventTree) -> bool:
    """Whether a block of another tree may take a spare or a crew from this one, or fail it."""
    columns, found = _tied_columns(model, [tree])
    return not found.isdisjoint(_TYING) and not set(_columns([tree])).issuperset(columns)


def _tied_columns(
    model: Model, trees: Iterable[EventTree]
) -> tuple[list[Structure], KeysView[Feature]]:
    columns = _columns(model.event_trees.values())
    found = Features(model, *columns).keys()
    if not found.isdisjoint(_TYING) and found.isdisjoint({CREWS, *DYNAMIC}):
        needed = set(_columns(trees))
        groups = overlapping(blocks_in(each).values() for each in columns)
        tied = (group for group in groups if any(columns[place] in needed for place in group))
        columns = [columns[place] for place in sorted(chain.from_iterable(tied))]
        found = Features(model, *columns).keys()
    return columns, found


def _columns(trees: Iterable[EventTree]) -> list[Structure]:
    routes = (route for tree in trees for each in tree.sequences for route in routes_of(each))
    parts = dict.fromkeys(b.when for route in routes for b in route if b.when is not None)
    return _below_gates(joined_by("series", parts))


def _below_gates(logic: Structure) -> list[Structure]:
    nodes = walk(logic, into=lambda each: isinstance(each, Gate))
    return [each for each in nodes if not isinstance(each, Gate)]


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
