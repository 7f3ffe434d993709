"""The first failure of many independent blocks, whose whole chain may be too large."""

from collections.abc import Callable, Sequence
from functools import cache

from sysrel.distributions.base import Distribution
from sysrel.engine.graph import with_plain_gates
from sysrel.engine.logic import (
    AND,
    AT_LEAST,
    MESH,
    NETWORK,
    VARIABLE,
    Logic,
    reachable,
    unknown_kind,
)
from sysrel.errors import UnsupportedError
from sysrel.model.structure import Constant, Gate, Structure
from sysrel.solvers.dynamic_module import queue_rates
from sysrel.solvers.markov.chain import Chain, too_many_states
from sysrel.solvers.markov.coupled import fewest_states
from sysrel.solvers.markov.product import MOST_STATES
from sysrel.solvers.markov.rules import Rules
from sysrel.solvers.markov.truncation import LargeLife
from sysrel.solvers.variables import Variable

_MOST_IN_A_NETWORK = 400


def large_life(
    logic: Logic,
    members: Sequence[Variable],
    crews: int | None,
    product: Callable[[int | None], Chain],
) -> Distribution:
    """`product` builds the chain of the members together, within so many states."""

    @cache
    def rules() -> Rules | None:
        networks = (operands for kind, _, operands in logic.nodes if kind in (NETWORK, MESH))
        if sum(map(len, networks)) > _MOST_IN_A_NETWORK or not logic.is_coherent():
            return None
        root = _structure_of(with_plain_gates(logic), [each.origin for each in members])
        try:
            return Rules(root, queue_rates(root), crews)
        except UnsupportedError:
            return None

    def whole(most: int | None) -> Chain:
        if (
            most is None
            and (found := rules())
            and fewest_states(found, until_failure=True) > MOST_STATES
        ):
            raise too_many_states(MOST_STATES)
        return product(most)

    return LargeLife(whole, rules)


def _structure_of(logic: Logic, origins: list[Structure]) -> Structure:
    """Coherent logic, with each gate in the sense in which no variable is negated."""
    made: dict[int, Structure] = {0: Constant(True), 1: Constant(False)}
    for index in reachable(logic.nodes, logic.root):
        kind, detail, operands = logic.nodes[index]
        if kind == VARIABLE:
            made[2 * index] = origins[detail]
        elif kind in (AND, AT_LEAST):
            needed = len(operands) if kind == AND else detail
            for sign, k in enumerate([needed, len(operands) - needed + 1]):
                if all(operand ^ sign in made for operand in operands):
                    parts = tuple([made[operand ^ sign] for operand in operands])
                    made[2 * index + sign] = Gate("atleast", parts, k)
        elif index:
            raise unknown_kind(kind)
    return made[logic.root]
