"""The distributions that can be fitted, and how each stands to SciPy's."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from sysrel.distributions.base import Distribution
from sysrel.distributions.elementary import Exponential
from sysrel.distributions.gamma import Gamma
from sysrel.distributions.special import DM, DN, Lognormal, Normal
from sysrel.distributions.weibull import Weibull
from sysrel.errors import ModelError, unknown
from sysrel.messages import say


class Family(NamedTuple):
    """`guess` takes a mean and a coefficient of variation to SciPy's shapes and scale, and
    `ours` takes SciPy's estimates to the `parameters`."""

    law: Callable[..., Distribution]
    parameters: tuple[str, ...]
    scipy: Any
    guess: Callable[[float, float], tuple[float, ...]]
    ours: Callable[..., tuple[float, ...]]
    signed: str = ""
    """The parameter that may be negative."""


FAMILIES = {
    "exponential": Family(
        Exponential, ("rate",), stats.expon, lambda m, v: (m,), lambda s: (1 / s,)
    ),
    "weibull": Family(
        Weibull, ("shape", "scale"), stats.weibull_min, lambda m, v: (1 / v, m), lambda c, s: (c, s)
    ),
    "lognormal": Family(
        Lognormal,
        ("mu", "sigma"),
        stats.lognorm,
        lambda m, v: (v, m),
        lambda c, s: (np.log(s), c),
        "mu",
    ),
    "normal": Family(
        Normal, ("mean", "sd"), stats.norm, lambda m, v: (m, m * v), lambda m, s: (m, s), "mean"
    ),
    "gamma": Family(
        Gamma, ("shape", "scale"), stats.gamma, lambda m, v: (v**-2, m * v * v), lambda c, s: (c, s)
    ),
    "dn": Family(
        DN,
        ("mean", "cv"),
        stats.invgauss,
        lambda m, v: (v * v, m / v / v),
        lambda c, s: (c * s, np.sqrt(c)),
    ),
    "dm": Family(
        DM, ("median", "shape"), stats.fatiguelife, lambda m, v: (v, m), lambda c, s: (s, c)
    ),
}
_ALIASES = {"inverse_gaussian": "dn", "birnbaum_saunders": "dm"}


def family_names(laws: Iterable[str]) -> list[str]:
    names = list(dict.fromkeys(_ALIASES.get(name, name) for name in laws))
    for name in names:
        if name not in FAMILIES:
            raise ModelError(unknown(say("law"), name, FAMILIES))
    return names
