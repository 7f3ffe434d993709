"""Holds a command to its limits, and shows its progress on a terminal."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from sysrel import budget

_QUIET_SECONDS = 0.7
_WATCH_SECONDS = 0.1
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
            _start_watch(limits)
            yield


def finish() -> None:
    """The answer is in hand: take the progress off the screen, and let no limit spoil it."""
    _supervision.close()


def conclude(text: str) -> None:
    """Print a command's closing words."""
    finish()
    click.echo(text)


def _start_watch(limits: budget.Budget) -> None:
    """Stop work inside other libraries, which never reaches a checkpoint of ours."""
    if (
        not hasattr(signal, "setitimer")
        or threading.current_thread() is not threading.main_thread()
    ):
        return
    ceiling = (
        budget.resident_bytes() + limits.bytes_left() if limits.memory is None else limits.memory
    )

    def watch(*_: object) -> None:
        if limits.seconds_left() < -_GRACE_SECONDS:
            raise budget.out_of_time("working")
        if budget.resident_bytes() > ceiling:
            raise budget.out_of_memory("working")

    _supervision.callback(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, watch))
    _supervision.callback(signal.setitimer, signal.ITIMER_REAL, 0)
    signal.setitimer(signal.ITIMER_REAL, _WATCH_SECONDS, _WATCH_SECONDS)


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
