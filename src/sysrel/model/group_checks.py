"""What one system may not do with standby groups and three-state elements."""

from collections.abc import Iterable

from sysrel.errors import Problems
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.structure import Diagram, Structure, negates, walk


def is_group(node: Structure) -> bool:
    return isinstance(node, Standby | LoadSharing)


def shared_units(nodes: Iterable[Structure]) -> dict[Structure, list[Standby]]:
    """The units that stand in more than one of these standby groups, each with its groups."""
    homes: dict[Structure, list[Standby]] = {}
    for node in nodes:
        for unit in node.units if isinstance(node, Standby) else ():
            homes.setdefault(unit, []).append(node)  # type: ignore[arg-type]
    return {unit: groups for unit, groups in homes.items() if len(groups) > 1}


def _named(part: Structure) -> str:
    if isinstance(part, Block):
        return say("block '{name}'", name=part.name)
    return say("diagram '{name}'", name=part.name) if isinstance(part, Diagram) else say("a group")


def _check_homes(nodes: list[Structure], problems: Problems) -> None:
    """Groups of one kind may have only whole units of standby in common."""
    shared = shared_units(nodes)
    homes: dict[tuple[type, Structure], set[Structure]] = {}
    for node in nodes:
        if not isinstance(node, Standby | LoadSharing):
            continue
        for unit in node.units:
            owners: set[Structure] = {
                node,
                *(shared.get(unit, ()) if type(node) is Standby else ()),
            }
            for part in walk(unit, into=lambda each: not is_group(each)):
                if not (isinstance(part, Block) or is_group(part)):
                    continue
                common = homes[type(node), part] = homes.get((type(node), part), owners) & owners
                if common:
                    continue
                problems.add(
                    say(
                        "{what} is in two standby groups of one system, but not as the same unit; "
                        "keep it in one of them, or make the shared spare one diagram and list "
                        "that in both",
                        what=_named(part),
                    )
                    if isinstance(node, Standby)
                    else say(
                        "{what} is in two load-sharing groups of one system; keep it in one of "
                        "them",
                        what=_named(part),
                    ),
                    node.where or getattr(part, "where", None),
                )
    for unit, groups in shared.items():
        if len(starting := [each for each in groups if unit in each.units[: each.active]]) > 1:
            problems.add(
                say(
                    "{what} starts in service in two standby groups, but can serve only one; "
                    "list it after the active units",
                    what=_named(unit),
                ),
                starting[1].where or getattr(unit, "where", None),
            )


def check_groups(structure: Structure) -> None:
    problems = Problems()
    nodes = list(walk(structure))
    _check_homes(nodes, problems)
    negating = filter(negates, nodes)
    for node in walk(*negating):
        if isinstance(node, Block) and node.is_three_state:
            problems.add(
                say(
                    "three-state element '{name}' stands under NOT or XOR, where open and short "
                    "have no meaning; take it out, or drop its short_fraction",
                    name=node.name,
                ),
                node.where,
            )
    problems.raise_any()
