"""Static logic that stands for a plant, so that splitting can tell how near it is to failing.

It need not be right. Where it errs it should overstate the risk, which only wastes work.
"""

from collections.abc import Container
from typing import NamedTuple

import numpy as np

from sysrel.engine.compiled import Cases
from sysrel.engine.logic import FALSE, TRUE, Logic
from sysrel.engine.splitting import compiled_guide
from sysrel.model.block import Block
from sysrel.model.groups import Standby
from sysrel.model.structure import Structure, walk
from sysrel.simulation.parts import Inventory
from sysrel.simulation.wiring import Wiring, rivals_in


class Guide(NamedTuple):
    """The logic's variables are the plant's arguments, some of its own, then one for each phase."""

    logic: Logic
    chances: dict[int, float]
    """That each of its own variables is false."""
    groups: list[int]
    """The arguments that say whether a work holds a block, and whether a standby group works."""
    first_phase: int
    """A phase's diagram counts where its variable is false."""

    def single_points(self) -> set[int]:
        """The variables that fail the first phase by themselves, if the logic is coherent."""
        if (compiled := compiled_guide(self.logic)) is None:
            return set()
        down = np.zeros((self.logic.variable_count, 1))
        down[self.first_phase] = 1.0
        return set(np.flatnonzero(compiled.birnbaum(Cases(1 - down, down)) > 0.5).tolist())


class GuideWiring(Wiring):
    def __init__(
        self, inventory: Inventory, loaded: Container[str], arity: int, nodes: list[Structure]
    ) -> None:
        super().__init__(inventory, loaded)
        self._arity, self._chances = arity, dict[int, float]()
        self._rivals = rivals_in(nodes)
        # The plant numbered its arguments in the order of `nodes`, and this wiring must agree.
        self._first_argument = {}
        for node in nodes:
            if isinstance(node, Standby):
                self._first_argument[node] = self._new_arguments(1 + len(node.units))[0]
            elif isinstance(node, Block) and node.name in inventory.three_state:
                self._new_arguments(2)
        sharing = [unit for group, _ in self._rivals for unit in group.units]
        self.add_all(list(walk(*sharing, *nodes[::-1])))

    def finish(self, phases: list[int]) -> Guide:
        builder, first = self.builder, self._arity + len(self._chances)
        root = builder.all_of(
            builder.any_of([builder.variable(first + phase), works])
            for phase, works in enumerate(phases)
        )
        logic = builder.finish(root, first + len(phases))
        return Guide(
            logic,
            self._chances,
            [*self.inventory.held.values(), *self._first_argument.values()],
            first,
        )

    def _unless(self, chance: float) -> int:
        """A new variable that is false with this chance."""
        if not chance:
            return TRUE
        self._chances[number := self._arity + len(self._chances)] = chance
        return self.builder.variable(number)

    def _add_block(self, block: Block) -> None:
        builder, inventory = self.builder, self.inventory
        parts = [*inventory.own[block.name], *inventory.ccf_events[block.name]]
        is_up = builder.all_of([self.is_sound(block), self.is_free(block)])
        self._not_open[block], self._short[block] = is_up, FALSE
        if block.name in inventory.three_state:
            fraction = max(
                phase[part].short_fraction for phase in inventory.phases for part in parts
            )
            would_short = self._unless(fraction) ^ 1
            self._not_open[block] = builder.any_of([is_up, would_short])
            self._short[block] = builder.all_of([is_up ^ 1, would_short])
            self._has_modes.add(block)

    def _add_standby(self, group: Standby) -> None:
        builder = self.builder
        units = [self.works(unit) for unit in group.units]
        free = [
            builder.all_of([works, *self._of_rivals(group, position)])
            for position, works in enumerate(units)
        ]
        switch = TRUE if group.switch is None else self.works(group.switch)
        changes_over = builder.all_of([switch, self._unless(float(group.switch_failure))])
        needs = [
            builder.variable(self._first_argument[group]),
            builder.at_least(int(group.active), free),
            builder.any_of([changes_over, builder.all_of(units)]),
        ]
        self._not_open[group], self._short[group] = builder.all_of(needs), FALSE

    def _of_rivals(self, group: Standby, position: int) -> list[int]:
        """A shared unit is taken to be free only while the other groups have lost no unit."""
        others = dict.fromkeys(other for other, _ in self._rivals.get((group, position), ()))
        return [self.works(u) for other in others for u in other.units if u in self._not_open]
