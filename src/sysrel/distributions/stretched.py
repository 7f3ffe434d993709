"""A distribution with all its times made longer by one factor."""

from dataclasses import replace
from typing import Any

from sysrel.distributions.base import Distribution
from sysrel.distributions.derived import DutyCycled
from sysrel.distributions.deterministic import Deterministic
from sysrel.distributions.elementary import Exponential, ScaledHazard
from sysrel.distributions.gamma import Gamma
from sysrel.distributions.piecewise import PiecewiseHazard
from sysrel.distributions.special import DM, DN, Lognormal, Normal
from sysrel.distributions.weibull import Weibull
from sysrel.parameters.formula import apply

_TIMES: dict[type, tuple[str, ...]] = {
    Weibull: ("scale", "location"),
    Gamma: ("scale",),
    Normal: ("mean", "sd"),
    DN: ("mean",),
    DM: ("median",),
    Deterministic: ("time",),
}


def slowed(life: Distribution, pace: float) -> Distribution:
    """The life of a block that ages at this `pace`. It stays in its family where it can."""
    if not pace:
        return Exponential(0.0)
    if names := _TIMES.get(type(life)):
        fields: Any = life
        return replace(fields, **{name: getattr(life, name) / pace for name in names})  # type: ignore[no-any-return]
    if isinstance(life, Lognormal):
        return replace(life, mu=life.mu - apply("log", pace))
    if isinstance(life, PiecewiseHazard):
        return PiecewiseHazard(tuple((start / pace, rate * pace) for start, rate in life.points))
    if isinstance(life, ScaledHazard):
        return ScaledHazard(slowed(life.distribution, pace), life.factor)
    return DutyCycled(life, pace, 0.0)
