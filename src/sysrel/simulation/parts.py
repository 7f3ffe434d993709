"""Blocks and CCF events as the independent ways in which they fail."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.engine.plant import NONE, Asset, GraphState, Part, Work
from sysrel.errors import UnsupportedError, listing
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.ccf_events import expand
from sysrel.model.environments import in_environment
from sysrel.model.model import Model
from sysrel.model.state_graph import StateGraph
from sysrel.simulation.clocks import Clocks
from sysrel.simulation.graphs import graph_states
from sysrel.simulation.works import NEVER_FOUND, bands_of, clears, has_works, lasting, works_of

_Schedules = tuple[tuple[float, float], ...]


class Inventory(NamedTuple):
    """The parts of some blocks in each phase, and which of them each block needs."""

    phases: list[list[Part]]
    own: dict[str, list[int]]
    ccf_events: dict[str, list[int]]
    never_waiting: set[str]
    three_state: set[str]
    notes: list[str]
    of_events: dict[str, list[int]]
    """The parts of each CCF event, by its own name."""
    assets: list[Asset]
    asset_of: dict[str, int]
    held: dict[str, int]
    """For a block that a work can hold, the argument that is true while none does."""


class Catalogue:
    """Makes parts, and numbers the clocks, state graphs and tests that they refer to."""

    def __init__(self) -> None:
        self.clocks = Clocks()
        self.graphs: list[list[GraphState]] = []
        self.tests: dict[_Schedules, int] = {}
        self.pools: dict[str, int] = {}

    def inventory(
        self, model: Model, blocks: Mapping[str, Block], environments: Sequence[str | None]
    ) -> Inventory:
        """There is a phase for each of the `environments`."""
        versions = {name: _versions(model, blocks, name) for name in dict.fromkeys(environments)}
        own, events = zip(*(versions[name] for name in environments), strict=True)
        found = Inventory(
            [[] for _ in own], {}, {name: [] for name in blocks}, set(), set(), [], {}, [], {}, {}
        )
        alike: dict[Hashable, list[list[Part]]] = {}
        changing = []

        def add(in_phases: list[Block]) -> list[int]:
            key = tuple([block.behaviour() for block in in_phases])
            if (columns := alike.get(key)) is None:
                columns = alike[key] = self._through_phases(in_phases)
            first, name = len(found.phases[0]), in_phases[0].name
            if has_works(in_phases[0]):
                asset = found.asset_of[name] = len(found.assets)
                works = works_of(in_phases[0], self.clocks.hazard)
                found.assets.append(Asset(list(range(first, first + len(columns[0]))), works))
                columns = [[_in_asset(part, asset, works) for part in each] for each in columns]
            for parts, column in zip(found.phases, columns, strict=True):
                parts += column
            if all(block.dormant == "hot" for block in in_phases):
                found.never_waiting.add(name)
            if any(block.is_three_state for block in in_phases):
                found.three_state.add(name)
            if any(part.dead_at_start for column in columns[1:] for part in column):
                changing.append(name)
            return list(range(first, len(found.phases[0])))

        for name in blocks:
            found.own[name] = add([each[name] for each in own])
        for position, (event, struck) in enumerate(events[0]):
            numbers = found.of_events[event.name] = add([each[position][0] for each in events])
            for name in struck:
                found.ccf_events[name] += numbers
        for name, number in found.asset_of.items():
            if any(work.duration.clock != NONE for work in found.assets[number].works):
                found.held[name] = argument = len(found.phases[0]) + len(found.held)
                found.assets[number] = found.assets[number]._replace(argument=argument)
        if changing:
            found.notes.append(
                say(
                    "A fixed probability that differs between phases is drawn once ({names}): the "
                    "block has failed by a phase with the greatest of its probabilities so far.",
                    names=listing(changing),
                )
            )
        return found

    def _through_phases(self, versions: list[Block]) -> list[list[Part]]:
        """A block has every way of failing that it has in any phase, idle in the others."""
        if len({_upkeep(block) for block in versions}) > 1:
            raise UnsupportedError(
                say(
                    "the maintenance, the tests or the age model of '{name}' differ between "
                    "phases; give it the same ones in each",
                    name=versions[0].name,
                )
            )
        graphs = [each.life if isinstance(each.life, StateGraph) else None for each in versions]
        by_role = [dict(self._parts_of(block)) for block in versions]
        roles = dict.fromkeys(role for parts in by_role for role in parts)
        if any(graphs):
            numbers: dict[StateGraph | None, int] = {}
            for parts, graph in zip(by_role, graphs, strict=True):
                if graph not in numbers:
                    numbers[graph] = len(self.graphs)
                    self.graphs.append(graph_states(graph, list(filter(None, graphs))))
                parts["graph"] = Part(graph=numbers[graph])
            roles = {"graph": None} | roles
        columns, dead_so_far = [], 0.0
        for block, parts in zip(versions, by_role, strict=True):
            if fixed := parts.get("fixed"):
                more = max(0.0, fixed.dead_at_start - dead_so_far)
                parts["fixed"] = fixed._replace(dead_at_start=more and more / (1 - dead_so_far))
                dead_so_far += more
            column = [parts.get(role) or self._idle(role, block) for role in roles]
            columns.append([part._replace(**self._of_every_part(block)) for part in column])
        return columns

    def _of_every_part(self, block: Block) -> dict[str, Any]:
        hazard = self.clocks.hazard
        pool = NONE if block.spare is None else self.pools.setdefault(block.spare, len(self.pools))
        return {
            "never_waits": block.dormant == "hot",
            "start_age": lasting(block.age, hazard),
            "delay": lasting(block.delay, hazard),
            "pool": pool,
            "priority": math.inf if block.priority is None else float(block.priority),
            "age_kept": float(block.age_kept),
            "is_kijima1": _is_kijima1(block),
        }

    def _idle(self, role: str, block: Block) -> Part:
        """It cannot fail in this phase. A hidden failure stays hidden, and another is repaired."""
        if role == "tested":
            return Part(tests=self.tests.setdefault((), len(self.tests)))
        return Part(repair=self.clocks.hazard(block.repair)) if role == "shown" else Part()

    def _parts_of(self, block: Block) -> Iterator[tuple[str, Part]]:
        life, hazard = block.calendar_life, self.clocks.hazard
        dormant = block.dormant if isinstance(block.dormant, Distribution) else None
        if isinstance(life, StateGraph):
            if dormant is not None:
                yield "waiting", Part(dormant=hazard(dormant))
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
            yield "fixed", Part(dormant=hazard(dormant), dead_at_start=dead, short_fraction=short)
            return

        def share_of(share: float, repair: Distribution | None, tests: int = NONE) -> Part:
            hazards = hazard(life, share), hazard(dormant, share), hazard(repair)
            return Part(*hazards, tests=tests, short_fraction=short)

        if (test := block.proof_test) is None:
            yield "shown", share_of(1, block.repair)
            return
        shown = block.diagnostic_coverage
        if shown:
            part = share_of(shown, block.repair)
            yield "shown", part._replace(is_repaired_at_once=block.repair is None)
        if has_works(block):
            for share, band in bands_of(block) if shown < 1 else ():
                repair = None if band == NEVER_FOUND else block.repair
                yield f"band {band}", share_of((1 - shown) * share, repair)._replace(band=band)
            return
        if shown < 1 and test.coverage:
            schedules = tuple((float(first), float(step)) for first, step in test.schedules)
            tests = self.tests.setdefault(schedules, len(self.tests))
            yield "tested", share_of((1 - shown) * test.coverage, block.repair, tests)
        if shown < 1 and test.coverage < 1:
            yield "hidden", share_of((1 - shown) * (1 - test.coverage), None)


def _is_kijima1(block: Block) -> bool:
    return block.age_model == "kijima1" and block.age_kept > 0


def _upkeep(block: Block) -> Hashable:
    return has_works(block) and (block.maintenance, block.proof_test), _is_kijima1(block)


def _in_asset(part: Part, asset: int, works: list[Work]) -> Part:
    return part._replace(asset=asset, is_serviced=any(clears(each, part.band) for each in works))


def _versions(
    model: Model, blocks: Mapping[str, Block], environment: str | None
) -> tuple[dict[str, Block], list[tuple[Block, list[str]]]]:
    """In one environment: each block's own failures, and each CCF event with those it strikes."""
    if environment is not None:
        model = in_environment(model, environment)
        blocks = {name: model.blocks[name] for name in blocks}
    expansion = expand(model, dict(blocks))
    events = [
        (block, [n for n in members if n in blocks]) for block, members in expansion.ccf_events
    ]
    own = {name: expansion.own.get(name, block) for name, block in blocks.items()}
    return own, [(block, struck) for block, struck in events if struck]
