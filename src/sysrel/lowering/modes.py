"""The logic of failing open, of failing short, and of doing neither."""

from collections.abc import Sequence
from dataclasses import dataclass

from sysrel.distributions.base import Distribution
from sysrel.distributions.derived import share_of_probability
from sysrel.distributions.solved import Repairable, Unsolvable
from sysrel.engine.logic import FALSE, Builder, Logic
from sysrel.errors import NoExactMethodError, UnsupportedError, listing
from sysrel.lowering.dynamic_modules import with_dynamic_modules
from sysrel.lowering.independent import lower_independent
from sysrel.lowering.lower import Mode, lower
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.ccf_events import CcfEvent, expand, with_ccf_events
from sysrel.model.features import DYNAMIC, Features
from sysrel.model.model import Model, blocks_in
from sysrel.model.structure import Structure, negates, walk
from sysrel.numerics.arrays import Array, Pair
from sysrel.solvers.variables import Lowered, Variable


def fractions(variable: Variable) -> tuple[float, float]:
    """The shares of its failures that are open, and short. A two-state block only fails open."""
    origin = variable.origin
    if isinstance(origin, Block) and origin.is_three_state:
        assert origin.open_fraction is not None
        assert origin.short_fraction is not None
        return origin.open_fraction, origin.short_fraction
    return 1.0, 0.0


def ccf_events_on_elements(model: Model, structure: Structure) -> list[CcfEvent]:
    """The CCF events that reach three-state elements of the structure."""
    blocks = blocks_in(structure)
    return [
        each
        for each in expand(model, blocks).ccf_events
        if each.block.is_three_state and not blocks.keys().isdisjoint(each.members)
    ]


def require_exact_modes(model: Model, structure: Structure) -> None:
    """Refuse the logic, repairs and tests under which the elements' modes have no exact method."""
    blocks = blocks_in(structure).values()
    if formulas := [
        each.name
        for each in blocks
        if isinstance(each.life, Distribution) and not each.life.is_life
    ]:
        raise UnsupportedError(
            say(
                "{names}: a probability written as a formula cannot stand beside three-state "
                "elements; give it a rate and a repair or a proof test",
                names=listing(formulas),
            )
        )
    repaired = [each for each in blocks if each.repair is not None]
    if tested := [each.name for each in blocks if each.is_three_state and each.proof_test]:
        reason = say(
            "a proof test on three-state elements ({names}) has no exact method",
            names=listing(tested),
        )
    elif any(each.is_repairable for each in blocks) and ccf_events_on_elements(model, structure):
        reason = say(
            "repair or a test beside a common cause on three-state elements has no exact method"
        )
    elif model.repair_crews is not None and _jobs(model, repaired) > model.repair_crews:
        reason = say(
            "a queue for repair crews in a system of three-state elements has no exact method"
        )
    elif any(map(negates, walk(structure))):
        # Shorts are found by reading "works" as "is shorted", which is wrong under NOT.
        reason = say("NOT or XOR in a system of three-state elements has no exact method")
    else:
        return
    raise NoExactMethodError(reason)


def _jobs(model: Model, repaired: list[Block]) -> int:
    """The most repairs that may be wanted at once."""
    return len(repaired) + len(expand(model, {each.name: each for each in repaired}).ccf_events)


def lower_mode(model: Model, structure: Structure, mode: Mode) -> Lowered:
    """Logic that is false when the system is in that mode, as a variable is when its element is."""
    require_exact_modes(model, structure)
    # In either mode, `lower` refuses a dynamic fault tree.
    if mode == "open" or not DYNAMIC.isdisjoint(Features(model, structure)):
        logic, variables = lower(model, structure)
        return Lowered(logic, tuple(_in_mode(each, *fractions(each)) for each in variables))
    # With "works" read as "is shorted", the structure is true when the shorts make a path.
    shorted = with_dynamic_modules(with_ccf_events(model, structure, "parallel"), None, False)
    logic, variables = lower_independent(shorted)
    builder, kept, literals = Builder(), list[Variable](), []
    for each in variables:
        # A module with no exact method is kept, so that its refusal reaches the user.
        can_short = _is_element(each) or (
            not isinstance(each.origin, Block) and isinstance(each.distribution, Unsolvable)
        )
        literals.append(builder.variable(len(kept)) ^ 1 if can_short else FALSE)
        kept += [_in_mode(each, *reversed(fractions(each)))] * can_short
    return Lowered(builder.finish(builder.copy(logic, literals) ^ 1, len(kept)), tuple(kept))


def _is_element(variable: Variable) -> bool:
    return isinstance(variable.origin, Block) and variable.origin.is_three_state


def _in_mode(variable: Variable, share: float, rest: float) -> Variable:
    if variable.distribution is None or not _is_element(variable):
        return variable
    if isinstance(variable.distribution, Repairable):
        return variable._replace(distribution=_DownInMode(variable.distribution, share, rest))
    return variable._replace(distribution=share_of_probability(variable.distribution, share, rest))


@dataclass(frozen=True)
class _DownInMode(Repairable):
    """Both modes have one repair distribution, so each has a fixed share of the unavailability."""

    distribution: Repairable
    share: float
    rest: float

    @property
    def is_exact(self) -> bool:
        return self.distribution.is_exact

    def pair(self, times: Array) -> Pair:
        up, down = self.distribution.pair(times)
        return up * self.share + self.rest, down * self.share

    def density(self, times: Array) -> Array:
        return self.distribution.density(times) * self.share

    def first_failure(self) -> Distribution:
        return Unsolvable(say("the time to the first failure in one mode has no exact method"))


def neither_mode(
    builder: Builder, logic: Logic, alive: Sequence[int], would_short: Sequence[int]
) -> int:
    """That the system works, given whether each element does and how it would fail."""
    pairs = list(zip(alive, would_short, strict=True))
    conducts = builder.copy(logic, [builder.any_of([works, short]) for works, short in pairs])
    shorted = builder.copy(logic, [builder.all_of([works ^ 1, short]) for works, short in pairs])
    return builder.all_of([conducts, shorted ^ 1])
