"""The report of the largest public fault tree, beside the answer alone."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import SYSREL, Row, whole_process

_MOST_MEGABYTES = 5


def measure(data: Path) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "report.html")
        tree = data / "aralia" / "edf9204.xml"
        report = whole_process([*SYSREL, "report", tree, "-o", page])
        answer = whole_process([*SYSREL, "analyze", tree])
        yield Row("the report of edf9204", report.seconds, "its answer alone", answer.seconds)
        whole_process([*SYSREL, "report", data / "aralia" / "nus9601.xml", "-o", page])
        size = page.stat().st_size / 1e6
        work = "the report of nus9601, 1567 events"
        yield Row(work, size, "the limit", _MOST_MEGABYTES, at_most=1, unit="MB")
