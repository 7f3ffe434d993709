"""The lambda and DN methods, which treat every series or parallel group as one block again."""

import itertools
import math
from collections.abc import Container, Mapping, Sequence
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


class Life(NamedTuple):
    name: str
    mean: float
    cv: float


class Step(NamedTuple):
    """A group, and the life that the method gives it."""

    life: Life
    in_series: bool
    members: Sequence[Life]


class _Group(NamedTuple):
    """Members in series or in parallel. A block is a group of one."""

    in_series: bool
    members: list[Life]
    name: str = ""


class Shortcut(NamedTuple):
    """`distributions` are those that the method gives the members of the `top`-level series."""

    distributions: list[Distribution]
    mttf: float
    top: list[Life]
    blocks: list[Life]
    steps: list[Step]

    def pair(self, times: Array) -> Pair:
        exponent = -np.sum([each.cumulative_hazard(times) for each in self.distributions], axis=0)
        return np.exp(exponent), 0.0 - np.expm1(exponent)


def shortcut(study: Study, method: str, names: Mapping[int, str] | None = None) -> Shortcut:
    """Raises UnsupportedError for a system that the method does not cover.

    `names` are those of diagrams, by their literals. With them, members also keep their order.
    """
    rules = _Rules(method, {*study.model.blocks, *study.model.diagrams})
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

    lives: dict[int, Life] = {}
    blocks: list[Life] = []
    # By node. Negating an AND turns series into parallel, and each block under it back again.
    groups: dict[int, _Group] = {}

    def take(literal: int) -> _Group:
        group = groups.pop(literal >> 1)
        return group._replace(in_series=not literal & 1, name=(names or {}).get(literal, ""))

    signs = _signs(logic.nodes, logic.root)
    for index in reachable(logic.nodes, logic.root):
        kind, detail, operands = logic.nodes[index]
        if kind == VARIABLE:
            row = int(curves.rows[detail])
            if row not in lives:
                lives[row] = rules.life(study.variables[detail].name, curves.distributions[row])
            blocks.append(Life(study.variables[detail].name, *lives[row][1:]))
            groups[index] = _Group(True, blocks[-1:])
        elif kind == AND:
            in_series = not signs[index]
            parts = [take(operand ^ signs[index]) for operand in operands]
            pieces = [rules.members(part, in_series) for part in parts]
            members = max(pieces, key=len) if names is None else pieces[0]
            members.extend([life for piece in pieces if piece is not members for life in piece])
            groups[index] = _Group(in_series, members)
        elif kind == AT_LEAST:
            raise rules.refusal(say("k-of-n groups"))
        else:
            raise unknown_kind(kind)
    whole = take(logic.root)._replace(name=study.name)
    top = rules.members(whole, True)
    life = top[0] if len(top) == 1 else rules.reduced(whole)
    return Shortcut([rules.distribution(each) for each in top], life.mean, top, blocks, rules.steps)


def _signs(nodes: Sequence[tuple[int, object, tuple[int, ...]]], root: int) -> dict[int, int]:
    """For each node of a tree, 1 if it stands under an odd number of negations."""
    signs = {root >> 1: root & 1}
    for index in range(root >> 1, 0, -1):
        if index in signs:
            signs.update({each >> 1: signs[index] ^ (each & 1) for each in nodes[index][2]})
    return signs


class _Rules:
    def __init__(self, method: str, taken: Container[str]) -> None:
        self._is_dn = method == "dn"
        self._free_names = (f"G{n}" for n in itertools.count(1) if f"G{n}" not in taken)
        self.steps: list[Step] = []

    def refusal(self, what: str) -> UnsupportedError:
        name = "DN" if self._is_dn else "lambda"
        return UnsupportedError(
            say(
                "the {method} method does not cover {what}; use the exact one",
                method=name,
                what=what,
            )
        )

    def life(self, name: str, distribution: Distribution) -> Life:
        has_mean = distribution.depends_on_time and distribution.is_life
        mean = distribution.expected_life() if has_mean else math.nan
        if not 0 < mean < math.inf:
            raise self.refusal(say("block '{name}', which has no finite mean life", name=name))
        cv = distribution.coefficient_of_variation() if self._is_dn else 1.0
        if not 0 < cv < math.inf:
            raise self.refusal(
                say("block '{name}', which has no finite coefficient of variation", name=name)
            )
        return Life(name, mean, cv)

    def distribution(self, life: Life) -> Distribution:
        return DN(life.mean, life.cv) if self._is_dn else Exponential(1 / life.mean)

    def members(self, group: _Group, in_series: bool) -> list[Life]:
        """What the group adds to a larger one: its members if that is of its kind, else itself."""
        if len(group.members) == 1 or group.in_series == in_series:
            return group.members
        return [self.reduced(group)]

    def reduced(self, group: _Group) -> Life:
        name = group.name or next(self._free_names)
        rule = self._in_series if group.in_series else self._in_parallel
        self.steps.append(Step(Life(name, *rule(group.members)), group.in_series, group.members))
        return self.steps[-1].life

    def _in_series(self, members: Sequence[Life]) -> tuple[float, float]:
        power = 2 if self._is_dn else 1
        shortest = min(life.mean for life in members)
        weights = [(shortest / life.mean) ** power for life in members]
        total = math.fsum(weights)
        square = math.fsum(w * life.cv**2 for w, life in zip(weights, members, strict=True))
        return shortest / total ** (1 / power), math.sqrt(square / total)

    def _in_parallel(self, members: Sequence[Life]) -> tuple[float, float]:
        (_, mean, cv), count = members[0], len(members)
        if not np.allclose([each[1:] for each in members], (mean, cv), rtol=_ALIKE, atol=0):
            raise self.refusal(say("unlike members in parallel"))
        if self._is_dn:
            return mean * math.sqrt(count), cv / math.sqrt(count)
        return mean * math.fsum(1 / n for n in range(1, count + 1)), 1.0
