"""Turns each independent module into one part, whose options are its Pareto front."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sysrel import budget
from sysrel.design.options import Options, least_use
from sysrel.engine.compiled import Cases, Compiled
from sysrel.engine.compiler import Compiler
from sysrel.engine.dominance import Indices
from sysrel.engine.logic import AND, TRUE, VARIABLE, Builder, Logic, translated, use_counts
from sysrel.engine.modules import Module, Shape, split
from sysrel.engine.restructure import restructure
from sysrel.laws.numbers import Array, Pair

_MOST_COMBINATIONS = 1_000_000
_MOST_CELLS = 8_000_000
_SHARE_OF_TIME = 0.4


class Part(NamedTuple):
    """Row i of `picks` holds the option of each of `slots` that makes up the part's option i."""

    options: Options
    slots: tuple[int, ...]
    picks: Indices

    def negated(self) -> "Part":
        use, works, fails = self.options
        return self._replace(options=Options(use, fails, works))


class Reduced(NamedTuple):
    """`logic` has a variable for each part, those with slots first. Without it, the parts are all
    in series or all in parallel."""

    parts: list[Part]
    logic: Logic | None
    in_series: bool = True


def fixed_part(works: float, fails: float, resources: int) -> Part:
    options = Options(np.zeros((1, resources)), np.array([works]), np.array([fails]))
    return Part(options, (), np.zeros((1, 0), np.intp))


def reduce(logic: Logic, parts: list[Part], caps: Array, compiler: Compiler) -> Reduced:
    """`parts` has one for each variable, and no slot may stand under a NOT."""
    return _Reduction(parts, caps, compiler).run(logic)


class _Reduction:
    """Copies the logic into `_builder`, with a new variable for each module that it merges.

    A part with slots is always kept the way up in which working helps the system.
    """

    def __init__(self, parts: list[Part], caps: Array, compiler: Compiler) -> None:
        self._parts, self._compiler, self._builder = list(parts), compiler, Builder()
        self._spare = caps - least_use([part.options for part in parts if part.slots]).sum(axis=0)
        self._late = budget.current().seconds_left() * (1 - _SHARE_OF_TIME)

    def run(self, logic: Logic) -> Reduced:
        slotted = [part for part in self._parts if part.slots]
        logic, modules = split(restructure(self._compiler.simplified(logic)))
        new = [self._builder.variable(n[1]) if n[0] == VARIABLE else TRUE for n in logic.nodes]
        for module in modules:
            budget.checkpoint("combining independent parts")
            new[module.node] = self._module(module, new, is_top=module.node == logic.root >> 1)
        reduced = self._finish(new[logic.root >> 1] ^ (logic.root & 1))
        # A slot on which nothing depends must still be filled.
        placed = {slot for part in reduced.parts for slot in part.slots}
        idle = [self._idle(p, reduced.in_series) for p in slotted if p.slots[0] not in placed]
        if reduced.logic is None:
            return reduced._replace(parts=idle + reduced.parts)
        builder, count = Builder(), len(idle) + len(reduced.parts)
        root = builder.copy(reduced.logic, [builder.variable(i) for i in range(len(idle), count)])
        return Reduced(idle + reduced.parts, builder.finish(root, count))

    def _idle(self, part: Part, in_series: bool) -> Part:
        works = np.full(part.options.size, float(in_series))
        return self._pruned(part._replace(options=Options(part.options.use, works, 1 - works)))

    def _part_at(self, literal: int) -> Part | None:
        kind, number, _ = self._builder.nodes[literal >> 1]
        return self._parts[number] if kind == VARIABLE else None

    def _variable(self, part: Part) -> int:
        self._parts.append(part)
        return self._builder.variable(len(self._parts) - 1)

    def _module(self, module: Module, new: list[int], is_top: bool) -> int:
        arguments = translated(module.arguments, new)
        (kind, _, operands), *more = module.shape.gates
        if kind == AND and not more:
            return self._conjunction(translated(operands, [TRUE, *arguments]), is_top)
        parts = [part for each in arguments if (part := self._part_at(each)) is not None]
        has_slots = any(part.slots for part in parts)
        if 0 < len(parts) == len(arguments) and not (is_top and has_slots):
            builder = Builder()
            own = [builder.variable(i) ^ (each & 1) for i, each in enumerate(arguments)]
            logic = builder.finish(_apply(builder, module.shape, own), len(own))
            is_fault = any(parts[i].slots for i in logic.negated_variables())
            logic = logic._replace(root=logic.root ^ is_fault)
            merged = self._merge(parts, partial(_evaluate, self._compiler.diagrams(logic)))
            if merged is not None:
                return self._variable(merged) ^ is_fault
        return _apply(self._builder, module.shape, arguments)

    def _conjunction(self, operands: list[int], is_top: bool) -> int:
        """An AND is its parts in series, or the failure of its parts in parallel."""
        known = [(part, each) for each in operands if (part := self._part_at(each)) is not None]
        rest = [each for each in operands if self._part_at(each) is None]
        is_fault = any(part.slots and each & 1 for part, each in known)
        parts = [part.negated() if (each & 1) != is_fault else part for part, each in known]
        combine = _in_parallel if is_fault else _in_series
        groups = [part for part in parts if part.slots]
        if fixed := [part.options for part in parts if not part.slots]:
            works, fails = combine([each.works for each in fixed], [each.fails for each in fixed])
            groups.insert(0, fixed_part(works[0], fails[0], len(self._spare)))
        merged: list[Part] = []
        for part in groups:
            # The search does better on the parts at the top than on their whole front.
            if (
                merged
                and (rest or not is_top)
                and (both := self._merge([merged[-1], part], combine))
            ):
                merged[-1] = both
            else:
                merged.append(part)
        return self._builder.all_of([*(self._variable(part) ^ is_fault for part in merged), *rest])

    def _merge(
        self, parts: list[Part], combine: Callable[[list[Array], list[Array]], Pair]
    ) -> Part | None:
        """The parts as one, unless they have too many combinations."""
        options = [part.options for part in parts]
        slots = tuple(slot for part in parts for slot in part.slots)
        if slots and budget.current().seconds_left() < self._late:
            return None
        extra, rows = np.zeros((1, len(self._spare))), np.zeros((1, 0), np.intp)
        varying = [i for i, each in enumerate(options) if each.size > 1]
        most = min(_MOST_COMBINATIONS, _MOST_CELLS // (len(parts) + len(slots)))
        least = least_use(options)
        for i in varying:
            if len(extra) * options[i].size > max(most, options[i].size):
                return None
            sums = extra[:, None] + (options[i].use - least[i])
            earlier, own = np.nonzero((sums <= self._spare).all(axis=2))
            extra, rows = sums[earlier, own], np.column_stack([rows[earlier], own])
        if not len(extra):
            return None
        chosen = dict(zip(varying, rows.T, strict=True))
        columns = [chosen.get(i, np.zeros(len(extra), np.intp)) for i in range(len(parts))]
        works, fails = combine(
            [each.works[column] for each, column in zip(options, columns, strict=True)],
            [each.fails[column] for each, column in zip(options, columns, strict=True)],
        )
        picks = np.hstack([part.picks[column] for part, column in zip(parts, columns, strict=True)])
        return self._pruned(Part(Options(extra + least.sum(axis=0), works, fails), slots, picks))

    def _pruned(self, part: Part) -> Part:
        rows = part.options.worthwhile(np.full_like(self._spare, math.inf))
        return Part(part.options.at(rows), part.slots, part.picks[rows])

    def _finish(self, root: int) -> Reduced:
        kind, _, operands = self._builder.nodes[root >> 1]
        if root >> 1 == 0:
            return Reduced([fixed_part(1.0 - root, float(root), len(self._spare))], None)
        members = operands if kind == AND else (root & ~1,)
        known = [(part, each) for each in members if (part := self._part_at(each)) is not None]
        if len(known) == len(members):
            parts = [part.negated() if (each ^ root) & 1 else part for part, each in known]
            return Reduced(parts, None, in_series=not root & 1)
        nodes = self._builder.nodes
        used = [
            n[1]
            for n, uses in zip(nodes, use_counts(nodes, root), strict=True)
            if uses and n[0] == VARIABLE
        ]
        used.sort(key=lambda number: not self._parts[number].slots)
        builder, literals = Builder(), [TRUE] * len(self._parts)
        for position, number in enumerate(used):
            literals[number] = builder.variable(position)
        root = builder.copy(self._builder.finish(root, len(literals)), literals)
        return Reduced([self._parts[number] for number in used], builder.finish(root, len(used)))


def _apply(builder: Builder, shape: Shape, arguments: Sequence[int]) -> int:
    literals = [TRUE, *arguments]
    for kind, detail, operands in shape.gates:
        literals.append(builder.gate(kind, detail, translated(operands, literals)))
    return literals[-1]


def _evaluate(compiled: Compiled, works: list[Array], fails: list[Array]) -> Pair:
    return compiled.pair(Cases(np.array(works), np.array(fails)))


def _in_series(works: list[Array], fails: list[Array]) -> Pair:
    all_work, any_fails = works[0], fails[0]
    for one_works, one_fails in zip(works[1:], fails[1:], strict=True):
        all_work, any_fails = all_work * one_works, any_fails + all_work * one_fails
    return all_work, any_fails


def _in_parallel(works: list[Array], fails: list[Array]) -> Pair:
    return _in_series(fails, works)[::-1]
