"""What is known of the lives of some units."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sysrel.analysis.study import as_times
from sysrel.errors import ModelError, Where
from sysrel.messages import say
from sysrel.numerics.arrays import Array

Record = tuple[float, float, float]
"""The last age at which units were known to work, the first at which they were known to have
failed, and how many. The two are equal for a timed failure; the second is infinite for units that
were still running."""


class LifeData(NamedTuple):
    """The columns of distinct records."""

    working: Array
    failed: Array
    counts: Array
    time_unit: str
    notes: tuple[str, ...] = ()
    where: Where | None = None

    @property
    def has_failed(self) -> Array:
        return np.isfinite(self.failed)

    @property
    def units(self) -> int:
        return int(self.counts.sum())

    @property
    def failures(self) -> int:
        return int(self.counts @ self.has_failed)


def life_data(
    records: Iterable[Record], time_unit: str, notes: Iterable[str] = (), where: Where | None = None
) -> LifeData:
    table = np.array([record for record in records if record[2]], float).reshape(-1, 3)
    if not len(table):
        raise ModelError(
            say("there are no times; give the age of each unit that failed or still runs"), where
        )
    ages, group = np.unique(table[:, :2], axis=0, return_inverse=True)
    counts = np.bincount(group.ravel(), table[:, 2]).astype(float)
    return LifeData(ages[:, 0].copy(), ages[:, 1].copy(), counts, time_unit, tuple(notes), where)


def from_times(failures: Iterable[float], running: Iterable[float], time_unit: str) -> LifeData:
    failed = as_times(failures).ravel().tolist()
    if 0 in failed:
        raise ModelError(say("a failure is at time 0, which no life law allows; leave it out"))
    records = [(time, time, 1.0) for time in failed]
    records += [(time, np.inf, 1.0) for time in as_times(running).ravel().tolist()]
    return life_data(records, time_unit)
