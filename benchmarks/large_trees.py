"""Trees that have no whole decision diagram within reach: probability, cuts and importance."""

import json
from collections.abc import Iterator
from pathlib import Path

from aralia import yardstick
from harness import SYSREL, Row, Run, whole_process

_MEMORY = "--memory-limit", "1GiB"


def _sysrel(*words: object, repeats: int = 2) -> tuple[Run, dict]:
    run = whole_process([*SYSREL, *words, "--json"], repeats=repeats)
    if not run.succeeded:
        raise RuntimeError(f"sysrel failed on {words}")
    return run, json.loads(run.output)


def measure(data: Path) -> Iterator[Row]:
    yield from _probabilities(data)
    yield from _causes(data)


def _probabilities(data: Path) -> Iterator[Row]:
    folder, memory = data / "synthetic", []
    goals = dict.fromkeys(sorted(folder.glob("ft_c*.xml")), 1) | {folder / "ft-10000-02.xml": 4}
    for file, goal in goals.items():
        run, answer = _sysrel("analyze", file, *_MEMORY)
        assert answer["method"] in ("exact", "numeric"), file
        memory.append(run.megabytes)
        work = f"{file.stem} to 1e-8"
        yield Row(work, run.seconds, "SCRAM on cea9601", yardstick(data), at_most=goal)
    for file in sorted(folder.glob("ft-10000-01-*.xml")):
        run, answer = _sysrel("analyze", file, *_MEMORY, "--time-limit", 20, repeats=1)
        low, high = answer["points"][0]["unreliability_bounds"]
        memory.append(run.megabytes)
        work = f"{file.stem}, relative width of the bounds given 20 s"
        yield Row(work, high / low - 1, "the aim", 1e-4, at_most=1, unit="")
    yield Row("those trees, most memory", max(memory), "the limit", 1024, at_most=1, unit="MiB")


def _causes(data: Path) -> Iterator[Row]:
    file = data / "aralia" / "nus9601.xml"
    probability = _sysrel("analyze", file, repeats=1)[0].seconds
    for work, (command, *options) in {
        "importance": ["importance"],
        "1000 likeliest cuts": ["cuts", "--top", 1000],
        "cuts above 1e-12": ["cuts", "--cutoff", 1e-12],
        "cuts up to order 4": ["cuts", "--max-order", 4],
    }.items():
        run = _sysrel(command, file, *options, repeats=1)[0]
        yield Row(f"nus9601, {work}", run.seconds, "its probability", probability, at_most=6)
    file = data / "open-psa" / "pwr" / "FRI-MCR.xml"
    run, answer = _sysrel("cuts", file, "--system", "FT104.TOP", "--top", 10)
    assert len(answer["sets"]) == 10
    yield Row("ten likeliest cuts of FRI-MCR's FT104.TOP", run.seconds, "the aim", 2, at_most=1)
