"""A block, and the data that it may carry."""

from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, Literal

from sysrel.distributions.base import Distribution
from sysrel.errors import ModelError, Where
from sysrel.messages import say
from sysrel.model.state_graph import StateGraph
from sysrel.model.structure import Attributes, Structure, check_name
from sysrel.numerics.arrays import check_fraction, check_not_negative, check_positive
from sysrel.parameters.formula import apply, complement


@dataclass(frozen=True)
class ProofTest:
    """Failures stay hidden until a test, which finds the share `coverage` of them.

    Tests fall at `first` (by default one interval in) and every `interval` after it.
    """

    interval: float
    first: float | None = None
    coverage: float = 1.0

    def __post_init__(self) -> None:
        check_positive("interval", self.interval)
        if self.first is not None:
            check_not_negative("first", self.first)
        check_fraction("coverage", self.coverage)

    @property
    def schedules(self) -> tuple[tuple[float, float], ...]:
        """The first time and the interval of each series of tests."""
        return ((self.interval if self.first is None else self.first, self.interval),)


@dataclass(frozen=True)
class Duty:
    """The block is on for `share` of calendar time, and is switched at `cycle_rate`."""

    share: float = 1.0
    off_rate: float = 0.0
    cycle_rate: float = 0.0
    failure_per_cycle: float = 0.0

    def __post_init__(self) -> None:
        check_fraction("duty", self.share)
        check_not_negative("off_rate", self.off_rate)
        check_not_negative("cycle_rate", self.cycle_rate)
        check_fraction("failure_per_cycle", self.failure_per_cycle)
        if self.failure_per_cycle == 1:
            raise ModelError(say("failure_per_cycle is 1; it must be below 1"))


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Block(Structure):
    """A part that fails. Blocks of one name are one block.

    `life` is a law, a frozen `scipy.stats` law or a `StateGraph`; without it the block serves
    only questions about structure. `dormant` is how it fails while waiting in standby.
    `short_fraction` or `open_fraction` makes it a three-state element.
    """

    name: str
    life: Distribution | StateGraph | None = None
    _: KW_ONLY
    repair: Distribution | None = None
    proof_test: ProofTest | None = None
    diagnostic_coverage: float = 0.0
    dormant: Distribution | Literal["hot"] | None = None
    duty: Duty | None = None
    short_fraction: float | None = None
    open_fraction: float | None = None
    label: str = ""
    attributes: Attributes = ()
    where: Where | None = None

    def __post_init__(self) -> None:
        check_name(self.name)
        if self.life is not None and not isinstance(self.life, Distribution | StateGraph):
            object.__setattr__(self, "life", as_distribution("life", self.life))
        if self.repair is not None:
            object.__setattr__(self, "repair", as_distribution("repair", self.repair))
        if self.dormant is not None and self.dormant != "hot":
            object.__setattr__(self, "dormant", as_distribution("dormant", self.dormant))
        if self.short_fraction is not None or self.open_fraction is not None:
            self._complete_fractions()
        if self.repair or self.proof_test or self.duty or self.diagnostic_coverage:
            self._check_repair()

    def _complete_fractions(self) -> None:
        # Both are kept, so that a tiny share of either mode keeps its digits.
        for given, other in (
            ("short_fraction", "open_fraction"),
            ("open_fraction", "short_fraction"),
        ):
            if (share := getattr(self, given)) is not None:
                check_fraction(given, share)
                if getattr(self, other) is None:
                    object.__setattr__(self, other, complement(share))
        if abs((self.short_fraction or 0) + (self.open_fraction or 0) - 1) > 1e-12:
            raise ModelError(
                say("short_fraction and open_fraction do not add up to 1; give only one")
            )
        if isinstance(self.life, StateGraph):
            raise ModelError(
                say("a state graph cannot fail open and short; give the block a life law")
            )

    def _check_repair(self) -> None:
        check_fraction("diagnostic_coverage", self.diagnostic_coverage)
        if isinstance(self.life, StateGraph):
            raise ModelError(
                say("a state graph takes no repair, test or duty; add transitions to it")
            )
        if self.life is not None and not (self.life.depends_on_time and self.life.is_life):
            raise ModelError(
                say("repair, tests and duty need a life; give a rate, an mttf or a law")
            )
        if self.repair is not None and not self.repair.depends_on_time:
            raise ModelError(
                say("repair needs a law of time; give an mttr, a repair_rate or a law")
            )
        if self.diagnostic_coverage and self.proof_test is None:
            raise ModelError(
                say("diagnostic_coverage needs a proof_test; add one, or leave it out")
            )

    @property
    def is_three_state(self) -> bool:
        return self.short_fraction is not None

    @property
    def is_repairable(self) -> bool:
        """Whether the block can work again after it has failed."""
        if isinstance(self.life, StateGraph):
            return self.life.is_repairable
        return self.repair is not None or self.proof_test is not None

    is_restored = is_repairable  # Its released name.

    @property
    def calendar_life(self) -> Distribution | StateGraph | None:
        """The life in calendar time, which is `life` under the block's duty cycle."""
        duty = self.duty
        if duty is None or not isinstance(self.life, Distribution):
            return self.life
        from sysrel.distributions.derived import on_duty

        cycling = duty.cycle_rate * -apply("log1p", -duty.failure_per_cycle)
        return on_duty(self.life, duty.share, duty.off_rate * complement(duty.share) + cycling)

    def behaviour(self) -> tuple[Any, ...]:
        """Equal for blocks that are alike in all but name and description."""
        return tuple(getattr(self, name) for name in _BEHAVIOUR)

    def __repr__(self) -> str:
        return f"Block({self.name!r}, {self.life!r})"


_BEHAVIOUR = [
    f.name for f in fields(Block) if f.name not in ("name", "label", "attributes", "where")
]


def as_distribution(role: str, given: object) -> Distribution:
    if isinstance(given, Distribution):
        return given
    if hasattr(given, "dist") and hasattr(given, "logsf"):
        from sysrel.distributions.special import SciPyDistribution

        return SciPyDistribution(given)
    raise ModelError(
        say(
            "{role} is {given}; give a law, such as sysrel.Exponential(rate=1e-4), "
            "sysrel.Fixed(reliability=0.9) or a frozen scipy.stats law",
            role=role,
            given=repr(given),
        )
    )
