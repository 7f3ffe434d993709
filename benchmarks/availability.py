"""Availability in time with Weibull lives and lognormal repairs, beside RePyability."""

import math
from collections.abc import Iterator
from itertools import count
from pathlib import Path

import numpy as np
from harness import Row, best_time

import sysrel as sr

_HOURS = 87_600
_STAGES = 10
_TIMES = np.linspace(0, _HOURS, 201)[1:]
_calls = count()


def measure(data: Path) -> Iterator[Row]:
    work = "30 Weibull blocks with lognormal repairs, over ten years"
    for name, ours, theirs in (
        (
            "mean availability",
            lambda system: system.mean_availability(_HOURS),
            lambda peer: peer.mission_availability(_HOURS),
        ),
        (
            "availability at 200 times",
            lambda system: system.availability(_TIMES),
            lambda peer: peer.point_availability(_TIMES),
        ),
    ):
        if not np.allclose(1 - ours(_ours()), 1 - theirs(_theirs()), rtol=0.01, atol=1e-7):
            raise RuntimeError(f"the two answers for the {name} differ")
        our_time = best_time(lambda ours=ours: ours(_ours()), 5)
        peer_time = best_time(lambda theirs=theirs: theirs(_theirs()), 5)
        yield Row(f"{name} of {work}", our_time, "RePyability", peer_time, 3)


def _laws() -> tuple[list[float], float]:
    """The scales of life and the mu of repair. Each call moves them, so that no cache can help."""
    nudge = 1 + 1e-12 * next(_calls)
    return [(8000 + 500 * stage) * nudge for stage in range(_STAGES)], math.log(24) * nudge


def _ours() -> sr.System:
    scales, mu = _laws()
    repair = sr.Lognormal(mu, 0.6)
    stages = (
        sr.atleast(2, *(sr.Block(f"{u}{i}", sr.Weibull(2, scale), repair=repair) for u in "abc"))
        for i, scale in enumerate(scales)
    )
    return sr.System(sr.series(*stages))


def _theirs() -> object:
    import surpyval
    from repyability import PerfectReliability, RepairableRBD

    scales, mu = _laws()
    repair = surpyval.LogNormal.from_params([mu, 0.6])
    wires, units, before = [], {}, "start"
    for stage, scale in enumerate(scales):
        unit = {"reliability": surpyval.Weibull.from_params([scale, 2]), "repairability": repair}
        vote = f"vote{stage}"
        for name in (f"{each}{stage}" for each in "abc"):
            units[name] = unit
            wires += [(before, name), (name, vote)]
        units[before := vote] = PerfectReliability
    votes = {f"vote{stage}": 2 for stage in range(_STAGES)}
    return RepairableRBD([*wires, (before, "end")], units, k=votes)
