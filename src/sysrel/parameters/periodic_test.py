"""The unavailability of a periodically tested component, in Open-PSA's three forms.

The component is working, failed unseen, or under repair. Each stretch of time is a matrix of
chances between these states, with no negative entry, so small chances keep their digits.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

_WORKING, _HIDDEN, _IN_REPAIR = range(3)


class _Test(NamedTuple):
    rate: Any
    rate_in_test: Any
    repair_rate: Any
    interval: Any
    first: Any
    harm: Any = 0.0
    duration: Any = 0.0
    is_available_in_test: Any = 1.0
    coverage: Any = 1.0
    bad_restart: Any = 0.0


def _spelt_out(arguments: Sequence[Any]) -> _Test:
    if len(arguments) == 10:
        return _Test(*arguments)
    repair_rate = arguments[1] if len(arguments) == 4 else np.inf
    return _Test(arguments[0], 0.0, repair_rate, *arguments[-2:])


def instants(arguments: Sequence[float], end: float, most: int) -> list[float]:
    """When the first `most` tests up to `end` start and finish. `arguments` lack the time."""
    test = _spelt_out([float(each) for each in arguments])
    count = int(min(most, (end - test.first) / test.interval + 1)) if test.interval > 0 else 0
    starts = [test.first + number * test.interval for number in range(count)]
    return starts + [start + test.duration for start in starts if test.duration]


def unavailability(*arguments: Any) -> Any:
    """NaN where the arguments make no sense. The last one is the time."""
    test, time = _spelt_out(arguments[:-1]), arguments[-1]
    is_sound = (test.interval > 0) & (test.duration <= test.interval)
    for value in test:
        is_sound = is_sound & (value >= 0)
    for chance in test.harm, test.coverage, test.bad_restart:
        is_sound = is_sound & (chance <= 1)
    tested_for = np.where(is_sound, np.maximum(time - test.first, 0.0), 0.0)
    rounds, age = np.divmod(tested_for, np.where(is_sound, test.interval, 1.0))
    if len(arguments) == 4:
        # At the instant of a test, the value is the one just before it.
        after = _fails(test.rate, np.where(age > 0, age, test.interval))
    else:
        after = _with_repair(test, np.minimum(rounds, 2.0**62).astype(np.int64), age)
    return np.where(is_sound, np.where(time <= test.first, _fails(test.rate, time), after), np.nan)


def _fails(rate: Any, time: Any) -> Any:
    return 0.0 - np.expm1(-rate * time)


def _matrix(*rows: Sequence[Any]) -> Any:
    entries = np.broadcast_arrays(*(entry for row in rows for entry in row))
    return np.stack(entries, axis=-1).reshape((*entries[0].shape, len(rows), 3))


def _from_repair(test: _Test, time: Any) -> list[Any]:
    gap = np.abs(test.repair_rate - test.rate) * time
    slower = np.exp(-np.minimum(test.repair_rate, test.rate) * time)
    repaired = test.repair_rate * time * slower * np.where(gap > 0, -np.expm1(-gap) / gap, 1.0)
    working = repaired * (1 - test.bad_restart)
    hidden = np.maximum(_fails(test.repair_rate, time) - working, 0.0)
    return [working, hidden, np.exp(-test.repair_rate * time)]


def _running(test: _Test, time: Any) -> Any:
    from_working = [np.exp(-test.rate * time), _fails(test.rate, time), 0.0]
    return _matrix(from_working, [0.0, 1.0, 0.0], _from_repair(test, time))


def _testing(test: _Test, time: Any) -> Any:
    passes = (1 - test.harm) * np.exp(-test.rate_in_test * time)
    fails = test.harm + (1 - test.harm) * _fails(test.rate_in_test, time)
    missed, found = 1 - test.coverage, test.coverage
    from_working = [passes, fails * missed, fails * found]
    return _matrix(from_working, [0.0, missed, found], _from_repair(test, time))


def _with_repair(test: _Test, rounds: Any, age: Any) -> Any:
    state = _running(test, test.first)[..., :1, :]
    cycle = _testing(test, test.duration) @ _running(test, test.interval - test.duration)
    while rounds.any():
        state = np.where((rounds & 1)[..., None, None], state @ cycle, state)
        cycle, rounds = cycle @ cycle, rounds >> 1
        cycle = cycle / cycle.sum(axis=-1, keepdims=True)
    testing = _testing(test, np.minimum(age, test.duration))
    end = (state @ testing @ _running(test, np.maximum(age - test.duration, 0.0)))[..., 0, :]
    is_taken_out = (age <= test.duration) & (test.is_available_in_test == 0)
    taken_out = np.where(is_taken_out, state[..., 0, _WORKING] * testing[..., 0, _WORKING], 0.0)
    return end[..., _HIDDEN] + end[..., _IN_REPAIR] + taken_out
