"""Start-up, curves, the vector path, and growth with size."""

import copy
import sys
import tempfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from harness import SYSREL, Row, best_times, whole_process

import sysrel as sr
from sysrel import _kernel, examples
from sysrel.system.base import study_of

TIMES = np.linspace(1, 1000, 1000)
BRIDGES = [
    {part: (1.2 + 0.01 * i + 0.1 * j, 3000 + 50 * i + 100 * j) for j, part in enumerate("abcde")}
    for i in range(20)
]


def our_bridges() -> tuple[np.ndarray, float]:
    stages = []
    for i, laws in enumerate(BRIDGES):
        a, b, c, d, e = (sr.Block(f"{part}{i}", sr.Weibull(*law)) for part, law in laws.items())
        stages.append(sr.from_paths([[a, c], [b, d], [a, e, d], [b, e, c]]))
    system = sr.System(sr.series(stages))
    return system.reliability(TIMES), system.mttf()


def their_bridges() -> tuple[np.ndarray, float]:
    import surpyval
    from repyability import NonRepairableRBD

    edges, models = [], {}
    ends = [["in"], *([f"c{i}", f"d{i}"] for i in range(len(BRIDGES)))]
    for i, (before, _) in enumerate(pairwise(ends)):
        for part, (shape, scale) in BRIDGES[i].items():
            models[f"{part}{i}"] = surpyval.Weibull.from_params([scale, shape])
        edges += [(end, f"{part}{i}") for end in before for part in "ab"]
        edges += [(f"{x}{i}", f"{y}{i}") for x, y in ("ac", "bd", "ae", "be", "ec", "ed")]
    diagram = NonRepairableRBD([*edges, *((end, "out") for end in ends[-1])], models)
    return diagram.sf(TIMES), diagram.mean()


def series_parallel(count: int) -> str:
    blocks = "".join(f"  b{i}: {{rate: {1 + i / count}e-6}}\n" for i in range(count))
    return (
        f"blocks:\n{blocks}system: {' & '.join(f'(b{i} | b{i + 1})' for i in range(0, count, 2))}\n"
    )


def measure(data: Path) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "model.yaml")
        file.write_text(examples.text("cooling"), "utf-8")
        small = whole_process([*SYSREL, "analyze", file], repeats=20)
        numpy = whole_process([sys.executable, "-c", "import numpy"], repeats=20)
        assert small.succeeded
        yield Row(
            "a small model, whole process",
            small.seconds,
            "importing NumPy",
            numpy.seconds,
            at_most=2,
        )
        runs = []
        for count in 10_000, 100_000:
            file.write_text(series_parallel(count))
            runs.append(whole_process([*SYSREL, "analyze", file, "--time", 1000], repeats=2))
            assert runs[-1].succeeded
        work = "100,000 unequal series-parallel blocks"
        yield Row(work, runs[1].seconds, "10,000", runs[0].seconds, at_most=13)
        yield Row(
            f"{work}, memory",
            runs[1].megabytes,
            "10,000",
            runs[0].megabytes,
            at_most=13,
            unit="MiB",
        )

    for mine, theirs in zip(our_bridges(), their_bridges(), strict=True):
        assert np.allclose(mine, theirs, rtol=1e-6)
    work = "20 Weibull bridges: build, 1000 times, MTTF"
    ours, peer = best_times(our_bridges, their_bridges, repeats=30)
    yield Row(work, ours, "RePyability", peer, times_better=5)

    study = study_of(sr.load(data / "aralia" / "edfpa14q.xml"))
    compiled, cases = study.inputs.bdd, study.curves.cases(TIMES)
    # In pieces too small for threads, so that only the vector instructions are compared.
    pieces = [
        cases._replace(reliability=cases[0][:, i : i + 4], unreliability=cases[1][:, i : i + 4])
        for i in range(0, len(TIMES), 4)
    ]
    plain = copy.copy(compiled)
    plain.path = _kernel.Path.SCALAR
    vector, scalar = best_times(
        lambda: [compiled.pair(piece) for piece in pieces], lambda: plain.pair(cases), repeats=10
    )
    work = f"{compiled.circuit.node_count:,} nodes at 1000 times, one core"
    yield Row(work, vector, "the scalar path", scalar, times_better=2.5)
