"""The limits and the console, also along the paths that only Windows takes."""

import json
import signal
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import psutil
import pytest
from click.testing import CliRunner

import sysrel as sr
from sysrel import budget, examples
from sysrel.cli import options, root, supervision


@pytest.fixture(params=["this system", "Windows"])
def watchdog(request, monkeypatch):
    monkeypatch.setattr(supervision, "_GRACE_SECONDS", 0.0)
    if request.param == "Windows":
        monkeypatch.delattr(signal, "pthread_kill", raising=False)
        monkeypatch.setattr(supervision, "_ALARM", signal.SIGTERM)
    before = signal.getsignal(supervision._ALARM)
    yield
    assert signal.getsignal(supervision._ALARM) == before
    assert "watchdog" not in [thread.name for thread in threading.enumerate()]


def work_without_checkpoints(size=0):
    held = b"x" * size
    for _ in range(3000):
        time.sleep(0.01)
    return held


def test_the_watchdog_holds_foreign_work_to_the_time(watchdog):
    with pytest.raises(sr.TimeLimitError), supervision.supervised(0.05, None):
        work_without_checkpoints()


def test_the_watchdog_holds_foreign_work_to_the_memory(watchdog):
    limit = str(budget.resident_bytes() + 20_000_000)
    with pytest.raises(sr.MemoryLimitError), supervision.supervised(None, limit):
        work_without_checkpoints(200_000_000)


def test_free_memory_is_what_the_system_reports(monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=10**8))
    budget._free_bytes.cache_clear()
    room = budget.Budget().bytes_left()
    budget._free_bytes.cache_clear()
    assert room == 6 * 10**7


def test_file_patterns_are_expanded_on_windows_and_expressions_are_not(tmp_path, monkeypatch):
    (tmp_path / "plant [2].yaml").write_text(examples.text("cooling"), "utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(options, "sys", SimpleNamespace(platform="win32"))
    for name in "*.yaml", "plant [2].yaml":
        assert CliRunner().invoke(root.root, ["check", name]).exit_code == 0
    assert "none*.yaml" in CliRunner().invoke(root.root, ["check", "none*.yaml"]).stderr


def test_a_pipe_gets_utf_8_on_windows(tmp_path):
    sr.System(sr.Block("Насос", sr.Fixed(0.9))).save(path := tmp_path / "model.yaml")
    script = (
        "import sys, types; from sysrel.cli import root; sys.stdout.reconfigure(encoding='cp1252');"
        "root.sys = types.SimpleNamespace(**vars(sys) | {'platform': 'win32'}); root.run()"
    )
    done = subprocess.run([sys.executable, "-c", script, "cuts", path], capture_output=True)
    assert "Насос" in done.stdout.decode()


def test_a_busy_studio_worker_ends_with_its_server():
    from hard_models import tangle

    request = json.dumps(["numbers", {"text": tangle(), "system": ""}]).encode() + b"\n"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", "input()"], **pipes) as server:
        command = [sys.executable, "-m", "sysrel.studio.worker", "", str(server.pid)]
        with subprocess.Popen(command, **pipes) as worker:
            assert worker.stdout.readline().strip() == b"ready"
            worker.stdin.write(request)
            worker.stdin.flush()
            server.communicate(b"\n")
            assert worker.wait(60) == 0
            assert worker.stdout.read() == b""
