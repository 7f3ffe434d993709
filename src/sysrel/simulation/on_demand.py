"""The ways to an estimate, which load the simulator only when one is needed."""

from typing import Any


def estimate(*arguments: Any, **options: Any) -> Any:
    from sysrel.simulation import estimates

    return estimates.estimate(*arguments, **options)
