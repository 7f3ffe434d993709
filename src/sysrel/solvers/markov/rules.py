"""What happens next in a structure with standby groups, shared loads and repair crews.

docs/dependent-failures.md states the rules of standby, and tests/solvers/test_standby_rules.py
checks them.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from sysrel.engine.graph import with_plain_gates
from sysrel.engine.logic import AND, AT_LEAST, CONSTANT, VARIABLE, XOR, Builder, Logic, unknown_kind
from sysrel.engine.structure_gates import gate_literal
from sysrel.model.block import Block
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.model import blocks_in
from sysrel.model.structure import Gate, Structure, negates, walk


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
    """For each unit of each standby group, whether it is in service."""


Test = Callable[[Sequence[int], Sequence[bool]], bool]
"""Whether some structure works, given the status and the service."""


class Rules:
    def __init__(self, root: Structure, rates: dict[Block, Rates], crews: int | None) -> None:
        self._root, self._crews = root, crews
        self.rates = list(rates.values())
        self._number = {block: number for number, block in enumerate(rates)}
        nodes = list(walk(root))
        self._places: dict[Standby, range] = {}
        count = 0
        for group in (node for node in nodes if isinstance(node, Standby)):
            self._places[group] = range(count, count := count + len(group.units))
        self._unit_tests = [self.test_of(unit) for group in self._places for unit in group.units]
        self._switch_tests = {
            group: self.test_of(group.switch) for group in self._places if group.switch is not None
        }
        self._loads = [
            (node, [self.test_of(unit) for unit in node.units], self._loaded(node))
            for node in nodes
            if isinstance(node, LoadSharing)
        ]
        self.works = self.test_of(root)
        self.alike = self._interchangeable(nodes)
        is_repaired = any(each.repair is not None for each in self.rates)
        self._private = [] if is_repaired else self._private_blocks()
        self._running = cache(self._find_running)

    def _loaded(self, group: LoadSharing) -> list[int]:
        """The block of each unit that bears the load; any others in it are CCF events."""
        return [self._number[next(iter(blocks_in(unit).values()))] for unit in group.units]

    def test_of(self, root: Structure) -> Test:
        if isinstance(root, Block):
            number = self._number[root]
            return lambda status, _: not status[number]
        builder, literals = Builder(), dict[Structure, int]()
        nodes = list(walk(root, into=lambda node: not isinstance(node, Standby)))
        blocks = [node for node in nodes if isinstance(node, Block)]
        groups = [node for node in nodes if isinstance(node, Standby)]
        for number, leaf in enumerate([*blocks, *groups]):
            literals[leaf] = builder.variable(number)
        for node in nodes:
            if node not in literals:
                parts = [literals[part] for part in node.parts]
                gate = node
                if isinstance(node, LoadSharing):
                    gate = Gate("atleast", node.units, node.needed)
                literals[node] = gate_literal(builder, gate, parts)
        logic = with_plain_gates(builder.finish(literals[root], len(blocks) + len(groups)))
        holds = cache(lambda values: _holds(logic, values))
        numbers = [self._number[block] for block in blocks]
        staffing = [(self._places[group], group.active) for group in groups]

        def test(status: Sequence[int], service: Sequence[bool]) -> bool:
            values = [not status[number] for number in numbers]
            values += [sum(service[span.start : span.stop]) == need for span, need in staffing]
            return holds(bytes(values))

        return test

    def _interchangeable(self, nodes: list[Structure]) -> list[list[tuple[int, int | None]]]:
        """Classes of blocks that may be swapped freely, each with its place as a standby unit."""
        homes: dict[Structure, list[object]] = {block: [] for block in self._number}
        for node in nodes:
            for position, part in enumerate(node.parts):
                is_unit = isinstance(node, Standby) and position < len(node.units)
                if part in homes and not is_unit:
                    is_symmetric = isinstance(node, Gate | LoadSharing)
                    homes[part].append(node if is_symmetric else (node, position))
        loaded = {number for _, _, numbers in self._loads for number in numbers}
        keys: dict[Structure, object] = {
            block: (self.rates[number], number in loaded, *homes[block])
            for block, number in self._number.items()
        }
        place_of: dict[Structure, int] = {}
        for group, places in self._places.items():
            previous, run = None, 0
            for place, unit in zip(places, group.units, strict=True):
                key = keys.get(unit)
                previous, run = key, run if key is not None and key == previous else place
                if key is not None:
                    keys[unit] = (key, run) if unit not in place_of else unit
                    place_of[unit] = place
        classes: dict[object, list[tuple[int, int | None]]] = {}
        for block, number in self._number.items():
            classes.setdefault(keys[block], []).append((number, place_of.get(block)))
        return list(classes.values())

    def _private_blocks(self) -> list[tuple[Test, list[int]]]:
        """For each unit that is a diagram, the blocks that matter no more once it has failed."""
        found = []
        units = [unit for group in self._places for unit in group.units]
        uses = Counter(part for node in walk(self._root) for part in node.parts)
        for unit, test in zip(units, self._unit_tests, strict=True):
            if not isinstance(unit, Block) and uses[unit] == 1:
                outside = set(walk(self._root, into=lambda node: node is not unit))  # noqa: B023
                # A block still matters if it shares a load with one outside the unit.
                for load, _, _ in self._loads:
                    if not outside.isdisjoint(walk(load)):
                        outside.update(walk(load))
                inside = (block for block in blocks_in(unit).values() if block not in outside)
                found.append((test, [self._number[block] for block in inside]))
        return found

    def _find_running(self, service: tuple[bool, ...]) -> list[float]:
        """Each block's failure rate. It runs if any place where it stands is in service."""
        reached, pending = {self._root}, [self._root]
        while pending:
            parts = (node := pending.pop()).parts
            if isinstance(node, Standby):
                serving = [*(service[place] for place in self._places[node]), True]
                parts = tuple(part for part, serves in zip(parts, serving, strict=False) if serves)
            pending += (fresh := [part for part in parts if part not in reached])
            reached.update(fresh)
        return [
            rates.running if block in reached else rates.waiting
            for block, rates in zip(self._number, self.rates, strict=True)
        ]

    def unlike_failures(self, most: int, *, while_up: bool) -> int:
        """The size, up to `most`, of a set of unlike repaired blocks that can fail in any order.

        With `while_up` the system still works after them. A standby group gives at most one block.
        """
        if while_up and any(map(negates, walk(self._root))):
            return 0
        state, count = self.as_new(), 0
        outer = walk(self._root, into=lambda node: not isinstance(node, Standby))
        homes = {
            self._number[block]: group
            for group in outer
            if isinstance(group, Standby)
            for block in blocks_in(group).values()
        }
        used, running = set(), self._running(state.service)
        for (number, _), *_ in self.alike:
            if count == most:
                break
            if self.rates[number].repair and running[number] and homes.get(number) not in used:
                after = self.after_changeovers(state, self._failed(state.status, number))[-1][0]
                if not while_up or self.works(*after):
                    state, count = after, count + 1
                    used |= {homes.get(number)} - {None}
        return count

    def as_new(self) -> State:
        service = (k < group.active for group in self._places for k in range(len(group.units)))
        return State((0,) * len(self.rates), tuple(service))

    def moves(self, state: State) -> Iterator[tuple[State, float]]:
        """Each state that can come next, with the rate of getting there."""
        status, service = state
        failure_rates = self._running(service)
        for group, tests, loaded in self._loads:
            factor = group.factor(sum(not test(status, service) for test in tests))
            failure_rates = list(failure_rates)
            for number in loaded:
                failure_rates[number] *= factor
        for members in self.alike:
            counts: dict[tuple[int, bool], list[int]] = {}
            for number, place in members:
                if status[number] < 2:
                    key = status[number], place is not None and service[place]
                    counts.setdefault(key, [number, 0])[1] += 1
            for (has_failed, _), (number, count) in counts.items():
                rate = self.rates[number].repair if has_failed else failure_rates[number]
                if rate:
                    changed = (self._repaired if has_failed else self._failed)(status, number)
                    for following, chance in self.after_changeovers(state, changed):
                        yield following, rate * count * chance

    def _failed(self, status: tuple[int, ...], number: int) -> list[int]:
        changed = list(status)
        changed[number] = 1
        if self._crews is not None and self.rates[number].repair is not None:
            pairs = zip(status, self.rates, strict=True)
            ahead = sum([rates.repair is not None for failed, rates in pairs if failed])
            changed[number] = max(1, ahead - self._crews + 2)
        return changed

    def _repaired(self, status: tuple[int, ...], number: int) -> list[int]:
        changed = [place - 1 if place > 1 else place for place in status]
        changed[number] = 0
        return changed

    def after_changeovers(self, before: State, status: list[int]) -> list[tuple[State, float]]:
        """The states after the changeovers that a new status calls for, with their chances."""
        branches = [(list(before.service), 1.0)]
        for group in self._places:
            branches = [
                (after, chance * share)
                for service, chance in branches
                for after, share in self._changeovers(group, before, status, service)
            ]
        return [(self._canonical(status, service), chance) for service, chance in branches]

    def _changeovers(
        self, group: Standby, before: State, status: list[int], service: list[bool]
    ) -> Iterator[tuple[list[bool], float]]:
        places, tests = self._places[group], self._unit_tests
        sound = [place for place in places if tests[place](status, service)]
        serving = [place for place in sound if service[place]]
        tries = sum(service[places.start : places.stop]) - len(serving)
        if len(serving) < group.active:
            repaired = [place for place in sound if not tests[place](*before)]
            serving = (serving + repaired)[: group.active]
        spares = [place for place in sound if place not in serving]
        if (switch := self._switch_tests.get(group)) is not None:
            tries = 0 if not switch(status, service) else tries if switch(*before) else len(places)
        tries = min(tries, group.active - len(serving))

        chances = [1.0]
        for _ in range(tries):
            missed = [chance * group.switch_failure for chance in chances]
            made = [chance * group.switch_success for chance in chances]
            chances = [a + b for a, b in zip([*missed, 0.0], [0.0, *made], strict=True)]
        for count, chance in enumerate(chances):
            if chance:
                taken = {*serving, *spares[:count]}
                own = [place in taken for place in places]
                yield [*service[: places.start], *own, *service[places.stop :]], chance

    def _canonical(self, status: list[int], service: list[bool]) -> State:
        """One state for all those that differ only by a swap of interchangeable blocks."""
        status = list(status)
        for test, numbers in self._private:
            if not test(status, service):
                for number in numbers:
                    status[number] = 1
        for members in self.alike:
            if len(members) > 1:
                marks = sorted([(status[n], p is not None and not service[p]) for n, p in members])
                for (number, place), (failed, waits) in zip(members, marks, strict=True):
                    status[number] = failed
                    if place is not None:
                        service[place] = not waits
        return State(tuple(status), tuple(service))


def _holds(logic: Logic, variables: bytes) -> bool:
    values: list[int] = []
    for kind, detail, operands in logic.nodes:
        count = sum([values[operand >> 1] ^ (operand & 1) for operand in operands])
        if kind in (CONSTANT, AND):
            values.append(count == len(operands))
        elif kind == VARIABLE:
            values.append(variables[detail])
        elif kind == AT_LEAST:
            values.append(count >= detail)
        elif kind == XOR:
            values.append(count & 1)
        else:
            raise unknown_kind(kind)
    return bool(values[logic.root >> 1] ^ (logic.root & 1))
