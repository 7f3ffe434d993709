"""The curve of a part whose blocks depend on one another: which method gives it, if any does."""

from collections.abc import Callable, Iterable
from functools import cache
from operator import attrgetter

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import ScaledHazard
from sysrel.distributions.solved import Solved, Unsolvable, UnsolvableRepair
from sysrel.errors import UnsupportedError, listing
from sysrel.messages import say, say_count
from sysrel.model.block import Block
from sysrel.model.features import CORE, PROOF_TEST, STATE_GRAPH, TIME_FORMULA, Features, Support
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.model import Model, blocks_in
from sysrel.model.structure import Gate, Structure, negates, walk
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.solvers.markov.chain import Chain
from sysrel.solvers.markov.coupled import MOST_STATES, explored
from sysrel.solvers.markov.rules import Rates, Rules
from sysrel.solvers.markov.solver import ChainAvailability, ChainLife, ChainRecovering
from sysrel.solvers.variables import Lower

_MOST_BLOCKS_THAT_BRANCH = 10
_FEW_BLOCKS = 4
_MODULES = Support(say("a dynamic module"), CORE - {PROOF_TEST, STATE_GRAPH, TIME_FORMULA})


def distribution_of_module(
    root: Structure, name: str, crews: int | None, lower: Lower, *, amid_repair: bool
) -> Distribution | None:
    """None if a block has no data. `amid_repair` is whether anything in the system is repaired."""
    nodes = list(walk(root))
    blocks = [node for node in nodes if isinstance(node, Block)]
    if any(block.life is None for block in blocks):
        return None
    is_repairable = any(block.is_repairable for block in blocks)

    def refused(reason: str) -> Distribution:
        if not is_repairable:
            return Unsolvable(reason)
        return UnsolvableRepair(reason, None, any(block.proof_test for block in blocks))

    if (reason := _unsuited(root, name)) is not None:
        return refused(reason)

    can_recover = is_repairable or any(map(negates, nodes))
    rates = {block: _rates(block) for block in blocks}
    varying = [block.name for block in blocks if rates[block] is None]
    if isinstance(root, Standby) and not is_repairable and (varying or _branches_widely(root)):
        from sysrel.solvers.convolution.standby import convolved_standby

        if (distribution := convolved_standby(root, lower)) is not None:
            return distribution
    if not varying:
        constant = {block: each for block, each in rates.items() if each}
        if can_recover and not amid_repair:
            return ChainRecovering(
                lambda: explored(Rules(root, constant, crews), until_failure=False).chain,
                depends_on_time=_ages(constant),
            )
        return _from_rates(root, constant, crews, can_recover)
    has_standby = any(isinstance(node, Standby) for node in nodes)
    if not (can_recover or has_standby) and (found := _on_one_clock(root, blocks)) is not None:
        return found
    return refused(
        say_count(
            "'{name}' needs a state graph, and so constant rates, which {names} lacks",
            "'{name}' needs a state graph, and so constant rates, which {names} lack",
            len(varying),
            name=name,
            names=listing(varying),
        )
    )


def queue_rates(root: Structure) -> dict[Block, Rates]:
    """The rates of the blocks under `root`, which wait for crews. They must be constant."""
    if (reason := _unsuited(root, None)) is None:
        blocks = blocks_in(root).values()
        rates = {block: _rates(block) for block in blocks}
        if not (varying := [block.name for block, each in rates.items() if each is None]):
            return {block: each for block, each in rates.items() if each}
        reason = say(
            "a queue for crews needs constant rates, unlike those of {names}",
            names=listing(varying),
        )
    raise UnsupportedError(reason)


def _unsuited(root: Structure, name: str | None) -> str | None:
    """Why no method applies to the module of this name, or with None to the whole system."""
    nodes = list(walk(root))
    if trees := [node.variable.name for node in nodes if hasattr(node, "variable")]:
        return say(
            "{names}: a dynamic fault tree has no exact method among blocks that depend on one "
            "another in other ways",
            names=listing(trees),
        )
    if found := _two_ways(nodes):
        return say(
            "{names}: in a group, a three-state element has an exact method only as a whole unit "
            "of a standby group, with no common cause and no other place",
            names=listing(found),
        )
    for kind, found in _MODULES.lacking(Features(Model(), root)).items():
        return say(
            "{names}: {kind} has no exact method beside standby, a shared load or a queue for "
            "repair crews",
            names=listing(found),
            kind=kind,
        )
    groups = [node for node in nodes if isinstance(node, Standby | LoadSharing)]
    if not any(map(negates, walk(*groups))):
        return None
    if name is None:
        return say("the system has NOT or XOR inside a group, which has no exact method")
    return say("'{name}' has NOT or XOR inside a group, which has no exact method", name=name)


def _two_ways(nodes: list[Structure]) -> list[str]:
    """The elements whose mode matters. A standby group switches a unit out in either mode."""
    parts = (
        part
        for node in nodes
        for part in node.parts[len(node.units) if isinstance(node, Standby) else 0 :]
    )
    return list({part.name: 0 for part in parts if isinstance(part, Block) and part.is_three_state})


def _branches_widely(group: Standby) -> bool:
    """Whether its Markov chain may be too large: each of these blocks can double it."""
    branching = set()
    for unit in group.units:
        nodes = list(walk(unit))
        is_chain = all(node.kind == "series" for node in nodes if isinstance(node, Gate))
        for block in (node for node in nodes if isinstance(node, Block)):
            if not is_chain or block.dormant is not None:
                branching.add(block if block is not unit else block.behaviour())
    return len(branching) > _MOST_BLOCKS_THAT_BRANCH


def _rates(
    block: Block, rate_of: Callable[[Distribution], float | None] = attrgetter("constant_rate")
) -> Rates | None:
    life = block.calendar_life
    assert isinstance(life, Distribution)
    running = rate_of(life) if life.depends_on_time else 0.0
    waiting = rate_of(block.dormant) if isinstance(block.dormant, Distribution) else 0.0
    repair = None if block.repair is None else rate_of(block.repair)
    if running is None or waiting is None or (repair is None and block.repair is not None):
        return None
    sound, unsound = (1.0, 0.0) if life.depends_on_time else map(float, life.pair(np.zeros(())))
    return Rates(running, running if block.dormant == "hot" else waiting, repair, sound, unsound)


def _ages(blocks: Iterable[Block]) -> bool:
    lives = (life for block in blocks for life in (block.life, block.dormant))
    return any(isinstance(life, Distribution) and life.depends_on_time for life in lives)


def _from_rates(
    root: Structure, rates: dict[Block, Rates], crews: int | None, can_recover: bool
) -> Distribution:
    rules = cache(lambda: Rules(root, rates, crews))

    def to_failure(most: int | None = None) -> Chain:
        return explored(rules(), until_failure=True, most=most or MOST_STATES).chain

    def whole(most: int | None = None) -> Chain:
        return explored(rules(), until_failure=False, most=most or MOST_STATES).chain

    if len(rates) > _FEW_BLOCKS and _ages(rates) and any(each.repair for each in rates.values()):
        from sysrel.solvers.markov.truncation import LargeAvailability, LargeLife

        # Modules that share no crews can stand many times in a system, and their errors would add.
        return LargeAvailability(
            whole, lambda: None if crews is None else rules(), LargeLife(to_failure, rules)
        )
    life = ChainLife(to_failure, depends_on_time=_ages(rates))
    return ChainAvailability(whole, life) if can_recover else life


def _on_one_clock(root: Structure, blocks: list[Block]) -> Distribution | None:
    """If all hazards are multiples of one, they are constant rates in its cumulative hazard."""
    clocks: set[Distribution] = set()

    def multiple(distribution: Distribution) -> float:
        factor = 1.0
        while isinstance(distribution, ScaledHazard):
            factor *= distribution.factor
            distribution = distribution.distribution
        clocks.add(distribution)
        return factor

    rates = {block: each for block in blocks if (each := _rates(block, multiple))}
    if len(clocks) != 1:
        return None
    return Reclocked(_from_rates(root, rates, None, False), clocks.pop())


class Reclocked(Solved):
    """A distribution with the cumulative hazard of `clock` in place of time."""

    def __init__(self, distribution: Distribution, clock: Distribution) -> None:
        self._distribution, self._clock = distribution, clock

    @property
    def is_exact(self) -> bool:
        return self._distribution.is_exact and self._clock.is_exact

    def _reading(self, times: Array) -> Array:
        return np.minimum(self._clock.cumulative_hazard(times), END_OF_TIME)

    def pair(self, times: Array) -> Pair:
        return self._distribution.pair(self._reading(times))

    @quietly
    def density(self, times: Array) -> Array:
        slope = self._distribution.density(self._reading(times))
        return np.where((slope == 0) & (times > 0), 0.0, slope * self._clock.hazard(times))

    def breakpoints(self) -> tuple[float, ...]:
        return self._clock.breakpoints()
