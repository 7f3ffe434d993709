"""Distributions of `scipy.stats`: the frozen ones, and the newer classes of random variables."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sysrel.distributions.base import Distribution
from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.numerics.arrays import Array, quietly

_NEWER_NAMES = {"logsf": "logccdf", "ppf": "icdf", "isf": "iccdf"}


@dataclass(frozen=True, repr=False)
class SciPyDistribution(Distribution):
    """Any probability below time 0 counts as failed from the start.

    The arguments of a frozen distribution are fields here, so that parameters among them are
    followed.
    """

    frozen: Any
    arguments: tuple[Any, ...] = ()
    options: tuple[tuple[str, Any], ...] = ()

    def __post_init__(self) -> None:
        if self._is_frozen and not (self.arguments or self.options):
            object.__setattr__(self, "arguments", tuple(self.frozen.args))
            object.__setattr__(self, "options", tuple(self.frozen.kwds.items()))

    @property
    def name(self) -> str:
        return self.frozen.dist.name if self._is_frozen else " ".join(str(self.frozen).split())

    @property
    def _is_frozen(self) -> bool:
        return hasattr(self.frozen, "dist")

    def _call(self, method: str, *at: Array) -> Any:
        if self._is_frozen:
            return getattr(self.frozen.dist, method)(*at, *self.arguments, **dict(self.options))
        return getattr(self.frozen, _NEWER_NAMES.get(method, method))(*at)

    @quietly
    def cumulative_hazard(self, times: Array) -> Array:
        failure = self._call("cdf", times)
        late = -np.real(self._call("logsf", times))
        # Some of SciPy's distributions give NaN where R has underflowed.
        late = np.where(np.isnan(late) & ~(failure < 1), np.inf, late)
        if (np.isnan(failure) & (times < 1e100)).any():
            raise ModelError(say("SciPy's {name} gives NaN; check its arguments", name=self.name))
        return np.where(failure < 0.5, 0.0 - np.log1p(-failure), late)

    @quietly
    def hazard(self, times: Array) -> Array:
        if not hasattr(self.frozen, "logpdf"):
            return np.full_like(times, np.nan)
        return np.asarray(np.exp(self._call("logpdf", times) + self.cumulative_hazard(times)))

    def breakpoints(self) -> tuple[float, ...]:
        return tuple(float(end) for end in self._call("support") if 0 < end < math.inf)

    @quietly
    def time_at(self, cumulative_hazard: Array) -> Array:
        early = self._call("ppf", -np.expm1(-cumulative_hazard))
        late = self._call("isf", np.exp(-cumulative_hazard))
        return np.asarray(np.maximum(np.where(cumulative_hazard < 0.7, early, late), 0.0))

    def __repr__(self) -> str:
        given = [*map(repr, self.arguments), *(f"{key}={each!r}" for key, each in self.options)]
        return f"<SciPy {self.name}({', '.join(given)})>" if given else f"<SciPy {self.name}>"
