"""Dense networks and a wide grid, whole process, beside the time that SCRAM takes for cea9601."""

import json
import math
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from random import Random

from aralia import yardstick
from harness import SYSREL, Row, Run, whole_process
from networks import Edge, grid, write_edges

_LINK_FAILS = Fraction(1, 10)


def _analyze(edges: list[Edge], terminals: str, memory: str, repeats: int) -> tuple[Run, float]:
    options = ["--terminals", terminals, "--link-reliability", float(1 - _LINK_FAILS)]
    with tempfile.TemporaryDirectory() as folder:
        file = write_edges(Path(folder, "links.csv"), Random(1).sample(edges, len(edges)))
        command = [*SYSREL, "analyze", file, *options, "--memory-limit", memory, "--json"]
        run = whole_process(command, repeats=repeats)
    answer = json.loads(run.output)
    assert answer["method"] == "exact"
    return run, answer["points"][0]["unreliability"]


def _apart(count: int) -> Fraction:
    """Gilbert's recurrence for the probability that a complete graph is not connected."""
    apart = {1: Fraction(0)}
    for n in range(2, count + 1):
        apart[n] = sum(
            math.comb(n - 1, k - 1) * (1 - apart[k]) * _LINK_FAILS ** (k * (n - k))
            for k in range(1, n)
        )
    return apart[count]


def measure(data: Path) -> Iterator[Row]:
    links = [(f"n{a}", f"n{b}") for a, b in combinations(range(14), 2)]
    run, failure = _analyze(links, "all", "1GiB", 3)
    assert math.isclose(failure, _apart(14), rel_tol=1e-11)
    work = "the complete graph of 14 nodes, all terminals, links shuffled"
    yield Row(work, run.seconds, "SCRAM on cea9601", yardstick(data), at_most=1)
    yield Row(f"{work}, memory", run.megabytes, "the limit", 1024, at_most=1, unit="MiB")
    run, _ = _analyze(grid(13), "n0_0,n12_12", "8GiB", 1)
    yield Row("13 by 13 grid", run.seconds, "SCRAM on cea9601", yardstick(data))
    yield Row("13 by 13 grid, memory", run.megabytes, "the limit", 8192, at_most=1, unit="MiB")
