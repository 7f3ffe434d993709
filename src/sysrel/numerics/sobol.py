"""Scrambled Sobol points, a batch at a time.

`scipy.stats.qmc` does this job, but importing it takes several times as long as a whole analysis.
The direction numbers are Joe and Kuo's; data/sobol_directions.txt has their source and licence.
"""

import os
import random
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from sysrel.numerics.arrays import Array

_TABLE = os.path.join(os.path.dirname(__file__), "..", "data", "sobol_directions.npz")
_DIGITS = 32
_MOST_DIMENSIONS = 21201

Words = np.ndarray[tuple[Any, ...], np.dtype[np.uint32]]


def sobol_points(dimensions: int, count: int, batch: int, seed: int) -> Iterator[Array]:
    """Levels strictly between 0 and 1, with a row for each dimension.

    `batch`, a power of two, is how many columns come at a time. Dimensions past those that have
    direction numbers are plainly random.
    """
    source = random.Random(seed)
    tabled = min(dimensions, _MOST_DIMENSIONS)
    for words in _scrambled(_directions(tabled), count, batch, source):
        if tabled < dimensions:
            words = np.vstack([words, _random_words(source, dimensions - tabled, words.shape[1])])
        yield (words + 0.5) * 2.0**-_DIGITS


def _random_words(source: random.Random, rows: int, columns: int) -> Words:
    return np.frombuffer(source.randbytes(4 * rows * columns), "<u4").reshape(rows, columns)


@lru_cache(maxsize=4)
def _directions(dimensions: int) -> Words:
    """The direction numbers: a row for each dimension, and a column for each bit of the index."""
    with np.load(_TABLE) as tables:
        polynomials = tables["polynomials"][:dimensions].astype(np.int64)
        first = tables["initial"][:dimensions]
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


def _scrambled(plain: Words, count: int, batch: int, source: random.Random) -> Iterator[Words]:
    # Matousek's scrambling: each digit flips a random set of the later ones; then a random shift.
    noise = _random_words(source, len(plain), _DIGITS + 1)
    directions = np.zeros_like(plain)
    for digit in range(_DIGITS):
        flipped = noise[:, digit, None] & (1 << digit) - 1 | 1 << digit
        directions ^= (plain >> digit & 1) * flipped
    first = noise[:, _DIGITS:]
    for bit in range((min(batch, count) - 1).bit_length()):
        first = np.hstack([first, first ^ directions[:, bit, None]])
    for start in range(0, count, batch):
        bits = [bit for bit in range(_DIGITS) if start >> bit & 1]
        yield (
            first[:, : count - start] ^ np.bitwise_xor.reduce(directions[:, bits], axis=1)[:, None]
        )
