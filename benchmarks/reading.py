"""Reading files: a plant's Open-PSA export beside a bare XML parse, and growth with size."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from harness import Row, best_times
from lxml import etree

import sysrel
from sysrel.formats.load import read_text


def _written_out(count: int) -> str:
    blocks = "".join(f"  b{i}: {{rate: {i + 1}e-9}}\n" for i in range(count))
    pairs = " & ".join(f"(b{i} | b{i + 1})" for i in range(0, count, 2))
    return f"blocks:\n{blocks}system: {pairs}"


def _nested(count: int) -> str:
    levels = "".join(f"  d{i}: d{i + 1} & a\n" for i in range(count))
    return f"blocks:\n  a: {{}}\ndiagrams:\n{levels}  d{count}: a"


def measure(data: Path) -> Iterator[Row]:
    plant = data / "open-psa" / "mhtgr" / "ATRS.xml"
    # Several in a row, or each would pay for tidying the memory that the other has freed.
    ours, bare = best_times(partial(sysrel.load, plant), partial(etree.parse, plant), in_a_row=5)
    yield Row("Reading ATRS.xml (2.3 MB)", ours, "a bare lxml parse", bare, at_most=5)
    for what, text_of in ("blocks written out", _written_out), ("nested diagrams", _nested):
        small, large = best_times(
            *(partial(read_text, text_of(n)) for n in (10_000, 100_000)), repeats=3
        )
        yield Row(f"Reading 100,000 {what}", large, "10,000 of them", small, at_most=13)
