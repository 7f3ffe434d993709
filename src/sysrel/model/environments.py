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
        raise ModelError(unknown(say("environment"), name, model.environments), model.where)
    environment = model.environments[name]
    # A phase's environment refers to the rates before this change, so list its blocks in full.
    kept = {
        each.name: replace(each, factor=1.0, blocks=tuple(blocks_under(model, each).values()))
        for each in model.environments.values()
        if any(phase.environment == each.name for phase in model.phases)
    }
    changed = model.with_blocks(blocks_under(model, environment))
    # Phases are put back with their environments, since they are checked against them.
    bare = replace(changed, environments={}, phases=())
    scaled = bare.with_own_blocks(lambda block: _scaled(block, environment))
    note = say("The failure rates are those of the environment '{name}'.", name=name)
    return replace(scaled, environments=kept, phases=changed.phases, notes=(*model.notes, note))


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
                "the factor of environment '{environment}' cannot tell the failures of '{block}' "
                "from "
                "its repairs; give that block under the environment's `blocks`",
                environment=environment.name,
                block=block.name,
            )
        )
    dormant, duty = block.dormant, block.duty
    return replace(
        block,
        life=life and scale_hazard(life, factor),
        dormant=scale_hazard(dormant, factor) if isinstance(dormant, Distribution) else dormant,
        duty=duty and replace(duty, off_rate=duty.off_rate * factor),
    )
