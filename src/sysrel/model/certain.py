"""Events whose probability is exactly 0 or 1. Plant models use them as switches."""

from dataclasses import replace

from sysrel.distributions.elementary import Fixed
from sysrel.errors import listing
from sysrel.messages import say_count
from sysrel.model.block import Block
from sysrel.model.features import Features
from sysrel.model.group_checks import is_group
from sysrel.model.model import Model, blocks_in
from sysrel.model.structure import Constant, Diagram, rewrite
from sysrel.parameters.substitution import parameters_in


def is_certain(block: Block) -> bool:
    life = block.life
    return (
        type(life) is Fixed
        and not (life.reliability and life.unreliability)
        and block.behaviour() == Block(block.name, life).behaviour()
        and not any(each.uncertainty for each in parameters_in(life).values())
    )


def certain_in(model: Model, features: Features) -> dict[str, Block]:
    """The certain blocks that can become constants: nothing else in the model needs them."""
    found = {each.name: each for each in features.blocks if is_certain(each)}
    if not found:
        return found
    groups = (node for nodes in features.nodes.values() for node in nodes if is_group(node))
    needed = {name for group in model.common_cause for name in group.members}
    needed.update(block.name for each in model.environments.values() for block in each.blocks)
    needed.update(blocks_in(*groups), getattr(model.system, "choosers", ()))
    return {name: block for name, block in found.items() if name not in needed}


def folded(model: Model) -> Model:
    """The model with a house event in place of each certain block that it uses."""
    certain = certain_in(model, Features(model, *model.section_roots(), *model.diagrams.values()))
    if not certain:
        return model
    houses = {
        block: Diagram(name, Constant(_works(block)), label=block.label, fault=True)
        for name, block in certain.items()
    }
    new = rewrite(model.roots(), lambda n: houses.get(n, n) if isinstance(n, Block) else n)
    changed = model.with_structures(new)
    note = say_count(
        "{count} event has the probability 0 or 1, and is taken as a constant: {names}.",
        "{count} events have the probability 0 or 1, and are taken as constants: {names}.",
        len(certain),
        names=listing(certain),
    )
    diagrams = changed.diagrams | {house.name: house for house in houses.values()}
    return replace(changed, diagrams=diagrams, notes=(*model.notes, note))


def _works(block: Block) -> bool:
    return isinstance(block.life, Fixed) and block.life.unreliability == 0
