"""Reliability and MTTF of dynamic fault trees, beside Storm with all its reductions."""

import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path

from harness import SYSREL, Row, whole_process

STORM_SECONDS = 20
_FAMILIES = (
    "cabinets",
    "cas",
    "cps",
    "ftpp",
    "hecs",
    "mcs",
    "mdcs",
    "rc",
    "sf",
    "sms",
    "tripple",
    "vgs",
)
_STORM = """
import sys
import stormpy
from stormpy import dft

tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(sys.argv[1]))
questions = f'Pmin=? [F<={sys.argv[2]} "failed"]; Tmin=? [F "failed"]'
reliability, mttf = stormpy.parse_properties(questions)
# Only the reliability can be found module by module.
for question, by_modules in (reliability, True), (mttf, False):
    settings = dft.DftEnvironment()
    settings.analysis_environment.use_modularisation = by_modules
    print("answer", *dft.analyze_dft(tree, question, environment=settings))
"""


def measure(data: Path) -> Iterator[Row]:
    ours, storms, failures = {}, {}, 0
    for file in sorted(
        each for each in (data / "dft").iterdir() if each.name.startswith(_FAMILIES)
    ):
        time = 10_000 if file.name.startswith("vgs") else 1
        run = whole_process([*SYSREL, "analyze", file, "--time", time, "--json"], repeats=2)
        assert run.succeeded, file
        answer = json.loads(run.output)
        own = answer["points"][0]["unreliability"], answer["mttf"]
        storm = whole_process([sys.executable, "-c", _STORM, file, time], STORM_SECONDS)
        ours[file.stem], storms[file.stem] = run.seconds, storm.seconds
        remark = answer["method"]
        if not storm.succeeded:
            storms[file.stem], failures = STORM_SECONDS, failures + 1
            remark += f"; no answer from Storm after {storm.seconds:.1f} s"
        else:
            lines = (each for each in storm.output.splitlines() if each.startswith("answer"))
            theirs = [float(each.split()[1]) for each in lines]
            pairs = zip(map(float, own), theirs, strict=True)
            if not all(math.isclose(*pair, rel_tol=1e-4) for pair in pairs):
                remark += f"; {own} against Storm's {theirs}"
        print(
            f"{file.stem}: {run.seconds:.2f} s, {storms[file.stem]:.2f} s; {remark}",
            file=sys.stderr,
        )
    yield Row(
        f"Reliability and MTTF of {len(ours)} dynamic fault trees, whole process",
        sum(ours.values()),
        f"Storm, with {failures} failures as {STORM_SECONDS} s each",
        sum(storms.values()),
        times_better=10,
    )
    both = [name for name, seconds in storms.items() if seconds != STORM_SECONDS]
    yield Row(
        f"the {len(both)} of them that Storm answers",
        sum(ours[name] for name in both),
        "Storm",
        sum(storms[name] for name in both),
    )
    slowest = max(ours, key=ours.__getitem__)
    yield Row(
        f"{slowest}, the slowest of the {len(ours)}", ours[slowest], "the limit", 5, at_most=1
    )
