"""Standby by convolution, a large state graph, and the availability of a large plant."""

import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import Row, best_time, best_times, whole_process
from scipy import sparse
from scipy.sparse import linalg

import sysrel as sr

COUNT = 16
RATES = 1e-2 * (1 + np.arange(COUNT) / 8)
REPAIR_RATES = 0.02 * (1 + np.arange(COUNT) / 5)
TIME = 1000.0
PATIENCE = 20


def measure(data: Path) -> Iterator[Row]:
    yield _standby()
    yield from _state_graph()
    yield _plant()


def _standby() -> Row:
    import surpyval
    from repyability import StandbyModel

    scales, times = [1000 + 100 * n for n in range(5)], np.linspace(10, 10_000, 1000)

    def ours() -> np.ndarray:
        units = [sr.Block(f"unit {scale}", sr.Weibull(1.5, scale)) for scale in scales]
        return sr.System(sr.standby(units)).reliability(times)

    def peer() -> np.ndarray:
        return StandbyModel([surpyval.Weibull.from_params([s, 1.5]) for s in scales]).sf(times)

    assert np.allclose(ours(), peer(), atol=1e-3)
    work = "Five Weibull units in standby, 1000 times"
    our_time, peer_time = best_times(ours, peer, repeats=20)
    return Row(work, our_time, "RePyability", peer_time, at_most=1)


def _parallel_blocks() -> sr.System:
    laws = zip(map(sr.Exponential, RATES), map(sr.Exponential, REPAIR_RATES), strict=True)
    blocks = [sr.Block(f"b{n}", life, repair=repair) for n, (life, repair) in enumerate(laws)]
    return sr.System(sr.parallel(blocks))


def _generator() -> sparse.csc_array:
    """Of the same chain, over its up states. A bit a block is set once it has failed."""
    whole = sparse.csr_array((1, 1))
    for rate, repair_rate in zip(RATES, REPAIR_RATES, strict=True):
        whole = sparse.kronsum(whole, [[-rate, rate], [repair_rate, -repair_rate]], format="csr")
    return sparse.csc_array(whole[:-1, :-1])


def _state_graph() -> Iterator[Row]:
    """Our times include building the chain; SciPy is handed its matrix."""
    flow = _generator().T * TIME
    start = np.eye(1, flow.shape[0])[0]
    started = time.perf_counter()
    theirs = linalg.expm_multiply(flow, start).sum()
    peer = time.perf_counter() - started
    assert abs(_parallel_blocks().reliability(TIME) - theirs) < 1e-9
    work = f"{COUNT} unequal repaired blocks, {2**COUNT:,} states"
    ours = best_time(lambda: _parallel_blocks().reliability(TIME), 2)
    yield Row(f"{work}: R(t)", ours, "SciPy expm_multiply", peer, times_better=1)

    run = whole_process([sys.executable, __file__], timeout=PATIENCE)
    name = "SciPy spsolve" if run.succeeded else "SciPy spsolve (stopped unfinished)"
    ours = best_time(lambda: _parallel_blocks().mttf(), 2)
    seconds = float(run.output) if run.succeeded else run.seconds
    yield Row(f"{work}: MTTF", ours, name, seconds, times_better=1)


def _plant() -> Row:
    times = np.linspace(1, 8760, 100)

    def plant(is_repaired: bool) -> sr.System:
        blocks = [
            sr.Block(
                f"b{n}",
                sr.Exponential(1e-6 * (1 + n / 1000)),
                repair=sr.Exponential(0.05 + n / 1e5) if is_repaired else None,
            )
            for n in range(10_000)
        ]
        return sr.System(sr.series(sr.atleast(3, blocks[n : n + 4]) for n in range(0, 10_000, 4)))

    def seconds(is_repaired: bool) -> float:
        systems = [plant(is_repaired) for _ in range(3)]
        ask = sr.System.availability if is_repaired else sr.System.reliability
        return best_time(lambda: ask(systems.pop(), times), 3)

    work = "Availability of 10,000 unequal blocks, 100 times"
    return Row(work, seconds(True), "their reliability with no repair", seconds(False), at_most=3)


if __name__ == "__main__":
    # In a process of its own, since a direct solver cannot be interrupted.
    matrix = -_generator()
    print(best_time(lambda: linalg.spsolve(matrix, np.ones(matrix.shape[0])), 1))
