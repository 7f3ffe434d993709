"""Cut sets and importance on the Aralia trees.

SCRAM gets a minute for each tree's cut sets, or SCRAM_SECONDS if that is set. The trees on which
it runs out are left out of that comparison.
"""

import json
import os
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from harness import SYSREL, Row, Run, best_time, whole_process

import sysrel as sr
from sysrel.system.base import study_of

# It has no decision diagram of any known order.
_BEYOND_DIAGRAMS = "nus9601"
# SCRAM writes out every set, and cannot write this many in a minute.
_HOPELESS_FOR_SCRAM = 10**8


def measure(data: Path) -> Iterator[Row]:
    trees = [each for each in sorted(data.glob("aralia/*.xml")) if each.stem != _BEYOND_DIAGRAMS]
    counting = {tree: _sysrel("cuts", tree, "--count") for tree in trees}
    yield Row(
        f"count the cut sets of {len(trees)} Aralia trees",
        sum(run.seconds for run in counting.values()),
        "their probabilities",
        sum(_sysrel("analyze", tree).seconds for tree in trees),
        at_most=4,
    )
    yield from _importance(trees)
    if shutil.which("scram"):
        counts = {tree: json.loads(run.output)["count"] for tree, run in counting.items()}
        yield from _listing([tree for tree in trees if counts[tree] < _HOPELESS_FOR_SCRAM])


def _sysrel(*words: object) -> Run:
    run = whole_process([*SYSREL, *words, "--json"])
    if not run.succeeded:
        raise RuntimeError(f"sysrel failed on {words}")
    return run


def _listing(trees: list[Path]) -> Iterator[Row]:
    seconds = float(os.environ.get("SCRAM_SECONDS", 60))
    command = ["scram", "--bdd", "--probability", "true", "-o", os.devnull]
    runs = {tree: whole_process([*command, tree], timeout=seconds) for tree in trees}
    finished = [tree for tree, run in runs.items() if run.succeeded]
    peer = sum(runs[tree].seconds for tree in finished)
    work = f"1000 likeliest cut sets of the {len(finished)} trees that SCRAM ends in {seconds:g} s"
    call = best_time(lambda: [list(sr.load(tree).cuts(top=1000)) for tree in finished], 2)
    yield Row(f"{work}, from file to answer in Python", call, "SCRAM", peer, times_better=10)
    whole = sum(_sysrel("cuts", tree, "--top", 1000).seconds for tree in finished)
    yield Row(f"{work}, whole process", whole, "SCRAM", peer, times_better=10)


def _importance(trees: list[Path]) -> Iterator[Row]:
    """The first call also finds the structural measure, which later ones reuse."""
    first = later = evaluating = 0.0
    for tree in trees:
        system = sr.load(tree)
        system.cuts(top=0)  # Compiles the diagrams.
        first += best_time(lambda s=system: s.importance(fussell_vesely=False).blocks, 1)
        later += best_time(lambda s=system: s.importance(fussell_vesely=False).blocks, 3)
        study = study_of(system)
        cases = study.curves.cases(np.zeros(1))
        evaluating += best_time(partial(study.inputs.bdd.pair, cases), 3)
    for call, seconds in ("first call", first), ("later calls", later):
        work = f"importance of all blocks in every tree, Fussell-Vesely aside: {call}"
        yield Row(work, seconds, "one evaluation", evaluating, at_most=8)
