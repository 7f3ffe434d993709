"""The renewal equation by its Laplace transform, an octave of time at once.

This is the quick way. It gives NaN wherever it cannot vouch for nine digits of a value.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.numerics.arrays import Array, Pair, quietly
from sysrel.numerics.panels import Rows
from sysrel.solvers.convolution.laplace import TOLERANCE, Series, Transform, grid, octaves_of
from sysrel.solvers.convolution.spread import Outline, spread_of, unfinished

_UP, _DOWN, _DOWN_AGAIN, _FAILING_AGAIN = range(4)
_COARSE, _FINE = 1, 4
_FEW_CYCLES = 16
_AT_ONCE = 8
_RANGE = 900
_PEAK = 20
"""The highest density that the filter lets through, in an octave's units."""
_MOST_DELAYS = 400
_TIMES_AT_ONCE = 1 << 14

spread = lru_cache(maxsize=64)(spread_of)


class _Transforms:
    """Those of a distribution, less a `delay` before which it cannot end."""

    def __init__(self, distribution: Distribution, delay: float = 0.0) -> None:
        self._distribution, self._delay = distribution, delay
        self.outline: Outline = spread(distribution).outline
        early, late = self.outline.quantiles[[1, 3]]
        marks = self.outline.marks if late < 2 * early else self.outline.breakpoints
        self._marks = np.array(marks) - delay
        self._known: dict[tuple[int, int], Transform] = {}

    def solved(self, fineness: int, octaves: Rows) -> Transform:
        pair = lambda times: self._distribution.pair(times + self._delay)  # noqa: E731
        return grid(fineness).transform(pair, self._marks, octaves)

    def kept(self, fineness: int, octaves: Rows) -> Transform:
        if new := [each for each in octaves.tolist() if (fineness, each) not in self._known]:
            found = zip(*self.solved(fineness, np.array(new)), strict=True)
            self._known.update(
                {(fineness, n): Transform(*x) for n, x in zip(new, found, strict=True)}
            )
        rows = (self._known[fineness, each] for each in octaves.tolist())
        return Transform(*map(np.array, zip(*rows, strict=True)))


_shared = lru_cache(maxsize=64)(_Transforms)
"""Blocks with different lives often have one repair."""


class OctaveRenewal:
    def __init__(
        self, life: Distribution, repair: Distribution, steady: Callable[[], Array]
    ) -> None:
        """`steady` gives the availability, the unavailability and the frequency in the long run."""
        self._life, self._repair, self._steady = life, repair, steady
        self._lives = _Transforms(life)
        cycle = self._lives.outline.typical + _shared(repair).outline.typical
        self._known: dict[int, dict[int, tuple[Array, ...]]] = {_COARSE: {}, _FINE: {}}
        self._followed = math.floor(math.log2(_FEW_CYCLES * cycle)) - 1
        """Up to this octave, no wave is too short to be seen."""
        self._is_flat = self._is_lost = False
        self._coarse_until = math.inf

    def pair(self, times: Array) -> Pair:
        found = self._at(times, self._pair, self._delayed_pair, [0, 1])
        return found[0], found[1]

    def frequency(self, times: Array) -> Array:
        return np.asarray(self._at(times, self._frequency, self._delayed_frequency, [2])[0])

    @quietly
    def _at(
        self,
        times: Array,
        direct: Callable[[int, Array], Array],
        delayed: Callable[[int, Array], Array],
        measures: list[int],
    ) -> Array:
        found = np.full((len(measures), len(times)), np.nan)
        octaves = octaves_of(times)[0]
        self._follow(min(int(octaves.max()), _RANGE))
        if self._is_flat:
            found[:, octaves > self._followed] = self._steady()[measures, None]
        seen = (octaves <= self._followed) & (np.abs(octaves) <= _RANGE)
        delay = fixed_part(self._repair)
        near = (times < _MOST_DELAYS * delay) & (np.abs(octaves) <= _RANGE)
        for method, fineness, usable in (
            (direct, _COARSE, seen & (octaves <= self._coarse_until)),
            (delayed, _COARSE, near),
            (direct, _FINE, seen),
            (delayed, _FINE, near),
        ):
            wanted = np.flatnonzero(usable & np.isnan(found[0]))
            step = _TIMES_AT_ONCE // fineness // (1 if method is direct else 64)
            for start in range(0, len(wanted), step):
                some = wanted[start : start + step]
                found[:, some] = method(fineness, times[some])
        return found

    def _follow(self, last: int) -> None:
        """Failures that stay in step make a wave, which both filters miss once it is short enough.

        It shows first in an earlier octave, so a late one counts only if those before are resolved.
        """
        while self._followed < last and not (self._is_flat or self._is_lost):
            octave = self._followed + 1
            fineness = _COARSE if octave <= self._coarse_until else _FINE
            if octave not in self._known[fineness]:
                count = _AT_ONCE if fineness == _COARSE else 1
                self._series(fineness, np.arange(octave, min(octave + count, last + 1)))
            times = np.ldexp(np.linspace(0.5, 1, 47, endpoint=False), octave)
            values, errors = self._values(fineness, times, [_UP, _DOWN, _FAILING_AGAIN])
            if (errors.max(axis=1) <= 10 * TOLERANCE * values.max(axis=1)).all():
                self._followed = octave
                values[2] += self._life.density(times)
                steady = self._steady()[:, None]
                self._is_flat = bool((np.abs(values - steady) < TOLERANCE * steady).all())
            elif fineness == _COARSE:
                self._coarse_until = self._followed
            else:
                self._is_lost = True

    def _series(self, fineness: int, octaves: Rows) -> Series:
        known = self._known[fineness]
        if len(new := np.array([each for each in octaves.tolist() if each not in known])):
            life = self._lives.solved(fineness, new)
            repair, rates = _shared(self._repair).kept(fineness, new), grid(fineness).rates
            down = life.density * repair.survival
            cycles = 1 / (rates * (life.survival + down))
            again = life.density * repair.density * cycles
            curves = [life.survival * cycles, down * cycles, down * again, life.density * again]
            found = grid(fineness).inverse(np.stack(curves, axis=1))
            found.heights[:, _DOWN_AGAIN] += life.failure * found.heights[:, _DOWN]
            found.heights[:, _FAILING_AGAIN] += _PEAK * life.failure**2
            known.update(zip(new.tolist(), zip(*found, strict=True), strict=True))
        return Series(*map(np.array, zip(*(known[each] for each in octaves.tolist()), strict=True)))

    def _values(self, fineness: int, times: Array, curves: list[int]) -> Pair:
        octaves, places = octaves_of(times)
        distinct, rows = np.unique(octaves, return_inverse=True)
        values, errors = self._series(fineness, distinct).at(rows, places, curves)
        if curves[-1] == _FAILING_AGAIN:
            values[-1], errors[-1] = np.ldexp([values[-1], errors[-1]], -octaves)
        return values, errors

    def _pair(self, fineness: int, times: Array) -> Array:
        (down,), (error,) = self._values(fineness, times, [_DOWN])
        if (rough := ~(error <= TOLERANCE * down)).any():
            # The first failure has the steepest rise and the sharpest corners, and needs no series.
            (again,), (error[rough],) = self._values(fineness, times[rough], [_DOWN_AGAIN])
            down[rough] = again + self._first_down(times[rough])
        up = 1 - down
        if (low := down > 0.9).any():
            (up[low],), (error[low],) = self._values(fineness, times[low], [_UP])
            down[low] = 1 - up[low]
        return self._vouched_pair(times, up, down, error)

    def _first_down(self, times: Array) -> Array:
        return unfinished(spread(self._life), self._repair, _shared(self._repair).outline, times)

    def _vouched_pair(self, times: Array, up: Array, down: Array, error: Array) -> Array:
        found = np.where(error <= TOLERANCE * np.minimum(up, down), [up, down], np.nan)
        if len(early := self._too_early_for_two(times, np.isnan(found[0]))):
            found[1, early] = self._first_down(times[early])
            found[0, early] = 1 - found[1, early]
        return found

    def _too_early_for_two(self, times: Array, wanted: Array) -> Rows:
        """Which of the wanted times come before a second failure can count."""
        rows = np.flatnonzero(wanted)
        if not len(rows):
            return rows
        # After a breakpoint the density may have fallen, and the first failure count for little.
        is_smooth = times[rows] < min(self._life.breakpoints(), default=math.inf)
        return rows[self._life.pair(times[rows])[1] <= np.where(is_smooth, TOLERANCE / 10, 0.0)]

    def _frequency(self, fineness: int, times: Array) -> Array:
        (again,), (error,) = self._values(fineness, times, [_FAILING_AGAIN])
        return self._vouched_frequency(times, again, error)

    def _vouched_frequency(self, times: Array, again: Array, error: Array) -> Array:
        first = self._life.density(times)
        found = np.where(error <= TOLERANCE * (first + again), first + again, np.nan)
        early = self._too_early_for_two(times, np.isnan(found))
        found[early] = first[early]
        return found

    def _delayed_pair(self, fineness: int, times: Array) -> Array:
        (again, _), (error, _) = self._after_delays(fineness, times)
        up, down = self._life.pair(times)
        return self._vouched_pair(times, up + again, down - again, error + 1e-15 * again)

    def _delayed_frequency(self, fineness: int, times: Array) -> Array:
        (_, again), (_, error) = self._after_delays(fineness, times)
        return self._vouched_frequency(times, again, error)

    def _after_delays(self, fineness: int, times: Array) -> Pair:
        """The availability and the frequency that follow a repair, and their errors.

        A fixed repair time puts a corner at each of its multiples. So the n-th life is taken alone,
        in a time that starts at the n-th corner.
        """
        delay = fixed_part(self._repair)
        counts = np.arange(1, math.ceil(times.max() / delay) + 1)
        failed = float(self._life.pair(times.max(keepdims=True))[1][0])
        counts = counts[failed ** (counts - 1.0) > 1e-16]
        spans = times - delay * counts[:, None]
        which, columns = np.nonzero(spans > 0)
        if not len(which):
            return np.zeros((2, len(times))), np.zeros((2, len(times)))
        octaves, places = octaves_of(spans[which, columns])
        pairs, rows = np.unique([octaves, counts[which]], axis=1, return_inverse=True)
        distinct, order = np.unique(pairs[0], return_inverse=True)
        life = _shared(self._life).kept(fineness, distinct)
        repair = _shared(self._repair, delay).kept(fineness, distinct)
        cycles = (life.density * repair.density)[order] ** pairs[1][:, None]
        curves = np.stack([cycles * life.survival[order], cycles * life.density[order]], axis=1)
        series = grid(fineness).inverse(curves)
        series.heights[:, 1] += _PEAK * life.failure[order] ** (pairs[1] + 1)
        found = np.array(series.at(rows.ravel(), places, [0, 1]))
        found[:, 1] = np.ldexp(found[:, 1], -octaves)
        sums = [[np.bincount(columns, row, len(times)) for row in each] for each in found]
        return np.array(sums[0]), np.array(sums[1])


@lru_cache(maxsize=256)
def fixed_part(repair: Distribution) -> float:
    """The time that every repair takes at least, if that makes corners in the curves, or else 0."""
    least = float(repair.time_at(np.array([1e-18]))[0])
    is_sharp = bool(repair.breakpoints()) or least > _shared(repair).outline.typical / 4
    return least if is_sharp and 1e-9 * _shared(repair).outline.typical < least < math.inf else 0.0
