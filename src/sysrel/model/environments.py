"""A model as it is in one of its environments."""

from dataclasses import replace

from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import scale_hazard
from sysrel.errors import ModelError, UnsupportedError, unknown
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.mission import Environment
from sysrel.model.model import Model
from sysrel.model.state_graph import StateGraph


def in_environment(model: Model, name: str) -> Model:
    """The model with that environment's rates. A phase with an environment of its own keeps it."""
    if name not in model.environments:
        raise ModelError(unknown("environment", name, model.environments), model.where)
    environment = model.environments[name]
    design = model.design
    if design is not None:
        slots = []
        for slot in design.slots:
            kinds = [replace(kind, block=_scaled(kind.block, environment)) for kind in slot.kinds]
            slots.append(replace(slot, kinds=tuple(kinds)))
        design = replace(design, slots=tuple(slots))
    # The factors spoke of the rates as they were, so the environments that stay are spelt out.
    kept = {
        each.name: replace(each, factor=1.0, blocks=tuple(blocks_under(model, each).values()))
        for each in model.environments.values()
        if any(phase.environment == each.name for phase in model.phases)
    }
    changed = model.with_blocks(blocks_under(model, environment))
    return replace(changed, environments=kept, design=design)


def blocks_under(model: Model, environment: Environment) -> dict[str, Block]:
    own = {block.name: block for block in environment.blocks}
    return {
        name: own[name] if name in own else _scaled(block, environment)
        for name, block in model.blocks.items()
    }


def _scaled(block: Block, environment: Environment) -> Block:
    factor, life = environment.factor, block.life
    if type(factor) in (int, float) and factor == 1:
        return block
    if isinstance(life, StateGraph) and not life.has_loop:
        moves = tuple((source, target, rate * factor) for source, target, rate in life.transitions)
        return replace(block, life=replace(life, transitions=moves))
    if isinstance(life, StateGraph) or (life is not None and not life.is_life):
        raise UnsupportedError(
            say(
                "the factor of environment '{name}' cannot tell the failures of '{name2}' from "
                "its repairs; give that block under the environment's `blocks`",
                name=environment.name,
                name2=block.name,
            )
        )
    dormant, duty = block.dormant, block.duty
    return replace(
        block,
        life=life and scale_hazard(life, factor),
        dormant=scale_hazard(dormant, factor) if isinstance(dormant, Distribution) else dormant,
        duty=duty and replace(duty, off_rate=duty.off_rate * factor),
    )
