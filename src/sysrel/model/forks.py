"""An event tree's paths joined where they start alike, with each fork in a column."""

from dataclasses import dataclass, field

from sysrel.model.event_trees import Branch, EventTree, Route, Sequence, routes_of
from sysrel.model.paths import Literals
from sysrel.model.structure import Constant, Gate, Structure, walk

_MOST_PARTS_SPELT = 12
_SIGNS = {"series": " & ", "parallel": " | "}


@dataclass(eq=False)
class Fork:
    """The place that one `branch` leads to, by the `route` that ends in it."""

    route: Route
    heading: str = ""
    column: int = -1
    onward: "list[Fork]" = field(default_factory=list)
    ends: list[Sequence] = field(default_factory=list)

    @property
    def branch(self) -> Branch:
        return self.route[-1] if self.route else Branch()

    @property
    def works(self) -> bool | None:
        """Whether the branch is that of success, if it is about some logic."""
        return None if (when := self.branch.when) is None else _core(when)[1]


class Forks:
    def __init__(self, tree: EventTree) -> None:
        self.root = Fork(())
        self.every = [self.root]
        """Each fork comes after the one before it on its path."""
        self.columns: list[str] = []
        literals, known = Literals(), dict[object, Fork]()
        for sequence in tree.sequences:
            for route in routes_of(sequence):
                fork = self.root
                for place, branch in enumerate(route, 1):
                    when = None if branch.when is None else literals.of(branch.when)
                    key = fork, when, branch.probability, branch.column, branch.state
                    if key not in known:
                        known[key] = Fork(route[:place], branch.column or _heading(branch.when))
                        fork.onward.append(known[key])
                        self.every.append(known[key])
                    fork = known[key]
                fork.ends.append(sequence)
        self._place_columns()

    def _place_columns(self) -> None:
        """Columns in an order that every path follows. Where paths disagree, one is repeated."""
        before: dict[str, set[str]] = {fork.heading: set() for fork in self.every[1:]}
        for fork in self.every[1:]:
            for after in fork.onward:
                before[after.heading].add(fork.heading)
        ready, places = [*self.root.onward], {name: n for n, name in enumerate(before)}
        placed: set[str] = set()
        while ready:
            heading = min(
                {fork.heading for fork in ready},
                key=lambda name: (not before[name] - {name} <= placed, places[name]),
            )
            taken = [fork for fork in ready if fork.heading == heading]
            ready = [fork for fork in ready if fork.heading != heading]
            for fork in taken:
                fork.column = len(self.columns)
                ready += fork.onward
            self.columns.append(heading)
            placed.add(heading)


def _core(when: Structure) -> tuple[Structure, bool]:
    works = True
    while isinstance(when, Gate) and when.kind == "not":
        when, works = when.members[0], not works
    return when, works


def _heading(when: Structure | None) -> str:
    """The name of what a branch is about, or its logic if that is short."""
    if when is None:
        return ""
    core = _core(when)[0]
    texts: dict[Structure, str] = {}
    for count, node in enumerate(walk(core, into=lambda each: isinstance(each, Gate))):
        if count > _MOST_PARTS_SPELT:
            return next(iter(texts.values())) + ", …"
        texts[node] = _spelt(node, [texts[each] for each in node.parts if each in texts])
    text = texts[core]
    return text[1:-1] if isinstance(core, Gate) and core.kind in _SIGNS else text


def _spelt(node: Structure, parts: list[str]) -> str:
    if isinstance(node, Constant):
        return "true" if node.works else "false"
    if not isinstance(node, Gate):
        return getattr(node, "name", type(node).__name__.lower())
    if node.kind in _SIGNS:
        return f"({_SIGNS[node.kind].join(parts)})"
    if node.kind == "not":
        return f"~{parts[0]}"
    return f"{node.kind}({', '.join([str(node.k)] * bool(node.k) + parts)})"
