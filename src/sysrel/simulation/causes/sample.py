"""Estimated states of a system's variables, with variants that show how uncertain they are."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sysrel.analysis.evaluators.states import States
from sysrel.numerics.arrays import Array, quietly

_MOST_LOG_REACH = 50.0


class Sample(NamedTuple):
    """The first case of `states` is the estimate, and each of the others is a variant of it."""

    states: States
    reach: float
    """The half-width of a 95% interval, over the root of the variants' summed squared changes."""
    notes: Sequence[str]

    @quietly
    def with_intervals(self, values: Array) -> Array:
        """From a last axis of cases to one of the estimate, its low end and its high end."""
        value = values[..., 0]
        changes = np.nan_to_num(values[..., 1:] - values[..., :1], nan=0.0, posinf=np.inf)
        half = self.reach * np.sqrt((changes * changes).sum(axis=-1))
        factor = np.exp(np.minimum(half / np.abs(value), _MOST_LOG_REACH))
        ends = np.sort([value / factor, value * factor], axis=0)
        low, high = np.where(value == 0, [value, half], np.where(np.isinf(value), value, ends))
        return np.stack([value, low, high], axis=-1)
