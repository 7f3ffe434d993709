"""Runs the benchmarks, and prints the table of docs/benchmarks.md.

    python benchmarks/run.py FOLDER_OF_PUBLIC_MODELS [NAME...]

A benchmark is a file here with a function `measure(data)` that yields rows.
"""

import argparse
import importlib
from pathlib import Path

from harness import Row


def spell(row: Row) -> str:
    if row.at_most is not None:
        ratio = row.ours / row.peer
        verdict = f"{ratio:.3g} of it | at most {row.at_most:g}", ratio <= row.at_most
    elif row.times_better is not None:
        ratio = row.peer / row.ours
        verdict = f"{ratio:.3g} times better | {row.times_better:g}", ratio >= row.times_better
    else:
        verdict = f"{row.ours / row.peer:.3g} of it | ", True
    figures = f"{row.ours:.4g} {row.unit} | {row.peer_name}: {row.peer:.4g} {row.unit}"
    return f"| {row.work} | {figures} | {verdict[0]}{'' if verdict[1] else ', **missed**'} |"


def main() -> None:
    files = sorted(Path(__file__).parent.glob("*.py"))
    names = [file.stem for file in files if "\ndef measure(" in file.read_text("utf-8")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(names)}; by default all")
    options = parser.parse_args()
    print("| work | sysrel | beside | ratio | goal |\n|---|---|---|---|---|")
    for name in options.names or names:
        for row in importlib.import_module(name).measure(options.data):
            print(spell(row), flush=True)


if __name__ == "__main__":
    main()
