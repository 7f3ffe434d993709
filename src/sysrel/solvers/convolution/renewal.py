"""The availability of a block with any distributions of life and repair, from the renewal equation.

Its Laplace transform gives most values quickly (`octaves.py`). This file has the slower way to the
rest, which keeps the digits of the smallest.

The failure frequency is the sum of the densities of the first, second, third... failure. Each
round doubles the number of terms, until they cover the time asked for or the sum is constant.
"""

import math
from threading import Lock
from typing import NamedTuple

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.distributions.solved import Repairable, Solved
from sysrel.errors import NoExactMethodError, UnsupportedError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.numerics.quadrature import END_OF_TIME, no_convergence
from sysrel.once import once
from sysrel.solvers.convolution.octaves import OctaveRenewal, fixed_part, spread
from sysrel.solvers.convolution.regular import FEW_CYCLES, RegularRenewal
from sysrel.solvers.convolution.spread import (
    Outline,
    Spread,
    check_total,
    convolve,
    sum_of,
    tabulated,
    unfinished,
)
from sysrel.solvers.convolution.table import Table
from sysrel.solvers.markov.chain import Flags

_MOST_CYCLES = 2**24
_FLAT = 2e-9
_NEGLIGIBLE = 1e-55
"""Applies to the later failures only. Where the sum is this small, the first is all of it."""
_UNSEEN = np.array([1e-13])
_NARROW = 1.6
"""A life is regular if its 99% quantile is at most this many times its 1% quantile."""
_IN_STEP = 0.15
"""If 98% of cycles end within this share of a cycle, the sum fails after `_MOST_IN_STEP`."""
_MOST_IN_STEP = 63
_MOST_PEAKS = 4000


class _Sum(NamedTuple):
    """The times of the first `terms` failures, and the total length of that many cycles."""

    failures: Spread
    total: float
    cycles: Spread
    length: Table
    terms: int
    horizon: float
    """Up to here, the later failures add nothing."""
    is_flat: bool = False
    later: Table | None = None
    """The failures after the first."""


class Renewal(Solved, Repairable):
    def __init__(self, life: Distribution, repair: Distribution) -> None:
        self._life, self._repair = life, repair
        self._sum: _Sum | UnsupportedError | None = None
        self._lock = Lock()

    @property
    def is_exact(self) -> bool:
        return False

    def first_failure(self) -> Distribution:
        return self._life

    @once
    def _steady(self) -> tuple[float, float, float]:
        """The availability, the unavailability and the frequency."""
        # A life without a density refuses here: cycles of one length would stay in step for ever.
        self._life.density(np.zeros(1))
        up, down = self._life.expected_life(), self._repair.expected_life()
        if math.isinf(down) and math.isinf(up):
            raise UnsupportedError(
                say("a block whose mean life and repair are infinite never settles")
            )
        if math.isinf(down):
            return 0.0, 1.0, 0.0
        return (1.0 if math.isinf(up) else up / (up + down)), down / (up + down), 1 / (up + down)

    @once
    def _spreads(self) -> tuple[Spread, Spread]:
        return spread(self._life), spread(self._repair)

    def _covering(self, time: float) -> _Sum:
        for distribution in self._life, self._repair:
            distribution.density(np.zeros(1))  # One that has none gives its own reason.
        with self._lock:
            if isinstance(self._sum, UnsupportedError):
                raise self._sum
            try:
                self._sum = found = self._sum or self._first()
                while found.horizon < time and not found.is_flat:
                    self._sum = found = self._doubled(found)
            except UnsupportedError:
                self._sum = NoExactMethodError(say("the renewal equation did not converge"))
                raise self._sum from None
            return found

    @once
    def _ever(self) -> list[float]:
        """The chances that a life, and a repair, ever end."""
        return [each.pair(np.array([END_OF_TIME]))[1][0] for each in (self._life, self._repair)]

    @property
    def _ends_at_once(self) -> bool:
        """Whether a life or a repair can end at time 0, which the densities would not show."""
        return any(each.pair(np.zeros(1))[1][0] for each in (self._life, self._repair))

    def _first(self) -> _Sum:
        life, repair = self._ever
        if self._ends_at_once:
            raise no_convergence()
        length, outline = sum_of(*self._spreads, life * repair, _NEGLIGIBLE)
        return _Sum(self._spreads[0], life, Spread(length, outline), length, 1, 0.0)

    def _doubled(self, old: _Sum) -> _Sum:
        if old.terms >= _MOST_CYCLES:
            raise no_convergence()

        in_cycles = _NEGLIGIBLE * (2.0 * old.terms) ** 3
        in_failures = in_cycles * 8 * old.terms

        def mass(times: Array) -> Array:
            known = 0.0 if old.later is None else old.later(times)
            kernel = lambda _, spans: old.cycles.mass(spans)  # noqa: E731
            return known + convolve(
                old.failures, kernel, old.cycles.outline, times, known + 1e10 * in_failures
            )

        guess = old.failures.outline.then(old.cycles.outline)
        # Breakpoints fade as they are convolved, so only the first few are followed.
        guess = guess._replace(breakpoints=guess.breakpoints[:8])
        marks = [*old.failures.outline.marks, *old.cycles.outline.marks]
        table, outline = tabulated(mass, guess, marks, in_failures)
        first, once_at_least = self._spreads[0], self._ever[0]
        total = old.total * (1 + old.length.total)
        check_total(once_at_least + table.total, total)
        later = table.scaled((total - once_at_least) / table.total) if table.total > 1e-3 else table
        quantiles = np.append(first.outline.quantiles[:2], outline.quantiles[2:])
        outline = Outline(np.sort(quantiles), outline.breakpoints)
        length, cycles = sum_of(old.cycles, old.cycles, old.length.total**2, in_cycles)
        horizon = float(length.quantiles(_UNSEEN)[0]) if length.total > 1e-13 else math.inf
        new = _Sum(
            Spread(lambda times: first.mass(times) + later(times), outline),
            total,
            Spread(length, cycles._replace(breakpoints=cycles.breakpoints[:8])),
            length,
            2 * old.terms,
            horizon,
            later=later,
        )
        return new._replace(is_flat=horizon < math.inf and self._is_flat(new))

    def _is_flat(self, found: _Sum) -> bool:
        _, down, frequency = self._steady
        times = found.horizon * np.geomspace(0.5, 1, 13)
        if not (np.abs(found.failures.mass(times) / times - frequency) <= _FLAT * frequency).all():
            return False
        return bool((np.abs(self._down(found, times) - down) <= _FLAT * down).all())

    def _down(self, found: _Sum, times: Array) -> Array:
        return unfinished(found.failures, self._repair, self._spreads[1].outline, times)

    @once
    def _regular(self) -> RegularRenewal | None:
        """The method for many cycles, if the life is narrow enough to need it."""
        outlines = [each.outline for each in self._spreads]
        _, early, _, late, _ = outlines[0].quantiles
        if late > _NARROW * early or outlines[0].breakpoints or min(self._ever) < 1:
            return None
        if self._ends_at_once:
            return None
        steady = np.array(self._steady[1:])
        return RegularRenewal(self._life, self._repair, outlines, steady) if steady.all() else None

    def _after_many_cycles(self, times: Array) -> Array:
        """The unavailability and the frequency, with NaN where the sum must give them."""
        found = np.full((2, *times.shape), np.nan)
        wanted = (times > 0) & (times < END_OF_TIME)
        if not wanted.any():
            return found
        life, repair = (each.outline.quantiles for each in self._spreads)
        cycle = life[2] + repair[2]
        if (late := wanted & (times > FEW_CYCLES * cycle)).any() and self._regular is not None:
            with self._lock:
                found[:, late] = self._regular.at(times[late])
        is_in_step = life[3] - life[1] + repair[3] - repair[1] < _IN_STEP * cycle
        if is_in_step and np.isnan(found[0][wanted & (times > _MOST_IN_STEP * cycle)]).any():
            raise NoExactMethodError(
                say(
                    "a life is so regular that its failures are still in step, and the renewal "
                    "equation cannot be solved to 8 digits this late"
                ),
                say("take the steady state, or estimate it with {@simulate}"),
            )
        return found

    def _solved_for(self, times: Array, known: Flags) -> tuple[_Sum | None, Flags]:
        """The sum that covers the times not yet `known`, and which of them it is needed for."""
        wanted = (times > 0) & (times < END_OF_TIME) & ~known
        if not wanted.any():
            return None, wanted
        found = self._covering(times[wanted].max())
        return found, wanted & (times <= found.horizon)

    @once
    def _octaves(self) -> OctaveRenewal | None:
        self._life.density(np.zeros(1))  # One that has none gives its own reason.
        if self._life.pair(np.zeros(1))[1][0]:
            return None
        return OctaveRenewal(self._life, self._repair, lambda: np.array(self._steady))

    def pair(self, times: Array) -> Pair:
        up, down = found = np.full((2, *times.shape), np.nan)
        if (inside := (times > 0) & (times < END_OF_TIME)).any() and self._octaves is not None:
            with self._lock:
                found[:, inside] = self._octaves.pair(times[inside])
        if (rest := np.isnan(down)).any():
            found[:, rest] = self._summed_pair(times[rest])
        return up, down

    def density(self, times: Array) -> Array:
        found = np.full(times.shape, np.nan)
        if (inside := (times > 0) & (times < END_OF_TIME)).any() and self._octaves is not None:
            with self._lock:
                found[inside] = self._octaves.frequency(times[inside])
        if (rest := np.isnan(found)).any():
            found[rest] = self._summed_density(times[rest])
        return found

    def _summed_pair(self, times: Array) -> Pair:
        after = self._after_many_cycles(times)[0]
        found, early = self._solved_for(times, known := ~np.isnan(after))
        up, down = np.ones_like(times), np.zeros_like(times)
        if (late := (times > 0) & ~early).any():
            up[late], down[late], _ = self._steady
        up[known], down[known] = 1 - after[known], after[known]
        if found is not None:
            down[early] = self._down(found, times[early])
            up[early] = 1 - down[early]
            if (low := early & (down > 0.99)).any():
                total = found.total * self._ever[1]
                negligible = _NEGLIGIBLE * 64 * float(found.terms) ** 4
                repaired = Spread(*sum_of(found.failures, self._spreads[1], total, negligible))
                up[low] = unfinished(repaired, self._life, self._spreads[0].outline, times[low])
                up[low] += self._life.pair(times[low])[0]
        return up, down

    @quietly
    def _summed_density(self, times: Array) -> Array:
        after = self._after_many_cycles(times)[1]
        found, early = self._solved_for(times, known := ~np.isnan(after))
        frequency = self._life.density(np.zeros_like(times))
        if (late := (times > 0) & ~early).any():
            frequency[late] = self._steady[2]
        frequency[known] = after[known]
        if found is not None:
            frequency[early] = found.failures.mass(times[early]) / times[early]
        return frequency

    def landmarks(self, end: float) -> Array:
        marks = np.array(self._spreads[0].outline.marks)
        if fixed_part(self._repair):
            corners = np.multiply.outer([1, 2, 3], self._spreads[1].outline.marks)
            marks = np.append(marks, corners)
        if self._regular is None:
            return marks
        # Each later failure has a peak of its own.
        cycle = 1 / self._steady[2]
        starts = cycle * np.arange(1, min(end / cycle, _MOST_PEAKS))
        return np.append(marks, starts + self._spreads[0].outline.typical)
