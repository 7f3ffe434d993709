"""The environments that a system runs in, and the phases of its mission."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from sysrel.errors import ModelError, Problem, Where, unknown
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.structure import Structure, as_members
from sysrel.parameters.keys import A_FACTOR, A_TIME, brief_repr


@dataclass(frozen=True)
class Environment:
    """`factor` multiplies every hazard, except that `blocks` replace those of the same name."""

    name: str
    factor: float = 1.0
    blocks: tuple[Block, ...] = ()
    where: Where | None = field(default=None, kw_only=True)

    __repr__ = brief_repr

    def __post_init__(self) -> None:
        object.__setattr__(self, "factor", A_FACTOR.accept("factor", self.factor))
        object.__setattr__(self, "blocks", tuple(self.blocks))

    def check_in(self, model: Any) -> None:
        if missing := [block.name for block in self.blocks if block.name not in model.blocks]:
            raise ModelError(Problem(unknown(say("block"), name, model.blocks)) for name in missing)


@dataclass(frozen=True)
class Phase:
    """A stretch of the mission through which `system` must work, in the named environment."""

    name: str
    duration: float
    system: Structure
    environment: str | None = None
    where: Where | None = field(default=None, kw_only=True)

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str,
            duration: float | str,
            system: Structure,
            environment: str | None = None,
            *,
            where: Where | None = None,
        ): ...

    __repr__ = brief_repr

    def __post_init__(self) -> None:
        object.__setattr__(self, "duration", A_TIME.accept("duration", self.duration))
        as_members([self.system])

    def check_in(self, model: Any) -> None:
        if self.environment is not None and self.environment not in model.environments:
            raise ModelError(unknown(say("environment"), self.environment, model.environments))
