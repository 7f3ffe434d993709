"""The choices that a design leaves open."""

from dataclasses import KW_ONLY, dataclass, field

from sysrel.errors import ModelError, Where
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.numerics.checks import check_count, check_not_negative
from sysrel.parameters.keys import A_FRACTION, Key, accept_fields, brief_repr

LIFE_CYCLE = "present_value"
"""As what to minimize, it is the discounted cost, unless a resource has this name."""
SLOT_KEYS = (
    Key("needed", "count", say("How many units must work."), default=1),
    Key("switch_success", A_FRACTION, say("The chance that one changeover succeeds."), default=1),
    Key(
        "beta",
        A_FRACTION,
        say("The share of a unit's failures that are common to all of its kind in the slot."),
        default=0,
    ),
    Key("standby", "flag", say("The other units wait instead of running."), default=False),
    Key("max_units", "count", say("The most units in this slot.")),
    Key("mixing", "flag", say("This slot may hold different kinds.")),
)
DESIGN_KEYS = (
    Key("max_units", "count", say("The most units in a slot."), default=8),
    Key("mixing", "flag", say("A slot may hold different kinds."), default=False),
    Key("target", A_FRACTION, say("The reliability to reach.")),
    Key("minimize", "name", say("The resource to use least of, or present_value.")),
)


@dataclass(frozen=True)
class Kind:
    """A unit that can be bought: a block, and what one takes of each resource."""

    block: Block
    resources: dict[str, float]

    def __post_init__(self) -> None:
        for resource, amount in self.resources.items():
            check_not_negative(resource, amount)


@dataclass(frozen=True)
class Slot:
    """Stands for the block of the same name, and is filled with units of its `kinds`.

    `needed` of the units must work. The rest run in parallel or, with `standby`, wait.
    `beta` is the share of a unit's failures that are common to all of its kind in the slot.
    `max_units` and `mixing` default to the design's.
    """

    name: str
    kinds: tuple[Kind, ...]
    _: KW_ONLY
    needed: int = 1
    standby: bool = False
    switch_success: float = 1.0
    beta: float = 0.0
    max_units: int | None = None
    mixing: bool | None = None
    where: Where | None = None

    __repr__ = brief_repr

    def __post_init__(self) -> None:
        object.__setattr__(self, "kinds", tuple(self.kinds))
        names = {kind.block.name for kind in self.kinds}
        if not names or len(names) < len(self.kinds):
            raise ModelError(
                say("slot '{name}' needs one or more kinds, each with its own name", name=self.name)
            )
        accept_fields(self, SLOT_KEYS)
        check_count("needed", self.needed, 1)
        if self.max_units is not None:
            check_count("max_units", self.max_units, self.needed)


@dataclass(frozen=True)
class Design:
    """The best system within `limits`, or the one that meets `target` with least of `minimize`."""

    slots: tuple[Slot, ...]
    _: KW_ONLY
    max_units: int = 8
    mixing: bool = False
    limits: dict[str, float] = field(default_factory=dict)
    target: float | None = None
    minimize: str | None = None
    where: Where | None = None

    __repr__ = brief_repr

    def __post_init__(self) -> None:
        object.__setattr__(self, "slots", tuple(self.slots))
        if not self.slots:
            raise ModelError(say("the design has no slots; give it at least one"))
        accept_fields(self, DESIGN_KEYS)
        check_count("max_units", self.max_units, 1)
        for resource, limit in self.limits.items():
            check_not_negative(say("the limit on {resource}", resource=resource), limit)
