"""A system's dependencies and restrictions, and those of them that are only static logic."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from sysrel.distributions.elementary import Fixed
from sysrel.errors import UnsupportedError, listing
from sysrel.lowering.groups import is_group
from sysrel.messages import say
from sysrel.model import features
from sysrel.model.block import Block
from sysrel.model.dependencies import acting_on, members_of
from sysrel.model.dynamic_gates import Priority, SpareGate, units_of
from sysrel.model.features import DYNAMIC, Features, Support, described
from sysrel.model.group_checks import check_groups
from sysrel.model.model import Model, blocks_in
from sysrel.model.structure import Gate, Structure, rewrite, walk
from sysrel.parameters.keys import differs
from sysrel.solvers.dynamic_trees.building import Link, link_of
from sysrel.solvers.dynamic_trees.tree import DEPENDENCY

TREES = Support(
    say("a dynamic fault tree"),
    DYNAMIC | {features.NETWORK, features.STANDBY, features.DORMANCY, features.DUTY},
)
"""What the structures of a dynamic fault tree may hold."""


def linked(model: Model, structure: Structure) -> tuple[Structure, list[Link]]:
    """The structure and the links that act on it, each with its CCF events."""
    rules = acting_on([*model.dependencies, *model.restrictions], [structure])
    members = members_of(rules)
    check_groups(Gate("series", (structure, *members)))
    gates = [node for node in walk(structure, *members) if isinstance(node, Priority | SpareGate)]
    if lacking := TREES.lacking(Features(Model(), *gates, *members)):
        raise UnsupportedError(
            say(
                "priority gates, spare gates, dependencies and restrictions have no agreed meaning "
                "over {features}; keep that beside them, and not under them",
                features=described(lacking),
            )
        )
    links = list(map(link_of, rules))
    if not model.common_cause:
        return structure, links
    from sysrel.model.ccf_events import expand

    own, ccf_events = expand(model, blocks_in(structure, *members))

    def struck(node: Structure) -> Structure:
        if not isinstance(node, Block) or node.name not in own:
            return node
        events = (each.block for each in ccf_events if node.name in each.members)
        return Gate("series", (own[node.name], *events))

    new = rewrite([structure, *members], struck)
    return new[structure], [e._replace(members=tuple(new[m] for m in e.members)) for e in links]


def without_static_dependencies(
    structure: Structure, links: Sequence[Link]
) -> tuple[Structure, list[Link]]:
    """Where only static gates read the dependents, a dependency is an OR with its trigger."""
    nodes = list(walk(structure, *(member for link in links for member in link.members)))
    if not links or any(isinstance(node, SpareGate) for node in nodes):
        return structure, list(links)
    waiting = set(walk(*(unit for node in nodes for unit in units_of(node))))
    dynamic = [node for node in nodes if isinstance(node, Priority) or is_group(node)]
    # As an input of a gate, a trigger that should wait would run.
    static = [
        link
        for link in links
        if link.kind == DEPENDENCY
        and waiting.isdisjoint(walk(link.members[0], into=lambda node: not units_of(node)))
    ]
    while True:
        rest = [link for link in links if link not in static]
        held = set(walk(*dynamic, *(member for link in rest for member in link.members)))
        if (kept := [link for link in static if held.isdisjoint(link.members[1:])]) != static:
            static = kept
            continue
        sorter = TopologicalSorter({node: node.parts for node in nodes})
        for link in static:
            for dependent in link.members[1:]:
                sorter.add(dependent, link.members[0])
        try:
            order = list(sorter.static_order())
        except CycleError as error:
            static = [link for link in static if set(error.args[1]).isdisjoint(link.members[1:])]
        else:
            return _with_triggers(order, static)[structure], rest


def _with_triggers(order: list[Structure], links: list[Link]) -> dict[Structure, Structure]:
    causes: dict[Structure, list[tuple[Structure, Block | None]]] = {}
    taken = {node.name for node in order if isinstance(node, Block)}
    for link in links:
        trigger, *dependents = link.members
        draw = None
        if differs(link.probability, 1):
            name = f"pdep({listing(blocks_in(*link.members), 3)})"
            while name in taken:
                name += "'"
            taken.add(name)
            draw = Block(name, Fixed(unreliability=link.probability))
        for each in dependents:
            causes.setdefault(each, []).append((trigger, draw))
    new: dict[Structure, Structure] = {}
    for node in order:
        parts = tuple([new[part] for part in node.parts])
        new[node] = node if parts == node.parts else node.with_parts(parts)
        if node in causes:
            spared = (
                new[trigger] if draw is None else Gate("parallel", (new[trigger], draw))
                for trigger, draw in causes[node]
            )
            new[node] = Gate("series", (new[node], *spared))
    return new
