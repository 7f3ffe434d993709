"""A solution on a lattice whose panels are halved until two solutions agree."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly
from sysrel.solvers.stated_errors import UNSTATED, allowed_error, record_grid_error
from sysrel.solvers.upkeep.base import JUST_BEFORE
from sysrel.solvers.upkeep.lattice import TERMS, basis, unit_rule

FEW_TIMES = 24
"""Up to this many times, each must be right. More are taken for the nodes of a mean."""
MOST_PANELS = 48_000
_CHEAP_PANELS = 2_000
_ENOUGH = 1e-6
"""The error at which costly panels are no longer halved, if it may be stated."""
_MERGED_TERMS = 9
_NOISE = 1e-9


class Solution(NamedTuple):
    curves: Array
    """By row, panel and term: failed, planned, the frequency, and any others."""
    known: Array
    """The sum over the panels of what each row leaves out, since it has a closed form."""


@cache
def _halves(terms: int) -> Array:
    """What turns a panel's coefficients into those of its left half, and of its right."""
    nodes, weights = unit_rule(terms)
    own = basis(nodes, terms) * weights[:, None]
    return np.array([basis((side + nodes) / 2, terms).T @ own for side in (0, 1)])


class Refined:
    """`solve` takes the width of a panel. Each halving of it must give twice the panels."""

    def __init__(self, solve: Callable[[float], Solution], step: float, cost: float) -> None:
        """`cost` is the number of panels that a solution at this step works on at once."""
        self._solve, self.step, self._cost = solve, step, cost
        if 2 * cost > MOST_PANELS:
            raise _too_fine()
        self._refine(lambda: self.mean_error)

    def _refine(self, error: Callable[[], float]) -> None:
        coarse = self._solve(self.step)
        while True:
            self.step, self._cost = self.step / 2, self._cost * 2
            self._compare(coarse, fine := self._solve(self.step))
            self._edges, self._terms = _merged(fine.curves, self.step)
            if self._is_done(error()):
                return
            coarse = fine

    def _is_done(self, error: float) -> bool:
        is_enough = self._cost > _CHEAP_PANELS and allowed_error() > UNSTATED and error < _ENOUGH
        return error < UNSTATED / 2 or is_enough or 2 * self._cost > MOST_PANELS

    @quietly
    def _compare(self, coarse: Solution, fine: Solution) -> None:
        rows, size, _ = fine.curves.shape
        spread = np.einsum("rna,sab->rnsb", coarse.curves, _halves(TERMS)).reshape(
            rows, size, TERMS
        )
        gap = fine.curves - spread
        self._errors = np.abs(gap) @ np.abs(basis(np.ones(1))[0]) / 2
        self._errors[:2] = self._errors[:2].sum(axis=0)
        totals = np.abs(fine.curves[:, :, 0].sum(axis=1) + fine.known)
        totals[:2] = totals[:2].sum()
        self._means = totals / size
        # A mean feels the error of each panel's own mean. The rest of the error cancels, unless
        # another block changes as sharply at the same time.
        in_means = np.abs(gap[:, :, 0].reshape(rows, -1, 2).sum(axis=2)).sum(axis=1)
        sizes = np.linalg.norm(gap, axis=2).sum(axis=1) / totals
        errors = in_means / totals + sizes * np.fmin(1, 0.003 + sizes)
        self.mean_error = float(np.nan_to_num(errors, posinf=0).max())

    def edges(self) -> Array:
        return self._edges

    def at(self, times: Array) -> Array:
        edges = self._edges
        panels = np.clip(np.searchsorted(edges, times * JUST_BEFORE) - 1, 0, len(edges) - 2)
        places = (times - edges[panels]) / (edges[panels + 1] - edges[panels])
        return np.asarray(
            np.einsum("rna,na->rn", self._terms[:, panels], basis(places, _MERGED_TERMS))
        )

    def checked(self, times: Array, known: Callable[[], Array], is_each_needed: bool) -> Array:
        """The rows with their `known` parts, refused if their error is larger than is allowed."""

        @quietly
        def at_each() -> float:
            sizes = np.abs(self.at(times) + known())
            sizes[:2] = sizes[:2].sum(axis=0)
            panels = np.minimum(times * JUST_BEFORE / self.step, self._errors.shape[1] - 1)
            errors = self._errors[:, panels.astype(np.intp)] / (sizes + 1e-3 * self._means[:, None])
            return float(np.nan_to_num(errors[:, times > 0], posinf=0).max(initial=0))

        error = at_each if is_each_needed else lambda: self.mean_error
        if not self._is_done(found := error()):
            self._refine(error)
            found = error()
        if found > allowed_error():
            raise _too_fine()
        record_grid_error(found)
        return np.asarray(self.at(times) + known())


def _too_fine() -> NoExactMethodError:
    return NoExactMethodError(
        say("the renewal equation of a block needs a finer grid than is allowed for so long a time")
    )


def _merged(curves: Array, step: float) -> tuple[Array, Array]:
    """The edges and coefficients of fewer panels, wide wherever the curves are smooth."""
    terms = np.pad(curves, ((0, 0), (0, 0), (0, _MERGED_TERMS - TERMS)))
    floor = 1e-2 * _NOISE * np.abs(curves[:, :, 0]).max(axis=1)[:, None]
    left, right = _halves(_MERGED_TERMS)
    places, width = np.arange(curves.shape[1]), step
    starts, kept = [], []
    while len(places):
        firsts = np.flatnonzero((places[:-1] % 2 == 0) & (np.diff(places) == 1))
        one, other = terms[:, firsts], terms[:, firsts + 1]
        whole = (one @ left.T + other @ right.T) / 2
        gap = np.abs(whole @ left - one).sum(axis=2) + np.abs(whole @ right - other).sum(axis=2)
        fits = (gap <= _NOISE * np.abs(whole[:, :, 0]) + floor).all(axis=0)
        stays = np.ones(len(places), bool)
        stays[firsts[fits]] = stays[firsts[fits] + 1] = False
        starts.append(places[stays] * width)
        kept.append(terms[:, stays])
        places, terms, width = places[firsts[fits]] // 2, whole[:, fits], 2 * width
    order = np.argsort(edges := np.concatenate(starts))
    return np.append(edges[order], curves.shape[1] * step), np.concatenate(kept, axis=1)[:, order]


class Horizons:
    """Solutions that reach to different times, so that an early time has fine panels."""

    def __init__(
        self, solve: Callable[[float, int], Solution], unit: float | None, most: int = MOST_PANELS
    ) -> None:
        """Panels are `unit` times a power of 2, so that at last its multiples fall on edges."""
        self._solve, self._unit, self._weight = solve, unit or 1.0, MOST_PANELS / most
        self._solved: dict[float, Refined] = {}

    def _add(self, time: float) -> None:
        step = self._unit * 2.0 ** np.floor(np.log2(max(time, 1e-200) / self._unit / 24))
        size = max(1, int(np.ceil(time / step)))
        end = size * step
        self._solved[end] = Refined(
            lambda fine: self._solve(fine, round(end / fine)), step, size * self._weight
        )

    def _covering(self, times: Array, is_each_needed: bool) -> tuple[Array, Array]:
        for time in sorted(times[times > 0], reverse=True) if is_each_needed else [times.max()]:
            reach = 64 * time if is_each_needed else np.inf
            if not any(time <= end <= reach for end in self._solved):
                self._add(time)
        if not self._solved:
            self._add(self._unit)
        ends = np.array(sorted(self._solved))
        return ends, ends[np.minimum(np.searchsorted(ends, times), len(ends) - 1)]

    def at(self, times: Array, known: Array) -> Array:
        """The rows, of which `known` is the part with a closed form."""
        values = known.copy()
        if not (times > 0).any():
            return values
        is_few = len(times) <= FEW_TIMES
        ends, own = self._covering(times, is_few)
        for end in ends:
            if (some := (own == end) & (times > 0)).any():
                part = known[:, some]
                values[:, some] = self._solved[end].checked(times[some], part.copy, is_few)
        return values

    def edges(self, end: float) -> Array:
        ends, _ = self._covering(np.array([end]), False)
        starts = np.append(0.0, ends[:-1])
        found = [self._solved[each].edges() for each in ends]
        return np.concatenate([each[each > low] for each, low in zip(found, starts, strict=True)])
