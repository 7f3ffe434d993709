"""The probabilities that a system of three-state elements works, is open, and is short."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sysrel.analysis.evaluators.inputs import Inputs
from sysrel.distributions.base import Distribution
from sysrel.distributions.derived import ProbabilityShare
from sysrel.distributions.solved import Unsolvable
from sysrel.engine.compiled import Cases, Compiled
from sysrel.engine.logic import FALSE, Builder
from sysrel.errors import NoExactMethodError, UnsupportedError, listing
from sysrel.lowering.lower import lower
from sysrel.lowering.modes import (
    ccf_events_on_elements,
    fractions,
    neither_mode,
    require_exact_modes,
)
from sysrel.messages import say
from sysrel.model.block import Block
from sysrel.model.ccf_events import expand
from sysrel.model.model import blocks_in
from sysrel.model.structure import Structure, rewrite
from sysrel.numerics.arrays import Array, quietly
from sysrel.numerics.panels import Rows, integrate_rows
from sysrel.once import once

WORKS, OPEN, SHORT, DENSITY = range(4)
_MOST_CANCELLED = 1e-4
_CELLS_AT_ONCE = 1 << 18


class _Elements(NamedTuple):
    """A row an element, a column a case."""

    works: Array
    open: Array
    short: Array
    density: Array


class ThreeState:
    def __init__(self, inputs: Inputs, structure: Structure) -> None:
        model = inputs.model
        inputs.require_data()
        require_exact_modes(model, structure)
        self._ccf_events = ccf_events_on_elements(model, structure)
        if any(isinstance(each.block.life, ProbabilityShare) for each in self._ccf_events):
            raise UnsupportedError(
                say(
                    "a common cause on three-state elements with lives must split the hazard, "
                    "since the time of the shock decides their modes"
                )
            )
        if self._ccf_events and inputs.is_repairable:
            raise NoExactMethodError(
                say(
                    "a state graph that recovers has no exact method beside a common cause on "
                    "three-state elements"
                )
            )
        self._groups = [g for g in model.common_cause if model.blocks[g.members[0]].is_three_state]
        own = expand(replace(model, common_cause=tuple(self._groups)), blocks_in(structure)).own

        def own_part(node: Structure) -> Structure:
            return own.get(node.name, node) if isinstance(node, Block) else node

        others = tuple(group for group in model.common_cause if group not in self._groups)
        self._own = inputs.over(
            lower(replace(model, common_cause=others), rewrite([structure], own_part)[structure])
        )
        """Without the CCF events on three-state elements."""
        for distribution in self._own.distributions:
            if isinstance(distribution, Unsolvable):
                raise NoExactMethodError(distribution.reason)
        modules = (
            each.origin for each in self._own.variables if not isinstance(each.origin, Block)
        )
        if grouped := sorted(own.keys() & blocks_in(*modules).keys()):
            raise NoExactMethodError(
                say(
                    "{names}: a common cause on a three-state element in a standby group has no "
                    "exact method",
                    names=listing(grouped),
                )
            )
        shares = np.array([fractions(variable) for variable in self._own.variables])
        self._to_open, self._to_short = shares.T[:, :, None]

    @property
    def is_exact(self) -> bool:
        return not self._ccf_events and all(each.is_exact for each in self._own.distributions)

    def outcomes(self, times: Array) -> list[Array]:
        return [np.minimum(self.measure(each, times), 1.0) for each in (WORKS, OPEN, SHORT)]

    def reliability(self, times: Array) -> Array:
        return self.measure(WORKS, times)

    def density(self, times: Array) -> Array:
        return self.measure(DENSITY, times)

    def measure(self, which: int, times: Array) -> Array:
        if len(self._ccf_events) > 1:
            return np.asarray(self._chained(times)[which])
        function = self._under_ccf_event if self._ccf_events else self._without_ccf
        return self._in_pieces(lambda some: function(which, times[some]), len(times))

    @once
    def _chained(self) -> Callable[[Array], Array]:
        from sysrel.analysis.dependence.element_chains import three_state_chain

        return three_state_chain(self._own, self._ccf_events)

    def first_life(self) -> Distribution:
        """The time until a system that is repaired is first open or short."""
        from sysrel.analysis.dependence.element_chains import repaired_chain
        from sysrel.solvers.markov.solver import ChainLife

        return ChainLife(partial(repaired_chain, self._own))

    def _in_pieces(self, function: Callable[[slice], Array], count: int) -> Array:
        step = max(8, _CELLS_AT_ONCE // len(self._to_open))
        pieces = (function(slice(start, start + step)) for start in range(0, count, step))
        return np.concatenate([np.zeros(0), *pieces])

    def _elements(self, times: Array) -> _Elements:
        curves = self._own.curves
        cases, rows = curves.cases(times), curves.rows
        failed = cases.unreliability[rows]
        modes = failed * self._to_open, failed * self._to_short
        return _Elements(cases.reliability[rows], *modes, curves.densities(times)[rows])

    def _without_ccf(self, which: int, times: Array) -> Array:
        return self._of(which, self._elements(times))

    @quietly
    def _of(self, which: int, elements: _Elements) -> Array:
        works, opened, shorted, density = elements
        compiled = self._own.compiled
        conducting, shorting = Cases(works + shorted, opened), Cases(shorted, works + opened)
        if which == DENSITY:
            modes = (conducting, self._to_open), (shorting, self._to_short)
            first, second = (
                compiled.weighted_birnbaum(cases, np.where(share > 0, density * share, 0.0))
                for cases, share in modes
            )
            return first + second
        if which != WORKS:
            return compiled.pair(conducting)[1] if which == OPEN else compiled.pair(shorting)[0]
        (not_open, is_open), (is_short, not_short) = map(compiled.pair, (conducting, shorting))
        whole = np.minimum(not_open, not_short)
        left: Array = whole - np.where(not_open < not_short, is_short, is_open)
        if (lost := left < _MOST_CANCELLED * whole).any():
            works, opened, shorted = works[:, lost], opened[:, lost], shorted[:, lost]
            failed = opened + shorted
            to_short = np.where(failed > 0, shorted / failed, 0)
            to_open = np.where(failed > 0, opened / failed, 1)
            cases = Cases(np.vstack([works, to_short]), np.vstack([failed, to_open]))
            left[lost] = self._neither.pair(cases)[0]
        return left

    @once
    def _neither(self) -> Compiled:
        """Both modes in one BDD: larger, but it needs no subtraction."""
        builder, count = Builder(), len(self._to_open)
        alive = [builder.variable(number) for number in range(count)]
        would_short = [
            builder.variable(count + number) if share else FALSE
            for number, share in enumerate(self._to_short.ravel().tolist())
        ]
        root = neither_mode(builder, self._own.logic, alive, would_short)
        return self._own.compiler.bdd(builder.finish(root, 2 * count))

    @once
    def _members(self) -> list[int]:
        names = set(self._ccf_events[0].members)
        return [row for row, each in enumerate(self._own.variables) if each.name in names]

    def _struck(self, which: int, elements: _Elements, survived: Array, failed: Array) -> Array:
        """After a CCF event that found each member working, or failed, with these chances."""
        rows = self._members
        works, opened, shorted, density = (table.copy() for table in elements)
        works[rows] = density[rows] = 0
        to_open, to_short = self._to_open[rows[0], 0], self._to_short[rows[0], 0]
        total = np.zeros_like(survived)
        for share, is_open in (to_open, True), (to_short, False):
            if share:
                opened[rows] = failed * to_open + survived * is_open
                shorted[rows] = failed * to_short + survived * (not is_open)
                total += share * self._of(which, _Elements(works, opened, shorted, density))
        return total

    @quietly
    def _under_ccf_event(self, which: int, times: Array) -> Array:
        ccf_event = self._ccf_events[0].block.life
        member = self._own.variables[self._members[0]].distribution
        assert member is not None
        assert isinstance(ccf_event, Distribution)
        elements = self._elements(times)
        spared, hit = ccf_event.pair(times)
        total: Array = np.where(spared > 0, spared * self._of(which, elements), 0.0)
        if not ccf_event.depends_on_time:
            return total + hit * self._struck(which, elements, *member.pair(times))
        if which == DENSITY:
            before = [self._of(each, elements) for each in (WORKS, OPEN, SHORT)]
            after = [
                self._struck(each, elements, *member.pair(times)) for each in (WORKS, OPEN, SHORT)
            ]
            lost = np.where(
                after[0] < 0.5, before[0] - after[0], after[1] + after[2] - before[1] - before[2]
            )
            total += ccf_event.density(times) * np.maximum(lost, 0.0)

        # Integrate over the CCF event's cumulative hazard. Each member's is a multiple of it.
        shares = next(
            g for g in self._groups if self._ccf_events[0].members[0] in g.members
        ).shares()
        if not (share := shares[len(self._ccf_events[0].members)]):
            return total
        ratio = shares[1] / share

        def at_ccf_event(rows: Rows, clock: Array) -> Array:
            columns, exponents = np.repeat(rows, clock.shape[1]), -ratio * clock.ravel()

            def piece(some: slice) -> Array:
                picked = _Elements(*(table[:, columns[some]] for table in elements))
                return self._struck(
                    which, picked, np.exp(exponents[some]), -np.expm1(exponents[some])
                )

            return self._in_pieces(piece, clock.size).reshape(clock.shape) * np.exp(-clock)

        fastest = 1 + ratio * len(self._members)
        marks = np.append(0, np.geomspace(4 / fastest, 745, int(np.log(fastest) / 2.5) + 4))
        edges = np.minimum(marks, ccf_event.cumulative_hazard(times)[:, None])
        edges[~np.isfinite(total)] = 0
        total += integrate_rows(at_ccf_event, edges, floor=1e-13 * np.nan_to_num(total) + 1e-290)
        return total
