"""Worker processes, one to a lane. A newer request in a lane cancels the older one."""

import asyncio
import json
import os
import subprocess
import sys
from asyncio.subprocess import PIPE, Process
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

from sysrel.messages import say

# Outdated work gets a moment to finish, since stopping its worker loses the compiled model.
_GRACE_SECONDS = 0.4
_LONGEST_REPLY = 1 << 30
_SUPERSEDED = b'{"superseded": true}'
_DIED = say("the work stopped, perhaps for lack of memory")


class _Lane:
    def __init__(self) -> None:
        self.worker: asyncio.Task[Process] | None = None
        self.turn = asyncio.Lock()
        self.outdated = asyncio.Event()
        """Set when a newer request arrives."""


class Lanes:
    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._lanes: dict[str, _Lane] = defaultdict(_Lane)
        self._processes: list[Process] = []

    def warm(self, *names: str) -> None:
        for name in names:
            self._lanes[name].worker = asyncio.create_task(self._start())

    async def run(self, name: str, job: str, arguments: dict[str, Any]) -> bytes:
        """The job's reply, as JSON."""
        lane = self._lanes[name]
        lane.outdated.set()
        outdated = lane.outdated = asyncio.Event()
        async with lane.turn:
            lane.worker = lane.worker or asyncio.create_task(self._start())
            process = await lane.worker
            if outdated.is_set():
                return _SUPERSEDED
            reply = asyncio.create_task(_ask(process, job, arguments))
            newer = asyncio.create_task(outdated.wait())
            await asyncio.wait([reply, newer], return_when=asyncio.FIRST_COMPLETED)
            newer.cancel()
            await asyncio.wait([reply], timeout=_GRACE_SECONDS)
            if reply.done() and reply.result().endswith(b"\n"):
                return reply.result()
            await _stop(process)
            await reply
            lane.worker = None
            died = json.dumps({"problems": [{"message": str(_DIED)}]}).encode()
            return _SUPERSEDED if outdated.is_set() else died

    async def close(self) -> None:
        for lane in self._lanes.values():
            if lane.worker:
                lane.worker.cancel()
        for process in self._processes:
            await _stop(process)

    async def _start(self) -> Process:
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "sysrel.studio.worker"),
            *(str(self._folder or ""), str(os.getpid())),
            stdin=PIPE,
            stdout=PIPE,
            limit=_LONGEST_REPLY,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            # Ctrl-C is for the server alone: the first is for POSIX, the second for Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._processes = [*(each for each in self._processes if each.returncode is None), process]
        assert process.stdout
        await process.stdout.readline()
        return process


async def _ask(process: Process, job: str, arguments: dict[str, Any]) -> bytes:
    assert process.stdin
    assert process.stdout
    with suppress(ConnectionError):
        process.stdin.write(json.dumps([job, arguments]).encode() + b"\n")
        await process.stdin.drain()
    return await process.stdout.readline()


async def _stop(process: Process) -> None:
    with suppress(ProcessLookupError):
        process.kill()
    await process.wait()
