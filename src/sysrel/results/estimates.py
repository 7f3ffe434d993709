"""An answer's exact values and its `estimates`, which have the same keys, taken together.

An estimate has a sibling `NAME_interval`. Nothing here knows any measure by name.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from sysrel.messages import say
from sysrel.results.table import Estimated

MARK_NOTE = say("A value marked ~ is an estimate by simulation, with its 95% interval.")
_SUFFIX = "_interval"


def is_missing(value: object) -> bool:
    return value is None or (isinstance(value, float) and value != value)


def overlaid(exact: Any, estimates: Any) -> Any:
    """A copy of `exact` that has an `Estimated` number in each place where it had none."""
    if isinstance(estimates, list) and isinstance(exact, list) and len(exact) == len(estimates):
        return list(map(overlaid, exact, estimates))
    if not isinstance(estimates, Mapping) or not isinstance(exact, Mapping | None):
        return exact
    best = dict(exact or {})
    for key, value in estimates.items():
        if (interval := estimates.get(f"{key}{_SUFFIX}")) is None:
            if (inner := overlaid(best.get(key), value)) is not None:
                best[key] = inner
        elif is_missing(best.get(key)):
            best[key] = Estimated(value, *interval)
    return best if best or exact is not None else None


def drop_known(estimates: Any, exact: Any) -> None:
    """Make null each estimate that has an exact value, so that no measure has two numbers."""
    if isinstance(estimates, list) and isinstance(exact, list):
        for pair in zip(estimates, exact, strict=False):
            drop_known(*pair)
    elif isinstance(estimates, dict) and isinstance(exact, Mapping):
        for key in estimates:
            if f"{key}{_SUFFIX}" not in estimates:
                drop_known(estimates[key], exact.get(key))
            elif not is_missing(exact.get(key)):
                estimates[key] = estimates[f"{key}{_SUFFIX}"] = None


def estimated_keys(estimates: Any, inside: str = "") -> Iterator[str]:
    """The keys that have an estimate: a point's by its name, and others as "steady.mut"."""
    if isinstance(estimates, list):
        for each in estimates:
            yield from estimated_keys(each)
    elif isinstance(estimates, Mapping):
        for key, value in estimates.items():
            if estimates.get(f"{key}{_SUFFIX}") is not None:
                yield f"{inside}{key}"
            elif inner := list(estimated_keys(value, f"{inside}{key}.")):
                yield from [f"{inside}{key}", *inner] if isinstance(value, Mapping) else inner


def with_interval(name: str, value: float | None) -> dict[str, Any]:
    """The two keys under which `estimates` holds this value. They are null unless it is one."""
    if isinstance(value, Estimated):
        return {name: float(value), f"{name}{_SUFFIX}": (value.low, value.high)}
    return dict.fromkeys([name, f"{name}{_SUFFIX}"])
