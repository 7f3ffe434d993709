"""Convolutions of curves that are polynomials on panels of one width.

A convolution with any measure, atoms included, is then a block Toeplitz matrix (a Galerkin method).
A Fourier transform makes that one small matrix for each frequency, so that a renewal equation is
solved at once. Jumps and kinks cost no accuracy where they fall on the edges of panels.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from sysrel.budget import checkpoint
from sysrel.distributions.base import Distribution
from sysrel.errors import NoExactMethodError
from sysrel.messages import say
from sysrel.model.block_keys.work import Span
from sysrel.numerics.arrays import Array, distinct, quietly
from sysrel.solvers.upkeep.laws import fixed_time, marks_of, mean_of

TERMS = 6
_NODES = 9
_WRAPPED = 1e-13
"""The curves are damped, so that this share of them wraps round the transform."""

Spectrum = np.ndarray[tuple[Any, ...], np.dtype[np.complex128]]
"""For each frequency a matrix: square for a convolution, or with a column for each curve."""


def basis(places: Array, terms: int = TERMS) -> Array:
    """Legendre's polynomials, orthonormal on [0, 1], along a new last axis."""
    return np.asarray(
        legendre.legvander(2 * places - 1, terms - 1) * np.sqrt(1 + 2 * np.arange(terms))
    )


@cache
def unit_rule(count: int) -> tuple[Array, Array]:
    nodes, weights = legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


@cache
def _shifts() -> Array:
    """What a shift by part of a panel gives to the same panel and to the next, as polynomials."""
    (parts, shares), (nodes, weights) = unit_rule(2 * TERMS), unit_rule(TERMS)
    part = parts[:, None]
    found = []
    for start, width, lag in (part, 1 - part, part), (0 * part, part, part - 1):
        places = start + width * nodes
        found.append(
            np.einsum("pn,pna,pnb->pab", width * weights, basis(places), basis(places - lag))
        )
    terms = np.einsum("p,pk,spab->skab", shares, basis(parts, 2 * TERMS), np.array(found))
    return np.asarray(terms.reshape(2, 2 * TERMS, TERMS * TERMS))


class Measure(NamedTuple):
    """Masses at some rising times."""

    times: Array
    masses: Array


class Lattice:
    """`size` panels of the width `step`. A curve is an array of `TERMS` coefficients a panel."""

    def __init__(self, step: float, size: int) -> None:
        self.step, self.size, self.end = step, size, step * size
        power = 2 ** max(0, math.ceil(math.log2(3 * size)) - 3)
        self._length = next(power * each for each in (5, 6, 8) if power * each >= 3 * size)
        self._damping = _WRAPPED ** (np.arange(size) / self._length)
        turns = np.arange(self._length // 2 + 1) / self._length
        self._lag = _WRAPPED ** (1 / self._length) * np.exp(-2j * np.pi * turns)

    def _nodes(self, marks: Array, shift: float, reach: float) -> tuple[Array, Array, Array]:
        """The edges, nodes and weights of a rule for the times from `shift`, counted from there."""
        end = max(0.0, min(self.end - shift, reach))
        panels = np.arange(math.ceil(shift / self.step), (shift + end) / self.step) * self.step
        near = self.step * 3.0 ** -np.arange(1, 8)
        edges = distinct(np.clip(np.concatenate([[0, end], panels - shift, marks, near]), 0, end))
        nodes, weights = unit_rule(_NODES)
        widths = np.diff(edges)[:, None]
        return edges, edges[:-1, None] + widths * nodes, widths * weights

    @quietly
    def of_law(
        self, law: Distribution, marks: Array, shift: float = 0.0, reach: float = math.inf
    ) -> Measure:
        """The distribution of `shift` plus a time from the law, as far as `reach`."""
        edges, nodes, weights = self._nodes(marks, shift, reach)
        left, gone = law.pair(edges)
        if gone[0]:
            raise NoExactMethodError(say("a law gives some chance to a time of 0"))
        # Each piece gets its true mass, so that a density that is infinite at an edge does no harm.
        true = np.where(gone[1:] < 0.5, np.diff(gone), -np.diff(left))
        masses = weights * law.density(nodes.ravel()).reshape(nodes.shape)
        masses = np.where(np.isfinite(masses), masses, 0.0) + 1e-300
        masses *= (true / masses.sum(axis=1))[:, None]
        return Measure(nodes.ravel() + shift, masses.ravel())

    def of_curve(
        self,
        curve: Callable[[Array], Array],
        marks: Array,
        shift: float = 0.0,
        reach: float = math.inf,
    ) -> Measure:
        """The measure whose density is `curve` of the time since `shift`."""
        _, nodes, weights = self._nodes(marks, shift, reach)
        return Measure(nodes.ravel() + shift, weights.ravel() * curve(nodes.ravel()))

    def of_stretch(self, length: float) -> Measure:
        return self.of_curve(np.ones_like, np.zeros(0), reach=length)

    def _moments(self, measure: Measure, terms: int) -> Array:
        places = measure.times / self.step
        inside = (places < self.size) & (measure.masses != 0)
        panels = places[inside].astype(np.intp)
        moments = np.zeros((self.size, terms))
        if len(panels):
            values = basis(places[inside] - panels, terms) * measure.masses[inside, None]
            starts = np.flatnonzero(np.diff(panels, prepend=-1))
            np.add.at(moments, panels[starts], np.add.reduceat(values, starts))
        return moments

    def curve(self, measure: Measure) -> Array:
        """The density of a measure that has one."""
        return self._moments(measure, TERMS) / self.step

    def convolution(self, measure: Measure) -> Spectrum:
        checkpoint(say("solving a renewal equation"))
        moments = self._moments(measure, 2 * TERMS) * self._damping[:, None]
        spectrum = np.fft.rfft(moments, self._length, axis=0)
        same, following = _shifts()
        both: Spectrum = spectrum @ same + (spectrum * self._lag[:, None]) @ following
        return both.reshape(-1, TERMS, TERMS)

    def forward(self, *curves: Array) -> Spectrum:
        damped = np.stack(curves, axis=-1) * self._damping[: len(curves[0]), None, None]
        return np.fft.rfft(damped, self._length, axis=0)

    def back(self, spectrum: Spectrum) -> Array:
        """The curves, along the first axis."""
        damped = np.fft.irfft(spectrum, self._length, axis=0)[: self.size]
        return np.asarray(np.moveaxis(damped / self._damping[:, None, None], -1, 0))


class Wait:
    """Some times one after another, such as a delay and a repair."""

    def __init__(self, *spans: Span | None) -> None:
        times = list(map(fixed_time, spans))
        self.shift = math.fsum(time for time in times if time is not None)
        self.laws = [
            span for span, time in zip(spans, times, strict=True)
            if time is None and isinstance(span, Distribution)
        ]  # fmt: skip

    @property
    def is_instant(self) -> bool:
        return not self.laws and not self.shift

    @property
    def mean(self) -> float:
        return self.shift + sum(map(mean_of, self.laws))

    @property
    def reach(self) -> float:
        return self.shift + sum(map(_reach, self.laws))

    def measures(self, lattice: Lattice) -> list[tuple[Measure, Measure]]:
        """For each stage, the distribution of its end and the chance that it is not yet over."""
        fixed = lattice.of_stretch(self.shift)
        if not self.laws:
            return [(Measure(np.array([self.shift]), np.ones(1)), fixed)]
        stages = []
        for place, law in enumerate(self.laws):
            span = marks_of(law), 0.0 if place else self.shift, _reach(law)
            lasting = lattice.of_curve(lambda times, law=law: law.pair(times)[0], *span)  # type: ignore[misc]
            if not place:
                lasting = Measure(*map(np.append, fixed, lasting))
            stages.append((lattice.of_law(law, *span), lasting))
        return stages

    def convolutions(self, lattice: Lattice) -> tuple[Spectrum, Spectrum]:
        """From a rate of starts, these give the rate of ends, and the chance of being under way."""
        first, *others = (tuple(map(lattice.convolution, each)) for each in self.measures(lattice))
        ends, lasting = first
        for own_ends, own_lasting in others:
            ends, lasting = own_ends @ ends, lasting + own_lasting @ ends
        return ends, lasting

    def curves(self, lattice: Lattice) -> tuple[Array, Array]:
        """The density of the end, and the chance of being under way, after a start at 0."""
        first, *others = self.measures(lattice)
        ends, lasting = map(lattice.curve, first)
        for stage in others:
            started = lattice.forward(ends)
            ends, more = (lattice.back(lattice.convolution(each) @ started)[0] for each in stage)
            lasting = lasting + more
        return ends, lasting


def _reach(law: Distribution) -> float:
    """The time past which next to nothing of the law is left."""
    marks = marks_of(law)
    is_over = len(marks) and law.pair(marks[-1:])[0][0] < 1e-13
    return float(marks[-1]) if is_over else math.inf
