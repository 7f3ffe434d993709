"""The sequences of real plants' event trees, beside SCRAM and beside only checking the file."""

import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path

from harness import SYSREL, Row, whole_process
from lxml import etree

SCRAM_SECONDS = 60


def _by_scram(file: Path, ours: dict) -> float | None:
    """Its seconds, with a failure counted as the whole limit; None if it rejects the file."""
    if not whole_process(["scram", "--validate", file]).succeeded:
        return None
    # Listing only the cuts of one event is its fastest way to the exact probability.
    run = whole_process(["scram", "--bdd", "--probability", "true", "-l", 1, file], SCRAM_SECONDS)
    if not run.succeeded:
        print(f"SCRAM on {file.stem}: no answer after {run.seconds:.0f} s", file=sys.stderr)
        return SCRAM_SECONDS
    for start in etree.fromstring(run.output.encode()).iterfind(".//initiating-event"):
        for end in start.iterfind("sequence"):
            own = ours[start.get("name")]["sequences"][end.get("name")]["probability"]
            assert math.isclose(own, float(end.get("value")), rel_tol=1e-5), (file, end.attrib)
    return run.seconds


def measure(data: Path) -> Iterator[Row]:
    folders = (data / "open-psa" / name for name in ("pwr", "mhtgr"))
    beside_scram, beside_check = [], []
    for file in (file for folder in folders for file in sorted(folder.glob("*.xml"))):
        pairs = [
            [
                whole_process([*SYSREL, command, file, "--json"])
                for command in ("sequences", "check")
            ]
            for _ in range(3)
        ]
        ours, checked = map(min, zip(*pairs, strict=True))
        assert ours.succeeded, file
        beside_check.append(
            (ours.seconds / checked.seconds, file.stem, ours.seconds, checked.seconds)
        )
        if (seconds := _by_scram(file, json.loads(ours.output)["initiators"])) is not None:
            beside_scram.append((ours.seconds, seconds))
    ours_in_all, scram_in_all = map(sum, zip(*beside_scram, strict=True))
    failures = sum(seconds == SCRAM_SECONDS for _, seconds in beside_scram)
    yield Row(
        f"Sequences of the {len(beside_scram)} plant models that SCRAM reads, whole process",
        ours_in_all,
        f"SCRAM, with {failures} failures as {SCRAM_SECONDS} s each",
        scram_in_all,
        times_better=10,
    )
    _, name, seconds, checking = max(beside_check)
    work = f"Sequences of {name}, the worst ratio of {len(beside_check)} plant models"
    yield Row(work, seconds, "`check` on it", checking, at_most=3)
