"""The importance of each block inside a dynamic part, found by solving the part again."""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sysrel.analysis.study import Study
from sysrel.budget import checkpoint, current, limits
from sysrel.errors import LimitError, UnsupportedError
from sysrel.lowering.dynamic_trees import DynamicPart, new_curves
from sysrel.lowering.links import TREES
from sysrel.messages import message_of, say
from sysrel.model.block import Block
from sysrel.model.features import Features
from sysrel.model.model import Model, blocks_in
from sysrel.numerics.arrays import Array, quietly
from sysrel.solvers.dynamic_trees.building import with_fate
from sysrel.solvers.dynamic_trees.curves import Curves
from sysrel.solvers.dynamic_trees.symmetry import swaps_in
from sysrel.solvers.dynamic_trees.tree import EVENT, Tree

_ROUNDING = 1e-9
_USUAL_SECONDS, _SHARE_OF_TIME_LEFT = 20.0, 0.4


class Inside(NamedTuple):
    """With Q0 for a block that never fails by itself, and Q1 for one failed from the start."""

    birnbaum: Array
    criticality: Array
    raw: Array
    rrw: Array


def dynamic_parts(study: Study) -> Iterator[tuple[int, DynamicPart]]:
    """Each variable that is a dynamic fault tree, or a standby group that could stand in one."""
    for number, (_, _, origin) in enumerate(study.variables):
        if isinstance(origin, DynamicPart):
            yield number, origin
        elif not isinstance(origin, Block) and not TREES.lacking(Features(Model(), origin)):
            yield number, DynamicPart(origin, ())


def measures_inside(
    study: Study,
    times: Array,
    failure: Array,
    perfect: Array,
    birnbaum: Array,
    unavailable: dict[str, str],
) -> list[tuple[str, str, Inside]]:
    """Each block, its part and its measures, most critical first. A row is a variable."""
    curves, found = new_curves(), list[tuple[str, str, Inside]]()
    left = current().seconds_left()
    end = time.monotonic() + (_USUAL_SECONDS if math.isinf(left) else left * _SHARE_OF_TIME_LEFT)
    for number, part in sorted(dynamic_parts(study), key=lambda each: len(blocks_in(each[1]))):
        name, system = study.variables[number].name, (failure, perfect[number], birnbaum[number])
        key = say("the blocks inside '{name}'", name=name)
        try:
            with limits(seconds=max(1e-9, end - time.monotonic())):
                found += [
                    (n, name, e) for n, e in _inside(part.tree(), times, system, curves).items()
                ]
        except UnsupportedError as error:
            unavailable[key] = message_of(error)
        except LimitError:
            unavailable[key] = say(
                "it would take long for this model; allow the time with {$time_limit}"
            )
    return sorted(found, key=lambda each: -round(float(np.nan_to_num(each[2].criticality[-1])), 9))


@quietly
def _inside(
    tree: Tree, times: Array, system: tuple[Array, Array, Array], curves: Curves
) -> dict[str, Inside]:
    """`system` has its Q, its Q where this part never fails, and the part's Birnbaum importance."""
    failure, without, weight = system
    own = curves.of(tree).pair(times)[1]
    twin = list(range(len(tree.nodes)))
    for low, high in sorted(pair for swap in swaps_in(tree) for pair in swap):
        twin[high] = min(twin[high], twin[low])

    def change(first: Array, second: Array) -> Array:
        is_noise = np.abs(first - second) <= _ROUNDING * np.maximum(first, second)
        return np.asarray(weight * np.where(is_noise, 0.0, first - second) + 0.0)

    found: dict[int, Inside] = {}
    events = [each for each in tree.of_kind(EVENT) if isinstance(tree.nodes[each].origin, Block)]
    for event in dict.fromkeys(twin[each] for each in events):
        checkpoint(say("finding importances"))
        never, failed = (
            curves.of(with_fate(tree, event, has_failed=each)).pair(times)[1]
            for each in (False, True)
        )
        found[event] = Inside(
            change(failed, never),
            change(own, never) / failure,
            (without + weight * failed) / failure,
            failure / (without + weight * never),
        )
    return {getattr(tree.nodes[each].origin, "name", ""): found[twin[each]] for each in events}
