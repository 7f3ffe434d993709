"""Standby groups of any distributions in which several units run at once.

Two kinds need only single convolutions: a group with one spare, and cold units all alike.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.model.groups import Standby
from sysrel.numerics.arrays import Array
from sysrel.numerics.quadrature import END_OF_TIME
from sysrel.solvers.convolution.spread import (
    Life,
    Outline,
    Spread,
    TabulatedLife,
    convolve,
    negligible_in,
    sum_of,
    tabulated,
)
from sysrel.solvers.convolution.table import Mass
from sysrel.solvers.convolution.units import Unit


def several_active(group: Standby, units: list[Unit], switch: Unit) -> Distribution | None:
    ends = np.array([0.0, END_OF_TIME])
    running, spares = units[: group.active], units[group.active :]
    if any(unit.fresh_pair(ends)[1].tolist() != [0, 1] for unit in running):
        return None
    is_alike = all(
        (unit.logic, unit.distributions) == (units[0].logic, units[0].distributions)
        for unit in units
    )
    if is_alike and not switch.distributions and all(spare.is_cold for spare in spares):
        return TabulatedLife(partial(_alike, group, units[0]))
    if len(spares) == 1:
        return TabulatedLife(partial(_one_spare, group, running, spares[0], switch))
    return None


def _life(mass: Mass, outlines: list[Outline]) -> Life:
    breakpoints = tuple({time for outline in outlines for time in outline.breakpoints})
    marks = [mark for outline in outlines for mark in outline.marks]
    return Life(
        tabulated(mass, outlines[0], marks, negligible_in(len(outlines) + 3))[0],
        0.0,
        0.0,
        breakpoints,
    )


def _still_running(
    call: Spread, survival: Callable[[Array, Array], Array], outline: Outline, times: Array
) -> Array:
    """The chance that a unit has been called on by each time, and has not failed since."""
    kernel = lambda starts, spans: spans / (starts + spans) * survival(starts, spans)  # noqa: E731
    return convolve(call, kernel, outline, times)


def _one_spare(group: Standby, running: list[Unit], spare: Unit, switch: Unit) -> Life:
    def call_from(unit: Unit) -> Spread:
        def mass(times: Array) -> Array:
            return unit.fresh_mass(times) * switch.fresh_pair(times)[0] * group.switch_success

        breakpoints = (*unit.outline.breakpoints, *spare.waiting_breakpoints, *switch.outline.marks)
        return Spread(mass, unit.outline._replace(breakpoints=breakpoints))

    def ending(times: Array) -> Array:
        alive, dead = switch.fresh_pair(times)
        lost = spare.pair(times, np.zeros_like(times))[1]
        no_relief = dead + alive * (group.switch_failure + group.switch_success * lost)
        # Over the units so far: the probability that none, or one, is replaced, and their masses.
        none, one, none_fails, one_fails = (np.full_like(times, x) for x in (1, 0, 0, 0))
        for unit in running:
            works, fails, call = unit.fresh_pair(times)[0], unit.fresh_mass(times), call_from(unit)
            relief = _still_running(call, lambda *at: spare.pair(*at)[0], spare.outline, times)
            relief_fails = convolve(call, spare.mass, spare.outline, times)
            one_fails = one_fails * works + one * fails + none_fails * relief + none * relief_fails
            none_fails = none_fails * works + none * fails
            none, one = none * works, one * works + none * relief
        return np.asarray(none_fails * no_relief + one_fails)

    relieved = [call_from(unit).outline.then(spare.outline) for unit in running]
    return _life(ending, [*(unit.outline for unit in running), *relieved])


def _alike(group: Standby, unit: Unit) -> Life:
    """Each active place is a renewal process of its own. The group ends with its last spare."""
    spares = len(group.units) - group.active
    failures = [Spread(unit.fresh_mass, unit.outline)]
    for _ in range(spares):
        failures.append(
            Spread(*sum_of(failures[-1], failures[0], 1.0, negligible_in(len(failures))))
        )

    def product(first: Array, second: Array) -> Array:
        return np.array([(first[: k + 1] * second[k::-1]).sum(axis=0) for k in range(spares + 1)])

    def ending(times: Array) -> Array:
        renewed = [
            _still_running(call, lambda _, spans: unit.fresh_pair(spans)[0], unit.outline, times)
            for call in failures[:-1]
        ]
        counts = np.array([unit.fresh_pair(times)[0], *renewed])
        fails = np.array([failure.mass(times) for failure in failures])
        for _ in range(group.active - 1):
            fails = product(fails, counts)
        used = np.arange(spares + 1)
        is_fatal = np.where(used < spares, group.switch_failure, 1.0)
        return np.asarray(group.active * (group.switch_success**used * is_fatal) @ fails)

    return _life(ending, [failure.outline for failure in failures])
