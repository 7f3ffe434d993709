"""Measures of a system with common-cause groups so large that their CCF events are not listed."""

import math
from collections import Counter
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from sysrel.analysis.evaluators.base import Evaluator
from sysrel.analysis.evaluators.independent import Independent
from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Fixed
from sysrel.distributions.solved import Unsolvable
from sysrel.engine.compiled import Cases
from sysrel.engine.compiler import Compiler
from sysrel.lowering.groups import is_group
from sysrel.lowering.independent import distribution_of, lower_independent
from sysrel.lowering.lower import lower
from sysrel.model.block import Block
from sysrel.model.ccf_events import count_of_events, one_of_each_size
from sysrel.model.common_cause import CommonCause
from sysrel.model.features import CORE, CREWS, NEGATION, THREE_STATE, TIME_FORMULA, Features
from sysrel.model.model import Model, blocks_in
from sysrel.model.structure import Diagram, Gate, Structure, walk
from sysrel.parameters.substitution import unchecked_copy
from sysrel.solvers.symmetric_group import RepairedGroup, SymmetricGroup

_TAKEN = CORE - {NEGATION, THREE_STATE, TIME_FORMULA}
_MOST_MEMBERS = 64
_MOST_ENUMERATED = 20
_MOST_EVENTS_IN_A_CHAIN = 6000
_SETS_AT_ONCE = 1 << 14


class SymmetricCauses(Independent):
    """`listed` gives the inputs with a variable for every CCF event."""

    def __init__(self, counted: Inputs, listed: Callable[[], Inputs]) -> None:
        super().__init__(counted)
        self._listed = listed
        self._chained: Evaluator | None = None

    @property
    def first_failure(self) -> Evaluator:
        lived = super().first_failure
        events = sum(map(count_of_events, self.inputs.model.common_cause))
        if events > _MOST_EVENTS_IN_A_CHAIN or not lived.inputs.has_any(Unsolvable):
            return lived
        self._chained = self._chained or Independent(self._listed()).first_failure
        return self._chained


def with_groups_counted(
    model: Model,
    structure: Structure,
    features: Features,
    large: list[CommonCause],
    compiler: Compiler,
) -> Inputs | None:
    """With one variable for each of the `large` groups that allows it. None if none does."""
    if not _TAKEN.issuperset(features) or (CREWS in features and features.is_repairable):
        return None
    groups_of = Counter(name for group in model.common_cause for name in group.members)
    left = list(model.common_cause)
    for group in large:
        members = [model.blocks[name] for name in group.members]
        first = members[0]
        if len(members) > _MOST_MEMBERS or not isinstance(first.life, Distribution):
            continue
        if any(groups_of[b.name] > 1 or b.behaviour() != first.behaviour() for b in members):
            continue
        if (changed := _counted(structure, group, members, compiler)) is not None:
            structure = changed
            left.remove(group)
    if len(left) == len(model.common_cause):
        return None
    rest = unchecked_copy(model, {"common_cause": tuple(left)})
    return Inputs(model, lower(rest, structure, features), compiler)


def _counted(
    structure: Structure, group: CommonCause, members: list[Block], compiler: Compiler
) -> Structure | None:
    """The structure with one block for the part that holds the members and nothing else."""
    top = Gate("series", (structure,))
    nodes, inside = list(walk(top)), set[Structure]()
    if not blocks_in(*filter(is_group, nodes)).keys().isdisjoint(group.members):
        return None
    for node in nodes[:-1]:
        if isinstance(node, Block):
            inside.update([node] if node.name in group.members else [])
        elif node.parts and inside.issuperset(node.parts):
            inside.add(node)
    holders = [node for node in nodes if node not in inside and not inside.isdisjoint(node.parts)]
    parts = list({part: 0 for node in holders for part in node.parts if part in inside})
    if len(parts) == 1:
        module = parts[0]
    elif len(holders) == 1 and isinstance(gate := holders[0], Gate) and gate.kind != "atleast":
        module = Gate(gate.kind, tuple(parts))
    else:
        return None
    if (fatal := _fatal_shares(module, compiler)) is None:
        return None
    blocks = one_of_each_size(group, members)
    events = {size: each for size, block in blocks.items() if (each := distribution_of(block))}
    if any(isinstance(each, Unsolvable) for each in events.values()):
        return None
    kind = RepairedGroup if members[0].is_repairable else SymmetricGroup
    curve: Distribution = kind(len(members), events, fatal)
    if not any(each.depends_on_time for each in events.values()):
        curve = Fixed(*(float(each[0]) for each in curve.pair(np.zeros(1))))
    # It takes a member's name, which no other block has.
    block = unchecked_copy(Block(members[0].name), {"life": curve})
    new: dict[Structure, Structure] = dict.fromkeys(parts, block)
    for node in nodes:
        if node not in inside:
            changed = tuple([new[part] for part in node.parts])
            new[node] = node if changed == node.parts else node.with_parts(changed)
    return new[structure]


def _fatal_shares(module: Structure, compiler: Compiler) -> list[Fraction] | None:
    """For each number of failed blocks, the share of such sets that fail the module."""
    while isinstance(module, Diagram):
        module = module.body
    count = len(blocks_in(module))
    if isinstance(module, Gate) and Counter(module.parts) == Counter(blocks_in(module).values()):
        needed = {"series": count, "parallel": 1}.get(module.kind, module.k)
        return [Fraction(count - failed < needed) for failed in range(count + 1)]
    if count > _MOST_ENUMERATED:
        return None
    compiled, fatal = compiler.bdd(lower_independent(module).logic), np.zeros(count + 1)
    for start in range(0, 1 << count, _SETS_AT_ONCE):
        sets = np.arange(start, min(start + _SETS_AT_ONCE, 1 << count))
        failed = sets >> np.arange(count)[:, None] & 1
        fails = compiled.pair(Cases(1.0 - failed, 1.0 * failed))[1]
        fatal += np.bincount(failed.sum(axis=0), fails, count + 1)
    return [Fraction(round(each), math.comb(count, size)) for size, each in enumerate(fatal)]
