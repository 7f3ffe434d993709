"""The Aralia fault trees, whole process, beside SCRAM."""

import json
import math
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from random import Random

from harness import SYSREL, Row, Run, whole_process
from lxml import etree


def ours(file: Path, *options: object, repeats: int = 3) -> tuple[Run, dict]:
    run = whole_process([*SYSREL, "analyze", file, "--json", *options], repeats=repeats)
    return run, json.loads(run.output)["points"][0]


def scram(file: Path) -> tuple[Run, float]:
    """Its fastest of three runs, or of SCRAM_RUNS where a run takes over 10 s."""
    command = ["scram", "--bdd", "--probability", "true", "-l", 1, file]
    runs = [whole_process(command)]
    is_long = runs[0].seconds > 10
    count = int(os.environ.get("SCRAM_RUNS", 3)) if is_long else 3
    runs += [whole_process(command) for _ in range(count - 1)]
    if is_long:
        # On a hard tree, its time and memory differ severalfold from run to run.
        spread = ", ".join(f"{each.seconds:.0f} s in {each.megabytes:.0f} MiB" for each in runs)
        print(f"SCRAM on {file.stem}: {spread}", file=sys.stderr)
    run = min(runs)
    return run, float(re.search(r'<sum-of-products[^>]* probability="([^"]+)"', run.output)[1])


@cache
def yardstick(data: Path) -> float:
    """SCRAM's seconds on cea9601: a measure of the machine, for work that no peer ends."""
    return scram(data / "aralia" / "cea9601.xml")[0].seconds


def disguise(file: Path, folder: Path) -> Path:
    """The same tree with each gate's children shuffled and every name changed."""
    random = Random(1)
    tree = etree.parse(file)
    names: dict[str, str] = {}
    for element in list(tree.iter(etree.Element)):
        if name := element.get("name"):
            element.set("name", names.setdefault(name, f"n{random.getrandbits(60):x}"))
        if element.tag in ("and", "or", "atleast", "xor", "define-fault-tree", "model-data"):
            element[:] = random.sample(list(element), len(element))
    tree.write(folder / file.name)
    return folder / file.name


def measure(data: Path) -> Iterator[Row]:
    hardest = data / "aralia" / "nus9601.xml"
    runs: dict[str, tuple[Run, Run]] = {}
    disguised = 0.0
    with tempfile.TemporaryDirectory() as folder:
        for file in sorted(set(hardest.parent.glob("*.xml")) - {hardest}):
            (mine, point), (theirs, probability) = ours(file), scram(file)
            again, same = ours(disguise(file, Path(folder)))
            assert math.isclose(point["unreliability"], probability, rel_tol=1e-5), file
            assert math.isclose(point["unreliability"], same["unreliability"], rel_tol=1e-11), file
            runs[file.stem] = mine, theirs
            disguised += again.seconds
    total, their_total = (sum(pair[side].seconds for pair in runs.values()) for side in (0, 1))
    yield Row(
        f"{len(runs)} Aralia trees, whole process", total, "SCRAM", their_total, times_better=12
    )
    yield Row("the same, shuffled and renamed", disguised, "as written", total, at_most=2)
    for name, (mine, theirs) in runs.items():
        if theirs.seconds > 0.5:
            yield Row(
                name,
                mine.seconds,
                "SCRAM",
                theirs.seconds,
                times_better=50 if name == "das9701" else 1,
            )
    mine, theirs = runs["das9701"]
    yield Row("das9701, memory", mine.megabytes, "SCRAM", theirs.megabytes, at_most=0.5, unit="MiB")

    run, point = ours(hardest, "--memory-limit", "4GiB", repeats=1)
    exact = point["unreliability"]
    yield Row("nus9601, exact", run.seconds, "SCRAM on das9701", theirs.seconds, at_most=2)
    yield Row("nus9601, memory", run.megabytes, "the limit", 4096, at_most=1, unit="MiB")
    for seconds in 1, 5, 30:
        low, high = ours(hardest, "--time-limit", seconds, repeats=1)[1]["unreliability_bounds"]
        assert low <= exact * (1 + 1e-12) and exact <= high * (1 + 1e-12)  # noqa: PT018
        yield Row(
            f"nus9601, width of the bounds given {seconds} s",
            high - low,
            "the probability",
            exact,
            unit="",
        )
