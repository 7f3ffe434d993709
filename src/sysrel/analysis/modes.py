"""The logic of failing open, of failing short, and of doing neither."""

from collections.abc import Sequence

from sysrel.analysis.lowering import Lowered, Mode, Variable, lower, lower_independent
from sysrel.analysis.lumps import with_lumps
from sysrel.engine.logic import FALSE, Builder, Logic
from sysrel.errors import UnsupportedError
from sysrel.laws.derived import share_of_probability
from sysrel.laws.restored import Unsolvable
from sysrel.model.block import Block
from sysrel.model.model import Model, blocks_in
from sysrel.model.shocks import Shock, expand, with_shocks
from sysrel.model.structure import Structure


def fractions(variable: Variable) -> tuple[float, float]:
    """The shares of its failures that are open, and short. A two-state block only fails open."""
    origin = variable.origin
    if isinstance(origin, Block) and origin.is_three_state:
        assert origin.open_fraction is not None
        assert origin.short_fraction is not None
        return origin.open_fraction, origin.short_fraction
    return 1.0, 0.0


def shocks_on_elements(model: Model, structure: Structure) -> list[Shock]:
    """The shocks that reach three-state elements of the structure."""
    blocks = blocks_in(structure)
    return [
        shock
        for shock in expand(model, blocks).shocks
        if shock.block.is_three_state and not blocks.keys().isdisjoint(shock.members)
    ]


def require_no_repair(structure: Structure) -> None:
    for block in blocks_in(structure).values():
        if block.is_restored or not getattr(block.life, "is_life", True):
            raise UnsupportedError(
                f"'{block.name}' is repaired or tested, but a system of three-state elements is "
                "solved only where every failure stays; estimate it with `simulate`"
            )


def lower_mode(model: Model, structure: Structure, mode: Mode) -> Lowered:
    """Logic that is false when the system is in that mode, as a variable is when its element is."""
    require_no_repair(structure)
    if mode == "open":
        logic, variables = lower(model, structure)
        return Lowered(logic, tuple(_in_mode(each, *fractions(each)) for each in variables))
    # Read with "shorted" for "works", the structure says when the shorts make a path.
    shorted = with_lumps(with_shocks(model, structure, "parallel"), None, False)
    logic, variables = lower_independent(shorted)
    builder, kept, literals = Builder(), list[Variable](), []
    for each in variables:
        can_short = getattr(each.origin, "is_three_state", isinstance(each.law, Unsolvable))
        literals.append(builder.variable(len(kept)) ^ 1 if can_short else FALSE)
        kept += [_in_mode(each, *reversed(fractions(each)))] * can_short
    return Lowered(builder.finish(builder.copy(logic, literals) ^ 1, len(kept)), tuple(kept))


def _in_mode(variable: Variable, share: float, rest: float) -> Variable:
    if variable.law is None or not getattr(variable.origin, "is_three_state", False):
        return variable
    return variable._replace(law=share_of_probability(variable.law, share, rest))


def neither_mode(
    builder: Builder, logic: Logic, alive: Sequence[int], would_short: Sequence[int]
) -> int:
    """That the system works, given whether each element does and how it would fail."""
    pairs = list(zip(alive, would_short, strict=True))
    conducts = builder.copy(logic, [builder.any_of([works, short]) for works, short in pairs])
    shorted = builder.copy(logic, [builder.all_of([works ^ 1, short]) for works, short in pairs])
    return builder.all_of([conducts, shorted ^ 1])
