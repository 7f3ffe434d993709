"""Standby groups of any distributions, by convolution.

docs/dependent-failures.md states the rules, and tests/solvers/test_standby_rules.py checks them.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.distributions.solved import Solved
from sysrel.distributions.weibull import Weibull
from sysrel.model.block import Block
from sysrel.model.groups import Standby
from sysrel.model.model import blocks_in
from sysrel.model.structure import Constant
from sysrel.numerics.arrays import Array, Pair
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.solvers.convolution.spread import (
    Life,
    Spread,
    TabulatedLife,
    convolve,
    negligible_in,
    tabulated,
)
from sysrel.solvers.convolution.units import Unit
from sysrel.solvers.variables import Lower


def convolved_standby(group: Standby, lower: Lower) -> Distribution | None:
    """None if the group is not of a kind that convolution covers."""
    if sum(len(blocks_in(part)) for part in group.parts) > len(blocks_in(group)):
        return None
    if (delayed := _without_locations(group, lower)) is not None:
        return delayed
    units = [Unit(lower(unit)) for unit in group.units]
    switch = Unit(lower(Constant(True) if group.switch is None else group.switch))
    if not all(unit.is_solvable for unit in units[group.active :]):
        return None
    if group.active == 1:
        return TabulatedLife(_Relay(group, units, switch).solve)
    from sysrel.solvers.convolution.several_active import several_active

    return several_active(group, units, switch)


def _without_locations(group: Standby, lower: Lower) -> Distribution | None:
    """For cold units behind a perfect switch, the Weibull locations add up to one delay."""
    if group.active > 1 or group.switch is not None or group.switch_failure:
        return None
    if any(block.dormant is not None for block in blocks_in(*group.units[1:]).values()):
        return None
    delay, units = 0.0, []
    for unit in group.units:
        if isinstance(unit, Block) and unit.duty is None and isinstance(unit.life, Weibull):
            delay += unit.life.location
            unit = replace(unit, life=replace(unit.life, location=0.0))
        units.append(unit)
    distribution = convolved_standby(replace(group, units=tuple(units)), lower) if delay else None
    return distribution and _Delayed(distribution, delay)


class _Delayed(Solved):
    def __init__(self, distribution: Distribution, delay: float) -> None:
        self._distribution, self._delay = distribution, delay

    @property
    def is_exact(self) -> bool:
        return False

    def pair(self, times: Array) -> Pair:
        up, down = self._distribution.pair(np.maximum(times - self._delay, 0))
        return np.where(times < self._delay, 1.0, up), np.where(times < self._delay, 0.0, down)

    def density(self, times: Array) -> Array:
        later = self._distribution.density(np.maximum(times - self._delay, 0))
        return np.where(times < self._delay, 0.0, later)

    def breakpoints(self) -> tuple[float, ...]:
        return tuple(time + self._delay for time in (0, *self._distribution.breakpoints()))


def _at(time: float) -> Array:
    return np.array([time], float)


class _Relay:
    """One unit runs at a time.

    The time at which each spare is called is found as if the switch never failed. A switch that
    works at one changeover worked at all earlier ones, so only the last one needs to check it.
    """

    def __init__(self, group: Standby, units: list[Unit], switch: Unit) -> None:
        self._first, *self._spares = units
        self._switch = switch
        self._success, self._failure = group.switch_success, group.switch_failure
        self._switch_ages = any(each.depends_on_time for each in switch.distributions)
        self._is_plain = not (switch.distributions or self._failure)
        self._calls: list[tuple[float, Spread]] = []
        """For each spare, and one more: the probability of a call at 0, and the later mass."""

    def solve(self) -> Life:
        first, zero = self._first, _at(0)
        self._calls = calls = [
            (first.fresh_pair(zero)[1][0], Spread(first.fresh_mass, first.outline))
        ]
        marks = [*first.outline.marks, *self._switch.outline.marks]
        for spare in self._spares:
            at_once, call = calls[-1]
            guess = call.outline.then(spare.outline)
            guess = guess._replace(breakpoints=(*guess.breakpoints, *spare.waiting_breakpoints))
            earlier = [] if spare.is_cold and not at_once else [*marks, *spare.outline.marks]
            table, outline = tabulated(
                partial(self._next_call, spare, at_once, call),
                guess,
                earlier,
                negligible_in(len(calls)),
            )
            calls.append((at_once * spare.pair(zero, zero)[1][0], Spread(table, outline)))
            marks += outline.marks
        outline = calls[-1][1].outline
        if not (self._is_plain and self._spares):
            table = tabulated(self._ending, outline, marks, negligible_in(len(calls) + 1))[0]

        alive, dead = self._switch.fresh_pair(zero)
        at_start = calls[0][0] * dead + alive * calls[-1][0]
        lasting = first.fresh_pair(_at(END_OF_TIME))[0][0]
        for spare, (at_once, call) in zip(self._spares, calls, strict=False):
            at_start += alive * at_once * self._failure * spare.pair(zero, zero)[0]
            if for_ever := self._for_ever(spare, None, zero)[0]:
                later = tabulated(partial(self._for_ever, spare, call), call.outline, marks)[0]
                lasting += at_once * for_ever + later.total
        return Life(
            table, at_start[0], lasting, (*outline.breakpoints, *self._switch.outline.breakpoints)
        )

    def _next_call(self, spare: Unit, at_once: float, call: Spread, times: Array) -> Array:
        zeros = np.zeros_like(times)
        skipped = call.mass(times) * spare.pair(times, zeros)[1]
        run = convolve(
            self._with_breakpoints(call, spare), spare.mass, spare.outline, times, skipped
        )
        if at_once:
            run += at_once * spare.mass(zeros, times)
        return skipped + self._success * run

    def _with_breakpoints(self, call: Spread, spare: Unit) -> Spread:
        breakpoints = (
            *call.outline.breakpoints,
            *spare.waiting_breakpoints,
            *self._switch.outline.marks,
        )
        return call._replace(outline=call.outline._replace(breakpoints=breakpoints))

    def _ending(self, times: Array) -> Array:
        """The mass of the group's failure."""
        zeros = np.zeros_like(times)
        alive, dead = self._switch.fresh_pair(times)
        total = alive * self._calls[-1][1].mass(times) + dead * self._first.fresh_mass(times)
        for spare, (at_once, call) in zip(self._spares, self._calls, strict=False):
            total += alive * self._failure * call.mass(times) * spare.pair(times, zeros)[0]
            if self._switch_ages:
                kernel = partial(self._stranded, spare)
                total += at_once * kernel(zeros, times)
                total += convolve(
                    self._with_breakpoints(call, spare), kernel, spare.outline, times, total
                )
        return total

    def _stranded(self, spare: Unit, starts: Array, spans: Array) -> Array:
        """The spare took over, and the switch failed while it ran."""
        alive, dead = self._switch.fresh_pair(starts)
        alive_later, dead_later = self._switch.fresh_pair(starts + spans)
        lost = np.where(dead_later < 0.5, dead_later - dead, alive - alive_later)
        return self._success * np.maximum(lost, 0) * spare.mass(starts, spans)

    def _for_ever(self, spare: Unit, call: Spread | None, times: Array) -> Array:
        """The chance, or with a call the mass, of taking over at these times and never failing."""
        lasts = spare.pair(times, np.full_like(times, END_OF_TIME / 2))[0]
        chance = self._success * self._switch.fresh_pair(times)[0] * lasts
        return chance if call is None else chance * call.mass(times)
