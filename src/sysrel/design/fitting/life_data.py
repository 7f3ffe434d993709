"""What is known of the lives of some units."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sysrel.analysis.study import as_times
from sysrel.errors import ModelError, Where
from sysrel.messages import say
from sysrel.numerics.arrays import Array


class Record(NamedTuple):
    """Some units with one history.

    `working` is the last age at which they were known to work, and `failed` the first at which they
    were known to have failed. The two are equal for a timed failure, and `failed` is infinite for
    units that still ran. `entry` is the age from which they were watched.
    """

    working: float
    failed: float
    units: float = 1.0
    entry: float = 0.0


class LifeData(NamedTuple):
    """The columns of distinct records."""

    working: Array
    failed: Array
    counts: Array
    entry: Array
    time_unit: str
    notes: tuple[str, ...]
    where: Where | None

    @property
    def has_failed(self) -> NDArray[np.bool_]:
        return np.isfinite(self.failed)

    @property
    def has_late_entry(self) -> bool:
        return bool(self.entry.any())

    @property
    def units(self) -> int:
        return int(self.counts.sum())

    @property
    def failures(self) -> int:
        return int(self.counts @ self.has_failed)

    @property
    def oldest(self) -> float:
        """The greatest age of which the data say anything."""
        return float(np.where(self.has_failed, self.failed, self.working).max())


def life_data(
    records: Iterable[tuple[float, ...]],
    time_unit: str,
    notes: Iterable[str] = (),
    where: Where | None = None,
) -> LifeData:
    table = np.array([Record(*record) for record in records], float).reshape(-1, 4)
    table = table[table[:, 2] > 0]
    if not len(table):
        raise ModelError(
            say("there are no times; give the age of each unit that failed or still runs"), where
        )
    table[:, 0] = np.maximum(table[:, 0], table[:, 3])
    ages, group = np.unique(table[:, [0, 1, 3]], axis=0, return_inverse=True)
    counts = np.bincount(group.ravel(), table[:, 2]).astype(float)
    working, failed, entry = ages.T.copy()
    return LifeData(working, failed, counts, entry, time_unit, tuple(notes), where)


def from_times(
    failures: Iterable[float],
    running: Iterable[float],
    entry: float | Iterable[float],
    time_unit: str,
) -> LifeData:
    failed, entries = as_times(failures).ravel(), as_times(entry)
    if 0 in failed:
        raise ModelError(say("a failure is at time 0, which no life law allows; leave it out"))
    ages = np.concatenate([failed, as_times(running).ravel()])
    if entries.ndim and entries.size != ages.size:
        raise ModelError(
            say(
                "the number of entry ages is {given}, and of units {units}; give one age for all, "
                "or one for each failure and then one for each running unit",
                given=entries.size,
                units=ages.size,
            )
        )
    entries = np.broadcast_to(entries.ravel(), ages.shape)
    for place in np.flatnonzero(entries > ages)[:1]:
        raise entry_after_end(entries[place], ages[place])
    ends = np.where(np.arange(ages.size) < failed.size, ages, np.inf)
    return life_data(zip(ages, ends, np.ones_like(ages), entries, strict=True), time_unit)


def entry_after_end(entry: float, age: float) -> ModelError:
    return ModelError(
        say(
            "the entry {entry:g} is after the time {age:g}; give both as ages, counted from new",
            entry=entry,
            age=age,
        )
    )
