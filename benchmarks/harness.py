"""What every benchmark shares: timing a call or a whole process, and the row that it reports."""

import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

SYSREL = (sys.executable, "-m", "sysrel")


class Row(NamedTuple):
    """`ours` beside `peer`, both in `unit`. The target bounds peer / ours if `times_better` is
    given, and ours / peer if `at_most` is."""

    work: str
    ours: float
    peer_name: str
    peer: float
    times_better: float | None = None
    at_most: float | None = None
    unit: str = "s"


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str
    succeeded: bool


def whole_process(command: Sequence[object], timeout: float = 600, repeats: int = 1) -> Run:
    """The fastest of some runs of a command, with its peak memory."""
    return min(_run_once([str(word) for word in command], timeout) for _ in range(repeats))


# A child starts with its parent's peak memory, so a small process stands in between.
_LAUNCHER = """
import os, signal, sys, time
started = time.perf_counter()
quiet = [(os.POSIX_SPAWN_OPEN, 2, os.devnull, os.O_WRONLY, 0)]
child = os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ, file_actions=quiet)
signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
signal.setitimer(signal.ITIMER_REAL, float(sys.argv[1]))
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - started, usage.ru_maxrss / 1024, status, file=sys.stderr)
"""


def _run_once(command: list[str], timeout: float) -> Run:
    launch = [sys.executable, "-S", "-c", _LAUNCHER, str(timeout), *command]
    done = subprocess.run(launch, capture_output=True, text=True, check=True)
    seconds, megabytes, status = done.stderr.split()
    return Run(float(seconds), float(megabytes), done.stdout, status == "0")


def best_time(call: Callable[[], object], repeats: int = 5) -> float:
    """The seconds of the fastest of some calls."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    return min(times)


def best_times(*calls: Callable[[], object], repeats: int = 5, in_a_row: int = 1) -> list[float]:
    """`best_time` of each. They take turns, so that a slow spell of the machine falls on all."""
    rounds = [[best_time(call, in_a_row) for call in calls] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]
