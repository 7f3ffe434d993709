"""The coordinates among the attributes of a graph's nodes. They only serve drawings."""

import math
from collections.abc import Mapping
from typing import Any

Coordinates = tuple[tuple[str, float, float], ...]
_GEOGRAPHIC = (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat"))


def coordinates_in(nodes: Mapping[str, Mapping[str, Any]]) -> Coordinates:
    """On a plane, with y upwards. Degrees of longitude shrink as they do at the mean latitude."""
    every = {name: {str(k).lower(): v for k, v in each.items()} for name, each in nodes.items()}
    for keys in (*_GEOGRAPHIC, ("x", "y"), ("pos", "")):
        found = {n: point for n, each in every.items() if (point := _point(each, *keys))}
        if not found:
            continue
        if keys in _GEOGRAPHIC and all(abs(x) <= 360 and abs(y) <= 90 for x, y in found.values()):
            found = _projected(found)
        return tuple((name, x, y) for name, (x, y) in found.items())
    return ()


def _point(attributes: Mapping[str, Any], x: str, y: str) -> tuple[float, float] | None:
    try:
        across, up = map(float, (attributes[x], attributes[y]) if y else attributes[x])
    except (KeyError, TypeError, ValueError):
        return None
    return (across, up) if math.isfinite(across + up) else None


def _projected(points: dict[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
    longitudes = [x for x, _ in points.values()]
    eastward = [x % 360 for x in longitudes]
    # A network across the Pacific is narrower when the map is cut at Greenwich.
    if max(eastward) - min(eastward) < max(longitudes) - min(longitudes) - 1:
        longitudes = eastward
    shrink = math.cos(math.radians(sum(y for _, y in points.values()) / len(points)))
    pairs = zip(points.items(), longitudes, strict=True)
    return {name: (round(x * shrink, 5), y) for (name, (_, y)), x in pairs}
