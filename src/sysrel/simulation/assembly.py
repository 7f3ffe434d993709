"""From a model to the plant that the event loop runs, with nothing solved on the way."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from typing import Self

from sysrel.analysis.measures.assumptions import STANDBY_MODES_NOTE
from sysrel.engine.graph import with_plain_gates
from sysrel.engine.logic import FALSE, TRUE, Logic, translated
from sysrel.engine.plant import NONE, Clock, Part, Plant, Pool, Simulator, Stretch
from sysrel.engine.sampling import flatten
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.block_keys.work import law_of
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.model import Model, blocks_in
from sysrel.model.state_graph import StateGraph
from sysrel.model.structure import Structure, walk
from sysrel.once import once
from sysrel.parameters.substitution import unchecked_copy
from sysrel.simulation.capacities import capacity_nodes
from sysrel.simulation.guide import Guide, GuideWiring
from sysrel.simulation.parts import Catalogue
from sysrel.simulation.wiring import Wiring
from sysrel.simulation.works import has_works

_MANY_CREWS = 2**31

_Outputs = Callable[[Wiring], list[tuple[int, int, int]]]
"""For each phase: whether the system works, is short, and would work with no block held."""


class Assembly:
    """`watched` has the literal for whether each of the roots works."""

    def __init__(
        self,
        model: Model,
        roots: list[Structure],
        environments: Sequence[str | None],
        outputs: _Outputs,
        has_books: bool = False,
    ) -> None:
        self._model, self._outputs, self._nodes = model, outputs, list(walk(*roots))
        catalogue = Catalogue()
        self.clocks = catalogue.clocks
        blocks = blocks_in(*roots)
        self.inventory = inventory = catalogue.inventory(model, blocks, environments)
        wiring = Wiring(inventory, model.blocks)
        wiring.add_all(self._nodes)
        wiring.claim_shared_units(self._nodes)
        in_service = wiring.in_service(roots, self._nodes)
        pairs, watched = outputs(wiring), [wiring.works(root) for root in roots]

        wanted = [*in_service, *watched, *(literal for pair in pairs for literal in pair)]
        for group in wiring.standbys:
            wanted += [*group.units, *group.claimed, group.switch_works]
        wanted += [each for load in wiring.loads for each in load.units]
        capacity, sound = [], {}
        if has_books:
            if model.demand is not None or any(b.capacity is not None for b in blocks.values()):
                capacity = capacity_nodes(wiring, roots[0])
            sound = {n: wiring.is_sound(b) for n, b in blocks.items() if _is_priced(b)}
        wanted += [*(node.gate for node in capacity), *sound.values()]
        gates, new = flatten(wiring.builder.nodes, wanted, next(wiring.arguments))
        self.watched = translated(watched, new)
        self.capacity = [node._replace(gate=translated([node.gate], new)[0]) for node in capacity]
        self.sound = dict(zip(sound, translated(list(sound.values()), new), strict=True))
        """For each block that may cost something, the literal for whether it has not failed."""
        self.pools, self.standby_groups = list(catalogue.pools), list(wiring.serving)
        shelves = [model.spare_pools[name] for name in self.pools]
        pools = [
            Pool(float(p.stock), catalogue.clocks.hazard(law_of(p.lead_time))) for p in shelves
        ]
        self.plant = Plant(
            gates,
            catalogue.clocks.all,
            [
                Stretch(parts, *translated(pair, new))
                for parts, pair in zip(inventory.phases, pairs, strict=True)
            ],
            translated(in_service, new),
            catalogue.graphs,
            list(catalogue.tests),
            [
                group._replace(
                    units=translated(group.units, new),
                    claimed=translated(group.claimed, new),
                    switch_works=translated([group.switch_works], new)[0],
                )
                for group in wiring.standbys
            ],
            [load._replace(units=translated(load.units, new)) for load in wiring.loads],
            wiring.contacts,
            min(model.repair_crews or _MANY_CREWS, _MANY_CREWS),
            inventory.assets,
            pools,
            model.ageing == "while_up",
        )
        self.notes = [*catalogue.clocks.notes(), *inventory.notes, *_group_notes(self._nodes)]

    @once
    def simulator(self) -> Simulator:
        return Simulator(self.plant)

    @once
    def guide(self) -> Guide:
        wiring = GuideWiring(
            self.inventory, self._model.blocks, self.plant.gates.arity, self._nodes
        )
        return wiring.finish([works for works, *_ in self._outputs(wiring)])

    def with_parts(self, changed: Mapping[int, Part], clocks: Sequence[Clock] = ()) -> Self:
        """A plant of one phase, with some of its parts replaced, and with more clocks."""
        if not changed:
            return self
        [phase], other = self.plant.phases, copy(self)
        vars(other).pop("simulator", None)
        parts = [changed.get(number, part) for number, part in enumerate(phase.parts)]
        other.plant = self.plant._replace(
            phases=[phase._replace(parts=parts)], clocks=[*self.plant.clocks, *clocks]
        )
        return other

    def in_standby(self) -> set[int]:
        """The parts of the units and the switches of standby groups."""
        names = blocks_in(*(node for node in self._nodes if isinstance(node, Standby)))
        tables = self.inventory.own, self.inventory.ccf_events
        return {part for table in tables for name in names for part in table[name]}

    def in_standby_of_like_units(self) -> tuple[set[int], set[int]]:
        """The parts that first serve, and first wait, where it matters not which unit serves."""
        groups = [node for node in self._nodes if isinstance(node, Standby)]
        homes = Counter(name for group in groups for name in blocks_in(*group.units))
        own, parts = self.inventory.own, self.plant.phases[0].parts
        serving, waiting = set[int](), set[int]()
        for group in groups:
            # Of a unit's blocks, only those that wait tell it from the others.
            units = [
                [
                    n
                    for name in blocks_in(unit)
                    for n in own[name]
                    if self.plant.in_service[n] != TRUE
                ]
                for unit in group.units
            ]
            kinds = {tuple(parts[n]._replace(priority=0) for n in unit) for unit in units}
            [part, *more] = next(iter(kinds)) or [Part()]
            is_shared = any(
                homes[name] > 1
                for name in blocks_in(*group.units)
                if self.plant.in_service[own[name][0]] != TRUE
            )
            if len(kinds) == 1 and not more and part.dormant.clock == NONE and not is_shared:
                for position, unit in enumerate(units):
                    (serving if position < group.active else waiting).update(unit)
        return serving, waiting

    def name_of(self, part: int) -> str:
        """Of the block that has this part, or that its CCF event strikes."""
        tables = self.inventory.own, self.inventory.ccf_events
        return next(name for table in tables for name, parts in table.items() if part in parts)


def assemble(model: Model, stretches: Sequence[tuple[Structure, str | None]]) -> Assembly:
    """A plant that must meet each structure in turn, each in its environment."""
    roots = [structure for structure, _ in stretches]

    def outputs(wiring: Wiring) -> list[tuple[int, int, int]]:
        return [
            (wiring.works(root), wiring.is_short(root), wiring.would_work(root)) for root in roots
        ]

    return Assembly(model, roots, [name for _, name in stretches], outputs, len(roots) == 1)


def assemble_variables(model: Model, logic: Logic, origins: list[Structure]) -> Assembly:
    """A plant of lowered logic. Its variables' origins already hold their CCF events."""

    def outputs(wiring: Wiring) -> list[tuple[int, int, int]]:
        works, would_work = (
            wiring.builder.copy(with_plain_gates(logic), list(map(state, origins)))
            for state in (wiring.works, wiring.would_work)
        )
        return [(works, FALSE, would_work)]

    return Assembly(unchecked_copy(model, {"common_cause": ()}), origins, [None], outputs)


def _is_priced(block: Block) -> bool:
    return block.failure_cost is not None or block.purchase_cost is not None or has_works(block)


def _group_notes(nodes: list[Structure]) -> list[str]:
    units = [unit for node in nodes if isinstance(node, Standby) for unit in node.units]
    held = blocks_in(*units).values()
    notes = []
    if any(block.is_three_state for block in held):
        notes.append(STANDBY_MODES_NOTE)
    if any(block.proof_test for block in held):
        notes.append(say("A standby group changes over on a hidden failure too, before any test."))
    if any(isinstance(block.life, StateGraph) and block.dormant != "hot" for block in held):
        notes.append(say("A state graph that waits in standby stands still while it is up."))
    loaded = blocks_in(*(node for node in nodes if isinstance(node, LoadSharing))).values()
    if any(isinstance(block.life, StateGraph) for block in loaded):
        notes.append(
            say(
                "A load factor speeds up a state graph's transitions out of its up states, except "
                "those that lead back towards its start."
            )
        )
    return notes
