"""A structure with standby groups, shared loads and repair crews, laid out for the kernel.

docs/dependent-failures.md states the rules of standby, kernel/markov/rules.cpp follows them, and
tests/solvers/test_standby_rules.py checks them.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sysrel.engine.logic import AND, AT_LEAST, TRUE, XOR, Builder, unknown_kind
from sysrel.engine.markov import Layout
from sysrel.engine.structure_gates import gate_literal
from sysrel.model.block import Block
from sysrel.model.group_checks import shared_units
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.network import Network
from sysrel.model.network_gates import as_gates
from sysrel.model.structure import Structure, walk
from sysrel.solvers.markov.symmetry import Member, interchangeable, loaded_blocks, private_blocks


class Rates(NamedTuple):
    """Of one block. `sound` and `unsound` are the chances that it starts working, and failed."""

    running: float
    waiting: float
    repair: float | None
    sound: float = 1.0
    unsound: float = 0.0


class State(NamedTuple):
    status: tuple[int, ...]
    """For each block: 0 if it works, 1 if it has failed, and from 2 on its place in the queue."""
    service: tuple[bool, ...]
    """For each place, which is a unit of a standby group, whether it is in service."""


class _Group(NamedTuple):
    first_place: int
    places: int
    active: int
    switch_works: int | None
    switch_success: float
    switch_failure: float


class _Layout(NamedTuple):
    """Conditions are literals over the blocks, then the groups, then the places, then the gates."""

    blocks: list[tuple[Rates, int]]
    """Each with the condition that it runs."""
    groups: list[_Group]
    places: list[tuple[int, list[int]]]
    """The condition that the unit works, and its places in other groups."""
    gates: list[tuple[int | None, tuple[int, ...]]]
    """How many operands are needed, or None for XOR; and the operands."""
    loads: list[tuple[list[int], list[int], list[float]]]
    """The units' conditions, the blocks that bear the load, and a factor for each count failed."""
    alike: list[list[Member]]
    private_blocks: list[tuple[int, list[int]]]
    works: int
    watched: list[int]
    crews: int | None


class Rules:
    """`watched` are parts of the structure for which a chain tells whether they work."""

    def __init__(
        self,
        root: Structure,
        rates: dict[Block, Rates],
        crews: int | None,
        watched: Sequence[Structure] = (),
    ) -> None:
        self.root, self.watched, self.rates = root, watched, list(rates.values())
        self.crews = None if crews is None else min(crews, len(rates) + 1)
        self.numbers = {block: number for number, block in enumerate(rates)}
        self.nodes = list(walk(root))
        self.places: dict[Standby, range] = {}
        count = 0
        for group in (node for node in self.nodes if isinstance(node, Standby)):
            self.places[group] = range(count, count := count + len(group.units))
        self.alike = interchangeable(self.nodes, rates, self.places)
        self.kernel = Layout(self._layout(count))

    def as_new(self) -> State:
        service = (k < group.active for group in self.places for k in range(len(group.units)))
        return State((0,) * len(self.rates), tuple(service))

    def works(self, status: Sequence[int], service: Sequence[bool]) -> bool:
        return self.kernel.works(status, service)

    def moves(self, state: State) -> list[tuple[State, float]]:
        """Each state that can come next, with the rate of getting there."""
        found = self.kernel.moves(*state)
        return [(State(tuple(status), tuple(service)), rate) for status, service, rate in found]

    def _layout(self, place_count: int) -> _Layout:
        builder, leaves = Builder(), [*self.numbers, *self.places]
        arguments = [builder.variable(number) for number in range(len(leaves) + place_count)]
        works = _conditions(builder, self.nodes, dict(zip(leaves, arguments, strict=False)))
        runs = self._running(builder, arguments[len(leaves) :])
        units = [unit for group in self.places for unit in group.units]
        places_of: dict[Structure, list[int]] = {each: [] for each in shared_units(self.nodes)}
        for place, unit in enumerate(units):
            places_of.get(unit, []).append(place)
        is_repaired = any(each.repair is not None for each in self.rates)
        private = {} if is_repaired else private_blocks(self.root, units)
        return _Layout(
            [(self.rates[number], runs[block]) for block, number in self.numbers.items()],
            [
                _Group(
                    span.start,
                    len(span),
                    int(group.active),
                    None if group.switch is None else works[group.switch],
                    group.switch_success,
                    group.switch_failure,
                )
                for group, span in self.places.items()
            ],
            [
                (works[unit], [other for other in places_of.get(unit, ()) if other != place])
                for place, unit in enumerate(units)
            ],
            [_gate(*node) for node in builder.nodes[1 + len(arguments) :]],
            [
                (
                    [works[unit] for unit in node.units],
                    [self.numbers[block] for block in loaded_blocks(node)],
                    [node.factor(failed) for failed in range(len(node.units) + 1)],
                )
                for node in self.nodes
                if isinstance(node, LoadSharing)
            ],
            self.alike,
            [(works[unit], [self.numbers[each] for each in own]) for unit, own in private.items()],
            works[self.root],
            [works[each] for each in self.watched],
            self.crews,
        )

    def _running(self, builder: Builder, serving: list[int]) -> dict[Structure, int]:
        """A structure runs if any place where it stands is in service."""
        found: dict[Structure, int] = {}
        stands: dict[Structure, list[int]] = {self.root: [TRUE]}
        for node in reversed(self.nodes):
            here = found[node] = builder.any_of(stands.pop(node))
            span = self.places[node] if isinstance(node, Standby) else range(0)
            for position, part in enumerate(node.parts):
                own = serving[span[position]] if position < len(span) else TRUE
                stands.setdefault(part, []).append(builder.all_of([here, own]))
        return found


def _conditions(
    builder: Builder, nodes: list[Structure], works: dict[Structure, int]
) -> dict[Structure, int]:
    """Adds the condition that each node works, to those of the blocks and standby groups."""

    def add(node: Structure) -> None:
        works[node] = gate_literal(builder, node, [works[part] for part in node.parts])

    for node in nodes:
        if isinstance(node, Network):
            plain = as_gates(node)
            for inner in walk(plain, into=lambda each: each not in works):
                if inner not in works:
                    add(inner)
            works[node] = works[plain]
        elif isinstance(node, LoadSharing):
            works[node] = builder.at_least(node.needed, [works[unit] for unit in node.units])
        elif node not in works:
            add(node)
    return works


def _gate(kind: int, detail: int, operands: tuple[int, ...]) -> tuple[int | None, tuple[int, ...]]:
    if kind not in (AND, AT_LEAST, XOR):
        raise unknown_kind(kind)
    return {AND: len(operands), AT_LEAST: int(detail), XOR: None}[kind], operands
