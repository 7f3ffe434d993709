"""What one system may not do with standby groups and three-state elements."""

from sysrel.errors import Problems
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.structure import Structure, negates, walk


def is_group(node: Structure) -> bool:
    return isinstance(node, Standby | LoadSharing)


def check_groups(structure: Structure) -> None:
    problems = Problems()
    homes: dict[tuple[type, Structure], Structure] = {}
    negating = []
    for node in walk(structure):
        if negates(node):
            negating.append(node)
        if not isinstance(node, Standby | LoadSharing):
            continue
        for part in walk(*node.units, into=lambda each: not is_group(each)):
            is_held = isinstance(part, Block) or is_group(part)
            if is_held and homes.setdefault((type(node), part), node) is not node:
                what = (
                    say("block '{name}'", name=part.name)
                    if isinstance(part, Block)
                    else say("a group")
                )
                problems.add(
                    say(
                        "{what} is in two standby groups of one system; keep it in one of them",
                        what=what,
                    )
                    if isinstance(node, Standby)
                    else say(
                        "{what} is in two load-sharing groups of one system; keep it in one of "
                        "them",
                        what=what,
                    ),
                    node.where or getattr(part, "where", None),
                )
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
