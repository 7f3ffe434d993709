"""From a model to the plant that the event loop runs, with nothing solved on the way."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from sysrel.analysis.measures.assumptions import STANDBY_MODES_NOTE
from sysrel.budget import checkpoint
from sysrel.engine.logic import FALSE, TRUE, Builder, translated
from sysrel.engine.plant import NONE, Changeover, Contact, Part, Plant, SharedLoad, Stretch
from sysrel.engine.sampling import flatten
from sysrel.engine.structure_gates import gate_literal
from sysrel.errors import UnsupportedError
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.environments import in_environment
from sysrel.model.group_checks import shared_units
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.model import Model, blocks_in
from sysrel.model.network import Network
from sysrel.model.network_gates import as_gates
from sysrel.model.state_graph import StateGraph
from sysrel.model.structure import Gate, Structure, negates, walk
from sysrel.simulation.parts import Catalogue, Inventory, graph_states

_MANY_CREWS = 2**31


class Assembly(NamedTuple):
    plant: Plant
    notes: list[str]


def assemble(model: Model, stretches: Sequence[tuple[Structure, str | None]]) -> Assembly:
    """A plant that must meet each structure in turn, each in its environment."""
    roots = [structure for structure, _ in stretches]
    blocks, catalogue = blocks_in(*roots), Catalogue()
    inventories = {
        name: catalogue.inventory(model if name is None else in_environment(model, name), blocks)
        for name in dict.fromkeys(name for _, name in stretches)
    }
    graphs = list(catalogue.graphs)
    inventory, *others = inventories.values()
    for other in others:
        _require_same_kinds(inventory, other, graphs)

    wiring = _Wiring(inventory)
    nodes = list(walk(*roots))
    for position, node in enumerate(nodes):
        if position % 4096 == 0:
            checkpoint(say("preparing a simulation"), position / len(nodes))
        wiring.add(node)
    wiring.share_spares(nodes)
    in_service = wiring.in_service(roots, nodes)
    outputs = [(wiring.works(root), wiring.is_short(root)) for root in roots]

    wanted = [*in_service, *(literal for pair in outputs for literal in pair)]
    wanted += [each for group in wiring.standbys for each in (*group.units, group.switch_works)]
    wanted += [each for load in wiring.loads for each in load.units]
    gates, new = flatten(wiring.builder.nodes, wanted, next(wiring.arguments))
    plant = Plant(
        gates,
        catalogue.clocks.all,
        [
            Stretch(inventories[name].parts, *translated(pair, new))
            for (_, name), pair in zip(stretches, outputs, strict=True)
        ],
        translated(in_service, new),
        [graph_states(graph) for graph in graphs],
        list(catalogue.tests),
        [
            group._replace(
                units=translated(group.units, new),
                switch_works=translated([group.switch_works], new)[0],
            )
            for group in wiring.standbys
        ],
        [load._replace(units=translated(load.units, new)) for load in wiring.loads],
        wiring.contacts,
        min(model.repair_crews or _MANY_CREWS, _MANY_CREWS),
    )
    return Assembly(plant, [*catalogue.clocks.notes(), *_group_notes(nodes)])


def _require_same_kinds(first: Inventory, other: Inventory, graphs: list[StateGraph]) -> None:
    def kind(part: Part) -> tuple[object, ...]:
        graph = None if part.graph == NONE else graphs[part.graph]
        return part.tests, part.dead_at_start, graph and (graph.start, graph.up, graph.states)

    for name, numbers in first.own.items():
        kinds = [
            [kind(each.parts[number]) for number in (*each.own[name], *each.ccf_events[name])]
            for each in (first, other)
        ]
        is_alike = (name in first.never_waiting) == (name in other.never_waiting)
        is_alike &= (name in first.three_state) == (name in other.three_state)
        if not (is_alike and kinds[0] == kinds[1] and numbers == other.own[name]):
            raise UnsupportedError(
                say(
                    "an environment changes more than the rates and laws of '{name}'; keep its "
                    "fixed probability, tests, states and kind of standby the same in every phase",
                    name=name,
                )
            )


class _Wiring:
    """Gates that say of each structure whether it is not open, and whether it is short."""

    def __init__(self, inventory: Inventory) -> None:
        self.builder = Builder()
        self.arguments = count(len(inventory.parts))
        self.standbys: list[Changeover] = []
        self.loads: list[SharedLoad] = []
        self.contacts: list[Contact] = []
        self._inventory = inventory
        self._not_open: dict[Structure, int] = {}
        self._short: dict[Structure, int] = {}
        self._has_modes: set[Structure] = set()
        self._serving: dict[Structure, list[int]] = {}

    def is_short(self, node: Structure) -> int:
        return self._short[node] if node in self._has_modes else FALSE

    def works(self, node: Structure) -> int:
        return self.builder.all_of([self._not_open[node], self.is_short(node) ^ 1])

    def add(self, node: Structure) -> None:
        if isinstance(node, Block):
            self._add_block(node)
        elif isinstance(node, Standby):
            self._add_standby(node)
        elif isinstance(node, Network):
            plain = as_gates(node)
            for inner in walk(plain, into=lambda each: each not in self._not_open):
                if inner not in self._not_open:
                    self._add_gate(inner, inner)
            self._not_open[node], self._short[node] = self._not_open[plain], self._short[plain]
            if not self._has_modes.isdisjoint(node.parts):
                self._has_modes.add(node)
        elif isinstance(node, LoadSharing):
            self._add_load(node)
            self._add_gate(node, Gate("atleast", node.units, node.needed))
        else:
            self._add_gate(node, node)

    def _add_gate(self, node: Structure, gate: Structure) -> None:
        builder, parts = self.builder, gate.parts
        self._not_open[node] = gate_literal(builder, gate, [self._not_open[each] for each in parts])
        self._short[node] = FALSE
        if self._inventory.three_state and not negates(gate):
            self._short[node] = gate_literal(builder, gate, [self._short[each] for each in parts])
            if not self._has_modes.isdisjoint(parts):
                self._has_modes.add(node)

    def _new_arguments(self, number: int) -> tuple[int, list[int]]:
        numbers = [next(self.arguments) for _ in range(number)]
        return numbers[0], [self.builder.variable(each) for each in numbers]

    def _add_block(self, block: Block) -> None:
        parts = [*self._inventory.own[block.name], *self._inventory.ccf_events[block.name]]
        if block.name in self._inventory.three_state:
            first, (not_open, not_short) = self._new_arguments(2)
            self.contacts.append(Contact(parts, first))
            self._not_open[block], self._short[block] = not_open, not_short ^ 1
            self._has_modes.add(block)
        else:
            self._not_open[block] = self.builder.all_of(map(self.builder.variable, parts))
            self._short[block] = FALSE

    def _add_standby(self, group: Standby) -> None:
        first, (works, *serving) = self._new_arguments(1 + len(group.units))
        units = [self.works(unit) for unit in group.units]
        switch = TRUE if group.switch is None else self.works(group.switch)
        success = float(group.switch_success)
        self.standbys.append(Changeover(units, switch, success, int(group.active), first))
        self._not_open[group], self._short[group], self._serving[group] = works, FALSE, serving

    def share_spares(self, nodes: list[Structure]) -> None:
        """To a group, a unit that serves another is as good as failed."""
        changeovers = dict(zip(self._serving, self.standbys, strict=True))
        for unit, groups in shared_units(nodes).items():
            serving = {each: self._serving[each][each.units.index(unit)] for each in groups}
            for group in groups:
                is_free = [literal ^ 1 for other, literal in serving.items() if other is not group]
                usable = self.builder.all_of([self.works(unit), *is_free])
                changeovers[group].units[group.units.index(unit)] = usable

    def _add_load(self, group: LoadSharing) -> None:
        own = self._inventory.own
        parts = [number for name in blocks_in(group) for number in own[name]]
        if any(self._inventory.parts[number].graph != NONE for number in parts):
            raise UnsupportedError(
                say(
                    "a load factor cannot tell the failures of a state graph from its repairs; "
                    "write the whole group as one state graph"
                )
            )
        factors = [float(group.factor(failed)) for failed in range(len(group.units) + 1)]
        self.loads.append(SharedLoad([self.works(unit) for unit in group.units], parts, factors))

    def in_service(self, roots: list[Structure], nodes: list[Structure]) -> list[int]:
        """For each part: whether any place where its block stands is in service."""
        literals = [TRUE] * len(self._inventory.parts)
        places: dict[Structure, list[int]] = {root: [TRUE] for root in roots}
        for node in reversed(nodes) if self.standbys else ():
            here = self.builder.any_of(places.pop(node))
            serving = self._serving.get(node, [])
            for position, part in enumerate(node.parts):
                its_own = serving[position] if position < len(serving) else TRUE
                places.setdefault(part, []).append(self.builder.all_of([here, its_own]))
            if isinstance(node, Block) and node.name not in self._inventory.never_waiting:
                for number in self._inventory.own[node.name]:
                    literals[number] = here
        return literals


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
    return notes
