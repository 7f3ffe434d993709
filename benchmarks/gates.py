"""Series and k-of-n gates at many times, beside the R and Q of their blocks alone."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from harness import Row, best_times

import sysrel as sr

_TIMES = np.linspace(1, 1000, 100_000)
_LAWS = {
    "exponential": lambda i: sr.Exponential(1e-4 * (1 + i / 100)),
    "Weibull": lambda i: sr.Weibull(1.5 + i / 100, 3000 + i),
}


def _curves(laws: list) -> None:
    """In pieces that fit the cache, which is their fastest way."""
    for times in np.array_split(_TIMES, 8):
        for law in laws:
            law.pair(times)


def measure(_data: Path) -> Iterator[Row]:
    for name, make in _LAWS.items():
        for needed, count in (15, 15), (8, 15), (100, 100), (50, 100):
            laws = [make(i) for i in range(count)]
            blocks = [sr.Block(f"b{i}", law) for i, law in enumerate(laws)]
            ask = partial(sr.System(sr.atleast(needed, blocks)).reliability, _TIMES)
            ours, curves = best_times(ask, partial(_curves, laws), repeats=7)
            work = f"{needed} of {count} unequal {name} blocks at 100,000 times"
            yield Row(work, ours, "their curves", curves, at_most=2)
