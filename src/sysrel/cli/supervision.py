"""Holds a command to its limits, and shows its progress on a terminal."""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from sysrel import budget
from sysrel.errors import LimitError
from sysrel.messages import say

_QUIET_SECONDS = 0.7
_WATCH_SECONDS, _SHORT_RUN_SECONDS = 0.1, 0.3
# Windows has no SIGALRM, and never sends SIGTERM itself.
_ALARM = getattr(signal, "SIGALRM", signal.SIGTERM)
# Work that meets its limit needs a moment to hand back what it has.
_GRACE_SECONDS = 1.0

_supervision = ExitStack()


@contextmanager
def supervised(seconds: float | None, memory: str | None, verbose: bool = False) -> Iterator[None]:
    with budget.limits(seconds=seconds, memory=memory), _supervision:
        limits = budget.current()
        if sys.stderr.isatty():
            limits = limits._replace(progress=_ProgressLine())
        if verbose:
            limits = limits._replace(explain=lambda line: print(line, file=sys.stderr))
        with budget.using(limits):
            if threading.current_thread() is threading.main_thread():
                _supervision.enter_context(_watchdog(limits))
            yield


def finish() -> None:
    """End the limits and the progress line. Call it once the answer is found, before printing."""
    _supervision.close()


@contextmanager
def _watchdog(limits: budget.Budget) -> Iterator[None]:
    """Stop work inside other libraries, which never reaches a checkpoint of ours.

    A thread watches the limits, and signals the main thread, whose handler raises the error.
    """
    finished = threading.Event()
    passed: list[Callable[[str], LimitError]] = []

    def watch() -> None:
        # A short run ends before psutil is loaded.
        if finished.wait(_WATCH_SECONDS if limits.memory else _SHORT_RUN_SECONDS):
            return
        ceiling = limits.most_resident_bytes()
        while not finished.is_set():
            is_late = limits.seconds_left() < -_GRACE_SECONDS
            if is_late or budget.resident_bytes() > ceiling:
                passed[:] = [budget.out_of_time if is_late else budget.out_of_memory]
                _signal_main_thread()
            finished.wait(_WATCH_SECONDS)

    def stop(*_: object) -> None:
        if passed and not finished.is_set():
            raise passed[0](say("working"))

    thread = threading.Thread(target=watch, name="watchdog", daemon=True)
    previous = signal.signal(_ALARM, stop)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
        signal.signal(_ALARM, previous)


def _signal_main_thread() -> None:
    if hasattr(signal, "pthread_kill"):
        # A real signal also ends a wait in a system call.
        signal.pthread_kill(threading.main_thread().ident or 0, _ALARM)
    else:
        _thread.interrupt_main(_ALARM)


class _ProgressLine:
    """Appears only once the work has proved to be long."""

    def __init__(self) -> None:
        self._started = self._updated = time.monotonic()
        self._display: Any = None

    def __call__(self, doing: str, done: float | None) -> None:
        now = time.monotonic()
        if now < self._started + _QUIET_SECONDS or now < self._updated + _WATCH_SECONDS:
            return
        self._updated = now
        if self._display is None:
            self._open()
        task = self._display.tasks[0]
        task.total = None if done is None else 1.0
        self._display.update(task.id, description=doing, completed=done or 0.0)

    def _open(self) -> None:
        from rich import progress
        from rich.console import Console

        self._display = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._display.add_task("", total=None)
        _supervision.enter_context(self._display)
