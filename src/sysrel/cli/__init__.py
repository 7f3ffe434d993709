"""The `sysrel` command: parse, call, print.

A subcommand is a file of its name here, with a `command` and its `PLACE` in the help.
"""

import gc
import os


def main() -> None:
    # Starting the BLAS threads, and collecting while modules load, would double a small run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000, 20, 100)
    from sysrel.cli.root import run

    try:
        run()
    finally:
        gc.freeze()
