"""Writes docs/what-works.md from the matrix: `cd tests && python -m crossing.page`."""

from pathlib import Path

from crossing import studies
from crossing.matrix import EXPECTED, LIMITS

PATH = Path(__file__).parents[2] / "docs" / "what-works.md"
TABLES = {
    "Measures": ["analyze", "analyze --sweep", "simulate", "uncertainty", "compare", "check"],
    "Causes and design": [
        *("cuts", "paths", "failure-sequences", "importance", "explain", "sequences"),
        *("optimize", "allocate", "spares"),
    ],
    "Pictures and files": ["draw", "plot", "report", "convert to .yaml", "convert to .xml"],
}
OPENING = """\
# What works with what

Find your model's features in the rows, and your question in the columns. **yes** is a full answer.
A word in *italics* is an answer [with a limit](#answers-with-a-limit). **no** is a
[refusal](#refusals): the command exits with status 2, and says why and what to do.

With three-state elements, give `cuts`, `paths`, `importance` and `explain` a `--mode`, `open` or
`short`. With phases, add `--phases` to `analyze` and `simulate`.
"""
CLOSING = """\
## Several features at once

A model has the limits of all its features. Some combinations have no exact method, such as a proof
test inside a standby group, or repair during phases. They get [estimates](estimates.md).
[Dependent failures](dependent-failures.md#what-goes-with-what) and [Repair](repair.md#limits) list
them.

## How the tables are checked

Each cell is a test in `tests/crossing`, which runs the command on a small model with that feature.
Numbers are compared with a Markov chain over every state, with enumeration or with a closed form,
none of which shares code with sysrel. A converted model is read back and analysed, and a drawing
must show every block. For plant studies and dynamic trees, these tests check only which commands
answer; their numbers have tests of their own.
"""


def _table(heads, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in [heads, ["---"] * len(heads), *rows])


def _cell(limit):
    if limit is None:
        return "yes"
    return f"no: {limit}" if LIMITS[limit].words else f"*{limit}*"


def _head(command):
    name, _, target = command.partition(" to ")
    return f"`{name}`" + f" to `{target}`" * bool(target)


def page():
    parts = [OPENING]
    for title, commands in TABLES.items():
        rows = [
            [name, *(_cell(row.get(each)) for each in commands)] for name, row in EXPECTED.items()
        ]
        parts += [f"## {title}\n", _table(["Feature", *map(_head, commands)], rows)]
    rows = [
        [name, *(_cell(row.get(each)) for each in studies.COMMANDS)]
        for name, (_, row) in studies.ROWS.items()
    ]
    heads = ["Feature", *map(_head, studies.COMMANDS)]
    parts += ["## Plant studies and dynamic trees\n", _table(heads, rows)]
    for title, head, is_refusal in [
        ("Answers with a limit", "What you get", False),
        ("Refusals", "Why, and what to do", True),
    ]:
        rows = [
            [_cell(n), each.meaning] for n, each in LIMITS.items() if bool(each.words) == is_refusal
        ]
        parts += [f"## {title}\n", _table(["In the tables", head], rows)]
    return "\n".join([*parts, CLOSING])


if __name__ == "__main__":
    PATH.write_text(page(), "utf-8")
