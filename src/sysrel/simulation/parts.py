"""Blocks and CCF events as the independent ways in which they fail."""

from collections.abc import Hashable, Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.engine.plant import NONE, GraphState, Part
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.ccf_events import expand
from sysrel.model.model import Model
from sysrel.model.state_graph import StateGraph
from sysrel.simulation.clocks import Clocks


class Inventory(NamedTuple):
    """The parts of some blocks in one environment, and which of them each block needs."""

    parts: list[Part]
    own: dict[str, list[int]]
    ccf_events: dict[str, list[int]]
    never_waiting: set[str]
    three_state: set[str]


class Catalogue:
    """Makes parts, and numbers the clocks, state graphs and tests that they refer to."""

    def __init__(self) -> None:
        self.clocks = Clocks()
        self.graphs: dict[StateGraph, int] = {}
        self.tests: dict[tuple[tuple[float, float], ...], int] = {}

    def inventory(self, model: Model, blocks: dict[str, Block]) -> Inventory:
        expansion = expand(model, blocks)
        found = Inventory([], {}, {name: [] for name in blocks}, set(), set())
        alike: dict[Hashable, list[Part]] = {}

        def add(block: Block) -> list[int]:
            if (parts := alike.get(key := block.behaviour())) is None:
                parts = alike[key] = list(self._parts_of(block))
            found.parts.extend(parts)
            if block.dormant == "hot":
                found.never_waiting.add(block.name)
            if block.is_three_state:
                found.three_state.add(block.name)
            return list(range(len(found.parts) - len(parts), len(found.parts)))

        for name in blocks:
            found.own[name] = add(expansion.own.get(name, model.blocks[name]))
        for ccf_event in expansion.ccf_events:
            if struck := [name for name in ccf_event.members if name in blocks]:
                numbers = add(ccf_event.block)
                for name in struck:
                    found.ccf_events[name] += numbers
        return found

    def _parts_of(self, block: Block) -> Iterator[Part]:
        life, hazard = block.calendar_life, self.clocks.hazard
        dormant = block.dormant if isinstance(block.dormant, Distribution) else None
        if isinstance(life, StateGraph):
            yield Part(graph=self.graphs.setdefault(life, len(self.graphs)))
            if dormant is not None:
                yield Part(dormant=hazard(dormant))
            return
        assert life is not None
        if not life.is_life:
            raise UnsupportedError(
                say(
                    "'{name}' gives the probability of being failed at a time, not a life, so it "
                    "has no history to simulate; give it a rate and a repair or a proof test",
                    name=block.name,
                )
            )
        short = float(block.short_fraction or 0)
        if not life.depends_on_time:
            dead = float(life.pair(np.zeros(1))[1][0])
            yield Part(dormant=hazard(dormant), dead_at_start=dead, short_fraction=short)
            return

        def share_of(share: float, repair: Distribution | None, tests: int = NONE) -> Part:
            hazards = hazard(life, share), hazard(dormant, share), hazard(repair)
            return Part(*hazards, tests=tests, short_fraction=short)

        if (test := block.proof_test) is None:
            yield share_of(1, block.repair)
            return
        shown = block.diagnostic_coverage
        if shown:
            yield share_of(shown, block.repair)._replace(is_repaired_at_once=block.repair is None)
        if shown < 1 and test.coverage:
            schedules = tuple((float(first), float(step)) for first, step in test.schedules)
            tests = self.tests.setdefault(schedules, len(self.tests))
            yield share_of((1 - shown) * test.coverage, block.repair, tests)
        if shown < 1 and test.coverage < 1:
            yield share_of((1 - shown) * (1 - test.coverage), None)


def graph_states(graph: StateGraph) -> list[GraphState]:
    number = {name: index for index, name in enumerate(dict.fromkeys([graph.start, *graph.states]))}
    leaving: dict[str, list[tuple[int, float]]] = {name: [] for name in number}
    for source, target, rate in graph.transitions:
        if rate > 0:
            leaving[source].append((number[target], float(rate)))
    up = set(graph.up)
    return [
        GraphState(name in up, [to for to, _ in moves], list(accumulate(rate for _, rate in moves)))
        for name, moves in leaving.items()
    ]
