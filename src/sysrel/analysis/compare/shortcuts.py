"""The lambda and DN methods, which treat every series or parallel group as one block again."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sysrel.analysis.study import Study
from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Exponential
from sysrel.distributions.special import DN
from sysrel.engine.graph import with_plain_gates
from sysrel.engine.logic import (
    AND,
    AT_LEAST,
    FALSE,
    TRUE,
    VARIABLE,
    reachable,
    unknown_kind,
    use_counts,
)
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.model.features import THREE_STATE, Support, described
from sysrel.numerics.arrays import Array, Pair

SHORTCUTS = ("lambda", "dn")
_ALIKE = 1e-9


class _Life(NamedTuple):
    mean: float
    cv: float


class _Group(NamedTuple):
    """Members in series or in parallel. A block is a group of one."""

    in_series: bool
    members: list[_Life]


class Shortcut(NamedTuple):
    """`distributions` are those that the method gives the members of the top-level series."""

    distributions: list[Distribution]
    mttf: float

    def pair(self, times: Array) -> Pair:
        exponent = -np.sum([each.cumulative_hazard(times) for each in self.distributions], axis=0)
        return np.exp(exponent), 0.0 - np.expm1(exponent)


def shortcut(study: Study, method: str) -> Shortcut:
    """Raises UnsupportedError for a system that the method does not cover."""
    rules = _Rules(method)
    if study.features.is_repairable or THREE_STATE in study.features:
        raise rules.refusal(say("repaired, tested or three-state blocks"))
    Support(method, refusal=lambda lacking: rules.refusal(described(lacking))).require(
        study.features
    )
    curves, logic = study.curves, with_plain_gates(study.logic)
    uses = use_counts(logic.nodes, logic.root)
    if not logic.is_coherent():
        raise rules.refusal(say("NOT or XOR"))
    if logic.root in (TRUE, FALSE):
        raise rules.refusal(say("a system that always or never works"))
    if max(uses) > 1:
        raise rules.refusal(say("a bridge, a common cause or a block that stands twice"))

    lives: dict[int, _Life] = {}
    # By node. Negating an AND turns series into parallel, and each block under it back again.
    groups: dict[int, _Group] = {}

    def take(literal: int) -> _Group:
        group = groups.pop(literal >> 1)
        return group._replace(in_series=not literal & 1)

    signs = _signs(logic.nodes, logic.root)
    for index in reachable(logic.nodes, logic.root):
        kind, detail, operands = logic.nodes[index]
        if kind == VARIABLE:
            row = int(curves.rows[detail])
            if row not in lives:
                lives[row] = rules.life(study.variables[detail].name, curves.distributions[row])
            groups[index] = _Group(True, [lives[row]])
        elif kind == AND:
            in_series = not signs[index]
            parts = [take(operand ^ signs[index]) for operand in operands]
            pieces = [rules.members(part, in_series) for part in parts]
            members = max(pieces, key=len)
            members.extend([life for piece in pieces if piece is not members for life in piece])
            groups[index] = _Group(in_series, members)
        elif kind == AT_LEAST:
            raise rules.refusal(say("k-of-n groups"))
        else:
            raise unknown_kind(kind)
    top = rules.members(take(logic.root), True)
    return Shortcut([rules.distribution(life) for life in top], rules.in_series(top).mean)


def _signs(nodes: Sequence[tuple[int, object, tuple[int, ...]]], root: int) -> dict[int, int]:
    """For each node of a tree, 1 if it stands under an odd number of negations."""
    signs = {root >> 1: root & 1}
    for index in range(root >> 1, 0, -1):
        if index in signs:
            signs.update({each >> 1: signs[index] ^ (each & 1) for each in nodes[index][2]})
    return signs


class _Rules:
    def __init__(self, method: str) -> None:
        self._is_dn = method == "dn"

    def refusal(self, what: str) -> UnsupportedError:
        name = "DN" if self._is_dn else "lambda"
        return UnsupportedError(
            say(
                "the {method} method does not cover {what}; use the exact one",
                method=name,
                what=what,
            )
        )

    def life(self, name: str, distribution: Distribution) -> _Life:
        has_mean = distribution.depends_on_time and distribution.is_life
        mean = distribution.expected_life() if has_mean else math.nan
        if not 0 < mean < math.inf:
            raise self.refusal(say("block '{name}', which has no finite mean life", name=name))
        cv = distribution.coefficient_of_variation() if self._is_dn else 1.0
        if not 0 < cv < math.inf:
            raise self.refusal(
                say("block '{name}', which has no finite coefficient of variation", name=name)
            )
        return _Life(mean, cv)

    def distribution(self, life: _Life) -> Distribution:
        return DN(*life) if self._is_dn else Exponential(1 / life.mean)

    def members(self, group: _Group, in_series: bool) -> list[_Life]:
        """What the group adds to a larger one: its members if that is of its kind, else itself."""
        if len(group.members) == 1 or group.in_series == in_series:
            return group.members
        return [(self.in_series if group.in_series else self.in_parallel)(group.members)]

    def in_series(self, members: Sequence[_Life]) -> _Life:
        power = 2 if self._is_dn else 1
        shortest = min(life.mean for life in members)
        weights = [(shortest / life.mean) ** power for life in members]
        total = math.fsum(weights)
        square = math.fsum(w * life.cv**2 for w, life in zip(weights, members, strict=True))
        return _Life(shortest / total ** (1 / power), math.sqrt(square / total))

    def in_parallel(self, members: Sequence[_Life]) -> _Life:
        if not np.allclose(members, members[0], rtol=_ALIKE, atol=0):
            raise self.refusal(say("unlike members in parallel"))
        (mean, cv), count = members[0], len(members)
        if self._is_dn:
            return _Life(mean * math.sqrt(count), cv / math.sqrt(count))
        return _Life(mean * math.fsum(1 / n for n in range(1, count + 1)), 1.0)
