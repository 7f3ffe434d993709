"""Scrambled Sobol points, a stretch at a time.

The direction numbers are those of Joe and Kuo that SciPy ships. They are read from its file, since
importing `scipy.stats` takes several times as long as a whole analysis.
"""

import os
import random
import warnings
from collections.abc import Iterator
from functools import lru_cache
from importlib.util import find_spec
from typing import Any

import numpy as np

from sysrel.numerics.arrays import Array

_DIGITS = 32
_MOST_DIMENSIONS = 21201

Words = np.ndarray[tuple[Any, ...], np.dtype[np.uint32]]


def sobol_points(dimensions: int, count: int, stretch: int, seed: int) -> Iterator[Array]:
    """Levels strictly between 0 and 1, with a row for each dimension.

    `stretch`, a power of two, is how many columns come at a time. Dimensions past those that have
    direction numbers are plainly random.
    """
    source = random.Random(seed)
    even = min(dimensions, _MOST_DIMENSIONS)
    try:
        stretches = _own_points(_directions(even), count, stretch, source)
    except (OSError, KeyError):
        stretches = _scipy_points(even, count, stretch, seed)
    for words in stretches:
        if even < dimensions:
            words = np.vstack([words, _random_words(source, dimensions - even, words.shape[1])])
        yield (words + 0.5) * 2.0**-_DIGITS


def _random_words(source: random.Random, rows: int, columns: int) -> Words:
    return np.frombuffer(source.randbytes(4 * rows * columns), "<u4").reshape(rows, columns)


@lru_cache(maxsize=4)
def _directions(dimensions: int) -> Words:
    """For each dimension, what each bit of a point's number adds to it."""
    spec = find_spec("scipy")
    folder = os.path.dirname(spec.origin or "") if spec else ""
    with np.load(os.path.join(folder, "stats", "_sobol_direction_numbers.npz")) as tables:
        polynomials, first = tables["poly"][:dimensions], tables["vinit"][:dimensions]
    degrees = np.frexp(polynomials)[1] - 1
    numbers = np.zeros((dimensions, _DIGITS), np.int64)
    numbers[:, : first.shape[1]] = first
    rows = np.arange(dimensions)
    for bit in range(1, _DIGITS):
        new = numbers[rows, np.maximum(bit - degrees, 0)]
        for back in range(1, min(bit, int(degrees.max())) + 1):
            has_term = (back <= degrees) & (polynomials >> np.maximum(degrees - back, 0) & 1)
            new = new ^ has_term * (numbers[:, bit - back] << back)
        numbers[:, bit] = np.where(bit < degrees, numbers[:, bit], new)
    numbers[0] = 1
    return (numbers << np.arange(_DIGITS - 1, -1, -1)).astype(np.uint32)


def _own_points(plain: Words, count: int, stretch: int, source: random.Random) -> Iterator[Words]:
    # Matousek's scrambling: each digit flips a random set of the later ones; then a random shift.
    noise = _random_words(source, len(plain), _DIGITS + 1)
    directions = np.zeros_like(plain)
    for digit in range(_DIGITS):
        flipped = noise[:, digit, None] & (1 << digit) - 1 | 1 << digit
        directions ^= (plain >> digit & 1) * flipped
    first = noise[:, _DIGITS:]
    for bit in range((min(stretch, count) - 1).bit_length()):
        first = np.hstack([first, first ^ directions[:, bit, None]])
    for start in range(0, count, stretch):
        bits = [bit for bit in range(_DIGITS) if start >> bit & 1]
        yield (
            first[:, : count - start] ^ np.bitwise_xor.reduce(directions[:, bits], axis=1)[:, None]
        )


def _scipy_points(dimensions: int, count: int, stretch: int, seed: int) -> Iterator[Words]:
    from scipy.stats import qmc

    engine = qmc.Sobol(dimensions, bits=_DIGITS, rng=seed)
    for start in range(0, count, stretch):
        with warnings.catch_warnings(action="ignore"):
            points = engine.random(min(stretch, count - start))
        yield (points.T * 2.0**_DIGITS).astype(np.uint32)
