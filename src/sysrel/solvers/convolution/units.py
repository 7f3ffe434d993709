"""A unit of a standby group, which waits until it is called on and then runs."""

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.engine.compiled import Cases, Compiled
from sysrel.engine.compiler import Compiler
from sysrel.model.block import Block
from sysrel.model.model import blocks_in
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.once import once
from sysrel.solvers.convolution.spread import Outline, mass_of, outline_of
from sysrel.solvers.variables import Lowered


class Unit:
    def __init__(self, lowered: Lowered) -> None:
        self.logic, variables = lowered
        self.distributions = [
            each.distribution for each in variables if each.distribution is not None
        ]
        self._waits = [getattr(each.origin, "dormant", None) for each in variables]
        self._blocks = list(zip(self.distributions, self._waits, strict=True))
        self._is_block = self.logic.is_one_variable
        inner = (each.origin for each in variables if not isinstance(each.origin, Block))
        self.is_solvable = all(block.dormant is None for block in blocks_in(*inner).values())
        """Whether it can be a spare: a group inside it must not age while it waits."""
        self.is_cold = all(waiting is None for waiting in self._waits)
        self.waiting_breakpoints = [
            time
            for life, waiting in self._blocks
            if waiting is not None
            for time in (waiting if isinstance(waiting, Distribution) else life).breakpoints()
        ]

    @once
    def _compiled(self) -> Compiled:
        return Compiler().bdd(self.logic)

    @once
    def outline(self) -> Outline:
        return outline_of(
            self.fresh_pair, sorted({k for each in self.distributions for k in each.breakpoints()})
        )

    def _cases(self, starts: Array | None, spans: Array) -> Cases:
        up, down = np.empty((2, len(self.distributions), spans.size))
        for row, (distribution, waiting) in enumerate(self._blocks):
            ages = spans if starts is None or waiting != "hot" else starts + spans
            up[row], down[row] = distribution.pair(ages.ravel())
            if starts is not None and isinstance(waiting, Distribution):
                kept, lost = waiting.pair(starts.ravel())
                up[row], down[row] = kept * up[row], lost + kept * down[row]
        return Cases(up, down)

    def _densities(self, starts: Array | None, spans: Array) -> Array:
        table = np.empty((len(self.distributions), spans.size))
        for row, (distribution, waiting) in enumerate(self._blocks):
            ages = spans if starts is None or waiting != "hot" else starts + spans
            table[row] = distribution.density(ages.ravel())
            if starts is not None and isinstance(waiting, Distribution):
                table[row] *= waiting.pair(starts.ravel())[0]
        return table

    def pair(self, starts: Array | None, spans: Array) -> Pair:
        """The chance that it works `spans` after it was called on, and that it does not."""
        cases = self._cases(starts, spans)
        up, down = (cases[0][0], cases[1][0]) if self._is_block else self._compiled.pair(cases)
        return up.reshape(spans.shape), down.reshape(spans.shape)

    @quietly
    def mass(self, starts: Array | None, spans: Array) -> Array:
        """The span times the density of its failure."""

        def density(spans: Array) -> Array:
            if self._is_block and self.is_cold:
                return self.distributions[0].density(spans.ravel()).reshape(spans.shape)
            table = self._densities(starts, spans)
            if self._is_block:
                return table.reshape(spans.shape)
            cases = self._cases(starts, spans)
            return self._compiled.weighted_birnbaum(cases, table).reshape(spans.shape)

        return mass_of(density)(spans)

    def fresh_pair(self, times: Array) -> Pair:
        """For a unit that runs from the start, and so never waits."""
        return self.pair(None, times)

    def fresh_mass(self, times: Array) -> Array:
        return self.mass(None, times)
