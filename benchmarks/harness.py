"""What every benchmark shares: timing a call or a whole process, and the row that it reports."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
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


def _run_once(command: list[str], timeout: float) -> Run:
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        alarm = threading.Timer(timeout, os.kill, (process.pid, signal.SIGKILL))
        alarm.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        alarm.cancel()
        process.returncode = status
        output.seek(0)
        return Run(seconds, usage.ru_maxrss / 1024, output.read().decode(), status == 0)


def best_time(call: Callable[[], object], repeats: int = 5) -> float:
    """The seconds of the fastest of some calls."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    return min(times)
