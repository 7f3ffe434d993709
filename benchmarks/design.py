"""Redundancy allocation, beside RePyability's exact search, a plain MILP and published times."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import yaml
from harness import SYSREL, Row, best_time, whole_process

import sysrel as sr

WEIGHTS = range(159, 192)
# The best times that are published with the problems, on their authors' machine.
PUBLISHED_SECONDS = {8: 14.0, 10: 7.0}


def by_sysrel(path: Path) -> list[float]:
    system = sr.load(path)
    return [system.optimize(limits={"weight": weight}).reliability for weight in WEIGHTS]


def by_repyability(design: dict) -> list[float]:
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    slots = design["slots"]
    diagram = NonRepairableRBD(
        list(itertools.pairwise(["in", *slots, "out"])),
        {name: FixedEventProbability.from_params(0.1) for name in slots},
    )
    costs = {
        name: [
            ComponentOption(k["name"], k["reliability"], {"cost": k["cost"], "weight": k["weight"]})
            for k in kinds
        ]
        for name, kinds in slots.items()
    }
    return [
        diagram.allocate_redundancy(
            costs, budget=design["limits"] | {"weight": weight}, max_units=design["max_units"]
        ).reliability
        for weight in WEIGHTS
    ]


def by_milp(design: dict) -> list[float]:
    """One binary variable for each way to fill each slot."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    fillings = [
        (
            slot,
            -math.log1p(-math.prod(1 - unit["reliability"] for unit in units)),
            sum(unit["cost"] for unit in units),
            sum(unit["weight"] for unit in units),
        )
        for slot, kinds in enumerate(design["slots"].values())
        for count in range(1, design["max_units"] + 1)
        for units in itertools.combinations_with_replacement(kinds, count)
    ]
    slot, loss, *use = np.array(fillings).T
    one_each = LinearConstraint(slot == np.unique(slot)[:, None], 1, 1)
    found = []
    for weight in WEIGHTS:
        within = LinearConstraint(use, ub=[design["limits"]["cost"], weight])
        solution = milp(
            loss,
            constraints=[one_each, within],
            integrality=1,
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0},
        )
        found.append(math.exp(-solution.fun))
    return found


def measure(data: Path) -> Iterator[Row]:
    import repyability  # noqa: F401  (its import is not part of its time)

    path = data / "design" / "fyffe.yaml"
    design = yaml.safe_load(path.read_text("utf-8"))["design"]
    ours = by_sysrel(path)
    seconds = best_time(lambda: by_sysrel(path), 2)
    for name, peer in ("RePyability, exact", by_repyability), ("HiGHS MILP", by_milp):
        theirs: list[float] = []
        peer_seconds = best_time(lambda: theirs.extend(peer(design)), 1)  # noqa: B023
        np.testing.assert_allclose(theirs, ours, rtol=2e-6)
        yield Row("the 33 Fyffe problems", seconds, name, peer_seconds, times_better=1)

    bare = whole_process(
        [*SYSREL, "analyze", Path(sr.__file__).parent / "examples/bridge.yaml"], repeats=3
    )
    for slots in 5, 7, 8, 9, 10:
        command = [*SYSREL, "optimize", data / "design" / f"non-series-{slots}.yaml"]
        run = whole_process(command, repeats=3)
        assert "Proven optimal" in run.output
        work = f"optimal design of {slots} slots not in series, whole process"
        if slots in PUBLISHED_SECONDS:
            published = PUBLISHED_SECONDS[slots]
            yield Row(work, run.seconds, "published, another machine", published, times_better=1)
        else:
            yield Row(work, run.seconds, "analyze of a bridge", bare.seconds)
