"""What a user may give where a distribution belongs."""

from typing import Any

from sysrel.distributions.base import Distribution
from sysrel.errors import ModelError
from sysrel.messages import say
from sysrel.parameters.keys import Key


def as_distribution(key: str, given: Any) -> Distribution:
    if isinstance(given, Distribution):
        return given
    if (hasattr(given, "dist") and hasattr(given, "logsf")) or hasattr(given, "logccdf"):
        from sysrel.distributions.from_scipy import SciPyDistribution

        return SciPyDistribution(given)
    raise ModelError(
        say(
            "{key} is {given}; give a law, such as sysrel.Exponential(rate=1e-4), "
            "sysrel.Fixed(reliability=0.9) or a frozen scipy.stats law",
            key=key,
            given=repr(given),
        )
    )


def distribution_key(name: str, help: str, label: str, **more: Any) -> Key:
    return Key(name, "distribution", help, label, make=as_distribution, **more)
