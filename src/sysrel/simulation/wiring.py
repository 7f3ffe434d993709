"""The gates of a plant: whether each structure works, and whether each part is in service."""

from collections.abc import Container
from itertools import count

from sysrel.budget import checkpoint
from sysrel.engine.logic import FALSE, TRUE, Builder
from sysrel.engine.plant import Changeover, Contact, SharedLoad
from sysrel.engine.structure_gates import gate_literal
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.group_checks import is_group
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.model import blocks_in
from sysrel.model.network import Network
from sysrel.model.network_gates import as_gates
from sysrel.model.structure import Gate, Structure, negates, walk
from sysrel.simulation.parts import Inventory

Place = tuple[Standby, int]
"""A group, and the position of one of its units."""


def rivals_in(nodes: list[Structure]) -> dict[Place, list[Place]]:
    """For each unit that two standby groups share, its places in the others."""
    places: dict[Structure, list[Place]] = {}
    for group in nodes:
        if isinstance(group, Standby):
            for position, unit in enumerate(group.units):
                for part in walk(unit, into=lambda each: not is_group(each)):
                    if isinstance(part, Block) or is_group(part):
                        places.setdefault(part, []).append((group, position))
    rivals: dict[Place, list[Place]] = {}
    for shared in places.values():
        for place in shared:
            if others := [each for each in shared if each[0] is not place[0]]:
                rivals.setdefault(place, []).extend(others)
    return rivals


class Wiring:
    """Gates that say of each structure whether it is not open, and whether it is short."""

    def __init__(self, inventory: Inventory, loaded: Container[str]) -> None:
        """A shared load reaches only the blocks named in `loaded`, and so no CCF event."""
        self.builder = Builder()
        self.arguments = count(len(inventory.phases[0]) + len(inventory.held))
        self.standbys: list[Changeover] = []
        self.loads: list[SharedLoad] = []
        self.contacts: list[Contact] = []
        self.inventory, self._loaded = inventory, loaded
        self._not_open: dict[Structure, int] = {}
        self._short: dict[Structure, int] = {}
        self._has_modes: set[Structure] = set()
        self._if_back: dict[Structure, int] = {}
        """Whether it would be not open with no block held by a work, where that differs."""
        self.serving: dict[Structure, list[int]] = {}

    def is_short(self, node: Structure) -> int:
        return self._short[node] if node in self._has_modes else FALSE

    def works(self, node: Structure) -> int:
        return self.builder.all_of([self._not_open[node], self.is_short(node) ^ 1])

    def conducts(self, node: Structure) -> int:
        return self._not_open[node]

    def would_work(self, node: Structure) -> int:
        not_open = self._if_back.get(node, self._not_open[node])
        return self.builder.all_of([not_open, self.is_short(node) ^ 1])

    def is_sound(self, block: Block) -> int:
        parts = [*self.inventory.own[block.name], *self.inventory.ccf_events[block.name]]
        return self.builder.all_of(map(self.builder.variable, parts))

    def is_free(self, block: Block) -> int:
        """Whether no work holds it."""
        argument = self.inventory.held.get(block.name)
        return TRUE if argument is None else self.builder.variable(argument)

    def add_all(self, nodes: list[Structure]) -> None:
        for position, node in enumerate(nodes):
            if position % 4096 == 0:
                checkpoint(say("preparing a simulation"), position / len(nodes))
            self._add(node)

    def claim_shared_units(self, nodes: list[Structure]) -> None:
        """A unit is claimed for as long as it serves in another group."""
        numbers = {group: number for number, group in enumerate(self.serving)}
        for (group, position), others in rivals_in(nodes).items():
            serves = self.builder.any_of(self.serving[other][place] for other, place in others)
            self.standbys[numbers[group]].claimed[position] = serves

    def _add(self, node: Structure) -> None:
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
            if plain in self._if_back:
                self._if_back[node] = self._if_back[plain]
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
        if self._if_back and any(each in self._if_back for each in parts):
            operands = [self._if_back.get(each, self._not_open[each]) for each in parts]
            self._if_back[node] = gate_literal(builder, gate, operands)
        if self.inventory.three_state and not negates(gate):
            self._short[node] = gate_literal(builder, gate, [self._short[each] for each in parts])
            if not self._has_modes.isdisjoint(parts):
                self._has_modes.add(node)

    def _new_arguments(self, number: int) -> tuple[int, list[int]]:
        numbers = [next(self.arguments) for _ in range(number)]
        return numbers[0], [self.builder.variable(each) for each in numbers]

    def _add_block(self, block: Block) -> None:
        parts = [*self.inventory.own[block.name], *self.inventory.ccf_events[block.name]]
        if block.name in self.inventory.three_state:
            first, (not_open, not_short) = self._new_arguments(2)
            self.contacts.append(Contact(parts, first))
            self._not_open[block], self._short[block] = not_open, not_short ^ 1
            self._has_modes.add(block)
        else:
            self._not_open[block], self._short[block] = self.is_sound(block), FALSE
        if (is_free := self.is_free(block)) != TRUE:
            self._if_back[block] = self._not_open[block]
            self._not_open[block] = self.builder.all_of([self._not_open[block], is_free])

    def _add_standby(self, group: Standby) -> None:
        first, (works, *serving) = self._new_arguments(1 + len(group.units))
        units = [self.works(unit) for unit in group.units]
        switch = TRUE if group.switch is None else self.works(group.switch)
        success = float(group.switch_success)
        claimed = [FALSE] * len(units)
        self.standbys.append(Changeover(units, claimed, switch, success, int(group.active), first))
        self._not_open[group], self._short[group], self.serving[group] = works, FALSE, serving
        if any(unit in self._if_back for unit in group.units):
            # A unit that comes back goes straight into a vacant place.
            builder = self.builder
            ready = [
                builder.any_of([serves, builder.all_of([self.would_work(unit), is_up ^ 1])])
                for unit, serves, is_up in zip(group.units, serving, units, strict=True)
            ]
            self._if_back[group] = builder.at_least(int(group.active), ready)

    def _add_load(self, group: LoadSharing) -> None:
        own = self.inventory.own
        parts = [
            number for name in blocks_in(group) if name in self._loaded for number in own[name]
        ]
        factors = [float(group.factor(failed)) for failed in range(len(group.units) + 1)]
        self.loads.append(SharedLoad([self.works(unit) for unit in group.units], parts, factors))

    def in_service(self, roots: list[Structure], nodes: list[Structure]) -> list[int]:
        """For each part: whether any place where its block stands is in service."""
        literals = [TRUE] * len(self.inventory.phases[0])
        places: dict[Structure, list[int]] = {root: [TRUE] for root in roots}
        for node in reversed(nodes) if self.standbys else ():
            here = self.builder.any_of(places.pop(node))
            serving = self.serving.get(node, [])
            for position, part in enumerate(node.parts):
                its_own = serving[position] if position < len(serving) else TRUE
                places.setdefault(part, []).append(self.builder.all_of([here, its_own]))
            if isinstance(node, Block) and node.name not in self.inventory.never_waiting:
                for number in self.inventory.own[node.name]:
                    literals[number] = here
        return literals
