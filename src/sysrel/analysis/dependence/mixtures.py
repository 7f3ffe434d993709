"""Conditional probabilities of failure, as a mean over the patterns of the dependent variables."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from sysrel.analysis.evaluators.states import Conditionals, conditionals
from sysrel.budget import checkpoint
from sysrel.engine.compiled import Cases, Compiled
from sysrel.messages import say
from sysrel.numerics.arrays import Array

if TYPE_CHECKING:
    from sysrel.solvers.markov.chain import Flags

_CELLS_AT_ONCE = 1 << 19
_MOST_CANCELLED = 1e-8


def side_by_side(columns: Sequence[Conditionals]) -> Conditionals:
    return Conditionals(*(np.stack(each, axis=-1) for each in zip(*columns, strict=True)))


def column_of(cases: Cases, column: int) -> Cases:
    """One case, with a row for each variable."""
    rows = slice(None) if cases.rows is None else cases.rows
    return Cases(cases.reliability[:, [column]][rows], cases.unreliability[:, [column]][rows])


def with_patterns(case: Cases, rows: Sequence[int], down: "Flags") -> Iterator[tuple[slice, Cases]]:
    """The case once for each column of `down`, which fixes the variables of `rows`; in pieces."""
    step = max(16, _CELLS_AT_ONCE // len(case.reliability))
    for start in range(0, down.shape[1], step):
        checkpoint(say("finding importances"))
        some = down[:, start : start + step]
        works, fails = (np.repeat(each, some.shape[1], axis=1) for each in case[:2])
        works[rows], fails[rows] = ~some, some
        yield slice(start, start + step), Cases(works, fails)


def over_patterns(
    compiled: Compiled, case: Cases, rows: Sequence[int], down: "Flags", chances: Array
) -> tuple[Conditionals, Array]:
    """The mean over the patterns, and each pattern's Q. The caller must still set the `rows`."""
    count = len(case.reliability)
    tables, failures = np.zeros((3, count)), np.empty(len(chances))
    for some, cases in with_patterns(case, rows, down):
        if len(rows) == count:
            failures[some] = compiled.pair(cases)[1]
        else:
            failures[some], *others = conditionals(compiled, cases)
            tables += np.array(others) @ chances[some]
    return Conditionals(np.asarray(failures @ chances), *tables), failures


def set_given(found: Conditionals, row: int, perfect: float, failed: float) -> None:
    """Birnbaum's measure is found by subtraction here, and is NaN if too few digits are left."""
    found.perfect[row], found.failed[row] = perfect, failed
    is_lost = abs(failed - perfect) < _MOST_CANCELLED * failed
    found.birnbaum[row] = np.nan if is_lost else failed - perfect
