"""The warm-up: how long a repaired system must run before its start no longer matters."""

import math
from collections import Counter
from typing import NamedTuple

from sysrel.distributions.base import Distribution
from sysrel.errors import UnsupportedError
from sysrel.lowering.groups import is_group
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.model import Model, blocks_in
from sysrel.model.state_graph import StateGraph
from sysrel.model.structure import Structure, walk

_REPAIRS, _CYCLES = 30, 10
_WINDOW_OVER_WARM_UP = 4
_FEWEST_FAILURES_IN_WINDOW = 20
# The relaxation time of a queue at half its capacity, in mean repair times.
_QUEUE_MEMORY = 12


class _Pace(NamedTuple):
    life: float
    repair: float
    warm_up_alone: float
    warm_up_in_group: float


def steady_window(model: Model, structure: Structure) -> tuple[float, float]:
    """The times between which a run's average stands for the long run."""
    groups = [node for node in walk(structure) if is_group(node)]
    grouped = blocks_in(*groups)
    blocks = blocks_in(structure).values()
    samples = {block.behaviour(): block for block in blocks}
    paces = {key: _pace(block) for key, block in samples.items()}
    kinds = Counter((paces[block.behaviour()], block.name in grouped) for block in blocks)
    ageing = [(pace, held, count) for (pace, held), count in kinds.items() if pace is not None]
    if not ageing:
        raise UnsupportedError(say("nothing that is repaired can fail"))
    units = max((len(group.parts) for group in groups), default=0)
    start = max(
        pace.warm_up_in_group * units if held else pace.warm_up_alone for pace, held, _ in ageing
    )
    queueing = sum(count for pace, _, count in ageing if pace.repair)
    if model.repair_crews is not None and model.repair_crews < queueing:
        load = sum(pace.repair / pace.life * count for pace, _, count in ageing)
        start = max(start, _QUEUE_MEMORY * _REPAIRS * max(pace.repair for pace, _, _ in ageing))
        if load > model.repair_crews / 2:
            backlog = sum(pace.repair * count for pace, _, count in ageing)
            start = max(start, _REPAIRS * backlog, *(each[0].warm_up_in_group for each in ageing))
    failure_rate = sum(count / (pace.life + pace.repair) for pace, _, count in ageing)
    window = max(_WINDOW_OVER_WARM_UP * start, _FEWEST_FAILURES_IN_WINDOW / failure_rate)
    if not start + window < 1e300:
        raise UnsupportedError(say("a law's tail is too heavy for a run to reach the long run"))
    return start, start + window


def _pace(block: Block) -> _Pace | None:
    """None for a block that never changes."""
    life = block.calendar_life
    if block.proof_test is not None:
        raise UnsupportedError(say("under proof tests the availability keeps rising and falling"))
    if isinstance(life, StateGraph):
        if not (rates := [rate for _, _, rate in life.transitions if rate > 0]):
            return None
        warm_up = 2 * _CYCLES * len(life.states) / min(rates)
        return _Pace(1 / min(rates), 0.0, warm_up, warm_up)
    if life is None or not life.depends_on_time or life.constant_rate == 0:
        if not isinstance(block.dormant, Distribution):
            return None
        life = block.dormant
    if block.repair is None or not math.isfinite(down := block.repair.expected_life()):
        raise UnsupportedError(
            say(
                "'{name}' is not always repaired, so no run lasts until the system has settled",
                name=block.name,
            )
        )
    up = life.expected_life()
    if not 0 < up < math.inf:
        raise UnsupportedError(
            say("'{name}' has no mean life, so the system never settles", name=block.name)
        )
    of_life, of_repair = life.coefficient_of_variation(), block.repair.coefficient_of_variation()
    cycle = up + down
    variation = max((up / cycle * of_life) ** 2 + (down / cycle * of_repair) ** 2, 1e-12)
    # Cycles that vary much leave a long tail, and those that vary little stay in step for long.
    by_cycles = cycle * max(_CYCLES, _CYCLES * variation, 0.5 / variation)
    by_repairs = _REPAIRS * down * max(1.0, of_repair**2)
    is_memoryless = life.constant_rate is not None and down < up
    slowest = max(by_cycles, by_repairs)
    return _Pace(up, down, by_repairs if is_memoryless else slowest, slowest)
