"""The time from a click that edits a model of 200 blocks to its new drawing in Chromium."""

import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

from harness import SYSREL, Row

_TIMED_CLICK = """() => new Promise((done) => {
  const start = performance.now();
  const painted = () => requestAnimationFrame(() => done((performance.now() - start) / 1000));
  new MutationObserver(painted).observe(document.getElementById("canvas"), { childList: true });
  document.getElementById("add-parallel").click();
})"""


def measure(data):
    from playwright.sync_api import sync_playwright

    blocks = "".join(f"  u{n}x: {{mttf: {n + 5} y}}\n" for n in range(200))
    logic = " & ".join(f"(u{n}x | u{n + 1}x)" for n in range(0, 200, 2))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        path = Path(folder, "plant.yaml")
        path.write_text(f"mission_time: 1 y\nblocks:\n{blocks}system: {logic}\n")
        command = [*SYSREL, "serve", "--no-browser", path]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
                page.goto(server.stdout.readline().strip())
                page.click("[data-name=u0x]")
                seconds = []
                for _ in range(7):
                    page.wait_for_selector("#inspector:not([inert]) #add-parallel")
                    page.wait_for_timeout(1500)
                    seconds.append(page.evaluate(_TIMED_CLICK))
            finally:
                server.terminate()
    work = "studio: an edit of 200 blocks, to its drawing"
    yield Row(work, statistics.median(seconds), "the target", 0.3, at_most=1)
