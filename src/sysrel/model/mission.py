"""The environments that a system runs in, and the phases of its mission."""

from dataclasses import dataclass, field

from sysrel.errors import Where
from sysrel.model.block import Block
from sysrel.model.structure import Structure, as_members
from sysrel.numerics.arrays import check_not_negative


@dataclass(frozen=True)
class Environment:
    """`factor` multiplies every hazard, except that `blocks` replace those of the same name."""

    name: str
    factor: float = 1.0
    blocks: tuple[Block, ...] = ()
    where: Where | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        check_not_negative("factor", self.factor)
        object.__setattr__(self, "blocks", tuple(self.blocks))


@dataclass(frozen=True)
class Phase:
    """A stretch of the mission through which `system` must work, in the named environment."""

    name: str
    duration: float
    system: Structure
    environment: str | None = None
    where: Where | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        check_not_negative("duration", self.duration)
        as_members([self.system])
