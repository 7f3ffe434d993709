"""A design question, checked and put into numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sysrel.analysis.study import Study
from sysrel.design.amounts import Scale
from sysrel.design.criterion import check_target, criterion_for, refusal
from sysrel.design.redundancy.building import filled
from sysrel.distributions.elementary import Fixed
from sysrel.errors import ModelError, Problems, listing, unknown
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.design import LIFE_CYCLE, Design, Slot
from sysrel.model.features import CREWS, REPAIR, THREE_STATE, UPKEEP, Features
from sysrel.model.groups import LoadSharing, Standby
from sysrel.model.model import blocks_in
from sysrel.model.structure import walk
from sysrel.numerics.arrays import Array
from sysrel.numerics.checks import check_not_negative


class Problem:
    """Tables of use have a column for each of `tracked`: the cost, then the limited resources."""

    def __init__(
        self,
        study: Study,
        time: float | None,
        steady: bool,
        limits: Mapping[str, float],
        target: float | None,
        minimize: str | None,
    ) -> None:
        model = study.model
        if (design := model.design) is None:
            raise ModelError(
                say(
                    "the model has no design section; add one to a model file, which {@convert} "
                    "writes from any other; `sysrel example redundancy` shows how"
                ),
                model.where,
            )
        self.study, self.where = study, design.where or model.where
        in_system = blocks_in(study.structure)
        self.slots = [
            _with_defaults(slot, design) for slot in design.slots if slot.name in in_system
        ]
        self.unused = [slot.name for slot in design.slots if slot.name not in in_system]
        kinds = [kind for slot in self.slots for kind in slot.kinds]
        self.resources = list(dict.fromkeys(name for kind in kinds for name in kind.resources))
        self.limits = {**design.limits, **limits}
        self.target = design.target if target is None else target
        self.is_life_cycle = (minimize or design.minimize) == LIFE_CYCLE not in self.resources
        self._check(design, None if self.is_life_cycle else minimize or design.minimize)
        self.cost = self._cost(minimize or design.minimize)
        self.tracked = list(dict.fromkeys([self.cost, *self.limits]))

        most_units = sum(slot.max_units or 0 for slot in self.slots)
        self.scales = {
            name: Scale((kind.resources.get(name, 0) for kind in kinds), most_units)
            for name in dict.fromkeys([*self.tracked, *self.resources])
        }
        self.caps = np.array(
            [
                self.scales[n].cap(self.limits[n]) if n in self.limits else math.inf
                for n in self.tracked
            ]
        )

        names = {slot.name for slot in self.slots}
        others = [block for name, block in in_system.items() if name not in names]
        features = Features(model, *(kind.block for kind in kinds), *others)
        self.criterion = criterion_for(features, time, steady)
        _refuse_dependent_slots(study, self.slots)
        stand_ins = {name: Block(name, Fixed(0.5)) for name in names}
        self.frame = study.of(replace(model, system=study.structure).with_blocks(stand_ins))
        """The system with a plain block for each slot."""
        number = {each.origin: i for i, each in enumerate(self.frame.variables)}
        self.variable_of = [number.get(stand_ins[slot.name]) for slot in self.slots]
        negated = self.frame.logic.negated_variables()
        dependent = [
            each.origin for each in self.frame.variables if not isinstance(each.origin, Block)
        ]
        dependent += study.features.nodes.get(Standby, ())
        self.has_independent_slots = not (
            self.criterion.is_mean
            or THREE_STATE in features
            or not UPKEEP.isdisjoint(features)
            or (CREWS in features and REPAIR in features)
            or any(variable in negated for variable in self.variable_of)
            or not names.isdisjoint(blocks_in(*dependent))
        )
        """Whether each slot counts through one probability, of which more is better."""

    def use(self, slot: Slot) -> Array:
        """What one unit takes, a row for each kind."""
        return np.array(
            [
                [self.scales[n].count(k.resources.get(n, 0)) for n in self.tracked]
                for k in slot.kinds
            ]
        )

    def caps_by_slot(self) -> list[Array]:
        """What each slot may take when all the others take their least."""
        least = [self.use(slot).min(axis=0) * slot.needed for slot in self.slots]
        spare = self.caps - np.sum(least, axis=0)
        return [spare + own for own in least]

    def built(self, counts: Sequence[Sequence[int]]) -> Study:
        """The design with so many of each kind in each slot, as an ordinary model."""
        by_name = {slot.name: row for slot, row in zip(self.slots, counts, strict=True)}
        return self.study.of(filled(self.study.model, self.study.structure, by_name))

    def totals(self, counts: Sequence[Sequence[int]]) -> dict[str, float]:
        """What a design takes of every resource, from its count of each kind in each slot."""
        bought = [
            (kind.resources, count)
            for slot, row in zip(self.slots, counts, strict=True)
            for kind, count in zip(slot.kinds, row, strict=True)
            if count
        ]
        scales = [(name, self.scales[name]) for name in self.resources]
        return {
            name: scale.amount(math.fsum(scale.count(uses.get(name, 0)) * n for uses, n in bought))
            for name, scale in scales
        }

    def _check(self, design: Design, minimize: str | None) -> None:
        if not self.slots:
            message = say(
                "the system holds none of the slots {names}; use their names in it",
                names=listing(self.unused),
            )
            raise ModelError(message, self.where)
        problems = Problems()
        known = dict.fromkeys(n for slot in design.slots for k in slot.kinds for n in k.resources)
        if not known and not self.is_life_cycle:
            problems.add(say("no kind takes any resource; give each a cost"), self.where)
        for name in [*self.limits, *([minimize] if minimize else [])]:
            if (known or self.is_life_cycle) and name not in known:
                problems.add(unknown(say("resource"), name, known), self.where)
        for name, limit in self.limits.items():
            with problems.at(None):
                check_not_negative(say("the limit on {name}", name=name), limit)
        if self.target is not None:
            with problems.at(self.where if self.target == design.target else None):
                check_target(self.target)
        for slot in self.slots:
            for kind in slot.kinds:
                if kind.block.life is None:
                    problems.add(
                        say(
                            "kind '{kind}' of slot '{slot}' has no data; give it a reliability, "
                            "a rate or a life",
                            kind=kind.block.name,
                            slot=slot.name,
                        ),
                        kind.block.where or slot.where,
                    )
        problems.raise_any()

    def _cost(self, minimize: str | None) -> str:
        if minimize is not None:
            return minimize
        if "cost" in self.resources or not self.resources:
            return "cost"
        if self.target is not None and len(self.resources) > 1:
            raise ModelError(
                say(
                    "the target does not say what to save; set minimize to one of {names}",
                    names=listing(self.resources),
                ),
                self.where,
            )
        return self.resources[0]

    def omissions(self) -> list[str]:
        """A note for each resource that counts and that some kinds do not mention."""
        notes = []
        for name in self.tracked[self.is_life_cycle :]:
            silent = [
                f"{slot.name} {kind.block.name}"
                for slot in self.slots
                for kind in slot.kinds
                if name not in kind.resources
            ]
            if silent:
                notes.append(
                    say(
                        "No {resource} is given for {names}, so it counts as 0.",
                        resource=name,
                        names=listing(silent),
                    )
                )
        return notes


def _with_defaults(slot: Slot, design: Design) -> Slot:
    if slot.needed > (slot.max_units or design.max_units):
        message = say(
            "slot '{name}' needs {needed} units; raise max_units to that or more",
            name=slot.name,
            needed=slot.needed,
        )
        raise ModelError(message, slot.where)
    return replace(
        slot,
        max_units=slot.max_units or design.max_units,
        mixing=design.mixing if slot.mixing is None else slot.mixing,
    )


def _refuse_dependent_slots(study: Study, slots: list[Slot]) -> None:
    model, names = study.model, {slot.name for slot in slots}
    for group in model.common_cause:
        if inside := [name for name in group.members if name in names]:
            raise refusal(
                say(
                    "slot '{slot}' is in a common-cause group, whose factors hold for one size "
                    "and one kind; give the slot a `beta`, or draw the shock as a block of its own",
                    slot=inside[0],
                ),
                group.where,
            )
    for node in walk(*model.roots(), study.structure):
        if isinstance(node, LoadSharing) and (
            inside := [name for name in blocks_in(node) if name in names]
        ):
            raise refusal(
                say(
                    "slot '{slot}' is inside a load-sharing group, which takes only blocks; "
                    "rank the candidate diagrams with {@compare}",
                    slot=inside[0],
                ),
                node.where,
            )
    for environment in model.environments.values():
        if inside := [block.name for block in environment.blocks if block.name in names]:
            raise refusal(
                say(
                    "environment '{name}' gives data to slot '{slot}', which takes its data "
                    "from its kinds; remove that entry",
                    name=environment.name,
                    slot=inside[0],
                ),
                environment.where,
            )
    for slot in slots:
        if model.blocks[slot.name].life is not None:
            message = say(
                "'{name}' is both a slot and a block with data; leave out the data", name=slot.name
            )
            raise ModelError(message, slot.where)
